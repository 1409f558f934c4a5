//! The three design choices of the slides.

use std::str::FromStr;

use wyec_front::choose_dialect;

#[derive(Clone, Copy)]
pub struct Dialect {
    /// Whether the right operand of an arithmetic operator or a comparison goes first.
    pub(crate) is_right_to_left: bool,
    /// Whether an assignment gives the stored int, and a sequence or a loop may drop a value of any
    /// type.
    pub(crate) assignment_has_value: bool,
    pub(crate) store: Store,
}

/// What happens with a location that is not in the store.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Store {
    /// A write creates it, and a read is stuck.
    Assign,
    /// Both are stuck.
    Strict,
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
        let store = match store {
            "strict" => Store::Strict,
            "zero" => Store::Zero,
            _ => Store::Assign,
        };
        Ok(Dialect {
            is_right_to_left: order == "right",
            assignment_has_value: assign == "value",
            store,
        })
    }
}

pub(crate) fn stuck_read(location: &str) -> String {
    format!("the location `{location}` is read, but is not in the store")
}

pub(crate) fn stuck_write(location: &str) -> String {
    format!("the location `{location}` is written, but is not in the store")
}
