; Claim: floor + reset are compatible.
; Obligation: at [resting in counting | resting in counting], a joint reaction answers `in up` within the region.
; It holds if the answer is unsat.
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun n.2 () Int)
(declare-fun n.1 () Int)
; The position is in the region.
(assert (= (+ n.1 (* (- 1) n.2)) 0))
; The move is made, and no reply stays in the region.
(assert (not (= (+ n.1 (* (- 1) n.2)) 0)))
(check-sat)
