//! Refinements: what a definition asks and promises beyond its type. Only for the interpreter
//! does any of this survive monomorphization.

use crate::{BinderId, Expr, ExprKind, Node, Program, Statement};

/// The refinements on one type.
pub struct Contract {
    /// It stands for the value, in these conditions and in the contracts of later parameters and
    /// results.
    pub subject: BinderId,
    /// Bools that are never run.
    pub conditions: Vec<Expr>,
    /// Those of the parameter and the result, if the type is written as a function.
    pub function: Option<Box<[Contract; 2]>>,
}

impl Contract {
    pub fn has_conditions(&self) -> bool {
        let mut parts = self.function.iter().flat_map(|parts| parts.iter());
        !self.conditions.is_empty() || parts.any(Contract::has_conditions)
    }

    /// Its own, and then those of the parameter and of the result.
    pub fn conditions_mut(&mut self) -> Vec<&mut Expr> {
        let mut all = Vec::new();
        let mut pending = vec![self];
        while let Some(contract) = pending.pop() {
            all.extend(&mut contract.conditions);
            if let Some([parameter, result]) = contract.function.as_deref_mut() {
                pending.extend([result, parameter]);
            }
        }
        all
    }
}

impl Program {
    /// Takes the contracts off the compiler's own definitions, and off those inside them.
    pub fn drop_trusted_contracts(&mut self) {
        for statement in &mut self.statements {
            let binder = statement.definitions()[0].pattern.binder();
            if !binder.is_some_and(|binder| self.binders[binder].is_trusted) {
                continue;
            }
            let statement = std::slice::from_mut(statement);
            drop_contracts(statement);
            Node::visit_all(statement, &mut |node| {
                if let Node::Expr(expr) = node
                    && let ExprKind::Block(local, _) = &mut expr.kind
                {
                    drop_contracts(local);
                }
            });
        }
    }
}

fn drop_contracts(statements: &mut [Statement]) {
    for definition in statements.iter_mut().flat_map(Statement::definitions_mut) {
        definition.contract = None;
    }
}

/// How the checker of refinements knows a library function, if not by a contract that it can prove.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// By a contract that it cannot.
    Trusted,
    /// It gives the length of a list or an array, which is all that a formula can say of one.
    Length,
    /// By running its body at each call. It may not be recursive.
    Transparent,
    /// Likewise, and it may stand in a condition. So it has no effect, and cannot fail on ints,
    /// bools and lengths.
    Formula,
    /// As [`Law::Transparent`], and a mention becomes this operation if the indices that it checks
    /// are proved.
    Unchecked(crate::Unchecked),
}
