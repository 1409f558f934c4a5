//! Patterns, where a name may be a variant, a comparison or a new variable, and parameters, where
//! it always binds.

use wyec_core::{BinderId, Expr, ExprKind, Generality, Pattern, PatternKind, TypeId, Variant};
use wyec_source::{Diagnostic, Span};

use super::Resolver;
use super::scopes::{Found, Meaning};
use crate::ast::{self, Name, ParameterKind, PatternKind as Syntax};

/// While a pattern is resolved, the innermost scope holds its own variables. Only guards see those.
const OWN_SCOPE: usize = 1;

#[derive(Clone, Copy)]
struct Place {
    /// It is the whole pattern, or directly under `|` or `~`. A name here is compared.
    stands_alone: bool,
    /// It is somewhere under `with` or `::`, or in a record. A name here binds.
    is_field: bool,
    /// The `|` or `~` that it is under, where no variable would have a value.
    under: Option<&'static str>,
}

impl Resolver<'_> {
    /// Adds the names that it binds to `bound`, which holds those of the parameters before it.
    pub(super) fn parameter(
        &mut self,
        parameter: &ast::Parameter,
        generality: Generality,
        bound: &mut Vec<(Name, BinderId)>,
    ) -> Pattern {
        let span = parameter.span;
        let kind = match &parameter.kind {
            ParameterKind::Wildcard => PatternKind::Wildcard,
            ParameterKind::Tuple(parts) => PatternKind::Tuple(
                parts
                    .iter()
                    .map(|part| self.parameter(part, generality, bound))
                    .collect(),
            ),
            ParameterKind::Record(fields) => {
                self.refuse_repeats("Field", "", fields.iter().map(|field| &field.0));
                PatternKind::Record(
                    fields
                        .iter()
                        .map(|(name, part)| {
                            (self.label(name), self.parameter(part, generality, bound))
                        })
                        .collect(),
                )
            }
            ParameterKind::Name(name) => {
                match bound.iter().find(|(earlier, _)| earlier.kind == *name) {
                    Some((earlier, _)) => {
                        let what = if generality == Generality::Monomorphic {
                            "Parameter"
                        } else {
                            "Variable"
                        };
                        self.declared_twice(what, name, span, Some(earlier.span));
                        PatternKind::Wildcard
                    }
                    None => {
                        let name = Name {
                            kind: name.clone(),
                            span,
                        };
                        let binder = self.new_binder(&name, generality);
                        bound.push((name, binder));
                        return Pattern::variable(binder, span, TypeId::UNKNOWN);
                    }
                }
            }
        };
        Pattern::new(kind, span)
    }

    /// Adds the pattern's variables to the innermost scope, which is the arm's own.
    pub(super) fn arm_pattern(&mut self, pattern: &ast::Pattern) -> Pattern {
        self.pattern(
            pattern,
            Place {
                stands_alone: true,
                is_field: false,
                under: None,
            },
        )
    }

    /// The same for the pattern of a `for`, whose names bind wherever they stand.
    pub(super) fn binding_pattern(&mut self, pattern: &ast::Pattern) -> Pattern {
        self.pattern(
            pattern,
            Place {
                stands_alone: false,
                is_field: true,
                under: None,
            },
        )
    }

    fn pattern(&mut self, pattern: &ast::Pattern, place: Place) -> Pattern {
        // A list pattern becomes a chain that is as deep as it is long.
        let levels = if let Syntax::List(elements) = &pattern.kind {
            elements.len()
        } else {
            1
        };
        let kind = self.nested(levels, pattern.span, |this| {
            this.pattern_kind(pattern, place)
        });
        Pattern::new(kind.unwrap_or_else(|| invalid(pattern.span)), pattern.span)
    }

    fn patterns(&mut self, patterns: &[ast::Pattern], place: Place) -> Vec<Pattern> {
        patterns
            .iter()
            .map(|pattern| self.pattern(pattern, place))
            .collect()
    }

    fn pattern_kind(&mut self, pattern: &ast::Pattern, place: Place) -> PatternKind {
        let span = pattern.span;
        let element = Place {
            stands_alone: false,
            ..place
        };
        let field = Place {
            is_field: true,
            ..element
        };
        let under = |operator| Place {
            stands_alone: true,
            under: Some(operator),
            ..place
        };
        match &pattern.kind {
            Syntax::Wildcard => PatternKind::Wildcard,
            Syntax::Literal(literal) => PatternKind::Literal(literal.clone()),
            Syntax::Name(name) => self.name_pattern(
                &Name {
                    kind: name.clone(),
                    span,
                },
                place,
            ),
            Syntax::Pin(name) => self.pin(name),
            Syntax::Tuple(elements) => PatternKind::Tuple(self.patterns(elements, element)),
            Syntax::List(elements) => {
                let cons = |rest, first| {
                    PatternKind::Construct(Variant::CONS, vec![first, Pattern::new(rest, span)])
                };
                self.patterns(elements, element)
                    .into_iter()
                    .rfold(PatternKind::Construct(Variant::NIL, Vec::new()), cons)
            }
            Syntax::Cons(first, rest) => PatternKind::Construct(
                Variant::CONS,
                vec![self.pattern(first, field), self.pattern(rest, field)],
            ),
            Syntax::Record(fields) => {
                self.refuse_repeats("Field", "", fields.iter().map(|field| &field.0));
                PatternKind::Record(
                    fields
                        .iter()
                        .map(|(name, part)| (self.label(name), self.pattern(part, field)))
                        .collect(),
                )
            }
            Syntax::Qualified(path) => {
                match self
                    .find_path(path, OWN_SCOPE)
                    .map(|found| self.mention(&path.name.kind, span, found))
                {
                    Some(ExprKind::Construct(variant, _)) => {
                        PatternKind::Construct(variant, Vec::new())
                    }
                    value => PatternKind::Equals(Box::new(Expr::new(
                        value.unwrap_or(ExprKind::Invalid),
                        span,
                    ))),
                }
            }
            Syntax::With(path, inner) => match self.variant_with_field(path, OWN_SCOPE) {
                Some(variant) => PatternKind::Construct(variant, vec![self.pattern(inner, field)]),
                None => {
                    // Its variables stay in scope with no meaning, so that their uses are not
                    // reported.
                    for binder in self.pattern(inner, field).binders() {
                        let name = self.program.binders[binder].name.clone();
                        self.innermost().names.values.insert(name, Meaning::Broken);
                    }
                    invalid(span)
                }
            },
            Syntax::Not(inner) => PatternKind::Not(Box::new(self.pattern(inner, under("~")))),
            Syntax::Or(alternatives) => PatternKind::Or(self.patterns(alternatives, under("|"))),
            Syntax::At(name, inner) => match (self.bind(name, place), self.pattern(inner, place)) {
                (Some(binder), inner) => PatternKind::Bind(binder, Box::new(inner)),
                (None, inner) => inner.kind,
            },
            Syntax::Guard(inner, condition) => PatternKind::Guard(
                Box::new(self.pattern(inner, place)),
                Box::new(self.expr(condition)),
            ),
        }
    }

    fn name_pattern(&mut self, name: &Name, place: Place) -> PatternKind {
        let (text, span) = (&*name.kind, name.span);
        let found = self.find_value(text, OWN_SCOPE);
        match (
            found.map(|found| found.meaning),
            found.filter(|found| found.scope.is_some()),
        ) {
            (Some(Meaning::Variant(variant)), _)
                if self.program.types.variant(variant).fields.is_empty() =>
            {
                self.link_variant(span, variant);
                PatternKind::Construct(variant, Vec::new())
            }
            (Some(Meaning::Variant(_)), _) => {
                let error =
                    Diagnostic::error("Missing field", span, format!("`{text}` has a field"));
                self.diagnostics.push(error.hint(format!(
                    "Write `{text} with _` to match it whatever the field is."
                )));
                invalid(span)
            }
            (Some(Meaning::Broken), _) => invalid(span),
            (_, Some(variable)) if place.stands_alone => self.comparison(name, variable),
            (_, None) if place.stands_alone => {
                let similar =
                    self.suggest_value(text, |meaning| !matches!(meaning, Meaning::Primitive(_)));
                let binding = format!("To give the value a name, write `{text} @ _`.");
                let error = Diagnostic::error("Unknown name in a pattern", span, format!("`{text}` is not a variant or a variable here"))
                    .note("A name that stands alone in a pattern is compared with the variable of that name. It does not bind.");
                self.diagnostics
                    .push(error.hint_if(similar.or(place.under.is_none().then_some(binding))));
                self.innermost()
                    .names
                    .values
                    .entry(name.kind.clone())
                    .or_insert(Meaning::Broken);
                invalid(span)
            }
            (_, Some(variable)) if !place.is_field => {
                let message =
                    format!("this is compared with the `{text}` that is already in scope");
                let warning = Diagnostic::warning("This name compares, and does not bind", span, message).hint(
                    format!("Write `^{text}` if you mean to compare, or choose another name for a new variable."),
                );
                self.diagnostics.push(warning);
                self.comparison(name, variable)
            }
            _ => self
                .bind(name, place)
                .map_or(PatternKind::Wildcard, |binder| {
                    Pattern::variable(binder, span, TypeId::UNKNOWN).kind
                }),
        }
    }

    fn pin(&mut self, name: &Name) -> PatternKind {
        let error = match self.find_value(&name.kind, OWN_SCOPE) {
            Some(Found {
                meaning: Meaning::Variant(_),
                ..
            }) => Diagnostic::error(
                "Not a variable",
                name.span,
                format!("`{}` is a variant", name.kind),
            )
            .hint("Leave out the `^`."),
            Some(variable) => return self.comparison(name, variable),
            None => Diagnostic::error(
                "Unknown name",
                name.span,
                format!("`{}` is not defined outside this pattern", name.kind),
            )
            .note("`^` compares with a variable that is already in scope.")
            .hint_if(self.suggest_value(&name.kind, |meaning| {
                matches!(meaning, Meaning::Local(_) | Meaning::Defined(..))
            })),
        };
        self.diagnostics.push(error);
        invalid(name.span)
    }

    fn comparison(&mut self, name: &Name, variable: Found) -> PatternKind {
        PatternKind::Equals(Box::new(Expr::new(
            self.mention(&name.kind, name.span, variable),
            name.span,
        )))
    }

    fn bind(&mut self, name: &Name, place: Place) -> Option<BinderId> {
        let earlier = self.innermost().names.values.get(&name.kind).copied();
        if let Some(operator) = place.under {
            if earlier.is_none() {
                let message = format!("`{}` would be a new variable", name.kind);
                let error = Diagnostic::error(format!("Variable under `{operator}`"), name.span, message)
                    .note(format!(
                        "No variable may be bound under `{operator}`, since a match would not always give it a value."
                    ))
                    .hint("Use `_` here, or give this case an arm of its own.");
                self.diagnostics.push(error);
                self.innermost()
                    .names
                    .values
                    .insert(name.kind.clone(), Meaning::Broken);
            }
            return None;
        }
        if let Some(Meaning::Local(earlier)) = earlier {
            let error = Diagnostic::error(
                "Variable bound twice",
                name.span,
                format!("`{}` is bound again here", name.kind),
            )
            .related(self.program.binders[earlier].span, "it is first bound here")
            .hint("To require equal values, use two names and a guard, as in `(a, b) if a == b`.");
            self.diagnostics.push(error);
            return None;
        }
        let binder = self.new_binder(name, Generality::Monomorphic);
        self.innermost()
            .names
            .values
            .insert(name.kind.clone(), Meaning::Local(binder));
        Some(binder)
    }
}

/// Stands where an error was reported. It fits every type.
fn invalid(span: Span) -> PatternKind {
    PatternKind::Equals(Box::new(Expr::new(ExprKind::Invalid, span)))
}
