//! Runs on a diagram: which arrow each step takes, and the numbers that say so.

use super::{Change, Diagram};
use crate::interp::Event;
use crate::model::joined;
use crate::verify::{Retraced, TracedRun, TracedStep, TransitionRef};

/// The caption lists no more steps than this.
const MOST_LISTED: usize = 40;

impl Diagram {
    /// The numbers by which the SVG knows the arrows of a transition.
    pub fn arrows_of(&self, wanted: &TransitionRef) -> impl Iterator<Item = usize> {
        let arrows = self.arrows.iter().enumerate().filter(|(_, arrow)| arrow.change != Change::Removed);
        arrows.filter_map(move |(index, arrow)| {
            (arrow.transition.as_ref()?.span == wanted.span).then_some(index)
        })
    }

    /// Whether the arrow with this number leaves the state with this name.
    pub fn leaves(&self, arrow: usize, state: &str) -> bool {
        self.arrows[arrow].from.is_some_and(|from| &*self.nodes[from].name == state)
    }

    /// The arrow that a step takes from the state `from`.
    pub fn arrow_taken(&self, from: &str, step: &TracedStep) -> Option<usize> {
        let input = match step.events.first() {
            Some(Event::In(input)) => Some(&input.name),
            _ => None,
        };
        self.arrows_of(step.transition.as_ref()?).find(|&index| {
            let arrow = &self.arrows[index];
            let read = arrow.transition.as_ref().and_then(|transition| transition.input.as_ref());
            self.leaves(index, from)
                && step.after.as_ref().is_none_or(|after| after.state == self.nodes[arrow.to].name)
                && read.is_none_or(|read| Some(&read.message.name) == input)
        })
    }

    /// Numbers the transitions of the runs, and lists them in the caption. `2.1` is the first of run 2.
    /// `respell` puts a line of the caption in the words of the trace.
    pub fn number(&mut self, runs: &[Retraced], respell: &dyn Fn(&str) -> String) {
        let mut lines = Vec::new();
        for (index, retraced) in runs.iter().enumerate() {
            let prefix = if runs.len() > 1 { format!("{}.", index + 1) } else { String::new() };
            lines.extend(self.number_one(&retraced.run, &prefix));
            lines.extend(retraced.refusal.iter().map(|refusal| format!("Not allowed: {}", refusal.event)));
        }
        if lines.len() > MOST_LISTED {
            lines.splice(MOST_LISTED - 2..lines.len() - 1, ["...".to_owned()]);
        }
        self.caption.extend(lines.iter().map(|line| respell(line)));
    }

    fn number_one(&mut self, run: &TracedRun, prefix: &str) -> Vec<String> {
        let Some(mut state) = run.start.as_ref().map(|start| &start.state) else { return Vec::new() };
        let (mut lines, mut count) = (Vec::new(), 0);
        for step in run.steps.iter().filter(|step| step.events != [Event::Rest]) {
            let events =
                if step.events.is_empty() { "silent".to_owned() } else { joined(&step.events, ", ") };
            match self.arrow_taken(state, step) {
                Some(arrow) => {
                    count += 1;
                    self.arrows[arrow].label.numbers.push(format!("{prefix}{count}"));
                    lines.push(format!("({prefix}{count}) {events}"));
                }
                None => lines.push(format!("In {state}: {events}")),
            }
            state = step.after.as_ref().map_or(state, |after| &after.state);
        }
        lines
    }
}
