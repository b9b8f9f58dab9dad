//! The names that a document can use, and how those of several documents are put together.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::Checked;
use super::define::Define;
use super::limits::Extent;
use crate::model::{
    Assumption, Claim, Context, DataType, Definition, Demands, Function, Input, Message, Name, Requirement,
    Term, Type, Units, Var,
};
use crate::syntax::document::Promises;
use crate::syntax::{Diagnostic, Span};

/// What a name in an expression stands for.
#[derive(Clone, PartialEq)]
pub enum Symbol {
    Attribute(Var),
    /// An open predicate stays one here when it is settled. The finished machine has the definition.
    Function(Arc<Function>),
    Define(Arc<Define>),
    Constructor(Arc<DataType>, usize),
}

/// A declared type, with its size once the types that it uses are written out.
#[derive(Clone)]
pub struct Measured {
    pub ty: Type,
    pub extent: Extent,
}

/// Declarations of one kind, each with its place.
pub type Table<T> = IndexMap<Name, (T, Span)>;

/// All that is declared.
#[derive(Clone, Default)]
pub struct Symbols {
    pub types: Table<Measured>,
    pub values: Table<Symbol>,
    /// The definitions of open predicates.
    pub settlements: Table<Arc<Definition>>,
    pub inputs: Table<Arc<Message>>,
    pub outputs: Table<Arc<Message>>,
    pub assumptions: Table<Assumed>,
    pub invariants: Table<Term>,
    pub promises: Promises,
    pub requirements: Table<Arc<Requirement>>,
    pub fair: Vec<Input>,
    pub waived: IndexSet<Name>,
    pub units: Units,
}

/// What an entry of `assume` says.
#[derive(Clone, PartialEq)]
pub struct Assumed {
    pub formula: Term,
    pub acyclic: Vec<Arc<Function>>,
}

impl PartialEq for Measured {
    fn eq(&self, other: &Self) -> bool {
        self.ty == other.ty
    }
}

/// Adds a declaration. One that is there already is shared if it is equal, and an error if not.
pub fn declare<T: PartialEq>(table: &mut Table<T>, name: &Name, value: T, span: &Span) -> Checked<()> {
    match table.get(name) {
        None => drop(table.insert(name.clone(), (value, span.clone()))),
        Some((known, _)) if *known == value => {}
        Some((_, first)) => return Err(declared_twice(name, first, span)),
    }
    Ok(())
}

/// The error for two declarations that cannot be one.
pub fn declared_twice(name: &str, first: &Span, second: &Span) -> Diagnostic {
    Diagnostic::error(format!("`{name}` is already declared differently, at {first}"))
        .at(second)
        .with_help("rename one of them")
}

fn merge<T: PartialEq + Clone>(table: &mut Table<T>, other: &Table<T>) -> Checked<()> {
    other.iter().try_for_each(|(name, (value, span))| declare(table, name, value.clone(), span))
}

impl Symbols {
    /// Takes in all the declarations of `other`.
    pub fn merge(&mut self, other: &Symbols) -> Checked<()> {
        self.promise(other.promises);
        merge(&mut self.types, &other.types)?;
        merge(&mut self.values, &other.values)?;
        merge(&mut self.settlements, &other.settlements)?;
        merge(&mut self.inputs, &other.inputs)?;
        merge(&mut self.outputs, &other.outputs)?;
        merge(&mut self.assumptions, &other.assumptions)?;
        merge(&mut self.requirements, &other.requirements)?;
        other.fair.iter().for_each(|item| self.be_fair(item));
        self.waived.extend(other.waived.iter().cloned());
        self.units.merge(&other.units)?;
        merge(&mut self.invariants, &other.invariants)
    }

    /// Adds an item of `fair`, unless it is there.
    pub fn be_fair(&mut self, item: &Input) {
        self.fair.extend((!self.fair.contains(item)).then(|| item.clone()));
    }

    /// The requirements, and what goes with them.
    pub fn demands(&self) -> Demands {
        Demands {
            requirements: self.requirements.values().map(|(own, _)| own.clone()).collect(),
            fair: self.fair.clone(),
            waived: self
                .waived
                .iter()
                .filter(|name| !self.requirements.contains_key(*name))
                .cloned()
                .collect(),
        }
    }

    /// Makes its promises reach as far as these.
    pub fn promise(&mut self, other: Promises) {
        self.promises.last |= other.last;
        self.promises.is_view |= other.is_view;
    }

    /// What a machine that refines this one inherits. It may reuse the name of a `define` over the
    /// parent's attributes or states, which `reuses` tells.
    pub fn inheritance(&self, reuses: impl Fn(&str) -> bool) -> Symbols {
        let mut inherited = Symbols { invariants: Table::default(), ..self.clone() };
        inherited.promises.is_view = false;
        inherited.requirements.retain(|_, (own, _)| own.is_about_messages());
        inherited.values.retain(|name, (symbol, _)| match symbol {
            Symbol::Attribute(_) => false,
            Symbol::Define(define) => define.needs.is_empty() || !reuses(name),
            _ => true,
        });
        inherited
    }

    /// The meaning of a name in an expression.
    pub fn value(&self, name: &str) -> Option<&Symbol> {
        self.values.get(name).map(|(symbol, _)| symbol)
    }

    /// The attributes, in the order of their declarations.
    pub fn attributes(&self) -> Vec<Var> {
        let attribute = |(symbol, _): &(Symbol, Span)| match symbol {
            Symbol::Attribute(var) => Some(var.clone()),
            _ => None,
        };
        self.values.values().filter_map(attribute).collect()
    }

    /// The invariants, inherited ones first.
    pub fn claims(&self) -> Vec<Claim> {
        let claim = |(name, (formula, span)): (&Name, &(Term, Span))| Claim {
            name: name.clone(),
            span: span.clone(),
            formula: formula.clone(),
        };
        self.invariants.iter().map(claim).collect()
    }

    /// What is fixed during a run, with no predicate settled yet.
    pub fn context(&self) -> Context {
        let mut context = Context::default();
        context.types.extend(self.types.iter().map(|(name, (known, _))| (name.clone(), known.ty.clone())));
        for (name, (symbol, _)) in &self.values {
            match symbol {
                Symbol::Function(function) => drop(context.functions.insert(name.clone(), function.clone())),
                Symbol::Define(define) => {
                    context
                        .definitions
                        .extend(define.definition.clone().map(|closed| (name.clone(), closed)));
                }
                _ => {}
            }
        }
        for (name, (Assumed { formula, acyclic }, span)) in &self.assumptions {
            context.assumptions.push(Assumption {
                name: name.clone(),
                span: span.clone(),
                formula: formula.clone(),
                unsettled: formula.clone(),
                acyclic: acyclic.clone(),
                is_implied: false,
            });
        }
        context
    }
}
