//! The meaning of verdicts, by plain enumeration. It shares no code with the rest of hone.

mod clocks;
mod fans;
mod following;
mod game;
mod graph;
mod lapses;
mod reactions;
mod requirements;
mod runs;

pub use self::clocks::{Space, timed_refinement};
use self::following::Follower;
pub use self::following::Met;
use self::graph::Graph;
use super::tiny::{Env, Machine, World};

/// A verdict, as far as the semantics fixes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judgement {
    /// `proved` or `compatible`.
    Holds,
    /// The reason, `fan`, `conflict` or `interaction`, and the fewest inputs that show it.
    Fails(&'static str, usize),
}

/// The faults, in the order in which they are reported.
const FAULTS: [&str; 5] = ["assumptions", "undefined", "infeasible", "loop", "invariant"];

impl Judgement {
    /// The verdict in one word.
    pub fn word(self) -> &'static str {
        if let Judgement::Fails(reason, _) = self { reason } else { "holds" }
    }
}

/// The values of the functions that the assumptions of all the machines allow.
fn worlds(machines: &[&Machine]) -> Vec<World> {
    let count = |name, count| if machines.iter().any(|m| m.functions.contains(&name)) { count } else { 1 };
    let partial = |code: i64| (code < 2).then_some(code);
    let mut worlds = Vec::new();
    for busy in 0..count("Busy", 4) {
        for limit in 0..count("Limit", 2) {
            for link in 0..count("Link", 9) {
                let link = [partial(link % 3), partial(link / 3)];
                worlds.push(World { busy: [busy % 2 == 1, busy / 2 == 1], limit, link });
            }
        }
    }
    worlds.retain(|world| {
        let env = Env { world, within: &[], now: [0; 8], next: [0; 8] };
        machines.iter().flat_map(|m| &m.assumptions).all(|formula| formula.holds(&env) == Some(true))
    });
    worlds
}

/// Whether `machine` is well formed, under the assumptions of `others` too.
pub fn soundness(machine: &Machine, others: &[&Machine]) -> Judgement {
    let worlds = worlds(&[&[machine], others].concat());
    if worlds.is_empty() {
        return Judgement::Fails("assumptions", 0);
    }
    let faults = worlds.iter().flat_map(|world| Graph::of(machine, world).faults);
    let first = faults.min_by_key(|(reason, inputs)| (FAULTS.iter().position(|own| own == reason), *inputs));
    first.map_or(Judgement::Holds, |(reason, inputs)| Judgement::Fails(reason, inputs))
}

/// Whether `concrete` is well formed and refines `abstract_`. `None` if only `abstract_` has a fault,
/// for then the verdict is not fixed.
pub fn refinement(concrete: &Machine, abstract_: &Machine) -> Option<Judgement> {
    let own = soundness(concrete, &[abstract_]);
    if own != Judgement::Holds {
        return Some(own);
    }
    let both = [concrete, abstract_];
    let in_world = |world| [Graph::of(concrete, world).seen_by(abstract_), Graph::of(abstract_, world)];
    let (worlds, inputs) = (worlds(&both), graph::inputs(&both));
    let graphs: Vec<[Graph; 2]> = worlds.iter().map(in_world).collect();
    if graphs.iter().any(|[_, abstract_]| !abstract_.faults.is_empty()) {
        return None;
    }
    let run = graphs.iter().filter_map(|[own, other]| runs::shortest_refused(own, other, &inputs)).min();
    let fan = || graphs.iter().filter_map(|[own, other]| fans::shortest_uncovered(own, other, &inputs)).min();
    let failure = run.map(|inputs| ("behaviour", inputs)).or_else(|| Some(("fan", fan()?)));
    Some(failure.map_or(Judgement::Holds, |(reason, inputs)| Judgement::Fails(reason, inputs)))
}

/// Whether the features are compatible. `None` if one has a fault of its own.
pub fn compatibility(features: &[&Machine]) -> Option<Judgement> {
    features.iter().all(|feature| soundness(feature, &[]) == Judgement::Holds).then_some(())?;
    if worlds(features).is_empty() {
        return Some(Judgement::Fails("assumptions", 0));
    }
    Some(shortest(features, "conflict", &mut Met::new(), |all, inputs| {
        game::shortest_loss(all, inputs, false)
    }))
}

/// Whether `concrete`, which refines the first of `ancestors`, keeps the lasting promises of them all.
pub fn lasting_refinement(concrete: &Machine, ancestors: &[&Machine], met: &mut Met) -> Option<Judgement> {
    ancestors[1..].iter().all(|own| soundness(own, &[concrete]) == Judgement::Holds).then_some(())?;
    Some(shortest(&[&[concrete], ancestors].concat(), "behaviour", met, |all, inputs| {
        let (concrete, ancestors) = all.split_first_mut()?;
        ancestors.iter_mut().filter_map(|ancestor| lapses::shortest(concrete, ancestor, inputs)).min()
    }))
}

/// Whether compatible features still are when their promises last.
pub fn lasting_compatibility(features: &[&Machine], met: &mut Met) -> Judgement {
    shortest(features, "interaction", met, |all, inputs| game::shortest_loss(all, inputs, true))
}

/// The shortest failure that `search` finds in any world.
fn shortest(
    machines: &[&Machine],
    reason: &'static str,
    met: &mut Met,
    search: impl Fn(&mut [Follower], &[graph::Message]) -> Option<usize>,
) -> Judgement {
    let in_world = |world| {
        let mut all: Vec<_> = machines.iter().map(|machine| Follower::new(machine, world)).collect();
        let length = search(&mut all, &graph::inputs(machines));
        met.extend(all.into_iter().flat_map(|follower| follower.met));
        length
    };
    worlds(machines)
        .iter()
        .filter_map(in_world)
        .min()
        .map_or(Judgement::Holds, |n| Judgement::Fails(reason, n))
}
