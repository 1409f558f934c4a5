//! Modules, and the names in them. One of the library is loaded when it is first mentioned.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::{DataId, ExprKind, Fallible, Primitive, Sort};
use wyec_front::{Item, SymbolKind};
use wyec_source::{Diagnostic, FileId, Fix, Span, closest};

use super::scopes::{Found, MAX_ERRORS_WITH_SUGGESTIONS, Meaning, Names, Search, TypeMeaning};
use super::{FileState, Origin, Resolver};
use crate::ast::{self, Name, Path};
use crate::lexer::tokenize;
use crate::library;
use crate::outline::outline;
use crate::parse::parse_tokens;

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
        let prelude = &mut self.prelude;
        for data in [DataId::BOOL, DataId::ORDERING] {
            prelude
                .types
                .insert(types.data[data].name.clone(), TypeMeaning::Data(data));
            for variant in types.variants(data) {
                let name = types.variant(variant).name.clone();
                prelude.values.insert(name, Meaning::Variant(variant));
            }
        }
        for primitive in library::PRELUDE_PRIMITIVES {
            prelude
                .values
                .insert(primitive.name().into(), Meaning::Primitive(primitive));
        }
        for (class, _) in library::CLASSES {
            prelude
                .classes
                .insert(types.class_name(class).into(), class);
        }
        self.add_to_prelude("prelude", library::PRELUDE);
        let declared = |name: &str| match self.prelude.types[name] {
            TypeMeaning::Data(data) => data,
            _ => unreachable!("the prelude declares it"),
        };
        self.program.types.fallible = Some(Fallible {
            option: declared("Option"),
            result: declared("Result"),
        });
    }

    /// Loads a text of our own, whose names are then in scope everywhere.
    pub(super) fn add_to_prelude(&mut self, name: &str, text: &str) {
        let names = self.load_library(name, text).names;
        self.prelude.values.extend(names.values);
        self.prelude.types.extend(names.types);
    }

    fn load_library(&mut self, name: &str, text: &str) -> Module {
        let file = self.sources.add(&library_path(name), text.to_owned());
        Module {
            names: self.load(file, Origin::Library),
            is_library: true,
            start: Span::new(file, 0, 0),
        }
    }

    /// Resolves a file, with the one that was being resolved set aside. Its statements follow those
    /// of all that it needs.
    pub(super) fn load(&mut self, file: FileId, origin: Origin) -> Names {
        let source = &self.sources[file];
        let Some(trees) = &mut self.trees else {
            let tokens = tokenize(file, &source.text, self.diagnostics);
            let parsed = parse_tokens(file, source, &tokens, self.diagnostics);
            drop(tokens);
            let syntax: Vec<ast::Statement> = parsed.into_iter().map(|own| own.kind).collect();
            return self.load_syntax(file, origin, &syntax);
        };
        let path = source.path.clone();
        let earlier = trees.0.remove(&path).unwrap_or_default();
        let tree = earlier.reparse(file, source, self.diagnostics);
        let names = self.load_syntax(file, origin, &tree.statements);
        if let Some(trees) = &mut self.trees {
            trees.0.insert(path, tree);
        }
        names
    }

    fn load_syntax(&mut self, file: FileId, origin: Origin, syntax: &[ast::Statement]) -> Names {
        let outer = std::mem::replace(&mut self.file, FileState::new(origin));
        for statement in syntax {
            if let ast::Statement::Import(import) = statement {
                self.import(file, import);
            }
        }
        let (names, statements) = self.top_level(syntax);
        self.file = outer;
        self.statements.extend(statements);
        names
    }

    pub(super) fn library_module(&mut self, name: &str) -> Option<Rc<Module>> {
        let text = match library::private_module(name) {
            Some(text) if self.file.origin == Origin::Library => text,
            _ => library::module(name)?,
        };
        let path = library_path(name);
        match self.modules.get(&path) {
            Some(Loaded::Ready(module)) => return Some(module.clone()),
            Some(_) => panic!("the library's modules mention one another in a cycle, at {name}"),
            None => {}
        }
        self.modules.insert(path.clone(), Loaded::Opening);
        let mut module = self.load_library(name, text);
        if let Some(data) = library::built_in_type(name) {
            module
                .names
                .types
                .insert(name.into(), TypeMeaning::Data(data));
        }
        // It need not be `pub`, which would give away its variants too.
        if library::TYPES.contains(&name) {
            module.names.public_types.insert(name.into());
        }
        let module = Rc::new(module);
        self.modules.insert(path, Loaded::Ready(module.clone()));
        Some(module)
    }

    /// A program can come by a `Bytes` without naming its module, and then needs its instances all
    /// the same.
    fn load_instances_of_bytes(&mut self) {
        if !self
            .modules
            .contains_key(&library_path(library::BYTES_MODULE))
        {
            self.library_module(library::BYTES_MODULE);
        }
    }

    /// Whether the name stands for the compiler's own operators and types. Only the library sees
    /// those.
    pub(super) fn is_primitive_module(&self, name: &Name) -> bool {
        &*name.kind == library::PRIMITIVE_MODULE && self.file.origin == Origin::Library
    }

    /// The module that a name before a dot stands for. If there is none, that has been reported.
    fn module(&mut self, name: &Name) -> Option<Rc<Module>> {
        match self.file.imports.get(&name.kind) {
            Some((_, Loaded::Ready(module))) => return Some(module.clone()),
            Some((_, Loaded::Opening | Loaded::Failed)) => return None,
            None => {}
        }
        let module = self.library_module(&name.kind);
        if module.is_none() {
            self.diagnostics.push(self.unknown_module(name));
        }
        module
    }

    fn unknown_module(&self, Name { kind: name, span }: &Name) -> Diagnostic {
        let mut modules: Vec<&str> = self.file.imports.keys().map(|name| &**name).collect();
        modules.extend(library::MODULES.map(|(name, _)| name));
        let is_variable = |meaning: &Meaning| !matches!(meaning, Meaning::Variant(_));
        let similar = closest(name, modules)
            .map(str::to_owned)
            .or_else(|| self.suggest_value(name, is_variable));
        let message = format!("there is no variable or module `{name}` here");
        let error = Diagnostic::error("Unknown name", *span, message).hint(format!(
            "To use the file {name}.wye, write `import {name};`."
        ));
        error.fix(self.add_import(span.file, name)).suggest(similar)
    }

    /// The fix that writes `pub` before a module's definition of a name.
    fn make_public(&self, module: &Module, name: &str) -> Option<Fix> {
        if self.diagnostics.error_count() >= MAX_ERRORS_WITH_SUGGESTIONS {
            return None;
        }
        let file = module.start.file;
        let defines = |item: &Item| {
            let mut symbols = item.symbols.iter();
            symbols.any(|symbol| *symbol.name == *name && can_be_public(symbol.kind))
        };
        let mut items = outline(file, &self.sources[file]).into_iter();
        let item = items.find(|item| !item.is_public && defines(item))?;
        Some(Fix::new(format!("Make `{name}` public")).before(item.span, "pub "))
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
        self.link(module.span, found.start);
        let (all, public) = table(&found.names);
        // The library has no secrets from itself, and to a user its private names do not exist.
        let is_within_library = found.is_library && self.file.origin == Origin::Library;
        let error = match all.get(&name.kind) {
            Some(meaning) if is_within_library || public.contains(&name.kind) => {
                return Some(meaning.clone());
            }
            // A statement with a syntax error leaves its names among the values.
            None if matches!(found.names.values.get(&name.kind), Some(Meaning::Broken)) => {
                return None;
            }
            Some(_) if !found.is_library => {
                let message = format!("`{}` is private to `{}`", name.kind, module.kind);
                Diagnostic::error("Private name", name.span, message)
                    .hint("Write `pub` before its definition to let other files use it.")
                    .fix(self.make_public(&found, &name.kind))
            }
            _ => {
                let message = format!("`{}` has no `{}`", module.kind, name.kind);
                let similar = closest(&name.kind, public.iter().map(|name| &**name));
                Diagnostic::error("Unknown name", name.span, message).suggest(similar)
            }
        };
        self.diagnostics.push(error);
        None
    }

    fn exported_value(&mut self, module: &Name, name: &Name) -> Option<Meaning> {
        self.exported(module, name, |names| (&names.values, &names.public_values))
    }

    /// What a name, perhaps with a module before it, means as a value. An error in a qualified one
    /// has been reported.
    pub(super) fn find_path(&mut self, path: &Path, search: Search) -> Option<Found> {
        let Some(module) = &path.module else {
            return self.find_value(&path.name.kind, search);
        };
        let meaning = self.exported_value(module, &path.name);
        Some(Found::outside(meaning.unwrap_or(Meaning::Broken)))
    }

    /// `module.member`
    pub(super) fn member(&mut self, module: &Name, member: &Name) -> ExprKind {
        let span = module.span.to(member.span);
        if self.is_primitive_module(module) {
            let primitive = library::primitive(&member.kind);
            if let Some(Primitive::Operator(operator)) = primitive
                && operator.result() == Sort::Bytes
            {
                self.load_instances_of_bytes();
            }
            return self.primitive(
                primitive.expect("the library names only primitives that exist"),
                span,
            );
        }
        let Some(meaning) = self.exported_value(module, member) else {
            return ExprKind::Invalid;
        };
        let name = format!("{}.{}", module.kind, member.kind);
        if self.is_io_module(module) {
            self.note_io(&name, span);
        }
        self.mention(&name, span, Found::outside(meaning))
    }

    /// An import may have given it another name, or its name to another.
    fn is_io_module(&mut self, name: &Name) -> bool {
        match (self.module(name), self.modules.get(library::IO_KEY)) {
            (Some(module), Some(Loaded::Ready(io))) => Rc::ptr_eq(io, &module),
            _ => false,
        }
    }

    /// A function of the library that some syntax stands for, whatever is in scope.
    pub(super) fn library_function(&mut self, module: &str, name: &str, span: Span) -> ExprKind {
        let module = self
            .library_module(module)
            .expect("the library has this module");
        self.mention(name, span, Found::outside(module.names.values[name]))
    }
}

fn can_be_public(kind: SymbolKind) -> bool {
    !matches!(
        kind,
        SymbolKind::Module | SymbolKind::Instance | SymbolKind::Field
    )
}

fn library_path(name: &str) -> String {
    format!("<{name}>")
}
