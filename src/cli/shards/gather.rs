//! From files of JSON to the results of whole commands, with every shard there once.

use std::fs;
use std::io::Read;
use std::path::Path;

use indexmap::IndexMap;
use serde::de::IgnoredAny;

use crate::model::joined;
use crate::render::json::read::{Record, Recording};
use crate::render::json::{Asked, Joinable};
use crate::syntax::{Diagnostic, decode};
use crate::trace::JSON_FORMAT;
use crate::verify::Shard;

const ORIGIN: &str = "`hone report` joins what `hone check --json` and `hone conflicts --json` print";
/// The most missing shards that an error names.
const SHOWN: usize = 8;

/// The results of one command, from all its shards.
pub struct Whole {
    /// The first of its files, and what that says of the command.
    pub file: String,
    pub asked: Asked,
    /// One for each spec or pair, in their usual order.
    pub results: Vec<Record>,
    /// Those on sets of three or more, unless the command was a shard.
    pub larger: Option<Vec<Record>>,
}

/// The results of `check`, of `conflicts` or of both, on the same specs.
pub struct Gathered {
    pub checks: Option<Whole>,
    pub pairs: Option<Whole>,
}

/// Whether an argument is meant as a file of results. A spec, too, may be written as JSON.
pub fn holds_results(argument: &str) -> bool {
    let path = Path::new(argument);
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
        let text = path.is_file().then(|| text_of(argument).ok()).flatten().unwrap_or_default();
        let keys: IndexMap<String, IgnoredAny> = serde_json::from_str(&text).unwrap_or_default();
        return !path.is_dir() && !keys.contains_key("machine") && !keys.contains_key("feature");
    }
    let mut start = String::new();
    path.is_file()
        && fs::File::open(path).and_then(|file| file.take(24).read_to_string(&mut start)).is_ok()
        && String::from_iter(start.split_whitespace()).starts_with("{\"format\":")
}

/// Reads the files, and refuses them unless they make up whole commands on the same specs.
pub fn gather(files: &[String]) -> Result<Gathered, Diagnostic> {
    let parts = files.iter().map(|file| Ok((file, read(file)?))).collect::<Result<Vec<_>, Diagnostic>>()?;
    let (checks, pairs): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|(_, part)| part.asked.command == Joinable::Check);
    if let Some((one, other)) = checks.first().zip(pairs.first()) {
        agree(one, other)?;
    }
    Ok(Gathered { checks: whole(checks)?, pairs: whole(pairs)? })
}

fn text_of(file: &str) -> Result<String, Diagnostic> {
    let bytes = fs::read(file).map_err(|error| Diagnostic::error(format!("cannot read {file}: {error}")))?;
    // Some shells write UTF-16.
    String::from_utf8(bytes)
        .map(|text| text.trim_start_matches('\u{feff}').to_owned())
        .or_else(|error| Ok(decode(file, error.as_bytes(), &mut Vec::new())?.text.clone()))
}

fn read(file: &str) -> Result<Recording, Diagnostic> {
    #[derive(serde::Deserialize)]
    struct Head {
        format: u64,
        asked: Option<IgnoredAny>,
    }
    let fail = |cause: String| Diagnostic::error(format!("cannot read {file}: {cause}")).with_help(ORIGIN);
    let text = text_of(file)?;
    if text.trim().is_empty() {
        return Err(fail("it is empty, so its command may have failed".into()));
    }
    match serde_json::from_str(&text).map_err(|error| fail(error.to_string()))? {
        Head { format: JSON_FORMAT, asked: Some(_) } => {}
        Head { format: JSON_FORMAT, .. } => return Err(fail("it does not say what was asked".into())),
        Head { format, .. } => {
            return Err(fail(format!("its format is {format}, and this hone reads {JSON_FORMAT}")));
        }
    }
    let recording: Recording = serde_json::from_str(&text).map_err(|error| fail(error.to_string()))?;
    let Asked { command, shard, questions, .. } = recording.asked;
    if !recording
        .results
        .iter()
        .all(|record| record.suits(command) && (shard.is_none() || !is_larger(record)))
    {
        return Err(fail(format!("it has a result that `hone {}` does not give", command.name())));
    }
    let found = recording.results.iter().filter(|record| !is_larger(record)).count();
    match shard.unwrap_or(Shard::ALL).positions(questions).len() {
        due if due == found => Ok(recording),
        due => Err(fail(format!("it should answer {due} of the questions, and answers {found}"))),
    }
}

fn is_larger(record: &Record) -> bool {
    record.subjects.len() > 2
}

type Part<'a> = (&'a String, Recording);

fn shard_of((_, part): &Part) -> Shard {
    part.asked.shard.unwrap_or(Shard::ALL)
}

fn agree(one: &Part, other: &Part) -> Result<(), Diagnostic> {
    let (a, b) = (&one.1.asked, &other.1.asked);
    let is_same_command = a.command == b.command;
    let differences = [
        (a.version != b.version, "the version of hone"),
        (a.digest != b.digest || is_same_command && a.questions != b.questions, "their specs"),
        (a.engine != b.engine, "--engine"),
        (a.depth != b.depth, "--depth"),
        (a.ignore_unhandled != b.ignore_unhandled, "--ignore-unhandled"),
        (a.timers != b.timers, "--timers"),
        (a.observe != b.observe, "--observe"),
        (a.lasting != b.lasting, "--lasting"),
        (is_same_command && a.common_inputs != b.common_inputs, "--common-inputs"),
        (is_same_command && shard_of(one).count() != shard_of(other).count(), "the number of shards"),
    ];
    differences.into_iter().find(|(differs, _)| *differs).map_or(Ok(()), |(_, what)| {
        let (one, other) = (one.0, other.0);
        Err(Diagnostic::error(format!("{one} and {other} are of different runs: they differ in {what}")))
    })
}

/// The parts of one command together, if there are any.
fn whole(mut parts: Vec<Part>) -> Result<Option<Whole>, Diagnostic> {
    parts.sort_by_key(|part| shard_of(part).number());
    let Some(first) = parts.first() else { return Ok(None) };
    parts.iter().try_for_each(|part| agree(first, part))?;
    let (file, asked, count) = (first.0.clone(), first.1.asked.clone(), shard_of(first).count());
    let command = asked.command.name();
    if let Some([one, other]) = parts.windows(2).find(|pair| shard_of(&pair[0]) == shard_of(&pair[1])) {
        let (shard, one, other) = (shard_of(one), one.0, other.0);
        let message = format!("shard {shard} of `hone {command}` is given twice: in {one} and in {other}");
        return Err(Diagnostic::error(message));
    }
    if parts.len() < count {
        let is_missing =
            |number: &usize| parts.binary_search_by_key(number, |p| shard_of(p).number()).is_err();
        let missing = (1..=count).filter(is_missing).take(SHOWN).map(|number| format!("{number}/{count}"));
        let missing = joined(missing.chain((count - parts.len() > SHOWN).then(|| "...".into())), ", ");
        return Err(Diagnostic::error(format!("a shard of `hone {command}` is missing: {missing}")));
    }
    let mut hands: Vec<_> = parts.into_iter().map(|(_, part)| part.results.into_iter()).collect();
    let in_turn = (0..count).cycle().map_while(|hand| hands[hand].next());
    let (larger, results) = in_turn.partition(is_larger);
    Ok(Some(Whole { file, results, larger: asked.shard.is_none().then_some(larger), asked }))
}
