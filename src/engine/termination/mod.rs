//! Termination: whether internal transitions can run for ever.

mod lasso;
pub mod measures;

use self::lasso::endless;
use self::measures::{Argument, Ending, argue};
use super::bmc::{Bmc, Found, Target, conditions_for};
use super::faults::Examination;
use super::schedule::{Bound, Stage};
use crate::answer::{Answer, Fault, Inconclusive};
use crate::kernel::ranking;
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::segments::{Segment, segments};
use crate::kernel::witness::Witness;

const NO_MEASURE: &str = "no measure was found that falls in the loop, and no run that stays in it";

/// A ranking, and its account for a reader.
pub type Ranked = (Witness, Vec<Ending>);

impl<'a> Examination<'a> {
    /// Finds a ranking of the internal transitions, or a run on which they do not end.
    pub fn loops(&mut self, stage: Stage, depth: usize) -> Answer<Ranked, (Fault, Found<'a>)> {
        let (segments, machine) = (segments(self.player, self.alphabet), self.player.program.machine);
        let is_thorough = stage == Stage::Thorough;
        match self.terminates(&segments, if is_thorough { Stage::Quick } else { Stage::Plain }) {
            Ok(ranked) => return Answer::Holds(ranked),
            Err(_) if stage == Stage::Plain => return Answer::Open(Inconclusive::new(NO_MEASURE)),
            Err(_) => {}
        }
        let (goals, repeats) =
            endless(self.solver, self.player, &segments, &self.inference.known, is_thorough);
        let mut search =
            Bmc::new(self.solver, &machine.context, self.player, self.alphabet, Target::Goals(&goals));
        let (mut found, mut stuck) = (search.run(Bound::Shallow, depth), Vec::new());
        if found.is_err() {
            let ranked = self.terminates(&segments, stage).or_else(|left| {
                for segment in left.iter().take(8) {
                    self.inference.exclude(&[entering(segment).located()], Stage::Quick);
                }
                self.terminates(&segments, stage)
            });
            match ranked {
                Ok(ranked) => return Answer::Holds(ranked),
                Err(left) => stuck = left,
            }
            found = search.run(if is_thorough { Bound::Deeper } else { Bound::Deep }, depth);
        }
        let open = match found {
            // A longer cycle may be entered with fewer inputs.
            Ok(found) => {
                let earlier = self.earlier_loop(&segments, found.run.inputs());
                return Answer::Fails(earlier.unwrap_or_else(|| looping(found, &goals, &repeats)));
            }
            Err(open) => Inconclusive { obstacle: NO_MEASURE.into(), ..open },
        };
        let goal = stuck.first().map(entering);
        let state = goal.as_ref().map_or("", |goal| &machine.state(goal.state).name);
        let obligation = format!("the internal transitions through `{state}` come to an end");
        Answer::Open(self.explained(
            open,
            obligation,
            goal.as_ref(),
            "a `decreases` list, or an `acyclic` assumption",
        ))
    }

    fn terminates(&mut self, segments: &[Segment], stage: Stage) -> Result<Ranked, Vec<Segment>> {
        let machine = self.player.program.machine;
        self.inference.summarise(stage, &Vec::from_iter(segments.iter().map(|own| entering(own).located())));
        let Argument { endings, ranking } = argue(&self.inference, &machine.context, self.player, segments)?;
        let goals = ranking::goals(&ranking, &machine.context, self.player, segments)
            .map_err(|_| segments.to_vec())?;
        let invariant = self.inference.slice(&Vec::from_iter(goals.into_iter().map(|(_, goal)| goal)), false);
        Ok((Witness::Solver { invariant: invariant.by_state(machine), ranking }, endings))
    }

    /// An endless loop after fewer than `inputs` inputs, looked for with all the effort there is.
    fn earlier_loop(&self, segments: &[Segment], inputs: usize) -> Option<(Fault, Found<'a>)> {
        let entries: Vec<Goal> = segments.iter().map(entering).collect();
        let depth = inputs.checked_sub(1)?;
        conditions_for(self.solver, self.player, self.alphabet, &entries, depth, &[])
            .into_iter()
            .flatten()
            .next()?;
        let (goals, repeats) = endless(self.solver, self.player, segments, &self.inference.known, true);
        let context = &self.player.program.machine.context;
        let found = Bmc::new(self.solver, context, self.player, self.alphabet, Target::Goals(&goals))
            .deepen(depth, 5_000_000)?;
        Some(looping(found, &goals, &repeats))
    }
}

/// That a segment can be taken.
fn entering(segment: &Segment) -> Goal {
    Goal { state: segment.source, condition: segment.end.guard.clone(), input: None, sequel: Vec::new() }
}

/// The loop that the goal which was found stands for.
fn looping<'a>(found: Found<'a>, goals: &[Goal], repeats: &[bool]) -> (Fault, Found<'a>) {
    let index = found.goal.unwrap_or(0);
    (
        Fault::Loop { from_act: found.run.acts.len() - goals[index].sequel.len(), repeats: repeats[index] },
        found,
    )
}
