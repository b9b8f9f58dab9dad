machine: m
x-usual: &usual {from: s, on: Go(v)}
types: {T: A | B(0..2), U: opaque}
functions:
  F: U -> U?
open: {ok: Bool}
define:
  D(x, y in T): x = y or ok
assume: {a: acyclic(F)}
inputs: Go(T) | é
outputs: Is(Int)
attributes: {n: Int, l: [T]}
states: &all [s, t]
initial: s
transitions:
  - name: go
    <<: *usual
    from: *all
    pre: >-
      exists k in Int. n-k < 1
      and D(v, B(1))
    post: "l' = [v] ++ l"
    emit: Is(n'), _ except `a`*
  - {name: rest, from: s, on: _, pre: else}
---
feature: f
refines: m
define: {ok: true}
steps:
  - split-state: {state: s, into: [p, q], enter: {p: n = 0}, leave: {go: q}}
  - prefer: [go, rest]
  - restrict: {go: {pre: v is A}}
  - remove-states: t
