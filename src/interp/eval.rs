//! The value of a term.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Arc;

use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::search::Goal;
use super::suppose::Supposed;
use super::{Stop, Value, World};
use crate::model::{Function, Kind, Name, Op, State, Term, Type, Var, joined};

/// Evaluates terms in one world.
pub struct Evaluator<'a> {
    pub world: &'a World,
    looked_up: RefCell<BTreeSet<(Name, Vec<Value>)>>,
    total: RefCell<FxHashMap<Term, bool>>,
    /// The first variable for which only samples were tried, since this was last cleared.
    pub(super) guessed: RefCell<Option<Term>>,
    /// Values that are worth trying as samples.
    pub(super) suggestions: RefCell<BTreeSet<Value>>,
    /// Values of functions that the world lacks, and that are being tried.
    pub(super) supposed: RefCell<Supposed>,
    must_stop: Option<Box<dyn Fn() -> bool + 'a>>,
    steps: Cell<u32>,
}

/// The variables in scope, the innermost last. Reading one that has no value yet stops with
/// `Stop::Unbounded`, and the search that owns it then tries values.
#[derive(Default)]
pub(super) struct Env<'a> {
    pub state: Option<&'a State>,
    pub slots: Vec<(Var, Option<Value>)>,
}

impl Env<'_> {
    pub fn position(&self, var: &Var) -> Option<usize> {
        self.slots.iter().rposition(|(own, _)| own.role == var.role && own == var)
    }

    pub fn get(&self, var: &Var) -> Option<&Value> {
        self.slots[self.position(var)?].1.as_ref()
    }

    pub fn require(&self, slot: usize) -> Result<Value, Stop> {
        let (var, value) = &self.slots[slot];
        value.clone().ok_or_else(|| Stop::Unbounded(var.term()))
    }

    pub fn bind(&mut self, vars: impl IntoIterator<Item = Var>, values: impl IntoIterator<Item = Value>) {
        self.slots.extend(vars.into_iter().zip(values.into_iter().map(Some)));
    }

    /// Adds variables with no value, and gives the slot of the first.
    pub fn declare(&mut self, vars: impl IntoIterator<Item = Var>) -> usize {
        let first = self.slots.len();
        self.slots.extend(vars.into_iter().map(|var| (var, None)));
        first
    }
}

impl<'a> Evaluator<'a> {
    /// An evaluator that has looked nothing up yet.
    pub fn new(world: &'a World) -> Evaluator<'a> {
        let (looked_up, total, guessed, suggestions, supposed, must_stop, steps) = Default::default();
        Evaluator { world, looked_up, total, guessed, suggestions, supposed, must_stop, steps }
    }

    /// Makes long searches ask `must_stop` now and then, and end with `Stop::Limit` once it says so.
    pub fn stop_when(&mut self, must_stop: impl Fn() -> bool + 'a) {
        self.must_stop = Some(Box::new(must_stop));
    }

    pub(super) fn count_step(&self) -> Result<(), Stop> {
        self.steps.set(self.steps.get().wrapping_add(1));
        let is_due = self.steps.get().is_multiple_of(4096);
        if is_due && self.must_stop.as_ref().is_some_and(|must_stop| must_stop()) {
            return Err(Stop::Limit("the time is up".into()));
        }
        Ok(())
    }

    /// The value of a term whose free variables have these values.
    pub fn evaluate(&self, term: &Term, values: &[(Var, Value)]) -> Result<Value, Stop> {
        let slots = values.iter().map(|(var, value)| (var.clone(), Some(value.clone()))).collect();
        self.value(term, &mut Env { state: None, slots })
    }

    /// The entries of `World::functions` that were read so far.
    pub fn looked_up(&self) -> Vec<(Name, Vec<Value>)> {
        self.looked_up.borrow().iter().cloned().collect()
    }

    pub(super) fn holds(&self, term: &Term, env: &mut Env) -> Result<bool, Stop> {
        Ok(self.value(term, env)?.is_true())
    }

    pub(super) fn values(&self, terms: &[Term], env: &mut Env) -> Result<Vec<Value>, Stop> {
        terms.iter().map(|term| self.value(term, env)).collect()
    }

    pub(super) fn value(&self, term: &Term, env: &mut Env) -> Result<Value, Stop> {
        let args = term.args();
        Ok(match term.kind() {
            Kind::Bool(value) => Value::Bool(*value),
            Kind::Int(value) => Value::Int(value.clone()),
            Kind::Element(index) => match term.ty() {
                Type::Opaque(name) => Value::Element(name.clone(), *index),
                _ => return Err(Stop::Undefined(term.to_string())),
            },
            Kind::Var(var) => env.get(var).cloned().ok_or_else(|| Stop::Unbounded(term.clone()))?,
            Kind::At(name, is_abstract) => match env.state.filter(|_| !is_abstract) {
                Some(state) => Value::Bool(state.is_within(name)),
                None => return Err(Stop::Undefined(term.to_string())),
            },
            Kind::Apply(function) => {
                let arguments = self.values(args, env)?;
                self.apply(function, &arguments)?.ok_or_else(|| match arguments.is_empty() {
                    true => Stop::Undefined(function.name.to_string()),
                    false => Stop::Undefined(format!("{}({})", function.name, joined(&arguments, ", "))),
                })?
            }
            Kind::Defined(function) => Value::Bool(self.apply(function, &self.values(args, env)?)?.is_some()),
            Kind::Call(definition) => {
                let mut inner = Env::default();
                inner.bind(definition.parameters.iter().cloned(), self.values(args, env)?);
                self.value(&definition.body, &mut inner)?
            }
            Kind::Forall(vars) => Value::Bool(self.quantifier(term, vars, false, env)?),
            Kind::Exists(vars) => Value::Bool(self.quantifier(term, vars, true, env)?),
            Kind::Op(op) => self.operator(*op, term, env)?,
        })
    }

    fn apply(&self, function: &Arc<Function>, arguments: &[Value]) -> Result<Option<Value>, Stop> {
        if !self.world.contains_all(&function.parameters, arguments) {
            return Ok(None);
        }
        let missing = || Stop::Missing { function: function.clone(), arguments: arguments.to_vec() };
        let Some(result) = self.world.entry(&function.name, arguments) else {
            return self.supposed.borrow().get(&function.name, arguments).ok_or_else(missing);
        };
        self.looked_up.borrow_mut().insert((function.name.clone(), arguments.to_vec()));
        Ok(result.clone())
    }

    /// `decisive` is the value of the body that decides the quantifier: true for `exists`.
    fn quantifier(&self, term: &Term, vars: &[Var], decisive: bool, env: &mut Env) -> Result<bool, Stop> {
        // One search over nested quantifiers of a kind can solve for all their variables at once.
        let (mut vars, mut body) = (vars.to_vec(), &term.args()[0]);
        while let (Kind::Exists(inner), true) | (Kind::Forall(inner), false) = (body.kind(), decisive) {
            vars.extend(inner.iter().cloned());
            body = &body.args()[0];
        }
        let is_total = self.is_total(body);
        let find = |env: &mut Env, guess: bool| {
            let first = env.declare(vars.iter().cloned());
            let goal = Goal { formula: body, wanted: decisive, first, seen: &[], guess };
            let mut found = false;
            let searched = self.search(&goal, env, &mut |_, defined| {
                defined?;
                found = true;
                // Any further value could still make the whole undefined.
                Ok(if is_total { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            });
            env.slots.truncate(first);
            searched.map(|_| found)
        };
        match find(env, false) {
            Err(Stop::Unbounded(what)) if what.as_var().is_some_and(|var| vars.contains(var)) => {}
            other => return other.map(|found| found == decisive),
        }
        let closed = close(term, env)?;
        if let Some(&fact) = self.world.facts.get(&closed) {
            return Ok(fact);
        }
        // A sample can show that a value exists, but not in an opaque type of unknown size.
        let is_unsized = |ty: &Type| matches!(ty, Type::Opaque(_)) && self.world.size(ty).is_none();
        let can_guess = is_total && !vars.iter().any(|var| var.ty.mentions(&is_unsized));
        let guessed = self.guessed.take();
        let found = can_guess && find(env, true) == Ok(true);
        self.guessed.replace(guessed);
        if found { Ok(decisive) } else { Err(Stop::Unbounded(closed)) }
    }

    /// Whether the form of a term shows that it is never undefined.
    pub fn is_total(&self, term: &Term) -> bool {
        if let Some(&known) = self.total.borrow().get(term) {
            return known;
        }
        let total = self.is_total_at_top(term) && term.args().iter().all(|arg| self.is_total(arg));
        self.total.borrow_mut().insert(term.clone(), total);
        total
    }

    /// Whether the term is defined wherever its operands are.
    pub(super) fn is_total_at_top(&self, term: &Term) -> bool {
        let args = term.args();
        let fits = |ty: &Type, arg: &Term| {
            !ty.has_bounds()
                || arg.as_var().is_some_and(|var| var.ty == *ty)
                || arg.as_int().is_some_and(|value| self.world.contains(ty, &Value::Int(value.clone())))
        };
        match term.kind() {
            Kind::Apply(function) => {
                !function.partial && function.parameters.iter().zip(args).all(|(ty, arg)| fits(ty, arg))
            }
            Kind::Call(definition) => {
                definition.parameters.iter().zip(args).all(|(var, arg)| fits(&var.ty, arg))
                    && self.is_total(&definition.body)
            }
            Kind::Op(Op::Head | Op::Tail | Op::Field(..)) => false,
            Kind::Op(Op::Div | Op::Mod) => args[1].as_int().is_some_and(|divisor| !divisor.is_zero()),
            Kind::Op(Op::Get | Op::Put) => matches!(args[0].ty(), Type::Map(key, _) if fits(key, &args[1])),
            _ => true,
        }
    }
}

/// `term` with values in place of its free variables and of `at`.
fn close(term: &Term, env: &Env) -> Result<Term, Stop> {
    let with_value = |var: Var| {
        let value = env.get(&var).ok_or_else(|| Stop::Unbounded(var.term()))?.to_term(&var.ty);
        Ok((var, value))
    };
    let values = term.free_vars().into_iter().map(with_value).collect::<Result<Vec<_>, Stop>>()?;
    let closed = term.substitute(&values);
    Ok(env.state.map_or_else(|| closed.clone(), |state| state.decide_at(&closed, false)))
}
