//! The paths of internal transitions between the cut points of their loops.

use super::alphabet::Alphabet;
use super::cycles::cyclic_parts;
use super::firing::SymbolicFiring;
use super::state::SymbolicState;
use crate::kernel::game::arena::Player;
use crate::logic::{bind, substitute, terms_of};
use crate::model::{StateId, Term};

/// Internal transitions that lead from any configuration in `source` to `end`.
#[derive(Clone)]
pub struct Segment {
    pub source: StateId,
    pub end: SymbolicState,
    pub steps: Vec<SymbolicFiring>,
}

/// The segments between cuts that lie on a cycle.
pub fn segments(player: &Player, alphabet: &Alphabet) -> Vec<Segment> {
    let program = &player.program;
    let cuts = program.machine.state_ids().filter(|state| player.cuts.is_cut(state.index()));
    let mut pending: Vec<Segment> = cuts
        .map(|source| Segment {
            source,
            end: SymbolicState::at(program.anywhere_in(source)),
            steps: Vec::new(),
        })
        .collect();
    let mut found = Vec::new();
    while let Some(segment) = pending.pop() {
        for result in program.internal_steps(&segment.end) {
            // Which message an `_` is has no bearing on whether a loop ends.
            for (taken, end) in
                SymbolicFiring::all(&result, None, alphabet, program.fresh).into_iter().take(1)
            {
                let longer =
                    Segment { source: segment.source, end, steps: [&segment.steps[..], &[taken]].concat() };
                if player.cuts.is_cut(longer.end.config.state.index()) {
                    found.push(longer)
                } else {
                    pending.push(longer)
                }
            }
        }
    }
    let edges: Vec<_> =
        found.iter().map(|segment| (segment.source.index(), segment.end.config.state.index())).collect();
    let parts = cyclic_parts(program.machine.states.len(), &edges);
    found.retain(|s| {
        parts
            .iter()
            .any(|part| part.contains(&s.source.index()) && part.contains(&s.end.config.state.index()))
    });
    found.sort_by_key(|segment| (segment.source, segment.steps.len()));
    found
}

impl Segment {
    /// The condition under which this segment and then `next` can be taken.
    pub fn guard_with(&self, next: &Segment, player: &Player) -> Term {
        self.then(next, player).map_or(Term::bool(false), |both| both.end.guard)
    }

    /// This segment and then `next`, if that is not plainly impossible.
    pub fn then(&self, next: &Segment, player: &Player) -> Option<Segment> {
        let program = &player.program;
        let locals = program.fresh.copies(&next.end.locals);
        let values = [
            bind(&program.machine.attributes, &self.end.config.values),
            bind(&next.end.locals, &terms_of(&locals)),
        ]
        .concat();
        let mut here = |term: &Term| substitute(term, &values);
        let end =
            SymbolicState { locals: [&self.end.locals[..], &locals].concat(), ..next.end.map(&mut here) }
                .given(self.end.guard.clone())?;
        let steps =
            self.steps.iter().cloned().chain(next.steps.iter().map(|step| step.map(&mut here))).collect();
        (self.end.config.state == next.source).then_some(Segment { source: self.source, end, steps })
    }
}
