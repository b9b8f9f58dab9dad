//! The verdicts on all pairs of features, at a glance.

use indexmap::IndexSet;

use super::outcome::style;
use super::page::{FAINT, Line, Page};
use crate::model::Name;
use crate::verify::{Outcome, Verdict};

/// A matrix of more features would not fit on a screen.
const MOST_FEATURES: usize = 40;

fn pairs(outcomes: &[Outcome]) -> impl Iterator<Item = &Outcome> {
    outcomes.iter().filter(|outcome| outcome.subjects.len() == 2)
}

/// The features that were compared in pairs.
pub fn features(outcomes: &[Outcome]) -> IndexSet<&Name> {
    pairs(outcomes).flat_map(|outcome| &outcome.subjects).collect()
}

/// Adds the matrix, unless it is too wide.
pub fn matrix(page: &mut Page, outcomes: &[Outcome]) {
    let features = features(outcomes);
    if features.len() > MOST_FEATURES {
        return;
    }
    page.gap();
    let mut cells = vec![vec![None; features.len()]; features.len()];
    for outcome in pairs(outcomes) {
        if let [Some(a), Some(b)] = [0, 1].map(|side| features.get_index_of(&outcome.subjects[side])) {
            (cells[a][b], cells[b][a]) = (Some(&outcome.verdict), Some(&outcome.verdict));
        }
    }
    let width = features.iter().map(|name| name.chars().count()).max().unwrap_or(0);
    let numbers: String = (1..=features.len()).map(|number| format!("{number:>3}")).collect();
    page.line(0, Line::from(" ".repeat(width + 4)).and(FAINT, numbers));
    for (index, (name, row)) in features.iter().zip(&cells).enumerate() {
        let padding = " ".repeat(width + 1 - name.chars().count());
        let start = Line::styled(FAINT, format!("{:>2} ", index + 1)).plain(&***name).plain(padding);
        let cell = |line: Line, verdict: &Option<&Verdict>| match verdict {
            Some(verdict) => line.plain("  ").and(style(verdict), symbol(verdict)),
            None => line.and(FAINT, "  ."),
        };
        page.line(0, row.iter().fold(start, cell));
    }
    page.gap();
    page.line(
        0,
        Line::styled(FAINT, "+ compatible   X conflict   ! interaction   ? unknown   . not compared"),
    );
}

fn symbol(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Proved(_) | Verdict::Compatible(_) => "+",
        _ if verdict.is_interaction() => "!",
        Verdict::Refuted(_) | Verdict::Conflict(_) | Verdict::Interaction(_) => "X",
        Verdict::Unknown(_) => "?",
    }
}
