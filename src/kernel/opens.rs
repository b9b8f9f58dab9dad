//! Open predicates in formulas, and the guard assignments that define them.

use std::sync::Arc;

use super::premises::assuming;
use crate::logic::{Fresh, and, bind, not, or, simplify, substitute, terms_of, unfold_where};
use crate::model::{Context, Definition, Function, Kind, Name, Op, Term, Type, Var};

/// The open predicate that `term` applies, if it applies one.
pub fn applied(term: &Term) -> Option<&Arc<Function>> {
    match term.kind() {
        Kind::Apply(function) if function.open => Some(function),
        _ => None,
    }
}

/// Whether `term` depends on an open predicate.
pub fn has_opens(term: &Term) -> bool {
    term.functions().iter().any(|function| function.open)
}

/// The formula with no open predicate hidden in a definition.
pub fn exposed(formula: &Term) -> Term {
    unfold_where(formula, &|definition| has_opens(&definition.body))
}

/// The applications of open predicates in an exposed formula, the innermost first.
pub fn applications(formula: &Term) -> Vec<Term> {
    formula.subterms().into_iter().filter(|term| applied(term).is_some()).collect()
}

/// The formula as `exists vars. body`, with every `exists` that has an open predicate under it pulled out.
/// Other quantifiers over open predicates stay where they are.
pub fn prenex(formula: &Term, fresh: &Fresh, vars: &mut Vec<Var>) -> Term {
    let (all, any) = (and([formula.clone()]), or([formula.clone()]));
    match formula.kind() {
        _ if !has_opens(formula) => formula.clone(),
        Kind::Exists(bound) => {
            let copies = fresh.copies(bound);
            vars.extend(copies.iter().cloned());
            prenex(&substitute(&formula.args()[0], &bind(bound, &terms_of(&copies))), fresh, vars)
        }
        _ if all.is(Op::And) => {
            and(all.args().iter().map(|part| prenex(part, fresh, vars)).collect::<Vec<_>>())
        }
        _ if any.is(Op::Or) => {
            or(any.args().iter().map(|part| prenex(part, fresh, vars)).collect::<Vec<_>>())
        }
        _ => formula.clone(),
    }
}

/// Whether an open predicate is applied under a quantifier.
pub fn has_quantified_opens(formula: &Term) -> bool {
    formula.subterms().iter().any(|term| matches!(term.kind(), Kind::Exists(_)) && has_opens(term))
}

/// The predicates that are still open.
pub fn open_predicates(context: &Context) -> Vec<Arc<Function>> {
    context.functions.values().filter(|function| function.open).cloned().collect()
}

/// A joint guard assignment.
#[derive(Clone, Debug, Default)]
pub struct Assignment {
    pub definitions: Vec<Arc<Definition>>,
    /// The predicates that the definitions bring in, which stay open.
    pub new_predicates: Vec<Arc<Function>>,
}

impl Assignment {
    /// Fails unless it defines open predicates of `context`, each once, by the functions and its new predicates.
    pub fn fits(&self, context: &Context) -> Result<(), String> {
        if let Some(old) = self.new_predicates.iter().find(|new| context.functions.contains_key(&new.name)) {
            return Err(format!("the predicate `{}` is not new", old.name));
        }
        let mut open = open_predicates(context);
        for Definition { name, parameters, body } in self.definitions.iter().map(|own| &**own) {
            let types = || parameters.iter().map(|var| var.ty.widened());
            let is_meant = |own: &mut Arc<Function>| {
                own.name == *name && own.parameters.iter().map(Type::widened).eq(types())
            };
            if open.extract_if(.., is_meant).count() == 0 {
                return Err(format!("the features have no open predicate `{name}` with these parameters"));
            }
            let stray =
                body.functions().into_iter().find(|used| used.open && !self.new_predicates.contains(used));
            if let Some(stray) = stray {
                return Err(format!("`{}` is not in scope", stray.name));
            }
            if *body.ty() != Type::Bool || !body.free_vars().iter().all(|var| parameters.contains(var)) {
                return Err(format!("`{body}` is no formula over the parameters of `{name}`"));
            }
        }
        Ok(())
    }

    /// The context with the definitions in its assumptions, and for each assumption about an open
    /// predicate, that they break it.
    pub fn applied_to(&self, context: &Context) -> (Context, Vec<(Name, Term)>) {
        let settled = |formula: &Term| simplify(&formula.settled(&self.definitions));
        let about_opens = context.assumptions.iter().filter(|a| has_opens(&a.formula));
        let breaches = about_opens.map(|a| (a.name.clone(), not(&settled(&a.formula)))).collect();
        (assuming(context, |_, a| Some(settled(&a.formula))), breaches)
    }
}
