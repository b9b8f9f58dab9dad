//! Random expressions.

use super::Dice;
use crate::testing::tiny::{Expr, Machine, Output, Sort, Transition, Var, apply, int};

/// What an expression may mention.
#[derive(Clone)]
pub struct Scope {
    variables: Vec<Expr>,
    functions: Vec<&'static str>,
}

impl Scope {
    /// The functions alone.
    pub fn fixed(machine: &Machine) -> Scope {
        Scope { variables: Vec::new(), functions: machine.functions.clone() }
    }

    /// The functions and the attributes.
    pub fn of(machine: &Machine) -> Scope {
        machine.attributes.iter().fold(Scope::fixed(machine), |scope, &var| scope.with(Expr::Now(var)))
    }

    /// What the guard of a transition may mention.
    pub fn before(machine: &Machine, transition: &Transition) -> Scope {
        let scope = Scope::of(machine);
        if transition.binds() { scope.with(Expr::Now(Var::Argument)) } else { scope }
    }

    /// What its `post` may mention, but for next values.
    pub fn during(machine: &Machine, transition: &Transition) -> Scope {
        let scope = Scope::before(machine, transition);
        if transition.chooses { scope.with(Expr::Now(Var::Choice)) } else { scope }
    }

    /// The scope with one more variable.
    pub fn with(mut self, variable: Expr) -> Scope {
        self.variables.push(variable);
        self
    }

    fn variables(&self, test: impl Fn(Sort) -> bool) -> Vec<Expr> {
        let fits = |own: &&Expr| matches!(own, Expr::Now(var) | Expr::Next(var) if test(var.sort()));
        self.variables.iter().filter(fits).cloned().collect()
    }

    fn has(&self, function: &str) -> bool {
        self.functions.contains(&function)
    }
}

impl Dice {
    /// One value of a type.
    pub fn literal(&mut self, sort: Sort) -> Expr {
        Expr::Literal(sort, self.pick(sort.values()))
    }

    /// An expression that mostly lies within a type.
    pub fn value(&mut self, sort: Sort, scope: &Scope) -> Expr {
        let variable = self.any(scope.variables(|own| own == sort)).filter(|_| self.percent(35));
        variable.unwrap_or_else(|| match sort {
            _ if self.percent(30) => self.literal(sort),
            Sort::Bool => self.formula(scope, 0),
            Sort::UpTo(most) => self.up_to(most, scope),
            Sort::Switch => apply("On", [self.up_to(1, scope)]),
        })
    }

    fn up_to(&mut self, most: i64, scope: &Scope) -> Expr {
        let small = self.any(scope.variables(|sort| matches!(sort, Sort::UpTo(own) if own <= most)));
        match (self.below(20), small) {
            (0, _) => self.number(scope, 1),
            (1..9, Some(variable)) => variable,
            (1..12, None) => self.literal(Sort::UpTo(most)),
            (9..12, _) => apply("max", [int(0), apply("min", [self.number(scope, 1), int(most)])]),
            _ => apply("mod", [self.number(scope, 1), int(most + 1)]),
        }
    }

    fn number(&mut self, scope: &Scope, depth: usize) -> Expr {
        if depth == 0 {
            let mut leaves = scope.variables(|sort| matches!(sort, Sort::UpTo(_)));
            leaves.extend(scope.has("Limit").then(|| apply("Limit", [])));
            return self
                .any(leaves)
                .filter(|_| self.percent(80))
                .unwrap_or_else(|| self.literal(Sort::UpTo(2)));
        }
        let (left, right) = (self.number(scope, depth - 1), self.number(scope, 0));
        match self.below(10) {
            0..3 => apply(self.pick(["+", "+", "-"]), [left, int(1)]),
            3..5 => apply(self.pick(["+", "-", "*"]), [left, right]),
            5 => apply("if", [self.formula(scope, 0), left, right]),
            6 if self.is_partial => apply(self.pick(["div", "mod"]), [left, right]),
            7 | 8 if scope.has("Link") => {
                let linked = apply("Link", [left.clone()]);
                let is_guarded = !(self.is_partial && self.percent(40));
                if is_guarded { apply("if", [apply("defined", [left]), linked, right]) } else { linked }
            }
            _ => left,
        }
    }

    /// A formula with connectives nested up to `depth`.
    pub fn formula(&mut self, scope: &Scope, depth: usize) -> Expr {
        if depth == 0 || self.percent(60) {
            let atom = self.atom(scope);
            return if self.percent(30) { atom.negated() } else { atom };
        }
        match self.pick(["and", "and", "or", "or", "implies", "=", "forall", "exists"]) {
            name @ ("forall" | "exists") if !scope.variables.contains(&Expr::Now(Var::Bound)) => {
                apply(name, [self.formula(&scope.clone().with(Expr::Now(Var::Bound)), depth)])
            }
            "forall" | "exists" => self.atom(scope),
            name => apply(name, [self.formula(scope, depth - 1), self.formula(scope, depth - 1)]),
        }
    }

    fn atom(&mut self, scope: &Scope) -> Expr {
        let functions = scope.functions.iter().map(|name| apply(name, []));
        match self.any(scope.variables.iter().cloned().chain(functions)) {
            None => Expr::TRUE,
            Some(Expr::Apply("Busy", _)) => {
                let argument = self.up_to(1, &Scope { functions: Vec::new(), ..scope.clone() });
                let is_kept = self.is_partial || matches!(argument, Expr::Literal(_, 0 | 1));
                apply("Busy", [if is_kept { argument } else { apply("mod", [argument, int(2)]) }])
            }
            Some(Expr::Apply("Link", _)) => apply("defined", [self.number(scope, 0)]),
            Some(subject @ (Expr::Now(var) | Expr::Next(var))) if var.sort() == Sort::Bool => subject,
            Some(subject @ (Expr::Now(var) | Expr::Next(var))) if var.sort() == Sort::Switch => {
                if self.percent(50) {
                    apply("is On", [subject])
                } else {
                    apply("=", [subject, self.literal(var.sort())])
                }
            }
            Some(subject) => {
                let other = if self.percent(70) { int(self.pick([0, 1, 1])) } else { self.number(scope, 1) };
                apply(self.pick(["=", "=", "!=", "<", "<="]), [subject, other])
            }
        }
    }

    /// A part of a `post` that gives an attribute one next value or several.
    pub fn update(&mut self, var: Var, scope: &Scope) -> Expr {
        let (next, value) = (Expr::Next(var), self.value(var.sort(), scope));
        let equals = |value| apply("=", [Expr::Next(var), value]);
        match (self.below(12), var.sort()) {
            (0, _) => equals(next),
            (1, _) => apply("!=", [next, value]),
            (2, _) => apply("or", [equals(value), equals(self.value(var.sort(), scope))]),
            (3, Sort::UpTo(_)) => apply("<=", if self.percent(50) { [next, value] } else { [value, next] }),
            (4 | 5, Sort::UpTo(most)) => {
                equals(apply("mod", [apply("+", [Expr::Now(var), int(1)]), int(most + 1)]))
            }
            (4 | 5, Sort::Bool) => equals(Expr::Now(var).negated()),
            _ => equals(value),
        }
    }

    /// One item of `emit`.
    pub fn output(&mut self, scope: &Scope) -> Output {
        match self.below(40) {
            0 => Output::Any(self.pick([None, Some("Yes"), Some("Val")])),
            1..4 => Output::Message(self.pick(["Val", "Val", "Tok"]), None),
            4..7 => Output::Message("Tok", Some(self.value(Sort::Switch, scope))),
            7..20 => Output::Message("Val", Some(self.value(Sort::UpTo(2), scope))),
            _ => Output::Message(self.pick(["Yes", "Yes", "No"]), None),
        }
    }
}
