//! C functions as operators. The table has none of them: each comes from an `extern`.
//!
//! ```text
//! extern compress: InOut Bytes -> InOut u64 -> Bytes -> u64 -> i32;
//!
//! int32_t compress(uint8_t *, uint64_t *, const uint8_t *, uint64_t)
//! compress(Buffer as Stored, Int, Buffer, Int) -> (Int, Buffer, Int)
//! ```
//!
//! The operator has an operand for each parameter but those that C only writes. Its *outputs* are
//! C's result, unless that is `void`, and then the last value of each parameter that C writes.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};

use super::{Declaration, Effect, Failure, Implementation, Ownership, Sort};

/// One of C's integer types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    pub bits: u32,
    pub is_signed: bool,
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = if self.is_signed { 'i' } else { 'u' };
        write!(f, "{letter}{}", self.bits)
    }
}

/// What a value is to C.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CType {
    Integer(Integer),
    Float,
    Double,
    Bool,
    /// An opaque pointer.
    Address,
    /// UTF-8 that ends in a zero byte.
    String,
    /// The same, or a null pointer. It only comes from C.
    MaybeString,
    /// A pointer to the elements of an array, which hold no references. It only goes to C.
    Buffer,
}

/// Which way a parameter's value goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    In,
    /// C gets the address of a zeroed variable.
    Out,
    /// C gets the address of a variable that has the value, or a buffer that nobody else holds.
    InOut,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Prototype {
    pub symbol: Box<str>,
    pub parameters: Vec<(Direction, CType)>,
    /// None for `void`.
    pub result: Option<CType>,
    /// It does no I/O, and the same arguments give the same outputs.
    pub is_pure: bool,
}

impl Prototype {
    /// So many are sure to be laid out as words, and not as a cell.
    pub const MOST_OUTPUTS: usize = 8;

    pub fn outputs(&self) -> impl Iterator<Item = CType> {
        let parameters = self.parameters.iter();
        let written = parameters.filter(|(direction, _)| *direction != Direction::In);
        self.result.into_iter().chain(written.map(|&(_, ty)| ty))
    }
}

/// A prototype, and what follows from it for the passes.
pub struct Foreign {
    pub prototype: Prototype,
    pub(super) declaration: Declaration,
}

impl Foreign {
    /// It lives for good, so that an operator can be copied.
    pub fn leak(prototype: Prototype) -> &'static Foreign {
        let mut operands = Vec::new();
        let mut ownerships = Vec::new();
        for &(direction, ty) in &prototype.parameters {
            let ownership = match (direction, ty) {
                (Direction::Out, _) => continue,
                (Direction::InOut, CType::Buffer) => Ownership::Stored,
                (Direction::In | Direction::InOut, _) => Ownership::Borrowed,
            };
            operands.push(sort_of(ty));
            ownerships.push(ownership);
        }
        let result = match prototype.outputs().collect::<Vec<_>>()[..] {
            [] => Sort::Unit,
            [only] => sort_of(only),
            _ => Sort::Outputs,
        };
        let effect = if prototype.is_pure {
            Effect::Pure
        } else {
            Effect::Ordered
        };
        let declaration = Declaration {
            name: Box::leak(prototype.symbol.clone()),
            operands: operands.leak(),
            ownerships: ownerships.leak(),
            result,
            effect,
            // Even with nothing to check, C may crash or loop. So the call stays under its guards.
            failures: &[Failure::UnfitForC],
            provable: None,
            implementation: Implementation::Foreign,
        };
        Box::leak(Box::new(Foreign {
            prototype,
            declaration,
        }))
    }
}

fn sort_of(ty: CType) -> Sort {
    match ty {
        CType::Integer(_) => Sort::Int,
        CType::Float | CType::Double => Sort::Float,
        CType::Bool => Sort::Bool,
        CType::Address => Sort::Address,
        CType::String => Sort::String,
        CType::MaybeString => Sort::Outputs,
        CType::Buffer => Sort::Buffer,
    }
}

impl PartialEq for Foreign {
    fn eq(&self, other: &Foreign) -> bool {
        self.prototype == other.prototype
    }
}

impl Eq for Foreign {}

impl Hash for Foreign {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.prototype.hash(state);
    }
}

impl fmt::Debug for Foreign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.prototype.fmt(f)
    }
}
