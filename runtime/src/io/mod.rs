//! The operators that reach outside the program.

pub mod environment;
pub mod files;
pub mod output;
pub mod process;
