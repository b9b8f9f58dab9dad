//! Certificates whose digests are all right, and whose witnesses prove nothing.

use serde_json::{Value as Json, json};

use crate::{COUNTDOWN, DISPATCH, Project, TOGGLE};

#[track_caller]
fn assert_refused(change: impl FnOnce(&mut Json), cause: &str) {
    Project::checked(COUNTDOWN)
        .forge("002-countdown", change)
        .recheck()
        .says(1, &["refused countdown", cause]);
}

/// A certificate whose files all follow from its spec, in which the invariant is false.
pub fn with_a_false_invariant() -> Project {
    let project = Project::checked(
        "machine: low\ninputs: Go\nattributes: {n: Int}\nstates: [on]\ninitial: on\ninit: n = 0\n\
         invariants: {low: n <= 77}\ntransitions:\n- {from: on, on: Go, pre: n <= 55, post: n' = n + 1}\n",
    );
    project.replace("spec.yaml", "55", "99");
    for path in project.scripts("001-low") {
        project.write(&path, &project.read(&path).replace("55", "99"));
    }
    project.reseal(|_| {});
    project
}

#[test]
fn an_obligation_that_does_not_hold_is_refused() {
    with_a_false_invariant()
        .recheck()
        .says(1, &["refused low", "Z3 answers sat to 001-low/", "keeps the invariant"]);
}

#[test]
fn a_term_must_be_well_typed_and_in_scope() {
    let empty = json!(["exists", [["x", {"range": ["1", "0"]}]], true]);
    for (term, cause) in [
        (json!(["=", "Go@fresh1", ["int", "0"]]), "`Go@fresh1` is not in scope"),
        (json!(["apply", "Oracle"]), "`Oracle` is not in scope"),
        (json!(["and", "n@attribute0", true]), "is not a well-typed term"),
        (json!(["head"]), "is not a well-typed term"),
        (json!("n@attribute0"), "`n` is no formula"),
        (empty, "`1..0` is no range"),
    ] {
        let witness = json!({"by": "solver", "invariant": {"idle": [{"term": term}]}, "ranking": []});
        assert_refused(|w| w["soundness"]["invariant"] = witness, cause);
    }
}

#[test]
fn a_ranking_must_break_every_cycle() {
    let ranking = |steps: Json| move |witness: &mut Json| witness["soundness"]["loop"]["ranking"] = steps;
    assert_refused(ranking(json!([])), "no measure falls in the loop through segment 0");
    assert_refused(ranking(json!([{"never": 7}])), "there is no segment 7");
    let falls = json!({"measure": {"term": true}, "falls_in": [0], "never_rises_in": []});
    assert_refused(ranking(json!([{"falls": falls}])), "`true` is no integer");
}

#[test]
fn a_measure_must_not_rise_elsewhere_in_its_loop() {
    let project = Project::checked(
        "machine: nested\ninputs: Go\nattributes: {a: Int, b: Int}\nstates: [on]\ninitial: on\ntransitions:\n\
         - {from: on, pre: b > 0, post: b' = b - 1}\n- {from: on, pre: b <= 0 and a > 0, post: a' = a - 1 and b' = 9}\n",
    );
    project.forge("001-nested", |w| w["soundness"]["loop"]["ranking"].as_array_mut().unwrap().reverse());
    project.recheck().says(1, &["nothing keeps `b` from rising"]);
}

#[test]
fn no_part_of_the_proof_can_be_left_out() {
    assert_refused(
        |w| drop(w["soundness"].as_object_mut().unwrap().remove("loop")),
        "it does not say why countdown has no fault (loop)",
    );
    assert_refused(|w| w["refinements"] = json!([]), "one refinement for each parent");
    assert_refused(|w| w["refinements"][0] = json!({"by": "waived"}), "`answers` is not revised");
    assert_refused(
        |w| w["refinements"][0] = json!({"by": "rules", "invariants": []}),
        "not of a kind that shows that countdown refines answers",
    );
    assert_refused(|w| w["refinements"][0] = json!({"by": "luck"}), "the witness cannot be read");
}

#[test]
fn a_relation_must_be_closed() {
    let project = Project::checked(TOGGLE);
    project.forge("002-toggle", |w| w["refinements"][0]["relation"][0]["pairs"] = json!(["dark ~ ready"]));
    project.recheck().says(1, &["the relation to `any` is not closed"]);
}

#[test]
fn a_finite_proof_does_not_carry_over_to_a_wrong_spec() {
    let project = Project::checked(TOGGLE);
    project.replace("spec.yaml", "emit: Off, to: dark", "to: dark");
    project.reseal(|_| {});
    project.recheck().says(1, &["the relation to `any` is not closed"]);
    project.forge("002-toggle", |witness| witness["refinements"][0] = json!({"by": "listing"}));
    project.recheck().says(1, &["listing the configurations again finds a counterexample"]);
}

#[test]
fn an_assignment_defines_only_open_predicates_and_not_by_each_other() {
    let forged = |change: fn(&mut Json)| {
        Project::certified(DISPATCH, &["conflicts", "spec.yaml"]).forge("003-air+sea", change).recheck()
    };
    forged(|w| w["assignment"][0]["name"] = json!("Urgent")).says(1, &["no open predicate `Urgent`"]);
    forged(|w| w["new_predicates"][0]["name"] = json!("Urgent")).says(1, &["`Urgent` is not new"]);
    forged(|w| {
        w["assignment"][0]["body"]["term"] =
            json!(["apply", "by-air", w["assignment"][0]["parameters"][0][0]])
    })
    .says(1, &["`by-air` is not in scope"]);
}

#[test]
fn a_plain_proof_does_not_show_that_promises_last() {
    let project = Project::checked(&format!("promises: lasting\n{TOGGLE}"));
    project.recheck().says(0, &[]);
    project.forge("002-toggle", |witness| witness["lasting"] = json!([]));
    project.recheck().says(1, &["it does not say why all promises last"]);
}
