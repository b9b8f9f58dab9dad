//! Putting machines that were written apart into one context, by the names that they share.

use std::sync::Arc;

use indexmap::IndexMap;

use super::Options;
use crate::explicit::Scope;
use crate::model::{Definition, Function, Machine, Message, Name, Type, Units, joined};
use crate::syntax::Diagnostic;

/// Fails if two of the machines give one name different types.
pub fn agree(machines: &[&Machine]) -> Result<(), Diagnostic> {
    fn unique<'a, T: PartialEq>(
        machines: &[&'a Machine],
        what: &str,
        entries: impl Fn(&'a Machine) -> Vec<(&'a Name, T, String)>,
    ) -> Result<(), Diagnostic> {
        let mut seen: IndexMap<&Name, (T, String, &Machine)> = IndexMap::new();
        for &machine in machines {
            for (name, value, shown) in entries(machine) {
                if let Some((_, other_shown, other)) = seen.get(name).filter(|(other, ..)| *other != value) {
                    let message = format!(
                        "the {what} `{name}` is {shown} in `{}`, but {other_shown} in `{}`",
                        machine.name, other.name
                    );
                    let help = "machines are compared by name, so one name must have one type";
                    return Err(Diagnostic::error(message).at(&machine.span).with_help(help));
                }
                seen.insert(name, (value, shown, machine));
            }
        }
        Ok(())
    }
    fn messages(declared: &IndexMap<Name, Arc<Message>>) -> Vec<(&Name, &Vec<Type>, String)> {
        declared
            .iter()
            .map(|(name, m)| (name, &m.parameters, format!("`{name}({})`", joined(&m.parameters, ", "))))
            .collect()
    }
    let mut units = Units::default();
    machines.iter().try_for_each(|machine| units.merge(&machine.units))?;
    unique(machines, "type", |machine| {
        machine.context.types.iter().map(|(name, ty)| (name, ty, describe(ty))).collect()
    })?;
    unique(machines, "function", |machine| {
        machine.context.functions.iter().map(|(name, f)| (name, f, signature(f))).collect()
    })?;
    unique(machines, "input", |machine| messages(&machine.inputs))?;
    unique(machines, "output", |machine| messages(&machine.outputs))
}

fn describe(ty: &Type) -> String {
    let constructor = |c: &crate::model::Constructor| match c.fields.is_empty() {
        true => c.name.to_string(),
        false => format!("{}({})", c.name, joined(&c.fields, ", ")),
    };
    match ty {
        Type::Opaque(_) => "opaque".into(),
        Type::Data(data) => format!("`{}`", joined(data.constructors.iter().map(constructor), " | ")),
        other => format!("`{other}`"),
    }
}

fn signature(function: &Function) -> String {
    format!("{}`{}`", if function.open { "open, " } else { "" }, function.signature())
}

/// `machine` with each of its open predicates that `by` defines settled in the same way.
pub fn settled_by(machine: &Arc<Machine>, by: &Machine) -> Result<Arc<Machine>, Diagnostic> {
    let all =
        by.context.settled.iter().map(|(_, definition)| definition).chain(by.context.definitions.values());
    let mut definitions: IndexMap<&Name, Arc<Definition>> = IndexMap::new();
    for definition in all {
        let Some(predicate) =
            machine.context.functions.get(&definition.name).filter(|function| function.open)
        else {
            continue;
        };
        let widened = definition.parameters.iter().map(|parameter| parameter.ty.widened());
        if *definition.body.ty() != Type::Bool || !widened.eq(predicate.parameters.iter().map(Type::widened))
        {
            let message = format!(
                "`{}` defines `{}` with other types than it has in `{}`",
                by.name, definition.name, machine.name
            );
            return Err(Diagnostic::error(message).at(&by.span));
        }
        definitions.entry(&definition.name).or_insert_with(|| definition.clone());
    }
    let definitions: Vec<_> = definitions.into_values().collect();
    Ok(if definitions.is_empty() { machine.clone() } else { Arc::new(machine.settled(&definitions)) })
}

/// The joint context of the machines, and the inputs that the environment may send.
pub fn joint_scope(machines: &[&Machine], options: &Options) -> Scope {
    let is_common = |name: &&Name| machines.iter().all(|machine| machine.inputs.contains_key(*name));
    let common =
        machines.iter().take(1).flat_map(|first| first.inputs.keys()).filter(is_common).cloned().collect();
    let mut scope = Scope { inputs: options.common_inputs.then_some(common), ..Scope::of(machines) };
    for (predicate, definition) in machines.iter().flat_map(|machine| &machine.context.settled) {
        if !scope.context.settled.iter().any(|(known, _)| known == predicate) {
            scope.context.settled.push((predicate.clone(), definition.clone()));
        }
    }
    if let Some(drawn) = machines.iter().find(|machine| machine.drawing.is_some() && machines.len() > 1) {
        scope.context.relate_guards(&drawn.span);
    }
    scope
}

/// `machine` under the joint assumptions.
pub fn within(machine: &Arc<Machine>, scope: &Scope) -> Arc<Machine> {
    let (own, joint) = (&machine.context, &scope.context);
    let is_same = own.assumptions.len() == joint.assumptions.len()
        && own.assumes_all_of(joint)
        && own.functions.len() == joint.functions.len()
        && own.types.len() == joint.types.len();
    if is_same {
        machine.clone()
    } else {
        Arc::new(Machine { context: joint.clone(), ..(**machine).clone() })
    }
}

/// The note that a verdict under `--common-inputs` carries.
pub fn common_inputs_note(machines: &[&Machine], scope: &Scope) -> Option<String> {
    let sent = scope.inputs.as_ref()?;
    let left_out: indexmap::IndexSet<&Name> =
        machines.iter().flat_map(|m| m.inputs.keys()).filter(|name| !sent.contains(name)).collect();
    let left_out = if left_out.is_empty() {
        "none is left out".into()
    } else {
        format!("left out: {}", joined(left_out, ", "))
    };
    Some(format!(
        "This verdict is for the inputs that all the machines declare (--common-inputs); {left_out}."
    ))
}

/// The machines, with time passing in all if it does in one.
pub fn in_time(machines: &[Arc<Machine>]) -> Vec<Arc<Machine>> {
    let is_timed = machines.iter().any(|machine| machine.is_timed());
    machines.iter().map(|machine| if is_timed { machine.timed() } else { machine.clone() }).collect()
}
