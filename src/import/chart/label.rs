//! Labels: `event [guard] / action; action`, where each part is optional.

use super::guard::Guard;
use super::words::Words;
use super::{Checked, after_word, warning};
use crate::syntax::drawing::is_comparison;
use crate::syntax::{Diagnostic, Span};

/// What a branch of a choice state may say in place of a condition.
const ANSWERS: [&str; 4] = ["yes", "true", "no", "false"];

/// What a label says.
#[derive(Clone)]
pub struct Label {
    pub event: Option<String>,
    /// `None` for `else`.
    pub guard: Option<Guard>,
    pub actions: Vec<String>,
}

/// A label cut into its parts.
#[derive(Clone, Copy)]
pub struct Parts<'a> {
    pub whole: Words<'a>,
    pub event: Words<'a>,
    pub guard: Option<Words<'a>>,
    pub actions: Option<Words<'a>>,
    /// The slash stands between two words, as in `ACK/NACK`, where it may mean "or".
    pub is_tight: bool,
}

impl<'a> Parts<'a> {
    /// Cuts at the first `/` that has a space beside it, or else at the first.
    pub fn of(whole: Words<'a>) -> Parts<'a> {
        let outline = whole.outline();
        let is_spaced = |&at: &usize| {
            let sides = [outline[..at].chars().next_back(), outline[at + 1..].chars().next()];
            sides.iter().any(|side| side.is_none_or(char::is_whitespace)) || sides[0] == Some(']')
        };
        let spaced = outline.match_indices('/').map(|(at, _)| at).find(is_spaced);
        let slash = spaced.or(outline.find('/'));
        let head = whole.part(0..slash.unwrap_or(outline.len()));
        let (event, guard) =
            head.split_brackets(['[', ']']).map_or((head, None), |(event, guard)| (event, Some(guard)));
        let is_tight = slash.is_some() && spaced.is_none() && !is_action_shaped(&outline, slash);
        Parts { whole, event, guard, actions: slash.map(|at| whole.from(at + 1)), is_tight }
    }

    /// The label of an arrow that waits for its event.
    pub fn label(self, span: &Span, notes: &mut Vec<Diagnostic>) -> Checked<Label> {
        if self.guard.is_none() && is_guard(self.event) {
            return Parts { guard: Some(self.event), ..self }.without_event(span, notes);
        }
        let (event, outline) = (self.event.name(), self.event.outline());
        let doubt = if outline.contains(['[', ']']) {
            Some("a guard stands in matching brackets, after the event")
        } else {
            outline.contains([',', ';', '|', '/']).then_some("give each event an arrow of its own")
        };
        notes.extend(
            doubt.map(|help| warning(format!("`{event}` is read as the name of one event"), span, help)),
        );
        if let Some(actions) = self.actions.filter(|_| self.is_tight) {
            let message = format!(
                "`{}` is read as the event `{event}` with the action `{}`",
                self.whole.name(),
                actions.name()
            );
            let help = "if that is meant, put spaces around `/`. Two events need two arrows";
            notes.push(warning(message, span, help));
        }
        Ok(Label { event: (!event.is_empty()).then_some(event), ..self.without_event(span, notes)? })
    }

    /// The label of an arrow that leaves the choice state `choice`, where no event can be read.
    pub fn branch(self, choice: &str, span: &Span, notes: &mut Vec<Diagnostic>) -> Checked<Label> {
        let is_answer = |guard: &Words| ANSWERS.iter().any(|word| guard.mask.eq_ignore_ascii_case(word));
        if let Some(answer) = self.guard.filter(|guard| self.event.is_empty() && is_answer(guard)) {
            return Parts { event: answer, guard: None, ..self }.branch(choice, span, notes);
        }
        let label = self.without_event(span, notes)?;
        if self.event.is_empty() {
            return Ok(label);
        }
        // The same answer at two choice states is to two questions.
        let question = Guard::Text(choice.into());
        let guard = match self.event.mask.to_ascii_lowercase().as_str() {
            "yes" | "true" => Some(question),
            "no" | "false" => Some(question.negated()),
            "else" | "otherwise" => None,
            _ => {
                let condition = after_word(self.event.mask, "if").filter(|rest| !rest.is_empty());
                let words = self.event.from(condition.map_or(0, |rest| self.event.mask.len() - rest.len()));
                Some(Guard::read(words, span, notes)?)
            }
        };
        Ok(Label { guard: guard.zip(label.guard.clone()).map(|(a, b)| Guard::all([a, b])), ..label })
    }

    fn without_event(self, span: &Span, notes: &mut Vec<Diagnostic>) -> Checked<Label> {
        let guard = match self.guard.filter(|guard| !guard.is_empty()) {
            None => Some(Guard::always()),
            Some(guard) if guard.mask.eq_ignore_ascii_case("else") => None,
            Some(guard) => Some(Guard::read(guard, span, notes)?),
        };
        let actions = self.actions.map_or_else(Vec::new, |words| actions(words, span, notes));
        Ok(Label { event: None, guard, actions })
    }
}

/// Whether what stands where an event would is `else`, or nothing but comparisons.
fn is_guard(words: Words) -> bool {
    let mut parts = words.split("||").into_iter().flat_map(|part| part.split("&&"));
    words.mask.eq_ignore_ascii_case("else") || parts.all(|part| is_comparison(&part.name()))
}

/// In `RTI/work()` the sides differ in form. In `start()/restart()` both may be events.
fn is_action_shaped(outline: &str, slash: Option<usize>) -> bool {
    outline.ends_with(';') || outline.ends_with(')') && !slash.is_some_and(|at| outline[..at].ends_with(')'))
}

/// Reads `action; action`.
pub fn actions(words: Words, span: &Span, notes: &mut Vec<Diagnostic>) -> Vec<String> {
    let mut actions = Vec::new();
    for action in words.split(";").into_iter().filter(|action| !action.is_empty()) {
        let has_guard = action.split_brackets(['[', ']']).is_some();
        if has_guard || action.outline().contains([',', '/', '\n']) || action.mask == "defer" {
            let message = format!("`{}` is read as the name of one action", action.name());
            notes.push(warning(message, span, "a label is `event [guard] / action; action`"));
        }
        actions.push(action.name());
    }
    actions
}
