//! Where the lines of each form may break, and what is then indented.

use wyec_core::{Connective, Primitive};
use wyec_front::Depth;
use wyec_source::Diagnostics;

use super::cursor::Cursor;
use super::printer::{Gap, Item};
use crate::ast::*;
use crate::token::Token;

/// From this many on, the plain elements of a list or a tuple fill their lines. Fewer read better
/// with a line each.
const MANY_ELEMENTS: usize = 8;
/// A `match` with more arms than this is broken even if it would fit.
const MAX_ARMS_ON_A_LINE: usize = 2;

/// Gives nothing if it has reported an error.
pub fn file(
    cursor: &mut Cursor<'_>,
    statements: &[Located<Statement>],
    diagnostics: &mut Diagnostics,
) -> Option<()> {
    let errors = diagnostics.error_count();
    let mut layout = Layout {
        cursor,
        depth: Depth::default(),
        diagnostics,
    };
    for Located { kind, span } in statements {
        layout.cursor.paragraph(Gap::Line);
        layout.statement(kind);
        layout.cursor.until(span.end);
    }
    if diagnostics.error_count() > errors {
        None
    } else {
        Some(())
    }
}

struct Layout<'a, 't> {
    cursor: &'a mut Cursor<'t>,
    depth: Depth,
    diagnostics: &'a mut Diagnostics,
}

/// Whether it starts with a bracket that can stay at the end of a line, with its contents on the
/// lines below.
fn can_hang(expr: &Expr) -> bool {
    use ExprKind::*;
    match &expr.kind {
        Match(..) | Block(..) | List(_) | Tuple(_) | Record(..) | Comprehension(..) => true,
        Parenthesized(inner) | Lambda(_, inner) | With(_, inner) => can_hang(inner),
        _ => false,
    }
}

fn is_lambda(expr: &Expr) -> bool {
    matches!(without_parentheses(expr).kind, ExprKind::Lambda(..))
}

#[derive(Clone, Copy, PartialEq)]
enum Precedence {
    Pipe,
    Or,
    And,
    Test,
    Cons,
    Sum,
    Product,
}

/// That of an infix operator, and its sides.
fn infix(expr: &Expr) -> Option<(Precedence, &Expr, &Expr)> {
    match &expr.kind {
        ExprKind::Pipe(left, right) => Some((Precedence::Pipe, left, right)),
        ExprKind::Logical(Connective::Or, left, right) => Some((Precedence::Or, left, right)),
        ExprKind::Logical(Connective::And, left, right) => Some((Precedence::And, left, right)),
        ExprKind::Operation(operator, operands) => {
            let precedence = match operator.kind {
                Primitive::Test(_) => Precedence::Test,
                Primitive::Cons => Precedence::Cons,
                Primitive::Add | Primitive::Subtract => Precedence::Sum,
                _ => Precedence::Product,
            };
            match &operands[..] {
                [left, right] if left.span.start < operator.span.start => {
                    Some((precedence, left, right))
                }
                _ => None,
            }
        }
        _ => None,
    }
}

/// What takes a line of its own in a block, or in a run of `let ... in`.
enum Step<'s> {
    Statement(&'s Statement),
    Binding(&'s Binding),
    Result(&'s Expr),
}

/// What follows an `in` is set no further right than its `let`.
fn steps<'s>(statements: &'s [Statement], mut result: &'s Expr) -> Vec<Step<'s>> {
    let mut steps: Vec<Step<'s>> = statements.iter().map(Step::Statement).collect();
    while let ExprKind::LetIn(binding, statements, rest) = &result.kind {
        steps.push(Step::Binding(binding));
        steps.extend(statements.iter().map(Step::Statement));
        result = rest;
    }
    steps.push(Step::Result(result));
    steps
}

/// How the items between a pair of brackets are set.
#[derive(Clone, Copy)]
struct Brackets {
    /// The gap inside each bracket if the group is not broken. A line here always breaks it.
    pad: Gap,
    /// Whether the last item gets a comma if the group is broken.
    has_commas: bool,
}

impl Brackets {
    const LIST: Brackets = Brackets {
        pad: Gap::None,
        has_commas: true,
    };
    const RECORD: Brackets = Brackets {
        pad: Gap::Space,
        has_commas: true,
    };
    const COMPREHENSION: Brackets = Brackets {
        pad: Gap::None,
        has_commas: false,
    };
    const STATEMENTS: Brackets = Brackets {
        pad: Gap::Space,
        has_commas: false,
    };

    fn broken_if(self, is_broken: bool) -> Brackets {
        if is_broken {
            Brackets {
                pad: Gap::Line,
                ..self
            }
        } else {
            self
        }
    }
}

impl Layout<'_, '_> {
    fn group(&mut self, write: impl FnOnce(&mut Self)) {
        self.cursor.approach();
        self.cursor.put(Item::Begin);
        write(self);
        self.cursor.put(Item::End);
    }

    fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.cursor.put(Item::Indent);
        write(self);
        self.cursor.put(Item::Dedent);
    }

    fn line(&mut self) {
        self.cursor.gap(Gap::Space, Gap::Line);
    }

    /// A line break that is taken only if what it leads to does not fit.
    fn line_if_needed(&mut self, write: impl FnOnce(&mut Self)) {
        self.cursor.put(Item::Begin);
        self.indented(|this| {
            this.line();
            write(this);
        });
        self.cursor.put(Item::End);
    }

    /// Writes the tokens up to the next of this kind, and it too.
    fn through(&mut self, wanted: &Token) {
        self.up_to(wanted);
        self.cursor.token();
    }

    fn up_to(&mut self, wanted: &Token) {
        while self.cursor.peek() != wanted {
            self.cursor.token();
        }
    }

    /// A pair of brackets and what is between them.
    fn bracketed<T>(
        &mut self,
        style: Brackets,
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T),
    ) {
        self.group(|this| {
            this.cursor.token();
            let mut is_empty = true;
            this.indented(|this| {
                for item in items {
                    if is_empty {
                        this.cursor.gap(style.pad, Gap::Line);
                    } else {
                        this.cursor.paragraph(style.pad.max(Gap::Space));
                    }
                    is_empty = false;
                    write(this, item);
                    if *this.cursor.peek() == Token::Comma {
                        this.cursor.token();
                    } else if style.has_commas {
                        this.cursor.put(Item::IfBroken(","));
                    }
                }
                this.cursor.comments();
            });
            if !is_empty {
                this.cursor.gap(style.pad, Gap::Line);
            }
            this.cursor.token();
        });
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(definition) => {
                self.attributes(&definition.attributes);
                self.definition(definition);
            }
            Statement::Expr(expr) => {
                self.expr(expr);
                self.through(&Token::Semicolon);
            }
            Statement::Import(_) | Statement::Broken(..) => self.through(&Token::Semicolon),
            Statement::Extern(declaration) => {
                self.through(&Token::Colon);
                self.indented(|this| this.signature(&declaration.ty));
                self.through(&Token::Semicolon);
            }
            Statement::Type(declaration) => {
                self.through(&Token::Assign);
                self.type_body(&declaration.body);
                self.through(&Token::Semicolon);
            }
            Statement::Class(class) => {
                self.methods(&class.methods, |this, _| this.through(&Token::Semicolon))
            }
            Statement::Instance(instance) => self.methods(&instance.methods, Self::definition),
        }
    }

    /// A class or an instance.
    fn methods<T>(&mut self, methods: &[T], write: impl Fn(&mut Self, &T)) {
        self.up_to(&Token::OpenBrace);
        self.bracketed(
            Brackets::STATEMENTS.broken_if(methods.len() > 1),
            methods,
            write,
        );
    }

    /// They share a line of their own.
    fn attributes(&mut self, attributes: &[Located<Attribute>]) {
        for attribute in attributes {
            self.cursor.token();
            while self.cursor.is_before(attribute.span.end) {
                self.cursor.gap(Gap::None, Gap::None);
                self.cursor.token();
            }
        }
        if !attributes.is_empty() {
            self.cursor.gap(Gap::Line, Gap::Line);
        }
    }

    fn type_body(&mut self, body: &TypeBody) {
        match body {
            TypeBody::Alias(_) => {}
            TypeBody::Record(fields) => {
                self.bracketed(Brackets::RECORD, fields, |this, (_, ty)| this.ty(ty))
            }
            TypeBody::Variants(variants) => self.line_if_needed(|this| this.variants(variants)),
        }
    }

    fn variants(&mut self, variants: &[(Name, Option<Type>)]) {
        for (index, (name, field)) in variants.iter().enumerate() {
            if index > 0 {
                self.line();
            }
            if index == 0 && variants.len() > 1 {
                // It has no `|`, and lines up with the names of the others.
                self.indented(|this| this.cursor.until(name.span.end));
            } else {
                self.cursor.until(name.span.end);
            }
            if let Some(field) = field {
                self.ty(field);
            }
        }
    }

    /// A type's place leaves out the parentheses around it.
    fn ty(&mut self, ty: &Type) {
        self.cursor.until(ty.span.end);
        while *self.cursor.peek() == Token::CloseParenthesis {
            self.cursor.token();
        }
    }

    fn definition(&mut self, definition: &Let) {
        self.cursor.token();
        if let Some(annotation) = &definition.annotation {
            self.indented(|this| this.signature(annotation));
        }
        self.body(&definition.value);
        self.cursor.token();
    }

    /// A long one is filled into lines that start with an arrow.
    fn signature(&mut self, mut rest: &Type) {
        while let TypeKind::Function(parameter, result) = &rest.kind {
            self.ty(parameter);
            let next = match &result.kind {
                TypeKind::Function(next_parameter, _) => next_parameter,
                _ => result,
            };
            self.line_if_needed(|this| this.ty(next));
            rest = result;
        }
    }

    /// Writes the tokens up to a `=`, a `=>`, a `->`, a `then` or an `else`, and the expression
    /// that follows.
    fn body(&mut self, expr: &Expr) {
        self.cursor.until(expr.span.start);
        if can_hang(expr) && !self.cursor.has_comments() {
            self.expr(expr);
        } else if let ExprKind::LetIn(..) = expr.kind {
            // It has no group of its own, so once it starts a line, so does its rest.
            self.line_if_needed(|this| this.nested(expr, Self::let_in));
        } else {
            self.line_if_needed(|this| this.expr(expr));
        }
    }

    /// Writes the tokens before the expression too.
    fn expr(&mut self, expr: &Expr) {
        self.nested(expr, Self::form);
    }

    fn nested(&mut self, expr: &Expr, write: fn(&mut Self, &Expr)) {
        self.cursor.until(expr.span.start);
        if self.depth.enter(1, expr.span, self.diagnostics).is_some() {
            write(self, expr);
            self.depth.leave(1);
        }
        self.cursor.until(expr.span.end);
    }

    fn form(&mut self, expr: &Expr) {
        if let Some((precedence, ..)) = infix(expr) {
            return self.chain(expr, precedence);
        }
        match &expr.kind {
            ExprKind::Pipe(..) | ExprKind::Logical(..) => unreachable!("these are infix"),
            ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Primitive(_) => {}
            // No line breaks inside a hole.
            ExprKind::Interpolation(..) => {}
            ExprKind::Member(inner, _)
            | ExprKind::Parenthesized(inner)
            | ExprKind::With(_, inner) => self.expr(inner),
            ExprKind::Index(array, index) => {
                self.expr(array);
                self.expr(index);
            }
            ExprKind::Operation(_, operands) => {
                for operand in operands {
                    self.expr(operand);
                }
            }
            ExprKind::Lambda(_, body) => self.body(body),
            ExprKind::Tuple(elements) | ExprKind::List(elements) => self.elements(elements),
            ExprKind::Record(base, fields) => self.record(base.as_deref(), fields),
            ExprKind::Comprehension(element, clauses) => self.comprehension(element, clauses),
            ExprKind::Apply(function, arguments) => self.call(function, arguments),
            ExprKind::If(..) => self.group(|this| this.conditional(expr)),
            ExprKind::Match(scrutinee, arms) => {
                self.expr(scrutinee);
                let style = Brackets::RECORD.broken_if(arms.len() > MAX_ARMS_ON_A_LINE);
                self.bracketed(style, arms, |this, (_, body)| this.body(body));
            }
            ExprKind::Block(statements, result) => self.block(statements, result),
            ExprKind::LetIn(..) => self.group(|this| this.let_in(expr)),
        }
    }

    fn elements(&mut self, elements: &[Expr]) {
        let is_plain =
            |element: &Expr| matches!(element.kind, ExprKind::Literal(_) | ExprKind::Name(_));
        if elements.len() >= MANY_ELEMENTS && elements.iter().all(is_plain) {
            self.bracketed(Brackets::LIST, [elements], Self::fill);
        } else {
            self.bracketed(Brackets::LIST, elements, Self::expr);
        }
    }

    /// Each element after the first is a group with the break before it, and so starts a line only
    /// if it must.
    fn fill(&mut self, elements: &[Expr]) {
        self.expr(&elements[0]);
        for element in &elements[1..] {
            self.through(&Token::Comma);
            self.cursor.put(Item::Begin);
            self.line();
            self.cursor.until(element.span.end);
            self.cursor.put(Item::End);
        }
    }

    fn record(&mut self, base: Option<&Expr>, fields: &[Field]) {
        // Each value, and whether a label comes before it.
        let mut values = Vec::from_iter(base.map(|base| (base, false)));
        values.extend(fields.iter().map(|field| (&field.value, !field.is_pun())));
        self.bracketed(Brackets::RECORD, values, |this, (value, is_labelled)| {
            if is_labelled {
                this.body(value);
            } else {
                this.expr(value);
            }
        });
    }

    fn comprehension(&mut self, element: &Expr, clauses: &[Clause]) {
        let mut parts = vec![element];
        for Clause::For(_, part) | Clause::If(part) in clauses {
            parts.push(part);
        }
        self.bracketed(Brackets::COMPREHENSION, parts, Self::expr);
    }

    /// A last argument that can hang, or is a lambda, stays outside the group, so that it breaks alone.
    fn call(&mut self, function: &Expr, arguments: &[Expr]) {
        let (grouped, hanging) = match arguments {
            [others @ .., last] if can_hang(last) || is_lambda(last) => (others, Some(last)),
            all => (all, None),
        };
        self.group(|this| {
            this.expr(function);
            for argument in grouped {
                this.indented(|this| this.on_next_line(argument));
            }
        });
        if let Some(last) = hanging {
            self.expr(last);
        }
    }

    /// If its group is broken.
    fn on_next_line(&mut self, expr: &Expr) {
        self.line();
        self.expr(expr);
    }

    fn block(&mut self, statements: &[Statement], result: &Expr) {
        let steps = steps(statements, result);
        let is_short = matches!(steps[..], [_] | [Step::Statement(Statement::Expr(_)), _]);
        self.bracketed(Brackets::STATEMENTS.broken_if(!is_short), steps, Self::step);
    }

    /// One `let` may share a line with its rest. Several take a line each.
    fn let_in(&mut self, whole: &Expr) {
        let steps = steps(&[], whole);
        let flat = if steps.len() > 2 {
            Gap::Line
        } else {
            Gap::Space
        };
        for (index, step) in steps.into_iter().enumerate() {
            if index > 0 {
                self.cursor.paragraph(flat);
            }
            self.step(step);
        }
    }

    fn step(&mut self, step: Step<'_>) {
        match step {
            Step::Statement(statement) => self.statement(statement),
            Step::Binding(Binding::Let(definition)) => self.definition(definition),
            Step::Binding(Binding::Try(_, value)) => {
                self.body(value);
                self.through(&Token::In);
            }
            Step::Result(result) => self.expr(result),
        }
    }

    /// Operators of one precedence start their lines together. Only `|>` is not indented.
    fn chain(&mut self, whole: &Expr, precedence: Precedence) {
        let mut operands = Vec::new();
        let mut pending = vec![whole];
        while let Some(part) = pending.pop() {
            match infix(part) {
                Some((own, left, right)) if own == precedence => pending.extend([right, left]),
                _ => operands.push(part),
            }
        }
        self.group(|this| {
            this.expr(operands[0]);
            for operand in &operands[1..] {
                if precedence == Precedence::Pipe {
                    this.on_next_line(operand);
                } else {
                    this.indented(|this| this.on_next_line(operand));
                }
            }
        });
    }

    /// A chain of `else if` is one group.
    fn conditional(&mut self, mut expr: &Expr) {
        while let ExprKind::If(condition, yes, no) = &expr.kind {
            self.expr(condition);
            self.body(yes);
            self.cursor.gap(Gap::Space, Gap::Space);
            self.cursor.put(Item::BreakOrJoin);
            expr = no;
        }
        self.body(expr);
    }
}
