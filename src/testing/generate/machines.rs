//! Random machines.

use super::Dice;
use super::terms::Scope;
use crate::testing::tiny::{Expr, Machine, PUT, State, Transition, Var, apply, int, only};

impl Dice {
    /// A machine. `recklessness` is the chance, in a hundred, of each choice that is likely to be a fault.
    pub fn machine(&mut self, name: &'static str, recklessness: usize) -> Machine {
        let mut machine = Machine { name, is_busy_open: self.percent(20), ..Machine::default() };
        machine.functions = [self.some(20, ["Busy", "Limit"]), self.some(6, ["Link"])].concat();
        machine.inputs = [vec!["Go"], self.some(70, [PUT]), self.some(25, ["Ask"])].concat();
        machine.attributes = [self.some(60, [Var::Count]), self.some(30, [Var::Flag, Var::Token])].concat();
        for _ in 0..2 {
            machine.assumptions.extend(self.assumption(&machine));
        }
        for index in 0..self.pick([1, 2, 2, 3, 3, 4]) {
            machine.states.push(State::new(&format!("s{index}"), index > 0 && self.percent(25)));
        }
        machine.initial = only("s0");
        let others = self.some(15, &machine.states[1..]);
        machine.initial.extend(others.into_iter().flat_map(|state| only(state.name())));
        for var in self.some(75, machine.attributes.clone()) {
            machine.init.push(apply("=", [Expr::Now(var), self.literal(var.sort())]));
        }
        if self.percent(recklessness + 5) {
            machine.init.push(self.total_formula(&Scope::of(&Machine {
                functions: machine.functions.iter().copied().filter(|&name| name != "Busy").collect(),
                ..machine.clone()
            })));
        }
        if self.percent(10 + 3 * recklessness) {
            let state = Expr::At(self.pick(&machine.states).name().into());
            machine.invariants.push(apply("implies", [state, self.formula(&Scope::of(&machine), 1)]));
        }
        for state in machine.states.clone() {
            self.add_internal(&mut machine, &state, recklessness);
            for input in self.some(if state.is_transient { 25 } else { 88 }, machine.inputs.clone()) {
                self.add_group(&mut machine, state.name(), Some(input), |_| true);
            }
        }
        machine
    }

    /// A formula that is never undefined.
    pub fn total_formula(&mut self, scope: &Scope) -> Expr {
        let was_partial = std::mem::take(&mut self.is_partial);
        let formula = self.formula(scope, 1);
        self.is_partial = was_partial;
        formula
    }

    /// Now and then, an assumption about the machine's functions.
    pub fn assumption(&mut self, machine: &Machine) -> Option<Expr> {
        (!machine.functions.is_empty() && self.percent(25))
            .then(|| self.total_formula(&Scope::fixed(machine)))
    }

    fn add_internal(&mut self, machine: &mut Machine, state: &State, recklessness: usize) {
        let (from, count) = (state.name(), Expr::Now(Var::Count));
        if machine.attributes.contains(&Var::Count) && self.percent(12) {
            let mut counting = self.transition(machine, from, None, from);
            let (guard, step) = self.pick([([int(0), count.clone()], "-"), ([count.clone(), int(2)], "+")]);
            counting.pre = Some(apply("<", guard));
            counting.post.retain(|part| !part.has(&|part| *part == Expr::Next(Var::Count)));
            counting.post.push(apply("=", [Expr::Next(Var::Count), apply(step, [count, int(1)])]));
            machine.transitions.push(counting);
        }
        if self.percent(if state.is_transient { 92 } else { 15 }) {
            let may_loop = self.percent(10 + 3 * recklessness);
            self.add_group(machine, from, None, |to| may_loop || to < from);
        }
    }

    /// Adds transitions with one source and input, which often leave no gap and often overlap.
    fn add_group(
        &mut self,
        machine: &mut Machine,
        from: &str,
        on: Option<&'static str>,
        may_enter: impl Fn(&str) -> bool,
    ) {
        let guards: &[&str] = self.pick([
            &["true"][..],
            &["true"],
            &["true"],
            &["any"],
            &["any", "else"],
            &["any", "else"],
            &["any", "true"],
            &["true", "true"],
            &["any", "any", "else"],
        ]);
        for &guard in guards {
            let Some(to) = self.any(machine.states.iter().map(State::name).filter(|to| may_enter(to))) else {
                return;
            };
            let mut transition = self.transition(machine, from, on, to);
            match guard {
                "any" => self.guard(machine, &mut transition),
                "else" => transition.pre = None,
                _ => {}
            }
            machine.transitions.push(transition);
        }
    }

    /// Gives a transition a new guard.
    pub fn guard(&mut self, machine: &Machine, transition: &mut Transition) {
        if transition.binds() && self.percent(25) {
            (transition.literal, transition.pre) = (Some(self.pick([0, 1])), Some(Expr::TRUE));
            self.effects(machine, transition);
        } else {
            transition.pre = Some(self.formula(&Scope::before(machine, transition), 1));
        }
    }

    /// A transition with no guard.
    pub fn transition(
        &mut self,
        machine: &Machine,
        from: &str,
        on: Option<&'static str>,
        to: &str,
    ) -> Transition {
        let mut transition = Transition::plain(machine.new_name(), from, on, to);
        self.effects(machine, &mut transition);
        transition
    }

    fn effects(&mut self, machine: &Machine, transition: &mut Transition) {
        transition.chooses = self.percent(10);
        let mut scope = Scope::during(machine, transition);
        transition.post.clear();
        if transition.chooses && self.percent(60) {
            let limit = self.value(Var::Choice.sort(), &Scope::before(machine, transition));
            transition.post.push(apply(self.pick(["<=", "!="]), [Expr::Now(Var::Choice), limit]));
        }
        for var in self.some(40, machine.attributes.clone()) {
            transition.post.push(self.update(var, &scope));
            scope = scope.with(Expr::Next(var));
        }
        transition.emit = (0..self.pick([0, 0, 1, 1, 1, 1, 2])).map(|_| self.output(&scope)).collect();
    }
}
