//! The `on` and `emit` of a transition.

use std::sync::Arc;

use super::scope::{Names, Scope, Sight};
use super::symbols::{Symbol, Table};
use super::{Checked, count};
use crate::model::{Input, Message, Name, NameFilter, Output, Pattern, Role, Type, Var};
use crate::syntax::ast::{Expr, Form, MessageExpr, Operator, Word};
use crate::syntax::{Text, parse};

/// The alternatives of an `on`. `None` stands for `_`.
pub fn inputs(names: Names, texts: &[Text]) -> Checked<Vec<Option<Input>>> {
    let mut inputs = Vec::new();
    for text in texts {
        for written in parse::on(text)? {
            inputs.push(match &written {
                MessageExpr::Named(name, arguments) => Some(input(names, name, arguments, text)?),
                MessageExpr::Any { .. } => None,
            });
        }
    }
    Ok(inputs)
}

fn input(names: Names, name: &Word, written: &[Expr], text: &Text) -> Checked<Input> {
    let message = declared(names, true, name, written.len(), text)?;
    if written.len() < message.parameters.len() {
        return Ok(Input { message, arguments: vec![Pattern::Any] });
    }
    let mut arguments = Vec::new();
    for (expr, ty) in written.iter().zip(&message.parameters) {
        let pattern = pattern(names, expr, ty, text)?;
        if let Pattern::Bind(var) = &pattern
            && arguments
                .iter()
                .any(|earlier| matches!(earlier, Pattern::Bind(other) if other.name == var.name))
        {
            let error = text.error_in(&expr.at, format!("`{}` names two arguments", var.name));
            return Err(error.with_help("give each its own name, and compare them in `pre`"));
        }
        arguments.push(pattern);
    }
    Ok(Input { message, arguments })
}

fn pattern(names: Names, expr: &Expr, ty: &Type, text: &Text) -> Checked<Pattern> {
    let help = "an argument of `on` is a new name, `_` or a literal: test anything else in `pre`";
    match &expr.form {
        Form::Wildcard => Ok(Pattern::Any),
        _ if is_literal(names, expr) && (matches!(ty, Type::Set(_)) || !is_empty_set(names, expr)) => {
            let value = names.scope("on", Sight::Fixed).term(expr, text, ty)?;
            match (ty, value.as_int()) {
                (Type::Range(bounds), Some(value)) if *value < bounds.0 || *value > bounds.1 => {
                    Err(text.error_in(&expr.at, format!("{value} is outside {ty}")))
                }
                _ => Ok(Pattern::Literal(value)),
            }
        }
        Form::Name(name) if expr.operands.is_empty() => match hidden_value(names, &name.text) {
            Some(what) => {
                Err(text.error_in(&expr.at, format!("`{}` is already {what}", name.text)).with_help(help))
            }
            None => Ok(Pattern::Bind(Var::new(name.text.as_str(), Role::Argument, ty.clone()))),
        },
        _ => Err(text.error_in(&expr.at, "this is not a name or a literal").with_help(help)),
    }
}

fn is_literal(names: Names, expr: &Expr) -> bool {
    let is_constant = match &expr.form {
        Form::Bool(_) | Form::Int(_) | Form::Operator(Operator::List) => true,
        Form::Name(name) => matches!(names.symbols.value(&name.text), Some(Symbol::Constructor(..))),
        _ => false,
    };
    (is_constant || is_empty_set(names, expr))
        && expr.operands.iter().all(|operand| is_literal(names, operand))
}

fn is_empty_set(names: Names, expr: &Expr) -> bool {
    matches!(&expr.form, Form::Name(name) if name.text == "empty") && names.symbols.value("empty").is_none()
}

/// What a new variable with this name would be mistaken for.
pub fn hidden_value(names: Names, name: &str) -> Option<&'static str> {
    match names.symbols.value(name)? {
        Symbol::Attribute(_) => Some("an attribute"),
        Symbol::Constructor(..) => Some("a constructor"),
        Symbol::Function(function) => function.parameters.is_empty().then_some("a constant"),
        Symbol::Define(define) => define.parameters.is_empty().then_some("defined"),
    }
}

/// The messages of an `emit`.
pub fn outputs(scope: &Scope, texts: &[Text]) -> Checked<Vec<Output>> {
    let mut outputs = Vec::new();
    for text in texts {
        for written in parse::emit(text, scope)? {
            outputs.push(output(scope, written, text)?);
        }
    }
    Ok(outputs)
}

fn output(scope: &Scope, written: MessageExpr, text: &Text) -> Checked<Output> {
    let symbols = scope.names.symbols;
    match written {
        MessageExpr::Any { matching, except } => {
            let names = |patterns: Vec<String>| patterns.into_iter().map(Name::from).collect();
            let mut filter = NameFilter { matching: names(matching), except: names(except) };
            if symbols.promises.is_view {
                // A view could not tell that any other message was written.
                filter.matching =
                    symbols.outputs.keys().filter(|name| filter.admits(name)).cloned().collect();
                if filter.matching.is_empty() {
                    return Err(
                        text.error("in a view, `_` stands for one of its own outputs, and here none fits")
                    );
                }
            }
            Ok(Output::Any(filter))
        }
        MessageExpr::Named(name, written) => {
            let message =
                find(("output", &symbols.outputs), ("input", &symbols.inputs), &name, written.len(), text)?;
            let argument = |(expr, ty): (&Expr, &Type)| match expr.form {
                Form::Wildcard => Ok(None),
                _ => scope.term(expr, text, ty).map(Some),
            };
            let arguments = written.iter().zip(&message.parameters).map(argument).collect::<Checked<_>>()?;
            Ok(Output::Message(message, arguments))
        }
    }
}

/// The messages of one direction, with the word for them.
type Direction<'a> = (&'static str, &'a Table<Arc<Message>>);

fn find(
    own: Direction,
    opposite: Direction,
    word: &Word,
    arity: usize,
    text: &Text,
) -> Checked<Arc<Message>> {
    let (name, (what, table)) = (word.text.as_str(), own);
    let Some((message, _)) = table.get(name) else {
        let error = text.error_in(&word.at, format!("unknown {what} `{name}`"));
        return Err(match opposite.1.contains_key(name) {
            true => error.with_help(format!("`{name}` is an {}", opposite.0)),
            false => error.with_help(format!("declare it under `{what}s`")).suggesting(name, table.keys()),
        });
    };
    if message.parameters.len() != arity {
        let message = format!("`{name}` takes {}, not {arity}", count(message.parameters.len(), "argument"));
        return Err(text.error_in(&word.at, message));
    }
    Ok(message.clone())
}

/// The input or output with this name. That of a diagram may be named without its moment.
pub fn declared(
    names: Names,
    is_input: bool,
    word: &Word,
    arity: usize,
    text: &Text,
) -> Checked<Arc<Message>> {
    let (inputs, outputs) = (("input", &names.symbols.inputs), ("output", &names.symbols.outputs));
    match inputs.1.get(word.text.as_str()) {
        Some((message, _)) if is_input && arity == 0 && message.carries_moment() => Ok(message.clone()),
        _ if is_input => find(inputs, outputs, word, arity, text),
        _ => find(outputs, inputs, word, arity, text),
    }
}
