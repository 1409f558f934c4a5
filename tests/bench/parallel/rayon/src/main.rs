//! `twins NAME SIZE` prints what the Wye program of that name does. Each is written as a user of
//! rayon would write it.

mod binarytrees;
mod raytracer;

use std::collections::BTreeMap;

use rayon::prelude::*;

const SCATTER: i64 = 0x2545_f491_4f6c_dd1d;

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, name, size] = &arguments[..] else {
        panic!("give a name and a size");
    };
    let n = size.parse().expect("the size is an int");
    match name.as_str() {
        "leaves" => println!("{}", leaves(0, n)),
        "mandelbrot" => println!("{}", mandelbrot(n)),
        "nqueens" => println!("{}", nqueens(n, 0, None)),
        "sort" => println!("{}", sort(n)),
        "binarytrees" => println!("{}", binarytrees::run(n as u32)),
        "raytracer" => println!("{}", raytracer::run(n)),
        "mapsearch" => println!("{}", mapsearch(n)),
        _ => panic!("there is no workload `{name}`"),
    }
}

fn mix(x: i64) -> i64 {
    (x ^ x >> 29).wrapping_mul(SCATTER)
}

/// An iterator chooses its own grain, which `join` at each halving would not.
fn leaves(from: i64, to: i64) -> i64 {
    let leaf = |i| ((0..8).fold(i, |x, _| mix(x)) >> 48) + 1;
    (from..to).into_par_iter().map(leaf).sum()
}

fn mandelbrot(n: i64) -> i64 {
    let step = 2.5 / n as f64;
    let escape_time = |i: usize| {
        let x0 = (i as i64 % n) as f64 * step - 2.0;
        let y0 = (i as i64 / n) as f64 * step - 1.25;
        let (mut x, mut y) = (0.0, 0.0);
        let mut steps = 0;
        while steps < 200 && x * x + y * y <= 4.0 {
            (x, y) = (x * x - y * y + x0, 2.0 * x * y + y0);
            steps += 1;
        }
        steps
    };
    let points = (0..(n * n) as usize).into_par_iter();
    let times: Vec<i64> = points.map(escape_time).collect();
    times.par_iter().sum()
}

struct Queen<'a> {
    column: i64,
    rest: Option<&'a Queen<'a>>,
}

/// Only the first rows are parallel, which is the grain that rayon needs.
fn nqueens(n: i64, row: i64, placed: Option<&Queen<'_>>) -> i64 {
    if row == n {
        return 1;
    }
    let is_safe = |column: i64| {
        let queens = std::iter::successors(placed, |queen| queen.rest);
        let mut queens = queens.zip(1..);
        queens.all(|(queen, distance)| {
            column != queen.column && (column - queen.column).abs() != distance
        })
    };
    let count = |column| {
        if !is_safe(column) {
            return 0;
        }
        let rest = placed;
        nqueens(n, row + 1, Some(&Queen { column, rest }))
    };
    if row < 3 {
        (0..n).into_par_iter().map(count).sum()
    } else {
        (0..n).map(count).sum()
    }
}

fn sort(n: i64) -> i64 {
    let scattered = |i: usize| mix((i as i64).wrapping_mul(SCATTER)) >> 34;
    let mut ints: Vec<i64> = (0..n as usize).into_par_iter().map(scattered).collect();
    ints.par_sort();
    let weighted = |(i, int): (usize, &i64)| int * (i % 7) as i64;
    ints.par_iter().enumerate().map(weighted).sum()
}

fn mapsearch(n: i64) -> usize {
    const ENTRIES: i64 = 20_000;
    let entry = |i: i64| (i * 7919 % ENTRIES * 2, i.to_string());
    let names: BTreeMap<i64, String> = (0..ENTRIES).map(entry).collect();
    let search = |i: i64| {
        let key = (i.wrapping_mul(SCATTER) >> 33).rem_euclid(2 * ENTRIES);
        names.get(&key).map_or(0, String::len)
    };
    (0..n).into_par_iter().map(search).sum()
}
