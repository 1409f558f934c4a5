//! Mutable state that one thread at a time uses.

use core::ops::Deref;

/// Lets a static hold `Cell`s.
#[repr(transparent)]
pub struct Global<T>(pub T);

// SAFETY: such a static is for the plain flavour, which has one thread, or is written at the start,
// or is for I/O, at which threads take turns. The one signal handler never returns.
unsafe impl<T> Sync for Global<T> {}

impl<T> Deref for Global<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
