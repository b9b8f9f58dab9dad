# A window of seconds against a fixed time that it does not hold, and one that it does.
# expect: conflicts window+late conflict behaviour inputs=0
# expect: refines in-time+window proved
machine: base
outputs: Ring
states: [waiting, done]
initial: waiting
---
feature: window
revises: base
steps: {add-transitions: {from: waiting, after: 2s..4s, emit: Ring, to: done}}
---
feature: late
revises: base
steps: {add-transitions: {from: waiting, after: 5s, emit: Ring, to: done}}
---
feature: in-time
revises: base
steps: {add-transitions: {from: waiting, after: 3s, emit: Ring, to: done}}
