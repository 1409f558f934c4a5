//! Sets up the workers of a program that uses `Par`. Their memory is reserved at the start, but each
//! thread is started only when a fork is waiting for it.
//!
//! One mapping holds a stack for each but the first, as large as the program's own. Another holds
//! the team, the workers, and a *home* for each:
//!
//! ```text
//! | jobs | state | thread-local storage |
//! ```

use core::cell::Cell;
use core::ptr::slice_from_raw_parts_mut;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

use super::{stack, state};
use crate::failure;
use crate::global::Global;
use crate::io::environment;
use crate::platform::{cores, libc, memory, process, spawn, threads};
use crate::tasks::{Job, Mode, Team, Worker};
use crate::values::parse;

/// More than this are taken as this.
const MOST_THREADS: usize = 1024;
/// Under a limit on memory, the workers' stacks take at most one part in so many.
const STACKS_SHARE: usize = 8;
/// One offered fork may be nested for each so many bytes of stack. It takes about 300.
const STACK_BYTES_FOR_A_FORK: usize = 16 << 10;
const MOST_NESTED_FORKS: usize = 1 << 16;

/// Where everything is.
#[derive(Clone, Copy)]
struct Site {
    threads: usize,
    jobs: usize,
    stacks: *mut u8,
    tables: *mut u8,
}

static SITE: Global<Cell<Option<Site>>> = Global(Cell::new(None));

fn site() -> Site {
    SITE.get().expect("there are workers")
}

/// So that no two threads share a line of the cache, and every part is aligned.
fn padded(bytes: usize) -> usize {
    bytes.next_multiple_of(align_of::<Worker>())
}

impl Site {
    fn team(self) -> *mut Team {
        self.tables.cast()
    }

    fn worker(self, index: usize) -> *mut Worker {
        let first = self.tables.wrapping_add(padded(size_of::<Team>()));
        first.cast::<Worker>().wrapping_add(index)
    }

    fn jobs_bytes(self) -> usize {
        padded(self.jobs * size_of::<Job>())
    }

    /// That of a worker beyond the last is the end of the tables.
    fn home(self, index: usize) -> *mut u8 {
        let storage = match libc::linked() {
            Some(_) => 0,
            None => threads::storage_bytes(),
        };
        let bytes = self.jobs_bytes() + padded(state::bytes()) + padded(storage);
        self.worker(self.threads)
            .cast::<u8>()
            .wrapping_add(index * bytes)
    }

    fn stack(self, index: usize) -> *mut u8 {
        self.stacks.wrapping_add((index - 1) * stack::bytes())
    }
}

/// `counts_heap` is 1 if the program will count the heap at its end.
pub fn start(counts_heap: i64) {
    let mode = wanted_mode();
    let most_nested = most_nested_forks(stack::bytes());
    let affordable = process::most_memory_bytes() / STACKS_SHARE / stack::bytes();
    let most = match mode {
        Mode::Usual | Mode::Stress => affordable.saturating_add(1),
        Mode::Span => 1,
    };
    let mut threads = wanted_threads().min(most);
    let site = loop {
        if threads == 0 || threads == 1 && mode == Mode::Usual {
            return;
        }
        match reserve(threads, most_nested + threads) {
            Some(site) => break site,
            None => threads /= 2,
        }
    };
    SITE.set(Some(site));
    // SAFETY: each part has its place in the tables, which are never unmapped.
    unsafe {
        let workers = slice_from_raw_parts_mut(site.worker(0), threads);
        let team = Team::new(workers, mode, most_nested, counts_heap != 0, start_thread);
        site.team().write(team);
        for index in 0..threads {
            let jobs = slice_from_raw_parts_mut(site.home(index).cast(), site.jobs);
            site.worker(index).write(Worker::new(&*site.team(), jobs));
        }
        (*site.worker(0)).begin();
    }
}

pub fn most_nested_forks(stack_bytes: usize) -> usize {
    (stack_bytes / STACK_BYTES_FOR_A_FORK).min(MOST_NESTED_FORKS)
}

pub fn wanted_threads() -> usize {
    let Some(text) = environment::find(b"WYE_THREADS").filter(|text| !text.is_empty()) else {
        return cores::available().min(MOST_THREADS);
    };
    match parse::read_int(text) {
        Some(number @ 1..) => (number as usize).min(MOST_THREADS),
        _ => failure::fail(
            &[b"WYE_THREADS must be a number of threads, 1 or more"],
            None,
        ),
    }
}

pub fn wanted_mode() -> Mode {
    if is_on(b"WYE_SPAN") {
        Mode::Span
    } else if is_on(b"WYE_STRESS") {
        Mode::Stress
    } else {
        Mode::Usual
    }
}

fn is_on(variable: &[u8]) -> bool {
    match environment::find(variable) {
        None | Some(b"" | b"0") => false,
        Some(b"1") => true,
        Some(_) => failure::fail(&[variable, b" must be 0 or 1"], None),
    }
}

/// None if the system refuses.
fn reserve(threads: usize, jobs: usize) -> Option<Site> {
    let mut site = Site {
        threads,
        jobs,
        stacks: core::ptr::null_mut(),
        tables: core::ptr::null_mut(),
    };
    let table_bytes = site.home(threads).addr();
    site.tables = memory::map_stack(table_bytes)?;
    if threads > 1 {
        let stack_bytes = stack::bytes().checked_mul(threads - 1);
        let Some(stacks) = stack_bytes.and_then(memory::map_far_stacks) else {
            // SAFETY: the mapping is new.
            unsafe { memory::unmap(site.tables, table_bytes) };
            return None;
        };
        site.stacks = stacks;
    }
    Some(site)
}

fn start_thread() -> bool {
    static STARTED: AtomicUsize = AtomicUsize::new(0);
    let index = STARTED.fetch_add(1, Relaxed) + 1;
    let start = site().stack(index);
    // SAFETY: the team asks for no more threads than it has workers, each of which has a stack.
    unsafe { stack::guard(start) && spawn::spawn(start.add(stack::bytes()), enter, index) }
}

extern "C" fn enter(index: usize) -> ! {
    let site = site();
    // SAFETY: the home and the stack are this thread's, and nothing has touched its state.
    unsafe {
        let memory = site.home(index).add(site.jobs_bytes());
        if libc::linked().is_none() {
            threads::set_thread_pointer(memory.add(padded(state::bytes())));
        }
        state::install(memory).worker.set(site.worker(index).cast());
        stack::continue_on(site.stack(index), serve)
    }
}

extern "C" fn serve() -> ! {
    let worker = Worker::current().expect("the thread has been given one");
    worker.begin();
    worker.serve();
    unreachable!("only a library retires its team")
}
