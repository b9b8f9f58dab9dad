//! Finding a ranking that shows that internal transitions come to an end.

use indexmap::IndexSet;
use num_bigint::BigInt;

use crate::engine::invariant::Inference;
use crate::kernel::game::arena::Player;
use crate::kernel::ranking::{Measure, Reduction};
use crate::kernel::semantics::cycles::cyclic_parts;
use crate::kernel::semantics::segments::Segment;
use crate::kernel::semantics::system::{Located, location_of};
use crate::logic::{Linear, ite, le, readable, simplify, sum};
use crate::model::{Assumption, Context, Name, StateId, Term, Type, Var};

/// Why one group of cycles ends.
#[derive(Clone, Debug)]
pub struct Ending {
    pub states: Vec<StateId>,
    /// What falls, or with `acyclic`, what moves along the functions of that assumption.
    pub measure: Term,
    pub acyclic: Option<Name>,
}

/// A termination argument, and its account for a reader.
#[derive(Default)]
pub struct Argument {
    pub endings: Vec<Ending>,
    pub ranking: Vec<Reduction>,
}

/// Finds an argument from what `inference` knows, or else gives the segments that it is stuck on.
pub fn argue(
    inference: &Inference,
    context: &Context,
    player: &Player,
    segments: &[Segment],
) -> Result<Argument, Vec<Segment>> {
    let mut prover = Prover { inference, context, player, segments, argument: Argument::default() };
    let is_possible = |&index: &usize| {
        !prover.never(&segments[index], segments[index].end.guard.clone(), Reduction::Never(index))
    };
    let possible: Vec<usize> = (0..segments.len()).filter(is_possible).collect();
    prover.all_end(&possible, false)?;
    Ok(prover.argument)
}

struct Prover<'a> {
    inference: &'a Inference<'a>,
    context: &'a Context,
    player: &'a Player<'a>,
    segments: &'a [Segment],
    argument: Argument,
}

impl<'a> Prover<'a> {
    fn is_ruled_out(&self, goal: &Located) -> bool {
        self.inference.open(std::slice::from_ref(goal)).is_empty()
    }

    /// Whether `formula` never holds at the segment's source. If so, the argument makes the reduction.
    fn never(&mut self, segment: &Segment, formula: Term, reduction: Reduction) -> bool {
        let goal = (location_of(segment.source), formula);
        self.is_ruled_out(&goal).then(|| self.argument.ranking.push(reduction)).is_some()
    }

    /// With `is_fine`, it asks the solver which segments can follow each other.
    fn all_end(&mut self, among: &[usize], is_fine: bool) -> Result<(), Vec<Segment>> {
        let (all, mut edges) = (self.segments, Vec::new());
        for (from, &first) in among.iter().enumerate() {
            let follows = |(_, second): &(usize, &usize)| all[**second].source == all[first].end.config.state;
            for (to, &second) in among.iter().enumerate().filter(follows) {
                let both = || all[first].guard_with(&all[second], self.player);
                if !is_fine || !self.never(&all[first], both(), Reduction::NeverInTurn(first, second)) {
                    edges.push((from, to));
                }
            }
        }
        for part in cyclic_parts(among.len(), &edges) {
            let part: Vec<usize> = part.into_iter().map(|index| among[index]).collect();
            let segments: Vec<&Segment> = part.iter().map(|&index| &all[index]).collect();
            match self.measures(&segments).iter().find_map(|measure| self.after_falling(measure, &part)) {
                Some(rest) => self.all_end(&rest, false)?,
                None if is_fine && part.len() == among.len() => {
                    return Err(segments.into_iter().cloned().collect());
                }
                None => self.all_end(&part, true)?,
            }
        }
        Ok(())
    }

    /// The segments that are left if `measure` never rises and falls in some.
    fn after_falling(&mut self, measure: &Measure, among: &[usize]) -> Option<Vec<usize>> {
        let (mut falls_in, mut rest) = (Vec::new(), Vec::new());
        for &index in among {
            let (does_not_fall, rises) = measure.failures(self.player, &self.segments[index]);
            if does_not_fall.is_some_and(|goal| self.is_ruled_out(&goal)) {
                falls_in.push(index);
            } else if self.is_ruled_out(&rises) {
                rest.push(index);
            } else {
                return None;
            }
        }
        (!falls_in.is_empty()).then(|| {
            let steps = among.iter().flat_map(|&index| &self.segments[index].steps);
            let states: IndexSet<StateId> = steps.map(|step| step.next.state).collect();
            let acyclic = measure.acyclic.map(|assumption| assumption.name.clone());
            self.argument.ranking.push(Reduction::Falls {
                measure: measure.term.clone(),
                along: acyclic.as_deref().map(String::from),
                falls_in,
                never_rises_in: rest.clone(),
            });
            self.argument.endings.push(Ending {
                states: states.into_iter().collect(),
                measure: readable(&measure.term),
                acyclic,
            });
            rest
        })
    }

    fn measures(&self, segments: &[&Segment]) -> Vec<Measure<'a>> {
        let machine = self.player.program.machine;
        let is_local = |term: &Term| term.free_vars().iter().all(|var| machine.attributes.contains(var));
        let opposite = |term: &Term| Linear::of(term).scaled(&BigInt::from(-1)).term();
        let size = |var: &Var| match var.ty {
            Type::Int | Type::Range(_) => Some(var.term()),
            Type::List(_) => Some(var.term().length()),
            Type::Bool => Some(ite(&var.term(), &Term::int(1), &Term::int(0))),
            _ => None,
        };
        let sizes: Vec<Term> = machine.attributes.iter().filter_map(size).collect();
        let tests = segments.iter().flat_map(|segment| segment.end.guard.subterms()).filter(is_local);
        let gaps: Vec<Term> =
            tests.filter_map(|test| Linear::of_comparison(&test)).map(|gap| gap.term()).collect();
        let mut terms: IndexSet<Term> = machine.decreases.iter().map(simplify).collect();
        terms.extend(sizes.iter().chain(&gaps).flat_map(|term| [term.clone(), opposite(term)]));
        terms.extend(gaps.iter().map(|gap| ite(&le(gap, &Term::int(0)), &opposite(gap), gap)));
        for (index, a) in sizes.iter().enumerate().take(6) {
            terms.extend(sizes[..index].iter().map(|b| sum([a.clone(), b.clone()])));
        }
        let along = |assumption: &'a Assumption| {
            let moves = |var: &&Var| {
                assumption.acyclic.first().is_some_and(|f| f.result.widened() == var.ty.widened())
            };
            machine
                .attributes
                .iter()
                .filter(moves)
                .map(|var| Measure { term: var.term(), acyclic: Some(assumption) })
                .collect::<Vec<_>>()
        };
        terms
            .into_iter()
            .map(|term| Measure { term, acyclic: None })
            .chain(self.context.assumptions.iter().flat_map(along))
            .collect()
    }
}
