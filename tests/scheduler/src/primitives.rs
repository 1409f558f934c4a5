//! Loom's form of `runtime/src/sync/primitives.rs`.

use std::cell::RefCell;
use std::sync::atomic::Ordering::{self, Relaxed};
use std::time::Duration;

pub use loom::cell::UnsafeCell;
use loom::sync::atomic;
pub use loom::sync::atomic::AtomicU64;
use loom::thread::{self, Thread};

/// A word, with a queue of the threads that wait on it. Loom runs one thread at a time, and changes
/// only at an operation of its own. So the queue needs no lock, which would order the threads more
/// than the protocols may assume.
pub struct Watched<Word> {
    word: Word,
    sleepers: RefCell<Vec<Thread>>,
}

// SAFETY: see above.
unsafe impl<Word> Sync for Watched<Word> {}

pub type AtomicBool = Watched<atomic::AtomicBool>;
pub type AtomicU32 = Watched<atomic::AtomicU32>;

impl<Word> Watched<Word> {
    pub fn new<Value>(value: Value) -> Watched<Word>
    where
        Word: From<Value>,
    {
        Watched {
            word: value.into(),
            sleepers: RefCell::default(),
        }
    }

    fn sleep(&self) {
        self.sleepers.borrow_mut().push(thread::current());
        thread::park();
    }
}

impl<Word> std::ops::Deref for Watched<Word> {
    type Target = Word;

    fn deref(&self) -> &Word {
        &self.word
    }
}

/// It is the word of a lock. Loom would follow a spin for ever, so the load that a spin repeats
/// waits for the next store.
impl AtomicBool {
    pub fn load(&self, _: Ordering) -> bool {
        if self.word.fetch_or(false, Relaxed) {
            self.sleep();
        }
        false
    }

    pub fn store(&self, value: bool, ordering: Ordering) {
        self.word.swap(value, ordering);
        wake(self, u32::MAX);
    }
}

/// The kernel compares the latest value, which in loom only an operation that writes is sure to see.
pub fn sleep(word: &AtomicU32, value: u32, _: Option<Duration>) {
    if word.fetch_add(0, Relaxed) == value {
        word.sleep();
    }
}

pub fn wake<Word>(word: &Watched<Word>, threads: u32) {
    for _ in 0..threads {
        let Some(sleeper) = word.sleepers.borrow_mut().pop() else {
            return;
        };
        sleeper.unpark();
    }
}

pub fn relax(_: usize) {}

pub fn require_stack() {}
