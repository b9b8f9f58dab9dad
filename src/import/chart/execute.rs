//! What firing a transition does: exits, actions and entries, up to the next decision.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Checked;
use super::form::{Chart, Kind, LinkId, NodeId, ROOT, RegionId};
use super::limits::Meter;

/// The active node of each region that has one.
pub type Active = BTreeMap<RegionId, NodeId>;

/// How the regions of a state are entered.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Way {
    /// By their initial markers.
    Afresh,
    /// Towards the targets of a link, where they hold one.
    Along(LinkId),
    /// Towards one node, where they hold it.
    Towards(NodeId),
    /// As they were left.
    Resuming,
}

/// Something that is still to be done before the machine waits again.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Task {
    Fire(LinkId),
    Enter(RegionId, Way),
    Activate(NodeId, Way),
    /// Pick one of the arrows that leave a pseudostate.
    Decide(NodeId),
    /// Go to the state of a region that was active last.
    Recall(RegionId, Way),
}

/// A state of the flat machine. It waits if there are no tasks, and the last task is the next.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Situation {
    pub active: Active,
    pub tasks: Vec<Task>,
}

/// One transition of the flat machine, as it is worked out.
pub struct Execution<'a> {
    chart: &'a Chart,
    pub situation: Situation,
    pub actions: Vec<&'a str>,
    /// For each region, its new history: a position among its states from 1 on, or 0 for none.
    pub history: BTreeMap<RegionId, usize>,
    pub fired: Vec<LinkId>,
    pub entered: Vec<NodeId>,
}

impl<'a> Execution<'a> {
    /// Does the tasks of a situation, until none is left or the next is a decision.
    pub fn run(chart: &'a Chart, situation: Situation, meter: &mut Meter) -> Checked<Execution<'a>> {
        let (actions, history, fired, entered) = Default::default();
        let mut execution = Execution { chart, situation, actions, history, fired, entered };
        let mut passed = FxHashSet::default();
        while let Some(task) = execution.situation.tasks.pop() {
            let done = execution.actions.len();
            // A marker that is met twice is in a loop, which the flat machine must show.
            let shortcut = match task {
                Task::Decide(node) => only_way_on(chart, node).filter(|_| passed.insert(node)),
                _ => None,
            };
            match shortcut.map_or(task, Task::Fire) {
                Task::Fire(link) => execution.fire(link),
                Task::Enter(region, way) => execution.enter(region, way),
                Task::Activate(node, way) => execution.activate(node, way),
                Task::Decide(_) | Task::Recall(..) => {
                    execution.situation.tasks.push(task);
                    break;
                }
            }
            let text: usize = execution.actions[done..].iter().map(|action| 1 + action.len() / 8).sum();
            meter.spend(1 + text + execution.situation.tasks.len(), &chart.nodes[ROOT].span)?;
        }
        Ok(execution)
    }

    fn fire(&mut self, id: LinkId) {
        let link = &self.chart.links[id];
        self.fired.push(id);
        if !link.targets.is_empty() {
            let domain = self.chart.domain(link);
            self.leave(domain);
            self.situation.tasks.push(Task::Enter(domain, Way::Along(id)));
        }
        self.actions.extend(link.actions.iter().map(String::as_str));
    }

    fn leave(&mut self, region: RegionId) {
        let chart = self.chart;
        let Some(id) = self.situation.active.remove(&region) else { return };
        let node = &chart.nodes[id];
        node.regions.iter().for_each(|&inner| self.leave(inner));
        self.actions.extend(node.exit.iter().map(String::as_str));
        if chart.regions[region].is_remembered && node.kind.waits() {
            self.history
                .insert(region, chart.regions[region].states.binary_search(&id).map_or(0, |at| at + 1));
        }
        self.situation.tasks.retain(|task| match *task {
            Task::Fire(link) => !chart.links[link].sources.contains(&id),
            Task::Enter(inner, _) => chart.regions[inner].owner != id,
            _ => true,
        });
    }

    fn enter(&mut self, region: RegionId, way: Way) {
        let chart = self.chart;
        let targets = match &way {
            Way::Along(link) => chart.links[*link].targets.as_slice(),
            Way::Towards(node) => std::slice::from_ref(node),
            Way::Afresh | Way::Resuming => &[],
        };
        // A deep history resumes the regions beside its own too.
        let resumes = |&target: &NodeId| {
            chart.nodes[target].kind == Kind::History { is_deep: true }
                && chart.lineage(target).nth(1) == Some(chart.regions[region].owner)
        };
        let is_resuming = way == Way::Resuming || targets.iter().any(resumes);
        let next = match targets.iter().find_map(|&target| chart.holder_in(region, target)) {
            Some(holder) => Some(Task::Activate(holder, way)),
            None if is_resuming && !chart.regions[region].states.is_empty() => {
                Some(Task::Recall(region, Way::Resuming))
            }
            None => chart.regions[region].start.map(|start| Task::Activate(start, Way::Afresh)),
        };
        self.situation.tasks.extend(next);
    }

    fn activate(&mut self, id: NodeId, way: Way) {
        let node = &self.chart.nodes[id];
        self.situation.active.insert(node.region, id);
        self.entered.push(id);
        self.actions.extend(node.entry.iter().map(String::as_str));
        let tasks = &mut self.situation.tasks;
        match node.kind {
            Kind::State | Kind::Final => {
                tasks.extend(node.regions.iter().rev().map(|&inner| Task::Enter(inner, way)))
            }
            Kind::History { is_deep } => {
                tasks.push(Task::Recall(node.region, if is_deep { Way::Resuming } else { Way::Afresh }))
            }
            Kind::Initial | Kind::Choice | Kind::Fork | Kind::Join => tasks.push(Task::Decide(id)),
        }
    }
}

/// The arrow of an initial marker that leaves nothing to decide.
fn only_way_on(chart: &Chart, node: NodeId) -> Option<LinkId> {
    let &[link] = chart.nodes[node].links_on(None) else { return None };
    (chart.nodes[node].kind == Kind::Initial && chart.links[link].guard.is_always()).then_some(link)
}
