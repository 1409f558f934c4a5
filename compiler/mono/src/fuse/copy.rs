//! Copies the body of a function into the one being written, a `let` or an exit at a time, with new
//! variables.

use rustc_hash::FxHashMap;

use crate::builder::Builder;
use crate::*;

pub struct Copier<'f> {
    function: &'f Function,
    values: FxHashMap<VarId, Atom>,
    blocks: FxHashMap<BlockId, BlockId>,
}

impl<'f> Copier<'f> {
    pub fn new(function: &'f Function, arguments: &[Atom]) -> Copier<'f> {
        let parameters = function.parameters().iter().copied();
        Copier {
            function,
            values: parameters.zip(arguments.iter().copied()).collect(),
            blocks: FxHashMap::default(),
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

    pub fn copy_let(&mut self, builder: &mut Builder<'_>, old: VarId, value: &Value) {
        let mut value = value.clone();
        for operand in value.operands_mut() {
            *operand = self.atom(*operand);
        }
        builder.follow(old);
        let new = builder.bind(builder.program.variables[old].ty, value);
        if let Some(name) = builder.program.variables[old].name.clone() {
            builder.name(new, &name);
        }
        self.assign(old, new);
    }

    /// Gives the old children, last first, each with the empty block that it has become.
    pub fn copy_exit(&mut self, builder: &mut Builder<'_>, exit: &Exit) -> Vec<(BlockId, BlockId)> {
        let mut children = Vec::new();
        for old in exit.children() {
            children.push((old, self.open_block(builder, old)));
        }
        children.reverse();

        let mut exit = exit.clone();
        for operand in exit.operands_mut() {
            *operand = self.atom(*operand);
        }
        for block in exit.blocks_mut() {
            *block = self.blocks[block];
        }
        builder.exit(exit);
        children
    }

    fn open_block(&mut self, builder: &mut Builder<'_>, old: BlockId) -> BlockId {
        let mut copies = Vec::new();
        for &parameter in &self.function.blocks[old].parameters {
            let copy = builder.variable(None, builder.program.variables[parameter].ty);
            self.assign(parameter, Atom::Var(copy));
            copies.push(copy);
        }
        let new = builder.new_block(copies);
        self.blocks.insert(old, new);
        new
    }

    pub fn copy_body(mut self, builder: &mut Builder<'_>) {
        let mut pending = vec![(Function::ENTRY, builder.current())];
        while let Some((old, new)) = pending.pop() {
            builder.enter(new);
            let Block { lets, exit, .. } = &self.function.blocks[old];
            for (var, value) in lets {
                self.copy_let(builder, *var, value);
            }
            pending.extend(self.copy_exit(builder, exit));
        }
    }
}
