//! Core: the polymorphic language in which every front end ends.
//!
//! Names are resolved, and statements stand in the order in which they are typed and run. Nothing
//! in a [`Program`] says which source language it came from. A front end leaves [`TypeId::UNKNOWN`]
//! in every `ty`; inference fills them.

mod classes;
mod contract;
mod data;
mod foreign;
mod notation;
mod operator;
mod primitive;
mod print;
mod syntax;
mod type_table;
mod types;
mod verify;
mod visit;

pub use classes::{ClassDeclaration, ClassId, Instance, InstanceKey, Method};
pub use contract::{Contract, Inner, Law};
pub use data::{DataDeclaration, DataId, Fallible, Variant, VariantDeclaration};
pub use foreign::call_of_c;
pub use notation::{Notation, TypeNames, VariableStyle, quote};
pub use primitive::{Class, Primitive, Unchecked};
pub use syntax::*;
pub use types::{Head, Type, TypeId, TypeVariable, Types, Unread, VariableDeclaration};
pub use verify::verify;
pub use visit::Node;
pub use wyec_abi::{
    ArrayOperator, BigOperator, BytesOperator, Comparison, Effect, Family, FloatOperator,
    IntOperator, Operator, Sort, StateOperator, StringOperator, SystemOperator, TaskOperator,
    hashing,
};
pub use wyec_abi::{CType, Direction, Integer, Prototype};
