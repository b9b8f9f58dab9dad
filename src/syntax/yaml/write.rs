//! Text as a YAML scalar that every reader takes for that text.

use std::borrow::Cow;

use super::explain::CURLY_QUOTES;
use super::node::looks_cut;

const INDICATORS: &str = "-?:,[]{}#&*!|>'\"%@`~<=+.";
const OTHER_TYPES: [&str; 7] = ["null", "true", "false", "yes", "no", "on", "off"];
const WIDEST_LINE: usize = 90;
/// YAML looks no further than 1024 characters for the colon after a key.
const LONGEST_PLAIN_KEY: usize = 1000;

/// The scalar for `text`, in quotes only where it needs them.
pub fn scalar(text: &str) -> Cow<'_, str> {
    let is_number =
        text.starts_with(|c: char| c.is_ascii_digit()) && !text.contains(' ') && !text.contains("..");
    let is_plain = text
        .starts_with(|c: char| c != ' ' && !INDICATORS.contains(c) && !CURLY_QUOTES.contains(&c))
        && !text.ends_with([' ', ':'])
        && !text.contains(": ")
        && !text.contains(" #")
        && !text.contains(needs_escape)
        && !is_number
        && !OTHER_TYPES.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_plain { text.into() } else { in_quotes(text).into() }
}

/// The same for an item of a list in brackets, where more characters have a meaning.
pub fn item(text: &str) -> Cow<'_, str> {
    match scalar(text) {
        Cow::Borrowed(plain) if plain.contains([',', '[', ']', '{', '}', ':', '?']) || looks_cut(plain) => {
            in_quotes(plain).into()
        }
        written => written,
    }
}

/// `key: value`, for a key that is `indent` columns in.
pub fn entry(key: &str, value: &str, indent: usize) -> String {
    match (scalar(key), scalar(value)) {
        (key, value) if key.len() <= LONGEST_PLAIN_KEY => format!("{key}: {value}"),
        (key, value) => format!("? {key}\n{:indent$}: {value}", ""),
    }
}

/// What follows `key:` for a list, whose key is `indent` columns in. One item stands alone.
pub fn list(items: &[String], indent: usize) -> String {
    if let [only] = items {
        return format!(" {}", scalar(only));
    }
    let line = items.iter().map(|text| item(text)).collect::<Vec<_>>().join(", ");
    if line.len() <= WIDEST_LINE && !items.iter().any(|item| item.contains(' ')) {
        return format!(" [{line}]");
    }
    items.iter().map(|item| format!("\n{:indent$}  - {}", "", scalar(item))).collect()
}

fn needs_escape(c: char) -> bool {
    crate::syntax::steers(c)
        || (c.is_whitespace() && c != ' ')
        || matches!(c, '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

fn in_quotes(text: &str) -> String {
    if !text.contains('\'') && !text.contains(needs_escape) {
        return format!("'{text}'");
    }
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".to_owned(),
        c if needs_escape(c) => format!("\\u{:04x}", u32::from(c)),
        c => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
