//! The library's source, in the editor. It is part of wyec, so a file of it is written out when a
//! definition there is asked for. A document with the name and the text of such a file is then read
//! as that part of the library, and not as a program, which could not name its primitives.

use std::fmt::Write;

use wyec_driver::Dialect;
use wyec_source::{SourceFile, SourceMap};
use wyec_wye::{INTEGERS, MODULES, PRELUDE, SymbolKind, outline};

use crate::analysis::{Analysis, FIRST_FILE, OpenFile};
use crate::view::View;

/// Each name with its text.
fn texts() -> impl Iterator<Item = (&'static str, &'static str)> {
    let unnamed = [("prelude", PRELUDE), ("integers", INTEGERS)];
    MODULES.into_iter().chain(unnamed)
}

/// What to call the file of a built-in source, if that is part of the library.
pub fn file_name(source: &SourceFile) -> Option<String> {
    let (name, _) = texts().find(|&(_, text)| text == source.text)?;
    Some(format!("{name}.wye"))
}

/// The analysis of a document, if it is a file of the library.
pub fn analyze(path: &str, text: &str, view: &View<'_>) -> Option<Analysis> {
    let name = path.rsplit('/').next()?.strip_suffix(".wye")?;
    texts().find(|&own| own == (name, text))?;
    let user = match name {
        "prelude" => user_of("", PRELUDE),
        "integers" => user_of("BigInt.", wyec_wye::module("BigInt")?),
        _ => user_of(&format!("{name}."), text),
    };
    let mut analysis = Analysis::new(Dialect::Wye, "<user>", user.as_bytes(), view, None);
    let is_wanted = |source: &SourceFile| source.text == text;
    let number = analysis.sources.files().position(is_wanted)?;
    analysis.file = number.into();
    analysis.diagnostics.clear();
    analysis.open.push(OpenFile {
        line_end: "\n",
        file: analysis.file,
        uri: view.document(path)?.uri.clone(),
        has_mark: false,
    });
    Some(analysis)
}

/// A program that mentions each variable that a text defines, since only those that are reached
/// get a type. That some are private does not matter.
fn user_of(prefix: &str, text: &str) -> String {
    let mut sources = SourceMap::default();
    sources.add("", text.to_owned());
    let items = outline(FIRST_FILE, &sources[FIRST_FILE]);
    let mut program = String::new();
    for (number, symbol) in items.iter().flat_map(|item| &item.symbols).enumerate() {
        if matches!(symbol.kind, SymbolKind::Function | SymbolKind::Constant) {
            writeln!(program, "let use{number} () = {prefix}{};", symbol.name)
                .expect("a string takes any text");
        }
    }
    program
}
