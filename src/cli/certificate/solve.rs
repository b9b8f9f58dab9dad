//! Putting the scripts of a claim to the solver that the user chose.

use rayon::prelude::*;

use super::manifest::Entry;
use super::report::Finding;
use crate::answer::Inconclusive;
use crate::cli::arguments::SolverName;
use crate::render::text::page::counted;
use crate::smt::cvc5::Cvc5;
use crate::smt::{Reply, ask_z3};
use crate::syntax::Diagnostic;
use crate::verify::Options;
use crate::verify::certificate::{Rejection, Script};

/// So many scripts go to one cvc5 process, which takes a while to start.
const BATCH: usize = 64;

/// A solver that is ready.
pub enum Judge {
    Z3,
    Cvc5(Cvc5),
}

impl Judge {
    /// The solver with this name, if it is installed.
    pub fn find(name: SolverName) -> Result<Judge, Diagnostic> {
        match name {
            SolverName::Z3 => Ok(Judge::Z3),
            SolverName::Cvc5 => Cvc5::find().map(Judge::Cvc5).ok_or_else(|| {
                Diagnostic::error("cannot find a cvc5 that works").with_help(
                    "put the `cvc5` program on PATH, or run `pip install cvc5` for the `python3` on PATH",
                )
            }),
        }
    }

    /// Answers the scripts of one claim.
    pub fn finding(&self, entry: &Entry, scripts: &[Script], options: &Options) -> Finding {
        let is_spent = || options.budget.is_spent();
        let texts: Vec<&str> = scripts.iter().map(|script| &*script.text).collect();
        let (solver, replies): (_, Vec<Reply>) = match self {
            Judge::Z3 => ("Z3", texts.par_iter().map(|text| ask_z3(text, &is_spent)).collect()),
            Judge::Cvc5(cvc5) => {
                ("cvc5", texts.par_chunks(BATCH).flat_map(|some| cvc5.ask(some, &is_spent)).collect())
            }
        };
        let mut flaws = Vec::new();
        for (script, reply) in scripts.iter().zip(replies) {
            let which = format!("{}/{} ({})", entry.folder, script.file, script.promise);
            match reply {
                Reply::Unsat => {}
                Reply::Sat => flaws.push(Rejection::Refused(format!("{solver} answers sat to {which}"))),
                Reply::Unknown(cause) => {
                    flaws.push(Inconclusive::new(format!("{solver} cannot decide {which}: {cause}")).into())
                }
            }
        }
        let by_solver = format!("{} unsat by {solver}", counted(texts.len(), "obligation"));
        Finding { flaws, methods: Vec::from_iter((!texts.is_empty()).then_some(by_solver)) }
    }
}
