//! Mutable state for a program that has one thread.

use core::cell::Cell;
use core::ops::Deref;

#[repr(transparent)]
pub struct Global<T>(Cell<T>);

// SAFETY: compiled programs never start a thread. The one signal handler ends the process without
// returning.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub const fn new(value: T) -> Global<T> {
        Global(Cell::new(value))
    }
}

impl<T> Deref for Global<T> {
    type Target = Cell<T>;

    fn deref(&self) -> &Cell<T> {
        &self.0
    }
}
