//! The DWARF types of values, as C would declare them. `printers.py` reads these back.
//!
//! Each type of the source is a typedef of its name. It stands for a structure, or for a pointer to
//! one, whose own name tells the script its kind: `wye.record`, `wye.list`, `wye.variants.Map` and so on.
//!
//! The words of a field need not be neighbours, since references come last in a cell and variants
//! share their slots. So a type has a structure for each *placement* of its words, and the members
//! of a structure may interleave. With `Node with (string, int)` inline after a tag:
//!
//! ```text
//! word    0        1            2
//!         <tag>    Node._1      Node._0        `Node` starts at word 1, and has `_0` at its word 1
//! ```

use std::mem::offset_of;

use inkwell::AddressSpace;
use inkwell::debug_info::*;
use rustc_hash::FxHashMap;
use wyec_abi::{ArrayHead, SHAPE_BITS, StringHead, View, WORD_BYTES};
use wyec_low::{Notation, ShownData, ShownField, ShownForm, ShownTypes, ShownVariant, TypeId};

use super::super::Unit;

const WORD_BITS: u64 = 8 * WORD_BYTES as u64;

// DWARF's codes for the kinds of number.
const BOOLEAN: u32 = 2;
const FLOAT: u32 = 4;
const SIGNED: u32 = 5;
const UNSIGNED: u32 = 7;
const CHARACTER: u32 = 8;

/// The types that have been described so far, by the placement of their words.
pub type Described<'c> = FxHashMap<(TypeId, Vec<u32>), SizedType<'c>>;

#[derive(Clone, Copy)]
pub struct SizedType<'c> {
    ty: DIType<'c>,
    bits: u64,
}

struct Member<'c> {
    name: String,
    /// In bytes.
    offset: usize,
    ty: SizedType<'c>,
}

/// A boxed type whose cell is still to be described. That is how a type comes to hold itself.
pub struct Pending<'c> {
    ty: TypeId,
    /// What its pointer points to meanwhile.
    placeholder: DIDerivedType<'c>,
    /// No other cell of the unit has it. Two types may be described alike, and if replacing a
    /// placeholder made their nodes equal, LLVM would free one that [`Described`] still holds.
    number: usize,
}

pub struct Describer<'a, 'c> {
    pub unit: &'a Unit<'a, 'c>,
    pub builder: &'a DebugInfoBuilder<'c>,
    pub file: DIFile<'c>,
    pub described: &'a mut Described<'c>,
    pub pending: Vec<Pending<'c>>,
}

impl<'a, 'c> Describer<'a, 'c> {
    /// The type of a value whose words follow one another.
    pub fn describe(mut self, ty: TypeId) -> DIType<'c> {
        let places = (0..self.types()[&ty].words.len() as u32).collect();
        let described = self.placed(ty, places);
        while let Some(pending) = self.pending.pop() {
            let cell = self.cell(pending.ty);
            let cell = self.typedef(&format!("wye.cell.{}", pending.number), cell);
            // SAFETY: each placeholder is replaced once, and is not used afterwards. The number
            // keeps the nodes that refer to it alive.
            unsafe {
                self.builder
                    .replace_placeholder_derived_type(pending.placeholder, cell)
            };
        }
        described.ty
    }

    fn types(&self) -> &'a ShownTypes {
        &self.unit.program.shown_types
    }

    /// The least of the places is 0.
    fn placed(&mut self, ty: TypeId, places: Vec<u32>) -> SizedType<'c> {
        let key = (ty, places);
        if let Some(&known) = self.described.get(&key) {
            return known;
        }
        let shown = &self.types()[&ty];
        let described = match (&shown.form, self.scalar(ty, WORD_BITS)) {
            (_, Some(scalar)) => scalar,
            (ShownForm::Data(data), _) if !data.is_boxed => {
                let structure = self.inline_data(data, &key.1);
                self.named(&shown.name, structure)
            }
            _ => {
                let pointer = self.pointer_to_cell(ty);
                self.named(&shown.name, pointer)
            }
        };
        self.described.insert(key, described);
        described
    }

    /// None unless it is a number, or a choice among variants that have no field.
    fn scalar(&self, ty: TypeId, bits: u64) -> Option<SizedType<'c>> {
        let shown = &self.types()[&ty];
        match &shown.form {
            ShownForm::Int if bits < WORD_BITS => Some(self.number("byte", bits, UNSIGNED)),
            ShownForm::Int => Some(self.number("int", bits, SIGNED)),
            ShownForm::Float => Some(self.number("float", bits, FLOAT)),
            ShownForm::Bool => Some(self.number("bool", bits, BOOLEAN)),
            ShownForm::Data(ShownData { variants, .. }) => {
                let is_choice =
                    variants.len() > 1 && variants.iter().all(|one| one.fields.is_empty());
                is_choice.then(|| self.enumeration(&shown.name, bits, (0..).zip(variants)))
            }
            ShownForm::String | ShownForm::Big | ShownForm::Opaque | ShownForm::Array { .. } => {
                None
            }
        }
    }

    fn inline_data(&mut self, data: &ShownData, places: &[u32]) -> SizedType<'c> {
        let mut members = Vec::new();
        if data.variants.len() > 1 {
            let tag = self.enumeration("", WORD_BITS, (0..).zip(&data.variants));
            members.push(member("<tag>", places[0] as usize * WORD_BYTES, tag));
        }
        members.extend(self.contents(data, &|place| places[place as usize]));
        self.structure(&kind_of(data), members)
    }

    fn pointer_to_cell(&mut self, ty: TypeId) -> SizedType<'c> {
        // SAFETY: `describe` replaces it before it returns.
        let placeholder = unsafe {
            self.builder
                .create_placeholder_derived_type(self.unit.context)
        };
        self.pending.push(Pending {
            ty,
            placeholder,
            number: self.described.len(),
        });
        self.pointer(placeholder.as_type())
    }

    fn cell(&mut self, ty: TypeId) -> SizedType<'c> {
        match &self.types()[&ty].form {
            ShownForm::Int | ShownForm::Float | ShownForm::Bool => {
                unreachable!("it is a bare word")
            }
            ShownForm::Opaque => self.structure("function", Vec::new()),
            ShownForm::String => self.string_cell(),
            ShownForm::Big => self.array_cell("big", self.number("byte", 8, UNSIGNED)),
            ShownForm::Array { element, is_byte } => {
                let element = match self.scalar(element.ty, 8) {
                    Some(byte) if *is_byte => byte,
                    _ => self.placed(element.ty, element.places.clone()),
                };
                self.array_cell("array", element)
            }
            ShownForm::Data(data) => self.data_cell(data),
        }
    }

    fn string_cell(&self) -> SizedType<'c> {
        let int = self.number("int", WORD_BITS, SIGNED);
        let character = self.number("char", 8, CHARACTER);
        let members = vec![
            member("length", offset_of!(StringHead, length), int),
            member("capacity", offset_of!(StringHead, capacity), int),
            member("text", size_of::<StringHead>(), self.open_array(character)),
            member("viewed", offset_of!(View, text), self.pointer(character.ty)),
        ];
        self.structure("string", members)
    }

    fn array_cell(&self, kind: &str, element: SizedType<'c>) -> SizedType<'c> {
        let int = self.number("int", WORD_BITS, SIGNED);
        let members = vec![
            member("length", offset_of!(ArrayHead, length), int),
            member("elements", size_of::<ArrayHead>(), self.open_array(element)),
        ];
        self.structure(kind, members)
    }

    fn data_cell(&mut self, data: &ShownData) -> SizedType<'c> {
        let mut members = Vec::new();
        if data.notation == Notation::Declared {
            let number =
                |variant: &ShownVariant| Some(self.unit.shape_number(variant.shape?) as i64);
            let cells = data
                .variants
                .iter()
                .filter_map(|one| Some((number(one)?, one)));
            members.push(member(
                "<tag>",
                0,
                self.enumeration("", SHAPE_BITS.into(), cells),
            ));
        }
        // The fields follow the header.
        members.extend(self.contents(data, &|place| place + 1));
        self.structure(&kind_of(data), members)
    }

    /// A member for each variant of a declared type, or for each field of any other. `word` says
    /// where each place of the layout is.
    fn contents(&mut self, data: &ShownData, word: &dyn Fn(u32) -> u32) -> Vec<Member<'c>> {
        let mut members = Vec::new();
        for variant in &data.variants {
            let mut fields = Vec::new();
            for (index, field) in variant.fields.iter().enumerate() {
                fields.push(self.field(index, field, word));
            }
            match data.notation {
                Notation::Declared => members.push(self.variant(&variant.name, fields)),
                Notation::Tuple | Notation::Record | Notation::List => members.extend(fields),
                Notation::Function => {}
            }
        }
        members
    }

    fn field(&mut self, index: usize, field: &ShownField, word: &dyn Fn(u32) -> u32) -> Member<'c> {
        let words: Vec<u32> = field.places.iter().map(|&place| word(place)).collect();
        let first = words.iter().copied().min().unwrap_or(0);
        let name = match &field.label {
            Some(label) => label.to_string(),
            None => format!("_{index}"),
        };
        Member {
            name,
            offset: first as usize * WORD_BYTES,
            ty: self.placed(field.ty, words.iter().map(|word| word - first).collect()),
        }
    }

    fn variant(&self, name: &str, mut fields: Vec<Member<'c>>) -> Member<'c> {
        match &fields[..] {
            [] => member(name, 0, self.structure("nothing", fields)),
            [only] => member(name, only.offset, only.ty),
            several => {
                let stored = several.iter().filter(|field| field.ty.bits > 0);
                let start = stored.map(|field| field.offset).min().unwrap_or(0);
                for field in &mut fields {
                    field.offset = field.offset.saturating_sub(start);
                }
                member(name, start, self.structure("tuple", fields))
            }
        }
    }

    fn structure(&self, kind: &str, members: Vec<Member<'c>>) -> SizedType<'c> {
        let scope = self.file.as_debug_info_scope();
        let mut bits = 0;
        let mut elements = Vec::new();
        for Member { name, offset, ty } in members {
            let start = 8 * offset as u64;
            bits = bits.max(start + ty.bits);
            let element = self.builder.create_member_type(
                scope,
                &name,
                self.file,
                0,
                ty.bits,
                0,
                start,
                DIFlags::ZERO,
                ty.ty,
            );
            elements.push(element.as_type());
        }
        let name = format!("wye.{kind}");
        let structure = self.builder.create_struct_type(
            scope,
            &name,
            self.file,
            0,
            bits,
            0,
            DIFlags::ZERO,
            None,
            &elements,
            0,
            None,
            "",
        );
        let ty = structure.as_type();
        SizedType { ty, bits }
    }

    fn enumeration<'v>(
        &self,
        name: &str,
        bits: u64,
        variants: impl Iterator<Item = (i64, &'v ShownVariant)>,
    ) -> SizedType<'c> {
        let is_unsigned = true;
        let mut enumerators = Vec::new();
        for (number, variant) in variants {
            enumerators.push(
                self.builder
                    .create_enumerator(&variant.name, number, is_unsigned),
            );
        }
        let scope = self.file.as_debug_info_scope();
        let number = self.number("tag", bits, UNSIGNED).ty;
        let enumeration = self.builder.create_enumeration_type(
            scope,
            name,
            self.file,
            0,
            bits,
            0,
            &enumerators,
            number,
        );
        let ty = enumeration.as_type();
        SizedType { ty, bits }
    }

    fn number(&self, name: &str, bits: u64, encoding: u32) -> SizedType<'c> {
        let number = self
            .builder
            .create_basic_type(name, bits, encoding, DIFlags::ZERO);
        let ty = number.expect("it has a name").as_type();
        SizedType { ty, bits }
    }

    fn pointer(&self, target: DIType<'c>) -> SizedType<'c> {
        let bits = WORD_BITS;
        let pointer =
            self.builder
                .create_pointer_type("", target, bits, 0, AddressSpace::default());
        let ty = pointer.as_type();
        SizedType { ty, bits }
    }

    /// An array at the end of a cell, whose length is stored elsewhere.
    fn open_array(&self, element: SizedType<'c>) -> SizedType<'c> {
        let no_elements = 0..0;
        let array = self
            .builder
            .create_array_type(element.ty, 0, 0, &[no_elements]);
        let ty = array.as_type();
        SizedType { ty, bits: 0 }
    }

    fn named(&self, name: &str, meaning: SizedType<'c>) -> SizedType<'c> {
        let ty = self.typedef(name, meaning).as_type();
        SizedType { ty, ..meaning }
    }

    fn typedef(&self, name: &str, meaning: SizedType<'c>) -> DIDerivedType<'c> {
        let scope = self.file.as_debug_info_scope();
        self.builder
            .create_typedef(meaning.ty, name, self.file, 0, scope, 0)
    }
}

fn member<'c>(name: &str, offset: usize, ty: SizedType<'c>) -> Member<'c> {
    Member {
        name: name.to_owned(),
        offset,
        ty,
    }
}

/// A type of the library's has its name after its notation.
fn kind_of(data: &ShownData) -> String {
    let notation = match data.notation {
        Notation::Tuple => "tuple",
        Notation::List => "list",
        Notation::Declared => "variants",
        Notation::Record => "record",
        Notation::Function => "function",
    };
    match &data.library_name {
        Some(name) => format!("{notation}.{name}"),
        None => notation.to_owned(),
    }
}
