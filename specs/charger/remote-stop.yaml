# expect: check remote-stop proved rules=4
# expect: conflicts remote-stop+reservation compatible
feature: remote-stop
about: The central system ends a transaction as the user's card would.
refines: connector
inputs: RemoteStop
outputs: Accepted | Rejected
steps:
  - add-transitions:
      - {name: stop-remotely, from: charging, on: RemoteStop, emit: [Accepted, offer(0), StopTransaction], to: available}
      - {name: nothing-to-stop, from: _, on: RemoteStop, emit: Rejected}
