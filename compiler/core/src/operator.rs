//! The operations that the back end knows. Each has one type, and every IR uses the same ones.
//!
//! Those that `llvm/src/emit/operators.rs` does not write inline are calls to the runtime's
//! `wyec_NAME`.

use crate::Comparison;

/// The type of an operand or a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Int,
    Float,
    /// Also the bytes of a big integer, and a box, which the library keeps from being seen as text.
    String,
    Unit,
    Bool,
    Ordering,
    /// A bool that says whether there is an int, and the int.
    MaybeInt,
    /// A list of any type.
    List,
    /// An array of any type, and an element of it.
    Array,
    Element,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// It may be moved, or removed if its result is unused.
    Pure,
    /// It may end the program. After Core, it has a further operand: the site to report.
    MayFail,
    /// It does I/O, or touches a box.
    Ordered,
}

macro_rules! operators {
    ($($(#[$doc:meta])* $variant:ident $name:literal ($($operand:ident),*) -> $result:ident, $effect:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operator {
            IntTest(Comparison),
            FloatTest(Comparison),
            /// The operator, on operands for which it is known not to fail: see
            /// [`Operator::proved`].
            Proved(&'static Operator),
            $($(#[$doc])* $variant,)*
        }

        impl Operator {
            pub fn named(name: &str) -> Option<Operator> {
                match name {
                    $($name => Some(Operator::$variant),)*
                    _ => None,
                }
            }

            fn row(self) -> (&'static str, &'static [Sort], Sort, Effect) {
                match self {
                    Operator::IntTest(_) => ("int_test", &[Sort::Int, Sort::Int], Sort::Bool, Effect::Pure),
                    Operator::FloatTest(_) => ("float_test", &[Sort::Float, Sort::Float], Sort::Bool, Effect::MayFail),
                    Operator::Proved(checked) => (checked.name(), checked.operands(), checked.result(), Effect::Pure),
                    $(Operator::$variant => ($name, &[$(Sort::$operand),*], Sort::$result, Effect::$effect),)*
                }
            }
        }
    };
}

operators! {
    IntAdd "int_add" (Int, Int) -> Int, MayFail;
    IntSubtract "int_subtract" (Int, Int) -> Int, MayFail;
    IntMultiply "int_multiply" (Int, Int) -> Int, MayFail;
    /// This and the modulo round toward minus infinity; the quotient and the remainder, toward
    /// zero.
    IntFloorDivide "int_floor_divide" (Int, Int) -> Int, MayFail;
    IntModulo "int_modulo" (Int, Int) -> Int, MayFail;
    IntQuotient "int_quotient" (Int, Int) -> Int, MayFail;
    IntRemainder "int_remainder" (Int, Int) -> Int, MayFail;
    /// These two take a dividend that is not negative and a positive divisor.
    NaturalDivide "natural_divide" (Int, Int) -> Int, Pure;
    NaturalModulo "natural_modulo" (Int, Int) -> Int, Pure;
    IntAbsolute "int_absolute" (Int) -> Int, MayFail;
    /// These three give the result, if it fits.
    IntTryAdd "int_try_add" (Int, Int) -> MaybeInt, Pure;
    IntTrySubtract "int_try_subtract" (Int, Int) -> MaybeInt, Pure;
    IntTryMultiply "int_try_multiply" (Int, Int) -> MaybeInt, Pure;
    IntCompare "int_compare" (Int, Int) -> Ordering, Pure;
    IntToFloat "int_to_float" (Int) -> Float, Pure;
    WrappingAdd "wrapping_add" (Int, Int) -> Int, Pure;
    WrappingMultiply "wrapping_multiply" (Int, Int) -> Int, Pure;
    BitAnd "bit_and" (Int, Int) -> Int, Pure;
    BitOr "bit_or" (Int, Int) -> Int, Pure;
    BitXor "bit_xor" (Int, Int) -> Int, Pure;
    /// These two shift by 0 to 63 places. The second keeps the sign.
    ShiftLeft "shift_left" (Int, Int) -> Int, Pure;
    ShiftRight "shift_right" (Int, Int) -> Int, Pure;

    FloatAdd "float_add" (Float, Float) -> Float, Pure;
    FloatSubtract "float_subtract" (Float, Float) -> Float, Pure;
    FloatMultiply "float_multiply" (Float, Float) -> Float, Pure;
    FloatDivide "float_divide" (Float, Float) -> Float, MayFail;
    IsNumber "is_number" (Float) -> Bool, Pure;
    FloatNegate "float_negate" (Float) -> Float, Pure;
    FloatAbsolute "float_absolute" (Float) -> Float, Pure;
    FloatCompare "float_compare" (Float, Float) -> Ordering, MayFail;
    FloatTruncate "float_truncate" (Float) -> Int, MayFail;
    FloatFloor "float_floor" (Float) -> Int, MayFail;
    FloatSquareRoot "float_sqrt" (Float) -> Float, Pure;
    RoundDown "round_down" (Float) -> Float, Pure;
    Round "round" (Float) -> Float, Pure;
    Power "pow" (Float, Float) -> Float, Pure;
    Exponential "exp" (Float) -> Float, Pure;
    Logarithm "log" (Float) -> Float, Pure;
    Sine "sin" (Float) -> Float, Pure;
    Cosine "cos" (Float) -> Float, Pure;
    Tangent "tan" (Float) -> Float, Pure;
    Arctangent "atan2" (Float, Float) -> Float, Pure;

    /// Takes an index and a length. The operators on arrays check nothing themselves.
    CheckIndex "check_index" (Int, Int) -> Unit, MayFail;
    /// An empty array, with room for so many elements.
    ArrayNew "array_new" (Int) -> Array, Pure;
    ArrayLength "array_length" (Array) -> Int, Pure;
    ArrayRead "array_read" (Array, Int) -> Element, Pure;
    ArrayWrite "array_write" (Array, Int, Element) -> Array, Pure;
    /// Lets go of an element, which must be written or removed before it is read again.
    ArrayClear "array_clear" (Array, Int) -> Array, Pure;
    ArrayPush "array_push" (Array, Element) -> Array, Pure;
    /// Pushes onto an array that has room, and that nobody else holds.
    ArrayPut "array_put" (Array, Element) -> Array, Pure;
    /// Removes the last element, which has just been cleared.
    ArrayShorten "array_shorten" (Array) -> Array, Pure;

    StringEqual "string_equal" (String, String) -> Bool, Pure;
    StringCompare "string_compare" (String, String) -> Ordering, Pure;
    /// The first four bytes as one number, the first most significant, with zeros for those that
    /// are missing.
    StringPrefix "string_prefix" (String) -> Int, Pure;
    StringAppend "string_append" (String, String) -> String, Pure;
    /// The byte at an offset, or -1 outside the string.
    StringByte "string_byte" (String, Int) -> Int, Pure;
    /// The code of the character at an index that is inside the string.
    StringCode "string_code" (String, Int) -> Int, Pure;
    /// The bytes from one offset up to another. Both are cut to the string, and must not be inside
    /// a character.
    StringSlice "string_slice" (String, Int, Int) -> String, Pure;
    /// These three give a string with a value, as it is written, at its end.
    AppendInt "append_int" (String, Int) -> String, Pure;
    AppendFloat "append_float" (String, Float) -> String, MayFail;
    AppendQuoted "append_quoted" (String, String) -> String, Pure;
    ParseInt "parse_int" (String) -> MaybeInt, Pure;
    /// The size in bytes, and the length in characters.
    StringBytes "string_bytes" (String) -> Int, Pure;
    StringLength "string_length" (String) -> Int, Pure;
    StringOffset "string_offset" (String, Int) -> Int, Pure;
    StringFind "string_find" (String, String, Int) -> Int, Pure;
    StringUpper "string_upper" (String) -> String, Pure;
    StringLower "string_lower" (String) -> String, Pure;
    AppendCode "append_code" (String, Int) -> String, MayFail;
    IsLetter "is_letter" (Int) -> Bool, Pure;
    IsFloat "is_float" (String) -> Bool, Pure;
    ParseFloat "parse_float" (String) -> Float, Pure;
    FormatFloat "format_float" (Float, Int) -> String, MayFail;

    BigFromInt "big_from_int" (Int) -> String, Pure;
    BigToInt "big_to_int" (String) -> MaybeInt, Pure;
    /// From an optional `-` and digits.
    BigParse "big_parse" (String) -> String, Pure;
    BigShow "big_show" (String) -> String, Pure;
    BigAdd "big_add" (String, String) -> String, Pure;
    BigSubtract "big_subtract" (String, String) -> String, Pure;
    BigMultiply "big_multiply" (String, String) -> String, Pure;
    /// Toward zero. The divisor is not zero.
    BigQuotient "big_quotient" (String, String) -> String, Pure;
    BigCompare "big_compare" (String, String) -> Ordering, Pure;

    /// A box is the one thing that can change: it holds a list, at first the empty one, which
    /// always has one type.
    BoxNew "box_new" () -> String, Pure;
    BoxRead "box_read" (String) -> List, Ordered;
    BoxWrite "box_write" (String, List) -> Unit, Ordered;
    /// A positive int that it has not given before.
    FreshIdentity "fresh_identity" () -> Int, Pure;

    /// It does nothing, but no call moves across it: what follows may rely on a promise of any call
    /// before it.
    Rely "rely" () -> Unit, Ordered;
    PrintLine "print_line" (String) -> Unit, Ordered;
    ArgumentCount "argument_count" () -> Int, Pure;
    Argument "argument" (Int) -> String, MayFail;
    HasVariable "has_variable" (String) -> Bool, Pure;
    Variable "variable" (String) -> String, MayFail;
    Put "put" (String) -> Unit, Ordered;
    PutError "put_error" (String) -> Unit, Ordered;
    Flush "flush" () -> Unit, Ordered;
    FileStatus "file_status" () -> Int, Ordered;
    Open "open" (String) -> Int, Ordered;
    Close "close" (Int) -> Unit, Ordered;
    ReadLine "read_line" (Int) -> String, Ordered;
    ReadRest "read_rest" (Int) -> String, Ordered;
    WriteFile "write_file" (String, String) -> Unit, Ordered;
    AppendFile "append_file" (String, String) -> Unit, Ordered;
    Clock "clock" (Int) -> Int, Ordered;
    Exit "exit" (Int) -> Unit, Ordered;
}

impl Operator {
    pub fn name(self) -> &'static str {
        self.row().0
    }

    /// Apart from the site.
    pub fn operands(self) -> &'static [Sort] {
        self.row().1
    }

    pub fn result(self) -> Sort {
        self.row().2
    }

    pub fn effect(self) -> Effect {
        self.row().3
    }

    /// Its form without the check, if it has one.
    pub fn proved(self) -> Option<Operator> {
        use Operator::*;
        static CHECKED: [Operator; 12] = [
            IntAdd,
            IntSubtract,
            IntMultiply,
            IntFloorDivide,
            IntModulo,
            IntQuotient,
            IntRemainder,
            IntAbsolute,
            IntTryAdd,
            IntTrySubtract,
            IntTryMultiply,
            CheckIndex,
        ];
        CHECKED.iter().find(|&&checked| checked == self).map(Proved)
    }

    /// What it computes, whether or not it is checked.
    pub fn unproved(self) -> Operator {
        if let Operator::Proved(checked) = self {
            *checked
        } else {
            self
        }
    }

    /// Whether it takes over its first operand, a string, to change it in place if nobody else
    /// holds it.
    pub fn updates_first_operand(self) -> bool {
        use Operator::*;
        matches!(
            self,
            StringAppend | AppendInt | AppendFloat | AppendQuoted | AppendCode
        )
    }

    /// How a language that has only ints writes it, if it is an infix operator there.
    pub fn symbol(self) -> Option<&'static str> {
        Some(match self {
            Operator::IntTest(comparison) => comparison.symbol(),
            Operator::IntAdd => "+",
            Operator::IntSubtract => "-",
            Operator::IntMultiply => "*",
            Operator::IntQuotient => "/",
            Operator::IntRemainder => "%",
            _ => return None,
        })
    }
}

impl std::fmt::Display for Operator {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Operator::IntTest(comparison) | Operator::FloatTest(comparison) => {
                write!(f, "{}{}", self.name(), comparison.symbol())
            }
            Operator::Proved(_) => write!(f, "proved {}", self.name()),
            _ => f.write_str(self.name()),
        }
    }
}
