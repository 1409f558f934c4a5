//! Looks for faults in wyec. The suite runs a little of each kind, and `./dev fuzz` a lot.
//!
//! `generate` writes programs from the `templates`, `compare` runs one in every way, and `shrink`
//! cuts down one that shows a fault. `sources` is for any bytes at all.

mod compare;
mod generate;
mod shrink;
mod sources;
mod templates;
mod types;

pub use compare::{Verdict, try_seeds};
pub use generate::generate;
pub use shrink::Program;
pub use sources::try_source;
