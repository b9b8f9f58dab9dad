use super::*;
use crate::answer::{Inconclusive, OUT_OF_TIME};
use crate::engine::invariant::NO_INVARIANT;
use crate::memory::OUT_OF_MEMORY;
use crate::model::elaborate_text;

const SPECS: &str = "{machine: a, states: s, initial: s}\n---\n{feature: b, refines: a}\n---\n\
    {feature: c, refines: a}\n---\n{feature: m, refines: [a, b], revises: c}";

/// What `ask` makes of the task about the last document of `text`.
fn inquire<T>(text: &str, ask: impl FnOnce(Task) -> T) -> T {
    let (specs, options) = (elaborate_text("t", text, &[]).unwrap(), Options::default());
    ask(Task::about(specs.last().unwrap(), &options).unwrap())
}

/// The outcome of an agenda in which all holds, once `change` has had its way with the entries.
fn outcome_after(change: impl FnOnce(&mut [Entry])) -> Outcome {
    inquire(SPECS, |task| {
        let mut agenda = task.settled();
        agenda.passes.clear();
        change(&mut agenda.entries);
        task.outcome(Vec::new(), &agenda)
    })
}

#[test]
fn one_open_obligation_is_no_proof_unless_it_is_of_a_revised_parent() {
    assert_eq!(outcome_after(|entries| assert_eq!(entries.len(), 8)).verdict.name(), "proved");
    let open =
        |index: usize| outcome_after(|all| all[index].answer = Answer::Open(Inconclusive::new("hard")));
    (0..7).for_each(|index| assert_eq!(open(index).verdict.name(), "unknown"));
    assert!(open(7).verdict.name() == "proved" && open(7).warnings[0].message.contains("`c` may lose"));
}

#[test]
fn the_theorem_of_another_obligation_is_no_proof() {
    assert_eq!(outcome_after(|all| all[5].answer = all[6].answer.clone()).verdict.name(), "unknown");
    assert_eq!(
        outcome_after(|all| all[0].answer = Answer::Holds(Theorem::recorded())).verdict.name(),
        "unknown"
    );
}

#[test]
fn the_shortest_run_against_any_parent_is_shown() {
    let machine = |name: &str, steps: usize| {
        format!(
            "{{machine: {name}, inputs: go, outputs: [x, y], attributes: {{n: 0..9}}, init: n = 0, states: s, initial: s, \
            transitions: [{{from: s, on: go, pre: n < {steps}, emit: x, post: n' = n + 1}}, \
            {{from: s, on: go, pre: n >= {steps}, emit: y}}]"
        )
    };
    for parents in ["late, soon", "soon, late"] {
        let text =
            [machine("late", 5), machine("soon", 1), machine("m", 9) + &format!(", refines: [{parents}]")];
        let verdict = inquire(&(text.join("}\n---\n") + "}"), |task| task.verdict(&task.settled()));
        assert_eq!(verdict.refutation().unwrap().counterexample.as_ref().unwrap().inputs(), 2);
    }
}

#[test]
fn of_two_obstacles_the_one_that_says_more_is_kept() {
    let kept = |old: Inconclusive, new: Inconclusive| {
        let mut entry = inquire(SPECS, |task| task.entries().remove(0));
        [old, new].into_iter().for_each(|open| entry.leave_open(open));
        let Answer::Open(open) = entry.answer else { panic!() };
        (open.obstacle, open.depth)
    };
    let full = |obstacle| Inconclusive { obligation: Some("x".into()), ..Inconclusive::new(obstacle) };
    assert_eq!(
        kept(full("old"), Inconclusive { depth: Some(3), ..Inconclusive::new("new") }),
        ("old".into(), Some(3))
    );
    assert_eq!(kept(full("old"), Inconclusive::new(OUT_OF_MEMORY)).0, OUT_OF_MEMORY);
    assert_eq!(kept(full("old"), full("new")).0, "new");
    assert_eq!(kept(Inconclusive::new("old"), Inconclusive::new("new")).0, "new");
    assert_eq!(kept(Inconclusive::new("old"), Inconclusive::new(NO_INVARIANT)).0, "old");
}

#[test]
fn a_task_about_one_fault_passes_over_the_others() {
    let broken = "{machine: m, states: s, initial: s, invariants: {never: false}}";
    let is_proved = |faults: &'static [Reason]| inquire(broken, |task| Task { faults, ..task }.is_proved());
    assert_eq!([is_proved(&[Reason::Invariant]), is_proved(&[Reason::Assumptions])], [false, true]);
}

#[test]
fn a_brief_task_does_not_look_for_the_assumptions_that_it_needs() {
    let spec =
        "{machine: a, functions: {P: Bool}, assume: {on: P}, states: s, initial: s, invariants: {p: P}}";
    assert_eq!(inquire(spec, |task| task.settled().account.assumes.len()), 1);
    assert_eq!(inquire(spec, |task| task.briefly().settled().account.assumes.len()), 0);
}

#[test]
fn an_assumption_that_is_written_twice_keeps_both_names() {
    let twice = "{machine: m, functions: {P: Bool}, assume: {one: P, two: P}, states: s, initial: s}";
    assert_eq!(inquire(twice, |task| task.scope.context.assumptions.len()), 2);
}

#[test]
fn once_the_time_is_up_that_is_the_obstacle() {
    let verdict = inquire(SPECS, |task| {
        task.options.budget.stop();
        task.verdict(&task.settled())
    });
    assert!(matches!(verdict, Verdict::Unknown(open) if open.obstacle == OUT_OF_TIME));
}
