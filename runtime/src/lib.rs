//! What every compiled program links: start-up, the allocator, strings, arrays, big integers, I/O
//! and run-time errors.
//!
//! There is no libc, no `std` and no second thread. `wyec-abi` describes the cells that this code
//! works on.
//!
//! # Safety
//!
//! Compiled code is the only caller of the `wyec_*` functions. Each reference that it passes is
//! live and has the type that the function names. A parameter is borrowed unless the function says
//! that it takes it, and a result is owned.

#![cfg_attr(not(test), no_std)]
// The contract above is that of every exported function.
#![allow(clippy::missing_safety_doc)]

extern crate alloc;

pub mod allocator;
pub mod arguments;
pub mod array;
pub mod big;
pub mod boxes;
pub mod cell;
pub mod checking;
pub mod counting;
pub mod failure;
pub mod files;
mod global;
pub mod integers;
mod mappings;
pub mod math;
mod memory;
mod order;
pub mod output;
pub mod process;
mod program;
mod regions;
pub mod show;
#[cfg(not(test))]
mod stack;
#[cfg(not(test))]
mod start;
pub mod string;
pub mod system;
pub mod text;
