bind twice (x, x) <- lenght x in
bind rec ones <- 1 :: ones in
bind a [str] <- 1 in
bind b <- "one" + 1 in
bind c <- not == not in
bind d <- switch () => | 1 -> 2 end in
bind e f <- f f in
if 1 then fn x -> x else []
