//! The files that are open in the editor, and what is known of each.

use std::mem::take;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use serde_json::{Value as Json, json};

use super::places::{self, Position};
use super::symbols::{self, Symbol};
use super::{Event, diagnostics};
use crate::answer::Budget;
use crate::load::{Library, Reading};
use crate::model::Spec;
use crate::render::schema;
use crate::render::text::{self, Question};
use crate::syntax::{Diagnostic, Span, decode};
use crate::verify::{self, Options, Outcome};

/// What is still open after this long is unknown.
const PATIENCE: Duration = Duration::from_secs(60);

/// The end of a check in the background.
pub struct Checked {
    ticket: u64,
    /// `None` after a fault in hone.
    outcomes: Option<Vec<Outcome>>,
}

#[derive(Default)]
struct Buffer {
    path: PathBuf,
    text: String,
    version: Option<i64>,
    /// The errors and warnings from reading it.
    problems: Vec<Diagnostic>,
    /// The verdicts on this very text.
    outcomes: Vec<Outcome>,
    wants_check: bool,
    /// The check whose results are awaited.
    check: Option<(u64, Budget)>,
    published: Option<Json>,
}

/// The open files.
pub struct Workspace {
    buffers: IndexMap<String, Buffer>,
    closed: Vec<String>,
    /// Whether a text has changed since the files were last read.
    is_stale: bool,
    tickets: u64,
    reading: Reading,
    events: Sender<Event>,
}

impl Buffer {
    fn forget_verdicts(&mut self) {
        self.check.take().inspect(|(_, budget)| budget.stop());
        self.outcomes.clear();
    }

    fn start_check(&mut self, specs: Vec<Arc<Spec>>, ticket: u64, events: Sender<Event>) {
        let budget = Budget::new(Budget::default().depth, Some(Instant::now() + PATIENCE));
        self.check.replace((ticket, budget.clone())).inspect(|(_, earlier)| earlier.stop());
        rayon::spawn(move || {
            let check = || verify::check(&specs, &Options { budget, ..Options::default() });
            let _ = events.send(Event::Checked(Checked {
                ticket,
                outcomes: catch_unwind(AssertUnwindSafe(check)).ok(),
            }));
        });
    }
}

impl Workspace {
    /// No file is open yet. The ends of checks are sent to `events`.
    pub(super) fn new(reading: Reading, events: Sender<Event>) -> Workspace {
        Workspace {
            buffers: IndexMap::new(),
            closed: Vec::new(),
            is_stale: false,
            tickets: 0,
            reading,
            events,
        }
    }

    /// A file is opened, and will be checked.
    pub fn open(&mut self, uri: &str, text: &str, version: Option<i64>) {
        self.change(uri, text, version);
        self.buffers[uri].wants_check = true;
    }

    /// A file has a new text, of which its verdicts say nothing.
    pub fn change(&mut self, uri: &str, text: &str, version: Option<i64>) {
        let buffer = self.buffers.entry(uri.to_owned()).or_default();
        buffer.forget_verdicts();
        (buffer.path, buffer.text, buffer.version) = (places::path(uri), text.to_owned(), version);
        (buffer.published, self.is_stale) = (None, true);
    }

    /// A file is saved. It may be an ancestor of any other, so all are checked.
    pub fn save(&mut self) {
        self.buffers.values_mut().for_each(|buffer| buffer.wants_check = true);
        self.is_stale = true;
    }

    /// A file is closed, and what is on disk counts again.
    pub fn close(&mut self, uri: &str) {
        self.buffers.shift_remove(uri).iter_mut().for_each(Buffer::forget_verdicts);
        self.closed.push(uri.to_owned());
        self.is_stale = true;
    }

    /// Stores the verdicts of a check, unless its file has changed since.
    pub fn accept(&mut self, Checked { ticket, outcomes }: Checked) {
        let awaits = |buffer: &&mut Buffer| buffer.check.as_ref().is_some_and(|(own, _)| *own == ticket);
        if let Some(buffer) = self.buffers.values_mut().find(awaits) {
            buffer.problems.extend(
                outcomes.is_none().then(|| Diagnostic::error("the check ended in a fault of hone's")),
            );
            (buffer.outcomes, buffer.check) = (outcomes.unwrap_or_default(), None);
        }
    }

    /// Reads what has changed and starts the checks that are due. Gives the diagnostics that are news.
    pub fn refresh(&mut self) -> Vec<Json> {
        if take(&mut self.is_stale) {
            (0..self.buffers.len()).for_each(|index| self.read(index));
        }
        let mut news: Vec<Json> =
            self.closed.drain(..).map(|uri| json!({"uri": uri, "diagnostics": []})).collect();
        for (uri, buffer) in &mut self.buffers {
            let problems = buffer.problems.iter().map(|problem| diagnostics::of_input(problem, &buffer.path));
            let verdicts =
                buffer.outcomes.iter().flat_map(|outcome| diagnostics::of_outcome(outcome, &buffer.path));
            let all = Json::from_iter(problems.chain(verdicts));
            if buffer.published.replace(all.clone()).is_none_or(|before| before != all) {
                news.push(json!({"uri": uri, "version": buffer.version, "diagnostics": all}));
            }
        }
        news.iter_mut().for_each(|one| self.use_editors_uris(&mut one["diagnostics"]));
        news
    }

    /// Names each open file as the editor does, which may be by a URI such as `untitled:1`.
    fn use_editors_uris(&self, json: &mut Json) {
        let path = json["uri"].as_str().map(places::path);
        if let Some((uri, _)) = self.buffers.iter().find(|(_, buffer)| Some(&buffer.path) == path.as_ref()) {
            json["uri"] = uri.as_str().into();
        }
        match json {
            Json::Array(items) => items.iter_mut().for_each(|item| self.use_editors_uris(item)),
            Json::Object(entries) => entries.values_mut().for_each(|value| self.use_editors_uris(value)),
            _ => {}
        }
    }

    fn read(&mut self, index: usize) {
        let (mut library, buffer) = (self.library(), &mut self.buffers[index]);
        let loaded = match library.is_foreign(&buffer.path) {
            true => Ok(Vec::new()),
            false => library.specs_in(&buffer.path),
        };
        buffer.problems = library.take_notes();
        buffer
            .problems
            .retain(|note| note.span.as_ref().is_none_or(|span| places::is_in(span, &buffer.path)));
        match (loaded, take(&mut buffer.wants_check)) {
            (Ok(specs), true) => {
                self.tickets += 1;
                buffer.start_check(specs, self.tickets, self.events.clone());
            }
            (Ok(_), false) => {}
            (Err(errors), _) => {
                buffer.problems.extend(errors);
                buffer.forget_verdicts();
            }
        }
    }

    fn library(&self) -> Library {
        let library = Library::new().with_reading(self.reading);
        self.buffers
            .values()
            .fold(library, |library, buffer| library.with_text(&buffer.path, buffer.text.clone()))
    }

    /// The cursor, as an empty span of the text that hone reads.
    fn cursor(&self, uri: &str, position: Position) -> Option<Span> {
        let buffer = self.buffers.get(uri)?;
        let source = decode(&buffer.path.to_string_lossy(), buffer.text.as_bytes(), &mut Vec::new()).ok()?;
        let offset = places::offset(&source, position)?;
        Some(Span { source, range: offset..offset })
    }

    /// Where the name under the cursor is declared.
    pub fn definition(&self, uri: &str, position: Position) -> Option<Json> {
        let mut location =
            places::location(&symbols::at(&mut self.library(), &self.cursor(uri, position)?)?.span);
        self.use_editors_uris(&mut location);
        Some(location)
    }

    /// The declaration of the name under the cursor, or what the key there is for.
    pub fn hover(&self, uri: &str, position: Position) -> Option<Json> {
        let (cursor, mut library) = (self.cursor(uri, position)?, self.library());
        let symbol = symbols::at(&mut library, &cursor).map(|symbol| self.described(&symbol));
        let is_spec = !library.is_foreign(&self.buffers.get(uri)?.path);
        let key =
            || symbols::key_at(&cursor).filter(|_| is_spec).and_then(schema::meaning).map(str::to_owned);
        Some(json!({"contents": {"kind": "markdown", "value": symbol.or_else(key)?}}))
    }

    fn described(&self, symbol: &Symbol) -> String {
        let mut outcomes = self.buffers.values().flat_map(|buffer| &buffer.outcomes);
        let outcome = outcomes.find(|own| own.span == symbol.span);
        let verdict = outcome.map(|outcome| format!("\n\n{}", text::explanation(outcome, Question::Check)));
        let text = format!("{}{}", symbol.description, verdict.unwrap_or_default());
        // No run of backticks in the text is as long as the fence, so names stay text.
        let fence = "`".repeat(text.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
        format!("{fence}text\n{}\n{fence}", text.trim_end())
    }
}
