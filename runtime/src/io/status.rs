//! What the last operation on a file or a folder came to, which `IO.wye` asks for after each.

use alloc::ffi::CString;
use core::cell::Cell;

use crate::global::Global;
use crate::platform::files::Error;
use crate::values::string::Text;

static STATUS: Global<Cell<i64>> = Global(Cell::new(0));

#[derive(Clone, Copy)]
pub enum Problem {
    AtEnd,
    NotUtf8,
    NotUtf16,
    System(Error),
}

impl From<Error> for Problem {
    fn from(error: Error) -> Problem {
        Problem::System(error)
    }
}

pub fn last() -> i64 {
    STATUS.get()
}

/// `IO.wye` knows these numbers.
pub fn record<T>(outcome: Result<T, impl Into<Problem>>) -> Option<T> {
    let outcome = outcome.map_err(Into::into);
    STATUS.set(match &outcome {
        Ok(_) => 0,
        Err(Problem::AtEnd) => -1,
        Err(Problem::NotUtf8) => -2,
        Err(Problem::NotUtf16) => -3,
        Err(Problem::System(error)) => error.number().into(),
    });
    outcome.ok()
}

/// A path as the system takes it.
pub fn checked_path(path: &Text) -> Result<CString, Error> {
    CString::new(path.bytes()).map_err(|_| Error::INVALID_NAME)
}
