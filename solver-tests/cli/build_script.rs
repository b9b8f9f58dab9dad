//! `build.rs`, run on its own.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::Folder;

#[test]
fn only_a_usable_z3_is_linked() {
    let folder = Folder::with(&[]);
    let (root, script) = (folder.0.path(), Path::new(env!("CARGO_MANIFEST_DIR")).join("build.rs"));
    let compiled =
        Command::new("rustc").args(["--edition=2024", "-o"]).arg(root.join("build")).arg(&script).status();
    assert!(compiled.unwrap().success());
    let run = |variables: &[(&str, &Path)]| {
        let mut command = Command::new(root.join("build"));
        command.current_dir(root).env_clear().env("PATH", root).envs(variables.iter().copied());
        String::from_utf8(command.output().unwrap().stdout).unwrap()
    };
    let overridden = |path: &Path| run(&[("Z3_LIBRARY_PATH_OVERRIDE", path)]);
    assert!(overridden(root).contains("it holds no libz3"));
    folder.write("libz3.so", "ELF\0Z3 4.8.12.0\0");
    assert!(overridden(root).contains("that is Z3 4.8.12.0"));
    folder.write("libz3.so", "ELF\u{0}4.15.3.0\0");
    assert!(
        overridden(root).contains("rustc-link-search")
            && overridden(Path::new(".")).contains("no absolute path")
    );

    let pin = fs::read_to_string(script.with_file_name("z3-wheel.txt")).unwrap();
    let version = pin.split_whitespace().find_map(|word| word.strip_prefix("z3-solver==")).unwrap();
    for data in ["data", "home/.local/share", "home/Library/Application Support"] {
        fs::create_dir_all(root.join(format!("{data}/hone/z3-{version}"))).unwrap();
        folder.write(&format!("{data}/hone/z3-{version}/libz3.so"), "");
    }
    let printed = run(&[("XDG_DATA_HOME", Path::new("data")), ("HOME", &root.join("home"))]);
    assert!(printed.contains(&format!("native={}/home/", root.display())), "{printed}");
}
