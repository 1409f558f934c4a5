//! The sites of run-time errors, in a divided program.
//!
//! A site is an int constant that holds a line, so a new line at the top of a file would change
//! every unit with code from it. Each unit therefore loads its sites from a table of its own, which
//! another part defines. A failed check does so only once it has failed.
//!
//! ```text
//! call wyec_integer_overflow(402653191)     ==>     %0 = load sites.fn.sum[3]
//!                                                   call wyec_integer_overflow(%0)
//! ```
//!
//! The value is the same either way, so it does no harm if an ordinary int is taken for a site.

use indexmap::IndexSet;
use inkwell::values::BasicValueEnum;
use rustc_hash::FxBuildHasher;

use super::{Built, Part, Unit};

/// Those that a unit has used so far.
pub type Sites = IndexSet<i64, FxBuildHasher>;

pub struct SiteTable {
    name: String,
    sites: Vec<i64>,
}

impl<'c> Unit<'_, 'c> {
    /// Gives the word itself, unless it is a constant site.
    pub(super) fn unpin_site(&self, word: BasicValueEnum<'c>) -> Built<BasicValueEnum<'c>> {
        let (Part::Code(unit), BasicValueEnum::IntValue(int)) = (self.part, word) else {
            return Ok(word);
        };
        let constant = int.get_sign_extended_constant();
        let Some(site) = constant.filter(|value| self.program.sites.contains(value)) else {
            return Ok(word);
        };
        let name = self.site_table_name(unit);
        let table = self.module.get_global(&name).unwrap_or_else(|| {
            let table = self.declare_variable(&name, self.word.array_type(0));
            table.set_constant(true);
            table
        });
        let (index, _) = self.sites.borrow_mut().insert_full(site);
        let index = self.int(index as u64);
        // SAFETY: inkwell's condition is that the indices suit the type, and one index suits any
        // type.
        let address = unsafe { table.as_pointer_value().const_gep(self.word, &[index]) };
        self.builder.build_load(self.word, address, "site")
    }

    fn site_table_name(&self, unit: usize) -> String {
        let first = self.partition().units[unit].functions[0];
        format!("sites.{}", self.plan.names.functions[first])
    }

    /// What a unit of code needs defined, once it is written.
    pub(super) fn site_table(&self) -> Option<SiteTable> {
        let Part::Code(unit) = self.part else {
            return None;
        };
        Some(SiteTable {
            name: self.site_table_name(unit),
            sites: self.sites.take().into_iter().collect(),
        })
    }

    /// Those tables, and the names of the files that sites refer to.
    pub(super) fn define_sites(&self, tables: &[SiteTable]) {
        for SiteTable { name, sites } in tables {
            let words: Vec<_> = sites.iter().map(|&site| self.int(site as u64)).collect();
            let table = self.define_variable(name, self.word.const_array(&words));
            table.set_constant(true);
        }
        let file_names = self.program.file_names.join("\0");
        let file_names = self.context.const_string(file_names.as_bytes(), true);
        self.export("wyec_file_names", file_names);
    }
}
