//! Results for people to read.

mod gaps;
pub mod guards;
mod inputs;
mod log;
mod matrix;
mod outcome;
pub mod page;
pub mod run;
#[cfg(test)]
mod tests;

pub use self::gaps::gaps;
pub use self::inputs::specified_input;
pub use self::log::judgements;
pub use self::outcome::{assigned, compatibility, doubt, requirements, sentence};
use self::page::{Line, Page, UNSURE, counted};
use crate::verify::{Outcome, Verdict};

/// What the results answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Check,
    Refines,
    Conflicts,
}

/// All results of one command, and a summary in one line.
pub fn results(outcomes: &[Outcome], question: Question, colour: bool) -> String {
    let mut page = Page::new(colour);
    let has_many = question == Question::Conflicts && matrix::features(outcomes).len() > 2;
    for outcome in outcomes {
        let is_routine =
            has_many && outcome.subjects.len() == 2 && matches!(outcome.verdict, Verdict::Compatible(_));
        if !is_routine {
            outcome::outcome(&mut page, outcome, question);
        } else if !outcome.warnings.is_empty() || !outcome.notes.is_empty() {
            outcome::heading(&mut page, outcome, question);
            outcome::remarks(&mut page, outcome);
        }
    }
    // It comes last, where a terminal still shows it after many conflicts.
    if has_many {
        matrix::matrix(&mut page, outcomes);
    }
    page.gap();
    page.line(0, summary(outcomes));
    page.finish()
}

/// One result as plain text.
pub fn explanation(outcome: &Outcome, question: Question) -> String {
    let mut page = Page::new(false);
    outcome::outcome(&mut page, outcome, question);
    page.finish()
}

/// Such as `refuted (loop): forwarding`.
pub fn title(outcome: &Outcome, question: Question) -> String {
    let mut page = Page::new(false);
    page.line(0, outcome::title(outcome, question));
    page.finish().trim_end().to_owned()
}

/// Each kind of verdict that occurs, with its count in words, such as `3 proved` or `2 conflicts`.
pub fn tally<'a>(outcomes: impl Iterator<Item = &'a Outcome> + Clone) -> Vec<(&'a Verdict, String)> {
    let count = |name| {
        let mut these = outcomes.clone().map(|outcome| &outcome.verdict).filter(|own| own.name() == name);
        let (first, count) = (these.next()?, 1 + these.count());
        let is_noun = matches!(name, "conflict" | "interaction");
        Some((first, if is_noun { counted(count, name) } else { format!("{count} {name}") }))
    };
    ["proved", "compatible", "refuted", "conflict", "interaction", "unknown"]
        .into_iter()
        .filter_map(count)
        .collect()
}

fn summary(outcomes: &[Outcome]) -> Line {
    let counts = tally(outcomes.iter()).into_iter();
    let mut parts = Vec::from_iter(counts.map(|(verdict, text)| (outcome::style(verdict), text)));
    let warnings = outcomes.iter().map(|outcome| outcome.warnings.len()).sum();
    parts.extend((warnings > 0).then(|| (UNSURE, counted(warnings, "warning"))));
    let lines = parts.into_iter().fold(None, |line: Option<Line>, (style, text)| {
        Some(line.map_or_else(Line::default, |line| line.plain(", ")).and(style, text))
    });
    lines.unwrap_or_else(|| {
        "nothing to compare: it takes two specs, of which neither refines the other".into()
    })
}
