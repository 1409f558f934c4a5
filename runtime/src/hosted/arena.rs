//! A thread's state whose heap can be thrown away whole, since it knows all that the heap has
//! mapped. One mapping holds the state and then the [`Arena`].

use core::cell::Cell;
use core::ops::Range;
use core::ptr::{self, null};

use super::caller::{self, Caller};
use super::ranges::Ranges;
use crate::heap;
use crate::platform::{memory, threads};
use crate::start::state;
use crate::sync::Lock;
use crate::thread::{self, Thread};

#[derive(Clone, Copy)]
enum Purpose {
    Constants,
    OneCaller,
    Shared,
    /// Its memory counts as that of this shared one.
    Helper(&'static Arena),
}

pub struct Arena {
    purpose: Purpose,
    start: *mut u8,
    thread: Cell<*const Thread>,
    mappings: Lock<Ranges>,
    /// The one that is running in it or, between calls, whose own it is.
    pub caller: Cell<*const Caller>,
}

impl Arena {
    /// None if the system has no memory for it, here and below.
    pub fn for_constants() -> Option<&'static Arena> {
        Arena::new(Purpose::Constants)
    }

    pub fn for_one_caller() -> Option<&'static Arena> {
        Arena::new(Purpose::OneCaller)
    }

    pub fn shared() -> Option<&'static Arena> {
        Arena::new(Purpose::Shared)
    }

    pub fn for_helper(shared: &'static Arena) -> Option<&'static Arena> {
        Arena::new(Purpose::Helper(shared))
    }

    fn mapped_bytes() -> usize {
        state::bytes() + size_of::<Arena>()
    }

    fn new(purpose: Purpose) -> Option<&'static Arena> {
        let start = memory::map_stack(Arena::mapped_bytes())?;
        // SAFETY: the mapping is new, and has room after the state, whose size keeps the alignment.
        unsafe {
            let arena = start.add(state::bytes()).cast::<Arena>();
            arena.write(Arena {
                purpose,
                start,
                thread: Cell::new(null()),
                mappings: Lock::new(Ranges::default()),
                caller: Cell::new(null()),
            });
            (*arena).prepare();
            Some(&*arena)
        }
    }

    /// # Safety
    /// The state is all zeros.
    unsafe fn prepare(&self) {
        let outer = threads::state();
        // SAFETY: the state lasts as long as the arena, and the thread gets its own back.
        let thread = unsafe {
            let thread = state::install(self.start);
            threads::set_state(outer);
            thread
        };
        thread.arena.set(ptr::from_ref(self).cast());
        thread.on_failure.set(Some(caller::on_failure));
        let is_apart = matches!(self.purpose, Purpose::Constants | Purpose::OneCaller);
        thread.avoids_io.set(is_apart);
        if !matches!(self.purpose, Purpose::Constants) {
            thread.leave_constants_alone();
        }
        self.thread.set(thread);
    }

    /// None on a thread that has never called the library.
    #[inline]
    pub fn current() -> Option<&'static Arena> {
        if threads::state().is_null() {
            return None;
        }
        // SAFETY: a state's arena lasts as long as the state does.
        unsafe { thread::current().arena.get().cast::<Arena>().as_ref() }
    }

    #[inline]
    pub fn thread(&self) -> &Thread {
        // SAFETY: it lies in the arena's own mapping.
        unsafe { &*self.thread.get() }
    }

    /// Makes it the calling thread's, for good.
    pub fn install(&self) {
        // SAFETY: the host's C library has given the thread a thread pointer.
        unsafe { threads::set_state(self.thread.get().cast_mut().cast()) };
    }

    /// Makes it the calling thread's, for the work.
    #[inline]
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer = threads::state();
        self.install();
        let result = work();
        // SAFETY: it is what the thread had.
        unsafe { threads::set_state(outer) };
        result
    }

    /// In the current arena.
    pub fn note_mapping(addresses: Range<usize>, is_mapped: bool) {
        let Some(mut arena) = Arena::current() else {
            return;
        };
        if let Purpose::Helper(shared) = arena.purpose {
            arena = shared;
        }
        arena.mappings.with(|mappings| match is_mapped {
            true => mappings.add(addresses),
            false => mappings.remove(addresses),
        });
    }

    /// What its heap has mapped, and never used.
    pub fn untouched_bytes(&self) -> usize {
        self.enter(|| heap::current().untouched_bytes())
    }

    /// What its cells take, whether they are live, lost or free.
    pub fn bytes_in_use(&self) -> usize {
        let mapped = self.mappings.with(|mappings| mappings.bytes());
        mapped.saturating_sub(self.untouched_bytes())
    }

    /// # Safety
    /// Nothing runs in it, and nothing uses any of its cells again.
    pub unsafe fn clear(&self) {
        // SAFETY: the mappings are the heap's, of which nothing remains once the state is zeros.
        unsafe {
            for mapping in self.mappings.with(core::mem::take).iter() {
                memory::unmap(mapping.start as *mut u8, mapping.len());
            }
            self.start.write_bytes(0, state::bytes());
            self.prepare();
        }
    }

    /// # Safety
    /// As for [`Arena::clear`]. It is no thread's state, and is not used again.
    pub unsafe fn destroy(&self) {
        // SAFETY: the caller gives it up.
        unsafe {
            self.clear();
            memory::unmap(self.start, Arena::mapped_bytes());
        }
    }
}
