//! Arguments, files and exit statuses. Knows nothing of how anything is decided.

mod arguments;
mod certificate;
mod commands;
mod console;
mod draw;
mod gaps;
mod lsp;
mod merge;
mod progress;
mod refines;
mod report;
mod run;
mod session;
mod setup;
mod shards;
mod status;
mod supervisor;
mod trace;
mod watch;

use std::io;
use std::process::ExitCode;
use std::time::Instant;

use clap::error::ContextValue;
use clap::{CommandFactory, FromArgMatches};
use tracing::Level;
use tracing_subscriber::fmt::format::debug_fn;

use self::arguments::{Arguments, Command, Comparison, EngineName, Search, Seen};
use self::status::Status;
use self::supervisor::Abandoned;
use crate::answer::Budget;
use crate::load::{Library, Reading};
use crate::syntax::drawing::Observe;
use crate::syntax::{Diagnostic, escaped};
use crate::verify::{Engine, Journal, Options};

/// What is wrong with the input.
struct Errors(Vec<Diagnostic>);

impl From<Diagnostic> for Errors {
    fn from(error: Diagnostic) -> Errors {
        Errors(vec![error])
    }
}

/// Does what the arguments of this process ask, as the `hone` program does.
pub fn run_command_line() -> ExitCode {
    let z3 = crate::smt::z3_version().trim_start_matches("Z3 ");
    let command = Arguments::command().version(format!("{} (Z3 {z3})", env!("CARGO_PKG_VERSION")));
    let parsed = command.try_get_matches().and_then(|matches| Arguments::from_arg_matches(&matches));
    let arguments = parsed.unwrap_or_else(|error| harmless(error).exit());
    start_logging(arguments.verbose);
    // `--watch` gives each round its own time, and Ctrl-C ends it at once.
    let is_watching = matches!(arguments.command, Command::Check { watch: true, .. });
    let deadline =
        arguments.timeout.filter(|_| !is_watching).and_then(|timeout| Instant::now().checked_add(timeout));
    let options = Options { lasting: arguments.lasting, ..options(&arguments.command, deadline) };
    let has_results = !is_watching
        && !matches!(
            arguments.command,
            Command::Run(_) | Command::Draw(_) | Command::Export { .. } | Command::Lsp { .. }
        );
    let budget = has_results.then(|| options.budget.clone());
    budget.iter().for_each(progress::start);
    if let Some(report) = arguments.command.report() {
        let journal = options.journal.clone();
        supervisor::if_abandoned(move || commands::report_so_far(&journal.outcomes(), report));
    }
    let ending = supervisor::supervise(budget, deadline, move || {
        execute(arguments, &options).unwrap_or_else(|Errors(errors)| {
            errors.iter().for_each(console::complain);
            Status::BadInput
        })
    });
    progress::stop();
    let status = ending.unwrap_or_else(|cause| {
        let cause = match cause {
            Abandoned::TimedOut => "the time ran out",
            Abandoned::Interrupted => "hone was interrupted",
        };
        let status = supervisor::hand_in();
        console::complain(&match status {
            Some(_) => Diagnostic::warning(format!("{cause}, and these are the results so far")),
            None => Diagnostic::error(format!("{cause} before there was a result")),
        });
        status.unwrap_or(Status::Unknown)
    });
    ExitCode::from(status as u8)
}

fn execute(arguments: Arguments, options: &Options) -> Result<Status, Errors> {
    supervisor::start_pool(arguments.jobs)?;
    let observe = Some(match arguments.observe {
        Seen::States => Observe::States,
        Seen::Actions => Observe::Actions,
    });
    let reading = Reading { ignore_unhandled: arguments.ignore_unhandled, observe, timers: arguments.timers };
    match &arguments.command {
        Command::Check { paths, report, watch: true, .. } => {
            watch::Watch { paths, report, reading, options, timeout: arguments.timeout }.run()
        }
        _ => commands::execute(arguments.command, Library::new().with_reading(reading), options),
    }
}

/// The usage error, with nothing left of the user's arguments that could steer the terminal.
fn harmless(mut error: clap::Error) -> clap::Error {
    for (kind, value) in Vec::from_iter(error.context().map(|(kind, value)| (kind, value.clone()))) {
        match value {
            ContextValue::String(text) => _ = error.insert(kind, ContextValue::String(escaped(&text))),
            ContextValue::StyledStrs(tips) if tips.iter().any(|tip| !tip.to_string().is_ascii()) => {
                _ = error.remove(kind)
            }
            _ => {}
        }
    }
    error
}

fn start_logging(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    let fields = debug_fn(|line, field, value| match (field.name(), escaped(&format!("{value:?}"))) {
        ("message", text) => write!(line, "{text} "),
        (name, text) => write!(line, "{name}={text} "),
    });
    let logger = tracing_subscriber::fmt().fmt_fields(fields).with_max_level(level).with_writer(io::stderr);
    logger.with_timer(tracing_subscriber::fmt::time::uptime()).log_internal_errors(false).init();
}

fn options(command: &Command, deadline: Option<Instant>) -> Options {
    let (search, common_inputs) = match command {
        Command::Check { search, .. } => (search, false),
        Command::Gaps(arguments) => (&arguments.search, false),
        Command::Refines { comparison, .. }
        | Command::Conflicts { comparison, .. }
        | Command::Report(report::HtmlReport { comparison, .. })
        | Command::Merge { comparison, .. } => {
            let Comparison { search, common_inputs } = comparison;
            (search, *common_inputs)
        }
        _ => (&Search { engine: None, depth: Budget::default().depth }, false),
    };
    let engine = search.engine.map(|engine| match engine {
        EngineName::Smt => Engine::Smt,
        EngineName::Finite => Engine::Finite,
    });
    let is_watching = matches!(command, Command::Check { watch: true, .. });
    let journal = if is_watching { Journal::default() } else { Journal::kept() };
    Options {
        engine,
        budget: Budget::new(search.depth, deadline),
        common_inputs,
        journal,
        ..Options::default()
    }
}
