//! Decides which calls give way to the body of their callee: those of a small function, and the
//! only call of a larger one. `simplify` does the copying, with what it knows of the arguments.
//!
//! ```text
//! twice(x) = int_add(x, x)
//! r = call twice(a)              ==>      r = int_add(a, a)
//! ```

use crate::simplify::Caller;
use crate::*;

/// A function in its final form.
pub struct Callee {
    pub id: FunctionId,
    pub size: usize,
    pub is_recursive: bool,
    /// The program mentions it once, so inlining it adds no code.
    pub is_single_use: bool,
}

impl Callee {
    pub fn of(id: FunctionId, function: &Function) -> Callee {
        Callee {
            id,
            size: function.size(),
            is_recursive: function.mentioned().any(|mentioned| mentioned == id),
            is_single_use: false,
        }
    }
}

pub fn is_worth_inlining(caller: &Caller, callee: &Callee) -> bool {
    // A function can also come to call itself through a closure that is only now known.
    if callee.is_recursive || caller.inlining.contains(&callee.id) {
        return false;
    }
    let depth = caller.inlining.len();
    if caller.size > limits::LARGE_CALLER {
        return callee.size <= limits::TINY_CALLEE && depth < limits::LARGE_CALLER_INLINING_DEPTH;
    }
    let largest = if callee.is_single_use {
        limits::SINGLE_USE_CALLEE
    } else {
        limits::SMALL_CALLEE
    };
    callee.size <= largest && depth < limits::INLINING_DEPTH
}
