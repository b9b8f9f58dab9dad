//! One result, with all that explains it.

use anstyle::Style;

use super::Question;
use super::guards::without_moments;
use super::page::{BAD, FAINT, GOOD, Line, Page, STRONG, UNSURE, counted};
use super::run::{counterexample, guards, offers};
use crate::answer::{Answer, Inconclusive, Reason};
use crate::model::{Name, joined, quoted};
use crate::render::definition_head;
use crate::syntax::write_yaml::entry;
use crate::verify::{
    Compatibility, Conflict, Engine, Outcome, Proof, Refutation, Verdict, WrittenAssignment,
};

/// The colour of a verdict.
pub fn style(verdict: &Verdict) -> Style {
    match verdict {
        Verdict::Proved(_) | Verdict::Compatible(_) => GOOD,
        Verdict::Unknown(_) => UNSURE,
        _ => BAD,
    }
}

/// The whole of a result.
pub fn outcome(page: &mut Page, outcome: &Outcome, question: Question) {
    heading(page, outcome, question);
    match &outcome.verdict {
        Verdict::Proved(proved) => proof(page, proved),
        Verdict::Refuted(refuted) | Verdict::Interaction(refuted) => {
            let is_fan = refuted.counterexample.as_ref().is_some_and(|example| example.runs.len() > 1);
            failure(
                page,
                refuted,
                &outcome.unguarded,
                if is_fan { "rules out a choice" } else { "not allowed" },
            );
            remedies(page, refuted);
        }
        Verdict::Compatible(compatible) => compatibility(page, compatible),
        Verdict::Conflict(conflicting) => conflict(page, conflicting, &outcome.unguarded),
        Verdict::Unknown(open) => doubt(page, open),
    }
    requirements(page, outcome);
    remarks(page, outcome);
}

/// Each requirement in a sentence, with its run unless the verdict has shown that.
pub fn requirements(page: &mut Page, outcome: &Outcome) {
    if outcome.verdict.refutation().is_some() && !outcome.requirements.is_empty() {
        page.gap();
    }
    for checked in &outcome.requirements {
        let (style, word) = match &checked.answer {
            Answer::Holds((method, _)) => (GOOD, format!("holds {method}")),
            Answer::Fails(_) => (BAD, "is broken".to_owned()),
            Answer::Open(_) => (UNSURE, "is not decided".to_owned()),
        };
        page.line(
            1,
            Line::styled(STRONG, &*checked.name)
                .plain(" ")
                .and(style, word)
                .plain(format!(": {}", sentence(&checked.sentence))),
        );
        let is_shown =
            |own: &Refutation| outcome.verdict.refutation().is_some_and(|first| first.span == own.span);
        match &checked.answer {
            Answer::Holds((_, Some(example))) => counterexample(page, 2, example, None),
            Answer::Fails(own) if !is_shown(own) => {
                failure(page, own, &outcome.unguarded, "");
                remedies(page, own);
            }
            _ => continue,
        }
        page.gap();
    }
}

/// The verdict, and what it is about.
pub fn title(outcome: &Outcome, question: Question) -> Line {
    let reason = outcome.verdict.refutation().map(|refutation| refutation.reason);
    let separator = match (question, reason) {
        (Question::Refines, Some(Reason::Behaviour)) => " does not refine ",
        (Question::Refines, _) if matches!(outcome.verdict, Verdict::Proved(_)) => " refines ",
        (Question::Refines, _) => " against ",
        _ => " + ",
    };
    Line::styled(style(&outcome.verdict), outcome.verdict.name())
        .plain(reason.map(|reason| format!(" ({})", reason.name())).unwrap_or_default())
        .plain(": ")
        .and(STRONG, joined(&outcome.subjects, separator))
}

/// The title, with its place where the subject is one document.
pub fn heading(page: &mut Page, outcome: &Outcome, question: Question) {
    let line = title(outcome, question);
    page.gap();
    page.line(
        0,
        if question == Question::Check { line.and(FAINT, format!("  {}", outcome.span)) } else { line },
    );
}

/// The notes and the warnings.
pub fn remarks(page: &mut Page, outcome: &Outcome) {
    if outcome.verdict.refutation().is_some() && outcome.notes.len() + outcome.warnings.len() > 0 {
        page.gap();
    }
    for note in &outcome.notes {
        page.line(1, Line::styled(STRONG, "note").plain(format!(": {note}")));
    }
    for warning in &outcome.warnings {
        let place = warning.span.as_ref().map(|span| format!("  {span}")).unwrap_or_default();
        let text = format!(" ({}): {}", warning.kind, warning.message);
        page.line(1, Line::styled(UNSURE, "warning").plain(text).and(FAINT, place));
        if let Some(example) = &warning.counterexample {
            counterexample(page, 2, example, (!example.instead.is_empty()).then_some("not allowed"));
            page.gap();
        }
    }
}

fn proof(page: &mut Page, proof: &Proof) {
    for step in &proof.steps {
        let rule = step.rule.map_or("no rule".to_owned(), |rule| format!("rule {rule} "));
        let line = Line::styled(if step.failed_condition.is_some() { UNSURE } else { Style::new() }, rule);
        page.line(1, line.plain(format!(" {}", step.title)).and(FAINT, format!("  {}", step.span)));
        if !step.assumes.is_empty() {
            page.line(5, format!("by {}", joined(&step.assumes, ", ")));
        }
        if let Some(condition) = &step.failed_condition {
            page.line(5, format!("the rule does not apply: {condition}"));
        }
    }
    for refinement in &proof.refinements {
        let lead = if refinement.relation.is_empty() { "." } else { ". Where both rest:" };
        page.line(1, format!("It refines {} {}{lead}", refinement.parent, refinement.method));
        refinement.relation.iter().for_each(|part| page.line(2, part));
    }
    proof.termination.iter().for_each(|argument| page.line(1, sentence(argument)));
    if proof.refinements.is_empty() {
        page.line(1, "It is well formed.");
    }
    if !proof.invariants.is_empty() {
        page.line(1, format!("Its invariants hold: {}.", joined(&proof.invariants, ", ")));
    }
    basis(page, proof.engine, &proof.assumes);
}

fn basis(page: &mut Page, engine: Engine, assumes: &[Name]) {
    if !assumes.is_empty() {
        page.line(1, format!("The proof assumes {}.", joined(assumes, ", ")));
    }
    if engine == Engine::Finite {
        page.line(1, Line::styled(FAINT, "Decided by the finite engine."));
    }
}

/// `mark` is what to say of the last event of a run, where behaviour is at fault.
fn failure(page: &mut Page, refutation: &Refutation, unguarded: &[Name], mark: &str) {
    let place = refutation.span.as_ref().map(|span| span.to_string());
    let place = place.filter(|place| !refutation.message.contains(&format!("{place} ")));
    let place = place.map(|place| format!("  {place}")).unwrap_or_default();
    let message =
        refutation.counterexample.as_ref().map(guards).unwrap_or_default().respell(&refutation.message);
    page.line(1, Line::from(sentence(&message)).and(FAINT, place));
    if !refutation.assumes.is_empty() {
        page.line(1, format!("The assumptions at fault: {}.", joined(&refutation.assumes, ", ")));
    }
    if let Some(example) = &refutation.counterexample {
        let example = &without_moments(example, unguarded);
        counterexample(page, 1, example, (refutation.reason == Reason::Behaviour).then_some(mark));
    }
}

fn remedies(page: &mut Page, refutation: &Refutation) {
    for remedy in &refutation.remedies {
        page.gap();
        page.line(1, Line::styled(GOOD, "remedy").plain(format!(": {}", sentence(&remedy.summary))));
        page.gap();
        page.lines(2, &remedy.yaml);
    }
}

/// Why features fit together.
pub fn compatibility(page: &mut Page, compatibility: &Compatibility) {
    let open =
        compatibility.new_predicates.iter().map(|open| (quoted(&open.name).into_owned(), open.signature()));
    let define = compatibility.assignment.iter().map(|one| (definition_head(one), one.body.to_string()));
    assigned(page, compatibility, &WrittenAssignment { open: open.collect(), define: define.collect() });
}

/// The same, with an assignment that is written out already.
pub fn assigned(page: &mut Page, compatibility: &Compatibility, assignment: &WrittenAssignment) {
    if assignment.define.is_empty() {
        page.line(1, "One machine can refine each of them.");
    } else {
        page.line(1, "One machine can refine each of them, with this joint guard assignment:");
        for (key, entries) in [("open:", &assignment.open), ("define:", &assignment.define)] {
            if !entries.is_empty() {
                page.line(2, key);
            }
            entries.iter().for_each(|(key, value)| page.line(3, entry(key, value, 6)));
        }
    }
    basis(page, compatibility.engine, &compatibility.assumes);
}

fn conflict(page: &mut Page, conflict: &Conflict, unguarded: &[Name]) {
    failure(page, &conflict.refutation, unguarded, "no reaction suits all of them");
    for (index, clash) in conflict.clashes.iter().enumerate() {
        let when = clash.when.as_ref().or(conflict.when.as_ref().filter(|_| index == 0));
        let when = match when {
            Some(when) if when.as_bool() == Some(true) => String::new(),
            Some(when) => format!(" when {when}"),
            None if index == 0 => " in this run".into(),
            None => " in some runs".into(),
        };
        page.gap();
        page.line(1, format!("They {}clash{when}:", if index == 0 { "" } else { "also " }));
        offers(page, 2, &clash.demands, true);
    }
    if let Some(when) = conflict.when.as_ref().filter(|_| conflict.clashes.is_empty()) {
        page.gap();
        page.line(1, format!("They clash when {when}"));
    }
    remedies(page, &conflict.refutation);
}

/// Why a question is still open, and what would help.
pub fn doubt(page: &mut Page, doubt: &Inconclusive) {
    page.line(1, sentence(&doubt.obstacle));
    if let Some(depth) = doubt.depth {
        page.line(1, format!("No counterexample has {} or fewer.", counted(depth, "input")));
    }
    if let Some(obligation) = &doubt.obligation {
        page.line(1, format!("Still to be proved: {obligation}"));
    }
    if !doubt.configurations.is_empty() {
        page.line(1, "A hint would have to rule out:");
        let row = |(label, configuration): &(String, String)| {
            vec![Line::styled(STRONG, label), configuration.into()]
        };
        page.table(2, doubt.configurations.iter().map(row).collect());
    }
    if let Some(hint) = &doubt.hint {
        page.line(1, Line::styled(STRONG, "hint").plain(format!(": {hint}")));
    }
}

/// The text with a capital and a full stop. A name at its start is between backticks, and stays as it is.
pub fn sentence(text: &str) -> String {
    let mut sentence = text.to_owned();
    if let Some(first) = sentence.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    if text.ends_with(['.', '?', '!', ':']) { sentence } else { sentence + "." }
}
