//! Integers of any size, computed by num-bigint.
//!
//! Each operation reads its operands out of their cells and writes its result to a new one, which
//! costs no more than the order of an addition.

use alloc::string::ToString;
use core::cmp::Ordering;

use num_bigint::BigInt;
use wyec_abi::ArrayHead;

use super::array;
use super::cell::Reference;
use super::string::Text;

/// An array of bytes: the two's complement, with the least byte first.
#[repr(transparent)]
pub struct Big(Reference);

impl Big {
    fn new(value: &BigInt) -> Big {
        Big::from_bytes(&value.to_signed_bytes_le())
    }

    fn from_bytes(bytes: &[u8]) -> Big {
        let head = array::new(bytes.len(), 1, 0).cast::<ArrayHead>();
        // SAFETY: the array is new, and has room for the bytes after its head.
        unsafe {
            let elements = head.add(1).cast::<u8>();
            elements.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            (*head).length = bytes.len();
            Big(Reference::from_block(head.cast()))
        }
    }

    fn bytes(&self) -> &[u8] {
        let head = self.0.block().cast::<ArrayHead>();
        // SAFETY: the array is live, and its bytes follow the head.
        unsafe { core::slice::from_raw_parts(head.add(1).cast(), (*head).length) }
    }

    fn value(&self) -> BigInt {
        BigInt::from_signed_bytes_le(self.bytes())
    }
}

pub fn from_int(value: i64) -> Big {
    Big::from_bytes(&value.to_le_bytes())
}

pub fn to_int(big: &Big) -> Option<i64> {
    // No more bytes are ever written than are needed, apart from the eight of an int.
    if big.bytes().len() > size_of::<i64>() {
        return None;
    }
    big.value().try_into().ok()
}

pub fn parse(digits: &Text) -> Big {
    Big::new(&BigInt::parse_bytes(digits.bytes(), 10).unwrap_or_default())
}

pub fn show(big: &Big) -> Text {
    Text::new(&big.value().to_string())
}

pub fn add(left: &Big, right: &Big) -> Big {
    Big::new(&(left.value() + right.value()))
}

pub fn subtract(left: &Big, right: &Big) -> Big {
    Big::new(&(left.value() - right.value()))
}

pub fn multiply(left: &Big, right: &Big) -> Big {
    Big::new(&(left.value() * right.value()))
}

pub fn quotient(left: &Big, right: &Big) -> Big {
    Big::new(&(left.value() / right.value()))
}

pub fn compare(left: &Big, right: &Big) -> Ordering {
    left.value().cmp(&right.value())
}
