//! The text inside a state: entry and exit actions, internal transitions, or plain description.

use super::label::{Label, Parts, actions};
use super::words::Words;
use super::{Checked, warning};
use crate::syntax::{Diagnostic, Span};

/// What a state does without being left.
pub enum Activity {
    Entry(Vec<String>),
    /// It starts once the entry actions are done.
    Do(Vec<String>),
    Exit(Vec<String>),
    Internal(Label),
}

#[derive(Clone, Copy)]
enum Keyword {
    Entry,
    Do,
    Exit,
    Internal,
}

/// The activities in a description. A line that starts none belongs to the line before it.
pub fn read(text: Words, span: &Span, notes: &mut Vec<Diagnostic>) -> Checked<Vec<Activity>> {
    let outline = text.outline();
    let mut starts = vec![0];
    let mut at = 0;
    for line in outline.split_inclusive('\n') {
        let words = text.part(at..at + line.len());
        if at > 0 && (keyword(words).is_some() || is_transition(Parts::of(words))) {
            starts.push(at);
        }
        at += line.len();
    }
    starts.push(at);
    let read = |ends: &[usize]| activity(text.part(ends[0]..ends[1]), span, notes).transpose();
    starts.windows(2).filter_map(read).collect()
}

fn activity(words: Words, span: &Span, notes: &mut Vec<Diagnostic>) -> Checked<Option<Activity>> {
    let parts = Parts::of(words);
    Ok(Some(match keyword(words) {
        Some((Keyword::Entry, rest)) => Activity::Entry(actions(rest, span, notes)),
        Some((Keyword::Exit, rest)) => Activity::Exit(actions(rest, span, notes)),
        Some((Keyword::Do, rest)) => Activity::Do(actions(rest, span, notes)),
        Some((Keyword::Internal, rest)) if !Parts::of(rest).event.is_empty() => {
            Activity::Internal(Parts::of(rest).label(span, notes)?)
        }
        None if is_transition(parts) => {
            if keyword_named(parts.event.mask).is_some() {
                return Err(
                    Diagnostic::error(format!("`{}` cannot have a guard", parts.event.name())).at(span)
                );
            }
            Activity::Internal(parts.label(span, notes)?)
        }
        found => {
            if found.is_some() || parts.actions.is_some() && !words.mask.contains("://") {
                let message = format!("`{}` is read as a description, which does nothing", words.name());
                notes.push(warning(message, span, "an internal transition is `event / action`"));
            }
            return Ok(None);
        }
    }))
}

/// `Waiting for I/O` is prose, and so is an address.
fn is_transition(parts: Parts) -> bool {
    let is_prose = parts.is_tight && parts.whole.mask.contains(' ') || parts.whole.outline().contains("://");
    parts.actions.is_some() && !parts.event.is_empty() && !is_prose
}

/// The keyword before the first `/` or `:`, and what follows that.
fn keyword(words: Words) -> Option<(Keyword, Words)> {
    let at = words.mask.find(['/', ':'])?;
    let rest = words.from(at + 1);
    Some((keyword_named(&words.mask[..at])?, rest.from(usize::from(rest.mask.starts_with('/')))))
}

fn keyword_named(text: &str) -> Option<Keyword> {
    let word = text.trim().trim_matches('*').to_ascii_lowercase();
    Some(match word.strip_prefix("on").map_or(&*word, |rest| rest.trim_start_matches([' ', '_', '-'])) {
        "entry" | "enter" | "entering" => Keyword::Entry,
        "exit" | "exiting" => Keyword::Exit,
        "do" => Keyword::Do,
        "internal" => Keyword::Internal,
        _ => return None,
    })
}
