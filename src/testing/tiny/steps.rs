//! Features, and what their steps do to a machine according to docs/language.md.

use super::{Expr, Machine, State, Target, Transition, Var, all, only};

/// A feature with one parent.
#[derive(Clone, Debug, Default)]
pub struct Feature {
    pub name: &'static str,
    /// The index of its parent among the documents.
    pub parent: usize,
    pub assumptions: Vec<Expr>,
    pub inputs: Vec<&'static str>,
    /// The outputs that it adds to a view.
    pub outputs: Vec<&'static str>,
    pub attributes: Vec<Var>,
    pub init: Vec<Expr>,
    pub invariants: Vec<Expr>,
    pub transient: Vec<String>,
    pub steps: Vec<Step>,
}

/// One step.
#[derive(Clone, Debug)]
pub enum Step {
    AddState(String),
    RemoveState(String),
    Split(Split),
    Add(Vec<Transition>),
    Remove(String),
    Restrict { name: String, pre: Expr, post: Expr },
    Prefer(String, String),
    RemoveInitial(String),
}

/// The body of `split-state`.
#[derive(Clone, Debug)]
pub struct Split {
    pub state: String,
    pub into: Vec<String>,
    pub enter: Vec<Target>,
    /// Transitions, each with the only part that it leaves from.
    pub leave: Vec<(String, String)>,
    pub between: Vec<Transition>,
}

impl Feature {
    /// The machine that it makes of `parent`.
    pub fn applied(&self, parent: &Machine) -> Machine {
        let mut machine = Machine { name: self.name, ..parent.resolved() };
        machine.assumptions.extend(self.assumptions.clone());
        machine.inputs.extend(&self.inputs);
        machine.ignored.iter_mut().for_each(|ignored| ignored.retain(|own| !self.outputs.contains(own)));
        machine.transitions.iter_mut().for_each(|own| own.later_outputs.extend(&self.outputs));
        machine.invariants.extend(self.invariants.clone());
        machine.attributes.extend(&self.attributes);
        machine.init.extend(self.init.clone());
        self.mark_transient(&mut machine);
        for step in &self.steps {
            step.change(&mut machine);
            self.mark_transient(&mut machine);
            machine = machine.resolved();
        }
        machine
    }

    fn mark_transient(&self, machine: &mut Machine) {
        for state in &mut machine.states {
            state.is_transient |= self.transient.contains(&state.names[0]);
        }
    }
}

impl Step {
    fn change(&self, machine: &mut Machine) {
        let transitions = &mut machine.transitions;
        match self {
            Step::AddState(name) => machine.states.push(State::new(name, false)),
            Step::RemoveState(name) => {
                machine.states.retain(|state| state.name() != name);
                machine.initial.retain(|(state, _)| state != name);
                machine.wholes.iter_mut().for_each(|(_, parts)| parts.retain(|(state, _)| state != name));
                transitions.iter_mut().for_each(|t| t.to.retain(|(state, _)| state != name));
                transitions.retain(|t| t.from != *name && !t.to.is_empty());
            }
            Step::Split(split) => split.change(machine),
            Step::Add(new) => transitions.extend(new.clone()),
            Step::Remove(name) => transitions.retain(|t| t.name != *name),
            Step::Restrict { name, pre, post } => {
                for transition in transitions.iter_mut().filter(|t| t.name == *name) {
                    transition.pre = Some(all(transition.pre.take().into_iter().chain([pre.clone()])));
                    transition.post.push(post.clone());
                }
            }
            Step::Prefer(first, second) => {
                let winners: Vec<_> = transitions.iter().filter(|t| t.name == *first).cloned().collect();
                for loser in transitions.iter_mut().filter(|t| t.name == *second) {
                    let rivals = winners.iter().filter(|winner| winner.competes_with(loser));
                    let gives_way = rivals.map(|winner| winner.guard().negated());
                    loser.pre = Some(all(loser.pre.clone().into_iter().chain(gives_way)));
                }
            }
            Step::RemoveInitial(name) => machine.initial.retain(|(state, _)| state != name),
        }
    }
}

impl Split {
    fn change(&self, machine: &mut Machine) {
        let Some(index) = machine.states.iter().position(|state| state.name() == self.state) else { return };
        let whole = machine.states.remove(index);
        machine.states.extend(self.into.iter().map(|part| State {
            names: [part].into_iter().chain(&whole.names).cloned().collect(),
            is_transient: whole.is_transient,
        }));
        machine.initial = self.entered(&machine.initial);
        machine.wholes.push((self.state.clone(), only(&self.state)));
        machine.wholes.iter_mut().for_each(|(_, parts)| *parts = self.entered(parts));
        for old in std::mem::take(&mut machine.transitions) {
            let sources = match self.leave.iter().find(|(name, _)| *name == old.name) {
                _ if old.from != self.state => vec![old.from.clone()],
                Some((_, part)) => vec![part.clone()],
                None => self.into.clone(),
            };
            let from = |from| Transition { from, to: self.entered(&old.to), ..old.clone() };
            machine.transitions.extend(sources.into_iter().map(from));
        }
        machine.transitions.extend(self.between.clone());
    }

    fn entered(&self, targets: &[Target]) -> Vec<Target> {
        let parts = |target: &Target| match target.0 == self.state {
            true => self
                .enter
                .iter()
                .map(|(part, c)| (part.clone(), all([target.1.clone(), c.clone()])))
                .collect(),
            false => vec![target.clone()],
        };
        targets.iter().flat_map(parts).collect()
    }
}
