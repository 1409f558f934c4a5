//! The Wye in which another front end writes its run-time support.

use rustc_hash::FxHashMap;
use wyec_front::{Provided, Support};
use wyec_project::OnlyReading;
use wyec_source::{Diagnostics, SourceMap};

use super::Resolver;
use super::scopes::Meaning;
use crate::library;

pub fn resolve_support(
    name: &str,
    text: &str,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Support {
    let read = |_: &str| Err("support code imports nothing".to_owned());
    let files = OnlyReading(&read);
    let mut resolver = Resolver::new(&files, sources, diagnostics);
    resolver.add_to_prelude("integers", library::INTEGERS);
    resolver.add_to_prelude(name, text);

    let mut program = resolver.program;
    program.statements = resolver
        .statements
        .into_iter()
        .map(|scheduled| scheduled.statement)
        .collect();
    program.drop_trusted_contracts();
    let mut names = FxHashMap::default();
    for (name, meaning) in resolver.prelude.values {
        let provided = match meaning {
            Meaning::Defined(binder, _) => Provided::Variable(binder),
            Meaning::Variant(variant) => Provided::Variant(variant),
            _ => continue,
        };
        names.insert(name, provided);
    }
    Support::new(program, names)
}
