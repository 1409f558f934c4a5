//! What differs in code for the threaded flavour of the runtime: its state hangs from a
//! thread-local word, and it writes the count of a cell only if that is its own.
//!
//! ```text
//! dup    if header < owner then runtime else header += 1
//! drop   if header - owner < 2 then destroy
//!        else if header - owner < ONE_OWNER then header -= 1, releasing
//!        else if runtime says that it was the last then destroy
//! ```
//!
//! `runtime/src/values/ownership.rs` has the slow paths, and says why this is sound.

use std::mem::offset_of;

use inkwell::basic_block::BasicBlock;
use inkwell::values::{BasicValue, BasicValueEnum, InstructionValue, IntValue, PointerValue};
use inkwell::{AtomicOrdering, GlobalVisibility, IntPredicate, ThreadLocalMode};
use wyec_abi::{ONE_COUNT, ONE_OWNER, THREAD_SYMBOL, ThreadHead};

use super::code::{Code, Memory, Odds};
use super::runtime::{self, Routine};
use super::{Built, Unit};
use crate::{Flavour, Heap};

impl<'c> Unit<'_, 'c> {
    pub(super) fn is_threaded(&self) -> bool {
        self.options.flavour_for(self.program) == Flavour::Threaded
    }

    /// In an executable that has tasks.
    pub(super) fn start_workers(&self) -> Built {
        if self.program.has_tasks && self.options.library.is_none() {
            let counts_heap = self.int((self.options.heap != Heap::Fast).into());
            self.call_runtime(runtime::START_WORKERS, &[counts_heap.into()])?;
        }
        Ok(())
    }

    /// The address of a field of the [`ThreadHead`], or of what follows that.
    pub(super) fn thread_word(&self, offset: usize) -> Built<PointerValue<'c>> {
        self.in_thread_state(offset as i64)
    }

    pub(super) fn in_thread_state(&self, offset: i64) -> Built<PointerValue<'c>> {
        let word = self.module.get_global(THREAD_SYMBOL).unwrap_or_else(|| {
            let word = self.module.add_global(self.pointer, None, THREAD_SYMBOL);
            word.set_thread_local_mode(Some(ThreadLocalMode::InitialExecTLSModel));
            word.set_visibility(GlobalVisibility::Hidden);
            word
        });
        let state = self
            .builder
            .build_load(self.pointer, word.as_pointer_value(), "thread")?;
        self.classify(instruction(state), Memory::Thread);
        let byte = self.context.i8_type();
        let offset = self.int(offset as u64);
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any
        // type.
        unsafe {
            self.builder
                .build_in_bounds_gep(byte, state.into_pointer_value(), &[offset], "")
        }
    }
}

fn instruction<'c>(load: impl BasicValue<'c>) -> InstructionValue<'c> {
    load.as_instruction_value().expect("a load is never folded")
}

fn order(access: InstructionValue<'_>, ordering: AtomicOrdering) {
    access
        .set_atomic_ordering(ordering)
        .expect("it is a load or a store");
}

impl<'c> Code<'_, 'c> {
    /// Comes before anything whose order shows.
    pub(super) fn await_turn(&self) -> Built {
        if self.unit.program.has_tasks {
            self.unit.call_runtime(runtime::AWAIT_TURN, &[])?;
        }
        Ok(())
    }

    /// As a word. Another thread may set it at any time.
    pub(super) fn should_fork(&self) -> Built<BasicValueEnum<'c>> {
        let address = self.unit.thread_word(offset_of!(ThreadHead, wants_forks))?;
        let flag = self.load_int(address, Memory::FreeList, "wants_forks")?;
        order(instruction(flag), AtomicOrdering::Monotonic);
        let zero = self.unit.int(0);
        let builder = &self.unit.builder;
        let is_set = builder.build_int_compare(IntPredicate::NE, flag, zero, "")?;
        Ok(self.intrinsic("llvm.expect", &[self.widen(is_set)?.into(), zero.into()])?[0])
    }

    /// That of the cells which this code makes, in its place in a header.
    pub(super) fn owner(&self) -> Built<IntValue<'c>> {
        let address = self.unit.thread_word(offset_of!(ThreadHead, owner))?;
        self.load_int(address, Memory::Thread, "owner")
    }

    /// If the cell is foreign, its owner may be writing it. It then stays foreign.
    fn load_racing_header(&self, cell: PointerValue<'c>) -> Built<IntValue<'c>> {
        let header = self.load_header(cell)?;
        order(instruction(header), AtomicOrdering::Unordered);
        Ok(header)
    }

    fn store_racing_header(
        &self,
        cell: PointerValue<'c>,
        header: IntValue<'c>,
        ordering: AtomicOrdering,
    ) -> Built {
        let store = self.unit.builder.build_store(cell, header)?;
        self.unit.classify(store, Memory::Header);
        order(store, ordering);
        Ok(())
    }

    /// The header with the owner taken off. That of any cell which is not exactly ours then looks
    /// shared.
    pub(super) fn load_relative_header(&self, cell: PointerValue<'c>) -> Built<IntValue<'c>> {
        let header = self.load_racing_header(cell)?;
        self.unit.builder.build_int_sub(header, self.owner()?, "")
    }

    fn is_of_another_owner(&self, relative: IntValue<'c>) -> Built<IntValue<'c>> {
        let least = self.unit.int(ONE_OWNER);
        let builder = &self.unit.builder;
        builder.build_int_compare(IntPredicate::UGE, relative, least, "is_foreign")
    }

    fn recount(&self, cell: PointerValue<'c>, amount: i64) -> Built {
        let arguments = [cell.into(), self.unit.int(amount as u64).into()];
        self.unit
            .call_rarely(runtime::RECOUNT, &arguments)
            .map(drop)
    }

    pub(super) fn dup_among_threads(&self, cell: PointerValue<'c>) -> Built {
        let builder = &self.unit.builder;
        let header = self.load_racing_header(cell)?;
        let is_foreign =
            builder.build_int_compare(IntPredicate::ULT, header, self.owner()?, "is_foreign")?;
        let own = self.when(is_foreign, Odds::Rarely, ["foreign", "own"])?;
        self.recount(cell, 1)?;
        let done = self.new_block("counted");
        self.go_to(done)?;

        self.enter(own);
        let more = builder.build_int_add(header, self.unit.int(ONE_COUNT), "")?;
        self.store_racing_header(cell, more, AtomicOrdering::Unordered)?;
        self.continue_in(done)
    }

    /// Goes on where the cell has other holders, and gives the block for where it has none.
    /// `ask` tells them apart for a cell of another owner, and `if_own` is what else is to be done
    /// for one of ours that is shared.
    fn when_held_by_others(
        &self,
        cell: PointerValue<'c>,
        ask: Routine,
        if_own: impl FnOnce() -> Built,
    ) -> Built<BasicBlock<'c>> {
        let builder = &self.unit.builder;
        let relative = self.load_relative_header(cell)?;
        let unique = self.when(
            self.is_shared(relative)?,
            Odds::Unknown,
            ["shared", "unique"],
        )?;
        let is_foreign = self.is_of_another_owner(relative)?;
        let own = self.when(is_foreign, Odds::Rarely, ["foreign", "own"])?;
        let answer = self.unit.call_rarely(ask, &[cell.into()])?[0].into_int_value();
        let is_unique =
            builder.build_int_compare(IntPredicate::NE, answer, self.unit.int(0), "")?;
        let held = self.new_block("held");
        builder.build_conditional_branch(is_unique, unique, held)?;

        self.enter(own);
        if_own()?;
        self.continue_in(held)?;
        Ok(unique)
    }

    /// It changes no count. The caller owns its reference.
    pub(super) fn when_unclaimed(&self, cell: PointerValue<'c>) -> Built<BasicBlock<'c>> {
        self.when_held_by_others(cell, runtime::CLAIM, || Ok(()))
    }

    /// As [`Code::when_shared`].
    pub(super) fn when_shared_among_threads(
        &self,
        cell: PointerValue<'c>,
    ) -> Built<BasicBlock<'c>> {
        self.when_held_by_others(cell, runtime::GIVE_UP, || self.take_count_off(cell))
    }

    /// Gives up a count of a cell that has been found to be shared, with no allocation since.
    pub(super) fn drop_unclaimed(&self, cell: PointerValue<'c>) -> Built {
        let is_foreign = self.is_of_another_owner(self.load_relative_header(cell)?)?;
        let own = self.when(is_foreign, Odds::Rarely, ["foreign", "own"])?;
        self.recount(cell, -1)?;
        let done = self.new_block("counted");
        self.go_to(done)?;

        self.enter(own);
        self.take_count_off(cell)?;
        self.continue_in(done)
    }

    /// Another task may claim the cell as soon as it sees this, so no read may move below it.
    fn take_count_off(&self, cell: PointerValue<'c>) -> Built {
        let header = self.load_racing_header(cell)?;
        let builder = &self.unit.builder;
        let fewer = builder.build_int_sub(header, self.unit.int(ONE_COUNT), "")?;
        self.store_racing_header(cell, fewer, AtomicOrdering::Release)
    }

    pub(super) fn claim(&self, cell: PointerValue<'c>) -> Built<IntValue<'c>> {
        let unique = self.when_unclaimed(cell)?;
        let truth = self.unit.context.bool_type();
        let held = (truth.const_zero(), self.here());
        let tested = self.new_block("tested");
        self.go_to(tested)?;
        self.enter(unique);
        self.meet(tested, held, truth.const_all_ones(), "is_unique")
    }
}
