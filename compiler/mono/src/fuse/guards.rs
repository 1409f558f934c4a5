//! Runs an operator only where it cannot fail.
//!
//! ```text
//! q = int_floor_divide(a, b)    ==>    if b == 0 or a == MIN { jump otherwise }
//!                                      q = proved int_floor_divide(a, b)
//! ```
//!
//! A guard may refuse more than the operator would, since `otherwise` runs it again as it was.

use crate::builder::Builder;
use crate::*;

/// Gives the result, having jumped to `otherwise` wherever the operator might fail. None if it has
/// no such test.
pub fn guard(
    builder: &mut Builder<'_>,
    ty: TypeId,
    operator: Operator,
    mut operands: Vec<Atom>,
    otherwise: BlockId,
) -> Option<Atom> {
    // An operator that may fail has its site last. The guards cannot fail, and need none.
    let site = *operands.last()?;
    if let Some(attempt) = as_attempt(operator) {
        let outcome = builder.operate(attempt, &operands[..2], site);
        let fields = builder.fields(outcome, 0);
        builder.require(fields[0], otherwise);
        return Some(fields[1]);
    }
    for (test, operands) in conditions(builder, operator, &operands)? {
        let holds = builder.operate(test, &operands, site);
        builder.require(holds, otherwise);
    }
    let Some(proved) = operator.proved() else {
        return Some(builder.bind(ty, Value::Operate(operator, operands)));
    };
    operands.truncate(operator.operands().len());
    Some(builder.bind(ty, Value::Operate(proved, operands)))
}

/// The form of the operator that says whether its result fits.
fn as_attempt(operator: Operator) -> Option<Operator> {
    match operator {
        Operator::IntAdd => Some(Operator::IntTryAdd),
        Operator::IntSubtract => Some(Operator::IntTrySubtract),
        Operator::IntMultiply => Some(Operator::IntTryMultiply),
        _ => None,
    }
}

/// Tests under which the operator cannot fail. None of them can, once those before it hold.
fn conditions(
    builder: &mut Builder<'_>,
    operator: Operator,
    operands: &[Atom],
) -> Option<Vec<(Operator, Vec<Atom>)>> {
    use Comparison::{GreaterOrEqual, Less, NotEqual};
    use Operator::*;

    let zero = builder.int(0);
    let least = builder.int(i64::MIN);
    Some(match operator {
        IntFloorDivide | IntModulo | IntQuotient | IntRemainder => vec![
            (IntTest(NotEqual), vec![operands[1], zero]),
            (IntTest(NotEqual), vec![operands[0], least]),
        ],
        IntAbsolute => vec![(IntTest(NotEqual), vec![operands[0], least])],
        CheckIndex => vec![
            (IntTest(GreaterOrEqual), vec![operands[0], zero]),
            (IntTest(Less), vec![operands[0], operands[1]]),
        ],
        FloatTest(_) | FloatCompare => {
            vec![(IsNumber, vec![operands[0]]), (IsNumber, vec![operands[1]])]
        }
        AppendCode => {
            // This moves the surrogates, which are no characters, to the bottom of the range.
            let first_surrogate = builder.int(0xd800);
            let moved = builder.operate(BitXor, &[operands[1], first_surrogate], zero);
            vec![
                (IntTest(GreaterOrEqual), vec![moved, builder.int(0x800)]),
                (IntTest(Less), vec![moved, builder.int(0x11_0000)]),
            ]
        }
        FloatDivide => vec![
            (IsNumber, vec![operands[1]]),
            (FloatTest(NotEqual), vec![operands[1], builder.float(0.0)]),
        ],
        _ => return None,
    })
}
