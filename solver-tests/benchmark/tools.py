"""hone and its peers: where they are, how each is asked, and how its answer is read."""

import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from measure import Command

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parent.parent


def by_status(status: int, _output: str) -> bool | None:
    """hone's verdict."""
    return {0: True, 1: False}.get(status)


def by_last_word(status: int, output: str) -> bool | None:
    """The verdict of the drivers for AALpy and merc."""
    return {"true": True, "false": False}.get(output.split()[-1]) if status == 0 and output.strip() else None


def by_errors(_status: int, output: str) -> bool | None:
    """SPIN's verdict. A search that was cut short proves nothing."""
    errors = re.search(r"errors: (\d+)", output)
    if errors and int(errors[1]) > 0:
        return False
    return True if errors and not re.search("not completed|too small|out of memory", output) else None


def by_answers(_status: int, output: str) -> bool | None:
    """Whether Z3 found every obligation unsatisfiable."""
    return True if set(output.split()) == {"unsat"} else None


def found(program: str) -> str | None:
    """The full path of a program, if it is installed."""
    path = shutil.which(program)
    return path and str(Path(path).absolute())


@dataclass(frozen=True)
class Tools:
    """The programs to run. A peer that is not installed is `None`, and has no commands."""

    hone_program: str
    aalpy_python: str | None
    merc_driver: str | None
    spin_program: str | None
    z3_program: str | None

    def hone(self, *arguments: str | Path, method: str = "") -> Command:
        """hone with these arguments."""
        return Command("hone", [self.hone_program, *map(str, arguments)], by_status, method)

    def aalpy(self, first: Path, second: Path) -> list[Command]:
        """Equivalence, which is also inclusion where both machines are complete and deterministic."""
        arguments = [str(HERE / "ask_aalpy.py"), str(first), str(second)]
        return [Command("AALpy", [self.aalpy_python, *arguments], by_last_word)] if self.aalpy_python else []

    def merc(self, concrete: Path, abstract: Path, *, deterministic: bool) -> list[Command]:
        """Each of merc's methods that decides the question, so that its best can be taken."""
        if not self.merc_driver:
            return []
        files = [str(path.with_suffix(".aut")) for path in (concrete, abstract)]
        methods = ["antichains", "bisimulation" if deterministic else "reduced"]
        return [Command("merc", [self.merc_driver, way, *files], by_last_word, way) for way in methods]

    def spin(self, model: Path, *options: str, cycles: bool = False) -> list[Command]:
        """The verifier that SPIN makes of a model. It is compiled here, outside the measurement."""
        if not self.spin_program:
            return []
        folder = model.with_suffix(".pan")
        if not (folder / "pan").exists():
            folder.mkdir(exist_ok=True)
            compile_ = ["cc", "-O2", "-w", "-DNOFAIR", "-DNOBOUNDCHECK", "-DMEMLIM=8192"]
            compile_ += [] if cycles else ["-DSAFETY"]
            for step in ([self.spin_program, "-a", str(model)], [*compile_, "-o", "pan", "pan.c"]):
                subprocess.run(step, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        search = ["-n", "-a"] if cycles else ["-n"]
        return [Command("SPIN", [str(folder / "pan"), *search, *options], by_errors, folder=folder)]

    def z3(self, specs: Path, folder: Path) -> list[Command]:
        """One Z3 process on all the obligations in hone's certificate for these specs."""
        if not self.z3_program:
            return []
        certificate, script = folder / "certificate", folder / "obligations.smt2"
        order = self.hone("check", specs, "--certificate", certificate)
        subprocess.run(order.arguments, check=True, stdout=subprocess.DEVNULL)
        script.write_text("(reset)\n".join(path.read_text() for path in sorted(certificate.glob("*/*.smt2"))))
        return [Command("z3", [self.z3_program, str(script)], by_answers)]


def has_aalpy(python: str) -> bool:
    """Whether this interpreter can import AALpy."""
    return subprocess.run([python, "-c", "import aalpy"], check=False, capture_output=True).returncode == 0
