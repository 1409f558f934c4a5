//! Constants: the types of cells, static cells, globals, and the tables that the runtime reads.

use inkwell::module::Linkage;
use inkwell::types::BasicType;
use inkwell::values::{BasicValue, BasicValueEnum, GlobalValue, PointerValue};
use wyec_abi::{ARRAY_SHAPE, Layout, ONE_COUNT, STATIC_COUNT, STRING_SHAPE, WORD_BYTES};
use wyec_low::{Atom, Scalar, Static};

use super::Unit;
use crate::Heap;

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
            let name = format!("global.{}", global.name.as_deref().unwrap_or(""));
            self.globals
                .push(self.private(&name, self.scalar_type(global.scalar).const_zero()));
        }

        let half = self.context.i32_type();
        let layouts = program.shapes.iter().enumerate().map(|(id, shape)| {
            if [STRING_SHAPE, ARRAY_SHAPE].contains(&(id as u16)) {
                Layout::VARYING
            } else {
                shape.layout()
            }
        });
        let layouts = layouts.flat_map(|layout| [layout.words, layout.references]);
        self.export(
            "wyec_layouts",
            half.const_array(
                &layouts
                    .map(|number| half.const_int(number.into(), false))
                    .collect::<Vec<_>>(),
            ),
        );
        self.export(
            "wyec_file_names",
            self.context
                .const_string(program.file_names.join("\0").as_bytes(), true),
        );
        self.export(
            "wyec_checks_heap",
            self.context
                .i8_type()
                .const_int((self.options.heap == Heap::Checking).into(), false),
        );
    }

    fn private(&self, name: &str, value: impl BasicValue<'c>) -> GlobalValue<'c> {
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
        let header = |shape: u64| {
            self.int(STATIC_COUNT * ONE_COUNT + shape)
                .as_basic_value_enum()
        };
        let (name, value) = match data {
            Static::String(text) => {
                let mut bytes = text.as_bytes().to_vec();
                bytes.resize(text.len().max(WORD_BYTES), 0);
                let (length, bytes) = (
                    self.int(text.len() as u64).into(),
                    self.context.const_string(&bytes, false).into(),
                );
                (
                    "string",
                    self.context.const_struct(
                        &[
                            header(STRING_SHAPE.into()),
                            length,
                            length,
                            self.int(text.chars().count() as u64).into(),
                            bytes,
                        ],
                        false,
                    ),
                )
            }
            Static::Cell(id, fields) => {
                let shape = &self.program.shapes[*id];
                let fields = fields
                    .iter()
                    .zip(&shape.fields)
                    .map(|(&field, &scalar)| self.constant(field, scalar));
                let words: Vec<_> = [header(id.raw().into())]
                    .into_iter()
                    .chain(fields)
                    .collect();
                (&*shape.name, self.shapes[*id].const_named_struct(&words))
            }
        };
        self.private(&format!("static.{name}.{}", self.statics.len()), value)
            .as_pointer_value()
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
