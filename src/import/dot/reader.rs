//! Nodes and edges to the states and transitions of a table.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::lexer::{Kind, Rejection, Token, flaw};
use super::names::{Names, Nodes};
use super::parser::{self, Batch, Edge};
use super::table::Table;
use super::{START_PREFIX, label};
use crate::import::span;
use crate::syntax::mealy::{Messages, Row, SILENT};
use crate::syntax::{Diagnostic, Source};

const MAX_NODES: usize = 2_000_000;
/// The inputs and outputs together.
const MAX_MESSAGES: usize = 1_000_000;
/// So many warnings are given about the edges of one file.
const MAX_WARNINGS: usize = 10_000;
/// So many labels are remembered. Others are taken apart each time.
const KNOWN_LABELS: usize = 1 << 16;
/// Nodes from this number on mark the start, and are no states.
const MARKERS: u32 = 1 << 31;

/// What a label says.
#[derive(Clone, Copy)]
struct Meaning {
    /// It has the exchanges from `first` up to `end`. A blank label has none.
    first: u32,
    end: u32,
    doubt: Option<&'static str>,
}

struct Reader<'a> {
    text: &'a str,
    table: Table,
    max_edges: usize,
    /// The edges so far, with one counted for each transition of a label.
    edges: usize,
    nodes: Nodes<'a>,
    /// The node of each mention in the present batch.
    mentioned: Vec<u32>,
    initial: IndexSet<u32, FxBuildHasher>,
    /// The labels in quotes, and those in HTML.
    labels: [Names<'a, Meaning>; 2],
    /// One long label may serve very many edges.
    last_label: Option<(Token, Meaning)>,
    /// Inputs with their outputs.
    exchanges: Vec<(u32, u32)>,
    /// In a strict graph, the ends of each edge, until two are the same.
    joined: FxHashSet<(u32, u32)>,
    repeated: Option<Range<u32>>,
    notes: Vec<Diagnostic>,
}

/// The machine that a DOT file describes, if it has no more than `max_edges` edges and transitions.
pub fn table(
    source: &Arc<Source>,
    max_edges: usize,
    notes: &mut Vec<Diagnostic>,
) -> Result<Table, Diagnostic> {
    let (states, initial, inputs, outputs, rows) = Default::default();
    let mut reader = Reader {
        text: &source.text,
        table: Table { source: source.clone(), states, initial, inputs, outputs, rows },
        max_edges,
        edges: 0,
        nodes: Nodes::new(),
        mentioned: Vec::new(),
        initial: IndexSet::default(),
        labels: [Names::new(), Names::new()],
        last_label: None,
        exchanges: Vec::new(),
        joined: FxHashSet::default(),
        repeated: None,
        notes: Vec::new(),
    };
    // A slip in the grammar often makes an earlier edge look wrong, so it is the one to report.
    let mut edges = Ok(());
    let mut receive = |batch: &Batch| {
        if edges.is_ok() {
            reader.look_up(&batch.mentions)?;
            edges = batch.edges.iter().try_for_each(|edge| reader.edge(edge, batch.is_strict));
        }
        reader.check_size(batch)
    };
    parser::parse(&source.text, false, &mut receive)
        .map_err(|flaw| Diagnostic::error(flaw.0).at(&span(source, flaw.1)))?;
    edges.map_err(|error| *error)?;
    reader.finish(notes)
}

fn number(messages: &mut Messages, message: String, place: &Range<u32>) -> u32 {
    let entry = messages.entry(message);
    let number = entry.index() as u32;
    entry.or_insert_with(|| place.clone());
    number
}

impl<'a> Reader<'a> {
    fn look_up(&mut self, mentions: &[Token]) -> Result<(), Rejection> {
        self.mentioned.clear();
        for &mention in mentions {
            let node = match self.nodes.get(&mention.value(self.text)) {
                Some(node) => node,
                None => self.add_node(mention)?,
            };
            self.mentioned.push(node);
        }
        Ok(())
    }

    #[inline(never)]
    fn add_node(&mut self, mention: Token) -> Result<u32, Rejection> {
        if self.nodes.len() >= MAX_NODES {
            return Err(flaw(format!("too many nodes: the limit is {MAX_NODES}"), mention.range()));
        }
        let name = mention.value(self.text);
        let node = if name.starts_with(START_PREFIX) {
            MARKERS + self.nodes.len() as u32
        } else {
            self.table.states.push(mention);
            self.table.states.len() as u32 - 1
        };
        self.nodes.insert(name, node);
        Ok(node)
    }

    /// Ends the reading once there are too many edges. Those after an error still count.
    fn check_size(&mut self, batch: &Batch) -> Result<(), Rejection> {
        self.edges += batch.edges.len();
        match batch.edges.last().filter(|_| self.edges > self.max_edges) {
            Some(Edge { range, .. }) => {
                let message = format!("too many edges: the limit is {}", self.max_edges);
                Err(flaw(message, range.start as usize..range.end as usize))
            }
            None => Ok(()),
        }
    }

    #[cold]
    fn error(&self, message: String, edge: &Edge) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(message).at(&self.table.span(&edge.range)))
    }

    #[cold]
    fn warn(&mut self, warning: Diagnostic) {
        if self.notes.len() < MAX_WARNINGS {
            self.notes.push(warning);
        } else if self.notes.len() == MAX_WARNINGS {
            let path = &self.table.source.path;
            self.notes.push(Diagnostic::warning(format!(
                "further warnings about the edges of {path} are left out"
            )));
        }
    }

    #[inline(always)]
    fn edge(&mut self, edge: &Edge, is_strict: bool) -> Result<(), Box<Diagnostic>> {
        let (from, to) = (self.mentioned[edge.from], self.mentioned[edge.to]);
        if is_strict && self.repeated.is_none() && !self.joined.insert((from, to)) {
            self.repeated = Some(edge.range.clone());
        }
        for (from, to) in edge.look.arrows(from, to) {
            self.arrow(edge, from, to)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn arrow(&mut self, edge: &Edge, from: u32, to: u32) -> Result<(), Box<Diagnostic>> {
        if to >= MARKERS {
            return Err(self.error(format!("an edge leads into a `{START_PREFIX}` node"), edge));
        }
        if from >= MARKERS {
            self.initial.insert(to);
            return Ok(());
        }
        let Some(label) = edge.look.text() else { return self.unlabelled(edge) };
        let last = self.last_label.filter(|(last, _)| *last == label).map(|(_, meaning)| meaning);
        let known = || self.labels[usize::from(label.kind == Kind::Html)].get(&label.value(self.text));
        let meaning = match last.or_else(known) {
            Some(meaning) => meaning,
            None => self.learn(label, edge)?,
        };
        self.last_label = Some((label, meaning));
        if meaning.first == meaning.end {
            return self.unlabelled(edge);
        }
        if let Some(doubt) = meaning.doubt {
            self.warn(Diagnostic::warning(doubt).at(&span(&self.table.source, label.range())));
        }
        if let Some(doubt) = edge.look.doubt() {
            self.warn(Diagnostic::warning(doubt).at(&self.table.span(&edge.range)));
        }
        for &(input, output) in &self.exchanges[meaning.first as usize..meaning.end as usize] {
            self.table.rows.push(Row { from, input, output, to, place: edge.range.clone() });
        }
        if self.table.rows.len() > self.max_edges {
            return Err(self.error(format!("too many transitions: the limit is {}", self.max_edges), edge));
        }
        Ok(())
    }

    #[cold]
    fn unlabelled(&self, edge: &Edge) -> Result<(), Box<Diagnostic>> {
        if edge.look.invisible == Some(true) {
            return Ok(());
        }
        let help = format!(
            "write `[label=\"input / output\"]`, or mark the start with an edge from `{START_PREFIX}0`"
        );
        Err(Box::new(self.error("this edge has no label".into(), edge).with_help(help)))
    }

    /// Takes a label apart, and declares its messages.
    #[inline(never)]
    fn learn(&mut self, token: Token, edge: &Edge) -> Result<Meaning, Box<Diagnostic>> {
        let (text, is_html) = (token.value(self.text), token.kind == Kind::Html);
        let read = if is_html { label::html } else { label::plain };
        let exchanges = if text.trim().is_empty() { Ok(Vec::new()) } else { read(&text) };
        let place = span(&self.table.source, token.range());
        let first = self.exchanges.len() as u32;
        for (input, output) in exchanges.map_err(|message| Diagnostic::error(message).at(&place))? {
            let input = number(&mut self.table.inputs, input, &edge.range);
            let output =
                if output.is_empty() { SILENT } else { number(&mut self.table.outputs, output, &edge.range) };
            self.exchanges.push((input, output));
        }
        if self.table.inputs.len() + self.table.outputs.len() > MAX_MESSAGES {
            return Err(self.error(format!("too many different messages: the limit is {MAX_MESSAGES}"), edge));
        }
        let meaning =
            Meaning { first, end: self.exchanges.len() as u32, doubt: label::doubt(&text, is_html) };
        let known = &mut self.labels[usize::from(is_html)];
        if known.len() < KNOWN_LABELS {
            known.insert(text, meaning);
        }
        Ok(meaning)
    }

    fn finish(mut self, notes: &mut Vec<Diagnostic>) -> Result<Table, Diagnostic> {
        let source = &self.table.source;
        let Some(first) = self.table.states.first() else {
            return Err(Diagnostic::error("the graph has no states").at(&span(source, 0..0)));
        };
        notes.append(&mut self.notes);
        if self.initial.is_empty() {
            let message = format!(
                "no edge marks the start, so the first node, `{}`, is initial",
                first.value(self.text)
            );
            let help = format!("mark it with an edge from a node named `{START_PREFIX}0`");
            notes.push(Diagnostic::warning(message).at(&span(source, first.range())).with_help(help));
            self.initial.insert(0);
        }
        if let Some(repeated) = &self.repeated {
            notes.push(Diagnostic::warning(super::REPEATED).at(&self.table.span(repeated)));
        }
        Ok(Table { initial: self.initial.into_iter().collect(), ..self.table })
    }
}
