//! Looks for faults in wyec. The suite runs a little of each kind, and `./dev fuzz` a lot.
//!
//! `generate` writes a `program`, `reference` says what it should do, and `compare` holds the
//! `builds` of a `compiler` to that. A `campaign` does so for many seeds, and keeps a `tally`.
//! `refined` looks for false proofs, and `sources` is for any bytes at all.

mod builds;
mod campaign;
mod compare;
mod compiler;
mod generate;
mod program;
mod reference;
pub mod refined;
mod sources;
mod tally;

pub use builds::{Build, Heap};
pub use campaign::Campaign;
pub use compare::compare;
pub use compiler::Compiler;
pub use generate::{generate, generate_parallel};
pub use program::{Input, Program, arguments, replaceable};
pub use sources::try_source;
pub use tally::Tally;
