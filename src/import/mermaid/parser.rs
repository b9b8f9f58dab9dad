//! The statements of a Mermaid state diagram.

use std::slice::Iter;

use rustc_hash::FxHashSet;

use crate::import::chart::{Builder, Checked, Kind, Line, Markup, NodeId, after, after_word};
use crate::syntax::{Diagnostic, Span};

const ARROW: &str = "-->";
/// Statements that only say how the diagram looks, up to the end of their line.
const APPEARANCE: [&str; 8] = ["direction", "classDef", "class", "style", "click", "scale", "hide", "title"];

/// The chart of these lines, of which there is at least one.
pub fn parse(lines: &[Line], notes: &mut Vec<Diagnostic>) -> Checked<Builder> {
    let (builder, span) = (Builder::new(&lines[0].span), &lines[0].span);
    let mut parser =
        Parser { builder, lines: lines.iter(), span, declared: None, settled: FxHashSet::default(), notes };
    while let Some(line) = parser.lines.next() {
        parser.span = &line.span;
        parser.note_direction(&line.text);
        let mut rest = parser.without_comment(&line.text)?;
        let mut has_text = true;
        loop {
            if has_text
                && rest.strip_prefix(';').is_some_and(|next| next.starts_with(|c: char| !c.is_whitespace()))
            {
                parser.warn("Mermaid takes this `;` for a part of the next name", "put a space after it");
            }
            rest = rest.trim_start_matches(|next: char| next == ';' || next.is_whitespace());
            if rest.is_empty() || rest.starts_with('#') {
                break;
            }
            let statement = rest;
            rest = parser.statement(rest)?;
            has_text = statement[..statement.len() - rest.len()].replace(":::", "").contains(':');
        }
    }
    Ok(parser.builder)
}

struct Parser<'a> {
    builder: Builder,
    lines: Iter<'a, Line>,
    /// The line that is being read.
    span: &'a Span,
    /// The state that the last statement declared, which a `{` opens.
    declared: Option<NodeId>,
    /// The states that are more than the end of an arrow in the state that holds them.
    settled: FxHashSet<NodeId>,
    notes: &'a mut Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    /// The text without a directive at its start, and up to a comment.
    fn without_comment(&mut self, text: &'a str) -> Checked<&'a str> {
        let mut text = text.trim_start();
        while text.starts_with("%%{") {
            text = self.skip_past(text, |text| Some(text.split_once("}%%")?.1), "`}%%`")?.trim_start();
        }
        let (code, comment) = text.split_once("%%").unwrap_or((text, ""));
        if !comment.is_empty() && code.replace(":::", "").contains(':') {
            let message = "all from `%%` on is read as a comment, and not as a part of the text";
            self.warn(message, "give a comment a line of its own");
        }
        Ok(code.trim_end())
    }

    /// Mermaid takes a line with `direction LR` anywhere in it for that setting.
    fn note_direction(&mut self, line: &str) {
        let line = line.to_ascii_lowercase();
        let sets = |rest: &str| ["tb", "bt", "lr", "rl"].iter().any(|way| rest.trim_start().starts_with(way));
        let mut rests = line.split("direction").skip(1).filter(|rest| rest.starts_with(char::is_whitespace));
        if line.contains(ARROW) && !line.starts_with("%%") && rests.any(sets) {
            self.warn("this arrow is read, but Mermaid takes the line for a `direction`", "reword the line");
        }
    }

    fn warn(&mut self, message: &str, help: &str) {
        self.notes.push(Diagnostic::warning(message).at(self.span).with_help(help));
    }

    /// Skips a note, and returns what follows it.
    fn note(&mut self, text: &'a str) -> Checked<&'a str> {
        if text.starts_with('"') {
            return Ok("");
        }
        let noted = ["left of", "right of"].iter().find_map(|side| after(text, side)).unwrap_or(text);
        let rest = split_name(noted.trim_start()).1.trim_start();
        if rest.starts_with(':') {
            return Ok(self.text(rest)?.1);
        }
        let closes = |line: &'a str| {
            let after_end = after(line, "end note").filter(|rest| !rest.starts_with(char::is_alphanumeric));
            after_end.map(Ok).or_else(|| line.to_ascii_lowercase().ends_with("end note").then_some(Err(())))
        };
        let rest = self.skip_past(rest, closes, "`end note`")?.unwrap_or_else(|()| {
            self.warn(
                "the note is taken to end here, but Mermaid reads on",
                "give `end note` a line of its own",
            );
            ""
        });
        self.without_comment(rest)
    }

    /// Reads one statement, and returns the rest of the line.
    fn statement(&mut self, text: &'a str) -> Checked<&'a str> {
        let declared = self.declared.take();
        // A state may have the name of a keyword.
        let keyword = |word| {
            after_word(text, word)
                .filter(|rest| !rest.is_empty() && !rest.starts_with(':') && !rest.starts_with(ARROW))
        };
        let field = |word| after(text, word).map(str::trim_start).filter(|rest| rest.starts_with([':', '{']));
        if let Some(rest) = text.strip_prefix('{') {
            let state = declared.ok_or_else(|| self.error("`{` must follow `state NAME`"))?;
            self.builder.open(state, self.span).map(|()| rest)
        } else if let Some(rest) = text.strip_prefix('}') {
            self.builder.close(self.span).map(|()| rest)
        } else if text.starts_with("--") && !text.starts_with(ARROW) {
            if self.builder.is_at_top() {
                return Err(self.error("`--` divides a state into regions, and no state is open here"));
            }
            self.builder.divide();
            Ok(text.trim_start_matches('-'))
        } else if let Some(rest) = keyword("state") {
            self.declaration(rest)
        } else if let Some(rest) = keyword("note") {
            self.note(rest)
        } else if let Some(rest) = field("accTitle").or(field("accDescr")) {
            match rest {
                ":" => Err(self.error("this needs a text, or Mermaid takes the next line for it")),
                _ if rest.starts_with(':') => Ok(""),
                _ => {
                    let rest = self.skip_past(rest, |text| Some(text.split_once('}')?.1), "`}`")?;
                    self.without_comment(rest)
                }
            }
        } else if let Some(rest) = APPEARANCE.into_iter().find_map(keyword) {
            match rest.split_once(';').filter(|(_, next)| next.contains(ARROW)) {
                Some((_, next)) => {
                    self.warn("this arrow is read, but Mermaid may not draw it", "give it a line of its own");
                    Ok(next)
                }
                None if rest.contains(ARROW) => Err(self.error("an arrow needs a line of its own")),
                None => Ok(""),
            }
        } else {
            self.arrow_or_description(text)
        }
    }

    /// Skips lines up to the one in which `end` finds something, which may be the present one.
    fn skip_past<T>(&mut self, text: &'a str, end: impl Fn(&'a str) -> Option<T>, name: &str) -> Checked<T> {
        let found = end(text).map(|found| (found, self.span));
        let found = found.or_else(|| self.lines.find_map(|line| Some((end(&line.text)?, &line.span))));
        let (found, span) = found.ok_or_else(|| self.error(format!("this is never closed by {name}")))?;
        self.span = span;
        Ok(found)
    }

    /// What follows `state`.
    fn declaration<'t>(&mut self, text: &'t str) -> Checked<&'t str> {
        let (title, text) = match text.strip_prefix('"').and_then(|rest| rest.split_once('"')) {
            Some((title, rest)) => {
                let rest = after_word(rest.trim_start(), "as");
                (title, rest.ok_or_else(|| self.error("expected `as NAME` after the description"))?)
            }
            None => ("", text),
        };
        let (name, mut rest) = self.name(text)?;
        let state = self.state(name, true)?;
        self.builder.entitle(state, &Markup::Mermaid.read(title), self.span);
        let between = |open, close| rest.strip_prefix(open)?.split_once(close);
        if let Some((stereotype, others)) = between("<<", ">>").or(between("[[", "]]")) {
            let unknown = || {
                self.error(format!("unknown kind of state `{stereotype}`"))
                    .suggesting(stereotype, ["choice", "fork", "join"])
            };
            let kind = Kind::of_stereotype(stereotype).ok_or_else(unknown)?;
            self.builder.set_kind(state, kind);
            rest = others.trim_start();
        }
        self.declared = Some(state);
        let (description, rest) = if rest.starts_with('{') { ("", rest) } else { self.text(rest)? };
        self.builder.describe(state, Markup::Mermaid.read(description), self.span);
        Ok(rest)
    }

    fn arrow_or_description<'t>(&mut self, text: &'t str) -> Checked<&'t str> {
        let (source, rest) = self.name(text)?;
        let Some(rest) = rest.strip_prefix(ARROW) else {
            let (description, rest) = self.text(rest)?;
            if source != "[*]" {
                let state = self.end(source, true, true)?;
                self.builder.describe(state, Markup::Mermaid.read(description), self.span);
            }
            return Ok(rest);
        };
        let (target, rest) = self.name(rest.trim_start())?;
        let (label, rest) = self.text(rest)?;
        let ends = [self.end(source, true, true)?, self.end(target, false, source == "[*]")?];
        self.builder.arrow(ends, target, Markup::Mermaid.read(label), self.span)?;
        Ok(rest)
    }

    /// The name that `text` starts with, and what follows it and its `:::class`.
    fn name<'t>(&self, text: &'t str) -> Checked<(&'t str, &'t str)> {
        let (name, rest) = split_name(text);
        if name.is_empty() || name.starts_with('"') || name.starts_with("[*]") && name != "[*]" {
            return Err(self.error("expected the name of a state").with_help(NAMING));
        }
        let rest = rest.trim_start();
        Ok((
            name,
            rest.strip_prefix(":::").map_or(rest, |class| split_name(class.trim_start()).1.trim_start()),
        ))
    }

    /// The text after `:`, if the statement has one, and the next statement.
    fn text<'t>(&self, rest: &'t str) -> Checked<(&'t str, &'t str)> {
        let Some(text) = rest.strip_prefix(':') else {
            if rest.is_empty() || rest.starts_with([';', '}', '#']) {
                return Ok(("", rest));
            }
            let help = if rest.starts_with(['-', '<', '=', '.']) {
                "an arrow is `A --> B : label`, one on a line"
            } else {
                NAMING
            };
            return Err(self
                .error(format!("expected `:` or the end of the line before `{rest}`"))
                .with_help(help));
        };
        // Mermaid ends the text at a `;`. That between two actions is kept, but no arrow is swallowed.
        let ends_entity =
            |at: usize| text[..at].trim_end_matches(char::is_alphanumeric).ends_with(['#', '&']);
        let ends =
            |before: usize| text[..before].rmatch_indices(';').map(|(at, _)| at).find(|&at| !ends_entity(at));
        let first_end = text.match_indices(';').map(|(at, _)| at).find(|&at| !ends_entity(at));
        let next_arrow = first_end.and_then(|end| Some(end + text[end..].find(ARROW)?));
        let last_end = text.strip_suffix(';').map(str::len).filter(|&at| !ends_entity(at));
        Ok(text.split_at(next_arrow.and_then(ends).or(last_end).unwrap_or(text.len())))
    }

    fn end(&mut self, name: &str, is_source: bool, settles: bool) -> Checked<NodeId> {
        match Builder::split_history(name) {
            Some((owner, is_deep)) => {
                let owner = (!owner.is_empty()).then(|| self.builder.state(owner, self.span)).transpose()?;
                Ok(self.builder.history(owner, is_deep, self.span))
            }
            None if name == "[*]" => Ok(self.builder.terminal(is_source, self.span)),
            None => self.state(name, settles),
        }
    }

    /// Mermaid draws a state inside the last state that names it. That is easily overlooked where it is
    /// only the end of an arrow there, or where two states name it.
    fn state(&mut self, name: &str, settles: bool) -> Checked<NodeId> {
        let state = self.builder.state(name, self.span)?;
        let was_inside = self.builder.owner(state).is_some();
        let is_doubtful = match self.builder.is_at_top() {
            true => was_inside && settles && self.settled.insert(state),
            false => {
                self.settled.extend(settles.then_some(state));
                self.builder.move_here(state, self.span)? && (was_inside || !settles)
            }
        };
        if is_doubtful {
            self.settled.insert(state);
            let message = format!(
                "`{name}` is read as a state inside `{}`, as Mermaid draws it",
                self.builder.owner_name(state)
            );
            let help = "a state belongs to the last state that names it, so write an arrow that leaves a state outside it";
            self.warn(&message, help);
        }
        Ok(state)
    }

    fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.span)
    }
}

const NAMING: &str = "a name has no spaces or quotes: declare it with `state \"Any text\" as Name`";

/// A hyphen is part of a name only before a letter or a digit.
fn split_name(text: &str) -> (&str, &str) {
    let ends = |&(at, character): &(usize, char)| match character {
        '-' => !text[at + 1..].starts_with(char::is_alphanumeric),
        '<' | '[' => text[at + 1..].starts_with(character),
        _ => character.is_whitespace() || ":;{}".contains(character),
    };
    text.split_at(text.char_indices().find(ends).map_or(text.len(), |(at, _)| at))
}
