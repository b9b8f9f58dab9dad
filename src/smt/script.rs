//! Obligations as SMT-LIB 2.6 text, and Z3's answer to such text.

use rustc_hash::FxHashSet;
use z3::SatResult;
use z3::ast::Bool;

use super::encode::{Encoder, formula};
use super::solver::asserted;
use super::{Built, Effort, Session, session};
use crate::model::{Assumption, Term};

/// What a solver says of a script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    Unsat,
    Sat,
    /// With the cause.
    Unknown(String),
}

/// Writes scripts. The same calls in the same order give the same text.
pub struct Printer(Encoder);

impl Printer {
    /// A printer, which must not outlive the session.
    pub fn new(_: &Session) -> Printer {
        let mut encoder = Encoder::default();
        encoder.sorts.wraps_keys = true;
        Printer(encoder)
    }

    /// A script that is `unsat` if `facts` cannot hold together under `assumptions`. The lines of
    /// `heading` and the notes on the facts become comments. `None` if Z3 cannot express it.
    pub fn script(
        &mut self,
        heading: &[&str],
        assumptions: &[Assumption],
        facts: &[(&str, Term)],
    ) -> Option<String> {
        let assumed = assumptions.iter().map(|a| (format!("The assumption `{}`.", a.name), asserted(a)));
        let given = facts.iter().map(|(note, fact)| (note.to_string(), fact.clone()));
        let groups =
            self.groups(assumed.chain(given).filter(|(_, term)| term.as_bool() != Some(true))).ok()?;
        // A solver that is made from this tactic leaves assertions as they are, and prints their declarations.
        let holder = z3::Tactic::create_skip().solver();
        groups.iter().flat_map(|(_, all)| all).for_each(|assertion| holder.assert(assertion));
        let mut text: String = heading.iter().map(|line| comment(line)).collect();
        text += "(set-info :smt-lib-version 2.6)\n(set-logic ALL)\n(set-info :status unsat)\n";
        let printed = holder.to_string();
        text.extend(printed.split_inclusive('\n').take_while(|line| !line.starts_with("(assert")));
        for (note, assertions) in groups.iter().filter(|(_, all)| !all.is_empty()) {
            text += &comment(note);
            text.extend(assertions.iter().map(|assertion| format!("(assert {assertion})\n")));
        }
        Some(text + "(check-sat)\n")
    }

    fn groups(&mut self, terms: impl Iterator<Item = (String, Term)>) -> Built<Vec<(String, Vec<Bool>)>> {
        let mut groups = vec![("What the types say of these symbols.".to_owned(), Vec::new())];
        let mut seen = FxHashSet::default();
        for (note, term) in terms {
            let encoded = self.0.encode(&term)?;
            groups[0].1.extend(encoded.axioms.into_iter().filter(|axiom| seen.insert(axiom.clone())));
            groups.push((note, vec![formula(&encoded.ast)?]));
        }
        Ok(groups)
    }
}

/// One line of comment, whatever `text` holds.
fn comment(text: &str) -> String {
    let breaks = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    let escaped = text.chars().map(|c| if breaks(c) { c.escape_default().to_string() } else { c.into() });
    format!("; {}\n", escaped.collect::<String>())
}

/// Reads a script into a Z3 context of its own, and solves it.
pub fn ask_z3(script: &str, is_spent: &(dyn Fn() -> bool + Sync)) -> Reply {
    // The first is much quicker to start, and the second has stronger tactics.
    let solvers: [fn() -> z3::Solver; 2] = [|| z3::Tactic::new("smt").solver(), z3::Solver::new];
    let mut cause = "the solver failed".to_owned();
    for solver in solvers.into_iter().take_while(|_| !is_spent()) {
        let reply = session(is_spent, |_| {
            Effort::Full.apply(super::Patience::Long, true);
            let solver = solver();
            solver.from_string(script);
            match solver.check() {
                SatResult::Unsat => Reply::Unsat,
                SatResult::Sat => Reply::Sat,
                SatResult::Unknown => Reply::Unknown(solver.get_reason_unknown().unwrap_or_default()),
            }
        });
        match reply {
            _ if is_spent() => {}
            Ok(Reply::Unknown(reason)) => cause = reason,
            Ok(decided) => return decided,
            Err(obstacle) => cause = obstacle.into(),
        }
    }
    Reply::Unknown(if is_spent() { "the time ran out".into() } else { cause })
}
