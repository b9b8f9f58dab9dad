# A download of any length ends, which takes a ranking argument. With retries the rank is a pair. One twin stalls only after 30 chunks.
# expect: check download proved
# expect: check limited-restarts proved
# expect: check endless-restarts refuted requirement broken=completes
# expect: check small-disk refuted requirement broken=completes
machine: download
inputs: Fetch(Int) | Chunk
outputs: Complete
attributes: {size: Int, got: Int}
states: [idle, loading]
initial: idle
init: size = 0 and got = 0
fair: [Chunk]
requirements:
  completes: {whenever: in Fetch(_), eventually: out Complete}
transitions:
  - {from: idle, on: Fetch(n), pre: n > 0, post: size' = n and got' = 0, to: loading}
  - {name: store, from: loading, on: Chunk, pre: got + 1 < size, post: got' = got + 1}
  - {from: loading, on: Chunk, pre: else, emit: Complete, to: idle}
---
feature: limited-restarts
refines: download
inputs: Corrupt | Allow(Int)
attributes: {restarts: Int}
init: restarts = 0
steps:
  - add-transitions:
      - {from: idle, on: Allow(n), post: restarts' = n}
      - {from: loading, on: Corrupt, pre: restarts > 0, post: got' = 0 and restarts' = restarts - 1}
      - {from: loading, on: Corrupt, pre: else}
---
feature: endless-restarts
refines: download
inputs: Corrupt
steps:
  - add-transitions: {from: loading, on: Corrupt, post: got' = 0}
---
feature: small-disk
revises: download
steps:
  - restrict: {store: {pre: got < 30}}
  - add-transitions: {from: loading, on: Chunk, pre: got >= 30 and got + 1 < size}
