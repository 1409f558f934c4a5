//! Definitions: annotations, generalization and defaults.

use wyec_core::{
    Class, Contract, Definition, Demand, Generality, Head, Statement, TypeId, TypeVariable, Types,
};

use super::Inference;
use crate::explain::{self, Reason};
use crate::unify::Owner;

impl Inference<'_> {
    pub(super) fn statement(&mut self, statement: &mut Statement) {
        let is_recursive = matches!(statement, Statement::Functions(_));
        let definitions = statement.definitions_mut();
        let binders: Vec<_> = definitions
            .iter()
            .flat_map(|definition| definition.pattern.binders())
            .collect();
        let generalizes = binders
            .iter()
            .any(|&binder| self.binders[binder].generality != Generality::Monomorphic);

        let waiting = self.selections.len();
        self.unifier.level += u32::from(generalizes);
        let group = definitions[0].pattern.span;
        for Definition {
            pattern,
            annotation,
            variables,
            ..
        } in definitions.iter_mut()
        {
            variables.iter().for_each(|&variable| {
                self.unifier.introduce(
                    variable,
                    Owner {
                        definition: pattern.span,
                        group,
                    },
                )
            });
            pattern.ty =
                annotation.map_or_else(|| self.unifier.fresh(), |annotation| annotation.ty);
            if is_recursive {
                self.pattern(pattern, pattern.ty, &Reason::Use);
                self.unfinished
                    .extend(pattern.binder().map(|binder| (binder, 0)));
            }
        }
        for Definition {
            pattern, contract, ..
        } in definitions.iter_mut()
        {
            contract
                .iter_mut()
                .for_each(|contract| self.contract(contract, pattern.ty));
        }
        for Definition {
            pattern,
            annotation,
            value,
            ..
        } in definitions.iter_mut()
        {
            let reason = annotation.map_or(Reason::Use, |annotation| {
                Reason::Annotation(annotation.source)
            });
            self.check(value, pattern.ty, &reason);
            if !is_recursive {
                self.pattern(pattern, pattern.ty, &Reason::Scrutinee(value.span));
            }
        }
        self.unifier.level -= u32::from(generalizes);
        self.settle_selections(waiting);

        if generalizes {
            definitions
                .iter()
                .for_each(|definition| self.generalize(definition.pattern.ty));
        }
        for binder in binders {
            self.unfinished.remove(&binder);
            let mut ty = self.unifier.resolve(self.binders[binder].ty);
            if self.unifier.types.size(ty) > Types::MAX_SIZE {
                self.diagnostics
                    .push(explain::too_large(self.binders[binder].span));
                ty = TypeId::UNKNOWN;
            }
            let mut quantified = self.unifier.free_variables(ty);
            quantified.retain(|&variable| self.unifier.is_generic(variable));
            (self.binders[binder].ty, self.binders[binder].quantified) = (ty, quantified);
        }
    }

    /// The contract has the shape of the annotation, which is `ty`.
    fn contract(&mut self, contract: &mut Contract, ty: TypeId) {
        self.binders[contract.subject].ty = ty;
        let rule = Reason::Annotation(Demand::Rule("A refinement is a condition."));
        contract
            .conditions
            .iter_mut()
            .for_each(|condition| self.check(condition, TypeId::BOOL, &rule));
        if let Some(parts) = &mut contract.function {
            let (_, types) = self.shaped_like(ty, Head::Function, 2);
            parts
                .iter_mut()
                .zip(types)
                .for_each(|(part, ty)| self.contract(part, ty));
        }
    }

    fn generalize(&mut self, ty: TypeId) {
        for variable in self.unifier.free_variables(ty) {
            if self.unifier.is_local(variable) && !self.settle_printed(variable) {
                self.unifier.generalize(variable);
            }
        }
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
        let (ty, classes) = (
            self.unifier.types.variable(variable),
            self.unifier.classes(variable).to_vec(),
        );
        if let Some(&(class, origin)) = classes
            .iter()
            .find(|(class, _)| matches!(class, Class::Declared(_)))
            && !self.diagnostics.has_errors()
        {
            if classes.iter().any(|(class, _)| class.defaults_to_int())
                && self.unifier.unify(ty, TypeId::INT).is_ok()
            {
                return;
            }
            self.diagnostics.push(explain::ambiguous_instance(
                self.unifier.types,
                class,
                origin,
            ));
        }
        self.unifier.default(variable);
    }

    /// If the variable is the result of printing, decides that no text is wanted, unless it is
    /// added to something.
    fn settle_printed(&mut self, variable: TypeVariable) -> bool {
        let has = |class| self.unifier.class_origin(variable, class).is_some();
        let (is_printed, choice) = (
            has(Class::Printed),
            if has(Class::Add) {
                TypeId::STRING
            } else {
                TypeId::UNIT
            },
        );
        let ty = self.unifier.types.variable(variable);
        is_printed && self.unifier.unify(ty, choice).is_ok()
    }
}
