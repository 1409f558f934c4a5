//! Decides which calls give way to the body of their callee: those of a small function, and the
//! only call of a larger one. `simplify` does the copying, with what it knows of the arguments.
//!
//! ```text
//! twice(x) = int_add(x, x)
//! r = call twice(a)              ==>      r = int_add(a, a)
//! ```

use crate::optimize::Summary;
use crate::simplify::Caller;
use crate::*;

pub fn is_worth_inlining(caller: &Caller, id: FunctionId, callee: &Summary) -> bool {
    // A function can also come to call itself through a closure that is only now known.
    if callee.is_recursive || caller.inlining.contains(&id) {
        return false;
    }
    let depth = caller.inlining.len();
    if caller.size > limits::LARGE_CALLER {
        return callee.size <= limits::TINY_CALLEE && depth < limits::LARGE_CALLER_INLINING_DEPTH;
    }
    let largest = if callee.mentions == 1 {
        limits::SINGLE_USE_CALLEE
    } else {
        limits::SMALL_CALLEE
    };
    callee.size <= largest && depth < limits::INLINING_DEPTH
}
