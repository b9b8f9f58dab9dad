//! A diagram as Mermaid or PlantUML text, with its nesting.

use super::builder::{Arrow, Sketch};
use super::form::{Kind, NodeId, ROOT, RegionId};
use super::markup::Markup;

struct Printer<'a> {
    sketch: &'a Sketch,
    language: Markup,
    /// For each region, its nodes that have names, and the arrows that are written in it.
    contents: Vec<(Vec<NodeId>, Vec<&'a Arrow>)>,
    text: String,
}

impl Sketch {
    /// Its text in one of the two languages. Notes and styles are not in a sketch.
    pub fn text(&self, language: Markup) -> String {
        let (chart, top) = (&self.chart, &self.chart.nodes[ROOT].regions);
        let mut contents = vec![(Vec::new(), Vec::new()); chart.regions.len()];
        for (id, node) in chart.nodes.iter().enumerate().filter(|(id, node)| *id != ROOT && !node.is_marker) {
            contents[node.region].0.push(id);
        }
        for arrow in &self.arrows {
            // `[*]` is that of the region around it, and Mermaid moves a state into any region that names it.
            let [from, to] = [arrow.from, arrow.to].map(|end| &chart.nodes[end]);
            let home = match () {
                () if from.is_marker || from.region == to.region => from.region,
                () if to.is_marker && to.kind == Kind::Final => to.region,
                () => top
                    .iter()
                    .copied()
                    .find(|&region| chart.holder_in(region, arrow.from).is_some())
                    .unwrap_or(top[0]),
            };
            contents[home].1.push(arrow);
        }
        let mut printer = Printer { sketch: self, language, contents, text: String::new() };
        printer.regions(ROOT, usize::from(language == Markup::Mermaid));
        match language {
            Markup::Mermaid => format!("stateDiagram-v2\n{}", printer.text),
            _ => format!("@startuml\n{}@enduml\n", printer.text),
        }
    }
}

impl Printer<'_> {
    fn line(&mut self, depth: usize, line: &str) {
        self.text += &format!("{}{line}\n", "  ".repeat(depth));
    }

    fn regions(&mut self, owner: NodeId, depth: usize) {
        for (index, &region) in self.sketch.chart.nodes[owner].regions.iter().enumerate() {
            if index > 0 {
                self.line(depth, "--");
            }
            let (nodes, arrows) = std::mem::take(&mut self.contents[region]);
            nodes.into_iter().for_each(|node| self.state(node, depth));
            for Arrow { from, to, label, .. } in arrows {
                let ends = format!("{} --> {}", self.name(*from, region), self.name(*to, region));
                let label = self.language.write(label.words());
                self.line(depth, &if label.is_empty() { ends } else { format!("{ends} : {label}") });
            }
        }
    }

    fn state(&mut self, id: NodeId, depth: usize) {
        let node = &self.sketch.chart.nodes[id];
        let (name, title) = (self.name(id, node.region), self.language.write(node.title.words()));
        let head =
            if title.is_empty() { format!("state {name}") } else { format!("state \"{title}\" as {name}") };
        if let Some(stereotype) = node.kind.stereotype() {
            self.line(depth, &format!("state {name} <<{stereotype}>>"));
        } else if !node.regions.is_empty() {
            self.line(depth, &format!("{head} {{"));
            self.regions(id, depth + 1);
            self.line(depth, "}");
        } else {
            self.line(
                depth,
                if title.is_empty() && self.language == Markup::Mermaid { &name } else { &head },
            );
        }
        for (_, text, _) in self.sketch.descriptions.iter().filter(|(node, ..)| *node == id) {
            self.line(depth, &format!("{name} : {}", self.language.write(text.words())));
        }
    }

    /// What a node is called in a line of the region `here`.
    fn name(&self, id: NodeId, here: RegionId) -> String {
        let (chart, node) = (&self.sketch.chart, &self.sketch.chart.nodes[id]);
        match node.kind {
            Kind::History { is_deep } if node.is_marker => {
                let owner = if node.region == here {
                    ""
                } else {
                    &chart.nodes[chart.regions[node.region].owner].name
                };
                format!("{owner}{}", if is_deep { "[H*]" } else { "[H]" })
            }
            _ if node.is_marker => "[*]".into(),
            _ if node.name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c)) => node.name.clone(),
            _ if self.language == Markup::Mermaid => node.name.clone(),
            _ => format!("\"{}\"", node.name),
        }
    }
}
