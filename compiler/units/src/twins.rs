//! Finds the functions that would compile to the same code, such as the copies of `Map.balance` for
//! two types of value that are both one reference. Only one of them, the *original*, is compiled.
//!
//! Two functions are twins if they are equal once names and types are erased, and each shape and
//! each callee is replaced by the one that stands for it. Callees are settled first. Whatever is not
//! replaced has to be identical, so to overlook something here can only lose a pair.

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use wyec_low::{
    Atom, Block, BlockId, Callee, Case, Element, Exit, FunctionId, Program, ShapeId, Signature,
    Statement, TypeId, VarId, Variable,
};

use crate::graph::CallGraph;
use crate::{Effort, Plan};

/// All that decides the code of a function.
#[derive(PartialEq, Eq, Hash)]
struct Essence<'a> {
    signature: &'a Signature,
    effort: Effort,
    has_wide_vectors: bool,
    known_arguments: Vec<Option<Atom>>,
    variables: IndexVec<VarId, Variable>,
    blocks: IndexVec<BlockId, Block>,
}

/// Gives the original of each function, which for most is the function itself.
pub fn find(program: &Program, graph: &CallGraph, plan: &Plan) -> IndexVec<FunctionId, FunctionId> {
    let mut originals: IndexVec<FunctionId, FunctionId> = program.functions.indices().collect();
    let mut known = FxHashMap::default();
    for &id in &graph.postorder {
        // The convention of a closure's code is that of its type.
        if graph.escapes[id] || id == Program::ENTRY {
            continue;
        }
        let eraser = Eraser {
            plan,
            originals: &originals,
            own: id,
        };
        let essence = eraser.essence(program);
        originals[id] = *known.entry(essence).or_insert(id);
    }
    originals
}

struct Eraser<'a> {
    plan: &'a Plan,
    originals: &'a IndexVec<FunctionId, FunctionId>,
    own: FunctionId,
}

impl Eraser<'_> {
    fn essence<'p>(&self, program: &'p Program) -> Essence<'p> {
        let function = &program.functions[self.own];
        let mut variables = function.variables.clone();
        for variable in &mut variables {
            variable.name = None;
            variable.range = None;
            variable.pointee.ty = None;
            if let Some(shape) = &mut variable.pointee.shape {
                self.shape(shape);
            }
        }
        let mut blocks = function.blocks.clone();
        for block in &mut blocks {
            for statement in &mut block.statements {
                self.statement(statement);
            }
            self.exit(&mut block.exit);
        }
        let known = |position| self.plan.known_arguments.get(self.own, position);
        Essence {
            signature: &program.signatures[function.signature],
            effort: self.plan.efforts[self.own],
            has_wide_vectors: function.has_wide_vectors,
            known_arguments: (0..function.parameters().len()).map(known).collect(),
            variables,
            blocks,
        }
    }

    fn statement(&self, statement: &mut Statement) {
        match statement {
            Statement::Array { element, .. } | Statement::Overwrite { element, .. } => {
                *element = Rc::new(Element {
                    array: TypeId::UNIT,
                    ..Element::clone(element)
                });
            }
            Statement::Call { callee, .. } => self.callee(callee),
            Statement::Construct { shape, .. }
            | Statement::Load { shape, .. }
            | Statement::Hole { shape, .. }
            | Statement::Prefetch { like: shape, .. }
            | Statement::Release { shape, .. }
            | Statement::Free { shape, .. } => self.shape(shape),
            Statement::Operate { .. }
            | Statement::Exchange { .. }
            | Statement::LoadCode { .. }
            | Statement::IsUnique { .. }
            | Statement::Preload(_)
            | Statement::ReadGlobal { .. }
            | Statement::WriteGlobal { .. }
            | Statement::AssumeImmediate(_)
            | Statement::Dup(_)
            | Statement::Drop(_)
            | Statement::Note(_) => {}
        }
    }

    fn exit(&self, exit: &mut Exit) {
        match exit {
            Exit::TailCall(callee, _) => self.callee(callee),
            Exit::Switch { cases, .. } => {
                for (case, _) in cases {
                    if let Case::Cell(shape) = case {
                        self.shape(shape);
                    }
                }
            }
            Exit::Return(_)
            | Exit::Loop(_)
            | Exit::Join { .. }
            | Exit::Jump(..)
            | Exit::Fail(_)
            | Exit::Unreachable => {}
        }
    }

    fn shape(&self, shape: &mut ShapeId) {
        *shape = self.plan.shapes.representative(*shape);
    }

    /// A call of the function itself becomes one of the entry, which nothing else calls.
    fn callee(&self, callee: &mut Callee) {
        if let Callee::Direct(function) = callee {
            *function = if *function == self.own {
                Program::ENTRY
            } else {
                self.originals[*function]
            };
        }
    }
}
