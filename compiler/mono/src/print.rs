//! Mono as text, for `--emit mono`. Variables and joins are numbered anew in each function, to keep
//! diffs small.

use std::fmt::{self, Write};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::*;

/// How deep in a constant the printer goes, before it refers to a part by its number.
const CONSTANT_DEPTH: usize = 3;

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reachable = self.reachable();
        let mut printer = Printer {
            program: self,
            functions: distinct_names(
                reachable
                    .functions
                    .iter()
                    .map(|&id| (id, &*self.functions[id].name)),
            ),
            constants: indexmap::IndexSet::new(),
            variables: FxHashMap::default(),
            joins: FxHashMap::default(),
        };
        for &global in &reachable.globals {
            writeln!(
                f,
                "global @{0} = {0}()",
                printer.functions[&self.globals[global].initializer]
            )?;
        }
        for &id in &reachable.functions {
            write!(f, "\n{}", printer.function(id)?)?;
        }
        let mut next = 0;
        while let Some(&constant) = printer.constants.get_index(next) {
            write!(
                f,
                "\nconstant ${next} = {}\n",
                printer.constant(constant, 0)
            )?;
            next += 1;
        }
        Ok(())
    }
}

/// Tells equal names apart by a number after all but the first.
pub fn distinct_names<'a, Id: Eq + std::hash::Hash>(
    names: impl Iterator<Item = (Id, &'a str)>,
) -> FxHashMap<Id, String> {
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    let distinct = |(id, name)| match *counts
        .entry(name)
        .and_modify(|count| *count += 1)
        .or_insert(1)
    {
        1 => (id, name.to_owned()),
        count => (id, format!("{name}.{count}")),
    };
    names.map(distinct).collect()
}

struct Printer<'a> {
    program: &'a Program,
    functions: FxHashMap<FunctionId, String>,
    /// Those that have been referred to by number.
    constants: indexmap::IndexSet<ConstantId>,
    variables: FxHashMap<VarId, usize>,
    joins: FxHashMap<BlockId, usize>,
}

impl Printer<'_> {
    fn function(&mut self, id: FunctionId) -> Result<String, fmt::Error> {
        let function = &*self.program.functions[id];
        (self.variables, self.joins) = Default::default();
        let parameters = self.declared(function.parameters());
        let mut text = format!(
            "fun {}({parameters}) -> {}\n",
            self.functions[&id],
            self.program.types.name(function.result)
        );
        let mut pending = vec![(Function::ENTRY, 1, None)];
        while let Some((id, depth, heading)) = pending.pop() {
            let indent = "  ".repeat(usize::min(depth, 40));
            if let Some(heading) = heading {
                writeln!(text, "{}{heading}:", &indent[2..])?;
            }
            let Block { lets, exit, .. } = &function.blocks[id];
            for (var, value) in lets {
                writeln!(
                    text,
                    "{indent}{} = {}",
                    self.declared(&[*var]),
                    self.value(value, self.program.variables[*var].ty)
                )?;
            }
            let operands = self.atoms(exit.operands());
            match exit {
                Exit::Return(_) => writeln!(text, "{indent}return {operands}")?,
                Exit::Fail(_) => writeln!(text, "{indent}fail {operands}")?,
                Exit::Unreachable => writeln!(text, "{indent}unreachable")?,
                Exit::Jump(target, _) => {
                    writeln!(text, "{indent}jump j{}({operands})", self.joins[target])?
                }
                Exit::Join { scope, body } => {
                    let number = self.joins.len();
                    self.joins.insert(*body, number);
                    let heading = format!(
                        "join j{number}({})",
                        self.declared(&function.blocks[*body].parameters)
                    );
                    pending.extend([(*body, depth + 1, Some(heading)), (*scope, depth, None)]);
                }
                Exit::Switch {
                    scrutinee,
                    cases,
                    default,
                } => {
                    writeln!(text, "{indent}switch {operands}")?;
                    let variants = self
                        .program
                        .types
                        .variants(self.program.type_of(*scrutinee));
                    let name = |key: i64| {
                        variants
                            .get(key as usize)
                            .map_or(key.to_string(), |variant| variant.name.to_string())
                    };
                    pending.extend(
                        default.map(|block| (block, depth + 1, Some("default".to_owned()))),
                    );
                    pending.extend(cases.iter().rev().map(|&(key, block)| {
                        (block, depth + 1, Some(format!("case {}", name(key))))
                    }));
                }
            }
        }
        Ok(text)
    }

    fn declared(&mut self, variables: &[VarId]) -> String {
        let program = self.program;
        variables
            .iter()
            .map(|&var| {
                format!(
                    "{}: {}",
                    self.atom(Atom::Var(var)),
                    program.types.name(program.variables[var].ty)
                )
            })
            .join(", ")
    }

    fn atom(&mut self, atom: Atom) -> String {
        match atom {
            Atom::Constant(constant) => self.constant(constant, 0),
            Atom::Var(var) => {
                let next = self.variables.len();
                let number = self.variables.entry(var).or_insert(next);
                format!(
                    "{}%{number}",
                    self.program.variables[var].name.as_deref().unwrap_or("")
                )
            }
        }
    }

    fn atoms(&mut self, atoms: &[Atom]) -> String {
        atoms.iter().map(|&atom| self.atom(atom)).join(", ")
    }

    fn variant(&self, ty: TypeId, variant: u32, fields: String) -> String {
        let name = &self.program.types.variants(ty)[variant as usize].name;
        if fields.is_empty() && !name.is_empty() {
            name.to_string()
        } else {
            format!("{name}({fields})")
        }
    }

    fn constant(&mut self, id: ConstantId, depth: usize) -> String {
        let constant = &self.program.constants[id];
        if depth == CONSTANT_DEPTH && !constant.parts().is_empty() {
            return format!("${}", self.constants.insert_full(id).0);
        }
        let parts = constant
            .parts()
            .iter()
            .map(|&part| self.constant(part, depth + 1))
            .join(", ");
        match constant {
            Constant::Int(value) => value.to_string(),
            Constant::Float(bits) => format!("{:?}", f64::from_bits(*bits)),
            Constant::String(text) => wyec_core::quote(text),
            Constant::Construct(ty, variant, _) => self.variant(*ty, *variant, parts),
            Constant::Partial(_, function, _) => {
                format!("partial {}({parts})", self.functions[function])
            }
        }
    }

    fn value(&mut self, value: &Value, ty: TypeId) -> String {
        match value {
            Value::Atom(atom) => self.atom(*atom),
            Value::Global(global) => format!(
                "@{}",
                self.functions[&self.program.globals[*global].initializer]
            ),
            Value::Operate(operator, operands) => {
                format!(
                    "{operator}({})",
                    self.atoms(&operands[..operator.operands().len()])
                )
            }
            Value::Construct(variant, fields) => {
                let fields = self.atoms(fields);
                self.variant(ty, *variant, fields)
            }
            Value::Field { of, index, .. } => format!("{}.{index}", self.atom(*of)),
            Value::Partial(function, arguments) => {
                format!(
                    "partial {1}({0})",
                    self.atoms(arguments),
                    self.functions[function]
                )
            }
            Value::Call(function, arguments) => {
                format!(
                    "call {1}({0})",
                    self.atoms(arguments),
                    self.functions[function]
                )
            }
            Value::Apply(function, arguments) => {
                format!("apply {}({})", self.atom(*function), self.atoms(arguments))
            }
        }
    }
}
