# Answers the SMT-LIB scripts on standard input with the cvc5 module, in one line each.
import sys

# A file in the working directory must not stand in for a module.
sys.path = [entry for entry in sys.path if entry]

import json

import cvc5


def answer(script: str, options: list[list[str]]) -> str:
    """What cvc5 prints for one script."""
    solver = cvc5.Solver(cvc5.TermManager()) if hasattr(cvc5, "TermManager") else cvc5.Solver()
    for name, value in options:
        solver.setOption(name, value)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    said = ""
    while not (command := parser.nextCommand()).isNull():
        said += command.invoke(solver, parser.getSymbolManager())
    return said


job = json.load(sys.stdin.buffer)
for script in job["scripts"]:
    try:
        said = answer(script, job["options"])
    except Exception as error:  # noqa: BLE001 (each script gets its line, whatever cvc5 raises)
        said = f"(error {error})"
    print(" ".join(said.split()), flush=True)
