//! The strategies that look for a counterexample with the solver.

use super::{Attempt, Turn};
use crate::engine::bmc::{Bmc, Target};
use crate::engine::faults::fault_at;
use crate::engine::schedule::{Bound, WORK_FOR_FANS};
use crate::kernel::Obligation;
use crate::kernel::faults::hazards;
use crate::logic::Fresh;
use crate::smt::Solver;
use crate::verify::replay::{self, Solved};

impl Turn<'_> {
    /// Looks for a run within `bound`, or with none, for a fan.
    pub(super) fn bounded_search(
        &mut self,
        index: usize,
        obligation: &Obligation,
        solver: &Solver,
        bound: Option<Bound>,
    ) -> Attempt {
        let (fresh, alphabet, context) =
            (Fresh::default(), &obligation.alphabet()?, &obligation.scope.context);
        let (players, machines) = (obligation.players(&fresh), obligation.machines());
        let hazards =
            obligation.fault().map_or(Vec::new(), |reason| hazards(&players[0].program, alphabet, reason));
        let goals = Vec::from_iter(hazards.iter().map(|hazard| hazard.goal.clone()));
        let target = players.get(1).map_or(Target::Goals(&goals), Target::RefusedBy);
        let mut search = Bmc::new(solver, context, &players[0], alphabet, target);
        let most = self.budget.depth.min(self.agenda.entries[index].inputs_to_beat().unwrap_or(usize::MAX));
        let Some(bound) = bound else {
            let Some((example, runs)) = search.fan(most, WORK_FOR_FANS) else { return Ok(()) };
            let source = &mut Solved { example, solver, context };
            self.refute(index, replay::of_refusal(machines[0], machines[1], &runs, source)?, true);
            return Ok(());
        };
        let found = search.run(bound, most)?;
        let fault = obligation.fault().map(|_| fault_at(&found, &hazards));
        let source = &mut Solved { example: found.example, solver, context };
        let failure = match fault {
            Some(fault) => replay::of_fault(machines[0], &found.run, &fault, source)?,
            None => replay::of_refusal(machines[0], machines[1], &[found.run], source)?,
        };
        self.refute(index, failure, found.is_shortest);
        Ok(())
    }
}
