; Claim: setset is proved.
; Obligation: a step from `s` to `s` keeps the invariant.
; It holds if the answer is unsat.
(set-info :smt-lib-version 2.6)
(set-logic ALL)
(set-info :status unsat)
(declare-fun n.1 () Int)
(declare-fun x.1 () (Array (Array Int Bool) Bool))
(declare-fun Go.1 () (Array Int Bool))
; The invariant holds before.
(assert (and (not (select x.1 ((as const (Array Int Bool)) false)))
     (not (<= n.1 (- 1)))))
; The step is taken.
(assert (select Go.1 1))
; The invariant fails after it.
(assert (not (and (not (= ((as const (Array Int Bool)) false) Go.1))
          (not (select x.1 ((as const (Array Int Bool)) false)))
          (not (<= n.1 (- 2))))))
(check-sat)
