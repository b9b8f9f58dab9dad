# expect: check local-list proved rules=6,4,5
# expect: conflicts local-list+smart-charging compatible
feature: local-list
about: A card on the list starts at once, with no question to the central system.
refines: connector
inputs: ListAdd(Card) | ListRemove(Card)
attributes:
  listed: Set(Card)
init: listed = empty
steps:
  - add-transitions:
      - {name: list, from: _, on: ListAdd(c), post: "listed' = add(listed, c)"}
      - {name: unlist, from: _, on: ListRemove(c), post: "listed' = remove(listed, c)"}
  - restrict:
      start-at-once: {pre: c in listed}
      ask: {pre: not c in listed}
      turn-away: {pre: not c in listed}
