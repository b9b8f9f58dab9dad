//! Puts what hone gave as evidence back to hone: runs, merges and remedies.

use std::fs;

use serde_json::Value as Json;
use tempfile::TempDir;

use crate::documents::{self, Document};
use crate::program::{self, has_verdict, hone, items, text};
use crate::{Checked, need};

/// For `behaviour`: `concrete` allows the counterexample, and one of `parents` refuses it unless it is a fan.
pub fn replays(result: &Json, concrete: &str, parents: &[&str]) -> Checked {
    if result["reason"] != "behaviour" {
        return Ok(());
    }
    let runs = items(&result["counterexample"]["runs"]).len();
    need(runs > 0, "no counterexample")?;
    let scratch = TempDir::new()?;
    let trace = scratch.path().join("trace.json");
    fs::write(&trace, result["counterexample"].to_string())?;
    let run = |spec: &str| hone(&["run", spec, "--trace", &trace.to_string_lossy()]);
    let own = run(concrete)?;
    need(own.status == 0, format!("it does not allow its own counterexample: {}{}", own.out, own.err))?;
    let statuses = parents.iter().map(|parent| Ok(run(parent)?.status)).collect::<Checked<Vec<_>>>()?;
    // By itself, a parent whose promise lapses is unspecified there.
    let lapses = items(&result["notes"]).iter().any(|note| text(note).contains("because promises last"));
    let is_right =
        if runs == 1 && !lapses { statuses.contains(&1) } else { statuses.iter().all(|&status| status == 0) };
    need(is_right, format!("the parents answer {runs} run(s) with the statuses {statuses:?}"))
}

/// Replays a refutation by `hone check`.
pub fn replays_against_parents(result: &Json, document: &Document) -> Checked {
    if result["reason"] != "behaviour" {
        return Ok(());
    }
    let parents = document.parents()?;
    replays(result, &document.spec(), &parents.iter().map(String::as_str).collect::<Vec<_>>())
}

/// `hone merge` writes a machine, and it is proved to refine each of `specs`.
pub fn merge_refines_each(specs: &[&str], flags: &[&str]) -> Checked {
    let scratch = TempDir::new()?;
    let merged = scratch.path().join("merged.yaml").display().to_string();
    let done = hone(&[&["merge"], specs, flags, &["-o", &merged]].concat())?;
    need(done.status == 0, format!("`merge` failed: {}{}", done.out, done.err))?;
    for spec in specs {
        let results = program::results(&[&["refines", &merged, spec], flags].concat(), 2)?;
        has_verdict(&results[0], "proved").map_err(|miss| format!("the merge against {spec}: {miss}"))?;
    }
    Ok(())
}

/// A remedy holds `word`, and with its `assume` lines pasted in, the document is proved.
pub fn remedy_proves(result: &Json, document: &Document, word: &str) -> Checked {
    let offered: Vec<&str> = items(&result["remedies"]).iter().map(|remedy| text(&remedy["yaml"])).collect();
    let remedy = offered.iter().find(|yaml| yaml.contains(word));
    let pasted = documents::parse(remedy.ok_or_else(|| format!("the remedies are {offered:?}"))?)?;
    let last = pasted.last().ok_or("the remedy is empty")?;
    let mut mended = document.yaml.clone();
    let scratch = TempDir::new()?;
    // The ways out of a conflict are whole features.
    let copy = if let Some(name) = documents::name_of(last) {
        document.replaced(&[&[mended], &pasted[..]].concat(), name, &scratch)?
    } else {
        for (name, formula) in last["assume"].as_mapping().ok_or("the remedy assumes nothing")? {
            mended["assume"][name] = formula.clone();
        }
        document.replaced(&[mended], text(&result["subjects"][0]), &scratch)?
    };
    let again = program::check(&copy.spec())?;
    Ok(has_verdict(&again, "proved").map_err(|miss| format!("with the remedy: {miss}"))?)
}

/// Without any one of its own assumptions, the document is refuted by a run.
pub fn each_assumption_is_needed(document: &Document) -> Checked {
    let name = documents::name_of(&document.yaml).ok_or("it has no name")?;
    for dropped in document.yaml["assume"].as_mapping().ok_or("it assumes nothing")?.keys() {
        let mut weakened = document.yaml.clone();
        weakened["assume"].as_mapping_mut().map(|assumptions| assumptions.shift_remove(dropped));
        let scratch = TempDir::new()?;
        is_refuted_by_a_run(&document.replaced(&[weakened], name, &scratch)?)
            .map_err(|miss| format!("without {}: {miss}", dropped.as_str().unwrap_or_default()))?;
    }
    Ok(())
}

fn is_refuted_by_a_run(document: &Document) -> Checked {
    let result = program::check(&document.spec())?;
    has_verdict(&result, "refuted")?;
    need(!items(&result["counterexample"]["runs"]).is_empty(), "no counterexample")?;
    replays_against_parents(&result, document)
}
