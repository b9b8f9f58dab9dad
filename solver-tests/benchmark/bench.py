"""Puts a question to every tool, checks that they agree, and prints the figures."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from random import Random

from measure import Command, Limits, Measurement, measure
from tools import Tools

Results = dict[str, Measurement]
"""For each tool that answered or was capped, its best method."""


def duration(seconds: float) -> str:
    """A time with three digits."""
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


@dataclass
class Bench:
    """The settings of one run of the benchmark, and what has gone wrong in it."""

    tools: Tools
    limits: Limits
    folder: Path
    seed: int
    models: Path | None
    most_states: int
    only_inputs: bool
    reuse_peers: bool
    faults: list[str] = field(default_factory=list)

    def inputs(self, name: str, write: Callable[[Path, Random], object]) -> Path:
        """The folder with these inputs. They are written once, and depend on the seed and the name alone."""
        folder = self.folder / f"seed-{self.seed}" / name
        if not folder.exists():
            draft = folder.with_name(f"{name}.draft")
            draft.mkdir(parents=True, exist_ok=True)
            write(draft, Random(f"{self.seed} {name}"))
            draft.rename(folder)
        if self.only_inputs:
            print(folder)
        return folder

    def measured(self, command: Command) -> Measurement:
        """Measures a command. The figures of peers are kept, since some take minutes."""
        if command.tool in ("hone", "z3"):
            return measure(command, self.limits)
        store, key = self.folder / "peers.jsonl", command.arguments
        lines = store.read_text().splitlines() if self.reuse_peers and store.exists() else []
        for arguments, figures in map(json.loads, reversed(lines)):
            if arguments == key:
                return Measurement(**figures)
        result = measure(command, self.limits)
        with store.open("a") as file:
            print(json.dumps([key, asdict(result)]), file=file)
        return result

    def ask(self, title: str, commands: list[Command], *, holds: bool | None, show: bool = True) -> Results:
        """Measures each command. All verdicts must be `holds`, or with `None`, the same."""
        if self.only_inputs:
            return {}
        if show:
            print(f"\n{title}", flush=True)
        results: Results = {}
        verdicts = {holds}
        for command in commands:
            result = self.measured(command)
            verdicts.add(result.holds)
            if show:
                print(f"  {f'{command.tool} {command.method}':<20}{describe(result)}", flush=True)
            if result.holds is None and not result.is_capped:
                self.faults += [f"{title}: hone gave no verdict"] if command.tool == "hone" else []
            elif command.tool not in results or rank(result) < rank(results[command.tool]):
                results[command.tool] = result
        if {True, False} <= verdicts:
            self.faults.append(f"{title}: the verdicts differ")
        return results


def rank(result: Measurement) -> tuple[bool, float]:
    """Orders the methods of one tool, the best first."""
    return result.is_capped, result.seconds


def describe(result: Measurement) -> str:
    """One line of figures."""
    verdict = {True: "holds", False: "fails", None: "capped" if result.is_capped else "no verdict"}
    time = ("more than " if result.is_capped else "") + duration(result.seconds)
    runs = "1 run" if result.runs == 1 else f"{result.runs} runs"
    return f"{time:>18}{result.peak_bytes / 1e6:>9.1f} MB  {verdict[result.holds]}, {runs}"


def judge(what: str, value: float, *, least: float | None = None, most: float | None = None) -> None:
    """Prints a figure beside its target."""
    is_met = (least is None or value >= least) and (most is None or value <= most)
    target = f"at least {least:g}" if least is not None else f"at most {most:g}"
    print(f"  {what}: {value:.2f} (target: {target}) {'met' if is_met else 'MISSED'}", flush=True)


def compare(
    what: str,
    upper: Measurement | None,
    lower: Measurement | None,
    *,
    least: float | None = None,
    most: float | None = None,
) -> None:
    """Prints the ratio of two times beside its target. A capped run gives only a bound."""
    if upper is None or lower is None:
        return
    ratio = upper.seconds / lower.seconds
    if not upper.is_capped and not lower.is_capped:
        judge(what, ratio, least=least, most=most)
    elif not lower.is_capped and least is not None and ratio >= least:
        judge(f"{what}, more than", ratio, least=least)
    else:
        print(f"  {what}: {ratio:.2f} with a capped run, which does not show that the target is met")


def faster(results: Results, **targets: float) -> None:
    """Prints how many times faster hone is than each of these peers."""
    for peer, target in targets.items():
        compare(f"times faster than {peer}", results.get(peer), results.get("hone"), least=target)
