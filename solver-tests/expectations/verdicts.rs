//! Holds hone's result against one expectation.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value as Json;

use crate::documents::{self, Document};
use crate::lines::Expectation;
use crate::program::{self, has_verdict, items, text};
use crate::{Checked, evidence, need};

/// Runs the expectation's command, with an `--engine` flag if one is given.
pub fn check(case: &Path, expected: &Expectation, engine: Option<&str>) -> Checked {
    let specs =
        expected.subjects.iter().map(|name| documents::spec(case, name)).collect::<Checked<Vec<_>>>()?;
    let specs: Vec<&str> = specs.iter().map(String::as_str).collect();
    let flags: Vec<&str> = expected.flags.iter().map(String::as_str).chain(engine).collect();
    let mut results = program::results(&[&[&*expected.command], &specs[..], &flags].concat(), specs.len())?;
    let is_check = expected.command == "check";
    results.retain(|result| !is_check || result["subjects"][0] == expected.subjects[0]);
    for result in &results {
        has_verdict(result, &expected.verdict)?;
        let has_reason = expected.reason.as_ref().is_none_or(|reason| result["reason"] == *reason);
        need(has_reason, format!("the reason is {}", result["reason"]))?;
    }
    let result = results.first().ok_or("no result for this subject")?;
    has_details(result, expected)?;

    let subject = || Document::find(case, &expected.subjects[0]);
    match &*expected.verdict {
        "compatible" => evidence::merge_refines_each(&specs, &flags)?,
        "refuted" if is_check => evidence::replays_against_parents(result, &subject()?)?,
        "refuted" => evidence::replays(result, specs[0], &specs[1..])?,
        _ => {}
    }
    if let Some(word) = &expected.remedy {
        evidence::remedy_proves(result, &subject()?, word)?;
    }
    if expected.needs_all {
        evidence::each_assumption_is_needed(&subject()?)?;
    }
    Ok(())
}

fn has_details(result: &Json, expected: &Expectation) -> Checked {
    if let Some(inputs) = expected.inputs {
        let count = |run| items(run).iter().filter(|event| event["event"] == "in").count();
        let longest = items(&result["counterexample"]["runs"]).iter().map(count).max();
        let longest = longest.ok_or("no counterexample")?;
        need(longest == inputs, format!("the counterexample has {longest} inputs"))?;
    }
    if let Some(kind) = &expected.warning {
        let kinds: Vec<&str> = items(&result["warnings"]).iter().map(|found| text(&found["kind"])).collect();
        let is_met = if kind == "none" { kinds.is_empty() } else { kinds.contains(&&**kind) };
        need(is_met, format!("the warnings are {kinds:?}"))?;
    }
    if let Some(names) = &expected.broken {
        let broken = items(&result["requirements"]).iter().filter(|own| own["verdict"] == "refuted");
        let broken: BTreeSet<&str> = broken.map(|own| text(&own["name"])).collect();
        need(
            broken == names.iter().map(String::as_str).collect(),
            format!("the broken requirements are {broken:?}"),
        )?;
    }
    for name in &expected.assigns {
        need(result["assignment"].get(name).is_some(), format!("the assignment lacks {name}"))?;
    }
    if let Some(rules) = &expected.rules {
        let found = items(&result["steps"]).iter().map(rule).collect::<Vec<_>>().join(",");
        need(found == *rules, format!("the rules are {found}"))?;
    }
    if let Some(names) = &expected.uses {
        let used: BTreeSet<&str> = items(&result["assumes"]).iter().map(text).collect();
        need(used == names.iter().map(String::as_str).collect(), format!("it uses {used:?}"))?;
    }
    Ok(())
}

/// A step as `rules=` writes it.
fn rule(step: &Json) -> String {
    match (step["rule"].as_u64(), step["failed_condition"].is_null()) {
        (Some(rule), true) => rule.to_string(),
        (Some(rule), false) => format!("!{rule}"),
        (None, _) => "none".into(),
    }
}
