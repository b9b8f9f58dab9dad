"""The rows of the table in docs/performance.md."""

import shutil
import statistics
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from random import Random

import chain
import families
import features
import mealy
from bench import Bench, Results, compare, duration, faster, judge
from measure import Measurement
from tools import PROJECT


def small(bench: Bench) -> None:
    """Each real DOT model against a copy of itself, and against the next one in its folder."""
    models = sorted(bench.models.rglob("*.dot")) if bench.models else []
    if not models:
        print("\nsmall: skipped, since --models names no folder with .dot files")
        return
    copies = bench.inputs("small", lambda _folder, _random: None)
    pairs = [(model, Path(shutil.copy(model, copies / f"{k}.dot"))) for k, model in enumerate(models)]
    pairs += [(one, other) for one, other in pairwise(models) if one.parent == other.parent]
    answers = [
        bench.ask(
            f"{one} and {other}",
            [bench.tools.hone("refines", "--both", one, other), *bench.tools.aalpy(one, other)],
            holds=None,
            show=False,
        )
        for one, other in pairs
    ]
    if bench.only_inputs:
        return
    shared = [results for results in answers if len(results) == 2]
    print(f"\nSmall real models: {len(pairs)} pairs, of which AALpy answers {len(shared)}")
    for tool in ("hone", "AALpy"):
        if own := [results[tool] for results in shared or answers if tool in results]:
            times, peak = [result.seconds for result in own], max(result.peak_bytes for result in own)
            median, longest = duration(statistics.median(times)), duration(max(times))
            print(f"  {tool:<8}median {median}, at most {longest} and {peak / 1e6:.1f} MB")
    if ratios := [results["AALpy"].seconds / results["hone"].seconds for results in shared]:
        judge("times faster than AALpy, median", statistics.median(ratios), least=20)
        judge("times faster than AALpy, worst pair", min(ratios), least=20)
    bench.ask("Start-up alone: hone --version", [bench.tools.hone("--version")], holds=True)


def write_variants(machine: mealy.Mealy, folder: Path, random: Random) -> None:
    """Writes a machine, an equivalent one, and that one with a deep fault."""
    machine.write(folder / "original")
    same = mealy.disguised(machine, random)
    same.write(folder / "same")
    mealy.with_deep_fault(same).write(folder / "faulty")


def deterministic(bench: Bench, title: str, folder: Path, variant: str, *flags: str) -> Results:
    """Compares one of the variants with the original."""
    pair, tools = (folder / f"{variant}.dot", folder / "original.dot"), bench.tools
    commands = [tools.hone("refines", *flags, *pair), *tools.merc(*pair, deterministic=True)]
    results = bench.ask(title, commands + tools.aalpy(*pair), holds=variant == "same")
    faster(results, merc=2, AALpy=50)
    return results


def printer(bench: Bench) -> None:
    """The largest FSMlib table among the real models."""
    tables = list(bench.models.rglob("*.fsm*")) if bench.models else []
    if not tables:
        print("\nprinter: skipped, since --models names no folder with an .fsm table")
        return
    table = max(tables, key=lambda path: path.stat().st_size)
    folder = bench.inputs(table.name, lambda *place: write_variants(mealy.from_fsmlib(table), *place))
    deterministic(bench, f"{table.name}: equivalence", folder, "same", "--both")
    deterministic(bench, f"{table.name}: inclusion", folder, "same")
    deterministic(bench, f"{table.name}: inclusion, with a deep fault", folder, "faulty")


def generated(bench: Bench) -> None:
    """Random deterministic machines of growing size."""

    def write(states: int, folder: Path, random: Random) -> None:
        write_variants(mealy.generated(states, random), folder, random)

    before: Results = {}
    for states in (size for size in (20_000, 10**5, 10**6) if size <= bench.most_states):
        folder = bench.inputs(f"generated-{states}", partial(write, states))
        for variant, title in (("same", "an equivalent pair"), ("faulty", "one deep fault")):
            results = deterministic(bench, f"{states:,} states: {title}", folder, variant, "--both")
            if not (own := results.get("hone")):
                continue
            transitions = 2 * states * mealy.INPUTS
            judge("bytes for each transition of the two", own.peak_bytes / transitions, most=100)
            if smaller := before.get(variant):
                compare("growth of the time", own, smaller, most=15)
                judge("growth of the memory", own.peak_bytes / smaller.peak_bytes, most=11)
            before[variant] = own


def choices(bench: Bench) -> None:
    """Inclusion where both machines have choices, some of which no output shows."""

    def write(states: int, folder: Path, random: Random) -> None:
        core = mealy.generated(states, random)
        loose = mealy.loosened(core, random)
        loose.write(folder / "loose")
        narrow = mealy.narrowed(loose, core, random)
        narrow.write(folder / "narrow")
        mealy.with_deep_fault(narrow).write(folder / "faulty")

    for states in (size for size in (10**3, 10**4, 10**5) if size <= bench.most_states):
        folder = bench.inputs(f"choices-{states}", partial(write, states))
        for variant, title in (("narrow", "included"), ("faulty", "one deep fault")):
            pair = folder / f"{variant}.dot", folder / "loose.dot"
            commands = [bench.tools.hone("refines", *pair), *bench.tools.merc(*pair, deterministic=False)]
            title_ = f"{states:,} states with choices: {title}"
            faster(bench.ask(title_, commands, holds=variant == "narrow"), merc=1)


def feature_inputs(bench: Bench, count: int, *, conflict: bool) -> Path:
    """The folder with `features.yaml` and `features.pml`."""

    def write(folder: Path, random: Random) -> None:
        chosen = features.features(count, random, conflict=conflict)
        (folder / "features.yaml").write_text(features.as_yaml(chosen))
        (folder / "features.pml").write_text(features.as_promela(chosen))

    return bench.inputs(f"features-{count}{'-conflict' if conflict else ''}", write)


def many_features(bench: Bench) -> None:
    """20 and 200 features. SPIN gets 20."""
    for conflict in (False, True):
        few, many = (feature_inputs(bench, count, conflict=conflict) for count in (20, 200))
        if bench.only_inputs:
            continue
        title = "features, " + ("with a planted conflict" if conflict else "which all fit")
        # hone judges every pair, so SPIN goes on after an error too. Its table has room for all states.
        spin = bench.tools.spin(few / "features.pml", "-c0", "-w24")
        commands = [bench.tools.hone("conflicts", few / "features.yaml"), *spin]
        results = bench.ask(f"20 {title}", commands, holds=not conflict)
        faster(results, SPIN=100)
        if conflict and spin:
            bench.ask(
                "The same, up to SPIN's first error",
                bench.tools.spin(few / "features.pml", "-w18"),
                holds=False,
            )
        commands = [bench.tools.hone("conflicts", many / "features.yaml")]
        own = bench.ask(f"200 {title}", commands, holds=not conflict).get("hone")
        compare("times faster than SPIN on 20", results.get("SPIN"), own, least=1)


def steps(bench: Bench) -> None:
    """Chains of 100 and 1,000 refinement steps."""

    def write(count: int, folder: Path, random: Random) -> None:
        (folder / "chain.yaml").write_text(chain.as_yaml(count, random))

    times = []
    for count in (100, 1000):
        command = bench.tools.hone("check", bench.inputs(f"chain-{count}", partial(write, count)))
        times.append(bench.ask(f"A chain of {count:,} steps", [command], holds=True).get("hone"))
    compare("growth of the time", times[1], times[0], most=15)


def of_family(
    bench: Bench, name: str, text: Callable[[Random], str], command: str = "check", *, holds: bool = True
) -> Measurement | None:
    """hone's figures on one generated file."""
    folder = bench.inputs(name, lambda folder, random: (folder / "spec.yaml").write_text(text(random)))
    return bench.ask(f"{command} {name}", [bench.tools.hone(command, folder)], holds=holds).get("hone")


def within(seconds: float, own: Measurement | None) -> Measurement | None:
    """Prints a time beside its target."""
    if own:
        judge("seconds", own.seconds, most=seconds)
    return own


def growing(bench: Bench) -> None:
    """Machines that grow in their states, their attributes, their ancestors, or the depth of their fault."""
    for family, size in ((families.workflow, 200), (families.line, 100)):
        few, many = (
            of_family(bench, f"{family.__name__}-{n}", partial(family, n)) for n in (size, 10 * size)
        )
        compare("growth of the time", many, within(1, few), most=15)
    within(0.3, of_family(bench, "shallow-fault", partial(families.workflow, 50, fault=True), holds=False))
    for size, seconds in ((50, 1), (500, 20)):
        within(seconds, of_family(bench, f"renamed-{size}", partial(families.renamed, size)))
    within(2, of_family(bench, "registers", partial(families.registers, 255), holds=False))


def sets(bench: Bench) -> None:
    """Sets of features that overlap, that have a predicate which none reads, or that are part of a larger set."""

    def slots(declared: str, _random: Random) -> str:
        chosen = features.features(40, Random(bench.seed), conflict=False)
        return features.as_yaml(chosen).replace("states:", f"{declared}states:", 1)

    within(10, of_family(bench, "overlapping", partial(families.overlapping, 100), "conflicts", holds=False))
    plain = of_family(bench, "slots", partial(slots, ""), "conflicts")
    unused = of_family(bench, "unused-predicate", partial(slots, "open: {Unused: Bool}\n"), "conflicts")
    compare("times as long as without it", unused, plain, most=2)
    names = ("executive-floor", "overloaded", "parking", "two-thirds-full")
    lift = bench.tools.hone("conflicts", *(PROJECT / f"specs/lift/{name}.yaml" for name in names))
    within(2, bench.ask("conflicts on four features of the lift", [lift], holds=None).get("hone"))


def promises(bench: Bench) -> None:
    """The matrix of features with lasting promises, and the merge of features in step."""
    within(10, of_family(bench, "switched", partial(families.switched, 30), "conflicts"))
    folder = bench.inputs(
        "disjoint", lambda folder, random: (folder / "spec.yaml").write_text(families.disjoint(20, random))
    )
    merge = bench.tools.hone("merge", *(f"{folder}/spec.yaml#r{k}" for k in range(20)))
    within(2, bench.ask("merge of 20 disjoint features", [merge], holds=True).get("hone"))


def requirements(bench: Bench) -> None:
    """A finite machine with one requirement beside SPIN, and a smaller one with 20 against one."""
    side = max(6, round(min(bench.most_states, 10**6) ** (1 / 3)))
    few, twenty = min(side, 35), families.plant_requirements(20)

    def write(folder: Path, _random: Random) -> None:
        for name, requirement in (("eventually", twenty[0]), ("safety", twenty[1])):
            (folder / f"{name}.yaml").write_text(families.plant(side, [requirement]))
            (folder / f"{name}.pml").write_text(families.plant_as_promela(side, liveness=name != "safety"))
        for count in (1, 20):
            (folder / f"{count}.yaml").write_text(families.plant(few, twenty[:count]))

    def ask(title: str, name: str, *flags: str) -> Measurement | None:
        command = bench.tools.hone("check", *flags, folder / f"{name}.yaml")
        return bench.ask(" ".join([title, *flags]), [command], holds=True).get("hone")

    folder = bench.inputs(f"requirements-{side}", write)
    if bench.only_inputs:
        return
    # Left to itself, hone may find a proof that lists nothing. The finite engine does the work that SPIN does.
    engines = [(), ("--engine", "finite")]
    size = side**3 + side**2
    for name in ("safety", "eventually"):
        title = f"{size:,} configurations: {name}"
        room = f"-m{4 * size}", f"-w{(4 * size).bit_length()}"
        spin = bench.tools.spin(folder / f"{name}.pml", *room, cycles=name != "safety")
        peer = bench.ask(f"{title}, by SPIN", spin, holds=True).get("SPIN") if spin else None
        for flags in engines:
            compare("times faster than SPIN", peer, ask(title, name, *flags), least=1)
    for flags in engines:
        title = f"{few**3 + few**2:,} configurations"
        one, many = (
            ask(f"{title}: one requirement", "1", *flags),
            ask(f"{title}: 20 requirements", "20", *flags),
        )
        compare("times as long as with one", many, one, most=5)


def formats(bench: Bench) -> None:
    """One pair of tables in each format that has the fast path."""

    def write(folder: Path, random: Random) -> None:
        machine = mealy.generated(20_000, random)
        for name, each in (("original", machine), ("same", mealy.disguised(machine, random))):
            each.write(folder / name)
            each.write_as_text(folder / name)

    folder = bench.inputs("formats", write)
    for suffix in ("dot", "kiss2", "yaml"):
        command = bench.tools.hone(
            "refines", "--both", folder / f"same.{suffix}", folder / f"original.{suffix}"
        )
        bench.ask(f"20,000 states as .{suffix}", [command], holds=True)


def call_processing(bench: Bench) -> None:
    """The whole search, against Z3 on the finished proof."""
    if bench.only_inputs:
        return
    specs, folder = PROJECT / "specs/call-processing", bench.inputs("call-processing", lambda *_: None)
    commands = [bench.tools.hone("check", specs), *bench.tools.z3(specs, folder)]
    results = bench.ask("check specs/call-processing", commands, holds=True)
    compare("times as long as z3", results.get("hone"), results.get("z3"), most=2)


def jobs(bench: Bench) -> None:
    """What a second core gives on a matrix of features."""
    matrices = [
        ("specs/call-features", PROJECT / "specs/call-features", False),
        ("200 features", feature_inputs(bench, 200, conflict=False), True),
    ]
    for title, specs, holds in matrices:
        one, two = (
            bench.ask(
                f"{title}, --jobs {n}", [bench.tools.hone("conflicts", "--jobs", n, specs)], holds=holds
            )
            for n in "12"
        )
        compare("speed-up", one.get("hone"), two.get("hone"), least=1.7)


ROWS: dict[str, Callable[[Bench], None]] = {
    "small": small,
    "printer": printer,
    "generated": generated,
    "choices": choices,
    "features": many_features,
    "chain": steps,
    "growing": growing,
    "sets": sets,
    "promises": promises,
    "requirements": requirements,
    "formats": formats,
    "call-processing": call_processing,
    "jobs": jobs,
}
