//! One thread of the scheduler: its forks and its joins.

use core::cell::Cell;
use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, AtomicUsize};

use wyec_abi::ONE_OWNER;

use super::job::{self, Job, Offer};
use super::pace::{Credit, Mode};
use super::span::Meter;
use super::task::Running;
use super::team::Team;
use crate::heap::{self, Block};
use crate::platform::waiting;
use crate::sync::Deque;
use crate::thread;

/// Under stress, so many of a thread's first forks give a thief time to come.
const SLOW_STRESSED_FORKS: usize = 40;

pub struct Worker {
    pub(super) team: &'static Team,
    /// A job for each index of the deque.
    jobs: *mut [Job],
    pub(super) shared: Shared,
    pub(super) own: Own,
}

/// What thieves look at. It has its lines of the cache to itself.
#[repr(align(128))]
pub(super) struct Shared {
    pub deque: Deque,
    /// The time of its last fork.
    pub last_fork: AtomicU64,
    /// The thread's `wants_forks`, which a thief sets if the thread has room for more.
    wants_forks: AtomicPtr<AtomicU64>,
    has_room: AtomicBool,
    /// How many of its jobs have been stolen and not yet joined. It is only a hint.
    pub stolen: AtomicUsize,
}

/// What only its thread touches.
#[repr(align(128))]
pub(super) struct Own {
    /// That of its deque.
    pub length: Cell<usize>,
    /// How many offered forks it is inside, on either side.
    pub nested: Cell<usize>,
    forks: Cell<usize>,
    credit: Credit,
    withdrawal_credit: Credit,
    meter: Option<Meter>,
    pub running: Cell<Running>,
}

impl Worker {
    /// # Safety
    /// The jobs are its alone, and last until the process ends. There is one for each fork that may be
    /// nested, and one more for each thread, since a thief may ask for a fork just too late.
    pub unsafe fn new(team: &'static Team, jobs: *mut [Job]) -> Worker {
        Worker {
            team,
            jobs,
            shared: Shared {
                deque: Deque::new(),
                last_fork: AtomicU64::new(0),
                wants_forks: AtomicPtr::default(),
                has_room: AtomicBool::new(true),
                stolen: AtomicUsize::new(0),
            },
            own: Own {
                length: Cell::new(0),
                nested: Cell::new(0),
                forks: Cell::new(0),
                credit: Credit::default(),
                withdrawal_credit: Credit::default(),
                meter: (team.pace.mode == Mode::Span).then(Meter::start),
                running: Cell::new(Running::root(0)),
            },
        }
    }

    /// Makes the calling thread this worker.
    pub fn begin(&'static self) {
        let thread = thread::current();
        thread.worker.set(core::ptr::from_ref(self).cast());
        thread.on_failure.set(Some(super::await_turn_to_fail));
        let flag = core::ptr::from_ref(&thread.wants_forks);
        self.shared.wants_forks.store(flag.cast_mut(), Relaxed);
        heap::current().join(&self.team.pool);
        self.own.running.set(Running::root(thread.owner.get()));
        self.decide_on_forks(0, 0);
    }

    #[inline]
    pub fn current() -> Option<&'static Worker> {
        // SAFETY: it is null, or was set by `begin`.
        unsafe { thread::current().worker.get().cast::<Worker>().as_ref() }
    }

    pub(super) fn meter(&self) -> Option<&Meter> {
        self.own.meter.as_ref()
    }

    pub(super) fn is_inside_fork(&self) -> bool {
        self.own.length.get() > 0 || !self.own.running.get().job.is_null()
    }

    #[inline]
    fn slot(&self, index: usize) -> *mut Job {
        assert!(index < self.jobs.len());
        self.jobs.cast::<Job>().wrapping_add(index)
    }

    /// One that has been pushed.
    #[inline]
    pub(super) fn job(&self, index: usize) -> &'static Job {
        // SAFETY: `fork` has written it.
        unsafe { &*self.slot(index) }
    }

    /// The owner that a task which is forked now would be.
    #[inline]
    fn next_owner(&self) -> Option<u64> {
        self.own.running.get().highest_owner.checked_add(ONE_OWNER)
    }

    #[inline]
    pub(super) fn decide_on_forks(&self, waiting_jobs: usize, now: u64) {
        let Team {
            pace, most_nested, ..
        } = self.team;
        let has_room = self.own.nested.get() < *most_nested && self.next_owner().is_some();
        let wants_forks = has_room && pace.wants_forks(waiting_jobs, &self.own.credit, now);
        self.shared.has_room.store(has_room, Relaxed);
        let flag = &thread::current().wants_forks;
        flag.store(wants_forks.into(), Relaxed);
    }

    /// It counts as one more nested fork, until that is left or settled.
    #[inline]
    fn make_offer(&self, closure: Block) -> Offer {
        let thread = thread::current();
        let heap = heap::current();
        heap.parked.free_all();
        heap.answer_round();
        self.own.nested.update(|nested| nested + 1);
        Offer {
            closure,
            parent: self.own.running.get().job,
            parent_owner: thread.owner.get(),
            owner: self.next_owner(),
            blamed: thread.blamed.get(),
            span: self.meter().map_or(0, Meter::span),
        }
    }

    pub(super) fn should_withdraw(&self) -> bool {
        let is_due = if self.team.pace.mode == Mode::Stress {
            self.own.forks.get() % 3 == 1
        } else {
            self.shared.stolen.load(Relaxed) > self.own.running.get().first_job
                && self.own.withdrawal_credit.is_left(waiting::ticks())
        };
        is_due && self.next_owner().is_some()
    }

    pub(super) fn withdraw(&self, closure: Block) -> Block {
        let (result, times) = self.run_here(self.make_offer(closure));
        let credit = &self.own.withdrawal_credit;
        self.team.pace.note_withdrawal(times, credit);
        result
    }

    pub(super) fn fork(&self, closure: Block) {
        let offer = self.make_offer(closure);
        let index = self.own.length.get();
        // SAFETY: any earlier job in the slot has been joined.
        unsafe { self.slot(index).write(Job::new(offer)) };
        self.own.length.set(index + 1);

        let now = waiting::ticks() | 1;
        self.shared.last_fork.store(now, Relaxed);
        let waiting_jobs = self.shared.deque.push(now);
        self.decide_on_forks(waiting_jobs, now);
        self.team.call();
        if self.team.pace.mode == Mode::Stress {
            self.let_a_thief_come();
        }
    }

    #[cold]
    fn let_a_thief_come(&self) {
        self.own.forks.update(|forks| forks + 1);
        if self.own.forks.get() <= SLOW_STRESSED_FORKS && self.team.workers().len() > 1 {
            waiting::give_way();
        }
    }

    /// Gives the result of the newest fork.
    pub(super) fn join(&self) -> Block {
        let index = self.own.length.get() - 1;
        let job = self.job(index);
        let Some(waiting_jobs) = self.shared.deque.take_back() else {
            return self.join_stolen(index);
        };
        let offer = job.offer;
        self.own.length.set(index);
        if self.team.pace.mode == Mode::Stress && offer.owner.is_some() {
            return self.run_here(offer).0;
        }
        let now = waiting::ticks();
        self.team.pace.spend(&self.own.credit, now);
        self.decide_on_forks(waiting_jobs, now);
        thread::current().blamed.set(offer.blamed);
        // SAFETY: it came from `fork`, and the job's count of it is ours again.
        let right = || unsafe { job::call(offer.closure) };
        let result = match self.meter() {
            Some(meter) => meter.beside_the_left(offer.span, right),
            None => right(),
        };
        self.leave_fork();
        result
    }

    #[inline]
    fn leave_fork(&self) {
        self.own.nested.update(|nested| nested - 1);
        if !self.shared.has_room.load(Relaxed) {
            self.decide_on_forks(0, 0);
        }
    }

    #[inline(never)]
    fn join_stolen(&self, index: usize) -> Block {
        let job = self.job(index);
        job.begin_to_await();
        self.help_until_done(job);
        self.shared.deque.retire();
        self.shared.stolen.store(index, Relaxed);
        self.own.length.set(index);
        self.settle(job)
    }

    /// Its oldest job that is waiting, if that lies under `ancestor`, or there is none.
    pub(super) fn yield_to_thief(&self, ancestor: Option<&Job>) -> Option<&'static Job> {
        let is_wanted = |index| {
            let job = self.job(index);
            let is_under = |ancestor: &Job| job.lineage().any(|own| core::ptr::eq(own, ancestor));
            job.offer.owner.is_some() && ancestor.is_none_or(is_under)
        };
        let index = self.shared.deque.steal(is_wanted)?;
        self.shared.stolen.fetch_max(index + 1, Relaxed);
        if self.shared.has_room.load(Relaxed) {
            // SAFETY: a worker that has forked has begun, and its thread's state lasts.
            unsafe { &*self.shared.wants_forks.load(Relaxed) }.store(1, Relaxed);
        }
        Some(self.job(index))
    }
}
