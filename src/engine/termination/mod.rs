//! Whether internal transitions can run for ever.

mod lasso;
pub mod measures;

use self::lasso::endless;
use self::measures::argue;
use super::bmc::{Bmc, Found, Target, conditions_for};
use super::faults::{Examination, Faulty, Grounds, faulty};
use super::invariant::Stage;
use super::race::race;
use crate::answer::{Answer, Fault, Inconclusive};
use crate::kernel::ranking;
use crate::kernel::semantics::goal::Goal;
use crate::kernel::semantics::segments::{Segment, segments};
use crate::kernel::semantics::system::{Located, location_of};

impl<'a> Examination<'a> {
    /// Proves that the internal transitions end, or finds a run on which they do not.
    pub(super) fn loops(&mut self, last: Stage) -> Answer<Grounds, Faulty<'a>> {
        let (segments, machine) = (segments(self.player, self.alphabet), self.player.program.machine);
        let mut stuck = match self.terminates(&segments, Stage::Plain) {
            Ok(grounds) => return Answer::Holds(grounds),
            Err(stuck) => stuck,
        };
        let mut open = Inconclusive::default();
        for effort in [Stage::Quick, Stage::Thorough].into_iter().filter(|effort| *effort <= last) {
            let endless = endless(
                self.solver,
                self.player,
                &segments,
                &self.inference.known,
                effort == Stage::Thorough,
            );
            let (goals, repeats): (Vec<Goal>, Vec<bool>) = endless.into_iter().unzip();
            let mut search =
                Bmc::new(self.solver, &machine.context, self.player, self.alphabet, Target::Goals(&goals));
            let budget = self.budget;
            let prove = |stage: Stage| {
                (stage == effort).then_some(())?;
                let mut argued = self.terminates(&segments, stage);
                if let Err(segments_left) = &argued {
                    for segment in segments_left.iter().take(8) {
                        self.inference.exclude(
                            &[(location_of(segment.source), segment.end.guard.clone())],
                            Stage::Quick,
                        );
                    }
                    argued = self.terminates(&segments, stage);
                }
                argued.map_err(|segments_left| stuck = segments_left).ok()
            };
            match race(budget, &mut search, effort, prove) {
                Answer::Holds(grounds) => return Answer::Holds(grounds),
                Answer::Fails(found) => {
                    let found = looping(found, &goals, &repeats);
                    // A longer cycle may be entered with fewer inputs.
                    let inputs = found.run.inputs();
                    return Answer::Fails(self.earlier_loop(&segments, inputs).unwrap_or(found));
                }
                Answer::Open(doubt) => open = doubt,
            }
        }
        open.obstacle = "no measure was found that falls in the loop, and no run that stays in it".into();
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

    fn terminates(&mut self, segments: &[Segment], stage: Stage) -> Result<Grounds, Vec<Segment>> {
        let guards: Vec<Located> =
            segments.iter().map(|segment| (location_of(segment.source), segment.end.guard.clone())).collect();
        self.inference.summarise(stage, &guards);
        let argument = argue(&self.inference, &self.player.program.machine.context, self.player, segments)?;
        argument
            .endings
            .iter()
            .flat_map(|ending| &ending.acyclic)
            .for_each(|name| self.solver.note_use(name));
        let goals =
            ranking::goals(&argument.ranking, &self.player.program.machine.context, self.player, segments);
        let goals = goals.map(|goals| goals.into_iter().map(|(_, goal)| goal).collect::<Vec<_>>());
        let invariant =
            goals.ok().and_then(|goals| self.inference.proof(&goals)).ok_or_else(|| segments.to_vec())?;
        Ok(Grounds { invariant, ranking: argument.ranking, endings: argument.endings })
    }

    /// An endless loop after fewer than `inputs` inputs, looked for with all the effort there is.
    fn earlier_loop(&self, segments: &[Segment], inputs: usize) -> Option<Faulty<'a>> {
        let entries: Vec<Goal> = segments.iter().map(entering).collect();
        let depth = inputs.checked_sub(1)?;
        conditions_for(self.solver, self.player, self.alphabet, &entries, depth, &[])
            .into_iter()
            .flatten()
            .next()?;
        let (goals, repeats): (Vec<Goal>, Vec<bool>) =
            endless(self.solver, self.player, segments, &self.inference.known, true).into_iter().unzip();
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
fn looping<'a>(found: Found<'a>, goals: &[Goal], repeats: &[bool]) -> Faulty<'a> {
    let index = found.goal.unwrap_or(0);
    faulty(
        Fault::Loop { from_act: found.run.acts.len() - goals[index].sequel.len(), repeats: repeats[index] },
        found,
    )
}
