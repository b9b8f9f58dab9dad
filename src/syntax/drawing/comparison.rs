//! Guards that compare two values, such as `amount > 100`.
//!
//! The grammar is narrow on purpose. `x > 0 and y` and `x <= 0 and y` are no opposites, and a text that is
//! left opaque costs at most a counterexample that cannot happen.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use num_bigint::BigInt;

use super::{is_in_name, without_spaces};

/// A spelling, and the outcomes for which it holds.
type Operator = (&'static str, &'static [Ordering]);

/// Each before those that it starts with.
const OPERATORS: [Operator; 13] = [
    ("===", &[Equal]),
    ("!==", &[Less, Greater]),
    ("==", &[Equal]),
    ("!=", &[Less, Greater]),
    ("<>", &[Less, Greater]),
    ("≠", &[Less, Greater]),
    ("<=", &[Less, Equal]),
    ("≤", &[Less, Equal]),
    (">=", &[Equal, Greater]),
    ("≥", &[Equal, Greater]),
    ("<", &[Less]),
    (">", &[Greater]),
    ("=", &[Equal]),
];
/// Numbers are kept exactly, in units of so many decimal places.
const PLACES: usize = 40;

/// One side of a comparison.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Number(BigInt),
    /// A string, `true` or `false`. These are only equal or not.
    Word(String),
    /// Any other operand, by its text. The environment picks its value.
    Name(String),
}

/// Two sides, of which at least one is a name.
pub struct Comparison {
    pub sides: [Side; 2],
    pub holds_for: &'static [Ordering],
}

/// Whether a label is a comparison. `x = 1` may as well be an event or an action.
pub fn is_comparison(text: &str) -> bool {
    Comparison::read(text).is_some() && split(text).is_some_and(|(_, operator, _)| operator.0 != "=")
}

impl Comparison {
    /// The comparison that is the whole of this text.
    pub fn read(text: &str) -> Option<Comparison> {
        let (left, (_, holds_for), right) = split(text)?;
        let comparison = Comparison { sides: [side(left.trim())?, side(right.trim())?], holds_for };
        match comparison.sides {
            [Side::Word(_), _] | [_, Side::Word(_)] if comparison.is_order() => None,
            [Side::Name(_), _] | [_, Side::Name(_)] => Some(comparison),
            _ => None,
        }
    }

    /// Whether it tells less from greater.
    pub fn is_order(&self) -> bool {
        self.holds_for.contains(&Less) != self.holds_for.contains(&Greater)
    }
}

/// The text with `_` for each byte between quotes or brackets, and for `->` and `::`. `None` if one is left open.
fn outline(text: &str) -> Option<String> {
    let (mut outline, mut closers) = (String::new(), Vec::new());
    for next in text.replace("->", "__").replace("::", "__").chars() {
        let was_inside = !closers.is_empty();
        if closers.last() == Some(&next) {
            closers.pop();
        } else if !matches!(closers.last(), Some('"' | '\'')) {
            closers.extend("([\"'".find(next).and_then(|kind| ")]\"'".chars().nth(kind)));
        }
        if was_inside || !closers.is_empty() {
            outline.extend(std::iter::repeat_n('_', next.len_utf8()));
        } else {
            outline.push(next);
        }
    }
    closers.is_empty().then_some(outline)
}

fn split(text: &str) -> Option<(&str, Operator, &str)> {
    let at = outline(text)?.find(['<', '>', '=', '!', '≠', '≤', '≥'])?;
    let operator = OPERATORS.into_iter().find(|(operator, _)| text[at..].starts_with(operator))?;
    Some((&text[..at], operator, &text[at + operator.0.len()..]))
}

fn side(text: &str) -> Option<Side> {
    let quoted = ['"', '\''].into_iter().find_map(|quote| {
        text.strip_prefix(quote)?.strip_suffix(quote).filter(|inside| !inside.contains([quote, '\\']))
    });
    if let Some(inside) = quoted {
        return Some(Side::Word(format!("'{inside}")));
    }
    if text.eq_ignore_ascii_case("true") || text.eq_ignore_ascii_case("false") {
        return Some(Side::Word(text.to_lowercase()));
    }
    let outline = outline(text)?;
    let mut operands = outline.trim_start_matches('-').split(['+', '-', '*', '/', '%']).map(str::trim);
    let is_arithmetic = operands.all(|operand| !operand.is_empty() && operand.chars().all(is_in_name));
    is_arithmetic.then(|| number(text).map_or_else(|| Side::Name(without_spaces(text)), Side::Number))
}

/// A leading zero may mean octal, so such a number counts as a name.
fn number(text: &str) -> Option<BigInt> {
    if let Some(magnitude) = text.strip_prefix('-').filter(|rest| !rest.starts_with('-')) {
        return number(magnitude.trim_start()).map(|magnitude| -magnitude);
    }
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let is_decimal = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
        && !(whole.len() > 1 && whole.starts_with('0'))
        && (1..=PLACES).contains(&(whole.len() + fraction.len()));
    if is_decimal {
        return format!("{whole}{fraction:0<PLACES$}").parse().ok();
    }
    let digits =
        text.strip_prefix("0x").filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
    number(&u64::from_str_radix(digits, 16).ok()?.to_string())
}
