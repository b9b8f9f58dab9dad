//! Diagrams laid over each other, as a proposal for their merge.

use std::sync::Arc;

use super::{Format, Library};
use crate::import::{Markup, Sketch, name};
use crate::model::{Spec, elaborate, joined};
use crate::syntax::Source;

impl Library {
    /// Each of these loaded specs as it was drawn, if they are all diagrams.
    pub fn sketches(&self, specs: &[Arc<Spec>]) -> Option<Vec<&Sketch>> {
        let sketch = |spec| {
            let (id, _) =
                self.specs.iter().find(|(_, own)| own.as_ref().is_ok_and(|own| Arc::ptr_eq(own, spec)))?;
            self.files[id.file].sketches.get(id.position)?.as_deref()
        };
        specs.iter().map(sketch).collect()
    }

    /// The text of one diagram with the states and arrows of all, and the spec that this text reads as. Of each
    /// pair of `renamed` states, the first stands for both.
    pub fn overlay(
        &self,
        specs: &[Arc<Spec>],
        renamed: &[[&str; 2]],
        language: Markup,
    ) -> Option<(String, Arc<Spec>)> {
        let text = Sketch::overlay(&self.sketches(specs)?, renamed)?.text(language);
        let format = if language == Markup::Mermaid { Format::Mermaid } else { Format::PlantUml };
        let contents =
            format.read(&Source::new("merge", text.clone()), &|_, _| None, self.reading, &mut Vec::new());
        let mut document = contents.ok()?.documents.pop()?.document.ok()?;
        document.name = name(&joined(specs.iter().map(|spec| &spec.machine.name), "+"), &document.name.span);
        Some((text, Arc::new(elaborate(&document, &[]).ok()?)))
    }
}
