//! Linux, on x86-64 and AArch64. No other module makes a system call or has an instruction in it,
//! so another system needs only another form of this one.

pub mod bytes;
pub mod cores;
pub mod files;
pub mod folders;
pub mod host;
mod kernel;
pub mod libc;
pub mod memory;
pub mod process;
pub mod processor;
pub mod spawn;
pub mod threads;
pub mod waiting;
