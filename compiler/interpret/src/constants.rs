//! The top level: its functions, and its constants, which monomorphization has put in order.

use wyec_core::{Binder, BinderId, Blame, Definition, Statement};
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
                        self.define_function(binder, &binders[binder.index()], definition);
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

    fn define_function(&mut self, id: BinderId, binder: &Binder, definition: &'p Definition) {
        let identity = Identity::DefinedAt(binder.span);
        if binder.blame == Blame::Caller {
            self.blaming.insert(id, (definition, identity));
        } else {
            let function = Value::defined(definition, Environment::default(), identity);
            self.globals.insert(id, function);
        }
    }

    /// `span` is the place that an error at the mention would name.
    pub fn global(&mut self, binder: BinderId, span: Span) -> Outcome<Value<'p>> {
        if let Some(&(definition, identity)) = self.blaming.get(&binder) {
            return Ok(Value::defined(
                definition,
                Environment::called_at(span),
                identity,
            ));
        }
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
