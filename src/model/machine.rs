//! One flat, typed machine.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{Definition, Demands, Function, Kind, Message, Name, Stance, Term, Transition, Type, Units, Var};
use crate::syntax::Span;
use crate::syntax::document::Promises;
use crate::syntax::drawing::Drawing;

/// An index into `Machine::states`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub u32);

/// A machine with all its steps applied and all that it inherits copied in.
#[derive(Clone, Debug)]
pub struct Machine {
    pub name: Name,
    /// The document's name, or the start of an imported file.
    pub span: Span,
    pub about: Option<String>,
    pub context: Context,
    pub inputs: IndexMap<Name, Arc<Message>>,
    pub outputs: IndexMap<Name, Arc<Message>>,
    pub attributes: Vec<Var>,
    pub states: Vec<State>,
    /// A machine starts in one whose condition holds, which is `true` unless the state is a part.
    /// The conditions are over the attributes, and are evaluated only where `init` holds.
    pub initial: Vec<(StateId, Term)>,
    /// Over the attributes. It may use `at`.
    pub init: Term,
    pub transitions: Vec<Transition>,
    /// Inherited ones first. They may use `at`.
    pub invariants: Vec<Claim>,
    pub lemmas: Vec<Claim>,
    pub decreases: Vec<Term>,
    /// Set for a diagram, and for the features of one.
    pub drawing: Option<Arc<Drawing>>,
    pub promises: Promises,
    /// For each part of a split, the condition on which it is entered.
    pub entries: IndexMap<Name, Term>,
    /// The part that it takes in a question about lasting promises.
    pub stance: Stance,
    pub demands: Demands,
    pub units: Units,
    /// Where time is lowered to an input: the machine with its timers as they were written.
    pub written: Option<Arc<Machine>>,
}

/// What is fixed during a run.
#[derive(Clone, Debug, Default)]
pub struct Context {
    /// The declared types, aliases included.
    pub types: IndexMap<Name, Type>,
    /// The functions of the environment, and the predicates that are still open.
    pub functions: IndexMap<Name, Arc<Function>>,
    /// The `define`s that `Kind::Call` can name, each after those that it uses.
    pub definitions: IndexMap<Name, Arc<Definition>>,
    /// The predicates that were open and now have a definition. The machine's terms call that
    /// definition, and only `Assumption::unsettled` still applies the predicate.
    pub settled: Vec<(Arc<Function>, Arc<Definition>)>,
    pub assumptions: Vec<Assumption>,
}

impl Context {
    /// Whether it makes this assumption, under any name.
    pub fn assumes(&self, other: &Assumption) -> bool {
        self.assumptions.iter().any(|own| own.formula == other.formula && own.acyclic == other.acyclic)
    }

    /// Whether it makes every assumption that `other` makes.
    pub fn assumes_all_of(&self, other: &Context) -> bool {
        other.assumptions.iter().all(|assumption| self.assumes(assumption))
    }
}

/// A control state.
#[derive(Clone, Debug)]
pub struct State {
    pub name: Name,
    pub transient: bool,
    /// Every state that this one is a part of, directly or not. `at` holds for these too.
    pub part_of: Vec<Name>,
}

/// An invariant or a lemma.
#[derive(Clone, Debug)]
pub struct Claim {
    pub name: Name,
    pub span: Span,
    pub formula: Term,
}

/// One entry of `assume`.
#[derive(Clone, Debug)]
pub struct Assumption {
    pub name: Name,
    pub span: Span,
    /// A closed formula. It is `true` for `acyclic`.
    pub formula: Term,
    /// The formula with every predicate that was ever open still open.
    pub unsettled: Term,
    /// The functions of `acyclic(...)`: partial, and all from one type to that type.
    pub acyclic: Vec<Arc<Function>>,
    /// Nobody wrote it: it follows from the texts of a diagram's guards.
    pub is_implied: bool,
}

impl StateId {
    /// The position in `Machine::states`.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl State {
    /// Whether `at(name)` holds here.
    pub fn is_within(&self, name: &str) -> bool {
        &*self.name == name || self.part_of.iter().any(|whole| &**whole == name)
    }

    /// `term` with `at` decided for this state, or `abstract.at` if `is_abstract`.
    pub fn decide_at(&self, term: &Term, is_abstract: bool) -> Term {
        term.rewrite(&mut |term| match term.kind() {
            Kind::At(name, side) if *side == is_abstract => Term::bool(self.is_within(name)),
            _ => term,
        })
    }
}

impl Machine {
    /// The state with this id.
    pub fn state(&self, id: StateId) -> &State {
        &self.states[id.index()]
    }

    /// The ids of all states.
    pub fn state_ids(&self) -> impl Iterator<Item = StateId> + use<> {
        (0..self.states.len() as u32).map(StateId)
    }

    /// That it is in this state.
    pub fn at(&self, state: StateId) -> Term {
        Term::new(Kind::At(self.state(state).name.clone(), false), Vec::new(), Type::Bool)
    }

    /// The term with `at` of a state that was split or removed said of the states that there are.
    pub fn in_flat_states(&self, term: &Term) -> Term {
        term.rewrite(&mut |term| match term.kind() {
            Kind::At(name, false) => {
                Term::any(self.state_ids().filter(|&id| self.state(id).is_within(name)).map(|id| self.at(id)))
            }
            _ => term,
        })
    }

    /// The invariants, and then the lemmas.
    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.invariants.iter().chain(&self.lemmas)
    }

    /// For each state, the indices of the transitions that leave it.
    pub fn outgoing(&self) -> Vec<Vec<usize>> {
        let mut outgoing = vec![Vec::new(); self.states.len()];
        for (index, transition) in self.transitions.iter().enumerate() {
            outgoing[transition.source.index()].push(index);
        }
        outgoing
    }

    /// The machine with those of its open predicates that `definitions` name settled by them.
    /// The definitions may use each other, but not in a cycle.
    pub fn settled(&self, definitions: &[Arc<Definition>]) -> Machine {
        let mut machine = self.clone();
        let settle = |term: &mut Term| *term = term.settled(definitions);
        let close = |definition: &Arc<Definition>| {
            let Definition { name, parameters, body } = &**definition;
            Arc::new(Definition {
                name: name.clone(),
                parameters: parameters.clone(),
                body: body.settled(definitions),
            })
        };
        let context = &mut machine.context;
        context.definitions.values_mut().for_each(|definition| *definition = close(definition));
        context.settled.iter_mut().for_each(|(_, definition)| *definition = close(definition));
        for definition in definitions {
            if context.functions.get(&definition.name).is_some_and(|function| function.open) {
                let predicate = context.functions.shift_remove(&definition.name);
                context.settled.extend(predicate.map(|predicate| (predicate, close(definition))));
                for function in close(definition).body.functions() {
                    context.functions.entry(function.name.clone()).or_insert(function);
                }
            }
        }
        context.assumptions.iter_mut().for_each(|assumption| settle(&mut assumption.formula));
        machine.initial.iter_mut().for_each(|(_, condition)| settle(condition));
        settle(&mut machine.init);
        machine.entries.values_mut().for_each(settle);
        machine.invariants.iter_mut().chain(&mut machine.lemmas).for_each(|claim| settle(&mut claim.formula));
        machine.decreases.iter_mut().for_each(settle);
        machine.demands = self.demands.map_terms(&mut |term| term.settled(definitions));
        machine.written = self.written.as_ref().map(|written| Arc::new(written.settled(definitions)));
        for transition in &mut machine.transitions {
            *transition = transition.map_terms(&mut |term| term.settled(definitions));
        }
        machine
    }
}
