//! The values that the runtime knows. `cell` counts and frees any of them, by their `extent`.

pub mod array;
pub mod big;
pub mod boxes;
pub mod bytes;
pub mod cell;
mod differences;
mod extent;
pub mod integers;
pub mod ledger;
mod limbs;
pub mod ownership;
pub mod parse;
mod search;
pub mod show;
pub mod spread;
pub mod string;
mod tails;
pub mod text;
pub mod transplant;
