//! Runs a property on many seeds, counts what happened, and reports the failures made small.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::generate::Dice;
use super::tiny::Case;
use crate::model::elaborate_text;

/// A run stops after the batch in which this many cases have failed.
const MOST_FAILURES: usize = 3;
const BATCH: u64 = 500;

/// Threads with as much stack as the program gives its own.
static THREADS: LazyLock<ThreadPool> =
    LazyLock::new(|| ThreadPoolBuilder::new().stack_size(256 << 20).build().unwrap());

/// One try of a property.
pub struct Trial {
    pub seed: u64,
    /// Whether the solver is to be asked too.
    pub asks_solver: bool,
    notes: Vec<String>,
}

/// Why a property does not hold.
pub type Checked = Result<(), String>;

/// How often each note was made.
pub struct Tally(BTreeMap<String, usize>);

/// How much to try when the environment does not say.
#[derive(Clone, Copy)]
pub struct Size {
    pub cases: u64,
    pub solver_every: u64,
}

/// The number in an environment variable.
pub fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} is not a number")))
}

/// Does `work` with as much stack as the program has.
pub fn on_large_stack(work: impl FnOnce() + Send) {
    THREADS.install(work);
}

impl Trial {
    /// Counts that something happened.
    pub fn note(&mut self, what: impl Into<String>) {
        self.notes.push(what.into());
    }
}

impl Tally {
    /// How often a note was made.
    pub fn count(&self, what: &str) -> usize {
        self.0.get(what).copied().unwrap_or(0)
    }

    /// Whether there were enough cases for shares to mean something.
    fn is_large(&self) -> bool {
        self.count("cases") >= 20
    }

    /// Asserts that `what` happened in at least `percent` of a hundred cases.
    #[track_caller]
    pub fn assert_common(&self, what: &str, percent: usize) {
        let is_common = self.count(what) * 100 >= percent * self.count("cases");
        assert!(is_common || !self.is_large(), "`{what}` is too rare: {:#?}", self.0);
    }

    /// Asserts that `what` happened at most once, or `percent` times for each hundred of `among`.
    #[track_caller]
    pub fn assert_rare(&self, what: &str, percent: usize, among: &str) {
        let is_rare = self.count(what) <= 1 || self.count(what) * 100 <= percent * self.count(among);
        assert!(is_rare, "`{what}` is too common: {:#?}", self.0);
    }
}

fn caught(work: impl FnOnce() -> Checked) -> Checked {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err("it panicked".into()))
}

/// Tries `property` on a range of seeds, and panics with the failures.
pub fn on_seeds(size: Size, property: impl Fn(&mut Trial) -> Checked + Sync) -> Tally {
    let first = setting("HONE_SEED").unwrap_or(0);
    let end = first + setting("HONE_CASES").unwrap_or(size.cases);
    let solver_every = setting("HONE_SMT_EVERY").unwrap_or(size.solver_every);
    let try_seed = |seed: u64| {
        let asks_solver = solver_every > 0 && seed.is_multiple_of(solver_every);
        let mut trial = Trial { seed, asks_solver, notes: vec!["cases".into()] };
        let failure = caught(|| property(&mut trial)).err();
        (trial.notes, failure.map(|why| format!("HONE_SEED={seed} HONE_CASES=1: {why}")))
    };
    let (mut tally, mut failures) = (BTreeMap::new(), Vec::new());
    for start in (first..end).step_by(BATCH as usize) {
        let seeds = (start..end.min(start + BATCH)).collect::<Vec<_>>().into_par_iter().with_max_len(1);
        let tried: Vec<_> = THREADS.install(|| seeds.map(try_seed).collect());
        for (notes, failure) in tried {
            notes.into_iter().for_each(|note| *tally.entry(note).or_insert(0) += 1);
            failures.extend(failure);
        }
        if failures.len() >= MOST_FAILURES {
            break;
        }
    }
    let lines: Vec<String> = tally.iter().map(|(note, count)| format!("{count:>8}  {note}")).collect();
    println!("{}\n{:>8}  failures", lines.join("\n"), failures.len());
    failures.sort_by_key(String::len);
    assert!(failures.is_empty(), "{}", failures[..failures.len().min(MOST_FAILURES)].join("\n\n"));
    Tally(tally)
}

/// Tries `property` on generated cases. A failure shows the YAML of a smallest case that still fails.
pub fn on_cases(
    size: Size,
    generate: impl Fn(&mut Dice) -> Case + Sync,
    property: impl Fn(&Case, &mut Trial) -> Checked + Sync,
) -> Tally {
    on_seeds(size, |trial| {
        let mut case = generate(&mut Dice::new(trial.seed));
        if setting("HONE_CASES") == Some(1) {
            println!("{case}");
        }
        let Err(mut why) = caught(|| property(&case, trial)) else { return Ok(()) };
        let loads = |case: &Case| elaborate_text("case.yaml", &case.to_string(), &[]).is_ok();
        let failure = |case: Case| {
            let why = caught(|| property(&case, &mut Trial { notes: Vec::new(), ..*trial })).err()?;
            Some((case, why))
        };
        // Going on from the last success keeps shrinking from trying the same changes again and again.
        let mut tried = 0;
        loop {
            let mut smaller = case.smaller();
            let skipped = tried.min(smaller.len());
            smaller.rotate_left(skipped);
            let count = smaller.len();
            let mut valid = smaller.into_iter().enumerate().filter(|(_, case)| loads(case));
            let Some((index, found)) = valid.find_map(|(index, case)| Some((index, failure(case)?))) else {
                return Err(format!("{why}\n{case}"));
            };
            (tried, (case, why)) = ((skipped + index) % count, found);
        }
    })
}
