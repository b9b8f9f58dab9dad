# expect: check charger proved warning=revised
# expect: refines charger+local-list refuted behaviour inputs=3
feature: charger
about: All five features. A reservation goes before the local list, and a ground fault ends it.
refines: [reservation, remote-stop, smart-charging, ground-fault]
revises: local-list
steps:
  - add-transitions:
      - {name: listed-but-reserved, from: available, on: swipe(c), pre: c in listed and Held-Against(c), emit: refuse}
  - restrict:
      trip: {post: not reserved'}
