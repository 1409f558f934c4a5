//! Finds the top-level statements that may run before their turn.
//!
//! A statement stands after all that it mentions, in its conditions too. But an instance's methods
//! stand last, and whatever uses one pulls up what its *code* reaches. Here `peek` runs before
//! `limit`, so its proof may not rely on that promise:
//!
//! ```text
//! let first = probe 7;
//! let limit: (n: int | false) = error "never";
//! let peek (i: int) -> (r: int | r < limit) = ...;
//! instance Probe int { let probe i = peek i; }
//! ```
//!
//! If the code of `peek` mentioned `limit` too, that would be pulled up with it, and could be
//! relied on.

use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::{BinderId, Definition, Expr, ExprKind, Program};

use super::walk;

pub struct Turns<'a> {
    program: &'a Program,
    /// Those at the top level, each with the index of its statement.
    definitions: FxHashMap<BinderId, (usize, &'a Definition)>,
    /// For each statement, whether it may run before its turn.
    is_early: Vec<bool>,
    /// For some early statements, the definitions that are sure to be pulled up with them.
    companions: FxHashMap<usize, FxHashSet<BinderId>>,
}

impl<'a> Turns<'a> {
    pub fn of(program: &'a Program) -> Turns<'a> {
        let mut turns = Turns {
            program,
            definitions: FxHashMap::default(),
            is_early: vec![false; program.statements.len()],
            companions: FxHashMap::default(),
        };
        for (index, statement) in program.statements.iter().enumerate() {
            for definition in statement.definitions() {
                for binder in definition.pattern.binders() {
                    turns.definitions.insert(binder, (index, definition));
                }
            }
        }
        let instances = program.types.instances.values();
        let methods = instances.flat_map(|instance| &instance.methods);
        let methods = methods.map(|&(_, method)| method).collect();
        for binder in turns.reached_from(methods, Reach::Possible) {
            let (index, _) = turns.definitions[&binder];
            turns.is_early[index] = true;
        }
        turns
    }

    /// Whether a constant that the statement mentions in a condition is computed before that runs.
    pub fn comes_first(&mut self, constant: BinderId, statement: usize) -> bool {
        if !self.is_early[statement] {
            return true;
        }
        if !self.companions.contains_key(&statement) {
            // Any one function of a group may be all that is pulled up.
            let definitions = self.program.statements[statement].definitions().iter();
            let each = definitions.map(|own| self.reached_from(own.pattern.binders(), Reach::Sure));
            let common = each.reduce(|one, other| &one & &other).unwrap_or_default();
            self.companions.insert(statement, common);
        }
        self.companions[&statement].contains(&constant)
    }

    /// The top-level variables among some, and those that their code reaches.
    fn reached_from(&self, starts: Vec<BinderId>, reach: Reach) -> FxHashSet<BinderId> {
        let mut reached = FxHashSet::default();
        let mut pending = starts;
        while let Some(binder) = pending.pop() {
            if let Some((_, definition)) = self.definitions.get(&binder)
                && reached.insert(binder)
            {
                pending.extend(mentions(self.program, &definition.value, reach));
            }
        }
        reached
    }
}

/// Every variable that the expression mentions.
pub fn mentioned(program: &Program, expr: &Expr) -> Vec<BinderId> {
    mentions(program, expr, Reach::Possible)
}

#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Possible,
    /// It leaves out local functions and polymorphic constants, of which there may be no copy.
    Sure,
}

fn mentions(program: &Program, code: &Expr, reach: Reach) -> Vec<BinderId> {
    let is_polymorphic = |binder: &BinderId| !program.binders[*binder].quantified.is_empty();
    let counts = |definition: &Definition| {
        let may_be_dropped =
            definition.value.is_value() || definition.pattern.binders().iter().any(is_polymorphic);
        reach == Reach::Possible || !may_be_dropped
    };
    let mut found = Vec::new();
    walk::each_expr_through(code, &counts, &mut |expr| {
        if let ExprKind::Variable(binder) = expr.kind {
            found.push(binder);
        }
    });
    found
}
