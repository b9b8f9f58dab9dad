//! From the lines of a diagram to its statements: comments, `!` directives and included files.
//!
//! Macros and conditions are not evaluated. They may set styles, and a statement that depends on one
//! is an error.

use rustc_hash::FxHashSet;

use super::appearance::Appearance;
use super::statement::Statement;
use super::{Includes, diagrams};
use crate::import::chart::{Checked, Line, Markup};
use crate::syntax::Diagnostic;

/// The files that one diagram may include.
const MAX_INCLUDES: usize = 64;

/// The lines that say what the machine does.
pub fn statements(lines: Vec<Line>, includes: Includes, notes: &mut Vec<Diagnostic>) -> Checked<Vec<Line>> {
    let (appearance, macros, included, statements) = Default::default();
    let mut reader = Reader { includes, notes, appearance, macros, included, conditions: 0, statements };
    reader.read(lines)?;
    reader.appearance.finish().map(|()| reader.statements)
}

struct Reader<'a> {
    includes: Includes<'a>,
    notes: &'a mut Vec<Diagnostic>,
    appearance: Appearance,
    macros: FxHashSet<String>,
    included: Vec<String>,
    /// The `!if`s and loops that are open.
    conditions: usize,
    statements: Vec<Line>,
}

impl Reader<'_> {
    fn read(&mut self, lines: Vec<Line>) -> Checked<()> {
        let mut lines = without_comments(lines)?.into_iter();
        while let Some(line) = lines.next() {
            if line.text.starts_with('!') && !self.appearance.is_in_block() {
                self.directive(&line, &mut lines)?;
            } else if !self.appearance.skips(&line) {
                self.check_is_literal(&line)?;
                self.statements.push(line);
            }
        }
        Ok(())
    }

    fn directive(&mut self, line: &Line, lines: &mut impl Iterator<Item = Line>) -> Checked<()> {
        let mut words =
            words(&line.text).filter(|word| !matches!(*word, "unquoted" | "final" | "global" | "local"));
        let (keyword, name) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
        match keyword {
            "pragma" | "theme" | "log" | "assert" | "undef" | "else" | "elseif" | "startsub" | "endsub"
            | "option" => {}
            "if" | "ifdef" | "ifndef" | "while" | "foreach" => self.conditions += 1,
            "endif" | "endwhile" | "endfor" => self.conditions = self.conditions.saturating_sub(1),
            "include" | "include_once" | "include_many" | "includeurl" => self.include(line)?,
            "define" => drop(self.macros.insert(name.to_owned())),
            "procedure" | "function" | "definelong" => {
                self.macros.insert(name.to_owned());
                let ends = |line: Line| line.text.replace(' ', "") == format!("!end{keyword}");
                if !line.text.contains("!return") && !lines.any(ends) {
                    return Err(
                        Diagnostic::error(format!("this is never closed by `!end{keyword}`")).at(&line.span)
                    );
                }
            }
            _ if line.text.contains('=') => drop(self.macros.insert(keyword.to_owned())),
            _ => {
                return Err(
                    Diagnostic::error(format!("the directive `!{keyword}` is not supported")).at(&line.span)
                );
            }
        }
        Ok(())
    }

    fn include(&mut self, line: &Line) -> Checked<()> {
        let name =
            line.text.split_once(char::is_whitespace).map_or("", |(_, name)| name.trim().trim_matches('"'));
        if name.contains('!') {
            return Err(Diagnostic::error("a part of a file cannot be included").at(&line.span));
        }
        let Some(source) = (self.includes)(&line.span.source, name) else {
            let warning =
                Diagnostic::warning(format!("`{name}` is not a file here, and is taken to hold only styles"));
            self.notes.push(warning.at(&line.span));
            return Ok(());
        };
        let source = source.map_err(|error| error.at(&line.span))?;
        if self.included.contains(&source.path) && !line.text.starts_with("!include_many") {
            return Ok(());
        }
        self.included.push(source.path.clone());
        if self.included.len() > MAX_INCLUDES {
            let message = format!("too many included files: the limit is {MAX_INCLUDES}");
            return Err(Diagnostic::error(message).at(&line.span));
        }
        diagrams(&source).into_iter().next().map_or(Ok(()), |(_, lines)| self.read(lines))
    }

    fn check_is_literal(&self, line: &Line) -> Checked<()> {
        let error = |message: String| {
            let help = "write it out, or check the output of `plantuml -preproc`";
            Err(Diagnostic::error(message).at(&line.span).with_help(help))
        };
        if self.conditions > 0 {
            return error(
                "this line depends on a condition or a loop, and those are not evaluated".to_owned(),
            );
        }
        let meaningful = match Statement::read(&line.text) {
            Some(Statement::State { name, text, .. }) => format!("{} {text}", name.text),
            Some(Statement::Arrow { ends: [from, to], label, .. }) => {
                format!("{} {} {label}", from.name.text, to.name.text)
            }
            _ => line.text.clone(),
        };
        let drawn = Markup::PlantUml.read(&meaningful).words().name();
        match words(&drawn).find(|word| self.macros.contains(*word)) {
            Some(name) => error(format!("`{name}` is a macro or a variable, and those are not expanded")),
            None => Ok(()),
        }
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|next: char| !next.is_alphanumeric() && !"_$".contains(next)).filter(|word| !word.is_empty())
}

/// Drops comments, and joins a line that ends with a backslash to the next.
///
/// As in PlantUML, `/' ... '/` is a comment only at the start or the end of a line, so `put('/')` is text.
fn without_comments(lines: Vec<Line>) -> Checked<Vec<Line>> {
    let mut kept: Vec<Line> = Vec::new();
    let mut comment = None;
    for line in lines {
        let mut rest = line.text.as_str();
        if comment.is_none() && rest.starts_with('\'') {
            continue;
        }
        loop {
            if comment.is_some() {
                let end = rest.split_once("'/");
                comment.take_if(|_| end.is_some());
                rest = end.map_or("", |(_, rest)| rest);
            }
            let Some(inside) = rest.trim_start().strip_prefix("/'") else { break };
            (comment, rest) = (Some(line.span.clone()), inside);
        }
        let at_end = rest.trim_end().strip_suffix("'/").and_then(|rest| rest.rsplit_once("/'"));
        let text = at_end.map_or(rest, |(before, _)| before);
        match kept.last_mut().filter(|last| last.text.ends_with('\\') && !last.text.ends_with("\\\\")) {
            Some(last) => {
                last.text.pop();
                last.text.push_str(text.trim());
                last.span.range.end = line.span.range.end;
            }
            None if text.trim().is_empty() => {}
            None => kept.push(Line { text: text.trim().to_owned(), span: line.span }),
        }
    }
    comment.map_or(Ok(kept), |span| Err(Diagnostic::error("this comment is never closed by `'/`").at(&span)))
}
