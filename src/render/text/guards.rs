//! Runs of a diagram in its own words: `badge [valid]`, and not `badge(Moment0)`.

use rustc_hash::FxHashMap;

use crate::interp::{Event, Value, World};
use crate::model::Name;
use crate::syntax::document::MOMENT;
use crate::verify::Counterexample;

/// The guards that were read at each moment. The default leaves all text as it is.
#[derive(Default)]
pub struct Guards(Option<FxHashMap<String, Vec<String>>>);

/// Whether the value is an element of `Moment`.
pub fn is_moment(value: &Value) -> bool {
    matches!(value, Value::Element(ty, _) if &**ty == MOMENT)
}

/// A guard or its negation, as a label has it.
pub fn literal(guard: &str, holds: bool) -> String {
    match (holds, guard.contains([' ', '=', '<', '>'])) {
        (true, _) => guard.to_owned(),
        (false, false) => format!("!{guard}"),
        (false, true) => format!("!({guard})"),
    }
}

/// The example with no moments on these inputs. Runs reuse moments, so they would show the guards of others.
pub fn without_moments(example: &Counterexample, unguarded: &[Name]) -> Counterexample {
    let mut example = example.clone();
    for event in example.runs.iter_mut().flat_map(|run| &mut run.steps).flat_map(|step| &mut step.events) {
        if let Event::In(input) = event
            && unguarded.contains(&input.name)
        {
            input.arguments.clear();
        }
    }
    example
}

impl Guards {
    /// The guards among these entries of the functions. If another function takes a moment, the spec is
    /// no diagram, and its moments are shown.
    pub fn among<'a>(world: &World, entries: impl IntoIterator<Item = (&'a Name, &'a Vec<Value>)>) -> Guards {
        let mut read = FxHashMap::<_, Vec<_>>::default();
        for (name, arguments) in entries.into_iter().filter(|(_, arguments)| arguments.iter().any(is_moment))
        {
            match (arguments.as_slice(), world.entry(name, arguments)) {
                ([moment], Some(Some(Value::Bool(holds)))) => {
                    read.entry(moment.to_string()).or_default().push(literal(name, *holds))
                }
                (_, None) => {}
                _ => return Guards(None),
            }
        }
        Guards(Some(read))
    }

    /// All the guards that have a value in this world.
    pub fn of(world: &World) -> Guards {
        Guards::among(
            world,
            world.functions.iter().flat_map(|(name, table)| table.keys().map(move |row| (name, row))),
        )
    }

    /// The text with guards in place of each `(Moment0)`.
    pub fn respell(&self, text: &str) -> String {
        let opening = format!("({MOMENT}");
        let mut pieces = text.split(&opening);
        let mut spelled = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let is_number = |digits: &str| digits.parse::<u32>().is_ok();
            match piece.split_once(')').filter(|(digits, _)| self.0.is_some() && is_number(digits)) {
                Some((digits, rest)) => spelled.extend([&self.at(&format!("{MOMENT}{digits}")), rest]),
                None => spelled.extend([&opening, piece]),
            }
        }
        spelled
    }

    /// How to state the `relevant` values of the functions, less the guards.
    pub fn suppositions(&self, world: &World, relevant: &[(Name, Vec<Value>)]) -> Vec<String> {
        let state = |(name, arguments): &(Name, Vec<Value>)| {
            self.supposition(name, arguments, world.entry(name, arguments)?.as_ref())
        };
        relevant.iter().filter_map(state).collect()
    }

    /// How to state one value of a function. `None` for a guard, which is shown with its input.
    fn supposition(&self, name: &str, arguments: &[Value], value: Option<&Value>) -> Option<String> {
        match (&self.0, arguments, value) {
            (Some(_), [moment], _) if is_moment(moment) => None,
            (Some(_), [], Some(moment)) if is_moment(moment) => Some(self.at(&moment.to_string()))
                .filter(|guards| !guards.is_empty())
                .map(|guards| format!("{name}{guards}")),
            _ => Some(super::run::function_value(name, arguments, value)),
        }
    }

    fn at(&self, moment: &str) -> String {
        let guards = self.0.as_ref().and_then(|read| read.get(moment));
        guards.map_or_else(String::new, |guards| format!(" [{}]", guards.join(" && ")))
    }
}
