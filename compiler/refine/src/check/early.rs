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
use wyec_core::{BinderId, Definition, Expr, ExprKind, Pattern, PatternKind, Program, Statement};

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
        let mut mentions = Mentions {
            program: self.program,
            reach,
            found: starts,
        };
        while let Some(binder) = mentions.found.pop() {
            if let Some((_, definition)) = self.definitions.get(&binder)
                && reached.insert(binder)
            {
                mentions.in_expr(&definition.value);
            }
        }
        reached
    }
}

/// Every variable that the expression mentions.
pub fn mentioned(program: &Program, expr: &Expr) -> Vec<BinderId> {
    let mut mentions = Mentions {
        program,
        reach: Reach::Possible,
        found: Vec::new(),
    };
    mentions.in_expr(expr);
    mentions.found
}

#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Possible,
    /// It leaves out local functions and polymorphic constants, of which there may be no copy.
    Sure,
}

/// Gathers the variables that some code mentions.
struct Mentions<'a> {
    program: &'a Program,
    reach: Reach,
    found: Vec<BinderId>,
}

impl Mentions<'_> {
    fn in_statement(&mut self, statement: &Statement) {
        for definition in statement.definitions() {
            let is_polymorphic =
                |binder: &BinderId| !self.program.binders[*binder].quantified.is_empty();
            let may_be_dropped = definition.value.is_value()
                || definition.pattern.binders().iter().any(is_polymorphic);
            if self.reach == Reach::Possible || !may_be_dropped {
                self.in_expr(&definition.value);
            }
        }
    }

    fn in_expr(&mut self, expr: &Expr) {
        let parts: Vec<&Expr> = match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) | ExprKind::Try(..) => {
                unreachable!("a program with errors is not checked")
            }
            ExprKind::Literal(_) | ExprKind::Primitive(_) => return,
            ExprKind::Variable(binder) => return self.found.push(*binder),
            ExprKind::Lambda(_, body) => vec![body],
            ExprKind::Apply(function, arguments, _) => {
                arguments.iter().chain([&**function]).collect()
            }
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) | ExprKind::List(parts) => {
                parts.iter().collect()
            }
            ExprKind::If(condition, yes, no) => vec![condition, yes, no],
            ExprKind::Logical(_, left, right) => vec![left, right],
            ExprKind::Match(scrutinee, arms) => {
                for arm in arms {
                    self.in_pattern(&arm.pattern);
                    self.in_expr(&arm.body);
                }
                vec![scrutinee]
            }
            ExprKind::Block(statements, result) => {
                for statement in statements {
                    self.in_statement(statement);
                }
                vec![result]
            }
        };
        for part in parts {
            self.in_expr(part);
        }
    }

    fn in_pattern(&mut self, pattern: &Pattern) {
        if let PatternKind::Equals(expr) | PatternKind::Guard(_, expr) = &pattern.kind {
            self.in_expr(expr);
        }
        for part in pattern.parts() {
            self.in_pattern(part);
        }
    }
}
