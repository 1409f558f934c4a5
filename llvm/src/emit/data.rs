//! Constants: static cells, globals, and the tables that the runtime reads.

use inkwell::module::Linkage;
use inkwell::types::BasicType;
use inkwell::values::{BasicValue, BasicValueEnum, GlobalValue, PointerValue, StructValue};
use wyec_abi::{
    ARRAY_SHAPE, Layout, ONE_COUNT, STATIC_COUNT, STRING_SHAPE, WORD_BYTES, tail_words,
};
use wyec_low::{Atom, Scalar, ShapeId, Static, StaticId};

use super::Unit;
use super::symbols::mark_as_linked_in;
use crate::Heap;

/// Whether each cell of the shape knows its own size.
pub fn has_varying_size(shape: ShapeId) -> bool {
    [STRING_SHAPE, ARRAY_SHAPE].contains(&(shape.raw() as u16))
}

impl<'c> Unit<'_, 'c> {
    pub(super) fn define_data(&self) {
        for id in self.program.statics.indices() {
            self.static_address(id);
        }
        for id in self.program.globals.indices() {
            self.global(id);
        }
        self.export_tables();
    }

    fn export_tables(&self) {
        let half = self.context.i32_type();
        let mut layouts = Vec::new();
        for &shape in self.plan.shapes.table() {
            let layout = match shape {
                Some(id) if !has_varying_size(id) => self.program.shapes[id].layout(),
                Some(_) | None => Layout::VARYING,
            };
            layouts.push(half.const_int(layout.words.into(), false));
            layouts.push(half.const_int(layout.references.into(), false));
        }
        self.export("wyec_layouts", half.const_array(&layouts));

        if self.is_threaded() {
            self.export("wyec_spill_words", self.int(self.spill_words() as u64));
        }

        let checks_heap = u64::from(self.options.heap == Heap::Checking);
        self.export(
            "wyec_checks_heap",
            self.context.i8_type().const_int(checks_heap, false),
        );
    }

    pub(super) fn private(&self, name: &str, value: impl BasicValue<'c>) -> GlobalValue<'c> {
        let global = self
            .module
            .add_global(value.as_basic_value_enum().get_type(), None, name);
        global.set_initializer(&value);
        global.set_linkage(Linkage::Private);
        global.set_alignment(WORD_BYTES as u32);
        global
    }

    /// One that the other parts of the program can declare.
    pub(super) fn define_variable(
        &self,
        name: &str,
        value: impl BasicValue<'c>,
    ) -> GlobalValue<'c> {
        let global = self.private(name, value);
        if !self.is_whole() {
            global.set_linkage(Linkage::External);
            mark_as_linked_in(global);
        }
        global
    }

    /// A constant for the runtime.
    pub(super) fn export(&self, name: &str, value: impl BasicValue<'c>) {
        let global = self.private(name, value);
        global.set_linkage(Linkage::External);
        global.set_constant(true);
    }

    /// A variable of the back end's own, which starts as zero. Each unit that uses it defines it,
    /// and the linker keeps one.
    pub(super) fn scratch(&self, name: &str, ty: impl BasicType<'c>) -> PointerValue<'c> {
        let name = format!("scratch.{name}");
        let variable = self.module.get_global(&name).unwrap_or_else(|| {
            let variable = self.define_variable(&name, ty.as_basic_type_enum().const_zero());
            if !self.is_whole() {
                variable.set_linkage(Linkage::WeakAny);
            }
            variable
        });
        variable.as_pointer_value()
    }

    /// Static cells are writable, since they are counted like the others.
    pub(super) fn static_value(&self, id: StaticId) -> StructValue<'c> {
        match &self.program.statics[id] {
            Static::String(text) => self.static_string(text),
            Static::Cell(shape, fields) => self.static_cell(*shape, fields),
        }
    }

    fn static_header(&self, shape: u64) -> BasicValueEnum<'c> {
        self.int(STATIC_COUNT * ONE_COUNT + shape).into()
    }

    /// A [`wyec_abi::StringHead`] with no spare capacity, the text, and any tail.
    fn static_string(&self, text: &str) -> StructValue<'c> {
        let header = self.static_header(STRING_SHAPE.into());
        let length = self.int(text.len() as u64).into();
        let characters = self.int(text.chars().count() as u64).into();
        let mut bytes = text.as_bytes().to_vec();
        let words = text.len().div_ceil(WORD_BYTES).max(1) + tail_words(text.len());
        bytes.resize(words * WORD_BYTES, 0);
        let bytes = self.context.const_string(&bytes, false).into();
        self.context
            .const_struct(&[header, length, length, characters, bytes], false)
    }

    fn static_cell(&self, shape: ShapeId, fields: &[Atom]) -> StructValue<'c> {
        let mut words = vec![self.static_header(self.shape_number(shape))];
        for (&field, &scalar) in fields.iter().zip(&self.program.shapes[shape].fields) {
            words.push(self.constant(field, scalar));
        }
        self.shape_type(shape).const_named_struct(&words)
    }

    pub(super) fn constant(&self, atom: Atom, scalar: Scalar) -> BasicValueEnum<'c> {
        match atom {
            Atom::Var(_) => unreachable!("a variable is not a constant"),
            Atom::Int(value) => self.int(value as u64).into(),
            Atom::Float(bits) => self
                .context
                .f64_type()
                .const_float(f64::from_bits(bits))
                .into(),
            Atom::Immediate(number) => self
                .int(number.into())
                .const_to_pointer(self.pointer)
                .into(),
            Atom::Static(id) => self.static_address(id).into(),
            Atom::Code(function) => self
                .function(function)
                .as_global_value()
                .as_pointer_value()
                .into(),
            // Not `poison`: a test that is moved out of its arm may branch on this word.
            Atom::Unused => self.scalar_type(scalar).const_zero(),
        }
    }
}
