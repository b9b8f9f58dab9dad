use std::sync::Arc;

use super::*;
use crate::model::{Context, Function, Role, Var};
use crate::smt::{Effort, Sat, session};

/// Random formulas over an opaque type and a range, with quantifiers and a partial function.
struct Formulas {
    random: fastrand::Rng,
    step: Arc<Function>,
    test: Arc<Function>,
}

impl Formulas {
    fn var(&mut self, ty: &Type) -> Var {
        Var::new(["a", "b", "c"][self.random.usize(..3)], Role::Bound, ty.clone())
    }

    fn element(&mut self, depth: u8) -> Term {
        match depth > 0 && self.random.bool() {
            true => self.step.clone().at(vec![self.element(depth - 1)]),
            false => self.var(&self.step.result.clone()).term(),
        }
    }

    fn number(&mut self, depth: u8) -> Term {
        let op = [Op::Add, Op::Sub, Op::Div, Op::Mod, Op::Min][self.random.usize(..5)];
        match self.random.u8(..if depth == 0 { 2 } else { 3 }) {
            0 => Term::int(self.random.i8(-3..4)),
            1 => self.var(&Type::range(-2, 2)).term(),
            _ => Term::op(op, vec![self.number(depth - 1), self.number(0)], Type::Int),
        }
    }

    fn formula(&mut self, depth: u8) -> Term {
        let atom = match self.random.u8(..if depth == 0 { 5 } else { 12 }) {
            0 => self.element(2).equals(&self.element(1)),
            1 => self.step.clone().is_defined_at(vec![self.element(1)]),
            2 => self.test.clone().at(vec![self.element(1), self.number(0)]),
            3 => self.test.clone().is_defined_at(vec![self.element(0), self.number(1)]),
            4 => Term::op(Op::Lt, vec![self.number(2), self.number(1)], Type::Bool),
            5 | 6 => {
                let ty = if self.random.bool() { Type::range(-2, 2) } else { self.step.result.clone() };
                Term::new(Kind::Exists(vec![self.var(&ty)]), vec![self.formula(depth - 1)], Type::Bool)
            }
            7 => Term::op(Op::If, (0..3).map(|_| self.formula(depth - 1)).collect(), Type::Bool),
            _ => Term::all([self.formula(depth - 1), self.formula(depth - 1)]),
        };
        if self.random.bool() { atom.negated() } else { atom }
    }
}

#[test]
fn z3_refutes_nothing_that_has_a_small_model() {
    let ty = Type::Opaque("T".into());
    let function = |name: &str, parameters, result| {
        Arc::new(Function { name: name.into(), parameters, result, partial: true, open: false })
    };
    let mut formulas = Formulas {
        random: fastrand::Rng::with_seed(1),
        step: function("step", vec![ty.clone()], ty.clone()),
        test: function("test", vec![ty, Type::range(0, 1)], Type::Bool),
    };
    let all: Vec<Term> = (0..400).map(|_| Term::all((0..5).map(|_| formulas.formula(2)))).collect();
    let counts = session(&|| false, |session| {
        let (circuit, solver) = (RefCell::new(Circuit::default()), session.solver(&Context::default()));
        let (mut found, mut refuted) = (0, 0);
        for formula in &all {
            let node = circuit.borrow_mut().add(formula);
            let model = find(&circuit, &[node]);
            let answer = solver.check_about(std::slice::from_ref(formula), &[], Effort::Light);
            if let Some(model) = model {
                assert!(!matches!(answer, Sat::No(_)), "{formula}");
                assert_eq!(model.literal(formula), Some(Term::bool(true)), "{formula}");
                found += 1;
            }
            refuted += usize::from(matches!(answer, Sat::No(_)));
        }
        (found, refuted)
    });
    assert!(counts.is_ok_and(|(found, refuted)| found > 100 && refuted > 50), "{counts:?}");
}
