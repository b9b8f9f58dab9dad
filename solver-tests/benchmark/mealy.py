"""Mealy machines as tables: generated, converted, and written for each tool."""

import gzip
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random

INPUTS = 10
OUTPUTS = 8


@dataclass
class Mealy:
    """A machine that starts in state 0. The four lists are the columns of its transitions."""

    states: int
    sources: list[int]
    inputs: list[int]
    outputs: list[int]
    targets: list[int]

    def rows(self) -> Iterator[tuple[int, int, int, int]]:
        """Each transition as source, input, output and target."""
        return zip(self.sources, self.inputs, self.outputs, self.targets, strict=True)

    def add(self, source: int, input_: int, output: int, target: int) -> None:
        """Appends a transition."""
        self.sources.append(source)
        self.inputs.append(input_)
        self.outputs.append(output)
        self.targets.append(target)

    def write(self, stem: Path) -> None:
        """Writes DOT as AALpy does, and the Aldebaran format for merc."""
        with stem.with_suffix(".dot").open("w") as file:
            file.write("digraph g {\n")
            file.writelines(f's{state} [label="s{state}"];\n' for state in range(self.states))
            file.writelines(f's{s} -> s{t} [label="i{i}/o{o}"];\n' for s, i, o, t in self.rows())
            file.write('__start0 [shape=none, label=""];\n__start0 -> s0 [label=""];\n}\n')
        with stem.with_suffix(".aut").open("w") as file:
            file.write(f"des (0,{len(self.sources)},{self.states})\n")
            file.writelines(f'({s},"i{i}/o{o}",{t})\n' for s, i, o, t in self.rows())

    def write_as_text(self, stem: Path) -> None:
        """Writes KISS2 and hone's YAML."""
        with stem.with_suffix(".kiss2").open("w") as file:
            file.write(".i 4\n.o 3\n.r s0\n")
            file.writelines(f"{i:04b} s{s} s{t} {o:03b}\n" for s, i, o, t in self.rows())
        with stem.with_suffix(".yaml").open("w") as file:
            file.write(f"machine: {stem.name}\ninputs: {' | '.join(f'i{k}' for k in range(INPUTS))}\n")
            file.write(f"outputs: {' | '.join(f'o{k}' for k in range(OUTPUTS))}\ninitial: s0\n")
            file.write(f"states: [{', '.join(f's{k}' for k in range(self.states))}]\ntransitions:\n")
            file.writelines(
                f"  - {{from: s{s}, on: i{i}, emit: o{o}, to: s{t}}}\n" for s, i, o, t in self.rows()
            )


def complete(states: int, outputs: list[int], targets: list[int]) -> Mealy:
    """The deterministic machine with these cells, which are listed state by state."""
    width = len(outputs) // states
    sources = [state for state in range(states) for _ in range(width)]
    return Mealy(states, sources, list(range(width)) * states, outputs, targets)


def generated(states: int, random: Random) -> Mealy:
    """A random deterministic machine in which every state can be reached."""
    cells = states * INPUTS
    targets = random.choices(range(states), k=cells)
    free = list(range(INPUTS))
    for state in range(1, states):
        index = random.randrange(len(free))
        free[index], free[-1] = free[-1], free[index]
        targets[free.pop()] = state
        free.extend(range(state * INPUTS, (state + 1) * INPUTS))
    return complete(states, random.choices(range(OUTPUTS), k=cells), targets)


def disguised(machine: Mealy, random: Random) -> Mealy:
    """A complete deterministic machine with its states shuffled, and one in a hundred of them doubled."""
    width = len(machine.targets) // machine.states
    outputs, targets = list(machine.outputs), list(machine.targets)
    entries = [0] * machine.states
    for target in targets:
        entries[target] += 1
    for cell in random.sample(range(len(targets)), machine.states // 100):
        # The twin takes over a way in from a later state, so the original keeps its first one.
        original = targets[cell]
        if entries[original] > 1 and cell // width >= original:
            entries[original] -= 1
            targets[cell] = len(targets) // width
            outputs += machine.outputs[original * width : (original + 1) * width]
            targets += machine.targets[original * width : (original + 1) * width]
    states = len(targets) // width
    order = [0, *random.sample(range(1, states), states - 1)]
    numbers = [0] * states
    for number, state in enumerate(order):
        numbers[state] = number
    cells = [cell for state in order for cell in range(state * width, (state + 1) * width)]
    return complete(states, [outputs[cell] for cell in cells], [numbers[targets[cell]] for cell in cells])


def loosened(machine: Mealy, random: Random) -> Mealy:
    """The machine with a second transition in a fifth of its cells. Half of those keep the output."""
    loose = Mealy(machine.states, [], [], [], [])
    for source, input_, output, target in machine.rows():
        options = [(output, target)]
        if random.random() < 0.2:
            other = output if random.random() < 0.5 else random.randrange(OUTPUTS)
            options.insert(random.randrange(2), (other, random.randrange(machine.states)))
        for option in options:
            loose.add(source, input_, *option)
    return loose


def narrowed(machine: Mealy, kept: Mealy, random: Random) -> Mealy:
    """The machine with its states shuffled, and without half of the transitions that `kept` lacks."""
    numbers = [0, *random.sample(range(1, machine.states), machine.states - 1)]
    rows = [
        (numbers[s], i, o, numbers[t])
        for s, i, o, t in machine.rows()
        if kept.targets[s * INPUTS + i] == t or random.random() < 0.5
    ]
    narrow = Mealy(machine.states, [], [], [], [])
    for row in sorted(rows):
        narrow.add(*row)
    return narrow


def with_deep_fault(machine: Mealy) -> Mealy:
    """The machine with a new output on a transition of the state that is farthest from the start."""
    leaving: list[list[int]] = [[] for _ in range(machine.states)]
    for index, source in enumerate(machine.sources):
        leaving[source].append(index)
    queue, seen = [0], {0}
    for state in queue:
        fresh = [t for t in dict.fromkeys(machine.targets[k] for k in leaving[state]) if t not in seen]
        seen.update(fresh)
        queue += fresh
    outputs = list(machine.outputs)
    outputs[leaving[queue[-1]][-1]] = max(outputs) + 1
    return Mealy(machine.states, machine.sources, machine.inputs, outputs, machine.targets)


def from_fsmlib(path: Path) -> Mealy:
    """Reads a table of FSMlib: three header lines, the outputs of each state, then its targets."""
    data = path.read_bytes()
    lines = (gzip.decompress(data) if path.suffix == ".gz" else data).decode().splitlines()
    states = int(lines[1].split()[0])

    def cells(start: int) -> list[int]:
        return [int(cell) for line in lines[start : start + states] for cell in line.split()[1:]]

    return complete(states, cells(3), cells(3 + states))
