//! Arrays, whose elements are laid out like the fields of a cell, with no header.

use std::rc::Rc;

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
        let operation = match operator {
            Operator::ArrayNew => ArrayOperation::New,
            Operator::ArrayLength => ArrayOperation::Length,
            Operator::ArrayRead => ArrayOperation::Read(0),
            Operator::ArrayWrite | Operator::ArrayClear => {
                ArrayOperation::Write(Readiness::Unknown)
            }
            Operator::ArrayPush => ArrayOperation::Push(Readiness::Unknown),
            Operator::ArrayPut => ArrayOperation::Push(Readiness::Ready),
            Operator::ArrayShorten => ArrayOperation::Shorten,
            _ => return None,
        };
        let array = if operation == ArrayOperation::New {
            result
        } else {
            first
        };
        let Type::Array(ty) = self.source.types.all[array] else {
            unreachable!("Mono is well typed");
        };
        let (element, places) = self.element(ty);

        let mut atoms = operands.concat();
        match operator {
            Operator::ArrayRead => {
                let read = |&place: &u32| {
                    self.emit_array(ArrayOperation::Read(place), &element, atoms.clone())
                };
                let words: Words = places[0].iter().map(read).collect();
                self.describe(&words, ty);
                return Some(words);
            }
            Operator::ArrayClear => {
                if !element.words.contains(&Scalar::Reference) {
                    return Some(operands[0].clone());
                }
                atoms.extend(element.words.iter().map(|scalar| scalar.filler()));
            }
            // The last operand is the element, whose words go in their order in memory.
            Operator::ArrayWrite | Operator::ArrayPush | Operator::ArrayPut => {
                let start = atoms.len() - element.words.len();
                scatter(
                    &mut atoms[start..],
                    &places,
                    &operands[operands.len() - 1..],
                );
            }
            _ => {}
        }
        Some(vec![self.emit_array(operation, &element, atoms)])
    }

    /// The form of an element of this type, and where in it the words of the value are.
    fn element(&mut self, ty: TypeId) -> (Rc<Element>, Vec<Vec<u32>>) {
        let (words, places) = self.layouts.arrange(Vec::new(), &[ty]);
        let variants = self.source.types.variants(ty);
        let is_byte = (2..=256).contains(&variants.len())
            && variants.iter().all(|variant| variant.fields.is_empty());
        (Rc::new(Element { words, is_byte }), places)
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
            | ArrayOperation::Shorten => Scalar::Reference,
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
