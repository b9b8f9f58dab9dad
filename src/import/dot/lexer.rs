//! The tokens of DOT. A token is a place in the text, so reading one copies nothing.

use std::borrow::Cow;
use std::ops::Range;

/// What is wrong, and with which bytes. It is boxed to keep results small.
pub type Rejection = Box<(String, Range<usize>)>;

const KEYWORDS: [Kind; 6] =
    [Kind::Strict, Kind::Graph, Kind::Digraph, Kind::Subgraph, Kind::Node, Kind::Edge];

/// For each byte, whether it is ASCII and may be part of a name.
const IS_IN_NAME: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Kind {
    /// A name or a numeral.
    Word,
    /// One string with no backslash.
    Quoted,
    /// A string with a backslash, or several with `+` between them.
    Escaped,
    Html,
    Strict,
    Graph,
    Digraph,
    Subgraph,
    Node,
    Edge,
    Arrow,
    Line,
    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,
    Semicolon,
    Comma,
    Equals,
    Colon,
    End,
}

/// A stretch of the text. The limit on the size of a file keeps offsets within 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}

/// Reads tokens one at a time.
pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
}

/// A flaw in these bytes.
#[cold]
pub fn flaw(message: impl Into<String>, range: Range<usize>) -> Rejection {
    Box::new((message.into(), range))
}

impl Kind {
    /// Whether it can name a node or be a value.
    pub fn is_id(self) -> bool {
        matches!(self, Kind::Word | Kind::Quoted | Kind::Escaped | Kind::Html)
    }

    /// How a keyword or a symbol is written.
    pub fn spelling(self) -> &'static str {
        match self {
            Kind::Word | Kind::Quoted | Kind::Escaped | Kind::Html | Kind::End => "",
            Kind::Strict => "strict",
            Kind::Graph => "graph",
            Kind::Digraph => "digraph",
            Kind::Subgraph => "subgraph",
            Kind::Node => "node",
            Kind::Edge => "edge",
            Kind::Arrow => "->",
            Kind::Line => "--",
            Kind::OpenBrace => "{",
            Kind::CloseBrace => "}",
            Kind::OpenBracket => "[",
            Kind::CloseBracket => "]",
            Kind::Semicolon => ";",
            Kind::Comma => ",",
            Kind::Equals => "=",
            Kind::Colon => ":",
        }
    }
}

impl Token {
    /// Its bytes.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// What an id in `text` stands for.
    #[inline]
    pub fn value(self, text: &str) -> Cow<'_, str> {
        let (start, end) = (self.start as usize, self.end as usize);
        match self.kind {
            Kind::Quoted | Kind::Html => text[start + 1..end - 1].into(),
            Kind::Escaped => joined(&text[start..end]).into(),
            _ => text[start..end].into(),
        }
    }
}

/// `"a" + "b"` is one string. Undoes `\"` and the backslash that joins two lines: other escapes belong to labels.
fn joined(strings: &str) -> String {
    let mut value = String::new();
    let read = Lexer::new(strings).strings(|body| {
        let mut characters = body.chars();
        while let Some(character) = characters.next() {
            match (character == '\\').then(|| characters.next()).flatten() {
                Some('\n') => {}
                Some('"') => value.push('"'),
                escaped => value.extend([character].into_iter().chain(escaped)),
            }
        }
    });
    debug_assert!(read.is_ok(), "these strings were read before");
    value
}

fn is_letter(character: char) -> bool {
    character.is_ascii_alphabetic()
        || character == '_'
        || !(character.is_ascii() || character.is_whitespace())
}

impl<'a> Lexer<'a> {
    /// A lexer at the start of `text`.
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0 }
    }

    /// The next token.
    #[inline(always)]
    pub fn token(&mut self) -> Result<Token, Rejection> {
        let previous_end = self.at as u32;
        let Some(first) = self.skip_blanks()? else {
            return Ok(Token { kind: Kind::End, start: previous_end, end: previous_end });
        };
        let start = self.at as u32;
        let kind = match first {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => self.name(),
            b'"' => self.strings(|_| {})?,
            b'<' => self.html()?,
            b'-' if self.byte(1) == Some(b'>') => self.symbol(Kind::Arrow),
            b'-' if self.byte(1) == Some(b'-') => self.symbol(Kind::Line),
            b'{' => self.symbol(Kind::OpenBrace),
            b'}' => self.symbol(Kind::CloseBrace),
            b'[' => self.symbol(Kind::OpenBracket),
            b']' => self.symbol(Kind::CloseBracket),
            b';' => self.symbol(Kind::Semicolon),
            b',' => self.symbol(Kind::Comma),
            b'=' => self.symbol(Kind::Equals),
            b':' => self.symbol(Kind::Colon),
            _ => self.other_word()?,
        };
        Ok(Token { kind, start, end: self.at as u32 })
    }

    #[inline(always)]
    fn byte(&self, ahead: usize) -> Option<u8> {
        self.text.as_bytes().get(self.at + ahead).copied()
    }

    /// The number of bytes from here on that belong.
    #[inline(always)]
    fn span(&self, belongs: impl Fn(u8) -> bool) -> usize {
        let rest = self.text.as_bytes().get(self.at..).unwrap_or_default();
        rest.iter().position(|&byte| !belongs(byte)).unwrap_or(rest.len())
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline(always)]
    fn symbol(&mut self, kind: Kind) -> Kind {
        self.at += kind.spelling().len();
        kind
    }

    /// Goes to the next token, and gives its first byte.
    #[inline(always)]
    fn skip_blanks(&mut self) -> Result<Option<u8>, Rejection> {
        loop {
            match self.byte(0) {
                Some(b' ' | b'\n' | b'\t') => self.at += 1,
                Some(..b' ' | b'/' | b'#' | 128..) => return self.skip_comments(),
                first => return Ok(first),
            }
        }
    }

    #[inline(never)]
    fn skip_comments(&mut self) -> Result<Option<u8>, Rejection> {
        loop {
            let rest = self.rest().trim_start();
            self.at = self.text.len() - rest.len();
            if rest.starts_with("//") || rest.starts_with('#') {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let unclosed = || flaw("this comment is never closed", self.at..self.at + 2);
                self.at += comment.find("*/").ok_or_else(unclosed)? + 4;
            } else {
                return Ok(self.byte(0));
            }
        }
    }

    #[inline(always)]
    fn name(&mut self) -> Kind {
        let start = self.at;
        self.at += self.span(|byte| IS_IN_NAME[usize::from(byte)]);
        if self.byte(0).is_some_and(|byte| !byte.is_ascii()) {
            let rest = self.rest();
            self.at += rest.find(|c| !is_letter(c) && !c.is_ascii_digit()).unwrap_or(rest.len());
        }
        let word = &self.text.as_bytes()[start..self.at];
        // Most names are told from every keyword by their last letter.
        if !matches!(word.last().map(u8::to_ascii_lowercase), Some(b't' | b'h' | b'e')) {
            return Kind::Word;
        }
        let is_meant = |keyword: &Kind| keyword.spelling().as_bytes().eq_ignore_ascii_case(word);
        KEYWORDS.into_iter().find(is_meant).unwrap_or(Kind::Word)
    }

    /// A numeral, or a name that does not start with ASCII.
    #[inline(never)]
    fn other_word(&mut self) -> Result<Kind, Rejection> {
        let (start, first) = (self.at, self.rest().chars().next().unwrap_or_default());
        let here = start..start + first.len_utf8();
        if matches!(first, '“' | '”' | '„' | '‘' | '’' | '\'') {
            return Err(flaw(format!("DOT takes straight double quotes, and not `{first}`"), here));
        }
        if is_letter(first) {
            return Ok(self.name());
        }
        self.at += usize::from(first == '-');
        self.at += self.span(|byte| byte.is_ascii_digit() || byte == b'.');
        if !self.text.as_bytes()[start..self.at].iter().any(u8::is_ascii_digit) {
            let first = first.escape_debug();
            return Err(flaw(
                format!("unexpected `{first}`: a name or label that holds it needs quotes"),
                here,
            ));
        }
        if self.rest().starts_with(is_letter) {
            return Err(flaw("a name that starts with a digit needs quotes", here));
        }
        Ok(Kind::Word)
    }

    /// Reads a string and those that `+` joins to it, and shows what is between the quotes of each.
    #[inline(always)]
    fn strings(&mut self, mut show: impl FnMut(&'a str)) -> Result<Kind, Rejection> {
        let mut kind = Kind::Quoted;
        loop {
            let opening = self.at;
            self.at += 1;
            loop {
                self.at += self.span(|byte| byte != b'"' && byte != b'\\');
                match self.byte(0) {
                    Some(b'"') => break,
                    Some(_) => (kind, self.at) = (Kind::Escaped, self.at + 2),
                    None => return Err(flaw("this quote is never closed", opening..opening + 1)),
                }
            }
            show(self.text.get(opening + 1..self.at).unwrap_or_default());
            self.at += 1;
            let end = self.at;
            if self.skip_blanks()? != Some(b'+') {
                self.at = end;
                return Ok(kind);
            }
            let plus = self.at..self.at + 1;
            (kind, self.at) = (Kind::Escaped, self.at + 1);
            if self.skip_blanks()? != Some(b'"') {
                return Err(flaw("expected a quoted string after `+`", plus));
            }
        }
    }

    fn html(&mut self) -> Result<Kind, Rejection> {
        let mut depth = 0usize;
        for (index, byte) in self.rest().bytes().enumerate() {
            match byte {
                b'<' => depth += 1,
                b'>' if depth == 1 => {
                    self.at += index + 1;
                    return Ok(Kind::Html);
                }
                b'>' => depth -= 1,
                _ => {}
            }
        }
        Err(flaw("this `<` is never closed", self.at..self.at + 1))
    }
}
