{-# LANGUAGE BangPatterns #-}

-- `twins NAME SIZE` prints what the Wye program of that name does. A spark needs a grain, so each
-- has one.
module Main (main) where

import Data.Bits (unsafeShiftR, xor)
import GHC.Conc (par, pseq)
import System.Environment (getArgs)

-- The sum of a function over a range, with a spark for each part that is longer than the grain.
sumOver :: Int -> (Int -> Int) -> Int -> Int -> Int
sumOver grain f = split
  where
    split from to
      | to - from <= grain = loop 0 from to
      | otherwise =
          let middle = (from + to) `quot` 2
              left = split from middle
              right = split middle to
           in right `par` (left `pseq` left + right)
    loop !total i to
      | i < to = loop (total + f i) (i + 1) to
      | otherwise = total
{-# INLINE sumOver #-}

leaves :: Int -> Int
leaves = sumOver 10000 leaf 0
  where
    mix x = (x `xor` (x `unsafeShiftR` 29)) * 0x2545f4914f6cdd1d
    twice = mix . mix
    leaf i = (twice . twice . twice . twice) i `unsafeShiftR` 48 + 1

nqueens :: Int -> Int
nqueens n = count 0 []
  where
    count :: Int -> [Int] -> Int
    count !row placed
      | row == n = 1
      | otherwise = sumOver (if row < 3 then 1 else n) try 0 n
      where
        try column = if safe column 1 placed then count (row + 1) (column : placed) else 0
    safe :: Int -> Int -> [Int] -> Bool
    safe !_ !_ [] = True
    safe column distance (queen : rest) =
      column /= queen && abs (column - queen) /= distance && safe column (distance + 1) rest

main :: IO ()
main = do
  [name, size] <- getArgs
  print $ case name of
    "leaves" -> leaves (read size)
    "nqueens" -> nqueens (read size)
    _ -> error ("there is no workload " ++ name)
