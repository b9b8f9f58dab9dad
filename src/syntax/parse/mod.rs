//! The small languages inside YAML values: expressions, types and messages.

mod expression;
mod lexer;
mod message;
mod requirement;
mod types;

use super::ast::{Expr, Head, MessageExpr, Shape, Signature, TypeDefinition, TypeExpr, Word};
use super::limits::{MAX_EXPRESSION_BYTES, MAX_NESTING};
use super::{Diagnostic, Text};

pub use lexer::between;
use lexer::{Lexeme, Token};
pub use requirement::{occurrence, ticks, window};

type Parse<T> = Result<T, Diagnostic>;

/// The names in scope. They decide whether `a-b` is one name, and whether `at` is the built-in.
pub trait Vocabulary {
    /// Whether an expression may use this name.
    fn declares(&self, name: &str) -> bool;

    /// Whether `abstract.name` means something.
    fn abstract_declares(&self, _name: &str) -> bool {
        false
    }
}

impl<F: Fn(&str) -> bool> Vocabulary for F {
    fn declares(&self, name: &str) -> bool {
        self(name)
    }
}

/// Parses an expression.
pub fn expression(text: &Text, vocabulary: &dyn Vocabulary) -> Parse<Expr> {
    whole(text, vocabulary, Parser::expression)
}

/// Parses a type.
pub fn type_expression(text: &Text) -> Parse<TypeExpr> {
    whole(text, &anything, Parser::type_expression)
}

/// Parses the value of an entry of `types`.
pub fn type_definition(text: &Text) -> Parse<TypeDefinition> {
    whole(text, &anything, Parser::type_definition)
}

/// Parses the value of an entry of `functions` or `open`.
pub fn signature(text: &Text) -> Parse<Signature> {
    whole(text, &anything, Parser::signature)
}

/// Parses the key of an entry of `define`.
pub fn head(text: &Text) -> Parse<Head> {
    whole(text, &anything, Parser::head)
}

/// Parses `A | B(Int)`.
pub fn message_declarations(text: &Text) -> Parse<Vec<Shape>> {
    whole(text, &anything, |parser| parser.separated("|", |parser| parser.shape("a message")))
}

/// Parses the alternatives of `on`.
pub fn on(text: &Text) -> Parse<Vec<MessageExpr>> {
    whole(text, &anything, |parser| parser.separated("|", Parser::message))
}

/// Parses the messages of `emit`.
pub fn emit(text: &Text, vocabulary: &dyn Vocabulary) -> Parse<Vec<MessageExpr>> {
    whole(text, vocabulary, |parser| parser.separated(",", Parser::output))
}

fn anything(_name: &str) -> bool {
    true
}

fn whole<'a, T>(
    text: &'a Text,
    vocabulary: &'a dyn Vocabulary,
    rule: impl FnOnce(&mut Parser<'a>) -> Parse<T>,
) -> Parse<T> {
    if text.value.len() > MAX_EXPRESSION_BYTES {
        return Err(
            text.error(format!("this value is longer than the limit of {} MiB", MAX_EXPRESSION_BYTES >> 20))
        );
    }
    let next = lexer::lex(&text.value, 0);
    let mut parser = Parser { text, vocabulary, next, end: 0, bound: Vec::new(), depth: 0 };
    let parsed = rule(&mut parser)?;
    match parser.next.token {
        Token::End => Ok(parsed),
        _ => Err(parser.unexpected("nothing more")),
    }
}

struct Parser<'a> {
    text: &'a Text,
    vocabulary: &'a dyn Vocabulary,
    next: Lexeme<'a>,
    /// Where the last token that was taken ends.
    end: usize,
    /// The variables of the quantifiers around this place.
    bound: Vec<String>,
    depth: usize,
}

impl Parser<'_> {
    fn resume_at(&mut self, position: usize) {
        self.end = position;
        self.next = lexer::lex(&self.text.value, position);
    }

    fn advance(&mut self) {
        self.resume_at(self.next.at.end);
    }

    /// Whether this symbol or bare word is next.
    fn sees(&self, wanted: &str) -> bool {
        self.next.spelling() == Some(wanted)
    }

    fn eat(&mut self, wanted: &str) -> bool {
        let seen = self.sees(wanted);
        if seen {
            self.advance();
        }
        seen
    }

    fn expect(&mut self, wanted: &str) -> Parse<()> {
        if self.eat(wanted) { Ok(()) } else { Err(self.unexpected(&format!("`{wanted}`"))) }
    }

    /// Any word, since words are reserved only in expressions.
    fn word(&mut self, what: &str) -> Parse<Word> {
        let text = match &self.next.token {
            Token::Word(word) => (*word).to_owned(),
            Token::Quoted(name) => name.clone(),
            _ => return Err(self.unexpected(what)),
        };
        let word = Word { text, at: self.next.at.clone() };
        self.advance();
        Ok(word)
    }

    fn separated<T>(&mut self, separator: &str, item: impl Fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items between commas, and then `close`.
    fn list_until<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let items = if self.sees(close) { Vec::new() } else { self.separated(",", item)? };
        self.expect(close)?;
        Ok(items)
    }

    fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.depth >= MAX_NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let parsed = rule(self);
        self.depth -= 1;
        parsed
    }

    fn too_deep(&self) -> Diagnostic {
        self.text.error_in(&self.next.at, format!("this is nested past the limit of {MAX_NESTING} levels"))
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let written = &self.text.value[self.next.at.clone()];
        let error = |message: String| self.text.error_in(&self.next.at, message);
        let found = || error(format!("expected {expected}, found `{written}`"));
        match self.next.token {
            Token::End => error(format!("expected {expected}, but the value ends here")),
            Token::Stray('`') => error("this backtick is never closed".into()),
            Token::Stray('“' | '”' | '„' | '‘' | '‚') => {
                error(format!("`{written}` is a curly quote"))
                    .with_help("use straight quotes around the whole value")
            }
            Token::Stray('–' | '—' | '‑' | '‐') => {
                error(format!("`{written}` is a typographic dash")).with_help("write `-`")
            }
            Token::Stray('&') => found().with_help("write `and` or `&&`"),
            Token::Stray('/') => {
                found().with_help("division is `div`, and a name with `/` goes between backticks")
            }
            Token::Stray('%') => found().with_help("the remainder is `mod`"),
            Token::Stray(other) => {
                error(format!("unexpected character `{other}` (U+{:04X})", u32::from(other)))
                    .with_help("a name that holds it goes between backticks")
            }
            Token::Symbol("'") => found().with_help("only the name of an attribute takes a prime"),
            Token::Symbol("|") => {
                found().with_help("`|` separates inputs and constructors; in a formula write `or`")
            }
            Token::Symbol("->") => {
                found().with_help("`->` belongs in a signature; in a formula write `implies`")
            }
            Token::Word("else") => {
                found().with_help("`else` follows `if` and `then`, or is the whole of a `pre`")
            }
            _ => found(),
        }
    }
}
