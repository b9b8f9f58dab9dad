//! A draft with its declarations to a `Machine`.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::Checked;
use super::draft::{Draft, Edge, Label, Place};
use super::limits::Meter;
use super::symbols::{Symbols, Table};
use crate::model::{
    Claim, Definition, Kind, Machine, Message, Name, Role, Stance, State, StateId, Term, Transition,
    TransitionParts, Var,
};
use crate::syntax::Span;

/// What a machine has apart from its declarations, states and transitions.
pub struct Heading {
    pub name: Name,
    pub span: Span,
    pub about: Option<String>,
    pub lemmas: Vec<Claim>,
    pub decreases: Vec<Term>,
}

/// A machine with the states and edges that it was made from, whose transitions a later one may share.
pub struct Earlier {
    places: Vec<Arc<Place>>,
    edges: Vec<Arc<Edge>>,
    machine: Arc<Machine>,
}

impl Earlier {
    /// `machine` must be the one that was made from `draft`.
    pub fn new(draft: &Draft, machine: &Arc<Machine>) -> Earlier {
        Earlier { places: draft.places.clone(), edges: draft.edges.clone(), machine: machine.clone() }
    }

    /// The transitions by their edges, if the states still have the same ids in `draft`.
    fn transitions(&self, draft: &Draft) -> FxHashMap<*const Edge, &Transition> {
        let is_prefix = self.places.len() <= draft.places.len()
            && self.places.iter().zip(&draft.places).all(|(old, new)| Arc::ptr_eq(old, new));
        let pairs = self.edges.iter().map(Arc::as_ptr).zip(&self.machine.as_written().transitions);
        if is_prefix { pairs.collect() } else { FxHashMap::default() }
    }
}

/// The machine, with its settled predicates replaced by their definitions.
pub fn machine(
    heading: &Heading,
    symbols: &Symbols,
    draft: &Draft,
    earlier: Option<&Earlier>,
) -> Checked<Machine> {
    let earlier = earlier.filter(|_| symbols.settlements.is_empty());
    let known = earlier.map(|earlier| earlier.transitions(draft)).unwrap_or_default();
    let known = |edge: &Arc<Edge>| known.get(&Arc::as_ptr(edge)).copied();
    let messages = |table: &Table<Arc<Message>>| -> IndexMap<_, _> {
        table.iter().map(|(name, (message, _))| (name.clone(), message.clone())).collect()
    };
    let mut finisher = Finisher {
        ids: draft.places.iter().zip(0..).map(|(place, id)| (&**place, StateId(id))).collect(),
        states: draft.places.iter().map(|place| state(place, draft)).collect(),
        attributes: symbols.attributes(),
        mentions: FxHashMap::default(),
    };
    check_sizes(heading, symbols, draft, draft.edges.iter().filter(|edge| known(edge).is_none()))?;
    let entry = |(name, (label, _)): (&Name, &(Label, Span))| match label {
        Label::Part { enter, .. } => Some((name.clone(), enter.clone().unwrap_or_else(|| Term::bool(false)))),
        Label::Declared { .. } => None,
    };
    let machine = Machine {
        name: heading.name.clone(),
        span: heading.span.clone(),
        about: heading.about.clone(),
        context: symbols.context(),
        inputs: messages(&symbols.inputs),
        outputs: messages(&symbols.outputs),
        initial: draft
            .initial
            .iter()
            .map(|(place, condition)| finisher.arrival(place, condition, &[]))
            .collect(),
        init: Term::all(draft.init.iter().cloned()),
        transitions: draft
            .edges
            .iter()
            .map(|edge| known(edge).cloned().unwrap_or_else(|| finisher.transition(edge)))
            .collect(),
        invariants: symbols.claims(),
        lemmas: heading.lemmas.clone(),
        decreases: heading.decreases.clone(),
        attributes: finisher.attributes,
        states: finisher.states,
        drawing: draft.drawing.clone(),
        promises: symbols.promises,
        entries: draft.labels.iter().filter_map(entry).collect(),
        stance: Stance::Alone,
        demands: symbols.demands(),
        units: symbols.units.clone(),
        written: None,
    }
    .into_drawn();
    Ok(if symbols.settlements.is_empty() { machine } else { machine.settled(&settlements(symbols)) })
}

/// The definitions of the open predicates that have one.
pub fn settlements(symbols: &Symbols) -> Vec<Arc<Definition>> {
    symbols.settlements.values().map(|(definition, _)| definition.clone()).collect()
}

/// Settling, `else` and `prefer` put formulas inside others, so each may have grown since it was checked.
fn check_sizes<'a>(
    heading: &Heading,
    symbols: &Symbols,
    draft: &Draft,
    new_edges: impl Iterator<Item = &'a Arc<Edge>>,
) -> Checked<()> {
    let mut meter = Meter::new(&symbols.settlements);
    for (definition, span) in symbols.settlements.values() {
        meter.check(&definition.body, span)?;
    }
    let assumed = symbols.assumptions.values().map(|(assumed, span)| (&assumed.formula, span));
    let invariants = symbols.invariants.values().map(|(formula, span)| (formula, span));
    let lemmas = heading.lemmas.iter().map(|lemma| (&lemma.formula, &lemma.span));
    for (own, span) in symbols.requirements.values() {
        own.terms().iter().try_for_each(|term| meter.check(term, span))?;
    }
    let initial = draft.initial.iter().map(|(_, condition)| condition);
    let others = draft.init.iter().chain(initial).chain(&heading.decreases).map(|term| (term, &heading.span));
    assumed
        .chain(invariants)
        .chain(lemmas)
        .chain(others)
        .try_for_each(|(term, span)| meter.check(term, span))?;
    let mut moves = new_edges.flat_map(|edge| edge.terms().map(|term| (term, &edge.origin.span)));
    moves.try_for_each(|(term, span)| meter.check(term, span))
}

fn state(place: &Place, draft: &Draft) -> State {
    State {
        name: place.name.clone(),
        transient: place.labels.iter().any(|label| draft.transient.contains(label)),
        part_of: place.labels.iter().filter(|label| **label != place.name).cloned().collect(),
    }
}

/// What in a term has yet to be resolved.
struct Mentions {
    at: bool,
    /// The attributes that it primes, in the order of their declarations.
    primed: Vec<Var>,
}

struct Finisher<'a> {
    ids: FxHashMap<&'a Place, StateId>,
    states: Vec<State>,
    attributes: Vec<Var>,
    mentions: FxHashMap<Term, Mentions>,
}

impl Finisher<'_> {
    fn mentions(&mut self, term: &Term) -> &Mentions {
        self.mentions.entry(term.clone()).or_insert_with(|| {
            let subterms = term.subterms();
            let variables = subterms.iter().filter_map(Term::as_var);
            let next: Vec<&Name> =
                variables.filter(|var| var.role == Role::Next).map(|var| &var.name).collect();
            Mentions {
                at: subterms.iter().any(|term| matches!(term.kind(), Kind::At(..))),
                primed: self.attributes.iter().filter(|var| next.contains(&&var.name)).cloned().collect(),
            }
        })
    }

    fn transition(&mut self, edge: &Edge) -> Transition {
        let source = self.ids[&*edge.source];
        let changes = self.mentions(&edge.post).primed.clone();
        let written = Transition::from(TransitionParts {
            name: edge.origin.name.clone(),
            span: edge.origin.span.clone(),
            source,
            input: edge.input.clone(),
            pre: edge.pre.clone(),
            choices: edge.choices.clone(),
            changes: Vec::new(),
            post: edge.post.clone(),
            outputs: edge.outputs.clone(),
            targets: Vec::new(),
            timing: edge.timing.clone(),
        });
        let mut resolved = written.map_terms(&mut |term| {
            let kept = self.mentions(term).primed.iter().filter(|var| !changes.contains(var));
            let kept: Vec<_> = kept.map(|var| (var.next(), var.term())).collect();
            let term = self.decided(term, source);
            if kept.is_empty() { term } else { term.substitute(&kept) }
        });
        let targets = edge.targets.iter().map(|(place, condition)| self.arrival(place, condition, &changes));
        resolved.targets = targets.collect();
        resolved.changes = changes;
        // Its duration is worked out where its state is entered.
        resolved
            .timing
            .after_mut()
            .into_iter()
            .zip(edge.timing.after())
            .for_each(|(own, old)| *own = old.clone());
        resolved
    }

    /// A target, with its condition read after the attributes in `changes` have changed.
    fn arrival(&mut self, place: &Place, condition: &Term, changes: &[Var]) -> (StateId, Term) {
        let target = self.ids[place];
        if condition.as_bool().is_some() {
            return (target, condition.clone());
        }
        let next: Vec<_> = changes.iter().map(|var| (var.clone(), var.next().term())).collect();
        (target, self.decided(condition, target).substitute(&next))
    }

    fn decided(&mut self, term: &Term, state: StateId) -> Term {
        if self.mentions(term).at { self.states[state.index()].decide_at(term, false) } else { term.clone() }
    }
}
