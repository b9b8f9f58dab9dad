//! A counterexample that can be stepped through, with the diagram of each machine that it is about.

use std::sync::Arc;

use maud::{Markup, html};

use super::frames::{Actor, Frame, frames};
use super::{Report, figure};
use crate::model::Machine;
use crate::render::diagram::{Diagram, printable};
use crate::render::text::guards::Guards;
use crate::render::text::run;
use crate::verify::{Counterexample, Offer, Replay, Verdict};

impl Report<'_> {
    /// The function values, the frames of each run, and a panel for each machine.
    pub(super) fn player(
        &self,
        example: &Counterexample,
        replay: &Replay,
        verdict: Option<&Verdict>,
    ) -> Markup {
        let spec_of = |machine: &Arc<Machine>| {
            self.survey.specs.iter().position(|spec| Arc::ptr_eq(&spec.machine, machine))
        };
        // The script copies the diagram of a spec from that spec's part of the page.
        let sources: Vec<Result<usize, Diagram>> = replay
            .machines
            .iter()
            .map(|machine| spec_of(machine).ok_or_else(|| Diagram::plain(machine)))
            .collect();
        let diagrams: Vec<&Diagram> = sources
            .iter()
            .map(|source| source.as_ref().map_or_else(|own| own, |&spec| &self.diagrams[spec]))
            .collect();
        let guards = run::guards(example);
        let runs = runs(example, replay, verdict, &diagrams, &guards);
        html! {
            (suppositions(example, &guards))
            @if !runs.is_empty() {
                div.player tabindex="0" role="group" aria-label="Counterexample. The arrow keys step through it."
                    data-runs=(serde_json::to_string(&runs).unwrap_or_default()) {
                    (controls(runs.len(), example.runs.len()))
                    @for frames in &runs { (frame_list(frames)) }
                    @if example.runs.iter().any(|run| run.loops_from.is_some()) {
                        p { "Its last steps can go round for ever." }
                    }
                    div.panels {
                        @for (machine, source) in replay.machines.iter().zip(&sources) {
                            div.panel {
                                h3 { (printable(&machine.name)) }
                                p.says aria-live="polite" {}
                                ul.values {}
                                div.picture data-copy=[source.as_ref().ok().map(|spec| format!("diagram-{spec}"))] {
                                    @if let Err(own) = source { (figure(own)) }
                                }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn runs(
    example: &Counterexample,
    replay: &Replay,
    verdict: Option<&Verdict>,
    diagrams: &[&Diagram],
    guards: &Guards,
) -> Vec<Vec<Frame>> {
    let mut runs = Vec::new();
    for (run, ways) in example.runs.iter().zip(&replay.runs) {
        let mut actors: Vec<_> =
            diagrams.iter().zip(ways).map(|(diagram, way)| Actor::new(diagram, way, guards)).collect();
        let mut frames = frames(run, &mut actors, guards);
        if let Some(Verdict::Conflict(conflict)) = verdict {
            // Only the demands at the end of the first run are known.
            let demands = conflict.clashes.first().filter(|_| runs.is_empty()).map(|clash| &clash.demands);
            let panel = |(actor, machine): (&Actor, &Arc<Machine>)| {
                let is_own = |offer: &&Offer| offer.machine == machine.name;
                actor.offering(
                    "",
                    "It demands",
                    &Vec::from_iter(demands.into_iter().flatten().filter(is_own)),
                )
            };
            let panels = actors.iter().zip(&replay.machines).map(panel).collect();
            frames.push(Frame::new("no reaction suits all", panels));
        }
        if verdict.is_some() && !frames.iter().any(|frame| frame.is_fault) {
            frames.last_mut().into_iter().for_each(|last| last.is_fault = true);
        }
        runs.push(frames);
    }
    runs
}

fn suppositions(example: &Counterexample, guards: &Guards) -> Markup {
    let values = guards.suppositions(&example.world, &example.relevant);
    html! {
        @if !values.is_empty() {
            p.suppose { "Suppose that " @for value in values { code { (printable(&value)) } " " } }
        }
    }
}

fn controls(shown: usize, all: usize) -> Markup {
    html! {
        div.controls {
            button.back type="button" { "← Back" }
            button.next type="button" { "Next →" }
            @if shown > 1 {
                select aria-label="Run" { @for run in 1..=shown { option { "Run " (run) " of " (all) } } }
            }
            span.position aria-live="polite" {}
            span.faint.keys { "Keys: ← → Home End" @if shown > 1 { ", and ↑ ↓ for the run" } }
        }
    }
}

fn frame_list(frames: &[Frame]) -> Markup {
    html! {
        ol.frames {
            @for frame in frames {
                li { button.fault[frame.is_fault] type="button" tabindex="-1" {
                    @if frame.is_fault { "✗ " } (frame.title)
                } }
            }
        }
    }
}
