//! What the compiler and the runtime agree on: the form of a cell, the operators, and the other
//! functions by which compiled code and the runtime call one another.

#![no_std]

extern crate alloc;

/// Stands for an optional part of a table's row, or else for its default.
macro_rules! first {
    ($first:expr $(, $default:expr)?) => {
        $first
    };
}

mod cells;
pub mod hashing;
mod operators;
pub mod routines;
mod site;
mod thread;

pub use cells::*;
pub use operators::*;
pub use site::{CallRecord, CopyTally, Site};
pub use thread::*;

/// The exit status of a program that ends in a run-time error.
pub const FAILURE_STATUS: i32 = 70;
