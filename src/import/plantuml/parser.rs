//! Builds a chart from PlantUML's statements.

use rustc_hash::FxHashSet;

use super::statement::{End, Name, Statement};
use crate::import::chart::{Builder, Checked, Line, Markup, NodeId, after_word};
use crate::syntax::{Diagnostic, Span};

/// The parts of one dotted name.
const MAX_PARTS: usize = 64;

/// Adds the statements to an empty chart.
pub fn parse(builder: Builder, lines: &[Line]) -> Checked<Builder> {
    let mut parser = Parser { builder, declared: FxHashSet::default(), dots_nest: true };
    for line in lines {
        let setting = after_word(&line.text, "set");
        let separator =
            setting.and_then(|rest| after_word(rest, "separator").or(after_word(rest, "namespaceSeparator")));
        match (Statement::read(&line.text), separator) {
            (Some(statement), _) => parser.statement(statement, &line.span)?,
            (None, Some(separator)) => parser.dots_nest = separator == ".",
            (None, None) => {
                let help = "expected `A --> B : label`, `A : text` or `state A`, where a name has only letters, digits and `_`";
                return Err(Diagnostic::error("this is no statement of a state diagram")
                    .at(&line.span)
                    .with_help(help));
            }
        }
    }
    Ok(parser.builder)
}

struct Parser {
    builder: Builder,
    /// A state lies where its first `state` line is, or else where it is first named.
    declared: FxHashSet<NodeId>,
    /// Whether `A.B` is the state `B` in `A`.
    dots_nest: bool,
}

impl Parser {
    fn statement(&mut self, statement: Statement, span: &Span) -> Checked<()> {
        match statement {
            Statement::State { name, title, kind, text, opens } => {
                let state = self.state(name, span)?;
                if self.declared.insert(state) {
                    self.builder.move_here(state, span)?;
                } else if !self.builder.is_at_top()
                    && !self.builder.is_here(state)
                    && !name.text.contains('.')
                {
                    let error =
                        Diagnostic::error(format!("`{}` is already declared in another place", name.text));
                    return Err(error
                        .at(span)
                        .with_help("give each its own name, as in `state \"Idle\" as Idle2`"));
                }
                kind.into_iter().for_each(|kind| self.builder.set_kind(state, kind));
                self.builder.entitle(state, &Markup::PlantUml.read(title), span);
                self.builder.describe(state, Markup::PlantUml.read(text), span);
                if opens {
                    self.builder.open(state, span)?;
                }
            }
            Statement::Description(name, text) => {
                let state = self.end(End { name, kind: None }, true, span)?;
                self.builder.describe(state, Markup::PlantUml.read(text), span);
            }
            Statement::Arrow { ends: [from, to], label, is_hidden } => {
                let ends = [self.end(from, true, span)?, self.end(to, false, span)?];
                if !is_hidden {
                    self.builder.arrow(ends, to.name.text, Markup::PlantUml.read(label), span)?;
                }
            }
            Statement::Divider => self.builder.divide(),
            Statement::Close => self.builder.close(span)?,
        }
        Ok(())
    }

    fn end(&mut self, End { name, kind }: End, is_source: bool, span: &Span) -> Checked<NodeId> {
        match Builder::split_history(name.text).filter(|_| !name.is_quoted) {
            Some((text, is_deep)) => {
                let owner =
                    (!text.is_empty()).then(|| self.state(Name { text, ..name }, span)).transpose()?;
                Ok(self.builder.history(owner, is_deep, span))
            }
            None if name.text == "[*]" && !name.is_quoted => Ok(self.builder.terminal(is_source, span)),
            None => {
                let state = self.state(name, span)?;
                kind.into_iter().for_each(|kind| self.builder.set_kind(state, kind));
                Ok(state)
            }
        }
    }

    fn state(&mut self, name: Name, span: &Span) -> Checked<NodeId> {
        let text = name.text;
        if name.is_quoted
            || !self.dots_nest
            || text.split('.').any(str::is_empty)
            || text.split('.').count() > MAX_PARTS
        {
            return self.builder.nearest_state(text, span);
        }
        let mut parts = text.split('.');
        let mut state = self.builder.nearest_state(parts.next().unwrap_or(text), span)?;
        for part in parts {
            state = self.builder.state_in(state, part, span)?;
            self.declared.insert(state);
        }
        Ok(state)
    }
}
