//! Turns a Wye file into a library, in place of its `Main`.
//!
//! `interface` finds what each export is to C, and `entries` adds the code between the two. From
//! the same [`Interface`], `header` and `python` write what the host's programmer reads.

mod entries;
mod header;
mod interface;
mod names;
mod python;

use wyec_source::{Diagnostics, SourceMap};

pub use self::header::header;
pub use self::interface::Interface;
pub use self::names::identifier;
pub use self::python::python_module;
use crate::Checked;

/// What the first line of a header or a Python module says, by which it can be told from one that
/// somebody has written.
pub const GENERATED: &str = "Written by wyec";

/// The program's refinements have been proved. `stem` is the name of its file, which its symbols
/// start with. None if an error has been reported.
pub fn install(
    checked: &mut Checked,
    stem: &str,
    sources: &SourceMap,
    diagnostics: &mut Diagnostics,
) -> Option<Interface> {
    checked.leave_out_main();
    let interface = Interface::of(checked, stem, sources, diagnostics)?;
    for export in &interface.exports {
        entries::add(&mut checked.core, export, sources);
    }
    Some(interface)
}
