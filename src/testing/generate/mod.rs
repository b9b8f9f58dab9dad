//! Random cases. The same seed gives the same case.

mod features;
mod machines;
mod newcomers;
mod terms;
mod timed;
mod variants;

use super::naive::{self, Judgement};
use super::tiny::{Case, Machine};

/// The source of all choices.
pub struct Dice {
    numbers: fastrand::Rng,
    /// Whether expressions may be undefined.
    is_partial: bool,
}

impl Dice {
    /// Dice that start from `seed`.
    pub fn new(seed: u64) -> Dice {
        Dice { numbers: fastrand::Rng::with_seed(seed), is_partial: false }
    }

    /// A number from 0 to `count - 1`.
    pub fn below(&mut self, count: usize) -> usize {
        self.numbers.u32(..count as u32) as usize
    }

    /// True in so many of a hundred throws.
    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    /// One of the options, if there are any.
    pub fn any<T>(&mut self, options: impl IntoIterator<Item = T>) -> Option<T> {
        let mut options: Vec<T> = options.into_iter().collect();
        (!options.is_empty()).then(|| options.swap_remove(self.below(options.len())))
    }

    /// One of the options.
    pub fn pick<T>(&mut self, options: impl IntoIterator<Item = T>) -> T {
        self.any(options).expect("there is an option")
    }

    /// Each of the options, with this chance.
    pub fn some<T>(&mut self, chance: usize, options: impl IntoIterator<Item = T>) -> Vec<T> {
        options.into_iter().filter(|_| self.percent(chance)).collect()
    }

    /// Puts the items in any order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|index| items.swap(index, self.below(index + 1)));
    }

    /// What `make` gives, tried again a few times while its machine has a fault.
    fn mostly_sound<T>(&mut self, make: impl Fn(&mut Dice) -> T, flat: impl Fn(&T) -> Machine) -> T {
        self.aiming(make, |made| naive::soundness(&flat(made), &[]) == Judgement::Holds)
    }

    /// What `make` gives, tried again a few times until it `is_wanted`.
    pub fn aiming<T>(&mut self, make: impl Fn(&mut Dice) -> T, is_wanted: impl Fn(&T) -> bool) -> T {
        let wanted = (0..20).map(|_| make(self)).find(is_wanted);
        wanted.unwrap_or_else(|| make(self))
    }

    /// One machine, which often has a fault.
    pub fn single(&mut self) -> Case {
        self.is_partial = self.percent(50);
        Case { machines: vec![self.machine("first", 12)], features: Vec::new() }
    }

    /// Machines of which each is much like the one before it, and often refines it.
    pub fn chain(&mut self, length: usize) -> Case {
        self.is_partial = self.percent(15);
        let mut machines = vec![self.mostly_sound(|dice| dice.machine("first", 1), Machine::resolved)];
        while machines.len() < length {
            let last = &machines[machines.len() - 1];
            machines.push(match self.percent(90) {
                true => self.mostly_sound(|dice| dice.variant(last), Machine::resolved),
                false => self.variant(last),
            });
        }
        if self.percent(25) {
            machines.reverse();
        }
        if self.percent(20) {
            machines[0] = self.committing_early(&machines[1]);
        }
        machines.iter_mut().zip(["first", "second", "third"]).for_each(|(machine, name)| machine.name = name);
        Case { machines, features: Vec::new() }
    }

    /// Two variants of one machine, with no open predicate.
    pub fn siblings(&mut self) -> Case {
        let base = self.mostly_sound(|dice| dice.machine("base", 1), Machine::resolved);
        let sibling = |name| {
            let variant = self.mostly_sound(|dice| dice.variant(&base), Machine::resolved);
            Machine { name, is_busy_open: false, ..variant }
        };
        Case { machines: ["first", "second"].map(sibling).into(), features: Vec::new() }
    }

    /// A machine and features of it. With several, no predicate is open.
    pub fn family(&mut self, features: usize) -> Case {
        let mut base = self.mostly_sound(|dice| dice.machine("base", 1), Machine::resolved);
        base.is_busy_open &= features == 1;
        let feature = |index| match self.percent(92) {
            true => {
                self.mostly_sound(|dice| dice.feature(&base, index, features > 1), |own| own.applied(&base))
            }
            false => self.feature(&base, index, features > 1),
        };
        Case { features: (0..features).map(feature).collect(), machines: vec![base] }
    }

    /// The case with its lists in another order.
    pub fn reordered(&mut self, case: &Case) -> Case {
        let mut case = case.clone();
        for machine in &mut case.machines {
            self.shuffle(&mut machine.functions);
            self.shuffle(&mut machine.assumptions);
            self.shuffle(&mut machine.inputs);
            self.shuffle(&mut machine.attributes);
            self.shuffle(&mut machine.states);
            self.shuffle(&mut machine.initial);
            self.shuffle(&mut machine.invariants);
            self.shuffle(&mut machine.transitions);
        }
        case
    }
}
