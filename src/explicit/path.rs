//! From a path in a graph to a run that the interpreter can replay.

use super::alphabet::{Alphabet, Label};
use super::graph::{Graph, INTERNAL, Id, Move};
use crate::interp::{Act, Configuration, Firing, Mode, Run, Signal, Stop};

/// One move, with the parts of its labels that matter.
#[derive(Clone, Debug)]
pub(super) struct Step {
    pub taken: Move,
    /// The very input, if it matters beyond `cells`.
    pub input: Option<Signal>,
    /// A part of its input, if it has one, and then of its first outputs.
    pub cells: Vec<Label>,
}

impl Step {
    /// A move on any of its messages.
    pub fn of(taken: Move) -> Step {
        Step { taken, input: None, cells: Vec::new() }
    }
}

fn lost() -> Stop {
    Stop::Limit("a step that was listed cannot be found again".into())
}

impl Graph<'_> {
    /// The run along a path, with real values in dead attributes and a rest wherever one can be seen.
    pub fn run(&mut self, start: Id, steps: &[Step], alphabet: &mut Alphabet) -> Result<Run, Stop> {
        for configuration in self.source.starts()? {
            if self.store.id(configuration.clone())? == start {
                let mut run = Run { start: configuration, acts: Vec::new() };
                steps.iter().try_for_each(|step| self.extend(&mut run, step, alphabet))?;
                return Ok(run);
            }
        }
        Err(lost())
    }

    /// Adds a rest to a run that has just come to one.
    pub fn rest(&mut self, run: &mut Run, alphabet: &mut Alphabet) -> Result<(), Stop> {
        let at = self.store.id(run.end().clone())?;
        if self.node(at, alphabet)?.mode == Mode::Rests && run.acts.last() != Some(&Act::Rest) {
            run.acts.push(Act::Rest);
        }
        Ok(())
    }

    pub fn extend(&mut self, run: &mut Run, step: &Step, alphabet: &mut Alphabet) -> Result<(), Stop> {
        self.rest(run, alphabet)?;
        let firing = self.firing(run.end(), step, alphabet)?;
        run.acts.push(Act::Fire(firing));
        Ok(())
    }

    fn firing(&mut self, at: &Configuration, step: &Step, alphabet: &mut Alphabet) -> Result<Firing, Stop> {
        let Step { taken, input, cells } = step;
        let mut labels = taken.labels(alphabet);
        labels.iter_mut().zip(cells).for_each(|(label, cell)| *label = *cell);
        let mut outputs =
            labels.into_iter().map(|label| alphabet.example(label)).collect::<Result<Vec<_>, _>>()?;
        let example = (taken.input != INTERNAL).then(|| outputs.remove(0));
        let input = input.clone().or(example);
        let given: Vec<_> =
            input.iter().flat_map(|input| input.arguments.iter().cloned().map(Some)).collect();
        let transition = taken.transition as usize;
        let readings = self.source.readings(at, transition, &given)?;
        for outcome in readings.into_iter().filter_map(|reading| reading.outcomes).flatten() {
            if alphabet.word(&outcome.outputs) == taken.word
                && self.store.id(outcome.next.clone())? == taken.next
            {
                return Ok(Firing {
                    transition,
                    input,
                    choices: outcome.choices,
                    outputs,
                    next: outcome.next,
                });
            }
        }
        Err(lost())
    }
}
