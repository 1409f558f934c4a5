//! A function's written types, as an annotation for inference and a contract for the checker.

use wyec_core::*;
use wyec_front::build;
use wyec_source::Span;

use crate::ast::{self, TypeKind};
use crate::translate::Translator;

struct Refined {
    ty: TypeId,
    contract: Contract,
}

impl Translator<'_> {
    pub fn with_signature(
        &mut self,
        function: &ast::Function,
        definition: Definition,
    ) -> Definition {
        let levels = function.parameters.len();
        if self
            .depth
            .enter(levels, function.name.span, self.diagnostics)
            .is_none()
        {
            return definition;
        }
        let first_variable = self.types().variables.len();
        let span = written_span(function);
        let Refined { ty, contract } = self.scoped(|this| this.signature(function, span));
        self.depth.leave(levels);
        Definition {
            annotation: Some(Annotation {
                ty,
                source: Demand::Written(span),
            }),
            contract: contract.has_conditions().then_some(contract),
            variables: self
                .types()
                .variables
                .indices()
                .skip(first_variable)
                .collect(),
            ..definition
        }
    }

    fn types(&mut self) -> &mut Types {
        &mut self.support.program.types
    }

    /// Each parameter is in scope for those after it, and for the result.
    fn signature(&mut self, function: &ast::Function, span: Span) -> Refined {
        let parameters: Vec<Refined> = function
            .parameters
            .iter()
            .map(|ty| self.refined(ty))
            .collect();
        let mut whole = match &function.result {
            Some(result) => self.refined(result),
            None => self.refined(&ast::Type::new(TypeKind::Open, function.name.span)),
        };
        for parameter in parameters.into_iter().rev() {
            whole = self.arrow(parameter, whole, span);
        }
        whole
    }

    fn unrefined(&mut self, ty: TypeId, span: Span) -> Refined {
        let contract = Contract::new(build::new_variable(&mut self.support.program, "", span));
        Refined { ty, contract }
    }

    fn arrow(&mut self, parameter: Refined, result: Refined, span: Span) -> Refined {
        let ty = self.types().function(&[parameter.ty], result.ty);
        let mut arrow = self.unrefined(ty, span);
        arrow.contract.inner = Inner::Function(Box::new([parameter.contract, result.contract]));
        arrow
    }

    /// Leaves the name of the value, if it has one, in scope.
    fn refined(&mut self, ty: &ast::Type) -> Refined {
        if self.depth.enter(1, ty.span, self.diagnostics).is_none() {
            return self.unrefined(TypeId::UNKNOWN, ty.span);
        }
        let refined = match &ty.kind {
            TypeKind::Open => {
                let variable = self.types().variables.push(VariableDeclaration::default());
                let open = self.types().variable(variable);
                self.unrefined(open, ty.span)
            }
            TypeKind::Int => self.unrefined(TypeId::INT, ty.span),
            TypeKind::Bool => self.unrefined(TypeId::BOOL, ty.span),
            TypeKind::Function(parameter, result) => self.scoped(|this| {
                let parameter = this.refined(parameter);
                let result = this.refined(result);
                this.arrow(parameter, result, ty.span)
            }),
            TypeKind::Named(name, inner, formula) => self.named(name, inner, formula.as_ref()),
            TypeKind::Exactly(base, term) => self.exactly(base, term),
        };
        self.depth.leave(1);
        refined
    }

    /// `(name: inner | formula)`.
    fn named(
        &mut self,
        name: &ast::Name,
        inner: &ast::Type,
        formula: Option<&ast::Expr>,
    ) -> Refined {
        let mut refined = self.scoped(|this| this.refined(inner));
        let subject = refined.contract.subject;
        let binder = &mut self.support.program.binders[subject];
        binder.name = name.kind.clone();
        binder.span = name.span;
        self.scopes.bind(name.kind.clone(), subject);
        if let Some(formula) = formula {
            refined.contract.conditions.push(self.expr(formula));
        }
        refined
    }

    /// `(base | term)`.
    fn exactly(&mut self, base: &ast::Type, term: &ast::Expr) -> Refined {
        let mut refined = self.refined(base);
        let sides = vec![
            build::variable(refined.contract.subject, base.span),
            self.expr(term),
        ];
        let equation = build::primitive(Primitive::PlainTest(Comparison::Equal), sides, term.span);
        refined.contract.conditions.push(equation);
        refined
    }
}

/// From the first parameter to the result, or to the last parameter.
fn written_span(function: &ast::Function) -> Span {
    let last = function.result.as_ref().or(function.parameters.last());
    function.parameters[0]
        .span
        .to(last.expect("a function has a parameter").span)
}
