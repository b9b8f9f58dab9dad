//! Waits in a log, and the times that stand for them.

use super::Logged;
use crate::interp::{Event, Signal};
use crate::syntax::{Span, parse};

/// The ticks since the start of a run.
#[derive(Default)]
pub struct Clock(u64);

/// A number of ticks, or a literal with a unit.
pub fn ticks(text: &str) -> Result<u64, String> {
    let ticks = text.parse().ok().or_else(|| parse::ticks(text)?.try_into().ok());
    ticks
        .filter(|&ticks| ticks <= i64::MAX as u64)
        .ok_or_else(|| format!("`{text}` is no time: write whole ticks, or a unit as in `250ms`"))
}

/// The ticks of a line `wait N`, if it is one.
pub fn wait(line: &str) -> Option<Result<u64, String>> {
    let mut words = line.split('#').next()?.split_whitespace();
    let (Some("wait"), Some(amount), None) = (words.next(), words.next(), words.next()) else { return None };
    let is_long_enough =
        |ticks| if ticks > 0 { Ok(ticks) } else { Err("a wait is at least 1 tick".to_owned()) };
    amount
        .starts_with(|c: char| c.is_ascii_digit() || c == '-')
        .then(|| ticks(amount).and_then(is_long_enough))
}

/// The event for a wait.
pub fn logged(ticks: u64) -> Logged {
    let event = Event::In(Signal::wait(ticks));
    Logged { text: event.to_string(), event, span: None }
}

/// The time with which a line starts, if a direction or a rest follows that, and the rest of the line.
pub fn split(line: &str) -> (Option<&str>, &str) {
    let (first, rest) =
        line.split_once(char::is_whitespace).map_or((line, ""), |(first, rest)| (first, rest.trim_start()));
    let is_event = matches!(rest.split_whitespace().next(), Some("in" | "out" | "rest"));
    if is_event && first.starts_with(|c: char| c.is_ascii_digit()) {
        (Some(first.trim_end_matches(':')), rest)
    } else {
        (None, line)
    }
}

impl Clock {
    /// Adds an event to a run, after a wait if its `time` is later than the last.
    pub fn push(
        &mut self,
        run: &mut Vec<Logged>,
        time: Option<&str>,
        event: Logged,
        place: Option<&Span>,
    ) -> Result<(), String> {
        let now = time.map(ticks).transpose()?.unwrap_or(self.0);
        let passed =
            now.checked_sub(self.0).ok_or_else(|| format!("time goes back from {} to {now}", self.0))?;
        self.0 = now.saturating_add(event.event.ticks().unwrap_or(0));
        run.extend(
            (passed > 0)
                .then(|| logged(passed))
                .into_iter()
                .chain([event])
                .map(|own| Logged { span: place.cloned(), ..own }),
        );
        Ok(())
    }
}
