//! Labels: `{pre} input / outputs {post}`.

use super::printable;
use crate::model::{
    Input, Kind, Message, Op, Output, Pattern, Term, Timing, Transition, Type, Units, Var, duration, joined,
};
use crate::render::any_message;
use crate::syntax::document::MOMENT;

/// An arrow that a run takes more often shows only its first numbers.
const MOST_NUMBERS: usize = 6;

/// What an arrow says. Each part may be empty.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Label {
    /// The steps of a run that take the arrow.
    pub numbers: Vec<String>,
    /// Conjuncts.
    pub pre: Vec<Piece>,
    /// Alternatives, of which a transition has at most one.
    pub inputs: Vec<Piece>,
    pub outputs: Vec<Piece>,
    /// Conjuncts.
    pub post: Vec<Piece>,
    /// In the statechart notation, which has no `pre` or `post`: what stands between the brackets.
    pub guard: Option<Vec<Piece>>,
}

/// A stretch of a label in one style.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Piece {
    pub text: String,
    pub role: Role,
    /// A feature added it to an older transition.
    pub is_added: bool,
}

/// What a piece is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    /// The user's, so each format must escape it.
    Text,
    Punctuation,
    Numbers,
}

impl Piece {
    /// A piece of the user's text.
    pub fn text(text: &str) -> Piece {
        Piece { text: printable(text), role: Role::Text, is_added: false }
    }

    /// A piece of the notation.
    pub fn punctuation(text: &str) -> Piece {
        Piece { role: Role::Punctuation, ..Piece::text(text) }
    }
}

impl Label {
    /// The label of a transition, on the way to the target that has this condition.
    pub fn of(transition: &Transition, condition: &Term) -> Label {
        Label {
            pre: conjuncts([&transition.pre]),
            inputs: transition.input.iter().map(|read| Piece::text(&input(read))).collect(),
            outputs: transition.outputs.iter().map(|written| Piece::text(&output(written))).collect(),
            post: conjuncts([&transition.post, condition]),
            ..Label::default()
        }
    }

    /// The same with the timer that it waits for as its input, and those that it starts and stops among its outputs.
    pub fn timed(mut self, timing: &Timing, units: &Units) -> Label {
        let Some(timers) = &timing.timers else { return self };
        let name = |var: &Var| var.timer().unwrap_or_default().to_owned();
        let after = timers.after.iter().flat_map(|own| own.written(|end| Ok::<_, ()>(duration(end, units))));
        let awaited = after
            .map(|text| format!("after({text})"))
            .chain(timers.timeout.iter().map(|var| format!("timeout({})", name(var))));
        self.inputs.extend(awaited.map(|text| Piece::text(&text)));
        let started = timers
            .start
            .iter()
            .map(|(var, ticks)| format!("start({}, {})", name(var), duration(ticks, units)));
        self.outputs.extend(
            started
                .chain(timers.stop.iter().map(|var| format!("stop({})", name(var))))
                .map(|text| Piece::text(&text)),
        );
        self
    }

    /// The label of the mark of an initial state.
    pub fn of_start(init: &Term, condition: &Term) -> Label {
        Label { post: conjuncts([init, condition]), ..Label::default() }
    }

    /// Marks what `before` does not say as added.
    pub fn mark_additions(&mut self, before: &Label) {
        for (pieces, old) in [
            (&mut self.pre, &before.pre),
            (&mut self.outputs, &before.outputs),
            (&mut self.post, &before.post),
        ] {
            // A conjunct gets parentheses when another joins it.
            let is_same = |old: &str, new: &str| old == new || format!("({old})") == new;
            for piece in pieces {
                piece.is_added = !old.iter().any(|old| is_same(&old.text, &piece.text));
            }
        }
    }

    /// Whether a feature added a part of it.
    pub fn has_additions(&self) -> bool {
        self.pieces().iter().any(|piece| piece.is_added)
    }

    /// The numbers, and the parts that are not empty, each with its punctuation.
    pub fn parts(&self) -> Vec<Vec<Piece>> {
        let between_outputs = if self.guard.is_some() { "; " } else { ", " };
        let parts = [
            self.numbers_piece().into_iter().collect(),
            enclosed("{", &self.pre, " and ", "}"),
            enclosed("", &self.inputs, " | ", ""),
            enclosed("[", self.guard.as_deref().unwrap_or_default(), "", "]"),
            enclosed("/ ", &self.outputs, between_outputs, ""),
            enclosed("{", &self.post, " and ", "}"),
        ];
        parts.into_iter().filter(|part| !part.is_empty()).collect()
    }

    /// All of it on one line.
    pub fn pieces(&self) -> Vec<Piece> {
        self.parts().join(&Piece::punctuation(" "))
    }

    fn numbers_piece(&self) -> Option<Piece> {
        let more = (self.numbers.len() > MOST_NUMBERS).then_some("...");
        let shown = joined(self.numbers.iter().take(MOST_NUMBERS).map(String::as_str).chain(more), ", ");
        (!shown.is_empty()).then(|| Piece { role: Role::Numbers, ..Piece::text(&format!("({shown})")) })
    }
}

fn enclosed(opening: &str, items: &[Piece], separator: &str, closing: &str) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for (index, item) in items.iter().enumerate() {
        pieces.extend([Piece::punctuation(if index == 0 { opening } else { separator }), item.clone()]);
    }
    pieces.extend(items.last().map(|_| Piece::punctuation(closing)));
    pieces.retain(|piece| !piece.text.is_empty());
    pieces
}

/// Whether the term is a moment at which an imported diagram reads its guards.
pub fn is_moment(term: &Term) -> bool {
    matches!(term.ty(), Type::Opaque(name) if &**name == MOMENT)
}

/// Whether the conjunct only keeps the moment of an input, which an imported diagram does not show.
pub fn keeps_moment(conjunct: &Term) -> bool {
    conjunct.is(Op::Eq) && conjunct.args().iter().all(|side| is_moment(side) && side.args().is_empty())
}

fn conjuncts<const N: usize>(formulas: [&Term; N]) -> Vec<Piece> {
    let all = formulas.into_iter().flat_map(|formula| formula.operands(Op::And));
    let shown: Vec<_> = all.filter(|term| term.as_bool() != Some(true) && !keeps_moment(term)).collect();
    let piece = |term: &&Term| {
        let term = term.rewrite(&mut |term| match (term.kind(), term.args()) {
            (Kind::Apply(_), [moment]) if is_moment(moment) => term.with_args(Vec::new()),
            _ => term,
        });
        if shown.len() == 1 {
            return Piece::text(&term.to_string());
        }
        // The printer knows which operands of `and` need parentheses.
        let conjunction = Term::op(Op::And, vec![term, Term::bool(true)], Type::Bool).to_string();
        Piece::text(conjunction.strip_suffix(" and true").unwrap_or(&conjunction))
    };
    shown.iter().map(piece).collect()
}

fn input(input: &Input) -> String {
    if input.message.carries_moment() {
        return input.message.name.to_string();
    }
    let argument = |pattern: &Pattern| match pattern {
        Pattern::Any => None,
        Pattern::Bind(var) => Some(var.term()),
        Pattern::Literal(value) => Some(value.clone()),
    };
    message(&input.message, &input.arguments.iter().map(argument).collect::<Vec<_>>())
}

fn output(output: &Output) -> String {
    match output {
        Output::Message(written, arguments) => message(written, arguments),
        Output::Any(filter) => any_message(filter, str::to_owned),
    }
}

/// An argument `None` is any value.
fn message(message: &Message, arguments: &[Option<Term>]) -> String {
    if arguments.is_empty() {
        return message.name.to_string();
    }
    let bit = |argument: &Option<Term>| match argument {
        Some(term) => term.as_bool().map(|value| if value { '1' } else { '0' }),
        None => Some('-'),
    };
    let bits = arguments.iter().map(bit).collect::<Option<String>>().filter(|_| message.shown_as_bits);
    let term = |argument: &Option<Term>| argument.as_ref().map_or("_".to_owned(), Term::to_string);
    format!("{}({})", message.name, bits.unwrap_or_else(|| joined(arguments.iter().map(term), ", ")))
}
