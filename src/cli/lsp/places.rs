//! Files and positions as the protocol writes them. It counts columns in UTF-16 units, from 0.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value as Json, json};

use crate::render::uri;
use crate::syntax::{Source, Span, normalised};

/// A line and a column.
pub type Position = (usize, usize);

/// The path of a `file:` URI. Any other gets a made-up name in the working folder, with its extension.
pub fn path(uri: &str) -> PathBuf {
    let Some(escaped) = uri.get(..5).filter(|scheme| scheme.eq_ignore_ascii_case("file:")).map(|_| &uri[5..])
    else {
        let name = uri.bytes().map(|byte| match byte {
            b'.' | b'-' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => char::from(byte).to_string(),
            _ => format!("_{byte:02x}"),
        });
        return plain(Path::new(&name.collect::<String>()));
    };
    let on_this_host = ["//localhost/", "///"].iter().find_map(|start| {
        escaped.strip_prefix(&start[..start.len() - 1]).filter(|_| escaped.starts_with(start))
    });
    let mut pieces = on_this_host.unwrap_or(escaped).split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece
            .split_at_checked(2)
            .and_then(|(code, rest)| Some((u8::from_str_radix(code, 16).ok()?, rest)))
        {
            Some((byte, rest)) => bytes.extend([byte].into_iter().chain(rest.bytes())),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    let path = String::from_utf8_lossy(&bytes);
    // On Windows the path of `file:///C:/a` is `C:/a`.
    path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into()
}

/// The position in a request.
pub fn read_position(position: &Json) -> Option<Position> {
    let number = |key: &str| usize::try_from(position[key].as_u64()?).ok();
    number("line").zip(number("character"))
}

/// The byte of the normalised text at a position. A column beyond the line is its end.
pub fn offset(source: &Arc<Source>, (line, column): Position) -> Option<usize> {
    let written = source.written.as_ref().unwrap_or(&source.text).split('\n').nth(line)?;
    let mut units = 0;
    let is_before = |c: &char| {
        units += c.len_utf16();
        units <= column
    };
    let start = Span::of_line(source.clone(), line + 1).range.start;
    let offset = start + normalised(written.chars().take_while(is_before).collect()).len();
    (start..=offset).rev().find(|&at| source.text.is_char_boundary(at))
}

/// The range of a span, or the start of a file.
pub fn range(span: Option<&Span>) -> Json {
    let position = |span: Option<&Span>| {
        let (line, before) = span.map_or((0, ""), |span| (span.line() - 1, span.line_before()));
        json!({"line": line, "character": before.encode_utf16().count()})
    };
    json!({"start": position(span), "end": position(span.map(Span::end).as_ref())})
}

/// The file and range of a span.
pub fn location(span: &Span) -> Json {
    json!({"uri": uri::of(&plain(Path::new(span.file()))), "range": range(Some(span))})
}

/// Whether a span is in this file, by whatever path it was reached.
pub fn is_in(span: &Span, path: &Path) -> bool {
    let own = Path::new(span.file());
    own == path || own.canonicalize().is_ok_and(|own| path.canonicalize().is_ok_and(|path| path == own))
}

/// An absolute path with no `..`. Links are otherwise kept, as the editor knows the file by them.
fn plain(path: &Path) -> PathBuf {
    let goes_up = path.components().any(|part| part == std::path::Component::ParentDir);
    if goes_up { path.canonicalize() } else { std::path::absolute(path) }.unwrap_or_else(|_| path.to_owned())
}
