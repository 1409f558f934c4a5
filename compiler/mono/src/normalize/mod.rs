//! Turns monomorphic Core into Mono: names every intermediate value, and makes control flow
//! explicit.
//!
//! It guarantees that a tail call of the source is a tail call. Every lambda becomes a function of
//! its own, which still mentions the variables around it until `lift` has run. Nested lambdas
//! become one function, and a known function gets all its arguments in one call.
//!
//! ```text
//! f (if c then 1 else g x)     ==>     join j(a) { return f(a) }
//!                                      switch c { true: jump j(1), false: b = g(x); jump j(b) }
//! ```

mod debugging;
mod decide;
mod derive;
mod functions;
mod instances;
mod lists;
mod primitives;
mod show;
mod types;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_abi::Site;
use wyec_core::{self as core, BinderId, Connective, Expr, ExprKind, Literal, Pattern, Statement};
use wyec_source::{Diagnostic, SourceMap, Span};

use self::derive::Derived;
use self::functions::Identified;
use self::types::TypeTranslation;
use crate::builder::Builder;
use crate::*;

pub fn normalize(
    mut source: core::Program,
    sources: &SourceMap,
    debugging: Option<Debugging>,
) -> Result<Program, Box<Diagnostic>> {
    let mut program = Program {
        file_names: sources.files().map(|file| file.name.clone()).collect(),
        debugging,
        ..Program::default()
    };
    let types = TypeTranslation::new(&mut source, &mut program.types)?;
    let overrides = source
        .overrides
        .iter()
        .map(|&(primitive, ty, binder)| ((primitive, types[ty]), binder))
        .collect();
    let mut normalizer = Normalizer {
        overrides,
        source: &source,
        sources,
        builder: Builder::new(&mut program),
        types,
        bindings: FxHashMap::default(),
        derived: FxHashMap::default(),
        identities: FxHashMap::default(),
        enclosing: "".into(),
        is_debugged: false,
        shown: Vec::new(),
    };
    // Through a method, a statement may use a later one.
    let declared: Vec<_> = source
        .statements
        .iter()
        .map(|statement| normalizer.declare_top_level(statement))
        .collect();
    source
        .statements
        .iter()
        .zip(declared)
        .for_each(|(statement, functions)| normalizer.define_top_level(statement, &functions));
    program.global_order = program.globals.indices().collect();
    if !source.types.instances.is_empty() {
        crate::order_globals::order_globals(&mut program)?;
    }
    Ok(program)
}

struct Normalizer<'a> {
    source: &'a core::Program,
    sources: &'a SourceMap,
    builder: Builder<'a>,
    types: TypeTranslation,
    bindings: FxHashMap<BinderId, Binding>,
    derived: FxHashMap<(Derived, TypeId), FunctionId>,
    overrides: FxHashMap<(core::Primitive, TypeId), BinderId>,
    /// The identities of top-level and built-in functions.
    identities: FxHashMap<Identified, i64>,
    /// The name of the top-level definition, with which the names of the functions in it start.
    enclosing: Rc<str>,
    /// Whether a debugger is told of that definition.
    is_debugged: bool,
    /// The variables that the debugger has been shown and that are in scope, outermost first.
    shown: Vec<BinderId>,
}

#[derive(Clone, Copy)]
enum Binding {
    Local(Atom),
    Global(GlobalId),
    /// Its identity is there if the program compares functions.
    Function {
        function: FunctionId,
        arity: usize,
        identity: Option<Atom>,
    },
}

/// What is to happen with a value.
#[derive(Clone, Copy)]
enum Destination {
    Return,
    Jump(BlockId),
    /// It is a bool, which chooses between two joins.
    Branch {
        yes: BlockId,
        no: BlockId,
    },
}

impl<'a> Normalizer<'a> {
    /// Gives its functions, or its initializer.
    fn declare_top_level(&mut self, statement: &'a Statement) -> Vec<FunctionId> {
        let core::Definition { pattern, .. } = match statement {
            Statement::Functions(functions) => {
                return self.declare_functions(functions, functions::Depth::TopLevel);
            }
            Statement::Constant(constant) => constant,
        };
        self.enclosing = "constant".into();
        let (whole, initializer) = self.declare_global(pattern);
        self.enclosing = self.builder.program.globals[whole].name.clone();
        self.name_globals(pattern, whole);
        vec![initializer]
    }

    fn define_top_level(&mut self, statement: &'a Statement, functions: &[FunctionId]) {
        for (definition @ core::Definition { value, .. }, &function) in
            statement.definitions().iter().zip(functions)
        {
            self.start_debugging(definition);
            self.enclosing = self.builder.program.functions[function].name.clone();
            if let Statement::Functions(_) = statement {
                self.define_lambda(function, value);
            } else {
                self.builder.begin(Vec::new());
                self.deliver(value, Destination::Return);
                self.builder.finish(function);
            }
        }
    }

    /// Gives each variable of a top-level pattern a global of its own.
    fn name_globals(&mut self, pattern: &Pattern, whole: GlobalId) {
        if let core::PatternKind::Bind(binder, inner) = &pattern.kind {
            self.bindings.insert(*binder, Binding::Global(whole));
            return self.name_globals(inner, whole);
        }
        for (part, index) in pattern.parts().iter().zip(0..) {
            let (global, initializer) = self.declare_global(part);
            self.builder.begin(Vec::new());
            let of = self
                .builder
                .bind(self.types[pattern.ty], Value::Global(whole));
            let field = self.builder.bind(
                self.types[part.ty],
                Value::Field {
                    of,
                    variant: 0,
                    index,
                },
            );
            self.builder.exit(Exit::Return(field));
            self.builder.finish(initializer);
            self.name_globals(part, global);
        }
    }

    fn declare_global(&mut self, pattern: &Pattern) -> (GlobalId, FunctionId) {
        let name = pattern.binder().map_or(self.enclosing.clone(), |binder| {
            self.source.binders[binder].name.clone()
        });
        let initializer = self.builder.declare(name.clone(), self.types[pattern.ty]);
        (
            self.builder.program.globals.push(Global {
                name,
                span: pattern.span,
                initializer,
            }),
            initializer,
        )
    }

    fn statements(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            match statement {
                Statement::Functions(functions) => {
                    let declared = self.declare_functions(functions, functions::Depth::Local);
                    declared
                        .into_iter()
                        .zip(functions)
                        .for_each(|(function, definition)| {
                            self.define_lambda(function, &definition.value)
                        });
                }
                Statement::Constant(core::Definition { pattern, value, .. }) => {
                    self.mark_line(pattern.span);
                    let value = self.value(value);
                    self.destructure(pattern, value);
                }
            }
        }
    }

    /// Binds the variables of a pattern that cannot fail.
    fn destructure(&mut self, pattern: &Pattern, value: Atom) {
        match &pattern.kind {
            core::PatternKind::Wildcard => {}
            core::PatternKind::Bind(binder, inner) => {
                self.bind(*binder, value);
                self.destructure(inner, value);
            }
            _ => pattern
                .parts()
                .iter()
                .zip(self.builder.fields(value, 0))
                .for_each(|(part, field)| self.destructure(part, field)),
        }
    }

    fn bind(&mut self, binder: BinderId, value: Atom) {
        self.builder.name(value, &self.source.binders[binder].name);
        let value = self.show_variable(binder, value);
        self.bindings.insert(binder, Binding::Local(value));
    }

    fn site(&mut self, span: Span) -> Atom {
        self.builder.int(self.place(span).0 as i64)
    }

    fn place(&self, span: Span) -> Site {
        let position = self.sources.position(span);
        Site::new(span.file.raw(), position.line, position.column)
    }

    fn literal(&mut self, literal: &Literal) -> Atom {
        self.builder.program.constants.add(match literal {
            Literal::Int(value) => Constant::Int(*value),
            Literal::Float(value) => Constant::Float(value.to_bits()),
            Literal::String(text) => Constant::String(text.clone()),
        })
    }

    fn variable(&mut self, binder: BinderId, ty: TypeId) -> Atom {
        match self.bindings[&binder] {
            Binding::Local(atom) => atom,
            Binding::Global(global) => self.builder.bind(ty, Value::Global(global)),
            Binding::Function {
                function, identity, ..
            } => self.function_value(function, ty, identity),
        }
    }

    fn values(&mut self, exprs: &'a [Expr]) -> Vec<Atom> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// Evaluates the expression, and goes on after it.
    fn value(&mut self, expr: &'a Expr) -> Atom {
        self.within(expr, |this| this.value_of_kind(expr))
    }

    fn value_of_kind(&mut self, expr: &'a Expr) -> Atom {
        let ty = self.types[expr.ty];
        match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) => {
                unreachable!("a program with errors is not compiled")
            }
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Variable(binder) => self.variable(*binder, ty),
            ExprKind::Primitive(primitive) => self.primitive_value(*primitive, expr),
            ExprKind::Lambda(..) => self.lambda(expr),
            ExprKind::Apply(function, arguments, order) => {
                self.application(function, arguments, *order, expr)
            }
            ExprKind::Construct(core::Variant { index, .. }, fields) => {
                let fields = self.values(fields);
                self.builder.construct(ty, *index, fields)
            }
            ExprKind::Tuple(elements) => {
                let elements = self.values(elements);
                self.builder.construct(ty, 0, elements)
            }
            ExprKind::List(elements) => self.list(ty, elements),
            ExprKind::Block(statements, result) => {
                self.statements(statements);
                self.value(result)
            }
            ExprKind::If(..) | ExprKind::Logical(..) | ExprKind::Match(..) => {
                let after = self.builder.join(&[ty]);
                self.deliver(expr, Destination::Jump(after));
                self.builder.enter(after)[0]
            }
        }
    }

    /// Evaluates the expression, and ends every path through it.
    fn deliver(&mut self, expr: &'a Expr, destination: Destination) {
        let in_scope = self.shown.len();
        if !matches!(expr.kind, ExprKind::Block(..)) {
            self.mark_line(expr.span);
        }
        self.deliver_kind(expr, destination);
        self.shown.truncate(in_scope);
    }

    fn deliver_kind(&mut self, expr: &'a Expr, destination: Destination) {
        match &expr.kind {
            ExprKind::Block(statements, result) => {
                self.statements(statements);
                self.deliver(result, destination);
            }
            ExprKind::If(condition, yes, no) => {
                let otherwise = self.builder.join(&[]);
                self.require(condition, otherwise);
                self.deliver(yes, destination);
                self.builder.enter(otherwise);
                self.deliver(no, destination);
            }
            ExprKind::Logical(connective, left, right) => {
                let (decided, undecided) = (self.builder.join(&[]), self.builder.join(&[]));
                let (yes, no) = if *connective == Connective::And {
                    (undecided, decided)
                } else {
                    (decided, undecided)
                };
                self.deliver(left, Destination::Branch { yes, no });
                self.builder.enter(undecided);
                self.deliver(right, destination);
                self.builder.enter(decided);
                let result = self.builder.bool(*connective == Connective::Or);
                self.send(result, destination);
            }
            ExprKind::Match(scrutinee, arms) => {
                self.match_arms(scrutinee, arms, expr.span, destination)
            }
            _ => {
                let value = self.value(expr);
                self.send(value, destination);
            }
        }
    }

    /// Goes on where the condition holds, and jumps to `otherwise` where it does not.
    fn require(&mut self, condition: &'a Expr, otherwise: BlockId) {
        let yes = self.builder.join(&[]);
        self.deliver(condition, Destination::Branch { yes, no: otherwise });
        self.builder.enter(yes);
    }

    fn send(&mut self, value: Atom, destination: Destination) {
        match destination {
            Destination::Return => self.builder.exit(Exit::Return(value)),
            Destination::Jump(target) => self.builder.exit(Exit::Jump(target, vec![value])),
            Destination::Branch { yes, .. } if value == self.builder.bool(true) => {
                self.builder.jump(yes)
            }
            Destination::Branch { no, .. } if value == self.builder.bool(false) => {
                self.builder.jump(no)
            }
            Destination::Branch { yes, no } => {
                self.builder.require(value, no);
                self.builder.jump(yes);
            }
        }
    }
}
