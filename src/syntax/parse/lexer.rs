//! Tokens, read one at a time so that the parser can cut a hyphenated word short.

use std::ops::Range;

/// Spellings with what they stand for. One that starts another comes after it.
const SYMBOLS: &[(&str, &str)] = &[
    ("(", "("),
    (")", ")"),
    (",", ","),
    ("<=>", "iff"),
    ("=>", "implies"),
    ("||", "or"),
    ("&&", "and"),
    ("==", "="),
    ("!=", "!="),
    ("<=", "<="),
    (">=", ">="),
    (":=", ":="),
    ("->", "->"),
    ("++", "++"),
    ("..", ".."),
    ("!", "not"),
    ("=", "="),
    ("<", "<"),
    (">", ">"),
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("[", "["),
    ("]", "]"),
    (".", "."),
    ("|", "|"),
    ("?", "?"),
    ("'", "'"),
    ("⇔", "iff"),
    ("⇒", "implies"),
    ("∨", "or"),
    ("∧", "and"),
    ("¬", "not"),
    ("∀", "forall"),
    ("∃", "exists"),
    ("∈", "in"),
    ("≠", "!="),
    ("≤", "<="),
    ("≥", ">="),
    ("→", "->"),
    ("−", "-"),
    ("’", "'"),
    ("′", "'"),
];

/// The smallest piece of syntax.
#[derive(Clone, Debug)]
pub enum Token<'a> {
    /// A name, a reserved word or a number.
    Word(&'a str),
    /// What was between backticks.
    Quoted(String),
    /// An operator or a bracket, in its usual spelling.
    Symbol(&'static str),
    /// A character that starts no token.
    Stray(char),
    End,
}

/// A token with its place.
#[derive(Clone, Debug)]
pub struct Lexeme<'a> {
    pub token: Token<'a>,
    pub at: Range<usize>,
}

impl<'a> Lexeme<'a> {
    /// The text of a symbol or a bare word.
    pub fn spelling(&self) -> Option<&'a str> {
        match self.token {
            Token::Word(text) | Token::Symbol(text) => Some(text),
            _ => None,
        }
    }
}

/// The first token of `text` at or after `position`.
pub fn lex(text: &str, position: usize) -> Lexeme<'_> {
    let rest = text[position..].trim_start();
    let start = text.len() - rest.len();
    let (token, length) = match rest.chars().next() {
        None => (Token::End, 0),
        Some('`') => between('`', rest).map_or((Token::Stray('`'), 1), |(name, n)| (Token::Quoted(name), n)),
        Some(first) if first.is_alphanumeric() || first == '_' => {
            let word = &rest[..word_length(rest)];
            (Token::Word(word), word.len())
        }
        Some(first) => match SYMBOLS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
            Some((spelling, meaning)) => (Token::Symbol(meaning), spelling.len()),
            None => (Token::Stray(first), first.len_utf8()),
        },
    };
    Lexeme { token, at: start..start + length }
}

fn word_length(text: &str) -> usize {
    let continues = |&(index, c): &(usize, char)| match c {
        '-' => text[index + 1..].starts_with(char::is_alphabetic),
        _ => c.is_alphanumeric() || unicode_ident::is_xid_continue(c),
    };
    text.char_indices().find(|place| !continues(place)).map_or(text.len(), |(index, _)| index)
}

/// The name between the `quote`s that start `text`, and the length with them. Two in a row are one.
pub fn between(quote: char, text: &str) -> Option<(String, usize)> {
    let mut name = String::new();
    let mut rest = text.strip_prefix(quote)?;
    loop {
        let (piece, after) = rest.split_once(quote)?;
        name.push_str(piece);
        let Some(more) = after.strip_prefix(quote) else {
            return Some((name, text.len() - after.len()));
        };
        name.push(quote);
        rest = more;
    }
}

/// Whether a word is a number.
pub fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}
