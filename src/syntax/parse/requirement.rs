//! Occurrences and durations.

use num_bigint::BigInt;

use super::expression::RESERVED;
use super::lexer::{self, Token};
use super::{Parse, Parser, Vocabulary, whole};
use crate::syntax::Text;
use crate::syntax::ast::{Expr, Form, PointExpr};

/// Parses the alternatives of an occurrence.
pub fn occurrence(text: &Text, vocabulary: &dyn Vocabulary) -> Parse<Vec<PointExpr>> {
    whole(text, vocabulary, |parser| parser.separated("|", Parser::point))
}

/// Parses `D`, `LOW..HIGH` or `LOW..`. A lone duration is both ends.
pub fn window(text: &Text, vocabulary: &dyn Vocabulary) -> Parse<(Expr, Option<Expr>)> {
    whole(text, vocabulary, |parser| {
        let low = parser.expression()?;
        if !parser.eat("..") {
            return Ok((low.clone(), Some(low)));
        }
        Ok((low, (!matches!(parser.next.token, Token::End)).then(|| parser.expression()).transpose()?))
    })
}

/// The milliseconds of a literal with a unit, such as `30s`.
pub fn ticks(word: &str) -> Option<BigInt> {
    let (digits, unit) =
        word.split_at(word.find(|c: char| !c.is_ascii_digit()).filter(|&count| count < 100)?);
    let (_, factor) =
        [("ms", 1), ("s", 1000), ("min", 60_000), ("h", 3_600_000)].into_iter().find(|own| own.0 == unit)?;
    Some(digits.parse::<BigInt>().ok()? * factor)
}

impl Parser<'_> {
    fn point(&mut self) -> Parse<PointExpr> {
        // An attribute may be named `out`.
        let is_before_name = match lexer::lex(&self.text.value, self.next.at.end).token {
            Token::Word(word) => !RESERVED.contains(&word) || !self.vocabulary.declares("out"),
            other => matches!(other, Token::Quoted(_)),
        };
        let is_input = self.sees("in");
        if !(is_input || self.sees("out") && is_before_name) {
            return Ok(PointExpr { message: None, condition: Some(self.expression()?) });
        }
        self.advance();
        let name = self.word("a message")?;
        let arguments = if self.eat("(") { self.list_until(")", Self::expression)? } else { Vec::new() };
        let names = arguments
            .iter()
            .filter_map(|own| if let Form::Name(name) = &own.form { Some(name) } else { None });
        self.bound.extend(names.map(|name| name.text.clone()));
        let condition = self.eat("if").then(|| self.expression()).transpose()?;
        Ok(PointExpr { message: Some((is_input, name, arguments)), condition })
    }
}
