//! What the protocols need of the machine.

pub use core::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use crate::platform::waiting;
pub use crate::platform::waiting::{require_stack, sleep, wake};

/// It has the interface of loom's, which checks each access.
pub struct UnsafeCell<T>(core::cell::UnsafeCell<T>);

impl<T> UnsafeCell<T> {
    pub fn new(value: T) -> UnsafeCell<T> {
        UnsafeCell(core::cell::UnsafeCell::new(value))
    }

    #[inline]
    pub fn with_mut<R>(&self, access: impl FnOnce(*mut T) -> R) -> R {
        access(self.0.get())
    }
}

/// Waits a moment for the holder of a lock, which after so many `tries` has probably lost its
/// processor.
pub fn relax(tries: usize) {
    const SPINS: usize = 100;
    if tries < SPINS {
        core::hint::spin_loop();
    } else {
        waiting::give_way();
    }
}
