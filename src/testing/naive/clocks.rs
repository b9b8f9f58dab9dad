//! Every configuration that a machine with timers reaches, tick by tick.

use std::collections::BTreeMap;

use super::graph::{Graph, Message, Node, TICK};
use super::{Judgement, fans, runs};
use crate::testing::tiny::timed::{Rule, Text, Timed, Trigger};

/// The inputs of each such machine.
pub const INPUTS: [Message; 4] = [("Go", 0), ("Halt", 0), ("Put", 0), ("Put", 1)];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Clock {
    /// The ticks until it may run out, and until it must.
    Running(i64, Option<i64>),
    Due,
}

/// A configuration. The timer of an `after` goes by the text of its duration.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Configuration {
    state: usize,
    x: i64,
    clocks: BTreeMap<Text, Clock>,
}

/// A way on from a configuration.
pub struct Step {
    /// An input, or `TICK`.
    pub input: Option<Message>,
    pub outputs: Vec<Message>,
    /// Whether a transition is taken, so that the end is a point.
    pub is_transition: bool,
    pub end: usize,
}

/// A configuration with its steps. One that has none is unspecified.
pub struct Place {
    pub at: Configuration,
    pub rests: bool,
    pub steps: Vec<Step>,
}

/// All that a machine reaches. It starts in the first `initial` places.
pub struct Space {
    pub initial: usize,
    pub places: Vec<Place>,
}

/// `Name` or `Name(argument)`.
pub fn parts(message: &str) -> (&str, Option<&str>) {
    message.split_once('(').map_or((message, None), |(name, rest)| (name, rest.strip_suffix(')')))
}

impl Configuration {
    /// The value of an expression, where truth is 1.
    pub fn value(&self, text: &str, names: &[(&str, i64)]) -> i64 {
        let value = |text| self.value(text, names);
        let sides = |operator| text.split_once(operator).map(|(left, right)| (value(left), value(right)));
        let leaf = || match parts(text) {
            ("true", _) => 1,
            ("x", _) => self.x,
            ("at", Some(state)) => i64::from(state[1..].parse() == Ok(self.state)),
            ("running", Some(timer)) => i64::from(self.clocks.contains_key(timer)),
            _ => names.iter().find(|own| own.0 == text).map_or_else(|| text.parse().unwrap(), |own| own.1),
        };
        (sides(" and ").map(|(left, right)| left & right))
            .or_else(|| text.strip_prefix("not ").map(|rest| 1 - value(rest)))
            .or_else(|| sides(" = ").map(|(left, right)| i64::from(left == right)))
            .or_else(|| sides(" + ").map(|(left, right)| left + right))
            .or_else(|| sides(" - ").map(|(left, right)| left - right))
            .unwrap_or_else(leaf)
    }

    fn entering(mut self, state: usize, machine: &Timed) -> Configuration {
        self.state = state;
        self.clocks.retain(|name, _| ["t", "u"].contains(name));
        for rule in machine.rules.iter().filter(|rule| rule.from == state) {
            let Trigger::After(text) = rule.trigger else { continue };
            let (low, high) = text.split_once("..").unwrap_or((text, text));
            let high = (!high.is_empty()).then(|| self.value(high, &[]));
            self.clocks.insert(text, Clock::Running(self.value(low, &[]), high));
        }
        self
    }

    /// The outputs and the end of each enabled transition.
    fn results(&self, machine: &Timed, trigger: Trigger, n: i64) -> Vec<(Vec<Message>, Configuration)> {
        let rules = machine.rules.iter().filter(|rule| rule.from == self.state && rule.trigger == trigger);
        let (others, mut enabled): (Vec<_>, Vec<_>) = rules.partition(|rule| rule.pre == Some("else"));
        enabled.retain(|rule| rule.pre.is_none_or(|pre| self.value(pre, &[("n", n)]) == 1));
        let result = |rule: &Rule| {
            let x = rule.next.map_or(self.x, |next| self.value(next, &[("n", n)]));
            let value = |text| self.value(text, &[("n", n), ("x'", x)]);
            let mut end = Configuration { x, ..self.clone() };
            if let Trigger::After(timer) | Trigger::Timeout(timer) = trigger {
                end.clocks.remove(timer);
            }
            for &(timer, duration) in &rule.timers {
                end.clocks.remove(timer);
                end.clocks
                    .extend(duration.map(value).map(|ticks| (timer, Clock::Running(ticks, Some(ticks)))));
            }
            let outputs =
                rule.emit.iter().map(|own| parts(own)).map(|(name, own)| (name, own.map_or(0, value)));
            (outputs.collect(), rule.to.into_iter().fold(end, |end, to| end.entering(to, machine)))
        };
        if enabled.is_empty() { others } else { enabled }.into_iter().map(result).collect()
    }

    fn ticked(&self) -> Vec<Configuration> {
        let mut all = vec![self.clone()];
        for (&timer, &clock) in &self.clocks {
            let Clock::Running(low, high) = clock else { unreachable!("nothing is due at a rest") };
            let runs_on = Clock::Running((low - 1).max(1), high.map(|high| high - 1));
            let options = [(low == 1).then_some(Clock::Due), (high != Some(1)).then_some(runs_on)];
            let with = |mut own: Configuration, clock| {
                own.clocks.insert(timer, clock);
                own
            };
            all =
                all.iter().flat_map(|own| options.iter().flatten().map(|&c| with(own.clone(), c))).collect();
        }
        all
    }

    fn place(self, machine: &Timed, mut number: impl FnMut(Configuration) -> usize) -> Place {
        let mut steps = Vec::new();
        let mut add = |input, is_transition, results: Vec<_>| {
            let step = |(outputs, end)| Step { input, outputs, is_transition, end: number(end) };
            steps.extend(results.into_iter().map(step));
        };
        let internal = self.results(machine, Trigger::Internal, 0);
        let is_busy = !internal.is_empty();
        let would_rest = !is_busy && machine.transient != Some(self.state) && self.state != usize::MAX;
        let due: Vec<Text> =
            self.clocks.iter().filter(|own| *own.1 == Clock::Due).map(|own| *own.0).collect();
        let rests = would_rest && due.is_empty();
        add(None, true, internal);
        for input in INPUTS.into_iter().filter(|_| is_busy || rests) {
            add(Some(input), true, self.results(machine, Trigger::On(input.0), input.1));
        }
        for timer in due.into_iter().filter(|_| would_rest) {
            let is_named = ["t", "u"].contains(&timer);
            let trigger = if is_named { Trigger::Timeout(timer) } else { Trigger::After(timer) };
            let (results, mut lapsed) = (self.results(machine, trigger, 0), self.clone());
            lapsed.clocks.remove(timer);
            let unspecified = Configuration { state: usize::MAX, ..Configuration::default() };
            if results.is_empty() {
                add(None, false, vec![(Vec::new(), if is_named { unspecified } else { lapsed })]);
            }
            add(None, true, results);
        }
        if rests {
            add(Some(TICK), false, self.ticked().into_iter().map(|end| (Vec::new(), end)).collect());
        }
        Place { at: self, rests, steps }
    }
}

impl Space {
    /// Explores a machine.
    pub fn of(machine: &Timed) -> Space {
        let starts = (0..2).map(|x| Configuration { x, ..Configuration::default() }.entering(0, machine));
        let mut met: Vec<_> = starts.filter(|own| own.value(machine.init, &[]) == 1).collect();
        let mut numbers: BTreeMap<_, _> = met.iter().cloned().zip(0..).collect();
        let mut space = Space { initial: met.len(), places: Vec::new() };
        while let Some(at) = met.get(space.places.len()).cloned() {
            space.places.push(at.place(machine, |end| {
                *numbers.entry(end).or_insert_with_key(|end| {
                    met.push(end.clone());
                    met.len() - 1
                })
            }));
        }
        space
    }

    /// The same with a tick as one more input, and a timer that is taken as an internal transition.
    fn graph(&self, inputs: &[Message]) -> Graph {
        let node = |place: &Place| {
            let moves = |input| {
                let steps = place.steps.iter().filter(|step| step.input == input);
                steps.map(|step| (step.outputs.clone(), step.end)).collect()
            };
            let reads = inputs.iter().map(|&input| (input, moves(Some(input)))).collect();
            Node { internal: moves(None), reads, is_unspecified: place.steps.is_empty() }
        };
        let (initial, nodes) = ((0..self.initial).collect(), self.places.iter().map(node).collect());
        Graph { declared: inputs.to_vec(), initial, nodes, ..Graph::default() }
    }
}

/// Whether `concrete` refines `abstract_`. The length of a fan counts ticks too.
pub fn timed_refinement(concrete: &Timed, abstract_: &Timed) -> Judgement {
    let inputs = [&INPUTS[..], &[TICK]].concat();
    let [own, other] = [concrete, abstract_].map(|machine| Space::of(machine).graph(&inputs));
    let run = runs::shortest_refused(&own, &other, &inputs).map(|read| Judgement::Fails("behaviour", read));
    let fan = || fans::shortest_uncovered(&own, &other, &inputs).map(|depth| Judgement::Fails("fan", depth));
    run.or_else(fan).unwrap_or(Judgement::Holds)
}
