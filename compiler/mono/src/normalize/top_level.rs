//! The top level, whose constants become globals.

use wyec_core::{Definition, ExprKind, Linkage, Pattern, PatternKind, Statement};

use super::functions::Depth;
use super::{Binding, Destination, Normalizer};
use crate::*;

impl<'a> Normalizer<'a> {
    pub(super) fn top_level(&mut self, statements: &'a [Statement]) {
        // Through a method, a statement may use a later one.
        let declared: Vec<Vec<FunctionId>> = statements
            .iter()
            .map(|statement| match statement {
                Statement::Functions(all) => self.declare_functions(all, Depth::TopLevel),
                Statement::Constant(constant) => vec![self.declare_constant(constant)],
            })
            .collect();

        for (statement, functions) in statements.iter().zip(declared) {
            for (definition, function) in statement.definitions().iter().zip(functions) {
                self.start_debugging(definition);
                self.enclosing = self.builder.program.functions[function].name.clone();
                match statement {
                    Statement::Functions(_) => self.define_top_level(function, definition),
                    Statement::Constant(_) => self.write_function(function, &[], |this, _| {
                        this.deliver(&definition.value, Destination::Return);
                    }),
                }
            }
        }
        self.write_appenders();
    }

    fn define_top_level(&mut self, function: FunctionId, definition: &'a Definition) {
        let name = definition.pattern.binder().expect("a function has a name");
        self.with_hidden_parameters(name, |this, hidden| {
            this.write_lambda(function, hidden, &definition.value, Destination::Return);
        });
    }

    /// Gives its initializer.
    fn declare_constant(&mut self, Definition { pattern, value, .. }: &Definition) -> FunctionId {
        if let Some(alias) = pattern.binder()
            && let ExprKind::Variable(original) = value.kind
        {
            self.aliases.insert(alias, original);
        }
        self.enclosing = "constant".into();
        let whole = self.declare_global(pattern);
        self.enclosing = self.builder.program.globals[whole].name.clone();
        self.name_globals(pattern, whole);
        self.builder.program.globals[whole].initializer
    }

    /// Gives each part of a top-level pattern a global of its own.
    fn name_globals(&mut self, pattern: &Pattern, whole: GlobalId) {
        if let PatternKind::Bind(binder, inner) = &pattern.kind {
            self.bindings.insert(*binder, Binding::Global(whole));
            return self.name_globals(inner, whole);
        }
        for (index, part) in (0..).zip(pattern.parts()) {
            let global = self.declare_global(part);
            let initializer = self.builder.program.globals[global].initializer;
            self.write_function(initializer, &[], |this, _| {
                let of = Value::Global(whole);
                let field = Value::Field {
                    of: this.builder.bind(this.types[pattern.ty], of),
                    variant: 0,
                    index,
                };
                let field = this.builder.bind(this.types[part.ty], field);
                this.builder.exit(Exit::Return(field));
            });
            self.name_globals(part, global);
        }
    }

    fn declare_global(&mut self, pattern: &Pattern) -> GlobalId {
        let name = match pattern.binder() {
            Some(binder) => self.source.binders[binder].name.clone(),
            None => self.enclosing.clone(),
        };
        let initializer = self.builder.declare(name.clone(), self.types[pattern.ty]);
        let host_words = match pattern
            .binder()
            .map(|own| &self.source.binders[own].linkage)
        {
            Some(Linkage::Entry(words)) => Some(words.clone()),
            Some(Linkage::Internal | Linkage::Exported) | None => None,
        };
        self.builder.program.globals.push(Global {
            name,
            span: pattern.span,
            initializer,
            host_words,
        })
    }
}
