//! Characters that steer a terminal or an editor, and so are never shown as they are.

/// Whether it is a control character, breaks a line, or changes the direction of the text.
pub fn steers(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with an escape for each character that steers, or that XML does not allow.
pub fn escaped(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let is_hidden = steers(c) || matches!(c, '\u{fffe}' | '\u{ffff}');
        if is_hidden { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}
