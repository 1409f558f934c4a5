//! Low: the first-order IR, in which every value is one machine word and memory is explicit.
//!
//! [`lower()`] chooses layouts, spreads tuples and small variants over words, and turns closures
//! into records. The other passes settle who owns each cell and remove needless checks, in the
//! order in which the driver lists them.

mod borrow;
mod construct;
mod consume;
mod counts;
mod guard_entries;
mod idioms;
mod ir;
mod keep_shown;
mod lend;
mod liveness;
mod lower;
mod mirror;
mod modulo_cons;
mod prefetch;
mod print;
mod queries;
mod ranges;
mod rename;
mod reuse;
mod shown;
mod tail_calls;
mod verify;
mod verify_counts;
mod version_loops;

pub use borrow::infer_borrowing;
pub use construct::atoms;
pub use consume::consume_arguments;
pub use counts::insert_counts;
pub use guard_entries::guard_entries;
pub use idioms::replace_idioms;
pub use ir::*;
pub use keep_shown::keep_shown_values;
pub use lend::lend_results;
pub use lower::{TooManyShapes, lower};
pub use mirror::fold_mirrored_arms;
pub use modulo_cons::loop_modulo_cons;
pub use prefetch::prefetch_children;
pub use queries::Calls;
pub use ranges::prove_by_ranges;
pub use reuse::reuse_cells;
pub use shown::*;
pub use tail_calls::classify_tail_calls;
pub use verify::verify;
pub use version_loops::{version_loops, widen_loops};
pub use wyec_mono::{
    Comparison, Debugging, Effect, InlinedCallId, Notation, Operator, Place, Sort, TypeId, limits,
};
