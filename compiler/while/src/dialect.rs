//! The three design choices of the slides.

use std::str::FromStr;

use wyec_front::choose_dialect;

#[derive(Clone, Copy)]
pub struct Dialect {
    pub(crate) order: Order,
    pub(crate) assignment: Assignment,
    pub(crate) missing: Missing,
}

/// Which operand of an arithmetic operator or a comparison goes first.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Order {
    LeftFirst,
    RightFirst,
}

/// What an assignment gives.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Assignment {
    Unit,
    /// The stored int. A sequence or a loop may then drop a value of any type.
    Value,
}

/// What happens with a location that is not in the store.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Missing {
    /// A write creates it, and a read is stuck.
    Created,
    /// Both are stuck.
    Stuck,
    /// There is none: every location of the program starts at 0.
    Zero,
}

impl FromStr for Dialect {
    type Err = String;

    fn from_str(text: &str) -> Result<Dialect, String> {
        let keys = [
            ("order", &["left", "right"][..]),
            ("assign", &["unit", "value"]),
            ("store", &["assign", "strict", "zero"]),
        ];
        let [order, assign, store] = choose_dialect(text, keys)?;
        Ok(Dialect {
            order: match order {
                "right" => Order::RightFirst,
                _ => Order::LeftFirst,
            },
            assignment: match assign {
                "value" => Assignment::Value,
                _ => Assignment::Unit,
            },
            missing: match store {
                "strict" => Missing::Stuck,
                "zero" => Missing::Zero,
                _ => Missing::Created,
            },
        })
    }
}

pub(crate) fn stuck_read(location: &str) -> String {
    format!("the location `{location}` is read, but is not in the store")
}

pub(crate) fn stuck_write(location: &str) -> String {
    format!("the location `{location}` is written, but is not in the store")
}
