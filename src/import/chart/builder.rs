//! Collects the statements of a diagram, in the order in which a parser meets them.

use rustc_hash::FxHashMap;

use super::Checked;
use super::form::{Chart, Kind, NodeId, OUTSIDE, ROOT, Region, RegionId};
use super::limits::{MAX_DEPTH, MAX_WRITTEN, check};
use super::words::Phrase;
use crate::syntax::{Diagnostic, Span};

/// How a region's initial marker is named, after its state. The final one is `[*]`.
pub const START: &str = "[start]";

/// An arrow whose label is not read yet, since that depends on what its source turns out to be.
#[derive(Clone)]
pub struct Arrow {
    pub from: NodeId,
    pub to: NodeId,
    /// The target as it was written.
    pub target: String,
    pub label: Phrase,
    pub span: Span,
}

/// A chart with no links yet, and the text that they are made from.
#[derive(Clone)]
pub struct Sketch {
    pub chart: Chart,
    pub arrows: Vec<Arrow>,
    pub descriptions: Vec<(NodeId, Phrase, Span)>,
}

/// A diagram that is being read.
pub struct Builder {
    sketch: Sketch,
    names: FxHashMap<String, NodeId>,
    markers: FxHashMap<(RegionId, Kind), NodeId>,
    /// The region that statements go into.
    here: RegionId,
    /// For each open state, the region to go back to, and where it was opened.
    open: Vec<(RegionId, Span)>,
}

impl Builder {
    /// An empty diagram that starts at `span`.
    pub fn new(span: &Span) -> Builder {
        let mut chart = Chart { regions: vec![Region::default()], ..Chart::default() };
        chart.add_node(String::new(), Kind::State, OUTSIDE, span);
        let sketch = Sketch { chart, arrows: Vec::new(), descriptions: Vec::new() };
        let (names, markers, open) = Default::default();
        let mut builder = Builder { sketch, names, markers, here: OUTSIDE, open };
        builder.here = builder.first_region(ROOT);
        builder
    }

    fn find(&self, name: &str) -> Option<NodeId> {
        self.names.get(name).copied()
    }

    /// The state with this name. A new one is put where the diagram now is.
    pub fn state(&mut self, name: &str, span: &Span) -> Checked<NodeId> {
        if let Some(node) = self.find(name) {
            return Ok(node);
        }
        check(self.names.len() + 1, MAX_WRITTEN, "states", span)?;
        let node = self.sketch.chart.add_node(name.to_owned(), Kind::State, self.here, span);
        self.names.insert(name.to_owned(), node);
        Ok(node)
    }

    /// The state with this name in `owner`. If another has the name, this one goes by its dotted name.
    pub fn state_in(&mut self, owner: NodeId, name: &str, span: &Span) -> Checked<NodeId> {
        let first = self.find(name).filter(|&node| self.owner(node).unwrap_or(ROOT) != owner);
        let own_name = first.map_or_else(|| name.to_owned(), |_| self.dotted(owner, name));
        if let Some(first) = first {
            let full_name = self.dotted(self.owner(first).unwrap_or(ROOT), name);
            self.sketch.chart.nodes[first].full_name = Some(full_name);
        }
        let region = self.first_region(owner);
        let is_here = self.sketch.chart.regions[self.here].owner == owner;
        let here = self.here;
        self.here = if is_here { here } else { region };
        let node = self.state(&own_name, span);
        self.here = here;
        node
    }

    fn dotted(&self, owner: NodeId, name: &str) -> String {
        format!("{}.{name}", self.sketch.chart.nodes[owner].name)
    }

    /// As `state`, but where several have the name, it is the one in the state that is open.
    pub fn nearest_state(&mut self, name: &str, span: &Span) -> Checked<NodeId> {
        let chart = &self.sketch.chart;
        match self.find(name).filter(|&node| chart.nodes[node].full_name.is_some()) {
            Some(_) => self.state_in(chart.regions[self.here].owner, name, span),
            None => self.state(name, span),
        }
    }

    /// `[*]`, at the start of an arrow or at its end.
    pub fn terminal(&mut self, is_source: bool, span: &Span) -> NodeId {
        let (symbol, kind) = if is_source { (START, Kind::Initial) } else { ("[*]", Kind::Final) };
        self.marker(symbol, kind, self.here, span)
    }

    /// `[H]` or `[H*]`, of `owner` or of the region where the diagram now is.
    pub fn history(&mut self, owner: Option<NodeId>, is_deep: bool, span: &Span) -> NodeId {
        let region = owner.map_or(self.here, |owner| self.first_region(owner));
        self.marker(if is_deep { "[H*]" } else { "[H]" }, Kind::History { is_deep }, region, span)
    }

    /// Splits `State[H]` or `State[H*]` into the state, which may be empty, and whether it is deep.
    pub fn split_history(name: &str) -> Option<(&str, bool)> {
        let (owner, mark) = name.strip_suffix(']')?.rsplit_once('[')?;
        matches!(mark, "H" | "h" | "H*" | "h*").then_some((owner, mark.ends_with('*')))
    }

    /// Makes a state a pseudostate.
    pub fn set_kind(&mut self, node: NodeId, kind: Kind) {
        self.sketch.chart.nodes[node].kind = kind;
    }

    /// The state that holds `node`, unless that is at the top.
    pub fn owner(&self, node: NodeId) -> Option<NodeId> {
        self.sketch.chart.lineage(node).nth(1).filter(|&owner| owner != ROOT)
    }

    /// The name of the state that holds `node`.
    pub fn owner_name(&self, node: NodeId) -> &str {
        &self.sketch.chart.nodes[self.owner(node).unwrap_or(ROOT)].name
    }

    /// Whether the diagram is now outside every state.
    pub fn is_at_top(&self) -> bool {
        self.open.is_empty()
    }

    /// Whether a state lies where the diagram now is.
    pub fn is_here(&self, node: NodeId) -> bool {
        self.sketch.chart.nodes[node].region == self.here
    }

    /// Puts a state where the diagram now is, unless that is inside it. Says whether it has moved.
    pub fn move_here(&mut self, node: NodeId, span: &Span) -> Checked<bool> {
        let chart = &mut self.sketch.chart;
        let owner = chart.regions[self.here].owner;
        check_depth(chart, owner, span)?;
        let moves = chart.nodes[node].region != self.here && chart.lineage(owner).all(|other| other != node);
        if moves {
            chart.nodes[node].region = self.here;
        }
        Ok(moves)
    }

    /// Gives a state the text that is drawn in place of its name. Lines after the first describe it.
    pub fn entitle(&mut self, node: NodeId, title: &Phrase, span: &Span) {
        let [first, others] = title.split_first_line();
        if !first.words().is_empty() {
            self.sketch.chart.nodes[node].title = first;
        }
        self.describe(node, others, span);
    }

    /// Adds a line of text to a state. It may turn out to be an action.
    pub fn describe(&mut self, node: NodeId, text: Phrase, span: &Span) {
        if !text.words().is_empty() {
            self.sketch.descriptions.push((node, text, span.clone()));
        }
    }

    /// Adds an arrow. `target` is how its end was written.
    pub fn arrow(
        &mut self,
        [from, to]: [NodeId; 2],
        target: &str,
        label: Phrase,
        span: &Span,
    ) -> Checked<()> {
        self.sketch.arrows.push(Arrow { from, to, target: target.to_owned(), label, span: span.clone() });
        check(self.sketch.arrows.len(), MAX_WRITTEN, "arrows", span)
    }

    /// Goes into a state.
    pub fn open(&mut self, node: NodeId, span: &Span) -> Checked<()> {
        self.open.push((self.here, span.clone()));
        self.here = self.first_region(node);
        check(self.open.len(), MAX_DEPTH, "levels of nested states", span)
    }

    /// Starts the next concurrent region.
    pub fn divide(&mut self) {
        self.here = self.sketch.chart.add_region(self.sketch.chart.regions[self.here].owner);
    }

    /// Leaves the state that was opened last.
    pub fn close(&mut self, span: &Span) -> Checked<()> {
        (self.here, _) =
            self.open.pop().ok_or_else(|| Diagnostic::error("no state is open here").at(span))?;
        Ok(())
    }

    /// What was collected.
    pub(super) fn finish(self) -> Checked<Sketch> {
        if let Some((_, span)) = self.open.last() {
            return Err(Diagnostic::error("this state is never closed").at(span).with_help("add `}`"));
        }
        let chart = &self.sketch.chart;
        if chart.nodes.len() == 1 {
            return Err(Diagnostic::error("the diagram has no states").at(&chart.nodes[ROOT].span));
        }
        (0..chart.nodes.len()).try_for_each(|node| check_depth(chart, node, &chart.nodes[node].span))?;
        Ok(self.sketch)
    }

    fn marker(&mut self, symbol: &str, kind: Kind, region: RegionId, span: &Span) -> NodeId {
        let chart = &mut self.sketch.chart;
        *self.markers.entry((region, kind)).or_insert_with(|| chart.add_marker(symbol, kind, region, span))
    }

    fn first_region(&mut self, node: NodeId) -> RegionId {
        let chart = &mut self.sketch.chart;
        chart.nodes[node].regions.first().copied().unwrap_or_else(|| chart.add_region(node))
    }
}

/// States that were moved may nest deeper than the braces do.
fn check_depth(chart: &Chart, node: NodeId, span: &Span) -> Checked<()> {
    let around = chart.lineage(node).skip(2).take(MAX_DEPTH + 1).count();
    check(around, MAX_DEPTH, "levels of nested states", span)
}
