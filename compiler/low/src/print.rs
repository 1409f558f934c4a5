//! Low as text, for `--emit low`. A borrowed reference is marked `&`.

use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use wyec_mono::distinct_names;

use crate::*;

impl Program {
    /// A name for each function that no other has.
    pub fn function_names(&self) -> FxHashMap<FunctionId, String> {
        distinct_names(
            self.functions
                .iter_enumerated()
                .map(|(id, function)| (id, &*function.name)),
        )
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Scalar::Int => "int",
            Scalar::Float => "float",
            Scalar::Reference => "ref",
            Scalar::Address => "address",
        })
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Names {
            functions: self.function_names(),
            shapes: distinct_names(
                self.shapes
                    .iter_enumerated()
                    .map(|(id, shape)| (id, &*shape.name)),
            ),
            globals: distinct_names(
                self.globals
                    .iter_enumerated()
                    .map(|(id, global)| (id, global.name.as_deref().unwrap_or(""))),
            ),
        };
        let printer = |function| Printer {
            names: &names,
            function,
        };
        for (id, shape) in self.shapes.iter_enumerated().skip(3) {
            writeln!(
                f,
                "shape {}({})",
                names.shapes[&id],
                shape.fields.iter().format(", ")
            )?;
        }
        for (id, data) in self.statics.iter_enumerated() {
            match data {
                Static::String(text) => writeln!(f, "static ${} = {text:?}", id.index())?,
                Static::Cell(shape, fields) => {
                    writeln!(
                        f,
                        "static ${} = {}({})",
                        id.index(),
                        names.shapes[shape],
                        printer(&self.functions[Program::ENTRY]).atoms(fields)
                    )?;
                }
            }
        }
        for (id, function) in self.functions.iter_enumerated() {
            let Signature {
                results,
                is_in_tail_cycle,
                ..
            } = &self.signatures[function.signature];
            let parameters = printer(function).declared(function.parameters());
            let convention = if *is_in_tail_cycle { "tail " } else { "" };
            writeln!(
                f,
                "\n{convention}fun {}({parameters}) -> ({})",
                names.functions[&id],
                results.iter().format(", ")
            )?;
            printer(function).block(f, Function::ENTRY, 1)?;
        }
        Ok(())
    }
}

struct Names {
    functions: FxHashMap<FunctionId, String>,
    shapes: FxHashMap<ShapeId, String>,
    globals: FxHashMap<GlobalId, String>,
}

struct Printer<'a> {
    names: &'a Names,
    function: &'a Function,
}

impl Printer<'_> {
    fn var(&self, var: VarId) -> String {
        format!(
            "{}%{}",
            self.function.variables[var].name.as_deref().unwrap_or(""),
            var.index()
        )
    }

    fn atom(&self, atom: Atom) -> String {
        match atom {
            Atom::Var(var) => self.var(var),
            Atom::Int(value) => value.to_string(),
            Atom::Float(bits) => format!("{:?}", f64::from_bits(bits)),
            Atom::Immediate(number) => format!("#{number}"),
            Atom::Static(id) => format!("${}", id.index()),
            Atom::Code(function) => format!("code {}", self.names.functions[&function]),
            Atom::Unused => "_".to_owned(),
        }
    }

    fn atoms(&self, atoms: &[Atom]) -> String {
        atoms.iter().map(|&atom| self.atom(atom)).join(", ")
    }

    fn declared(&self, variables: &[VarId]) -> String {
        let declared = |&var: &VarId| {
            let Variable {
                scalar, ownership, ..
            } = self.function.variables[var];
            let mark = if (scalar, ownership) == (Scalar::Reference, Ownership::Borrowed) {
                "&"
            } else {
                ""
            };
            format!("{}: {mark}{scalar}", self.var(var))
        };
        variables.iter().map(declared).join(", ")
    }

    fn call(&self, callee: Callee, arguments: &[Atom]) -> String {
        let callee = match callee {
            Callee::Direct(function) => self.names.functions[&function].clone(),
            Callee::Indirect(_, code) => self.atom(code),
        };
        format!("call {callee}({})", self.atoms(arguments))
    }

    fn statement(&self, statement: &Statement) -> String {
        match statement {
            Statement::Operate {
                operator, operands, ..
            } => {
                format!(
                    "{operator}({})",
                    self.atoms(&operands[..operator.operands().len()])
                )
            }
            Statement::Array {
                operation,
                operands,
                ..
            } => format!("Array.{operation:?}({})", self.atoms(operands)),
            Statement::Call {
                callee, arguments, ..
            } => self.call(*callee, arguments),
            Statement::Construct {
                shape,
                fields,
                reuse,
                ..
            } => {
                let is_unchanged = |index| {
                    reuse
                        .as_ref()
                        .is_some_and(|reuse| reuse.unchanged.contains(&index))
                };
                let fields = fields.iter().zip(0..).map(|(&field, index)| {
                    format!(
                        "{}{}",
                        if is_unchanged(index) { "=" } else { "" },
                        self.atom(field)
                    )
                });
                let place = reuse.as_ref().map_or(String::new(), |reuse| {
                    format!(" in {}", self.var(reuse.token))
                });
                format!(
                    "{}({}){place}",
                    self.names.shapes[shape],
                    fields.format(", ")
                )
            }
            Statement::Load { cell, index, .. }
            | Statement::LoadCode {
                closure: cell,
                index,
                ..
            } => {
                format!("{}.{index}", self.atom(*cell))
            }
            Statement::Hole { cell, index, .. } => format!("hole {}.{index}", self.var(*cell)),
            Statement::IsUnique { reference, .. } => {
                format!("is_unique({})", self.atom(*reference))
            }
            Statement::ReadGlobal { global, .. } => format!("@{}", self.names.globals[global]),
            Statement::WriteGlobal { global, value } => {
                format!("@{} = {}", self.names.globals[global], self.atom(*value))
            }
            Statement::Note(Note::Line(site)) => format!("line {}", site.line()),
            Statement::Note(Note::Variable { name, value, .. }) => {
                format!("show {name} as {}", self.atom(*value))
            }
            Statement::Prefetch { reference, .. } => format!("prefetch {}", self.var(*reference)),
            Statement::AssumeImmediate(var) => format!("assume immediate {}", self.var(*var)),
            Statement::Dup(atom) => format!("dup {}", self.atom(*atom)),
            Statement::Drop(var) => format!("drop {}", self.var(*var)),
            Statement::Release {
                cell, kept, token, ..
            } => {
                let keeping = if kept.is_empty() { "" } else { " keeping " };
                let copied = if token
                    .as_ref()
                    .is_some_and(|token| token.when_shared != WhenShared::Null)
                {
                    " or copy"
                } else {
                    ""
                };
                format!(
                    "release{copied} {}{keeping}{}",
                    self.var(*cell),
                    kept.iter().map(|&(_, field)| self.var(field)).format(", ")
                )
            }
            Statement::Free { token, .. } => format!("free {}", self.var(*token)),
        }
    }

    fn block(&self, f: &mut fmt::Formatter<'_>, id: BlockId, depth: usize) -> fmt::Result {
        let indent = "  ".repeat(depth.min(40));
        let Block {
            statements, exit, ..
        } = &self.function.blocks[id];
        for statement in statements {
            let assigned = if statement.results().is_empty() {
                ""
            } else {
                " = "
            };
            writeln!(
                f,
                "{indent}{}{assigned}{}",
                self.declared(statement.results()),
                self.statement(statement)
            )?;
        }
        match exit {
            Exit::Return(results) => writeln!(f, "{indent}return ({})", self.atoms(results)),
            Exit::TailCall(callee, arguments) => {
                writeln!(f, "{indent}tail {}", self.call(*callee, arguments))
            }
            Exit::Loop(Loop {
                arguments,
                extension,
                kept,
            }) => {
                let kept = kept
                    .iter()
                    .map(|&position| format!(" keeping {}", self.atom(arguments[position])))
                    .join(",");
                let extension = extension.map_or(String::new(), |[cell, hole]| {
                    format!(" after {}, into {}", self.var(cell), self.var(hole))
                });
                writeln!(
                    f,
                    "{indent}loop({}){kept}{extension}",
                    self.atoms(arguments)
                )
            }
            Exit::Jump(target, arguments) => writeln!(
                f,
                "{indent}jump j{}({})",
                target.index(),
                self.atoms(arguments)
            ),
            Exit::Fail(operands) => writeln!(f, "{indent}fail {}", self.atom(operands[0])),
            Exit::Unreachable => writeln!(f, "{indent}unreachable"),
            Exit::Join { scope, body } => {
                self.block(f, *scope, depth)?;
                writeln!(
                    f,
                    "{indent}join j{}({}):",
                    body.index(),
                    self.declared(&self.function.blocks[*body].parameters)
                )?;
                self.block(f, *body, depth + 1)
            }
            Exit::Switch {
                scrutinee,
                cases,
                otherwise,
            } => {
                writeln!(f, "{indent}switch {}", self.atom(*scrutinee))?;
                let cases = cases.iter().map(|&(case, block)| match case {
                    Case::Int(value) => (format!("case {value}"), block),
                    Case::Immediate(number) => (format!("case #{number}"), block),
                    Case::Cell(shape) => (format!("case {}", self.names.shapes[&shape]), block),
                });
                cases
                    .chain(otherwise.map(|otherwise| ("default".to_owned(), otherwise.block)))
                    .try_for_each(|(heading, block)| {
                        writeln!(f, "{indent}{heading}:")?;
                        self.block(f, block, depth + 1)
                    })
            }
        }
    }
}
