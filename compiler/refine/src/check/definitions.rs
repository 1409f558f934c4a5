//! Statements: a definition is checked against its contract, and its users know only that.

use wyec_core::{Binder, BinderId, Definition, ExprKind, Law, Linkage, Program, Statement};

use super::goals::{Declarations, Goal};
use super::patterns::value_of;
use super::{Checker, Mode, formulas, walk};

/// They are gathered first, since a value may be built before its type's statement.
pub fn declarations(program: &Program) -> Declarations<'_> {
    let mut statements: Vec<&Statement> = program.statements.iter().collect();
    for definition in program.statements.iter().flat_map(Statement::definitions) {
        walk::each_expr(&definition.value, &mut |expr| {
            if let ExprKind::Block(local, _) = &expr.kind {
                statements.extend(local);
            }
        });
    }
    let mut found = Declarations::default();
    for definition in statements.into_iter().flat_map(Statement::definitions) {
        if let Some(binder) = definition.pattern.binder()
            && program.binders[binder].law == Some(Law::Declaration)
            && let Some(contract) = &definition.contract
        {
            found.insert(binder, contract);
        }
    }
    found
}

impl<'a> Checker<'a> {
    pub(super) fn top_level(&mut self, statement: &'a Statement) {
        let binder = statement.definitions()[0].pattern.binder();
        let is_trusted = binder.is_some_and(|binder| self.program.binders[binder].is_trusted);
        match statement {
            Statement::Functions(functions) if is_trusted => self.declare_library(functions),
            Statement::Functions(functions) => {
                self.declare(functions);
                for function in functions {
                    self.check_function(function);
                }
            }
            Statement::Constant(constant) if is_trusted => self.library_constant(constant),
            Statement::Constant(constant) => self.top_level_constant(constant),
        }
    }

    pub(super) fn local_statement(&mut self, statement: &'a Statement) {
        match statement {
            Statement::Functions(functions) => self.local_functions(functions),
            Statement::Constant(constant) => self.local_constant(constant),
        }
    }

    fn local_functions(&mut self, functions: &'a [Definition]) {
        self.declare(functions);
        for (function, guessed) in functions.iter().zip(self.declare_loops(functions)) {
            match guessed {
                Some(own) => self.in_mode(self.mode_of(function), |this| this.check_loop(&own)),
                None => self.check_function(function),
            }
        }
    }

    /// A method is called through its class, which asks for nothing.
    pub(super) fn methods(&mut self) {
        for instance in self.program.types.instances.values() {
            for &(_, method) in &instance.methods {
                self.release(method);
            }
        }
    }

    /// A host is held to the contract that is written on an export, and knows of no other.
    pub(super) fn exports(&mut self) {
        for definition in self
            .program
            .statements
            .iter()
            .flat_map(Statement::definitions)
        {
            for binder in definition.pattern.binders() {
                let has_contract =
                    definition.contract.is_some() && definition.pattern.binder() == Some(binder);
                if self.program.binders[binder].linkage == Linkage::Exported && !has_contract {
                    self.release(binder);
                }
            }
        }
    }

    /// Lets the value of a top-level variable go to code that is out of sight.
    fn release(&mut self, binder: BinderId) {
        let Binder { ty, span, .. } = self.program.binders[binder];
        self.apart(|this| {
            let value = this.variable(binder, ty);
            this.escape(&value, ty, span);
        });
    }

    /// Each of a group may rely on the promises of all, its own too, since a promise is only about
    /// calls that return.
    fn declare(&mut self, functions: &'a [Definition]) {
        for function in functions {
            self.bind_abstractly(function);
            self.learn_law(function);
        }
    }

    fn declare_library(&mut self, functions: &'a [Definition]) {
        self.declare(functions);
        for function in functions {
            if let Some(binder) = function.pattern.binder()
                && let ExprKind::Lambda(parameters, _) = &function.value.kind
                && !self.laws.contains_key(&binder)
            {
                self.library_arities.insert(binder, parameters.len());
            }
        }
    }

    /// One is known if it is a literal, or promises just its length. Neither states a fact.
    fn library_constant(&mut self, constant: &'a Definition) {
        let value = match &constant.value.kind {
            ExprKind::Literal(literal) => Some(value_of(literal)),
            _ => self.promised_length(&self.goal(constant.contract.as_ref())),
        };
        self.values.extend(constant.pattern.binder().zip(value));
    }

    fn check_function(&mut self, function: &'a Definition) {
        let binder = function.pattern.binder().expect("a function has a name");
        match self.program.binders[binder].law {
            // Its promise is not asked, but it must still meet the requirements of others.
            Some(Law::Trusted) => self.deliver(&function.value, &Goal::default()),
            // Its body only gives back its arguments.
            Some(Law::Declaration) => {
                self.check_contract(function);
            }
            _ => self.check_definition(function),
        }
    }

    /// Gives a definition's variables a value of which only its contract is known.
    pub(super) fn bind_abstractly(&mut self, definition: &'a Definition) {
        let pattern = &definition.pattern;
        let goal = self.goal(definition.contract.as_ref());
        let value = self.assumed(&goal, pattern.ty, self.name_of(pattern));
        self.matches(pattern, value);
    }

    /// Obliges the value to keep the contract. Nothing is learned from it.
    pub(super) fn check_definition(&mut self, definition: &'a Definition) {
        if self.check_contract(definition) {
            let goal = self.goal(definition.contract.as_ref());
            let mode = self.mode_of(definition);
            self.apart(|this| this.in_mode(mode, |this| this.deliver(&definition.value, &goal)));
        }
    }

    /// Gives whether its conditions, if it has any, are formulas.
    fn check_contract(&mut self, definition: &'a Definition) -> bool {
        let Some(contract) = &definition.contract else {
            return true;
        };
        if !formulas::are_formulas(contract, self.program, self.declarations, self.diagnostics) {
            return false;
        }
        let goal = self.goal(Some(contract));
        self.apart(|this| this.check_divisors(&goal, definition.pattern.ty));
        true
    }

    /// Code is refined if it has a contract, or takes or gives a value with an invariant.
    fn mode_of(&self, definition: &Definition) -> Mode {
        let types = &self.program.types;
        if definition.contract.is_some() || types.holds_invariant(definition.pattern.ty) {
            Mode::RefinedCode
        } else {
            self.mode
        }
    }
}
