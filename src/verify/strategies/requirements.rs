//! The strategies with the solver for the requirements that are no invariants.

use indexmap::IndexSet;

use super::well_formedness::is_written;
use super::{Attempt, Turn};
use crate::answer::{Answer, Inconclusive};
use crate::engine::bmc::{Bmc, Found, Target};
use crate::engine::faults::examining;
use crate::engine::schedule::{Bound, Stage};
use crate::kernel::Obligation;
use crate::kernel::recovery::{FARTHEST, Horizon};
use crate::kernel::semantics::goal::Goal;
use crate::kernel::stalling::stalling;
use crate::kernel::witness::Witness;
use crate::logic::not;
use crate::model::listed;
use crate::smt::Solver;
use crate::verify::replay::{self, Solved};

/// A horizon with more subterms than this is not widened.
const LARGEST_HORIZON: usize = 5000;

impl Turn<'_> {
    /// Looks for a ranking of the fair runs on which a monitor waits, or for such a run that never ends.
    pub(super) fn progress(
        &mut self,
        index: usize,
        obligation: &Obligation,
        solver: &Solver,
        stage: Stage,
    ) -> Attempt {
        let (stalling, is_exact) = stalling(obligation);
        let machine = &*stalling.machines[0];
        let open = |obstacle: &str| Inconclusive {
            hint: Some("a `decreases` list that falls while it is awaited, or a `lemmas` entry".into()),
            ..Inconclusive::new(obstacle)
        };
        examining(&stalling, solver, |examination| {
            match examination.loops(stage, self.budget.depth) {
                Answer::Holds((witness, endings)) => {
                    self.propose(index, witness)?;
                    let measures: IndexSet<_> =
                        endings.iter().map(|one| &one.measure).filter(|own| is_written(own)).collect();
                    let by = (!measures.is_empty()).then(|| format!(" with {}", listed(measures)));
                    self.agenda.entries[index].method.0 = format!("by a ranking{}", by.unwrap_or_default());
                }
                Answer::Fails((fault, Found { example, run, .. })) if is_exact => {
                    let source =
                        &mut Solved { example, solver: examination.solver, context: &machine.context };
                    self.refute(index, replay::of_fault(machine, &run, &fault, source)?.unstalled(), true);
                }
                Answer::Fails(_) => {
                    return Err(open(
                        "a run never meets it, but `fair` has too many items to tell whether that run is fair",
                    ));
                }
                Answer::Open(_) => {
                    return Err(open("no ranking was found, and no fair run that never meets it"));
                }
            }
            Ok(())
        })
    }

    /// Widens the horizon until an invariant keeps every `whenever` within it, or until it no longer grows.
    pub(super) fn recovery(
        &mut self,
        index: usize,
        obligation: &Obligation,
        solver: &Solver,
        stage: Stage,
    ) -> Attempt {
        examining(obligation, solver, |examination| {
            let (player, machine) = (examination.player, &*obligation.machines[0]);
            let mut horizon = Horizon::new(&player.program).wider();
            for steps in 1..=FARTHEST {
                let (goals, wider) = (horizon.goals(examination.alphabet), horizon.wider());
                let mut search =
                    Bmc::new(solver, &machine.context, player, examination.alphabet, Target::Goals(&goals));
                let found = search.run(Bound::Shallow, self.budget.depth);
                let located = Vec::from_iter(goals.iter().map(Goal::located));
                if let Some(invariant) =
                    found.is_err().then(|| examination.inference.against(&located, stage)).flatten()
                {
                    return self
                        .propose(index, Witness::Horizon { steps, invariant: invariant.by_state(machine) });
                }
                let mut grown = wider.hopes.iter().zip(&horizon.hopes);
                if grown.all(|(new, old)| solver.rules_out(&[new.clone(), not(old)])) {
                    let Found { example, run, is_shortest, .. } =
                        found.or_else(|_| search.run(Bound::Deep, self.budget.depth))?;
                    let source = &mut Solved { example, solver, context: &machine.context };
                    self.refute(index, replay::of_requirement(machine, &run, None, source)?, is_shortest);
                    return Ok(());
                } else if wider.hopes.iter().map(|hope| hope.subterms().len()).sum::<usize>()
                    > LARGEST_HORIZON
                {
                    break;
                }
                horizon = wider;
            }
            Err(Inconclusive::new(
                "no bound was found on the transitions that it takes, and no point of no return",
            ))
        })
    }
}
