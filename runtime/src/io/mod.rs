//! The operators that reach outside the program.

pub mod environment;
pub mod files;
pub mod folders;
pub mod foreign;
pub mod output;
pub mod process;
mod reader;
mod replace;
pub mod status;
