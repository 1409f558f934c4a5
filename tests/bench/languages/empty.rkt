#lang racket
; Only starts and stops, so that this time can be taken off the others.
0
