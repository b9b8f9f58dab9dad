"""A chain of refinement steps, each the parent of the next."""

from random import Random

BASE = """\
machine: step0
inputs: next | put(Int) | query | reset
outputs: accepted | refused | total(Int)
attributes:
  sum: Int
init: sum = 0
invariants:
  never-negative: sum >= 0
states: [stage0]
initial: stage0
transitions:
  - {from: stage0, on: reset, post: sum' = 0}
"""


def as_yaml(steps: int, random: Random) -> str:
    """One file. The steps take turns: add a stage with a choice, make the choice, and answer a query."""
    documents = [BASE]
    for step in range(1, steps + 1):
        stage, turn = (step + 2) // 3, (step - 1) % 3
        limit = random.randrange(1, 100)
        bodies = [
            f"""\
  - add-states: [stage{stage}]
  - add-transitions:
      - {{from: stage{stage - 1}, on: next, to: stage{stage}}}
      - {{name: accept{stage}, from: stage{stage}, on: put(n), pre: n >= 0,
         post: sum' = sum + n, emit: accepted}}
      - {{name: refuse{stage}, from: stage{stage}, on: put(n), emit: refused}}
      - {{from: stage{stage}, on: reset, post: sum' = 0, to: stage0}}
""",
            f"""\
  - restrict:
      accept{stage}: {{pre: n <= {limit}}}
      refuse{stage}: {{pre: n < 0 or n > {limit}}}
""",
            f"""\
  - add-transitions: {{from: stage{stage}, on: query, emit: total(sum)}}
""",
        ]
        documents.append(f"feature: step{step}\nrefines: step{step - 1}\nsteps:\n{bodies[turn]}")
    return "---\n".join(documents)
