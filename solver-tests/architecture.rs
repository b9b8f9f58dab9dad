//! Holds the code to the table of modules in `docs/architecture.md`.

use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// What a module may not name although it is above it in the table.
const UNKNOWN_TO: [(&str, &[&str]); 9] = [
    ("model", &["import"]),
    ("interp", &["load"]),
    ("trace", &["load"]),
    ("explicit", &["load", "import", "smt"]),
    ("kernel", &["load", "import"]),
    ("engine", &["load", "import"]),
    ("render", &["smt", "explicit", "engine"]),
    ("api", &["smt", "logic", "explicit", "kernel", "engine"]),
    ("cli", &["logic", "explicit", "engine"]),
];

/// The top-level modules, in the order of the table.
fn layers() -> Vec<String> {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/architecture.md")).unwrap();
    let rows =
        page.lines().skip_while(|line| !line.starts_with('|')).take_while(|line| line.starts_with('|'));
    let mut layers: Vec<String> =
        rows.filter_map(|row| Some(word(row.strip_prefix("| `")?).into())).collect();
    layers.dedup();
    layers
}

fn word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default()
}

/// The files of a module with their text, but for its tests, which may load specs and ask for verdicts.
fn sources(module: &str) -> Vec<(PathBuf, String)> {
    let path = Path::new(ROOT).join("src").join(module);
    let (mut found, mut pending) = (Vec::new(), vec![path.with_extension("rs"), path]);
    while let Some(path) = pending.pop() {
        if path.file_stem().is_some_and(|stem| stem == "tests") {
            continue;
        } else if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.is_file() && path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            found.push((path, text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned()));
        }
    }
    assert!(!found.is_empty(), "there is no module {module}");
    found
}

#[test]
fn the_table_has_every_module() {
    let root = fs::read_to_string(Path::new(ROOT).join("src/lib.rs")).unwrap();
    let items = root.split(';').filter(|item| !item.contains("#[cfg(test)]"));
    let declared: Vec<&str> = items.filter_map(|item| item.lines().last()?.strip_prefix("mod ")).collect();
    let mut layers = layers();
    layers.sort();
    assert_eq!(layers, declared);
}

#[test]
fn a_module_uses_only_those_above_it() {
    let layers = layers();
    for (index, layer) in layers.iter().enumerate() {
        for (file, text) in sources(layer) {
            let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
            for used in code.flat_map(|line| line.split("crate::").skip(1)).map(word) {
                assert!(
                    layers[..=index].iter().any(|above| above == used),
                    "{} uses `{used}`",
                    file.display()
                );
            }
        }
    }
}

#[test]
fn a_module_names_nothing_that_it_must_not_know() {
    for (module, unknown) in UNKNOWN_TO {
        for (file, text) in sources(module) {
            for name in unknown {
                assert!(!text.contains(&format!("crate::{name}")), "{} uses `{name}`", file.display());
            }
        }
    }
}

#[test]
fn only_smt_names_z3() {
    for (file, text) in layers().iter().filter(|layer| *layer != "smt").flat_map(|layer| sources(layer)) {
        assert!(!text.contains("z3::"), "{} uses Z3", file.display());
    }
}
