//! The lines, the inlined calls and the variables of the function that is being written.
//!
//! A variable is copied to a stack slot, and opens a scope of its own, so that it is seen only once
//! it has a value and hides any earlier one of its name.

use inkwell::basic_block::BasicBlock;
use inkwell::debug_info::*;
use inkwell::llvm_sys::debuginfo::LLVMDIBuilderInsertDeclareRecordAtEnd;
use inkwell::types::{BasicType, BasicTypeEnum};
use inkwell::values::{AsValueRef, BasicValueEnum, FunctionValue, PointerValue};
use rustc_hash::FxHashMap;
use wyec_abi::Site;
use wyec_low::{BlockId, FunctionId, InlinedCallId, Place, Shown, VarId};

use super::super::{Built, Unit};
use super::DebugInfo;

/// What `printers.py` finds in the place of a reference that has been forgotten.
const FORGOTTEN: u64 = u64::MAX;

pub struct Frame<'a, 'c> {
    unit: &'a Unit<'a, 'c>,
    info: &'a DebugInfo<'c>,
    function: FunctionValue<'c>,
    /// Its first block, which does not stay first while the others are written.
    entry: Option<BasicBlock<'c>>,
    subprogram: DISubprogram<'c>,
    position: Position<'c>,
    /// Where each block that is still to be written starts.
    starts: FxHashMap<BlockId, Position<'c>>,
    /// A slot to write to, so that a line has an instruction.
    scratch: Option<PointerValue<'c>>,
    /// The slots in which each reference is shown, each with the index of its word.
    copies: FxHashMap<VarId, Vec<(PointerValue<'c>, u64)>>,
}

#[derive(Clone, Copy)]
struct Position<'c> {
    /// The innermost of the function's own scopes.
    scope: DIScope<'c>,
    /// None in the library's code.
    place: Option<Place>,
    /// No line has been reached yet.
    is_prologue: bool,
}

impl<'a, 'c> Frame<'a, 'c> {
    /// `start` is its first line, unless it is the library's.
    pub(super) fn new(
        unit: &'a Unit<'a, 'c>,
        info: &'a DebugInfo<'c>,
        id: FunctionId,
        start: Option<Site>,
    ) -> Frame<'a, 'c> {
        let function = unit.function(id);
        let subprogram = info.subprogram(&unit.program.functions[id].name, start);
        function.set_subprogram(subprogram);
        let frame = Frame {
            unit,
            info,
            function,
            entry: None,
            subprogram,
            position: Position {
                scope: subprogram.as_debug_info_scope(),
                place: start.map(|site| Place { site, within: None }),
                is_prologue: true,
            },
            starts: FxHashMap::default(),
            scratch: None,
            copies: FxHashMap::default(),
        };
        frame.locate();
        frame
    }

    pub fn enter(&mut self, block: BlockId) {
        self.entry = self.entry.or(self.function.get_first_basic_block());
        self.position = self.starts.remove(&block).unwrap_or(self.position);
        self.locate();
    }

    pub fn leave(&mut self, children: Vec<BlockId>) {
        for child in children {
            self.starts.insert(child, self.position);
        }
    }

    pub fn line(&mut self, place: Option<Place>) -> Built {
        let line = |place: Option<Place>| place.map_or(0, |place| place.site.line());
        let is_new = self.position.is_prologue || line(place) != line(self.position.place);
        self.position.place = place;
        self.position.is_prologue = false;
        self.locate();
        if self.info.is_exact && is_new {
            let scratch = match self.scratch {
                Some(scratch) => scratch,
                None => self.slot(self.unit.word.into(), "line")?,
            };
            self.scratch = Some(scratch);
            let number = self.unit.int(line(place));
            self.unit.builder.build_store(scratch, number)?;
        }
        Ok(())
    }

    /// A parameter has its position.
    pub fn variable(
        &mut self,
        shown: &Shown,
        values: &[BasicValueEnum<'c>],
        position: Option<u32>,
    ) -> Built {
        let Some(Place { site, .. }) = self.position.place else {
            return Ok(());
        };
        let words = self.unit.word.array_type(values.len() as u32);
        let slot = self.slot(words.as_basic_type_enum(), &format!("{}.slot", shown.name))?;
        for (index, (word, &value)) in (0..).zip(shown.words.iter().zip(values)) {
            super::store_word(self.unit, slot, index, value)?;
            if let Some(var) = word.var() {
                self.copies.entry(var).or_default().push((slot, index));
            }
        }

        let variable = self.declare(shown, site, position);
        // A variable with no words has no place, and a debugger says that it has no value.
        if !values.is_empty() {
            self.bind(variable, slot);
        }
        Ok(())
    }

    /// The cell that a reference leads to may be freed or changed from here on.
    pub fn forget(&mut self, var: VarId) -> Built {
        for &(slot, index) in self.copies.get(&var).into_iter().flatten() {
            super::store_word(self.unit, slot, index, self.unit.int(FORGOTTEN).into())?;
        }
        Ok(())
    }

    fn declare(&mut self, shown: &Shown, site: Site, position: Option<u32>) -> DILocalVariable<'c> {
        let builder = &self.info.builder;
        let file = self.info.files[site.file()];
        let line = site.line() as u32;
        let ty = self.info.ty(self.unit, shown.ty);
        let name = &shown.name;
        if let Some(position) = position {
            let scope = self.subprogram.as_debug_info_scope();
            return builder.create_parameter_variable(
                scope,
                name,
                position,
                file,
                line,
                ty,
                true,
                DIFlags::ZERO,
            );
        }
        let block = builder.create_lexical_block(self.position.scope, file, line, 0);
        let scope = block.as_debug_info_scope();
        self.position.scope = scope;
        self.locate();
        builder.create_auto_variable(scope, name, file, line, ty, true, DIFlags::ZERO, 0)
    }

    fn bind(&self, variable: DILocalVariable<'c>, slot: PointerValue<'c>) {
        let builder = &self.info.builder;
        let location = self.locate();
        let block = self.unit.builder.get_insert_block();
        let expression = builder.create_expression(Vec::new());
        // SAFETY: all these belong to this module, which is alive. inkwell's own wrapper takes the
        // result for an instruction, which it is not in this LLVM.
        unsafe {
            LLVMDIBuilderInsertDeclareRecordAtEnd(
                builder.as_mut_ptr(),
                slot.as_value_ref(),
                variable.as_mut_ptr(),
                expression.as_mut_ptr(),
                location.as_mut_ptr(),
                block.expect("the builder is in a block").as_mut_ptr(),
            );
        }
    }

    /// Gives what is written next the present place.
    fn locate(&self) -> DILocation<'c> {
        let is_hidden = self.position.is_prologue && self.info.is_exact;
        let location = self.location(self.position.place.filter(|_| !is_hidden), Column::Omitted);
        self.unit.builder.set_current_debug_location(location);
        location
    }

    fn location(&self, place: Option<Place>, column: Column) -> DILocation<'c> {
        let builder = &self.info.builder;
        let context = self.unit.context;
        let Some(Place { site, within }) = place else {
            return builder.create_debug_location(context, 0, 0, self.position.scope, None);
        };
        let (scope, call) = match within {
            Some(call) => self.inlined(call, site),
            None => (self.position.scope, None),
        };
        let column = match column {
            Column::Omitted => 0,
            Column::Given => site.column() as u32,
        };
        let scope = self.info.in_file(scope, site);
        builder.create_debug_location(context, site.line() as u32, column, scope, call)
    }

    /// The scope of the callee, and the location of the call.
    fn inlined(&self, id: InlinedCallId, site: Site) -> (DIScope<'c>, Option<DILocation<'c>>) {
        let call = super::debugging(self.unit).inlined_call(id);
        let callee = self.info.inlined_subprogram(&call.callee, site);
        let at = self.location(call.at, Column::Given);
        (callee.as_debug_info_scope(), Some(at))
    }

    fn slot(&self, ty: BasicTypeEnum<'c>, name: &str) -> Built<PointerValue<'c>> {
        let builder = self.unit.context.create_builder();
        let entry = self.entry.expect("it has been entered");
        match entry.get_first_instruction() {
            Some(first) => builder.position_before(&first),
            None => builder.position_at_end(entry),
        }
        builder.build_alloca(ty, name)
    }
}

/// A debugger would stop at each column of a line, but two inlined calls on one must differ.
#[derive(Clone, Copy)]
enum Column {
    Omitted,
    Given,
}
