//! The number that a header holds for each shape.
//!
//! Low numbers shapes as it meets them, so one more type would move all the later ones, in every
//! unit. For a divided program, each *family* (the shapes of one type) is instead placed in a
//! sparse table by a hash of its structure. Its shapes stay next to each other, so that a match on
//! them is still a dense switch. Families of the same structure share their numbers, and with them
//! the code that frees them.
//!
//! ```text
//! type A = Leaf with int | Pair with (A, A)      Leaf 417, Pair 418
//! type B = One with int | Two with (B, B)        One 417, Two 418
//! [float]                                        Cons 93
//! ```

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use wyec_low::{Program, Scalar, Shape, ShapeId};

use crate::hash_of;

/// The table has at least this many places, and at least so many for each shape. It grows by that
/// factor too, since growing moves every shape.
const SMALLEST_TABLE: usize = 1024;
const SPARSENESS: usize = 4;

const MOST_NUMBERS: usize = 1 << wyec_abi::SHAPE_BITS;

pub struct ShapeNumbers {
    numbers: IndexVec<ShapeId, u16>,
    /// For each number, the first shape that has it.
    table: Vec<Option<ShapeId>>,
}

impl ShapeNumbers {
    pub fn number(&self, shape: ShapeId) -> u16 {
        self.numbers[shape]
    }

    /// The one shape that stands for all those with this one's number.
    pub fn representative(&self, shape: ShapeId) -> ShapeId {
        self.table[usize::from(self.numbers[shape])].expect("its number is taken")
    }

    /// The representative for each number, if it has one.
    pub fn table(&self) -> &[Option<ShapeId>] {
        &self.table
    }

    pub(crate) fn in_order(program: &Program) -> ShapeNumbers {
        let shapes = program.shapes.indices();
        ShapeNumbers {
            numbers: shapes.clone().map(|id| id.raw() as u16).collect(),
            table: shapes.map(Some).collect(),
        }
    }

    pub(crate) fn steady(program: &Program) -> ShapeNumbers {
        let mut alike: IndexMap<Structure, Vec<Family>, FxBuildHasher> = IndexMap::default();
        for id in program.shapes.indices().skip(Shape::BUILT_IN) {
            if program.shapes[id].position == 0 {
                let family = family_from(program, id);
                let families = alike.entry(structure(program, id)).or_default();
                families.push(family);
            }
        }
        // Which of two gets a place that both want must not depend on the program's order.
        alike.sort_by_cached_key(|structure, _| hash_of(structure));
        let needed: usize = alike.values().map(|families| families[0].len()).sum();
        let mut places = SMALLEST_TABLE;
        while places < needed * SPARSENESS {
            places *= SPARSENESS;
        }

        let mut placed = ShapeNumbers {
            numbers: index_vec![0; program.shapes.len()],
            table: Vec::new(),
        };
        let built_in = 0..Shape::BUILT_IN;
        placed.place(0, &[built_in]);
        for (structure, families) in &alike {
            let length = families[0].len();
            let start = placed.room(hash_of(structure) as usize % places, length);
            if start + length > MOST_NUMBERS {
                return ShapeNumbers::in_order(program);
            }
            placed.place(start, families);
        }
        placed
    }

    /// The first place from `start` on at which so many numbers are free.
    fn room(&self, mut start: usize, length: usize) -> usize {
        let is_taken = |number: &usize| self.table.get(*number).is_some_and(Option::is_some);
        while let Some(taken) = (start..start + length).rfind(is_taken) {
            start = taken + 1;
        }
        start
    }

    fn place(&mut self, start: usize, families: &[Family]) {
        let end = start + families[0].len();
        self.table.resize(self.table.len().max(end), None);
        for family in families {
            for (number, index) in (start..).zip(family.clone()) {
                let shape = ShapeId::new(index);
                self.numbers[shape] = number as u16;
                self.table[number].get_or_insert(shape);
            }
        }
    }
}

/// The indices of its shapes.
type Family = Range<usize>;

fn family_from(program: &Program, first: ShapeId) -> Family {
    let later = program.shapes.iter().skip(first.index() + 1);
    let others = later.take_while(|shape| shape.position > 0).count();
    first.index()..first.index() + 1 + others
}

/// All that code generation can learn from a family: the fields of each of its shapes, and then
/// those of each shape that a field is known to refer to.
#[derive(PartialEq, Eq, Hash)]
struct Structure {
    own_shapes: usize,
    shapes: Vec<Vec<Field>>,
}

#[derive(PartialEq, Eq, Hash)]
struct Field {
    scalar: Scalar,
    is_cell: bool,
    is_cell_or_null: bool,
    /// As an index into the structure's shapes.
    shape: Option<usize>,
}

fn structure(program: &Program, first: ShapeId) -> Structure {
    let family = family_from(program, first);
    let own_shapes = family.len();
    let mut met: IndexSet<ShapeId, FxBuildHasher> = family.map(ShapeId::new).collect();
    let mut shapes = Vec::new();
    while let Some(&id) = met.get_index(shapes.len()) {
        let shape = &program.shapes[id];
        let mut fields = Vec::new();
        for (&scalar, pointee) in shape.fields.iter().zip(&shape.pointees) {
            fields.push(Field {
                scalar,
                is_cell: pointee.is_cell,
                is_cell_or_null: pointee.is_cell_or_null,
                shape: pointee.shape.map(|known| met.insert_full(known).0),
            });
        }
        shapes.push(fields);
    }
    Structure { own_shapes, shapes }
}
