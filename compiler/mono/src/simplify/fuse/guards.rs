//! Runs an operator only where it cannot fail.

use crate::builder::Builder;
use crate::*;

/// Gives the result, having jumped to `otherwise` wherever the operator might fail. None if it has
/// no such test.
pub fn guard(
    builder: &mut Builder<'_>,
    ty: TypeId,
    operator: Operator,
    operands: Vec<Atom>,
    otherwise: BlockId,
) -> Option<Atom> {
    let (zero, site) = (
        builder.int(0),
        operands.last().copied().unwrap_or_else(|| builder.int(0)),
    );
    let zero_float = builder.program.constants.add(Constant::Float(0));
    let attempt = |builder: &mut Builder<'_>, operator: Operator| {
        let outcome = builder.operate(operator, &operands[..2], site);
        let fields = builder.fields(outcome, 0);
        builder.require(fields[0], otherwise);
        Some(fields[1])
    };
    let tests: Vec<(Operator, Vec<Atom>)> = match operator {
        Operator::IntAdd => return attempt(builder, Operator::IntTryAdd),
        Operator::IntSubtract => return attempt(builder, Operator::IntTrySubtract),
        Operator::IntMultiply => return attempt(builder, Operator::IntTryMultiply),
        Operator::IntFloorDivide
        | Operator::IntModulo
        | Operator::IntQuotient
        | Operator::IntRemainder => vec![
            (
                Operator::IntTest(Comparison::NotEqual),
                vec![operands[1], zero],
            ),
            (
                Operator::IntTest(Comparison::NotEqual),
                vec![operands[0], builder.int(i64::MIN)],
            ),
        ],
        Operator::IntAbsolute => {
            vec![(
                Operator::IntTest(Comparison::NotEqual),
                vec![operands[0], builder.int(i64::MIN)],
            )]
        }
        Operator::CheckIndex => vec![
            (
                Operator::IntTest(Comparison::GreaterOrEqual),
                vec![operands[0], zero],
            ),
            (Operator::IntTest(Comparison::Less), operands[..2].to_vec()),
        ],
        Operator::FloatTest(_) | Operator::FloatCompare => operands[..2]
            .iter()
            .map(|&operand| (Operator::IsNumber, vec![operand]))
            .collect(),
        Operator::FloatDivide => vec![
            (Operator::IsNumber, vec![operands[1]]),
            (
                Operator::FloatTest(Comparison::NotEqual),
                vec![operands[1], zero_float],
            ),
        ],
        _ => return None,
    };
    for (test, operands) in tests {
        let holds = builder.operate(test, &operands, site);
        builder.require(holds, otherwise);
    }
    Some(builder.bind(
        ty,
        match operator.proved() {
            Some(proved) => Value::Operate(proved, operands[..operator.operands().len()].to_vec()),
            None => Value::Operate(operator, operands),
        },
    ))
}
