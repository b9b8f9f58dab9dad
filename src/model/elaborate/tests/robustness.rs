use super::{assert_refused, machine};
use crate::model::joined;

const HEAD: &str = "machine: m\nattributes: {n: Int, p: Bool, l: [Int]}\nstates: s\ninitial: s\n";

fn with_init(formula: &str) -> String {
    format!("{HEAD}init: >\n  {formula}")
}

/// Entries `D1` to `D{length}`, in which `@` stands for the one before.
fn chain(head: &str, body: &str, length: usize) -> String {
    joined((1..=length).map(|n| format!("  D{n}{head}: {}\n", body.replace('@', &format!("D{}", n - 1)))), "")
}

#[test]
fn long_chains_of_one_associative_operator_are_flat() {
    assert_eq!(machine(&with_init(&vec!["p"; 20_000].join(" and "))).init.args().len(), 20_000);
    assert_eq!(
        machine(&with_init(&format!("0{} = n", " + 1".repeat(20_000)))).init.args()[0].args().len(),
        20_001
    );
}

#[test]
fn nesting_is_accepted_up_to_the_limit_and_refused_past_it() {
    for (open, middle, close) in [
        ("(", "p", ")"),
        ("not ", "p", ""),
        ("p implies ", "p", ""),
        ("if p then p else ", "p", ""),
        ("forall x in Int. ", "p", ""),
        ("", "0 = n", " - 1"),
        ("Id(", "p", ")"),
    ] {
        let nested = |n: usize| {
            let formula = format!("{}{middle}{}", open.repeat(n), close.repeat(n));
            format!("{}\ndefine: {{Id(x): x}}", with_init(&formula))
        };
        assert!(!machine(&nested(198)).init.free_vars().is_empty());
        assert_refused(&nested(20_000), "nested past the limit");
    }
    assert_refused(
        &format!("{HEAD}types: {{T: {}Int{}}}", "Set(".repeat(9999), ")".repeat(9999)),
        "nested past",
    );
}

#[test]
fn definitions_and_types_cannot_expand_without_bound() {
    let define =
        |first: &str, head, body, length| format!("{HEAD}define:\n  {first}\n{}", chain(head, body, length));
    assert_refused(&define("D0: n", "", "1 + @ + @", 99), "operators and operands");
    assert_refused(&define("D0(x): x", "(x)", "if p then @(x) else x", 2000), "500 levels");
    assert_refused(
        &format!("{}init: D6(n) = 0", define("D0(x): x + x + n", "(x)", "0 + @(@(x))", 6)),
        "expands past",
    );
    assert_refused(&define("D0(x): constant(x)[x := x]", "(x)", "(@(@(x)))", 9), "expands past");
    assert_refused(&format!("{HEAD}types:\n  D0: Int\n{}", chain("", "Map(@, @)", 99)), "expands past");
    let deepest = format!("{}init: D240(p)", define("D0(x): x", "(x)", "if p then @(x) else x", 240));
    assert_eq!(machine(&deepest).init.subterms().len(), 241);
}
