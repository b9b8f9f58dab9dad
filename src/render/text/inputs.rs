//! The inputs that a prompt offers.

use crate::model::{Input, Pattern, Term, joined, quoted};

/// The form of an input, and the guard that it has to meet, if any.
pub fn specified_input(input: &Input, guard: Option<&Term>) -> (String, String) {
    (pattern(input), guard.map(|guard| condition(input, guard)).unwrap_or_default())
}

/// A diagram's guards are shown without the moment that they are read at.
fn condition(input: &Input, pre: &Term) -> String {
    match input.arguments.as_slice() {
        [Pattern::Bind(moment)] if input.message.carries_moment() => {
            format!("if {pre}").replace(&format!("({moment})"), "")
        }
        _ => format!("if {pre}"),
    }
}

fn pattern(Input { message, arguments }: &Input) -> String {
    let argument = |(pattern, ty): (&Pattern, _)| match pattern {
        Pattern::Literal(value) if message.shown_as_bits => {
            u8::from(value.as_bool() == Some(true)).to_string()
        }
        _ if message.shown_as_bits => "-".to_owned(),
        Pattern::Literal(value) => value.to_string(),
        Pattern::Bind(var) => format!("{} in {ty}", quoted(&var.name)),
        Pattern::Any => format!("_ in {ty}"),
    };
    match joined(
        arguments.iter().zip(&message.parameters).map(argument),
        if message.shown_as_bits { "" } else { ", " },
    ) {
        arguments if arguments.is_empty() || message.carries_moment() => message.name.to_string(),
        arguments => format!("{}({arguments})", message.name),
    }
}
