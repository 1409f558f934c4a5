//! The functions through which compiled code and the runtime call one another, apart from those of
//! operators. The compiler's declaration of each and the runtime's both come from its row here.

/// What one register holds in a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    Int,
    /// An int that is not negative.
    Size,
    Float,
    Pointer,
    Site,
}

/// The Rust type of each [`Word`], under the same name.
pub mod word {
    pub type Int = i64;
    pub type Size = usize;
    pub type Float = f64;
    pub type Pointer = *mut u64;
    pub type Site = crate::Site;
}

/// What a caller may assume of a routine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conduct {
    Any,
    /// It returns, and writes no memory that compiled code reads.
    OnlyReads,
    NeverReturns,
}

/// A function with C's calling convention.
#[derive(Clone, Copy, Debug)]
pub struct Routine {
    pub symbol: &'static str,
    pub parameters: &'static [Word],
    pub results: &'static [Word],
    pub conduct: Conduct,
}

macro_rules! describe {
    ($symbol:ident($($parameter:ident),*) -> [$($result:ident)?], $($conduct:ident)?) => {
        Routine {
            symbol: stringify!($symbol),
            parameters: &[$(Word::$parameter),*],
            results: &[$(Word::$result)?],
            conduct: first!($(Conduct::$conduct,)? Conduct::Any),
        }
    };
}

macro_rules! defined_by_the_runtime {
    ($(
        $(#[$doc:meta])*
        $constant:ident = $symbol:ident($($name:ident: $parameter:ident),*) $(-> $result:ident)?:
            $($path:ident)::+ $(, $conduct:ident)?;
    )*) => {
        $(
            $(#[$doc])*
            pub const $constant: Routine =
                describe!($symbol($($parameter),*) -> [$($result)?], $($conduct)?);
        )*

        /// Calls a macro for each routine that the runtime defines, with the path of its function.
        #[macro_export]
        macro_rules! for_each_routine {
            ($then:ident) => {$(
                $then! {
                    [$($path)::+] $symbol($($name: $parameter),*) $(-> $result)? $(, $conduct)?
                }
            )*};
        }
    };
}

macro_rules! defined_by_the_program {
    ($(
        $(#[$doc:meta])*
        $constant:ident = $symbol:ident($($name:ident: $parameter:ident),*) $(-> $result:ident)?;
    )*) => {$(
        $(#[$doc])*
        pub const $constant: Routine = describe!($symbol($($parameter),*) -> [$($result)?],);

        unsafe extern "C" {
            $(#[$doc])*
            pub fn $symbol($($name: word::$parameter),*) $(-> word::$result)?;
        }
    )*};
}

defined_by_the_runtime! {
    /// Gives memory for a cell. This and the next three are for code that does not have them
    /// inline.
    ALLOCATE = wyec_allocate(words: Size) -> Pointer: cell::allocate;
    /// Takes back the memory of a cell, whose fields the caller has dealt with.
    FREE = wyec_free(block: Pointer, words: Size): cell::free;
    DUP = wyec_dup(reference: Pointer): cell::dup;
    DROP = wyec_drop(reference: Pointer): cell::drop;
    /// These three are for a cell of another [owner](crate::ONE_OWNER). The first changes its count,
    /// and frees nothing. The others give 1 if the caller's reference is the only one, and if it is
    /// not, the last gives it up.
    RECOUNT = wyec_recount(cell: Pointer, amount: Int): ownership::add;
    CLAIM = wyec_claim(cell: Pointer) -> Int: ownership::claim_for_program;
    GIVE_UP = wyec_give_up(cell: Pointer) -> Int: ownership::give_up_for_program;
    /// The threaded flavour's [`FreshIdentity`](crate::Operator::FreshIdentity).
    FRESH_IDENTITY = wyec_fresh_identity() -> Int: thread::fresh_identity;
    /// Gives a free list for cells of so many words that is not empty, in place of their own.
    REFILL = wyec_refill(words: Size) -> Pointer: cell::refill;
    /// Takes the last reference to a cell, and leaves it to be freed later.
    PARK = wyec_park(dead: Pointer): cell::park;
    /// Takes the last reference to a cell of any shape: frees it, and parks what only it held.
    DESTROY_ANY = wyec_destroy_any(dead: Pointer): cell::destroy;
    /// Under `--check-heap`, aborts if a cell, which is not an immediate, has been freed.
    CHECK_LIVE = wyec_check_live(address: Pointer): cell::check_live;
    /// Comes first in a program that has tasks. It is told whether the heap will be counted.
    START_WORKERS = wyec_start_workers(counts_heap: Int): workers::start;
    /// In such a program, comes before any I/O, and waits until all earlier I/O has been done.
    AWAIT_TURN = wyec_await_turn(): tasks::await_turn;
    /// Asks for the report of `--count-heap` and `--check-heap` at the end.
    COUNT_HEAP = wyec_count_heap(): process::count_heap;
    /// Asks for a report at the end of so many [`CopyTally`](crate::CopyTally)s, which last until
    /// then.
    REPORT_COPIES = wyec_report_copies(tallies: Pointer, count: Size): copies::report_at_end;
    /// Asks for backtraces. It takes the two ends of the [`CallRecord`](crate::CallRecord)s, and
    /// their texts.
    KEEP_BACKTRACES = wyec_keep_backtraces(start: Pointer, end: Pointer, texts: Pointer):
        backtrace::keep;
    /// Says from which frame the next routine is called, and the offset of that call's text.
    NOTE_CALL = wyec_note_call(frame: Pointer, text: Size): backtrace::note_call;

    /// An empty array with room for `capacity` elements, each of so many bytes, whose last words
    /// are references.
    ARRAY_NEW = wyec_array_new(capacity: Size, bytes: Size, references: Size) -> Pointer:
        array::new;
    /// Takes an array, and gives one that nobody else holds, with the same elements and room for
    /// `spare` more.
    ARRAY_RESERVE = wyec_array_reserve(array: Pointer, spare: Size) -> Pointer: array::reserve;
    /// Takes an array, and gives its elements from one index up to another.
    ARRAY_SLICE = wyec_array_slice(array: Pointer, from: Size, to: Size) -> Pointer: array::slice;

    /// Writes what has been printed, before the call of a C function that may do I/O.
    BEFORE_C = wyec_before_c(): foreign::before_call;
    /// Gives a copy of a string whose bytes follow its head, and end in a zero.
    LEND_STRING = wyec_lend_string(string: Pointer, site: Site) -> Pointer: foreign::lend_string;
    /// Makes a string of one of C's.
    COPY_STRING = wyec_copy_string(address: Pointer, site: Site) -> Pointer: foreign::copy_string;
    DOES_NOT_FIT = wyec_does_not_fit(value: Int, bits: Size, is_signed: Int, site: Site):
        foreign::does_not_fit, NeverReturns;

    /// In a library, runs a function that takes nothing, with `words` for it to read as the host's
    /// arguments. Gives 0, or the status of a run-time error.
    CALL_ENTRY = wyec_call_entry(entry: Pointer, words: Pointer, is_exclusive: Int, forks: Int) -> Int:
        hosted::call_entry;
    /// These two are a library's `_error` and `_free`.
    LAST_ERROR = wyec_last_error() -> Pointer: hosted::last_error;
    FREE_RESULT = wyec_free_result(result: Pointer): hosted::free_result;
    STACK_OVERFLOW = wyec_stack_overflow(): hosted::stack_overflow, NeverReturns;

    /// The message is a string.
    FAIL = wyec_fail(message: Pointer, site: Site): string::fail, NeverReturns;
    INTEGER_OVERFLOW = wyec_integer_overflow(site: Site): failure::overflow, NeverReturns;
    DIVISION_BY_ZERO = wyec_division_by_zero(site: Site): failure::division_by_zero, NeverReturns;
    NOT_A_NUMBER = wyec_not_a_number(site: Site): failure::not_a_number, NeverReturns;
    INDEX_OUT_OF_BOUNDS = wyec_index_out_of_bounds(index: Int, length: Int, site: Site):
        failure::out_of_bounds, NeverReturns;
}

defined_by_the_program! {
    /// Computes the constants and runs the program.
    MAIN = wyec_main();
    /// Takes the last reference to a cell, and frees at most `fuel` cells. It *parks* the dead ones
    /// that it has no fuel for, and gives the fuel that is left.
    DESTROY = wyec_destroy(dead: Pointer, fuel: Size) -> Size;
}
