//! Gives a program that has debug information the table from which the runtime writes backtraces.
//!
//! It runs after LLVM's passes, when the calls are final, and the location of each lists the calls
//! that were inlined around it. Each call of compiled code gets a label, and a record of that with
//! its lines of the backtrace. Before a call of the runtime that may fail, the runtime is told where
//! the walk starts:
//!
//! ```text
//! call fn.half                          call fn.half; asm "1: (a record of 1b and of text 0)"
//! call wyec_division_by_zero    ==>     call wyec_note_call(this frame, text 24)
//!                                       call wyec_division_by_zero
//! ```

use inkwell::attributes::AttributeLoc;
use inkwell::builder::{Builder, BuilderError};
use inkwell::context::ContextRef;
use inkwell::intrinsics::Intrinsic;
use inkwell::llvm_sys::LLVMTailCallKind;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::LLVMMetadataRef;
use inkwell::module::{Linkage, Module};
use inkwell::types::BasicMetadataTypeEnum;
use inkwell::values::{
    AsValueRef, BasicMetadataValueEnum, CallSiteValue, FunctionValue, InstructionValue,
};
use inkwell::{AddressSpace, GlobalVisibility};
use rustc_hash::FxHashMap;
use wyec_abi::routines::{KEEP_BACKTRACES, MAIN, NOTE_CALL, Routine};

/// Metadata of the module: for each file, its path and the name that run-time errors give it.
pub const FILE_NAMES: &str = "wye.files";
/// An attribute of the runtime's functions that are given a site.
pub const MAY_FAIL: &str = "wye-may-fail";
/// The linker defines symbols for the two ends of a section with such a name.
const SECTION: &str = "wye_calls";

/// It does nothing to a module that has no debug information, or no `Main`.
pub fn add_table(module: &Module<'_>) -> Result<(), BuilderError> {
    let names = file_names(module);
    let Some(main) = module
        .get_function(MAIN.symbol)
        .filter(|_| !names.is_empty())
    else {
        return Ok(());
    };
    let context = module.get_context();
    let mut writer = Writer {
        module,
        builder: context.create_builder(),
        context,
        names,
        texts: Vec::new(),
        offsets: FxHashMap::default(),
    };
    let functions: Vec<FunctionValue<'_>> = module.get_functions().collect();
    for function in functions {
        let blocks = function.get_basic_block_iter();
        let instructions: Vec<_> = blocks.flat_map(|block| block.get_instructions()).collect();
        for instruction in instructions {
            writer.visit(function, instruction)?;
        }
    }
    writer.hand_over(main)
}

fn file_names(module: &Module<'_>) -> FxHashMap<String, String> {
    let mut names = FxHashMap::default();
    for node in module.get_global_metadata(FILE_NAMES) {
        // SAFETY: the node belongs to the module, and has two strings.
        let [path, name] = unsafe {
            let node = LLVMValueAsMetadata(node.as_value_ref());
            [0, 1].map(|index| string(module, operand(module, node, index)))
        };
        names.insert(path, name);
    }
    names
}

struct Writer<'a, 'c> {
    module: &'a Module<'c>,
    context: ContextRef<'c>,
    builder: Builder<'c>,
    names: FxHashMap<String, String>,
    /// Each ends in a zero byte.
    texts: Vec<u8>,
    offsets: FxHashMap<String, usize>,
}

impl<'c> Writer<'_, 'c> {
    fn visit(
        &mut self,
        function: FunctionValue<'c>,
        instruction: InstructionValue<'c>,
    ) -> Result<(), BuilderError> {
        let Ok(call) = CallSiteValue::try_from(instruction) else {
            return Ok(());
        };
        match call.get_called_fn_value() {
            Some(callee) if callee.count_basic_blocks() == 0 => {
                if callee
                    .get_string_attribute(AttributeLoc::Function, MAY_FAIL)
                    .is_some()
                {
                    self.note_before(instruction)?;
                }
            }
            // It leaves no frame.
            _ if call.get_tail_call_kind() == LLVMTailCallKind::LLVMTailCallKindMustTail => {}
            _ => {
                let keeps_frame = self.context.create_string_attribute("frame-pointer", "all");
                function.add_attribute(AttributeLoc::Function, keeps_frame);
                self.record_after(instruction)?;
            }
        }
        Ok(())
    }

    fn note_before(&mut self, call: InstructionValue<'c>) -> Result<(), BuilderError> {
        let text = self.text_of(call);
        self.builder.position_before(&call);
        let pointer = self.context.ptr_type(AddressSpace::default());
        let frame_address = Intrinsic::find("llvm.frameaddress")
            .and_then(|intrinsic| intrinsic.get_declaration(self.module, &[pointer.into()]))
            .expect("LLVM has it");
        let innermost = self.context.i32_type().const_zero();
        let frame = self
            .builder
            .build_call(frame_address, &[innermost.into()], "")?;
        let frame = frame.try_as_basic_value().unwrap_basic();
        let text = self.context.i64_type().const_int(text as u64, false);
        self.call_runtime(NOTE_CALL, &[frame.into(), text.into()])
    }

    /// The record is a [`wyec_abi::CallRecord`].
    fn record_after(&mut self, call: InstructionValue<'c>) -> Result<(), BuilderError> {
        let text = self.text_of(call);
        let assembly = format!(
            "1:\n.pushsection {SECTION},\"aR\",%progbits\n.balign 4\n.long 1b - ., {text}\n.popsection"
        );
        let ty = self.context.void_type().fn_type(&[], false);
        let has_effects = true;
        let code = self.context.create_inline_asm(
            ty,
            assembly,
            String::new(),
            has_effects,
            false,
            None,
            false,
        );
        let next = call.get_next_instruction().expect("a call ends no block");
        self.builder.position_before(&next);
        // The assembler would give a new line to the record, and the code that follows would lack it.
        self.builder.unset_current_debug_location();
        self.builder
            .build_indirect_call(ty, code, &[], "")
            .map(drop)
    }

    fn hand_over(&self, main: FunctionValue<'c>) -> Result<(), BuilderError> {
        let entry = main.get_first_basic_block();
        let first = entry.and_then(|block| block.get_first_instruction());
        self.builder.position_before(&first.expect("it is defined"));
        self.builder.unset_current_debug_location();

        let [start, end] = ["start", "stop"].map(|side| {
            let name = format!("__{side}_{SECTION}");
            let symbol = self.module.add_global(self.context.i8_type(), None, &name);
            symbol.set_visibility(GlobalVisibility::Hidden);
            // A program may have no call.
            symbol.set_linkage(Linkage::ExternalWeak);
            symbol
        });
        let bytes = self.context.const_string(&self.texts, false);
        let texts = self.module.add_global(bytes.get_type(), None, "backtraces");
        texts.set_initializer(&bytes);
        texts.set_linkage(Linkage::Private);
        texts.set_constant(true);
        let arguments = [start, end, texts].map(|global| global.as_pointer_value().into());
        self.call_runtime(KEEP_BACKTRACES, &arguments)
    }

    fn call_runtime(
        &self,
        routine: Routine,
        arguments: &[BasicMetadataValueEnum<'c>],
    ) -> Result<(), BuilderError> {
        let function = self.module.get_function(routine.symbol).unwrap_or_else(|| {
            let type_of = |argument: &BasicMetadataValueEnum<'c>| -> BasicMetadataTypeEnum<'c> {
                match argument {
                    BasicMetadataValueEnum::IntValue(int) => int.get_type().into(),
                    _ => self.context.ptr_type(AddressSpace::default()).into(),
                }
            };
            let parameters: Vec<_> = arguments.iter().map(type_of).collect();
            let ty = self.context.void_type().fn_type(&parameters, false);
            self.module.add_function(routine.symbol, ty, None)
        });
        self.builder.build_call(function, arguments, "").map(drop)
    }

    /// The offset of a call's lines: one for each function of the user's that it stands in.
    fn text_of(&mut self, call: InstructionValue<'c>) -> usize {
        let mut text = String::new();
        // A wrapper has the location of whatever was being written when it was first needed.
        let function = call.get_parent().and_then(|block| block.get_parent());
        let is_described = function.and_then(FunctionValue::get_subprogram).is_some();
        // SAFETY: the call is an instruction of the module, and each location is null or its own.
        unsafe {
            let mut location = LLVMInstructionGetDebugLoc(call.as_value_ref());
            while is_described && !location.is_null() {
                text += &self.line_of(location);
                location = LLVMDILocationGetInlinedAt(location);
            }
        }
        *self.offsets.entry(text).or_insert_with_key(|text| {
            let offset = self.texts.len();
            self.texts.extend(text.bytes().chain([0]));
            offset
        })
    }

    /// # Safety
    /// It is a location in the module.
    unsafe fn line_of(&self, location: LLVMMetadataRef) -> String {
        // LLVM's interface for C has no other way to these operands of a scope or a file.
        const PATH: usize = 0;
        const PARENT: usize = 1;
        const NAME: usize = 2;
        let module = self.module;
        // SAFETY: a location's scope is a subprogram, or a block inside one, and has a file.
        unsafe {
            let scope = LLVMDILocationGetScope(location);
            let mut function = scope;
            while !matches!(
                LLVMGetMetadataKind(function),
                LLVMMetadataKind::LLVMDISubprogramMetadataKind
            ) {
                function = operand(module, function, PARENT);
            }
            let name = string(module, operand(module, function, NAME));
            let path = string(module, operand(module, LLVMDIScopeGetFile(scope), PATH));
            let file = self.names.get(&path).unwrap_or(&path);
            match LLVMDILocationGetLine(location) {
                0 if LLVMDISubprogramGetLine(function) == 0 => String::new(),
                // LLVM has made one call of several.
                0 => format!("  {name} in {file}\n"),
                line => format!("  {name} at {file}:{line}\n"),
            }
        }
    }
}

/// # Safety
/// It is a node of the module, whose operand at that index is not null.
unsafe fn operand(module: &Module<'_>, node: LLVMMetadataRef, index: usize) -> LLVMMetadataRef {
    // SAFETY: there is room for all the operands.
    unsafe {
        let node = LLVMMetadataAsValue(module.get_context().raw(), node);
        let mut operands = vec![std::ptr::null_mut(); LLVMGetMDNodeNumOperands(node) as usize];
        LLVMGetMDNodeOperands(node, operands.as_mut_ptr());
        LLVMValueAsMetadata(operands[index])
    }
}

/// # Safety
/// It is a string of the module.
unsafe fn string(module: &Module<'_>, text: LLVMMetadataRef) -> String {
    let mut length = 0;
    // SAFETY: LLVM gives the start and the length of bytes that live as long as the context.
    let bytes = unsafe {
        let text = LLVMMetadataAsValue(module.get_context().raw(), text);
        let start = LLVMGetMDString(text, &mut length);
        std::slice::from_raw_parts(start.cast(), length as usize)
    };
    String::from_utf8_lossy(bytes).into_owned()
}
