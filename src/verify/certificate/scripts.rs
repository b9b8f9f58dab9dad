//! The queries of one claim, as SMT-LIB files.

use indexmap::IndexSet;

use super::Rejection;
use crate::answer::{Budget, Inconclusive};
use crate::kernel::conditions::{Conditions, Part, Query};
use crate::kernel::with_solver;
use crate::smt::Printer;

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

    /// Each distinct query of the claim with this `title`.
    pub(super) fn all(
        conditions: &Conditions,
        title: &str,
        budget: &Budget,
    ) -> Result<Vec<Script>, Rejection> {
        let mut seen = IndexSet::new();
        let is_new = |(part, query): &(&Part, &Query)| {
            let assumed = part.assumptions.iter().map(|a| (a.formula.clone(), a.acyclic.clone()));
            seen.insert((assumed.collect::<Vec<_>>(), query.facts.clone()))
        };
        let all =
            conditions.parts.iter().flat_map(|part| part.queries.iter().map(move |query| (part, query)));
        let (distinct, claim) = (Vec::from_iter(all.filter(is_new)), format!("Claim: {title}."));
        if distinct.is_empty() {
            return Ok(Vec::new());
        }
        with_solver(budget, |session| {
            let mut printer = Printer::new(session);
            let script = |((part, Query { promise, facts, notes }), number): (&(&Part, &Query), usize)| {
                let heading =
                    [&*claim, &format!("Obligation: {promise}."), "It holds if the answer is unsat."];
                let notes = notes.iter().copied().chain(std::iter::repeat(""));
                let text = printer.script(
                    &heading,
                    &part.assumptions,
                    &Vec::from_iter(notes.zip(facts.iter().cloned())),
                );
                let text =
                    text.ok_or_else(|| Inconclusive::new(format!("Z3 cannot express that {promise}")))?;
                Ok(Script {
                    file: format!("{number:04}-{}.smt2", part.topic),
                    promise: promise.clone(),
                    text,
                })
            };
            distinct.iter().zip(1..).map(script).collect()
        })?
    }
}
