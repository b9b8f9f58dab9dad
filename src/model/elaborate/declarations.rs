//! The declarations that machines and features have in common.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::scope::{Names, Sight};
use super::symbols::{Assumed, Symbol, Symbols, Table, declare};
use super::{Checked, define, name_of, requirements, timers};
use crate::model::{Claim, Function, Message, Name, Role, Term, Type, Var};
use crate::syntax::ast::{Expr, Form};
use crate::syntax::document::{Document, Entry};
use crate::syntax::{Span, Text, parse};

/// What a document declares that is no name for others to use.
pub struct Declared {
    pub init: Term,
    pub lemmas: Vec<Claim>,
    pub decreases: Vec<Term>,
    pub notes: Vec<(Span, String)>,
}

/// Adds a document's declarations to those that it inherits. `states` are what `at` may name.
pub fn declare_all(symbols: &mut Symbols, states: &IndexSet<Name>, document: &Document) -> Checked<Declared> {
    let written = &document.declarations;
    timers::note_units(&mut symbols.units, document)?;
    symbols.promise(written.promises);
    symbols.promises.is_imported = written.promises.is_imported;
    symbols.declare_types(&written.types)?;
    for (entries, open) in [(&written.functions, false), (&written.open, true)] {
        entries.iter().try_for_each(|entry| function(symbols, entry, open))?;
    }
    written.attributes.iter().try_for_each(|entry| attribute(symbols, entry))?;
    for text in &written.timers {
        let var = Var::running(&text.name());
        declare(&mut symbols.values, &var.name.clone(), Symbol::Attribute(var), &text.span)?;
    }
    symbols.inputs = messages(symbols, &symbols.inputs, &written.inputs, written.messages_are_bits)?;
    symbols.outputs = messages(symbols, &symbols.outputs, &written.outputs, written.messages_are_bits)?;
    define::declare_all(symbols, states, &written.define)?;
    for Entry { key, value } in &written.assume {
        let assumed = assumption(Names { symbols, states }, value)?;
        declare(&mut symbols.assumptions, &name_of(key), assumed, &key.span)?;
    }
    for entry in &written.invariants {
        let Claim { name, span, formula } = claim(Names { symbols, states }, "invariants", entry)?;
        declare(&mut symbols.invariants, &name, formula, &span)?;
    }
    let notes = requirements::declare_all(symbols, states, written)?;
    let names = Names { symbols, states };
    let measures = names.scope("decreases", Sight::Configuration);
    Ok(Declared {
        notes,
        init: names.scope("init", Sight::Configuration).conjunction(&written.init)?,
        lemmas: written.lemmas.iter().map(|entry| claim(names, "lemmas", entry)).collect::<Checked<_>>()?,
        decreases: written
            .decreases
            .iter()
            .map(|text| measures.parse(text, &Type::Int))
            .collect::<Checked<_>>()?,
    })
}

fn function(symbols: &mut Symbols, Entry { key, value }: &Entry, open: bool) -> Checked<()> {
    if key.value.ends_with(')') && key.value.contains('(') {
        return Err(key.error("the key is the name alone").with_help("write `Name: Int, Int -> Bool`"));
    }
    let signature = parse::signature(value)?;
    let parameters = symbols.resolve_all(&signature.parameters, value)?;
    let result = symbols.resolve(&signature.result, value)?;
    if open && (result != Type::Bool || signature.partial) {
        return Err(value.error("an open predicate gives a Bool, and is not partial"));
    }
    let name = name_of(key);
    let function = Function { name: name.clone(), parameters, result, partial: signature.partial, open };
    declare(&mut symbols.values, &name, Symbol::Function(Arc::new(function)), &key.span)
}

fn attribute(symbols: &mut Symbols, Entry { key, value }: &Entry) -> Checked<()> {
    let name = name_of(key);
    // Sharing would pass an old attribute off as one that the feature may change freely.
    if let Some((_, first)) = symbols.values.get(&name) {
        return Err(key.error(format!("`{name}` is already declared, at {first}")));
    }
    let var = Var::new(name.clone(), Role::Attribute, symbols.parse_type(value)?);
    declare(&mut symbols.values, &name, Symbol::Attribute(var), &key.span)
}

fn messages(
    symbols: &Symbols,
    inherited: &Table<Arc<Message>>,
    texts: &[Text],
    are_bits: bool,
) -> Checked<Table<Arc<Message>>> {
    let mut table = inherited.clone();
    let mut seen = FxHashSet::default();
    for text in texts {
        for shape in parse::message_declarations(text)? {
            let name: Name = shape.name.text.as_str().into();
            if !seen.insert(name.clone()) {
                return Err(text.error_in(&shape.name.at, format!("the message `{name}` is declared twice")));
            }
            let parameters = symbols.resolve_all(shape.arguments(), text)?;
            if parameters.is_empty() && table.get(&name).is_some_and(|(known, _)| known.carries_moment()) {
                continue;
            }
            let mut message = Message { name: name.clone(), parameters, shown_as_bits: false };
            message.shown_as_bits =
                are_bits || table.get(&name).is_some_and(|(known, _)| known.shown_as_bits);
            declare(&mut table, &name, Arc::new(message), &text.span)?;
        }
    }
    Ok(table)
}

fn claim(names: Names, key: &'static str, entry: &Entry) -> Checked<Claim> {
    let formula = names.scope(key, Sight::Configuration).parse(&entry.value, &Type::Bool)?;
    Ok(Claim { name: name_of(&entry.key), span: entry.key.span.clone(), formula })
}

fn assumption(names: Names, text: &Text) -> Checked<Assumed> {
    let scope = names.scope("assume", Sight::Fixed);
    let expr = parse::expression(text, &scope)?;
    match &expr.form {
        Form::Name(name) if name.text == "acyclic" && names.symbols.value("acyclic").is_none() => {
            Ok(Assumed { formula: Term::bool(true), acyclic: acyclic(names.symbols, &expr, text)? })
        }
        _ => Ok(Assumed { formula: scope.term(&expr, text, &Type::Bool)?, acyclic: Vec::new() }),
    }
}

fn acyclic(symbols: &Symbols, call: &Expr, text: &Text) -> Checked<Vec<Arc<Function>>> {
    let misuse = |expr: &Expr| text.error_in(&expr.at, "`acyclic` takes the names of partial functions");
    let mut functions: IndexSet<Arc<Function>> = IndexSet::new();
    for operand in &call.operands {
        let (Form::Name(word), []) = (&operand.form, operand.operands.as_slice()) else {
            return Err(misuse(operand));
        };
        let (name, error) = (&word.text, |message: String| text.error_in(&word.at, message));
        let function = match symbols.value(name) {
            Some(Symbol::Function(function)) => function,
            Some(_) => return Err(misuse(operand)),
            None => {
                return Err(error(format!("unknown name `{name}`")).suggesting(name, symbols.values.keys()));
            }
        };
        let ty = &functions.first().unwrap_or(function).result;
        if function.parameters != [ty.clone()] || function.result != *ty {
            return Err(error(format!("`acyclic` needs functions from one type to itself: `{ty} -> {ty}?`")));
        }
        if !function.partial {
            return Err(error(format!("`{name}` is total, so every chain that follows it is endless"))
                .with_help(format!("`acyclic` needs a partial function: `{ty} -> {ty}?`")));
        }
        functions.insert(function.clone());
    }
    if functions.is_empty() { Err(misuse(call)) } else { Ok(functions.into_iter().collect()) }
}
