//! The top level: its functions, and its constants, which monomorphization has put in order.

use wyec_core::{Binder, BinderId, Definition, Statement};
use wyec_source::Span;

use crate::value::{Environment, Identity, Value};
use crate::{Extent, Machine, Outcome, fail};

impl<'p> Machine<'p, '_> {
    /// Gives the value of `Main`, if there is one.
    pub fn run_top_level(
        &mut self,
        statements: &'p [Statement],
        binders: &[Binder],
        extent: Extent,
    ) -> Outcome<Option<Value<'p>>> {
        for statement in statements {
            for definition in statement.definitions() {
                for binder in definition.pattern.binders() {
                    if let Statement::Constant(_) = statement {
                        self.waiting.insert(binder, definition);
                    } else {
                        let identity = Identity::DefinedAt(binders[binder.index()].span);
                        let function = Value::defined(definition, Environment::default(), identity);
                        self.globals.insert(binder, function);
                    }
                }
            }
        }

        let mut main = None;
        for statement in statements {
            let Statement::Constant(definition) = statement else {
                continue;
            };
            let binder = definition.pattern.binder();
            let is_main = binder.is_some_and(|binder| &*binders[binder.index()].name == "Main");
            if (is_main || extent == Extent::All) && self.is_waiting(definition) {
                let value = self.compute(definition)?;
                if is_main {
                    main = Some(value);
                }
            }
        }
        Ok(main)
    }

    pub fn global(&mut self, binder: BinderId, span: Span) -> Outcome<Value<'p>> {
        if let Some(definition) = self.waiting.get(&binder)
            && !self.is_in_condition
        {
            self.compute(definition)?;
        }
        match self.globals.get(&binder) {
            Some(value) => Ok(value.clone()),
            None => fail("a constant needs its own value", span),
        }
    }

    fn is_waiting(&self, constant: &Definition) -> bool {
        let binders = constant.pattern.binders();
        binders.iter().all(|own| self.waiting.contains_key(own))
    }

    fn compute(&mut self, constant: &'p Definition) -> Outcome<Value<'p>> {
        let binders = constant.pattern.binders();
        for binder in &binders {
            self.waiting.remove(binder);
        }
        let mut bound = Environment::default();
        let value = self.define_constant(constant, &mut bound)?;
        for binder in binders {
            let part = bound.find(binder).expect("the pattern cannot fail");
            self.globals.insert(binder, part);
        }
        Ok(value)
    }
}
