//! The code for each kind of statement.

use inkwell::IntPredicate;
use inkwell::values::BasicValueEnum;
use wyec_low::{
    ArrayOperation, Atom, Element, Note, Operator, Readiness, Scalar, Shown, Statement,
};

use super::Body;
use crate::emit::arrays::Array;
use crate::emit::code::Odds;
use crate::emit::{Built, Unit};

impl<'c> Body<'_, 'c> {
    /// Gives its results.
    pub(super) fn statement(&mut self, statement: &Statement) -> Built<Vec<BasicValueEnum<'c>>> {
        let Unit {
            builder, program, ..
        } = self.unit;
        let code = &self.code;
        let mut results = Vec::new();
        match *statement {
            Statement::Operate {
                operator,
                ref operands,
                ..
            } => {
                results = code.operate(operator, &self.operands(operator, operands))?;
            }
            Statement::Array {
                operation,
                ref element,
                ref operands,
                ..
            } => {
                results.push(self.array_operation(operation, element, operands)?);
            }
            Statement::Overwrite {
                ref element,
                ref operands,
            } => {
                self.array_operation(ArrayOperation::Write(Readiness::Ready), element, operands)?;
            }
            Statement::Exchange {
                unless, ref pairs, ..
            } => {
                for pair in pairs {
                    let [one, other] = pair.map(|var| self.atom(var.into(), Scalar::Int));
                    results.push(code.select(self.int(unless), one, other)?);
                    results.push(code.select(self.int(unless), other, one)?);
                }
            }
            Statement::Call {
                callee,
                ref arguments,
                ..
            } => {
                results = self.unit.call(&self.prepare_call(callee, arguments))?;
            }
            Statement::Construct {
                shape,
                ref fields,
                ref reuse,
                ..
            } => {
                let fields = self.written(fields);
                let cell = match reuse {
                    Some(reuse) => {
                        code.construct_in(self.pointer(reuse.token), reuse, shape, &fields)?
                    }
                    None => code.construct(shape, &fields)?,
                };
                results.push(cell.into());
            }
            Statement::Load {
                cell, shape, index, ..
            } => {
                let cell = self.pointer(cell);
                code.check_live(cell)?;
                results.push(code.load_field(cell, shape, index)?);
            }
            Statement::LoadCode { closure, index, .. } => {
                results.push(code.load_code(self.pointer(closure), index)?);
            }
            Statement::Hole {
                cell, shape, index, ..
            } => {
                results.push(code.field(self.pointer(cell), shape, index)?.into());
            }
            Statement::IsUnique { reference, .. } => {
                results.push(code.is_unique(self.reference(reference))?.into());
            }
            Statement::Prefetch { reference, like } => {
                code.prefetch(self.pointer(reference), like)?
            }
            Statement::Preload(reference) => code.preload(self.pointer(reference))?,
            Statement::ReadGlobal { global, .. } => {
                let ty = self.unit.scalar_type(program.globals[global].scalar);
                let address = self.unit.global(global).as_pointer_value();
                results.push(builder.build_load(ty, address, "")?);
            }
            Statement::WriteGlobal { global, value } => {
                let value = self.atom(value, program.globals[global].scalar);
                let global = self.unit.global(global);
                assert!(!global.is_constant(), "only the start writes globals");
                builder.build_store(global.as_pointer_value(), value)?;
            }
            Statement::AssumeImmediate(_) => {}
            Statement::Dup(atom) => self.dup(atom)?,
            Statement::Drop(var) => code.drop_reference(self.reference(var))?,
            Statement::Release {
                cell,
                shape,
                ref kept,
                ref token,
            } => {
                let kept: Vec<_> = kept
                    .iter()
                    .map(|&(index, field)| (index, self.reference(field)))
                    .collect();
                if let Some(token) =
                    code.release(self.pointer(cell), shape, &kept, token.as_ref())?
                {
                    results.push(token.into());
                }
            }
            Statement::Free { token, shape } => code.free_token(self.pointer(token), shape)?,
            Statement::Note(ref note) => self.note(note)?,
        }
        Ok(results)
    }

    /// Constants stay as they are, so that a site is not loaded until a routine is given it.
    fn operands(&self, operator: Operator, atoms: &[Atom]) -> Vec<BasicValueEnum<'c>> {
        let words = atoms.iter().zip(Scalar::of_operands(operator));
        words
            .map(|(&atom, scalar)| self.plain_atom(atom, scalar))
            .collect()
    }

    fn array_operation(
        &self,
        operation: ArrayOperation,
        element: &Element,
        operands: &[Atom],
    ) -> Built<BasicValueEnum<'c>> {
        let code = &self.code;
        let array = || {
            let cell = self.pointer(operands[0]);
            code.check_live(cell).map(|()| Array { cell, element })
        };
        Ok(match operation {
            ArrayOperation::New => code.new_array(self.int(operands[0]), element)?,
            ArrayOperation::Length => code.array_length(array()?)?.into(),
            ArrayOperation::Read(word) => {
                code.read_array(array()?, self.int(operands[1]), word as usize)?
            }
            ArrayOperation::Write(readiness) => {
                let words = self.written(&operands[2..]);
                code.write_array(array()?, readiness, self.int(operands[1]), &words)?
                    .into()
            }
            ArrayOperation::Push(readiness) => {
                let words = self.written(&operands[1..]);
                code.push_array(array()?, readiness, &words)?.into()
            }
            ArrayOperation::Vacate => {
                let words: Vec<Atom> = element.words.iter().map(|word| word.filler()).collect();
                code.vacate_array(array()?, self.int(operands[1]), &self.written(&words))?
                    .into()
            }
            ArrayOperation::Shorten => code.shorten_array(array()?)?.into(),
            ArrayOperation::Slice => {
                code.slice_array(array()?, self.int(operands[1]), self.int(operands[2]))?
            }
        })
    }

    /// A test of the tag is shared by all the references of a value, and often by the match that
    /// follows.
    fn dup(&self, atom: Atom) -> Built {
        if let Atom::Var(var) = atom
            && let Some((tag, plain)) = self.source.variables[var].immediate_if
            && self.values[tag].is_some()
        {
            let plain = self.unit.int(plain as u64);
            let builder = &self.unit.builder;
            let may_count =
                builder.build_int_compare(IntPredicate::NE, self.int(tag), plain, "")?;
            let done = self
                .code
                .when(may_count, Odds::Unknown, ["tagged", "dupped"])?;
            self.code.dup(self.reference(atom))?;
            return self.code.continue_in(done);
        }
        self.code.dup(self.reference(atom))
    }

    fn note(&mut self, note: &Note) -> Built {
        match note {
            Note::Line(place) => {
                if let Some(frame) = &mut self.frame {
                    frame.line(*place)?;
                }
            }
            Note::Blame(site) => {
                if let (Some(tallies), Some(callers)) = (&self.unit.tallies, self.callers_tally) {
                    let tally = site.map_or(callers, |site| tallies.of_site(self.unit, site));
                    tallies.blame(self.unit, tally)?;
                }
            }
            Note::Variable { shown, position } => {
                let values = self.shown_values(shown);
                if let Some(frame) = &mut self.frame {
                    frame.variable(shown, &values, *position)?;
                }
            }
            Note::Global(shown) => {
                if let Some(debug_info) = self.debug_info {
                    debug_info.global(self.unit, shown, &self.shown_values(shown))?;
                }
            }
            Note::Keep(_) => {}
            Note::Forget(var) => {
                if let Some(frame) = &mut self.frame {
                    frame.forget(*var)?;
                }
            }
        }
        Ok(())
    }

    fn shown_values(&self, shown: &Shown) -> Vec<BasicValueEnum<'c>> {
        let scalars = &self.unit.program.shown_types[&shown.ty].words;
        self.atoms(&shown.words, scalars.iter().copied())
    }
}
