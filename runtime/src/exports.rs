//! The symbols that compiled code calls. Each is made from its declaration in `wyec-abi`, as a call
//! of the function that the declaration names, so one whose signature differs does not build.
//!
//! ```text
//! StringAppend = string_append(String as Updated, String) -> String: Pure, runtime(string::append)
//!
//! pub fn append(left: Text, right: &Text) -> Text
//! ```
//!
//! [`sort`] gives the type for each sort. A cell that is borrowed comes by reference, and an
//! operator that can fail takes a [`Site`] last.
//!
//! # Safety
//!
//! Compiled code is the only caller. Each reference that it passes is live and has the declared
//! sort, and each operand is as the declaration's comment says.

use core::mem::ManuallyDrop;

use wyec_abi::routines::{Word, word};
use wyec_abi::{Site, Sort};

use crate::hosted::{self, crossing};
use crate::io::foreign;
use crate::io::{environment, files, folders, output, process, status};
use crate::platform::processor;
use crate::start::workers;
use crate::values::{array, big, boxes, bytes, cell, integers, parse, show, string, text};
use crate::values::{ownership, spread};
use crate::{backtrace, copies, failure, tasks, thread};

mod sort {
    pub use core::cmp::Ordering;

    pub use crate::tasks::Task;
    pub use crate::values::big::Big;
    pub use crate::values::boxes::Box;
    pub use crate::values::bytes::Bytes;
    pub use crate::values::cell::Reference as Array;
    pub use crate::values::cell::Reference as List;
    pub use crate::values::string::Text as String;

    pub type Int = i64;
    pub type Float = f64;
    pub type Unit = ();
    pub type Bool = bool;
    pub type MaybeInt = Option<i64>;
}

/// A type that can be given back to compiled code, as `Words`.
trait Value {
    type Words;
    const WORDS: &[Word];

    fn into_words(self) -> Self::Words;
}

/// A type that is one word as it stands, and so can be an operand too.
trait Operand: Value {
    type Borrowed<'a>
    where
        Self: 'a;

    fn borrowed(&self) -> Self::Borrowed<'_>;
}

macro_rules! operands {
    ($($ty:ty: $word:ident, |$this:ident| -> $borrowed:ty $borrow:block)*) => {$(
        impl Value for $ty {
            type Words = $ty;
            const WORDS: &[Word] = &[Word::$word];

            fn into_words(self) -> $ty {
                self
            }
        }

        impl Operand for $ty {
            type Borrowed<'a> = $borrowed;

            fn borrowed(&self) -> Self::Borrowed<'_> {
                let $this = self;
                $borrow
            }
        }
    )*};
}

operands! {
    sort::Int: Int, |number| -> i64 { *number }
    sort::Float: Float, |number| -> f64 { *number }
    sort::String: Pointer, |cell| -> &'a Self { cell }
    sort::Bytes: Pointer, |cell| -> &'a Self { cell }
    sort::Big: Pointer, |cell| -> &'a Self { cell }
    sort::List: Pointer, |cell| -> &'a Self { cell }
    sort::Box: Pointer, |cell| -> &'a Self { cell }
    sort::Task: Pointer, |cell| -> &'a Self { cell }
}

impl Value for sort::Unit {
    type Words = ();
    const WORDS: &[Word] = &[];

    fn into_words(self) {}
}

impl Value for sort::Bool {
    type Words = i64;
    const WORDS: &[Word] = &[Word::Int];

    fn into_words(self) -> i64 {
        self.into()
    }
}

impl Value for sort::Ordering {
    type Words = i64;
    const WORDS: &[Word] = &[Word::Int];

    /// The index of `Less`, `Equal` or `Greater`.
    fn into_words(self) -> i64 {
        self as i64 + 1
    }
}

/// Both targets return this in two registers.
#[repr(C)]
struct TwoInts(i64, i64);

impl Value for sort::MaybeInt {
    type Words = TwoInts;
    const WORDS: &[Word] = &[Word::Int, Word::Int];

    fn into_words(self) -> TwoInts {
        TwoInts(self.is_some().into(), self.unwrap_or(0))
    }
}

/// Whether the compiler passes the sort in the words that the type has.
const fn agree<T: Value>(sort: Sort) -> bool {
    matches!(
        (sort.words(), T::WORDS),
        ([], [])
            | ([Word::Int], [Word::Int])
            | ([Word::Float], [Word::Float])
            | ([Word::Pointer], [Word::Pointer])
            | ([Word::Int, Word::Int], [Word::Int, Word::Int])
    )
}

macro_rules! export_operator {
    ([] $($row:tt)*) => {};
    ([$($path:tt)+] $name:ident $operands:tt -> $result:ident, fails()) => {
        export_operator!(@name [] $operands [] [$($path)+] $name $result);
    };
    ([$($path:tt)+] $name:ident $operands:tt -> $result:ident, fails($($failure:ident)+)) => {
        export_operator!(@name [] $operands [site] [$($path)+] $name $result);
    };
    // Each step names one more operand. Hygiene keeps the names apart.
    (@name [$($named:tt)*] ($next:tt $($more:tt)*) $($rest:tt)*) => {
        export_operator!(@name [$($named)* operand $next] ($($more)*) $($rest)*);
    };
    (
        @name [$($operand:ident ($sort:ident $($ownership:ident)?))*] () [$($site:ident)?]
        [$($path:tt)+] $name:ident $result:ident
    ) => {
        const _: () = {
            $(assert!(agree::<sort::$sort>(Sort::$sort));)*
            assert!(agree::<sort::$result>(Sort::$result));

            #[unsafe(export_name = concat!("wyec_", stringify!($name)))]
            #[allow(unused_unsafe)]
            unsafe extern "C" fn $name(
                $($operand: ManuallyDrop<sort::$sort>,)*
                $($site: Site)?
            ) -> <sort::$result as Value>::Words {
                // SAFETY: compiled code keeps to the declaration.
                let result: sort::$result = unsafe {
                    $($path)+($(pass!($operand $($ownership)?),)* $($site)?)
                };
                result.into_words()
            }
        };
    };
}

macro_rules! pass {
    ($operand:ident) => {
        Operand::borrowed(&*$operand)
    };
    ($operand:ident $ownership:ident) => {
        ManuallyDrop::into_inner($operand)
    };
}

macro_rules! export_routine {
    ([$($path:tt)+] $symbol:ident($($name:ident: $word:ident),*) $(-> $result:ident)?) => {
        export_routine!(@define [$($path)+] $symbol($($name: $word),*) $(-> word::$result)?);
    };
    ([$($path:tt)+] $symbol:ident($($name:ident: $word:ident),*), NeverReturns) => {
        export_routine!(@define [$($path)+] $symbol($($name: $word),*) -> !);
    };
    (@define [$($path:tt)+] $symbol:ident($($name:ident: $word:ident),*) $(-> $result:ty)?) => {
        #[unsafe(no_mangle)]
        #[allow(unused_unsafe)]
        unsafe extern "C" fn $symbol($($name: word::$word),*) $(-> $result)? {
            // SAFETY: compiled code keeps to the declaration.
            unsafe { $($path)+($($name),*) }
        }
    };
}

wyec_abi::for_each_operator!(export_operator);
wyec_abi::for_each_routine!(export_routine);
