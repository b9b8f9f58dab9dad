//! hone's answers, in the form in which they are compared.

use std::sync::Arc;

use super::campaign::{Checked, Trial};
use super::naive::Judgement;
use crate::answer::Budget;
use crate::model::{Spec, elaborate_text};
use crate::verify::{self, Engine, Options, Outcome, Verdict};

/// The documents of a YAML text.
pub fn load(text: &impl ToString) -> Result<Vec<Arc<Spec>>, String> {
    elaborate_text("case.yaml", &text.to_string(), &[]).map_err(|error| format!("it does not load: {error}"))
}

/// The options for one engine, or with `None`, for hone's own pick.
pub fn options(engine: Option<Engine>) -> Options {
    Options { engine, budget: Budget::new(12, None), ..Options::default() }
}

/// `hone check` on one document.
pub fn check(spec: &Arc<Spec>, engine: Option<Engine>) -> Outcome {
    verify::check(std::slice::from_ref(spec), &options(engine)).remove(0)
}

/// `hone refines`.
pub fn refines(concrete: &Arc<Spec>, abstract_: &Arc<Spec>, engine: Option<Engine>) -> Outcome {
    verify::refines(concrete, abstract_, &options(engine)).expect("the machines have the same types")
}

/// The verdict, or `None` for `unknown`. Features whose steps interact are compatible.
pub fn judgement(outcome: &Outcome) -> Option<Judgement> {
    let refutation = match &outcome.verdict {
        Verdict::Proved(_) | Verdict::Compatible(_) | Verdict::Interaction(_) => {
            return Some(Judgement::Holds);
        }
        other => other.refutation()?,
    };
    let counterexample = refutation.counterexample.as_ref();
    let reason = match refutation.reason.name() {
        "assumptions" => return Some(Judgement::Fails("assumptions", 0)),
        _ if matches!(outcome.verdict, Verdict::Conflict(_)) => outcome.verdict.name(),
        _ if counterexample.is_some_and(|own| own.runs.len() > 1) => "fan",
        name => name,
    };
    Some(Judgement::Fails(reason, counterexample.map_or(usize::MAX, |own| own.inputs())))
}

impl Trial {
    /// The finite engine, and the solver if it is this trial's turn.
    pub fn engines(&self) -> impl Iterator<Item = Option<Engine>> + use<> {
        [Engine::Finite].into_iter().chain(self.asks_solver.then_some(Engine::Smt)).map(Some)
    }

    /// Compares an outcome with the right verdict. Only the finite engine must give one.
    pub fn compare(&mut self, expected: Judgement, outcome: &Outcome, engine: Option<Engine>) -> Checked {
        let name = match engine {
            Some(Engine::Finite) => "finite",
            Some(Engine::Smt) => "smt",
            None => "default",
        };
        self.note(format!("{name}: asked"));
        match (judgement(outcome), &outcome.verdict) {
            (Some(given), _) if given == expected => self.note(format!("{name}: agrees")),
            (_, Verdict::Unknown(doubt)) if engine == Some(Engine::Finite) => {
                return Err(format!(
                    "expected {expected:?}, but the finite engine gave up: {}",
                    doubt.obstacle
                ));
            }
            (None, _) if expected.word() == "fan" => self.note(format!("{name}: unknown on a fan")),
            (None, _) => {
                println!("seed {}: {name} is unknown for {expected:?}", self.seed);
                self.note(format!("{name}: unknown"));
            }
            (Some(given), _) => {
                return Err(format!("expected {expected:?}, but {name} gave {given:?} {:?}", outcome.notes));
            }
        }
        Ok(())
    }
}
