(* The primes below 50 by the sieve of Eratosthenes, and the polymorphic function that it is built on. *)
bind rec keep wanted items <-
  switch items =>
  | [] -> []
  | item :: rest -> if wanted item then item :: keep wanted rest else keep wanted rest
  end
in
bind rec range low high <- if low >= high then [] else low :: range (low + 1) high in
bind rec sieve numbers <-
  switch numbers =>
  | [] -> []
  | prime :: rest -> prime :: sieve (keep (fn n -> n % prime != 0) rest)
  end
in
(sieve (range 2 50), keep)

(* Output:
  ([int], (t1 -> bool) -> [t1] -> [t1]): ([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47], function)
*)
