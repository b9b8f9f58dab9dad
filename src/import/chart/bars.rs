//! Forks and joins: the arrows through one become transitions with several targets or sources.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::Checked;
use super::builder::Arrow;
use super::form::{Chart, Kind, NodeId, RegionId};
use super::guard::Guard;
use super::label::Parts;
use super::limits::check;
use super::links::Draft;
use super::words::Phrase;
use crate::syntax::Diagnostic;

/// The arrows that leave one fork, or that enter one join.
const MAX_BRANCHES: usize = 64;

/// Gives each fork into states that lie side by side a state of its own, with a region for each branch.
/// A branch that enters a join on an event waits for the others in a new state.
pub fn make_regions(chart: &mut Chart, arrows: &mut Vec<Arrow>) {
    for index in 0..arrows.len() {
        let Arrow { from, to, label, span, .. } = arrows[index].clone();
        let (source, join) = (&chart.nodes[from], &chart.nodes[to]);
        if join.kind == Kind::Join && source.kind == Kind::State && !Parts::of(label.words()).event.is_empty()
        {
            let waiting = chart.add_node(
                format!("{} to {}", source.name, join.name),
                Kind::State,
                source.region,
                &span,
            );
            arrows[index].to = waiting;
            arrows.push(Arrow { from: waiting, to, target: String::new(), label: Phrase::default(), span });
        }
    }
    let forks = (0..chart.nodes.len()).filter(|&node| chart.nodes[node].kind == Kind::Fork);
    for fork in forks.take(MAX_BRANCHES).collect::<Vec<_>>() {
        let heads: Vec<NodeId> =
            arrows.iter().filter(|arrow| arrow.from == fork).map(|arrow| arrow.to).collect();
        let &[first, _, ..] = heads.as_slice() else { continue };
        let region = chart.nodes[first].region;
        if heads.len() > MAX_BRANCHES || heads.iter().any(|&head| chart.nodes[head].region != region) {
            continue;
        }
        let reached = heads.iter().map(|&head| branch(chart, arrows, region, fork, head)).collect::<Vec<_>>();
        let span = chart.nodes[fork].span.clone();
        let whole = chart.add_node(chart.nodes[fork].name.clone(), Kind::State, region, &span);
        for (own, head) in reached.iter().zip(heads) {
            let inner = chart.add_region(whole);
            let is_own = |node: &&NodeId| reached.iter().filter(|other| other.contains(*node)).count() == 1;
            own.iter().filter(is_own).chain([&head]).for_each(|&node| chart.nodes[node].region = inner);
        }
    }
}

/// The nodes of `region` that follow `head`, up to a join with another branch. What leads to the fork is left out.
fn branch(chart: &Chart, arrows: &[Arrow], region: RegionId, fork: NodeId, head: NodeId) -> IndexSet<NodeId> {
    let (mut next, mut before) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
    for arrow in arrows {
        if let [Some(from), Some(to)] = [arrow.from, arrow.to].map(|end| chart.holder_in(region, end)) {
            next.entry(from).or_default().push(to);
            before.entry(to).or_default().push(from);
        }
    }
    let closure = |start: IndexSet<NodeId>, admits: &dyn Fn(NodeId, &IndexSet<NodeId>) -> bool| {
        let (mut found, mut done) = (start, 0);
        while let Some(node) = found.get_index(done) {
            for &other in next.get(node).into_iter().flatten() {
                found.extend(admits(other, &found).then_some(other));
            }
            done += 1;
        }
        found
    };
    let is_start = |node: &NodeId| chart.nodes[*node].kind == Kind::Initial;
    let outside = closure(next.keys().copied().filter(is_start).collect(), &|node, _| node != fork);
    closure(IndexSet::from([head]), &|node, found| match chart.nodes[node].kind {
        Kind::Join => before[&node].iter().all(|source| found.contains(source)),
        kind => kind != Kind::Final && node != fork && !outside.contains(&node),
    })
}

/// Merges the branches of each fork and join into the arrows on its other side.
pub fn merge(chart: &Chart, drafts: Vec<Draft>) -> Checked<Vec<Draft>> {
    let of_kind = |ends: &[NodeId], kind| ends.first().copied().filter(|&end| chart.nodes[end].kind == kind);
    let mut branches: FxHashMap<NodeId, Vec<Draft>> = FxHashMap::default();
    let mut trunks = Vec::new();
    for draft in drafts {
        match of_kind(&draft.sources, Kind::Fork).or(of_kind(&draft.targets, Kind::Join)) {
            Some(bar) => {
                let known = branches.entry(bar).or_default();
                check_branch(chart, bar, &draft, known)?;
                known.push(draft);
            }
            None => trunks.push(draft),
        }
    }
    let mut unused: Vec<bool> = (0..chart.nodes.len()).map(|bar| branches.contains_key(&bar)).collect();
    for trunk in &mut trunks {
        for bar in of_kind(&trunk.sources, Kind::Join).into_iter().chain(of_kind(&trunk.targets, Kind::Fork))
        {
            let branches = branches.get(&bar).ok_or_else(|| one_sided(chart, bar))?;
            let ends = branches.iter().map(|branch| far_end(chart, bar, branch)).collect();
            let actions = branches.iter().flat_map(|branch| branch.label.actions.iter().cloned());
            if chart.nodes[bar].kind == Kind::Fork {
                trunk.targets = ends;
                trunk.label.actions.extend(actions);
            } else {
                trunk.sources = ends;
                trunk.label.actions.splice(0..0, actions);
            }
            unused[bar] = false;
        }
    }
    unused.iter().position(|&is_unused| is_unused).map_or(Ok(trunks), |bar| Err(one_sided(chart, bar)))
}

fn far_end(chart: &Chart, bar: NodeId, branch: &Draft) -> NodeId {
    let target = branch.targets.first().filter(|_| chart.nodes[bar].kind == Kind::Fork);
    *target.unwrap_or(&branch.sources[0])
}

fn check_branch(chart: &Chart, bar: NodeId, branch: &Draft, others: &[Draft]) -> Checked<()> {
    check(others.len() + 1, MAX_BRANCHES, "branches of one fork or join", &branch.span)?;
    let (name, end) = (&chart.nodes[bar].name, far_end(chart, bar, branch));
    let error = |message: String| Diagnostic::error(message).at(&branch.span);
    if branch.label.event.is_some() || !branch.label.guard.as_ref().is_some_and(Guard::is_always) {
        return Err(error(format!("a branch of `{name}` cannot have an event or a guard"))
            .with_help("put them on the arrow into a fork, or on the one out of a join"));
    }
    if chart.nodes[end].kind != Kind::State {
        return Err(error(format!("a branch of `{name}` must have an ordinary state at its other end")));
    }
    if others.iter().any(|other| !chart.are_concurrent(end, far_end(chart, bar, other))) {
        return Err(error(format!("the branches of `{name}` must lie in different concurrent regions"))
            .with_help("put them in one state, with `--` between them"));
    }
    Ok(())
}

fn one_sided(chart: &Chart, bar: NodeId) -> Diagnostic {
    let node = &chart.nodes[bar];
    Diagnostic::error(format!("`{}` needs arrows on both sides", node.name)).at(&node.span)
}
