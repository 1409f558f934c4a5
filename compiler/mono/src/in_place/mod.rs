//! The passes that keep a promise of the language: an array or a string that nobody else holds is
//! updated in place. They run at every level.
//!
//! Low counts a value as held for as long as any variable that leads to it is live. Plain code
//! often keeps such a variable live across an update for no good reason, and the update then
//! copies. Each pass ends one such reason, and none changes what a program does:
//!
//! | pass | what held the value |
//! | --- | --- |
//! | `tables` | a later use of a map or a set, or the map from which a value was read and into which it goes back |
//! | `expose` | nothing: it inlines `Array.set` and the like, so that the others can see them |
//! | `narrow` | a closure or a callee that needs only some other field of its record |
//! | `hoist` | a later read of its length, or of another field of its record |
//! | `sink` | any other later read |
//! | `vacate` | the array that it was read from, and is about to be written back to |
//!
//! The last three look at one function at a time. `places` tells them which variables lead to a
//! value, `liveness` which are still needed, and `rebind` lets them bind a variable twice.

mod expose;
mod hoist;
mod liveness;
mod narrow;
mod needs;
mod places;
mod rebind;
mod sink;
mod tables;
mod vacant;
mod vacate;

pub use expose::expose_updates;
pub use hoist::hoist_reads;
pub use narrow::narrow_arguments;
pub use rebind::rebind;
pub use sink::sink_updates;
pub use tables::order_tables;
pub use vacate::vacate_elements;

use crate::*;

type Let = (VarId, Value);

/// Whether the operator gives the size of an array or a string. That takes constant time, and
/// cannot fail.
fn is_size(operator: Operator) -> bool {
    matches!(
        operator,
        Operator::ArrayLength | Operator::StringLength | Operator::StringBytes
    )
}

fn holds_updatable(program: &Program, var: VarId) -> bool {
    program.types.holds_updatable(program.variables[var].ty)
}

/// What a call does with a table, if it has no effect, and that table.
fn access(program: &Program, value: &Value) -> Option<(Access, Atom)> {
    let Value::Call(callee, arguments) = value else {
        return None;
    };
    Some((*program.accesses.get(callee)?, *arguments.last()?))
}

/// The table of which a call gives a new version, with no effect.
fn changed_table(program: &Program, value: &Value) -> Option<Atom> {
    match access(program, value)? {
        (Access::Insert | Access::Change, table) => Some(table),
        (Access::Get, _) => None,
    }
}
