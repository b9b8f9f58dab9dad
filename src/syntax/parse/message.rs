//! The messages of `on` and `emit`.

use super::lexer::between;
use super::{Parse, Parser};
use crate::syntax::ast::MessageExpr;

impl Parser<'_> {
    /// `_`, or a name with any arguments.
    pub(super) fn message(&mut self) -> Parse<MessageExpr> {
        if self.eat("_") {
            return Ok(MessageExpr::Any { matching: Vec::new(), except: Vec::new() });
        }
        let name = self.word("a message")?;
        let arguments = if self.eat("(") { self.list_until(")", Self::expression)? } else { Vec::new() };
        Ok(MessageExpr::Named(name, arguments))
    }

    /// A message, where `_` may be limited by patterns.
    pub(super) fn output(&mut self) -> Parse<MessageExpr> {
        let mut message = self.message()?;
        if let MessageExpr::Any { matching, except } = &mut message {
            for (keyword, patterns) in [("matching", matching), ("except", except)] {
                if self.eat(keyword) {
                    *patterns = self.separated("|", Self::pattern)?;
                }
            }
        }
        if self.sees("|") {
            let help = "write one transition for each, or `_ matching A | B`";
            return Err(self.text.error_in(&self.next.at, "`emit` has no alternatives").with_help(help));
        }
        Ok(message)
    }

    /// Any characters up to a space, `|` or `,`. Backticks protect those too.
    fn pattern(&mut self) -> Parse<String> {
        let value = self.text.value.as_str();
        let mut position = self.next.at.start;
        let mut pattern = String::new();
        while let Some(next) = value[position..].chars().next() {
            let (piece, length) = match next {
                '`' | '(' => between('`', &value[position..]).ok_or_else(|| {
                    let message = "a pattern has no arguments, and its backticks come in pairs";
                    self.text.error_in(&(position..position + 1), message)
                })?,
                _ if next.is_whitespace() || next == '|' || next == ',' => break,
                _ => (next.to_string(), next.len_utf8()),
            };
            pattern.push_str(&piece);
            position += length;
        }
        if position == self.next.at.start {
            return Err(self.unexpected("a pattern such as `Alert*`"));
        }
        self.resume_at(position);
        Ok(pattern)
    }
}
