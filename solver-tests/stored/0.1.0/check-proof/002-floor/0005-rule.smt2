; Claim: floor is proved.
; Obligation: in `counting`, in the step `add-transitions`, this never happens: the transition at counter.yaml:16 overlaps the transition at counter.yaml:11.
; It holds if the answer is unsat.
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun n.1 () Int)
; The obligation is broken.
(assert (and (not (<= n.1 0)) (= n.1 0)))
(check-sat)
