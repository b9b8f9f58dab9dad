//! `merc-driver METHOD CONCRETE.aut ABSTRACT.aut` prints `true` or `false`.

use std::error::Error;
use std::fs::File;

use merc_lts::{LabelledTransitionSystem, read_aut};
use merc_reduction::{Equivalence, compare_lts};
use merc_refinement::{ExplorationStrategy, RefinementType, refines};
use merc_utilities::Timing;

fn read(path: &str) -> Result<LabelledTransitionSystem<String>, String> {
    let file = File::open(path).map_err(|error| format!("{path}: {error}"))?;
    read_aut(file).map_err(|error| format!("{path}: {error}"))
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [method, concrete, abstract_] = &arguments[..] else {
        return Err("usage: merc-driver bisimulation|antichains|reduced CONCRETE.aut ABSTRACT.aut".into());
    };
    // hone reads its two files side by side, so merc does too.
    let (concrete, abstract_) = std::thread::scope(|scope| {
        let other = scope.spawn(|| read(abstract_));
        (read(concrete), other.join())
    });
    let (concrete, abstract_) = (concrete?, abstract_.map_err(|_| "the reader crashed")??);
    let timing = &mut Timing::new();
    let holds = match method.as_str() {
        "bisimulation" => compare_lts(Equivalence::StrongBisim, concrete, abstract_, false, timing),
        "antichains" | "reduced" => {
            let (kind, order) = (RefinementType::Trace, ExplorationStrategy::BFS);
            refines(concrete, abstract_, kind, order, method == "reduced", false, timing).0
        }
        _ => return Err(format!("unknown method `{method}`").into()),
    };
    println!("{holds}");
    Ok(())
}
