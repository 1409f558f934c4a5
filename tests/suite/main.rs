//! The tests that need more than a program and its output. `cases.rs` runs those that do not.

mod allocations;
mod command_line;
mod diagnostics;
mod documents;
mod generated;

mod input_output;
mod large_programs;
mod library;
mod refinements;
mod representations;
mod running;
#[path = "../support/mod.rs"]
mod support;
mod tracing;
