//! What is too big: every limit on the size of the code that the optimizers make.
//!
//! Sizes are those of [`Function::size`](crate::Function::size), unless a limit says otherwise.
//!
//! # What was measured
//!
//! Each limit was halved and then doubled, with the others as they are, and callgrind counted the
//! instructions of the fourteen workloads of `tests/bench` at their small sizes. A comment gives
//! the largest changes. Where it gives none, neither value changes the Low of any workload: that
//! limit only guards against growth, and ordinary code stays well inside it.

/// How many reads of fields count as one in a size. If they were free, inlining could double them
/// without end.
pub const FIELDS_IN_A_UNIT: usize = 64;

/// How often one function is simplified, at most. What one round inlines, the next can see through.
/// With 2, `parsec` takes 0.2% more; 8 changes nothing.
pub const SIMPLIFY_ROUNDS: usize = 4;
/// The most `let`s, other than reads of fields, in a join that is copied to each of its jumps.
/// With 1, workloads take from 1.5% less to 1.7% more; with 6, from 0.7% less to 1.5% more.
pub const COPIED_JOIN: usize = 3;
/// The most `let`s of any kind that are copied to one jump, from a chain of such joins.
pub const COPIED_CHAIN: usize = 32;
/// The most cases in the switch of a join whose jumps are threaded.
pub const THREADED_CASES: usize = 16;

/// The largest callee that is inlined into a caller of any size. It is hardly larger than a call.
pub const TINY_CALLEE: usize = 4;
/// The largest that is inlined wherever it is called.
/// With 9, none moves by more than 0.4%; 36 changes nothing.
pub const SMALL_CALLEE: usize = 18;
/// The largest of which it is worked out how much would remain, given its constant arguments.
pub const SHRINKING_CALLEE: usize = 100;
/// The largest that is inlined into its only caller. Copying larger ones up a chain of callers
/// would be quadratic.
/// Only `wordfreq` changes: it takes 1.0% less with 100, and 3.5% less with 400.
pub const SINGLE_USE_CALLEE: usize = 200;
/// A caller stops growing here, since LLVM's time grows faster than a function does.
pub const LARGE_CALLER: usize = 1500;
/// How many callees may be inlined one inside another.
pub const INLINING_DEPTH: usize = 12;
/// The same in a large caller, where tiny callees that each call several more would still add up.
pub const LARGE_CALLER_INLINING_DEPTH: usize = 2;

/// The size that specialization and fusion together may add to a program.
pub fn copying_budget(program_size: usize) -> usize {
    10_000 + 4 * program_size
}
/// How deep in tuples and other single variants a closure may lie, to be specialized for.
/// With 1, `parsec` takes 109% more; 6 changes nothing.
pub const CLOSURE_DEPTH: usize = 3;
/// How many more arguments a specialized copy may take than its original.
pub const EXTRA_ARGUMENTS: usize = 8;
/// How many copies of one function may be in the making at once. A recursion that wraps its closure
/// in another at each step would go on for ever.
pub const NESTED_COPIES: usize = 2;
/// How often one function's calls are fused, at most. A fused producer may be total, and can then
/// move down to its consumer. It was not varied.
pub const FUSION_ROUNDS: usize = 3;
/// The most that a producer and its consumer may measure together.
pub const FUSED_PAIR: usize = 400;
/// The most elements of a list that is written out, and is fused with what reads it. Each is an
/// argument of the loop. It was not varied.
pub const FUSED_LITERAL: usize = 8;
/// No more such lists are fused in a round once it has made so many fusions in one function.
pub const FUSED_LITERALS: usize = 16;

/// The most branches into which a `let` is copied, to be spared in others. It was not varied.
pub const SUNK_COPIES: usize = 4;

/// The most `let`s in a base case that is peeled.
/// With 2, `interp` takes 4.7% less and `parsec` 1.5% more; 10 changes nothing.
pub const BASE_CASE: usize = 5;
/// The most that the base cases of one function may measure, with the tests that lead to them.
/// With 10, `interp` takes 30% more and `deriv` 2.1% less; 40 changes nothing.
pub const PEELED_PART: usize = 20;
/// How much peeling may add to one function.
pub const PEELING_GROWTH: usize = 400;
/// How much inlining a function into itself may add to it.
/// With 40, `tak` takes 36% more; with 160, `mergesort` takes 3.6% less.
pub const UNROLLING_GROWTH: usize = 80;

/// The most fields and lengths, at all depths, that may take the place of one parameter.
pub const NARROWED_PARTS: usize = 32;
/// The most `let`s that move down with an update. Each may be copied into several branches.
pub const WAITING_LETS: usize = 32;
/// The most elements that are out of one array at once. It was not varied.
pub const VACATED_SLOTS: usize = 8;
/// The most reads of maps in one function whose entries may be vacated. Each takes a pass over it.
pub const VACATED_ENTRIES: usize = 32;
/// How deep in tuples and variants two keys are compared, to see that they are the same.
pub const KEY_DEPTH: usize = 3;
/// The most parts of a value that stands in for such an entry.
pub const VACANT_PARTS: usize = 64;

/// A function above this size is cut into pieces.
pub const LONG_FUNCTION: usize = 4000;
/// The size of those pieces.
pub const PIECE: usize = 500;
/// The most variables that may cross a cut.
pub const PIECE_ARGUMENTS: usize = 32;

/// The largest function of Low that `consume` or `version-loops` copies. There, each block and each
/// statement counts as one.
pub const COPIED_FUNCTION: usize = 300;
/// The largest function of Low to which a callee lends its results. It is gone through once for each
/// callee that might. It was not varied.
pub const LENT_TO_FUNCTION: usize = 2000;

// The rest keep LLVM's time in bounds, and were not varied. `docs/trust.md` has the times that they
// give.

/// With more globals than this, LLVM is not to inline all their initializers in one function.
pub const MANY_GLOBALS: usize = 300;
/// The size of Low that makes one unit. A program of no more is small, and stays whole.
pub const UNIT: usize = 2000;
/// In a large program, a function with no loop that runs at most so often is not optimized.
pub const FEW_RUNS: usize = 200;
/// The largest function of Low that is offered to other units, for LLVM to inline.
pub const OFFERED_FUNCTION: usize = 30;
/// In a large program, LLVM inlines no function above this size, such as a piece that `split` made.
pub const INLINED_BY_LLVM: usize = 400;
/// A function of Low above this size, which `split` could not cut, gets only the cheapest of LLVM's
/// optimizations.
pub const HUGE_FUNCTION: usize = 10_000;
/// One of at least this size gets none, if more than a [`CROWD`] of variables wait at once for a
/// use that is [`FAR`] away. LLVM's time grows with a function's length times its live values.
pub const CROWDED_FUNCTION: usize = 1000;
pub const CROWD: usize = 200;
/// In statements.
pub const FAR: usize = 16;
