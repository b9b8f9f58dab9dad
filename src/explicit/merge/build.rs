//! The merge as a machine, with names that a reader can follow.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::table::{Joint, Row, START_STATE, Table};
use crate::explicit::Scope;
use crate::explicit::alphabet::Slot;
use crate::explicit::game::Phase;
use crate::interp::{Configuration, Written};
use crate::model::{
    Context, Input, Machine, Message, Name, Output, Pattern, Role, Stance, State, StateId, Term, Transition,
    TransitionParts, Type, Var, joined,
};
use crate::syntax::Span;
use crate::syntax::document::Promises;

pub(super) fn machine(
    machines: &[&Machine],
    span: &Span,
    scope: &Scope,
    table: &Table,
    mut rows: Vec<(Row, Term)>,
) -> Machine {
    // The state before the start is needed only to write something, or to ask the functions.
    let is_first = |(row, _): &(Row, Term)| row.source == START_STATE;
    let is_plain = |(row, guard): &(Row, Term)| row.outputs.is_empty() && guard.as_bool() == Some(true);
    let mut order = IndexSet::from([START_STATE]);
    if rows.iter().any(is_first) && rows.iter().filter(|row| is_first(row)).all(is_plain) {
        order = rows.extract_if(.., |row| is_first(row)).map(|(row, _)| row.target).collect();
    }
    let initial = (0..order.len() as u32).map(|index| (StateId(index), Term::bool(true))).collect();
    order.extend(rows.iter().map(|(row, _)| row.target));
    let id = |state: usize| StateId(order.get_index_of(&state).unwrap_or_default() as u32);
    rows.retain(|(row, _)| order.contains(&row.source));
    rows.sort_by_key(|(row, _)| id(row.source));

    let joints: Vec<&Joint> =
        order.iter().filter_map(|&state| Some(table.states.get_index(state)?.0)).collect();
    let state = |(name, joint): (String, &&Joint)| State {
        name: name.into(),
        transient: joint.phase != Phase::Rest,
        part_of: Vec::new(),
    };
    let mut outputs: IndexMap<Name, Arc<Message>> =
        machines.iter().flat_map(|machine| machine.outputs.clone()).collect();
    for written in rows.iter().flat_map(|(row, _)| &row.outputs) {
        if let Written::Message(message, _) = written {
            outputs.entry(message.name.clone()).or_insert_with(|| message.clone());
        }
    }
    let transition = |(row, guard): &(Row, Term)| {
        let mut conditions = vec![guard.clone()];
        let input =
            row.input.as_ref().map(|(message, slots)| input(message, slots, &scope.context, &mut conditions));
        Transition::from(TransitionParts {
            timing: Default::default(),
            name: None,
            span: span.clone(),
            source: id(row.source),
            input,
            pre: Term::all(conditions),
            choices: Vec::new(),
            changes: Vec::new(),
            post: Term::bool(true),
            outputs: row.outputs.iter().map(output).collect(),
            targets: vec![(id(row.target), Term::bool(true))],
        })
    };
    let names = || machines.iter().map(|machine| &machine.name);
    Machine {
        name: joined(names(), "-and-").into(),
        span: span.clone(),
        about: Some(format!("The most general common refinement of {}.", joined(names(), " and "))),
        context: scope.context.clone(),
        inputs: machines.iter().flat_map(|machine| machine.inputs.clone()).collect(),
        outputs,
        attributes: Vec::new(),
        states: state_names(machines, &joints).into_iter().zip(&joints).map(state).collect(),
        initial,
        init: Term::bool(true),
        transitions: rows.iter().map(transition).collect(),
        invariants: Vec::new(),
        lemmas: Vec::new(),
        decreases: Vec::new(),
        drawing: None,
        promises: Promises::of_all(machines),
        entries: IndexMap::new(),
        stance: Stance::Alone,
        demands: Default::default(),
        units: Default::default(),
        written: None,
    }
}

/// The patterns of an input. What they cannot say goes to `conditions`.
fn input(message: &Arc<Message>, slots: &[Slot], context: &Context, conditions: &mut Vec<Term>) -> Input {
    let is_taken = |name: &str| {
        let constructs = |ty: &Type| matches!(ty, Type::Data(data) if data.constructors.iter().any(|own| &*own.name == name));
        context.functions.contains_key(name)
            || context.definitions.contains_key(name)
            || context.types.values().any(constructs)
    };
    let mut names = (1..).map(|number| format!("x{number}")).filter(|name| !is_taken(name));
    let pattern = |(slot, ty): (&Slot, &Type)| {
        let has_literals = !ty.mentions(&|ty| matches!(ty, Type::List(_) | Type::Set(_) | Type::Map(..)));
        let var = Var::new(names.next().unwrap_or_default(), Role::Argument, ty.clone());
        match slot {
            Slot::Not(excluded) if excluded.is_empty() => return Pattern::Any,
            Slot::Is(value) if has_literals => return Pattern::Literal(value.to_term(ty)),
            Slot::Is(value) => conditions.push(var.term().equals(&value.to_term(ty))),
            Slot::Not(excluded) => conditions
                .extend(excluded.iter().map(|value| var.term().equals(&value.to_term(ty)).negated())),
        }
        Pattern::Bind(var)
    };
    Input {
        message: message.clone(),
        arguments: slots.iter().zip(&message.parameters).map(pattern).collect(),
    }
}

fn output(written: &Written) -> Output {
    match written {
        Written::Any(filter) => Output::Any(filter.clone()),
        Written::Message(message, values) => {
            let terms =
                values.iter().zip(&message.parameters).map(|(value, ty)| Some(value.as_ref()?.to_term(ty)));
            Output::Message(message.clone(), terms.collect())
        }
    }
}

/// The machines' state names, then the attributes that tell equal names apart, then a number.
fn state_names(machines: &[&Machine], joints: &[&Joint]) -> Vec<String> {
    let mut alike: IndexMap<String, Vec<usize>> = IndexMap::new();
    joints
        .iter()
        .enumerate()
        .for_each(|(index, joint)| alike.entry(control_name(machines, joint)).or_default().push(index));
    let mut names = vec![String::new(); joints.len()];
    for (name, members) in alike {
        let values: Vec<IndexSet<String>> =
            members.iter().map(|&index| attribute_values(machines, joints[index])).collect();
        let shared: Vec<&String> =
            values[0].iter().filter(|value| values.iter().all(|own| own.contains(*value))).collect();
        for (&index, own) in members.iter().zip(&values) {
            names[index] =
                joined([&name].into_iter().chain(own.iter().filter(|value| !shared.contains(value))), " ");
        }
    }
    let mut taken = IndexSet::new();
    let mut counts: IndexMap<String, usize> = IndexMap::new();
    for name in names {
        let count = counts.entry(name.clone()).or_insert(1);
        let mut unique = name.clone();
        while !taken.insert(unique) {
            *count += 1;
            unique = format!("{name}-{count}");
        }
    }
    taken.into_iter().collect()
}

fn control_name(machines: &[&Machine], joint: &Joint) -> String {
    let places = machines.iter().zip(&joint.places);
    let is_present = |(machine, place): &(&&Machine, &Option<(Configuration, _)>)| {
        place.as_ref().is_none_or(|(at, _)| !machine.is_absent(at.state))
    };
    let mut names: Vec<&str> = places
        .filter(is_present)
        .map(|(machine, place)| place.as_ref().map_or("any", |(at, _)| &machine.state(at.state).name))
        .collect();
    if names.iter().all(|name| *name == names[0]) {
        names.truncate(1);
    }
    match joint.phase {
        Phase::Start => "starting".to_owned(),
        Phase::Unspecified => "unspecified".to_owned(),
        Phase::Write => format!("before-{}", names.join("+")),
        Phase::Rest => names.join("+"),
    }
}

fn attribute_values(machines: &[&Machine], joint: &Joint) -> IndexSet<String> {
    let places =
        machines.iter().zip(&joint.places).filter_map(|(machine, place)| Some((machine, &place.as_ref()?.0)));
    let values = places.flat_map(|(machine, at)| machine.attributes.iter().zip(&at.values));
    values.map(|(var, value)| format!("{}={value}", var.name)).collect()
}
