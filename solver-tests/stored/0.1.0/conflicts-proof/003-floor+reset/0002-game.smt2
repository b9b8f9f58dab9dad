; Claim: floor + reset are compatible.
; Obligation: at [resting in counting | resting in counting], a joint reaction answers `in down` within the region.
; It holds if the answer is unsat.
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun n.2 () Int)
(declare-fun n.1 () Int)
; The position is in the region.
(assert (= (+ n.1 (* (- 1) n.2)) 0))
; The move is made, and no reply stays in the region.
(assert (and (not (and (not (<= n.2 0)) (not (<= n.1 0)) (= (+ n.1 (* (- 1) n.2)) 0)))
     (not (and (not (<= n.2 0)) (<= n.1 0)))
     (not (and (= n.2 0) (not (<= n.1 0)) (= n.1 1) (= (+ n.1 (* (- 1) n.2)) 1)))
     (not (and (= n.2 0) (<= n.1 0)))
     (not (and (<= n.2 0) (not (= n.2 0)) (not (<= n.1 0))))
     (not (and (<= n.2 0) (not (= n.2 0)) (<= n.1 0)))))
(check-sat)
