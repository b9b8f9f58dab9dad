//! The transitions of a table, by their source and input.

use fixedbitset::FixedBitSet;

use crate::syntax::mealy::Mealy;

/// A transition from a state that is known. The numbers are those of its table.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Move {
    pub input: u32,
    pub output: u32,
    pub to: u32,
}

/// A table that is ready to be searched.
pub struct Moves<'a> {
    pub table: &'a dyn Mealy,
    /// Where the moves of each state start, and where the last end.
    starts: Vec<u32>,
    /// By source, then by input, then in the order of the file.
    all: Vec<Move>,
}

impl<'a> Moves<'a> {
    /// Sorts the rows of a table.
    pub fn new(table: &'a dyn Mealy) -> Moves<'a> {
        let mut starts = vec![0u32; table.state_count() + 1];
        table.rows().iter().for_each(|row| starts[row.from as usize] += 1);
        let mut total = 0;
        for end in &mut starts {
            total += *end;
            *end = total;
        }
        let mut all = vec![Move::default(); table.rows().len()];
        for row in table.rows().iter().rev() {
            let start = &mut starts[row.from as usize];
            *start -= 1;
            all[*start as usize] = Move { input: row.input, output: row.output, to: row.to };
        }
        for bounds in starts.windows(2) {
            all[bounds[0] as usize..bounds[1] as usize].sort_by_key(|own| own.input);
        }
        Moves { table, starts, all }
    }

    /// The moves of a state.
    #[inline]
    pub(super) fn of(&self, state: u32) -> &[Move] {
        &self.all[self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize]
    }

    /// The moves of a state on one input.
    #[inline(always)]
    pub(super) fn on(&self, state: u32, input: u32) -> &[Move] {
        let (moves, guess) = (self.of(state), input as usize);
        // Where each input has one move, the input is its index.
        let is_first = moves.get(guess).is_some_and(|own| own.input == input)
            && (guess == 0 || moves[guess - 1].input < input);
        let rest = &moves[if is_first { guess } else { moves.partition_point(|own| own.input < input) }..];
        &rest[..rest.iter().take_while(|own| own.input == input).count()]
    }

    /// The states that are entered if the environment sends these inputs.
    pub fn reached(&self, is_sent: &[bool]) -> FixedBitSet {
        let mut reached = FixedBitSet::with_capacity(self.table.state_count());
        reached.extend(self.table.initial().iter().map(|&state| state as usize));
        let mut layer = self.table.initial().to_vec();
        while !layer.is_empty() {
            // In this order, a large table is read from front to back.
            layer.sort_unstable();
            let moves = layer.iter().flat_map(|&state| self.of(state));
            let entering = moves.filter(|own| is_sent[own.input as usize] && !reached.put(own.to as usize));
            layer = entering.map(|own| own.to).collect();
        }
        reached
    }
}
