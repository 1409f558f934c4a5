//! Mono: the monomorphic IR, in A-normal form with join points, and the optimizer that works on it.
//!
//! [`monomorphize()`] copies Core's definitions for each type; [`normalize()`] turns the result
//! into Mono, with matches as decision trees; [`lift_lambdas`] closes every function. Each later
//! pass takes and gives closed, tidy functions, in the order in which the driver lists them.

mod builder;
mod debugging;
mod fuse;
mod in_place;
mod inline;
mod ir;
mod lift;
pub mod limits;
mod monomorphize;
mod normalize;
mod optimize;
mod peel;
mod print;
mod reachable;
mod simplify;
mod sink_values;
mod specialize;
mod split;
mod tidy;
mod types;
mod verify;

pub use debugging::{Debugging, InlinedCall, InlinedCallId, Place};
pub use in_place::{
    expose_updates, hoist_reads, narrow_arguments, order_tables, sink_updates, vacate_elements,
};
pub use ir::*;
pub use lift::lift_lambdas;
pub use monomorphize::{monomorphize, monomorphize_with_contracts};
pub use normalize::normalize;
pub use optimize::{Check, Counts, Options, Step, optimize};
pub use peel::peel;
pub use print::distinct_names;
pub use reachable::Reachable;
pub use sink_values::sink_values;
pub use split::split_long_functions;
pub use tidy::tidy;
pub use types::{DataType, Notation, Type, TypeId, Types, Variant};
pub use verify::{verify, verify_function};
pub use wyec_core::{Access, Comparison, Effect, Operator, Sort};
