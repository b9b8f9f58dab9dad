//! The timers of a transition, and durations.

use std::sync::Arc;

use super::scope::{Names, Scope, Sight};
use super::symbols::Symbol;
use super::{Checked, name_of};
use crate::model::{After, Entering, Term, Timers, Timing, Type, Units, Var};
use crate::syntax::ast::{Expr, Form};
use crate::syntax::document::{Action, Body, Document, Transition};
use crate::syntax::{Text, parse};

/// The attribute of the timer with this name.
pub fn timer(names: Names, name: &str) -> Result<Var, (String, Vec<String>)> {
    let var = Var::running(name);
    if matches!(names.symbols.value(&var.name), Some(Symbol::Attribute(_))) {
        return Ok(var);
    }
    let known = names.symbols.attributes().iter().filter_map(|var| var.timer().map(String::from)).collect();
    Err((format!("unknown timer `{name}`"), known))
}

fn named(names: Names, text: &Text) -> Checked<Var> {
    timer(names, &text.name()).map_err(|(message, known)| {
        text.error(message).with_help("declare it under `timers`").suggesting(&text.name(), known)
    })
}

/// What a written transition does with timers. `effect` is the scope of its `emit`. An `after` has no owner yet.
pub fn timing(
    effect: &Scope,
    written: &Transition,
    between: Option<&Arc<[crate::model::Name]>>,
) -> Checked<Timing> {
    let entering = match (&written.to, between) {
        (None, _) => Entering::None,
        (_, Some(parts)) => Entering::Parts(parts.clone()),
        _ => Entering::All,
    };
    let Some(own) = &written.timers else { return Ok(Timing { entering, timers: None }) };
    let (names, mut start) = (effect.names, Vec::new());
    for entry in &own.start {
        if own.stop.iter().any(|other| name_of(other) == name_of(&entry.key)) {
            let error = entry.key.error(format!("`{}` is both started and stopped", entry.key.name()));
            return Err(error.with_help("`start` alone starts it anew"));
        }
        start.push((named(names, &entry.key)?, duration(&Scope { key: "start", ..*effect }, &entry.value)?));
    }
    let timers = Timers {
        after: own.after.as_ref().map(|text| after(names, text)).transpose()?,
        timeout: own.timeout.as_ref().map(|text| named(names, text)).transpose()?,
        stop: own.stop.iter().map(|text| named(names, text)).collect::<Checked<_>>()?,
        start,
    };
    Ok(Timing { entering, timers: Some(Arc::new(timers)) })
}

/// The timer that `text` describes, with no owner.
pub fn after(names: Names, text: &Text) -> Checked<After> {
    let scope = names.scope("after", Sight::Configuration);
    let (low, high) = parse::window(text, &scope)?;
    let (low, high) = (ticks(&scope, low, text)?, high.map(|high| ticks(&scope, high, text)).transpose()?);
    Ok(After { owner: Vec::new(), text: text.value.split_whitespace().collect::<String>().into(), low, high })
}

/// A duration that is no window.
pub fn duration(scope: &Scope, text: &Text) -> Checked<Term> {
    match parse::window(text, scope)? {
        (low, Some(high)) if low.at == high.at => ticks(scope, low, text),
        _ => Err(text.error(format!("`{}` takes one duration: only `after` takes a window", scope.key))),
    }
}

fn ticks(scope: &Scope, mut expr: Expr, text: &Text) -> Checked<Term> {
    fn convert(expr: &mut Expr, text: &Text) -> Checked<()> {
        if let Form::Name(word) = &expr.form
            && text.value[word.at.clone()].starts_with(|c: char| c.is_ascii_digit())
        {
            let error = || text.error_in(&word.at, format!("`{}` is no duration", word.text));
            let help = "the units are `ms`, `s`, `min` and `h`";
            expr.form = Form::Int(parse::ticks(&word.text).ok_or_else(|| error().with_help(help))?);
        }
        expr.operands.iter_mut().try_for_each(|operand| convert(operand, text))
    }
    convert(&mut expr, text)?;
    scope.term(&expr, text, &Type::Int)
}

/// Adds the literals of a document that are a whole duration or the end of a window.
pub fn note_units(units: &mut Units, document: &Document) -> Checked<()> {
    let (mut transitions, mut texts): (Vec<&Transition>, Vec<&Text>) = Default::default();
    match &document.body {
        Body::Machine(diagram) => {
            transitions.extend(diagram.transitions.iter().filter(|own| own.timers.is_some()))
        }
        Body::Feature(steps) => steps.iter().for_each(|step| match &step.action {
            Action::AddTransitions(new) => transitions.extend(new),
            Action::SplitState(split) => transitions.extend(&split.transitions),
            Action::Restrict(entries) => texts.extend(entries.iter().flat_map(|own| &own.value.after)),
            _ => {}
        }),
    }
    for own in transitions.into_iter().flat_map(|own| &own.timers) {
        texts.extend(own.after.iter().chain(own.start.iter().map(|entry| &entry.value)));
    }
    texts.extend(document.declarations.requirements.iter().flat_map(|own| &own.value.within));
    for (end, text) in
        texts.into_iter().flat_map(|text| text.value.split("..").map(move |end| (end.trim(), text)))
    {
        let found = Some((end.to_owned(), text.span.clone()));
        let is_bare = end.bytes().all(|byte| byte.is_ascii_digit()) && !end.trim_matches('0').is_empty();
        let has_unit = parse::ticks(end).is_some_and(|ticks| ticks != 0.into());
        units
            .merge(&Units { with: found.clone().filter(|_| has_unit), without: found.filter(|_| is_bare) })?;
    }
    Ok(())
}
