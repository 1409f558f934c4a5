//! What a program can come to use.

use rustc_hash::FxHashSet;

use crate::*;

#[derive(Default)]
pub struct Reachable {
    pub functions: Vec<FunctionId>,
    /// Each comes after its parts.
    pub constants: Vec<ConstantId>,
    /// Those that are read, or whose computation may fail or print.
    pub globals: Vec<GlobalId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Item {
    Function(FunctionId),
    Constant(ConstantId),
    Global(GlobalId),
}

impl Program {
    pub fn reachable(&self) -> Reachable {
        self.reachable_without(&FxHashSet::default())
    }

    /// What can be reached without entering any of these functions.
    pub fn reachable_without(&self, avoided: &FxHashSet<FunctionId>) -> Reachable {
        let mut pending = Vec::new();
        for (id, global) in self.globals.iter_enumerated() {
            let result = self.functions[global.initializer].constant_result();
            if result.is_none() || global.host_words.is_some() {
                pending.push(Item::Global(id));
            }
        }
        let mut seen = FxHashSet::default();
        let mut reachable = Reachable::default();
        while let Some(item) = pending.pop() {
            let is_avoided = matches!(item, Item::Function(id) if avoided.contains(&id));
            if is_avoided || !seen.insert(item) {
                continue;
            }
            match item {
                Item::Global(id) => pending.push(Item::Function(self.globals[id].initializer)),
                Item::Constant(id) => {
                    reachable.constants.push(id);
                    add_parts(&self.constants[id], &mut pending);
                }
                Item::Function(id) => {
                    reachable.functions.push(id);
                    add_mentions(&self.functions[id], &mut pending);
                }
            }
        }
        reachable.functions.sort();
        reachable.constants.sort();
        reachable.globals = self.global_order.clone();
        reachable
            .globals
            .retain(|&id| seen.contains(&Item::Global(id)));
        reachable
    }
}

fn add_parts(constant: &Constant, items: &mut Vec<Item>) {
    items.extend(constant.parts().iter().copied().map(Item::Constant));
    if let Constant::Partial(_, function, _) = constant {
        items.push(Item::Function(*function));
    }
}

fn add_mentions(function: &Function, items: &mut Vec<Item>) {
    items.extend(
        function
            .operands()
            .filter_map(Atom::constant)
            .map(Item::Constant),
    );
    items.extend(function.mentioned().map(Item::Function));
    for (_, value) in function.lets() {
        if let Value::Global(global) = value {
            items.push(Item::Global(*global));
        }
    }
}
