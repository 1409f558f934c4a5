//! A function's written types, as an annotation for inference and a contract for the checker.

use wyec_core::*;
use wyec_front::build;
use wyec_source::Span;

use crate::ast::{self, TypeKind};
use crate::translate::Translator;

type Refined = (TypeId, Contract);

impl Translator<'_> {
    pub fn with_signature(
        &mut self,
        function: &ast::Function,
        definition: Definition,
    ) -> Definition {
        let first = self.support.program.types.variables.next_idx();
        let (open, levels) = (
            ast::Type {
                kind: TypeKind::Open,
                span: function.name.span,
            },
            function.parameters.len(),
        );
        if self
            .depth
            .enter(levels, function.name.span, self.diagnostics)
            .is_none()
        {
            return definition;
        }
        let written = function
            .parameters
            .iter()
            .chain([function.result.as_ref().unwrap_or(&open)]);
        let mut parts: Vec<Refined> =
            self.scoped(|this| written.map(|ty| this.refined(ty)).collect());
        self.depth.leave(levels);

        let span = function.parameters[0].span.to(function
            .result
            .as_ref()
            .unwrap_or(&function.parameters[levels - 1])
            .span);
        let result = parts.remove(levels);
        let (ty, contract) = parts.into_iter().rfold(result, |result, parameter| {
            self.arrow(parameter, result, span)
        });
        Definition {
            annotation: Some(Annotation {
                ty,
                source: Demand::Written(span),
            }),
            contract: contract.has_conditions().then_some(contract),
            variables: self
                .support
                .program
                .types
                .variables
                .indices()
                .skip(first.index())
                .collect(),
            ..definition
        }
    }

    fn unrefined(&mut self, ty: TypeId, span: Span) -> Refined {
        (
            ty,
            Contract {
                subject: build::new_variable(&mut self.support.program, "", span),
                conditions: Vec::new(),
                function: None,
            },
        )
    }

    fn arrow(&mut self, parameter: Refined, result: Refined, span: Span) -> Refined {
        let ty = self
            .support
            .program
            .types
            .function(&[parameter.0], result.0);
        (
            ty,
            Contract {
                function: Some(Box::new([parameter.1, result.1])),
                ..self.unrefined(ty, span).1
            },
        )
    }

    /// Leaves the name of the value, if it has one, in scope.
    fn refined(&mut self, ty: &ast::Type) -> Refined {
        if self.depth.enter(1, ty.span, self.diagnostics).is_none() {
            return self.unrefined(TypeId::UNKNOWN, ty.span);
        }
        let refined = match &ty.kind {
            TypeKind::Open => {
                let types = &mut self.support.program.types;
                let variable = types.variables.push(VariableDeclaration::default());
                let open = types.variable(variable);
                self.unrefined(open, ty.span)
            }
            TypeKind::Int => self.unrefined(TypeId::INT, ty.span),
            TypeKind::Bool => self.unrefined(TypeId::BOOL, ty.span),
            TypeKind::Function(parameter, result) => {
                let (parameter, result) =
                    self.scoped(|this| (this.refined(parameter), this.refined(result)));
                self.arrow(parameter, result, ty.span)
            }
            TypeKind::Named(name, inner, formula) => {
                let (ty, mut contract) = self.scoped(|this| this.refined(inner));
                let binder = &mut self.support.program.binders[contract.subject];
                (binder.name, binder.span) = (name.kind.clone(), name.span);
                self.enter(name.kind.clone(), contract.subject);
                contract
                    .conditions
                    .extend(formula.iter().map(|formula| self.expr(formula)));
                (ty, contract)
            }
            TypeKind::Exactly(base, term) => {
                let (ty, mut contract) = self.refined(base);
                let sides = vec![
                    build::variable(contract.subject, base.span),
                    self.expr(term),
                ];
                contract.conditions.push(build::primitive(
                    Primitive::PlainTest(Comparison::Equal),
                    sides,
                    term.span,
                ));
                (ty, contract)
            }
        };
        self.depth.leave(1);
        refined
    }
}
