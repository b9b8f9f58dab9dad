//! `--certificate`: from the results of a command to the files that prove them.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use rayon::prelude::*;

use super::folder;
use super::manifest::{Asked, Entry, MANIFEST, Manifest, Question, WITNESS, digest};
use crate::cli::arguments::Certify;
use crate::cli::{Errors, Status, console};
use crate::load::Library;
use crate::model::{Spec, joined};
use crate::syntax::Diagnostic;
use crate::verify::certificate::{Claim, Kind, Rejection, Script, claims_of};
use crate::verify::{Options, Outcome, Proof, Shard, Verdict};

/// The certificate that a command is to write, if any.
pub struct Order(Option<(PathBuf, Question)>);

/// Where the witness of a claim comes from.
enum Evidence<'a> {
    Proof(&'a Proof),
    Text(Result<String, Rejection>),
}

impl Order {
    /// Fails at once if the certificate could not be written where it is wanted.
    pub fn new(
        certify: Certify,
        command: Asked,
        arguments: &[String],
        library: &Library,
        options: &Options,
    ) -> Result<Order, Diagnostic> {
        let Some(target) = certify.certificate else { return Ok(Order(None)) };
        let question = Question {
            command,
            arguments: arguments.to_vec(),
            common_inputs: options.common_inputs,
            lasting: options.lasting,
            ignore_unhandled: library.reading().ignore_unhandled,
            timers: library.reading().timers,
            observe: library.reading().observe,
        };
        Ok(Order(Some((folder::prepare(&target).map_err(|error| cannot_write(&target, error))?, question))))
    }

    /// Whether a certificate is to be written.
    pub fn is_wanted(&self) -> bool {
        self.0.is_some()
    }

    /// Writes the certificate of the outcomes for `specs`, or for one shard of them. Gives `status`, unless a
    /// proof had to be left out.
    pub fn fulfil(
        self,
        specs: &[Arc<Spec>],
        shard: Option<Shard>,
        outcomes: &[Outcome],
        status: Status,
    ) -> Result<Status, Errors> {
        let Some((target, question)) = self.0 else { return Ok(status) };
        // The proofs that were found in time are written even if the time is now up.
        let options = Options {
            common_inputs: question.common_inputs,
            lasting: question.lasting,
            ..Options::default()
        };
        let asked_in = folder::way_back(&target).map_err(|error| cannot_write(&target, error))?;
        let mut manifest = Manifest::new(question, asked_in, specs);
        let claims = claims(&mut manifest, specs, shard.unwrap_or(Shard::ALL), outcomes, &options);
        manifest.not_claimed.extend(shard.map(|shard| format!("all that lies outside shard {shard}")));
        let derive = |(_, (claim, evidence)): &(Vec<usize>, (Claim, Evidence))| {
            let witness = match evidence {
                Evidence::Proof(proof) => claim.witness(&proof.theorem, proof.lasting.as_ref(), &options)?,
                Evidence::Text(text) => text.clone()?,
            };
            Ok((claim.scripts(&witness, &options)?, witness))
        };
        let derived: Vec<Result<(Vec<Script>, String), Rejection>> = claims.par_iter().map(derive).collect();
        let (mut files, mut status) = (Vec::new(), status);
        for ((positions, (claim, _)), derived) in claims.into_iter().zip(derived) {
            let title = claim.title();
            match derived {
                Ok((scripts, witness)) => {
                    let folder = folder_name(manifest.claims.len(), &claim);
                    let (kind, digest) = (claim.kind, digest(&witness));
                    let texts = scripts.into_iter().map(|script| (script.file, script.text));
                    let texts = texts.chain([(WITNESS.into(), witness)]);
                    files.extend(texts.map(|(file, text)| (Path::new(&folder).join(file), text)));
                    manifest.claims.push(Entry {
                        claim: title,
                        kind,
                        specs: positions,
                        folder,
                        witness: digest,
                    });
                }
                Err(cause) => {
                    console::complain(&Diagnostic::error(format!("cannot certify that {title}: {cause}")));
                    manifest.not_claimed.push(format!("not certified: {title}"));
                    status = Status::worst([status, Status::Unknown]);
                }
            }
        }
        files.push((MANIFEST.into(), manifest.text().map_err(|error| cannot_write(&target, error))?));
        folder::write(&target, &files).map_err(|error| cannot_write(&target, error))?;
        Ok(status)
    }
}

/// Each claim once, with the positions of its specs. The other results go into the manifest.
fn claims<'a>(
    manifest: &mut Manifest,
    specs: &[Arc<Spec>],
    shard: Shard,
    outcomes: &'a [Outcome],
    options: &Options,
) -> Vec<(Vec<usize>, (Claim, Evidence<'a>))> {
    let mut claims = IndexMap::new();
    for (index, outcome) in outcomes.iter().enumerate() {
        match &outcome.verdict {
            Verdict::Proved(proof) => {
                let (kind, positions) = match manifest.question.command {
                    Asked::Refines => {
                        // The specs come in pairs, and each pair has one result, or one for each direction.
                        let concrete = if outcomes.len() == specs.len() { index } else { 2 * index };
                        (Kind::Refines, vec![concrete, concrete ^ 1])
                    }
                    _ => (Kind::Checks, Vec::from_iter(shard.positions(specs.len()).nth(index))),
                };
                let claim = Claim { kind, specs: positions.iter().map(|&at| specs[at].clone()).collect() };
                claims.insert(positions, (claim, Evidence::Proof(proof)));
            }
            Verdict::Compatible(found) => {
                for (claim, text) in claims_of(found, options) {
                    let position = |own| specs.iter().position(|spec| Arc::ptr_eq(spec, own));
                    let positions = claim.specs.iter().filter_map(position).collect();
                    claims.entry(positions).or_insert((claim, Evidence::Text(text)));
                }
            }
            other => {
                manifest.not_claimed.push(format!("{}: {}", other.name(), joined(&outcome.subjects, ", ")))
            }
        }
    }
    claims.into_iter().collect()
}

/// A name that is safe on any file system. Its number keeps it apart from the others.
fn folder_name(index: usize, claim: &Claim) -> String {
    let plain = |spec: &Arc<Spec>| spec.machine.name.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    let mut names = joined(claim.specs.iter().map(plain), "+");
    names.truncate(60);
    format!("{:03}-{names}", index + 1)
}

fn cannot_write(target: &Path, cause: impl Display) -> Diagnostic {
    Diagnostic::error(format!("cannot write a certificate to {}: {cause}", target.display()))
}
