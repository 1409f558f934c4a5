//! The tests that need more than a program and its output. `cases.rs` runs those that do not.

mod allocations;
mod build_systems;
mod command_line;
mod copies;
mod debugging;
mod derived;
mod diagnostics;
mod documents;
mod files;
mod formatter;
mod generated;
mod heap;
mod in_place;
mod input_output;
mod interpreter;
mod language_server;
mod large_programs;
mod laws;
mod lending;
mod library;
mod library_costs;
mod packaging;
mod passes;
mod refinements;
mod repl;
mod representations;
mod running;
mod runtime;
mod saved_files;
mod solver;
mod strings;
#[path = "../support/mod.rs"]
mod support;
mod surroundings;
mod test_command;
mod tracing;
