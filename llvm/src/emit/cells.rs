//! Allocation and counting. The fast paths are inline; the runtime refills free lists, and
//! `destroy` frees what is dead.

use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use inkwell::values::{BasicValueEnum, IntValue, PointerValue};
use wyec_abi::{FIRST_ADDRESS, ONE_COUNT, SHARED, SMALL_WORDS};
use wyec_low::{Pointee, Reuse, Scalar, ShapeId, Token, WhenShared};

use super::code::{Code, FastPaths, Memory, Odds};
use super::{Built, Unit, runtime};
use crate::Heap;

impl<'c> Code<'_, 'c> {
    pub(super) fn field(
        &self,
        cell: PointerValue<'c>,
        shape: ShapeId,
        index: u32,
    ) -> Built<PointerValue<'c>> {
        self.unit
            .builder
            .build_struct_gep(self.unit.shapes[shape], cell, 1 + index, "")
    }

    pub(super) fn load_field(
        &self,
        cell: PointerValue<'c>,
        shape: ShapeId,
        index: u32,
    ) -> Built<BasicValueEnum<'c>> {
        let scalar = self.unit.program.shapes[shape].fields[index as usize];
        self.load(
            self.unit.scalar_type(scalar),
            self.field(cell, shape, index)?,
            Memory::Field,
            "",
        )
    }

    pub(super) fn load_code(
        &self,
        closure: PointerValue<'c>,
        index: u32,
    ) -> Built<BasicValueEnum<'c>> {
        self.check_live(closure)?;
        self.load(
            self.unit.pointer,
            self.word_at(closure, 1 + index)?,
            Memory::Field,
            "code",
        )
    }

    pub(super) fn word_at(&self, base: PointerValue<'c>, index: u32) -> Built<PointerValue<'c>> {
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any
        // type.
        unsafe {
            self.unit.builder.build_in_bounds_gep(
                self.unit.word,
                base,
                &[self.unit.int(index.into())],
                "",
            )
        }
    }

    /// A cell may lie across two lines of the cache, so both its ends are asked for.
    pub(super) fn prefetch(&self, reference: PointerValue<'c>, like: ShapeId) -> Built {
        let [to_read, into_nearest, as_data] =
            [0, 3, 1].map(|flag| self.unit.context.i32_type().const_int(flag, false).into());
        let last = self
            .unit
            .int(self.unit.program.shapes[like].fields.len() as u64);
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any
        // type.
        let end = unsafe {
            self.unit
                .builder
                .build_gep(self.unit.word, reference, &[last], "")
        }?;
        [reference, end].into_iter().try_for_each(|address| {
            self.intrinsic(
                "llvm.prefetch",
                &[address.into(), to_read, into_nearest, as_data],
            )
            .map(drop)
        })
    }

    /// Both targets are little-endian, so the shape is the start of the header.
    pub(super) fn load_shape(&self, cell: PointerValue<'c>) -> Built<IntValue<'c>> {
        const _: () = assert!(wyec_abi::SHAPE_BITS == 16);
        self.check_live(cell)?;
        Ok(self
            .load(self.unit.context.i16_type(), cell, Memory::Header, "shape")?
            .into_int_value())
    }

    pub(super) fn load_header(&self, cell: PointerValue<'c>) -> Built<IntValue<'c>> {
        Ok(self
            .load(self.unit.word, cell, Memory::Header, "header")?
            .into_int_value())
    }

    fn write_header(&self, cell: PointerValue<'c>, shape: ShapeId) -> Built {
        self.store(
            cell,
            self.unit.int(ONE_COUNT + u64::from(shape.raw())),
            Memory::Header,
        )
    }

    /// A test for null is shorter, and LLVM knows its outcome after any load from the cell.
    pub(super) fn is_cell(
        &self,
        reference: PointerValue<'c>,
        pointee: Pointee,
    ) -> Built<IntValue<'c>> {
        if pointee.is_cell_or_null {
            return self.unit.builder.build_is_not_null(reference, "is_cell");
        }
        let first = self
            .unit
            .int(FIRST_ADDRESS)
            .const_to_pointer(self.unit.pointer);
        self.unit
            .builder
            .build_int_compare(IntPredicate::UGE, reference, first, "is_cell")
    }

    pub(super) fn check_live(&self, cell: PointerValue<'c>) -> Built {
        if self.unit.options.heap == Heap::Checking {
            self.unit
                .call_runtime(runtime::CHECK_LIVE, &[cell.into()])?;
        }
        Ok(())
    }

    /// The size of the shape's cells, and their free list if code here may use it.
    fn size_class(&self, shape: ShapeId) -> Built<(u32, Option<PointerValue<'c>>)> {
        const NAME: &str = "wyec_free_lists";
        let Unit {
            module,
            pointer,
            program,
            ..
        } = self.unit;
        let words = program.shapes[shape].layout().words;
        if self.fast_paths == FastPaths::Called || words as usize > SMALL_WORDS {
            return Ok((words, None));
        }
        let lists = module.get_global(NAME).unwrap_or_else(|| {
            module.add_global(pointer.array_type(SMALL_WORDS as u32 + 1), None, NAME)
        });
        runtime::mark_as_linked_in(lists);
        Ok((words, Some(self.word_at(lists.as_pointer_value(), words)?)))
    }

    fn patience(&self) -> PointerValue<'c> {
        const NAME: &str = "wyec_patience";
        let Unit { module, word, .. } = self.unit;
        let patience = module
            .get_global(NAME)
            .unwrap_or_else(|| module.add_global(*word, None, NAME));
        runtime::mark_as_linked_in(patience);
        patience.as_pointer_value()
    }

    fn allocate(&self, shape: ShapeId) -> Built<PointerValue<'c>> {
        let Unit {
            builder, pointer, ..
        } = self.unit;
        let (words, list) = self.size_class(shape)?;
        let cell = if let Some(list) = list {
            let patience = self.patience();
            let left = self
                .load(self.unit.word, patience, Memory::FreeList, "")?
                .into_int_value();
            let left = builder.build_int_sub(left, self.unit.int(1), "patience")?;
            self.store(patience, left, Memory::FreeList)?;
            let is_out = builder.build_int_compare(IntPredicate::EQ, left, self.unit.int(0), "")?;
            let (first, start) = (
                self.load(*pointer, list, Memory::FreeList, "free")?
                    .into_pointer_value(),
                self.here(),
            );
            let is_slow = builder.build_or(is_out, builder.build_is_null(first, "")?, "")?;
            let allocated = self.when(is_slow, Odds::Rarely, ["refill", "allocated"])?;
            let cell = self.meet(
                allocated,
                (first, start),
                self.unit
                    .call_rarely(runtime::REFILL, &[self.unit.int(words.into()).into()])?[0]
                    .into_pointer_value(),
                &self.unit.program.shapes[shape].name,
            )?;
            self.store(
                list,
                self.load(*pointer, cell, Memory::Header, "next")?,
                Memory::FreeList,
            )?;
            cell
        } else {
            self.unit
                .call_runtime(runtime::ALLOCATE, &[self.unit.int(words.into()).into()])?[0]
                .into_pointer_value()
        };
        self.write_header(cell, shape)?;
        Ok(cell)
    }

    pub(super) fn free(&self, cell: PointerValue<'c>, shape: ShapeId) -> Built {
        match self.size_class(shape)? {
            (words, None) => self
                .unit
                .call_runtime(
                    runtime::FREE,
                    &[cell.into(), self.unit.int(words.into()).into()],
                )
                .map(drop),
            (_, Some(list)) => {
                self.store(
                    cell,
                    self.load(self.unit.pointer, list, Memory::FreeList, "free")?,
                    Memory::Header,
                )?;
                self.store(list, cell, Memory::FreeList)
            }
        }
    }

    pub(super) fn free_token(&self, token: PointerValue<'c>, shape: ShapeId) -> Built {
        let freed = self.when(
            self.unit.builder.build_is_not_null(token, "")?,
            Odds::Unknown,
            ["free", "freed"],
        )?;
        self.free(token, shape)?;
        self.continue_in(freed)
    }

    /// A field that is None is left unwritten. A reuse comes with its token.
    pub(super) fn construct(
        &self,
        shape: ShapeId,
        fields: &[Option<BasicValueEnum<'c>>],
        reuse: Option<(&Reuse, PointerValue<'c>)>,
    ) -> Built<PointerValue<'c>> {
        let write = |cell, unchanged: bool| {
            let is_wanted = |index: &u32| {
                reuse.is_some_and(|(reuse, _)| reuse.unchanged.contains(index)) == unchanged
            };
            (0..fields.len() as u32)
                .filter(is_wanted)
                .try_for_each(|index| match fields[index as usize] {
                    None => Ok(()),
                    Some(field) => {
                        self.store(self.field(cell, shape, index)?, field, Memory::Field)
                    }
                })
        };
        let cell = match reuse {
            None => self.allocate(shape)?,
            Some((reuse, mut cell)) => {
                if reuse.may_be_null {
                    let start = self.here();
                    let reused = self.when(
                        self.unit.builder.build_is_null(cell, "")?,
                        Odds::Unknown,
                        ["allocate", "reused"],
                    )?;
                    let fresh = self.allocate(shape)?;
                    write(fresh, true)?;
                    cell = self.meet(reused, (cell, start), fresh, "")?;
                }
                if !reuse.keeps_shape {
                    self.write_header(cell, shape)?;
                }
                cell
            }
        };
        write(cell, false)?;
        Ok(cell)
    }

    pub(super) fn pointee(&self, reference: PointerValue<'c>) -> Pointee {
        self.pointees.get(&reference).copied().unwrap_or_default()
    }

    pub(super) fn dup(&self, reference: PointerValue<'c>) -> Built {
        if self.fast_paths == FastPaths::Called {
            return self
                .unit
                .call_runtime(runtime::DUP, &[reference.into()])
                .map(drop);
        }
        self.if_cell(
            reference,
            self.pointee(reference),
            ["dup", "dupped"],
            || self.add_count(reference),
        )
    }

    pub(super) fn add_count(&self, cell: PointerValue<'c>) -> Built {
        let header = self.unit.builder.build_int_add(
            self.load_header(cell)?,
            self.unit.int(ONE_COUNT),
            "",
        )?;
        self.store(cell, header, Memory::Header)
    }

    /// Does the work unless the reference is an immediate, which it need not test if it is known to
    /// be a cell.
    fn if_cell(
        &self,
        reference: PointerValue<'c>,
        pointee: Pointee,
        names: [&str; 2],
        work: impl FnOnce() -> Built,
    ) -> Built {
        let done = (!pointee.is_cell)
            .then(|| self.when(self.is_cell(reference, pointee)?, Odds::Unknown, names))
            .transpose()?;
        work()?;
        done.map_or(Ok(()), |done| self.continue_in(done))
    }

    pub(super) fn is_unique(&self, reference: PointerValue<'c>) -> Built<IntValue<'c>> {
        let of_cell = || {
            self.widen(
                self.unit
                    .builder
                    .build_not(self.is_shared(self.load_header(reference)?)?, "")?,
            )
        };
        if self.pointee(reference).is_cell {
            return of_cell();
        }
        let start = self.here();
        let tested = self.when(
            self.is_cell(reference, self.pointee(reference))?,
            Odds::Unknown,
            ["cell", "tested"],
        )?;
        self.meet(tested, (self.unit.int(1), start), of_cell()?, "is_unique")
    }

    pub(super) fn is_shared(&self, header: IntValue<'c>) -> Built<IntValue<'c>> {
        self.unit.builder.build_int_compare(
            IntPredicate::UGE,
            header,
            self.unit.int(SHARED),
            "is_shared",
        )
    }

    /// Goes on where the cell has other holders, having taken one count off. Gives the block for
    /// where it has none.
    pub(super) fn when_shared(&self, cell: PointerValue<'c>) -> Built<BasicBlock<'c>> {
        let (builder, header) = (&self.unit.builder, self.load_header(cell)?);
        let unique = self.when(self.is_shared(header)?, Odds::Unknown, ["shared", "unique"])?;
        self.store(
            cell,
            builder.build_int_sub(header, self.unit.int(ONE_COUNT), "")?,
            Memory::Header,
        )?;
        Ok(unique)
    }

    pub(super) fn drop_reference(&self, reference: PointerValue<'c>) -> Built {
        self.drop_described(reference, self.pointee(reference))
    }

    fn drop_described(&self, reference: PointerValue<'c>, pointee: Pointee) -> Built {
        if self.fast_paths == FastPaths::Called {
            return self
                .unit
                .call_runtime(runtime::DROP, &[reference.into()])
                .map(drop);
        }
        self.if_cell(reference, pointee, ["drop", "dropped"], || {
            let (unique, done) = (self.when_shared(reference)?, self.new_block("counted"));
            self.go_to(done)?;
            self.enter(unique);
            self.unit
                .call_destroy(pointee.shape, reference, self.unit.int(wyec_abi::FUEL))?;
            self.continue_in(done)
        })
    }

    /// Gives the token, if one is wanted.
    pub(super) fn release(
        &self,
        cell: PointerValue<'c>,
        shape: ShapeId,
        kept: &[(u32, PointerValue<'c>)],
        token: Option<&Token>,
    ) -> Built<Option<BasicValueEnum<'c>>> {
        self.check_live(cell)?;
        let unique = self.when_shared(cell)?;
        kept.iter().try_for_each(|&(_, field)| self.dup(field))?;
        let mut substitute = self.unit.pointer.const_null();
        if let Some(Token {
            when_shared: WhenShared::Copy(fields),
            ..
        }) = token
        {
            // Allocating may free the cell, if all its other holders were dead and waiting.
            let values: Vec<_> = fields
                .iter()
                .map(|&index| self.load_field(cell, shape, index))
                .collect::<Built<_>>()?;
            substitute = self.allocate(shape)?;
            for (&index, value) in fields.iter().zip(values) {
                self.store(self.field(substitute, shape, index)?, value, Memory::Field)?;
            }
        }
        let (shared, released) = (self.here(), self.new_block("released"));
        self.go_to(released)?;

        self.enter(unique);
        for (&scalar, index) in self.unit.program.shapes[shape].fields.iter().zip(0..) {
            if scalar == Scalar::Reference && !kept.iter().any(|&(kept, _)| kept == index) {
                let pointee = self.unit.program.shapes[shape].pointees[index as usize];
                self.drop_described(
                    self.load_field(cell, shape, index)?.into_pointer_value(),
                    pointee,
                )?;
            }
        }
        if token.is_some() {
            return Ok(Some(
                self.meet(released, (substitute, shared), cell, "token")?
                    .into(),
            ));
        }
        self.free(cell, shape)?;
        self.continue_in(released).map(|()| None)
    }
}
