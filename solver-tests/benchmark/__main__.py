"""Measures hone beside its peers. docs/performance.md says how to install them."""

import argparse
import sys
from pathlib import Path

from bench import Bench
from measure import GNU_TIME, Limits
from rows import ROWS
from tools import HERE, PROJECT, Tools, found, has_aalpy

PEERS = ["aalpy", "merc", "spin", "z3"]


def parser() -> argparse.ArgumentParser:
    """The command line."""
    parser = argparse.ArgumentParser(prog="python3 solver-tests/benchmark", description=__doc__)
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)} (default: all)")
    add("--models", type=Path, help="a folder of real models: DOT files and an FSMlib table")
    add("--seed", type=int, default=1)
    add("--folder", type=Path, default=PROJECT / "target/benchmark", help="where the inputs are kept")
    add("--only-inputs", action="store_true", help="write the inputs, print their folders, and stop")
    add("--most-states", type=int, default=10**6, help="leave out larger generated machines")
    add("--runs", type=int, default=7, help="the most runs of a command")
    add("--patience", type=float, default=10, help="seconds after which a command is not run again")
    add("--cap", type=int, default=300, help="seconds of processor time after which a run is stopped")
    add("--reuse-peers", action="store_true", help="take the peers' figures from earlier runs")
    add("--without", action="append", default=[], choices=PEERS, help="leave out a peer")
    add("--hone", default=str(PROJECT / "target/release/hone"))
    add("--aalpy", default=sys.executable, metavar="PYTHON", help="an interpreter that has AALpy")
    add("--merc", default=str(HERE / "merc-driver/target/release/merc-driver"))
    add("--spin", default="spin")
    add("--z3", default="z3")
    return parser


def main() -> int:
    """Status 1 says that verdicts differ or that hone gave none. A missed target is only printed."""
    command_line = parser()
    options = command_line.parse_args()
    if unknown := [row for row in options.rows if row not in ROWS]:
        command_line.error(f"there is no row `{unknown[0]}`: the rows are {', '.join(ROWS)}")
    if min(options.runs, options.cap, options.patience) <= 0:
        command_line.error("--runs, --cap and --patience must be positive")
    peers = {peer: None if peer in options.without else found(getattr(options, peer)) for peer in PEERS}
    if peers["aalpy"] and not has_aalpy(peers["aalpy"]):
        peers["aalpy"] = None
    if not options.only_inputs:
        for program in (options.hone, GNU_TIME):
            if not found(program):
                command_line.error(f"cannot find {program}")
        print("Peers left out:", ", ".join(peer for peer, path in peers.items() if not path) or "none")
    bench = Bench(
        Tools(found(options.hone) or options.hone, *peers.values()),
        Limits(options.runs, options.cap, options.patience),
        options.folder.resolve(),
        options.seed,
        options.models and options.models.resolve(),
        options.most_states,
        options.only_inputs,
        options.reuse_peers,
    )
    for row in options.rows or ROWS:
        ROWS[row](bench)
    for fault in bench.faults:
        print(f"error: {fault}", file=sys.stderr)
    return 1 if bench.faults else 0


sys.exit(main())
