//! The syntax of one line of a PlantUML state diagram.

use crate::import::chart::{Kind, after, after_word};

const DIRECTIONS: [&str; 11] = ["left", "right", "down", "up", "le", "ri", "do", "l", "r", "d", "u"];

/// A state as it is written.
#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    pub is_quoted: bool,
}

/// One end of an arrow.
#[derive(Clone, Copy)]
pub struct End<'a> {
    pub name: Name<'a>,
    pub kind: Option<Kind>,
}

/// A line that says something about the machine.
pub enum Statement<'a> {
    /// `state "title" as name <<kind>> #colour : text`, or with `{` at its end.
    State { name: Name<'a>, title: &'a str, kind: Option<Kind>, text: &'a str, opens: bool },
    /// `name : text`.
    Description(Name<'a>, &'a str),
    /// The source, then the target, whichever way it is written.
    Arrow { ends: [End<'a>; 2], label: &'a str, is_hidden: bool },
    /// `--` or `||`.
    Divider,
    /// `}` or `end state`.
    Close,
}

impl<'a> Statement<'a> {
    /// The statement that is the whole of this line.
    pub fn read(text: &'a str) -> Option<Statement<'a>> {
        if text == "}" || after(text, "end").is_some_and(|rest| rest.trim().eq_ignore_ascii_case("state")) {
            return Some(Statement::Close);
        }
        if text.len() > 1 && ['-', '|'].iter().any(|&mark| text.chars().all(|next| next == mark)) {
            return Some(Statement::Divider);
        }
        let description = || {
            let (name, rest) = name(text)?;
            Some(Statement::Description(name, rest.strip_prefix(':')?))
        };
        arrow(text).or_else(description).or_else(|| state(after_word(text, "state")?))
    }
}

/// The name that `text` starts with, and the rest.
fn name(text: &str) -> Option<(Name<'_>, &str)> {
    let (name, rest) = match text.strip_prefix(['"', '“']) {
        Some(quoted) => {
            quoted.split_once(['"', '”']).map(|(text, rest)| (Name { text, is_quoted: true }, rest))?
        }
        None => {
            let rest = text.trim_start_matches(|next| unicode_ident::is_xid_continue(next) || next == '.');
            let rest = ["[*]", "[H]", "[H*]"].iter().find_map(|marker| after(rest, marker)).unwrap_or(rest);
            (Name { text: &text[..text.len() - rest.len()], is_quoted: false }, rest)
        }
    };
    (!name.text.is_empty()).then_some((name, rest.trim_start()))
}

/// Whether the `:` at this place is part of a colour, as in `#red;line:blue`.
pub fn is_in_colour(text: &str, at: usize) -> bool {
    let word = text[..at].rsplit(char::is_whitespace).next().unwrap_or_default();
    let key = word.rsplit(['#', ';']).next().unwrap_or_default().to_ascii_lowercase();
    let keys = ["line", "back", "text", "header", "shadowing", "line.dashed", "line.dotted", "line.bold"];
    word.contains('#') && keys.contains(&key.as_str()) && text[at + 1..].starts_with(char::is_alphanumeric)
}

/// Passes over stereotypes, links, tags and colours.
fn decorations<'a>(mut text: &'a str, kind: &mut Option<Kind>) -> Option<&'a str> {
    loop {
        text = if let Some(rest) = text.strip_prefix("<<") {
            let (stereotype, rest) = rest.split_once(">>")?;
            *kind = Kind::of_stereotype(stereotype).or(*kind);
            rest
        } else if let Some(rest) = text.strip_prefix("[[") {
            rest.split_once("]]")?.1
        } else if text.starts_with(['#', '$']) {
            let ends = |&(at, next): &(usize, char)| match next {
                ':' => !is_in_colour(text, at),
                '-' => !text[at + 1..].starts_with(char::is_alphanumeric),
                _ => next.is_whitespace() || "{<".contains(next),
            };
            &text[text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)..]
        } else {
            return Some(text);
        }
        .trim_start();
    }
}

fn state(text: &str) -> Option<Statement<'_>> {
    let (first, rest) = name(text)?;
    let (name, title, rest) = match after_word(rest, "as").map(name) {
        None => (first, "", rest),
        Some(Some((second, rest))) if second.is_quoted => (first, second.text, rest),
        Some(second) => second.map(|(second, rest)| (second, first.text, rest))?,
    };
    let mut kind = None;
    let rest = decorations(rest, &mut kind)?;
    let opens = rest == "{" || rest.eq_ignore_ascii_case("begin");
    let is_empty = rest.is_empty() || rest.strip_prefix('{').is_some_and(|rest| rest.trim() == "}");
    let text = if opens || is_empty { "" } else { rest.strip_prefix(':')? };
    Some(Statement::State { name, title, kind, text, opens })
}

fn end(text: &str) -> Option<(End<'_>, &str)> {
    let (name, rest) = name(text)?;
    let mut kind = None;
    let rest = decorations(rest, &mut kind)?;
    Some((End { name, kind }, rest))
}

/// `A -left[#red]-> B : label`, or `B <-- A`.
fn arrow(text: &str) -> Option<Statement<'_>> {
    let (first, rest) = end(text)?;
    let is_reversed = rest.starts_with('<');
    let mut rest = rest.strip_prefix(['<', 'x']).unwrap_or(rest).strip_prefix('-')?.trim_start_matches('-');
    let mut is_hidden = false;
    loop {
        let direction = DIRECTIONS
            .iter()
            .find_map(|word| after(rest, word).filter(|rest| rest.starts_with(['-', '[', '>'])));
        let style = rest.strip_prefix('[').and_then(|rest| rest.split_once(']'));
        let style = style.filter(|(_, rest)| !rest.is_empty() && !rest.starts_with([' ', ':']));
        is_hidden |= style.is_some_and(|(style, _)| style.contains("hidden"));
        let Some(next) = direction.or(style.map(|(_, rest)| rest)) else { break };
        rest = next.trim_start_matches('-');
    }
    if !is_reversed {
        rest = rest.strip_prefix('>')?;
        rest = rest.strip_prefix("o ").filter(|rest| end(rest.trim_start()).is_some()).unwrap_or(rest);
    }
    let (second, rest) = end(rest.trim_start())?;
    let label = if rest.is_empty() { rest } else { rest.strip_prefix(':')? };
    Some(Statement::Arrow {
        ends: if is_reversed { [second, first] } else { [first, second] },
        label,
        is_hidden,
    })
}
