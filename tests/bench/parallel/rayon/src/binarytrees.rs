//! Each tree is in an arena, which a thread uses again for its next.

use rayon::prelude::*;

const LEAF: u32 = u32::MAX;

struct Node {
    left: u32,
    right: u32,
    label: i64,
}

fn make(arena: &mut Vec<Node>, label: i64, depth: u32) -> u32 {
    let (mut left, mut right) = (LEAF, LEAF);
    if depth > 0 {
        left = make(arena, 2 * label, depth - 1);
        right = make(arena, 2 * label + 1, depth - 1);
    }
    arena.push(Node { left, right, label });
    arena.len() as u32 - 1
}

fn sum(arena: &[Node], tree: u32) -> i64 {
    match arena.get(tree as usize) {
        None => 0,
        Some(node) => sum(arena, node.left) + node.label + sum(arena, node.right),
    }
}

fn churn(trees: i64, depth: u32) -> i64 {
    let one = |arena: &mut Vec<Node>, label| {
        arena.clear();
        let tree = make(arena, label, depth);
        sum(arena, tree)
    };
    (1..=trees).into_par_iter().map_init(Vec::new, one).sum()
}

pub fn run(n: u32) -> String {
    let mut old = Vec::new();
    let depths = (4..=n).step_by(4);
    let (long_lived, total): (u32, i64) = rayon::join(
        || make(&mut old, 1, n),
        || depths.map(|depth| churn(1 << (n - depth + 4), depth)).sum(),
    );
    format!("{total} {}", sum(&old, long_lived))
}
