//! The code for each kind of statement.

use inkwell::IntPredicate;
use inkwell::values::{BasicValueEnum, PointerValue};
use wyec_low::{ArrayOperation, Atom, Scalar, Statement, VarId};

use super::Body;
use crate::emit::code::{FastPaths, Odds};
use crate::emit::{Built, Unit};

impl<'c> Body<'_, 'c> {
    pub(super) fn statement(&self, statement: &Statement) -> Built<Vec<BasicValueEnum<'c>>> {
        let Unit {
            builder,
            program,
            globals,
            ..
        } = self.unit;
        let pointer = |var: &VarId| self.pointer(Atom::Var(*var));
        let nothing = |()| Vec::new();
        match statement {
            Statement::Operate {
                operator, operands, ..
            } => self.code.operate(
                *operator,
                &self.atoms(operands, Scalar::of_operands(*operator).into_iter()),
            ),
            Statement::Array {
                operation: ArrayOperation::Write(readiness),
                element,
                operands,
                ..
            } => {
                let index = self.atom(operands[1], Scalar::Int).into_int_value();
                Ok(vec![
                    self.code
                        .write_array(
                            self.pointer(operands[0]),
                            *readiness,
                            element,
                            index,
                            &self.written(&operands[2..]),
                        )?
                        .into(),
                ])
            }
            Statement::Array {
                operation,
                element,
                operands,
                ..
            } => self.code.array(
                *operation,
                element,
                &self.atoms(operands, operation.operands(element).into_iter()),
            ),
            Statement::Call {
                callee, arguments, ..
            } => {
                let (convention, code, arguments) = self.callee(*callee, arguments);
                self.unit.call(convention, code, &arguments)
            }
            Statement::Construct {
                shape,
                fields,
                reuse,
                ..
            } => Ok(vec![
                self.code
                    .construct(
                        *shape,
                        &self.written(fields),
                        reuse.as_ref().map(|reuse| (reuse, pointer(&reuse.token))),
                    )?
                    .into(),
            ]),
            Statement::Load {
                cell, shape, index, ..
            } => {
                self.code.check_live(self.pointer(*cell))?;
                Ok(vec![self.code.load_field(
                    self.pointer(*cell),
                    *shape,
                    *index,
                )?])
            }
            Statement::LoadCode { closure, index, .. } => {
                Ok(vec![self.code.load_code(self.pointer(*closure), *index)?])
            }
            Statement::Hole {
                cell, shape, index, ..
            } => Ok(vec![self.code.field(pointer(cell), *shape, *index)?.into()]),
            Statement::IsUnique { reference, .. } => {
                Ok(vec![self.code.is_unique(self.pointer(*reference))?.into()])
            }
            Statement::Prefetch { reference, like } => {
                self.code.prefetch(pointer(reference), *like).map(nothing)
            }
            Statement::ReadGlobal { global, .. } => Ok(vec![builder.build_load(
                self.unit.scalar_type(program.globals[*global].scalar),
                globals[*global].as_pointer_value(),
                "",
            )?]),
            Statement::WriteGlobal { global, value } => builder
                .build_store(
                    globals[*global].as_pointer_value(),
                    self.atom(*value, program.globals[*global].scalar),
                )
                .map(|_| Vec::new()),
            Statement::AssumeImmediate(_) | Statement::Note(_) => Ok(Vec::new()),
            Statement::Dup(atom @ Atom::Static(_)) if self.code.fast_paths == FastPaths::Inline => {
                self.code.add_count(self.pointer(*atom)).map(nothing)
            }
            Statement::Dup(atom) => self.dup(*atom).map(nothing),
            Statement::Drop(var) => self.code.drop_reference(pointer(var)).map(nothing),
            Statement::Release {
                cell,
                shape,
                kept,
                token,
            } => {
                let kept: Vec<(u32, PointerValue<'c>)> = kept
                    .iter()
                    .map(|(index, field)| (*index, pointer(field)))
                    .collect();
                Ok(self
                    .code
                    .release(pointer(cell), *shape, &kept, token.as_ref())?
                    .into_iter()
                    .collect())
            }
            Statement::Free { token, shape } => {
                self.code.free_token(pointer(token), *shape).map(nothing)
            }
        }
    }

    /// A test of the tag is shared by all the references of a value, and often by the match that
    /// follows.
    fn dup(&self, atom: Atom) -> Built {
        let condition = atom
            .var()
            .and_then(|var| self.source.variables[var].immediate_if);
        let Some((tag, plain)) = condition.filter(|&(tag, _)| self.values[tag].is_some()) else {
            return self.code.dup(self.pointer(atom));
        };
        let (tag, plain) = (
            self.atom(Atom::Var(tag), Scalar::Int).into_int_value(),
            self.unit.int(plain as u64),
        );
        let may_count = self
            .unit
            .builder
            .build_int_compare(IntPredicate::NE, tag, plain, "")?;
        let done = self
            .code
            .when(may_count, Odds::Unknown, ["tagged", "dupped"])?;
        self.code.dup(self.pointer(atom))?;
        self.code.continue_in(done)
    }
}
