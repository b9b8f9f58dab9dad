//! Faults, assumptions and conditions of one machine.

use super::*;
use crate::explicit::{holds_where_reachable, is_finite, size_estimate};
use crate::model::StateId;

fn one(body: &str) -> Arc<Machine> {
    let [machine] =
        machines(&format!("machine: m\ninputs: Go | Set(0..3)\nstates: [s, t]\ninitial: s\n{body}"));
    machine
}

fn answer(body: &str) -> String {
    let machine = one(body);
    soundness(&machine, &small(&[&machine]))
}

fn before_any_run(machine: &Machine) -> AssumptionFault {
    match assumption_fault(machine, &Budget::default()) {
        Answer::Fails(fault) => fault,
        other => panic!("{other:?}"),
    }
}

const COUNTER: &str = "attributes: {n: 0..3}\ninit: n = 0\n";

#[test]
fn a_value_that_leaves_its_range_is_infeasible() {
    assert_eq!(
        answer(&format!("{COUNTER}transitions: {{from: s, on: Go, post: n' = n + 1}}")),
        "infeasible 4"
    );
    assert_eq!(
        answer(&format!("{COUNTER}transitions: {{from: s, on: Go, post: n' = (n + 9) mod 4}}")),
        "sound"
    );
    assert_eq!(answer("outputs: V(0..2)\ntransitions: {from: s, on: Set(k), emit: V(k)}"), "infeasible 1");
}

#[test]
fn the_first_reason_goes_before_a_shorter_run() {
    let body =
        "invariants: {low: n < 1}\ntransitions: {from: s, on: Go, post: n' = n + 1, pre: 6 div (2 - n) > 0}";
    assert_eq!(answer(&format!("{COUNTER}{body}")), "undefined 3");
    assert_eq!(answer(&format!("{COUNTER}{}", body.replace("6 div (2 - n) > 0", "n < 3"))), "invariant 1");
}

#[test]
fn post_is_undefined_if_it_is_for_some_next_value() {
    let with = |post| answer(&format!("{COUNTER}transitions: {{from: s, on: Go, post: {post}}}"));
    assert_eq!(with("2 div n' = 1 and n' = 2"), "undefined 1");
    assert_eq!(with("n' = 2 and 2 div n' = 1"), "sound");
}

#[test]
fn early_reads_count_but_not_in_a_transient_state_that_is_unspecified() {
    let read = "{from: s, on: Go, pre: 1 div n = 1}";
    assert_eq!(answer(&format!("{COUNTER}transient: s\ntransitions: [{read}]")), "sound");
    assert_eq!(
        answer(&format!("{COUNTER}transient: s\ntransitions: [{read}, {{from: s, to: t}}]")),
        "undefined 1"
    );
}

#[test]
fn a_loop_repeats_although_it_overwrites_a_dead_attribute() {
    let body = "transitions: [{from: s, on: Go, to: t}, {from: t, post: n' = 2}]";
    assert_eq!(answer(&format!("{COUNTER}{body}")), "loop 1");
}

#[test]
fn the_shortest_fault_is_found_over_all_worlds() {
    let body = "functions: {Step: 1..3}\ntransitions: {from: s, on: Go, post: n' = n + Step}\n";
    assert_eq!(answer(&format!("{COUNTER}{body}")), "infeasible 2");
    assert_eq!(answer(&format!("{COUNTER}{body}assume: {{slow: Step < 2}}")), "infeasible 4");
}

#[test]
fn entries_that_are_never_read_cost_nothing() {
    let machine =
        one("functions:\n  F: 0..99 -> 0..99\ntransitions: {from: s, on: Go, pre: F(7) = 3, to: t}");
    assert!(is_finite(&machine) && size_estimate(&machine) == u64::MAX);
    let Answer::Holds(coverage) =
        faults(&machine, &Scope { limit: 101, ..small(&[&machine]) }, &Budget::default())
    else {
        panic!("101 partial worlds are enough")
    };
    assert_eq!((coverage.taken, coverage.reached), (vec![true], vec![true, true]));
}

#[test]
fn the_limit_counts_configurations_without_their_dead_attributes() {
    let body =
        "attributes: {n: 0..3, junk: Int}\ninit: n = 0\ntransitions: {from: s, on: Set(k), post: n' = k}\n";
    let machine = one(&format!("{body}invariants: {{fits: n < 4}}"));
    let within = |limit| soundness(&machine, &Scope { limit, ..small(&[&machine]) });
    assert_eq!([within(3), within(4)], ["open", "sound"]);
}

#[test]
fn an_unbounded_machine_is_decided_only_by_a_counterexample() {
    let body = "attributes: {n: Int}\ninit: n = 0\ntransitions: {from: s, on: Go, post: n' = n + 1}\n";
    let answer = |claim: &str| {
        let machine = one(&format!("{body}invariants: {{low: {claim}}}"));
        soundness(&machine, &Scope { limit: 200, ..small(&[&machine]) })
    };
    assert_eq!([answer("n >= 0"), answer("n < 40")], ["open", "invariant 40"]);
}

#[test]
fn a_spent_budget_leaves_the_question_open() {
    let (machine, budget) = (one(""), Budget::default());
    budget.stop();
    let Answer::Open(doubt) = faults(&machine, &small(&[&machine]), &budget) else { panic!("it went on") };
    assert_eq!(doubt.obstacle, "the time is up");
}

#[test]
fn the_smallest_contradiction_is_named() {
    let body = "functions: {P: Bool, Q: Bool}\nassume: {a: P, b: P implies Q, c: not Q, d: not P}";
    assert!(matches!(before_any_run(&one(body)), AssumptionFault::Contradictory(core) if core == [0, 3]));
}

#[test]
fn acyclic_rules_out_chains_that_come_back() {
    let body = "functions:\n  F: Bool -> Bool?\nassume:\n  ends: acyclic(F)\n  goes: defined(F(true))";
    assert_eq!(answer(body), "sound");
    let fault = before_any_run(&one(&format!("{body} and defined(F(false))")));
    assert!(matches!(fault, AssumptionFault::Contradictory(core) if core == [0, 1]));
}

#[test]
fn assumptions_and_init_must_be_defined_and_leave_a_start() {
    let partial = "functions:\n  F: Bool -> Bool?\nassume:\n  a: F(true)\n";
    assert!(matches!(before_any_run(&one(partial)), AssumptionFault::Undefined(0, _)));
    assert_eq!(answer(&format!("{partial}  b: defined(F(true))")), "sound");
    let start = |init| {
        before_any_run(&one(&format!("functions: {{K: 0..3}}\nattributes: {{n: 0..3}}\ninit: {init}")))
    };
    assert!(matches!(start("n > K"), AssumptionFault::NoStart(_)));
    assert!(matches!(start("n = 3 div K"), AssumptionFault::UndefinedStart(_)));
}

#[test]
fn a_definition_may_not_narrow_the_environment() {
    let base = "machine: m\nfunctions: {K: Bool}\nopen: {ok: Bool}\nassume: {a: K implies ok}\nstates: s\ninitial: s";
    let settled = |body| {
        machines::<2>(&format!("{base}\n---\nfeature: f\nrefines: m\ndefine:\n  ok: {body}"))[1].clone()
    };
    assert!(matches!(assumption_fault(&settled("K"), &Budget::default()), Answer::Holds(())));
    let AssumptionFault::Narrows { assumptions, world } = before_any_run(&settled("not K")) else { panic!() };
    assert_eq!((assumptions, world.entry("K", &[]).unwrap().as_ref().unwrap().is_true()), (vec![0], true));
}

#[test]
fn conditions_need_hold_only_where_reachable() {
    let machine = one("attributes: {n: 0..3, b: Bool}\ninit: n = 0 and not b
transitions: {from: s, on: Go, pre: b, post: n' = 2, to: t}\ninvariants: {a: n = 0, b: n = 2}");
    let [zero, two] = [0, 1].map(|index| machine.invariants[index].formula.clone());
    let conditions = [(StateId(0), zero.clone()), (StateId(1), zero), (StateId(1), two)];
    let holds =
        |havoc| holds_where_reachable(&machine, havoc, &conditions, &small(&[&machine]), &Budget::default());
    assert_eq!(holds(&[]).unwrap(), [true, true, true]);
    assert_eq!(holds(&machine.attributes[1..]).unwrap(), [true, false, true]);
}
