//! What a library asks of the C library of its host, and how it changes stacks.
//!
//! An executable must not mention these functions. So the code that it shares with libraries
//! reaches them only through [`services`].

use core::arch::naked_asm;
use core::cell::{Cell, UnsafeCell};
use core::ffi::{CStr, c_char, c_int, c_uint, c_void};
use core::ops::Range;

use crate::global::Global;

unsafe extern "C" {
    pub safe fn malloc(bytes: usize) -> *mut u8;
    pub fn free(block: *mut u8);
    fn getenv(name: *const c_char) -> *const c_char;
    fn pthread_once(state: *mut c_int, function: extern "C" fn()) -> c_int;
    fn pthread_key_create(key: *mut c_uint, at_end: Farewell) -> c_int;
    fn pthread_setspecific(key: c_uint, value: *const c_void) -> c_int;
    fn pthread_mutex_lock(mutex: *mut c_void) -> c_int;
    fn pthread_mutex_trylock(mutex: *mut c_void) -> c_int;
    fn pthread_mutex_unlock(mutex: *mut c_void) -> c_int;
    fn pthread_create(thread: *mut usize, how: *const c_void, main: Main, argument: usize)
    -> c_int;
    fn pthread_join(thread: usize, result: *mut *mut c_void) -> c_int;
    fn pthread_sigmask(how: c_int, new: *const Signals, old: *mut Signals) -> c_int;
    /// It is what `pthread_atfork` calls, which no shared library has.
    safe fn __register_atfork(
        before: extern "C" fn(),
        parent: usize,
        child: usize,
        of: usize,
    ) -> c_int;
}

/// C's `sigset_t`.
type Signals = [u64; 16];

pub type Main = extern "C" fn(argument: usize) -> *mut c_void;

/// What the rest of the runtime does differently in a library.
pub struct Services {
    /// For the runtime's own memory, which has to outlast a heap.
    pub allocate: fn(bytes: usize) -> *mut u8,
    pub free: unsafe extern "C" fn(block: *mut u8),
    pub variable: fn(name: &[u8]) -> Option<&'static [u8]>,
    /// Is told of the addresses that are about to be unmapped, or of those that have been mapped.
    pub on_mapping: fn(addresses: Range<usize>, is_mapped: bool),
    /// Runs the work, up to its end or to a run-time error.
    pub catch: fn(work: &mut dyn FnMut()),
}

static SERVICES: Global<Cell<Option<&'static Services>>> = Global(Cell::new(None));

/// None in an executable.
#[inline]
pub fn services() -> Option<&'static Services> {
    if cfg!(feature = "threads") {
        SERVICES.get()
    } else {
        None
    }
}

/// To be called before anything else runs.
pub fn offer(services: &'static Services) {
    // Otherwise LLVM sees that there is only one value, and has its users name the functions.
    SERVICES.set(Some(core::hint::black_box(services)));
}

/// The value lasts until the host changes its environment.
pub fn variable(name: &CStr) -> Option<&'static [u8]> {
    // SAFETY: it gives a C string, or null.
    unsafe { Some(CStr::from_ptr(getenv(name.as_ptr()).as_ref()?).to_bytes()) }
}

/// Runs the function if no call has yet, and else waits until that call has.
pub fn once(function: extern "C" fn()) {
    static STATE: Global<Cell<c_int>> = Global(Cell::new(0));
    // SAFETY: the state starts as zero, and nothing else touches it.
    unsafe { pthread_once(STATE.as_ptr(), function) };
}

/// Starts a thread to which none of the host's signals goes. Gives C's handle of it, unless the
/// system refuses.
pub fn spawn(main: Main, argument: usize) -> Option<usize> {
    const SET_MASK: c_int = 2;
    let mut thread = 0;
    let mut own_mask: Signals = [0; 16];
    // SAFETY: only those two are written. A new thread has the mask of the one that starts it.
    unsafe {
        pthread_sigmask(SET_MASK, &[u64::MAX; 16], &mut own_mask);
        let status = pthread_create(&mut thread, core::ptr::null(), main, argument);
        pthread_sigmask(SET_MASK, &own_mask, core::ptr::null_mut());
        (status == 0).then_some(thread)
    }
}

/// # Safety
/// It came from [`spawn`], and has not been joined.
pub unsafe fn join(thread: usize) {
    // SAFETY: the caller vouches for the thread.
    unsafe { pthread_join(thread, core::ptr::null_mut()) };
}

/// Has the function called before the host forks its process.
pub fn before_each_fork(function: extern "C" fn()) {
    __register_atfork(function, 0, 0, 0);
}

pub type Farewell = unsafe extern "C" fn(*mut c_void);

/// Has a function called as each thread ends.
#[derive(Clone, Copy)]
pub struct ThreadKey(c_uint);

impl ThreadKey {
    /// None if the process has too many.
    pub fn new(at_end: Farewell) -> Option<ThreadKey> {
        let mut key = 0;
        // SAFETY: only the key is written.
        (unsafe { pthread_key_create(&mut key, at_end) } == 0).then_some(ThreadKey(key))
    }

    /// # Safety
    /// The function may be given that value when the calling thread ends.
    pub unsafe fn set(self, value: *const c_void) {
        // SAFETY: the key exists. If the call fails, the function is only not called.
        unsafe { pthread_setspecific(self.0, value) };
    }
}

/// It is larger than C's on either target, and like that starts as zeros.
pub struct Mutex(Global<UnsafeCell<[u64; 8]>>);

impl Mutex {
    pub const fn new() -> Mutex {
        Mutex(Global(UnsafeCell::new([0; 8])))
    }

    /// The calling thread must not hold it already.
    #[inline]
    pub fn hold<T>(&'static self, work: impl FnOnce() -> T) -> T {
        // SAFETY: the mutex stays where it is, and only these functions touch it.
        unsafe { pthread_mutex_lock(self.0.get().cast()) };
        let result = work();
        // SAFETY: this thread has locked it.
        unsafe { pthread_mutex_unlock(self.0.get().cast()) };
        result
    }

    /// The same, unless some thread holds it.
    pub fn hold_if_free<T>(&'static self, work: impl FnOnce() -> T) -> Option<T> {
        // SAFETY: as above.
        if unsafe { pthread_mutex_trylock(self.0.get().cast()) } != 0 {
            return None;
        }
        let result = work();
        // SAFETY: this thread has locked it.
        unsafe { pthread_mutex_unlock(self.0.get().cast()) };
        Some(result)
    }
}

/// Calls `function(argument)` on another stack. Gives true if it returns, and false if it leaves by
/// [`abandon`], for which `resume` is written first.
///
/// # Safety
/// `top` is aligned to 16 bytes, and is the end of writable memory that has no other use. Or it is
/// null, and the call stays on the present stack.
#[unsafe(naked)]
pub unsafe extern "C" fn call_on_stack(
    argument: *mut c_void,
    function: unsafe extern "C" fn(*mut c_void),
    top: *mut u8,
    resume: *mut usize,
) -> bool {
    #[cfg(target_arch = "x86_64")]
    naked_asm!(
        "push rbp; mov rbp, rsp; push rbx; push r12; push r13; push r14; push r15",
        "mov [rcx], rsp; mov rbx, rsp",
        "lea rax, [rsp - 8]; test rdx, rdx; cmovz rdx, rax; mov rsp, rdx",
        "call rsi",
        "mov rsp, rbx; mov eax, 1",
        // A function that returns has kept the others itself.
        "add rsp, 32; pop rbx; pop rbp; ret",
    );
    #[cfg(target_arch = "aarch64")]
    naked_asm!(
        "stp x29, x30, [sp, #-160]!; mov x29, sp",
        "stp x19, x20, [sp, #16]; stp x21, x22, [sp, #32]; stp x23, x24, [sp, #48]",
        "stp x25, x26, [sp, #64]; stp x27, x28, [sp, #80]",
        "stp d8, d9, [sp, #96]; stp d10, d11, [sp, #112]",
        "stp d12, d13, [sp, #128]; stp d14, d15, [sp, #144]",
        "str x29, [x3]; cmp x2, #0; csel x2, x29, x2, eq; mov sp, x2",
        "blr x1",
        "mov sp, x29; mov w0, #1",
        "ldp x29, x30, [sp], #160; ret",
    );
}

/// Has a [`call_on_stack`] return at once. The frames since then are left as they are.
///
/// # Safety
/// That call has written `resume`, and is still under way on this thread.
#[unsafe(naked)]
pub unsafe extern "C" fn abandon(resume: usize) -> ! {
    #[cfg(target_arch = "x86_64")]
    naked_asm!(
        "mov rsp, rdi; xor eax, eax",
        "pop r15; pop r14; pop r13; pop r12; pop rbx; pop rbp; ret",
    );
    #[cfg(target_arch = "aarch64")]
    naked_asm!(
        "mov sp, x0; mov w0, #0",
        "ldp x19, x20, [sp, #16]; ldp x21, x22, [sp, #32]; ldp x23, x24, [sp, #48]",
        "ldp x25, x26, [sp, #64]; ldp x27, x28, [sp, #80]",
        "ldp d8, d9, [sp, #96]; ldp d10, d11, [sp, #112]",
        "ldp d12, d13, [sp, #128]; ldp d14, d15, [sp, #144]",
        "ldp x29, x30, [sp], #160; ret",
    );
}
