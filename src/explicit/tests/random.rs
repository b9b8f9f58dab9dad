//! Random machines, judged by laws and by brute force on the interpreter.

use std::collections::BTreeSet;

use super::*;
use crate::interp::{Configuration, Mode, Signal, Value, World, product};

const SEEDS: u64 = 100;

struct Dice(u64);

impl Dice {
    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        options[(self.0 >> 33) as usize % options.len()]
    }

    /// Internal transitions only leave `r`, so that there is no loop.
    fn transition(&mut self, from: &str, on: &str) -> String {
        let emit = self.pick(&["[]", "X", "X", "X", "V(b)", "V(_)", "[X, X]"]);
        let pre = if on.contains('v') { self.pick(&["true", "true", "v", "v = b"]) } else { "true" };
        let post = self.pick(&["true", "true", "b' != b", "b' or not b'"]);
        let to = self.pick(if on.is_empty() { &["p", "q"] } else { &["p", "q", "p", "q", "r"] });
        let on = if on.is_empty() { String::new() } else { format!("on: {on}, ") };
        format!("- {{from: {from}, {on}pre: {pre}, emit: {emit}, post: {post}, to: {to}}}\n")
    }

    fn extra(&mut self) -> String {
        let (from, on) = (self.pick(&["p", "q", "p", "q", "r"]), self.pick(&["A", "B(v)"]));
        self.transition(from, on)
    }

    /// Two machines with most transitions in common, so that either answer is likely.
    fn pair(&mut self) -> [Arc<Machine>; 2] {
        let places = [("p", "A"), ("p", "B(v)"), ("q", "A"), ("q", "B(v)"), ("r", "")];
        let common: Vec<String> = places.iter().map(|(from, on)| self.transition(from, on)).collect();
        [0, 1].map(|side| {
            let mut rows = common.clone();
            if self.pick(&["keep", "keep", "change"]) == "change" {
                let index = self.pick(&["0", "1", "2", "3", "4"]).parse::<usize>().unwrap();
                rows[index] = self.transition(places[index].0, places[index].1);
            }
            rows.extend((0..side + 1).map(|_| self.extra()).skip(usize::from(side == 0 && common[0].len().is_multiple_of(2))));
            let (initial, init) = (self.pick(&["p", "[p, q]"]), self.pick(&["b", "true"]));
            let head = "machine: m\ninputs: A | B(Bool)\noutputs: X | V(Bool)\nattributes: {b: Bool}\nstates: [p, q, r]";
            let [machine] = machines(&format!("{head}\ninitial: {initial}\ninit: {init}\ntransitions:\n{}", rows.concat()));
            machine
        })
    }
}

fn all_inputs() -> [Signal; 3] {
    let b = |value| Signal { arguments: vec![Value::Bool(value)], ..Signal::plain("B") };
    [Signal::plain("A"), b(false), b(true)]
}

/// Each way to take one transition, with its events.
fn steps(
    machine: &Interpreter,
    at: &Configuration,
    input: Option<&Signal>,
) -> Vec<(Vec<Event>, Configuration)> {
    let v = |value| Signal { arguments: vec![Value::Bool(value)], ..Signal::plain("V") };
    let outputs = [Signal::plain("X"), v(false), v(true)];
    let mut steps = Vec::new();
    for transition in machine.enabled(at, input).unwrap() {
        let columns =
            vec![outputs.iter().collect::<Vec<_>>(); machine.machine.transitions[transition].outputs.len()];
        for seen in product(&columns, usize::MAX) {
            let firings = machine.firings(at, transition, input, &seen).unwrap().into_iter();
            steps.extend(
                firings.map(|firing| (crate::interp::Act::Fire(firing.clone()).events(), firing.next)),
            );
        }
    }
    steps
}

/// All runs with up to `left` inputs that cannot be made longer.
fn runs(machine: &Interpreter, at: &Configuration, left: usize) -> BTreeSet<Vec<Event>> {
    let rest = Vec::from_iter((machine.mode(at) == Ok(Mode::Rests)).then_some(Event::Rest));
    let mut found = BTreeSet::from([rest.clone()]);
    let inputs = all_inputs();
    for input in [None].into_iter().chain(inputs.iter().map(Some).filter(|_| left > 0)) {
        let steps = steps(machine, at, input);
        if let Some(input) = input.filter(|_| steps.is_empty() && !rest.is_empty()) {
            found.insert(vec![Event::Rest, Event::In(input.clone()), Event::Unspecified]);
        }
        for (events, next) in steps {
            let later = runs(machine, &next, left - usize::from(input.is_some()));
            found.extend(later.into_iter().map(|later| [rest.clone(), events.clone(), later].concat()));
        }
    }
    found
}

#[test]
fn answers_agree_with_brute_force_and_obey_the_laws() {
    let world = World::default();
    let mut seen = BTreeSet::new();
    for seed in 0..SEEDS {
        let [concrete, abstract_] = Dice(seed).pair();
        let scope = small(&[&concrete, &abstract_]);
        let answer = refinement(&concrete, &abstract_, &scope);
        let [own, other] = [&concrete, &abstract_].map(|machine| Interpreter::new(machine, &world));
        let all: Vec<_> = own.initial().unwrap().iter().flat_map(|start| runs(&own, start, 2)).collect();
        let refused = all.iter().filter_map(|run| match other.follow(run).unwrap() {
            Followed::Allowed(_) => None,
            Followed::Refused { at, .. } => Some(inputs([&run[..=at].to_vec()])),
        });
        match refused.min() {
            Some(least) => assert_eq!(answer, format!("run {least}"), "seed {seed}"),
            None => {
                assert!(!["run 0", "run 1", "run 2", "open"].contains(&&*answer), "seed {seed}: {answer}")
            }
        }
        if answer == "proved" {
            // Runs that never read early, and that one stream function of the concrete machine gives.
            let waits = |run: &&Vec<Event>| {
                run.windows(2).all(|two| !matches!(two[1], Event::In(_)) || two[0] == Event::Rest)
            };
            let waiting = all.iter().filter(waits).filter(|run| !matches!(run.first(), Some(Event::In(_))));
            let mut fan = Vec::new();
            for run in waiting.cycle().step_by(seed as usize % 7 + 1).take(24) {
                fan.push(run.clone());
                if !own.covers(&fan).unwrap() {
                    fan.pop();
                }
            }
            assert_eq!(other.covers(&fan), Ok(true), "seed {seed}");
        }
        assert_eq!(refinement(&abstract_, &abstract_, &scope), "proved", "seed {seed}");
        let joint = game(&[&concrete, &abstract_], &scope);
        assert_eq!(joint, game(&[&abstract_, &concrete], &scope), "seed {seed}");
        assert!(answer != "proved" || joint == "compatible", "seed {seed}");
        seen.extend([answer, joint].map(|answer| answer.split(' ').next().unwrap().to_owned()));
    }
    assert_eq!(Vec::from_iter(seen), ["compatible", "conflict", "fan", "proved", "run"]);
}
