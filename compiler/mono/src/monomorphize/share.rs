//! Computes a polymorphic constant once, though it is used at several types: see
//! [`Generality::Shared`].
//!
//! A type variable with several choices becomes a new type with a variant for each. The constant is
//! computed at that type, and each instance is a view of it, which wraps what goes in and unwraps
//! what comes out. Polymorphic code can only give back the values that it was given, so an
//! unwrapping never meets another variant.
//!
//! ```text
//! let id = slow ()        ==>    let id = slow<Either> ()
//! (id 1, id true)                let id<int> = \x -> match id (First x) { First y => y }    and likewise for bool
//! ```

use itertools::Itertools;
use wyec_core::*;
use wyec_source::Span;

use super::{Copier, Instance};

/// For each variable: what it is in the shared value, and in one instance, and the variant between
/// them if they differ.
type View = Vec<(TypeVariable, TypeId, TypeId, Option<Variant>)>;

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Shared,
    Instance,
}

impl<'a> Copier<'a> {
    /// The definitions of the shared value and then of each instance's variables.
    pub(super) fn share(
        &mut self,
        definition: &'a Definition,
        instances: Vec<(Instance, Vec<BinderId>)>,
    ) -> Vec<Definition> {
        let sources = definition.pattern.binders();
        let variables: Vec<TypeVariable> = sources
            .iter()
            .flat_map(|&source| &self.sources[source].quantified)
            .copied()
            .unique()
            .collect();
        let mut views: Vec<View> = vec![Vec::new(); instances.len()];
        for variable in variables {
            let chosen: Vec<TypeId> = instances
                .iter()
                .map(|(instance, _)| self.chosen(&instance.choices, variable))
                .collect();
            let distinct: Vec<TypeId> = chosen.iter().copied().unique().collect();
            let data = (distinct.len() > 1).then(|| self.declare_sum(&distinct));
            let shared = data.map_or(distinct[0], |data| {
                self.types.applied(Head::Data(data), &[])
            });
            for (view, ty) in views.iter_mut().zip(chosen) {
                let variant =
                    data.zip(distinct.iter().position(|&own| own == ty))
                        .map(|(data, index)| Variant {
                            data,
                            index: index as u32,
                        });
                view.push((variable, shared, ty, variant));
            }
        }

        let choices: Vec<_> = views[0]
            .iter()
            .map(|&(variable, shared, ..)| (variable, shared))
            .collect();
        let shared: Vec<BinderId> = sources
            .iter()
            .map(|&source| self.new_binder(source, &[]))
            .collect();
        let mut definitions = vec![self.copy(definition, &choices, shared.clone())];
        for ((_, binders), view) in instances.into_iter().zip(&views) {
            for ((binder, &whole), &source) in binders.into_iter().zip(&shared).zip(&sources) {
                let (span, general) = (self.binders[binder].span, self.sources[source].ty);
                let mut coercion = Coercion {
                    copier: self,
                    view,
                    span,
                };
                let whole = coercion.variable(whole);
                let value = coercion.convert(whole, general, Side::Instance);
                self.binders[binder].ty = value.ty;
                definitions.push(Definition::new(
                    Pattern::variable(binder, span, value.ty),
                    value,
                ));
            }
        }
        definitions
    }

    fn declare_sum(&mut self, types: &[TypeId]) -> DataId {
        let variants = types.iter().map(|&ty| VariantDeclaration {
            name: "Instance".into(),
            span: None,
            fields: vec![ty],
            labels: Vec::new(),
            label_spans: Vec::new(),
        });
        self.types.data.push(DataDeclaration {
            name: "Shared".into(),
            span: None,
            parameters: Vec::new(),
            variants: variants.collect(),
        })
    }
}

struct Coercion<'c, 'a> {
    copier: &'c mut Copier<'a>,
    view: &'c View,
    span: Span,
}

impl Coercion<'_, '_> {
    fn ty(&mut self, general: TypeId, side: Side) -> TypeId {
        let mut replace = |types: &mut Types, variable| match self
            .view
            .iter()
            .find(|entry| entry.0 == variable)
        {
            Some(&(_, shared, instance, _)) => {
                if side == Side::Shared {
                    shared
                } else {
                    instance
                }
            }
            None => types.variable(variable),
        };
        let ty = self
            .copier
            .types
            .substitute(general, &mut Default::default(), &mut replace);
        self.copier.ty(ty, self.span)
    }

    fn expr(&self, kind: ExprKind, ty: TypeId) -> Expr {
        Expr {
            kind,
            span: self.span,
            ty,
        }
    }

    fn variable(&self, binder: BinderId) -> Expr {
        self.expr(ExprKind::Variable(binder), self.copier.binders[binder].ty)
    }

    fn fresh(&mut self, ty: TypeId) -> (Pattern, BinderId) {
        let binder = self.copier.binders.push(Binder {
            ty,
            ..Binder::new("view".into(), self.span, Generality::Monomorphic)
        });
        (Pattern::variable(binder, self.span, ty), binder)
    }

    fn arm(&self, kind: PatternKind, ty: TypeId, body: Expr) -> Arm {
        Arm {
            pattern: Pattern {
                kind,
                span: self.span,
                ty,
            },
            body,
        }
    }

    fn apply(&self, function: BinderId, argument: Expr) -> Expr {
        let function = self.variable(function);
        let result = self.copier.types.arguments(function.ty)[1];
        self.expr(
            ExprKind::Apply(Box::new(function), vec![argument], Order::FunctionFirst),
            result,
        )
    }

    /// Turns a value of type `general`, as the other side has it, into one as `to` has it.
    fn convert(&mut self, value: Expr, general: TypeId, to: Side) -> Expr {
        let (source, target) = (value.ty, self.ty(general, to));
        if source == target {
            return value;
        }
        let (parts, source_parts) = (
            self.copier.types.arguments(general).to_vec(),
            self.copier.types.arguments(source).to_vec(),
        );
        let arm = match self.copier.types[general] {
            Type::Variable(variable) => {
                let variant = self
                    .view
                    .iter()
                    .find(|entry| entry.0 == variable)
                    .and_then(|entry| entry.3)
                    .expect("the sides differ");
                if to == Side::Shared {
                    return self.expr(ExprKind::Construct(variant, vec![value]), target);
                }
                let (pattern, inner) = self.fresh(target);
                self.arm(
                    PatternKind::Construct(variant, vec![pattern]),
                    source,
                    self.variable(inner),
                )
            }
            Type::Applied(Head::Function, _) => {
                let (pattern, function) = self.fresh(source);
                let (parameter, argument) = self.fresh(self.copier.types.arguments(target)[0]);
                let argument = self.convert(
                    self.variable(argument),
                    parts[0],
                    if to == Side::Shared {
                        Side::Instance
                    } else {
                        Side::Shared
                    },
                );
                let result = self.convert(self.apply(function, argument), parts[1], to);
                Arm {
                    pattern,
                    body: self.expr(ExprKind::Lambda(vec![parameter], Box::new(result)), target),
                }
            }
            Type::Applied(Head::Tuple, _) => {
                let (patterns, binders): (Vec<_>, Vec<_>) =
                    source_parts.into_iter().map(|ty| self.fresh(ty)).unzip();
                let elements = binders
                    .into_iter()
                    .zip(parts)
                    .map(|(binder, part)| self.convert(self.variable(binder), part, to))
                    .collect();
                self.arm(
                    PatternKind::Tuple(patterns),
                    source,
                    self.expr(ExprKind::Tuple(elements), target),
                )
            }
            Type::Applied(..) => return self.convert_list(value, parts[0], target, to),
        };
        self.expr(ExprKind::Match(Box::new(value), vec![arm]), target)
    }

    fn convert_list(&mut self, value: Expr, element: TypeId, target: TypeId, to: Side) -> Expr {
        let source = value.ty;
        let ty = self.copier.types.function(&[source], target);
        let ((name, function), (parameter, list)) = (self.fresh(ty), self.fresh(source));
        let ((first_pattern, first), (rest_pattern, rest)) = (
            self.fresh(self.copier.types.arguments(source)[0]),
            self.fresh(source),
        );
        let fields = vec![
            self.convert(self.variable(first), element, to),
            self.apply(function, self.variable(rest)),
        ];
        let arms = vec![
            self.arm(
                PatternKind::Construct(Variant::CONS, vec![first_pattern, rest_pattern]),
                source,
                self.expr(ExprKind::Construct(Variant::CONS, fields), target),
            ),
            self.arm(
                PatternKind::Wildcard,
                source,
                self.expr(ExprKind::List(Vec::new()), target),
            ),
        ];
        let body = self.expr(ExprKind::Match(Box::new(self.variable(list)), arms), target);
        let definition = Definition::new(
            name,
            self.expr(ExprKind::Lambda(vec![parameter], Box::new(body)), ty),
        );
        self.expr(
            ExprKind::Block(
                vec![Statement::Functions(vec![definition])],
                Box::new(self.apply(function, value)),
            ),
            target,
        )
    }
}
