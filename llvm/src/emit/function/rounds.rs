//! The start of a function, and the loop that its tail calls to itself make.

use std::collections::btree_map::Entry;

use inkwell::values::{BasicValueEnum, PhiValue};
use wyec_low::{Atom, Extension, Function, Loop, Pointee};

use super::Body;
use crate::emit::code::{Memory, pointer_of};
use crate::emit::{Built, Unit};

/// A value that goes round the function's loop.
#[derive(Clone, Copy)]
pub struct Carried<'c> {
    pub now: PhiValue<'c>,
    next: PhiValue<'c>,
}

impl<'c> Body<'_, 'c> {
    pub(super) fn start(&mut self) -> Built {
        let Unit {
            builder, pointer, ..
        } = self.unit;
        self.code.enter(self.code.new_block("start"));
        self.slots.allocate(self.unit)?;
        let arguments = self
            .unit
            .receive(&self.convention.parameters, self.code.value.get_params())?;
        for (argument, &parameter) in arguments.iter().zip(self.source.parameters()) {
            argument.set_name(
                self.source.variables[parameter]
                    .name
                    .as_deref()
                    .unwrap_or(""),
            );
        }
        let loops = self.source.loops();
        if loops.clone().next().is_none() {
            self.assign(self.source.parameters(), arguments);
            self.blocks[Function::ENTRY] = Some((self.code.here(), Vec::new()));
            return Ok(());
        }
        let has_holes = loops.clone().any(|round| round.extension.is_some());
        let slot = has_holes
            .then(|| builder.build_alloca(*pointer, "result"))
            .transpose()?;
        let (start, header, latch) = (
            self.code.here(),
            self.code.new_block("loop"),
            self.code.new_block("again"),
        );
        self.code.go_to(header)?;

        let starting_as = |first: BasicValueEnum<'c>, name| -> Built<Carried<'c>> {
            builder.position_at_end(latch);
            let next = builder.build_phi(first.get_type(), "")?;
            builder.position_at_end(header);
            let now = builder.build_phi(first.get_type(), name)?;
            now.add_incoming(&[(&first, start), (&next.as_basic_value(), latch)]);
            Ok(Carried { now, next })
        };
        let parameters: Vec<_> = arguments
            .into_iter()
            .map(|first| starting_as(first, ""))
            .collect::<Built<_>>()?;
        self.assign(
            self.source.parameters(),
            parameters
                .iter()
                .map(|value| value.now.as_basic_value())
                .collect(),
        );
        self.blocks[Function::ENTRY] = Some((header, Vec::new()));
        self.latch = Some((latch, parameters));
        if let Some(slot) = slot {
            self.result = Some((slot, starting_as(slot.into(), "hole")?));
        }
        for &position in loops.flat_map(|round| &round.kept) {
            if let Entry::Vacant(entry) = self.kept.entry(position) {
                let kept = *entry.insert(starting_as(pointer.const_null().into(), "kept")?);
                let pointee = self.source.variables[self.source.parameters()[position]].pointee;
                self.code.pointees.insert(
                    pointer_of(kept.now),
                    Pointee {
                        is_cell: false,
                        ..pointee
                    },
                );
            }
        }
        builder.position_at_end(latch);
        self.code.go_to(header)
    }

    pub(super) fn next_round(
        &self,
        Loop {
            arguments,
            extension,
            kept,
        }: &Loop,
    ) -> Built {
        let arguments = self.atoms(arguments, self.convention.parameters.scalars());
        kept.iter().try_for_each(|position| {
            self.code
                .drop_reference(pointer_of(self.kept[position].now))
        })?;
        for (position, carried) in &self.kept {
            carried.next.add_incoming(&[(
                &if kept.contains(position) {
                    arguments[*position]
                } else {
                    carried.now.as_basic_value()
                },
                self.code.here(),
            )]);
        }
        if let Some((_, hole)) = self.result {
            let mut next = pointer_of(hole.now);
            if let Some(Extension {
                cell,
                hole: new_hole,
            }) = *extension
            {
                self.code
                    .store(next, self.pointer(Atom::Var(cell)), Memory::Field)?;
                next = self.pointer(Atom::Var(new_hole));
            }
            hole.next.add_incoming(&[(&next, self.code.here())]);
        }
        let (latch, parameters) = self
            .latch
            .as_ref()
            .expect("a function that loops has a latch");
        for (parameter, argument) in parameters.iter().zip(&arguments) {
            parameter.next.add_incoming(&[(argument, self.code.here())]);
        }
        self.code.go_to(*latch)
    }
}
