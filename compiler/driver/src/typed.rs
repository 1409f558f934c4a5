//! Writes Core with its types, for the code that is added once inference is over.

use wyec_core::*;
use wyec_front::build;
use wyec_source::Span;

pub struct Typed<'a> {
    pub program: &'a mut Program,
    /// That of all that it writes.
    span: Span,
}

impl<'a> Typed<'a> {
    pub fn new(program: &'a mut Program, span: Span) -> Typed<'a> {
        Typed { program, span }
    }

    pub fn expr(&self, kind: ExprKind, ty: TypeId) -> Expr {
        let span = self.span;
        Expr { kind, span, ty }
    }

    pub fn pattern(&self, kind: PatternKind, ty: TypeId) -> Pattern {
        let span = self.span;
        Pattern { kind, span, ty }
    }

    pub fn unit(&self) -> Expr {
        self.expr(ExprKind::Tuple(Vec::new()), TypeId::UNIT)
    }

    pub fn int(&self, value: i64) -> Expr {
        self.expr(ExprKind::Literal(Literal::Int(value)), TypeId::INT)
    }

    pub fn string(&self, text: &str) -> Expr {
        self.expr(
            ExprKind::Literal(Literal::String(text.into())),
            TypeId::STRING,
        )
    }

    /// It gets its type when it is bound.
    pub fn new_variable(&mut self, name: &str) -> BinderId {
        build::new_variable(self.program, name, self.span)
    }

    /// The variable has one type.
    pub fn variable(&self, binder: BinderId) -> Expr {
        self.expr(ExprKind::Variable(binder), self.program.binders[binder].ty)
    }

    pub fn binding(&mut self, binder: BinderId, ty: TypeId) -> Pattern {
        self.program.binders[binder].ty = ty;
        Pattern::variable(binder, self.span, ty)
    }

    pub fn define(&mut self, binder: BinderId, value: Expr) -> Statement {
        Statement::Constant(Definition::new(self.binding(binder, value.ty), value))
    }

    /// Runs the expression, and drops its value.
    pub fn run(&self, value: Expr) -> Statement {
        let anything = self.pattern(PatternKind::Wildcard, value.ty);
        Statement::Constant(Definition::new(anything, value))
    }

    pub fn call(&mut self, function: ExprKind, arguments: Vec<Expr>, result: TypeId) -> Expr {
        let parameters: Vec<TypeId> = arguments.iter().map(|argument| argument.ty).collect();
        let ty = self.program.types.function(&parameters, result);
        let function = Box::new(self.expr(function, ty));
        self.expr(
            ExprKind::Apply(function, arguments, Order::FunctionFirst),
            result,
        )
    }

    pub fn operate(&mut self, operator: Operator, operands: Vec<Expr>, result: TypeId) -> Expr {
        self.call(
            ExprKind::Primitive(Primitive::Operator(operator)),
            operands,
            result,
        )
    }
}
