//! The comment lines in which a spec file says what it expects.

use crate::Checked;

/// One `# expect:` line.
#[derive(Default)]
pub struct Expectation {
    pub command: String,
    pub subjects: Vec<String>,
    pub verdict: String,
    pub reason: Option<String>,
    pub flags: Vec<String>,
    pub inputs: Option<usize>,
    pub warning: Option<String>,
    pub assigns: Vec<String>,
    pub broken: Option<Vec<String>>,
    pub rules: Option<String>,
    pub uses: Option<Vec<String>>,
    pub remedy: Option<String>,
    pub needs_all: bool,
}

impl Expectation {
    /// Reads what follows `# expect:`. An unknown word is an error, so that a typo cannot weaken a test.
    pub fn parse(line: &str) -> Checked<Expectation> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let [command, subjects, verdict, rest @ ..] = &words[..] else {
            return Err("a command, its subjects and a verdict are needed".into());
        };
        let mut expectation = Expectation {
            command: command.to_string(),
            subjects: subjects.split('+').map(String::from).collect(),
            verdict: verdict.to_string(),
            ..Expectation::default()
        };
        let list = |names: &str| names.split(',').map(String::from).collect();
        for word in rest {
            match word.split_once('=') {
                _ if word.starts_with("--") => expectation.flags.push(word.to_string()),
                None if expectation.reason.is_none() => expectation.reason = Some(word.to_string()),
                Some(("inputs", count)) => expectation.inputs = Some(count.parse()?),
                Some(("warning", kind)) => expectation.warning = Some(kind.into()),
                Some(("assigns", names)) => expectation.assigns = list(names),
                Some(("broken", names)) => expectation.broken = Some(list(names)),
                Some(("rules", rules)) => expectation.rules = Some(rules.into()),
                Some(("uses", "none")) => expectation.uses = Some(Vec::new()),
                Some(("uses", names)) => expectation.uses = Some(list(names)),
                Some(("remedy", text)) => expectation.remedy = Some(text.into()),
                Some(("needs", "all")) => expectation.needs_all = true,
                _ => return Err(format!("`{word}` means nothing here").into()),
            }
        }
        Ok(expectation)
    }
}

/// An `# error`, `# error: WORD` or `# error at LINE: WORD` comment.
pub struct ErrorMark {
    pub line: usize,
    pub word: String,
    /// The file without the comment. An error quotes its line, and would otherwise always hold the word.
    pub text_without: String,
}

impl ErrorMark {
    /// The first in the text.
    pub fn find(text: &str) -> Option<ErrorMark> {
        text.lines().enumerate().find_map(|(index, line)| {
            let (code, rest) = line.rsplit_once("# error")?;
            let (place, word) = rest.split_once(": ").unwrap_or((rest, ""));
            let number =
                if place.is_empty() { index + 1 } else { place.strip_prefix(" at ")?.parse().ok()? };
            let text_without = text.replacen(line, code.trim_end(), 1);
            Some(ErrorMark { line: number, word: word.into(), text_without })
        })
    }
}
