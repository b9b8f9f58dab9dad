//! The strategies that prove a refinement with the solver.

use super::{Attempt, Turn};
use crate::answer::{Answer, Inconclusive};
use crate::engine::faults::{Examination, examining};
use crate::engine::game::refinement::Comparison;
use crate::engine::schedule::{Stage, Strategy};
use crate::kernel::conditions::parent_ends;
use crate::kernel::rules::{outlines, side_conditions};
use crate::kernel::semantics::system::Table;
use crate::kernel::witness::Witness;
use crate::kernel::{Demand, Obligation};
use crate::logic::Fresh;
use crate::smt::Solver;
use crate::verify::explain::relation::relation;
use crate::verify::explain::steps;

impl Turn<'_> {
    /// Its failure says nothing, as a step may be a refinement that no rule covers.
    pub(super) fn rules(
        &mut self,
        index: usize,
        obligation: &Obligation,
        solver: &Solver,
        stage: Stage,
    ) -> Attempt {
        let Demand::Refines(Some(spec)) = &obligation.demand else { return Ok(()) };
        let (Some(feature), fresh) = (&spec.feature, Fresh::default()) else { return Ok(()) };
        let parents = &obligation.machines()[1..];
        let sides = if stage == Stage::Plain {
            outlines(feature, parents)
        } else {
            side_conditions(feature, parents, &fresh)
        };
        let show = |side| match stage {
            Stage::Plain => (steps::shown(side, None, Vec::new()), Some(Table::new())),
            _ => steps::by_solver(side, solver, &fresh),
        };
        let (steps, invariants): (Vec<_>, Vec<_>) = sides.iter().map(show).unzip();
        let witness =
            invariants.into_iter().collect::<Option<_>>().map(|invariants| Witness::Rules { invariants });
        let theorem = witness.and_then(|witness| self.prove(&[index], witness, 0).ok());
        // A guess does not say which step needs which assumption.
        if stage > Stage::Plain || theorem.as_ref().is_some_and(|theorem| theorem.assumes().is_empty()) {
            self.agenda.account.steps = Some(steps).filter(|_| !self.budget.is_spent());
        }
        if theorem.is_some() {
            self.agenda.entries[index].method.0 = "by the rules".into();
        }
        Ok(())
    }

    pub(super) fn simulation(
        &mut self,
        index: usize,
        obligation: &Obligation,
        solver: &Solver,
        stage: Stage,
    ) -> Attempt {
        let (fresh, alphabet, glue) =
            (Fresh::default(), &obligation.alphabet()?, self.agenda.entries[index].glue.clone());
        let (players, [own, other]) =
            (obligation.players(&fresh), [0, 1].map(|at| &*obligation.machines[at]));
        let comparison = Comparison {
            solver,
            concrete: &players[0],
            abstract_: &players[1],
            alphabet,
            glue: glue.as_ref(),
        };
        let found = match self.strategy {
            Strategy::Mirror(_) => comparison.mirror(stage),
            _ => Some(comparison.simulation(stage)?),
        };
        let Some(simulation) = found else { return Ok(()) };
        let ends = |examination: &mut Examination| match examination.loops(stage, self.budget.depth) {
            Answer::Holds((witness, _)) => Ok(Box::new(witness)),
            _ => Err(Inconclusive {
                obligation: Some(format!("the loops of `{}` come to an end", other.name)),
                ..Inconclusive::new(format!(
                    "the internal transitions of `{}` may go on for ever",
                    other.name
                ))
            }),
        };
        let parent_loops =
            simulation.needs_termination.then(|| examining(&parent_ends(obligation), solver, ends));
        let relation = relation(own, other, &simulation).iter().map(ToString::to_string).collect();
        let (method, witness) = match (simulation.shared, simulation.region) {
            (Some(_), region) => ("in step with it", Witness::Mirror { region }),
            (None, region) => {
                ("by simulation", Witness::Simulation { region, parent_loops: parent_loops.transpose()? })
            }
        };
        self.agenda.entries[index].method = (method.into(), relation);
        self.propose(index, witness)
    }
}
