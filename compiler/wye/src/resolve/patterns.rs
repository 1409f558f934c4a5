//! The patterns that can fail, in which a name may be a variant, a comparison or a new variable.
//!
//! A variant is a variant anywhere. For another name it depends on its [`Place`], and on whether
//! the file has a variable of that name in scope. Here `n` is one, and `x` is not:
//!
//! | pattern | place | `n` | `x` |
//! | --- | --- | --- | --- |
//! | `n`, `0 \| n`, `~n` | alone | compares | is an error |
//! | `(n, 0)`, `[n]` | an element | compares, with a warning | binds |
//! | `Some with n`, `n :: _`, `{ a = (n, 0) }` | in a field | binds | binds |
//!
//! In a `let` or a parameter, every place is as in a field.
//!
//! While a pattern is resolved, the innermost scope holds its own variables. Only guards see those.

use wyec_core::{BinderId, Expr, ExprKind, Generality, Pattern, PatternKind, Variant};
use wyec_front::{bound_twice, build};
use wyec_source::{Diagnostic, Fix, Span};

use super::Resolver;
use super::doubts::compares;
use super::scopes::{Found, Meaning, Search};
use crate::ast::{self, Name, Path, PatternKind as Syntax};

#[derive(Clone, Copy)]
pub struct Place {
    /// It is the whole pattern, or directly under `|` or `~`. A name here is compared.
    stands_alone: bool,
    /// It is somewhere under `with` or `::`, or in a record. A name here binds.
    is_field: bool,
    /// It is in a `let` or a parameter, where no name stands alone.
    is_parameter: bool,
    /// It is somewhere under `|`.
    is_alternative: bool,
    /// It is somewhere under `~`, where no variable would have a value.
    is_negated: bool,
}

impl Place {
    const WHOLE: Place = Place {
        stands_alone: true,
        is_field: false,
        is_parameter: false,
        is_alternative: false,
        is_negated: false,
    };

    fn element(self) -> Place {
        Place {
            stands_alone: false,
            ..self
        }
    }

    fn field(self) -> Place {
        Place {
            stands_alone: false,
            is_field: true,
            ..self
        }
    }

    fn alternative(self) -> Place {
        Place {
            stands_alone: !self.is_parameter,
            is_alternative: true,
            ..self
        }
    }

    fn negated(self) -> Place {
        Place {
            stands_alone: !self.is_parameter,
            is_negated: true,
            ..self
        }
    }
}

impl Resolver<'_> {
    /// Adds the pattern's variables to the innermost scope, which is the arm's own.
    pub(super) fn arm_pattern(&mut self, syntax: &ast::Pattern) -> Pattern {
        let mut pattern = self.pattern(syntax, Place::WHOLE);
        self.check_compared_name(syntax, &mut pattern);
        pattern
    }

    /// The same for the pattern of a `for`, whose names bind wherever they stand.
    pub(super) fn binding_pattern(&mut self, pattern: &ast::Pattern) -> Pattern {
        self.pattern(pattern, Place::WHOLE.field())
    }

    /// The same for that of a `let` or a parameter.
    pub(super) fn parameter_pattern(&mut self, pattern: &ast::Pattern) -> Pattern {
        let place = Place {
            is_parameter: true,
            ..Place::WHOLE.field()
        };
        self.pattern(pattern, place)
    }

    pub(super) fn pattern(&mut self, pattern: &ast::Pattern, place: Place) -> Pattern {
        let span = pattern.span;
        // A list pattern becomes a chain that is as deep as it is long.
        let levels = match &pattern.kind {
            Syntax::List(elements) => elements.len(),
            _ => 1,
        };
        let kind = self.nested(levels, span, |this| this.pattern_kind(pattern, place));
        Pattern::new(kind.unwrap_or_else(|| invalid(span)), span)
    }

    fn patterns(&mut self, patterns: &[ast::Pattern], place: Place) -> Vec<Pattern> {
        patterns
            .iter()
            .map(|pattern| self.pattern(pattern, place))
            .collect()
    }

    fn pattern_kind(&mut self, pattern: &ast::Pattern, place: Place) -> PatternKind {
        let span = pattern.span;
        match &pattern.kind {
            Syntax::Wildcard => PatternKind::Wildcard,
            Syntax::Literal(literal) => PatternKind::Literal(literal.clone()),
            Syntax::Name(name) => self.name_pattern(&Name::new(name.clone(), span), place),
            Syntax::Pin(name) => self.pin(name),
            Syntax::Tuple(elements) => PatternKind::Tuple(self.patterns(elements, place.element())),
            Syntax::List(elements) => {
                build::list_pattern(self.patterns(elements, place.element()), span).kind
            }
            Syntax::Cons(first, rest) => {
                let fields = vec![
                    self.pattern(first, place.field()),
                    self.pattern(rest, place.field()),
                ];
                PatternKind::Construct(Variant::CONS, fields)
            }
            Syntax::Record(fields) => self.record_pattern(fields, place),
            Syntax::Qualified(path) => self.qualified_pattern(path, span),
            Syntax::With(path, field) => self.with_pattern(path, field, place, span),
            Syntax::Not(inner) => PatternKind::Not(Box::new(self.pattern(inner, place.negated()))),
            Syntax::Or(alternatives) => self.alternatives(alternatives, place.alternative()),
            Syntax::At(name, inner) => match self.bind(name, place) {
                Some(binder) => PatternKind::Bind(binder, Box::new(self.pattern(inner, place))),
                None => self.pattern(inner, place).kind,
            },
            Syntax::Guard(inner, condition) => {
                let inner = self.pattern(inner, place);
                PatternKind::Guard(Box::new(inner), Box::new(self.expr(condition)))
            }
        }
    }

    fn record_pattern(&mut self, fields: &[(Name, ast::Pattern)], place: Place) -> PatternKind {
        self.refuse_repeated_fields(fields);
        let mut parts = Vec::new();
        for (name, part) in fields {
            let label = self.label_of_part(name, part.span);
            parts.push((label, self.pattern(part, place.field())));
        }
        PatternKind::Record(parts)
    }

    /// A variant of a module, or one of its constants to compare with.
    fn qualified_pattern(&mut self, path: &Path, span: Span) -> PatternKind {
        let Some(found) = self.find_path(path, Search::OutsidePattern) else {
            return invalid(span);
        };
        match self.mention(&path.name.kind, span, found) {
            ExprKind::Construct(variant, _) => PatternKind::Construct(variant, Vec::new()),
            value => equals(value, span),
        }
    }

    fn with_pattern(
        &mut self,
        path: &Path,
        field: &ast::Pattern,
        place: Place,
        span: Span,
    ) -> PatternKind {
        let variant = self.variant_with_field(path, Search::OutsidePattern);
        let field = self.pattern(field, place.field());
        if let Some(variant) = variant {
            return PatternKind::Construct(variant, vec![field]);
        }
        // Its variables stay in scope with no meaning, so that their uses are not reported.
        for binder in field.binders() {
            let name = self.program.binders[binder].name.clone();
            self.own_names().values.insert(name, Meaning::Broken);
        }
        invalid(span)
    }

    fn name_pattern(&mut self, name: &Name, place: Place) -> PatternKind {
        let found = self.find_value(&name.kind, Search::OutsidePattern);
        match found.map(|found| found.meaning) {
            Some(Meaning::Variant(variant)) => return self.bare_variant(name, variant),
            Some(Meaning::Broken) => return invalid(name.span),
            _ => {}
        }
        // A function of the prelude is never compared with.
        match found.filter(|found| found.scope.is_some()) {
            Some(variable) if place.stands_alone => self.comparison(name, variable),
            None if place.stands_alone => self.nothing_to_compare(name, place),
            Some(variable) if !place.is_field => {
                self.diagnostics.push(does_not_bind(name));
                self.comparison(name, variable)
            }
            _ => match self.bind(name, place) {
                Some(binder) => build::binding(binder, name.span).kind,
                None => PatternKind::Wildcard,
            },
        }
    }

    fn bare_variant(&mut self, Name { kind: name, span }: &Name, variant: Variant) -> PatternKind {
        if self.has_field(variant) {
            let error = Diagnostic::error("Missing field", *span, format!("`{name}` has a field"))
                .hint(format!(
                    "Write `{name} with _` to match it whatever the field is."
                ))
                .fix(Fix::new("Add `with _`").after(*span, " with _"));
            self.diagnostics.push(error);
            return invalid(*span);
        }
        self.link_variant(*span, variant);
        PatternKind::Construct(variant, Vec::new())
    }

    fn nothing_to_compare(
        &mut self,
        Name { kind: name, span }: &Name,
        place: Place,
    ) -> PatternKind {
        let message = format!("`{name}` is not a variant or a variable here");
        let mut error = Diagnostic::error("Unknown name in a pattern", *span, message).note(
            "A name that stands alone in a pattern is compared with the variable of that name. \
             It does not bind.",
        );
        let is_comparable = |meaning: &Meaning| !matches!(meaning, Meaning::Primitive(_));
        if let Some(similar) = self.suggest_value(name, is_comparable) {
            error = error.suggest(Some(similar));
        } else if !place.is_alternative && !place.is_negated {
            error = error
                .hint(format!("To give the value a name, write `{name} @ _`."))
                .fix(Fix::new("Bind the name").after(*span, " @ _"));
        }
        self.diagnostics.push(error);
        self.own_names()
            .values
            .entry(name.clone())
            .or_insert(Meaning::Broken);
        invalid(*span)
    }

    /// `^name`.
    fn pin(&mut self, pinned @ Name { kind: name, span }: &Name) -> PatternKind {
        let error = match self.find_value(name, Search::OutsidePattern) {
            Some(found) if matches!(found.meaning, Meaning::Variant(_)) => {
                Diagnostic::error("Not a variable", *span, format!("`{name}` is a variant"))
                    .hint("Leave out the `^`.")
            }
            Some(variable) => return self.comparison(pinned, variable),
            None => {
                let is_variable =
                    |meaning: &Meaning| matches!(meaning, Meaning::Local(_) | Meaning::Defined(..));
                let message = format!("`{name}` is not defined outside this pattern");
                Diagnostic::error("Unknown name", *span, message)
                    .note("`^` compares with a variable that is already in scope.")
                    .suggest(self.similar_value(name, is_variable))
            }
        };
        self.diagnostics.push(error);
        invalid(*span)
    }

    fn comparison(&mut self, name: &Name, variable: Found) -> PatternKind {
        equals(self.mention(&name.kind, name.span, variable), name.span)
    }

    /// None if there is an error.
    fn bind(&mut self, name: &Name, place: Place) -> Option<BinderId> {
        let earlier = self.own_names().values.get(&name.kind).copied();
        if place.is_negated {
            if earlier.is_none() {
                self.diagnostics.push(negated_variable(name));
                self.own_names()
                    .values
                    .insert(name.kind.clone(), Meaning::Broken);
            }
            return None;
        }
        if let Some(Meaning::Local(earlier)) = earlier {
            let error = bound_twice(&name.kind, name.span, self.program.binders[earlier].span);
            self.diagnostics.push(error.hint(
                "To require equal values, use two names and a guard, as in `(a, b) if a == b`.",
            ));
            return None;
        }
        let binder = match self.innermost().of_other_sides.get(&name.kind).copied() {
            Some(shared) => {
                self.link(name.span, self.program.binders[shared].span);
                shared
            }
            None => self.new_binder(name, Generality::Monomorphic),
        };
        self.own_names()
            .values
            .insert(name.kind.clone(), Meaning::Local(binder));
        Some(binder)
    }
}

fn equals(value: ExprKind, span: Span) -> PatternKind {
    PatternKind::Equals(Box::new(Expr::new(value, span)))
}

/// Stands where an error was reported. It fits every type.
fn invalid(span: Span) -> PatternKind {
    equals(ExprKind::Invalid, span)
}

fn does_not_bind(Name { kind: name, span }: &Name) -> Diagnostic {
    compares(name, *span)
        .hint(format!(
            "Write `^{name}` if you mean to compare, or choose another name for a new variable."
        ))
        .fix(Fix::new("Say that it compares").before(*span, "^"))
}

fn negated_variable(name: &Name) -> Diagnostic {
    let message = format!("`{}` would be a new variable", name.kind);
    Diagnostic::error("Variable under `~`", name.span, message)
        .note("No variable may be bound under `~`, since a match would not give it a value.")
        .hint("Use `_` here, or give this case an arm of its own.")
        .fix(Fix::change(name.span, "_"))
}
