//! What holds of a machine because it was drawn: its guards are related, and its actions have one spelling.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    Assumption, Context, Function, Kind, Machine, Message, Name, Output, Role, State, Term, Type, Var,
};
use crate::syntax::Span;
use crate::syntax::document::MOMENT;
use crate::syntax::drawing::{Observe, Relation, action_key, relations};

impl Function {
    /// Whether it is of the kind that a diagram's guard becomes.
    pub fn is_guard(&self) -> bool {
        matches!(self.parameters.as_slice(), [Type::Opaque(name)] if &**name == MOMENT)
            && self.result == Type::Bool
            && !self.partial
    }
}

impl Context {
    /// What the texts of its guards say about them.
    pub fn guard_relations(&self) -> Vec<Relation<'_>> {
        let guards = self.functions.values().filter(|function| function.is_guard() && !function.open);
        relations(guards.map(|guard| &*guard.name))
    }

    /// Assumes those relations, in place of any that were assumed of fewer guards.
    pub fn relate_guards(&mut self, span: &Span) {
        let moment = Var::new("now", Role::Bound, Type::Opaque(MOMENT.into()));
        let literal = |(guard, &holds): (&&str, &bool)| {
            let applied =
                Term::new(Kind::Apply(self.functions[*guard].clone()), vec![moment.term()], Type::Bool);
            if holds { applied } else { applied.negated() }
        };
        let assumption = |Relation { subject, guards, rows }| {
            let body = Term::any(rows.iter().map(|row| Term::all(guards.iter().zip(row).map(literal))));
            let formula = Term::new(Kind::Forall(vec![moment.clone()]), vec![body], Type::Bool);
            Assumption {
                name: format!("one value of {subject} at each input").into(),
                span: span.clone(),
                unsettled: formula.clone(),
                formula,
                acyclic: Vec::new(),
                is_implied: true,
            }
        };
        let implied: Vec<_> = self.guard_relations().into_iter().map(assumption).collect();
        self.assumptions.retain(|assumption| !assumption.is_implied);
        self.assumptions.extend(implied);
    }
}

/// The spelling of each action that was met first.
#[derive(Default)]
pub struct Spellings(FxHashMap<String, Arc<Message>>);

impl Spellings {
    /// Takes note of a machine's outputs.
    pub fn learn(&mut self, machine: &Machine) {
        for output in machine.outputs.values().filter(|output| output.parameters.is_empty()) {
            self.0.entry(action_key(&output.name)).or_insert_with(|| output.clone());
        }
    }

    /// The machine with those spellings, if it has any other.
    pub fn applied(&self, machine: &Machine) -> Option<Machine> {
        let plain = machine.outputs.values().filter(|output| output.parameters.is_empty());
        let changes: FxHashMap<&Name, &Arc<Message>> = plain
            .filter_map(|output| Some((&output.name, self.0.get(&action_key(&output.name))?)))
            .filter(|(name, first)| **name != first.name)
            .collect();
        if changes.is_empty() {
            return None;
        }
        let respelled =
            |message: &Arc<Message>| changes.get(&message.name).copied().unwrap_or(message).clone();
        let outputs = machine.outputs.values().map(respelled).map(|output| (output.name.clone(), output));
        let mut machine = Machine { outputs: outputs.collect(), ..machine.clone() };
        for output in machine.transitions.iter_mut().flat_map(|transition| &mut transition.outputs) {
            if let Output::Message(message, _) = output {
                *message = respelled(message);
            }
        }
        Some(machine)
    }
}

impl State {
    /// The declared state that it is, or is a part of.
    pub fn whole(&self) -> &Name {
        self.part_of.first().unwrap_or(&self.name)
    }
}

impl Machine {
    /// The machine with what follows from the texts of its diagram, if it has one.
    pub(super) fn into_drawn(mut self) -> Machine {
        if self.drawing.is_none() {
            return self;
        }
        self.context.relate_guards(&self.span);
        let mut spellings = Spellings::default();
        spellings.learn(&self);
        spellings.applied(&self).unwrap_or(self)
    }

    /// Whether its states are seen when it is compared with another such machine.
    pub fn shows_states(&self) -> bool {
        self.drawing.as_ref().is_some_and(|drawing| drawing.observe == Observe::States)
    }

    /// The states of its diagram that are active in a flat state, from the outside in.
    pub fn active<'a>(&'a self, state: &'a State) -> &'a [Name] {
        let nested = self.drawing.as_ref().and_then(|drawing| drawing.active.get(state.whole()));
        nested.map_or(std::slice::from_ref(state.whole()), Vec::as_slice)
    }
}
