//! Guards: texts whose truth the environment picks, and formulas over them.

use std::sync::Arc;

use indexmap::IndexSet;

use super::limits::{MAX_DEPTH, check};
use super::words::Words;
use super::{Checked, after, warning};
use crate::syntax::drawing::relations;
use crate::syntax::{Diagnostic, Span};

/// The columns of a truth table with 64 rows.
const COLUMNS: [u64; 6] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

/// A condition on one moment.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Guard {
    Text(Arc<str>),
    Not(Arc<Guard>),
    All(Arc<[Guard]>),
    Any(Arc<[Guard]>),
}

impl Guard {
    /// The guard that always holds.
    pub fn always() -> Guard {
        Guard::All(Arc::new([]))
    }

    /// Whether it is `always`.
    pub fn is_always(&self) -> bool {
        matches!(self, Guard::All(parts) if parts.is_empty())
    }

    /// Its opposite.
    pub fn negated(&self) -> Guard {
        match self {
            Guard::Not(inner) => (**inner).clone(),
            _ => Guard::Not(Arc::new(self.clone())),
        }
    }

    /// Where all of these hold.
    pub fn all(guards: impl IntoIterator<Item = Guard>) -> Guard {
        let mut parts = Vec::new();
        for guard in guards {
            match guard {
                Guard::All(inner) => parts.extend_from_slice(&inner),
                other => parts.push(other),
            }
        }
        parts.dedup();
        if parts.len() == 1 { parts.remove(0) } else { Guard::All(parts.into()) }
    }

    /// Where none of these holds.
    pub fn none<'a>(guards: impl IntoIterator<Item = &'a Guard>) -> Guard {
        Guard::all(guards.into_iter().map(Guard::negated))
    }

    /// Calls `visit` with each text in it.
    pub fn for_each_text<'a>(&'a self, visit: &mut impl FnMut(&'a str)) {
        match self {
            Guard::Text(text) => visit(text),
            Guard::Not(inner) => inner.for_each_text(visit),
            Guard::All(parts) | Guard::Any(parts) => parts.iter().for_each(|part| part.for_each_text(visit)),
        }
    }

    /// A measure of the work that it takes to test it or to write it.
    pub fn size(&self) -> usize {
        match self {
            Guard::Text(text) => 1 + text.len() / 8,
            Guard::Not(inner) => 1 + inner.size(),
            Guard::All(parts) | Guard::Any(parts) => 1 + parts.iter().map(Guard::size).sum::<usize>(),
        }
    }

    /// False only if it can never hold. With `are_related`, comparisons count for what they say.
    pub fn is_possible(&self, are_related: bool) -> bool {
        let mut texts = IndexSet::new();
        let rows = self.bounds(&mut texts)[1];
        texts.truncate(COLUMNS.len());
        let related = if are_related && texts.len() > 1 && rows != 0 {
            relations(texts.iter().copied())
        } else {
            Vec::new()
        };
        let value = |row: u32, text: &str| Some(COLUMNS[texts.get_index_of(text)?] >> row & 1 == 1);
        (0..u64::BITS)
            .any(|row| rows >> row & 1 == 1 && related.iter().all(|one| one.admits(|text| value(row, text))))
    }

    /// The rows of the truth table in which it must hold, and those in which it may. Texts beyond the
    /// table's columns are unknown.
    fn bounds<'a>(&'a self, texts: &mut IndexSet<&'a str>) -> [u64; 2] {
        let mut fold = |parts: &'a [Guard], start: u64, join: fn(u64, u64) -> u64| {
            let bounds = parts.iter().map(|part| part.bounds(texts));
            bounds.fold([start; 2], |[a, b], [must, may]| [join(a, must), join(b, may)])
        };
        match self {
            Guard::All(parts) => fold(parts, u64::MAX, |a, b| a & b),
            Guard::Any(parts) => fold(parts, 0, |a, b| a | b),
            Guard::Text(text) => {
                COLUMNS.get(texts.insert_full(text).0).map_or([0, u64::MAX], |&rows| [rows; 2])
            }
            Guard::Not(inner) => {
                let [must, may] = inner.bounds(texts);
                [!may, !must]
            }
        }
    }

    /// Reads what is between the brackets of a label.
    pub fn read(words: Words, span: &Span, notes: &mut Vec<Diagnostic>) -> Checked<Guard> {
        Ok(Reader { span, notes }.formula(words, 0)?.unwrap_or_else(|| {
            let message = format!("an operator lacks an operand, so `{}` is read as one guard", words.name());
            notes.push(Diagnostic::warning(message).at(span));
            Guard::Text(words.name().into())
        }))
    }
}

struct Reader<'a> {
    span: &'a Span,
    notes: &'a mut Vec<Diagnostic>,
}

impl Reader<'_> {
    /// `None` if a part is missing.
    fn formula(&mut self, words: Words, depth: usize) -> Checked<Option<Guard>> {
        check(depth, MAX_DEPTH, "levels in this guard", self.span)?;
        for (operator, join) in [("||", Guard::Any as fn(Arc<[Guard]>) -> Guard), ("&&", Guard::All)] {
            if let parts @ [_, _, ..] = words.split(operator).as_slice() {
                let parts = parts.iter().map(|&part| self.formula(part, depth + 1));
                return Ok(parts.collect::<Checked<Option<_>>>()?.map(join));
            }
        }
        let bang = words.mask.strip_prefix('!').filter(|rest| !rest.starts_with('='));
        let word = after(words.mask, "not").filter(|rest| rest.starts_with([' ', '\t', '\n', '(']));
        if let Some(rest) = bang.or(word) {
            let operand = words.from(words.mask.len() - rest.len());
            let outline = operand.outline().replace("->", "");
            if outline.contains(['&', '|', ',']) || (bang.is_some() && outline.contains(['=', '<', '>'])) {
                let message = format!(
                    "`{}` is read as negating all of `{}`",
                    if bang.is_some() { "!" } else { "not" },
                    operand.name()
                );
                self.notes.push(warning(message, self.span, "add parentheses"));
            }
            return Ok(self.formula(operand, depth + 1)?.map(|operand| operand.negated()));
        }
        match words.split_brackets(['(', ')']) {
            Some((before, inside)) if before.is_empty() => self.formula(inside, depth + 1),
            _ => self.text(words),
        }
    }

    fn text(&mut self, words: Words) -> Checked<Option<Guard>> {
        if words.mask.eq_ignore_ascii_case("else") {
            return Err(Diagnostic::error("`else` must be the whole of a guard").at(self.span));
        }
        let is_connective =
            |word: &str| ["and", "or", "&", "|"].iter().any(|own| word.eq_ignore_ascii_case(own));
        if words.outline().split_whitespace().any(is_connective) {
            let message = format!("`{}` is read as one guard", words.name());
            self.notes.push(warning(message, self.span, "to combine guards, write `&&` or `||`"));
        }
        if ["true", "false"].iter().any(|word| words.mask.eq_ignore_ascii_case(word)) {
            let message =
                format!("`{}` is read as a guard like any other, which may hold or not", words.name());
            self.notes.push(warning(message, self.span, "an arrow that is always open needs no guard"));
        }
        Ok((!words.is_empty()).then(|| Guard::Text(words.name().into())))
    }
}
