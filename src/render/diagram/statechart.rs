//! The notation `event [guard] / action; action`, for the machines that it can say in full.
//!
//! Those are the machines without data, and the ones that the importers make. What is written in it reads
//! back as an equivalent machine. It has no attributes, so a state is drawn once for each history.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::label::{Label, Piece, is_moment, keeps_moment};
use super::{Arrow, Change, Diagram, Node};
use crate::model::{Kind, Message, Name, Op, Output, Role, Term, Transition, joined};

/// With more states than this, the histories are not written out.
const MOST_STATES: usize = 100_000;

/// Values of the attributes that hold histories.
type History = BTreeMap<Name, BigInt>;

/// An arrow, with what it asks of the history and does to it.
struct Move {
    label: Label,
    needs: History,
    sets: History,
}

/// The diagram in the statechart notation, if that can say all of it.
pub fn of(diagram: &Diagram) -> Option<Diagram> {
    if diagram.arrows.iter().flat_map(|arrow| &arrow.transition).any(|own| own.timing.timers.is_some()) {
        return None;
    }
    let (first, others) = split(&diagram.init, Role::Attribute);
    others.iter().all(|conjunct| keeps_moment(conjunct)).then_some(())?;
    let moves =
        diagram.arrows.iter().map(|arrow| read(diagram, arrow, &first)).collect::<Option<Vec<_>>>()?;
    let mut chart = unfold(diagram, &moves, &first)?;
    declare_unused_inputs(&mut chart, diagram);
    Some(chart)
}

fn unfold(diagram: &Diagram, moves: &[Move], first: &History) -> Option<Diagram> {
    let mut leaving = vec![Vec::new(); diagram.nodes.len()];
    let mut places: IndexSet<(usize, History)> = IndexSet::new();
    let mut arrows = Vec::new();
    if first.is_empty() {
        places.extend((0..diagram.nodes.len()).map(|node| (node, History::new())));
    }
    for (arrow, step) in diagram.arrows.iter().zip(moves) {
        match arrow.from {
            Some(from) => leaving[from].push((arrow, step)),
            None => {
                let to = places.insert_full((arrow.to, first.clone())).0;
                arrows.push(Arrow { to, label: step.label.clone(), ..arrow.clone() });
            }
        }
    }
    let mut from = 0;
    while let Some((node, history)) = places.get_index(from).cloned() {
        let is_open = |step: &Move| step.needs.iter().all(|(name, value)| history.get(name) == Some(value));
        for (arrow, step) in leaving[node].iter().filter(|(_, step)| is_open(step)) {
            let next = history.clone().into_iter().chain(step.sets.clone()).collect();
            let to = places.insert_full((arrow.to, next)).0;
            arrows.push(Arrow { from: Some(from), to, label: step.label.clone(), ..Arrow::clone(arrow) });
        }
        (first.is_empty() || places.len() <= MOST_STATES).then_some(())?;
        from += 1;
    }
    let mut copies = vec![0; diagram.nodes.len()];
    places.iter().for_each(|(node, _)| copies[*node] += 1);
    let node = |(node, history): &(usize, History)| {
        // One copy under the state's own name would be taken for the whole of it.
        let (node, is_whole) = (&diagram.nodes[*node], copies[*node] == 1);
        let values = joined(history.iter().map(|(name, value)| format!("{name} = {value}")), ", ");
        let name = if is_whole { node.name.clone() } else { format!("{} ({values})", node.name).into() };
        Node { name, ..node.clone() }
    };
    Some(Diagram {
        title: diagram.title.clone(),
        nodes: places.iter().map(node).collect(),
        arrows,
        caption: diagram.caption.clone(),
        inputs: diagram.inputs.clone(),
        init: Term::bool(true),
    })
}

/// A statechart declares an input by using it, so those on no arrow get a state that is never entered.
fn declare_unused_inputs(chart: &mut Diagram, whole: &Diagram) {
    let inputs = chart.arrows.iter().filter_map(|arrow| arrow.transition.as_ref()?.input.as_ref());
    let used: FxHashSet<Name> = inputs.map(|input| input.message.name.clone()).collect();
    let unused: Vec<_> = whole.inputs.iter().filter(|input| !used.contains(*input)).collect();
    if unused.is_empty() {
        return;
    }
    let state = chart.nodes.len();
    chart.nodes.push(Node {
        name: "inputs with no transition".into(),
        is_transient: false,
        change: Change::Kept,
    });
    chart.arrows.extend(unused.into_iter().map(|input| Arrow {
        from: Some(state),
        transition: None,
        to: state,
        label: Label { inputs: vec![Piece::text(input)], guard: Some(Vec::new()), ..Label::default() },
        change: Change::Kept,
    }));
}

fn read(diagram: &Diagram, arrow: &Arrow, first: &History) -> Option<Move> {
    let Some((from, transition)) = arrow.from.zip(arrow.transition.as_ref()) else {
        let says_only_history = arrow.label.post.len() == first.len();
        let label = Label { guard: Some(Vec::new()), ..Label::default() };
        return says_only_history.then_some(Move { label, needs: History::new(), sets: History::new() });
    };
    let (needs, guards) = split(&transition.pre, Role::Attribute);
    let (sets, others) = split(&transition.post, Role::Next);
    let can_be_said = diagram.nodes[from].is_transient == transition.input.is_none()
        && has_no_data(transition)
        && others.iter().all(|conjunct| keeps_moment(conjunct))
        && needs.keys().chain(sets.keys()).all(|name| first.contains_key(name));
    can_be_said.then_some(())?;
    let mut guard = Vec::new();
    if !guards.is_empty() {
        write_guard(&Term::all(guards.into_iter().cloned()), false, &mut guard)?;
    }
    let is_added = arrow.label.pre.iter().any(|piece| piece.is_added);
    guard.iter_mut().for_each(|piece| piece.is_added = is_added);
    let label = Label { pre: Vec::new(), post: Vec::new(), guard: Some(guard), ..arrow.label.clone() };
    Some(Move { label, needs, sets })
}

fn has_no_data(transition: &Transition) -> bool {
    let reads_none = |message: &Message| message.parameters.is_empty() || message.carries_moment();
    transition.choices.is_empty()
        && transition.input.iter().all(|input| reads_none(&input.message))
        && transition
            .outputs
            .iter()
            .all(|output| matches!(output, Output::Message(_, data) if data.is_empty()))
        && transition.targets.iter().all(|(_, condition)| condition.as_bool() == Some(true))
}

/// The conjuncts that give a history a number, and the others.
fn split(formula: &Term, role: Role) -> (History, Vec<&Term>) {
    let (mut values, mut others) = (History::new(), Vec::new());
    for conjunct in formula.operands(Op::And).iter().filter(|conjunct| conjunct.as_bool() != Some(true)) {
        let setting = match conjunct.args() {
            [attribute, value] if conjunct.is(Op::Eq) => attribute.as_var().zip(value.as_int()),
            _ => None,
        };
        match setting.filter(|(var, _)| {
            var.role == role && var.name.starts_with("history") && !values.contains_key(&var.name)
        }) {
            Some((var, value)) => drop(values.insert(var.name.clone(), value.clone())),
            None => others.push(conjunct),
        }
    }
    (values, others)
}

fn write_guard(guard: &Term, is_operand: bool, pieces: &mut Vec<Piece>) -> Option<()> {
    match (guard.kind(), guard.args()) {
        (Kind::Apply(function), [moment]) if is_moment(moment) && moment.as_var().is_some() => {
            pieces.push(Piece::text(&function.name));
        }
        (Kind::Op(Op::Not), [inner]) => {
            let is_phrase =
                matches!(inner.kind(), Kind::Apply(text) if text.name.contains([' ', '=', '<', '>']));
            pieces.push(Piece::punctuation(if is_phrase { "!(" } else { "!" }));
            write_guard(inner, true, pieces)?;
            pieces.extend(is_phrase.then(|| Piece::punctuation(")")));
        }
        (Kind::Op(op @ (Op::And | Op::Or)), [first, others @ ..]) => {
            pieces.extend(is_operand.then(|| Piece::punctuation("(")));
            write_guard(first, true, pieces)?;
            for operand in others {
                pieces.push(Piece::punctuation(if *op == Op::And { " && " } else { " || " }));
                write_guard(operand, true, pieces)?;
            }
            pieces.extend(is_operand.then(|| Piece::punctuation(")")));
        }
        _ => return None,
    }
    Some(())
}
