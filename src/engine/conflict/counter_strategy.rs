//! The environment's counter-strategy: plays in which it wins, read off the attractor.

use std::collections::VecDeque;

use crate::engine::example::{Example, describe};
use crate::engine::game::attractor::Attractor;
use crate::interp::{Event, World};
use crate::kernel::game::{Game, Move, Reply};
use crate::kernel::semantics::state::SymbolicEvent;
use crate::kernel::semantics::system::START;
use crate::logic::{Fresh, bind, eq, not, substitute, terms_of};
use crate::model::{Context, Term, Var};
use crate::smt::Solver;

/// The most plays that are shown.
const MOST_PLAYS: usize = 8;

type Values = Vec<(Var, Term)>;

/// Reads strategies off the levels.
pub struct Reader<'a, 'g> {
    pub solver: &'a Solver<'a>,
    pub context: &'a Context,
    pub game: &'g Game,
    pub levels: &'g Attractor<'g>,
    pub fresh: &'a Fresh,
}

/// A play up to some position that is lost.
#[derive(Clone)]
struct Play {
    location: usize,
    values: Vec<Term>,
    /// The position is lost within this many inputs.
    level: usize,
    facts: Vec<Term>,
    unknowns: Vec<Var>,
    events: Vec<SymbolicEvent>,
}

impl<'a> Reader<'a, '_> {
    /// A world in which `given` hold and the start is lost, with plays of a winning strategy in it.
    /// The first play is a longest one.
    pub fn strategy(&self, given: &[Term]) -> Option<(Example<'a>, Vec<Vec<Event>>)> {
        let level = self.levels.lost.len().checked_sub(1)?;
        let mut start = Play {
            location: START,
            values: Vec::new(),
            level,
            facts: given.to_vec(),
            unknowns: Vec::new(),
            events: Vec::new(),
        };
        start.facts.push(self.lost(&start, level));
        if let Some(earlier) = level.checked_sub(1).map(|earlier| not(&self.lost(&start, earlier))) {
            start.facts.extend(self.is_possible(&start, std::slice::from_ref(&earlier)).then_some(earlier));
        }
        let mut pending = VecDeque::from([start]);
        let (mut first, mut runs): (Option<Example>, Vec<Vec<Event>>) = (None, Vec::new());
        for _ in 0..4 * MOST_PLAYS {
            let Some(play) = pending.pop_front().filter(|_| runs.len() < MOST_PLAYS) else { break };
            let mut turned_down = Vec::new();
            let known = first.as_ref().map_or_else(World::default, |first| first.world.clone());
            let ended = self.played_out(play, &mut turned_down);
            let Some((play, mut example)) = ended.and_then(|play| {
                let example =
                    Example::find(self.solver, self.context, &play.facts, &terms_of(&play.unknowns), &known)?;
                Some((play, example))
            }) else {
                first.as_ref()?;
                continue;
            };
            let events = play.events.iter().map(|event| example.event(event)).collect::<Option<Vec<_>>>()?;
            runs.extend((!runs.contains(&events)).then_some(events));
            play.facts.iter().for_each(|fact| example.record_at_values(fact, &play.unknowns));
            for mut other in turned_down {
                let shared = other.unknowns.iter().filter(|var| play.unknowns.contains(var)).map(Var::term);
                let pinned: Vec<Term> = shared
                    .filter_map(|unknown| Some(eq(&unknown, &example.model.literal(&unknown)?)))
                    .collect();
                other.facts.extend(pinned.into_iter().chain(describe(self.context, &example.world)));
                pending.push_back(other);
            }
            first.get_or_insert(example);
        }
        Some((first?, runs))
    }

    fn lost(&self, play: &Play, level: usize) -> Term {
        self.here(play, &self.levels.lost[level][play.location])
    }

    fn here(&self, play: &Play, formula: &Term) -> Term {
        substitute(formula, &bind(&self.game.locations[play.location].vars, &play.values))
    }

    fn is_possible(&self, play: &Play, more: &[Term]) -> bool {
        !self.solver.rules_out(&[&play.facts[..], more].concat())
    }

    /// Plays on, with the system holding out for as long as it can, to an input with no joint reaction.
    fn played_out(&self, mut play: Play, turned_down: &mut Vec<Play>) -> Option<Play> {
        loop {
            while play.level > 0 && !self.is_possible(&play, &[not(&self.lost(&play, play.level - 1))]) {
                play.level -= 1;
            }
            if play.level == 0 {
                return Some(play);
            }
            play.facts.push(not(&self.lost(&play, play.level - 1)));
            let moves = &self.game.locations[play.location].moves;
            let (made, values, moved) = moves.iter().find_map(|made| self.winning(&play, made))?;
            if moved.level == 0 {
                return Some(moved);
            }
            let mut replies: Vec<Play> =
                made.replies.iter().filter_map(|reply| self.replied(&moved, reply, &values)).collect();
            let holds_out = |next: &Play| self.is_possible(next, &[not(&self.lost(next, next.level - 1))]);
            play = replies.remove(replies.iter().position(holds_out)?);
            // A reply that is lost before the next rest is no reaction, and starts no play of its own.
            replies.iter_mut().for_each(|next| next.facts.push(not(&self.lost(next, 0))));
            turned_down.extend(replies);
        }
    }

    /// The play after `made`, if that wins, with the values of the move's variables.
    fn winning<'m>(&self, play: &Play, made: &'m Move) -> Option<(&'m Move, Values, Play)> {
        let level = play.level - usize::from(made.reads());
        let locals = self.fresh.copies(&made.locals);
        let values = [
            bind(&self.game.locations[play.location].vars, &play.values),
            bind(&made.locals, &terms_of(&locals)),
        ]
        .concat();
        let wins = substitute(&self.levels.is_lost_by(made, &self.levels.lost[level], &[]), &values);
        let mut moved = Play { level, ..play.clone() };
        moved.facts.push(wins);
        moved.unknowns.extend(locals);
        moved.events.extend(made.events.iter().map(|event| event.map(&mut |term| substitute(term, &values))));
        self.is_possible(&moved, &[]).then_some((made, values, moved))
    }

    fn replied(&self, play: &Play, reply: &Reply, values: &[(Var, Term)]) -> Option<Play> {
        let locals = self.fresh.copies(&reply.locals);
        let values = [values, &bind(&reply.locals, &terms_of(&locals))].concat();
        let mut here = |term: &Term| substitute(term, &values);
        let mut next = Play {
            location: reply.target?,
            values: reply.updates.iter().map(&mut here).collect(),
            ..play.clone()
        };
        next.facts.push(Some(here(&reply.guard)).filter(|guard| guard.as_bool() != Some(false))?);
        next.unknowns.extend(locals);
        next.events.extend(reply.events.iter().map(|event| event.map(&mut here)));
        let rests = self.game.locations[next.location].rests();
        next.events.extend(rests.then_some(SymbolicEvent::Rest));
        Some(next)
    }
}
