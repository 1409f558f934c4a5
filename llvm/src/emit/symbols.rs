//! What the functions, globals, static cells and shapes of Low are in one module.
//!
//! Each is declared when it is first mentioned. So a unit holds nothing of the rest of the program
//! but what it uses, in an order of its own, and stays the same while that does.

use std::cell::RefCell;
use std::ffi::CString;
use std::hash::Hash;
use std::rc::Rc;

use inkwell::GlobalVisibility;
use inkwell::llvm_sys::LLVMVisibility;
use inkwell::llvm_sys::core::{LLVMAddAlias2, LLVMSetVisibility};
use inkwell::module::Linkage;
use inkwell::types::{AsTypeRef, BasicType, StructType};
use inkwell::values::{AsValueRef, FunctionValue, GlobalValue, PointerValue};
use rustc_hash::FxHashMap;
use wyec_abi::WORD_BYTES;
use wyec_low::{FunctionId, GlobalId, Program, Scalar, ShapeId, SignatureId, StaticId};

use super::calls::Convention;
use super::{Part, Unit};

#[derive(Default)]
pub struct Symbols<'c> {
    shapes: Memo<ShapeId, StructType<'c>>,
    conventions: Memo<SignatureId, Rc<Convention<'c>>>,
    functions: Memo<FunctionId, FunctionValue<'c>>,
    statics: Memo<StaticId, PointerValue<'c>>,
    globals: Memo<GlobalId, GlobalValue<'c>>,
}

struct Memo<K, V>(RefCell<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Memo<K, V> {
        Memo(RefCell::default())
    }
}

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    fn get_or(&self, key: K, make: impl FnOnce() -> V) -> V {
        if let Some(known) = self.0.borrow().get(&key) {
            return known.clone();
        }
        let value = make();
        self.0.borrow_mut().insert(key, value.clone());
        value
    }
}

/// Tells LLVM that the symbol is in the same executable, and needs no table to reach.
pub fn mark_as_linked_in(symbol: GlobalValue<'_>) {
    symbol.set_visibility(GlobalVisibility::Hidden);
}

impl<'c> Unit<'_, 'c> {
    pub(super) fn shape_type(&self, id: ShapeId) -> StructType<'c> {
        self.symbols.shapes.get_or(id, || {
            let shape = &self.program.shapes[id];
            let mut words = vec![self.scalar_type(Scalar::Int)];
            words.extend(shape.fields.iter().map(|&field| self.scalar_type(field)));
            let ty = self.context.opaque_struct_type(&shape.name);
            ty.set_body(&words, false);
            ty
        })
    }

    /// What a header holds for the shape.
    pub(super) fn shape_number(&self, id: ShapeId) -> u64 {
        self.plan.shapes.number(id).into()
    }

    pub(super) fn convention(&self, id: SignatureId) -> Rc<Convention<'c>> {
        self.symbols.conventions.get_or(id, || {
            let is_recursive = self.plan.recursive_signatures.contains(&id);
            let signature = &self.program.signatures[id];
            Rc::new(Convention::new(self, signature, is_recursive))
        })
    }

    pub(super) fn function(&self, mut id: FunctionId) -> FunctionValue<'c> {
        if self.has_code_of(id) && !self.is_whole() {
            id = self.partition().original(id);
        }
        let declare = || self.declare_function(id);
        self.symbols.functions.get_or(id, declare)
    }

    fn has_code_of(&self, id: FunctionId) -> bool {
        match self.part {
            Part::Whole => true,
            Part::Code(index) => self.partition().home(id) == Some(index),
            Part::Support(_) | Part::Data | Part::Sites(_) => false,
        }
    }

    fn function_linkage(&self, id: FunctionId) -> Linkage {
        match self.part {
            Part::Whole => Linkage::Internal,
            Part::Code(_) if self.has_code_of(id) && !self.partition().is_exported(id) => {
                Linkage::Internal
            }
            Part::Code(index) if self.partition().units[index].offered.contains(&id) => {
                Linkage::AvailableExternally
            }
            Part::Code(_) | Part::Support(_) | Part::Data | Part::Sites(_) => Linkage::External,
        }
    }

    fn declare_function(&self, id: FunctionId) -> FunctionValue<'c> {
        let signature = self.program.functions[id].signature;
        let convention = self.convention(signature);
        let name = &self.plan.names.functions[id];
        let linkage = self.function_linkage(id);
        let value = self.module.add_function(name, convention.ty, Some(linkage));
        if linkage != Linkage::Internal {
            mark_as_linked_in(value.as_global_value());
        }
        value.set_call_conventions(convention.id);
        self.add_common_attributes(value);
        if self.program.signatures[signature].is_cold {
            self.add_attributes(value, &["cold", "noinline"]);
        }
        value
    }

    /// Makes the twin's name another for its original, which this unit has.
    pub(super) fn define_alias(&self, twin: FunctionId) {
        let original = self.function(twin);
        let name = CString::new(&*self.plan.names.functions[twin]).expect("a name has no NUL");
        // SAFETY: the function and its type are of this module, and LLVM copies the name.
        unsafe {
            let alias = LLVMAddAlias2(
                self.module.as_mut_ptr(),
                original.get_type().as_type_ref(),
                0,
                original.as_value_ref(),
                name.as_ptr(),
            );
            LLVMSetVisibility(alias, LLVMVisibility::LLVMHiddenVisibility);
        }
    }

    pub(super) fn static_address(&self, id: StaticId) -> PointerValue<'c> {
        self.symbols.statics.get_or(id, || {
            let name = &self.plan.names.statics[id];
            let global = if self.has_data() {
                self.define_variable(name, self.static_value(id))
            } else {
                self.declare_variable(name, self.word.array_type(0))
            };
            global.as_pointer_value()
        })
    }

    pub(super) fn global(&self, id: GlobalId) -> GlobalValue<'c> {
        self.symbols.globals.get_or(id, || {
            let name = &self.plan.names.globals[id];
            let ty = self.scalar_type(self.program.globals[id].scalar);
            if self.has_data() {
                return self.define_variable(name, ty.const_zero());
            }
            let global = self.declare_variable(name, ty);
            // It is written between calls of other code, never during one.
            global.set_constant(!self.has_code_of(Program::ENTRY));
            global
        })
    }

    fn has_data(&self) -> bool {
        matches!(self.part, Part::Whole | Part::Data)
    }

    /// One that another part of the program defines.
    pub(super) fn declare_variable(&self, name: &str, ty: impl BasicType<'c>) -> GlobalValue<'c> {
        let global = self.module.add_global(ty, None, name);
        global.set_alignment(WORD_BYTES as u32);
        mark_as_linked_in(global);
        global
    }
}
