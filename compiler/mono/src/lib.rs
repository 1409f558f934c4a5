//! Mono: the monomorphic IR, in A-normal form with join points, and the optimizer that works on it.
//!
//! [`monomorphize()`] copies Core's definitions for each type; [`normalize()`] turns the result
//! into Mono, with matches as decision trees; [`lift_lambdas`] closes every function. After that,
//! [`simplify()`] and [`tidy()`] may run any number of times.

mod builder;
mod ir;
mod lift;
mod monomorphize;
mod normalize;
mod order_globals;
mod print;
mod reachable;
mod simplify;
mod split;
mod tidy;
mod types;
mod verify;

pub use ir::*;
pub use lift::lift_lambdas;
pub use monomorphize::{monomorphize, monomorphize_with_contracts};
pub use normalize::normalize;
pub use print::distinct_names;
pub use reachable::Reachable;
pub use simplify::{Counts, SimplifyOptions, simplify};
pub use split::split_long_functions;
pub use tidy::tidy;
pub use types::{DataType, Notation, Type, TypeId, Types, Variant};
pub use verify::verify;
pub use wyec_core::{Comparison, Effect, Operator, Sort};
