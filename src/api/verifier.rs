//! Questions.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{Error, Loader, Outcome, Spec, on_large_stack};
use crate::answer::Budget;
use crate::model;
use crate::render::text::Question;
use crate::render::yaml;
use crate::verify::{self, Options};

/// Answers questions about specs. Each call blocks until it is done, and may use every core.
///
/// A spec that is wrong gives an [`Outcome`]. An [`Error`] means that the question makes no sense, as when
/// two specs give one message different types.
#[derive(Clone, Debug, Default)]
pub struct Verifier {
    timeout: Option<Duration>,
    depth: Option<usize>,
    common_inputs: bool,
    lasting: bool,
}

impl Verifier {
    /// A verifier with the defaults of the `hone` program.
    pub fn new() -> Verifier {
        Verifier::default()
    }

    /// Makes what is still open after this long in one call [`Verdict::Unknown`](crate::Verdict::Unknown).
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Verifier {
        Verifier { timeout: Some(timeout), ..self }
    }

    /// Bounds the search for a counterexample to this many inputs.
    #[must_use]
    pub fn depth(self, inputs: usize) -> Verifier {
        Verifier { depth: Some(inputs), ..self }
    }

    /// In comparisons, keeps the environment to the inputs that all the machines declare.
    #[must_use]
    pub fn common_inputs(self, common_inputs: bool) -> Verifier {
        Verifier { common_inputs, ..self }
    }

    /// Makes promises last, as `promises: lasting` in a spec does.
    #[must_use]
    pub fn lasting(self, lasting: bool) -> Verifier {
        Verifier { lasting, ..self }
    }

    /// For each spec in order, whether it is well formed and refines its parents.
    pub fn check(&self, specs: &[Spec]) -> Result<Vec<Outcome>, Error> {
        on_large_stack(|| outcomes(&verify::check(&inner(specs), &self.options()), Question::Check))
    }

    /// Whether `concrete` is well formed and refines `abstract_`.
    pub fn refines(&self, concrete: &Spec, abstract_: &Spec) -> Result<Outcome, Error> {
        on_large_stack(|| {
            let outcome = verify::refines(&concrete.0, &abstract_.0, &self.options());
            Outcome::new(&outcome.map_err(|error| Error::of([error]))?, Question::Refines)
        })
    }

    /// As [`refines`](Self::refines), for two specs that are named as in [`Loader::spec`]. Two large Mealy
    /// machines in DOT, KISS2 or YAML are compared as flat tables, which is many times quicker.
    pub fn refines_files(
        &self,
        loader: &mut Loader,
        concrete: &str,
        abstract_: &str,
    ) -> Result<Outcome, Error> {
        let (library, options) = (&mut loader.0, self.options());
        let mut compare = || {
            if let Some([one, other]) = verify::tables(library, [concrete, abstract_], &options) {
                let (one, other) = (one?, other?);
                if let Some(mut found) = verify::refines_by_tables(&one, &other, false, &options)? {
                    library.keep_notes(one.notes.iter().chain(&other.notes).cloned());
                    return Ok(found.remove(0));
                }
            }
            verify::refines(&library.spec(concrete)?, &library.spec(abstract_)?, &options)
        };
        on_large_stack(|| Outcome::new(&compare().map_err(|error| Error::of([error]))?, Question::Refines))
    }

    /// Compares every pair of independent features with a common ancestor, and then larger sets.
    /// Given only machines, it compares those.
    pub fn conflicts(&self, specs: &[Spec]) -> Result<Vec<Outcome>, Error> {
        on_large_stack(|| {
            let found = verify::conflicts(&inner(specs), &self.options());
            outcomes(&found.map_err(|error| Error::of([error]))?, Question::Conflicts)
        })
    }

    /// Compares two or more specs all together. If they are compatible, [`Outcome::merged`] is a
    /// common refinement.
    pub fn merge(&self, specs: &[Spec]) -> Result<Outcome, Error> {
        if specs.len() < 2 {
            return Err(Error("a merge needs at least two specs".into()));
        }
        on_large_stack(|| {
            let (found, machine) = verify::merge(&inner(specs), |_| None, &self.options())
                .map_err(|error| Error::of([error]))?;
            let mut outcome = Outcome::new(&found, Question::Conflicts)?;
            outcome.merged = machine
                .map(|merged| yaml::machine(&merged.machine))
                .transpose()
                .map_err(|error| Error::of([error]))?;
            Ok(outcome)
        })
    }

    fn options(&self) -> Options {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let budget = Budget::new(self.depth.unwrap_or(Budget::default().depth), deadline);
        Options { budget, common_inputs: self.common_inputs, lasting: self.lasting, ..Options::default() }
    }
}

fn inner(specs: &[Spec]) -> Vec<Arc<model::Spec>> {
    specs.iter().map(|spec| spec.0.clone()).collect()
}

fn outcomes(found: &[verify::Outcome], question: Question) -> Result<Vec<Outcome>, Error> {
    found.iter().map(|outcome| Outcome::new(outcome, question)).collect()
}
