//! Making, reading and calling values that are spread over words.

use itertools::Itertools;
use wyec_mono::{self as mono, Constant, TypeId};

use super::closures::Closure;
use super::layout::{Form, VariantLayout};
use super::{Entry, Lowering, Words};
use crate::*;

/// Whether a call's result is the function's.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    Tail,
    Inner,
}

/// Puts each word of each value in its place.
pub fn scatter(target: &mut [Atom], places: &[Vec<u32>], values: &[Words]) {
    for (&place, &word) in places.iter().flatten().zip(values.iter().flatten()) {
        target[place as usize] = word;
    }
}

impl Lowering<'_> {
    /// Its parts have been lowered before it.
    pub(super) fn lower_constant(&mut self, id: mono::ConstantId) {
        let constant = &self.source.constants[id];
        let parts: Vec<Words> = constant
            .parts()
            .iter()
            .map(|part| self.constants[part].clone())
            .collect();
        let words = match constant {
            Constant::Int(value) => vec![Atom::Int(*value)],
            Constant::Float(bits) => vec![Atom::Float(*bits)],
            Constant::String(text) => vec![Atom::Static(
                self.program.statics.push(Static::String(text.clone())),
            )],
            Constant::Construct(ty, variant, _) => self.construct(*ty, *variant, &parts),
            Constant::Partial(ty, function, _) => self.closure(*ty, *function, &parts),
        };
        self.constants.insert(id, words);
    }

    /// A cell with no variable in it is static.
    fn cell(&mut self, shape: ShapeId, fields: Vec<Atom>) -> Words {
        if fields.iter().all(|field| field.var().is_none()) {
            return vec![Atom::Static(
                self.program.statics.push(Static::Cell(shape, fields)),
            )];
        }
        let result = self.writing().new_variable(Scalar::Reference);
        self.writing().variables[result].pointee = Pointee {
            is_cell: true,
            is_cell_or_null: true,
            shape: Some(shape),
            ty: None,
        };
        self.emit(Statement::Construct {
            result,
            shape,
            fields,
            reuse: None,
        });
        vec![Atom::Var(result)]
    }

    pub(super) fn construct(&mut self, ty: TypeId, variant: u32, fields: &[Words]) -> Words {
        let variants = self.layouts.variants(ty);
        let layout = &variants[variant as usize];
        match layout.form {
            Form::Immediate(number) => vec![Atom::Immediate(number)],
            Form::Cell(shape) => {
                let mut words = vec![Atom::Unused; self.layouts.shapes[shape].fields.len()];
                scatter(&mut words, &layout.fields, fields);
                self.cell(shape, words)
            }
            Form::Inline => {
                let mut words: Words = self
                    .layouts
                    .of(ty)
                    .words
                    .iter()
                    .map(|scalar| scalar.filler())
                    .collect();
                if variants.len() > 1 {
                    words[0] = Atom::Int(variant.into());
                }
                scatter(&mut words, &layout.fields, fields);
                words
            }
        }
    }

    pub(super) fn field(&mut self, of: &[Atom], ty: TypeId, variant: u32, index: u32) -> Words {
        let layout = &self.layouts.variants(ty)[variant as usize];
        let places = &layout.fields[index as usize];
        match layout.form {
            Form::Inline | Form::Immediate(_) => {
                places.iter().map(|&place| of[place as usize]).collect()
            }
            Form::Cell(shape) => {
                let words = self.load(of[0], shape, places);
                self.tie_to_tag(
                    &words,
                    self.source.types.fields(ty, variant)[index as usize],
                );
                words
            }
        }
    }

    /// Where an inline sum has several references and a variant with none, one test of its tag can
    /// stand for theirs.
    fn tie_to_tag(&mut self, words: &[Atom], ty: TypeId) {
        let scalars = &self.layouts.of(ty).words;
        let is_reference = |slot: usize| scalars[slot] == Scalar::Reference;
        let slots = (0..words.len()).filter(|&slot| is_reference(slot));
        let references: Vec<VarId> = slots.filter_map(|slot| words[slot].var()).collect();
        if references.len() < 2 {
            return;
        }
        let has_none = |variant: &VariantLayout| !variant.places().any(is_reference);
        if let Atom::Var(tag) = words[0]
            && let Some(plain) = self.layouts.variants(ty).iter().position(has_none)
        {
            for var in references {
                self.writing().variables[var].immediate_if = Some((tag, plain as i64));
            }
        }
    }

    pub(super) fn load(&mut self, cell: Atom, shape: ShapeId, places: &[u32]) -> Words {
        let load = |&index: &u32| {
            let scalar = self.layouts.shapes[shape].fields[index as usize];
            let result = self.writing().new_variable(scalar);
            self.writing().variables[result].pointee =
                self.layouts.shapes[shape].pointees[index as usize];
            self.emit(Statement::Load {
                result,
                cell,
                shape,
                index,
            });
            Atom::Var(result)
        };
        places.iter().map(load).collect()
    }

    /// The shape of a closure, and where the words of each captured value are.
    pub(super) fn closure_layout(
        &mut self,
        ty: TypeId,
        closure: Closure,
    ) -> (ShapeId, Vec<Vec<u32>>) {
        let captured = &self.parameter_types(closure.function)[..closure.captured];
        self.layouts
            .closure(self.families[&ty].argument_counts.len(), captured)
    }

    pub(super) fn closure(
        &mut self,
        ty: TypeId,
        function: mono::FunctionId,
        captured: &[Words],
    ) -> Words {
        let closure = Closure {
            function,
            captured: captured.len(),
        };
        let (shape, places) = self.closure_layout(ty, closure);
        let counts = self.families[&ty].argument_counts.clone();
        let mut words: Words = counts
            .into_iter()
            .map(|arguments| {
                Atom::Code(self.entry(Entry {
                    ty,
                    closure,
                    arguments,
                }))
            })
            .collect();
        words.resize(self.layouts.shapes[shape].fields.len(), Atom::Unused);
        scatter(&mut words, &places, captured);
        self.cell(shape, words)
    }

    /// In tail position, it ends the block and gives no words.
    pub(super) fn call(
        &mut self,
        callee: Callee,
        arguments: Words,
        result: TypeId,
        position: Position,
    ) -> Words {
        match (position, callee) {
            (Position::Tail, Callee::Direct(function)) if function == self.current => {
                self.exit(Exit::Loop(Loop {
                    arguments,
                    extension: None,
                    kept: Vec::new(),
                }))
            }
            (Position::Tail, _) => self.exit(Exit::TailCall(callee, arguments)),
            (Position::Inner, _) => {
                let results = self.new_words(result);
                self.emit(Statement::Call {
                    results: results.clone(),
                    callee,
                    arguments,
                });
                return atoms(&results);
            }
        }
        Vec::new()
    }

    pub(super) fn apply(
        &mut self,
        record: Atom,
        ty: TypeId,
        arguments: &[Words],
        position: Position,
    ) -> Words {
        let family = &self.families[&ty];
        let callee = if let Ok(&closure) = family.closures.iter().exactly_one() {
            Callee::Direct(self.entry(Entry {
                ty,
                closure,
                arguments: arguments.len(),
            }))
        } else {
            // Every closure of the type starts with the same code pointers.
            let index = family.argument_counts.range(..arguments.len()).count() as u32;
            let result = self.writing().new_variable(Scalar::Address);
            self.emit(Statement::LoadCode {
                result,
                closure: record,
                index,
            });
            Callee::Indirect(
                self.family_signature(ty, arguments.len()),
                Atom::Var(result),
            )
        };
        let words = [record]
            .into_iter()
            .chain(arguments.iter().flatten().copied())
            .collect();
        self.call(
            callee,
            words,
            self.source.types.applied(ty, arguments.len()),
            position,
        )
    }
}
