//! Past each limit there is a refusal that names it, or `unknown`.

use std::io::{BufRead, BufReader, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::Folder;

const HEAD: &str =
    "machine: m\nattributes: {n: Int, p: Bool, l: [Int]}\ninputs: Go(Int)\nstates: [s, t]\ninitial: s\n";

/// A spec that is refuted at once, and one that no solver decides.
const EASY_AND_HARD: &str = "{machine: easy, states: s, initial: s, invariants: {never: false}}\n---\n\
    machine: hard\nattributes: {x: Int, y: Int, z: Int}\nstates: s\ninitial: s\n\
    invariants: {cubes: x * x * x + y * y * y + z * z * z != 33}";

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    Folder::with(&[("m.yaml", text)]).hone(&["check", "m.yaml"]).complains(2, &[words, "m.yaml:"]);
}

#[test]
fn a_file_is_limited_before_and_after_unpacking() {
    let folder = Folder::with(&[]);
    std::fs::File::create(folder.0.path().join("m.yaml")).unwrap().set_len((64 << 20) + 1).unwrap();
    let mut packed = GzEncoder::new(Vec::new(), Compression::fast());
    packed.write_all(&vec![b' '; 1 << 20]).unwrap();
    folder.write("m.yaml.gz", packed.finish().unwrap().repeat(5000));
    for file in ["m.yaml", "m.yaml.gz"] {
        folder.hone(&["check", file]).complains(2, &[file, "is too large: the limit is 64 MiB"]);
    }
}

#[test]
fn one_expression_is_limited() {
    assert_refused(&format!("{HEAD}init: n = {}", "1".repeat(10_001)), "10000 digits");
    assert_refused(&format!("{HEAD}init: {}", "p".repeat((4 << 20) + 1)), "4 MiB");
}

#[test]
fn what_a_short_spec_multiplies_to_is_limited() {
    let guarded = numbered(1100, |n| format!("- {{from: s, pre: n = {n}}}\n- {{from: s, pre: else}}\n"));
    assert_refused(&format!("{HEAD}transitions:\n{guarded}"), "1000000 guards negated");
}

#[test]
#[ignore = "slow without --release"]
fn the_size_of_a_machine_is_limited() {
    let names = |count| numbered(count, |n| format!("s{n}, "));
    let machine = |count| format!("machine: m\ninitial: s0\nstates: &all [{}]\n", names(count));
    assert_refused(&format!("{HEAD}x-a: [{}]", "a,".repeat(6_000_000)), "6000000 YAML nodes");
    assert_refused(&machine(1_000_001), "1000000 states");
    let complete = format!("inputs: [{}]\ntransitions: {{from: *all, on: _}}", names(2000));
    assert_refused(&(machine(2000) + &complete), "1500000 transitions");
    let steps = numbered(2000, |n| format!("- add-states: t{n}\n"));
    assert_refused(
        &format!("{}---\nfeature: f\nrefines: m\nsteps:\n{steps}", machine(3000)),
        "summed over all steps",
    );
}

#[test]
#[ignore = "slow without --release"]
fn the_work_of_flattening_is_limited() {
    let regions = Vec::from_iter((0..40).map(|n| format!("[*] --> A{n}\nA{n} --> B{n} : e [g{n}]\n")));
    let folder = Folder::with(&[("m.puml", &regions.join("--\n"))]);
    folder.hone(&["check", "m.puml"]).complains(2, &["too many combinations", "m.puml:"]);
}

#[test]
fn a_trace_is_limited() {
    let folder = Folder::with(&[("m.yaml", HEAD)]);
    for (trace, words) in
        [("rest\n".repeat(1_000_001), "1000000 events"), ("[".repeat(3_000_001), "3000000 JSON values")]
    {
        folder.write("log", trace);
        folder.hone(&["run", "m.yaml", "--trace", "log"]).complains(2, &["log is past the limit of", words]);
    }
}

#[test]
#[ignore = "takes over 1 GiB"]
fn the_solver_gives_up_before_memory_runs_out() {
    let doubling = "init: l = [1] and n = 0\ntransitions: {from: s, on: Go(k), post: l' = l ++ l and n' = n + 1}\n\
        invariants: {short: n < 50 or head(l) = 2}";
    let folder = Folder::with(&[("m.yaml", &format!("{HEAD}{doubling}"))]);
    folder
        .hone(&["check", "m.yaml", "--engine", "smt"])
        .prints(3, &["unknown: m", "limit of 1 GiB of memory"]);
}

#[test]
fn the_time_limit_ends_a_wait_for_input() {
    let folder = Folder::with(&[]);
    let mut child = folder.command(&["check", "-", "--timeout", "0.1"]).spawn().unwrap();
    let _held_open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&output.stderr).contains("the time ran out before there was a result"));
}

#[test]
fn work_that_will_not_stop_is_left_behind_as_unknown() {
    // This is 3 to the power of 2^32, and a multiplication cannot be interrupted.
    let squares = numbered(5, |n| format!("  D{}(x): (D{n}(D{n}(x)))\n", n + 1));
    let folder =
        Folder::with(&[("m.yaml", &format!("{HEAD}define:\n  D0(x): x * x\n{squares}init: n = D5(3)"))]);
    let done = folder.hone(&["check", "m.yaml", "--timeout", "1", "--json"]);
    assert_eq!((done.status, &done.json()["results"][0]["verdict"]), (3, &"unknown".into()), "{done:?}");
    folder.hone(&["report", "m.yaml", "--timeout", "1", "-o", "page.html"]).complains(3, &["1 unknown"]);
    assert!(folder.read("page.html").unwrap().contains("the results so far"));
}

/// Sends a signal once the log has `words`.
#[cfg(unix)]
fn signalled(spec: &str, options: &[&str], words: &str, signal: &str) -> crate::Done {
    let folder = Folder::with(&[("m.yaml", spec)]);
    let mut child = folder.command(&[&["check", "m.yaml", "-vv", "-j1"], options].concat()).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains(words)));
    let kill = format!("kill -{signal} {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    crate::Done {
        status: output.status.code().unwrap(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::new(),
    }
}

#[test]
#[cfg(unix)]
fn a_signal_prints_the_results_so_far() {
    for signal in ["INT", "TERM"] {
        signalled(EASY_AND_HARD, &[], "easy has no fault (invariant): refuted", signal)
            .prints(1, &["refuted (invariant): easy", "unknown: hard"]);
    }
}

#[test]
#[cfg(unix)]
fn warnings_that_were_cut_short_are_no_pass() {
    let cubes =
        |n| format!("- {{from: s, on: Go, pre: x * x * x + y * y * y + z * z * z = {}}}\n", 33 + 9 * n);
    let spec =
        "machine: m\ninputs: Go\nattributes: {x: Int, y: Int, z: Int}\nstates: s\ninitial: s\ntransitions:\n";
    let spec = spec.to_owned() + &numbered(20, cubes);
    let words = "looking for dead transitions";
    signalled(&spec, &["--deny-warnings"], words, "INT").prints(3, &["proved", "was cut short"]);
    signalled(&spec, &[], words, "INT").prints(0, &["proved", "was cut short"]);
}

#[test]
fn a_long_list_is_not_copied_at_each_step() {
    let folder = Folder::with(&[("log", &("Push(1)\n".repeat(20_000) + "Size\nCount(20000)"))]);
    let stack = concat!(env!("CARGO_MANIFEST_DIR"), "/specs/stack/1-stack.yaml");
    folder.hone(&["run", stack, "--trace", "log"]).prints(0, &["20002 events"]);
}

#[test]
fn a_log_may_name_many_elements() {
    let spec = "machine: m\ntypes: {Id: opaque}\nfunctions: {Known: Id -> Bool}\ninputs: Open(Id)\noutputs: Count(Int)\nstates: s\ninitial: s\n\
        attributes: {all: List(Id), open: Set(Id), place: 'Map(Id, Int)'}\n\
        assume: {some: exists i in Id. Known(i)}\ninit: all = [] and open = empty and place = constant(0)\ntransitions: {from: s, on: Open(i), \
        pre: 'not i in open and place[i] = 0', emit: Count(if Known(i) then len(all) else -1), \
        post: \"all' = all ++ [i] and open' = add(open, i) and place' = place[i := len(all)]\"}";
    let log = numbered(1000, |n| format!("in Open(id{n})\nout Count({n})\n"));
    let folder = Folder::with(&[
        ("m.yaml", spec),
        ("good", &log),
        ("bad", &(log.clone() + "in Open(x)\nout Count(0)")),
    ]);
    folder.hone(&["run", "m.yaml", "--trace", "good"]).prints(0, &["2000 events"]);
    folder.hone(&["run", "m.yaml", "--trace", "bad"]).prints(1, &["in line 2002"]);
}

#[test]
fn the_searched_depth_ends_before_a_loop_that_was_cut_off() {
    // `Go(1000000)` breaks the invariant, so there is a counterexample with one input.
    let spec = "machine: m\nattributes: {left: Int, done: Int}\ninputs: Go(Int)\nstates: [s, t]\ninitial: s\n\
        init: done = 0\ninvariants: {small: done < 1000000}\ntransitions:\n\
        - {from: s, on: Go(k), post: left' = k and done' = 0, to: t}\n\
        - {from: t, pre: left > 0, post: left' = left - 1 and done' = done + 1}\n\
        - {from: t, pre: else, to: s}";
    let done = Folder::with(&[("m.yaml", spec)])
        .hone(&["check", "m.yaml", "--depth", "3", "--engine", "smt", "--json"]);
    let result = &done.json()["results"][0];
    assert_eq!((&result["verdict"], &result["depth"]), (&"unknown".into(), &0.into()), "{done:?}");
}
