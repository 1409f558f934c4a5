//! Mono as text, for `--emit mono`. Variables and joins are numbered anew in each function, to keep
//! diffs small.

use std::fmt::{self, Write};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::*;

/// How deep in a constant the printer goes, before it refers to a part by its number.
const CONSTANT_DEPTH: usize = 3;
/// Deeper blocks are indented no further, or the text would be quadratic.
const DEEPEST_INDENT: usize = 40;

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
    let mut distinct = FxHashMap::default();
    for (id, name) in names {
        let count = counts.entry(name).or_default();
        *count += 1;
        if *count == 1 {
            distinct.insert(id, name.to_owned());
        } else {
            distinct.insert(id, format!("{name}.{count}"));
        }
    }
    distinct
}

/// A block that is yet to be printed.
struct Pending {
    block: BlockId,
    depth: usize,
    heading: Option<String>,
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
        self.variables.clear();
        self.joins.clear();
        let parameters = self.declared(function.parameters());
        let result = self.program.types.name(function.result);
        let mut text = format!("fun {}({parameters}) -> {result}\n", self.functions[&id]);
        let mut pending = vec![Pending {
            block: Function::ENTRY,
            depth: 1,
            heading: None,
        }];
        while let Some(Pending {
            block,
            depth,
            heading,
        }) = pending.pop()
        {
            let indent = "  ".repeat(depth.min(DEEPEST_INDENT));
            if let Some(heading) = heading {
                writeln!(text, "{}{heading}:", &indent[2..])?;
            }
            let Block { lets, exit, .. } = &function.blocks[block];
            for (var, value) in lets {
                let declared = self.declared(&[*var]);
                let value = self.value(value, self.program.variables[*var].ty);
                writeln!(text, "{indent}{declared} = {value}")?;
            }
            if let Some(line) = self.exit(exit) {
                writeln!(text, "{indent}{line}")?;
            }
            pending.extend(self.children(function, exit, depth).into_iter().rev());
        }
        Ok(text)
    }

    /// A join has no line. Its scope simply goes on, and its body follows under a heading.
    fn exit(&mut self, exit: &Exit) -> Option<String> {
        let operands = self.atoms(exit.operands());
        match exit {
            Exit::Return(_) => Some(format!("return {operands}")),
            Exit::Fail(_) => Some(format!("fail {operands}")),
            Exit::Unreachable => Some("unreachable".to_owned()),
            Exit::Jump(target, _) => Some(format!("jump j{}({operands})", self.joins[target])),
            Exit::Switch { .. } => Some(format!("switch {operands}")),
            Exit::Join { .. } => None,
        }
    }

    fn children(&mut self, function: &Function, exit: &Exit, depth: usize) -> Vec<Pending> {
        let headed = |block, heading| Pending {
            block,
            depth: depth + 1,
            heading: Some(heading),
        };
        let mut children = Vec::new();
        match *exit {
            Exit::Join { scope, body } => {
                let number = self.joins.len();
                self.joins.insert(body, number);
                let parameters = self.declared(&function.blocks[body].parameters);
                children.push(Pending {
                    block: scope,
                    depth,
                    heading: None,
                });
                children.push(headed(body, format!("join j{number}({parameters})")));
            }
            Exit::Switch {
                scrutinee,
                ref cases,
                default,
            } => {
                let variants = self.program.types.variants(self.program.type_of(scrutinee));
                for &(key, block) in cases {
                    let heading = match variants.get(key as usize) {
                        Some(variant) => format!("case {}", variant.name),
                        None => format!("case {key}"),
                    };
                    children.push(headed(block, heading));
                }
                if let Some(block) = default {
                    children.push(headed(block, "default".to_owned()));
                }
            }
            Exit::Return(_) | Exit::Jump(..) | Exit::Fail(_) | Exit::Unreachable => {}
        }
        children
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
                let arguments = self.atoms(arguments);
                format!("partial {}({arguments})", self.functions[function])
            }
            Value::Call(function, arguments) => {
                let arguments = self.atoms(arguments);
                format!("call {}({arguments})", self.functions[function])
            }
            Value::Apply(function, arguments) => {
                format!("apply {}({})", self.atom(*function), self.atoms(arguments))
            }
        }
    }
}
