//! Looks for false proofs, with generated programs that have refinements.
//!
//! Each piece of code is written along with a *belief* about its value, which is put together from
//! the `facts`:
//!
//! ```text
//! code      List.drop 2 (x :: xs)
//! belief    its length is max 0 (List.length xs + 1 - 2)
//! ```
//!
//! `claims` turns beliefs into promises. `guards` puts an operation that needs something, such as
//! an index inside its array, behind a test or a requirement. `definitions` moves code into
//! constants and functions. A `draft` has several *units* of such code, which share nothing.
//!
//! Some units are written in bad faith: a condition is a little off, a guard does not guard, or a
//! belief only looks right. Nothing here knows which units are true. `judge` leaves that to the
//! checker, drops those that it refuses, and runs the rest in the interpreter, which tests every
//! contract and every check that was removed. Last, the builds must agree with the interpreter.

mod attempt;
mod claims;
mod definitions;
mod draft;
mod facts;
mod guards;
mod judge;
mod rule;
mod terms;
mod yil;

pub use draft::Draft;
pub use judge::{ACCEPTED_IN_BAD_FAITH, REFUSED_IN_BAD_FAITH, try_refined};
pub use yil::try_refined_yil;
