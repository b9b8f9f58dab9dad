//! The verdicts on all pairs of features, with a table for each family. A cell opens its result.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use maud::{Markup, html};
use petgraph::unionfind::UnionFind;

use super::{Report, sign};
use crate::render::diagram::printable;
use crate::verify::Verdict;

/// For two specs, the number of their comparison and its verdict.
type Cells<'a> = BTreeMap<[usize; 2], (usize, &'a Verdict)>;

impl Report<'_> {
    /// The section, or nothing where no two specs are compared.
    pub(super) fn matrices(&self) -> Markup {
        let comparisons = match &self.survey.comparisons {
            Ok(comparisons) => comparisons,
            Err(error) => {
                let cause = printable(&error.to_string());
                return html! { section #conflicts { h2 { "Conflicts" } p { "Not compared: " (cause) "." } } };
            }
        };
        let names: Vec<String> = (0..self.survey.specs.len()).map(|spec| self.name(spec)).collect();
        let pairs = comparisons.iter().enumerate().filter_map(|(index, found)| {
            Some((index, found.subjects[..].try_into().ok()?, &found.outcome.verdict))
        });
        section(&names, pairs, &|spec| self.link(spec))
    }
}

/// The section about `pairs` of indices into `names`, each after the number of its comparison.
pub(super) fn section<'a>(
    names: &[String],
    pairs: impl IntoIterator<Item = (usize, [usize; 2], &'a Verdict)>,
    label: &impl Fn(usize) -> Markup,
) -> Markup {
    let (mut cells, mut kin) = (Cells::new(), UnionFind::new(names.len()));
    for (index, [a, b], verdict) in pairs {
        cells.extend([[a, b], [b, a]].map(|pair| (pair, (index, verdict))));
        kin.union(a, b);
    }
    let mut families = IndexMap::<usize, Vec<usize>>::new();
    cells.keys().for_each(|&[member, _]| families.entry(kin.find(member)).or_default().push(member));
    families.values_mut().for_each(Vec::dedup);
    html! {
        @if !families.is_empty() {
            section #conflicts {
                h2 { "Conflicts" }
                @for members in families.values() { (matrix(names, members, &cells, label)) }
                p.faint { "✓ compatible, ✗ conflict, ! interaction, ? unknown, · not compared" }
            }
        }
    }
}

fn matrix(names: &[String], members: &[usize], cells: &Cells, label: &impl Fn(usize) -> Markup) -> Markup {
    html! {
        div.scroll { table.matrix {
            thead { tr {
                td {}
                @for (&member, number) in members.iter().zip(1..) {
                    th scope="col" title=(names[member]) aria-label=(names[member]) { (number) }
                }
            } }
            tbody {
                @for (&row, number) in members.iter().zip(1..) {
                    tr {
                        th scope="row" { (label(row)) " " span.faint { (number) } }
                        @for &column in members { td { (cell(names, [row, column], cells)) } }
                    }
                }
            }
        } }
    }
}

fn cell(names: &[String], pair: [usize; 2], cells: &Cells) -> Markup {
    let Some((index, verdict)) = cells.get(&pair) else { return html! { span.faint { "·" } } };
    let words = format!("{} + {}: {}", names[pair[0]], names[pair[1]], verdict.name());
    html! { a class=(verdict.name()) href={ "#set-" (index) } title=(words) aria-label=(words) { (sign(verdict)) } }
}
