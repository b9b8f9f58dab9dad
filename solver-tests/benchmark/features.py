"""Many features of one base, in hone's language and in Promela.

The base is a server that may grant or deny a request for any of its services. Each feature takes charge
of one service. If its switch is on, it counts ticks, and grants exactly in the first tick of its period.
"""

from dataclasses import dataclass
from random import Random


@dataclass(frozen=True)
class Feature:
    """The service that a feature decides on, and the length of its period."""

    service: int
    period: int


def features(count: int, random: Random, *, conflict: bool) -> list[Feature]:
    """Features with a service each. With `conflict`, two share a service and differ in their periods."""
    chosen = [Feature(service, random.choice([2, 3])) for service in range(count)]
    if conflict:
        victim, intruder = random.sample(range(count), 2)
        chosen[intruder] = Feature(victim, 5 - chosen[victim].period)
    return chosen


def as_yaml(chosen: list[Feature]) -> str:
    """The base and all the features, as one file."""
    base = f"""\
machine: server
inputs: request(0..{len(chosen) - 1}) | release | tick
outputs: granted | denied
states: [idle, busy]
initial: idle
transitions:
  - {{name: grant, from: idle, on: request(s), emit: granted, to: busy}}
  - {{name: deny, from: idle, on: request(s), emit: denied}}
  - {{name: free, from: busy, on: release, to: idle}}
  - {{name: count, from: [idle, busy], on: tick}}
"""
    documents = [
        f"""\
feature: slot{k}
refines: server
functions:
  On{k}: Bool
attributes:
  phase{k}: 0..{feature.period - 1}
init: phase{k} = 0
steps:
  - restrict:
      grant:
        pre: On{k} and s = {feature.service} implies phase{k} = 0
      deny:
        pre: On{k} and s = {feature.service} implies phase{k} != 0
      count:
        post: phase{k}' = (if On{k} then (phase{k} + 1) mod {feature.period} else 0)
"""
        for k, feature in enumerate(chosen)
    ]
    return "---\n".join([base, *documents])


def as_promela(chosen: list[Feature]) -> str:
    """One model that picks the switches at its start, and asserts that every request has an answer."""
    numbered = list(enumerate(chosen))
    lines = ["bit busy;"]
    lines += [f"bit on{k}; unsigned phase{k} : 2;" for k, _ in numbered]
    lines += ["active proctype server() {", "  atomic {"]
    lines += [f"    if :: on{k} = 1 :: on{k} = 0 fi;" for k, _ in numbered]
    ticks = "; ".join(f"phase{k} = (on{k} -> (phase{k} + 1) % {f.period} : 0)" for k, f in numbered)
    lines += ["  }", "  do", f"  :: d_step {{ {ticks} }}", "  :: d_step { busy -> busy = 0 }"]
    for service in range(len(chosen)):
        deciding = [k for k, feature in numbered if feature.service == service]
        may_grant = " && ".join(f"(!on{k} || phase{k} == 0)" for k in deciding) or "true"
        may_deny = " && ".join(f"(!on{k} || phase{k} != 0)" for k in deciding) or "true"
        # A denial changes nothing, so it needs no step of its own. That halves SPIN's work.
        lines.append(
            f"  :: d_step {{ !busy -> assert(({may_grant}) || ({may_deny})); busy = ({may_grant}) }}"
        )
    return "\n".join([*lines, "  od", "}", ""])
