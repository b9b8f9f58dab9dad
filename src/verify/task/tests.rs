use super::*;
use crate::interp::{Event, Signal, World};
use crate::model::elaborate_text;
use crate::verify::{Counterexample, TracedRun, TracedStep};

const SPECS: &str = "{machine: a, states: s, initial: s}\n---\n{feature: b, refines: a}\n---\n\
    {feature: c, refines: a}\n---\n{feature: m, refines: [a, b], revises: c}";

/// The outcome of findings in which all holds, once `change` has had its way with them.
fn outcome_after(change: impl FnOnce(&mut Findings, &dyn Fn(usize, usize) -> Refutation)) -> Outcome {
    inquire(SPECS, |task| {
        let mut findings = task.findings();
        assert!(findings.is_complete());
        let refutation = |runs, inputs| {
            let events = vec![Event::In(Signal::plain("go")); inputs];
            let run = TracedRun {
                steps: vec![TracedStep { events, transition: None, after: None }],
                ..Default::default()
            };
            let (world, relevant, instead) = (World::default(), Vec::new(), Vec::new());
            let counterexample = Counterexample { world, relevant, runs: vec![run; runs], instead };
            Refutation::new(
                Reason::Behaviour,
                format!("{runs} of {inputs}"),
                &task.machine.span,
                Some(counterexample),
            )
        };
        change(&mut findings, &refutation);
        task.outcome(Vec::new(), findings)
    })
}

/// What `ask` makes of the task about the last document of `text`.
fn inquire<T>(text: &str, ask: impl FnOnce(Task) -> T) -> T {
    let (specs, options) = (elaborate_text("t", text, &[]).unwrap(), Options::default());
    ask(Task::about(specs.last().unwrap(), &options).unwrap())
}

fn open<P>() -> Answer<P, Refutation> {
    Answer::Open(Inconclusive::new("too hard"))
}

#[test]
fn one_open_obligation_is_no_proof() {
    assert_eq!(outcome_after(|_, _| {}).verdict.name(), "proved");
    for index in 0..FAULTS.len() {
        let outcome = outcome_after(|findings, _| {
            findings.soundness[index] = open();
            assert!(!findings.is_complete() && !findings.has_fault());
        });
        assert_eq!(outcome.verdict.name(), "unknown");
    }
    for parent in 0..2 {
        let outcome = outcome_after(|findings, _| {
            findings.refinements[parent] = open();
            assert!(!findings.is_complete());
        });
        assert_eq!(outcome.verdict.name(), "unknown");
    }
}

#[test]
fn a_revised_parent_gives_only_a_warning() {
    let warnings = |outcome: &Outcome| Vec::from_iter(outcome.warnings.iter().map(|own| own.message.clone()));
    let lost =
        outcome_after(|findings, refutation| findings.refinements[2] = Answer::Fails(refutation(1, 1)));
    assert_eq!(
        (lost.verdict.name(), warnings(&lost)),
        ("proved", vec!["`c` loses a guarantee: 1 of 1".into()])
    );
    assert_eq!(lost.warnings[0].counterexample.as_ref().map(Counterexample::inputs), Some(1));
    let doubted = outcome_after(|findings, _| findings.refinements[2] = open());
    assert!(doubted.verdict.name() == "proved" && warnings(&doubted)[0].contains("`c` may lose"));
    let faulty = outcome_after(|findings, refutation| {
        (findings.soundness[1], findings.refinements[2]) = (Answer::Fails(refutation(1, 1)), open());
        assert!(findings.is_complete() && findings.has_fault());
    });
    assert_eq!((faulty.verdict.name(), warnings(&faulty)), ("refuted", Vec::new()));
}

#[test]
fn a_single_run_goes_before_a_fan_and_a_short_one_before_a_long_one() {
    for (first, second, shown) in
        [((2, 1), (1, 5), "1 of 5"), ((1, 5), (2, 1), "1 of 5"), ((1, 5), (1, 2), "1 of 2")]
    {
        let outcome = outcome_after(|findings, refutation| {
            findings.refinements[0] = Answer::Fails(refutation(first.0, first.1));
            findings.refinements[1] = Answer::Fails(refutation(second.0, second.1));
        });
        assert_eq!(outcome.verdict.refutation().unwrap().message, shown);
    }
}

#[test]
fn of_two_doubts_the_one_that_says_more_is_kept() {
    let kept = |old: Inconclusive, new: Inconclusive| {
        let mut slot: Answer<(), Refutation> = Answer::Open(old);
        update(&mut slot, Answer::Open(new));
        doubt(&slot).map(|doubt| (doubt.obstacle.clone(), doubt.depth)).unwrap()
    };
    let full = |obstacle| Inconclusive { obligation: Some("x".into()), ..Inconclusive::new(obstacle) };
    assert_eq!(
        kept(full("old"), Inconclusive { depth: Some(3), ..Inconclusive::new("new") }),
        ("old".into(), Some(3))
    );
    assert_eq!(kept(full("old"), Inconclusive::new(OUT_OF_MEMORY)).0, OUT_OF_MEMORY);
    assert_eq!(kept(full("old"), full("new")).0, "new");
    assert_eq!(kept(Inconclusive::new("old"), Inconclusive::new("new")).0, "new");
}

#[test]
fn an_task_about_one_fault_passes_over_the_others() {
    let broken = "{machine: m, states: s, initial: s, invariants: {never: false}}";
    let verdict = |reason| {
        inquire(broken, |task| {
            let task = task.only(reason);
            task.verdict(&task.findings()).name()
        })
    };
    assert_eq!([Reason::Invariant, Reason::Loop].map(verdict), ["refuted", "proved"]);
}

#[test]
fn a_brief_task_gives_no_account_of_its_proof() {
    let specs = "{machine: a, functions: {P: Bool}, assume: {on: P}, states: s, initial: s, invariants: {p: P}}\n\
        ---\n{feature: b, refines: a, steps: [{add-states: t}]}";
    let account = |findings: Findings| (findings.steps.is_some(), findings.assumes.len());
    assert_eq!(inquire(specs, |task| account(task.findings())), (true, 1));
    assert_eq!(inquire(specs, |task| account(task.briefly().findings())), (false, 0));
}

#[test]
fn an_assumption_that_is_written_twice_keeps_both_names() {
    let twice = "{machine: m, functions: {P: Bool}, assume: {one: P, two: P}, states: s, initial: s}";
    assert_eq!(inquire(twice, |task| task.scope.context.assumptions.len()), 2);
}

#[test]
fn once_the_time_is_up_that_is_the_obstacle() {
    let verdict = inquire(SPECS, |task| {
        let findings = task.no_findings();
        task.options.budget.stop();
        task.verdict(&task.completed(findings))
    });
    assert!(matches!(verdict, Verdict::Unknown(doubt) if doubt.obstacle == "the time ran out"));
}
