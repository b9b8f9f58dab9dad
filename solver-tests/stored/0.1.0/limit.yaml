feature: limit
refines: pay.mmd
steps:
  - add-transitions:
      - {from: Held, on: pay(now), pre: "`amount<=100`(now)", emit: "`count += 1`"}
