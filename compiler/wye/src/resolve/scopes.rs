//! The names in scope, and what it takes to mention one.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::{
    BinderId, Class, DataId, ExprKind, Label, Primitive, TypeId, TypeVariable, Variant,
};
use wyec_source::{Diagnostic, Span, did_you_mean};

use super::classes::Reached;
use super::modules::Loaded;
use super::{Origin, Resolver};
use crate::ast::{Name, Path};
use crate::library;
use crate::mentions::{Mention, NodeId};

/// Finding a suggestion takes time in proportion to the names in scope, so a flood of errors gets
/// none.
const MAX_ERRORS_WITH_SUGGESTIONS: usize = 100;

#[derive(Default)]
pub struct Names {
    pub values: FxHashMap<Rc<str>, Meaning>,
    pub types: FxHashMap<Rc<str>, TypeMeaning>,
    pub classes: FxHashMap<Rc<str>, Class>,
    /// The records that have each field, and whether they are public.
    pub fields: FxHashMap<Rc<str>, Vec<(DataId, bool)>>,
    pub public_values: FxHashSet<Rc<str>>,
    pub public_types: FxHashSet<Rc<str>>,
    pub public_classes: FxHashSet<Rc<str>>,
}

#[derive(Clone)]
pub enum TypeMeaning {
    Data(DataId),
    Alias(Rc<Alias>),
    /// An alias whose right side is still to be resolved.
    Unexpanded,
    /// Its declaration has an error that has been reported.
    Broken,
}

pub struct Alias {
    pub span: Span,
    pub parameters: Vec<TypeVariable>,
    pub ty: TypeId,
}

#[derive(Default)]
pub struct Scope {
    pub names: Names,
    /// The statement of this scope that is being resolved.
    pub statement: Option<NodeId>,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    /// A parameter, or a variable of a pattern.
    Local(BinderId),
    Defined(BinderId, NodeId),
    /// A method of a class, and the node that leads to its instances.
    Method(BinderId, NodeId),
    /// Defined in two places of one scope.
    Ambiguous(Span, Span),
    Variant(Variant),
    Primitive(Primitive),
    /// Its definition has an error that has been reported.
    Broken,
}

/// A meaning, and the index of the scope that gave it. Names from the library have none.
#[derive(Clone, Copy)]
pub struct Found {
    pub meaning: Meaning,
    pub scope: Option<usize>,
}

impl Resolver<'_> {
    pub(super) fn innermost(&mut self) -> &mut Scope {
        self.file.scopes.last_mut().expect("a file is a scope")
    }

    pub(super) fn scoped<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        self.file.scopes.push(Scope::default());
        let result = resolve(self);
        self.file.scopes.pop();
        result
    }

    /// Looks a name up, passing over the innermost `skipped` scopes.
    pub(super) fn find_value(&self, name: &str, skipped: usize) -> Option<Found> {
        let mut scopes = self.file.scopes.iter().enumerate().rev().skip(skipped);
        let in_file = scopes.find_map(|(index, scope)| {
            Some(Found {
                meaning: *scope.names.values.get(name)?,
                scope: Some(index),
            })
        });
        in_file.or_else(|| {
            Some(Found {
                meaning: *self.prelude.values.get(name)?,
                scope: None,
            })
        })
    }

    /// All tables of names, from the innermost out.
    pub(super) fn visible(&self) -> impl Iterator<Item = &Names> {
        self.file
            .scopes
            .iter()
            .rev()
            .map(|scope| &scope.names)
            .chain([&self.prelude])
    }

    /// Suggests a name in scope that is like `name`, and whose meaning is `wanted`.
    pub(super) fn suggest_value(&self, name: &str, wanted: fn(&Meaning) -> bool) -> Option<String> {
        if self.diagnostics.error_count() >= MAX_ERRORS_WITH_SUGGESTIONS {
            return None;
        }
        let names = self
            .visible()
            .flat_map(|names| &names.values)
            .filter(|(_, meaning)| wanted(meaning));
        let keywords = ["print", "error"]
            .into_iter()
            .filter(|_| wanted(&Meaning::Primitive(Primitive::Print)));
        did_you_mean(name, names.map(|(name, _)| &**name).chain(keywords))
    }

    pub(super) fn unknown_name(&mut self, name: &str, span: Span) {
        let is_module = library::module(name).is_some() || self.file.imports.contains_key(name);
        let hint = match name {
            _ if is_module => Some(format!(
                "`{name}` is a module. Name something in it after a dot."
            )),
            "rec" => Some("Every function may call itself. Leave `rec` out.".to_owned()),
            "fun" | "fn" | "lambda" => Some("A lambda is written `\\x -> result`.".to_owned()),
            "mod" => Some("The remainder is written `a % b`.".to_owned()),
            _ => self.suggest_value(name, |_| true),
        };
        self.diagnostics.push(
            Diagnostic::error(
                "Unknown name",
                span,
                format!("`{name}` is not defined here"),
            )
            .hint_if(hint),
        );
    }

    /// The value of a name that stands alone.
    pub(super) fn mention(&mut self, name: &str, span: Span, found: Found) -> ExprKind {
        let error = match found.meaning {
            Meaning::Local(binder) => return ExprKind::Variable(binder),
            Meaning::Primitive(primitive) => return self.primitive(primitive, span),
            Meaning::Method(binder, target) => {
                self.note_mention(Mention { target, span });
                return ExprKind::Variable(binder);
            }
            Meaning::Broken => return ExprKind::Invalid,
            Meaning::Defined(_, target) if self.main.contains(&target) => {
                Diagnostic::error("`Main` cannot be mentioned", span, "this refers to `Main`")
                    .note("`Main` is where the program starts. It runs once, and nothing may use it.")
                    .hint("Move the work to a function, and call that from both places.")
            }
            Meaning::Defined(binder, target) => {
                let mention = Mention { target, span };
                self.note_mention(mention);
                if let Some(sibling) = found.scope.and_then(|index| self.file.scopes[index].statement) {
                    self.graph[sibling].siblings.push(mention);
                }
                return ExprKind::Variable(binder);
            }
            Meaning::Ambiguous(first, second) => {
                Diagnostic::error("Ambiguous name", span, format!("I cannot tell which `{name}` this is"))
                    .related(first, "one is defined here")
                    .related(second, "and another here")
                    .note("A `let` is visible in its whole scope, so a later one does not replace an earlier one.")
                    .hint("Rename one of them.")
            }
            Meaning::Variant(variant) if self.program.types.variant(variant).fields.is_empty() => {
                self.link_variant(span, variant);
                return ExprKind::Construct(variant, Vec::new());
            }
            Meaning::Variant(_) => Diagnostic::error("Missing field", span, format!("`{name}` has a field"))
                .note("A variant that has a field is not a function, and has no meaning without the field.")
                .hint(format!("Write `{name} with value`, or `\\x -> {name} with x` for a function.")),
        };
        self.diagnostics.push(error);
        ExprKind::Invalid
    }

    fn note_mention(&mut self, mention: Mention) {
        if let Some(user) = self.file.statement {
            self.graph[user].mentions.push(mention);
        }
    }

    /// A primitive may do I/O through an instance.
    pub(super) fn primitive(&mut self, primitive: Primitive, span: Span) -> ExprKind {
        if primitive == Primitive::Print {
            self.note_io(primitive.name(), span);
        } else if let Some(class) = primitive.class() {
            let target = self.method_node(Reached::Class(class), primitive.name(), span);
            self.note_mention(Mention { target, span });
        }
        ExprKind::Primitive(primitive)
    }

    /// A field's name, with the records that have it: those in scope, and the public ones of
    /// imported files.
    pub(super) fn label(&self, name: &Name) -> Label {
        let own = self
            .visible()
            .filter_map(|names| names.fields.get(&name.kind))
            .flatten();
        let imported = self.file.imports.values().filter_map(|(_, loaded)| {
            if let Loaded::Ready(module) = loaded {
                module.names.fields.get(&name.kind)
            } else {
                None
            }
        });
        let candidates = own
            .chain(imported.flatten().filter(|(_, is_public)| *is_public))
            .map(|&(data, _)| data)
            .collect();
        Label {
            name: name.kind.clone(),
            span: name.span,
            candidates,
        }
    }

    /// The variant named before a `with`.
    pub(super) fn variant_with_field(&mut self, path: &Path, skipped: usize) -> Option<Variant> {
        let Name { kind: name, span } = path.name.clone();
        let error = match self.find_path(path, skipped).map(|found| found.meaning) {
            Some(Meaning::Broken) => return None,
            Some(Meaning::Variant(variant))
                if !self.program.types.variant(variant).fields.is_empty() =>
            {
                self.link_variant(span, variant);
                return Some(variant);
            }
            Some(Meaning::Variant(_)) => {
                Diagnostic::error("Unexpected field", span, format!("`{name}` has no field"))
                    .hint(format!("Write `{name}` on its own."))
            }
            Some(_) => Diagnostic::error("Not a variant", span, format!("`{name}` is a variable"))
                .note("Only a variant of a declared type can stand before `with`."),
            None => Diagnostic::error(
                "Unknown variant",
                span,
                format!("no type in scope has a variant `{name}`"),
            )
            .hint_if(self.suggest_value(&name, |meaning| matches!(meaning, Meaning::Variant(_)))),
        };
        self.diagnostics.push(error);
        None
    }

    pub(super) fn link(&mut self, name: Span, definition: Option<Span>) {
        self.links.extend(
            definition
                .filter(|_| self.file.origin != Origin::Library)
                .map(|definition| (name, definition)),
        );
    }

    /// The span may start with the variant's module.
    pub(super) fn link_variant(&mut self, span: Span, variant: Variant) {
        let declaration = self.program.types.variant(variant);
        self.link(
            Span {
                start: span.end - declaration.name.len() as u32,
                ..span
            },
            declaration.span,
        );
    }

    pub(super) fn note_io(&mut self, name: &str, span: Span) {
        if let Some(user) = self.file.statement {
            self.graph[user]
                .io
                .get_or_insert_with(|| (name.into(), span));
        }
    }
}
