//! The lines of a KISS2 file, to rows.

use std::sync::Arc;

use crate::import::span;
use crate::syntax::{Diagnostic, Source, Span};

/// The most bits in the input, and in the output.
const MAX_BITS: usize = 1024;
/// Names and encodings for synthesis, on which behaviour does not depend.
const IGNORED: [&str; 9] =
    [".ilb", ".ob", ".model", ".inputs", ".outputs", ".start_kiss", ".code", ".latch_order", ".clock"];

/// One row. Bits are `0`, `1` or `-`, and a state that is `None` was written `*` or `ANY`.
pub struct Row<'a> {
    pub input: &'a [u8],
    pub from: Option<&'a str>,
    pub to: Option<&'a str>,
    pub output: &'a [u8],
    pub span: Span,
}

/// A whole file.
#[derive(Default)]
pub struct Table<'a> {
    pub input_bits: Option<usize>,
    pub output_bits: Option<usize>,
    pub reset: Option<(&'a str, Span)>,
    /// What `.p` says.
    pub stated_rows: Option<(usize, Span)>,
    /// What `.s` says.
    pub stated_states: Option<(usize, Span)>,
    pub rows: Vec<Row<'a>>,
    has_ended: bool,
}

impl<'a> Table<'a> {
    /// Reads every line of the file.
    pub fn read(source: &'a Arc<Source>) -> Result<Self, Diagnostic> {
        let mut table = Table::default();
        let mut start = 0;
        for line in source.text.split_inclusive('\n') {
            let content = without_comment(line);
            let place = span(source, start..start + content.len());
            start += line.len();
            let read = match content.split_whitespace().collect::<Vec<_>>().as_slice() {
                [] => Ok(()),
                [key, values @ ..] if key.starts_with('.') => table.directive(key, values, &place),
                fields => table.row(fields, &place),
            };
            read.map_err(|message| Diagnostic::error(message).at(&place))?;
        }
        Ok(table)
    }

    fn directive(&mut self, key: &str, values: &[&'a str], place: &Span) -> Result<(), String> {
        let number = || match values {
            [value] => value.parse::<usize>().map_err(|_| format!("`{key}` needs a number, not `{value}`")),
            _ => Err(format!("`{key}` needs one number")),
        };
        match (key.to_ascii_lowercase().as_str(), values) {
            (".i", _) => set_width(&mut self.input_bits, number()?, "input")?,
            (".o", _) => set_width(&mut self.output_bits, number()?, "output")?,
            (".p", _) => self.stated_rows = Some((number()?, place.clone())),
            (".s", _) => self.stated_states = Some((number()?, place.clone())),
            (".r", [state]) if self.reset.as_ref().is_none_or(|(earlier, _)| earlier == state) => {
                self.reset = Some((state, place.clone()));
            }
            (".r", _) => return Err("`.r` names one state, once".to_owned()),
            (".e" | ".end" | ".end_kiss", _) => self.has_ended = true,
            (key, _) if IGNORED.contains(&key) => {}
            _ => return Err(format!("unknown directive `{key}`: KISS2 has .i, .o, .p, .s, .r and .e")),
        }
        Ok(())
    }

    fn row(&mut self, fields: &[&'a str], place: &Span) -> Result<(), String> {
        if self.has_ended {
            return Err("a row follows the end of the table".to_owned());
        }
        let (input, from, to, output) =
            match (self.input_bits == Some(0), self.output_bits == Some(0), fields) {
                (false, false, &[input, from, to, output]) => (input, from, to, output),
                (true, false, &[from, to, output]) => ("", from, to, output),
                (false, true, &[input, from, to]) => (input, from, to, ""),
                (true, true, &[from, to]) => ("", from, to, ""),
                _ => {
                    let form = "input bits, present state, next state and output bits, with spaces between";
                    return Err(format!("a row has {form}, but this line has {} field(s)", fields.len()));
                }
            };
        self.rows.push(Row {
            input: bits(input, &mut self.input_bits, "input")?,
            from: state(from)?,
            to: state(to)?,
            output: bits(output, &mut self.output_bits, "output")?,
            span: place.clone(),
        });
        Ok(())
    }
}

/// The line up to a `#` that starts a word.
pub fn without_comment(line: &str) -> &str {
    let starts_word = |&at: &usize| !line[..at].ends_with(|c: char| !c.is_whitespace());
    line[..line.match_indices('#').map(|(at, _)| at).find(starts_word).unwrap_or(line.len())].trim_end()
}

fn set_width(width: &mut Option<usize>, bits: usize, side: &str) -> Result<(), String> {
    if bits > MAX_BITS {
        return Err(format!("the {side} has {bits} bits: the limit is {MAX_BITS}"));
    }
    match *width.get_or_insert(bits) {
        expected if expected != bits => Err(format!("the {side} has {expected} bit(s), but {bits} here")),
        _ => Ok(()),
    }
}

fn bits<'a>(field: &'a str, width: &mut Option<usize>, side: &str) -> Result<&'a [u8], String> {
    if let Some(stray) = field.chars().find(|c| !matches!(c, '0' | '1' | '-')) {
        return Err(format!("`{stray}` in the {side} is not `0`, `1` or `-`"));
    }
    set_width(width, field.len(), side)?;
    Ok(field.as_bytes())
}

fn state(field: &str) -> Result<Option<&str>, String> {
    match field {
        "*" | "ANY" => Ok(None),
        "-" => Err("`-` is no state: write `*` for any state".to_owned()),
        name => Ok(Some(name)),
    }
}
