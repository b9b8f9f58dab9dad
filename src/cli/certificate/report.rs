//! What `recheck` prints, and how it ends.

use super::manifest::{Manifest, this_version};
use crate::cli::Status;
use crate::model::joined;
use crate::verify::certificate::{Kind, Rejection};

/// The most flaws that are shown of one claim.
const SHOWN: usize = 5;
const WORDS: [(Status, &str); 3] =
    [(Status::Holds, "confirmed"), (Status::Fails, "refused"), (Status::Unknown, "unknown")];

/// What came of one claim.
pub struct Finding {
    pub flaws: Vec<Rejection>,
    /// How it was checked.
    pub methods: Vec<String>,
}

impl Finding {
    /// It holds only if nothing is wrong and nothing is open.
    pub fn status(&self) -> Status {
        match self.flaws.iter().any(|flaw| !matches!(flaw, Rejection::Unknown(_))) {
            true => Status::Fails,
            false if self.flaws.is_empty() => Status::Holds,
            false => Status::Unknown,
        }
    }
}

/// A certificate with no claim confirms nothing.
pub fn status(findings: &[Finding]) -> Status {
    if findings.is_empty() { Status::Unknown } else { Status::worst(findings.iter().map(Finding::status)) }
}

/// A line for each claim with its flaws below it, and a count.
pub fn text(manifest: &Manifest, findings: &[Finding]) -> String {
    let mut lines = Vec::new();
    for (entry, finding) in manifest.claims.iter().zip(findings) {
        let word = WORDS.iter().find(|(status, _)| *status == finding.status()).map_or("", |(_, word)| word);
        let is_limited =
            manifest.question.common_inputs && matches!(entry.kind, Kind::Refines | Kind::Compatible);
        let limit = if is_limited { ", on the inputs that all declare" } else { "" };
        let limit = format!(
            "{limit}{}",
            if manifest.question.lasting && entry.kind != Kind::WellFormed {
                ", for lasting promises"
            } else {
                ""
            }
        );
        let how = match &finding.methods[..] {
            _ if !finding.flaws.is_empty() => String::new(),
            [] => " (every obligation simplifies to true)".into(),
            methods => format!(" ({})", joined(methods, ", ")),
        };
        lines.push(format!("{word:<9}  {}{limit}{how}", entry.claim));
        let mut flaws: Vec<&Rejection> = finding.flaws.iter().collect();
        flaws.sort_by_key(|flaw| matches!(flaw, Rejection::Unknown(_)));
        lines.extend(flaws.iter().take(SHOWN).map(|why| format!("    {why}")));
        lines.extend((flaws.len() > SHOWN).then(|| format!("    and {} more", flaws.len() - SHOWN)));
    }
    lines.extend(manifest.not_claimed.iter().map(|result| format!("no claim   {result}")));
    let counts = WORDS.map(|(status, word)| (findings.iter().filter(|f| f.status() == status).count(), word));
    let counts = counts.into_iter().chain([(manifest.not_claimed.len(), "with no claim")]);
    let counts = counts.filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count} {word}"));
    lines.push(String::new());
    if manifest.written_by != this_version() {
        lines.push(format!(
            "It was written by {}, so its .smt2 files were set aside and derived anew.",
            manifest.written_by
        ));
    }
    lines.push(if findings.is_empty() {
        "The certificate holds no proof.".into()
    } else {
        joined(counts, ", ")
    });
    // Names are the user's text, and must not steer the terminal or start a line of their own.
    lines.iter().map(|line| crate::syntax::escaped(line) + "\n").collect()
}
