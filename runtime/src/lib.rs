//! What every compiled program links: start-up, the allocator, strings, arrays, big integers, I/O
//! and run-time errors.
//!
//! There is no libc and no `std`. `wyec-abi` describes the cells that this code works on, and
//! declares each function that compiled code may call.
//!
//! It is built in two flavours. The plain one has one thread, and no atomic instruction. In the
//! threaded one, each thread has a state of its own, and all code is position-independent.
//!
//! Each module uses only those above it.
//!
//! ```text
//! global     mutable state for one thread
//! platform   every system call, and all that depends on the processor
//! thread     the state of each thread, in the threaded flavour
//! sync       the protocols by which threads meet
//! program    what the compiled program defines
//! console    the buffer of standard output, and standard error
//! copies     the report of `--report-copies`
//! backtrace  the calls that have led to an error, under `-g`
//! failure    run-time errors
//! heap       the allocator, all of whose state is one `Heap`
//! values     counts, arrays, bytes, strings, big integers and boxes
//! tasks      the scheduler of `Par`
//! io         arguments, printing, files, the clocks and the exit
//! start      the entry point, the program's stack, and the workers' threads
//! hosted     calls from the host of a library
//! exports    the `wyec_*` symbols, made from the declarations
//! ```

#![cfg_attr(not(test), no_std)]
// Only the archive has an entry point and an allocator for Rust. Other builds just check the code.
#![cfg_attr(not(panic = "abort"), allow(dead_code))]

extern crate alloc;

mod backtrace;
mod console;
mod copies;
mod exports;
mod failure;
mod global;
mod heap;
mod hosted;
mod io;
mod platform;
mod program;
mod start;
mod sync;
mod tasks;
mod thread;
mod values;
