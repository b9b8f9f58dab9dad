//! Runs and counterexamples as tables: what is seen, where it leads, and which transition did it.

use anstyle::Style;

use super::guards::{Guards, is_moment};
use super::page::{BAD, FAINT, INPUT, Line, Page, STRONG, UNSURE, counted};
use crate::interp::{Event, Value};
use crate::model::{Name, joined, quoted};
use crate::render::application;
use crate::verify::{Counterexample, Offer, Snapshot, TracedRun, TracedStep, TransitionRef};

/// Lays out the steps of a run, and remembers what it has shown so that it names only what changes.
#[derive(Clone, Default)]
pub struct RunTable {
    inputs: usize,
    last: Option<Snapshot>,
}

impl RunTable {
    /// The row for the start of a run.
    pub fn start(&mut self, start: &Snapshot) -> Vec<Line> {
        vec![Line::from("  "), Line::styled(FAINT, "start"), self.arrival(start), Line::default()]
    }

    /// The rows for one step: one for each event, and at least one.
    pub fn step(&mut self, step: &TracedStep) -> Vec<Vec<Line>> {
        let mut rows: Vec<_> = step.events.iter().map(|event| self.event(event)).collect();
        if rows.is_empty() && step.transition.is_none() {
            return rows;
        } else if rows.is_empty() {
            rows.push(vec![Line::from("  "), Line::styled(FAINT, "(silent)")]);
        }
        rows[0].push(step.after.as_ref().map(|after| self.arrival(after)).unwrap_or_default());
        rows[0].push(step.transition.as_ref().map(transition).unwrap_or_default());
        rows
    }

    /// Counts the inputs of a step that is not shown. The next one then shows all attributes.
    pub fn skip(&mut self, step: &TracedStep) {
        self.inputs += Event::inputs(&step.events);
        self.last = None;
    }

    fn event(&mut self, event: &Event) -> Vec<Line> {
        let (number, style) = match event {
            _ if event.ticks().is_some() => (String::new(), INPUT),
            Event::In(_) => {
                self.inputs += 1;
                (self.inputs.to_string(), INPUT)
            }
            Event::Out(_) => (String::new(), STRONG),
            Event::Rest => (String::new(), Style::new()),
            Event::Unspecified => (String::new(), UNSURE),
        };
        vec![Line::styled(FAINT, format!("{number:>2}")), Line::styled(style, event.to_string())]
    }

    fn arrival(&mut self, after: &Snapshot) -> Line {
        let is_new = |entry: &&_| self.last.as_ref().is_none_or(|last| !last.attributes.contains(entry));
        // A diagram keeps the moment of the last input for its choice states, and that input shows it.
        let is_shown = |(name, value): &&(Name, Value)| !(name.starts_with("moment") && is_moment(value));
        let changes = after.attributes.iter().filter(is_shown).filter(is_new);
        let changes = joined(changes.map(|(name, value)| format!("{} = {value}", quoted(name))), ", ");
        self.last = Some(after.clone());
        let line = Line::styled(FAINT, "-> ").plain(&*after.state);
        if changes.is_empty() { line } else { line.plain(format!(": {changes}")) }
    }
}

/// A transition's name and place.
pub fn transition(transition: &TransitionRef) -> Line {
    match &transition.name {
        Some(name) => Line::from(&**name).and(FAINT, format!(" {}", transition.span)),
        None => Line::styled(FAINT, transition.span.to_string()),
    }
}

/// The row that points at the event above it.
pub fn pointer(event: &str, remark: &str) -> Vec<Line> {
    let carets = "^".repeat(event.chars().count().min(40));
    vec![Line::from("  "), Line::styled(BAD, format!("{carets} {remark}"))]
}

/// Such as `Busy(DN0) = true`.
pub fn function_value(name: &str, arguments: &[Value], value: Option<&Value>) -> String {
    let application = application(&quoted(name), arguments);
    value.map_or_else(|| format!("{application} is undefined"), |value| format!("{application} = {value}"))
}

/// What machines allow, a line each.
pub fn offers(page: &mut Page, indent: usize, offers: &[Offer], names_machines: bool) {
    let row = |offer: &Offer| {
        let machine = if names_machines { Line::styled(STRONG, &*offer.machine) } else { Line::default() };
        vec![machine, Line::from(&offer.what), offer.transition.as_ref().map(transition).unwrap_or_default()]
    };
    page.table(indent, offers.iter().map(row).collect());
}

/// The guards that the runs read. Where an output tells moments apart, they are shown as they are.
pub fn guards(example: &Counterexample) -> Guards {
    let writes_moment =
        |event: &Event| matches!(event, Event::Out(output) if output.arguments.iter().any(is_moment));
    if example.runs.iter().flat_map(TracedRun::events).any(writes_moment) {
        return Guards::default();
    }
    Guards::among(&example.world, example.relevant.iter().map(|(name, arguments)| (name, arguments)))
}

/// Lists the values of functions under a heading, if there are any.
pub fn suppose(page: &mut Page, indent: usize, values: Vec<String>) {
    if !values.is_empty() {
        page.gap();
        page.line(indent, "Suppose that:");
    }
    values.into_iter().for_each(|value| page.line(indent + 1, value));
}

/// The function values that matter, and the runs. `mark` is what to say of the last event of each run.
pub fn counterexample(page: &mut Page, indent: usize, example: &Counterexample, mark: Option<&str>) {
    let guards = &guards(example);
    suppose(page, indent, guards.suppositions(&example.world, &example.relevant));
    let inputs = counted(example.inputs(), "input");
    match example.runs.as_slice() {
        [] => {}
        [run] if run.start.is_none() && run.steps.is_empty() => {}
        [run] => {
            page.gap();
            page.line(indent, format!("A run with {inputs}:"));
            page.table(indent, rows(&mut RunTable::default(), run, None, mark, guards));
        }
        runs => {
            page.gap();
            page.line(indent, format!("{} runs, the longest with {inputs}.", runs.len()));
            branches(page, indent, runs, mark, guards);
        }
    }
    if let [first, others @ ..] = example.instead.as_slice() {
        let is_one = others.iter().all(|offer| offer.machine == first.machine);
        page.gap();
        page.line(
            indent,
            if is_one { format!("There {} allows:", first.machine) } else { "Allowed there:".into() },
        );
        offers(page, indent + 1, &example.instead, !is_one);
    }
}

/// Several runs, with their common start shown once.
fn branches(page: &mut Page, indent: usize, runs: &[TracedRun], mark: Option<&str>, guards: &Guards) {
    let first = &runs[0];
    let same = |(a, b): &(&TracedStep, &TracedStep)| a.events == b.events && a.after == b.after;
    // Each run keeps its last step, which is the one that is marked.
    let shared = |run: &TracedRun| {
        let common = first.steps.iter().zip(&run.steps).take_while(same).count();
        (run.start == first.start).then_some(common.min(run.steps.len().saturating_sub(1)))
    };
    let shared = runs.iter().map(shared).min().flatten().filter(|&steps| steps > 0);
    let mut table = RunTable::default();
    if let Some(steps) = shared {
        let common = TracedRun { steps: first.steps[..steps].to_vec(), ..first.clone() };
        page.line(indent, "All start with:");
        page.table(indent, rows(&mut table, &common, None, None, guards));
    }
    for (index, run) in runs.iter().enumerate() {
        page.line(
            indent,
            format!("Run {}{}:", index + 1, if shared.is_some() { " goes on with" } else { "" }),
        );
        page.table(indent, rows(&mut table.clone(), run, shared, mark, guards));
    }
}

/// The rows of a run from its start, or after the steps that were `shown`.
fn rows(
    table: &mut RunTable,
    run: &TracedRun,
    shown: Option<usize>,
    mark: Option<&str>,
    guards: &Guards,
) -> Vec<Vec<Line>> {
    let mut rows = Vec::new();
    rows.extend(run.start.as_ref().filter(|_| shown.is_none()).map(|start| table.start(start)));
    let last_seen = run.steps.iter().rposition(|step| !step.events.is_empty());
    let mut folded = 0..0;
    for (index, step) in run.steps.iter().enumerate().skip(shown.unwrap_or(0)) {
        if index >= folded.end
            && let Some((period, rounds)) = repeats(
                &run.steps[index..run.loops_from.filter(|&from| from > index).unwrap_or(run.steps.len() - 1)],
            )
        {
            folded = index + period..index + period * (rounds - 1);
            rows.push(vec![
                Line::from("  "),
                Line::styled(FAINT, format!("the next {} come {rounds} times:", counted(period, "step"))),
            ]);
        }
        if folded.contains(&index) {
            rows.extend(
                (index == folded.start)
                    .then(|| vec![Line::from("  "), Line::styled(FAINT, "... and the last time:")]),
            );
            table.skip(step);
            continue;
        }
        if run.loops_from == Some(index) {
            rows.push(vec![Line::from("  "), Line::styled(BAD, "from here on it can go round for ever:")]);
        }
        rows.extend(table.step(step));
        if let (Some(mark), Some(event)) = (mark, step.events.last().filter(|_| last_seen == Some(index))) {
            rows.push(pointer(&guards.respell(&event.to_string()), mark));
        }
    }
    rows.iter_mut().flatten().for_each(|cell| cell.respell(|text| guards.respell(text)));
    rows
}

/// The length and the number of the rounds with which the steps start, if they are many and time passes in them.
fn repeats(steps: &[TracedStep]) -> Option<(usize, usize)> {
    const LONGEST_ROUND: usize = 12;
    const FEWEST_ROUNDS: usize = 4;
    let place = |step: &TracedStep| step.transition.as_ref().map(|own| own.span.clone());
    (1..=LONGEST_ROUND).find_map(|period| {
        let round = steps
            .get(..period)
            .filter(|round| round.iter().flat_map(|own| &own.events).any(|own| own.ticks().is_some()))?;
        let is_alike = |other: &&[TracedStep]| {
            other.iter().zip(round).all(|(a, b)| a.events == b.events && place(a) == place(b))
        };
        Some((period, steps.chunks_exact(period).take_while(is_alike).count()))
            .filter(|&(_, rounds)| rounds >= FEWEST_ROUNDS)
    })
}
