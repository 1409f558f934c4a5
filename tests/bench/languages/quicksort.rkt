#lang racket
; The quicksort of the lecture, on 20 lists of 100,000 pseudo-random numbers. Prints a hash of the results.
(define (qs l)
  (cond [(empty? l) empty]
        [else
         (define p (first l))
         (define r (rest l))
         (define l1 (qs (filter (lambda (x) (< x p)) r)))
         (define l2 (qs (filter (lambda (x) (>= x p)) r)))
         (append l1 (cons p l2))]))

(define (numbers count x made)
  (if (zero? count) made (numbers (- count 1) (modulo (* x 48271) 2147483647) (cons x made))))

(define (mix x hash) (modulo (+ (* hash 31) x) 1000000007))

(define (rounds round hash)
  (if (> round 20) hash (rounds (+ round 1) (foldl mix hash (qs (numbers 100000 round empty))))))

(rounds 1 0)
