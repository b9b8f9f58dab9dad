# A window of hundreds of ticks against a fixed time that it does not hold, and one that it does.
# expect: conflicts window+late conflict behaviour inputs=0
# expect: refines in-time+window proved
machine: base
outputs: Ring
states: [waiting, done]
initial: waiting
---
feature: window
revises: base
steps: {add-transitions: {from: waiting, after: 400ms..800ms, emit: Ring, to: done}}
---
feature: late
revises: base
steps: {add-transitions: {from: waiting, after: 1s, emit: Ring, to: done}}
---
feature: in-time
revises: base
steps: {add-transitions: {from: waiting, after: 600ms, emit: Ring, to: done}}
