//! The steps of one machine in one world, as the interpreter lists them.

use crate::answer::Budget;
use crate::interp::{Configuration, Interpreter, Reading, Stop, Value, World};
use crate::model::{Machine, Term};

/// The steps that the interpreter lists.
pub struct Interpreted<'a> {
    pub interpreter: Interpreter<'a>,
    /// Whether samples stand in for choices that cannot be listed.
    pub guess: bool,
}

impl<'a> Interpreted<'a> {
    /// All the steps of a machine, for as long as the budget lasts.
    pub fn new(machine: &'a Machine, world: &'a World, budget: &'a Budget) -> Interpreted<'a> {
        let mut interpreter = Interpreter::new(machine, world);
        interpreter.evaluator.stop_when(|| budget.is_spent());
        Interpreted { interpreter, guess: false }
    }

    /// The same, with the attributes that these terms read live in every state.
    pub fn also_reading(self, terms: Vec<Term>) -> Interpreted<'a> {
        Interpreted { interpreter: self.interpreter.also_reading(terms), ..self }
    }

    /// The initial configurations.
    pub fn starts(&self) -> Result<Vec<Configuration>, Stop> {
        self.interpreter.initial_among(self.guess)
    }

    /// What a transition does, on the inputs whose arguments agree with those `given`.
    pub fn readings(
        &self,
        at: &Configuration,
        transition: usize,
        given: &[Option<Value>],
    ) -> Result<Vec<Reading>, Stop> {
        self.interpreter.readings(at, transition, given, self.guess)
    }

    /// The same, with samples for choices that cannot be listed if `guess`.
    pub fn guessing(self, guess: bool) -> Interpreted<'a> {
        Interpreted { guess, ..self }
    }
}
