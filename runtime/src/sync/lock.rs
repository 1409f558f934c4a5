//! A lock for work that is short, and that never fails.

use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::primitives::{self, AtomicBool, UnsafeCell};

pub struct Lock<T> {
    is_held: AtomicBool,
    value: UnsafeCell<T>,
}

// SAFETY: one thread at a time reaches the value.
unsafe impl<T: Send> Sync for Lock<T> {}

impl<T> Lock<T> {
    pub fn new(value: T) -> Lock<T> {
        Lock {
            is_held: AtomicBool::new(false),
            value: UnsafeCell::new(value),
        }
    }

    #[inline]
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        // A task whose stack overflows waits for its turn, and must not hold a lock meanwhile.
        primitives::require_stack();
        while self.is_held.swap(true, Acquire) {
            self.wait();
        }
        // SAFETY: we hold the lock.
        let result = self.value.with_mut(|value| work(unsafe { &mut *value }));
        self.is_held.store(false, Release);
        result
    }

    #[cold]
    fn wait(&self) {
        let mut tries = 0;
        while self.is_held.load(Relaxed) {
            primitives::relax(tries);
            tries += 1;
        }
    }
}
