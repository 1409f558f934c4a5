//! Checks typed Core: each variable is bound once and used in its scope, and each node's type
//! follows from its parts.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::*;

pub fn verify(program: &Program) -> Result<(), String> {
    let states = index_vec![State::Unbound; program.binders.len()];
    let mut is_visible: IndexVec<BinderId, bool> = program
        .binders
        .iter()
        .map(|binder| binder.class.is_some())
        .collect();
    if !program.types.instances.is_empty() {
        let top_level = program.statements.iter().flat_map(Statement::definitions);
        top_level
            .flat_map(|definition| definition.pattern.binders())
            .for_each(|binder| is_visible[binder] = true);
    }
    Verifier {
        program,
        states,
        is_visible,
        in_scope: Vec::new(),
    }
    .statements(&program.statements)
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unbound,
    InScope,
    Ended,
}

struct Verifier<'a> {
    program: &'a Program,
    states: IndexVec<BinderId, State>,
    /// Whether a variable may be used anywhere: see [`Statement`].
    is_visible: IndexVec<BinderId, bool>,
    in_scope: Vec<BinderId>,
}

type Outcome = Result<(), String>;

fn require(holds: bool, what: &str, span: wyec_source::Span) -> Outcome {
    if holds {
        Ok(())
    } else {
        Err(format!(
            "{what}, at byte {} of file {}",
            span.start,
            span.file.index()
        ))
    }
}

impl Verifier<'_> {
    fn scoped(&mut self, check: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let outer = self.in_scope.len();
        check(self)?;
        self.in_scope
            .drain(outer..)
            .for_each(|binder| self.states[binder] = State::Ended);
        Ok(())
    }

    fn statements(&mut self, statements: &[Statement]) -> Outcome {
        for statement in statements {
            match statement {
                Statement::Functions(functions) => {
                    for Definition { pattern, value, .. } in functions {
                        let is_function = pattern.binder().is_some()
                            && matches!(value.kind, ExprKind::Lambda(..));
                        require(
                            is_function,
                            "a function is not a named lambda",
                            pattern.span,
                        )?;
                        self.pattern(pattern, value.ty)?;
                    }
                    functions
                        .iter()
                        .try_for_each(|function| self.expr(&function.value, function.pattern.ty))?;
                }
                Statement::Constant(Definition { pattern, value, .. }) => {
                    self.expr(value, pattern.ty)?;
                    self.pattern(pattern, value.ty)?;
                }
            }
        }
        Ok(())
    }

    /// Whether `ty` is `general` with its `open` variables replaced, in agreement with `chosen`.
    fn fits(
        &self,
        general: TypeId,
        ty: TypeId,
        open: &[TypeVariable],
        chosen: &mut FxHashMap<TypeVariable, TypeId>,
    ) -> bool {
        match (&self.program.types[general], &self.program.types[ty]) {
            _ if !self.program.types.has_variables(general) => general == ty,
            (Type::Variable(variable), _) if open.contains(variable) => {
                *chosen.entry(*variable).or_insert(ty) == ty
            }
            (Type::Applied(head, general), Type::Applied(other, specific)) => {
                (head, general.len()) == (other, specific.len())
                    && general
                        .iter()
                        .zip(specific.iter())
                        .all(|(&general, &ty)| self.fits(general, ty, open, chosen))
            }
            _ => general == ty,
        }
    }

    fn builds(&self, variant: Variant, fields: Vec<TypeId>, ty: TypeId) -> bool {
        let types = &self.program.types;
        let (parameters, declared) = (
            &types.data[variant.data].parameters,
            &types.variant(variant).fields,
        );
        let mut chosen = parameters
            .iter()
            .copied()
            .zip(types.arguments(ty).iter().copied())
            .collect();
        types.head(ty) == Some(Head::Data(variant.data))
            && declared.len() == fields.len()
            && declared
                .iter()
                .zip(fields)
                .all(|(&declared, ty)| self.fits(declared, ty, parameters, &mut chosen))
    }

    fn is_tuple(&self, elements: impl Iterator<Item = TypeId>, ty: TypeId) -> bool {
        self.program.types[ty] == Type::Applied(Head::Tuple, elements.collect())
    }

    fn expr(&mut self, expr: &Expr, ty: TypeId) -> Outcome {
        let (types, span) = (&self.program.types, expr.span);
        require(
            expr.ty == ty && ty != TypeId::UNKNOWN,
            "an expression has the wrong type",
            span,
        )?;
        let split = |ty| {
            types
                .as_function(ty)
                .ok_or_else(|| format!("not a function, at byte {}", span.start))
        };
        match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) => {
                require(false, "an invalid expression remains", span)
            }
            ExprKind::Literal(literal) => {
                require(literal.ty() == ty, "a literal has the wrong type", span)
            }
            ExprKind::Variable(id) => {
                let binder = &self.program.binders[*id];
                require(
                    self.is_visible[*id] || self.states[*id] == State::InScope,
                    "a variable is out of scope",
                    span,
                )?;
                require(
                    self.fits(binder.ty, ty, &binder.quantified, &mut FxHashMap::default()),
                    "not an instance",
                    span,
                )
            }
            ExprKind::Primitive(primitive) => (0..primitive.arity())
                .try_fold(ty, |ty, _| Ok(split(ty)?.1))
                .map(drop),
            ExprKind::Lambda(parameters, body) => self.scoped(|this| {
                let mut rest = ty;
                for parameter in parameters {
                    this.pattern(parameter, split(rest)?.0)?;
                    rest = split(rest)?.1;
                }
                this.expr(body, rest)
            }),
            ExprKind::Apply(function, arguments, _) => {
                self.expr(function, function.ty)?;
                let mut rest = function.ty;
                for argument in arguments {
                    self.expr(argument, split(rest)?.0)?;
                    rest = split(rest)?.1;
                }
                require(rest == ty, "a call has the wrong type", span)
            }
            ExprKind::Construct(variant, fields) => {
                require(
                    self.builds(*variant, fields.iter().map(|field| field.ty).collect(), ty),
                    "wrong fields",
                    span,
                )?;
                fields
                    .iter()
                    .try_for_each(|field| self.expr(field, field.ty))
            }
            ExprKind::Tuple(elements) => {
                require(
                    self.is_tuple(elements.iter().map(|element| element.ty), ty),
                    "wrong elements",
                    span,
                )?;
                elements
                    .iter()
                    .try_for_each(|element| self.expr(element, element.ty))
            }
            ExprKind::List(elements) => {
                require(
                    types.head(ty) == Some(Head::Data(DataId::LIST)),
                    "a list has the wrong type",
                    span,
                )?;
                elements
                    .iter()
                    .try_for_each(|element| self.expr(element, types.arguments(ty)[0]))
            }
            ExprKind::If(condition, yes, no) => [(condition, TypeId::BOOL), (yes, ty), (no, ty)]
                .into_iter()
                .try_for_each(|(part, ty)| self.expr(part, ty)),
            ExprKind::Logical(_, left, right) => {
                require(ty == TypeId::BOOL, "a connective has the wrong type", span)?;
                [left, right]
                    .into_iter()
                    .try_for_each(|side| self.expr(side, ty))
            }
            ExprKind::Match(scrutinee, arms) => {
                self.expr(scrutinee, scrutinee.ty)?;
                arms.iter().try_for_each(|Arm { pattern, body }| {
                    self.scoped(|this| {
                        this.pattern(pattern, scrutinee.ty)
                            .and_then(|()| this.expr(body, ty))
                    })
                })
            }
            ExprKind::Block(statements, result) => self.scoped(|this| {
                this.statements(statements)
                    .and_then(|()| this.expr(result, ty))
            }),
        }
    }

    fn pattern(&mut self, pattern: &Pattern, ty: TypeId) -> Outcome {
        let span = pattern.span;
        require(pattern.ty == ty, "a pattern has the wrong type", span)?;
        let part_types = || pattern.parts().iter().map(|part| part.ty);
        let is_well_formed = match &pattern.kind {
            PatternKind::Wildcard => true,
            PatternKind::Record(_) => false,
            PatternKind::Bind(binder, inner) => {
                self.in_scope.push(*binder);
                let before = std::mem::replace(&mut self.states[*binder], State::InScope);
                before == State::Unbound && self.program.binders[*binder].ty == ty && inner.ty == ty
            }
            PatternKind::Literal(literal) => literal.ty() == ty,
            PatternKind::Equals(value) => return self.expr(value, ty),
            PatternKind::Construct(variant, _) => self.builds(*variant, part_types().collect(), ty),
            PatternKind::Tuple(_) => self.is_tuple(part_types(), ty),
            PatternKind::All(_) => part_types().all(|part| part == ty),
            PatternKind::Or(_) | PatternKind::Not(_) => {
                pattern.binders().is_empty() && part_types().all(|part| part == ty)
            }
            PatternKind::Guard(inner, condition) => {
                return self
                    .pattern(inner, ty)
                    .and_then(|()| self.expr(condition, TypeId::BOOL));
            }
        };
        require(is_well_formed, "a pattern is malformed", span)?;
        pattern
            .parts()
            .iter()
            .try_for_each(|part| self.pattern(part, part.ty))
    }
}
