//! What each operator gives for operands in some intervals, and whether it can fail on them.

use super::interval::Interval;
use crate::*;

/// No string or array has more bytes than this.
const LARGEST_BLOCK: i128 = 1 << 47;
const LOW_BITS: Interval = Interval {
    low: 0,
    high: u32::MAX as i128,
};

pub fn array_result(operation: ArrayOperation, element: &Element) -> Interval {
    match operation {
        ArrayOperation::Length => Interval::new(
            0,
            if element.bytes() > 0 {
                LARGEST_BLOCK
            } else {
                i64::MAX.into()
            },
        ),
        ArrayOperation::Read(_) if element.is_byte => Interval::new(0, u8::MAX.into()),
        _ => Interval::ALL,
    }
}

/// Gives the interval of the last result, and a cheaper operator that does the same on these
/// operands.
pub fn evaluate(
    operator: Operator,
    operands: &[Interval],
    is_square: bool,
) -> (Interval, Option<Operator>) {
    use Operator::*;
    let is_int = |(sort, _): &(&Sort, _)| **sort == Sort::Int;
    if operator
        .operands()
        .iter()
        .zip(operands)
        .filter(is_int)
        .any(|(_, interval)| interval.is_empty())
    {
        return (Interval::EMPTY, None);
    }
    let [left, right] = [0, 1].map(|index| operands.get(index).copied().unwrap_or(Interval::ALL));
    let (is_natural, is_nonzero) = (left.low >= 0 && right.low > 0, !right.contains(0));
    let up_to = |high: i128| Interval::new(0, high);
    let (exact, is_safe) = match operator.unproved() {
        IntAdd | IntTryAdd => (left.combined(right, |a, b| a + b), true),
        IntSubtract | IntTrySubtract => (left.combined(right, |a, b| a - b), true),
        IntMultiply | IntTryMultiply if is_square => (up_to(left.magnitude().pow(2)), true),
        IntMultiply | IntTryMultiply => (left.combined(right, |a, b| a * b), true),
        IntAbsolute => (up_to(left.magnitude()), true),
        IntFloorDivide if is_natural => {
            return (left.combined(right, i128::div_euclid), Some(NaturalDivide));
        }
        IntModulo if is_natural => {
            return (up_to(left.high.min(right.high - 1)), Some(NaturalModulo));
        }
        IntFloorDivide if right.low > 0 => (left.combined(right, i128::div_euclid), true),
        IntQuotient if right.low > 0 => (left.combined(right, |a, b| a / b), true),
        IntFloorDivide | IntQuotient => (
            Interval::new(-left.magnitude(), left.magnitude()),
            is_nonzero,
        ),
        IntModulo => (
            Interval::new((right.low + 1).min(0), (right.high - 1).max(0)),
            is_nonzero,
        ),
        IntRemainder => {
            let limit = right.magnitude() - 1;
            (
                Interval::new(left.low.max(-limit).min(0), left.high.min(limit).max(0)),
                is_nonzero,
            )
        }
        CheckIndex => (Interval::EMPTY, left.low >= 0 && left.high < right.low),
        BitAnd if left.low >= 0 || right.low >= 0 => {
            let natural = [left, right].into_iter().filter(|side| side.low >= 0);
            (
                up_to(natural.fold(i128::MAX, |high, side| high.min(side.high))),
                false,
            )
        }
        BitOr | BitXor if left.low >= 0 && right.low >= 0 => {
            let all_bits = (left.high.max(right.high) as u128 + 1).next_power_of_two() - 1;
            (up_to(all_bits as i128), false)
        }
        ShiftLeft if right.low >= 0 && right.high < 64 => {
            let exact = left.combined(right, |a, b| a << b);
            (if exact.fits() { exact } else { Interval::ALL }, false)
        }
        RotateLeft32Or if left.union(LOW_BITS) == LOW_BITS => {
            return (LOW_BITS, Some(RotateLeft32));
        }
        RotateLeft32Or => (LOW_BITS.union(operands[2]), false),
        Choose => (operands[1].union(operands[2]), false),
        ShiftRight if right.low >= 0 && right.high < 64 => {
            (left.combined(right, |a, b| a >> b), false)
        }
        StringBytes | StringLength | StringOffset | ArgumentCount => (up_to(LARGEST_BLOCK), false),
        StringFind | BytesFind => (Interval::new(-1, LARGEST_BLOCK), false),
        LeadingZeros | TrailingZeros | CountOnes => (up_to(i64::BITS.into()), false),
        StringPrefix | RotateLeft32 | FloatToBits32 => (LOW_BITS, false),
        StringByte => (Interval::new(-1, u8::MAX.into()), false),
        StringCode => (up_to(u32::from(char::MAX).into()), false),
        _ => (Interval::ALL, false),
    };
    // A result that does not fit has ended the program, or is never looked at.
    (
        exact.intersection(Interval::ALL),
        operator.proved().filter(|_| is_safe && exact.fits()),
    )
}
