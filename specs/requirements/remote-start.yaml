# The charger's `ground-fault` requires that the contactor stays open until a reset. This feature knows nothing of that.
#
# expect: check remote-start proved
# expect: conflicts remote-start+../charger/ground-fault.yaml interaction requirement inputs=2 broken=contactor-stays-open
feature: remote-start
about: The central system starts a transaction wherever none is under way.
refines: ../charger/connector.yaml
inputs: RemoteStart(Card)
outputs: Rejected
steps:
  - add-transitions:
      - {from: _, on: RemoteStart(c), post: user' = c, emit: [StartTransaction(c), offer(16)], to: charging}
      - {from: charging, on: RemoteStart(c), emit: Rejected}
