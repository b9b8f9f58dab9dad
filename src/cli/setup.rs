//! `hone new` and `hone completions`.

use std::path::{Path, PathBuf};

use clap::CommandFactory;
use clap_complete::Shell;

use super::arguments::Arguments;
use super::console;
use crate::syntax::Diagnostic;
use crate::syntax::write_yaml::entry;

const STARTER: &str = include_str!("starter.yaml");

/// Writes a starter to `NAME.yaml`, unless there is such a file.
pub fn new(name: &str) -> Result<(), Diagnostic> {
    let stem = name.strip_suffix(".yaml").or(name.strip_suffix(".yml"));
    let file = PathBuf::from(if stem.is_some() { name.to_owned() } else { format!("{name}.yaml") });
    let machine = stem.unwrap_or(name).rsplit(std::path::is_separator).next().unwrap_or_default();
    if machine.trim().is_empty()
        || machine.starts_with('.')
        || machine.contains(|c: char| c.is_control() || c == '`')
    {
        return Err(
            Diagnostic::error(format!("{name:?} cannot name a machine")).with_help("try `hone new door`")
        );
    }
    console::create(&starter(machine, &file), &file)?;
    console::print_aside(&format!("Wrote {0}. Next: hone check {0}\n", file.display()));
    Ok(())
}

fn starter(machine: &str, file: &Path) -> String {
    let line = |line: &str| match line {
        "NAME" => entry("machine", machine, 0),
        "#FEATURE" => format!("#{}", entry("feature", &format!("{machine}-refusing"), 0)),
        "#PARENT" => format!("#{}", entry("refines", machine, 0)),
        _ => line.replace("FILE", &file.file_name().unwrap_or_default().to_string_lossy()),
    };
    STARTER.lines().map(|text| line(text) + "\n").collect()
}

/// Prints the script that completes hone's arguments in a shell.
pub fn completions(shell: Shell) -> Result<(), Diagnostic> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "hone", &mut script);
    console::print(&String::from_utf8_lossy(&script)).map(drop)
}
