machine: counter
inputs: up | down
outputs: value(Int)
attributes: {n: Int}
init: n = 0
states: counting
initial: counting
invariants: {natural: n >= 0}
transitions:
  - {from: counting, on: up, post: n' = n + 1, emit: value(n')}
  - {from: counting, on: down, pre: n > 0, post: n' = n - 1, emit: value(n')}
---
feature: floor
refines: counter
steps:
  - add-transitions: {from: counting, on: down, pre: n = 0, emit: value(0)}
---
feature: reset
refines: counter
inputs: clear
steps:
  - add-transitions: {from: counting, on: clear, post: n' = 0}
