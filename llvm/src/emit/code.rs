//! The LLVM function that is being written: its blocks, its branches, and its accesses to memory.

use inkwell::IntPredicate;
use inkwell::basic_block::BasicBlock;
use inkwell::types::BasicType;
use inkwell::values::{
    BasicValue, BasicValueEnum, FunctionValue, InstructionValue, IntValue, MetadataValue, PhiValue,
    PointerValue,
};

use wyec_low::Scalar;

use super::{Built, Unit, runtime};

pub struct Code<'a, 'c> {
    pub unit: &'a Unit<'a, 'c>,
    pub value: FunctionValue<'c>,
    pub fast_paths: FastPaths,
}

/// Whether counting, allocating and the common cases of operators are written out, or left to the
/// runtime, which makes for less code.
#[derive(Clone, Copy, PartialEq)]
pub enum FastPaths {
    Inline,
    Called,
}

/// Kinds of memory that never overlap, which LLVM is told through type-based alias analysis.
#[derive(Clone, Copy, Debug)]
pub enum Memory {
    /// The first word of a cell, which links it to the next while it is free.
    Header,
    Field,
    FreeList,
    /// The length or the capacity of an array or a string, or where a view's bytes are.
    Length,
    /// The thread-local word, and the owner in the thread's state. Only the runtime writes them.
    Thread,
    /// The bytes of a string, or the elements of an array that has a byte for each.
    Bytes,
    /// A word of an array's element: what it holds, which it is, and of how many.
    Element(Scalar, usize, usize),
}

/// How often a condition holds.
#[derive(Clone, Copy)]
pub enum Odds {
    Unknown,
    Rarely,
}

pub fn pointer_of(phi: PhiValue<'_>) -> PointerValue<'_> {
    phi.as_basic_value().into_pointer_value()
}

impl<'c> Code<'_, 'c> {
    pub fn new_block(&self, name: &str) -> BasicBlock<'c> {
        self.unit.context.append_basic_block(self.value, name)
    }

    pub fn here(&self) -> BasicBlock<'c> {
        self.unit
            .builder
            .get_insert_block()
            .expect("the builder is in a block")
    }

    /// Goes on in `block`, which is placed last so that the text reads in the order in which it was
    /// written.
    pub fn enter(&self, block: BasicBlock<'c>) {
        if let Some(last) = self.value.get_last_basic_block()
            && last != block
        {
            block
                .move_after(last)
                .expect("both blocks are in the function");
        }
        self.unit.builder.position_at_end(block);
    }

    pub fn go_to(&self, block: BasicBlock<'c>) -> Built {
        self.unit
            .builder
            .build_unconditional_branch(block)
            .map(drop)
    }

    /// Goes on where the condition holds, and gives the block for where it does not.
    pub fn when(
        &self,
        condition: IntValue<'c>,
        odds: Odds,
        names: [&str; 2],
    ) -> Built<BasicBlock<'c>> {
        let Unit {
            context, builder, ..
        } = self.unit;
        let [yes, no] = names.map(|name| self.new_block(name));
        let branch = builder.build_conditional_branch(condition, yes, no)?;
        if let Odds::Rarely = odds {
            // These are the weights that LLVM gives to `__builtin_expect`.
            let [rare, usual] = [1, 2000].map(|weight| context.i32_type().const_int(weight, false));
            let kind = context.metadata_string("branch_weights");
            let weights = context.metadata_node(&[kind.into(), rare.into(), usual.into()]);
            self.unit.annotate(branch, "prof", weights);
        }
        builder.position_at_end(yes);
        Ok(no)
    }

    /// Ends the current block with a branch to `next`, and goes on there.
    pub fn continue_in(&self, next: BasicBlock<'c>) -> Built {
        self.go_to(next)?;
        self.enter(next);
        Ok(())
    }

    /// Has the current block meet an earlier one that has already branched to `after`. Gives the
    /// value of whichever ran.
    pub fn meet<V: BasicValue<'c> + TryFrom<BasicValueEnum<'c>, Error = ()>>(
        &self,
        after: BasicBlock<'c>,
        earlier: (V, BasicBlock<'c>),
        own: V,
        name: &str,
    ) -> Built<V> {
        let here = self.here();
        self.continue_in(after)?;
        let phi = self
            .unit
            .builder
            .build_phi(own.as_basic_value_enum().get_type(), name)?;
        phi.add_incoming(&[(&earlier.0, earlier.1), (&own, here)]);
        Ok(phi
            .as_basic_value()
            .try_into()
            .expect("a phi has the type of its values"))
    }

    /// Branches on a key, which is only computed if there is a choice.
    pub fn choose(
        &self,
        key: impl Fn() -> Built<IntValue<'c>>,
        cases: &[(u64, BasicBlock<'c>)],
        rest: Option<BasicBlock<'c>>,
    ) -> Built {
        let builder = &self.unit.builder;
        match (cases, rest) {
            ([], Some(only)) | (&[(_, only)], None) => self.go_to(only),
            (&[(value, yes)], Some(no)) | (&[(value, yes), (_, no)], None) => {
                let key = key()?;
                let value = key.get_type().const_int(value, false);
                let is_equal = builder.build_int_compare(IntPredicate::EQ, key, value, "")?;
                builder
                    .build_conditional_branch(is_equal, yes, no)
                    .map(drop)
            }
            _ => {
                let key = key()?;
                let cases: Vec<_> = cases
                    .iter()
                    .map(|&(value, block)| (key.get_type().const_int(value, false), block))
                    .collect();
                let default = rest.unwrap_or_else(|| self.new_block("impossible"));
                builder.build_switch(key, default, &cases)?;
                if rest.is_none() {
                    self.enter(default);
                    builder.build_unreachable()?;
                }
                Ok(())
            }
        }
    }

    pub fn fail(&self, routine: runtime::Routine, arguments: &[BasicValueEnum<'c>]) -> Built {
        self.unit.call_runtime(routine, arguments)?;
        self.unit.builder.build_unreachable().map(drop)
    }

    pub fn load(
        &self,
        ty: impl BasicType<'c>,
        address: PointerValue<'c>,
        memory: Memory,
        name: &str,
    ) -> Built<BasicValueEnum<'c>> {
        let value = self.unit.builder.build_load(ty, address, name)?;
        self.unit.classify(
            value
                .as_instruction_value()
                .expect("a load is never folded"),
            memory,
        );
        Ok(value)
    }

    pub fn load_int(
        &self,
        address: PointerValue<'c>,
        memory: Memory,
        name: &str,
    ) -> Built<IntValue<'c>> {
        let value = self.load(self.unit.word, address, memory, name)?;
        Ok(value.into_int_value())
    }

    pub fn load_pointer(
        &self,
        address: PointerValue<'c>,
        memory: Memory,
        name: &str,
    ) -> Built<PointerValue<'c>> {
        let value = self.load(self.unit.pointer, address, memory, name)?;
        Ok(value.into_pointer_value())
    }

    pub fn store(
        &self,
        address: PointerValue<'c>,
        value: impl BasicValue<'c>,
        memory: Memory,
    ) -> Built {
        self.unit
            .classify(self.unit.builder.build_store(address, value)?, memory);
        Ok(())
    }
}

impl<'c> Unit<'_, 'c> {
    pub fn annotate(&self, instruction: InstructionValue<'c>, kind: &str, node: MetadataValue<'c>) {
        let kind = self.context.get_kind_id(kind);
        instruction.set_metadata(node, kind).expect("it is a node");
    }

    pub(super) fn classify(&self, access: InstructionValue<'c>, memory: Memory) {
        let context = self.context;
        let offset = self.int(0).into();
        let root = context.metadata_node(&[context.metadata_string("wyec").into()]);
        let name = context.metadata_string(&match memory {
            Memory::Element(scalar, word, words) => format!("Element {word} of {words}: {scalar}"),
            other => format!("{other:?}"),
        });
        let kind = context.metadata_node(&[name.into(), root.into(), offset]);
        let tag = context.metadata_node(&[kind.into(), kind.into(), offset]);
        self.annotate(access, "tbaa", tag);
    }
}
