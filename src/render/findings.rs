//! Results and errors as messages at places, which is how editors and code scanners show them.

use super::text::{self, Question};
use crate::syntax::{Diagnostic, Severity, Span};
use crate::verify::{CUT_SHORT, Checked, Counterexample, Outcome, Refutation, Verdict};

/// One thing that the author of a spec should look at.
pub struct Finding<'a> {
    /// Such as `refuted/behaviour`, `unknown`, `warning/dead` or `input`.
    pub rule: String,
    pub severity: Severity,
    /// One line.
    pub message: String,
    /// All that the terminal would show.
    pub details: String,
    pub span: Option<Span>,
    /// Other places that take part, each with what it says.
    pub related: Vec<(Span, String)>,
    pub example: Option<&'a Counterexample>,
}

impl<'a> Finding<'a> {
    /// An error or a warning from reading the files.
    pub fn of_input(diagnostic: &Diagnostic) -> Finding<'a> {
        let help = diagnostic.help.as_ref().map(|help| format!(" ({help})")).unwrap_or_default();
        Finding {
            rule: "input".into(),
            severity: diagnostic.severity,
            message: format!("{}{help}", diagnostic.message),
            details: diagnostic.render(false),
            span: diagnostic.span.clone(),
            related: Vec::new(),
            example: None,
        }
    }
}

/// The verdict of a result, unless it holds.
pub fn of_verdict(outcome: &Outcome, question: Question) -> Option<Finding<'_>> {
    let finding = |rule, severity, message: &str| Finding {
        rule,
        severity,
        message: format!("{}: {message}", text::title(outcome, question)),
        details: text::explanation(outcome, question),
        span: Some(outcome.span.clone()),
        related: Vec::new(),
        example: None,
    };
    if let Verdict::Unknown(doubt) = &outcome.verdict {
        return Some(finding("unknown".into(), Severity::Warning, &doubt.obstacle));
    }
    let refutation = outcome.verdict.refutation()?;
    let example = refutation.counterexample.as_ref();
    let clashes =
        if let Verdict::Conflict(conflict) = &outcome.verdict { &conflict.clashes[..] } else { &[] };
    let offers =
        clashes.iter().flat_map(|clash| &clash.demands).chain(example.iter().flat_map(|e| &e.instead));
    let related = offers.filter_map(|offer| {
        Some((offer.transition.as_ref()?.span.clone(), format!("`{}` allows {}", offer.machine, offer.what)))
    });
    let rule = format!("{}/{}", outcome.verdict.name(), refutation.reason.name());
    let message = example.map(text::run::guards).unwrap_or_default().respell(&refutation.message);
    Some(Finding {
        span: Some(refutation.span.as_ref().unwrap_or(&outcome.span).clone()),
        related: related.collect(),
        example,
        ..finding(rule, Severity::Error, &message)
    })
}

/// That the search for a result's warnings was cut short, if it was.
pub fn of_cut_short(outcome: &Outcome) -> Option<Finding<'_>> {
    let note = Diagnostic::warning(CUT_SHORT).at(&outcome.span);
    outcome.is_cut_short().then(|| Finding { rule: "unknown".into(), ..Finding::of_input(&note) })
}

/// The verdict of a result unless it holds, and its warnings.
pub fn of_outcome(outcome: &Outcome, question: Question) -> impl Iterator<Item = Finding<'_>> {
    let warnings = outcome.warnings.iter().map(|warning| Finding {
        rule: format!("warning/{}", warning.kind),
        severity: Severity::Warning,
        message: warning.message.clone(),
        details: warning.message.clone(),
        span: Some(warning.span.as_ref().unwrap_or(&outcome.span).clone()),
        related: Vec::new(),
        example: warning.counterexample.as_ref(),
    });
    let is_further =
        |own: &&Refutation| outcome.verdict.refutation().is_some_and(|first| first.span != own.span);
    let further =
        outcome.requirements.iter().filter_map(Checked::failure).filter(is_further).filter_map(move |own| {
            let message = format!("{}: {}", text::title(outcome, question), own.message);
            Some(Finding {
                message,
                span: own.span.clone(),
                example: own.counterexample.as_ref(),
                ..of_verdict(outcome, question)?
            })
        });
    of_verdict(outcome, question).into_iter().chain(further).chain(warnings)
}
