//! What is too big: every limit on the size of the code that the optimizers make.
//!
//! Sizes are those of [`Function::size`](crate::Function::size), unless a limit says otherwise.

/// How many reads of fields count as one in a size. If they were free, inlining could double them
/// without end.
pub const FIELDS_IN_A_UNIT: usize = 64;

/// How often one function is simplified, at most. What one round inlines, the next can see through.
pub const SIMPLIFY_ROUNDS: usize = 4;
/// The most `let`s, other than reads of fields, in a join that is copied to each of its jumps.
pub const COPIED_JOIN: usize = 3;
/// The most `let`s of any kind that are copied to one jump, from a chain of such joins.
pub const COPIED_CHAIN: usize = 32;
/// The most cases in the switch of a join whose jumps are threaded.
pub const THREADED_CASES: usize = 16;

/// The largest callee that is inlined into a caller of any size. It is hardly larger than a call.
pub const TINY_CALLEE: usize = 4;
/// The largest that is inlined wherever it is called.
pub const SMALL_CALLEE: usize = 18;
/// The largest that is inlined into its only caller. Copying larger ones up a chain of callers
/// would be quadratic.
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
pub const CLOSURE_DEPTH: usize = 3;
/// How many more arguments a specialized copy may take than its original.
pub const EXTRA_ARGUMENTS: usize = 8;
/// How many copies of one function may be in the making at once. A recursion that wraps its closure
/// in another at each step would go on for ever.
pub const NESTED_COPIES: usize = 2;
/// The most that a producer and its consumer may measure together.
pub const FUSED_PAIR: usize = 400;

/// The most `let`s in a base case that is peeled.
pub const BASE_CASE: usize = 5;
/// The most that the base cases of one function may measure, with the tests that lead to them.
pub const PEELED_PART: usize = 20;
/// How much peeling may add to one function.
pub const PEELING_GROWTH: usize = 400;
/// How much inlining a function into itself may add to it.
pub const UNROLLING_GROWTH: usize = 80;

/// The most fields and lengths, at all depths, that may take the place of one parameter.
pub const NARROWED_PARTS: usize = 32;
/// The most `let`s that move down with an update. Each may be copied into several branches.
pub const WAITING_LETS: usize = 32;

/// A function above this size is cut into pieces.
pub const LONG_FUNCTION: usize = 4000;
/// The size of those pieces.
pub const PIECE: usize = 500;
/// The most variables that may cross a cut.
pub const PIECE_ARGUMENTS: usize = 32;

/// With more globals than this, LLVM is not to inline all their initializers in one function.
pub const MANY_GLOBALS: usize = 300;

// The rest are sizes in Low, where each block and each statement counts as one.

/// The largest function that `consume` or `version-loops` copies.
pub const COPIED_FUNCTION: usize = 300;
/// A function above this size, which `split` could not cut, gets none of LLVM's optimizations.
pub const HUGE_FUNCTION: usize = 10_000;
/// Nor does one of at least this size in which more than a [`CROWD`] of variables wait at once for
/// a use that is [`FAR`] away. LLVM's time grows with a function's length times its live values.
pub const CROWDED_FUNCTION: usize = 1000;
pub const CROWD: usize = 200;
/// In statements.
pub const FAR: usize = 16;
