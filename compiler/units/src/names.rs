//! The symbol of each function, global and static cell. Each has a prefix with a dot, so that no
//! name from the source can meet one of the runtime's, of LLVM's or of C's.
//!
//! A unit holds the names of all that it uses. So in a divided program, namesakes are told apart
//! by what they are, where that is possible, and only then by counting: one more `loop` in some file
//! does not rename those of the others.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_abi::Site;
use wyec_low::{Atom, Function, FunctionId, GlobalId, Program, Statement, Static, StaticId};

use crate::graph::CallGraph;
use crate::{ShapeNumbers, hash_of};

pub struct Names {
    pub functions: IndexVec<FunctionId, String>,
    pub globals: IndexVec<GlobalId, String>,
    pub statics: IndexVec<StaticId, String>,
}

impl Names {
    /// For one module, in which they are only there to be read.
    pub(crate) fn plain(program: &Program) -> Names {
        let listed = program.function_names();
        let function = |id| format!("fn.{}", listed[&id]);
        let mut statics = IndexVec::new();
        for (id, data) in program.statics.iter_enumerated() {
            let kind = match data {
                Static::String(_) => "string",
                Static::Cell(shape, _) => &program.shapes[*shape].name,
            };
            statics.push(format!("static.{kind}.{}", id.index()));
        }
        Names {
            functions: program.functions.indices().map(function).collect(),
            globals: name_globals(program),
            statics,
        }
    }

    pub(crate) fn steady(program: &Program, graph: &CallGraph, shapes: &ShapeNumbers) -> Names {
        let functions = name_functions(program, graph);
        Names {
            statics: name_statics(program, &functions, shapes),
            globals: name_globals(program),
            functions,
        }
    }
}

/// Hands out names, each once.
#[derive(Default)]
struct Register {
    taken: FxHashSet<String>,
    /// How often each name has been asked for in vain.
    refusals: FxHashMap<String, usize>,
}

impl Register {
    fn take(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while !self.taken.insert(name.clone()) {
            let refusals = self.refusals.entry(wanted.clone()).or_default();
            *refusals += 1;
            name = format!("{wanted}.{refusals}");
        }
        name
    }
}

fn name_globals(program: &Program) -> IndexVec<GlobalId, String> {
    let mut register = Register::default();
    let globals = program.globals.iter();
    globals
        .map(|global| register.take(format!("global.{}", global.name())))
        .collect()
}

fn name_functions(program: &Program, graph: &CallGraph) -> IndexVec<FunctionId, String> {
    let mut bearers: FxHashMap<&str, usize> = FxHashMap::default();
    for &id in &graph.preorder {
        *bearers.entry(&program.functions[id].name).or_default() += 1;
    }
    let mut register = Register::default();
    let mut names = index_vec![String::new(); program.functions.len()];
    for &id in &graph.preorder {
        let function = &program.functions[id];
        let mut name = format!("fn.{}", function.name);
        if bearers[&*function.name] > 1 {
            let mark = match home(program, function) {
                Some(file) => hash_of(file),
                None => hash_of(function.size()),
            };
            name += &format!(".{:04x}", mark as u16);
        }
        names[id] = register.take(name);
    }
    names
}

/// The file that the function's first run-time check names.
fn home<'a>(program: &'a Program, function: &Function) -> Option<&'a str> {
    for statement in function.statements() {
        if let Statement::Operate {
            operator, operands, ..
        } = statement
            && operator.takes_site()
            && let Some(&Atom::Int(site)) = operands.last()
        {
            let name = program.file_names.get(Site(site as u64).file());
            return name.map(String::as_str);
        }
    }
    None
}

/// Each is named after its content, other than any site in it.
fn name_statics(
    program: &Program,
    functions: &IndexVec<FunctionId, String>,
    shapes: &ShapeNumbers,
) -> IndexVec<StaticId, String> {
    let mut hashes: IndexVec<StaticId, u64> = IndexVec::new();
    for data in &program.statics {
        let of_field = |field: &Atom| match *field {
            Atom::Static(earlier) => hashes[earlier],
            Atom::Code(function) => hash_of(&functions[function]),
            Atom::Int(value) if program.sites.contains(&value) => 0,
            Atom::Int(_) | Atom::Float(_) | Atom::Immediate(_) | Atom::Unused | Atom::Var(_) => {
                hash_of(field)
            }
        };
        let hash = match data {
            Static::String(text) => hash_of(text),
            Static::Cell(shape, fields) => {
                let fields: Vec<u64> = fields.iter().map(of_field).collect();
                hash_of((shapes.number(*shape), fields))
            }
        };
        hashes.push(hash);
    }
    let mut register = Register::default();
    let name = |hash| register.take(format!("static.{hash:016x}"));
    hashes.iter().map(name).collect()
}
