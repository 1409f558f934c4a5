//! Copies the body of a function into the one being written, a `let` or an exit at a time, with new
//! variables.

use rustc_hash::FxHashMap;

use crate::builder::Builder;
use crate::*;

pub struct Copier<'f> {
    function: &'f Function,
    values: FxHashMap<VarId, Atom>,
    joins: FxHashMap<BlockId, BlockId>,
}

impl<'f> Copier<'f> {
    pub fn new(function: &'f Function, arguments: &[Atom]) -> Copier<'f> {
        let values = function
            .parameters()
            .iter()
            .copied()
            .zip(arguments.iter().copied())
            .collect();
        Copier {
            function,
            values,
            joins: FxHashMap::default(),
        }
    }

    pub fn assign(&mut self, old: VarId, new: Atom) {
        self.values.insert(old, new);
    }

    pub fn atom(&self, old: Atom) -> Atom {
        old.var().map_or(old, |var| self.values[&var])
    }

    pub fn atoms(&self, old: &[Atom]) -> Vec<Atom> {
        old.iter().map(|&atom| self.atom(atom)).collect()
    }

    pub fn copy_let(&mut self, builder: &mut Builder<'_>, old: VarId, value: &Value) -> Atom {
        builder.follow(old);
        let Variable { name, ty, .. } = &builder.program.variables[old];
        let (name, ty) = (name.clone(), *ty);
        let new = builder.bind(
            ty,
            value.with_operands(value.operands().map(|atom| self.atom(atom)).collect()),
        );
        name.into_iter().for_each(|name| builder.name(new, &name));
        self.assign(old, new);
        new
    }

    /// Gives the old children, last first, each with the empty block that it has become.
    pub fn copy_exit(&mut self, builder: &mut Builder<'_>, exit: &Exit) -> Vec<(BlockId, BlockId)> {
        let operands = self.atoms(exit.operands());
        let mut children = Vec::new();
        let mut open = |old: BlockId| {
            let parameters = &self.function.blocks[old].parameters;
            let types: Vec<TypeId> = parameters
                .iter()
                .map(|&var| builder.program.variables[var].ty)
                .collect();
            let copies = builder.variables(&types);
            self.values.extend(
                parameters
                    .iter()
                    .copied()
                    .zip(copies.iter().copied().map(Atom::Var)),
            );
            let new = builder.new_block(copies);
            children.insert(0, (old, new));
            new
        };
        let new = match exit {
            Exit::Return(_) => Exit::Return(operands[0]),
            Exit::Fail(_) => Exit::Fail([operands[0], operands[1]]),
            Exit::Unreachable => Exit::Unreachable,
            Exit::Jump(target, _) => Exit::Jump(self.joins[target], operands),
            Exit::Join { scope, body: old } => {
                let (scope, body) = (open(*scope), open(*old));
                self.joins.insert(*old, body);
                Exit::Join { scope, body }
            }
            Exit::Switch { cases, default, .. } => Exit::Switch {
                scrutinee: operands[0],
                cases: cases
                    .iter()
                    .map(|&(key, block)| (key, open(block)))
                    .collect(),
                default: default.map(open),
            },
        };
        builder.exit(new);
        children
    }

    pub fn copy_body(mut self, builder: &mut Builder<'_>) {
        let mut pending = vec![(Function::ENTRY, builder.current())];
        while let Some((old, new)) = pending.pop() {
            builder.enter(new);
            let Block { lets, exit, .. } = &self.function.blocks[old];
            lets.iter()
                .for_each(|(var, value)| _ = self.copy_let(builder, *var, value));
            pending.extend(self.copy_exit(builder, exit));
        }
    }
}
