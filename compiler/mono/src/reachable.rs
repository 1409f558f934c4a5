//! What a program can come to use.

use rustc_hash::FxHashSet;

use crate::*;

pub struct Reachable {
    pub functions: Vec<FunctionId>,
    /// Each comes after its parts.
    pub constants: Vec<ConstantId>,
    /// Those that are read, or whose computation may fail or print.
    pub globals: Vec<GlobalId>,
}

impl Program {
    pub fn reachable(&self) -> Reachable {
        self.reachable_without(&FxHashSet::default())
    }

    /// What can be reached without entering any of these functions.
    pub fn reachable_without(&self, avoided: &FxHashSet<FunctionId>) -> Reachable {
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        enum Item {
            Function(FunctionId),
            Constant(ConstantId),
            Global(GlobalId),
        }
        let has_work = |&global: &GlobalId| {
            self.functions[self.globals[global].initializer]
                .constant_result()
                .is_none()
        };
        let mut pending: Vec<Item> = self
            .globals
            .indices()
            .filter(has_work)
            .map(Item::Global)
            .collect();
        let mut seen = FxHashSet::default();
        while let Some(item) = pending.pop() {
            match item {
                Item::Function(id) if avoided.contains(&id) => {}
                _ if !seen.insert(item) => {}
                Item::Global(global) => {
                    pending.push(Item::Function(self.globals[global].initializer))
                }
                Item::Constant(id) => {
                    pending.extend(
                        self.constants[id]
                            .parts()
                            .iter()
                            .copied()
                            .map(Item::Constant),
                    );
                    if let Constant::Partial(_, function, _) = self.constants[id] {
                        pending.push(Item::Function(function));
                    }
                }
                Item::Function(id) => {
                    let function = &self.functions[id];
                    pending.extend(
                        function
                            .blocks
                            .iter()
                            .flat_map(Block::operands)
                            .filter_map(Atom::constant)
                            .map(Item::Constant),
                    );
                    pending.extend(function.lets().filter_map(|(_, value)| match value {
                        Value::Global(global) => Some(Item::Global(*global)),
                        other => other.function().map(Item::Function),
                    }));
                }
            }
        }
        let globals = self
            .global_order
            .iter()
            .copied()
            .filter(|&global| seen.contains(&Item::Global(global)))
            .collect();
        let mut items: Vec<Item> = seen.into_iter().collect();
        items.sort();
        let mut reachable = Reachable {
            functions: Vec::new(),
            constants: Vec::new(),
            globals,
        };
        for item in items {
            match item {
                Item::Function(id) => reachable.functions.push(id),
                Item::Constant(id) => reachable.constants.push(id),
                Item::Global(_) => {}
            }
        }
        reachable
    }
}
