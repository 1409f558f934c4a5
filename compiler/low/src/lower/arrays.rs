//! Arrays, whose elements are laid out like the fields of a cell, with no header.

use std::rc::Rc;

use wyec_abi::{Implementation, Lowered};
use wyec_mono::{Type, TypeId};

use super::values::scatter;
use super::{Lowering, Words};
use crate::*;

impl Lowering<'_> {
    /// None if the operator is not one of arrays. `types` are those of the result and of the first
    /// operand.
    pub(super) fn array_operation(
        &mut self,
        operator: Operator,
        operands: &[Words],
        [result, first]: [TypeId; 2],
    ) -> Option<Words> {
        let Implementation::Lowered(operator) = operator.implementation() else {
            return None;
        };
        let operation = match operator {
            Lowered::ArrayNew => ArrayOperation::New,
            Lowered::ArrayLength => ArrayOperation::Length,
            Lowered::ArrayRead => ArrayOperation::Read(0),
            Lowered::ArrayWrite | Lowered::ArrayClear => ArrayOperation::Write(Readiness::Unknown),
            Lowered::ArrayPush => ArrayOperation::Push(Readiness::Unknown),
            Lowered::ArrayPut => ArrayOperation::Push(Readiness::Ready),
            Lowered::ArrayShorten => ArrayOperation::Shorten,
            Lowered::ArraySlice => ArrayOperation::Slice,
            Lowered::ArrayVacate => ArrayOperation::Vacate,
        };
        let array = if operation == ArrayOperation::New {
            result
        } else {
            first
        };
        let Type::Array(ty) = self.source.types.all[array] else {
            unreachable!("Mono is well typed");
        };
        let (element, places) = self.element(array, ty);

        let mut atoms = operands.concat();
        match operator {
            Lowered::ArrayRead => {
                let read = |&place: &u32| {
                    self.emit_array(ArrayOperation::Read(place), &element, atoms.clone())
                };
                let words: Words = places[0].iter().map(read).collect();
                self.describe(&words, ty);
                return Some(words);
            }
            Lowered::ArrayClear => {
                if !element.words.contains(&Scalar::Reference) {
                    return Some(operands[0].clone());
                }
                atoms.extend(element.words.iter().map(|scalar| scalar.filler()));
            }
            // The last operand is the element, whose words go in their order in memory.
            Lowered::ArrayWrite | Lowered::ArrayPush | Lowered::ArrayPut => {
                let start = atoms.len() - element.words.len();
                scatter(
                    &mut atoms[start..],
                    &places,
                    &operands[operands.len() - 1..],
                );
            }
            Lowered::ArrayNew
            | Lowered::ArrayLength
            | Lowered::ArrayShorten
            | Lowered::ArraySlice
            | Lowered::ArrayVacate => {}
        }
        Some(vec![self.emit_array(operation, &element, atoms)])
    }

    /// The form of an element of this type, and where in it the words of the value are.
    pub(super) fn element(&mut self, array: TypeId, ty: TypeId) -> (Rc<Element>, Vec<Vec<u32>>) {
        let (words, places) = self.layouts.arrange(Vec::new(), &[ty]);
        let variants = self.source.types.variants(ty);
        let is_small_enumeration = (2..=256).contains(&variants.len())
            && variants.iter().all(|variant| variant.fields.is_empty());
        let is_byte = is_small_enumeration || array == TypeId::BYTES;
        (
            Rc::new(Element {
                array,
                words,
                is_byte,
            }),
            places,
        )
    }

    fn emit_array(
        &mut self,
        operation: ArrayOperation,
        element: &Rc<Element>,
        operands: Words,
    ) -> Atom {
        let scalar = match operation {
            ArrayOperation::Length => Scalar::Int,
            ArrayOperation::Read(word) => element.words[word as usize],
            ArrayOperation::New
            | ArrayOperation::Write(_)
            | ArrayOperation::Push(_)
            | ArrayOperation::Shorten
            | ArrayOperation::Slice
            | ArrayOperation::Vacate => Scalar::Reference,
        };
        let result = self.writing().new_variable(scalar);
        self.writing().variables[result].pointee.is_cell =
            operation == ArrayOperation::New || operation.is_update();
        self.emit(Statement::Array {
            result,
            operation,
            element: element.clone(),
            operands,
        });
        Atom::Var(result)
    }
}
