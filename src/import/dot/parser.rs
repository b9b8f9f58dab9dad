//! The grammar of DOT, to mentions of nodes and labelled edges.
//!
//! They are handed on in batches. A tight loop over a batch looks names up several times faster than the
//! parser could, since the processor then waits for many of them at once.

use std::borrow::Cow;
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::lexer::{Flaw, Kind, Lexer, Token, flaw};
use crate::syntax::limits::MAX_NESTING;

/// The edges of one statement. One between two subgraphs stands for many, so the size of the file is no bound.
const MAX_EDGES: usize = 2_000_000;
/// The nodes that one statement mentions, with those in its subgraphs.
const MAX_MENTIONS: usize = 6_000_000;
/// A batch ends with the statement that takes it to this many mentions or edges.
const BATCH: usize = 512;

/// Some whole statements.
#[derive(Default)]
pub struct Batch {
    /// Whether the graph is `strict`.
    pub is_strict: bool,
    /// The names of nodes, in the order of the text.
    pub mentions: Vec<Token>,
    pub edges: Vec<Edge>,
}

/// An edge between indices into `Batch::mentions`.
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub look: Look,
    /// The whole statement.
    pub range: Range<u32>,
}

/// The attributes of an edge that matter.
#[derive(Clone, Copy, Default)]
pub struct Look {
    pub label: Option<Token>,
    pub invisible: Option<bool>,
}

/// A graph or a subgraph.
#[derive(Default)]
struct Scope<'a> {
    /// What its own `edge [...]` statements have set.
    defaults: Look,
    /// The nodes of a subgraph.
    nodes: IndexMap<Cow<'a, str>, Token, FxBuildHasher>,
    /// A subgraph that is named again goes on where it was left.
    children: FxHashMap<Cow<'a, str>, Scope<'a>>,
}

struct Parser<'a> {
    text: &'a str,
    lexer: Lexer<'a>,
    token: Token,
    previous_end: u32,
    depth: usize,
    batch: Batch,
    receive: &'a mut dyn FnMut(&Batch) -> Result<(), Flaw>,
}

impl Look {
    fn over(self, outer: Look) -> Look {
        Look { label: self.label.or(outer.label), invisible: self.invisible.or(outer.invisible) }
    }
}

/// Reads the one graph in `text`.
pub fn parse<'a>(text: &'a str, receive: &'a mut dyn FnMut(&Batch) -> Result<(), Flaw>) -> Result<(), Flaw> {
    let mut lexer = Lexer::new(text);
    let token = lexer.token()?;
    let mut parser =
        Parser { text, lexer, token, previous_end: 0, depth: 0, batch: Batch::default(), receive };
    parser.batch.is_strict = parser.take(Kind::Strict)?;
    if parser.is(Kind::Graph) {
        return Err(parser.flaw("a `graph` has no directions: a machine is a `digraph`"));
    }
    parser.expect(Kind::Digraph)?;
    parser.optional_id()?;
    parser.block(&mut Scope::default(), Look::default())?;
    parser.take(Kind::Semicolon)?;
    match parser.token.kind {
        Kind::End => parser.hand_on(),
        Kind::Digraph | Kind::Graph | Kind::Strict => {
            Err(parser.flaw("a second graph: a file holds one machine"))
        }
        _ => Err(parser.unexpected("the end of the file")),
    }
}

impl<'a> Parser<'a> {
    fn hand_on(&mut self) -> Result<(), Flaw> {
        (self.receive)(&self.batch)?;
        self.batch.mentions.clear();
        self.batch.edges.clear();
        Ok(())
    }

    /// Each place in the grammar has its own copy of the lexer, whose branches are then easy to predict.
    #[inline(always)]
    fn advance(&mut self) -> Result<Token, Flaw> {
        let next = self.lexer.token()?;
        self.previous_end = self.token.end;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn is(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    #[inline(always)]
    fn take(&mut self, kind: Kind) -> Result<bool, Flaw> {
        if self.is(kind) { self.advance().map(|_| true) } else { Ok(false) }
    }

    #[inline(always)]
    fn expect(&mut self, kind: Kind) -> Result<(), Flaw> {
        if self.take(kind)? { Ok(()) } else { Err(self.unexpected(&format!("`{}`", kind.spelling()))) }
    }

    fn flaw(&self, message: impl Into<String>) -> Flaw {
        flaw(message, self.token.range())
    }

    #[cold]
    fn unexpected(&self, expected: &str) -> Flaw {
        let found = match self.token.kind {
            kind if kind.is_id() => "a name".to_owned(),
            Kind::End => "the end of the file".to_owned(),
            kind => format!("`{}`", kind.spelling()),
        };
        self.flaw(format!("expected {expected}, found {found}"))
    }

    #[inline(always)]
    fn optional_id(&mut self) -> Result<Option<Token>, Flaw> {
        if self.token.kind.is_id() { self.advance().map(Some) } else { Ok(None) }
    }

    #[inline(always)]
    fn id(&mut self, what: &str) -> Result<Token, Flaw> {
        self.optional_id()?.ok_or_else(|| self.unexpected(what))
    }

    fn block(&mut self, scope: &mut Scope<'a>, outer: Look) -> Result<(), Flaw> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(self.flaw(format!("subgraphs nest too deep: the limit is {MAX_NESTING}")));
        }
        let opening = self.token;
        self.expect(Kind::OpenBrace)?;
        while !self.take(Kind::CloseBrace)? {
            if self.is(Kind::End) {
                return Err(flaw("this `{` is never closed", opening.range()));
            }
            if !self.take(Kind::Semicolon)? {
                self.statement(scope, outer)?;
            }
            if self.depth == 1 && self.batch.mentions.len().max(self.batch.edges.len()) >= BATCH {
                self.hand_on()?;
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn statement(&mut self, scope: &mut Scope<'a>, outer: Look) -> Result<(), Flaw> {
        if let kind @ (Kind::Graph | Kind::Node | Kind::Edge) = self.token.kind {
            self.advance()?;
            if !self.is(Kind::OpenBracket) {
                return Err(self.unexpected(&format!("`[` after the keyword `{}`", kind.spelling())));
            }
            let look = self.attributes()?;
            if kind == Kind::Edge {
                scope.defaults = look.over(scope.defaults);
            }
            return Ok(());
        }
        let (defaults, start) = (scope.defaults.over(outer), self.token.start);
        let first = match self.optional_id()? {
            Some(_) if self.take(Kind::Equals)? => return self.id("a value").map(drop),
            Some(name) => self.nodes(name, scope)?,
            None => self.subgraph(scope, defaults, false)?,
        };
        // Only a chain of several edges takes memory.
        let (mut second, mut further) = (None, Vec::new());
        while self.take(Kind::Arrow)? {
            let end = match self.optional_id()? {
                Some(name) => self.nodes(name, scope)?,
                None => self.subgraph(scope, defaults, true)?,
            };
            match second {
                None => second = Some(end),
                Some(_) if further.len() < MAX_EDGES => further.push(end),
                Some(_) => return Err(self.too_many_edges(start)),
            }
        }
        if self.is(Kind::Line) {
            return Err(self.flaw("an edge of a `digraph` is written `->`"));
        }
        let look = self.attributes()?.over(defaults);
        let Some(mut last) = second else { return Ok(()) };
        self.connect(first, last.clone(), look, start)?;
        further
            .into_iter()
            .try_for_each(|end| self.connect(std::mem::replace(&mut last, end.clone()), end, look, start))
    }

    /// Adds the edges between two ends of the statement that starts at `start`, and has just been read.
    #[inline(always)]
    fn connect(
        &mut self,
        tails: Range<usize>,
        heads: Range<usize>,
        look: Look,
        start: u32,
    ) -> Result<(), Flaw> {
        if tails.len().saturating_mul(heads.len()) > MAX_EDGES - self.batch.edges.len() {
            return Err(self.too_many_edges(start));
        }
        for from in tails {
            for to in heads.clone() {
                self.batch.edges.push(Edge { from, to, look, range: start..self.previous_end });
            }
        }
        Ok(())
    }

    fn too_many_edges(&self, start: u32) -> Flaw {
        let message = format!("too many edges in one statement or subgraph: the limit is {MAX_EDGES}");
        flaw(message, start as usize..self.previous_end as usize)
    }

    #[inline(always)]
    fn mention(&mut self, name: Token) -> Result<(), Flaw> {
        if self.batch.mentions.len() >= MAX_MENTIONS {
            let message = format!("too many nodes in one statement or subgraph: the limit is {MAX_MENTIONS}");
            return Err(self.flaw(message));
        }
        self.batch.mentions.push(name);
        Ok(())
    }

    /// The mentions of the node whose name was just read, and of those after commas. Ports are skipped.
    #[inline(always)]
    fn nodes(&mut self, mut name: Token, scope: &mut Scope<'a>) -> Result<Range<usize>, Flaw> {
        let first = self.batch.mentions.len();
        loop {
            self.mention(name)?;
            if self.depth > 1 {
                scope.nodes.entry(name.value(self.text)).or_insert(name);
            }
            while self.take(Kind::Colon)? {
                self.id("a port")?;
            }
            if !self.take(Kind::Comma)? {
                return Ok(first..self.batch.mentions.len());
            }
            name = self.id("a node")?;
        }
    }

    /// Reads a subgraph. If it is an end of an edge, each of its nodes is mentioned once more.
    #[inline(never)]
    fn subgraph(&mut self, parent: &mut Scope<'a>, outer: Look, is_head: bool) -> Result<Range<usize>, Flaw> {
        if !self.is(Kind::Subgraph) && !self.is(Kind::OpenBrace) {
            return Err(self.unexpected("a node or a subgraph"));
        }
        let name = if self.take(Kind::Subgraph)? { self.optional_id()? } else { None };
        let mut anonymous = Scope::default();
        let scope =
            name.map_or(&mut anonymous, |name| parent.children.entry(name.value(self.text)).or_default());
        if self.is(Kind::OpenBrace) || name.is_none() {
            self.block(scope, outer)?;
        }
        if self.depth > 1 {
            parent.nodes.extend(scope.nodes.iter().map(|(name, &token)| (name.clone(), token)));
        }
        let first = self.batch.mentions.len();
        if is_head || self.is(Kind::Arrow) {
            scope.nodes.values().try_for_each(|&name| self.mention(name))?;
        }
        Ok(first..self.batch.mentions.len())
    }

    #[inline(always)]
    fn attributes(&mut self) -> Result<Look, Flaw> {
        let mut look = Look::default();
        while self.take(Kind::OpenBracket)? {
            while !self.take(Kind::CloseBracket)? {
                let key = self.id("an attribute or `]`")?;
                self.expect(Kind::Equals)?;
                let value = self.id("a value")?;
                match &*key.value(self.text) {
                    "label" => look.label = Some(value),
                    "style" => look.invisible = Some(value.value(self.text).contains("invis")),
                    _ => {}
                }
                if !self.take(Kind::Comma)? {
                    self.take(Kind::Semicolon)?;
                }
            }
        }
        Ok(look)
    }
}
