//! Random features, with steps of all kinds whose side conditions often hold.

use super::Dice;
use super::terms::Scope;
use crate::testing::tiny::{Expr, Feature, Machine, Split, State, Step, Transition, Var, apply, only};

impl Dice {
    /// The feature with this index in a family. With `has_rivals`, it mostly fills gaps and makes choices.
    pub fn feature(&mut self, base: &Machine, index: usize, has_rivals: bool) -> Feature {
        let mut feature = Feature { name: ["one", "two", "extra", "fourth"][index], ..Feature::default() };
        feature.assumptions.extend(self.assumption(base));
        feature.inputs = self.some(if has_rivals { 45 } else { 25 }, ["New"]);
        feature.attributes = self.some(35, [Var::Left, Var::Right].get(index).copied());
        for var in [self.some(70, feature.attributes.clone()), self.some(6, base.attributes.clone())].concat()
        {
            feature.init.push(apply("=", [Expr::Now(var), self.literal(var.sort())]));
        }
        feature.transient.extend(self.some(1, base.states.iter().map(|state| state.name().to_owned())));
        for _ in 0..self.pick([1, 2, 2, 3, 3, 4]) {
            let machine = feature.applied(base);
            let prefix = format!("{}{}", feature.name, feature.steps.len());
            let steps = match self.below(20) {
                0..6 => vec![Step::Add(self.additions(&machine, &prefix))],
                6..8 => self.detour(&machine, &prefix, &mut feature.transient),
                8..12 => vec![Step::Split(self.split(&machine, &prefix))],
                12..18 => self.narrowing(&machine).into_iter().collect(),
                _ => self.removal(&machine, &feature).into_iter().collect(),
            };
            feature.steps.extend(steps);
        }
        feature
    }

    /// A source and an input, most often one that has no transition or only guarded ones.
    fn gap(&mut self, machine: &Machine) -> (String, Option<&'static str>) {
        let places = machine.states.iter().flat_map(|state| {
            let internal = state.is_transient.then_some(None);
            machine.inputs.iter().copied().map(Some).chain(internal).map(|on| (state.name().to_owned(), on))
        });
        let is_full = |(from, on): &(String, _)| {
            machine.transitions.iter().any(|t| t.from == *from && t.on == *on && t.guard() == Expr::TRUE)
        };
        let gap = self.any(places.clone().filter(|place| !is_full(place))).filter(|_| self.percent(85));
        let (from, on) = gap.unwrap_or_else(|| self.pick(places));
        (from, on.filter(|_| self.percent(95)))
    }

    fn addition(&mut self, machine: &Machine, name: String, to: &str) -> Transition {
        let (from, on) = self.gap(machine);
        let mut transition = Transition { name, ..self.transition(machine, &from, on, to) };
        match self.percent(65) {
            true => transition.pre = None,
            false => self.guard(machine, &mut transition),
        }
        transition
    }

    pub fn additions(&mut self, machine: &Machine, prefix: &str) -> Vec<Transition> {
        let addition = |index| {
            let to = self.pick(&machine.states).name();
            self.addition(machine, format!("{prefix}n{index}"), to)
        };
        (0..2).map(addition).collect::<Vec<_>>().into_iter().take(self.pick([1, 2])).collect()
    }

    /// A new state, with a way in and a way out.
    pub fn detour(&mut self, machine: &Machine, prefix: &str, transient: &mut Vec<String>) -> Vec<Step> {
        let state = format!("{prefix}s");
        transient.extend(self.some(30, [state.clone()]));
        let on = self.any(machine.inputs.clone()).filter(|_| self.percent(50));
        let back = self.pick(&machine.states).name();
        let way_out =
            Transition { name: format!("{prefix}out"), ..self.transition(machine, &state, on, back) };
        let way_in = self.addition(machine, format!("{prefix}in"), &state);
        vec![Step::AddState(state), Step::Add(vec![way_in, way_out])]
    }

    pub fn split(&mut self, machine: &Machine, prefix: &str) -> Split {
        let state = self.pick(&machine.states).name().to_owned();
        let [first, second] = ["a", "b"].map(|letter| format!("{prefix}{letter}"));
        let condition = self.formula(&Scope::of(machine), 0);
        let enter = match self.below(8) {
            0..3 => only(&first),
            3 | 4 => [only(&first), only(&second)].concat(),
            5 => vec![(first.clone(), condition), (second.clone(), self.formula(&Scope::of(machine), 1))],
            _ => vec![(first.clone(), condition.clone()), (second.clone(), condition.negated())],
        };
        let mut between = Vec::new();
        if self.percent(60) {
            let mut link = Transition::plain(format!("{prefix}link"), &first, None, &second);
            if self.percent(30) {
                self.guard(machine, &mut link);
            }
            let is_own = |var: &Var| matches!(var, Var::Left | Var::Right);
            for var in machine.attributes.iter().copied() {
                if self.percent(if is_own(&var) { 60 } else { 8 }) {
                    link.post.push(self.update(var, &Scope::of(machine)));
                }
            }
            if self.percent(8) {
                link.emit.push(self.output(&Scope::of(machine)));
            }
            link.on = self.any(machine.inputs.clone()).filter(|_| self.percent(5));
            between.push(link);
        }
        let leaving = machine.transitions.iter().filter(|own| own.from == state);
        let moved = self.some(if between.is_empty() { 20 } else { 60 }, leaving);
        let part =
            |own: &Transition| (own.name.clone(), self.pick([&first, &second, &second, &second]).clone());
        let leave = moved.into_iter().map(part).collect();
        Split { state, into: vec![first, second], enter, leave, between }
    }

    fn narrowing(&mut self, machine: &Machine) -> Option<Step> {
        let all = &machine.transitions;
        let pairs = all.iter().flat_map(|own| all.iter().map(move |other| (own, other)));
        let rivals =
            self.any(pairs.filter(|(own, other)| own.name != other.name && own.competes_with(other)));
        let (loser, winner) = match rivals.filter(|_| self.percent(85)) {
            Some((loser, winner)) => (loser, Some(winner)),
            None => (self.any(all)?, None),
        };
        let name = loser.name.clone();
        Some(match (self.below(8), winner) {
            (0..2, Some(winner)) => Step::Prefer(winner.name.clone(), name),
            (0..4, _) => Step::Remove(name),
            (4 | 5, _) => Step::Restrict {
                name,
                pre: self.formula(&Scope::before(machine, loser), 1),
                post: Expr::TRUE,
            },
            _ => {
                let changed = self.any(machine.attributes.iter().filter(|&&var| loser.changes(var)));
                let var = changed.filter(|_| self.percent(60)).or_else(|| self.any(&machine.attributes))?;
                Step::Restrict {
                    name,
                    pre: Expr::TRUE,
                    post: self.update(*var, &Scope::during(machine, loser)),
                }
            }
        })
    }

    fn removal(&mut self, machine: &Machine, feature: &Feature) -> Option<Step> {
        if machine.initial.len() > 1 && self.percent(70) {
            return Some(Step::RemoveInitial(self.pick(&machine.initial).0.clone()));
        }
        let can_go = |state: &&State| {
            machine.initial.iter().any(|(initial, _)| initial != state.name())
                && !feature.transient.contains(&state.names[0])
        };
        Some(Step::RemoveState(self.any(machine.states.iter().filter(can_go))?.name().into()))
    }
}
