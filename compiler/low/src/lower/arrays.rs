//! Arrays, whose elements are laid out like the fields of a cell, with no header.

use std::rc::Rc;

use wyec_mono::{Type, TypeId};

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
        let Type::Array(ty) = self.source.types.all[if operator == Operator::ArrayNew {
            result
        } else {
            first
        }] else {
            return None;
        };
        let (words, places) = self.layouts.arrange(Vec::new(), &[ty]);
        let variants = self.source.types.variants(ty);
        let is_byte = (2..=256).contains(&variants.len())
            && variants.iter().all(|variant| variant.fields.is_empty());
        let element = Rc::new(Element { words, is_byte });

        let mut atoms = operands.concat();
        match operator {
            Operator::ArrayRead => {
                let read = |&place: &u32| {
                    self.emit_array(
                        ArrayOperation::Read(place),
                        &element,
                        atoms.clone(),
                        element.words[place as usize],
                    )
                };
                let words: Words = places[0].iter().map(read).collect();
                self.describe(&words, ty);
                return Some(words);
            }
            Operator::ArrayClear if !element.words.contains(&Scalar::Reference) => {
                return Some(operands[0].clone());
            }
            Operator::ArrayClear => {
                atoms.extend(element.words.iter().map(|scalar| scalar.filler()))
            }
            Operator::ArrayWrite | Operator::ArrayPush | Operator::ArrayPut => {
                let start = atoms.len() - element.words.len();
                places[0]
                    .iter()
                    .zip(&operands[operands.len() - 1])
                    .for_each(|(&place, &word)| atoms[start + place as usize] = word);
            }
            _ => {}
        }
        Some(vec![self.emit_array(
            operation,
            &element,
            atoms,
            if operator == Operator::ArrayLength {
                Scalar::Int
            } else {
                Scalar::Reference
            },
        )])
    }

    fn emit_array(
        &mut self,
        operation: ArrayOperation,
        element: &Rc<Element>,
        operands: Words,
        scalar: Scalar,
    ) -> Atom {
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
