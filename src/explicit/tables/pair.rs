//! One step of two tables: the concrete machine moves, and the abstract one follows it.

use super::moves::{Move, Moves};
use crate::syntax::mealy::SILENT;

/// Two machines, with their messages matched by name.
pub(super) struct Pair<'a> {
    pub concrete: &'a Moves<'a>,
    pub abstract_: &'a Moves<'a>,
    /// For each concrete input and output, its number in the abstract machine.
    inputs: Vec<Option<u32>>,
    outputs: Vec<Option<u32>>,
    /// For each abstract input, its number in the concrete machine.
    own_inputs: Vec<Option<u32>>,
    /// The inputs that are sent although only the abstract machine declares them.
    foreign: Vec<u32>,
}

impl<'a> Pair<'a> {
    pub fn new(concrete: &'a Moves, abstract_: &'a Moves, common_inputs: bool) -> Pair<'a> {
        let (own, other) = (concrete.table, abstract_.table);
        let [inputs, outputs, own_inputs] = [
            (own.inputs(), other.inputs()),
            (own.outputs(), other.outputs()),
            (other.inputs(), own.inputs()),
        ]
        .map(|(from, to)| from.keys().map(|name| Some(to.get_index_of(name)? as u32)).collect::<Vec<_>>());
        let undeclared = (0..).zip(&own_inputs).filter(|(_, own)| own.is_none() && !common_inputs);
        let foreign = undeclared.map(|(input, _)| input).collect();
        Pair { concrete, abstract_, inputs, outputs, own_inputs, foreign }
    }

    /// Puts into `after` where the abstract machine can rest once it has made the same move from one of
    /// `states`. Gives `false` if it can be unspecified instead, which allows anything.
    #[inline(always)]
    pub fn follow(&self, states: &[u32], taken: Move, after: &mut Vec<u32>) -> bool {
        after.clear();
        let Some(input) = self.inputs[taken.input as usize] else { return false };
        let output = if taken.output == SILENT { Some(SILENT) } else { self.outputs[taken.output as usize] };
        for &state in states {
            let answers = self.abstract_.on(state, input);
            if answers.is_empty() {
                return false;
            }
            for answer in answers.iter().filter(|answer| Some(answer.output) == output) {
                after.push(answer.to);
            }
        }
        if after.len() > 1 {
            after.sort_unstable();
            after.dedup();
        }
        true
    }

    /// An input that leaves the concrete machine unspecified at `at`, and the abstract one in none of `states`.
    #[inline]
    pub fn unhandled(&self, at: u32, states: &[u32]) -> Option<u32> {
        let moves = self.concrete.of(at);
        let handled = moves.len() - moves.windows(2).filter(|two| two[0].input == two[1].input).count();
        if handled == self.inputs.len() && self.foreign.is_empty() {
            return None;
        }
        let is_unhandled = |&input: &u32| match self.own_inputs[input as usize] {
            Some(own) => self.concrete.on(at, own).is_empty(),
            None => !self.foreign.is_empty(),
        };
        let wanted = self.abstract_.of(*states.first()?).iter().map(|other| other.input);
        wanted
            .filter(|input| is_unhandled(input) && self.all_take(states.iter().copied(), *input))
            .min_by_key(|&input| self.own_inputs[input as usize].unwrap_or(u32::MAX))
    }

    /// A foreign input that can arrive before the output of `taken`, and cannot leave the abstract machine
    /// unspecified there. That declares the input, so it reads it only if it has written nothing.
    #[inline]
    pub fn interruption(&self, states: &[u32], taken: Move) -> Option<u32> {
        if self.foreign.is_empty() || taken.output == SILENT {
            return None;
        }
        let input = self.inputs[taken.input as usize]?;
        let answers = states.iter().flat_map(|&state| self.abstract_.on(state, input));
        let resting = answers.filter(|answer| answer.output == SILENT).map(|answer| answer.to);
        self.foreign.iter().copied().find(|&foreign| self.all_take(resting.clone(), foreign))
    }

    fn all_take(&self, mut states: impl Iterator<Item = u32>, input: u32) -> bool {
        states.all(|state| !self.abstract_.on(state, input).is_empty())
    }
}
