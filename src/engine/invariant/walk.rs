//! Sample runs of a system with lists.
//!
//! The solver is slow to find lists that satisfy a formula. Along one run their lengths are known,
//! so it never meets one, and the samples leave it little but contradictions to find.

use crate::kernel::semantics::system::{Edge, START, System};
use crate::logic::{and, bind, eq, not, substitute};
use crate::model::{Op, Role, Term, Type, Var};
use crate::smt::{Effort, Model, Sat, Solver};

const WALKS: usize = 10;
const STEPS: usize = 12;

/// Numbers that look random, and are the same every time.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound.max(1)
    }
}

/// Calls `visit` with a model and an edge for each step of some runs. The edge's updates are the
/// values after the step.
pub fn walk(
    solver: &Solver,
    outgoing: &[Vec<&Edge>],
    system: &System,
    visit: &mut impl FnMut(&Model, &Edge),
) {
    let mut dice = Dice(1);
    for _ in 0..WALKS {
        let mut run = Run { unknowns: Vec::new(), steps: Vec::new(), guard: Term::bool(true) };
        while run.steps.len() < STEPS {
            let edges = &outgoing[run.steps.last().map_or(START, |last| last.target)];
            // Favouring the steps that add to a list makes for long ones.
            let first = dice.below(edges.len());
            let mut order: Vec<&Edge> = edges.iter().cycle().skip(first).take(edges.len()).copied().collect();
            if dice.below(2) == 0 {
                order.sort_by_key(|edge| !edge.updates.iter().any(|update| update.is(Op::Concat)));
            }
            if !order.into_iter().any(|edge| run.extend(solver, system, edge, &mut dice)) {
                break;
            }
        }
        if let Some(model) = run.varied(solver, &mut dice) {
            run.steps.iter().for_each(|step| visit(&model, step));
        }
    }
}

struct Run {
    unknowns: Vec<Term>,
    steps: Vec<Edge>,
    guard: Term,
}

impl Run {
    fn extend(&mut self, solver: &Solver, system: &System, edge: &Edge, dice: &mut Dice) -> bool {
        let mut values =
            self.steps.last().map_or(Vec::new(), |last| bind(&system.vars[edge.source], &last.updates));
        let known = self.unknowns.len();
        for var in [&edge.guard].into_iter().chain(&edge.updates).flat_map(Term::free_vars) {
            if !values.iter().any(|(bound, _)| *bound == var) {
                let value = self.unknown(&var.ty, dice);
                values.push((var, value));
            }
        }
        let guard = and([self.guard.clone(), substitute(&edge.guard, &values)]);
        if guard != self.guard
            && !matches!(solver.check(std::slice::from_ref(&guard), Effort::Light), Sat::Yes(_))
        {
            self.unknowns.truncate(known);
            return false;
        }
        self.steps.push(Edge {
            updates: edge.updates.iter().map(|update| substitute(update, &values)).collect(),
            ..edge.clone()
        });
        self.guard = guard;
        true
    }

    fn unknown(&mut self, ty: &Type, dice: &mut Dice) -> Term {
        if let Type::List(item) = ty {
            return Term::list((0..dice.below(3)).map(|_| self.unknown(item, dice)).collect(), item);
        }
        let var = Var {
            name: "sample".into(),
            role: Role::Choice,
            copy: self.unknowns.len() as u32 + 1,
            ty: ty.clone(),
        };
        self.unknowns.push(var.term());
        var.term()
    }

    /// A model of the run whose values differ from each other where they can.
    fn varied<'a>(&self, solver: &Solver<'a>, dice: &mut Dice) -> Option<Model<'a>> {
        let mut wishes = Vec::new();
        for (index, unknown) in self.unknowns.iter().enumerate() {
            match unknown.ty() {
                Type::Int => wishes.push(eq(unknown, &Term::int(dice.below(19) as i64 - 6))),
                ty => wishes.extend(
                    self.unknowns[..index]
                        .iter()
                        .rev()
                        .filter(|other| other.ty() == ty)
                        .take(2)
                        .map(|other| not(&eq(unknown, other))),
                ),
            }
        }
        loop {
            match solver.check_with_core(std::slice::from_ref(&self.guard), &wishes, Effort::Light) {
                Sat::Yes(model) => return Some(model),
                Sat::No(core) if !core.is_empty() => {
                    core.into_iter().rev().for_each(|index| drop(wishes.remove(index)))
                }
                _ => return None,
            }
        }
    }
}
