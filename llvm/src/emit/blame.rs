//! What `--report-copies` adds: a [`wyec_abi::CopyTally`] for each site that may be blamed, and
//! stores that point `wyec_blamed` to one. The runtime counts each copy in that one.

use std::mem::offset_of;

use indexmap::IndexSet;
use inkwell::module::Linkage;
use inkwell::values::{GlobalValue, PointerValue};
use rustc_hash::FxBuildHasher;
use wyec_abi::{Site, ThreadHead};
use wyec_low::{Function, Note, Statement};

use super::{Built, Unit, runtime};

pub struct Tallies<'c> {
    /// The packed sites, in the order of the table.
    sites: IndexSet<u64, FxBuildHasher>,
    table: GlobalValue<'c>,
    blamed: GlobalValue<'c>,
}

impl<'c> Tallies<'c> {
    /// The runtime of every program looks at `wyec_blamed`. There is a table only if it is wanted.
    pub fn define(unit: &Unit<'_, 'c>) -> Option<Tallies<'c>> {
        let blamed = unit.private("wyec_blamed", unit.pointer.const_null());
        blamed.set_linkage(Linkage::External);
        if !unit.program.reports_copies {
            return None;
        }
        let mut sites = IndexSet::default();
        for statement in unit.program.functions.iter().flat_map(Function::statements) {
            if let Statement::Note(Note::Blame(Some(site))) = statement {
                sites.insert(site.0);
            }
        }
        let tally = |&site: &u64| {
            unit.word
                .const_array(&[site, 0, 0].map(|word| unit.int(word)))
        };
        let tallies: Vec<_> = sites.iter().map(tally).collect();
        let table = unit.private("tallies", unit.word.array_type(3).const_array(&tallies));
        Some(Tallies {
            sites,
            table,
            blamed,
        })
    }

    pub fn ask_for_report(&self, unit: &Unit<'_, 'c>) -> Built {
        let count = unit.int(self.sites.len() as u64);
        let arguments = [self.table.as_pointer_value().into(), count.into()];
        unit.call_runtime(runtime::REPORT_COPIES, &arguments)
            .map(drop)
    }

    /// Where the runtime looks for the tally.
    fn pointer(&self, unit: &Unit<'_, 'c>) -> Built<PointerValue<'c>> {
        if unit.is_threaded() {
            unit.thread_word(offset_of!(ThreadHead, blamed))
        } else {
            Ok(self.blamed.as_pointer_value())
        }
    }

    /// At the start of a function, the tally that its caller has chosen.
    pub fn of_caller(&self, unit: &Unit<'_, 'c>) -> Built<PointerValue<'c>> {
        let tally = unit
            .builder
            .build_load(unit.pointer, self.pointer(unit)?, "blamed")?;
        Ok(tally.into_pointer_value())
    }

    pub fn of_site(&self, unit: &Unit<'_, 'c>, site: Site) -> PointerValue<'c> {
        let index = self
            .sites
            .get_index_of(&site.0)
            .expect("every site has a tally");
        let table = self.table.as_pointer_value();
        // SAFETY: the table has a tally of three words at that index.
        unsafe { table.const_in_bounds_gep(unit.word.array_type(3), &[unit.int(index as u64)]) }
    }

    pub fn blame(&self, unit: &Unit<'_, 'c>, tally: PointerValue<'c>) -> Built {
        unit.builder
            .build_store(self.pointer(unit)?, tally)
            .map(drop)
    }
}
