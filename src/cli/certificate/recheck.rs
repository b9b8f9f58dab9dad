//! `hone recheck`: derives the obligations again from the specs and the witnesses, and has them answered.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;
use std::{env, fs};

use rayon::prelude::*;

use super::folder;
use super::manifest::{Asked, Entry, MANIFEST, Manifest, WITNESS, digest, sources, this_version};
use super::report::{self, Finding};
use super::solve::Judge;
use crate::answer::Inconclusive;
use crate::cli::arguments::SolverName;
use crate::cli::{Errors, Status, console};
use crate::load::{Library, Reading};
use crate::model::Spec;
use crate::syntax::Diagnostic;
use crate::verify::Options;
use crate::verify::certificate::{Claim, Kind, Rejection, Script};

/// Checks the certificate in a folder.
pub fn recheck(certificate: &Path, solver: SolverName, options: &Options) -> Result<Status, Errors> {
    let manifest = Manifest::read(certificate)?;
    let judge = Judge::find(solver)?;
    let certificate = fs::canonicalize(certificate)
        .map_err(|error| Diagnostic::error(format!("cannot read {}: {error}", certificate.display())))?;
    let specs = match specs_of(&manifest, &certificate) {
        Ok(specs) => specs,
        Err(Errors(errors)) => {
            errors.iter().for_each(console::complain);
            return Ok(Status::Fails);
        }
    };
    let options = &Options {
        common_inputs: manifest.question.common_inputs,
        lasting: manifest.question.lasting,
        ..options.clone()
    };
    let examine = |entry: &Entry| {
        let finding = RefCell::new(Finding { flaws: Vec::new(), methods: Vec::new() });
        let answer = |scripts: &[Script], methods: &[&'static str]| {
            if manifest.written_by == this_version() {
                are_in_files(scripts, entry, &certificate)?;
            }
            let mut found = finding.borrow_mut();
            *found = judge.finding(entry, scripts, options);
            found.methods.extend(methods.iter().map(|method| method.to_string()));
            found.flaws.pop().map_or(Ok(()), Err)
        };
        let proved = claim(entry, &certificate, &specs)
            .and_then(|(claim, witness)| claim.recheck(&witness, options, answer));
        let mut finding = finding.into_inner();
        finding.flaws.extend(proved.err());
        finding
    };
    let mut findings: Vec<Finding> = manifest.claims.par_iter().with_max_len(1).map(examine).collect();
    rest_on_members(&manifest.claims, &mut findings);
    console::print(&report::text(&manifest, &findings))?;
    Ok(report::status(&findings))
}

/// The specs that the certificate is about. It changes to the folder from which their paths start.
fn specs_of(manifest: &Manifest, certificate: &Path) -> Result<Vec<Arc<Spec>>, Errors> {
    if !manifest.is_intact() {
        let message = format!("the certificate is altered: {MANIFEST} does not match its seal");
        return Err(Diagnostic::error(message).into());
    }
    if !manifest.sources.keys().any(|path| Path::new(path).is_relative() && Path::new(path).exists()) {
        // If that folder is gone, the error below names the spec that is missing.
        let _ = env::set_current_dir(certificate.join(&manifest.asked_in));
    }
    let question = &manifest.question;
    let reading = Reading {
        ignore_unhandled: question.ignore_unhandled,
        observe: question.observe,
        timers: question.timers,
    };
    let mut library = Library::new().with_reading(reading);
    let loaded = match question.command {
        Asked::Refines => {
            question.arguments.iter().map(|one| library.spec(one).map_err(|e| vec![e])).collect()
        }
        _ => library.specs(&question.arguments),
    };
    let specs = loaded.map_err(|mut errors| {
        let error = Diagnostic::error("the specs that the certificate is about cannot be read");
        errors.push(error.with_help("run `hone recheck` in the folder from which their paths start"));
        Errors(errors)
    })?;
    let differences = differences(&manifest.sources, &sources(&specs));
    if differences.is_empty() { Ok(specs) } else { Err(Errors(differences)) }
}

fn differences(then: &BTreeMap<String, String>, now: &BTreeMap<String, String>) -> Vec<Diagnostic> {
    let differ = |path: &String| {
        let how = match (then.get(path), now.get(path)) {
            (None, _) => "was not among its specs",
            (_, None) => "is no longer among the specs",
            (then, now) if then != now => "has changed since it was written",
            _ => return None,
        };
        Some(Diagnostic::error(format!("the certificate is for another spec: {path} {how}")))
    };
    then.keys().chain(now.keys()).collect::<BTreeSet<_>>().into_iter().filter_map(differ).collect()
}

/// The claim of an entry, and the text of its witness.
fn claim(entry: &Entry, certificate: &Path, specs: &[Arc<Spec>]) -> Result<(Claim, String), Rejection> {
    let specs: Option<Vec<_>> = entry.specs.iter().map(|&at| specs.get(at).cloned()).collect();
    let claim =
        specs.map(|specs| Claim { kind: entry.kind, specs }).filter(|claim| claim.title() == entry.claim);
    let claim = claim.ok_or_else(|| altered("the claim is not about the specs that it names".into()))?;
    let name = &entry.folder;
    if Path::new(name).file_name() != Some(name.as_ref()) {
        return Err(altered(format!("`{name}` is not a folder in it")));
    }
    let witness = read(certificate, name, WITNESS)?;
    if digest(&witness) != entry.witness {
        return Err(altered(format!("{name}/{WITNESS} does not match its digest")));
    }
    Ok((claim, witness))
}

/// Fails unless the files of a claim are just these scripts.
fn are_in_files(scripts: &[Script], entry: &Entry, certificate: &Path) -> Result<(), Rejection> {
    let name = &entry.folder;
    for Script { file, text, .. } in scripts {
        if read(certificate, name, file)? != *text {
            return Err(altered(format!("{name}/{file} is not what follows from the specs and the witness")));
        }
    }
    let files = folder::names_in(&certificate.join(name)).unwrap_or_default();
    let derived: BTreeSet<&String> = scripts.iter().map(|script| &script.file).collect();
    let stray = files.iter().find(|file| file.ends_with(".smt2") && !derived.contains(file));
    stray.map_or(Ok(()), |file| Err(altered(format!("{name}/{file} is no obligation of the claim"))))
}

fn read(certificate: &Path, name: &str, file: &str) -> Result<String, Rejection> {
    folder::read(&certificate.join(name).join(file)).map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            Rejection::Refused(format!("the certificate is incomplete: {name}/{file} is missing"))
        }
        _ => Rejection::Refused(format!("cannot read {name}/{file}: {error}")),
    })
}

fn altered(what: String) -> Rejection {
    Rejection::Refused(format!("the certificate is altered: {what}"))
}

/// Features are compatible only if each of them is well formed, which is a claim of its own.
fn rest_on_members(claims: &[Entry], findings: &mut [Finding]) {
    for (index, entry) in claims.iter().enumerate().filter(|(_, entry)| entry.kind == Kind::Compatible) {
        for &member in &entry.specs {
            let own =
                claims.iter().position(|other| other.kind == Kind::WellFormed && other.specs == [member]);
            let flaw = match own.map(|own| (&claims[own].claim, findings[own].status())) {
                None => Rejection::Refused(
                    "the certificate is incomplete: a feature is not shown to be well formed".into(),
                ),
                Some((_, Status::Holds)) => continue,
                Some((claim, Status::Unknown)) => {
                    Inconclusive::new(format!("it rests on the claim that {claim}")).into()
                }
                Some((claim, _)) => Rejection::Refused(format!("it rests on the claim that {claim}")),
            };
            findings[index].flaws.push(flaw);
        }
    }
}
