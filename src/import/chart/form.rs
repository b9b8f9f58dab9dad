//! A statechart: a tree of states and regions, with the transitions between them.

use indexmap::{IndexMap, IndexSet};

use super::guard::Guard;
use super::words::Phrase;
use crate::syntax::Span;

/// An index into `Chart::nodes`.
pub type NodeId = usize;
/// An index into `Chart::regions`.
pub type RegionId = usize;
/// An index into `Chart::links`.
pub type LinkId = usize;
/// An index into `Chart::events`.
pub type EventId = usize;

/// The state that stands for the whole diagram. It is alone in the region `OUTSIDE`.
pub const ROOT: NodeId = 0;
/// The region around the diagram, which is never left.
pub const OUTSIDE: RegionId = 0;

/// What a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    State,
    Initial,
    Final,
    Choice,
    History { is_deep: bool },
    Fork,
    Join,
}

/// A state or a pseudostate.
#[derive(Clone)]
pub struct Node {
    pub name: String,
    /// Its whole dotted name, where the last part alone is that of another state too.
    pub full_name: Option<String>,
    /// The text that is drawn in place of its name.
    pub title: Phrase,
    pub span: Span,
    pub kind: Kind,
    /// Whether it has no name of its own, as `[*]` and `[H]` have not.
    pub is_marker: bool,
    /// The region that holds it.
    pub region: RegionId,
    /// The regions that it holds.
    pub regions: Vec<RegionId>,
    pub entry: Vec<String>,
    pub exit: Vec<String>,
    /// The links that leave it, by their event.
    pub links: IndexMap<Option<EventId>, Vec<LinkId>>,
}

/// States of which one at a time is active.
#[derive(Clone, Default)]
pub struct Region {
    pub owner: NodeId,
    /// The nodes of the kind `State`, as they were written.
    pub states: Vec<NodeId>,
    /// The initial marker. A region without one is empty.
    pub start: Option<NodeId>,
    /// Whether it has a final state.
    pub can_finish: bool,
    /// Whether a history state may ask which of its states was active last.
    pub is_remembered: bool,
}

/// A transition.
#[derive(Clone)]
pub struct Link {
    pub span: Span,
    /// Several for a join. All must be active.
    pub sources: Vec<NodeId>,
    /// Several for a fork, and none where the state is not left.
    pub targets: Vec<NodeId>,
    pub guard: Guard,
    pub actions: Vec<String>,
    /// It stands in for a missing arrow from `[*]`.
    pub is_implied: bool,
    /// It leaves a state with a `[*]` inside only once all its regions have finished.
    pub is_completion: bool,
}

/// One diagram.
#[derive(Clone, Default)]
pub struct Chart {
    pub nodes: Vec<Node>,
    pub regions: Vec<Region>,
    pub links: Vec<Link>,
    pub events: IndexSet<String>,
    /// The events that were made up for arrows with none.
    pub unlabelled: IndexSet<String>,
    /// The events that are timers, each with its state and its duration.
    pub timers: IndexMap<EventId, (NodeId, String)>,
}

impl Kind {
    /// The kind that a stereotype such as `choice` in `<<choice>>` gives a state.
    pub fn of_stereotype(stereotype: &str) -> Option<Kind> {
        Some(match stereotype.trim().to_ascii_lowercase().as_str() {
            "choice" | "junction" | "entrypoint" | "exitpoint" | "inputpin" | "outputpin"
            | "expansioninput" | "expansionoutput" => Kind::Choice,
            "start" => Kind::Initial,
            "end" => Kind::Final,
            "history" => Kind::History { is_deep: false },
            "history*" => Kind::History { is_deep: true },
            "fork" => Kind::Fork,
            "join" => Kind::Join,
            _ => return None,
        })
    }

    /// The stereotype that gives a state this kind.
    pub fn stereotype(self) -> Option<&'static str> {
        let all = ["choice", "start", "end", "history", "history*", "fork", "join"];
        all.into_iter().find(|stereotype| Kind::of_stereotype(stereotype) == Some(self))
    }

    /// Whether the machine can wait for an event here.
    pub fn waits(self) -> bool {
        matches!(self, Kind::State | Kind::Final)
    }
}

impl Node {
    /// The name by which it is matched with a state of another diagram.
    pub fn seen_name(&self) -> &str {
        self.full_name.as_ref().unwrap_or(&self.name)
    }

    /// The links that leave it on this event, or on none.
    pub fn links_on(&self, event: Option<EventId>) -> &[LinkId] {
        self.links.get(&event).map_or(&[], Vec::as_slice)
    }
}

impl Chart {
    /// Adds a node with nothing in it.
    pub fn add_node(&mut self, name: String, kind: Kind, region: RegionId, span: &Span) -> NodeId {
        let (full_name, title, regions, entry, exit, links) = Default::default();
        self.nodes.push(Node {
            name,
            full_name,
            title,
            span: span.clone(),
            kind,
            is_marker: false,
            region,
            regions,
            entry,
            exit,
            links,
        });
        self.nodes.len() - 1
    }

    /// Adds a region to a state, after those that it has.
    pub fn add_region(&mut self, owner: NodeId) -> RegionId {
        self.nodes[owner].regions.push(self.regions.len());
        self.regions.push(Region { owner, ..Region::default() });
        self.regions.len() - 1
    }

    /// Adds the pseudostate of a region that is written `symbol`.
    pub fn add_marker(&mut self, symbol: &str, kind: Kind, region: RegionId, span: &Span) -> NodeId {
        let name = format!("{}{symbol}", self.nodes[self.regions[region].owner].name);
        let id = self.add_node(name, kind, region, span);
        self.nodes[id].is_marker = true;
        id
    }

    /// The node, and then the states around it, from the inside out.
    pub fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let parent = |&node: &NodeId| (node != ROOT).then(|| self.regions[self.nodes[node].region].owner);
        std::iter::successors(Some(node), parent)
    }

    /// The node of `region` that is `node`, or holds it.
    pub fn holder_in(&self, region: RegionId, node: NodeId) -> Option<NodeId> {
        self.lineage(node).find(|&holder| self.nodes[holder].region == region)
    }

    /// The innermost region that holds all the ends of a link.
    pub fn domain(&self, link: &Link) -> RegionId {
        let ends = || link.sources.iter().chain(&link.targets);
        let mut around =
            ends().take(1).flat_map(|&end| self.lineage(end)).map(|node| self.nodes[node].region);
        around.find(|&region| ends().all(|&end| self.holder_in(region, end).is_some())).unwrap_or(OUTSIDE)
    }

    /// Whether two nodes lie in different regions of one state.
    pub fn are_concurrent(&self, a: NodeId, b: NodeId) -> bool {
        let regions = |node| self.lineage(node).map(|holder| self.nodes[holder].region);
        let are_siblings = |x: RegionId, y: RegionId| {
            x != y && x != OUTSIDE && y != OUTSIDE && self.regions[x].owner == self.regions[y].owner
        };
        regions(a).any(|x| regions(b).any(|y| are_siblings(x, y)))
    }
}
