//! What the names in an expression stand for, and whether they may be used where they are.

use std::sync::Arc;

use super::define::Define;
use super::infer::{Checker, Meaning};
use super::scope::{Names, Sight};
use super::symbols::Symbol;
use super::typed::{Node, instance};
use super::unify::Ty;
use super::{Checked, count};
use crate::model::{HIDDEN, Kind, Name, Op, Role, Type, Var};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{Expr, Form, Word};

const BUILT_INS: [(&str, Op); 11] = [
    ("cons", Op::Cons),
    ("head", Op::Head),
    ("tail", Op::Tail),
    ("len", Op::Len),
    ("min", Op::Min),
    ("max", Op::Max),
    ("abs", Op::Abs),
    ("empty", Op::Empty),
    ("add", Op::Insert),
    ("remove", Op::Remove),
    ("constant", Op::Constant),
];

fn variable(var: Var) -> Meaning {
    let ty = Ty::of(&var.ty);
    Meaning::new(Kind::Var(var), Vec::new(), ty)
}

fn built_in(name: &str) -> Option<Op> {
    BUILT_INS.iter().find(|(spelling, _)| *spelling == name).map(|(_, op)| *op)
}

impl<'a> Checker<'a> {
    /// The meaning of a name that is applied to `operands`, and the operands that are left to check.
    pub fn named<'e>(&mut self, name: &Word, operands: &'e [Expr]) -> Checked<(Meaning, &'e [Expr])> {
        let meaning = if let Some(local) = self.local(&name.text) {
            local
        } else if let Some(symbol) = self.scope.names.symbols.value(&name.text) {
            self.symbol(symbol, name, false)?
        } else if name.text == "running" {
            return self.running(name, operands).map(|meaning| (meaning, &[][..]));
        } else if name.text == "defined" {
            return self.defined(name, operands);
        } else {
            let op = built_in(&name.text).ok_or_else(|| self.unknown(name, self.scope.names))?;
            let meaning = self.built_in(op, operands.len());
            self.check_arity(name, &meaning, operands)?;
            return Ok((meaning, operands));
        };
        self.check_arity(name, &meaning, operands).map_err(|error| match built_in(&name.text) {
            Some(_) => error.with_help(format!("the declared `{}` hides the built-in function", name.text)),
            None => error,
        })?;
        Ok((meaning, operands))
    }

    fn local(&self, name: &str) -> Option<Meaning> {
        if let Some((_, typed)) = self.bound.iter().rfind(|(bound, _)| bound == name) {
            return Some(Meaning { node: typed.node.clone(), operands: Vec::new(), ty: typed.ty.clone() });
        }
        self.scope.locals.iter().find(|local| &*local.name == name).cloned().map(variable)
    }

    fn symbol(&mut self, symbol: &Symbol, name: &Word, is_abstract: bool) -> Checked<Meaning> {
        let types = |types: &[Type]| types.iter().map(Ty::of).collect();
        Ok(match symbol {
            Symbol::Attribute(var) if is_abstract => variable(var.in_copy(Var::ABSTRACT)),
            Symbol::Attribute(var) => {
                self.need_variable(var).map_err(|problem| self.misplaced(name, &problem))?;
                variable(var.clone())
            }
            Symbol::Function(function) => Meaning::new(
                Kind::Apply(function.clone()),
                types(&function.parameters),
                Ty::of(&function.result),
            ),
            Symbol::Constructor(data, index) => {
                let fields = types(&data.constructors[*index].fields);
                Meaning::new(Kind::Op(Op::Construct(*index)), fields, Ty::Atom(Type::Data(data.clone())))
            }
            Symbol::Define(define) => self.use_of(define, name, is_abstract)?,
        })
    }

    fn use_of(&mut self, define: &Arc<Define>, name: &Word, is_abstract: bool) -> Checked<Meaning> {
        let own = self.scope.names;
        self.scope.names = self.scope.parent.filter(|_| is_abstract).unwrap_or(own);
        let met = define.needs.variables.iter().try_for_each(|var| self.need_variable(var));
        let met = met.and_then(|()| define.needs.states.iter().try_for_each(|state| self.need_state(state)));
        self.scope.names = own;
        met.map_err(|problem| {
            self.misplaced(name, &problem).with_help(format!("the definition of `{}` uses it", name.text))
        })?;
        let given: Vec<_> = define.unknowns.iter().map(|&unknown| (unknown, self.unifier.fresh())).collect();
        Ok(Meaning {
            operands: define.parameters.iter().map(|(_, ty)| instance(ty, &given)).collect(),
            ty: instance(&define.body.ty, &given),
            node: Node::Use(define.clone(), given.into_iter().map(|(_, ty)| ty).collect(), is_abstract),
        })
    }

    fn defined<'e>(&mut self, word: &Word, operands: &'e [Expr]) -> Checked<(Meaning, &'e [Expr])> {
        let [Expr { form: Form::Name(name), operands, .. }] = operands else {
            return Err(self.text.error_in(&word.at, "`defined` takes one call of a partial function"));
        };
        let (meaning, operands) = self.named(name, operands)?;
        match meaning.node {
            Node::Term(Kind::Apply(function)) if function.partial => {
                Ok((Meaning::new(Kind::Defined(function), meaning.operands, Ty::BOOL), operands))
            }
            _ => Err(self
                .text
                .error_in(&name.at, format!("`{}` is not a partial function", name.text))
                .with_help("a partial function is declared with `?`, as in `DN -> DN?`")),
        }
    }

    fn running(&mut self, word: &Word, operands: &[Expr]) -> Checked<Meaning> {
        let [Expr { form: Form::Name(name), .. }] = operands else {
            return Err(if operands.is_empty() {
                self.unknown(word, self.scope.names)
            } else {
                self.misplaced(word, "`running` takes the name of a timer")
            });
        };
        let var = super::timers::timer(self.scope.names, &name.text)
            .map_err(|(message, known)| self.misplaced(name, &message).suggesting(&name.text, known))?;
        self.symbol(&Symbol::Attribute(var), name, false)
    }

    /// `name'`.
    pub fn next_value(&mut self, name: &Word) -> Checked<Meaning> {
        match (self.local(&name.text), self.scope.names.symbols.value(&name.text)) {
            (_, Some(Symbol::Attribute(var))) => {
                self.need_variable(&var.next()).map_err(|problem| self.misplaced(name, &problem))?;
                Ok(variable(var.next()))
            }
            (None, None) => Err(self.unknown(name, self.scope.names)),
            _ => Err(self
                .misplaced(name, &format!("`{}` is not an attribute, so it has no next value", name.text))),
        }
    }

    /// `at(state)`.
    pub fn at(&mut self, state: &Word, is_abstract: bool) -> Checked<Meaning> {
        let names = self.scope.parent.filter(|_| is_abstract).unwrap_or(self.scope.names);
        let Some(name) = names.states.get(state.text.as_str()) else {
            let error = self.text.error_in(&state.at, format!("unknown state `{}`", state.text));
            return Err(error.suggesting(&state.text, names.states));
        };
        if !is_abstract {
            self.need_state(name).map_err(|problem| self.misplaced(state, &problem))?;
        }
        Ok(Meaning::new(Kind::At(name.clone(), is_abstract), Vec::new(), Ty::BOOL))
    }

    /// `abstract.inner`.
    pub fn in_parent(&mut self, inner: &Form, expr: &Expr) -> Checked<Meaning> {
        let Some(parent) = self.scope.parent else {
            return Err(self.text.error_in(&expr.at, "`abstract.` may only be used in `glue`"));
        };
        match inner {
            Form::At(state) => self.at(state, true),
            Form::Name(name) => {
                let symbol = parent.symbols.value(&name.text).ok_or_else(|| self.unknown(name, parent))?;
                let meaning = self.symbol(symbol, name, true)?;
                self.check_arity(name, &meaning, &expr.operands).map(|()| meaning)
            }
            _ => Err(self.text.error_in(&expr.at, "`glue` cannot use a next value")),
        }
    }

    /// `operand is constructor`.
    pub fn is(&self, constructor: &Word) -> Checked<Meaning> {
        let symbols = self.scope.names.symbols;
        if let Some(Symbol::Constructor(data, index)) = symbols.value(&constructor.text) {
            return Ok(Meaning::new(
                Kind::Op(Op::Is(*index)),
                vec![Ty::Atom(Type::Data(data.clone()))],
                Ty::BOOL,
            ));
        }
        let known =
            symbols.values.iter().filter(|(_, (symbol, _))| matches!(symbol, Symbol::Constructor(..)));
        let error =
            self.text.error_in(&constructor.at, format!("unknown constructor `{}`", constructor.text));
        Err(error.suggesting(&constructor.text, known.map(|(name, _)| name)))
    }

    /// Records the use of an attribute or its next value. The error says why it cannot be used.
    fn need_variable(&mut self, var: &Var) -> Result<(), String> {
        let (key, name) = (self.scope.key, &var.name);
        if var.role == Role::Next && self.scope.sight < Sight::Move {
            return Err(format!("`{key}` cannot use the next value `{name}'`: only `post` and `emit` can"));
        }
        if self.scope.sight < Sight::Configuration {
            return Err(format!("`{key}` cannot use the attribute `{name}`, which changes during a run"));
        }
        if !matches!(self.scope.names.symbols.value(name), Some(Symbol::Attribute(own)) if own.ty == var.ty) {
            return Err(format!("this machine has no attribute `{name}` of type {}", var.ty));
        }
        self.needs.variables.insert(var.clone());
        Ok(())
    }

    fn need_state(&mut self, state: &Name) -> Result<(), String> {
        if self.scope.sight < Sight::Configuration {
            return Err(format!("`{}` cannot use `at({state})`, which changes during a run", self.scope.key));
        }
        if !self.scope.names.states.contains(state) {
            return Err(format!("this machine has no state `{state}`"));
        }
        self.needs.states.insert(state.clone());
        Ok(())
    }

    fn check_arity(&self, name: &Word, meaning: &Meaning, operands: &[Expr]) -> Checked<()> {
        if meaning.operands.len() == operands.len() {
            return Ok(());
        }
        let takes = count(meaning.operands.len(), "argument");
        Err(self.misplaced(name, &format!("`{}` takes {takes}, not {}", name.text, operands.len())))
    }

    fn misplaced(&self, name: &Word, problem: &str) -> Diagnostic {
        self.text.error_in(&name.at, problem)
    }

    fn unknown(&self, word: &Word, names: Names<'a>) -> Diagnostic {
        let name = word.text.as_str();
        let error = self.text.error_in(&word.at, format!("unknown name `{name}`"));
        if name == "acyclic" {
            return error.with_help("`acyclic(F, G)` must be the whole of an entry of `assume`");
        }
        let error = match names.states.contains(name) {
            true => error.with_help(format!("to test for the state, write `at({name})`")),
            false if name.contains('-') => error.with_help("to subtract, put spaces around `-`"),
            false => error,
        };
        let bound = self.bound.iter().map(|(name, _)| name.as_str());
        let locals = self.scope.locals.iter().map(|local| &*local.name);
        let declared =
            names.symbols.values.keys().map(|name| &**name).filter(|name| !name.starts_with(HIDDEN));
        let built_in = BUILT_INS.iter().map(|(name, _)| *name).chain(["defined", "at", "true", "false"]);
        error.suggesting(name, bound.chain(locals).chain(declared).chain(built_in))
    }
}
