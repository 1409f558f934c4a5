//! DWARF, from the notes of Low. It describes the program as C, which every debugger can read.
//!
//! A variable is copied to a stack slot, and opens a scope of its own, so that it is seen only once
//! it has a value and hides any earlier one of its name. Paths stay as they were given, so the
//! output does not depend on the folder.

use inkwell::basic_block::BasicBlock;
use inkwell::debug_info::*;
use inkwell::llvm_sys::debuginfo::LLVMDIBuilderInsertDeclareRecordAtEnd;
use inkwell::module::FlagBehavior;
use inkwell::types::BasicTypeEnum;
use inkwell::values::{AsValueRef, BasicValueEnum, FunctionValue, PointerValue};
use rustc_hash::FxHashMap;
use wyec_abi::Site;
use wyec_low::{BlockId, Debugging, FunctionId, GlobalId, Note, Program, Shown, Statement};

use super::{Built, Unit};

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
}

/// The function that is being written.
pub struct Frame<'a, 'c> {
    unit: &'a Unit<'a, 'c>,
    info: &'a DebugInfo<'c>,
    function: FunctionValue<'c>,
    /// Its first block, which does not stay first while the others are written.
    entry: Option<BasicBlock<'c>>,
    subprogram: DISubprogram<'c>,
    place: Place<'c>,
    /// Where each block that is still to be written starts.
    starts: FxHashMap<BlockId, Place<'c>>,
    /// A slot to write to, so that a line has an instruction.
    scratch: Option<PointerValue<'c>>,
}

#[derive(Clone, Copy)]
struct Place<'c> {
    scope: DIScope<'c>,
    site: Site,
    /// No line has been reached yet.
    is_prologue: bool,
}

impl<'c> DebugInfo<'c> {
    pub fn new(unit: &Unit<'_, 'c>, Debugging { paths, is_exact }: &Debugging) -> DebugInfo<'c> {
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
        }
    }

    /// None for a function that has no line of the user's.
    pub fn frame<'a>(&'a self, unit: &'a Unit<'a, 'c>, id: FunctionId) -> Option<Frame<'a, 'c>> {
        let source = &unit.program.functions[id];
        let function = unit.function(id);
        let site = source.statements().find_map(|statement| match statement {
            Statement::Note(Note::Line(site)) => Some(*site),
            _ => None,
        })?;
        let file = self.files[site.file()];
        let line = site.line() as u32;
        let scope = self.unit.as_debug_info_scope();
        let ty = self
            .builder
            .create_subroutine_type(file, None, &[], DIFlags::ZERO);
        let name = source_name(&source.name);
        let subprogram = self.builder.create_function(
            scope,
            &name,
            None,
            file,
            line,
            ty,
            true,
            true,
            line,
            DIFlags::ZERO,
            !self.is_exact,
        );
        function.set_subprogram(subprogram);
        let place = Place {
            scope: subprogram.as_debug_info_scope(),
            site,
            is_prologue: true,
        };
        let frame = Frame {
            unit,
            info: self,
            function,
            entry: None,
            subprogram,
            place,
            starts: FxHashMap::default(),
            scratch: None,
        };
        frame.locate();
        Some(frame)
    }

    fn ty(&self, shown: Shown) -> DIType<'c> {
        // These are DWARF's codes for signed, float and boolean.
        let (name, encoding) = match shown {
            Shown::Int => ("int", 5),
            Shown::Float => ("float", 4),
            Shown::Bool => ("bool", 2),
        };
        self.builder
            .create_basic_type(name, 64, encoding, DIFlags::ZERO)
            .expect("it has a name")
            .as_type()
    }

    fn describe_global(&self, unit: &Unit<'_, 'c>, global: GlobalId, shown: Shown) {
        let name = unit.program.globals[global].name();
        let scope = self.unit.as_debug_info_scope();
        let described = self.builder.create_global_variable_expression(
            scope,
            name,
            "",
            self.files[0],
            0,
            self.ty(shown),
            true,
            None,
            None,
            0,
        );
        let kind = unit.context.get_kind_id("dbg");
        unit.global(global)
            .set_metadata(described.as_metadata_value(unit.context), kind);
    }

    pub fn finish(self, unit: &Unit<'_, 'c>) {
        if self.is_exact {
            for &(global, shown) in &unit.program.shown_globals {
                self.describe_global(unit, global, shown);
            }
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

impl<'c> Frame<'_, 'c> {
    pub fn enter(&mut self, block: BlockId) {
        self.entry = self.entry.or(self.function.get_first_basic_block());
        self.place = self.starts.remove(&block).unwrap_or(self.place);
        self.locate();
    }

    pub fn leave(&mut self, children: Vec<BlockId>) {
        self.starts
            .extend(children.into_iter().map(|child| (child, self.place)));
    }

    pub fn line(&mut self, site: Site) -> Built {
        let is_new = self.place.is_prologue || site.line() != self.place.site.line();
        if site.file() != self.place.site.file() {
            self.open_scope(site);
        }
        self.place.site = site;
        self.place.is_prologue = false;
        self.locate();
        if self.info.is_exact && is_new {
            let scratch = match self.scratch {
                Some(scratch) => scratch,
                None => self.slot(self.unit.word.into(), "line")?,
            };
            self.scratch = Some(scratch);
            self.unit
                .builder
                .build_store(scratch, self.unit.int(site.line()))?;
        }
        Ok(())
    }

    pub fn variable(
        &mut self,
        name: &str,
        shown: Shown,
        value: BasicValueEnum<'c>,
        position: Option<u32>,
    ) -> Built {
        let slot = self.slot(value.get_type(), &format!("{name}.slot"))?;
        self.unit.builder.build_store(slot, value)?;
        let builder = &self.info.builder;
        let site = self.place.site;
        let file = self.info.files[site.file()];
        let line = site.line() as u32;
        let ty = self.info.ty(shown);
        let variable = match position {
            Some(position) => builder.create_parameter_variable(
                self.subprogram.as_debug_info_scope(),
                name,
                position,
                file,
                line,
                ty,
                true,
                DIFlags::ZERO,
            ),
            None => {
                self.open_scope(site);
                builder.create_auto_variable(
                    self.place.scope,
                    name,
                    file,
                    line,
                    ty,
                    true,
                    DIFlags::ZERO,
                    0,
                )
            }
        };
        let location = self.locate();
        let block = self
            .unit
            .builder
            .get_insert_block()
            .expect("the builder is in a block");
        let expression = builder.create_expression(Vec::new());
        // SAFETY: all these belong to this module, which is alive. inkwell's own wrapper takes the
        // result for an instruction, which it is not in this LLVM.
        unsafe {
            LLVMDIBuilderInsertDeclareRecordAtEnd(
                builder.as_mut_ptr(),
                slot.as_value_ref(),
                variable.as_mut_ptr(),
                expression.as_mut_ptr(),
                location.as_mut_ptr(),
                block.as_mut_ptr(),
            );
        }
        Ok(())
    }

    fn open_scope(&mut self, site: Site) {
        let file = self.info.files[site.file()];
        let line = site.line() as u32;
        self.place.scope = self
            .info
            .builder
            .create_lexical_block(self.place.scope, file, line, 0)
            .as_debug_info_scope();
    }

    /// Gives what is written next the present place.
    fn locate(&self) -> DILocation<'c> {
        let Place {
            scope,
            site,
            is_prologue,
        } = self.place;
        let line = if is_prologue && self.info.is_exact {
            0
        } else {
            site.line() as u32
        };
        let location =
            self.info
                .builder
                .create_debug_location(self.unit.context, line, 0, scope, None);
        self.unit.builder.set_current_debug_location(location);
        location
    }

    fn slot(&self, ty: BasicTypeEnum<'c>, name: &str) -> Built<PointerValue<'c>> {
        let builder = self.unit.context.create_builder();
        let entry = self.entry.expect("it has been entered");
        match entry.get_first_instruction() {
            Some(first) => builder.position_before(&first),
            None => builder.position_at_end(entry),
        }
        builder.build_alloca(ty, name)
    }
}
