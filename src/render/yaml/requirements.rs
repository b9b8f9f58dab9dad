//! The entries of `requirements`.

use super::names::{Names, Scope};
use super::plain_name;
use crate::model::{Machine, Occurrence, Pattern, Requirement, duration, joined};
use crate::syntax::Diagnostic;
use crate::syntax::write_yaml::{entry, list, scalar};

/// The key with all its entries, or nothing.
pub fn write(machine: &Machine, names: &Names) -> Result<String, Diagnostic> {
    let mut text = String::new();
    for own in &machine.demands.requirements {
        text += &format!("  {}:\n{}", scalar(&plain_name(&own.name)), keys(machine, own, names)?);
    }
    Ok(if text.is_empty() { text } else { format!("requirements:\n{text}") })
}

fn keys(machine: &Machine, own: &Requirement, names: &Names) -> Result<String, Diagnostic> {
    let (mut text, scope) = (String::new(), &mut Scope::new());
    let mut key = |key: &str, value: String| text.extend(["    ", key, ":", &value, "\n"]);
    let parameters = names.bind(&own.parameters, scope);
    names.bind(&own.names, scope);
    if !parameters.is_empty() {
        key(
            "for",
            joined(
                parameters
                    .iter()
                    .map(|var| format!("\n      {}", entry(&plain_name(&var.name), &var.ty.to_string(), 6))),
                "",
            ),
        );
    }
    let occurrence = |points: &Occurrence| {
        let mut points = points.clone();
        for point in &mut points {
            let scope = &mut scope.clone();
            for pattern in point.message.iter_mut().flat_map(|(_, message)| &mut message.arguments) {
                match pattern {
                    Pattern::Bind(var) => *var = names.bind(std::slice::from_ref(var), scope).remove(0),
                    Pattern::Literal(value) => *value = names.term(&machine.in_flat_states(value), scope)?,
                    Pattern::Any => {}
                }
            }
            point.condition = names.term(&machine.in_flat_states(&point.condition), scope)?;
        }
        Ok::<_, Diagnostic>(joined(points, " | "))
    };
    let (main, bound) = own.modality.keys();
    for (name, all) in [
        ("whenever", own.whenever.as_slice()),
        (main, &own.points),
        (bound.unwrap_or_default(), own.bound.as_slice()),
    ] {
        if !all.is_empty() {
            key(name, list(&all.iter().map(occurrence).collect::<Result<Vec<_>, _>>()?, 4));
        }
    }
    if let Some(ticks) = &own.within {
        key(
            "within",
            list(&[duration(&names.term(&machine.in_flat_states(ticks), scope)?, &machine.units)], 4),
        );
    }
    Ok(text)
}
