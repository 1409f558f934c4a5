//! The operations on ints, floats and strings that the back end knows. Low uses the same ones.

use wyec_core::Comparison;

use crate::TypeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    IntAdd,
    IntSubtract,
    IntMultiply,
    IntFloorDivide,
    IntModulo,
    IntAbsolute,
    IntTest(Comparison),
    IntCompare,
    IntToFloat,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
    FloatNegate,
    FloatAbsolute,
    FloatTest(Comparison),
    FloatCompare,
    /// To an int, toward zero.
    FloatTruncate,
    /// To an int, toward minus infinity.
    FloatFloor,
    StringEqual,
    StringCompare,
    StringAppend,
    /// These three give a string with a value, as it is written, at its end.
    AppendInt,
    AppendFloat,
    AppendQuoted,
    ParseInt,
    PrintLine,
    ArgumentCount,
    Argument,
    /// A positive int that it has not given before.
    FreshIdentity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// It may be moved, or removed if its result is unused.
    Pure,
    /// It may end the program. Its last operand is the site to report.
    MayFail,
    Output,
}

impl Operator {
    /// The types of the operands, apart from the site, and of the result.
    pub fn signature(self) -> (&'static [TypeId], TypeId) {
        use Operator::*;
        const INT: TypeId = TypeId::INT;
        const FLOAT: TypeId = TypeId::FLOAT;
        const STRING: TypeId = TypeId::STRING;
        match self {
            IntAdd | IntSubtract | IntMultiply | IntFloorDivide | IntModulo => (&[INT, INT], INT),
            IntAbsolute => (&[INT], INT),
            IntTest(_) => (&[INT, INT], TypeId::BOOL),
            IntCompare => (&[INT, INT], TypeId::ORDERING),
            IntToFloat => (&[INT], FLOAT),
            FloatAdd | FloatSubtract | FloatMultiply | FloatDivide => (&[FLOAT, FLOAT], FLOAT),
            FloatNegate | FloatAbsolute => (&[FLOAT], FLOAT),
            FloatTest(_) => (&[FLOAT, FLOAT], TypeId::BOOL),
            FloatCompare => (&[FLOAT, FLOAT], TypeId::ORDERING),
            FloatTruncate | FloatFloor => (&[FLOAT], INT),
            StringEqual => (&[STRING, STRING], TypeId::BOOL),
            StringCompare => (&[STRING, STRING], TypeId::ORDERING),
            StringAppend | AppendQuoted => (&[STRING, STRING], STRING),
            AppendInt => (&[STRING, INT], STRING),
            AppendFloat => (&[STRING, FLOAT], STRING),
            ParseInt => (&[STRING], TypeId::PARSED_INT),
            PrintLine => (&[STRING], TypeId::UNIT),
            ArgumentCount | FreshIdentity => (&[], INT),
            Argument => (&[INT], STRING),
        }
    }

    pub fn effect(self) -> Effect {
        use Operator::*;
        match self {
            IntAdd | IntSubtract | IntMultiply | IntFloorDivide | IntModulo | IntAbsolute | FloatDivide
            | FloatTest(_) | FloatCompare | FloatTruncate | FloatFloor | AppendFloat | Argument => Effect::MayFail,
            IntTest(_) | IntCompare | IntToFloat | FloatAdd | FloatSubtract | FloatMultiply | FloatNegate
            | FloatAbsolute | StringEqual | StringCompare | StringAppend | AppendInt | AppendQuoted | ParseInt
            | ArgumentCount | FreshIdentity => Effect::Pure,
            PrintLine => Effect::Output,
        }
    }

    /// Whether it takes over its first operand, to change it in place if nobody else holds it. Others are only read.
    pub fn updates_first_operand(self) -> bool {
        matches!(self, Operator::StringAppend | Operator::AppendInt | Operator::AppendFloat | Operator::AppendQuoted)
    }
}

/// In lowercase words, as in `int_floor_divide` or `float_test<=`.
impl std::fmt::Display for Operator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let name = format!("{self:?}");
        for (index, letter) in name.chars().take_while(char::is_ascii_alphabetic).enumerate() {
            let gap = if index > 0 && letter.is_ascii_uppercase() { "_" } else { "" };
            write!(f, "{gap}{}", letter.to_ascii_lowercase())?;
        }
        match self {
            Operator::IntTest(comparison) | Operator::FloatTest(comparison) => f.write_str(comparison.symbol()),
            _ => Ok(()),
        }
    }
}
