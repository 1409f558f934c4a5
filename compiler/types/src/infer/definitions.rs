//! Definitions: annotations, generalization and defaults.

use wyec_core::{
    BinderId, Class, Contract, Definition, Demand, Generality, Inner, Statement, TypeId,
    TypeVariable,
};

use super::Inference;
use crate::explain::{self, Reason};
use crate::unify::Owner;

impl Inference<'_> {
    pub(super) fn statement(&mut self, statement: &mut Statement) {
        let binders: Vec<BinderId> = statement
            .definitions()
            .iter()
            .flat_map(|definition| definition.pattern.binders())
            .collect();
        let generalizes = binders
            .iter()
            .any(|&binder| self.binders[binder].generality != Generality::Monomorphic);

        let waiting = self.waiting_now();
        let outer_level = self.unifier.level;
        if generalizes {
            self.unifier.level += 1;
        }
        match statement {
            Statement::Functions(functions) => self.functions(functions),
            Statement::Constant(constant) => self.constant(constant),
        }
        self.unifier.level = outer_level;
        self.settle_waiting(waiting);

        if generalizes {
            for definition in statement.definitions() {
                self.generalize(definition.pattern.ty);
            }
        }
        for binder in binders {
            self.finish(binder);
        }
    }

    /// All have their types, still open, before any body is looked at.
    fn functions(&mut self, functions: &mut [Definition]) {
        let group = functions[0].pattern.span;
        for function in functions.iter_mut() {
            let definition = function.pattern.span;
            let ty = self.declare(function, Owner { definition, group });
            self.pattern(&mut function.pattern, ty, &Reason::Use);
            if let Some(binder) = function.pattern.binder() {
                self.unfinished.insert(binder, 0);
            }
        }
        for function in functions.iter_mut() {
            self.own_contract(function);
        }
        for function in functions {
            self.value(function);
        }
    }

    fn constant(&mut self, constant: &mut Definition) {
        let ty = self.declare(constant, Owner::alone(constant.pattern.span));
        self.own_contract(constant);
        self.value(constant);
        let reason = Reason::Scrutinee(constant.value.span);
        self.pattern(&mut constant.pattern, ty, &reason);
    }

    /// Gives the definition the type of its annotation, or else a new variable.
    fn declare(&mut self, definition: &mut Definition, owner: Owner) -> TypeId {
        for &variable in &definition.variables {
            self.unifier.introduce(variable, owner);
        }
        definition.pattern.ty = match definition.annotation {
            Some(annotation) => annotation.ty,
            None => self.unifier.fresh(),
        };
        definition.pattern.ty
    }

    fn value(&mut self, definition: &mut Definition) {
        let reason = match definition.annotation {
            Some(annotation) => Reason::Annotation(annotation.source),
            None => Reason::Use,
        };
        self.check(&mut definition.value, definition.pattern.ty, &reason);
    }

    fn own_contract(&mut self, definition: &mut Definition) {
        if let Some(contract) = &mut definition.contract {
            self.contract(contract, definition.pattern.ty);
        }
    }

    /// The contract has the shape of the annotation, which is `ty`.
    fn contract(&mut self, contract: &mut Contract, ty: TypeId) {
        self.binders[contract.subject].ty = ty;
        let rule = Reason::Annotation(Demand::Rule("A refinement is a condition."));
        for condition in &mut contract.conditions {
            self.check(condition, TypeId::BOOL, &rule);
        }
        let written = self.unifier.shallow(ty);
        let arguments = self.unifier.types.arguments(written).to_vec();
        let parts: Vec<&mut Contract> = match &mut contract.inner {
            Inner::Nothing => return,
            Inner::Alias(mention) => {
                let identity = self.unifier.types.function(&[ty], ty);
                return self.check(mention, identity, &Reason::Use);
            }
            Inner::Function(parts) => parts.iter_mut().collect(),
            Inner::Tuple(parts) => parts.iter_mut().collect(),
            Inner::Payloads(payloads) => payloads.iter_mut().map(|(_, part)| part).collect(),
        };
        for (index, part) in parts.into_iter().enumerate() {
            self.contract(
                part,
                arguments.get(index).copied().unwrap_or(TypeId::UNKNOWN),
            );
        }
    }

    fn generalize(&mut self, ty: TypeId) {
        for variable in self.unifier.free_variables(ty) {
            if self.unifier.is_local(variable) && !self.settle_printed(variable) {
                self.unifier.generalize(variable);
            }
        }
    }

    /// Gives the variable the type that its mentions will instantiate.
    fn finish(&mut self, binder: BinderId) {
        self.unfinished.remove(&binder);
        let ty = self.unifier.resolve(self.binders[binder].ty);
        let ty = self.within_limits(ty, self.binders[binder].span);
        let mut quantified = self.unifier.free_variables(ty);
        quantified.retain(|&mut variable| self.unifier.is_generic(variable));
        self.binders[binder].ty = ty;
        self.binders[binder].quantified = quantified.into_vec();
    }

    pub(super) fn default_the_undetermined(&mut self) {
        for variable in self.unifier.types.variables.indices() {
            if !self.unifier.is_bound(variable)
                && !self.unifier.is_generic(variable)
                && !self.settle_printed(variable)
            {
                self.default(variable);
            }
        }
    }

    /// A variable in a declared class has no default, unless it is also a number and `int` is in
    /// that class.
    fn default(&mut self, variable: TypeVariable) {
        let classes = self.unifier.classes(variable);
        let is_number = classes.iter().any(|(class, _)| class.defaults_to_int());
        let declared = classes
            .iter()
            .find(|(class, _)| matches!(class, Class::Declared(_)));
        if let Some(&(class, origin)) = declared
            && !self.diagnostics.has_errors()
        {
            if is_number && self.try_to_make(variable, TypeId::INT) {
                return;
            }
            let error = explain::ambiguous_instance(self.unifier.types, class, origin);
            self.diagnostics.push(error);
        }
        self.unifier.default(variable);
    }

    /// If the variable is the result of printing, decides that no text is wanted, unless it is
    /// added to something. Gives whether it has.
    fn settle_printed(&mut self, variable: TypeVariable) -> bool {
        if !self.unifier.is_in(variable, Class::Printed) {
            return false;
        }
        if self.unifier.is_in(variable, Class::Add) {
            self.try_to_make(variable, TypeId::STRING)
        } else {
            self.try_to_make(variable, TypeId::UNIT)
        }
    }

    fn try_to_make(&mut self, variable: TypeVariable, ty: TypeId) -> bool {
        let variable = self.unifier.types.variable(variable);
        self.unifier.unify(variable, ty).is_ok()
    }
}
