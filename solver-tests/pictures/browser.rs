//! The report and the diagrams in a real Chromium.

use std::fs;

use serde_json::json;

use crate::chromium::Chromium;
use crate::{AWKWARD, DOORS, Folder, assert_has, example_diagrams};

const COVERED: &str = include_str!("covered.js");
const UNREADABLE: &str = include_str!("unreadable.js");

fn report(spec: &str) -> (Folder, Chromium) {
    let folder = Folder::with(&[("a.yaml", spec)]);
    folder.hone(1, &["report", "a.yaml", "-o", "a.html"]);
    let mut page = Chromium::start();
    page.emulate(1280, "light");
    page.open(&folder.path("a.html"));
    (folder, page)
}

#[test]
#[ignore = "needs Chromium"]
fn a_cell_opens_its_clash_and_the_keys_step_through_it() {
    let (_folder, mut page) = report(DOORS);
    assert_eq!(page.texts(".tree > ul > li > ul > li > a"), ["chiming", "buzzing", "lockable", "creaking"]);
    assert_eq!(page.texts(".matrix tbody tr:first-child td"), ["·", "✗", "✓"]);
    page.click("#set-0 > summary");
    assert!(page.texts("#set-0 .clash").is_empty());
    page.click(".matrix a.conflict");
    assert_has(&page.texts("#set-0 .clash")[0], &["chiming out chime ring", "buzzing out buzz hum"]);
    assert_eq!(page.texts("#set-0 .state.current"), ["shut", "shut"]);

    (0..2).for_each(|_| page.press("ArrowRight"));
    assert_eq!(page.texts("#set-0 [aria-current]"), ["in push"]);
    assert_eq!(page.texts("#set-0 .state.current"), ["ajar", "ajar"]);
    assert_has(&page.texts("#set-0 .label.current")[1], &["{pushes < 3} push"]);
    assert_eq!(page.texts("#set-0 .values li"), ["pushes = 0 → 1"; 2]);
    assert_eq!(page.texts("#set-0 mark"), ["1", "1"]);

    page.press("End");
    assert_eq!(page.texts("#set-0 .says"), ["It demands out chime by ring.", "It demands out buzz by hum."]);
    assert_eq!(page.texts("#set-0 .label.offered text"), ["pull / chime", "{not Quiet} pull / buzz"]);
    assert!(page.texts("#set-0 mark").is_empty());
    page.press("ArrowLeft");
    assert_eq!(page.texts("#set-0 [aria-current]"), ["in pull"]);
    page.press("Home");
    assert_eq!(page.texts("#set-0 [aria-current]"), ["start"]);

    // With the keyboard alone, to a result inside a closed group.
    page.value("document.querySelector('.matrix a.compatible').focus()");
    page.press("Enter");
    assert_has(&page.texts(":target pre")[0], &["One machine can refine each of them"]);

    page.click(".tree a[href='#spec-4']");
    page.press("End");
    assert_eq!(page.texts("#spec-4 h3"), ["creaking", "door"]);
    assert_eq!(page.texts("#spec-4 [aria-current]"), ["✗ out creak"]);
    assert_has(&page.texts("#spec-4 .says")[1], &["It does not allow this", "out chime by ring"]);
    page.assert_quiet();
}

#[test]
#[ignore = "needs Chromium"]
fn the_keys_switch_between_the_runs_of_a_fan() {
    let (_folder, mut page) = report(include_str!("../specs/refinement/fans.yaml"));
    page.click(".tree a[href='#spec-1']");
    page.press("Home");
    let first = page.texts("#spec-1 .panel:last-child .state.current");
    page.press("ArrowDown");
    let second = page.texts("#spec-1 .panel:last-child .state.current");
    assert_eq!([first, second], [["english"], ["french"]]);
    page.assert_quiet();
}

#[test]
#[ignore = "needs Chromium"]
fn awkward_names_stay_text() {
    let (folder, mut page) = report(AWKWARD);
    assert_eq!(page.texts(".tree a"), ["</script><img src=x onerror=alert(1)>", "a\"b", "</script>"]);
    page.click(".matrix a.conflict");
    assert_eq!(page.texts(".state.current"), ["</svg>", "</svg>"]);
    (0..2).for_each(|_| page.press("ArrowRight"));
    assert_eq!(page.texts("[aria-current]"), ["in a\"b"]);
    assert_eq!(page.texts(".state.current"), ["]]>\\", "状態"]);
    assert_eq!(page.texts(".values li"), ["<i>' = false → true"; 2]);
    page.press("End");
    assert_eq!(
        page.texts(".says"),
        ["It demands out </script> by one.", "It demands out <b>&amp; by other."]
    );
    assert_eq!(
        page.value("[document.title, document.querySelectorAll('img, b, i').length]"),
        json!(["hone: a.yaml", 0])
    );
    page.assert_quiet();

    folder.hone(0, &["draw", "a.yaml#a\"b", "-o", "a.svg"]);
    page.open(&folder.path("a.svg"));
    assert_eq!(page.texts(".state, parsererror"), ["</svg>", "]]>\\", "状態"]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_is_readable_in_light_and_dark_and_on_a_phone() {
    let (_folder, mut page) = report(DOORS);
    page.click(".matrix a.conflict");
    page.value("document.querySelectorAll('details').forEach((part) => (part.open = true))");
    let mut backgrounds = Vec::new();
    for (width, scheme, key) in [(360, "light", "End"), (360, "dark", "ArrowLeft"), (1280, "dark", "End")] {
        page.emulate(width, scheme);
        page.press(key);
        assert_eq!(page.value(&format!("document.documentElement.scrollWidth <= {width}")), true, "{width}");
        assert_eq!(page.value(&format!("({UNREADABLE})()")), json!([]), "{width} {scheme}");
        backgrounds.push(page.value("getComputedStyle(document.body).backgroundColor"));
    }
    assert_ne!(backgrounds[0], backgrounds[1]);
}

#[test]
#[ignore = "needs Chromium"]
fn no_text_or_line_covers_a_label_or_a_state_in_the_examples() {
    let (folder, diagrams) = (Folder::with(&[]), example_diagrams());
    let all: String = diagrams.iter().map(|(_, svg)| svg.as_str()).collect();
    fs::write(folder.path("all.html"), format!("<!doctype html><meta charset=utf-8>{all}")).unwrap();
    let mut page = Chromium::start();
    page.open(&folder.path("all.html"));
    let found = page.value(&format!("[...document.querySelectorAll('svg')].map({COVERED})"));
    assert_eq!(found.as_array().unwrap().len(), diagrams.len());
    for ((name, _), covered) in diagrams.iter().zip(found.as_array().unwrap()) {
        assert_eq!(*covered, json!([]), "in {name}");
    }
}

#[test]
#[ignore = "needs Chromium"]
fn no_step_of_a_short_run_is_cut_off_on_a_phone() {
    let (_folder, mut page) = report(
        "{machine: m, inputs: a-rather-long-input, attributes: {n: 0..5}, init: n = 0, invariants: {low: n < 5}, \
        states: s, initial: s, transitions: {from: s, on: a-rather-long-input, pre: n < 5, post: n' = n + 1}}",
    );
    page.emulate(360, "light");
    page.click(".tree a");
    let overflows =
        "[...document.querySelectorAll('.frames')].map((list) => list.scrollHeight > list.clientHeight)";
    assert_eq!(page.value(overflows), json!([false]));
}
