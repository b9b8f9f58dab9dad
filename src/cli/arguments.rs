//! What the command line may say.

use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};

use super::shards::Sharding;
use crate::render::text::Question;

const AFTER_HELP: &str = "\
A SPEC is a YAML, DOT, KISS2, Mermaid, Markdown or PlantUML file, or FILE#NAME for one document of several.
REV:FILE reads it from git, and `-` is standard input. A PATH is a SPEC or a folder.

Exit status: 0 all holds, 1 something fails, 2 bad input or usage, 3 something is unknown.";

/// Each job has a thread with a large stack, so a slip of the finger must not start millions.
const MOST_JOBS: usize = 1024;

/// Proves that one state machine refines another, and decides whether features conflict
#[derive(Parser)]
#[command(name = "hone", after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// In Mermaid and PlantUML diagrams, an event with no transition changes nothing
    #[arg(long, global = true, display_order = 89)]
    pub ignore_unhandled: bool,
    /// In Mermaid and PlantUML diagrams, `after(30s)` is a timer, and no event
    #[arg(long, global = true, display_order = 89)]
    pub timers: bool,
    /// Promises hold again after an input that only another machine handles
    #[arg(long, global = true, display_order = 88)]
    pub lasting: bool,
    /// What is seen of a diagram when it is compared with another
    #[arg(
        long,
        global = true,
        value_enum,
        default_value = "states",
        value_name = "WHAT",
        display_order = 89
    )]
    pub observe: Seen,
    /// Stop after this many seconds, and report what is still open as unknown
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds, display_order = 90)]
    pub timeout: Option<Duration>,
    /// Answer at most this many questions at once [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", value_parser = jobs, display_order = 90)]
    pub jobs: Option<usize>,
    /// Log progress to standard error (-vv and -vvv say more)
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 91)]
    pub verbose: u8,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check every machine and feature, and every refinement that they claim
    Check {
        /// Specs, or folders of specs
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<String>,
        #[command(flatten)]
        search: Search,
        #[command(flatten)]
        report: Report,
        #[command(flatten)]
        certify: Certify,
        #[command(flatten)]
        sharding: Sharding,
        /// Check again whenever a file changes
        #[arg(long, conflicts_with_all = ["certificate", "shard"])]
        watch: bool,
    },
    /// Decide whether the first machine refines the second
    Refines {
        /// The spec that should refine
        concrete: String,
        /// The spec that should be refined
        #[arg(value_name = "ABSTRACT")]
        abstract_: String,
        /// Ask in both directions, which is equivalence
        #[arg(long)]
        both: bool,
        #[command(flatten)]
        comparison: Comparison,
        #[command(flatten)]
        report: Report,
        #[command(flatten)]
        certify: Certify,
    },
    /// Find the features that no one machine can refine together
    Conflicts {
        /// Specs, or folders of specs
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<String>,
        #[command(flatten)]
        comparison: Comparison,
        #[command(flatten)]
        report: Report,
        #[command(flatten)]
        certify: Certify,
        #[command(flatten)]
        sharding: Sharding,
    },
    /// Check a certificate against the specs, with no search
    Recheck {
        /// The folder that --certificate wrote
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// The solver that answers the obligations
        #[arg(long, value_enum, default_value_t = SolverName::Z3)]
        solver: SolverName,
    },
    /// Write a common refinement as one machine
    Merge {
        /// The features or machines to merge
        #[arg(required = true, num_args = 2.., value_name = "SPEC")]
        specs: Vec<String>,
        /// Write to this file, and not to standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        #[command(flatten)]
        comparison: Comparison,
        #[command(flatten)]
        report: Report,
    },
    /// Step through a machine, or say whether it allows a run or a log
    Run(Run),
    /// Draw a machine as SVG, DOT, Mermaid or PlantUML
    Draw(super::draw::Draw),
    /// Check and compare specs, or join the JSON of shards, and write the results as one HTML page
    Report(super::report::HtmlReport),
    /// List what is still unspecified, and what is still a choice
    Gaps(Gaps),
    /// Write any spec or imported file as one flat YAML machine
    Export {
        /// The spec to write
        spec: String,
        /// Write to this file, and not to standard output
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Write a commented spec to start from
    New {
        /// The name of the machine. The file is NAME.yaml
        name: String,
    },
    /// Print a JSON Schema with which editors check and complete specs
    Schema,
    /// Be a language server, on standard input and output
    Lsp {
        /// Changes nothing, but some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print the script that completes hone's arguments in a shell
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Run {
    /// The machine to run
    pub spec: String,
    /// Inputs such as 'call(alice, bob)'. With none, hone prompts for them
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<String>,
    /// Check a counterexample, a --json output or a log against the machine
    #[arg(long, value_name = "FILE", conflicts_with = "inputs")]
    pub trace: Option<String>,
    /// Give a function a value, as in 'Busy(bob)=true' or 'Del(bob)=undefined'
    #[arg(long = "set", value_name = "F(ARGS)=VALUE")]
    pub settings: Vec<String>,
    /// Give an opaque type this many elements, as in DN=12
    #[arg(long = "size", value_name = "TYPE=N")]
    pub sizes: Vec<String>,
}

#[derive(Args)]
pub struct Gaps {
    /// The machine or feature to look at
    pub spec: String,
    /// Show each run in full, with its states and outputs
    #[arg(long)]
    pub runs: bool,
    /// Print the gaps as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Exit with 1 if the machine is not ready to implement
    #[arg(long)]
    pub deny_gaps: bool,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args, Clone)]
pub struct Search {
    /// Use this engine, and not the one that hone would pick
    #[arg(long, value_enum)]
    pub engine: Option<EngineName>,
    /// Search for counterexamples with at most this many inputs
    #[arg(long, default_value_t = 64, value_name = "INPUTS")]
    pub depth: usize,
}

#[derive(Args, Clone)]
pub struct Comparison {
    /// Keep the environment to the inputs that all the machines declare
    #[arg(long)]
    pub common_inputs: bool,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args, Clone)]
pub struct Report {
    /// How to print the results
    #[arg(long, value_enum, default_value = "text", default_value_if("json", "true", "json"))]
    pub format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    pub deny_warnings: bool,
}

#[derive(Args)]
pub struct Certify {
    /// Write the proofs to this folder, for `hone recheck` or any SMT solver
    #[arg(long, value_name = "DIR")]
    pub certificate: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Seen {
    /// Its actions, and which of the states that both have it is in
    States,
    /// Its actions alone
    Actions,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SolverName {
    /// The Z3 that hone is linked with
    Z3,
    /// The cvc5 program, or else Python's cvc5 module
    Cvc5,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// For people
    Text,
    /// One JSON object
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// JUnit XML, for CI servers
    Junit,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum EngineName {
    /// Z3, for any machine
    Smt,
    /// Exact search, for machines whose types are all finite
    Finite,
}

impl Command {
    /// How the results are to be printed, and what they answer, if the command has any.
    pub fn report(&self) -> Option<(Report, Question)> {
        match self {
            Command::Check { report, .. } => Some((report.clone(), Question::Check)),
            Command::Refines { report, .. } => Some((report.clone(), Question::Refines)),
            Command::Conflicts { report, .. } | Command::Merge { report, .. } => {
                Some((report.clone(), Question::Conflicts))
            }
            _ => None,
        }
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 30 or 0.5".to_owned())
}

fn jobs(text: &str) -> Result<usize, String> {
    let jobs = text.parse().ok().filter(|jobs| (1..=MOST_JOBS).contains(jobs));
    jobs.ok_or_else(|| format!("expected a whole number from 1 to {MOST_JOBS}"))
}
