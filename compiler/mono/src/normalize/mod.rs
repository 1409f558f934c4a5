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

mod append;
mod compare;
mod debugging;
mod decide;
mod derive;
mod functions;
mod hash;
mod instances;
mod lists;
mod primitives;
mod show;
mod sites;
mod top_level;
mod types;
mod values;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::{
    self as core, BinderId, Connective, Expr, ExprKind, Literal, Pattern, PatternKind, Statement,
};
use wyec_source::{Diagnostic, SourceMap};

use self::append::{Appending, Unwritten};
use self::derive::Derived;
use self::functions::{Depth, Known};
use self::types::TypeTranslation;
use self::values::Identified;
use crate::builder::Builder;
use crate::*;

pub fn normalize(
    mut source: core::Program,
    sources: &SourceMap,
    debugging: Option<Debugging>,
    reports_copies: bool,
) -> Result<Program, Box<Diagnostic>> {
    let mut program = Program {
        file_names: sources.files().map(|file| file.name.clone()).collect(),
        debugging,
        reports_copies,
        ..Program::default()
    };
    let types = TypeTranslation::new(&mut source, &mut program.types)?;
    if let Some(debugging) = &mut program.debugging {
        types.tell_debugger(debugging, &source.types, sources);
    }
    let overrides = source
        .overrides
        .iter()
        .map(|&(primitive, ty, binder)| ((primitive, types[ty]), binder))
        .collect();
    let mut normalizer = Normalizer {
        source: &source,
        sources,
        builder: Builder::new(&mut program),
        types,
        bindings: FxHashMap::default(),
        aliases: FxHashMap::default(),
        overrides,
        derived: FxHashMap::default(),
        stages: FxHashMap::default(),
        appenders: FxHashMap::default(),
        unwritten: Vec::new(),
        identities: FxHashMap::default(),
        caller: None,
        enclosing: "".into(),
        is_debugged: false,
        shown: Vec::new(),
    };
    normalizer.top_level(&source.statements);
    program.global_order = program.globals.indices().collect();
    Ok(program)
}

struct Normalizer<'a> {
    source: &'a core::Program,
    sources: &'a SourceMap,
    builder: Builder<'a>,
    types: TypeTranslation,

    bindings: FxHashMap<BinderId, Binding<'a>>,
    /// The top-level constants that only give another variable a second name.
    aliases: FxHashMap<BinderId, BinderId>,
    overrides: FxHashMap<(core::Primitive, TypeId), BinderId>,

    derived: FxHashMap<(Derived, TypeId), FunctionId>,
    /// By the function that they lead to, and their number of parameters.
    stages: FxHashMap<(FunctionId, usize), FunctionId>,
    /// By the function that they are a form of.
    appenders: FxHashMap<FunctionId, FunctionId>,
    unwritten: Vec<Unwritten<'a>>,
    /// The identities of top-level and built-in functions.
    identities: FxHashMap<Identified, i64>,

    /// The site that the present top-level function is given, if it blames its caller.
    caller: Option<VarId>,
    /// The name of the top-level definition, with which the names of the functions in it start.
    enclosing: Rc<str>,
    /// Whether a debugger is told of that definition.
    is_debugged: bool,
    /// The variables that the debugger has been shown and that are in scope, outermost first.
    shown: Vec<BinderId>,
}

#[derive(Clone, Copy)]
enum Binding<'a> {
    Local(Atom),
    Global(GlobalId),
    Function {
        known: Known,
        /// It has one if functions of its type are compared.
        identity: Option<Atom>,
        lambda: &'a Expr,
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
    /// It is a string, which goes at the end of another.
    Append(Appending),
}

impl<'a> Normalizer<'a> {
    fn statements(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            match statement {
                Statement::Functions(definitions) => {
                    let functions = self.declare_functions(definitions, Depth::Local);
                    for (function, definition) in functions.into_iter().zip(definitions) {
                        self.define_lambda(function, &definition.value);
                    }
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
            PatternKind::Wildcard => {}
            PatternKind::Bind(binder, inner) => {
                self.bind(*binder, value);
                self.destructure(inner, value);
            }
            PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => {
                for (part, field) in parts.iter().zip(self.builder.fields(value, 0)) {
                    self.destructure(part, field);
                }
            }
            _ => unreachable!("any other pattern could fail"),
        }
    }

    fn bind(&mut self, binder: BinderId, value: Atom) {
        self.builder.name(value, &self.source.binders[binder].name);
        let value = self.show_variable(binder, value);
        self.bindings.insert(binder, Binding::Local(value));
    }

    fn literal(&mut self, literal: &Literal) -> Atom {
        self.builder.program.constants.add(match literal {
            Literal::Int(value) => Constant::Int(*value),
            Literal::Float(value) => Constant::Float(value.to_bits()),
            Literal::String(text) => Constant::String(text.clone()),
        })
    }

    fn variable(&mut self, binder: BinderId, hidden: Vec<Atom>, ty: TypeId) -> Atom {
        match self.bindings[&binder] {
            Binding::Local(atom) => atom,
            Binding::Global(global) => self.builder.bind(ty, Value::Global(global)),
            Binding::Function {
                known, identity, ..
            } => self.function_value(known, hidden, ty, identity),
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
            ExprKind::Invalid | ExprKind::Record(_) | ExprKind::Try(..) => {
                unreachable!("a program with errors is not compiled")
            }
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Variable(binder) => {
                let hidden = self.hidden_arguments_at(*binder, expr.span);
                self.variable(*binder, hidden, ty)
            }
            ExprKind::Primitive(primitive) => self.primitive_value(*primitive, expr),
            ExprKind::Lambda(..) => self.lambda(expr),
            ExprKind::Apply(function, arguments, order) => {
                let call = self.prepare_call(function, arguments, *order, ty);
                self.make_call(call)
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
        self.in_scope(|this| {
            if !matches!(expr.kind, ExprKind::Block(..)) {
                this.mark_line(expr.span);
            }
            this.deliver_kind(expr, destination);
        });
    }

    fn deliver_kind(&mut self, expr: &'a Expr, destination: Destination) {
        match (&expr.kind, destination) {
            (ExprKind::Block(statements, result), _) => {
                self.statements(statements);
                self.deliver(result, destination);
            }
            (ExprKind::If(condition, yes, no), _) => {
                let otherwise = self.builder.join(&[]);
                self.require(condition, otherwise);
                self.deliver(yes, destination);
                self.builder.enter(otherwise);
                self.deliver(no, destination);
            }
            (ExprKind::Logical(connective, left, right), _) => {
                self.logical(*connective, left, right, destination);
            }
            (ExprKind::Match(scrutinee, arms), _) => {
                self.match_arms(scrutinee, arms, expr.span, destination);
            }
            (ExprKind::Apply(function, arguments, order), Destination::Append(to)) => {
                self.append_call(function, arguments, *order, to);
            }
            _ => {
                let value = self.value(expr);
                self.send(value, destination);
            }
        }
    }

    fn logical(
        &mut self,
        connective: Connective,
        left: &'a Expr,
        right: &'a Expr,
        destination: Destination,
    ) {
        let decided = self.builder.join(&[]);
        let undecided = self.builder.join(&[]);
        let branch = |yes, no| Destination::Branch { yes, no };
        match connective {
            Connective::And => self.deliver(left, branch(undecided, decided)),
            Connective::Or => self.deliver(left, branch(decided, undecided)),
        }
        self.builder.enter(undecided);
        self.deliver(right, destination);
        self.builder.enter(decided);
        let result = self.builder.bool(connective == Connective::Or);
        self.send(result, destination);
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
            Destination::Branch { yes, no } => self.branch_on(value, yes, no),
            Destination::Append(to) => self.append_string(value, to),
        }
    }

    fn branch_on(&mut self, condition: Atom, yes: BlockId, no: BlockId) {
        if condition == self.builder.bool(true) {
            self.builder.jump(yes);
        } else if condition == self.builder.bool(false) {
            self.builder.jump(no);
        } else {
            self.builder.require(condition, no);
            self.builder.jump(yes);
        }
    }
}
