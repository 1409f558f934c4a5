//! Statements: a definition is checked against its contract, and its users know only that.

use wyec_core::{Binder, Definition, Law, Statement};

use super::contracts::Goal;
use super::{Checker, Mode, formulas};

impl<'a> Checker<'a> {
    pub(super) fn top_level(&mut self, statement: &'a Statement) {
        let binder = statement.definitions()[0].pattern.binder();
        let is_trusted = binder.is_some_and(|binder| self.program.binders[binder].is_trusted);
        match statement {
            Statement::Functions(functions) if is_trusted => self.declare(functions),
            Statement::Functions(functions) => self.functions(functions),
            Statement::Constant(_) if is_trusted => {}
            Statement::Constant(constant) => self.top_level_constant(constant),
        }
    }

    pub(super) fn local_statements(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            match statement {
                Statement::Functions(functions) => self.functions(functions),
                Statement::Constant(constant) => self.local_constant(constant),
            }
        }
    }

    /// A method is called through its class, which asks for nothing.
    pub(super) fn methods(&mut self) {
        for instance in self.program.types.instances.values() {
            for &(_, method) in &instance.methods {
                let Binder { ty, span, .. } = self.program.binders[method];
                self.apart(|this| {
                    let value = this.variable(method, ty);
                    this.escape(&value, ty, span);
                });
            }
        }
    }

    /// Each may rely on the promises of all, its own too, since a promise is only about calls that
    /// return.
    fn functions(&mut self, functions: &'a [Definition]) {
        self.declare(functions);
        for function in functions {
            let binder = function.pattern.binder().expect("a function has a name");
            if self.program.binders[binder].law == Some(Law::Trusted) {
                // Its promise is not asked, but it must still meet the requirements of others.
                self.deliver(&function.value, &Goal::default());
            } else {
                self.check_definition(function);
            }
        }
    }

    fn declare(&mut self, functions: &'a [Definition]) {
        for function in functions {
            self.bind_abstractly(function);
            self.learn_law(function);
        }
    }

    /// Gives a definition's variables a value of which only its contract is known.
    pub(super) fn bind_abstractly(&mut self, definition: &'a Definition) {
        let pattern = &definition.pattern;
        let goal = Goal::new(definition.contract.as_ref());
        let value = self.assumed(&goal, pattern.ty, self.name_of(pattern));
        self.matches(pattern, value);
    }

    /// Obliges the value to keep the contract. Nothing is learned from it.
    pub(super) fn check_definition(&mut self, definition: &'a Definition) {
        let goal = Goal::new(definition.contract.as_ref());
        let mut mode = self.mode;
        if let Some(contract) = &definition.contract {
            if !formulas::are_formulas(contract, self.program, self.diagnostics) {
                return;
            }
            self.apart(|this| this.check_divisors(&goal, definition.pattern.ty));
            mode = Mode::RefinedCode;
        }
        self.apart(|this| this.in_mode(mode, |this| this.deliver(&definition.value, &goal)));
    }
}
