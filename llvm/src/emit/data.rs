//! Constants: the types of cells, static cells, globals, and the tables that the runtime reads.

use inkwell::module::Linkage;
use inkwell::types::BasicType;
use inkwell::values::{BasicValue, BasicValueEnum, GlobalValue, PointerValue, StructValue};
use wyec_abi::{
    ARRAY_SHAPE, Layout, ONE_COUNT, STATIC_COUNT, STRING_SHAPE, WORD_BYTES, tail_words,
};
use wyec_low::{Atom, Scalar, ShapeId, Static};

use super::Unit;
use crate::Heap;

/// Whether each cell of the shape knows its own size.
pub fn has_varying_size(shape: ShapeId) -> bool {
    [STRING_SHAPE, ARRAY_SHAPE].contains(&(shape.raw() as u16))
}

impl<'c> Unit<'_, 'c> {
    pub(super) fn define_data(&mut self) {
        let program = self.program;
        for shape in &program.shapes {
            let fields = [Scalar::Int]
                .iter()
                .chain(&shape.fields)
                .map(|&field| self.scalar_type(field));
            let ty = self.context.opaque_struct_type(&shape.name);
            ty.set_body(&fields.collect::<Vec<_>>(), false);
            self.shapes.push(ty);
        }
        for data in &program.statics {
            self.statics.push(self.define_static(data));
        }
        for global in &program.globals {
            let name = format!("global.{}", global.name());
            self.globals
                .push(self.private(&name, self.scalar_type(global.scalar).const_zero()));
        }

        self.export_tables();
    }

    fn export_tables(&self) {
        let half = self.context.i32_type();
        let mut layouts = Vec::new();
        for (id, shape) in self.program.shapes.iter_enumerated() {
            let layout = if has_varying_size(id) {
                Layout::VARYING
            } else {
                shape.layout()
            };
            layouts.push(half.const_int(layout.words.into(), false));
            layouts.push(half.const_int(layout.references.into(), false));
        }
        self.export("wyec_layouts", half.const_array(&layouts));

        let file_names = self.program.file_names.join("\0");
        self.export(
            "wyec_file_names",
            self.context.const_string(file_names.as_bytes(), true),
        );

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

    fn export(&self, name: &str, value: impl BasicValue<'c>) {
        let global = self.private(name, value);
        global.set_linkage(Linkage::External);
        global.set_constant(true);
    }

    /// A variable of the back end's own, which starts as zero.
    pub(super) fn scratch(&self, name: &str, ty: impl BasicType<'c>) -> PointerValue<'c> {
        self.module
            .get_global(name)
            .unwrap_or_else(|| self.private(name, ty.as_basic_type_enum().const_zero()))
            .as_pointer_value()
    }

    /// Static cells are writable, since they are counted like the others.
    fn define_static(&self, data: &Static) -> PointerValue<'c> {
        let (name, value) = match data {
            Static::String(text) => ("string", self.static_string(text)),
            Static::Cell(shape, fields) => (
                &*self.program.shapes[*shape].name,
                self.static_cell(*shape, fields),
            ),
        };
        let name = format!("static.{name}.{}", self.statics.len());
        self.private(&name, value).as_pointer_value()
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
        let mut words = vec![self.static_header(shape.raw().into())];
        for (&field, &scalar) in fields.iter().zip(&self.program.shapes[shape].fields) {
            words.push(self.constant(field, scalar));
        }
        self.shapes[shape].const_named_struct(&words)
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
            Atom::Static(id) => self.statics[id].into(),
            Atom::Code(function) => self.functions[function]
                .as_global_value()
                .as_pointer_value()
                .into(),
            // Not `poison`: a test that is moved out of its arm may branch on this word.
            Atom::Unused => self.scalar_type(scalar).const_zero(),
        }
    }
}
