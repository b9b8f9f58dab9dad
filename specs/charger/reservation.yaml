# expect: check reservation proved rules=6,4,5
# expect: conflicts reservation+local-list interaction behaviour inputs=3
# expect: conflicts reservation+ground-fault interaction invariant inputs=2
feature: reservation
about: A reserved connector refuses every card but the holder's, until the holder starts or the reservation ends.
refines: connector
inputs: ReserveNow(Card) | CancelReservation | expire
outputs: Reserved | Occupied
attributes:
  reserved: Bool
  holder: Card
init: not reserved
define:
  Held-Against(c): reserved and c != holder
invariants:
  only-a-free-connector-is-reserved: reserved implies at(available) or at(authorizing)
steps:
  - add-transitions:
      - {name: reserve, from: available, on: ReserveNow(c), pre: not reserved, post: reserved' and holder' = c, emit: Reserved}
      - {name: taken, from: available, on: ReserveNow(c), pre: reserved, emit: Occupied}
      - {name: occupied, from: [authorizing, charging], on: ReserveNow(c), emit: Occupied}
      - {name: release, from: _, on: CancelReservation | expire, post: not reserved'}
  - restrict:
      ask: {pre: not Held-Against(c)}
      start-at-once: {pre: not Held-Against(c), post: not reserved'}
      start: {post: not reserved'}
