//! The file that says what a certificate claims, and of which specs.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::folder;
use crate::model::{Spec, with_ancestors};
use crate::syntax::Diagnostic;
use crate::syntax::drawing::Observe;
use crate::verify::certificate::Kind;

pub const MANIFEST: &str = "manifest.json";
pub const WITNESS: &str = "witness.json";
const FORMAT: &str = "hone certificate 1";
/// It goes up when the same witness gives other scripts than in the last release.
const OBLIGATIONS: u32 = 2;

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    format: String,
    pub written_by: String,
    pub question: Question,
    /// The way from the certificate to the folder in which the question was asked.
    pub asked_in: String,
    /// The digest of each file that the specs and their ancestors come from.
    pub sources: BTreeMap<String, String>,
    pub claims: Vec<Entry>,
    /// The other results, such as `refuted: b`, of which it claims nothing.
    pub not_claimed: Vec<String>,
    /// The digest of all the rest, as compact JSON with an empty seal.
    seal: String,
}

/// What the command line said.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Question {
    pub command: Asked,
    pub arguments: Vec<String>,
    pub common_inputs: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lasting: bool,
    pub ignore_unhandled: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub timers: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub observe: Option<Observe>,
}

/// The commands that write certificates.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Asked {
    Check,
    Refines,
    Conflicts,
}

/// One claim.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub claim: String,
    pub kind: Kind,
    /// Positions among the specs that the arguments name.
    pub specs: Vec<usize>,
    pub folder: String,
    /// The digest of its witness file.
    pub witness: String,
}

impl Manifest {
    /// A manifest with no claims yet.
    pub fn new(question: Question, asked_in: String, specs: &[Arc<Spec>]) -> Manifest {
        Manifest {
            format: FORMAT.into(),
            written_by: this_version(),
            question,
            asked_in,
            sources: sources(specs),
            claims: Vec::new(),
            not_claimed: Vec::new(),
            seal: String::new(),
        }
    }

    /// The manifest of the certificate in a folder.
    pub fn read(certificate: &Path) -> Result<Manifest, Diagnostic> {
        let path = certificate.join(MANIFEST);
        let fail = |cause: String| Diagnostic::error(format!("cannot read {}: {cause}", path.display()));
        let text = folder::read(&path).map_err(|error| {
            fail(error.to_string()).with_help("a certificate is the folder that `--certificate DIR` writes")
        })?;
        let json: serde_json::Value = serde_json::from_str(&text).map_err(|error| fail(error.to_string()))?;
        if json["format"] != FORMAT {
            return Err(fail(format!("its format is {}, and this hone reads \"{FORMAT}\"", json["format"])));
        }
        serde_json::from_str(&text).map_err(|error| fail(error.to_string()))
    }

    /// The text of the file, sealed.
    pub fn text(self) -> serde_json::Result<String> {
        Ok(serde_json::to_string_pretty(&Manifest { seal: self.due_seal()?, ..self })? + "\n")
    }

    /// Whether it is as it was written. This shows an edit or damage, and no proof rests on it.
    pub fn is_intact(&self) -> bool {
        self.due_seal().is_ok_and(|seal| seal == self.seal)
    }

    fn due_seal(&self) -> serde_json::Result<String> {
        Ok(digest(&serde_json::to_string(&Manifest { seal: String::new(), ..self.clone() })?))
    }
}

/// The versions on which the text of an obligation depends.
pub fn this_version() -> String {
    let z3 = crate::smt::z3_version().trim_start_matches("Z3 ");
    format!("hone {} (obligations {OBLIGATIONS}, Z3 {z3})", env!("CARGO_PKG_VERSION"))
}

/// SHA-256, in hexadecimal.
pub fn digest(text: &str) -> String {
    format!("{:x}", Sha256::digest(text))
}

/// The digest of the decoded text of each file that the specs and their ancestors come from.
pub fn sources(specs: &[Arc<Spec>]) -> BTreeMap<String, String> {
    let mut found = BTreeMap::new();
    for spec in with_ancestors(specs) {
        for span in spec.machine.transitions.iter().map(|t| &t.span).chain([&spec.machine.span]) {
            if !found.contains_key(span.file()) {
                found.insert(span.file().to_owned(), digest(&span.source.text));
            }
        }
    }
    found
}
