//! The gaps of a machine, state by state.

use super::page::{BAD, FAINT, GOOD, INPUT, Line, Page, STRONG, UNSURE, counted};
use super::run::{counterexample, guards, transition};
use super::{Question, outcome};
use crate::interp::Event;
use crate::model::{Op, Term, Var, joined, quoted};
use crate::render::gap_input;
use crate::verify::gaps::{Cause, Gap, Gaps};
use crate::verify::{Counterexample, Outcome, TracedRun, Verdict};

/// A choice names this many of its transitions.
const MOST_TRANSITIONS: usize = 6;

/// All gaps, and whether the machine is ready. With `whole_runs`, a run is a table and not one line.
pub fn gaps(gaps: &Gaps, whole_runs: bool, colour: bool) -> String {
    let mut page = Page::new(colour);
    if !matches!(gaps.soundness.verdict, Verdict::Proved(_)) {
        outcome::outcome(
            &mut page,
            &Outcome { notes: Vec::new(), ..gaps.soundness.clone() },
            Question::Check,
        );
    }
    for here in gaps.found.chunk_by(|one, other| one.state == other.state) {
        page.gap();
        let heading = here[0].state.as_ref().map(|state| Line::from("In ").and(STRONG, &**state).plain(":"));
        page.line(0, heading.unwrap_or_else(|| "At the start:".into()));
        // Inputs that the state does not take at all share a line, and the run to the first.
        let is_plain = |gap: &&Gap| {
            !gap.cause.is_choice()
                && gap.input.is_some()
                && gap.when.as_bool() == Some(true)
                && gap.example.is_ok()
        };
        let (plain, others): (Vec<&Gap>, Vec<&Gap>) = here.iter().partition(is_plain);
        for group in others.chunks(1).chain((!plain.is_empty()).then_some(&plain[..])) {
            entry(&mut page, group, whole_runs);
        }
    }
    page.gap();
    if let Some(obstacle) = &gaps.obstacle {
        page.line(0, Line::styled(UNSURE, "unknown").plain(": the search for gaps did not take place"));
        outcome::doubt(&mut page, obstacle);
        page.gap();
    }
    gaps.soundness
        .notes
        .iter()
        .for_each(|note| page.line(0, Line::styled(STRONG, "note").plain(format!(": {note}"))));
    summary(&mut page, gaps);
    page.finish()
}

fn entry(page: &mut Page, group: &[&Gap], whole_runs: bool) {
    let gap = group[0];
    let patterns = bit_patterns(gap);
    let inputs = patterns.clone().unwrap_or_else(|| group.iter().filter_map(|gap| gap_input(gap)).collect());
    let doubt = if gap.example.is_err() { "perhaps " } else { "" };
    let mut line = Line::styled(
        UNSURE,
        format!("{doubt}{}", if gap.cause.is_choice() { "a choice" } else { "unspecified" }),
    );
    if !inputs.is_empty() {
        line = line.plain(" on ").and(INPUT, inputs.join(", "));
    }
    if patterns.is_none() && gap.when.as_bool() != Some(true) {
        line = line.plain(format!(" when {}", gap.when));
    }
    page.line(1, line);
    let lead = match gap.cause {
        Cause::Unspecified if gap.input.is_some() => None,
        Cause::Unspecified => Some("The state is transient, and no internal transition is enabled."),
        Cause::Start => Some("There is more than one initial configuration."),
        Cause::Overlap => Some("Transitions with different results overlap:"),
        Cause::Loose => Some("A transition has more than one result:"),
        Cause::Early => Some("The input may be read before an internal transition is taken:"),
    };
    lead.into_iter().for_each(|lead| page.line(2, lead));
    gap.transitions.iter().take(MOST_TRANSITIONS).for_each(|taken| page.line(3, transition(taken)));
    if gap.transitions.len() > MOST_TRANSITIONS {
        page.line(3, Line::styled(FAINT, format!("and {} more", gap.transitions.len() - MOST_TRANSITIONS)));
    }
    match &gap.example {
        Ok(example) if whole_runs => {
            counterexample(page, 2, example, None);
            page.gap();
        }
        Ok(example) => brief_run(page, example, gap.cause),
        Err(doubt) => {
            let searched =
                doubt.depth.map(|depth| format!(" No run with {} or fewer does.", counted(depth, "input")));
            page.line(
                2,
                format!(
                    "Whether a run gets there is unknown: {}.{}",
                    doubt.obstacle,
                    searched.unwrap_or_default()
                ),
            );
        }
    }
}

/// The inputs of the run, the function values that it needs, and how a choice can go.
fn brief_run(page: &mut Page, example: &Counterexample, cause: Cause) {
    let guards = guards(example);
    let mut row = |label: &str, text: String| {
        if !text.is_empty() {
            page.line(2, Line::styled(FAINT, format!("{label:<7}")).plain(guards.respell(&text)));
        }
    };
    let inputs =
        example.runs.last().into_iter().flat_map(TracedRun::events).filter_map(|event| match event {
            Event::In(input) => Some(input),
            _ => None,
        });
    let inputs = joined(inputs, ", ");
    row("run", if inputs.is_empty() && cause != Cause::Start { "no input".into() } else { inputs });
    row("with", joined(guards.suppositions(&example.world, &example.relevant), ", "));
    if let [one, other] = example.runs.as_slice() {
        row("either", ending(one, other));
        row("or", ending(other, one));
    }
}

/// The last step of a run, with the attributes in which it differs from that of the `other`.
fn ending(run: &TracedRun, other: &TracedRun) -> String {
    let end = |run: &TracedRun| run.steps.last().map_or(run.start.clone(), |step| step.after.clone());
    let (Some(own), Some(others)) = (end(run), end(other)) else { return String::new() };
    let events = run.steps.last().into_iter().flat_map(|step| &step.events);
    let differing = own.attributes.iter().filter(|entry| !others.attributes.contains(entry));
    let values = joined(differing.map(|(name, value)| format!("{} = {value}", quoted(name))), ", ");
    let text = format!(
        "{} -> {}{}{values}",
        joined(events, ", "),
        own.state,
        if values.is_empty() { "" } else { ": " }
    );
    text.trim_start().to_owned()
}

/// The condition as inputs such as `in(01-)`, if the message is one of bits and nothing else matters.
fn bit_patterns(gap: &Gap) -> Option<Vec<String>> {
    let (message, bits) =
        gap.input.as_ref().filter(|(message, bits)| message.shown_as_bits && !bits.is_empty())?;
    let pattern = |cube: &Term| {
        let mut digits = vec!['-'; bits.len()];
        for literal in cube.operands(Op::And).iter().filter(|literal| literal.as_bool() != Some(true)) {
            let (bit, digit) = if literal.is(Op::Not) { (&literal.args()[0], '0') } else { (literal, '1') };
            digits[bits.iter().position(|var: &Var| Some(var) == bit.as_var())?] = digit;
        }
        Some(format!("{}({})", message.name, String::from_iter(digits)))
    };
    gap.when.operands(Op::Or).iter().map(pattern).collect()
}

fn summary(page: &mut Page, gaps: &Gaps) {
    let name = joined(&gaps.soundness.subjects, ", ");
    if gaps.soundness.verdict.refutation().is_some() {
        return page.line(
            0,
            Line::styled(BAD, "not well formed").plain(format!(": mend {name} before looking for gaps")),
        );
    }
    let count = |is_choice| {
        gaps.found.iter().filter(|gap| gap.cause.is_choice() == is_choice && gap.example.is_ok()).count()
    };
    let state = |holds, [quality, lack]: [&str; 2], count: String| match holds {
        Some(true) => quality.to_owned(),
        Some(false) => format!("{lack} ({count})"),
        None => format!("not known to be {quality}"),
    };
    let complete =
        state(gaps.is_complete(), ["complete", "incomplete"], counted(count(false), "unspecified case"));
    let deterministic =
        state(gaps.is_deterministic(), ["deterministic", "nondeterministic"], counted(count(true), "choice"));
    if !gaps.open.is_empty() {
        page.line(0, format!("Open predicates that are still to be defined: {}.", joined(&gaps.open, ", ")));
    }
    let verdict = match gaps.is_ready() {
        Some(true) => Line::styled(GOOD, "ready to implement"),
        Some(false) => Line::styled(UNSURE, "not ready"),
        None => Line::styled(UNSURE, "unknown"),
    };
    page.line(0, verdict.plain(format!(": {name} is {complete} and {deterministic}")));
}
