//! `requirements`, `fair` and `waives`.

use std::sync::Arc;

use indexmap::IndexSet;

use super::messages::{self, hidden_value};
use super::scope::{Names, Scope, Sight};
use super::symbols::{Symbols, declare};
use super::{Checked, name_of, timers};
use crate::model::{Input, Name, Occurrence, Pattern, Point, Requirement, Role, Term, Type, Var};
use crate::syntax::ast::{Expr, Form, PointExpr};
use crate::syntax::document::{self, Declarations, Entry};
use crate::syntax::{Span, Text, parse};

/// Drops what the document waives, and adds its own. It gives the warnings.
pub fn declare_all(
    symbols: &mut Symbols,
    states: &IndexSet<Name>,
    written: &Declarations,
) -> Checked<Vec<(Span, String)>> {
    for text in &written.waives {
        if symbols.requirements.shift_remove(&*text.name()).is_none() {
            let error = text.error(format!("no requirement `{}` is inherited", text.name()));
            return Err(error.suggesting(&text.name(), symbols.requirements.keys()));
        }
        symbols.waived.insert(name_of(text));
    }
    for text in &written.fair {
        for item in messages::inputs(Names { symbols, states }, std::slice::from_ref(text))? {
            symbols.be_fair(&item.ok_or_else(|| text.error("an item of `fair` names its message"))?);
        }
    }
    let mut notes = Vec::new();
    for entry in &written.requirements {
        let mut reader = Reader { names: Names { symbols, states }, shared: Vec::new(), bound: Vec::new() };
        let requirement = reader.requirement(entry)?;
        notes.extend(reader.slips(&requirement));
        declare(&mut symbols.requirements, &name_of(&entry.key), Arc::new(requirement), &entry.key.span)?;
    }
    Ok(notes)
}

struct Reader<'a> {
    names: Names<'a>,
    /// The names that hold from here to the end of the requirement.
    shared: Vec<Var>,
    /// Each place where a new name is bound.
    bound: Vec<(Var, Span)>,
}

impl Reader<'_> {
    fn requirement(
        &mut self,
        Entry { key, value: written }: &Entry<document::Requirement>,
    ) -> Checked<Requirement> {
        for Entry { key, value } in &written.parameters {
            if let Some(what) = hidden_value(self.names, &key.name()) {
                return Err(key.error(format!("`{}` is already {what}", key.name())));
            }
            self.shared.push(Var::new(name_of(key), Role::Choice, self.names.symbols.parse_type(value)?));
        }
        let whenever = written.whenever.as_ref().map(|text| self.occurrence(text, true, true)).transpose()?;
        let parameters = self.shared.clone();
        let is_list = written.points.len() > 1;
        let points = written
            .points
            .iter()
            .map(|text| self.occurrence(text, is_list, false))
            .collect::<Checked<_>>()?;
        let bound = written.bound.as_ref().map(|text| self.occurrence(text, false, false)).transpose()?;
        let scope = Scope { locals: &parameters, ..self.names.scope("within", Sight::Configuration) };
        let within = written.within.as_ref().map(|text| timers::duration(&scope, text)).transpose()?;
        let (name, span, names) = (name_of(key), key.span.clone(), self.shared[parameters.len()..].to_vec());
        Ok(Requirement {
            name,
            span,
            parameters,
            names,
            whenever,
            modality: written.modality,
            points,
            bound,
            within,
        })
    }

    /// With `shares`, its new names hold from here on. With `is_whenever`, each alternative must bind them all.
    fn occurrence(&mut self, text: &Text, shares: bool, is_whenever: bool) -> Checked<Occurrence> {
        let known = self.shared.len();
        let scope = Scope { locals: &self.shared, ..self.names.scope("requirements", Sight::Configuration) };
        let (mut points, mut each) = (Vec::new(), Vec::new());
        for written in parse::occurrence(text, &scope)? {
            let mut locals = self.shared[..known].to_vec();
            points.push(self.point(&written, text, &mut locals, shares)?);
            each.push(locals.split_off(known));
        }
        for var in each.iter().flatten().filter(|_| shares) {
            let twin = |own: &Var| own.name == var.name;
            if each.iter().flatten().any(|own| twin(own) && own.ty != var.ty) {
                return Err(text
                    .error(format!("`{}` has two types here", var.name))
                    .with_help("declare it under `for`"));
            } else if is_whenever && !each.iter().all(|own| own.contains(var)) {
                let error = text.error(format!("only some of the alternatives bind `{}`", var.name));
                return Err(
                    error.with_help("write one requirement for each, or `_` where the value does not matter")
                );
            }
            self.shared.extend((!self.shared.contains(var)).then(|| var.clone()));
        }
        Ok(points)
    }

    fn point(
        &mut self,
        written: &PointExpr,
        text: &Text,
        locals: &mut Vec<Var>,
        shares: bool,
    ) -> Checked<Point> {
        let names = self.names;
        let term = |locals: &[Var], expr: &Expr, ty: &Type| {
            Scope { locals, ..names.scope("requirements", Sight::Configuration) }.term(expr, text, ty)
        };
        let mut read = None;
        if let Some((is_input, word, exprs)) = &written.message {
            let message = messages::declared(names, *is_input, word, exprs.len(), text)?;
            let mut arguments = vec![Pattern::Any; message.parameters.len()];
            for ((pattern, expr), ty) in arguments.iter_mut().zip(exprs).zip(&message.parameters) {
                let is_new = |name: &str| {
                    let is_value =
                        hidden_value(names, name).is_some() || name == "empty" && matches!(ty, Type::Set(_));
                    expr.operands.is_empty() && !is_value && locals.iter().all(|own| *own.name != *name)
                };
                *pattern = match &expr.form {
                    Form::Wildcard => Pattern::Any,
                    Form::Name(name) if is_new(&name.text) => {
                        let var = Var::new(
                            &*name.text,
                            if shares { Role::Choice } else { Role::Argument },
                            ty.clone(),
                        );
                        self.bound.push((var.clone(), text.span_of(&name.at)));
                        locals.push(var.clone());
                        if shares { Pattern::Literal(var.term()) } else { Pattern::Bind(var) }
                    }
                    _ => Pattern::Literal(term(locals, expr, ty)?),
                };
            }
            read = Some((*is_input, Input { message, arguments }));
        }
        let condition = written.condition.as_ref().map(|expr| term(locals, expr, &Type::Bool)).transpose();
        let condition =
            condition.map_err(|error| match written.condition.as_ref().map(|expr| &expr.form) {
                Some(Form::Name(name)) if read.is_none() => {
                    let tables = [("in", &names.symbols.inputs), ("out", &names.symbols.outputs)];
                    let way = tables.into_iter().find(|(_, table)| table.contains_key(&*name.text));
                    way.map_or(error.clone(), |(way, _)| {
                        error.with_help(format!("for the message, write `{way} {}`", name.text))
                    })
                }
                _ => error,
            })?;
        Ok(Point { message: read, condition: condition.unwrap_or_else(|| Term::bool(true)) })
    }

    /// A warning for each new name that is never used again.
    fn slips(&self, requirement: &Requirement) -> Vec<(Span, String)> {
        let terms = requirement.terms();
        let is_slip = |(var, _): &&(Var, Span)| {
            let bindings =
                self.bound.iter().filter(|(other, _)| other == var && var.role == Role::Choice).count();
            terms.iter().filter(|term| term.free_vars().contains(var)).count() <= bindings
        };
        let note = |(var, span): &(Var, Span)| {
            (
                span.clone(),
                format!(
                    "`{}` is used only once, so it matches any value: write `_` if that is meant",
                    var.name
                ),
            )
        };
        self.bound.iter().filter(is_slip).map(note).collect()
    }
}
