//! Where the lines of each form may break, and what is then indented.

use wyec_core::Primitive;
use wyec_front::Depth;
use wyec_source::{Diagnostics, Span};

use super::cursor::Cursor;
use super::printer::{Gap, Item};
use crate::ast::*;
use crate::token::Token;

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
    (diagnostics.error_count() == errors).then_some(())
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

/// The sides of an infix operator, and a number for its precedence.
fn infix(expr: &Expr) -> Option<(u8, &Expr, &Expr)> {
    match &expr.kind {
        ExprKind::Pipe(left, right) => Some((0, left, right)),
        ExprKind::Logical(connective, left, right) => Some((1 + *connective as u8, left, right)),
        ExprKind::Operation(operator, operands)
            if operands.len() == 2 && operator.span.start > operands[0].span.start =>
        {
            let level = match operator.kind {
                Primitive::Test(_) => 3,
                Primitive::Cons => 4,
                Primitive::Add | Primitive::Subtract => 5,
                _ => 6,
            };
            Some((level, &operands[0], &operands[1]))
        }
        _ => None,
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

    /// A pair of brackets and what is between them. `pad` is the gap inside each when all is on one
    /// line.
    fn bracketed<T>(
        &mut self,
        pad: Gap,
        items: impl IntoIterator<Item = T>,
        ending: &'static str,
        write: impl Fn(&mut Self, T),
    ) {
        self.group(|this| {
            this.cursor.token();
            let mut is_empty = true;
            this.indented(|this| {
                for item in items {
                    if std::mem::take(&mut is_empty) {
                        this.cursor.gap(pad, Gap::Line);
                    } else {
                        this.cursor.paragraph(pad.max(Gap::Space));
                    }
                    write(this, item);
                    if *this.cursor.peek() == Token::Comma {
                        this.cursor.token();
                    } else if !ending.is_empty() {
                        this.cursor.put(Item::IfBroken(ending));
                    }
                }
                this.cursor.comments();
            });
            if !is_empty {
                this.cursor.gap(pad, Gap::Line);
            }
            this.cursor.token();
        });
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(definition) => {
                self.attributes(&definition.attributes);
                return self.definition(definition);
            }
            Statement::Expr(expr) => self.expr(expr),
            Statement::Import(_) | Statement::Broken(_) => {}
            Statement::Type(TypeDeclaration { body, .. }) => {
                self.through(&Token::Assign);
                self.type_body(body);
            }
            Statement::Class(Class { methods, .. }) => {
                self.up_to(&Token::OpenBrace);
                return self.bracketed(
                    if methods.len() > 1 {
                        Gap::Line
                    } else {
                        Gap::Space
                    },
                    methods,
                    "",
                    |this, _| this.through(&Token::Semicolon),
                );
            }
            Statement::Instance(Instance { methods, .. }) => {
                self.up_to(&Token::OpenBrace);
                return self.bracketed(
                    if methods.len() > 1 {
                        Gap::Line
                    } else {
                        Gap::Space
                    },
                    methods,
                    "",
                    Self::definition,
                );
            }
        }
        self.through(&Token::Semicolon);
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
                self.bracketed(Gap::Space, fields, ",", |this, (_, ty)| this.ty(ty))
            }
            TypeBody::Variants(variants) => self.line_if_needed(|this| {
                for (index, (name, field)) in variants.iter().enumerate() {
                    if index > 0 {
                        this.line();
                    }
                    // The first has no `|`, and lines up with the names of the others.
                    let is_aligned = index == 0 && variants.len() > 1;
                    if is_aligned {
                        this.cursor.put(Item::Indent);
                    }
                    this.cursor.until(name.span.end);
                    if is_aligned {
                        this.cursor.put(Item::Dedent);
                    }
                    field.iter().for_each(|field| this.ty(field));
                }
            }),
        }
    }

    /// A type's place leaves out the parentheses around it.
    fn ty(&mut self, ty: &Type) {
        self.cursor.until(ty.span.end);
        while *self.cursor.peek() == Token::CloseParenthesis {
            self.cursor.token();
        }
    }

    fn definition(
        &mut self,
        Let {
            annotation, value, ..
        }: &Let,
    ) {
        self.cursor.token();
        // A long signature is filled into lines that start with an arrow.
        self.indented(|this| {
            let mut rest = annotation.as_deref();
            while let Some(Located {
                kind: TypeKind::Function(parameter, result),
                ..
            }) = rest
            {
                this.ty(parameter);
                let end = if let TypeKind::Function(next, _) = &result.kind {
                    next
                } else {
                    result
                };
                this.line_if_needed(|this| this.ty(end));
                rest = Some(result);
            }
        });
        self.cursor.until(value.span.start);
        self.body(value);
        self.cursor.token();
    }

    /// What follows a `=`, a `=>`, a `->`, a `then` or an `else`.
    fn body(&mut self, expr: &Expr) {
        if can_hang(expr) && !self.cursor.has_comments() {
            self.expr(expr)
        } else {
            self.line_if_needed(|this| this.expr(expr))
        }
    }

    /// Writes the tokens before the expression too.
    fn expr(&mut self, expr: &Expr) {
        self.cursor.until(expr.span.start);
        if self.depth.enter(1, expr.span, self.diagnostics).is_some() {
            self.form(expr);
            self.depth.leave(1);
        }
        self.cursor.until(expr.span.end);
    }

    fn labelled(&mut self, value: &Expr) {
        self.cursor.until(value.span.start);
        self.body(value);
    }

    fn form(&mut self, expr: &Expr) {
        if let Some((level, ..)) = infix(expr) {
            return self.chain(expr, level);
        }
        match &expr.kind {
            ExprKind::Literal(_)
            | ExprKind::Name(_)
            | ExprKind::Primitive(_)
            | ExprKind::Pipe(..)
            | ExprKind::Logical(..) => {}
            ExprKind::Member(inner, _)
            | ExprKind::Parenthesized(inner)
            | ExprKind::With(_, inner) => self.expr(inner),
            ExprKind::Index(array, index) => {
                [array, index].into_iter().for_each(|part| self.expr(part))
            }
            ExprKind::Operation(_, operands) => {
                operands.iter().for_each(|operand| self.expr(operand))
            }
            ExprKind::Lambda(_, body) => self.labelled(body),
            ExprKind::Tuple(elements) | ExprKind::List(elements) => self.elements(elements),
            ExprKind::Record(base, fields) => {
                let values = base
                    .as_deref()
                    .into_iter()
                    .chain(fields.iter().map(|field| &field.1));
                self.bracketed(Gap::Space, values, ",", |this, value| {
                    if *this.cursor.peek() == Token::DotDot {
                        this.expr(value)
                    } else {
                        this.labelled(value)
                    }
                });
            }
            ExprKind::Comprehension(element, clauses) => {
                let clauses = clauses
                    .iter()
                    .map(|(Clause::For(_, part) | Clause::If(part))| part);
                self.bracketed(
                    Gap::None,
                    [&**element].into_iter().chain(clauses),
                    "",
                    Self::expr,
                );
            }
            ExprKind::Apply(function, arguments) => {
                let (spread, hanging) = arguments.split_at(
                    arguments.len() - usize::from(arguments.last().is_some_and(can_hang)),
                );
                self.group(|this| {
                    this.expr(function);
                    for argument in spread {
                        this.indented(|this| {
                            this.line();
                            this.expr(argument);
                        });
                    }
                });
                hanging.iter().for_each(|argument| self.expr(argument));
            }
            ExprKind::If(..) => self.group(|this| this.conditional(expr)),
            ExprKind::Match(scrutinee, arms) => {
                self.expr(scrutinee);
                self.bracketed(
                    if arms.len() > 2 {
                        Gap::Line
                    } else {
                        Gap::Space
                    },
                    arms,
                    ",",
                    |this, (_, body)| this.labelled(body),
                );
            }
            ExprKind::Block(statements, result) => {
                let is_short = matches!(statements[..], [] | [Statement::Expr(_)]);
                self.bracketed(
                    if is_short { Gap::Space } else { Gap::Line },
                    statements.iter().map(Some).chain([None]),
                    "",
                    |this, statement| match statement {
                        Some(statement) => this.statement(statement),
                        None => this.expr(result),
                    },
                );
            }
        }
    }

    /// Many plain elements share their lines.
    fn elements(&mut self, elements: &[Expr]) {
        let is_plain =
            |element: &Expr| matches!(element.kind, ExprKind::Literal(_) | ExprKind::Name(_));
        if elements.len() < 8 || !elements.iter().all(is_plain) {
            return self.bracketed(Gap::None, elements, ",", Self::expr);
        }
        self.bracketed(Gap::None, [elements], ",", |this, elements| {
            this.expr(&elements[0]);
            for Located {
                span: Span { end, .. },
                ..
            } in &elements[1..]
            {
                this.cursor.token();
                this.cursor.put(Item::Begin);
                this.line();
                this.cursor.until(*end);
                this.cursor.put(Item::End);
            }
        });
    }

    /// Operators of one precedence start their lines together.
    fn chain(&mut self, whole: &Expr, level: u8) {
        let (mut operands, mut pending) = (Vec::new(), vec![whole]);
        while let Some(part) = pending.pop() {
            match infix(part) {
                Some((own, left, right)) if own == level => pending.extend([right, left]),
                _ => operands.push(part),
            }
        }
        self.group(|this| {
            this.expr(operands[0]);
            for operand in &operands[1..] {
                let write = |this: &mut Self| {
                    this.line();
                    this.expr(operand);
                };
                if level == 0 {
                    write(this)
                } else {
                    this.indented(write)
                }
            }
        });
    }

    fn conditional(&mut self, mut expr: &Expr) {
        while let ExprKind::If(condition, yes, no) = &expr.kind {
            self.expr(condition);
            self.labelled(yes);
            self.line();
            expr = no;
        }
        self.labelled(expr);
    }
}
