"""Families of specs that grow in one direction each."""

from random import Random


def workflow(states: int, random: Random, *, fault: bool = False) -> str:
    """States in a ring, with data, and a feature that rejects what they leave open. Its `fault` is at the start."""
    limits = [random.randrange(7) for _ in range(states)]
    own = "".join(
        f"""\
  - {{from: s{k}, on: Next(x), pre: x > {limit}, post: "total' = total + x and tries' = 0 and dirty'",
     emit: Ok(total), to: s{(k + 1) % states}}}
  - {{from: s{k}, on: Fail, pre: tries < 3, post: "tries' = tries + 1", emit: Err}}
  - {{from: s{k}, on: Fail, pre: tries >= 3, post: "tries' = 0", emit: Abort, to: s{k // 2}}}
  - {{from: s{k}, on: Reset, post: "total' = 0 and not dirty'", to: s0}}
"""
        for k, limit in enumerate(limits)
    )
    limits[0] += fault
    added = "".join(
        f"    - {{from: s{k}, on: Next(x), pre: x <= {limit}, emit: Err}}\n" for k, limit in enumerate(limits)
    )
    return f"""\
machine: workflow
inputs: Next(Int) | Fail | Reset | Ping
outputs: Ok(Int) | Err | Abort | Pong
attributes: {{tries: Int, total: Int, dirty: Bool}}
init: tries = 0 and total = 0 and not dirty
invariants: {{bounded: tries <= 3 and total >= 0}}
states: [{", ".join(f"s{k}" for k in range(states))}]
initial: s0
transitions:
{own}---
feature: reject
refines: workflow
steps:
  - add-transitions:
{added}"""


def renamed(attributes: int, random: Random) -> str:
    """Totals and flags, and the same machine with other names, which it declares in another order."""

    def machine(head: str, a: str, order: list[int]) -> str:
        declared = "".join(f"  {a}{k}: {'Bool' if k % 2 else 'Int'}\n" for k in order)
        starts = "".join(f"  - not {a}{k}\n" if k % 2 else f"  - {a}{k} = 0\n" for k in order)
        transitions = "".join(
            f"""\
  - {{from: idle, on: Set{k}(x), post: "{a}{k}' = (x > 0)"}}
  - {{from: idle, on: Get{k}, pre: {a}{k}, emit: Val({a}{k - 1})}}
"""
            if k % 2
            else f"""\
  - {{from: idle, on: Set{k}(x), pre: x >= 0, post: "{a}{k}' = {a}{k} + x"}}
  - {{from: idle, on: Get{k}, emit: Val({a}{k})}}
"""
            for k in order
        )
        inputs = " | ".join(f"Set{k}(Int) | Get{k}" for k in range(attributes))
        return (
            f"{head}\ninputs: {inputs}\noutputs: Val(Int)\nattributes:\n{declared}init:\n{starts}"
            f"states: [idle]\ninitial: idle\ntransitions:\n{transitions}"
        )

    order = list(range(attributes))
    shuffled = random.sample(order, attributes)
    return f"{machine('machine: old', 'a', order)}---\n" + machine(
        "machine: new\nrefines: old", "b", shuffled
    )


def line(features: int, random: Random) -> str:
    """Each feature refines the last, with a command, an attribute and an invariant of its own."""
    base = """\
machine: f0
inputs: Cmd(Int)
outputs: Ack(Int)
attributes: {n: Int}
init: n = 0
invariants: {counts: n >= 0}
states: [idle]
initial: idle
transitions:
  - {from: idle, on: Cmd(c), pre: c = 0, post: "n' = n + 1", emit: Ack(n)}
"""
    documents = [
        f"""\
feature: f{k}
refines: f{k - 1}
attributes: {{k{k}: Int}}
init: k{k} = 0
invariants: {{i{k}: k{k} >= 0}}
steps:
  - add-states: [w{k}]
  - add-transitions:
    - {{from: idle, on: Cmd(c), pre: c = {k}, post: "k{k}' = k{k} + {random.randrange(1, 9)}", to: w{k}}}
    - {{from: w{k}, on: Cmd(c), emit: Ack(n), to: idle}}
"""
        for k in range(1, features + 1)
    ]
    return "---\n".join([base, *documents])


def overlapping(features: int, random: Random) -> str:
    """Pricing rules, each for a range of orders that overlaps those of two rules on either side."""
    base = """\
machine: shop
inputs: Order(Int) | Pay(Int) | Vip
outputs: Price(Int) | Thanks
attributes: {owed: Int, vip: Bool}
init: owed = 0 and not vip
states: [open]
initial: open
transitions:
  - {from: open, on: Order(q), pre: q >= 0 and q < 10, post: "owed' = owed + q", emit: Price(q)}
  - {from: open, on: Pay(p), pre: p > 0 and p <= owed, post: "owed' = owed - p", emit: Thanks}
  - {from: open, on: Vip, post: "vip'"}
"""
    documents = [
        f"""\
feature: rule{k}
refines: shop
steps:
  - add-transitions:
    - from: open
      on: Order(q)
      pre: q >= {10 * k} and q < {10 * k + 25}{random.choice(["", " and vip", " and owed < 100"])}
      post: owed' = owed + q - {k}
      emit: Price(q - {k})
"""
        for k in range(1, features + 1)
    ]
    return "---\n".join([base, *documents])


def registers(top: int, random: Random) -> str:
    """Three counters up to `top`. A feature says that they are full, and for one of them a step too early."""
    early = random.randrange(3)
    counting = "".join(
        f"""  - {{from: on, on: Up{k}, pre: r{k} < {top}, post: "r{k}' = r{k} + 1"}}\n""" for k in range(3)
    )
    full = "".join(
        f"    - {{from: on, on: Up{k}, pre: r{k} >= {top - (k == early)}, emit: Full}}\n" for k in range(3)
    )
    return f"""\
machine: registers
inputs: {" | ".join(f"Up{k} | Set{k}(0..{top})" for k in range(3))} | Read
outputs: Val(0..{top}) | Full
attributes: {{r0: 0..{top}, r1: 0..{top}, r2: 0..{top}}}
init: r0 = 0 and r1 = 0 and r2 = 0
states: [on]
initial: on
transitions:
{counting}  - {{from: on, on: Read, emit: "Val(r0), Val(r1), Val(r2)"}}
---
feature: saturating
refines: registers
steps:
  - add-transitions:
{full}"""


def switched(features: int, random: Random) -> str:
    """Lasting features, each with an input that switches it on, an attribute, and a code of its own to answer."""
    base = """\
machine: panel
promises: lasting
inputs: Dial(Int) | Clear
outputs: Tone(Int)
states: [idle, busy]
initial: idle
transitions: {from: busy, on: Clear, to: idle}
"""
    return base + "".join(
        f"""\
---
feature: f{k}
refines: panel
inputs: Switch{k}(Bool)
attributes: {{on{k}: Bool}}
init: not on{k}
steps:
  - add-transitions:
      - {{from: idle, on: Switch{k}(b), post: "on{k}' = b"}}
      - {{from: idle, on: Dial(x), pre: on{k} and x = {code}, emit: Tone({k}), to: busy}}
"""
        for k, code in enumerate(random.sample(range(1000), features))
    )


def disjoint(features: int, random: Random) -> str:
    """Pricing rules for ranges that never overlap."""
    base = """\
machine: shop
inputs: Order(Int) | Pay(Int)
outputs: Price(Int)
attributes: {owed: Int}
init: owed = 0
states: open
initial: open
transitions: {from: open, on: Pay(p), pre: p > 0 and p <= owed, post: "owed' = owed - p"}
"""
    return base + "".join(
        f"""\
---
feature: r{k}
refines: shop
steps:
  - add-transitions: {{from: open, on: Order(q), pre: q >= {10 * k} and q < {10 * k + 10},
      post: "owed' = owed + q - {off}", emit: Price(q - {off})}}
"""
        for k, off in enumerate(random.choices(range(9), k=features))
    )


def plant(side: int, requirements: list[str]) -> str:
    """Two dials, and a job whose length one of them sets. It has side^3 + side^2 configurations."""
    listed = "".join(f"  r{k}: {{{requirement}}}\n" for k, requirement in enumerate(requirements))
    return f"""\
machine: plant
inputs: Turn | Mix | Order | Work | Cancel
outputs: Done
attributes: {{a: 0..{side - 1}, b: 0..{side - 1}, left: 0..{side - 1}}}
init: a = 0 and b = 0 and left = 0
states: [idle, busy]
initial: idle
fair: [Work]
requirements:
{listed}transitions:
  - {{from: [idle, busy], on: Turn, post: "a' = (a + 1) mod {side}"}}
  - {{from: [idle, busy], on: Mix, post: "b' = (a + b) mod {side}"}}
  - {{from: idle, on: Order, post: "left' = b", to: busy}}
  - {{from: busy, on: Work, pre: left > 0, post: "left' = left - 1"}}
  - {{from: busy, on: Work, pre: left = 0, emit: Done, to: idle}}
  - {{from: busy, on: Cancel, post: "left' = 0", to: idle}}
"""


def plant_requirements(count: int) -> list[str]:
    """Different requirements that the plant meets, of four forms in turn. The first is an `eventually`."""
    forms = [
        "whenever: in Order if b >= {k}, eventually: out Done, unless: in Cancel",
        "whenever: out Done if a >= {k}, earlier: in Order, since: out Done",
        "whenever: in Cancel if left >= {k}, never: out Done, until: in Order",
        "whenever: at(busy) and left > {k}, eventually: left <= {k}",
    ]
    return [forms[k % len(forms)].format(k=k // len(forms)) for k in range(count)]


def plant_as_promela(side: int, *, liveness: bool) -> str:
    """The plant with the first of its requirements, or else the second. Time can always pass, and is left out."""
    # Each property has only the bits that it needs, since they multiply SPIN's states.
    other, work, order, done, cancel = (
        ("worked = 0", "worked = 1", "open = 1", "open = 0", "open = 0")
        if liveness
        else ("skip", "skip", "open = 1", "assert(open); open = 0", "skip")
    )
    claim = "ltl served { ([]<>busy -> []<>worked) -> [](open -> <>!open) }\n" if liveness else ""
    return f"""\
byte a, b, left; bit busy, open, worked;
active proctype plant() {{
  do
  :: d_step {{ a = (a + 1) % {side}; {other} }}
  :: d_step {{ b = (a + b) % {side}; {other} }}
  :: d_step {{ !busy -> left = b; busy = 1; {order}; {other} }}
  :: d_step {{ busy && left > 0 -> left--; {work} }}
  :: d_step {{ busy && left == 0 -> busy = 0; {done}; {work} }}
  :: d_step {{ busy -> left = 0; busy = 0; {cancel}; {other} }}
  od
}}
{claim}"""
