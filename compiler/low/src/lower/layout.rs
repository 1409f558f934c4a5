//! How the values of each type are spread over words.
//!
//! Tuples and variants that need no recursion are *inline*: they live in registers, or in the cell
//! of their owner. An inline sum has a tag and then slots, which its variants share. A reference
//! slot that the present variant does not use holds an immediate, so an inline value is counted by
//! counting its references, whatever its tag.
//!
//! Recursive and very wide types are *boxed*: each variant is a shape of cell, or an immediate if
//! it has no words.

use std::rc::Rc;

use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use wyec_mono::{self as mono, Type, TypeId};

use crate::{Pointee, Scalar, Shape, ShapeId};

/// The most words in an inline tuple, and in an inline sum, which is always as wide as its widest
/// variant.
/// Half or twice either changes no workload of the benchmark.
const WIDEST_PRODUCT: usize = 16;
const WIDEST_SUM: usize = 8;

pub struct Layout {
    pub words: Vec<Scalar>,
    pub is_boxed: bool,
}

impl Layout {
    fn inline(words: Vec<Scalar>) -> Layout {
        Layout {
            words,
            is_boxed: false,
        }
    }

    fn boxed() -> Layout {
        Layout {
            words: vec![Scalar::Reference],
            is_boxed: true,
        }
    }
}

pub struct VariantLayout {
    pub form: Form,
    /// For each field, where its words are: among those of the value if it is inline, else among
    /// those of the cell.
    pub fields: Vec<Vec<u32>>,
}

impl VariantLayout {
    /// Where the words of all its fields are.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        self.fields.iter().flatten().map(|&place| place as usize)
    }
}

#[derive(Clone, Copy)]
pub enum Form {
    /// If the type has several variants, the first word is the index of this one.
    Inline,
    Immediate(u32),
    Cell(ShapeId),
}

pub struct Layouts<'a> {
    types: &'a mono::Types,
    layouts: FxHashMap<TypeId, Rc<Layout>>,
    variants: FxHashMap<TypeId, Rc<[VariantLayout]>>,
    pointees: FxHashMap<TypeId, Rc<[Pointee]>>,
    pub shapes: IndexVec<ShapeId, Shape>,
    closure_shapes: FxHashMap<Vec<Scalar>, ShapeId>,
}

impl<'a> Layouts<'a> {
    pub fn new(types: &'a mono::Types) -> Layouts<'a> {
        let shapes = [
            ("string", Vec::new()),
            ("box", vec![Scalar::Reference]),
            ("array", Vec::new()),
        ]
        .map(|(name, fields)| Shape::new(name.into(), fields))
        .into_iter()
        .collect();
        Layouts {
            types,
            layouts: FxHashMap::default(),
            variants: FxHashMap::default(),
            pointees: FxHashMap::default(),
            shapes,
            closure_shapes: FxHashMap::default(),
        }
    }

    pub fn of(&mut self, ty: TypeId) -> Rc<Layout> {
        if let Some(layout) = self.layouts.get(&ty) {
            return layout.clone();
        }
        let layout = Rc::new(match &self.types.all[ty] {
            Type::Int => Layout::inline(vec![Scalar::Int]),
            Type::Float => Layout::inline(vec![Scalar::Float]),
            Type::Data(data) if !data.is_recursive => {
                let (words, _) = self.overlay(ty);
                let widest = if data.variants.len() == 1 {
                    WIDEST_PRODUCT
                } else {
                    WIDEST_SUM
                };
                if words.len() <= widest {
                    Layout::inline(words)
                } else {
                    Layout::boxed()
                }
            }
            Type::String
            | Type::Big
            | Type::Box(_)
            | Type::Array(_)
            | Type::Function(..)
            | Type::Data(_) => Layout::boxed(),
        });
        self.layouts.insert(ty, layout.clone());
        layout
    }

    pub fn words(&mut self, types: impl IntoIterator<Item = TypeId>) -> Vec<Scalar> {
        types
            .into_iter()
            .flat_map(|ty| self.of(ty).words.clone())
            .collect()
    }

    pub fn variants(&mut self, ty: TypeId) -> Rc<[VariantLayout]> {
        if let Some(variants) = self.variants.get(&ty) {
            return variants.clone();
        }
        let variants: Rc<[VariantLayout]> = if self.of(ty).is_boxed {
            self.boxed_variants(ty)
        } else {
            self.overlay(ty).1
        }
        .into();
        self.variants.insert(ty, variants.clone());
        for (layout, variant) in variants.iter().zip(self.types.variants(ty)) {
            if let Form::Cell(shape) = layout.form {
                for (place, pointee) in self.placed_pointees(layout, variant) {
                    self.shapes[shape].pointees[place] = pointee;
                }
            }
        }
        variants
    }

    /// One for each word of the type.
    pub fn pointees(&mut self, ty: TypeId) -> Rc<[Pointee]> {
        if let Some(known) = self.pointees.get(&ty) {
            return known.clone();
        }
        let (layout, variants) = (self.of(ty), self.variants(ty));
        let pointees: Rc<[Pointee]> = if layout.is_boxed {
            [pointee_of_boxed(ty, &variants)].into()
        } else {
            let mut slots: Vec<Vec<Pointee>> = vec![Vec::new(); layout.words.len()];
            for (layout, variant) in variants.iter().zip(self.types.variants(ty)) {
                for (place, pointee) in self.placed_pointees(layout, variant) {
                    slots[place].push(pointee);
                }
            }
            slots
                .iter()
                .map(|uses| pointee_of_slot(uses, variants.len()))
                .collect()
        };
        self.pointees.insert(ty, pointees.clone());
        pointees
    }

    /// Those of a variant's fields, each with the place of its word.
    fn placed_pointees(
        &mut self,
        layout: &VariantLayout,
        variant: &mono::Variant,
    ) -> Vec<(usize, Pointee)> {
        let mut pointees = Vec::new();
        for &field in &variant.fields {
            pointees.extend_from_slice(&self.pointees(field));
        }
        layout.places().zip(pointees).collect()
    }

    /// The words of an inline type, and its variants.
    fn overlay(&mut self, ty: TypeId) -> (Vec<Scalar>, Vec<VariantLayout>) {
        let declared = self.types.variants(ty);
        let tag = usize::from(declared.len() > 1);
        let mut words = vec![Scalar::Int; tag];
        let mut variants = Vec::new();
        for variant in declared {
            // Each word takes the first slot of its scalar that this variant has not yet used.
            let mut first_free: FxHashMap<Scalar, usize> = FxHashMap::default();
            let mut place = |&scalar: &Scalar| {
                let from = first_free.entry(scalar).or_insert(tag);
                let slot = (*from..words.len())
                    .find(|&slot| words[slot] == scalar)
                    .unwrap_or(words.len());
                if slot == words.len() {
                    words.push(scalar);
                }
                *from = slot + 1;
                slot as u32
            };
            let mut fields = Vec::new();
            for &field in &variant.fields {
                fields.push(self.of(field).words.iter().map(&mut place).collect());
            }
            variants.push(VariantLayout {
                form: Form::Inline,
                fields,
            });
        }
        (words, variants)
    }

    fn boxed_variants(&mut self, ty: TypeId) -> Vec<VariantLayout> {
        let mut immediates = 0..wyec_abi::FIRST_ADDRESS as u32;
        let first_shape = self.shapes.len();
        let mut variants = Vec::new();
        for variant in self.types.variants(ty) {
            let (words, fields) = self.arrange(Vec::new(), &variant.fields);
            let form = if words.is_empty()
                && let Some(number) = immediates.next()
            {
                Form::Immediate(number)
            } else {
                let name = if variant.name.is_empty() {
                    "tuple".into()
                } else {
                    variant.name.clone()
                };
                Form::Cell(self.shapes.push(Shape {
                    position: self.shapes.len() - first_shape,
                    ..Shape::new(name, words)
                }))
            };
            variants.push(VariantLayout { form, fields });
        }
        variants
    }

    /// A record of code pointers and then captured values. Gives its shape, and where each value's
    /// words are.
    pub fn closure(
        &mut self,
        code_pointers: usize,
        captured: &[TypeId],
    ) -> (ShapeId, Vec<Vec<u32>>) {
        let (words, places) = self.arrange(vec![Scalar::Address; code_pointers], captured);
        let shape = self
            .closure_shapes
            .entry(words)
            .or_insert_with_key(|words| {
                self.shapes
                    .push(Shape::new("closure".into(), words.clone()))
            });
        (*shape, places)
    }

    /// Adds the words of some values to those of a cell, with the references last.
    pub fn arrange(
        &mut self,
        mut cell: Vec<Scalar>,
        types: &[TypeId],
    ) -> (Vec<Scalar>, Vec<Vec<u32>>) {
        let layouts: Vec<Rc<Layout>> = types.iter().map(|&ty| self.of(ty)).collect();
        let mut places: Vec<Vec<u32>> = layouts
            .iter()
            .map(|layout| vec![0; layout.words.len()])
            .collect();
        let mut references = Vec::new();
        for (layout, places) in layouts.iter().zip(&mut places) {
            for (&scalar, place) in layout.words.iter().zip(places) {
                if scalar == Scalar::Reference {
                    references.push(place);
                } else {
                    *place = cell.len() as u32;
                    cell.push(scalar);
                }
            }
        }
        for place in references {
            *place = cell.len() as u32;
            cell.push(Scalar::Reference);
        }
        (cell, places)
    }
}

fn pointee_of_boxed(ty: TypeId, variants: &[VariantLayout]) -> Pointee {
    let mut shapes = Vec::new();
    for variant in variants {
        if let Form::Cell(shape) = variant.form {
            shapes.push(shape);
        }
    }
    let immediates = variants.len() - shapes.len();
    Pointee {
        is_cell: immediates == 0,
        is_cell_or_null: immediates <= 1,
        shape: shapes.into_iter().exactly_one().ok(),
        ty: Some(ty),
    }
}

/// What holds of a slot whichever of so many `variants` is present, given the `uses` that they make
/// of it.
fn pointee_of_slot(uses: &[Pointee], variants: usize) -> Pointee {
    let is_always_used = !uses.is_empty() && uses.len() == variants;
    let common_shape = uses.iter().map(|pointee| pointee.shape).all_equal_value();
    let common_type = uses.iter().map(|pointee| pointee.ty).all_equal_value();
    Pointee {
        is_cell: is_always_used && uses.iter().all(|pointee| pointee.is_cell),
        is_cell_or_null: uses.iter().all(|pointee| pointee.is_cell_or_null),
        shape: common_shape.unwrap_or(None),
        ty: common_type.unwrap_or(None),
    }
}
