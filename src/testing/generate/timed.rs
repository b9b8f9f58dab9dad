//! Machines with timers and requirements. None has a fault but a broken requirement.

use super::Dice;
use crate::testing::naive::Space;
use crate::testing::tiny::timed::{Requirement, Rule, Text, Timed, Trigger};

const DURATIONS: [Text; 10] = ["1", "2", "2", "3", "x + 1", "1..2", "2..3", "1..3", "x + 1..2", "2.."];
const CONDITIONS: [Text; 5] = ["x = 0", "x = 1", "running(t)", "not running(t)", "running(u)"];
const STATES: [Text; 5] = ["at(s0)", "at(s1)", "at(s2)", "not at(s0)", "at(s1) and x = 1"];
const MESSAGES: [Text; 8] =
    ["in Go", "in Halt", "in Put(_)", "in Put(1)", "out Yes", "out No", "out Val(_)", "out Val(x)"];
/// The key of each form. One that takes a `whenever` comes with its further key, which may be empty.
const FORMS: [(Text, Option<Text>); 8] = [
    ("never", None),
    ("possible", None),
    ("never", Some("until")),
    ("earlier", Some("since")),
    ("eventually", Some("unless")),
    ("eventually", Some("unless")),
    ("eventually", Some("unless")),
    ("possible", Some("")),
];

impl Dice {
    fn perhaps<T>(&mut self, chance: usize, options: impl IntoIterator<Item = T>) -> Option<T> {
        self.any(options).filter(|_| self.percent(chance))
    }

    fn rule(&mut self, from: usize, trigger: Trigger) -> Rule {
        let argument = (trigger == Trigger::On("Put")).then_some(["n = x", "n", "Val(n)"]);
        let with = |index: usize| argument.map(|texts| [texts[index]; 2]).into_iter().flatten();
        let pre = self.perhaps(30, CONDITIONS.into_iter().chain(["else"]).chain(with(0)));
        let next = self.perhaps(35, ["0", "1", "1 - x"].into_iter().chain(with(1)));
        let emit = (0..self.pick([0, 1, 1, 2]))
            .map(|_| self.pick(["Yes", "No", "Val(x)"].into_iter().chain(with(2))))
            .collect();
        let durations = [Some("1"), Some("2"), Some("3"), Some("x + 1"), Some("x' + 1"), None, None];
        let timers = [("t", 30), ("u", 8)]
            .into_iter()
            .filter_map(|(timer, chance)| Some((timer, self.perhaps(chance, durations)?)))
            .collect();
        let rule = Rule { from, trigger, pre, next, emit, timers, to: self.perhaps(70, 0..3) };
        if trigger != Trigger::Internal {
            return rule;
        }
        // Each internal transition goes to a later state or lowers `x`, so there is no loop.
        match self.perhaps(70, from + 1..3) {
            None => Rule { pre: Some("x = 1"), next: Some("0"), to: self.perhaps(30, [from]), ..rule },
            to => Rule { to, ..rule },
        }
    }

    fn timed(&mut self) -> Timed {
        let (transient, mut rules) = (self.perhaps(8, [1, 2]), Vec::new());
        for from in 0..3 {
            let mut triggers =
                self.some(if from == 0 { 70 } else { 50 }, ["Go", "Halt", "Put"].map(Trigger::On));
            triggers.extend(self.perhaps(85, [Trigger::Timeout("t")]));
            triggers.extend(self.perhaps(60, [Trigger::Timeout("u")]));
            triggers.extend(
                [65, 20].map(|chance| self.perhaps(chance, DURATIONS.map(Trigger::After))).iter().flatten(),
            );
            triggers.extend(self.perhaps(if transient == Some(from) { 90 } else { 15 }, [Trigger::Internal]));
            triggers.extend(self.some(15, triggers.clone()));
            triggers
                .retain(|own| transient != Some(from) || matches!(own, Trigger::On(_) | Trigger::Internal));
            rules.extend(triggers.into_iter().map(|trigger| self.rule(from, trigger)));
        }
        let init = self.pick(["x = 0", "x = 0", "true"]);
        Timed { name: "first", init, transient, rules, fair: Vec::new(), requirements: Vec::new() }
    }

    /// A machine and a variant, in any order.
    pub fn timed_pair(&mut self) -> Vec<Timed> {
        let machine = self.timed();
        let mut pair = vec![self.timed_variant(&machine), machine];
        self.shuffle(&mut pair);
        pair
    }

    fn timed_variant(&mut self, machine: &Timed) -> Timed {
        let mut rules = machine.rules.clone();
        for _ in 0..self.pick([1, 1, 2, 3]) {
            let Some(at) = self.any(0..rules.len()) else { break };
            let Rule { from, trigger, .. } = rules[at];
            let (other, duration) = (self.rule(from, trigger), Trigger::After(self.pick(DURATIONS)));
            match (self.below(5), trigger) {
                (0..4, Trigger::After(_)) => rules[at].trigger = duration,
                (0, _) => drop(rules.remove(at)),
                (1, _) => rules[at].timers = other.timers,
                (2, Trigger::On(_) | Trigger::Timeout(_)) => rules[at].to = rules[at].to.xor(Some(from)),
                (3, _) if machine.transient != Some(from) => rules.push(self.rule(from, duration)),
                _ => rules.push(other),
            }
        }
        Timed { name: "second", rules, ..machine.clone() }
    }

    /// `extra` are more alternatives, which use the names that are in scope.
    fn occurrence(&mut self, extra: &[Text]) -> String {
        if self.percent(30) {
            let on_parameter = extra.contains(&"in Put(p)").then_some("x = p");
            return self.pick(STATES.into_iter().chain(CONDITIONS).chain(on_parameter)).into();
        }
        let alternatives = (0..self.pick([1, 1, 1, 2])).map(|_| {
            let message = self.perhaps(40, extra).copied().unwrap_or_else(|| self.pick(MESSAGES));
            match self.perhaps(20, CONDITIONS.into_iter().chain(STATES)) {
                Some(condition) if !message.contains(" if ") => format!("{message} if {condition}"),
                _ => message.into(),
            }
        });
        alternatives.collect::<Vec<_>>().join(" | ")
    }

    fn requirement(&mut self, form: Text, option: Option<Text>) -> Requirement {
        let has_trigger = option.is_some() && (form != "eventually" || self.percent(80));
        let is_declared = self.percent(15);
        let binders = ["in Put(p)", "out Val(p)", "in Put(p) | out Val(p)", "in Put(p) if x = p"];
        let binder = self.perhaps(25, binders).filter(|_| !is_declared && (has_trigger || option.is_none()));
        let mut extra = Vec::new();
        if is_declared || binder.is_some() {
            extra.extend(["in Put(p)", "out Val(p)", "out Val(1 - p)", "out Yes if x = p"]);
        }
        let first = binder.map_or_else(|| self.occurrence(&extra), String::from);
        let mut keys = Vec::from_iter(is_declared.then(|| ("for", vec!["{p: 0..1}".into()])));
        let Some(option) = option else {
            let later = (0..self.below(3)).map(|_| self.occurrence(&extra));
            keys.push((form, [first].into_iter().chain(later).collect()));
            return Requirement(keys);
        };
        keys.extend(has_trigger.then(|| ("whenever", vec![first])));
        let on_parameter = (!extra.is_empty()).then_some("p + 1");
        extra.push(self.pick(["in Put(n) if n = x", "out Val(n) if n = 1"]));
        keys.push((form, vec![self.occurrence(&extra)]));
        if !option.is_empty() && self.percent(55) {
            keys.push((option, vec![self.occurrence(&extra)]));
        }
        if form == "eventually" {
            let bound = self.perhaps(45, ["0", "1", "2", "3", "5", "x + 1"].into_iter().chain(on_parameter));
            keys.extend(bound.map(|bound| ("within", vec![bound.into()])));
        }
        Requirement(keys)
    }

    /// A machine with `count` requirements.
    pub fn required(&mut self, count: usize) -> Timed {
        let mut fair = self.some(55, ["Go", "Halt"]);
        fair.extend(self.perhaps(65, ["Put(0)", "Put(_)", "Put(w)"]));
        let machine = self.timed();
        let space = Space::of(&machine);
        let requirement = |_| {
            // By chance alone, most would be broken.
            let ((form, option), must_hold) = (self.pick(FORMS), self.percent(25));
            let is_wanted = |own: &Requirement| !must_hold || space.keeps(own, &fair).is_ok();
            self.aiming(|dice| dice.requirement(form, option), is_wanted)
        };
        Timed { requirements: (0..count).map(requirement).collect(), fair, ..machine }
    }
}
