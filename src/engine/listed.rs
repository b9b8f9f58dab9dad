//! Refinement between small finite machines that no simulation settles: the solver lists their
//! steps, and the search for fans runs on those.

use std::cell::RefCell;

use indexmap::IndexMap;

use super::example::{Example, describe};
use crate::answer::{Answer, Budget, Inconclusive};
use crate::explicit::{self, Scope, Successors};
use crate::interp::{Configuration, Evaluator, Outcome, Reading, Stop, Value, Witness, World, Written};
use crate::kernel::semantics::program::Program;
use crate::kernel::semantics::state::{Pending, SymbolicConfig, SymbolicState};
use crate::logic::{Fresh, all_equal, and, not};
use crate::model::{Machine, StateId, Term};
use crate::smt::{Effort, Sat, Solver};

/// The most worlds, and the most results of one step, that are listed.
const MOST: usize = 256;

/// Whether `concrete` refines `abstract_`. Both must be finite and free of faults. A proof gives the
/// number of pairs of configurations that it related.
pub fn refines(
    solver: &Solver,
    concrete: &Machine,
    abstract_: &Machine,
    scope: &Scope,
    budget: &Budget,
) -> Answer<usize, Witness> {
    let (fresh, mut others, mut pairs) = (Fresh::default(), Vec::new(), 0);
    let mut shortest: Option<Witness> = None;
    let length =
        |witness: &Witness| (witness.runs.len() > 1, witness.runs.iter().map(|run| run.inputs()).max());
    while !matches!(solver.check(&others, Effort::Full), Sat::No(_)) {
        let Some(Example { world, .. }) =
            Example::find(solver, &scope.context, &others, &[], &World::default())
                .filter(|_| others.len() < MOST)
        else {
            return Answer::Open(Inconclusive::new("the functions have too many values to list"));
        };
        let given = and(describe(&scope.context, &world));
        let [own, other] = [concrete, abstract_].map(|machine| Listed {
            solver,
            program: Program::new(machine, &fresh),
            live: vec![vec![true; machine.attributes.len()]; machine.states.len()],
            world: &world,
            given: &given,
            known: RefCell::default(),
        });
        match explicit::refines_in(&own, &other, &world, scope, budget) {
            Answer::Holds(relation) => pairs += relation.size,
            Answer::Fails(witness) => shortest = shortest.into_iter().chain([witness]).min_by_key(length),
            Answer::Open(doubt) => return Answer::Open(doubt),
        }
        others.push(not(&given));
    }
    shortest.map_or(Answer::Holds(pairs), Answer::Fails)
}

struct Listed<'a> {
    solver: &'a Solver<'a>,
    program: Program<'a>,
    live: Vec<Vec<bool>>,
    world: &'a World,
    given: &'a Term,
    known: RefCell<IndexMap<(Configuration, usize), Vec<Reading>>>,
}

impl Listed<'_> {
    /// Every tuple of values that `terms` take where `condition` holds.
    fn all(&self, condition: &Term, terms: &[Term]) -> Result<Vec<Vec<Value>>, Stop> {
        let (mut facts, mut rows) = (vec![self.given.clone(), condition.clone()], Vec::new());
        let too_many = || Stop::Limit("the solver could not list the results of a step".into());
        loop {
            let model = match self.solver.check_about(&facts, terms, Effort::Full) {
                Sat::No(_) => break,
                Sat::Yes(model) if rows.len() < MOST => model,
                _ => return Err(too_many()),
            };
            let literals = terms
                .iter()
                .map(|term| model.literal(term))
                .collect::<Option<Vec<_>>>()
                .ok_or_else(too_many)?;
            rows.push(
                literals
                    .iter()
                    .map(|literal| Evaluator::new(self.world).evaluate(literal, &[]))
                    .collect::<Result<_, _>>()?,
            );
            facts.push(not(&all_equal(terms, &literals)));
        }
        rows.sort();
        Ok(rows)
    }

    fn outcomes(&self, result: &SymbolicState) -> Result<Vec<Outcome>, Stop> {
        let choices = result.last.as_ref().map_or(&[][..], |(_, choices)| choices);
        let terms: Vec<Term> = choices.iter().chain(result.config.terms()).cloned().collect();
        let outcome = |row: Vec<Value>| {
            let mut row = row.into_iter();
            let choices = row.by_ref().take(choices.len()).collect();
            let next = Configuration {
                state: result.config.state,
                values: row.by_ref().take(result.config.values.len()).collect(),
            };
            let outputs = result.config.pending.iter().map(|output| match output {
                Pending::Message(signal) => Written::Message(
                    signal.message.clone(),
                    row.by_ref().take(signal.arguments.len()).map(Some).collect(),
                ),
                Pending::Any(filter) => Written::Any(filter.clone()),
            });
            Outcome { choices, outputs: outputs.collect(), next }
        };
        Ok(self.all(&result.guard, &terms)?.into_iter().map(outcome).collect())
    }

    fn all_readings(&self, at: &Configuration, transition: usize) -> Result<Vec<Reading>, Stop> {
        let machine = self.program.machine;
        let values =
            at.values.iter().zip(&machine.attributes).map(|(value, var)| value.to_term(&var.ty)).collect();
        let here = SymbolicState::at(SymbolicConfig { values, ..self.program.anywhere_in(at.state) });
        let types =
            machine.transitions[transition].input.as_ref().map_or(&[][..], |input| &input.message.parameters);
        let unknowns: Vec<Term> =
            types.iter().map(|ty| self.program.fresh.var("argument", ty).term()).collect();
        let reading = |row: Vec<Value>| {
            let arguments: Vec<Term> = row.iter().zip(types).map(|(value, ty)| value.to_term(ty)).collect();
            let outcomes = self
                .program
                .take(transition, &here, &arguments)
                .iter()
                .map(|result| self.outcomes(result))
                .collect::<Result<Vec<_>, _>>()?;
            Ok(Reading {
                arguments: row.into_iter().map(Some).collect(),
                outcomes: Some(outcomes.into_iter().flatten().collect()),
            })
        };
        self.all(&self.program.enabled(transition, &here.config, &unknowns), &unknowns)?
            .into_iter()
            .map(reading)
            .collect()
    }
}

impl Successors for Listed<'_> {
    fn machine(&self) -> &Machine {
        self.program.machine
    }

    fn starts(&self) -> Result<Vec<Configuration>, Stop> {
        let starts =
            self.program.starts().iter().map(|start| self.outcomes(start)).collect::<Result<Vec<_>, _>>()?;
        Ok(starts.into_iter().flatten().map(|outcome| outcome.next).collect())
    }

    fn readings(
        &self,
        at: &Configuration,
        transition: usize,
        given: &[Option<Value>],
    ) -> Result<Vec<Reading>, Stop> {
        let key = (at.clone(), transition);
        if !self.known.borrow().contains_key(&key) {
            let readings = self.all_readings(at, transition)?;
            self.known.borrow_mut().insert(key.clone(), readings);
        }
        let agrees = |reading: &&Reading| {
            reading.arguments.iter().zip(given).all(|(own, given)| given.is_none() || own == given)
        };
        Ok(self.known.borrow()[&key].iter().filter(agrees).cloned().collect())
    }

    fn live(&self, state: StateId) -> &[bool] {
        &self.live[state.index()]
    }
}
