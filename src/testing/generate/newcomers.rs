//! Cases in which each document brings an input of its own, so that the others have to follow it.

use super::Dice;
use crate::testing::tiny::{
    Case, Expr, Feature, Machine, OUTPUTS, Output, State, Step, Transition, Var, all, apply, int,
};

const NAMES: [&str; 3] = ["one", "two", "extra"];
const INPUTS: [&str; 3] = ["First", "Second", "Third"];
const FLAG: Expr = Expr::Now(Var::Flag);

/// Leaves out the outputs that a view does not declare, and `_` in internal transitions, where reactions multiply.
fn keep_declared(transitions: &mut [Transition], machine: &Machine) {
    for Transition { emit, on, .. } in transitions {
        emit.retain(|output| match output {
            Output::Message(name, None) if on.is_none() => {
                machine.sees(name) && OUTPUTS.contains(&(name, None))
            }
            Output::Message(name, _) => machine.sees(name),
            Output::Any(except) => on.is_some() && except.is_none_or(|name| machine.sees(name)),
        });
    }
}

fn only_declared(mut machine: Machine) -> Machine {
    let mut transitions = std::mem::take(&mut machine.transitions);
    keep_declared(&mut transitions, &machine);
    Machine { transitions, ..machine }
}

impl Dice {
    /// A machine and features of it, or with `is_line`, each of the one before it.
    pub fn newcomers(&mut self, count: usize, is_line: bool, is_view: bool) -> Case {
        let mut case = Case { machines: vec![self.base(is_view)], features: Vec::new() };
        for index in 0..count {
            let parent = if is_line { index } else { 0 };
            let machine = &case.flat()[parent];
            let feature = self.mostly_sound(|dice| dice.newcomer(machine, index), |own| own.applied(machine));
            case.features.push(Feature { parent, ..feature });
        }
        case
    }

    /// A feature that only splits a state, and a newcomer, which often refines it and makes it arrive by `enter`.
    pub fn split_and_newcomer(&mut self) -> Case {
        let mut case = self.newcomers(1, false, false);
        let base = &case.machines[0];
        let make = |dice: &mut Dice| Feature {
            name: "parts",
            steps: vec![Step::Split(dice.split(base, "part"))],
            ..Feature::default()
        };
        let parts = self.mostly_sound(make, |own| own.applied(base));
        case.features.insert(0, parts);
        case
    }

    /// Machines that are much alike. With `is_refinement`, the first has no input of its own.
    pub fn strangers(&mut self, count: usize, is_refinement: bool, has_views: bool) -> Case {
        let base = self.base(false);
        let stranger = |index| {
            let make = |dice: &mut Dice| dice.stranger(&base, index, index > 0 || !is_refinement, has_views);
            self.mostly_sound(make, Machine::resolved)
        };
        Case { machines: (0..count).map(stranger).collect(), features: Vec::new() }
    }

    /// A small machine, and with a `flag` that starts false and that it never touches.
    fn base(&mut self, is_view: bool) -> Machine {
        let is_small = |own: &Machine| {
            matches!(own.functions[..], [] | ["Limit"])
                && matches!(own.attributes[..], [] | [Var::Count])
                && own.states.len() < 4
        };
        let make = |dice: &mut Dice| {
            let mut base =
                Machine { is_busy_open: false, ..dice.aiming(|dice| dice.machine("base", 1), is_small) };
            base.ignored = is_view.then(|| dice.some(50, ["No", "Val", "Tok"]));
            if dice.percent(50) {
                dice.add_open_end(&mut base);
            }
            base.attributes.retain(|&var| var != Var::Flag);
            base.attributes.push(Var::Flag);
            base.init.push(FLAG.negated());
            only_declared(base)
        };
        self.mostly_sound(make, Machine::resolved)
    }

    /// A transient state with no way out, entered by a transition that often writes or changes something.
    fn add_open_end(&mut self, machine: &mut Machine) {
        let on = self.any(machine.inputs.clone());
        let way_in = self.transition(machine, "s0", on, "open");
        if self.percent(60) {
            machine.transitions.retain(|own| !own.competes_with(&way_in));
        }
        machine.states.push(State::new("open", true));
        machine.transitions.push(way_in);
    }

    fn stranger(&mut self, base: &Machine, index: usize, has_input: bool, has_views: bool) -> Machine {
        let mut machine = if self.percent(30) { self.variant(base) } else { base.clone() };
        machine.name = NAMES[index];
        machine.ignored = (has_views && self.percent(65))
            .then(|| self.some([40, 10, 25][index], ["Yes", "No", "Val", "Tok"]));
        for var in self.some(25, [Var::Left]) {
            machine.attributes.push(var);
            machine.init.extend(self.some(80, [var]).into_iter().map(|var| self.is_at(var)));
        }
        machine.inputs.extend(has_input.then_some(INPUTS[index]));
        let (mut own, invariants) = self.contribution(&machine, index, has_views);
        machine.counts_further = has_input && machine.attributes.contains(&Var::Count) && self.percent(50);
        if let Some(first) = own.first_mut().filter(|_| machine.counts_further) {
            (first.post, first.emit) = (vec![apply("=", [Expr::Next(Var::Count), int(3)])], Vec::new());
        }
        let displaced = self.displaced(&machine, &own);
        for old in machine.transitions.iter_mut().filter(|old| displaced.contains(&old.name)) {
            old.pre = old.pre.take().map(|pre| all([pre, FLAG.negated()]));
        }
        machine.transitions.extend(own);
        machine.invariants.extend(invariants);
        only_declared(machine)
    }

    fn newcomer(&mut self, parent: &Machine, index: usize) -> Feature {
        let mut feature = Feature { name: NAMES[index], ..Feature::default() };
        if self.percent(20) {
            feature = self.feature(parent, index, true);
        } else if let Some(&var) = [Var::Left, Var::Right].get(index).filter(|_| self.percent(50)) {
            (feature.attributes, feature.init) = (vec![var], vec![self.is_at(var)]);
        }
        feature.inputs.extend(self.some(85, [INPUTS[index]]));
        feature.outputs = self.some(50, parent.ignored.iter().flatten().copied());
        for kind in self.some(25, ["split", "detour", "fill"]) {
            let (mut machine, prefix) = (feature.applied(parent), format!("{}{kind}", feature.name));
            machine.attributes.retain(|&var| var != Var::Flag || kind == "split");
            feature.steps.extend(match kind {
                "split" => vec![Step::Split(self.split(&machine, &prefix))],
                "detour" => self.detour(&machine, &prefix, &mut feature.transient),
                _ => vec![Step::Add(self.additions(&machine, &prefix))],
            });
        }
        let machine = feature.applied(parent);
        let (own, invariants) = self.contribution(&machine, index, parent.ignored.is_some());
        let gives_way = |name| Step::Restrict { name, pre: FLAG.negated(), post: Expr::TRUE };
        feature.steps.extend(self.displaced(&machine, &own).into_iter().map(gives_way));
        feature.steps.extend((!own.is_empty()).then_some(Step::Add(own)));
        feature.invariants = invariants;
        for step in &mut feature.steps {
            match step {
                Step::Add(new) => keep_declared(new, &machine),
                Step::Split(split) => keep_declared(&mut split.between, &machine),
                _ => {}
            }
        }
        feature
    }

    /// Mostly, the names of the transitions that compete with new ones where `flag` is raised.
    fn displaced(&mut self, machine: &Machine, new: &[Transition]) -> Vec<String> {
        let winners = self.some(80, new.iter().filter(|own| own.pre == Some(FLAG)));
        let losers =
            machine.transitions.iter().filter(|old| winners.iter().any(|own| own.competes_with(old)));
        losers.map(|old| old.name.clone()).collect()
    }

    fn is_at(&mut self, var: Var) -> Expr {
        apply("=", [Expr::Now(var), self.literal(var.sort())])
    }

    /// Transitions and invariants. A document that never raises `flag` itself may be faulty where it is raised.
    fn contribution(
        &mut self,
        machine: &Machine,
        index: usize,
        is_watched: bool,
    ) -> (Vec<Transition>, Vec<Expr>) {
        let has_input = machine.inputs.contains(&INPUTS[index]);
        let raises = has_input && self.percent(65);
        let mut machine = machine.clone();
        machine.attributes.retain(|&var| var != Var::Flag);
        let mut added = Vec::new();
        // A view of the others is only kept by an input that is always taken, and mostly quietly.
        let is_quiet = is_watched && self.percent(90);
        let mut sources =
            self.some(if is_quiet { 100 } else { 80 }, machine.states.iter().filter(|_| has_input));
        sources.extend(self.some(15, sources.clone()));
        for from in sources {
            let to = if is_quiet && self.percent(95) { from } else { self.pick(&machine.states) };
            let mut own = self.transition(&machine, from.name(), Some(INPUTS[index]), to.name());
            if is_quiet && self.percent(90) {
                (own.emit, own.post) = (Vec::new(), Vec::new());
            }
            added.push(own);
        }
        // Nobody follows on an input that a view ignores, so there the flag is mostly raised in a gap.
        let skipped = if self.percent(if is_watched { 75 } else { 15 }) { added.len() } else { 0 };
        if skipped > 0 {
            added.extend(self.additions(&machine, ""));
        }
        for own in added[skipped..].iter_mut().filter(|_| raises) {
            own.post.push(apply("=", [Expr::Next(Var::Flag), FLAG.negated()]));
        }
        for _ in 0..self.pick([0, 1, 1, 2, 2]) {
            let [from, to] = [(); 2].map(|()| self.pick(&machine.states).name());
            let from = if self.percent(40) { machine.states[0].name() } else { from };
            let on = self.any(machine.inputs.clone()).filter(|_| from <= to || self.percent(60));
            let mut dormant = Transition { pre: Some(FLAG), ..self.transition(&machine, from, on, to) };
            if let Some(var) = self.any(machine.attributes.clone()).filter(|_| self.percent(12)) {
                dormant.pre = Some(self.is_at(var));
            } else if !raises && self.percent(30) {
                let faulty = self.pick([int(3), apply("div", [int(1), int(0)])]);
                dormant.emit.push(Output::Message("Val", Some(faulty)));
            }
            added.push(dormant);
        }
        added.iter_mut().zip(0..).for_each(|(own, number)| own.name = format!("{}own{number}", NAMES[index]));
        let place = Expr::At(self.pick(&machine.states).name().into());
        (added, self.some(if raises { 3 } else { 35 }, [apply("implies", [place, FLAG.negated()])]))
    }
}
