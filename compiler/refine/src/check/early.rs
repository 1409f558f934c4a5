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

use rustc_hash::FxHashMap;
use wyec_core::{BinderId, Expr, ExprKind, Pattern, PatternKind, Program, Statement};

/// Says it of each statement.
pub fn may_run_early(program: &Program) -> Vec<bool> {
    let mut statement_of: FxHashMap<BinderId, usize> = FxHashMap::default();
    for (index, statement) in program.statements.iter().enumerate() {
        for definition in statement.definitions() {
            for binder in definition.pattern.binders() {
                statement_of.insert(binder, index);
            }
        }
    }

    let mut is_early = vec![false; program.statements.len()];
    let instances = program.types.instances.values();
    let methods = instances.flat_map(|instance| &instance.methods);
    let mut reached: Vec<BinderId> = methods.map(|&(_, method)| method).collect();
    while let Some(binder) = reached.pop() {
        if let Some(&index) = statement_of.get(&binder)
            && !is_early[index]
        {
            is_early[index] = true;
            in_statement(&program.statements[index], &mut reached);
        }
    }
    is_early
}

// These three add the variables that some code mentions.

fn in_statement(statement: &Statement, found: &mut Vec<BinderId>) {
    for definition in statement.definitions() {
        in_expr(&definition.value, found);
    }
}

fn in_expr(expr: &Expr, found: &mut Vec<BinderId>) {
    let parts: Vec<&Expr> = match &expr.kind {
        ExprKind::Invalid | ExprKind::Record(_) => {
            unreachable!("a program with errors is not checked")
        }
        ExprKind::Literal(_) | ExprKind::Primitive(_) => return,
        ExprKind::Variable(binder) => return found.push(*binder),
        ExprKind::Lambda(_, body) => vec![body],
        ExprKind::Apply(function, arguments, _) => arguments.iter().chain([&**function]).collect(),
        ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) | ExprKind::List(parts) => {
            parts.iter().collect()
        }
        ExprKind::If(condition, yes, no) => vec![condition, yes, no],
        ExprKind::Logical(_, left, right) => vec![left, right],
        ExprKind::Match(scrutinee, arms) => {
            for arm in arms {
                in_pattern(&arm.pattern, found);
                in_expr(&arm.body, found);
            }
            vec![scrutinee]
        }
        ExprKind::Block(statements, result) => {
            for statement in statements {
                in_statement(statement, found);
            }
            vec![result]
        }
    };
    for part in parts {
        in_expr(part, found);
    }
}

fn in_pattern(pattern: &Pattern, found: &mut Vec<BinderId>) {
    if let PatternKind::Equals(expr) | PatternKind::Guard(_, expr) = &pattern.kind {
        in_expr(expr, found);
    }
    for part in pattern.parts() {
        in_pattern(part, found);
    }
}
