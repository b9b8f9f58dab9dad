//! Escapes, line breaks and formatting in the text of a diagram.

use rustc_hash::FxHashSet;

use super::after;
use super::words::{Phrase, Words};
use crate::syntax::steers;

/// No entity or tag is longer, so that a line full of `<` is read in linear time.
const MAX_MARKUP_BYTES: usize = 120;
/// Tags that only change how text looks.
const FORMATTING: [&str; 19] = [
    "b", "i", "u", "s", "w", "p", "em", "strong", "font", "color", "size", "back", "span", "code", "sub",
    "sup", "small", "center", "div",
];

/// The language whose escapes a text has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Markup {
    Mermaid,
    PlantUml,
    Dot,
}

enum Piece {
    Plain(char),
    Escaped(String),
}

impl Markup {
    /// The text as it is drawn. A line break is `\n`.
    pub fn read(self, text: &str) -> Phrase {
        let text = text.trim();
        let unquoted = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let mut rest = unquoted.filter(|inside| !inside.contains('"')).unwrap_or(text);
        let mut phrase = Phrase::default();
        let (whole, closed) = (rest, closed_tags(rest));
        while let Some(first) = rest.chars().next() {
            let is_text = is_type_argument(&whole[..whole.len() - rest.len()], rest, &closed);
            let markup = self.markup(rest).filter(|_| !is_text);
            let (piece, length) = markup.unwrap_or((Piece::Plain(first), first.len_utf8()));
            match piece {
                Piece::Plain(character) => phrase.push(character),
                Piece::Escaped(text) => text.chars().for_each(|character| phrase.push_escaped(character)),
            }
            rest = &rest[length..];
        }
        phrase
    }

    /// The text that `read` takes for these words.
    pub fn write(self, words: Words) -> String {
        let characters: Vec<(char, bool)> = words.characters().collect();
        // Mermaid takes a line with `direction LR` anywhere in it for a setting.
        let may_be_setting = self == Markup::Mermaid && words.name().to_lowercase().contains("direction ");
        let spell = |(index, &(character, is_escaped)): (usize, &(char, bool))| {
            let next = characters.get(index + 1).map_or(' ', |next| next.0);
            let is_special = match character {
                '<' | '&' => next.is_alphabetic() || "/#<".contains(next),
                ':' => next == ':',
                ' ' => may_be_setting,
                _ => "#\"\\%$~".contains(character) || character != '\n' && steers(character),
            };
            match (self, character) {
                (Markup::Mermaid, ';') => if is_escaped { "#semi;" } else { "#59;" }.into(),
                (Markup::Mermaid, _) if is_escaped || is_special => format!("#{};", character as u32),
                (_, _) if is_escaped || is_special => format!("<U+{:04X}>", character as u32),
                (Markup::Mermaid, '\n') => "<br/>".into(),
                (_, '\n') => "\\n".into(),
                _ => character.to_string(),
            }
        };
        characters.iter().enumerate().map(spell).collect()
    }

    /// The markup that `text` starts with, and its length.
    fn markup(self, text: &str) -> Option<(Piece, usize)> {
        let escaped = |character: u8| Some((Piece::Escaped(char::from(character).into()), 2));
        match (self, text.as_bytes()) {
            // Mermaid ends a label at a bare `;`, so this is how it draws the one between two actions.
            (Markup::Mermaid, [b'#', b'5', b'9', b';', ..]) => Some((Piece::Plain(';'), 4)),
            (Markup::Mermaid, [b'#', ..]) | (_, [b'&', ..]) => entity(text),
            (_, [b'<', ..]) => tag(text),
            (_, [b'\\', b'n', ..]) | (Markup::PlantUml | Markup::Dot, [b'\\', b'l' | b'r', ..]) => {
                Some((Piece::Plain('\n'), 2))
            }
            (Markup::PlantUml, [b'\\', b't', ..]) => Some((Piece::Plain(' '), 2)),
            (Markup::PlantUml | Markup::Dot, [b'\\', b'\\', ..]) => escaped(b'\\'),
            (Markup::PlantUml, [b'~', next, ..]) if b"*\"/_-<#[]".contains(next) => escaped(*next),
            _ => None,
        }
    }
}

/// The formatting tags that the text closes somewhere.
fn closed_tags(text: &str) -> FxHashSet<&'static str> {
    let ends = |rest: &str, name| after(rest, name).is_some_and(|rest| rest.trim_start().starts_with('>'));
    text.split("</").skip(1).filter_map(|rest| FORMATTING.into_iter().find(|name| ends(rest, name))).collect()
}

/// Whether `rest` starts with the like of `<Code>` in `send<Code>`: a tag that is never closed, and that
/// hangs on a name or has nothing to format.
fn is_type_argument(before: &str, rest: &str, closed: &FxHashSet<&str>) -> bool {
    let Some(inside) = rest.strip_prefix('<') else { return false };
    let mut unclosed = FORMATTING.into_iter().filter(|name| !closed.contains(name));
    unclosed.find_map(|name| after(inside, name)?.strip_prefix('>')).is_some_and(|following| {
        let is_on_name = before.ends_with(char::is_alphanumeric)
            && !["\\n", "\\l", "\\r"].iter().any(|line_break| before.ends_with(line_break));
        is_on_name || following.is_empty()
    })
}

/// What is between the first byte and the next `end`.
fn up_to(text: &str, end: u8) -> Option<&str> {
    text.get(1..text.bytes().take(MAX_MARKUP_BYTES).position(|byte| byte == end)?)
}

/// A character by its number. A control character would spoil every output, so it stays as it is written.
fn numbered(digits: &str, radix: u32) -> Option<String> {
    let character = char::from_u32(u32::from_str_radix(digits, radix).ok()?)?;
    (!character.is_control()).then(|| character.into())
}

/// `#59;`, `#ast;`, `&#59;`, `&#x3b;` or `&ast;`.
fn entity(text: &str) -> Option<(Piece, usize)> {
    let body = up_to(text, b';')?;
    let name = body.strip_prefix('#').unwrap_or(body);
    name.bytes().all(|byte| byte.is_ascii_alphanumeric()).then_some(())?;
    let named = || {
        let written = format!("&{name};");
        let decoded = html_escape::decode_html_entities(&written);
        (decoded != written && !decoded.contains(char::is_control)).then(|| decoded.into_owned())
    };
    let decoded = numbered(name, 10).or_else(|| numbered(after(body, "#x")?, 16)).or_else(named)?;
    Some((Piece::Escaped(decoded), body.len() + 2))
}

/// `<br/>`, `<U+003B>`, or formatting such as `<b>` and `<color:red>`.
fn tag(text: &str) -> Option<(Piece, usize)> {
    let body = up_to(text, b'>')?;
    let inside = body.trim_matches('/').trim_end();
    let (name, settings) = inside.split_at(inside.find([' ', ':']).unwrap_or(inside.len()));
    let name = name.to_ascii_lowercase();
    // In `a<b && c>d` there is no tag.
    let is_tag = settings.is_empty() || settings.starts_with(':') || is_attribute(settings.trim_start());
    let piece = match name.strip_prefix("u+") {
        Some(digits) => Piece::Escaped(numbered(digits, 16)?),
        None if is_tag && name == "br" => Piece::Plain('\n'),
        None if is_tag && FORMATTING.contains(&name.as_str()) => Piece::Escaped(String::new()),
        None => return None,
    };
    Some((piece, body.len() + 2))
}

fn is_attribute(text: &str) -> bool {
    ["style=", "class=", "color=", "size=", "face="].iter().any(|key| after(text, key).is_some())
}
