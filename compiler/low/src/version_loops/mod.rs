//! Loop versioning: one test before a loop shows that checks inside it will all pass, and picks a
//! copy without them. If no check is left, the copy has no way out but its guard, and LLVM can
//! vectorize it.
//!
//! An operator without its check is called *proved*. One such as `IntTryAdd` cannot fail, and gives
//! a flag that says whether the sum fits; the test is made of those.
//!
//! It assumes explicit counts. It guarantees that a loop which fails does so when and where it
//! would have, since the loop as it was is kept for every case that the test does not cover.
//!
//! # An example
//!
//! This loop moves some elements of an array down by one:
//!
//! ```text
//! shift(i, n, a) = if i < n then
//!   j = add(i, 1)                       may overflow
//!   m = length(a); check_index(j, m)    may fail
//!   x = read(a, j)
//!   check_index(i, m)                   may fail
//!   b = write(a, i, x)                  copies `a`, if somebody else holds it
//!   loop(j, n, b)
//! else return a
//! ```
//!
//! 1. `anatomy` compares what each round is given with what it passes on. `n` is *invariant*: it is
//!    passed on as it is. So is `a`, since `b` is only a written version of it, with the same
//!    length. `i` is a *counter*: every round passes the *guard* `i < n`, and adds 1 to it.
//! 2. `removal` goes through the statements of a round, and tells `precondition` where each
//!    variable comes from. At a check, it asks for the *bounds* of the operands: two words,
//!    computed before the loop, between which a variable lies in every round.
//!
//!    | variable | from            | low     | high        |
//!    | -------- | --------------- | ------- | ----------- |
//!    | `i`      | the guard       | `i`     | `n - 1`     |
//!    | `j`      | `i + 1`         | `i + 1` | `n - 1 + 1` |
//!    | `m`      | an invariant    | `m`     | `m`         |
//!
//! 3. Each check becomes a *requirement* on those bounds, which `chooser` writes as code. The
//!    arithmetic on the bounds is itself required not to overflow, which covers `add(i, 1)`.
//!
//! ```text
//! shift(i, n, a) =
//!   if fits(n - 1) && fits(i + 1) && fits(n - 1 + 1)
//!      && 0 <= i + 1 && n - 1 + 1 < length(a)         for check_index(j, m)
//!      && 0 <= i && n - 1 < length(a)                 for check_index(i, m)
//!      && is_unique(a)                                for the write
//!   then shift.unchecked(i, n, a) else shift.checked(i, n, a)
//! ```
//!
//! A *running total*, as in `loop(i + 1, n, total + x)`, has no bounds of its own. If `x` has, the
//! test requires that `total` plus the number of rounds times either bound of `x` fits. Those
//! that `ranges` has found for `x` serve too. Two counters that come to meet, under a guard
//! `i < j`, each lie between their first values. `rows` prepares a loop that updates an array
//! inside another.
//!
//! # What may be computed early
//!
//! The test runs even if the loop has no round, and takes no notice of the arm that a statement
//! stands in. So it must be harmless on *any* values: a variable may then be the unused word of
//! another variant. Its arithmetic cannot trap, it tests each index before it reads an element, and
//! it looks only into a reference that is a cell of one type whichever variant is present (see
//! [`Pointee::is_certain`]). On meaningless values it makes a
//! meaningless choice, which is right either way, since the arm that uses them does not run.

mod anatomy;
mod chooser;
mod defer;
mod flow;
mod precondition;
mod removal;
mod rows;
mod wide;

use self::anatomy::Anatomy;
use self::removal::{Versions, remove_checks};
pub use self::wide::widen_loops;
use crate::*;

/// Gives the number of loops that it has copied.
pub fn version_loops(program: &mut Program) -> usize {
    let of_function = program.function_signatures();
    let mut versioned = 0;
    for id in program.functions.indices() {
        let calls = Calls {
            signatures: &program.signatures,
            of_function: &of_function,
        };
        let function = &program.functions[id];
        if !function.may_be_copied(&calls) {
            continue;
        }
        let Some(anatomy) = Anatomy::of(function, &calls) else {
            continue;
        };
        let with_rows = rows::overwrite_rows(function, &anatomy)
            .and_then(|rewritten| remove_checks(&rewritten, &Anatomy::of(&rewritten, &calls)?));
        if let Some(versions) = with_rows.or_else(|| remove_checks(function, &anatomy)) {
            install(program, id, versions);
            versioned += 1;
        }
    }
    versioned
}

/// Adds both copies of a loop to the program, and puts the choice between them in its place.
fn install(program: &mut Program, id: FunctionId, versions: Versions) {
    let original = program.functions[id].clone();
    let results = program.signatures[original.signature].results.clone();
    let unchecked = program.add_copy(versions.unchecked, "unchecked");
    let checked = program.add_copy(original, "checked");
    program.signatures[program.functions[checked].signature].is_cold = true;
    program.functions[id] = versions.chooser.finish(unchecked, checked, &results);
}
