//! Low as text, for `--emit low`. A borrowed reference is marked `&`.

use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use wyec_mono::distinct_names;

use crate::*;

/// Without a limit, the text of a deep nest would be quadratic in its size.
const DEEPEST_INDENT: usize = 40;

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
        let names = Names::of(self);
        let printer = |function| Printer {
            names: &names,
            function,
        };
        for (id, shape) in self.shapes.iter_enumerated().skip(Shape::BUILT_IN) {
            writeln!(
                f,
                "shape {}({})",
                names.shapes[&id],
                shape.fields.iter().format(", ")
            )?;
        }
        // A static mentions no variable, so any function's printer serves.
        for (id, data) in self.statics.iter_enumerated() {
            let data = printer(&self.functions[Program::ENTRY]).data(data);
            writeln!(f, "static ${} = {data}", id.index())?;
        }
        for (id, function) in self.functions.iter_enumerated() {
            let signature = &self.signatures[function.signature];
            let convention = if signature.is_in_tail_cycle {
                "tail "
            } else {
                ""
            };
            let name = &names.functions[&id];
            let parameters = printer(function).declared(function.parameters());
            let results = signature.results.iter().format(", ");
            let lent = if signature.lends_results { "&" } else { "" };
            writeln!(
                f,
                "\n{convention}fun {name}({parameters}) -> {lent}({results})"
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

impl Names {
    fn of(program: &Program) -> Names {
        let shapes = program.shapes.iter_enumerated();
        let globals = program.globals.iter_enumerated();
        Names {
            functions: program.function_names(),
            shapes: distinct_names(shapes.map(|(id, shape)| (id, &*shape.name))),
            globals: distinct_names(globals.map(|(id, global)| (id, global.name()))),
        }
    }
}

struct Printer<'a> {
    names: &'a Names,
    function: &'a Function,
}

impl Printer<'_> {
    fn var(&self, var: VarId) -> String {
        format!("{}%{}", self.function.variables[var].name(), var.index())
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

    fn data(&self, data: &Static) -> String {
        match data {
            Static::String(text) => format!("{text:?}"),
            Static::Cell(shape, fields) => {
                format!("{}({})", self.names.shapes[shape], self.atoms(fields))
            }
        }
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
            Statement::Overwrite { operands, .. } => {
                format!("Array.Overwrite({})", self.atoms(operands))
            }
            Statement::Exchange { unless, pairs, .. } => {
                let pair = |pair: &[VarId; 2]| format!("({})", self.atoms(&atoms(pair)));
                let pairs = pairs.iter().map(pair).join(", ");
                format!("exchange {pairs} unless {}", self.var(*unless))
            }
            Statement::Call {
                callee, arguments, ..
            } => self.call(*callee, arguments),
            Statement::Construct {
                shape,
                fields,
                reuse,
                ..
            } => self.construct(*shape, fields, reuse.as_ref()),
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
            Statement::Note(Note::Line(Some(place))) => format!("line {}", place.site.line()),
            Statement::Note(Note::Line(None)) => "line of the library".to_owned(),
            Statement::Note(Note::Blame(Some(site))) => {
                format!("blame {}:{}", site.line(), site.column())
            }
            Statement::Note(Note::Blame(None)) => "blame the caller".to_owned(),
            Statement::Note(Note::Variable { shown, .. } | Note::Global(shown)) => {
                let words: Vec<String> = shown.words.iter().map(|&word| self.atom(word)).collect();
                format!("show {} as {}", shown.name, words.join(", "))
            }
            Statement::Note(Note::Keep(var)) => format!("keep {}", self.var(*var)),
            Statement::Note(Note::Forget(var)) => format!("forget {}", self.var(*var)),
            Statement::Prefetch { reference, .. } => format!("prefetch {}", self.var(*reference)),
            Statement::Preload(reference) => format!("preload {}", self.var(*reference)),
            Statement::AssumeImmediate(var) => format!("assume immediate {}", self.var(*var)),
            Statement::Dup(atom) => format!("dup {}", self.atom(*atom)),
            Statement::Drop(var) => format!("drop {}", self.var(*var)),
            Statement::Release {
                cell, kept, token, ..
            } => self.release(*cell, kept, token.as_ref()),
            Statement::Free { token, .. } => format!("free {}", self.var(*token)),
        }
    }

    /// A field that is not written again is marked `=`.
    fn construct(&self, shape: ShapeId, fields: &[Atom], reuse: Option<&Reuse>) -> String {
        let name = &self.names.shapes[&shape];
        let Some(reuse) = reuse else {
            return format!("{name}({})", self.atoms(fields));
        };
        let fields = (0..).zip(fields).map(|(index, &field)| {
            let mark = if reuse.unchanged.contains(&index) {
                "="
            } else {
                ""
            };
            format!("{mark}{}", self.atom(field))
        });
        format!(
            "{name}({}) in {}",
            fields.format(", "),
            self.var(reuse.token)
        )
    }

    fn release(&self, cell: VarId, kept: &[(u32, VarId)], token: Option<&Token>) -> String {
        let copies = token.is_some_and(|token| token.when_shared != WhenShared::Null);
        let verb = if copies { "release or copy" } else { "release" };
        let keeping = if kept.is_empty() { "" } else { " keeping " };
        let kept = kept.iter().map(|&(_, field)| self.var(field)).join(", ");
        format!("{verb} {}{keeping}{kept}", self.var(cell))
    }

    fn round(
        &self,
        Loop {
            arguments,
            extension,
            kept,
        }: &Loop,
    ) -> String {
        let keeping = |&position: &usize| format!(" keeping {}", self.atom(arguments[position]));
        let kept = kept.iter().map(keeping).join(",");
        let extension = match *extension {
            Some(Extension { cell, hole }) => {
                format!(" after {}, into {}", self.var(cell), self.var(hole))
            }
            None => String::new(),
        };
        format!("loop({}){kept}{extension}", self.atoms(arguments))
    }

    fn case(&self, case: Case) -> String {
        match case {
            Case::Int(value) => value.to_string(),
            Case::Immediate(number) => format!("#{number}"),
            Case::Cell(shape) => self.names.shapes[&shape].clone(),
        }
    }

    fn block(&self, f: &mut fmt::Formatter<'_>, id: BlockId, depth: usize) -> fmt::Result {
        let indent = "  ".repeat(depth.min(DEEPEST_INDENT));
        let Block {
            statements, exit, ..
        } = &self.function.blocks[id];
        for statement in statements {
            let results = self.declared(statement.results());
            let assigned = if results.is_empty() { "" } else { " = " };
            writeln!(
                f,
                "{indent}{results}{assigned}{}",
                self.statement(statement)
            )?;
        }
        match exit {
            Exit::Return(results) => writeln!(f, "{indent}return ({})", self.atoms(results)),
            Exit::TailCall(callee, arguments) => {
                writeln!(f, "{indent}tail {}", self.call(*callee, arguments))
            }
            Exit::Loop(round) => writeln!(f, "{indent}{}", self.round(round)),
            Exit::Jump(target, arguments) => {
                let arguments = self.atoms(arguments);
                writeln!(f, "{indent}jump j{}({arguments})", target.index())
            }
            Exit::Fail([message, _]) => writeln!(f, "{indent}fail {}", self.atom(*message)),
            Exit::Unreachable => writeln!(f, "{indent}unreachable"),
            Exit::Join { scope, body } => {
                self.block(f, *scope, depth)?;
                let parameters = self.declared(&self.function.blocks[*body].parameters);
                writeln!(f, "{indent}join j{}({parameters}):", body.index())?;
                self.block(f, *body, depth + 1)
            }
            Exit::Switch {
                scrutinee,
                cases,
                otherwise,
            } => {
                writeln!(f, "{indent}switch {}", self.atom(*scrutinee))?;
                for &(case, block) in cases {
                    writeln!(f, "{indent}case {}:", self.case(case))?;
                    self.block(f, block, depth + 1)?;
                }
                if let Some(otherwise) = otherwise {
                    writeln!(f, "{indent}default:")?;
                    self.block(f, otherwise.block, depth + 1)?;
                }
                Ok(())
            }
        }
    }
}
