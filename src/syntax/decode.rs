//! Bytes to text: compression, encodings and line ends.

use std::io::Read;
use std::sync::Arc;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::limits::MAX_FILE_BYTES;
use super::{Diagnostic, Source};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// The guess at an encoding looks at this much, from the first byte that is not ASCII.
const SAMPLE_BYTES: usize = 64 << 10;

/// Reads to the end, or refuses once the limit on file size is passed.
pub fn read_limited(path: &str, reader: impl Read) -> Result<Vec<u8>, Diagnostic> {
    read_within(path, reader, 0, MAX_FILE_BYTES)
}

/// Reads to the end, which is `expected` bytes away or further, or refuses once `limit` is passed.
pub fn read_within(
    path: &str,
    reader: impl Read,
    expected: u64,
    limit: usize,
) -> Result<Vec<u8>, Diagnostic> {
    let too_large =
        || Diagnostic::error(format!("{path} is too large: the limit is {} MiB, unpacked", limit >> 20));
    if expected > limit as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    reader
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| Diagnostic::error(format!("cannot read {path}: {error}")))?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

/// The text of a file, in NFC, with `\n` line ends and plain spaces. A guessed encoding adds to `notes`.
pub fn decode(path: &str, bytes: &[u8], notes: &mut Vec<Diagnostic>) -> Result<Arc<Source>, Diagnostic> {
    decode_within(path, bytes.to_vec(), MAX_FILE_BYTES, notes)
}

/// As `decode`, with this limit on what is unpacked. Text that is tidy already is not copied.
pub fn decode_within(
    path: &str,
    mut bytes: Vec<u8>,
    limit: usize,
    notes: &mut Vec<Diagnostic>,
) -> Result<Arc<Source>, Diagnostic> {
    if bytes.starts_with(&GZIP_MAGIC) {
        bytes = read_within(path, MultiGzDecoder::new(&bytes[..]), 0, limit)?;
    }
    let text = match marked_encoding(&bytes) {
        Some((encoding, mark)) => {
            let damaged =
                || Diagnostic::error(format!("{path} starts as {} but is damaged", encoding.name()));
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            let text = text.ok_or_else(damaged)?.into_owned();
            drop(bytes);
            text
        }
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            let (bytes, encoding) = (error.as_bytes(), guess(error.as_bytes()));
            if !bytes.contains(&0) {
                let message = format!("{path} is not UTF-8, and was read as {}", encoding.name());
                notes.push(Diagnostic::warning(message).with_help("save it as UTF-8"));
            }
            encoding.decode_without_bom_handling(bytes).0.into_owned()
        }),
    };
    if is_tidy(&text) {
        return Ok(Source::new(path, text));
    }
    if text.contains('\0') {
        return Err(Diagnostic::error(format!("{path} is not text in UTF-8, UTF-16 or a legacy encoding")));
    }
    let written = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut source = Source::new(path, normalised(written.clone()));
    if let Some(source) = Arc::get_mut(&mut source).filter(|source| source.text != written) {
        source.written = Some(written);
    }
    Ok(source)
}

/// The encoding that the first bytes show, and the length of its byte order mark.
fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or(match bytes {
        [1..=127, 0, _, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, 0, _, ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let start = Encoding::ascii_valid_up_to(bytes).saturating_sub(64);
    let end = bytes.len().min(start + SAMPLE_BYTES);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..end], end == bytes.len());
    let guessed = detector.guess(None, Utf8Detection::Deny);
    // A few accents among ASCII letters are too little to tell code pages apart: take the commonest.
    let foreign = bytes[start..end].iter().filter(|byte| !byte.is_ascii()).count();
    let in_a_row = bytes[start..end].windows(3).any(|three| three.iter().all(|byte| !byte.is_ascii()));
    if foreign < 8 && !in_a_row { WINDOWS_1252 } else { guessed }
}

/// Whether it is ASCII with no zero byte and no `\r`. A block is judged without a branch, which is much faster.
fn is_tidy(text: &str) -> bool {
    let is_plain = |&byte: &u8| (byte as i8 > 0) & (byte != b'\r');
    text.as_bytes().chunks(4096).all(|block| block.iter().fold(true, |all, byte| all & is_plain(byte)))
}

/// The text in NFC, with plain spaces.
pub fn normalised(mut text: String) -> String {
    // Joined files have byte order marks in the middle.
    let changes = [("\u{a0}", " "), ("\u{2007}", " "), ("\u{202f}", " "), ("\u{feff}", "")];
    for (old, new) in changes {
        if text.contains(old) {
            text = text.replace(old, new);
        }
    }
    composed(text)
}

/// The text in Unicode normal form C, so that names that look the same are the same.
pub fn composed(text: String) -> String {
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}
