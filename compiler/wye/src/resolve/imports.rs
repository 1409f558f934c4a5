//! Loads the user's files. Each is loaded once, when it is first imported.

use std::rc::Rc;

use wyec_source::{Diagnostic, FileId, Span};

use super::modules::{Loaded, Module};
use super::scopes::Names;
use super::{Origin, Resolver};
use crate::ast::Import;
use crate::library;

impl Resolver<'_> {
    /// Loads a file of the user's, to which an import could lead back.
    pub(super) fn load_file(&mut self, file: FileId, origin: Origin) -> Names {
        let path = self.sources[file].path.clone();
        self.modules.insert(path.clone(), Loaded::Opening);
        self.opening.push(path);
        let names = self.load(file, origin);
        self.opening.pop();
        names
    }

    pub(super) fn import(&mut self, importer: FileId, import: &Import) {
        let loaded = self.find_import(importer, import);
        if let Loaded::Ready(module) = &loaded {
            self.link(import.last().span, module.start);
            if let Some(alias) = &import.alias {
                self.link(alias.span, module.start);
            }
        }
        let name = import.name();
        if let Some((earlier, _)) = self
            .file
            .imports
            .insert(name.kind.clone(), (name.span, loaded))
        {
            self.declared_twice("Module", name, Some(earlier));
        }
    }

    fn find_import(&mut self, importer: FileId, import: &Import) -> Loaded {
        let span = import.path[0].span.to(import.last().span);
        let path = beside(&self.sources[importer].path, import);
        match self.modules.get(&path) {
            Some(Loaded::Opening) => {
                self.diagnostics.push(self.import_cycle(&path, span));
                return Loaded::Failed;
            }
            Some(known) => return known.clone(),
            None => {}
        }
        let why = match (self.read)(&path) {
            Ok(bytes) => {
                let name = beside(&self.sources[importer].name, import);
                return self.load_import(path, &name, &bytes);
            }
            Err(why) => why,
        };
        // A module of the library needs no import, but may have one.
        if let [only] = &import.path[..]
            && library::module(&only.kind).is_some()
            && let Some(module) = self.library_module(&only.kind)
        {
            return Loaded::Ready(module);
        }
        let error = Diagnostic::error(
            "Cannot import",
            span,
            format!("I cannot read {path}: {why}"),
        )
        .note("An import names a file from the folder of the file that imports it.");
        self.diagnostics.push(error);
        Loaded::Failed
    }

    /// `name` is for run-time errors.
    fn load_import(&mut self, path: String, name: &str, bytes: &[u8]) -> Loaded {
        let loaded = match self.sources.add_bytes(&path, name, bytes) {
            Ok(file) => Loaded::Ready(Rc::new(Module {
                names: self.load_file(file, Origin::Imported),
                is_library: false,
                start: Span::new(file, 0, 0),
            })),
            Err(error) => {
                self.diagnostics.push(*error);
                Loaded::Failed
            }
        };
        self.modules.insert(path, loaded.clone());
        loaded
    }

    fn import_cycle(&self, path: &str, span: Span) -> Diagnostic {
        let first = self
            .opening
            .iter()
            .position(|open| open == path)
            .unwrap_or(0);
        let chain = self.opening[first..].join(" -> ");
        let message = "this leads back to a file that is importing this one";
        Diagnostic::error("Import cycle", span, message)
            .note(format!(
                "These files import one another: {chain} -> {path}."
            ))
            .hint("Move what they share to a file that imports neither.")
    }
}

/// The path of the file that an import names, from that of the file which has the import.
fn beside(importer: &str, import: &Import) -> String {
    let folder = importer.trim_end_matches(|character| character != '/');
    let parts: Vec<&str> = import.path.iter().map(|part| &*part.kind).collect();
    format!("{folder}{}.wye", parts.join("/"))
}
