//! Results and machines, as text, JSON and YAML. Knows nothing of solvers.

pub mod diagram;
pub mod findings;
pub mod html;
pub mod json;
pub mod junit;
pub mod sarif;
pub mod schema;
pub mod text;
pub mod uri;
pub mod yaml;

use crate::interp::Value;
use crate::model::{Definition, joined, quoted};
use crate::verify::gaps::Gap;

/// `name(arguments)`, or the name alone.
pub fn application(name: &str, arguments: &[Value]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", joined(arguments, ", ")) }
}

/// A definition's name and typed parameters, as a key under `define`.
fn definition_head(definition: &Definition) -> String {
    let parameters = definition.parameters.iter().map(|var| format!("{var} in {}", var.ty));
    match joined(parameters, ", ").as_str() {
        "" => quoted(&definition.name).into_owned(),
        parameters => format!("{}({parameters})", quoted(&definition.name)),
    }
}

/// The input of a gap as `on` would have it, naming the arguments that its condition reads.
fn gap_input(gap: &Gap) -> Option<String> {
    let ((message, arguments), read) = (gap.input.as_ref()?, gap.when.free_vars());
    if !arguments.iter().any(|var| read.contains(var)) {
        return Some(message.name.to_string());
    }
    let patterns = arguments.iter().map(|var| if read.contains(var) { var.to_string() } else { "_".into() });
    Some(format!("{}({})", message.name, joined(patterns, ", ")))
}
