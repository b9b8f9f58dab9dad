//! Finds a Z3 library that is new enough, or fetches the pinned one, and links it.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const OLDEST_USABLE: [u32; 3] = [4, 13, 3];
const PIN: &str = include_str!("z3-wheel.txt");
const LIBRARY_FILES: [&str; 3] = ["libz3.so", "libz3.dylib", "libz3.dll"];
const STATIC_FILES: [&str; 2] = ["libz3.a", "libz3.lib"];
const OVERRIDE: &str = "Z3_LIBRARY_PATH_OVERRIDE";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=z3-wheel.txt");
    println!("cargo::rerun-if-env-changed={OVERRIDE}");
    if env::var_os("DOCS_RS").is_some() {
        return;
    }
    let found = match env::var_os(OVERRIDE).filter(|folder| !folder.is_empty()) {
        Some(folder) => overridden(Path::new(&folder))
            .map_err(|cause| format!("{OVERRIDE} names {}, but {cause}", folder.display())),
        None => system_library().or_else(installed_package).map_or_else(pinned_wheel, Ok),
    };
    match found {
        Ok(folder) => link(&folder),
        Err(cause) => {
            println!("cargo::error=hone needs Z3 4.13.3 or later, and has none: {cause}");
            println!(
                "cargo::error=Install Python 3 with pip, or a recent Z3 with pkg-config, or set \
                 {OVERRIDE} to the folder that holds libz3."
            );
        }
    }
}

fn overridden(folder: &Path) -> Result<PathBuf, String> {
    // The program would look for a relative one wherever it is started.
    if folder.is_relative() {
        return Err("that is no absolute path".into());
    }
    let files = LIBRARY_FILES.iter().chain(&STATIC_FILES);
    let library =
        files.filter_map(|file| fs::read(folder.join(file)).ok()).next().ok_or("it holds no libz3")?;
    match version_in(&library) {
        Some(version) if !is_new_enough(&version) => return Err(format!("that is Z3 {version}")),
        Some(_) => {}
        None => println!("cargo::warning=the version of the Z3 in {} is not known", folder.display()),
    }
    Ok(folder.to_owned())
}

/// The text such as `4.13.3.0` that a library gives as its full version. It may be for another machine, so it is not run.
fn version_in(library: &[u8]) -> Option<String> {
    let version = |text: &[u8]| {
        let text = str::from_utf8(text.strip_prefix(b"Z3 ").unwrap_or(text)).ok()?.split(' ').next()?;
        let numbers: Vec<u32> = text.split('.').map(|part| part.parse().ok()).collect::<Option<_>>()?;
        matches!(numbers[..], [4..=9, _, _, 0]).then(|| text.to_owned())
    };
    library.split(|&byte| byte == 0).filter(|text| (7..100).contains(&text.len())).find_map(version)
}

fn link(folder: &Path) {
    let folder = folder.display();
    println!("cargo::rerun-if-changed={folder}");
    println!("cargo::metadata=z3_dir={folder}");
    println!("cargo::rustc-link-search=native={folder}");
    if env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "unix") {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
}

fn system_library() -> Option<PathBuf> {
    let ask = |question| output_of(Command::new("pkg-config").args([question, "z3"])).ok();
    is_new_enough(&ask("--modversion")?).then_some(())?;
    ask("--variable=libdir").map(PathBuf::from).filter(|folder| folder.is_absolute())
}

fn installed_package() -> Option<PathBuf> {
    let script = "import importlib.metadata as m; d = m.distribution('z3-solver'); \
                  print(d.version); print(d.locate_file('z3/lib'))";
    let answer = output_of(python().ok()?.args(["-c", script])).ok()?;
    let (version, folder) = answer.split_once('\n')?;
    let folder = PathBuf::from(folder);
    (is_new_enough(version) && holds_library(&folder)).then_some(folder)
}

/// The wheel goes to the user's data folder, so that an installed `hone` outlives `target/`.
fn pinned_wheel() -> Result<PathBuf, String> {
    let version = PIN
        .split_whitespace()
        .find_map(|word| word.strip_prefix("z3-solver=="))
        .ok_or("z3-wheel.txt names no version")?;
    let home = data_folder().ok_or("there is no home folder")?.join("hone");
    let library = home.join(format!("z3-{version}"));
    if !holds_library(&library) {
        let scratch = home.join(format!("download-{}", std::process::id()));
        let fetched = fetch(&scratch, &library);
        let _ = fs::remove_dir_all(&scratch);
        // Another build may have put the library there in the meantime.
        if !holds_library(&library) {
            fetched?;
            return Err("the wheel holds no libz3".into());
        }
    }
    Ok(library)
}

fn fetch(scratch: &Path, library: &Path) -> Result<(), String> {
    let in_scratch = |error| format!("{}: {error}", scratch.display());
    fs::create_dir_all(scratch).map_err(in_scratch)?;
    let download = "-m pip download --no-deps --only-binary :all: --require-hashes -r z3-wheel.txt -d";
    output_of(python()?.args(download.split(' ')).arg(scratch))?;
    let wheel =
        fs::read_dir(scratch).map_err(in_scratch)?.find_map(Result::ok).ok_or("pip saved no wheel")?;
    let unzip = ["-m", "zipfile", "-e"];
    output_of(python()?.args(unzip).arg(wheel.path()).arg(scratch))?;
    fs::rename(scratch.join("z3/lib"), library).map_err(in_scratch)
}

fn data_folder() -> Option<PathBuf> {
    // The XDG specification says to ignore a relative path.
    let from = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let below_home = if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/share" };
    from("XDG_DATA_HOME").or_else(|| from("LOCALAPPDATA")).or_else(|| Some(from("HOME")?.join(below_home)))
}

fn python() -> Result<Command, String> {
    ["python3", "python"]
        .into_iter()
        .find(|name| output_of(Command::new(name).arg("--version")).is_ok())
        .map(Command::new)
        .ok_or_else(|| "Python is not on the PATH".into())
}

fn output_of(command: &mut Command) -> Result<String, String> {
    let done = command.output().map_err(|error| error.to_string())?;
    if done.status.success() {
        Ok(String::from_utf8_lossy(&done.stdout).trim().to_owned())
    } else {
        Err(String::from_utf8_lossy(&done.stderr).replace('\n', " "))
    }
}

fn is_new_enough(version: &str) -> bool {
    let parts = version.trim().split('.');
    parts.map_while(|part| part.parse::<u32>().ok()).ge(OLDEST_USABLE)
}

fn holds_library(folder: &Path) -> bool {
    LIBRARY_FILES.iter().any(|file| folder.join(file).is_file())
}
