//! Modules: the files that a program imports, and those of the library, each loaded when it is
//! first mentioned.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::{DataId, ExprKind, Statement};
use wyec_source::{Diagnostic, FileId, Span, did_you_mean};

use super::scopes::{Found, Meaning, Names, TypeMeaning};
use super::{FileState, Origin, Resolver};
use crate::ast::{self, Name, Path};
use crate::{library, parse};

pub struct Module {
    /// All its top-level names, and which of them may leave it.
    pub names: Names,
    pub is_library: bool,
    /// The start of its file.
    pub start: Span,
}

/// What an import has come to.
#[derive(Clone)]
pub enum Loaded {
    /// Its own imports are being loaded.
    Opening,
    Ready(Rc<Module>),
    /// An error has been reported.
    Failed,
}

/// Picks one namespace: its names, and those of them that are public.
type Table<T> = fn(&Names) -> (&FxHashMap<Rc<str>, T>, &FxHashSet<Rc<str>>);

impl Resolver<'_> {
    pub(super) fn load_prelude(&mut self) {
        let types = &self.program.types;
        for data in [DataId::BOOL, DataId::ORDERING] {
            self.prelude
                .types
                .insert(types.data[data].name.clone(), TypeMeaning::Data(data));
            let variants = types.variants(data).map(|variant| {
                (
                    types.variant(variant).name.clone(),
                    Meaning::Variant(variant),
                )
            });
            self.prelude.values.extend(variants);
        }
        self.prelude.values.extend(
            library::PRELUDE_PRIMITIVES
                .map(|primitive| (primitive.name().into(), Meaning::Primitive(primitive))),
        );
        self.prelude
            .classes
            .extend(library::CLASSES.map(|(class, _)| (types.class_name(class).into(), class)));
        let (written, _) = self.load_library("prelude", library::PRELUDE);
        self.add_to_prelude(written);
    }

    pub(super) fn add_to_prelude(&mut self, names: Names) {
        self.prelude.values.extend(names.values);
        self.prelude.types.extend(names.types);
    }

    /// Gives its names, and the start of its file.
    pub(super) fn load_library(&mut self, name: &str, text: &str) -> (Names, Span) {
        let file = self.sources.add(&format!("<{name}>"), text.to_owned());
        let names = self.load(file, Origin::Library);
        (names, Span::new(file, 0, 0))
    }

    /// Resolves a file, with the one that was being resolved set aside. Its statements follow those
    /// of all that it needs.
    pub(super) fn load(&mut self, file: FileId, origin: Origin) -> Names {
        let syntax = parse::parse(file, &self.sources[file], self.diagnostics);
        let outer = std::mem::replace(&mut self.file, FileState::new(origin));
        for statement in &syntax {
            if let ast::Statement::Import(import) = statement {
                self.import(file, import);
            }
        }
        let (names, statements) = self.top_level(&syntax);
        self.file = outer;
        self.statements.extend(statements);
        names
    }

    fn import(&mut self, importer: FileId, ast::Import { path, alias }: &ast::Import) {
        let (name, span) = (
            alias.as_ref().unwrap_or(&path[path.len() - 1]),
            path[0].span.to(path[path.len() - 1].span),
        );
        let relative = path
            .iter()
            .map(|part| &*part.kind)
            .collect::<Vec<_>>()
            .join("/")
            + ".wye";
        let beside = |path: &str| {
            format!(
                "{}{relative}",
                &path[..path.rfind('/').map_or(0, |slash| slash + 1)]
            )
        };
        let (full, short) = (
            beside(&self.sources[importer].path),
            beside(&self.sources[importer].name),
        );

        let loaded = match self.modules.get(&full) {
            Some(Loaded::Opening) => {
                let first = self
                    .opening
                    .iter()
                    .position(|open| *open == full)
                    .unwrap_or(0);
                let error = Diagnostic::error(
                    "Import cycle",
                    span,
                    "this leads back to a file that is importing this one",
                )
                .note(format!(
                    "These files import one another: {} -> {full}.",
                    self.opening[first..].join(" -> ")
                ))
                .hint("Move what they share to a file that imports neither.");
                self.diagnostics.push(error);
                Loaded::Failed
            }
            Some(known) => known.clone(),
            None => match (self.read)(&full) {
                Ok(bytes) => self.load_import(full, short, &bytes),
                Err(_) if path.len() == 1 && library::module(&path[0].kind).is_some() => self
                    .library_module(&path[0].kind)
                    .map_or(Loaded::Failed, Loaded::Ready),
                Err(why) => {
                    let error = Diagnostic::error(
                        "Cannot import",
                        span,
                        format!("I cannot read {full}: {why}"),
                    );
                    self.diagnostics.push(error.note(
                        "An import names a file from the folder of the file that imports it.",
                    ));
                    Loaded::Failed
                }
            },
        };
        if let Loaded::Ready(module) = &loaded {
            [path[path.len() - 1].span]
                .into_iter()
                .chain(alias.iter().map(|alias| alias.span))
                .for_each(|span| self.link(span, Some(module.start)));
        }
        if let Some((earlier, _)) = self
            .file
            .imports
            .insert(name.kind.clone(), (name.span, loaded))
        {
            self.declared_twice("Module", &name.kind, name.span, Some(earlier));
        }
    }

    fn load_import(&mut self, path: String, name: String, bytes: &[u8]) -> Loaded {
        let loaded = match self.sources.add_bytes(&path, &name, bytes) {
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

    /// Loads a file of the user's, to which an import could lead back.
    pub(super) fn load_file(&mut self, file: FileId, origin: Origin) -> Names {
        self.opening.push(self.sources[file].path.clone());
        self.modules
            .insert(self.sources[file].path.clone(), Loaded::Opening);
        let names = self.load(file, origin);
        self.opening.pop();
        names
    }

    pub(super) fn library_module(&mut self, name: &str) -> Option<Rc<Module>> {
        let hidden = (self.file.origin == Origin::Library && name == library::INTEGER_MODULE)
            .then_some(library::INTEGERS);
        let (key, text) = (format!("<{name}>"), library::module(name).or(hidden)?);
        if !self.modules.contains_key(&key) {
            self.modules.insert(key.clone(), Loaded::Opening);
            let (mut names, start) = self.load_library(name, text);
            if name == library::ARRAY_MODULE {
                names
                    .types
                    .insert(name.into(), TypeMeaning::Data(DataId::ARRAY));
                names.public_types.insert(name.into());
            }
            self.modules.insert(
                key.clone(),
                Loaded::Ready(Rc::new(Module {
                    names,
                    is_library: true,
                    start,
                })),
            );
        }
        let Loaded::Ready(module) = &self.modules[&key] else {
            panic!("the library's modules mention one another in a cycle, at {name}")
        };
        Some(module.clone())
    }

    /// The module that a name before a dot stands for. If there is none, that has been reported.
    pub(super) fn module(&mut self, name: &Name) -> Option<Rc<Module>> {
        match self.file.imports.get(&name.kind) {
            Some((_, Loaded::Ready(module))) => return Some(module.clone()),
            Some(_) => return None,
            None => {}
        }
        let module = self.library_module(&name.kind);
        if module.is_none() {
            let modules = library::MODULES
                .iter()
                .map(|module| module.0)
                .chain(self.file.imports.keys().map(|name| &**name));
            let hint = did_you_mean(&name.kind, modules).or_else(|| {
                self.suggest_value(&name.kind, |meaning| {
                    !matches!(meaning, Meaning::Variant(_))
                })
            });
            let error = Diagnostic::error(
                "Unknown name",
                name.span,
                format!("there is no variable or module `{}` here", name.kind),
            );
            self.diagnostics.push(error.hint(hint.unwrap_or(format!(
                "To use the file {0}.wye, write `import {0};`.",
                name.kind
            ))));
        }
        module
    }

    /// Looks up a name in one of a module's tables. If it is absent or private, that has been
    /// reported.
    pub(super) fn exported<T: Clone>(
        &mut self,
        module: &Name,
        name: &Name,
        table: Table<T>,
    ) -> Option<T> {
        let found = self.module(module)?;
        self.link(module.span, Some(found.start));
        let ((all, public), (module, span)) = (table(&found.names), (&module.kind, name.span));
        let error = match all.get(&name.kind) {
            Some(meaning)
                if public.contains(&name.kind)
                    || (found.is_library && self.file.origin == Origin::Library) =>
            {
                return Some(meaning.clone());
            }
            Some(_) if !found.is_library => Diagnostic::error(
                "Private name",
                span,
                format!("`{}` is private to `{module}`", name.kind),
            )
            .hint("Write `pub` before its definition to let other files use it."),
            _ => Diagnostic::error(
                "Unknown name",
                span,
                format!("`{module}` has no `{}`", name.kind),
            )
            .hint_if(did_you_mean(&name.kind, public.iter().map(|name| &**name))),
        };
        self.diagnostics.push(error);
        None
    }

    /// What a name, perhaps with a module before it, means as a value. An error in a qualified one
    /// has been reported.
    pub(super) fn find_path(&mut self, path: &Path, skipped: usize) -> Option<Found> {
        let Some(module) = &path.module else {
            return self.find_value(&path.name.kind, skipped);
        };
        let meaning = self.exported(module, &path.name, |names| {
            (&names.values, &names.public_values)
        });
        Some(Found {
            meaning: meaning.unwrap_or(Meaning::Broken),
            scope: None,
        })
    }

    /// `module.member`
    pub(super) fn member(&mut self, module: &Name, member: &Name) -> ExprKind {
        let span = module.span.to(member.span);
        if &*module.kind == library::PRIMITIVE_MODULE && self.file.origin == Origin::Library {
            return self.primitive(
                library::primitive(&member.kind)
                    .expect("the library names only primitives that exist"),
                span,
            );
        }
        let name = format!("{}.{}", module.kind, member.kind);
        let found = self.find_path(
            &Path {
                module: Some(module.clone()),
                name: member.clone(),
            },
            0,
        );
        if !matches!(
            found,
            Some(Found {
                meaning: Meaning::Broken,
                ..
            })
        ) && let (Some(own), Some(Loaded::Ready(io))) =
            (self.module(module), self.modules.get(library::IO_KEY))
            && Rc::ptr_eq(io, &own)
        {
            self.note_io(&name, span);
        }
        found.map_or(ExprKind::Invalid, |found| self.mention(&name, span, found))
    }

    /// A function of the library that some syntax stands for, whatever is in scope.
    pub(super) fn library_function(&mut self, module: &str, name: &str, span: Span) -> ExprKind {
        let meaning = self
            .library_module(module)
            .expect("the library has this module")
            .names
            .values[name];
        self.mention(
            name,
            span,
            Found {
                meaning,
                scope: None,
            },
        )
    }

    /// The statements of the user's files, those of the library that they reach, and then the
    /// methods of instances.
    pub(super) fn needed_statements(&mut self) -> Vec<Statement> {
        let mut mentioned = vec![Vec::new(); self.graph.len()];
        for (id, node) in self.graph.iter_enumerated() {
            mentioned[id.index()].extend(node.mentions.iter().map(|mention| mention.target));
            node.parent
                .into_iter()
                .for_each(|parent| mentioned[parent.index()].push(id));
        }
        if self.program.has_contracts {
            for &(node, target) in &self.mentions_in_laws {
                mentioned[node.index()].push(target);
            }
        }
        let all: Vec<_> = std::mem::take(&mut self.statements)
            .into_iter()
            .chain(std::mem::take(&mut self.methods))
            .collect();
        let mut pending: Vec<_> = self
            .roots
            .iter()
            .copied()
            .chain(self.class_nodes.values().copied())
            .collect();
        let mut needed = FxHashSet::default();
        while let Some(node) = pending.pop() {
            if needed.insert(node) {
                pending.extend(&mentioned[node.index()]);
            }
        }
        all.into_iter()
            .filter(|(nodes, _)| needed.contains(&nodes[0]))
            .map(|(_, statement)| statement)
            .collect()
    }
}
