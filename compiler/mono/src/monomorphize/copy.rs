//! Makes one copy of a definition, with types for its type variables.

use rustc_hash::FxHashMap;
use wyec_core::*;
use wyec_source::Span;

use super::blocks::Place;
use super::classes::Operation;
use super::{Contracts, Copier};

/// For each variable of a pattern, that of its copy.
type NewBinders = FxHashMap<BinderId, BinderId>;

impl<'a> Copier<'a> {
    pub(super) fn definition(
        &mut self,
        definition: &'a Definition,
        choices: &[(TypeVariable, TypeId)],
        binders: Vec<BinderId>,
    ) -> Definition {
        self.substitution.extend(choices.iter().copied());
        self.memo = FxHashMap::default();

        let sources = definition.pattern.binders().into_iter();
        let pattern = self.pattern(&definition.pattern, &sources.zip(binders).collect());
        let mut copy = Definition::new(pattern, self.expr(&definition.value));
        if self.contracts == Contracts::Keep
            && let Some(contract) = &definition.contract
        {
            copy.contract = Some(self.contract(contract));
        }

        for (variable, _) in choices {
            self.substitution.remove(variable);
        }
        self.memo = FxHashMap::default();
        copy
    }

    fn contract(&mut self, contract: &'a Contract) -> Contract {
        let source = &self.sources[contract.subject];
        let subject = self.renamed(contract.subject);
        self.binders[subject].ty = self.ty(source.ty, source.span);
        let conditions = self.exprs(&contract.conditions);
        let inner = match &contract.inner {
            Inner::Nothing => Inner::Nothing,
            Inner::Alias(mention) => Inner::Alias(self.boxed(mention)),
            Inner::Function(parts) => {
                Inner::Function(Box::new(parts.each_ref().map(|part| self.contract(part))))
            }
            Inner::Tuple(parts) => {
                Inner::Tuple(parts.iter().map(|part| self.contract(part)).collect())
            }
            Inner::Payloads(payloads) => {
                let copy =
                    |(variant, part): &'a (Variant, Contract)| (*variant, self.contract(part));
                Inner::Payloads(payloads.iter().map(copy).collect())
            }
        };
        Contract {
            subject,
            conditions,
            inner,
        }
    }

    /// The type of one node of the copy.
    pub(super) fn ty(&mut self, ty: TypeId, span: Span) -> TypeId {
        let mut chosen = |types: &mut Types, variable| match self.substitution.get(&variable) {
            Some(&choice) => choice,
            None => types.default_for(variable),
        };
        let known = self.memo.len();
        let ty = self.types.substitute(ty, &mut self.memo, &mut chosen);
        self.charge_node(ty, self.memo.len() - known, span);
        ty
    }

    fn boxed(&mut self, expr: &'a Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    fn exprs(&mut self, exprs: &'a [Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &'a Expr) -> Expr {
        let span = self.blamed.unwrap_or(expr.span);
        let ty = self.ty(expr.ty, span);
        let kind = match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) | ExprKind::Try(..) => {
                unreachable!("a program with errors is not compiled")
            }
            ExprKind::Literal(literal) => ExprKind::Literal(literal.clone()),
            ExprKind::Variable(binder) => ExprKind::Variable(self.variable(*binder, ty, span)),
            ExprKind::Primitive(Primitive::Operator(Operator::CheckIndex)) if self.is_proved => {
                let proved = Operator::CheckIndex.proved().expect("it is provable");
                ExprKind::Primitive(Primitive::Operator(proved))
            }
            ExprKind::Primitive(primitive) => {
                let operation = Operation::mentioned(&self.types, *primitive, ty);
                self.request_overrides(operation, span);
                ExprKind::Primitive(*primitive)
            }
            ExprKind::Lambda(parameters, body) => {
                let parameters = parameters.iter().map(|one| self.local_pattern(one));
                ExprKind::Lambda(parameters.collect(), self.boxed(body))
            }
            ExprKind::Apply(function, arguments, order) => {
                ExprKind::Apply(self.boxed(function), self.exprs(arguments), *order)
            }
            ExprKind::Construct(variant, fields) => {
                ExprKind::Construct(*variant, self.exprs(fields))
            }
            ExprKind::Tuple(elements) => ExprKind::Tuple(self.exprs(elements)),
            ExprKind::List(elements) => ExprKind::List(self.exprs(elements)),
            ExprKind::If(condition, yes, no) => {
                ExprKind::If(self.boxed(condition), self.boxed(yes), self.boxed(no))
            }
            ExprKind::Logical(connective, left, right) => {
                ExprKind::Logical(*connective, self.boxed(left), self.boxed(right))
            }
            ExprKind::Match(scrutinee, arms) => {
                let scrutinee = self.boxed(scrutinee);
                ExprKind::Match(scrutinee, arms.iter().map(|arm| self.arm(arm)).collect())
            }
            ExprKind::Block(statements, result) => {
                let (statements, result) = self.block(statements, |this| this.boxed(result));
                ExprKind::Block(statements, result)
            }
        };
        Expr { kind, span, ty }
    }

    fn arm(&mut self, arm: &'a Arm) -> Arm {
        Arm {
            pattern: self.local_pattern(&arm.pattern),
            body: self.expr(&arm.body),
        }
    }

    /// The one instance of a variable that no statement defines.
    fn renamed(&mut self, source: BinderId) -> BinderId {
        let binder = self.new_binder(source, &[]);
        self.places.insert(source, Place::Renamed(binder));
        binder
    }

    /// The pattern of a parameter or an arm.
    fn local_pattern(&mut self, pattern: &'a Pattern) -> Pattern {
        let sources = pattern.binders().into_iter();
        let binders = sources
            .map(|source| (source, self.renamed(source)))
            .collect();
        self.pattern(pattern, &binders)
    }

    fn patterns(&mut self, patterns: &'a [Pattern], binders: &NewBinders) -> Vec<Pattern> {
        patterns
            .iter()
            .map(|pattern| self.pattern(pattern, binders))
            .collect()
    }

    fn pattern(&mut self, pattern: &'a Pattern, binders: &NewBinders) -> Pattern {
        let span = self.blamed.unwrap_or(pattern.span);
        let ty = self.ty(pattern.ty, span);
        let kind = match &pattern.kind {
            PatternKind::Record(_) => unreachable!("elaboration has replaced it"),
            PatternKind::Wildcard => PatternKind::Wildcard,
            PatternKind::Literal(literal) => PatternKind::Literal(literal.clone()),
            PatternKind::Bind(source, inner) => {
                let binder = binders[source];
                self.binders[binder].ty = ty;
                PatternKind::Bind(binder, Box::new(self.pattern(inner, binders)))
            }
            PatternKind::Equals(value) => {
                self.request_overrides(Operation::equality(ty), span);
                PatternKind::Equals(self.boxed(value))
            }
            PatternKind::Construct(variant, fields) => {
                PatternKind::Construct(*variant, self.patterns(fields, binders))
            }
            PatternKind::Tuple(elements) => PatternKind::Tuple(self.patterns(elements, binders)),
            PatternKind::Or(alternatives) => PatternKind::Or(self.patterns(alternatives, binders)),
            PatternKind::All(parts) => PatternKind::All(self.patterns(parts, binders)),
            PatternKind::Not(inner) => PatternKind::Not(Box::new(self.pattern(inner, binders))),
            PatternKind::Guard(inner, condition) => {
                let inner = self.pattern(inner, binders);
                PatternKind::Guard(Box::new(inner), self.boxed(condition))
            }
        };
        Pattern { kind, span, ty }
    }
}
