//! Mutable state for a program that has one thread.

use core::ops::Deref;

/// Lets a static hold `Cell`s.
#[repr(transparent)]
pub struct Global<T>(pub T);

// SAFETY: compiled programs never start a thread. The one signal handler ends the process without
// returning.
unsafe impl<T> Sync for Global<T> {}

impl<T> Deref for Global<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
