//! IC3: works back from the goals, and learns the clauses that keep them out of reach.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::engine::projection::{Cube, project};
use crate::kernel::semantics::system::{Edge, Invariant, Located, START, System};
use crate::logic::{Linear, and, le, lt, not, or};
use crate::model::{Op, Term, Var};
use crate::smt::{Effort, Model, Sat, Solver};

/// Whether some goal can be reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Never,
    Surely,
    Unknown,
}

/// Tries to rule out `goals` within about `queries` queries, and adds the clauses that do to `known`.
pub fn exclude(
    solver: &Solver,
    system: &System,
    goals: &[Located],
    known: &mut Invariant,
    queries: usize,
) -> Reach {
    let (asked, unanswered) = solver.counts();
    let mut search = Pdr {
        solver,
        system,
        incoming: system.incoming(),
        known,
        lemmas: vec![Vec::new(); system.vars.len()],
        limits: (asked + queries, unanswered + 2),
    };
    let (lemmas, level) = match search.run(goals) {
        Ok(level) => (search.lemmas, level),
        Err(reach) => return reach,
    };
    for (location, lemmas) in lemmas.into_iter().enumerate() {
        lemmas
            .into_iter()
            .filter(|lemma| lemma.level > level)
            .for_each(|lemma| known.add(location, lemma.clause()));
    }
    Reach::Never
}

/// No run of up to `level` edges ends in `cube`.
#[derive(Clone)]
struct Lemma {
    cube: Cube,
    level: usize,
}

impl Lemma {
    fn clause(&self) -> Term {
        not(&and(self.cube.iter().cloned()))
    }
}

struct Pdr<'a> {
    solver: &'a Solver<'a>,
    system: &'a System,
    incoming: Vec<Vec<&'a Edge>>,
    known: &'a Invariant,
    lemmas: Vec<Vec<Lemma>>,
    /// The solver's counts at which to give up.
    limits: (usize, usize),
}

/// Whether a cube can be entered in one step from a frame.
enum Entry {
    From(usize, Cube),
    Blocked,
}

impl Pdr<'_> {
    /// The level above which the lemmas are inductive.
    fn run(&mut self, goals: &[Located]) -> Result<usize, Reach> {
        for depth in 1.. {
            for (location, goal) in goals {
                while let Some(model) = self.ask(&[self.frame(*location, depth), goal.clone()])? {
                    let cube = self.cube(&model, goal, *location);
                    self.block(*location, cube, depth)?;
                }
            }
            for level in 1..=depth {
                if self.push(level)? {
                    return Ok(level);
                }
            }
        }
        Err(Reach::Unknown)
    }

    fn ask(&self, facts: &[Term]) -> Result<Option<Model<'_>>, Reach> {
        let (asked, unanswered) = self.solver.counts();
        if asked > self.limits.0 || unanswered > self.limits.1 {
            return Err(Reach::Unknown);
        }
        match self.solver.check(facts, Effort::Light) {
            Sat::Yes(model) => Ok(Some(model)),
            Sat::No(_) => Ok(None),
            Sat::Unknown => Err(Reach::Unknown),
        }
    }

    fn frame(&self, location: usize, level: usize) -> Term {
        if level == 0 || location == START {
            return Term::bool(location == START);
        }
        let lemmas = self.lemmas[location].iter().filter(|lemma| lemma.level >= level);
        and(lemmas.map(Lemma::clause).chain([self.known.at(location)]))
    }

    /// Integer equations become two bounds, so that generalising can drop one.
    fn cube(&self, model: &Model, formula: &Term, location: usize) -> Cube {
        let vars = &self.system.vars[location];
        let foreign: Vec<Var> = formula.free_vars().into_iter().filter(|var| !vars.contains(var)).collect();
        let as_bounds = |literal: Term| {
            let atom = if literal.is(Op::Not) { not(&literal) } else { literal.clone() };
            let is_plain =
                |sum: Linear| atom.is(Op::Eq) && !sum.terms.iter().any(|(part, _)| part.is(Op::Mod));
            let ([a, b], true) = (atom.args(), Linear::of_comparison(&atom).is_some_and(is_plain)) else {
                return vec![literal];
            };
            match literal.is(Op::Not) {
                true => vec![if model.holds(&lt(a, b)) { lt(a, b) } else { lt(b, a) }],
                false => vec![le(a, b), le(b, a)],
            }
        };
        project(model, formula, &foreign).into_iter().flat_map(as_bounds).collect()
    }

    fn block(&mut self, location: usize, cube: Cube, depth: usize) -> Result<(), Reach> {
        let mut cubes = vec![(location, cube)];
        let mut queue = BinaryHeap::from([(Reverse(depth), 0)]);
        while let Some(&(Reverse(level), index)) = queue.peek() {
            let (location, cube) = cubes[index].clone();
            if location == START {
                return Err(Reach::Surely);
            }
            match self.entry(location, &cube, level)? {
                Entry::From(source, earlier) => {
                    queue.push((Reverse(level - 1), cubes.len()));
                    cubes.push((source, earlier));
                }
                Entry::Blocked => {
                    queue.pop();
                    let cube = self.generalise(location, cube, level)?;
                    let is_weaker =
                        |lemma: &Lemma| lemma.level <= level && cube.iter().all(|l| lemma.cube.contains(l));
                    self.lemmas[location].retain(|lemma| !is_weaker(lemma));
                    self.lemmas[location].push(Lemma { cube, level });
                }
            }
        }
        Ok(())
    }

    /// For each edge into `location`: a step into `cube`, and that it starts in the frame below `level`.
    fn ways_into(&self, location: usize, cube: &[Term], level: usize) -> Vec<(usize, Term, Term)> {
        let inside = and(cube.iter().cloned());
        let way = |edge: &&Edge| {
            let outside = if edge.source == location { not(&inside) } else { Term::bool(true) };
            let step = and([edge.guard.clone(), self.system.before(edge, &inside)]);
            (edge.source, step, and([self.frame(edge.source, level - 1), outside]))
        };
        self.incoming[location].iter().map(way).collect()
    }

    fn entry(&self, location: usize, cube: &[Term], level: usize) -> Result<Entry, Reach> {
        for (source, step, frame) in self.ways_into(location, cube, level) {
            if let Some(model) = self.ask(&[frame, step.clone()])? {
                return Ok(Entry::From(source, self.cube(&model, &step, source)));
            }
        }
        Ok(Entry::Blocked)
    }

    fn is_blocked(&self, location: usize, cube: &[Term], level: usize) -> Result<bool, Reach> {
        let ways = self.ways_into(location, cube, level).into_iter();
        Ok(self.ask(&[or(ways.map(|(_, step, frame)| and([step, frame])))])?.is_none())
    }

    fn generalise(&self, location: usize, mut cube: Cube, level: usize) -> Result<Cube, Reach> {
        for index in (0..cube.len()).rev() {
            let literal = cube.remove(index);
            if !self.is_blocked(location, &cube, level)? {
                cube.insert(index, literal);
            }
        }
        Ok(cube)
    }

    /// Moves the lemmas of `level` up where they hold there too. Says whether all did.
    fn push(&mut self, level: usize) -> Result<bool, Reach> {
        for location in 0..self.lemmas.len() {
            for index in 0..self.lemmas[location].len() {
                let lemma = &self.lemmas[location][index];
                if lemma.level == level && self.is_blocked(location, &lemma.cube, level + 1)? {
                    self.lemmas[location][index].level += 1;
                }
            }
        }
        Ok(self.lemmas.iter().flatten().all(|lemma| lemma.level != level))
    }
}
