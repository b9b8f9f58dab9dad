//! The state diagrams in the fenced blocks of a Markdown page.

use std::sync::Arc;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::chart::{Imported, Line, Reading, lines};
use super::mermaid;
use super::plantuml::{self, Includes};
use crate::syntax::Source;

const MERMAID: &str = "mermaid";
const LANGUAGES: [&str; 3] = [MERMAID, "plantuml", "puml"];

/// Whether a line of the text opens a block that may hold a diagram.
pub fn resembles(text: &str) -> bool {
    let mut infos = text
        .lines()
        .map(str::trim_start)
        .filter_map(|line| line.strip_prefix("```").or(line.strip_prefix("~~~")));
    infos.any(|info| LANGUAGES.iter().any(|language| info.starts_with(language)))
}

/// The machines of a page. Mermaid's come first, so that `page.md#2` names what it did before PlantUML's were read.
pub fn read(source: &Arc<Source>, includes: Includes, reading: Reading) -> Vec<Imported> {
    let (first, others): (Vec<_>, Vec<_>) = blocks(source).into_iter().partition(|block| block.0 == MERMAID);
    let others = others.into_iter().flat_map(|(_, lines)| plantuml::read_block(lines, includes, reading));
    first.into_iter().filter_map(|(_, lines)| mermaid::read_block(&lines, reading)).chain(others).collect()
}

/// The blocks in those languages, each with its own.
pub(super) fn blocks(source: &Arc<Source>) -> Vec<(&'static str, Vec<Line>)> {
    let (mut blocks, mut block) = (Vec::new(), None::<(_, Vec<Line>)>);
    // The parser does not see the end of a block if a tab follows the fence.
    let untabbed = |line: &str| {
        let kept = line.trim_end_matches([' ', '\t']);
        kept.to_owned() + &" ".repeat(line.len() - kept.len())
    };
    let text = source.text.split('\n').map(untabbed).collect::<Vec<_>>().join("\n");
    for (event, range) in Parser::new(&text).into_offset_iter() {
        match (event, &mut block) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                let name = info.trim_start_matches(['{', '.']).split([' ', '\t', '{', '}']).next();
                let language = LANGUAGES
                    .into_iter()
                    .find(|known| name.is_some_and(|name| name.eq_ignore_ascii_case(known)));
                block = language.map(|language| (language, Vec::new()));
            }
            (Event::Text(_), Some((_, block))) => block.extend(lines(source, range)),
            (Event::End(TagEnd::CodeBlock), _) => blocks.extend(block.take()),
            _ => {}
        }
    }
    blocks
}
