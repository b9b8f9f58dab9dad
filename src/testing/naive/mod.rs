//! The meaning of verdicts, by plain enumeration. It shares no code with the rest of hone.

mod fans;
mod game;
mod graph;
mod reactions;
mod runs;

use self::graph::Graph;
use super::tiny::{Env, Machine, World};

/// A verdict, as far as the semantics fixes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Judgement {
    /// `proved` or `compatible`.
    Holds,
    /// The reason, or `fan`, or `conflict`, and the fewest inputs that show it.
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
    let in_world = |world| both.map(|machine| Graph::of(machine, world));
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
    let (worlds, inputs) = (worlds(features), graph::inputs(features));
    if worlds.is_empty() {
        return Some(Judgement::Fails("assumptions", 0));
    }
    let lost = |world| {
        let graphs: Vec<Graph> = features.iter().map(|feature| Graph::of(feature, world)).collect();
        game::shortest_loss(&graphs, &inputs)
    };
    Some(worlds.iter().filter_map(lost).min().map_or(Judgement::Holds, |n| Judgement::Fails("conflict", n)))
}
