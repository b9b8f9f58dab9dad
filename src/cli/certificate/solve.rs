//! Putting the duties of a claim to the solver that the user chose.

use indexmap::IndexSet;
use rayon::prelude::*;

use super::manifest::Entry;
use super::report::Finding;
use crate::cli::arguments::SolverName;
use crate::smt::cvc5::Cvc5;
use crate::smt::{Reply, ask_z3};
use crate::syntax::Diagnostic;
use crate::verify::Options;
use crate::verify::certificate::{Duties, Rejection};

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

    /// Checks all the duties of one claim.
    pub fn finding(&self, entry: &Entry, duties: &Duties, options: &Options) -> Finding {
        let is_spent = || options.budget.is_spent();
        let texts: Vec<&str> = duties.scripts.iter().map(|script| &*script.text).collect();
        let (solver, replies): (_, Vec<Reply>) = match self {
            Judge::Z3 => ("Z3", texts.par_iter().map(|text| ask_z3(text, &is_spent)).collect()),
            Judge::Cvc5(cvc5) => {
                ("cvc5", texts.par_chunks(BATCH).flat_map(|some| cvc5.ask(some, &is_spent)).collect())
            }
        };
        let mut flaws = Vec::new();
        for (script, reply) in duties.scripts.iter().zip(replies) {
            let which = format!("{}/{} ({})", entry.folder, script.file, script.promise);
            match reply {
                Reply::Unsat => {}
                Reply::Sat => flaws.push(Rejection::Refused(format!("{solver} answers sat to {which}"))),
                Reply::Unknown(cause) => {
                    flaws.push(Rejection::Unknown(format!("{solver} cannot decide {which}: {cause}")))
                }
            }
        }
        flaws.extend(duties.direct.iter().filter_map(|direct| direct.check(options).err()));
        let by_solver = match texts.len() {
            0 => None,
            1 => Some(format!("1 obligation unsat by {solver}")),
            count => Some(format!("{count} obligations unsat by {solver}")),
        };
        let direct: IndexSet<&str> = duties.direct.iter().map(|direct| direct.method()).collect();
        Finding {
            flaws,
            methods: by_solver.into_iter().chain(direct.into_iter().map(String::from)).collect(),
        }
    }
}
