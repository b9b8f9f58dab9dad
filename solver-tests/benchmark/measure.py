"""Time and peak memory of whole processes."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# Its peak memory is the child's own. One that is read from `wait4` starts at the size of this process.
GNU_TIME = "/usr/bin/time"
# From this long on, the millisecond that GNU time adds does not matter, and its run counts.
LONG_SECONDS = 1.0

Judge = Callable[[int, str], bool | None]
"""From an exit status and the output, whether the property holds. `None` is no answer."""


@dataclass(frozen=True)
class Command:
    """One way for one tool to answer a question."""

    tool: str
    arguments: list[str]
    judge: Judge
    method: str = ""
    folder: Path | None = None


@dataclass(frozen=True)
class Measurement:
    """The median of some runs. A capped run has no verdict, and its figures are lower bounds."""

    seconds: float
    peak_bytes: int
    runs: int
    holds: bool | None
    is_capped: bool


@dataclass(frozen=True)
class Limits:
    """How often a command runs, and for how long."""

    runs: int
    cap_seconds: int
    # No further run starts once a command has taken this long in all.
    patience_seconds: float


def run_once(command: Command, prefix: list[str]) -> tuple[float, float, bool | None]:
    """The wall time, the processor time and the verdict of one run."""
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(
            prefix + command.arguments,
            cwd=command.folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        holds = command.judge(process.returncode, output.read().decode(errors="replace"))
    return wall, usage.ru_utime + usage.ru_stime, holds


def measure(command: Command, limits: Limits) -> Measurement:
    """Runs a command once for its memory and verdict, and then for its time."""

    def counted(wall: float, processor: float) -> float:
        # A peer is not charged for the time that it waits, as on a busy machine. hone is.
        return wall if command.tool == "hone" else min(wall, processor)

    with tempfile.NamedTemporaryFile("r") as report:
        capped = ["sh", "-c", f'ulimit -c 0; ulimit -t {limits.cap_seconds}; exec "$@"', "sh"]
        wall, processor, holds = run_once(command, [GNU_TIME, "-f", "%M", "-o", report.name, *capped])
        peak = int(report.read().split()[-1]) * 1024
    times = [counted(wall, processor)]
    if holds is None:
        return Measurement(times[0], peak, 1, None, is_capped=processor >= 0.98 * limits.cap_seconds)
    if wall < LONG_SECONDS:
        times.clear()
    while len(times) < limits.runs and sum(times) < limits.patience_seconds:
        wall, processor, again = run_once(command, [])
        if again != holds:
            raise SystemExit(f"two runs of {command.arguments} gave different verdicts")
        times.append(counted(wall, processor))
    return Measurement(statistics.median(times), peak, len(times), holds, is_capped=False)
