//! Finds the parameters through which a recursion would hold far more memory than it needs.
//!
//! ```text
//! count(s) = if s == "" then return 0 else t = upper(rest(s)); n = call count(t); return n + 1
//! ```
//!
//! A caller that lends `t` can only drop it once the call has returned, so each frame would keep a
//! string. If `count` owns `s`, it drops that before it goes on.

use index_vec::index_vec;

use crate::*;

/// Those to which the function, calling itself, passes something that it has made and that may be
/// of any size. One cell costs no more than the frame does.
pub(super) fn find_hoards(function: &Function, calls: &Calls<'_>) -> Vec<(SignatureId, usize)> {
    let mut is_made = index_vec![false; function.variables.len()];
    let mut hoards = Vec::new();
    for id in function.order() {
        let Block {
            statements, exit, ..
        } = &function.blocks[id];
        for statement in statements {
            if let Statement::Call {
                callee, arguments, ..
            } = statement
                && calls.signature(*callee) == function.signature
            {
                for (position, argument) in arguments.iter().enumerate() {
                    if argument.var().is_some_and(|var| is_made[var]) {
                        hoards.push((function.signature, position));
                    }
                }
            }
            let makes = statement.lender().is_none()
                && matches!(
                    statement,
                    Statement::Operate { .. } | Statement::Array { .. } | Statement::Call { .. }
                );
            for &result in statement.results() {
                is_made[result] = makes && function.is_counted(Atom::Var(result));
            }
        }
        if let Exit::Jump(target, arguments) = exit {
            for (&parameter, argument) in function.blocks[*target].parameters.iter().zip(arguments)
            {
                is_made[parameter] |= argument.var().is_some_and(|var| is_made[var]);
            }
        }
    }
    hoards
}
