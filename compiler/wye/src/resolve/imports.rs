//! Loads the user's files. Each is loaded once, when it is first imported by any path.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_project::{Candidate, Files, Finder, Identity, MANIFEST, Project, Search};
use wyec_source::{Diagnostic, FileId, Fix, Span, closest};

use super::modules::{Loaded, Module};
use super::scopes::Names;
use super::{Origin, Resolver};
use crate::ast::Import;
use crate::library;

pub struct Imports<'a> {
    finder: Finder<'a>,
    loaded: FxHashMap<Identity, Loaded>,
    /// The files whose imports are being loaded, outermost first.
    opening: Vec<(Identity, FileId)>,
}

impl<'a> Imports<'a> {
    pub fn new(files: &'a dyn Files) -> Imports<'a> {
        Imports {
            finder: Finder::new(files),
            loaded: FxHashMap::default(),
            opening: Vec::new(),
        }
    }

    pub fn into_projects(self) -> Vec<Project> {
        self.finder.into_projects()
    }
}

impl Resolver<'_> {
    /// Loads a file of the user's, to which an import could lead back.
    pub(super) fn load_file(&mut self, file: FileId, origin: Origin) -> Names {
        let path = self.sources[file].path.clone();
        let imports = &mut self.imports;
        imports.finder.enter(&path, self.sources, self.diagnostics);
        let identity = imports.finder.files.identity(&path);
        imports.loaded.insert(identity.clone(), Loaded::Opening);
        imports.opening.push((identity, file));
        let names = self.load(file, origin);
        self.imports.opening.pop();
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
        let finder = &self.imports.finder;
        let files = finder.files;
        let search = finder.search(&self.sources[importer].path, &parts(import));
        let mut failures = Vec::new();
        for candidate in &search.candidates {
            let path = &candidate.path;
            let identity = files.identity(path);
            match self.imports.loaded.get(&identity) {
                Some(Loaded::Opening) => {
                    self.diagnostics
                        .push(self.import_cycle(&identity, path, import));
                    return Loaded::Failed;
                }
                Some(known) => return known.clone(),
                None => {}
            }
            match files.read(path) {
                Ok(bytes) => {
                    let name = run_time_name(&self.sources[importer].name, import, candidate);
                    let loaded = self.load_import(path, &name, &bytes);
                    self.imports.loaded.insert(identity, loaded.clone());
                    return loaded;
                }
                // To go on past a file that is there would give the import another meaning.
                Err(why) if files.find(path).is_some() => {
                    failures = vec![(path.as_str(), why)];
                    break;
                }
                Err(why) => failures.push((path.as_str(), why)),
            }
        }
        // A module of the library needs no import, but may have one.
        if let [only] = &import.path[..]
            && library::module(&only.kind).is_some()
            && let Some(module) = self.library_module(&only.kind)
        {
            return Loaded::Ready(module);
        }
        if !search.is_excused {
            self.diagnostics
                .push(cannot_import(import, &search, &failures));
        }
        Loaded::Failed
    }

    /// The fix that imports a module, if there is such a file. It goes before the other imports, or
    /// else at the top, under any `#!` line.
    pub(super) fn add_import(&self, file: FileId, name: &str) -> Option<Fix> {
        let finder = &self.imports.finder;
        let source = &self.sources[file];
        let search = finder.search(&source.path, &[name]);
        let mut candidates = search.candidates.iter();
        candidates.find(|candidate| finder.files.find(&candidate.path).is_some())?;

        let first = self.file.imports.values().map(|(span, _)| span.start).min();
        let start = match first {
            Some(offset) => source.line_around(offset).start,
            None if source.text.starts_with("#!") => source.text.find('\n')? + 1,
            None => 0,
        };
        let fix = Fix::new(format!("Import `{name}`"));
        Some(fix.replace(Span::new(file, start, start), format!("import {name};\n")))
    }

    /// `name` is for run-time errors.
    fn load_import(&mut self, path: &str, name: &str, bytes: &[u8]) -> Loaded {
        match self.sources.add_bytes(path, name, bytes) {
            Ok(file) => Loaded::Ready(Rc::new(Module {
                names: self.load_file(file, Origin::Imported),
                is_library: false,
                start: Span::new(file, 0, 0),
            })),
            Err(error) => {
                self.diagnostics.push(*error);
                Loaded::Failed
            }
        }
    }

    fn import_cycle(&self, identity: &Identity, path: &str, import: &Import) -> Diagnostic {
        let opening = self.imports.opening.iter();
        let members: Vec<&str> = opening
            .skip_while(|(open, _)| open != identity)
            .map(|&(_, file)| self.sources[file].path.as_str())
            .collect();
        let chain = members.join(" -> ");
        let message = "this leads back to a file that is importing this one";
        Diagnostic::error("Import cycle", whole_path(import), message)
            .note(format!(
                "These files import one another: {chain} -> {path}."
            ))
            .hint("Move what they share to a file that imports neither.")
    }
}

fn parts(import: &Import) -> Vec<&str> {
    import.path.iter().map(|part| &*part.kind).collect()
}

fn whole_path(import: &Import) -> Span {
    import.path[0].span.to(import.last().span)
}

/// It is made of imports alone, so it does not depend on where any folder lies.
fn run_time_name(importer: &str, import: &Import, candidate: &Candidate) -> String {
    let folder = if candidate.is_beside {
        importer.trim_end_matches(|character| character != '/')
    } else {
        ""
    };
    format!("{folder}{}.wye", parts(import).join("/"))
}

/// `failures` are the paths that were tried, each with why it could not be read.
fn cannot_import(import: &Import, search: &Search, failures: &[(&str, String)]) -> Diagnostic {
    let (path, why) = &failures[0];
    let message = format!("I cannot read {path}: {why}");
    let mut error = Diagnostic::error("Cannot import", whole_path(import), message);
    for (path, _) in &failures[1..] {
        error.cause.message += &format!(", nor {path}");
    }
    let Some(dependencies) = &search.dependencies else {
        return error.note("An import names a file from the folder of the file that imports it.");
    };
    error = error.note(format!(
        "An import names a file from the folder of the file that imports it, from that of \
         {MANIFEST}, or from that of a dependency."
    ));

    let first = &import.path[0];
    let name = &*first.kind;
    let is_dependency = dependencies.iter().any(|own| own == name);
    if is_dependency && import.path.len() == 1 {
        error.hint(format!(
            "`{name}` is a dependency. Name one of its files, as in `import {name}.FILE;`."
        ))
    } else if !is_dependency
        && let Some(similar) = closest(name, dependencies.iter().map(String::as_str))
    {
        error
            .hint(format!("Did you mean the dependency `{similar}`?"))
            .fix(Fix::change(first.span, similar))
    } else {
        error
    }
}
