//! A graph whose labels are only events, or that has none, as a statechart.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::lexer::{Kind as TokenKind, Rejection, Token, flaw};
use super::look::{Look, Shape};
use super::parser::{self, Batch};
use super::{MAX_EDGES, REPEATED, START_PREFIX, label};
use crate::import::chart::{Builder, Kind, Markup};
use crate::import::span;
use crate::syntax::{Diagnostic, Source};

/// The nodes and arrows of a graph.
#[derive(Default)]
pub struct Graph {
    nodes: IndexMap<String, Node>,
    arrows: Vec<([usize; 2], Look, Range<usize>)>,
    is_strict: bool,
}

struct Node {
    first: Token,
    look: Look,
    is_source: bool,
    is_target: bool,
}

impl Graph {
    /// The graph in `text`, unless it is malformed or a label names an output.
    pub fn read(text: &str) -> Option<Graph> {
        let mut graph = Graph::default();
        parser::parse(text, true, &mut |batch: &Batch| graph.add(batch, text)).ok()?;
        Some(graph)
    }

    fn add(&mut self, batch: &Batch, text: &str) -> Result<(), Rejection> {
        self.is_strict = batch.is_strict;
        for shaping in &batch.shapes {
            let first = batch.mentions[shaping.mention];
            let new = Node { first, look: shaping.look, is_source: false, is_target: false };
            let node = self.nodes.entry(first.value(text).into_owned()).or_insert(new);
            if !shaping.is_default {
                node.look = shaping.look.over(node.look);
            }
        }
        for edge in &batch.edges {
            let [tail, head] = [edge.from, edge.to]
                .map(|end| self.nodes.get_index_of(&*batch.mentions[end].value(text)).unwrap_or(0));
            let written = edge.look.text().map(|token| (token.kind, token.value(text)));
            let names_output = written.as_ref().is_some_and(|(kind, label)| match kind {
                TokenKind::Html => label::html(label).is_ok(),
                _ => label.contains('/'),
            });
            if names_output || self.arrows.len() > MAX_EDGES {
                return Err(flaw("this is no diagram", 0..0));
            }
            let is_for_layout =
                edge.look.invisible == Some(true) && written.is_none_or(|(_, label)| label.trim().is_empty());
            for (from, to) in edge.look.arrows(tail, head).filter(|_| !is_for_layout) {
                (self.nodes[from].is_source, self.nodes[to].is_target) = (true, true);
                self.arrows.push(([from, to], edge.look, edge.range.start as usize..edge.range.end as usize));
            }
        }
        Ok(())
    }

    /// Whether a node marks where to start.
    pub fn has_start(&self, text: &str) -> bool {
        self.nodes.iter().any(|(name, node)| node.kind(name, text) == Kind::Initial)
    }

    /// Its statechart.
    pub fn chart(&self, source: &Arc<Source>, notes: &mut Vec<Diagnostic>) -> Result<Builder, Diagnostic> {
        let (mut builder, mut ends) = (Builder::new(&span(source, 0..0)), Vec::new());
        for (name, node) in &self.nodes {
            let (place, kind) = (span(source, node.first.range()), node.kind(name, &source.text));
            ends.push(match kind {
                Kind::Initial | Kind::Final => (builder.terminal(kind == Kind::Initial, &place), "[*]"),
                _ => (builder.state(name, &place)?, name.as_str()),
            });
            builder.set_kind(ends[ends.len() - 1].0, kind);
        }
        let accepting =
            self.nodes.values().find(|node| node.look.shape == Some(Shape::DoubleCircle) && node.is_source);
        notes.extend(accepting.map(|node| {
            Diagnostic::warning(
                "a double circle is read as a state like any other, so which states accept is not compared",
            )
            .at(&span(source, node.first.range()))
        }));
        let mut joined = FxHashSet::default();
        let repeated = self.arrows.iter().find(|(ends, look, _)| {
            // The ends as they are written, whichever way the arrow is drawn.
            let is_reversed = look.arrows(0, 1).all(|arrow| arrow == (1, 0));
            self.is_strict && !joined.insert(if is_reversed { [ends[1], ends[0]] } else { *ends })
        });
        notes.extend(
            repeated.map(|(.., range)| Diagnostic::warning(REPEATED).at(&span(source, range.clone()))),
        );
        for ([from, to], look, range) in &self.arrows {
            let (place, label) =
                (span(source, range.clone()), look.text().map(|label| label.value(&source.text)));
            notes.extend(look.doubt().map(|doubt| Diagnostic::warning(doubt).at(&place)));
            let label = Markup::Dot.read(&label.unwrap_or_default());
            builder.arrow([ends[*from].0, ends[*to].0], ends[*to].1, label, &place)?;
        }
        Ok(builder)
    }
}

impl Node {
    /// A node that shows no name is a marker: of the start, of the end, or of a choice between its arrows.
    fn kind(&self, name: &str, text: &str) -> Kind {
        let is_blank = self.look.label.map_or(name.into(), |label| label.value(text)).trim().is_empty();
        let is_marker = name.starts_with(START_PREFIX)
            || self.look.shape == Some(Shape::Point)
            || self.look.invisible == Some(true)
            || !self.is_target
                && (is_blank || self.look.shape == Some(Shape::Bare) && name.eq_ignore_ascii_case("start"));
        match (is_marker, self.is_target, self.is_source) {
            (false, ..) => Kind::State,
            (true, false, true) => Kind::Initial,
            (true, _, false) => Kind::Final,
            (true, true, true) => Kind::Choice,
        }
    }
}
