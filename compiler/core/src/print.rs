//! Core as text, for `--emit core`. A variable is written as its name and its number.

use std::fmt;

use itertools::Itertools;

use crate::*;

/// Lines are indented no further, so that the text stays linear in the program.
const DEEPEST_INDENT: usize = 40;

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for data in &self.types.data {
            if data.span.is_some() {
                write_declaration(f, &self.types, data)?;
            }
        }
        for statement in &self.statements {
            let mut printer = Printer {
                program: self,
                names: TypeNames::new(&self.types),
                text: String::new(),
                depth: 0,
            };
            printer.statement(statement);
            writeln!(f, "\n{}", printer.text)?;
        }
        Ok(())
    }
}

fn write_declaration(
    f: &mut fmt::Formatter<'_>,
    types: &Types,
    data: &DataDeclaration,
) -> fmt::Result {
    write!(f, "type {}", data.name)?;
    for &parameter in &data.parameters {
        if let Some(name) = &types.variables[parameter].name {
            write!(f, " '{name}")?;
        }
    }

    let mut names = TypeNames::new(types);
    for field in data.fields() {
        names.keep_written_names(field);
    }
    let variants = data.variants.iter().map(|variant| {
        if variant.fields.is_empty() {
            return variant.name.to_string();
        }
        let fields = variant.fields.iter().map(|&field| names.show(field));
        format!("{}({})", variant.name, fields.format(", "))
    });
    writeln!(f, " = {}", variants.format(" | "))
}

struct Printer<'a> {
    program: &'a Program,
    names: TypeNames<'a>,
    text: String,
    depth: usize,
}

impl Printer<'_> {
    fn put(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// Starts a line with this text.
    fn line(&mut self, text: &str) {
        self.put("\n");
        self.put(&"  ".repeat(self.depth.min(DEEPEST_INDENT)));
        self.put(text);
    }

    fn indented(&mut self, write: impl FnOnce(&mut Self)) {
        self.depth += 1;
        write(self);
        self.depth -= 1;
    }

    fn separated<T>(&mut self, items: &[T], separator: &str, write: fn(&mut Self, &T)) {
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.put(separator);
            }
            write(self, item);
        }
    }

    fn parenthesized<T>(&mut self, items: &[T], separator: &str, write: fn(&mut Self, &T)) {
        self.put("(");
        self.separated(items, separator, write);
        self.put(")");
    }

    fn tuple<T>(&mut self, items: &[T], write: fn(&mut Self, &T)) {
        self.put("(");
        self.separated(items, ", ", write);
        self.put(if items.len() == 1 { ",)" } else { ")" });
    }

    fn variant<T>(&mut self, variant: Variant, fields: &[T], write: fn(&mut Self, &T)) {
        self.put(&self.program.types.variant(variant).name);
        if !fields.is_empty() {
            self.parenthesized(fields, ", ", write);
        }
    }

    fn variable(&mut self, binder: BinderId) {
        let name = &self.program.binders[binder].name;
        self.put(&format!("{name}.{}", binder.index()));
    }

    fn statement(&mut self, statement: &Statement) {
        for (index, Definition { pattern, value, .. }) in statement.definitions().iter().enumerate()
        {
            match statement {
                Statement::Constant(_) => self.put("let "),
                Statement::Functions(_) if index == 0 => self.put("fun "),
                Statement::Functions(_) => self.line("and "),
            }
            self.pattern(pattern);
            let ty = self.names.show(pattern.ty);
            self.put(&format!(" : {ty} ="));
            self.indented(|this| {
                this.line("");
                this.expr(value);
            });
        }
    }

    fn operand(&mut self, expr: &Expr) {
        use ExprKind::*;
        if let Lambda(..) | Apply(..) | If(..) | Logical(..) | Match(..) = expr.kind {
            self.put("(");
            self.expr(expr);
            self.put(")");
        } else {
            self.expr(expr);
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) | ExprKind::Try(..) => self.put("<invalid>"),
            ExprKind::Literal(literal) => self.put(&literal.to_string()),
            ExprKind::Variable(binder) => self.variable(*binder),
            ExprKind::Primitive(Primitive::Negate) => self.put("#negate"),
            ExprKind::Primitive(primitive) => self.put(&format!("#{}", primitive.name())),
            ExprKind::Lambda(parameters, body) => {
                self.put("\\");
                self.separated(parameters, " ", Self::pattern);
                self.put(" -> ");
                self.expr(body);
            }
            ExprKind::Apply(function, arguments, Order::FunctionFirst) => {
                self.operand(function);
                self.put(" ");
                self.separated(arguments, " ", Self::operand);
            }
            ExprKind::Apply(function, arguments, Order::ArgumentsFirst) => {
                self.separated(arguments, " ", Self::operand);
                self.put(" |> ");
                self.operand(function);
            }
            ExprKind::Construct(variant, fields) => self.variant(*variant, fields, Self::expr),
            ExprKind::Tuple(elements) => self.tuple(elements, Self::expr),
            ExprKind::List(elements) => {
                self.put("[");
                self.separated(elements, ", ", Self::expr);
                self.put("]");
            }
            ExprKind::If(condition, yes, no) => self.conditional(condition, yes, no),
            ExprKind::Logical(connective, left, right) => {
                self.operand(left);
                self.put(&format!(" {} ", connective.symbol()));
                self.operand(right);
            }
            ExprKind::Match(scrutinee, arms) => self.arms(scrutinee, arms),
            ExprKind::Block(statements, result) => self.block(statements, result),
        }
    }

    fn conditional(&mut self, condition: &Expr, yes: &Expr, no: &Expr) {
        self.put("if ");
        self.expr(condition);
        self.indented(|this| {
            this.line("then ");
            this.expr(yes);
            this.line("else ");
            this.expr(no);
        });
    }

    fn arms(&mut self, scrutinee: &Expr, arms: &[Arm]) {
        self.put("match ");
        self.expr(scrutinee);
        self.put(" {");
        self.indented(|this| {
            for arm in arms {
                this.line("");
                this.pattern(&arm.pattern);
                this.put(" => ");
                this.expr(&arm.body);
            }
        });
        self.line("}");
    }

    fn block(&mut self, statements: &[Statement], result: &Expr) {
        self.put("{");
        self.indented(|this| {
            for statement in statements {
                this.line("");
                this.statement(statement);
            }
            this.line("");
            this.expr(result);
        });
        self.line("}");
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Wildcard => self.put("_"),
            PatternKind::Record(_) => self.put("<invalid>"),
            PatternKind::Bind(binder, inner) => {
                self.variable(*binder);
                if !matches!(inner.kind, PatternKind::Wildcard) {
                    self.put(" @ ");
                    self.pattern(inner);
                }
            }
            PatternKind::Literal(literal) => self.put(&literal.to_string()),
            PatternKind::Equals(value) => {
                self.put("^");
                self.operand(value);
            }
            PatternKind::Construct(variant, fields) => {
                self.variant(*variant, fields, Self::pattern);
            }
            PatternKind::Tuple(elements) => self.tuple(elements, Self::pattern),
            PatternKind::Or(alternatives) => self.parenthesized(alternatives, " | ", Self::pattern),
            PatternKind::All(parts) => self.parenthesized(parts, " & ", Self::pattern),
            PatternKind::Not(inner) => {
                self.put("~");
                self.pattern(inner);
            }
            PatternKind::Guard(inner, condition) => {
                self.put("(");
                self.pattern(inner);
                self.put(" if ");
                self.expr(condition);
                self.put(")");
            }
        }
    }
}
