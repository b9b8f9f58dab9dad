//! One result, with all that explains it.

use maud::{Markup, html};

use super::{Report, badge, figure};
use crate::model::{Change, Name, Spec, Step, joined};
use crate::render::diagram::printable;
use crate::render::text::page::Page;
use crate::render::text::{self, run};
use crate::syntax::Span;
use crate::verify::{Conflict, Finding, Offer, Proof, Refutation, StepProof, Verdict};

/// The six rules, from 1.
const RULES: [&str; 6] = [
    "add states",
    "remove states",
    "split a state",
    "add transitions",
    "narrow transitions",
    "narrow the start",
];

impl Report<'_> {
    /// The part of the page about one spec.
    pub(super) fn check(&self, index: usize, found: &Finding) -> Markup {
        let (spec, verdict) = (&self.survey.specs[index], &found.outcome.verdict);
        html! {
            details.result id={ "spec-" (index) } open[self.survey.specs.len() == 1 || verdict.refutation().is_some()] {
                summary { (badge(verdict)) " " strong { (self.name(index)) } " " (place(&spec.machine.span)) }
                @if let Some(about) = &spec.machine.about { p { (prose(about)) } }
                @if !spec.refines.is_empty() || !spec.revises.is_empty() {
                    p { (self.parents("Refines", &spec.refines)) (self.parents("Revises", &spec.revises)) }
                }
                (steps(spec, verdict))
                (self.explanation(found))
                (assumptions(spec, verdict))
                div.picture id={ "diagram-" (index) } { (figure(&self.diagrams[index])) }
            }
        }
    }

    /// The part of the page about some features together.
    pub(super) fn comparison(&self, index: usize, found: &Finding, is_open: bool) -> Markup {
        let outcome = &found.outcome;
        html! {
            details.result id={ "set-" (index) } open[is_open] {
                summary { (badge(&outcome.verdict)) " " strong { (printable(&outcome.subjects.join(" + "))) } }
                (self.explanation(found))
            }
        }
    }

    fn explanation(&self, found: &Finding) -> Markup {
        let verdict = &found.outcome.verdict;
        html! {
            @match verdict {
                Verdict::Proved(proof) => (proved(proof)),
                Verdict::Refuted(refutation) | Verdict::Interaction(refutation) => (failure(refutation)),
                Verdict::Conflict(conflict) => { (failure(&conflict.refutation)) (clashes(conflict)) }
                Verdict::Compatible(fit) => (as_text(|page| match &found.assignment {
                    Some(assignment) => text::assigned(page, fit, assignment),
                    None => text::compatibility(page, fit),
                })),
                Verdict::Unknown(doubt) => (as_text(|page| text::doubt(page, doubt))),
            }
            @if let Some(refutation) = verdict.refutation() {
                @if let Some((example, replay)) = refutation.counterexample.as_ref().zip(found.replay.as_ref()) {
                    (self.player(example, replay, Some(verdict)))
                }
                (remedies(refutation))
            }
            @if !found.outcome.requirements.is_empty() {
                (as_text(|page| text::requirements(page, &found.outcome)))
            }
            @for note in &found.outcome.notes { p { strong { "Note: " } (prose(note)) } }
            @for (warning, replay) in found.outcome.warnings.iter().zip(&found.warnings) {
                p {
                    span.badge.unknown { "warning (" (warning.kind) ")" } " " (prose(&warning.message))
                    @if let Some(span) = &warning.span { " " (place(span)) }
                }
                @if let Some((example, replay)) = warning.counterexample.as_ref().zip(replay.as_ref()) {
                    (self.player(example, replay, None))
                }
            }
        }
    }
}

/// Each step of a feature. Only a proof says that its rule applies.
fn steps(spec: &Spec, verdict: &Verdict) -> Markup {
    let rows: Vec<Markup> = match verdict {
        Verdict::Proved(proof) => proof.steps.iter().map(proved_step).collect(),
        _ => spec.feature.iter().flat_map(|feature| &feature.steps).map(unproved_step).collect(),
    };
    html! {
        @if !rows.is_empty() {
            div.scroll { table.steps {
                thead { tr { th { "Step" } th { "Rule" } th { "Assumptions" } } }
                tbody { @for row in rows { (row) } }
            } }
        }
    }
}

fn unproved_step(step: &Step) -> Markup {
    let rule: usize = match step.change {
        Change::AddStates { .. } => 1,
        Change::RemoveStates { .. } => 2,
        Change::SplitState { .. } => 3,
        Change::AddTransitions { .. } => 4,
        Change::Narrow { .. } => 5,
        Change::RemoveInitial => 6,
    };
    html! {
        tr {
            td { (step.keyword) " " (names(&step.subjects)) " " (place(&step.span)) }
            td { (rule) ": " (RULES[rule - 1]) }
            td.faint { "no proof" }
        }
    }
}

fn proved_step(step: &StepProof) -> Markup {
    let rule = step.rule.and_then(|rule| Some((rule, RULES.get(usize::from(rule).checked_sub(1)?)?)));
    html! {
        tr {
            td { (printable(&step.title)) " " (place(&step.span)) }
            td {
                @if let Some((number, name)) = rule { (number) ": " (name) } @else { "no rule" }
                @if let Some(condition) = &step.failed_condition {
                    br; "The rule does not apply: " (prose(condition))
                }
            }
            td { @if step.assumes.is_empty() { span.faint { "none" } } @else { (names(&step.assumes)) } }
        }
    }
}

/// What a proof shows.
pub(super) fn proved(proof: &Proof) -> Markup {
    html! {
        @for refinement in &proof.refinements {
            p {
                "It refines " (printable(&refinement.parent)) " " (prose(&refinement.method)) "."
                @if !refinement.relation.is_empty() { " Where both rest:" }
            }
            @if !refinement.relation.is_empty() { pre { (lines(&joined(&refinement.relation, "\n"))) } }
        }
        @for argument in &proof.termination { p { (prose(&text::sentence(argument))) } }
        @if proof.refinements.is_empty() { p { "It is well formed." } }
        @if !proof.invariants.is_empty() {
            p { "Its invariants hold: " (printable(&joined(&proof.invariants, ", "))) "." }
        }
    }
}

/// What the assumptions that a verdict names say.
fn assumptions(spec: &Spec, verdict: &Verdict) -> Markup {
    let Verdict::Proved(Proof { assumes, .. }) = verdict else { return html! {} };
    let known = &spec.machine.context.assumptions;
    html! {
        @if !assumes.is_empty() {
            p { "The proof assumes:" }
            ul {
                @for name in assumes {
                    li {
                        (printable(name))
                        @for assumption in known.iter().filter(|assumption| assumption.name == *name) {
                            @let cycles = joined(assumption.acyclic.iter().map(|function| &function.name), ", ");
                            @let formula =
                                if cycles.is_empty() { assumption.formula.to_string() } else { format!("acyclic({cycles})") };
                            ": " code { (printable(&formula)) }
                        }
                    }
                }
            }
        }
    }
}

/// What went wrong, in a sentence.
pub(super) fn failure(refutation: &Refutation) -> Markup {
    let guards = refutation.counterexample.as_ref().map(run::guards).unwrap_or_default();
    html! {
        p {
            (prose(&text::sentence(&guards.respell(&refutation.message)))) " "
            span.faint { "Reason: " (refutation.reason.name()) "." }
        }
        @if !refutation.assumes.is_empty() { p { "The assumptions at fault: " (names(&refutation.assumes)) "." } }
    }
}

/// Each change that was checked to help.
pub(super) fn remedies(refutation: &Refutation) -> Markup {
    html! {
        @for remedy in &refutation.remedies {
            p { strong { "Remedy: " } (prose(&text::sentence(&remedy.summary))) }
            pre { (lines(&remedy.yaml)) }
        }
    }
}

fn clashes(conflict: &Conflict) -> Markup {
    html! {
        @for (index, clash) in conflict.clashes.iter().enumerate() {
            @let when = clash.when.as_ref().or(conflict.when.as_ref().filter(|_| index == 0));
            div.clash {
                p {
                    (if index == 0 { "They clash" } else { "They also clash" })
                    @if let Some(when) = when.filter(|when| when.as_bool() != Some(true)) {
                        " when " code { (printable(&when.to_string())) }
                    }
                    ":"
                }
                ul { @for demand in &clash.demands { (offer(demand)) } }
            }
        }
        @if let Some(when) = conflict.when.as_ref().filter(|_| conflict.clashes.is_empty()) {
            p.clash { "They clash when " code { (printable(&when.to_string())) } }
        }
    }
}

fn offer(offer: &Offer) -> Markup {
    html! {
        li {
            strong { (printable(&offer.machine)) } " " code { (printable(&offer.what)) }
            @if let Some(transition) = &offer.transition {
                " " (printable(transition.name.as_deref().unwrap_or_default())) " " (place(&transition.span))
            }
        }
    }
}

/// A part of a result as the terminal shows it.
pub(super) fn as_text(write: impl FnOnce(&mut Page)) -> Markup {
    let mut page = Page::new(false);
    write(&mut page);
    let text = page.finish();
    html! { pre { (joined(text.lines().map(|line| line.strip_prefix("  ").unwrap_or(line)), "\n")) } }
}

/// A sentence, with what stands between backticks as code.
pub(super) fn prose(text: &str) -> Markup {
    let text = printable(&joined(text.lines(), " "));
    let is_paired = text.matches('`').count().is_multiple_of(2) && !text.contains("``");
    html! {
        @if is_paired {
            @for (index, piece) in text.split('`').enumerate() {
                @if index % 2 == 1 { code { (piece) } } @else { (piece) }
            }
        } @else { (text) }
    }
}

/// Text that keeps its line breaks, and no other control character.
pub(super) fn lines(text: &str) -> String {
    joined(text.lines().map(printable), "\n")
}

fn names(names: &[Name]) -> String {
    printable(&names.join(", "))
}

fn place(span: &Span) -> Markup {
    html! { span.place { (printable(&span.to_string())) } }
}
