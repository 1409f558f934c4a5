bind area <- (2 + 3 in
area
