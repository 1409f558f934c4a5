//! Low: the first-order IR, in which every value is one machine word and memory is explicit.
//!
//! [`lower()`] chooses layouts, spreads tuples and small variants over words, and turns closures into records. The
//! other passes settle who owns each cell, in the order in which the driver lists them.

mod borrow;
mod counts;
mod ir;
mod liveness;
mod lower;
mod modulo_cons;
mod print;
mod reuse;
mod tail_calls;
mod verify;
mod verify_counts;

pub use borrow::infer_borrowing;
pub use counts::insert_counts;
pub use ir::*;
pub use lower::{TooManyShapes, lower};
pub use modulo_cons::loop_modulo_cons;
pub use reuse::reuse_cells;
pub use tail_calls::classify_tail_calls;
pub use verify::verify;
pub use wyec_mono::{Comparison, Effect, Operator};
