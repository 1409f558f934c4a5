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
//! (id 1, id true)                let id<int> = \x -> match id (First x) { First y => y }
//!                                let id<bool> = \x -> match id (Second x) { Second y => y }
//! ```
//!
//! Each distinct part of the constant's type is converted by a function of its own, so a view grows
//! with the graph of the type.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use wyec_core::*;
use wyec_source::Span;

use super::Copier;
use super::blocks::Instance;

/// How one instance sees the type variables.
type View = FxHashMap<TypeVariable, Choice>;

#[derive(Clone, Copy)]
struct Choice {
    shared: TypeId,
    own: TypeId,
    /// The variant of `shared` that holds an `own`, if they differ.
    variant: Option<Variant>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Shared,
    Instance,
}

impl Side {
    fn other(self) -> Side {
        match self {
            Side::Shared => Side::Instance,
            Side::Instance => Side::Shared,
        }
    }
}

impl<'a> Copier<'a> {
    /// The definitions of the shared value and then of each instance's variables.
    pub(super) fn share(
        &mut self,
        constant: &'a Definition,
        instances: Vec<(Instance, Vec<BinderId>)>,
    ) -> Vec<Definition> {
        let sources = constant.pattern.binders();
        let views = self.views(&sources, &instances);
        let choices: Vec<(TypeVariable, TypeId)> = views[0]
            .iter()
            .map(|(&variable, choice)| (variable, choice.shared))
            .collect();
        let shared: Vec<BinderId> = sources
            .iter()
            .map(|&source| self.new_binder(source, &[]))
            .collect();

        let mut definitions = vec![self.definition(constant, &choices, shared.clone())];
        for ((_, binders), view) in instances.iter().zip(&views) {
            for (position, &binder) in binders.iter().enumerate() {
                let general = self.sources[sources[position]].ty;
                let span = self.binders[binder].span;
                let value = Coercion::new(self, view, span).view_of(shared[position], general);
                self.binders[binder].ty = value.ty;
                let pattern = Pattern::variable(binder, span, value.ty);
                definitions.push(Definition::new(pattern, value));
            }
        }
        definitions
    }

    fn views(
        &mut self,
        sources: &[BinderId],
        instances: &[(Instance, Vec<BinderId>)],
    ) -> Vec<View> {
        let variables: Vec<TypeVariable> = sources
            .iter()
            .flat_map(|&source| self.sources[source].quantified.iter().copied())
            .unique()
            .collect();
        let mut views = vec![View::default(); instances.len()];
        for variable in variables {
            let chosen: Vec<TypeId> = instances
                .iter()
                .map(|(instance, _)| self.chosen(&instance.choices, variable))
                .collect();
            let distinct: IndexSet<TypeId, FxBuildHasher> = chosen.iter().copied().collect();
            let sum = (distinct.len() > 1).then(|| self.declare_sum(&distinct));
            for (view, own) in views.iter_mut().zip(chosen) {
                let mut choice = Choice {
                    shared: own,
                    own,
                    variant: None,
                };
                if let Some(data) = sum {
                    let index = distinct.get_index_of(&own).expect("it was collected") as u32;
                    choice.shared = self.types.applied(Head::Data(data), &[]);
                    choice.variant = Some(Variant { data, index });
                }
                view.insert(variable, choice);
            }
        }
        views
    }

    fn declare_sum(&mut self, types: &IndexSet<TypeId, FxBuildHasher>) -> DataId {
        let variant = |&ty| VariantDeclaration::unwritten("Instance", &[ty]);
        self.types.data.push(DataDeclaration {
            name: "Shared".into(),
            span: None,
            parameters: Vec::new(),
            variants: types.iter().map(variant).collect(),
        })
    }
}

/// Writes the view that one instance has of one shared variable.
struct Coercion<'c, 'a> {
    copier: &'c mut Copier<'a>,
    view: &'c View,
    span: Span,
    /// For each side, what the parts of the general type are there.
    memos: FxHashMap<Side, FxHashMap<TypeId, TypeId>>,
    /// The function that converts each part of the general type, to each side.
    converters: IndexMap<(TypeId, Side), BinderId, FxBuildHasher>,
}

impl<'c, 'a> Coercion<'c, 'a> {
    fn new(copier: &'c mut Copier<'a>, view: &'c View, span: Span) -> Self {
        Coercion {
            copier,
            view,
            span,
            memos: FxHashMap::default(),
            converters: IndexMap::default(),
        }
    }

    fn view_of(mut self, shared: BinderId, general: TypeId) -> Expr {
        let result = self.convert(self.variable(shared), general, Side::Instance);
        let mut functions = Vec::new();
        while let Some((&(general, to), &name)) = self.converters.get_index(functions.len()) {
            functions.push(self.define_converter(name, general, to));
        }
        if functions.is_empty() {
            return result;
        }
        let ty = result.ty;
        let statements = vec![Statement::Functions(functions)];
        self.expr(ExprKind::Block(statements, Box::new(result)), ty)
    }

    /// Turns a value of type `general`, as the other side has it, into one as `to` has it.
    fn convert(&mut self, value: Expr, general: TypeId, to: Side) -> Expr {
        let target = self.ty(general, to);
        if value.ty == target {
            return value;
        }
        if !self.converters.contains_key(&(general, to)) {
            let ty = self.copier.types.function(&[value.ty], target);
            let name = self.fresh(ty);
            self.converters.insert((general, to), name);
        }
        self.apply(self.converters[&(general, to)], value)
    }

    fn define_converter(&mut self, name: BinderId, general: TypeId, to: Side) -> Definition {
        let source = self.ty(general, to.other());
        let target = self.ty(general, to);
        let value = self.fresh(source);
        let body = match self.copier.types[general].clone() {
            Type::Variable(variable) => self.convert_choice(value, self.view[&variable], to),
            Type::Applied(Head::Function, parts) => self.convert_function(value, &parts, to),
            Type::Applied(Head::Tuple, parts) => self.convert_tuple(value, &parts, target, to),
            Type::Applied(Head::Data(DataId::LIST), _) => self.convert_list(value, general, to),
            Type::Applied(..) => unreachable!("no other type of a shared constant has a variable"),
        };
        Definition::new(self.binding(name), self.lambda(value, body))
    }

    fn convert_choice(&mut self, value: BinderId, choice: Choice, to: Side) -> Expr {
        let variant = choice.variant.expect("the sides differ");
        if to == Side::Shared {
            let wrapped = ExprKind::Construct(variant, vec![self.variable(value)]);
            return self.expr(wrapped, choice.shared);
        }
        let inner = self.fresh(choice.own);
        let pattern = PatternKind::Construct(variant, vec![self.binding(inner)]);
        self.matching(value, vec![(pattern, self.variable(inner))])
    }

    fn convert_function(&mut self, function: BinderId, parts: &[TypeId], to: Side) -> Expr {
        let parameter_type = self.ty(parts[0], to);
        let parameter = self.fresh(parameter_type);
        let argument = self.convert(self.variable(parameter), parts[0], to.other());
        let result = self.convert(self.apply(function, argument), parts[1], to);
        self.lambda(parameter, result)
    }

    fn convert_tuple(
        &mut self,
        tuple: BinderId,
        parts: &[TypeId],
        target: TypeId,
        to: Side,
    ) -> Expr {
        let mut patterns = Vec::new();
        let mut elements = Vec::new();
        for &part in parts {
            let source = self.ty(part, to.other());
            let element = self.fresh(source);
            patterns.push(self.binding(element));
            elements.push(self.convert(self.variable(element), part, to));
        }
        let converted = self.expr(ExprKind::Tuple(elements), target);
        self.matching(tuple, vec![(PatternKind::Tuple(patterns), converted)])
    }

    fn convert_list(&mut self, list: BinderId, general: TypeId, to: Side) -> Expr {
        let element = self.copier.types.arguments(general)[0];
        let source = self.ty(general, to.other());
        let target = self.ty(general, to);
        let first = self.fresh(self.copier.types.arguments(source)[0]);
        let rest = self.fresh(source);

        let patterns = vec![self.binding(first), self.binding(rest)];
        let fields = vec![
            self.convert(self.variable(first), element, to),
            self.convert(self.variable(rest), general, to),
        ];
        let longer = self.expr(ExprKind::Construct(Variant::CONS, fields), target);
        let empty = self.expr(ExprKind::List(Vec::new()), target);
        let arms = vec![
            (PatternKind::Construct(Variant::CONS, patterns), longer),
            (PatternKind::Wildcard, empty),
        ];
        self.matching(list, arms)
    }

    /// What a part of the general type is on one side.
    fn ty(&mut self, general: TypeId, side: Side) -> TypeId {
        let mut chosen = |types: &mut Types, variable| match (self.view.get(&variable), side) {
            (Some(choice), Side::Shared) => choice.shared,
            (Some(choice), Side::Instance) => choice.own,
            // It belongs to a definition around the constant.
            (None, _) => types.variable(variable),
        };
        let memo = self.memos.entry(side).or_default();
        let ty = self.copier.types.substitute(general, memo, &mut chosen);
        self.copier.ty(ty, self.span)
    }

    fn fresh(&mut self, ty: TypeId) -> BinderId {
        self.copier.binders.push(Binder {
            ty,
            ..Binder::new("view".into(), self.span, Generality::Monomorphic)
        })
    }

    fn binding(&self, binder: BinderId) -> Pattern {
        Pattern::variable(binder, self.span, self.copier.binders[binder].ty)
    }

    fn expr(&self, kind: ExprKind, ty: TypeId) -> Expr {
        let span = self.span;
        Expr { kind, span, ty }
    }

    fn variable(&self, binder: BinderId) -> Expr {
        self.expr(ExprKind::Variable(binder), self.copier.binders[binder].ty)
    }

    fn lambda(&mut self, parameter: BinderId, body: Expr) -> Expr {
        let parameter = self.binding(parameter);
        let ty = self.copier.types.function(&[parameter.ty], body.ty);
        self.expr(ExprKind::Lambda(vec![parameter], Box::new(body)), ty)
    }

    fn apply(&self, function: BinderId, argument: Expr) -> Expr {
        let function = Box::new(self.variable(function));
        let result = self.copier.types.arguments(function.ty)[1];
        let call = ExprKind::Apply(function, vec![argument], Order::FunctionFirst);
        self.expr(call, result)
    }

    fn matching(&self, scrutinee: BinderId, arms: Vec<(PatternKind, Expr)>) -> Expr {
        let scrutinee = self.variable(scrutinee);
        let result = arms[0].1.ty;
        let arm = |(kind, body)| {
            let pattern = Pattern {
                kind,
                span: self.span,
                ty: scrutinee.ty,
            };
            Arm { pattern, body }
        };
        let arms = arms.into_iter().map(arm).collect();
        self.expr(ExprKind::Match(Box::new(scrutinee), arms), result)
    }
}
