//! The obligations of one claim, gathered and written out.

use std::sync::Arc;

use indexmap::IndexSet;

use super::{Direct, Rejection};
use crate::model::{Assumption, Context, Term};
use crate::smt::{Keys, Printer};
use crate::verify::Options;

/// All that must hold for a witness to be a proof.
pub struct Duties {
    pub scripts: Vec<Script>,
    /// What no `unsat` can say.
    pub direct: Vec<Direct>,
}

/// One obligation as a file.
pub struct Script {
    pub file: String,
    /// What follows if it is `unsat`.
    pub promise: String,
    pub text: String,
}

impl Script {
    /// Whether a file has the name and the first line of a script that hone wrote.
    pub fn resembles(file: &str, text: &str) -> bool {
        let parts = file.strip_suffix(".smt2").and_then(|stem| stem.split_once('-'));
        let is_named_so = parts.is_some_and(|(number, topic)| {
            number.len() >= 4
                && number.bytes().all(|byte| byte.is_ascii_digit())
                && topic.bytes().all(|byte| byte.is_ascii_lowercase())
        });
        is_named_so && text.starts_with("; Claim: ")
    }
}

/// Obligations about one topic, under the same assumptions.
#[derive(Clone)]
pub struct Setting {
    topic: &'static str,
    assumptions: Arc<[Assumption]>,
}

impl Setting {
    /// The `topic` goes into the names of the files.
    pub fn new(topic: &'static str, context: &Context) -> Setting {
        Setting { topic, assumptions: context.assumptions.clone().into() }
    }
}

struct Obligation {
    setting: Setting,
    promise: String,
    facts: Vec<(&'static str, Term)>,
}

/// The duties so far.
#[derive(Default)]
pub struct Collector {
    obligations: Vec<Obligation>,
    pub direct: Vec<Direct>,
}

impl Collector {
    /// Demands that `facts`, each with a note, cannot hold together. Nothing is left to show if one is `false`.
    pub fn refute(
        &mut self,
        setting: &Setting,
        promise: String,
        facts: impl IntoIterator<Item = (&'static str, Term)>,
    ) {
        let facts: Vec<_> = facts.into_iter().collect();
        if facts.iter().all(|(_, fact)| fact.as_bool() != Some(false)) {
            self.obligations.push(Obligation { setting: setting.clone(), promise, facts });
        }
    }

    /// Writes each distinct obligation of the claim with this `title` as a script.
    pub fn finish(self, title: &str, keys: Keys, options: &Options) -> Result<Duties, Rejection> {
        let mut seen = IndexSet::new();
        let is_new = |duty: &&Obligation| {
            let assumed = duty.setting.assumptions.iter().map(|a| (a.formula.clone(), a.acyclic.clone()));
            seen.insert((assumed.collect::<Vec<_>>(), duty.facts.clone()))
        };
        let distinct: Vec<&Obligation> = self.obligations.iter().filter(is_new).collect();
        if distinct.is_empty() {
            return Ok(Duties { scripts: Vec::new(), direct: self.direct });
        }
        let claim = format!("Claim: {title}.");
        let scripts = options.with_solver(|session| {
            let mut printer = Printer::new(session, keys);
            let script = |(index, Obligation { setting, promise, facts }): (usize, &&Obligation)| {
                let heading =
                    [&*claim, &format!("Obligation: {promise}."), "It holds if the answer is unsat."];
                let text = printer.script(&heading, &setting.assumptions, facts);
                Ok(Script {
                    file: format!("{:04}-{}.smt2", index + 1, setting.topic),
                    promise: promise.clone(),
                    text: text
                        .ok_or_else(|| Rejection::Unknown(format!("Z3 cannot express that {promise}")))?,
                })
            };
            distinct.iter().enumerate().map(script).collect::<Result<_, Rejection>>()
        })??;
        Ok(Duties { scripts, direct: self.direct })
    }
}
