//! `hone report` on files of results: with the specs if they are at hand, and else from the JSON alone.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fingerprint;
use super::gather::{Gathered, Whole, gather};
use crate::answer::Budget;
use crate::cli::report::HtmlReport;
use crate::cli::session::Session;
use crate::cli::{Errors, Status, console};
use crate::load::{Library, Reading};
use crate::model::{Name, Spec, joined};
use crate::render::html;
use crate::render::html::recorded::Recorded;
use crate::render::json::read::Record;
use crate::render::json::{Asked, Joinable};
use crate::syntax::{Diagnostic, Source, Span};
use crate::verify::{self, Options, Pairs, Verdict};

/// Writes the page about the results in `files`. `paths` are the specs, if the user names them.
pub fn join(
    files: &[String],
    paths: &[String],
    report: &HtmlReport,
    reading: Reading,
    options: &Options,
) -> Result<Status, Errors> {
    let gathered = gather(files)?;
    let Some(Whole { file, asked, .. }) = gathered.pairs.as_ref().or(gathered.checks.as_ref()) else {
        return Err(Diagnostic::error("there are no results to join").into());
    };
    let options = &adopted(asked, file, reading, options)?;
    let reading =
        Reading { ignore_unhandled: asked.ignore_unhandled, observe: asked.observe, timers: asked.timers };
    let mut session = Session::new(Library::new().with_reading(reading));
    let specs =
        if paths.is_empty() { specs_at_hand(asked, &mut session)? } else { Some(session.specs(paths)?) };
    report.check_output(&session.library)?;
    let Some(specs) = specs else { return Ok(alone(&gathered, asked, report)?) };
    refuse_stale(asked, file, &specs, &session.library)?;

    report.insure(options);
    let sources = session.library.sources();
    let earlier = |whole: &Whole| {
        let place = places(&whole.asked, &sources);
        whole.results.iter().map(|record| record.earlier(&place)).collect()
    };
    let (pairs, caveat) = match &gathered.pairs {
        Some(whole) => (Pairs::Earlier(earlier(whole)), None),
        None if paths.is_empty() => (
            Pairs::Left,
            Some("The features were not compared: the JSON is of `hone check` only.".to_owned()),
        ),
        None => (Pairs::Asked, None),
    };
    let survey = verify::resume(&specs, gathered.checks.as_ref().map(earlier), pairs, options)?;
    Ok(report.publish(survey, if paths.is_empty() { &asked.paths } else { paths }, caveat.as_slice())?)
}

/// The options of the recorded command, which those of the command line must not contradict.
fn adopted(asked: &Asked, file: &str, reading: Reading, own: &Options) -> Result<Options, Diagnostic> {
    let common_inputs =
        if asked.command == Joinable::Check { own.common_inputs } else { asked.common_inputs };
    let contradictions = [
        (own.engine.is_some() && own.engine != asked.engine, "--engine"),
        (![Budget::default().depth, asked.depth].contains(&own.budget.depth), "--depth"),
        (own.common_inputs && !common_inputs, "--common-inputs"),
        (own.lasting && !asked.lasting, "--lasting"),
        (reading.ignore_unhandled && !asked.ignore_unhandled, "--ignore-unhandled"),
        (reading.timers && !asked.timers, "--timers"),
        (reading.observe != Reading::default().observe && reading.observe != asked.observe, "--observe"),
    ];
    if let Some((_, option)) = contradictions.into_iter().find(|(contradicts, _)| *contradicts) {
        let error = Diagnostic::error(format!("{file} was not written with this {option}"));
        return Err(error.with_help("leave it out: the report takes its options from the JSON"));
    }
    let mut options = Options { engine: asked.engine, common_inputs, lasting: asked.lasting, ..own.clone() };
    options.budget.depth = asked.depth;
    Ok(options)
}

/// The specs at the recorded paths, unless there is no sign of them here.
fn specs_at_hand(asked: &Asked, session: &mut Session) -> Result<Option<Vec<Arc<Spec>>>, Errors> {
    let is_stdin = |path: &String| path == "-" || path.starts_with("-#");
    if asked.paths.iter().any(is_stdin) {
        Ok(None)
    } else if asked.sources.iter().any(|source| Path::new(&source.file).is_file()) {
        session.specs(&asked.paths).map(Some)
    } else if asked.paths.iter().all(|path| Path::new(path).is_dir()) {
        // The files may have new names, or the folder may be one such as `.` that holds only the JSON.
        Ok(session.library.specs(&asked.paths).ok())
    } else {
        Ok(None)
    }
}

fn refuse_stale(asked: &Asked, file: &str, specs: &[Arc<Spec>], library: &Library) -> Result<(), Diagnostic> {
    let stale = |message| Err(Diagnostic::error(message).with_help("run all the shards again"));
    let version = env!("CARGO_PKG_VERSION");
    if asked.version != version {
        return stale(format!("{file} is from hone {}, and this is hone {version}", asked.version));
    }
    let sources = fingerprint::sources(library);
    if fingerprint::of(specs, &sources) == asked.digest {
        return Ok(());
    }
    let known: FxHashSet<&String> = asked.sources.iter().map(|source| &source.sha256).collect();
    stale(match sources.iter().find(|source| !known.contains(&source.sha256)) {
        Some(source) => format!("{file} is not about these specs: {} is new or has changed", source.file),
        None => {
            format!("{file} is not about these specs, but about what `{}` held", joined(&asked.paths, " "))
        }
    })
}

/// Finds a recorded file and line among the `sources`, which are the recorded ones under any paths.
fn places<'a>(asked: &'a Asked, sources: &[Arc<Source>]) -> impl Fn(&str, usize) -> Span + use<'a> {
    let files: FxHashMap<&str, Arc<Source>> =
        asked.sources.iter().map(|source| &*source.file).zip(sources.iter().cloned()).collect();
    move |file, line| {
        let unknown = || Source::new(file, String::new());
        Span::of_line(files.get(file).cloned().unwrap_or_else(unknown), line)
    }
}

fn alone(gathered: &Gathered, asked: &Asked, report: &HtmlReport) -> Result<Status, Diagnostic> {
    let place = places(asked, &[]);
    let [checks, comparisons] = [&gathered.checks, &gathered.pairs].map(|whole| {
        let records =
            whole.iter().flat_map(|whole| whole.results.iter().chain(whole.larger.iter().flatten()));
        records.map(|record| (record, record.earlier(&place))).collect::<Vec<Recorded>>()
    });
    let mut caveats = vec![
        "The specs are not at hand, so this page is from the JSON alone and may be out of date.".to_owned(),
    ];
    let is_sharded = gathered.pairs.as_ref().is_some_and(|whole| whole.larger.is_none());
    caveats.extend(is_sharded.then(|| "Sets of three or more features were not compared.".to_owned()));
    let fitting =
        comparisons.iter().filter(|(_, found)| matches!(found.outcome.verdict, Verdict::Compatible(_)));
    let is_open = is_sharded && has_triangle(&Vec::from_iter(fitting.map(|(record, _)| *record)));
    let warning = Diagnostic::warning(joined(&caveats, " "));
    console::complain(&warning.with_help("to have the full page, name the specs beside the JSON"));
    let verdicts = checks.iter().chain(&comparisons).map(|(_, earlier)| &earlier.outcome.verdict);
    report.deliver(&html::recorded::page(&checks, &comparisons, &asked.paths, &caveats))?;
    Ok(Status::worst([report.sum_up(verdicts)].into_iter().chain(is_open.then_some(Status::Unknown))))
}

/// Whether some three features fit in pairs, which leaves open whether they fit together.
fn has_triangle(fitting: &[&Record]) -> bool {
    let pairs = || fitting.iter().filter_map(|record| record.subjects.first().zip(record.subjects.last()));
    let mut partners = FxHashMap::<&Name, FxHashSet<&Name>>::default();
    for (one, other) in pairs().flat_map(|(a, b)| [(a, b), (b, a)]) {
        partners.entry(one).or_default().insert(other);
    }
    fitting.len() > 2 && pairs().any(|(a, b)| !partners[a].is_disjoint(&partners[b]))
}
