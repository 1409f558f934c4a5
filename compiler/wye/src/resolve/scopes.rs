//! The names in scope.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::{BinderId, Class, DataId, Label, Primitive, TypeId, TypeVariable, Variant};
use wyec_source::{Diagnostic, Span, closest};

use super::Resolver;
use super::habits::{foreign_word_fix, foreign_word_hint};
use super::modules::Loaded;
use super::refined_types::StandIn;
use crate::ast::Name;
use crate::library;
use crate::mentions::NodeId;

/// Finding a suggestion takes time in proportion to the names in scope, so a flood of errors gets
/// none.
pub const MAX_ERRORS_WITH_SUGGESTIONS: usize = 100;

#[derive(Default)]
pub struct Names {
    pub values: FxHashMap<Rc<str>, Meaning>,
    pub types: FxHashMap<Rc<str>, TypeMeaning>,
    pub classes: FxHashMap<Rc<str>, Class>,
    pub fields: FxHashMap<Rc<str>, Vec<FieldOwner>>,
    pub public_values: FxHashSet<Rc<str>>,
    pub public_types: FxHashSet<Rc<str>>,
    pub public_classes: FxHashSet<Rc<str>>,
}

impl Names {
    fn owners_of(&self, field: &str) -> &[FieldOwner] {
        self.fields.get(field).map_or(&[], Vec::as_slice)
    }
}

/// A record that has some field.
pub struct FieldOwner {
    pub data: DataId,
    pub is_public: bool,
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

impl TypeMeaning {
    pub fn is_data(&self, data: DataId) -> bool {
        matches!(self, TypeMeaning::Data(own) if *own == data)
    }
}

pub struct Alias {
    pub span: Span,
    pub parameters: Vec<TypeVariable>,
    pub ty: TypeId,
    /// Only if it is refined.
    pub stand_in: Option<StandIn>,
}

#[derive(Default)]
pub struct Scope {
    pub names: Names,
    /// The statement of this scope that is being resolved.
    pub statement: Option<NodeId>,
    /// In the scope of a pattern, the variables that the earlier sides of a `|` have bound.
    pub of_other_sides: FxHashMap<Rc<str>, BinderId>,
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

impl Found {
    /// In the prelude or in a module.
    pub fn outside(meaning: Meaning) -> Found {
        Found {
            meaning,
            scope: None,
        }
    }
}

/// Where a name is looked for.
#[derive(Clone, Copy)]
pub enum Search {
    Everywhere,
    /// Not in the innermost scope, such as the one for the variables of the pattern being resolved.
    OutsidePattern,
}

impl Resolver<'_> {
    pub(super) fn innermost(&mut self) -> &mut Scope {
        self.file.scopes.last_mut().expect("a file is a scope")
    }

    /// Those of the innermost scope.
    pub(super) fn own_names(&mut self) -> &mut Names {
        &mut self.innermost().names
    }

    pub(super) fn scoped<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        self.file.scopes.push(Scope::default());
        let result = resolve(self);
        self.file.scopes.pop();
        result
    }

    pub(super) fn find_value(&self, name: &str, search: Search) -> Option<Found> {
        let searched = match search {
            Search::Everywhere => self.file.scopes.len(),
            Search::OutsidePattern => self.file.scopes.len() - 1,
        };
        for (index, scope) in self.file.scopes[..searched].iter().enumerate().rev() {
            if let Some(&meaning) = scope.names.values.get(name) {
                return Some(Found {
                    meaning,
                    scope: Some(index),
                });
            }
        }
        self.prelude.values.get(name).copied().map(Found::outside)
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

    /// The name with a module before it, if an imported file has it.
    pub(super) fn with_module(
        &self,
        name: &str,
        has_it: impl Fn(&Names) -> bool,
    ) -> Option<String> {
        let owners = self.file.imports.iter().filter(
            |(_, (_, loaded))| matches!(loaded, Loaded::Ready(module) if has_it(&module.names)),
        );
        owners.map(|(alias, _)| format!("{alias}.{name}")).min()
    }

    /// `name` from an imported file, or else a name in scope that is like it. Its meaning is
    /// `wanted`.
    pub(super) fn suggest_value(&self, name: &str, wanted: fn(&Meaning) -> bool) -> Option<String> {
        let exports_it = |names: &Names| {
            names.public_values.contains(name) && names.values.get(name).is_some_and(wanted)
        };
        self.with_module(name, exports_it)
            .or_else(|| self.similar_value(name, wanted))
    }

    /// A name in scope that is like `name`, and whose meaning is `wanted`.
    pub(super) fn similar_value(&self, name: &str, wanted: fn(&Meaning) -> bool) -> Option<String> {
        if self.diagnostics.error_count() >= MAX_ERRORS_WITH_SUGGESTIONS {
            return None;
        }
        let values = self.visible().flat_map(|names| &names.values);
        let mut known: Vec<&str> = values
            .filter(|(_, meaning)| wanted(meaning))
            .map(|(name, _)| &**name)
            .collect();
        // These two are keywords, and so in no scope.
        if wanted(&Meaning::Primitive(Primitive::Print)) {
            known.extend(["print", "error"]);
        }
        closest(name, known).map(str::to_owned)
    }

    /// `is_field` if the same word names a field, as in `{ x, y }`.
    pub(super) fn unknown_name(&mut self, name: &str, span: Span, is_field: bool) {
        if self.blame_habit(name, span) {
            return;
        }
        let message = format!("`{name}` is not defined here");
        let error = Diagnostic::error("Unknown name", span, message);
        let error = if library::module(name).is_some() || self.file.imports.contains_key(name) {
            error.hint(format!(
                "`{name}` is a module. Name something in it after a dot."
            ))
        } else if self.is_being_defined(name) {
            error
                .note(format!(
                    "In `let {name} = ... in`, only what follows the `in` sees `{name}`."
                ))
                .hint(format!(
                    "A function sees itself if it has parameters: `let {name} x = ... in`."
                ))
        } else if let Some(hint) = foreign_word_hint(name) {
            error.hint(hint).fix(foreign_word_fix(name, span))
        } else {
            match self.suggest_value(name, |_| true) {
                Some(meant) if is_field => error.suggest_as(&meant, &format!("{name} = {meant}")),
                meant => error.suggest(meant),
            }
        };
        self.diagnostics.push(error);
    }

    /// A field's name, with the records that have it: those in scope, and the public ones of
    /// imported files.
    pub(super) fn label(&self, name: &Name) -> Label {
        let mut candidates = Vec::new();
        for names in self.visible() {
            candidates.extend(names.owners_of(&name.kind).iter().map(|owner| owner.data));
        }
        for (_, loaded) in self.file.imports.values() {
            if let Loaded::Ready(module) = loaded {
                let owners = module.names.owners_of(&name.kind).iter();
                candidates.extend(
                    owners
                        .filter(|owner| owner.is_public)
                        .map(|owner| owner.data),
                );
            }
        }
        Label {
            name: name.kind.clone(),
            span: name.span,
            candidates,
            is_punned: false,
        }
    }

    /// The same for a field of a pattern, whose part is at the span.
    pub(super) fn label_of_part(&self, name: &Name, part: Span) -> Label {
        Label {
            is_punned: part == name.span,
            ..self.label(name)
        }
    }
}
