//! Formulas about the functions and the opaque types.

use std::sync::Arc;

use super::{and, exists, forall, implies, not, or};
use crate::model::{Function, Kind, Role, Term, Type, Var, joined};

/// More elements than this are kept apart by numbering them, and not pair by pair.
const MOST_IN_PAIRS: usize = 32;

impl Function {
    /// A total function that an engine brings in. No spec can have its name.
    pub fn auxiliary(name: &str, parameters: Vec<Type>, result: Type) -> Arc<Function> {
        Arc::new(Function {
            name: format!("\0{name}").into(),
            parameters,
            result,
            partial: false,
            open: false,
        })
    }

    /// Its result for these arguments.
    pub fn at(self: &Arc<Self>, arguments: Vec<Term>) -> Term {
        Term::new(Kind::Apply(self.clone()), arguments, self.result.clone())
    }

    /// That it is defined for these arguments.
    pub fn is_defined_at(self: &Arc<Self>, arguments: Vec<Term>) -> Term {
        Term::new(Kind::Defined(self.clone()), arguments, Type::Bool)
    }
}

/// What follows from `acyclic(functions)`: they descend along a strict order, and some chain ends.
/// On a finite type that is all that it says.
pub fn acyclic_axioms(functions: &[Arc<Function>]) -> Term {
    let Some(ty) = functions.first().map(|function| &function.result) else { return Term::bool(true) };
    let name = format!("leads_to {}", joined(functions.iter().map(|function| &function.name), " "));
    let order = Function::auxiliary(&name, vec![ty.clone(), ty.clone()], Type::Bool);
    let vars = ["a", "b", "c"].map(|name| Var::new(name, Role::Bound, ty.clone()));
    let [a, b, c] = vars.clone().map(|var| var.term());
    let leads = |from: &Term, to: &Term| order.at(vec![from.clone(), to.clone()]);
    let goes_on = |function: &Arc<Function>| function.is_defined_at(vec![a.clone()]);
    let descends = |function| implies(&goes_on(function), &leads(&a, &function.at(vec![a.clone()])));
    and([
        forall(&vars, &not(&leads(&a, &a))),
        forall(&vars, &implies(&and([leads(&a, &b), leads(&b, &c)]), &leads(&a, &c))),
        forall(&vars, &and(functions.iter().map(descends))),
        exists(&vars, &not(&or(functions.iter().map(goes_on)))),
    ])
}

/// The elements of an opaque type of this size.
pub fn elements(ty: &Type, size: usize) -> Vec<Term> {
    (0..size as u32).map(|index| Term::new(Kind::Element(index), Vec::new(), ty.clone())).collect()
}

/// That the first `size` elements of an opaque type differ, and if `is_all`, that it has no others.
/// It must not be simplified, as the simplifier takes it for granted.
pub fn universe(ty: &Type, size: usize, is_all: bool) -> Term {
    let elements = elements(ty, size);
    let differ: Vec<Term> = if size <= MOST_IN_PAIRS {
        let pairs = (0..size).flat_map(|first| (0..first).map(move |second| (first, second)));
        pairs.map(|(first, second)| elements[first].equals(&elements[second]).negated()).collect()
    } else {
        let (name, parameters) = (format!("\u{fdd0}number of {ty}").into(), vec![ty.clone()]);
        let number = Arc::new(Function { name, parameters, result: Type::Int, partial: false, open: false });
        elements
            .iter()
            .enumerate()
            .map(|(index, one)| number.at(vec![one.clone()]).equals(&Term::int(index)))
            .collect()
    };
    let each = Var::new("each", Role::Bound, ty.clone());
    let is_one = Term::any(elements.iter().map(|element| each.term().equals(element)));
    Term::all(
        differ
            .into_iter()
            .chain(is_all.then(|| Term::new(Kind::Forall(vec![each]), vec![is_one], Type::Bool))),
    )
}
