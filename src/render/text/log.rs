//! Whether a machine allows the runs of a trace.

use super::doubt;
use super::guards::Guards;
use super::page::{BAD, FAINT, GOOD, Line, Page, UNSURE, counted};
use super::run::{RunTable, offers, pointer, suppose};
use crate::interp::Event;
use crate::trace::{Logged, Trace};
use crate::verify::{Course, Judgement, Offer, TracedRun};

/// Of a longer run, only the end is shown.
const MOST_ROWS: usize = 200;
const ROWS_OF_LONG_RUN: usize = 20;

/// What the machine of this name says to each run of the trace.
pub fn judgements(machine: &str, trace: &Trace, judgements: &[Judgement], colour: bool) -> String {
    let mut page = Page::new(colour);
    for (index, (logged, judgement)) in trace.runs.iter().zip(judgements).enumerate() {
        let title = if trace.runs.len() > 1 { format!("run {}", index + 1) } else { "the run".to_owned() };
        page.gap();
        Account { machine, trace, logged, title, page: &mut page }.give(judgement);
    }
    page.finish()
}

struct Account<'a> {
    machine: &'a str,
    trace: &'a Trace,
    logged: &'a [Logged],
    title: String,
    page: &'a mut Page,
}

impl Account<'_> {
    fn give(&mut self, judgement: &Judgement) {
        let name = self.machine;
        match judgement {
            Judgement::Allowed(course) => {
                let text =
                    format!(": {name} can make {}, of {}", self.title, counted(self.logged.len(), "event"));
                self.page.line(0, Line::styled(GOOD, "allowed").plain(text));
                let rows = self.rows(course);
                self.page.table(1, rows);
                self.mention_chaos(&course.run);
            }
            Judgement::Refused { at, before, instead } => self.refusal(*at, before.as_ref(), instead),
            Judgement::NoSuchWorld => {
                let text = format!(": the values of the functions break the assumptions of {name}");
                self.page.line(0, Line::styled(BAD, "not allowed").plain(text));
            }
            Judgement::Unknown(open) => {
                let text = format!(": whether {name} allows {}", self.title);
                self.page.line(0, Line::styled(UNSURE, "unknown").plain(text));
                doubt(self.page, open);
            }
        }
    }

    fn refusal(&mut self, at: usize, before: Option<&Course>, instead: &[Offer]) {
        let heading = Line::styled(BAD, "not allowed");
        let Some(refused) = self.logged.get(at) else {
            return self.page.line(0, heading.plain(format!(": {} cannot start", self.machine)));
        };
        let text = format!(": {}, {}", refused.text, self.place(at));
        self.page.line(0, heading.plain(text));
        if let Some(course) = before {
            let mut rows = self.rows(course);
            rows.push(vec![Line::from("  "), Line::styled(BAD, &refused.text)]);
            rows.push(pointer(&refused.text, "not allowed"));
            self.page.table(1, rows);
        }
        if !instead.is_empty() {
            self.page.gap();
            self.page.line(1, format!("There {} allows:", self.machine));
        }
        let named = |offer: &Offer| Offer { what: self.trace.elements.named(&offer.what), ..offer.clone() };
        offers(self.page, 2, &instead.iter().map(named).collect::<Vec<_>>(), false);
    }

    fn place(&self, at: usize) -> String {
        match self.logged.get(at).and_then(|logged| logged.span.as_ref()) {
            Some(span) => format!("in line {} ({span})", span.line()),
            None => format!("event {} of {}", at + 1, self.title),
        }
    }

    /// Adds the function values that the run reads, and gives the rows of the run.
    fn rows(&mut self, Course { world, relevant, run, .. }: &Course) -> Vec<Vec<Line>> {
        let guards = Guards::among(world, relevant.iter().map(|(name, arguments)| (name, arguments)));
        let values = guards.suppositions(world, relevant).into_iter().take(MOST_ROWS);
        suppose(self.page, 1, values.map(|value| self.trace.elements.named(&value)).collect());
        self.page.gap();
        let hidden = if run.steps.len() > MOST_ROWS { run.steps.len() - ROWS_OF_LONG_RUN } else { 0 };
        let mut table = RunTable::default();
        let mut rows = Vec::from_iter(run.start.as_ref().map(|start| table.start(start)));
        run.steps[..hidden].iter().for_each(|step| table.skip(step));
        if hidden > 0 {
            rows.push(vec![Line::from("  "), Line::styled(FAINT, format!("({hidden} steps)"))]);
        }
        rows.extend(run.steps[hidden..].iter().flat_map(|step| table.step(step)));
        rows.iter_mut()
            .flatten()
            .for_each(|cell| cell.respell(|text| self.trace.elements.named(&guards.respell(text))));
        rows
    }

    /// A log may be allowed only because the machine says nothing about it.
    fn mention_chaos(&mut self, run: &TracedRun) {
        if !run.events().any(|event| *event == Event::Unspecified) {
            return;
        }
        let mut inputs = self.logged.iter().enumerate().filter(|(_, logged)| logged.event.is_input());
        let last = Event::inputs(run.events()).checked_sub(1).and_then(|number| inputs.nth(number));
        let when = last.map_or("from the start".to_owned(), |(at, logged)| {
            format!("after {}, {}", logged.text, self.place(at))
        });
        self.page.gap();
        let text = format!(": {} is unspecified {when}. From there on it allows anything.", self.machine);
        self.page.line(1, Line::styled(UNSURE, "note").plain(text));
    }
}
