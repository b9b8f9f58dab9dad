//! Whether a cycle is one that a fair environment can keep up for ever.

use super::replay::need;
use super::{Act, Event, Interpreter, ReplayError, Run, Signal, Stop, Value, product};
use crate::model::{Flag, Name, Pattern};

/// Past this many items of one entry of `fair`, they are not listed.
const MOST_ITEMS: usize = 4096;

/// One item of fairness: an input with a value for some of its arguments.
#[derive(Clone, Debug)]
pub struct Item {
    pub message: Name,
    pub arguments: Vec<Option<Value>>,
}

impl Item {
    /// Whether reading this input serves it.
    pub fn admits(&self, input: &Signal) -> bool {
        let agrees = |(own, seen): (&Option<Value>, &Value)| own.as_ref().is_none_or(|own| own == seen);
        input.name == self.message && self.arguments.iter().zip(&input.arguments).all(agrees)
    }
}

impl Interpreter<'_> {
    /// The items of the machine's `fair`. A name that has too many values gives a few, with `false` beside them.
    pub fn fair_items(&self) -> Result<Vec<(Item, bool)>, Stop> {
        let mut items = Vec::new();
        for entry in &self.machine.demands.fair {
            let (mut columns, mut is_whole) = (Vec::new(), true);
            for pattern in &entry.arguments {
                columns.push(match pattern {
                    Pattern::Any => vec![None],
                    Pattern::Literal(value) => vec![Some(self.evaluator.evaluate(value, &[])?)],
                    Pattern::Bind(var) => {
                        let all = self.world().values(&var.ty);
                        is_whole &= all.is_some();
                        all.unwrap_or_else(|| self.world().samples(&var.ty)).into_iter().map(Some).collect()
                    }
                });
            }
            let rows = product(&columns, MOST_ITEMS);
            is_whole &= rows.len() < MOST_ITEMS;
            items.extend(
                rows.into_iter()
                    .map(|arguments| (Item { message: entry.message.name.clone(), arguments }, is_whole)),
            );
        }
        Ok(items)
    }

    /// Checks that the acts from `from_act` on can be repeated for ever, while time passes, the environment is fair,
    /// and the machine's monitor waits.
    pub fn confirm_stalling(&self, run: &Run, from_act: usize) -> Result<(), ReplayError> {
        self.replay(run)?;
        let (start, cycle) =
            (run.configuration_after(from_act), run.acts.get(from_act..).unwrap_or_default());
        need(
            self.normalised(start.clone()) == self.normalised(run.end().clone()),
            "the cycle does not close",
        )?;
        let events = Vec::from_iter(cycle.iter().flat_map(Act::events));
        need(events.iter().any(|event| event.ticks().is_some()), "no time passes in the cycle")?;
        let is_read =
            |item: &Item| events.iter().any(|event| matches!(event, Event::In(input) if item.admits(input)));
        let items = self.fair_items()?;
        for act in cycle {
            let Act::Fire(firing) = act else {
                need(*act == Act::Rest, "the cycle is unspecified")?;
                continue;
            };
            need(
                self.evaluate(&Flag::Waiting.var().term(), &firing.next)?.is_true(),
                "the requirement is met",
            )?;
            let rests = self.mode(&firing.next)? == super::Mode::Rests;
            for (item, is_whole) in
                items.iter().filter(|(item, is_whole)| rests && !(*is_whole && is_read(item)))
            {
                // Of items that are not all listed, none may be enabled.
                let given = if *is_whole { &item.arguments[..] } else { &[] };
                for &index in self.leaving(firing.next.state) {
                    let is_enabled = self.machine.transitions[index].reads(&item.message)
                        && !self.readings(&firing.next, index, given, true)?.is_empty();
                    need(!is_enabled, "the cycle is not known to be fair")?;
                }
            }
        }
        Ok(())
    }
}
