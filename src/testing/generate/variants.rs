//! Machines that are much like a given one.

use super::Dice;
use super::terms::Scope;
use crate::testing::tiny::{Expr, Machine, OUTPUTS, Output, State, Transition, all, apply, only};

/// Adds a state with the same transitions as `original`, and gives its name.
fn copy_state(machine: &mut Machine, original: &State) -> String {
    let name = format!("s{}", machine.states.len());
    machine.states.push(State::new(&name, original.is_transient));
    for transition in machine.transitions.clone().into_iter().filter(|own| own.from == original.name()) {
        machine.transitions.push(Transition { name: machine.new_name(), from: name.clone(), ..transition });
    }
    name
}

impl Dice {
    /// The machine after a few changes. Some keep its behaviour, some narrow it and some break it.
    pub fn variant(&mut self, original: &Machine) -> Machine {
        let mut machine = original.clone();
        for _ in 0..self.pick([1, 2, 2, 3, 4]) {
            match self.below(10) {
                _ if machine.transitions.is_empty() => {}
                0..3 => self.restructure(&mut machine),
                3..6 => self.narrow(&mut machine),
                _ => self.disturb(&mut machine),
            }
        }
        machine
    }

    fn restructure(&mut self, machine: &mut Machine) {
        let index = self.below(machine.transitions.len());
        let mut transition = machine.transitions[index].clone();
        let is_constant = |output: &Output| !matches!(output, Output::Message(_, Some(_)));
        match self.below(3) {
            0 => {
                let target = machine.states.iter().find(|state| state.name() == transition.to[0].0).cloned();
                transition.to = only(&copy_state(machine, &target.unwrap()));
            }
            1 => {
                let pause = format!("s{}", machine.states.len());
                machine.states.push(State::new(&pause, self.percent(70)));
                let mut rest = Transition::plain(machine.new_name(), &pause, None, &transition.to[0].0);
                rest.emit.extend(transition.emit.pop_if(|last| is_constant(last)));
                transition.to = only(&pause);
                machine.transitions.push(rest);
            }
            _ if transition.pre.is_none() => {}
            _ => {
                let cut = self.formula(&Scope::before(machine, &transition), 0);
                let side = |cut| Some(all(transition.pre.clone().into_iter().chain([cut])));
                let other = Transition {
                    name: machine.new_name(),
                    pre: side(cut.clone().negated()),
                    ..transition.clone()
                };
                transition.pre = side(cut);
                machine.transitions.push(other);
            }
        }
        machine.transitions[index] = transition;
    }

    fn narrow(&mut self, machine: &mut Machine) {
        let index = self.below(machine.transitions.len());
        let mut transition = machine.transitions[index].clone();
        let scope = Scope::during(machine, &transition);
        match self.below(7) {
            0 | 1 if machine.transitions.iter().filter(|own| own.competes_with(&transition)).count() > 1 => {
                machine.transitions.remove(index);
                return;
            }
            0..3 => {
                let changed = self.any(machine.attributes.iter().filter(|&&var| transition.changes(var)));
                transition.post.extend(changed.map(|&var| self.update(var, &scope)));
            }
            3 => {
                for output in &mut transition.emit {
                    let sort = |name| OUTPUTS.iter().find(|own| own.0 == name).and_then(|own| own.1);
                    match output {
                        Output::Any(_) => *output = self.output(&scope),
                        Output::Message(name, argument @ None) => {
                            *argument = sort(*name).map(|sort| self.value(sort, &scope))
                        }
                        Output::Message(..) => {}
                    }
                }
            }
            4 => {
                let var = self.any(machine.attributes.clone());
                machine.init.extend(var.map(|var| apply("=", [Expr::Now(var), self.literal(var.sort())])));
                machine.initial.truncate(1);
            }
            5 => machine.assumptions.extend(self.assumption(machine)),
            _ => {
                let input = self.pick(["Ask", "New"]);
                machine.inputs.extend((!machine.inputs.contains(&input)).then_some(input));
                let mut new = self.transition(machine, &transition.from, Some(input), &transition.to[0].0);
                new.pre = None;
                machine.transitions.push(new);
            }
        }
        machine.transitions[index] = transition;
    }

    fn disturb(&mut self, machine: &mut Machine) {
        let index = self.below(machine.transitions.len());
        let mut transition = machine.transitions[index].clone();
        let (scope, state) = (Scope::during(machine, &transition), self.below(machine.states.len()));
        let name = machine.states[state].name().to_owned();
        match self.below(12) {
            0 | 1 => transition.to = only(&name),
            2 => self.guard(machine, &mut transition),
            3 => drop(transition.emit.pop()),
            4 => transition.emit = vec![self.output(&scope)],
            5 | 6 => {
                let var = self.any(machine.attributes.clone());
                transition.post = var.map(|var| self.update(var, &scope)).into_iter().collect();
            }
            7 => machine.states[state].is_transient ^= true,
            8 => drop(machine.init.pop()),
            9 if machine.inputs.len() > 1 => {
                let input = machine.inputs.pop();
                machine.transitions.retain(|own| own.on != input);
                return;
            }
            _ => {
                let on = self.any(machine.inputs.clone()).filter(|_| self.percent(75));
                let mut new = self.transition(machine, &transition.from, on, &name);
                self.guard(machine, &mut new);
                machine.transitions.push(new);
            }
        }
        machine.transitions[index] = transition;
    }

    /// A machine with nearly the same runs, which makes the choices of one state as it enters it.
    pub fn committing_early(&mut self, original: &Machine) -> Machine {
        let mut machine = original.clone();
        let is_free = |own: &Transition| own.pre == Some(Expr::TRUE) && own.literal.is_none();
        let is_choice = |own: &Transition| {
            is_free(own)
                && original.transitions.iter().filter(|t| is_free(t) && t.competes_with(own)).count() > 1
        };
        let sources = original.transitions.iter().filter(|own| is_choice(own)).map(|own| &own.from);
        let Some(source) = self.any(sources) else { return self.variant(original) };
        let state = original.states.iter().find(|state| state.name() == source).unwrap();
        let copy = copy_state(&mut machine, state);
        for on in machine.inputs.clone().into_iter().map(Some).chain([None]) {
            let rivals = |from: &str| -> Vec<String> {
                let leaving = machine.transitions.iter().filter(|own| own.from == from && own.on == on);
                leaving.filter(|own| is_free(own)).map(|own| own.name.clone()).collect()
            };
            if let ([first, _, ..], [_, second, ..]) = (&rivals(source)[..], &rivals(&copy)[..]) {
                machine.transitions.retain(|own| own.name != *first && own.name != *second);
            }
        }
        for entering in machine.transitions.clone().into_iter().filter(|own| own.to[0].0 == *source) {
            machine.transitions.push(Transition { name: machine.new_name(), to: only(&copy), ..entering });
        }
        if machine.initial.iter().any(|(state, _)| state == source) {
            machine.initial.extend(only(&copy));
        }
        machine
    }
}
