//! The `hone` program, driven as a user drives it.

#[cfg(unix)]
#[path = "cli/build_script.rs"]
mod build_script;
#[path = "cli/chains.rs"]
mod chains;
#[path = "cli/ci.rs"]
mod ci;
#[path = "cli/conflicts.rs"]
mod conflicts;
#[path = "cli/crowds.rs"]
mod crowds;
#[path = "cli/diagrams.rs"]
mod diagrams;
#[path = "cli/drawn.rs"]
mod drawn;
#[path = "cli/editing.rs"]
mod editing;
#[path = "cli/export.rs"]
mod export;
#[path = "cli/files.rs"]
mod files;
#[path = "cli/gaps.rs"]
mod gaps;
#[path = "cli/import.rs"]
mod import;
#[path = "cli/jobs.rs"]
mod jobs;
#[path = "cli/library.rs"]
mod library;
#[path = "cli/limits.rs"]
mod limits;
#[path = "cli/lsp.rs"]
mod lsp;
#[cfg(unix)]
#[path = "cli/manual.rs"]
mod manual;
#[path = "cli/outputs.rs"]
mod outputs;
#[cfg(unix)]
#[path = "cli/overwriting.rs"]
mod overwriting;
#[path = "cli/promises.rs"]
mod promises;
#[path = "cli/requirements.rs"]
mod requirements;
#[path = "cli/results.rs"]
mod results;
#[path = "cli/revisions.rs"]
mod revisions;
#[path = "cli/run.rs"]
mod run;
#[path = "cli/schema.rs"]
mod schema;
#[path = "cli/shards.rs"]
mod shards;
#[path = "cli/stored.rs"]
mod stored;

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value as Json;
use tempfile::TempDir;

/// A scratch folder in which hone runs.
struct Folder(TempDir);

/// How one command ended.
#[derive(Debug)]
struct Done {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// A copy of the files in a folder below `solver-tests`.
    fn copy_of(path: &str) -> Folder {
        let folder = Folder::with(&[]);
        for entry in
            fs::read_dir(format!("{}/solver-tests/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap().flatten()
        {
            if let Ok(content) = fs::read(entry.path()) {
                folder.write(&entry.file_name().to_string_lossy(), content);
            }
        }
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hone"));
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env_remove("CLICOLOR_FORCE")
            .env_remove("NO_COLOR");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn hone(&self, arguments: &[&str]) -> Done {
        self.typing(arguments, "")
    }

    fn typing(&self, arguments: &[&str], input: &str) -> Done {
        Done::of(&mut self.command(arguments), input)
    }

    #[track_caller]
    fn assert_equivalent(&self, one: &str, other: &str) {
        self.hone(&["refines", "--both", one, other]).prints(0, &["2 proved"]);
    }
}

impl Done {
    fn of(command: &mut Command, input: &str) -> Done {
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Done { status: output.status.code().unwrap(), out, err }
    }

    /// Asserts the status, and that these texts are on standard output in this order, whatever the spacing.
    #[track_caller]
    fn prints(&self, status: i32, texts: &[&str]) -> &Done {
        self.has(status, &self.out, texts)
    }

    /// The same for standard error.
    #[track_caller]
    fn complains(&self, status: i32, texts: &[&str]) -> &Done {
        self.has(status, &self.err, texts)
    }

    #[track_caller]
    fn has(&self, status: i32, stream: &str, texts: &[&str]) -> &Done {
        let Done { out, err, .. } = self;
        assert_eq!(self.status, status, "the status of\n{out}{err}");
        let squeezed = stream.split_whitespace().collect::<Vec<_>>().join(" ");
        texts.iter().fold(squeezed.as_str(), |rest, text| match rest.split_once(text) {
            Some((_, after)) => after,
            None => panic!("`{text}` is missing from\n{out}{err}"),
        });
        self
    }

    #[track_caller]
    fn json(&self) -> Json {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }
}
