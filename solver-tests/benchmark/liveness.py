"""Holds hone's verdicts on `eventually` against SPIN's search for acceptance cycles, on generated machines."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random
from typing import Any

from tools import PROJECT, by_errors, found

Spec = dict[str, Any]
INPUTS = ["A", "B", "C(0)", "C(1)"]
FAIR = {"A": [1], "B": [2], "C(0)": [4], "C(1)": [8], "C(_)": [12], "C(w)": [4, 8]}
"""For each item, the sets of INPUTS that it stands for, as bits."""
MOST_FAIR = 6
BATCH = 20

# A flag is up for one step. Timers 0 and 1 are those of `after`, and 2 is `t`. A run that is unspecified blocks.
# The claim accepts a trigger with no answer, endless ticks, and each fair set either read again and again,
# which `served` guesses, or in the end never enabled at a rest.
PRELUDE = """\
#define mod %
#define at(s) (state == s)
#define running(t) (mode[2] != OFF)
#define pulse(flag, value) flag = (value); flag = 0
#define set(k, m, from, to) mode[k] = m; low[k] = from; high[k] = to
#define OPEN 9
#define WAITS (!answer && !(offered & fair & ~served))
mtype = {s0, s1, s2, s3, OFF, ON, DUE}; mtype state; mtype mode[3] = OFF;
byte which, fair, served, offered, read, n, next, p, v, low[3], high[3]; bit trigger, answer, tick;
inline count(k) {
  if :: mode[k] == ON -> low[k] = low[k] - (low[k] > 0); high[k] = high[k] - (high[k] != OPEN);
        if :: low[k] == 0 -> set(k, DUE, 0, 0) :: high[k] > 0 fi
     :: else fi
}
inline guess(sets) { do :: served < (1 << sets) - 1 -> served++ :: break od }
never {
  do :: true :: trigger -> break od;
  do :: !answer :: !answer -> break od;
again:
  do :: WAITS :: WAITS && tick -> break od;
"""
PRELUDE += "".join(
    f"  do :: WAITS :: WAITS && ((read | ~served) & {1 << k}) -> break od;\n" for k in range(MOST_FAIR)
)
PRELUDE += "accept: WAITS -> goto again\n}\n"


def generate(random: Random) -> Spec:
    """A machine without faults. Its expressions mean the same in Promela."""
    pick, states = random.choice, [f"s{k}" for k in range(random.randint(2, 4))]
    afters = random.sample(["1", "2", "3", "n + 1", "1..2", "2..4", "1..", "2.."], pick([0, 0, 1, 2]))
    timed = random.random() < 0.3
    tests = ["n == 0", "n != 1", "n > 0", "n < 2", "n == 2", *["running(t)", "!running(t)"] * timed]

    def transition(source: str, **keys: str) -> Spec:
        x = ["x"] * (keys.get("on") == "C(x)")
        outputs = ["P", "P", *(f"Q({value})" for value in ["0", "1", "n", "n'", "_", *x * 3])]
        values = ["0", "1", "2", "(n + 1) mod 3", "(n + 2) mod 3", *x * 2]
        optional: list[tuple[Any, ...]] = [
            (0.35, "pre", pick(tests + ["x == n", "x != n"] * len(x))),
            (0.5, "post", " || ".join(f"n' == {value}" for value in random.sample(values, pick([1, 1, 2])))),
            (0.6, "emit", random.choices(outputs, k=pick([1, 1, 2]))),
            (0.75, "to", pick(states)),
            (0.5 * timed, *pick([("start", {"t": pick(["1", "2", "n' + 1"])})] * 3 + [("stop", ["t"])])),
        ]
        return (
            {"from": source} | {key: value for odds, key, value in optional if random.random() < odds} | keys
        )

    moves = []
    for k, state in enumerate(states):
        ons = random.choices(["A", "A", "B", "B", "C(x)", "C(x)", "C(0)", "C(1)"], k=random.randint(1, 4))
        moves += [transition(state, on=on) for on in ons]
        moves += [transition(state, after=after) for after in afters for _ in range(pick([0, 1, 1, 2]))]
        moves += [transition(state, timeout="t") for _ in range(pick([0, 1, 1, 1, 2]) * timed)]
        # Internal transitions go to a later state, or stay and count down.
        if states[k + 1 :] and random.random() < 0.25:
            moves.append(transition(state, to=pick(states[k + 1 :])))
        if random.random() < 0.1:
            moves.append(transition(state, pre="n > 0", post="n' == n - 1", to=state))

    def occurrence(names: list[str]) -> str:
        formulas = [*tests, *(f"{no}at({state})" for state in states for no in ("", "!"))]
        formulas += [f"n {sign} {name}" for name in names for sign in ("==", "!=") * 2]
        if random.random() < 0.35:
            return pick([" && ", " || "]).join(random.sample(formulas, pick([1, 1, 2])))
        messages = ["in A", "in B", "out P", "out P"]
        messages += [f"{m}({value})" for m in ("in C", "out Q") for value in ["_", "_", "0", "1", *names * 3]]
        chosen = random.sample(messages, pick([1, 1, 2]))
        return " | ".join(m + pick(["", "", "", f" if {pick(formulas)}"]) for m in chosen)

    names = pick([[], [], ["p"]])
    requirement: Spec = {"eventually": occurrence(names)}
    if names and random.random() < 0.6:
        requirement["whenever"] = pick(["in C(p)", "out Q(p)", "in C(p) if n != p"])
    else:
        requirement |= {"for": {"p": "0..2"}} if names else {}
        requirement |= {"whenever": occurrence(names)} if random.random() < 0.8 else {}
    requirement |= {"unless": occurrence(names)} if random.random() < 0.4 else {}
    return {
        "machine": "m",
        "inputs": "A | B | C(0..1)",
        "outputs": "P | Q(0..2)",
        "attributes": {"n": "0..2"},
        **({"timers": ["t"]} if timed else {}),
        "states": states,
        "initial": states[: pick([1, 1, 1, 2])],
        "init": pick(["n == 0", "n == 0", "n != 1"]),
        "fair": random.sample(list(FAIR), pick([1, 2, 3, 3, 4, 4])),
        "requirements": {"r": requirement},
        "transitions": moves,
    }


def as_yaml(spec: Spec) -> str:
    """One line for each key and each transition."""
    head = "".join(f"{key}: {json.dumps(value)}\n" for key, value in spec.items() if key != "transitions")
    return head + "transitions:\n" + "".join(f"  - {json.dumps(move)}\n" for move in spec["transitions"])


def either(conditions: list[str]) -> str:
    """A disjunction."""
    return "(" + (" || ".join(f"({condition})" for condition in conditions) or "0") + ")"


def matches(occurrences: list[str], message: str | None) -> str:
    """When one of these picks out a point: a message such as `in C(1)`, or with `None`, a configuration."""
    conditions = []
    for each in (alternative for occurrence in occurrences for alternative in occurrence.split(" | ")):
        pattern, _, condition = each.partition(" if ")
        name, _, wanted = pattern.removesuffix(")").partition("(")
        if message is None:
            conditions += [] if each.startswith(("in ", "out ")) else [each]
        elif name == message.partition("(")[0]:
            same = "1" if wanted in ("", "_") else f"{wanted} == {message.removeprefix(name)}"
            conditions.append(f"{same} && ({condition or 1})")
    return either(conditions)


def as_promela(spec: Spec, name: str) -> str:
    """The process that makes the machine's runs, as docs/semantics.md and docs/time.md define them."""
    moves, requirement = spec["transitions"], spec["requirements"]["r"]
    sets = [bits for item in spec["fair"] for bits in FAIR[item]]
    afters = sorted({move["after"] for move in moves if "after" in move})

    def point(message: str | None) -> list[str]:
        # A configuration may answer itself, and a message may not.
        flags = {"trigger": ["whenever"], "answer": ["eventually", "unless"]}
        tests = [(f, matches([requirement[k] for k in flags[f] if k in requirement], message)) for f in flags]
        return [f"pulse({flag}, {test})" for flag, test in tests[:: -1 if message else 1] if test != "(0)"]

    def enter(state: str) -> list[str]:
        steps = [f"state = {state}"]
        for k, after in enumerate(afters):
            low, dots, high = after.partition("..")
            has = any(move["from"] == state and move.get("after") == after for move in moves)
            steps.append(f"set({k}, ON, {low}, {(high or 'OPEN') if dots else low})" if has else stop(k))
        return steps

    def stop(timer: int) -> str:
        return f"set({timer}, OFF, 0, 0)"

    def option(move: Spec, on: str = "", timer: int | None = None) -> tuple[str, str]:
        values = move.get("post", "n").replace("n' == ", "").split(" || ")
        steps = ["if " + " ".join(f":: next = {value}" for value in values) + " fi"]
        if on:
            served = sum(1 << k for k, bits in enumerate(sets) if bits >> INPUTS.index(on) & 1)
            steps += [f"pulse(read, {served})", *point(f"in {on}")]
        for output in move.get("emit", []):
            steps += ["if :: v = 0 :: v = 1 :: v = 2 fi"] * (output == "Q(_)")
            steps += point(f"out {output.replace('_', 'v')}")
        change = [stop(timer)] if timer is not None else []
        change += [stop(2)] * ("stop" in move) + [
            f"set(2, ON, {d}, {d})" for d in move.get("start", {}).values()
        ]
        change += ["n = next", *(enter(move["to"]) if "to" in move else []), "next = 0; v = 0"]
        steps += [f"d_step {{ {'; '.join(change)} }}", *point(None)]
        guard, body = f"at({move['from']}) && ({move.get('pre', 1)})", "; ".join(steps).replace("n'", "next")
        x = on[2:3]
        return guard.replace("x ", f"{x} "), body.replace("= x", f"= {x}").replace("(x)", f"({x})")

    def branches(options: list[tuple[str, str]], condition: str = "1") -> str:
        return "".join(f"    :: {condition} && {guard} -> {body}\n" for guard, body in options)

    inputs = [[option(m, on) for m in moves if m.get("on") in (on, f"{on[0]}(x)")] for on in INPUTS]
    internal = [option(move) for move in moves if not {"on", "after", "timeout"} & set(move)]
    offered = " | ".join(
        f"({either([guard for i in range(4) if bits >> i & 1 for guard, _ in inputs[i]])} << {k})"
        for k, bits in enumerate(sets)
    )
    busy, due = either([guard for guard, _ in internal]), either([f"mode[{k}] == DUE" for k in range(3)])
    loop = branches(internal) + "".join(branches(each, f"({busy} || !{due})") for each in inputs)
    for k, key, text in [*((k, "after", after) for k, after in enumerate(afters)), (2, "timeout", "t")]:
        timed = [option(move, timer=k) for move in moves if move.get(key) == text]
        idle = [(f"!{either([guard for guard, _ in timed])}", stop(k))] * (key == "after")
        loop += branches(timed + idle, f"!{busy} && mode[{k}] == DUE")
    first = ["pulse(trigger, 1)"] * ("whenever" not in requirement) + point(None)
    return f"""\
proctype {name}() {{
  guess({len(sets)});
  if :: p = 0 {":: p = 1 :: p = 2" * ("for" in requirement or "(p)" in requirement.get("whenever", ""))} fi;
  if :: n = 0 :: n = 1 :: n = 2 fi; {spec["init"]};
  if {" ".join(f":: {'; '.join(enter(state))}" for state in spec["initial"])} fi;
  {"; ".join([*first, "do"])} :: pulse(offered, (!{busy} && !{due}) * ({offered}));
    if
{loop}    :: !{busy} && !{due} -> pulse(tick, 1); count(0); count(1); count(2)
    fi
  od
}}
"""


def compile_verifier(specs: list[Spec], folder: Path) -> None:
    """One verifier for several machines, since compiling takes longer than searching."""
    processes = "".join(as_promela(spec, f"m{k}") for k, spec in enumerate(specs))
    settings = 'c_code { now.which = atoi(getenv("WHICH")); now.fair = atoi(getenv("FAIR")); }'
    runs = " ".join(f":: which == {k} -> run m{k}()" for k in range(len(specs)))
    (folder / "all.pml").write_text(f"{PRELUDE}{processes}init {{ {settings}; if {runs} fi }}\n")
    for step in ("spin -o2 -a all.pml", "cc -O0 -w -DNOREDUCE -DNOFAIR -o pan pan.c"):
        subprocess.run(step.split(), cwd=folder, check=True, stdout=subprocess.DEVNULL)


def ask_spin(folder: Path, which: int, *, fair: bool) -> bool:
    """Whether the requirement holds, with its `fair` items or with none."""
    settings = os.environ | {"WHICH": str(which), "FAIR": str(255 * fair)}
    command = ["./pan", "-a", "-n", "-w18", "-m100000"]
    done = subprocess.run(command, cwd=folder, env=settings, capture_output=True, text=True, check=True)
    holds = by_errors(done.returncode, done.stdout)
    if holds is None or not (holds or "pan:1: acceptance cycle" in done.stdout):
        raise SystemExit(f"SPIN gave no verdict:\n{done.stdout}")
    return holds


def ask_hone(command: list[str], spec: Spec) -> tuple[str, bool]:
    """The verdict or what hone said in its place, and whether no run matches the `whenever`."""
    done = subprocess.run(command, input=as_yaml(spec), capture_output=True, text=True, check=False)
    if not done.stdout:
        return f"status {done.returncode}, {done.stderr}", False
    (result,) = json.loads(done.stdout)["results"]
    verdict = result["verdict"] if result.get("reason", "requirement") == "requirement" else result["reason"]
    return verdict, any(warning["kind"] == "vacuous" for warning in result["warnings"])


def main() -> int:
    """Status 1 says that verdicts differ. Only the solver may answer `unknown`."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="that of the first case")
    parser.add_argument("--engine", choices=["finite", "smt"])
    parser.add_argument("--hone", default=str(PROJECT / "target/release/hone"))
    options = parser.parse_args()
    if missing := [program for program in (options.hone, "spin", "cc") if not found(program)]:
        parser.error(f"cannot find {missing[0]}")
    command = [options.hone, "check", "--json", "-", *["--engine", options.engine] * bool(options.engine)]
    seeds, tally = range(options.seed, options.seed + options.cases), Counter[str]()
    for batch in (seeds[k : k + BATCH] for k in range(0, len(seeds), BATCH)):
        specs = [generate(Random(seed)) for seed in batch]
        with tempfile.TemporaryDirectory() as name:
            compile_verifier(specs, Path(name))
            for k, (seed, spec) in enumerate(zip(batch, specs, strict=True)):
                expected = "proved" if ask_spin(Path(name), k, fair=True) else "refuted"
                verdict, is_vacuous = ask_hone(command, spec)
                if verdict != expected and (verdict, options.engine) != ("unknown", "smt"):
                    print(f"# Seed {seed}. SPIN: {expected}. hone: {verdict}\n{as_yaml(spec)}", flush=True)
                    verdict = "different"
                elif verdict == "proved" and not ask_spin(Path(name), k, fair=False):
                    verdict = "proved, and only with `fair`"
                elif verdict == "proved" and is_vacuous:
                    verdict = "proved, and vacuous"
                tally[verdict] += 1
    print("".join(f"{count:>7,} {verdict}\n" for verdict, count in sorted(tally.items())), end="")
    print(f"{len(seeds):,} cases, {tally['different']:,} with different verdicts")
    return 1 if tally["different"] else 0


if __name__ == "__main__":
    sys.exit(main())
