//! DWARF, from the notes of Low. It describes the program as C, which every debugger can read.
//!
//! `frame` describes one function, and `types` the values. `printers.py` goes into the executable,
//! for gdb. Paths stay as they were given, so the output does not depend on the folder.

mod frame;
mod types;

use std::cell::RefCell;
use std::fmt::Write;
use std::rc::Rc;

use index_vec::{IndexVec, index_vec};
use inkwell::debug_info::*;
use inkwell::llvm_sys::core::LLVMAppendModuleInlineAsm;
use inkwell::llvm_sys::debuginfo::LLVMDIScopeGetFile;
use inkwell::module::FlagBehavior;
use inkwell::values::{BasicValueEnum, PointerValue};
use rustc_hash::FxHashMap;
use wyec_abi::Site;
use wyec_low::{Debugging, Function, FunctionId, Program, Shown, Statement, TypeId};

pub use self::frame::Frame;
use self::types::{Described, Describer};
use super::{Built, Unit};
use crate::backtraces;

/// Older tools do not read the fifth.
const DWARF_VERSION: u64 = 4;

/// What passes put after the name of a function, when they make another from it.
const GENERATED_NAMES: [&str; 6] = [
    "lambda",
    "rest",
    "last_resort",
    "consuming",
    "checked",
    "unchecked",
];

pub struct DebugInfo<'c> {
    builder: DebugInfoBuilder<'c>,
    unit: DICompileUnit<'c>,
    files: Vec<DIFile<'c>>,
    is_exact: bool,
    /// Whether each function has a line of the user's, or calls one that has. LLVM keeps the lines
    /// of an inlined function only if its caller is described too.
    is_described: IndexVec<FunctionId, bool>,
    types: RefCell<Described<'c>>,
    /// The functions that wyec has inlined, by their names and files.
    inlined: RefCell<FxHashMap<(Rc<str>, usize), DISubprogram<'c>>>,
    /// For a scope that has code from another file than its own, a block that is in that file.
    file_blocks: RefCell<FxHashMap<(usize, usize), DIScope<'c>>>,
}

impl<'c> DebugInfo<'c> {
    pub fn new(unit: &Unit<'_, 'c>, debugging: &Debugging) -> DebugInfo<'c> {
        let Debugging {
            paths, is_exact, ..
        } = debugging;
        let version = unit.context.i32_type().const_int(DWARF_VERSION, false);
        unit.module
            .add_basic_value_flag("Dwarf Version", FlagBehavior::Warning, version);
        let allows_unresolved = true;
        let is_optimized = !is_exact;
        let (builder, own) = unit.module.create_debug_info_builder(
            allows_unresolved,
            DWARFSourceLanguage::C,
            &paths[0],
            ".",
            "wyec",
            is_optimized,
            "",
            0,
            "",
            DWARFEmissionKind::Full,
            0,
            false,
            false,
            "",
            "",
        );
        let files = paths
            .iter()
            .map(|path| builder.create_file(path, "."))
            .collect();
        DebugInfo {
            builder,
            unit: own,
            files,
            is_exact: *is_exact,
            is_described: described_functions(unit, *is_exact),
            types: RefCell::default(),
            inlined: RefCell::default(),
            file_blocks: RefCell::default(),
        }
    }

    /// None for a function that a debugger is to step over.
    pub fn frame<'a>(&'a self, unit: &'a Unit<'a, 'c>, id: FunctionId) -> Option<Frame<'a, 'c>> {
        let start = first_line(debugging(unit), &unit.program.functions[id]);
        self.is_described[id].then(|| Frame::new(unit, self, id, start))
    }

    /// One of the library's has no start, and is on line 0.
    fn subprogram(&self, name: &str, start: Option<Site>) -> DISubprogram<'c> {
        let file = self.files[start.map_or(0, Site::file)];
        let line = start.map_or(0, Site::line) as u32;
        let ty = self
            .builder
            .create_subroutine_type(file, None, &[], DIFlags::ZERO);
        self.builder.create_function(
            self.unit.as_debug_info_scope(),
            &source_name(name),
            None,
            file,
            line,
            ty,
            true,
            true,
            line,
            DIFlags::ZERO,
            !self.is_exact,
        )
    }

    /// `site` is somewhere in the function.
    fn inlined_subprogram(&self, name: &Rc<str>, site: Site) -> DISubprogram<'c> {
        let mut inlined = self.inlined.borrow_mut();
        let known = inlined.entry((name.clone(), site.file()));
        *known.or_insert_with(|| self.subprogram(name, Some(site)))
    }

    /// The scope, or a block inside it, that is in the file of a site.
    fn in_file(&self, scope: DIScope<'c>, site: Site) -> DIScope<'c> {
        let file = self.files[site.file()];
        // SAFETY: the scope belongs to this module, which is alive.
        if unsafe { LLVMDIScopeGetFile(scope.as_mut_ptr()) } == file.as_mut_ptr() {
            return scope;
        }
        let mut blocks = self.file_blocks.borrow_mut();
        let known = blocks.entry((scope.as_mut_ptr().addr(), site.file()));
        *known.or_insert_with(|| {
            let line = site.line() as u32;
            let block = self.builder.create_lexical_block(scope, file, line, 0);
            block.as_debug_info_scope()
        })
    }

    fn ty(&self, unit: &Unit<'_, 'c>, ty: TypeId) -> DIType<'c> {
        let describer = Describer {
            unit,
            builder: &self.builder,
            file: self.files[0],
            described: &mut self.types.borrow_mut(),
            pending: Vec::new(),
        };
        describer.describe(ty)
    }

    /// Each word of a global is a variable of its own, so the debugger is shown a copy of them all.
    pub fn global(
        &self,
        unit: &Unit<'_, 'c>,
        shown: &Shown,
        values: &[BasicValueEnum<'c>],
    ) -> Built {
        let words = unit.word.array_type(values.len() as u32);
        let copy = unit.private(&format!("shown.{}", shown.name), words.const_zero());
        for (index, &value) in (0..).zip(values) {
            store_word(unit, copy.as_pointer_value(), index, value)?;
        }
        let described = self.builder.create_global_variable_expression(
            self.unit.as_debug_info_scope(),
            &shown.name,
            "",
            self.files[0],
            0,
            self.ty(unit, shown.ty),
            true,
            None,
            None,
            0,
        );
        let kind = unit.context.get_kind_id("dbg");
        copy.set_metadata(described.as_metadata_value(unit.context), kind);
        Ok(())
    }

    pub fn finish(self, unit: &Unit<'_, 'c>) {
        if self.is_exact {
            embed_printers(unit);
        } else {
            // Its caller is not described.
            unit.add_attributes(unit.function(Program::ENTRY), &["noinline"]);
        }
        for (path, name) in debugging(unit).paths.iter().zip(&unit.program.file_names) {
            let pair = [path, name].map(|text| unit.context.metadata_string(text).into());
            let node = unit.context.metadata_node(&pair);
            let added = unit
                .module
                .add_global_metadata(backtraces::FILE_NAMES, &node);
            added.expect("it is a node");
        }
        // A debugger ends its backtraces at the function of this name.
        if !unit
            .program
            .functions
            .iter()
            .any(|function| source_name(&function.name) == "main")
        {
            unit.function(Program::ENTRY)
                .as_global_value()
                .set_name("main");
        }
        self.builder.finalize();
    }
}

/// The name with no type arguments and, unless it is a lambda's, without those of the definitions
/// around it.
fn source_name(name: &str) -> String {
    let mut plain = String::new();
    let mut depth = 0_usize;
    let mut previous = ' ';
    for character in name.chars() {
        // A `<` after a letter opens the types. Any other is an operator, or is among them.
        match character {
            '<' if depth > 0 || (!plain.is_empty() && previous != '.') => depth += 1,
            '>' if depth > 0 && previous != '-' => depth -= 1,
            _ if depth == 0 => plain.push(character),
            _ => {}
        }
        previous = character;
    }
    let is_own = |part: &&str| !GENERATED_NAMES.contains(part);
    let parts: Vec<&str> = plain.split('.').collect();
    parts[parts.iter().rposition(is_own).unwrap_or(0)..].join(".")
}

fn debugging<'a>(unit: &Unit<'a, '_>) -> &'a Debugging {
    let debugging = unit.program.debugging.as_ref();
    debugging.expect("only a program that is debugged is described")
}

/// The first of the function's own, which may be that of an inlined call. None for the library's.
fn first_line(debugging: &Debugging, function: &Function) -> Option<Site> {
    function.lines().find_map(|mut place| {
        while let Some(call) = place.within {
            place = debugging.inlined_call(call).at?;
        }
        Some(place.site)
    })
}

fn described_functions(unit: &Unit<'_, '_>, is_exact: bool) -> IndexVec<FunctionId, bool> {
    let functions = &unit.program.functions;
    let mut callers = index_vec![Vec::new(); functions.len()];
    let mut pending = Vec::new();
    for (id, function) in functions.iter_enumerated() {
        if function.lines().next().is_some() {
            pending.push(id);
        }
        for callee in function.statements().filter_map(Statement::direct_callee) {
            callers[callee].push(id);
        }
    }
    let mut is_described = index_vec![false; functions.len()];
    while let Some(id) = pending.pop() {
        is_described[id] = true;
        if !is_exact {
            pending.append(&mut callers[id]);
        }
    }
    is_described
}

fn store_word<'c>(
    unit: &Unit<'_, 'c>,
    words: PointerValue<'c>,
    index: u64,
    value: BasicValueEnum<'c>,
) -> Built {
    // SAFETY: there is a word at that index.
    let address = unsafe {
        unit.builder
            .build_gep(unit.word, words, &[unit.int(index)], "")?
    };
    unit.builder.build_store(address, value).map(drop)
}

/// gdb looks in this section for entries of a kind, a name on a line, and the text.
fn embed_printers(unit: &Unit<'_, '_>) {
    const PYTHON_TEXT: u8 = 4;
    let mut assembly = String::from(".pushsection .debug_gdb_scripts,\"MS\",%progbits,1\n");
    assembly += &format!(".byte {PYTHON_TEXT}\n.asciz \"wye-printers\\n");
    for byte in include_str!("printers.py").bytes() {
        let _ = match byte {
            b'"' | b'\\' | ..b' ' | 0x7f.. => write!(assembly, "\\{byte:03o}"),
            _ => write!(assembly, "{}", char::from(byte)),
        };
    }
    assembly += "\"\n.popsection\n";
    // SAFETY: the text is valid for its length, and the module is alive.
    unsafe {
        LLVMAppendModuleInlineAsm(
            unit.module.as_mut_ptr(),
            assembly.as_ptr().cast(),
            assembly.len(),
        );
    }
}
