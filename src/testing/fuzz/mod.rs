//! Feeds damaged files to each reader. None may panic, and each error must say where it is.
//!
//! An input that has a new outcome is kept and damaged further, so a long run works its way into rare paths.
//! `HONE_FUZZ_SECONDS` sets the CPU time of each test, and `HONE_SEED` the seed. `HONE_FUZZ_FOLDER` names a
//! folder with more files to start from.

pub mod damage;
mod readers;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use cpu_time::ThreadTime;

use self::damage::Vandal;
use super::campaign::{on_large_stack, setting};
use crate::syntax::Diagnostic;

/// The inputs of a run that has no time set.
const QUICK_ROUNDS: usize = 400;
/// Longer files make a run slow and reach nothing more.
const LONGEST_SEED: usize = 4000;

/// What an input came to, in words that many inputs share.
pub enum Fate {
    Accepted(String),
    Refused(Diagnostic),
}

/// A reader to be tried.
pub struct Target<'a> {
    /// That of the files to start from.
    pub extension: &'a str,
    /// What the format gives a meaning, apart by spaces. `␣` is a space and `␤` a line break.
    pub words: &'a str,
    /// It panics if it sees something wrong.
    pub read: &'a (dyn Fn(&[u8]) -> Fate + Sync),
}

impl Target<'_> {
    /// Panics with the smallest form of each input that makes the reader panic.
    pub fn fuzz(&self) {
        on_large_stack(|| self.campaign());
    }

    fn campaign(&self) {
        let (seconds, clock) = (setting("HONE_FUZZ_SECONDS"), ThreadTime::now());
        let mut kept = self.seeds();
        let seeds = kept.len();
        let mut vandal = Vandal::new(setting("HONE_SEED").unwrap_or(0), self.words);
        let (mut outcomes, mut failures) = (BTreeSet::new(), BTreeMap::new());
        let (mut rounds, mut accepted, mut slowest) = (0, 0, Default::default());
        while seconds.map_or(rounds < QUICK_ROUNDS, |seconds| clock.elapsed().as_secs() < seconds) {
            let (input, start) = (vandal.damaged(&kept, seeds), ThreadTime::now());
            let outcome = self.outcome(&input);
            if start.elapsed() > slowest {
                slowest = start.elapsed();
                if slowest.as_secs() > 0 {
                    println!("{slowest:.1?} for {:?}", String::from_utf8_lossy(&input));
                }
            }
            rounds += 1;
            match outcome {
                Ok((is_accepted, outcome)) => {
                    accepted += usize::from(is_accepted);
                    if outcomes.insert(outcome) && input.len() <= 2 * LONGEST_SEED {
                        kept.push(input);
                    }
                }
                Err(cause) if failures.len() < 20 => {
                    let fails = |input: &[u8]| self.outcome(input).is_err_and(|own| own == cause);
                    failures.entry(cause.clone()).or_insert_with(|| {
                        let smallest = String::from_utf8_lossy(&damage::shrunk(input, fails)).into_owned();
                        println!("FAILED ({cause}): {smallest:?}");
                        smallest
                    });
                }
                Err(_) => break,
            }
        }
        println!(
            "{}: {rounds} inputs from {seeds} files, {accepted} accepted, {} outcomes, the slowest took {slowest:.0?}",
            self.extension,
            outcomes.len()
        );
        assert!(failures.is_empty(), "{failures:#?}");
        assert!(rounds / 50 < accepted && accepted < rounds, "too few inputs go either way");
    }

    /// Whether the input was accepted and what came of it, or else the gist of the panic.
    fn outcome(&self, input: &[u8]) -> Result<(bool, String), String> {
        let tried = catch_unwind(AssertUnwindSafe(|| match (self.read)(input) {
            Fate::Accepted(shape) => (true, shape),
            Fate::Refused(error) => {
                let shown = error.render(false);
                assert!(shown.contains("fuzzed"), "an error names no file: {shown}");
                (false, gist(&error.message) + &gist(error.help.as_deref().unwrap_or_default()))
            }
        }));
        tried.map_err(|panic| {
            let owned = panic.downcast_ref::<String>().map(String::as_str);
            gist(owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default())
        })
    }

    fn seeds(&self) -> Vec<Vec<u8>> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let own = ["src/testing/fuzz/seeds", "specs", "solver-tests/specs"].map(|name| root.join(name));
        let folders = own.into_iter().chain(std::env::var_os("HONE_FUZZ_FOLDER").map(PathBuf::from));
        let files = folders.flat_map(|folder| files_below(&folder));
        let files = files.filter(|file| file.extension().is_some_and(|own| own == self.extension));
        let texts = files.map(|file| String::from_utf8_lossy(&fs::read(file).unwrap()).into_owned());
        // A line of `====` parts several seeds in one file.
        let seeds = texts.flat_map(|text| text.split("\n====\n").map(Vec::from).collect::<Vec<_>>());
        seeds.filter(|seed| seed.len() <= LONGEST_SEED).collect()
    }
}

fn files_below(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else { return vec![path.to_owned()] };
    let sorted: BTreeSet<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    sorted.iter().flat_map(|entry| files_below(entry)).collect()
}

/// The first line of a message, without the names and numbers in it.
pub fn gist(message: &str) -> String {
    let mut pieces = message.lines().next().unwrap_or_default().split('`');
    let (first, last) = (pieces.next().unwrap_or_default(), pieces.next_back().unwrap_or_default());
    first.chars().chain(last.chars()).filter(|c| c.is_ascii_alphabetic() || *c == ' ').take(80).collect()
}
