//! Abstract interpretation by symbolic abstraction: each step that leaves the present summary of a location
//! gives a sample that widens it.

use std::collections::VecDeque;

use indexmap::IndexMap;

use super::domain::{Cell, Sample};
use super::vocabulary::Vocabulary;
use super::walk::walk;
use crate::kernel::semantics::system::{Edge, Invariant, START, System};
use crate::logic::{all_equal, and, implies, not, or};
use crate::model::{Term, Type};
use crate::smt::{Effort, Model, Sat, Solver};

/// A location that needs more samples than this is given up on.
const MOST_SAMPLES: usize = 400;
/// So is one at which the solver fails on more formulas than this.
const MOST_DROPPED: usize = 40;

/// The summary of one location.
struct Summary {
    /// By the values of `Vocabulary::cases`. `None` once the location is given up on.
    cells: Option<IndexMap<Vec<Term>, Cell>>,
    formulas: Vec<Term>,
    dropped: Vec<Term>,
    samples: usize,
}

/// Adds the summary of each location to `known`.
pub fn strengthen(solver: &Solver, system: &System, vocabularies: &[Vocabulary], known: &mut Invariant) {
    let empty = |_| Summary {
        cells: Some(IndexMap::new()),
        formulas: vec![Term::bool(false)],
        dropped: Vec::new(),
        samples: 0,
    };
    let mut summaries: Vec<Summary> = system.vars.iter().map(empty).collect();
    summaries[START].give_up();
    let mut outgoing = vec![Vec::new(); system.vars.len()];
    system.edges.iter().for_each(|edge| outgoing[edge.source].push(edge));
    let mut pending = VecDeque::from([START]);
    if system.vars.iter().flatten().any(|var| matches!(var.ty, Type::List(_))) {
        walk(solver, &outgoing, system, &mut |model, edge| {
            summaries[edge.target].widen(model, system, edge, &vocabularies[edge.target])
        });
        pending.extend((1..summaries.len()).filter(|&location| summaries[location].samples > 0));
    }
    while let Some(source) = pending.pop_front() {
        for edge in &outgoing[source] {
            let holds =
                |summaries: &[Summary], location: usize| and(summaries[location].formulas.iter().cloned());
            loop {
                let leaves = not(&system.before(edge, &holds(&summaries, edge.target)));
                let facts = [known.at(source), holds(&summaries, source), edge.guard.clone(), leaves];
                let target = &mut summaries[edge.target];
                match solver.check_about(&facts, &edge.updates, Effort::Light) {
                    Sat::No(_) => break,
                    Sat::Yes(model) => target.admit(&model, system, edge, &vocabularies[edge.target]),
                    Sat::Unknown => target.drop_unproved(|formula| {
                        solver.rules_out(&[&facts[..3], &[not(&system.before(edge, formula))]].concat())
                    }),
                }
                if !pending.contains(&edge.target) {
                    pending.push_back(edge.target);
                }
            }
        }
    }
    for (location, summary) in summaries.into_iter().enumerate() {
        summary.formulas.into_iter().for_each(|formula| known.add(location, formula));
    }
}

impl Summary {
    fn give_up(&mut self) {
        (self.cells, self.formulas) = (None, Vec::new());
    }

    /// Widens the summary by a step that leaves it.
    fn admit(&mut self, model: &Model, system: &System, edge: &Edge, vocabulary: &Vocabulary) {
        let before = self.formulas.clone();
        self.widen(model, system, edge, vocabulary);
        // With no change, the solver and the model disagree, and asking again would never end.
        if self.formulas == before {
            self.give_up();
        }
    }

    fn widen(&mut self, model: &Model, system: &System, edge: &Edge, vocabulary: &Vocabulary) {
        self.samples += 1;
        let sample = sample(model, system, edge, vocabulary).filter(|_| self.samples <= MOST_SAMPLES);
        let (Some(cells), Some((case, sample))) = (&mut self.cells, sample) else { return self.give_up() };
        cells
            .entry(case)
            .and_modify(|cell| cell.admit(&sample, vocabulary))
            .or_insert_with(|| Cell::new(&sample, vocabulary));
        self.formulas = vec![or(cells.keys().map(|case| all_equal(&vocabulary.cases, case)))];
        for (case, cell) in cells {
            let is_case = all_equal(&vocabulary.cases, case);
            self.formulas.extend(cell.formulas(vocabulary).iter().map(|formula| implies(&is_case, formula)));
        }
        self.formulas.retain(|formula| !self.dropped.contains(formula));
    }

    /// Where the solver cannot judge all formulas at once, those go that it cannot prove one by one.
    fn drop_unproved(&mut self, is_kept: impl Fn(&Term) -> bool) {
        let (kept, dropped): (Vec<Term>, Vec<Term>) =
            std::mem::take(&mut self.formulas).into_iter().partition(is_kept);
        if dropped.is_empty() || self.dropped.len() > MOST_DROPPED {
            self.give_up()
        } else {
            self.formulas = kept
        }
        self.dropped.extend(dropped);
    }
}

fn sample(
    model: &Model,
    system: &System,
    edge: &Edge,
    vocabulary: &Vocabulary,
) -> Option<(Vec<Term>, Sample)> {
    let integer = |term: &Term| model.integer(&system.before(edge, term));
    let case = vocabulary
        .cases
        .iter()
        .map(|term| model.literal(&system.before(edge, term)))
        .collect::<Option<_>>()?;
    let sample = Sample {
        atoms: vocabulary.atoms.iter().map(|atom| model.truth(&system.before(edge, atom))).collect(),
        quantities: vocabulary.quantities.iter().map(integer).collect::<Option<_>>()?,
        measures: vocabulary.measures.iter().map(|(measure, _)| integer(measure)).collect::<Option<_>>()?,
    };
    Some((case, sample))
}
