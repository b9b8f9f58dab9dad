use super::{Question, results};
use crate::answer::{Inconclusive, Reason};
use crate::interp::{Event, Signal};
use crate::kernel::Theorem;
use crate::model::{Role, Type, Var};
use crate::syntax::{Source, Span};
use crate::verify::*;

fn span() -> Span {
    Span { source: Source::new("f.yaml", "\nx".into()), range: 1..2 }
}

fn outcome(subjects: [&str; 2], verdict: Verdict) -> Outcome {
    Outcome::new(subjects.map(Into::into).into(), &span(), verdict)
}

fn conflict() -> Verdict {
    let step = |name: &&str| TracedStep {
        events: vec![Event::In(Signal::plain(*name))],
        transition: None,
        after: None,
    };
    let run =
        |inputs: &[&str]| TracedRun { steps: inputs.iter().map(step).collect(), ..TracedRun::default() };
    let demand = |machine: &str, what: &str| Offer {
        machine: machine.into(),
        what: what.into(),
        transition: Some(TransitionRef { name: Some("t".into()), span: span() }),
    };
    let refutation = Refutation {
        reason: Reason::Behaviour,
        message: "no machine refines both".into(),
        span: None,
        assumes: Vec::new(),
        counterexample: Some(Counterexample {
            runs: vec![run(&["lift", "dial"]), run(&["lift", "flash"])],
            ..Counterexample::default()
        }),
        remedies: vec![Remedy {
            summary: "exclude the case".into(),
            yaml: "assume:\n  apart: not both\n".into(),
        }],
    };
    let clash =
        Clash { demands: vec![demand("block", "out busy"), demand("forward", "out ring")], when: None };
    let when = Some(Var::new("both", Role::Attribute, Type::Bool).term());
    Verdict::Conflict(Conflict { when, clashes: vec![clash], ..Conflict::new(refutation) })
}

#[test]
fn many_features_get_a_matrix_and_then_the_findings() {
    let fits = Compatibility {
        theorem: Theorem::recorded(),
        members: Vec::new(),
        interaction: None,
        engine: Engine::Smt,
        assumes: Vec::new(),
        assignment: Vec::new(),
        new_predicates: Vec::new(),
    };
    let doubt = Inconclusive {
        depth: Some(9),
        obligation: Some("both can answer".into()),
        configurations: vec![("forward".into(), "s: n = 1".into())],
        hint: Some("a lemma".into()),
        ..Inconclusive::new("the time ran out")
    };
    let outcomes = [
        outcome(["block", "forward"], conflict()),
        outcome(["block", "wait"], Verdict::Compatible(fits)),
        outcome(["forward", "wait"], Verdict::Unknown(doubt)),
    ];
    let expected = "\
conflict (behaviour): block + forward
  No machine refines both.

  2 runs, the longest with 2 inputs.
  All start with:
   1  in lift
  Run 1 goes on with:
   2  in dial
      ^^^^^^^ no reaction suits all of them
  Run 2 goes on with:
   2  in flash
      ^^^^^^^^ no reaction suits all of them

  They clash when both:
    block    out busy  t f.yaml:2
    forward  out ring  t f.yaml:2

  remedy: Exclude the case.

    assume:
      apart: not both

unknown: forward + wait
  The time ran out.
  No counterexample has 9 inputs or fewer.
  Still to be proved: both can answer
  A hint would have to rule out:
    forward  s: n = 1
  hint: a lemma

             1  2  3
 1 block     .  X  +
 2 forward   X  .  ?
 3 wait      +  ?  .

+ compatible   X conflict   ! interaction   ? unknown   . not compared

1 compatible, 1 conflict, 1 unknown
";
    assert_eq!(results(&outcomes, Question::Conflicts, false), expected);
}
