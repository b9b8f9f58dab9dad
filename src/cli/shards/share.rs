//! `check` and `conflicts`, on all their questions or on one shard of them.

use std::sync::Arc;

use clap::Args;

use super::fingerprint;
use crate::load::Library;
use crate::model::Spec;
use crate::render::json::{Asked, Joinable};
use crate::render::text::page::counted;
use crate::syntax::Diagnostic;
use crate::verify::{self, Options, Outcome, Shard};

#[derive(Args)]
pub struct Sharding {
    /// Ask only share K of N of the questions. `hone report` joins the JSON of all N
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
}

/// The questions that one command answers.
pub struct Share<'a> {
    pub command: Joinable,
    pub shard: Option<Shard>,
    pub paths: &'a [String],
    pub specs: &'a [Arc<Spec>],
    pub options: &'a Options,
}

impl Share<'_> {
    /// The answers, and the number of specs or pairs in all the shards together.
    pub fn answer(&self) -> Result<(Vec<Outcome>, usize), Diagnostic> {
        let Share { specs, options, .. } = *self;
        Ok(match (self.command, self.shard) {
            (Joinable::Check, None) => (verify::check(specs, options), specs.len()),
            (Joinable::Check, Some(shard)) => (shard.check(specs, options), specs.len()),
            (Joinable::Conflicts, Some(shard)) => shard.conflicts(specs, options)?,
            (Joinable::Conflicts, None) => {
                let outcomes = verify::conflicts(specs, options)?;
                let pairs = outcomes.iter().filter(|outcome| outcome.subjects.len() == 2).count();
                (outcomes, pairs)
            }
        })
    }

    /// What a shard leaves out, in sentences.
    pub fn notes(&self, questions: usize) -> Vec<String> {
        let Some(shard) = self.shard else { return Vec::new() };
        let own = shard.positions(questions).len();
        let size = |noun| format!("Shard {shard} has {own} of {}.", counted(questions, noun));
        match self.command {
            Joinable::Check => vec![size("spec")],
            Joinable::Conflicts => vec![
                size("pair"),
                "No shard compares sets of three or more features: `hone report` does, from the JSON of them all."
                    .into(),
            ],
        }
    }

    /// What the JSON says of the command. `library` has loaded the specs, and no others.
    pub fn asked(&self, questions: usize, library: &Library) -> Asked {
        let sources = fingerprint::sources(library);
        Asked {
            command: self.command,
            paths: self.paths.to_vec(),
            shard: self.shard,
            questions,
            engine: self.options.engine,
            depth: self.options.budget.depth,
            common_inputs: self.options.common_inputs,
            lasting: self.options.lasting,
            ignore_unhandled: library.reading().ignore_unhandled,
            timers: library.reading().timers,
            observe: library.reading().observe,
            version: env!("CARGO_PKG_VERSION").into(),
            digest: fingerprint::of(self.specs, &sources),
            sources,
        }
    }
}
