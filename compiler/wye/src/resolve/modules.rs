//! Brings in the standard library: the prelude always, and each module when it is first mentioned.

use rustc_hash::FxHashSet;
use wyec_core::{Blame, DataId, ExprKind, Statement};
use wyec_source::{Diagnostic, FileId, did_you_mean, one_of};

use super::scopes::{Found, Meaning, Names};
use super::{FileState, Origin, Resolver};
use crate::ast::{self, Name};
use crate::{library, parse};

impl Resolver<'_> {
    pub(super) fn load_prelude(&mut self) {
        let types = &self.program.types;
        for data in [DataId::BOOL, DataId::ORDERING] {
            self.prelude.types.insert(types.data[data].name.clone(), Some(data));
            let variants =
                types.variants(data).map(|variant| (types.variant(variant).name.clone(), Meaning::Variant(variant)));
            self.prelude.values.extend(variants);
        }
        let primitives =
            library::PRELUDE_PRIMITIVES.map(|primitive| (primitive.name().into(), Meaning::Primitive(primitive)));
        self.prelude.values.extend(primitives);

        let written = self.load("prelude", library::PRELUDE);
        // `min nan 1.0` fails in the user's code, and should say so.
        for name in ["min", "max"] {
            if let Meaning::Defined(binder, _) = written.values[name] {
                self.program.binders[binder].blame = Blame::Use;
            }
        }
        self.add_to_prelude(written);
    }

    pub(super) fn add_to_prelude(&mut self, names: Names) {
        self.prelude.values.extend(names.values);
        self.prelude.types.extend(names.types);
    }

    pub(super) fn load(&mut self, name: &str, text: &str) -> Names {
        let file = self.sources.add(&format!("<{name}>"), text.to_owned());
        let syntax = parse::parse(file, &self.sources[file], self.diagnostics);
        let user = std::mem::replace(&mut self.file, FileState::new(Origin::Library));
        let (names, statements) = self.top_level(&syntax);
        self.file = user;
        self.library.extend(statements);
        names
    }

    /// The library's statements that `file` reaches. The rest cost it nothing further.
    pub(super) fn needed_library(&mut self, file: FileId) -> Vec<Statement> {
        let mut mentioned = vec![Vec::new(); self.graph.len()];
        let mut pending = Vec::new();
        for (id, node) in self.graph.iter_enumerated() {
            mentioned[id.index()].extend(node.mentions.iter().map(|mention| mention.target));
            node.parent.into_iter().for_each(|parent| mentioned[parent.index()].push(id));
            pending.extend((node.span.file == file).then_some(id));
        }
        let mut needed = FxHashSet::default();
        while let Some(node) = pending.pop() {
            if needed.insert(node) {
                pending.extend(&mentioned[node.index()]);
            }
        }
        let library = std::mem::take(&mut self.library).into_iter();
        library.filter(|(nodes, _)| needed.contains(&nodes[0])).map(|(_, statement)| statement).collect()
    }

    /// `base.member`
    pub(super) fn member(&mut self, base: &ast::Expr, member: &Name) -> ExprKind {
        let is_variable = |found: Found| !matches!(found.meaning, Meaning::Variant(_));
        let module = match &base.kind {
            ast::ExprKind::Name(name) if !self.find_value(name, 0).is_some_and(is_variable) => &**name,
            _ => {
                let error = Diagnostic::error("Not a module", base.span, "this is a value, so it has no members");
                self.diagnostics
                    .push(error.note("A name before a dot is a module, unless a variable of that name is in scope."));
                return ExprKind::Invalid;
            }
        };
        if module == library::PRIMITIVE_MODULE && self.file.origin == Origin::Library {
            let primitive = library::primitive(&member.kind);
            return ExprKind::Primitive(primitive.expect("the library names only primitives that exist"));
        }
        let Some(&(module, text)) = library::MODULES.iter().find(|&&(name, _)| name == module) else {
            let names = library::MODULES.map(|(name, _)| name);
            let all = || format!("The module must be {}.", one_of(&names.map(|name| format!("`{name}`"))));
            let error = Diagnostic::error("Unknown module", base.span, format!("there is no module `{module}`"));
            self.diagnostics.push(error.hint(did_you_mean(module, names).unwrap_or_else(all)));
            return ExprKind::Invalid;
        };
        if !self.modules.contains_key(module) {
            let names = self.load(module, text);
            self.modules.insert(module, names);
        }

        let (name, span) = (format!("{module}.{}", member.kind), base.span.to(member.span));
        let values = &self.modules[module].values;
        let Some(&meaning) = values.get(&member.kind) else {
            let error = Diagnostic::error("Unknown name", member.span, format!("`{module}` has no `{}`", member.kind));
            self.diagnostics.push(error.hint_if(did_you_mean(&member.kind, values.keys().map(|name| &**name))));
            return ExprKind::Invalid;
        };
        if module == library::IO_MODULE {
            self.note_io(&name, span);
        }
        self.mention(&name, span, Found { meaning, scope: None })
    }
}
