//! `REV:PATH`, on a repository that each test makes.

use std::fs;
use std::process::Command;

use super::Folder;
use super::diagrams::DOOR;

fn git(folder: &Folder, arguments: &[&str]) -> String {
    let mut git = Command::new("git");
    git.args(["-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"]);
    // In a hook, these would point git at the repository that is being tested.
    git.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE").env_remove("GIT_WORK_TREE");
    let output = git.args(arguments).current_dir(folder.0.path()).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn commit(folder: &Folder, branch: &str, files: &[(&str, &str)]) {
    files.iter().for_each(|(name, text)| folder.write(name, text));
    git(folder, &["add", "."]);
    git(folder, &["commit", "-qm", "Edit"]);
    git(folder, &["branch", branch]);
}

fn repository() -> Folder {
    let folder = Folder::with(&[]);
    fs::create_dir(folder.0.path().join("specs")).unwrap();
    git(&folder, &["init", "-q", "--initial-branch=work"]);
    let base = "machine: base\ninputs: Old\nstates: s\ninitial: s";
    let feature = "feature: f\nrefines: base\n---\nfeature: g\nrefines: ../door.mmd";
    commit(&folder, "old", &[("door.mmd", DOOR), ("specs/base.yaml", base), ("specs/f.yaml", feature)]);
    folder
}

#[test]
fn an_edit_is_checked_against_a_revision() {
    let folder = repository();
    folder.write("door.mmd", format!("{DOOR}Open --> Open : timeout / alarm"));
    folder.hone(&["refines", "door.mmd", "old:door.mmd"]).prints(0, &["door refines old:door"]);
    folder.write("door.mmd", DOOR.replace("/ lock", ""));
    folder.hone(&["refines", "door.mmd", "HEAD:door.mmd"]).prints(1, &["out lock", "HEAD:door.mmd:5"]);
}

#[test]
fn the_edits_of_two_branches_are_compared() {
    let folder = repository();
    for (branch, arrow) in [("alarm", "Open : timeout / alarm"), ("relock", "Shut : timeout / lock")] {
        commit(&folder, branch, &[("door.mmd", &format!("{DOOR}Open --> {arrow}"))]);
    }
    let done = folder.hone(&["conflicts", "alarm:door.mmd", "relock:door.mmd"]);
    done.prints(
        1,
        &["alarm:door + relock:door", "in badge [valid]", "alarm:door.mmd:6", "relock:door.mmd:6"],
    );
    assert!(!done.out.contains("(Moment") && !done.out.contains("timeout ["), "{done:?}");
    folder.hone(&["conflicts", "alarm:door.mmd", "old:door.mmd"]).prints(0, &["1 compatible"]);
}

#[test]
fn features_from_two_branches_have_their_unchanged_parent_in_common() {
    let folder = repository();
    let calm = "feature: calm\nrefines: base\ninvariants: {stays: at(s)}";
    let away =
        "feature: away\nrefines: base\nsteps: [add-states: t, add-transitions: {from: s, on: Old, to: t}]";
    commit(&folder, "one", &[("specs/f.yaml", calm)]);
    commit(&folder, "two", &[("specs/f.yaml", away)]);
    folder.hone(&["conflicts", "one:specs/f.yaml", "two:specs/f.yaml"]).prints(1, &["interaction"]);
}

#[test]
fn parents_and_folders_come_from_the_same_revision() {
    let folder = repository();
    folder.write("specs/base.yaml", "machine: base\ninputs: New\nstates: s\ninitial: s");
    fs::remove_file(folder.0.path().join("door.mmd")).unwrap();
    folder.hone(&["export", "old:specs/f.yaml#f"]).prints(0, &["Old"]);
    folder.hone(&["export", "specs/f.yaml#f"]).prints(0, &["New"]);
    folder.hone(&["check", "old:specs"]).prints(0, &["3 proved"]);
    folder.hone(&["check", "old:"]).prints(0, &["4 proved"]);
}

#[test]
fn a_path_starts_at_the_current_folder_or_else_at_the_top() {
    let folder = repository();
    for (spec, status) in
        [("old:base.yaml", 0), ("old:specs/base.yaml", 0), ("old:../door.mmd", 0), ("old:./door.mmd", 2)]
    {
        let output =
            folder.command(&["check", spec]).current_dir(folder.0.path().join("specs")).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{spec}: {output:?}");
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_a_file_with_the_name_comes_first() {
    let folder = repository();
    for (target, link) in [("../door.mmd", "specs/link.mmd"), ("round.mmd", "round.mmd")] {
        std::os::unix::fs::symlink(target, folder.0.path().join(link)).unwrap();
    }
    commit(&folder, "linked", &[]);
    folder.assert_equivalent("linked:specs/link.mmd", "door.mmd");
    folder.hone(&["check", "linked:round.mmd"]).complains(2, &["cannot read linked:round.mmd"]);
    folder.write("old:door.mmd", "stateDiagram\n[*] --> OnDisk");
    folder.hone(&["export", "old:door.mmd"]).prints(0, &["OnDisk"]);
}

#[test]
fn an_included_file_that_a_revision_lacks_may_hold_only_styles() {
    let folder = repository();
    let absolute = folder.0.path().join("part.iuml").display().to_string();
    for (branch, name) in [("relative", "../part.iuml"), ("absolute", &absolute)] {
        commit(&folder, branch, &[("specs/m.puml", &format!("[*] --> A\nA --> A : f\n!include {name}"))]);
        let old = format!("{branch}:specs/m.puml");
        folder.write("part.iuml", "skinparam monochrome true\n!include inner.iuml");
        folder.write("inner.iuml", "hide empty description");
        folder.hone(&["refines", "specs/m.puml", &old]).prints(0, &["1 proved"]);
        folder.write("inner.iuml", "A --> A : e / y");
        folder.hone(&["refines", "specs/m.puml", &old]).complains(2, &["holds more than styles", "m.puml:3"]);
        fs::remove_file(&absolute).unwrap();
    }
}

#[test]
fn what_git_cannot_give_is_explained() {
    let folder = repository();
    for (spec, words) in [
        ("older:door.mmd", "git knows no revision `older`"),
        ("^old:door.mmd", "git knows no revision"),
        ("old:doors.mmd", "did you mean `door.mmd`"),
        ("old:../door.mmd", "does not stay in the repository"),
        ("--all:door.mmd", "a revision cannot start with `-`"),
    ] {
        folder.hone(&["check", "--", spec]).complains(2, &[words]);
    }
    let output = folder.command(&["check", "old:door.mmd"]).env("PATH", folder.0.path()).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot run git"), "{output:?}");
}

#[test]
fn each_diagram_of_a_page_is_compared_with_its_old_self() {
    let (folder, block) = (repository(), |text: &str| format!("```mermaid\n{text}\n```\n"));
    commit(&folder, "two", &[("page.md", &(block(DOOR) + &block(DOOR)))]);
    folder.write("page.md", block(DOOR) + &block(&DOOR.replace("/ lock", "")));
    folder.hone(&["refines", "page.md", "two:page.md"]).prints(1, &["page.md:", "1 proved, 1 refuted"]);
    folder.write("page.md", block(DOOR));
    folder.hone(&["refines", "page.md", "two:page.md"]).complains(2, &["no state diagram `#2`"]);
}

#[test]
fn sarif_names_the_file_on_disk() {
    let folder = repository();
    folder.write("door.mmd", DOOR.replace("/ lock", ""));
    let done = folder.hone(&["refines", "door.mmd", "old:door.mmd", "--format", "sarif"]);
    assert!(!done.prints(1, &["\"uri\": \"door.mmd\", \"description\""]).out.contains("%3A"));
}

#[test]
#[cfg(unix)]
fn a_file_in_lfs_is_fetched_or_is_an_error() {
    use std::os::unix::fs::PermissionsExt;

    let folder = repository();
    let pointer =
        format!("version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 9\n", "0".repeat(64));
    commit(&folder, "stored", &[("specs/large.mmd", &pointer)]);
    folder.hone(&["check", "specs"]).complains(2, &["large.mmd", "git lfs pull"]);
    let path = format!("{}:{}", folder.0.path().display(), std::env::var("PATH").unwrap());
    for (action, status, words) in [("cat door.mmd", 0, "proved: stored:large"), ("exit 1", 2, "in Git LFS")]
    {
        folder.write("git-lfs", format!("#!/bin/sh\n{action}"));
        fs::set_permissions(folder.0.path().join("git-lfs"), PermissionsExt::from_mode(0o755)).unwrap();
        let done = super::Done::of(folder.command(&["check", "stored:specs"]).env("PATH", &path), "");
        done.has(status, &format!("{}{}", done.out, done.err), &[words]);
    }
}

#[test]
fn a_partial_clone_fetches_only_what_is_read() {
    let (origin, clone) = (repository(), Folder::with(&[]));
    git(&origin, &["config", "uploadpack.allowFilter", "true"]);
    let url = format!("file://{}", origin.0.path().display());
    git(&clone, &["clone", "-q", "--filter=blob:none", "--no-checkout", &url, "."]);
    let mut check = clone.command(&["check", "HEAD:door.mmd"]);
    super::Done::of(check.env_remove("GIT_NO_LAZY_FETCH"), "").prints(0, &["1 proved"]);
    let listing = git(&clone, &["rev-list", "--objects", "--missing=print", "HEAD"]);
    assert_eq!(listing.matches('?').count(), 2, "{listing}");
}

#[test]
#[cfg(unix)]
fn the_documented_workflow_follows_a_renamed_file() {
    let script =
        include_str!("../../docs/revisions.md").split("run: |").nth(1).unwrap().split("```").next().unwrap();
    let folder = repository();
    git(&folder, &["update-ref", "refs/remotes/origin/main", "old"]);
    git(&folder, &["mv", "door.mmd", "front door.mmd"]);
    let program = std::path::Path::new(env!("CARGO_BIN_EXE_hone")).parent().unwrap();
    let path = format!("{}:{}", program.display(), std::env::var("PATH").unwrap());
    for (text, status) in [(format!("{DOOR}Open --> Open : knock"), 0), (DOOR.replace("/ lock", ""), 1)] {
        folder.write("front door.mmd", text);
        let mut bash = Command::new("bash");
        bash.args(["-eo", "pipefail", "-c", script]).env("PATH", &path).env("GITHUB_BASE_REF", "main");
        let output = bash.current_dir(folder.0.path()).output().unwrap();
        assert!(output.status.code() == Some(status) && !output.stdout.is_empty(), "{output:?}");
    }
}
