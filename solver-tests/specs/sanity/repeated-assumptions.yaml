# One machine says a thing twice, so it has as many assumptions as the two have together.
#
# engines: both
# expect: refines second+first refuted assumptions
# expect: conflicts first+second conflict assumptions
machine: first
functions: {Linked: Bool}
assume: {unlinked: not Linked}
states: s
initial: s
---
machine: second
functions: {Linked: Bool}
assume: {linked: Linked, linked-again: Linked}
states: s
initial: s
