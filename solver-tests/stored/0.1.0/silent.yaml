feature: silent
refines: counter
steps:
  - add-transitions: {from: counting, on: down, pre: n <= 1}
