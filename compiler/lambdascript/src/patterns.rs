//! Patterns and annotations.

use wyec_core::{
    Annotation, Binder, BinderId, Demand, Generality, Pattern, PatternKind, TypeId,
    VariableDeclaration,
};
use wyec_front::build;
use wyec_source::Diagnostic;

use crate::ast::{self, PatternKind as Syntax, TypeKind};
use crate::translate::Translator;

impl Translator<'_> {
    /// Its variables are not yet in scope.
    pub fn pattern(&mut self, pattern: &ast::Pattern, generality: Generality) -> Pattern {
        self.part(pattern, generality, &mut Vec::new())
    }

    fn part(
        &mut self,
        pattern: &ast::Pattern,
        generality: Generality,
        earlier: &mut Vec<BinderId>,
    ) -> Pattern {
        let span = pattern.span;
        if self.depth.enter(1, span, self.diagnostics).is_none() {
            return Pattern::new(PatternKind::Wildcard, span);
        }
        let mut parts = |parts: &[ast::Pattern]| {
            parts
                .iter()
                .map(|part| self.part(part, generality, earlier))
                .collect()
        };
        let kind = match &pattern.kind {
            Syntax::Wildcard => PatternKind::Wildcard,
            Syntax::Literal(literal) => PatternKind::Literal(literal.clone()),
            Syntax::Construct(variant, fields) => PatternKind::Construct(*variant, parts(fields)),
            Syntax::Vector(elements) => PatternKind::Tuple(parts(elements)),
            Syntax::Name(name) => {
                if let Some(first) = earlier
                    .iter()
                    .map(|&binder| &self.program.binders[binder])
                    .find(|binder| binder.name == *name)
                {
                    let error = Diagnostic::error(
                        "Variable bound twice",
                        span,
                        format!("`{name}` is bound again here"),
                    );
                    self.diagnostics.push(
                        error
                            .related(first.span, "it is first bound here")
                            .hint("Rename one of them."),
                    );
                }
                let binder = self
                    .program
                    .binders
                    .push(Binder::new(name.clone(), span, generality));
                earlier.push(binder);
                build::binding(binder, span).kind
            }
        };
        self.depth.leave(1);
        Pattern::new(kind, span)
    }

    /// Brings its new type variables into scope.
    pub fn annotation(&mut self, parameter: &ast::Parameter) -> Option<Annotation> {
        parameter.annotation.as_ref().map(|ty| Annotation {
            ty: self.ty(ty),
            source: Demand::Written(ty.span),
        })
    }

    fn ty(&mut self, ty: &ast::Type) -> TypeId {
        match &ty.kind {
            TypeKind::Applied(head, arguments) => {
                let Some(()) = self.depth.enter(1, ty.span, self.diagnostics) else {
                    return TypeId::UNKNOWN;
                };
                let arguments: Vec<TypeId> =
                    arguments.iter().map(|argument| self.ty(argument)).collect();
                self.depth.leave(1);
                self.program.types.applied(*head, &arguments)
            }
            TypeKind::Variable(name) => {
                let index = self
                    .type_variables
                    .iter()
                    .position(|entry| entry.0 == *name)
                    .unwrap_or_else(|| {
                        let variable = self
                            .program
                            .types
                            .variables
                            .push(VariableDeclaration::default());
                        self.type_variables.push((name.clone(), variable, 0));
                        self.type_variables.len() - 1
                    });
                self.type_variables[index].2 += 1;
                self.program.types.variable(self.type_variables[index].1)
            }
        }
    }
}
