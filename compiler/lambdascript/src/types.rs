//! Annotations. A type variable belongs to the outermost `bind` or `fn` that writes it.

use std::rc::Rc;

use wyec_core::{Annotation, Demand, TypeId, TypeVariable, VariableDeclaration};

use crate::ast::{self, TypeKind};
use crate::translate::Translator;

#[derive(Clone)]
pub struct WrittenVariable {
    name: Rc<str>,
    pub variable: TypeVariable,
    /// How often it has been written so far.
    pub mentions: usize,
}

impl Translator<'_> {
    /// Brings its new type variables into scope.
    pub fn annotation(&mut self, parameter: &ast::Parameter) -> Option<Annotation> {
        let written = parameter.annotation.as_ref()?;
        Some(Annotation {
            ty: self.ty(written),
            source: Demand::Written(written.span),
        })
    }

    /// Those that have come into scope since there were `outer` of them.
    pub fn type_variables_since(&self, outer: usize) -> Vec<TypeVariable> {
        self.type_variables[outer..]
            .iter()
            .map(|written| written.variable)
            .collect()
    }

    fn ty(&mut self, ty: &ast::Type) -> TypeId {
        match &ty.kind {
            TypeKind::Applied(head, arguments) => {
                if self.depth.enter(1, ty.span, self.diagnostics).is_none() {
                    return TypeId::UNKNOWN;
                }
                let arguments: Vec<TypeId> =
                    arguments.iter().map(|argument| self.ty(argument)).collect();
                self.depth.leave(1);
                self.program.types.applied(*head, &arguments)
            }
            TypeKind::Variable(name) => {
                let variable = self.mention(name);
                self.program.types.variable(variable)
            }
        }
    }

    fn mention(&mut self, name: &Rc<str>) -> TypeVariable {
        if let Some(known) = self
            .type_variables
            .iter_mut()
            .find(|known| known.name == *name)
        {
            known.mentions += 1;
            return known.variable;
        }
        let variable = self
            .program
            .types
            .variables
            .push(VariableDeclaration::default());
        self.type_variables.push(WrittenVariable {
            name: name.clone(),
            variable,
            mentions: 1,
        });
        variable
    }
}
