//! Does what the README and the manual say, in a scratch folder with a copy of `specs/`.
//!
//! | In a page | The test |
//! |---|---|
//! | a block that starts with `# FILE.EXT` | writes that file, or edits it if the block is a `diff` |
//! | a `console` block | runs each `$` line, and compares the output. `...` stands for any lines. |
//! | an `sh` block | runs each line that starts with `hone`, which must not be bad input |
//! | a table row with a command on `specs/` | runs it, and compares its last line with the next cell, if any |

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use crate::Folder;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Someone who follows one page.
struct Reader {
    folder: Folder,
    status: i32,
    commands: usize,
}

impl Reader {
    /// Follows a page, and gives the number of commands in it.
    fn follow(page: &str) -> usize {
        let mut reader = Reader { folder: Folder::with(&[]), status: 0, commands: 0 };
        let specs = Path::new(ROOT).join("specs");
        let copied = Command::new("cp").arg("-R").arg(specs).arg(reader.folder.0.path()).status();
        assert!(copied.unwrap().success());
        let text = fs::read_to_string(Path::new(ROOT).join(page)).unwrap();
        let mut events = Parser::new(&text);
        while let Some(event) = events.next() {
            if let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(language))) = event {
                let inside = events.by_ref().take_while(|event| *event != Event::End(TagEnd::CodeBlock));
                let parts =
                    inside.filter_map(|event| if let Event::Text(text) = event { Some(text) } else { None });
                reader.block(&language, &parts.map(|text| text.to_string()).collect::<String>());
            }
        }
        text.lines().filter(|line| line.starts_with('|')).for_each(|row| reader.row(row));
        reader.commands
    }

    fn block(&mut self, language: &str, text: &str) {
        let (first, rest) = text.split_once('\n').unwrap_or_default();
        let file = first.strip_prefix("# ").filter(|name| name.contains('.') && !name.contains(' '));
        match (language, file) {
            ("diff", Some(file)) => self.edit(file, rest),
            (_, Some(file)) => self.folder.write(file, text),
            ("console", None) => self.session(text),
            ("sh", None) => {
                text.lines().filter(|line| line.starts_with("hone ")).for_each(|line| drop(self.run(line)))
            }
            _ => {}
        }
    }

    fn edit(&self, file: &str, diff: &str) {
        let without = |sign| -> String {
            diff.lines()
                .filter(|line| !line.starts_with(sign))
                .map(|line| format!("{}\n", &line[1..]))
                .collect()
        };
        let (old, text) = (without('+'), self.folder.read(file).unwrap());
        assert_eq!(text.matches(&old).count(), 1, "{file} should hold this once:\n{old}");
        self.folder.write(file, text.replace(&old, &without('-')));
    }

    fn session(&mut self, text: &str) {
        for exchange in format!("\n{text}").split("\n$ ").skip(1) {
            let mut lines = exchange.lines();
            let command = lines.next().unwrap();
            let output = self.run(command);
            let (shown, printed): (Vec<_>, Vec<_>) = (lines.collect(), output.lines().collect());
            assert!(fits(&shown, &printed), "The manual shows\n$ {exchange}\nbut it prints\n{output}");
        }
    }

    fn row(&mut self, row: &str) {
        let mut cells = row.split('|').map(str::trim).skip_while(|cell| !cell.starts_with("`hone "));
        let Some(command) = cells.next().filter(|command| command.contains(" specs/")) else { return };
        let output = self.run(command.trim_matches('`'));
        if let Some(shown) = cells.next().and_then(|cell| cell.strip_prefix('`')?.strip_suffix('`')) {
            assert_eq!(output.lines().last().map(str::trim), Some(shown), "the last line of {command}");
        }
    }

    /// Both streams of a shell command, which must come to a verdict.
    fn run(&mut self, command: &str) -> String {
        let program = Path::new(env!("CARGO_BIN_EXE_hone")).parent().unwrap().to_owned();
        let path = env::var_os("PATH").unwrap_or_default();
        let path = env::join_paths([program].into_iter().chain(env::split_paths(&path))).unwrap();
        let script = format!("exec 2>&1; (exit {}); {command}", self.status);
        let mut shell = Command::new("bash");
        shell.args(["-c", &script]).current_dir(self.folder.0.path());
        let done = shell.env("PATH", path).env_remove("CLICOLOR_FORCE").output().unwrap();
        let output = String::from_utf8(done.stdout).unwrap();
        (self.status, self.commands) = (done.status.code().unwrap(), self.commands + 1);
        assert!(self.status <= 1, "`{command}` ends with status {}:\n{output}", self.status);
        output
    }
}

/// Whether the lines are the same, where `...` stands for any number of them.
fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown.split_first() {
        None => printed.is_empty(),
        Some((line, rest)) if line.trim() == "..." => {
            (0..=printed.len()).any(|skip| fits(rest, &printed[skip..]))
        }
        Some((line, rest)) => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

fn pages() -> Vec<PathBuf> {
    let folders =
        ["", "docs", "docs/examples"].map(|folder| fs::read_dir(Path::new(ROOT).join(folder)).unwrap());
    let files = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    files.filter(|file| file.extension().is_some_and(|extension| extension == "md")).collect()
}

#[test]
fn only_dots_stand_for_other_lines() {
    assert!(fits(&["a", "  ...", "d"], &["a", "b", "c", "d"]));
    assert!(!fits(&["a", "...", "c"], &["a", "b", "c", "d"]));
    assert!(!fits(&["a", "b"], &["a"]));
}

#[test]
fn the_readme() {
    assert!(Reader::follow("README.md") >= 11);
}

#[test]
fn the_tutorial() {
    assert!(Reader::follow("docs/tutorial.md") >= 16);
}

#[test]
fn the_reference() {
    for page in
        ["commands", "pictures", "promises", "requirements", "time", "examples/charger", "examples/tls"]
    {
        assert!(Reader::follow(&format!("docs/{page}.md")) > 0, "{page} has no commands");
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
    };
    for page in pages() {
        for event in Parser::new(&fs::read_to_string(&page).unwrap()) {
            let Event::Start(Tag::Link { dest_url: link, .. } | Tag::Image { dest_url: link, .. }) = event
            else {
                continue;
            };
            let (file, heading) = link.split_once('#').unwrap_or((&link, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_heading = || {
                let text = fs::read_to_string(&file).unwrap();
                text.lines().any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            let is_sound = link.contains("://") || file.exists() && (heading.is_empty() || has_heading());
            assert!(is_sound, "{} links to {link}", page.display());
        }
    }
}
