//! Turns the rows of the table into enums, and into a macro through which the runtime sees them.

/// A bare word of a row, such as `inline`, is matched as `$(, inline $(@$inline:tt)?)?`. No row has
/// the `@`: the variable is only there so that the expansion can ask whether the word is.
macro_rules! declare_operators {
    ($($family:ident($members:ident) {$(
        $(#[$doc:meta])*
        $variant:ident $(($field:ident: $payload:ty))?
            = $name:ident($($operand:ident $(as $ownership:ident)?),*) -> $result:ident:
            $effect:ident
            $(, fails($($failure:ident),+))?
            $(, provable $(@$provable:tt)?)?
            $(, same_as($same:ident))?
            $(, lowered $(@$lowered:tt)?)?
            $(, inline $(@$inline:tt)?)?
            $(, runtime($($path:ident)::+ $(, $conduct:ident)?))?;
    )*})*) => {
        /// The operations that the back end knows. Every IR uses the same ones.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operator {
            /// The operator, on operands for which its check is known to pass: see
            /// [`Operator::proved`].
            Proved(&'static Operator),
            /// The call of a C function.
            Foreign(&'static Foreign),
            $($($(#[$doc])* $variant $(($payload))?,)*)*
        }

        /// An operator, as a member of a smaller enum that one function can match in full.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Family {
            Foreign(&'static Foreign),
            $($family($members),)*
        }

        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq)]
            pub enum $members {
                $($variant $(($payload))?,)*
            }
        )*

        /// The operators for which the back end writes instructions.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Inline {
            $($($($($inline)? $variant,)?)*)*
        }

        /// The operators that become statements of their own in Low.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Lowered {
            $($($($($lowered)? $variant,)?)*)*
        }

        impl Operator {
            /// One that needs a comparison has no name of its own.
            pub fn named(name: &str) -> Option<Operator> {
                match name {
                    $($(stringify!($name) => unless_payload!($variant $($field)?),)*)*
                    _ => None,
                }
            }

            /// That of what it computes, whether or not it is checked.
            pub fn family(self) -> Family {
                match self {
                    Operator::Proved(checked) => checked.family(),
                    Operator::Foreign(foreign) => Family::Foreign(foreign),
                    $($(Operator::$variant $(($field))? => {
                        Family::$family($members::$variant $(($field))?)
                    })*)*
                }
            }

            pub(super) fn declaration(self) -> &'static Declaration {
                match self {
                    Operator::Proved(checked) => checked.declaration(),
                    Operator::Foreign(foreign) => &foreign.declaration,
                    $($(Operator::$variant { .. } => &const {
                        Declaration {
                            name: stringify!($name),
                            operands: &[$(Sort::$operand),*],
                            ownerships: &[$(
                                first!($(Ownership::$ownership,)? Ownership::Borrowed)
                            ),*],
                            result: Sort::$result,
                            effect: Effect::$effect,
                            failures: &[$($(Failure::$failure),+)?],
                            provable: first!($($($provable)? Some(&Operator::$variant),)? None),
                            implementation: implementation!(
                                $(SameAs::$same,)?
                                $($($lowered)? Lowered::$variant,)?
                                $($($inline)? Inline::$variant,)?
                                $(Runtime::$name(first!($(Conduct::$conduct,)? Conduct::Any)),)?
                                ($($operand),*) -> $result [$($($failure)+)?]
                            ),
                        }
                    },)*)*
                }
            }
        }

        /// Calls a macro for each operator, with the path of its function if the runtime has one.
        #[macro_export]
        macro_rules! for_each_operator {
            ($then:ident) => {$($(
                $then! {
                    [$($($path)::+)?] $name($(($operand $($ownership)?))*) -> $result,
                    fails($($($failure)+)?)
                }
            )*)*};
        }
    };
}

macro_rules! unless_payload {
    ($variant:ident) => {
        Some(Operator::$variant)
    };
    ($variant:ident $field:ident) => {
        None
    };
}

/// No rule fits a row that has no implementation.
macro_rules! implementation {
    (SameAs::$variant:ident, ($($operand:tt)*) $($signature:tt)*) => {
        Implementation::SameAs(Operator::$variant)
    };
    (Lowered::$variant:ident, ($($operand:tt)*) $($signature:tt)*) => {
        Implementation::Lowered(Lowered::$variant)
    };
    (Inline::$variant:ident, ($($operand:tt)*) $($signature:tt)*) => {
        Implementation::Inline(Inline::$variant)
    };
    (Inline::$variant:ident, Runtime $($routine:tt)*) => {
        Implementation::Both(Inline::$variant, routine!($($routine)*))
    };
    (Runtime $($routine:tt)*) => {
        Implementation::Runtime(routine!($($routine)*))
    };
}

macro_rules! routine {
    (::$name:ident($conduct:expr), $operands:tt -> $result:ident []) => {
        routine!($name, $conduct, $operands, [], $result)
    };
    (::$name:ident($conduct:expr), $operands:tt -> $result:ident [$($failure:ident)+]) => {
        routine!($name, $conduct, $operands, [Word::Site], $result)
    };
    ($name:ident, $conduct:expr, ($($operand:ident),*), [$($site:expr)?], $result:ident) => {
        Routine {
            symbol: concat!("wyec_", stringify!($name)),
            parameters: &const { [$(Sort::$operand.word(),)* $($site)?] },
            results: Sort::$result.words(),
            conduct: $conduct,
        }
    };
}
