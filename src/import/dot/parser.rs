//! The grammar of DOT, to mentions of nodes and labelled edges.
//!
//! They are handed on in batches. A tight loop over a batch looks names up several times faster than the
//! parser could, since the processor then waits for many of them at once.

use std::borrow::Cow;
use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::lexer::{Kind, Lexer, Rejection, Token, flaw};
use super::look::Look;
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
    /// What is said of the shapes of the nodes that are mentioned, if that was asked for.
    pub shapes: Vec<Shaping>,
}

/// The look that one mention gives a node.
pub struct Shaping {
    pub mention: usize,
    pub look: Look,
    /// It comes from `node [...]`, and counts only at the first mention.
    pub is_default: bool,
}

/// An edge between indices into `Batch::mentions`.
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub look: Look,
    /// The whole statement.
    pub range: Range<u32>,
}

/// A graph or a subgraph.
#[derive(Default)]
struct Scope<'a> {
    /// What its own `edge [...]` and `node [...]` statements have set.
    defaults: Defaults,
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
    reads_shapes: bool,
    /// The `key` among the attributes that were read last.
    key: Option<Token>,
    /// Edges with a key, by that and their ends. A later statement may change one, so they are handed on last.
    keyed: IndexMap<[Cow<'a, str>; 3], HeldBack, FxBuildHasher>,
    receive: &'a mut dyn FnMut(&Batch) -> Result<(), Rejection>,
}

/// The ends, the look and the statement of an edge with a key.
type HeldBack = ([Token; 2], Look, Range<u32>);

/// For edges, and for nodes.
type Defaults = [Look; 2];

/// Reads the one graph in `text`.
pub fn parse<'a>(
    text: &'a str,
    reads_shapes: bool,
    receive: &'a mut dyn FnMut(&Batch) -> Result<(), Rejection>,
) -> Result<(), Rejection> {
    let mut lexer = Lexer::new(text);
    let token = lexer.token()?;
    let (batch, key, keyed) = Default::default();
    let mut parser =
        Parser { text, lexer, token, previous_end: 0, depth: 0, batch, reads_shapes, key, keyed, receive };
    parser.batch.is_strict = parser.take(Kind::Strict)?;
    if parser.is(Kind::Graph) {
        return Err(parser.flaw("a `graph` has no directions: a machine is a `digraph`"));
    }
    parser.expect(Kind::Digraph)?;
    parser.optional_id()?;
    parser.block(&mut Scope::default(), &Defaults::default())?;
    parser.take(Kind::Semicolon)?;
    match parser.token.kind {
        Kind::End => parser.finish(),
        Kind::Digraph | Kind::Graph | Kind::Strict => {
            Err(parser.flaw("a second graph: a file holds one machine"))
        }
        _ => Err(parser.unexpected("the end of the file")),
    }
}

impl<'a> Parser<'a> {
    fn hand_on(&mut self) -> Result<(), Rejection> {
        (self.receive)(&self.batch)?;
        self.batch.mentions.clear();
        self.batch.edges.clear();
        self.batch.shapes.clear();
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Rejection> {
        for (ends, look, range) in std::mem::take(&mut self.keyed).into_values() {
            let from = self.batch.mentions.len();
            self.batch.mentions.extend(ends);
            self.batch.edges.push(Edge { from, to: from + 1, look, range });
        }
        self.hand_on()
    }

    /// Each place in the grammar has its own copy of the lexer, whose branches are then easy to predict.
    #[inline(always)]
    fn advance(&mut self) -> Result<Token, Rejection> {
        let next = self.lexer.token()?;
        self.previous_end = self.token.end;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn is(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    #[inline(always)]
    fn take(&mut self, kind: Kind) -> Result<bool, Rejection> {
        if self.is(kind) { self.advance().map(|_| true) } else { Ok(false) }
    }

    #[inline(always)]
    fn expect(&mut self, kind: Kind) -> Result<(), Rejection> {
        if self.take(kind)? { Ok(()) } else { Err(self.unexpected(&format!("`{}`", kind.spelling()))) }
    }

    fn flaw(&self, message: impl Into<String>) -> Rejection {
        flaw(message, self.token.range())
    }

    #[cold]
    fn unexpected(&self, expected: &str) -> Rejection {
        let found = match self.token.kind {
            kind if kind.is_id() => "a name".to_owned(),
            Kind::End => "the end of the file".to_owned(),
            kind => format!("`{}`", kind.spelling()),
        };
        self.flaw(format!("expected {expected}, found {found}"))
    }

    #[inline(always)]
    fn optional_id(&mut self) -> Result<Option<Token>, Rejection> {
        if self.token.kind.is_id() { self.advance().map(Some) } else { Ok(None) }
    }

    #[inline(always)]
    fn id(&mut self, what: &str) -> Result<Token, Rejection> {
        self.optional_id()?.ok_or_else(|| self.unexpected(what))
    }

    fn block(&mut self, scope: &mut Scope<'a>, outer: &Defaults) -> Result<(), Rejection> {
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

    fn statement(&mut self, scope: &mut Scope<'a>, outer: &Defaults) -> Result<(), Rejection> {
        if let kind @ (Kind::Graph | Kind::Node | Kind::Edge) = self.token.kind {
            self.advance()?;
            if !self.is(Kind::OpenBracket) {
                return Err(self.unexpected(&format!("`[` after the keyword `{}`", kind.spelling())));
            }
            let look = self.attributes()?;
            if kind != Kind::Graph {
                let defaults = &mut scope.defaults[usize::from(kind == Kind::Node)];
                *defaults = look.over(*defaults);
            }
            return Ok(());
        }
        let (defaults, start) =
            (&[0, 1].map(|kind| scope.defaults[kind].over(outer[kind])), self.token.start);
        let first = match self.optional_id()? {
            Some(_) if self.take(Kind::Equals)? => return self.id("a value").map(drop),
            Some(name) => self.nodes(name, scope, defaults)?,
            None => self.subgraph(scope, defaults, false)?,
        };
        // Only a chain of several edges takes memory.
        let (mut second, mut further) = (None, Vec::new());
        while self.take(Kind::Arrow)? {
            let end = match self.optional_id()? {
                Some(name) => self.nodes(name, scope, defaults)?,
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
        let own = self.attributes()?;
        let Some(mut last) = second else {
            let shaped = first.filter(|_| self.reads_shapes);
            self.batch.shapes.extend(shaped.map(|mention| Shaping { mention, look: own, is_default: false }));
            return Ok(());
        };
        let (look, known) = (own.over(defaults[0]), self.batch.edges.len());
        self.connect(first, last.clone(), look, start)?;
        further
            .into_iter()
            .try_for_each(|end| self.connect(std::mem::replace(&mut last, end.clone()), end, look, start))?;
        self.key.map_or(Ok(()), |key| self.hold_back(key, own, known))
    }

    /// Takes the edges from the `first` on out of the batch. Each changes any earlier one with its ends and key.
    #[cold]
    fn hold_back(&mut self, key: Token, own: Look, first: usize) -> Result<(), Rejection> {
        for Edge { from, to, look, range } in self.batch.edges.drain(first..) {
            let ends = [from, to].map(|end| self.batch.mentions[end]);
            let names = [ends[0], ends[1], key].map(|name| name.value(self.text));
            let (_, known, place) = self.keyed.entry(names).or_insert((ends, look, 0..0));
            (*known, *place) = (own.over(*known), range);
        }
        if self.keyed.len() > MAX_EDGES { Err(self.too_many_edges(key.start)) } else { Ok(()) }
    }

    /// Adds the edges between two ends of the statement that starts at `start`, and has just been read.
    #[inline(always)]
    fn connect(
        &mut self,
        tails: Range<usize>,
        heads: Range<usize>,
        look: Look,
        start: u32,
    ) -> Result<(), Rejection> {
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

    fn too_many_edges(&self, start: u32) -> Rejection {
        let message = format!("too many edges in one statement or subgraph: the limit is {MAX_EDGES}");
        flaw(message, start as usize..self.previous_end as usize)
    }

    #[inline(always)]
    fn mention(&mut self, name: Token) -> Result<(), Rejection> {
        if self.batch.mentions.len() >= MAX_MENTIONS {
            let message = format!("too many nodes in one statement or subgraph: the limit is {MAX_MENTIONS}");
            return Err(self.flaw(message));
        }
        self.batch.mentions.push(name);
        Ok(())
    }

    /// The mentions of the node whose name was just read, and of those after commas. Ports are skipped.
    #[inline(always)]
    fn nodes(
        &mut self,
        mut name: Token,
        scope: &mut Scope<'a>,
        defaults: &Defaults,
    ) -> Result<Range<usize>, Rejection> {
        let first = self.batch.mentions.len();
        loop {
            if self.reads_shapes {
                self.batch.shapes.push(Shaping {
                    mention: self.batch.mentions.len(),
                    look: defaults[1],
                    is_default: true,
                });
            }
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
    fn subgraph(
        &mut self,
        parent: &mut Scope<'a>,
        outer: &Defaults,
        is_head: bool,
    ) -> Result<Range<usize>, Rejection> {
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
    fn attributes(&mut self) -> Result<Look, Rejection> {
        let mut look = Look::default();
        self.key = None;
        while self.take(Kind::OpenBracket)? {
            while !self.take(Kind::CloseBracket)? {
                let key = self.id("an attribute or `]`")?;
                self.expect(Kind::Equals)?;
                let value = self.id("a value")?;
                match &*key.value(self.text) {
                    "label" => look.label = Some(value),
                    "key" => self.key = Some(value),
                    key => look.set(key, value, self.text),
                }
                if !self.take(Kind::Comma)? {
                    self.take(Kind::Semicolon)?;
                }
            }
        }
        Ok(look)
    }
}
