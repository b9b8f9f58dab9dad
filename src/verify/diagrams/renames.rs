//! Which states were renamed, found by walking two diagrams side by side.
//!
//! This is a guess, and results name it. It changes a verdict only through arrows with no event, whose
//! inputs are named after their targets.

use std::cmp::Reverse;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::seen::{waiting_names, waiting_states};
use crate::model::{Kind, Machine, Message, Name, Op, StateId, Term, Transition};
use crate::syntax::Span;
use crate::syntax::drawing::relations;
use crate::verify::Warning;

/// The walk ends after so many pairs of states.
const MOST_PAIRS: usize = 200_000;
/// The guards of two transitions whose values are tried.
const MOST_GUARDS: usize = 8;

/// Two states that the same inputs lead to, each of which only one of two machines has.
#[derive(Clone)]
pub struct Renaming {
    /// The earlier machine, and the later.
    pub machines: [Name; 2],
    pub states: [Name; 2],
    span: Span,
}

/// All that was taken as renamed among some machines.
#[derive(Clone, Default)]
pub struct Renamings {
    pub states: Vec<Renaming>,
    /// Inputs, each with the one that took its place.
    pub inputs: Vec<[Name; 2]>,
    /// Two such states that do not fit the renaming, since one of them already has another partner.
    misfits: Vec<Renaming>,
}

impl Renamings {
    /// What a reader must know.
    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.states.iter().map(|Renaming { machines: [new, old], states: [to, from], .. }| {
            format!("`{from}` of `{old}` is taken as renamed to `{to}` of `{new}`.")
        })
    }

    /// An arrow that was moved between states which were also renamed would otherwise pass unseen.
    pub fn misfits(&self) -> impl Iterator<Item = Warning> {
        self.misfits.iter().map(|Renaming { machines: [one, other], states: [a, b], span }| {
            let message = format!(
                "`{one}` goes to `{a}` where `{other}` goes to `{b}`, which no one-to-one renaming explains. Neither name is seen"
            );
            Warning::new("renamed", message, span)
        })
    }

    /// Among branches, two new states may as well be two opinions.
    pub fn warnings(&self) -> impl Iterator<Item = Warning> {
        self.states.iter().map(|Renaming { machines: [one, other], states: [a, b], span }| {
            let message = format!(
                "`{one}` goes to `{a}` where `{other}` goes to `{b}`. Neither has the other's state, so the two are taken as one"
            );
            Warning::new("renamed", message, span)
        })
    }

    /// The machine, which also reads each input under the names that were replaced by it.
    pub fn with_old_inputs(&self, mut machine: Machine) -> Machine {
        for [old, new] in &self.inputs {
            let mut copy = renamed(&machine, &IndexMap::from([(new.clone(), old.clone())]));
            copy.transitions.retain(|transition| transition.reads(old));
            machine.transitions.extend(copy.transitions);
            machine.inputs.extend(copy.inputs);
        }
        machine
    }
}

/// The machines, where an unlabelled arrow to a renamed state has the input that it has in an earlier one.
pub fn followed(machines: &[Arc<Machine>]) -> (Vec<Arc<Machine>>, Renamings) {
    let (mut machines, mut found) = (machines.to_vec(), Renamings::default());
    let shown: Vec<usize> = (0..machines.len()).filter(|&index| machines[index].shows_states()).collect();
    for (count, &later) in shown.iter().enumerate() {
        for &earlier in &shown[..count] {
            let pair = [&machines[earlier], &machines[later]];
            let Walk { states, inputs, misfits, .. } = Walk::through(pair.map(|machine| &**machine));
            let machine_names = pair.map(|machine| machine.name.clone());
            let renaming =
                |(old, (new, span))| Renaming { machines: machine_names.clone(), states: [new, old], span };
            found.states.extend(states.into_iter().map(renaming));
            found.misfits.extend(misfits.into_iter().map(renaming));
            if !inputs.is_empty() {
                machines[later] = Arc::new(renamed(&machines[later], &inputs));
                found.inputs.extend(inputs.into_iter().map(<[Name; 2]>::from));
            }
        }
    }
    (machines, found)
}

fn renamed(machine: &Machine, names: &IndexMap<Name, Name>) -> Machine {
    let rename = |input: &Arc<Message>| match names.get(&input.name) {
        Some(name) => {
            Arc::new(Message { name: name.clone(), parameters: input.parameters.clone(), ..**input })
        }
        None => input.clone(),
    };
    let inputs = machine.inputs.values().map(rename).map(|input| (input.name.clone(), input)).collect();
    let mut machine = Machine { inputs, ..machine.clone() };
    for input in machine.transitions.iter_mut().filter_map(|transition| transition.input.as_mut()) {
        input.message = rename(&input.message);
    }
    machine
}

/// One of the two machines.
struct Side<'a> {
    machine: &'a Machine,
    outgoing: Vec<Vec<usize>>,
    waiting: FxHashSet<&'a Name>,
    /// The states, and the inputs of unlabelled arrows, that the other lacks.
    own_states: FxHashSet<&'a Name>,
    own_inputs: FxHashSet<&'a Name>,
}

struct Walk<'a> {
    sides: [Side<'a>; 2],
    /// By the name in the later machine, that in the earlier.
    states: IndexMap<Name, (Name, Span)>,
    inputs: IndexMap<Name, Name>,
    misfits: IndexMap<Name, (Name, Span)>,
}

fn input(transition: &Transition) -> Option<&Name> {
    transition.input.as_ref().map(|input| &input.message.name)
}

fn target(transition: &Transition) -> StateId {
    transition.targets.first().map_or(transition.source, |target| target.0)
}

/// False only if their guards cannot hold together.
fn may_overlap(x: &Transition, y: &Transition) -> bool {
    /// `None` where it depends on more than these guards.
    fn truth(term: &Term, value: &impl Fn(&str) -> Option<bool>) -> Option<bool> {
        let parts = || term.args().iter().map(|part| truth(part, value));
        let decided_by = |one| {
            if parts().any(|part| part == Some(one)) {
                Some(one)
            } else {
                parts().try_fold(!one, |all, part| part.and(Some(all)))
            }
        };
        match term.kind() {
            Kind::Apply(guard) => value(&guard.name),
            Kind::Op(Op::Not) => parts().next()?.map(|holds| !holds),
            Kind::Op(Op::And) => decided_by(false),
            Kind::Op(Op::Or) => decided_by(true),
            _ => term.as_bool(),
        }
    }
    let both = Term::all([x.pre.clone(), y.pre.clone()]);
    let functions = both.functions();
    let guards: IndexSet<&str> = functions.iter().map(|guard| &*guard.name).take(MOST_GUARDS).collect();
    let related = relations(guards.iter().copied());
    (0..1usize << guards.len()).any(|row| {
        let value = |guard: &str| Some(row >> guards.get_index_of(guard)? & 1 == 1);
        truth(&both, &value) != Some(false) && related.iter().all(|relation| relation.admits(value))
    })
}

impl<'a> Side<'a> {
    fn new(machine: &'a Machine, other: &Machine) -> Side<'a> {
        let theirs = waiting_names(other);
        let unlabelled = machine.drawing.iter().flat_map(|drawing| &drawing.unlabelled);
        Side {
            machine,
            outgoing: machine.outgoing(),
            waiting: waiting_states(machine),
            own_states: waiting_names(machine).into_iter().filter(|name| !theirs.contains(name)).collect(),
            own_inputs: unlabelled
                .filter(|name| machine.inputs.contains_key(*name) && !other.inputs.contains_key(*name))
                .collect(),
        }
    }

    fn waits(&self, state: StateId) -> bool {
        self.waiting.contains(self.machine.state(state).whole())
    }

    fn leaving(&self, state: StateId) -> impl Iterator<Item = &'a Transition> {
        self.outgoing[state.index()].iter().map(|&index| &self.machine.transitions[index])
    }

    /// The active names that the other lacks, or those that it has.
    fn active(&self, state: StateId, are_own: bool) -> IndexSet<&'a Name> {
        let active = self.machine.active(self.machine.state(state)).iter();
        active.filter(|name| self.own_states.contains(name) == are_own).collect()
    }

    /// What a transition can be matched by. Unlabelled arrows that the other lacks all have the same.
    fn key(&self, transition: &'a Transition) -> Option<&'a str> {
        input(transition).map(|name| if self.own_inputs.contains(name) { "" } else { name })
    }
}

impl<'a> Walk<'a> {
    fn through([earlier, later]: [&'a Machine; 2]) -> Walk<'a> {
        let sides = [Side::new(earlier, later), Side::new(later, earlier)];
        let may_differ = sides.iter().all(|side| !side.own_states.is_empty() || !side.own_inputs.is_empty());
        let mut walk =
            Walk { sides, states: IndexMap::new(), inputs: IndexMap::new(), misfits: IndexMap::new() };
        let starts = earlier.initial.iter().zip(&later.initial).filter(|_| may_differ);
        let mut pairs: IndexMap<_, _> = starts.map(|(a, b)| ([a.0, b.0], &earlier.span)).collect();
        for next in 0..MOST_PAIRS {
            let Some((&pair, &span)) = pairs.get_index(next) else { break };
            walk.pair_names(pair, span);
            for (pair, span) in walk.successors(pair) {
                pairs.entry(pair).or_insert(span);
            }
        }
        walk
    }

    fn both_wait(&self, [a, b]: [StateId; 2]) -> bool {
        self.sides[0].waits(a) && self.sides[1].waits(b)
    }

    fn look_alike(&self, [a, b]: [StateId; 2]) -> bool {
        !self.both_wait([a, b]) || self.sides[0].active(a, false) == self.sides[1].active(b, false)
    }

    fn pair_names(&mut self, [a, b]: [StateId; 2], span: &Span) {
        if !self.both_wait([a, b]) || !self.look_alike([a, b]) {
            return;
        }
        let (new, old) = (self.sides[0].active(a, true), self.sides[1].active(b, true));
        let is_taken = |name: &Name| self.states.values().any(|(taken, _)| taken == name);
        let free_new = Vec::from_iter(new.iter().filter(|name| !is_taken(name)));
        let free_old = Vec::from_iter(old.iter().filter(|name| !self.states.contains_key(**name)));
        let entry = |(old, new): (&&Name, &&Name)| (Name::clone(old), (Name::clone(new), span.clone()));
        self.states.extend(free_old.into_iter().zip(free_new).map(entry));
        let is_misfit =
            |name: &&&Name| self.states.get(**name).is_none_or(|(partner, _)| !new.contains(partner));
        self.misfits.extend(old.iter().find(is_misfit).zip(new.first()).map(entry));
    }

    /// Matches the transitions of two states one to one, those that are most alike first.
    fn successors(&mut self, [a, b]: [StateId; 2]) -> Vec<([StateId; 2], &'a Span)> {
        let [earlier, later] = &self.sides;
        match (earlier.waits(a), later.waits(b)) {
            (false, true) => return earlier.leaving(a).map(|step| ([target(step), b], &step.span)).collect(),
            (true, false) => return later.leaving(b).map(|step| ([a, target(step)], &step.span)).collect(),
            _ => {}
        }
        let mut by_key = IndexMap::<_, Vec<_>>::new();
        later.leaving(b).for_each(|step| by_key.entry(later.key(step)).or_default().push(step));
        let rivals = |x| by_key.get(&earlier.key(x)).into_iter().flatten().map(move |&y| (x, y));
        let mut candidates: Vec<_> = earlier.leaving(a).flat_map(rivals).take(MOST_PAIRS).collect();
        candidates.retain(|(x, y)| self.look_alike([target(x), target(y)]) && may_overlap(x, y));
        candidates.sort_by_cached_key(|(x, y)| {
            let next: FxHashSet<_> = earlier.leaving(target(x)).map(input).collect();
            let alike = later.leaving(target(y)).filter(|step| next.contains(&input(step))).count();
            Reverse((x.outputs == y.outputs, x.pre == y.pre, alike))
        });
        let (mut matched, mut pairs) = (FxHashSet::default(), Vec::new());
        for (x, y) in candidates {
            let is_free = !matched.contains(&(0, x.identity())) && !matched.contains(&(1, y.identity()));
            if is_free && self.pair_inputs(x, y) {
                matched.extend([(0, x.identity()), (1, y.identity())]);
                pairs.push(([target(x), target(y)], &x.span));
            }
        }
        pairs
    }

    /// Whether the two transitions read one input, which two unlabelled arrows with the same actions may.
    fn pair_inputs(&mut self, x: &Transition, y: &Transition) -> bool {
        let Some((new, old)) = input(x).zip(input(y)).filter(|(new, old)| new != old) else { return true };
        if x.outputs == y.outputs && !self.inputs.values().any(|taken| taken == new) {
            self.inputs.entry(old.clone()).or_insert_with(|| new.clone());
        }
        self.inputs.get(old) == Some(new)
    }
}
