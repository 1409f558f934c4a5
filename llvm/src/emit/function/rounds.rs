//! The loop that a function's tail calls to itself make.
//!
//! ```text
//! start:  goto loop
//! loop:   now = phi [first, start], [next, again]; ...the body...; goto again
//! again:  next = phi ...; goto loop
//! ```
//!
//! Every round ends through the one block `again`. With several, LLVM would take the loop for a
//! nest, and would not choose between two sets of arguments without a branch.

use std::collections::BTreeMap;

use inkwell::basic_block::BasicBlock;
use inkwell::values::{BasicValueEnum, PhiValue, PointerValue};
use wyec_low::{Function, Loop, Pointee, VarId};

use crate::emit::Built;
use crate::emit::code::{Code, Memory, pointer_of};
use crate::emit::counting::Reference;

pub struct Rounds<'c> {
    pub latch: BasicBlock<'c>,
    parameters: Vec<Carried<'c>>,
    /// If the function loops modulo constructors.
    context: Option<Context<'c>>,
    /// What the loop keeps alive, for each position at which it may: see [`Loop::kept`].
    kept: BTreeMap<usize, Kept<'c>>,
}

/// A value that goes round the loop.
#[derive(Clone, Copy)]
struct Carried<'c> {
    now: PhiValue<'c>,
    next: PhiValue<'c>,
}

struct Context<'c> {
    /// The slot for the function's result, which is the first hole.
    result: PointerValue<'c>,
    /// Where this round's result goes.
    hole: Carried<'c>,
}

struct Kept<'c> {
    value: Carried<'c>,
    pointee: Pointee,
}

impl<'c> Kept<'c> {
    fn now(&self) -> Reference<'c> {
        Reference {
            pointer: pointer_of(self.value.now),
            pointee: self.pointee,
        }
    }
}

impl<'c> Rounds<'c> {
    /// Ends the function's first block, and goes on where each round starts.
    pub fn start(
        code: &Code<'_, 'c>,
        source: &Function,
        arguments: Vec<BasicValueEnum<'c>>,
    ) -> Built<Rounds<'c>> {
        let builder = &code.unit.builder;
        let mut result = None;
        if source.loops().any(|round| round.extension.is_some()) {
            result = Some(builder.build_alloca(code.unit.pointer, "result")?);
        }
        let start = code.here();
        let header = code.new_block("loop");
        let latch = code.new_block("again");
        code.go_to(header)?;

        let starting_as = |first: BasicValueEnum<'c>, name| -> Built<Carried<'c>> {
            builder.position_at_end(latch);
            let next = builder.build_phi(first.get_type(), "")?;
            builder.position_at_end(header);
            let now = builder.build_phi(first.get_type(), name)?;
            now.add_incoming(&[(&first, start), (&next.as_basic_value(), latch)]);
            Ok(Carried { now, next })
        };
        let mut rounds = Rounds {
            latch,
            parameters: Vec::new(),
            context: None,
            kept: BTreeMap::new(),
        };
        for first in arguments {
            rounds.parameters.push(starting_as(first, "")?);
        }
        if let Some(result) = result {
            let hole = starting_as(result.into(), "hole")?;
            rounds.context = Some(Context { result, hole });
        }
        for &position in source.loops().flat_map(|round| &round.kept) {
            if rounds.kept.contains_key(&position) {
                continue;
            }
            // At first nothing is kept.
            let value = starting_as(code.unit.pointer.const_null().into(), "kept")?;
            let pointee = Pointee {
                is_cell: false,
                ..source.variables[source.parameters()[position]].pointee
            };
            rounds.kept.insert(position, Kept { value, pointee });
        }

        builder.position_at_end(latch);
        code.go_to(header)?;
        builder.position_at_end(header);
        Ok(rounds)
    }

    /// As the present round has them.
    pub fn parameters(&self) -> Vec<BasicValueEnum<'c>> {
        self.parameters
            .iter()
            .map(|value| value.now.as_basic_value())
            .collect()
    }

    /// Goes to the next round. `pointer` gives the value of a variable.
    pub fn next(
        &self,
        code: &Code<'_, 'c>,
        round: &Loop,
        arguments: &[BasicValueEnum<'c>],
        pointer: impl Fn(VarId) -> PointerValue<'c>,
    ) -> Built {
        for position in &round.kept {
            code.drop_reference(self.kept[position].now())?;
        }
        let pass_on = |carried: Carried<'c>, value: BasicValueEnum<'c>| {
            carried.next.add_incoming(&[(&value, code.here())]);
        };
        for (position, kept) in &self.kept {
            if round.kept.contains(position) {
                pass_on(kept.value, arguments[*position]);
            } else {
                pass_on(kept.value, kept.value.now.as_basic_value());
            }
        }
        if let Some(Context { hole, .. }) = self.context {
            match round.extension {
                Some(extension) => {
                    code.store(pointer_of(hole.now), pointer(extension.cell), Memory::Field)?;
                    pass_on(hole, pointer(extension.hole).into());
                }
                None => pass_on(hole, hole.now.as_basic_value()),
            }
        }
        for (&parameter, &argument) in self.parameters.iter().zip(arguments) {
            pass_on(parameter, argument);
        }
        code.go_to(self.latch)
    }

    /// Leaves the loop, and turns the results of its last round into those of the function.
    pub fn finish(&self, code: &Code<'_, 'c>, results: &mut [BasicValueEnum<'c>]) -> Built {
        for kept in self.kept.values() {
            code.drop_reference(kept.now())?;
        }
        if let Some(Context { result, hole }) = self.context {
            code.store(pointer_of(hole.now), results[0], Memory::Field)?;
            results[0] = code
                .unit
                .builder
                .build_load(code.unit.pointer, result, "")?;
        }
        Ok(())
    }
}
