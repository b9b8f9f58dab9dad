//! What it takes for a ranking to show that internal transitions come to an end.
//!
//! Among segments that can follow each other for ever, some measure must never rise and sometimes
//! fall from above a floor. The segments in which it falls are dropped, until no cycle is left.

use std::sync::Arc;

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::game::arena::Player;
use super::semantics::cycles::cyclic_parts;
use super::semantics::segments::Segment;
use super::semantics::system::{Located, location_of};
use crate::logic::{and, implies, le, lt, not};
use crate::model::{Assumption, Context, Function, Kind, Term, Type, joined};

/// One step of a ranking, which takes something out of the graph of segments. They go by their indices.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reduction<Formula = Term> {
    /// The segment is never taken.
    Never(usize),
    /// The second never follows the first.
    NeverInTurn(usize, usize),
    /// The segments in which the measure falls are not taken for ever.
    Falls {
        measure: Formula,
        /// The `acyclic` assumption along whose functions the measure moves, if it is no integer.
        along: Option<String>,
        falls_in: Vec<usize>,
        never_rises_in: Vec<usize>,
    },
}

/// An integer that depends on the configuration.
pub struct Measure<'a> {
    pub term: Term,
    /// The measure is then the length of the longest chain from `term`.
    pub acyclic: Option<&'a Assumption>,
}

/// What must never be reached for `ranking` to hold, each with the promise that that keeps. It is
/// an error if the ranking would not show that all of `segments` come to an end.
pub fn goals(
    ranking: &[Reduction],
    context: &Context,
    player: &Player,
    segments: &[Segment],
) -> Result<Vec<(String, Located)>, String> {
    let segment = |index: usize| segments.get(index).ok_or_else(|| format!("there is no segment {index}"));
    let name = |index: usize| {
        let steps = segments[index].steps.iter().map(|step| step.next.state);
        let states = [segments[index].source].into_iter().chain(steps);
        format!(
            "segment {index} ({})",
            joined(states.map(|at| &player.program.machine.state(at).name), " -> ")
        )
    };
    let pairs = (0..segments.len()).flat_map(|first| (0..segments.len()).map(move |second| (first, second)));
    let mut edges: Vec<_> =
        pairs.filter(|&(a, b)| segments[a].end.config.state == segments[b].source).collect();
    let mut goals = Vec::new();
    for reduction in ranking {
        match reduction {
            &Reduction::Never(index) => {
                let goal = (location_of(segment(index)?.source), segment(index)?.end.guard.clone());
                goals.push((format!("{} is never taken", name(index)), goal));
                edges.retain(|&(from, _)| from != index);
            }
            &Reduction::NeverInTurn(first, second) => {
                let both = segment(first)?.guard_with(segment(second)?, player);
                let promise = format!("{} never follows {}", name(second), name(first));
                goals.push((promise, (location_of(segment(first)?.source), both)));
                edges.retain(|&edge| edge != (first, second));
            }
            Reduction::Falls { measure: term, along, falls_in, never_rises_in } => {
                let measure = Measure::new(term, along.as_deref(), context)?;
                for &index in falls_in {
                    let (goal, _) = measure.failures(player, segment(index)?);
                    let goal = goal.ok_or_else(|| format!("`{term}` does not change in {}", name(index)))?;
                    goals.push((format!("`{term}` falls in {}", name(index)), goal));
                }
                for &index in never_rises_in {
                    let (_, goal) = measure.failures(player, segment(index)?);
                    goals.push((format!("`{term}` does not rise in {}", name(index)), goal));
                }
                let parts = cyclic_parts(segments.len(), &edges).into_iter();
                let mut around = parts.filter(|part| part.iter().any(|at| falls_in.contains(at))).flatten();
                if let Some(index) = around.find(|at| !falls_in.contains(at) && !never_rises_in.contains(at))
                {
                    return Err(format!("nothing keeps `{term}` from rising in {}", name(index)));
                }
                edges.retain(|(from, _)| !falls_in.contains(from));
            }
        }
    }
    match cyclic_parts(segments.len(), &edges).first() {
        Some(part) => Err(format!("no measure falls in the loop through {}", name(part[0]))),
        None => Ok(goals),
    }
}

impl<'a> Measure<'a> {
    fn new(term: &Term, along: Option<&str>, context: &'a Context) -> Result<Measure<'a>, String> {
        let moves = |assumption: &&Assumption| {
            Some(&*assumption.name) == along
                && assumption.acyclic.first().is_some_and(|f| f.result.widened() == term.ty().widened())
        };
        let acyclic = context.assumptions.iter().find(moves);
        let is_measure = if along.is_some() { acyclic.is_some() } else { term.ty().is_integer() };
        is_measure
            .then(|| Measure { term: term.clone(), acyclic })
            .ok_or_else(|| format!("`{term}` is no integer, and moves along no `acyclic` assumption"))
    }

    /// That the segment is taken and the measure does not fall, unless it is plainly unchanged, and that it rises.
    pub fn failures(&self, player: &Player, segment: &Segment) -> (Option<Located>, Located) {
        let (before, after, given) = self.values(player, segment);
        let unless = |claim: Term| {
            (location_of(segment.source), and([segment.end.guard.clone(), given.clone(), not(&claim)]))
        };
        let does_not_fall =
            (before != after).then(|| unless(and([lt(&after, &before), le(&floor(), &before)])));
        (does_not_fall, unless(le(&after, &before)))
    }

    /// The measure before and after a segment, and what is given about the two.
    fn values(&self, player: &Player, segment: &Segment) -> (Term, Term, Term) {
        let program = &player.program;
        let (before, after) = (
            program.at(&self.term, &program.anywhere_in(segment.source)),
            program.at(&self.term, &segment.end.config),
        );
        let Some(assumption) = self.acyclic else { return (before, after, Term::bool(true)) };
        // Each element has finitely many successors and no endless chain, so its chains have a longest.
        let height = Function::auxiliary(
            &format!("height {}", assumption.name),
            vec![self.term.ty().widened()],
            Type::Int,
        );
        let height = |element: &Term| height.at(vec![element.clone()]);
        let descends = |step: Term| {
            let function: &Arc<Function> = match step.kind() {
                Kind::Apply(function) if assumption.acyclic.contains(function) => function,
                _ => return None,
            };
            Some(implies(
                &function.is_defined_at(step.args().to_vec()),
                &lt(&height(&step), &height(&step.args()[0])),
            ))
        };
        let steps = [&after, &segment.end.guard].into_iter().flat_map(Term::subterms).filter_map(descends);
        (height(&before), height(&after), and(steps.chain([le(&Term::int(0), &height(&before))])))
    }
}

/// Any fixed floor will do, so it is one that is below the bounds that specs use.
fn floor() -> Term {
    Term::int(-(BigInt::from(1) << 80u8))
}
