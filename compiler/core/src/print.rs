//! Core as text, for `--emit core`. A variable is written as its name and its number.

use std::fmt;

use itertools::Itertools;

use crate::*;

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let types = &self.types;
        for data in types.data.iter().filter(|data| data.span.is_some()) {
            let mut names = TypeNames::new(types);
            data.variants
                .iter()
                .flat_map(|variant| &variant.fields)
                .for_each(|&ty| names.keep_written_names(ty));
            let parameters = data
                .parameters
                .iter()
                .filter_map(|&parameter| types.variables[parameter].name.as_ref());
            let variants = data.variants.iter().map(|variant| {
                applied(
                    &variant.name,
                    variant
                        .fields
                        .iter()
                        .map(|&field| names.show(field))
                        .collect(),
                )
            });
            let parameters = parameters.map(|name| format!(" '{name}")).join("");
            writeln!(
                f,
                "type {}{parameters} = {}",
                data.name,
                variants.format(" | ")
            )?;
        }
        for statement in &self.statements {
            let mut printer = Printer {
                program: self,
                names: TypeNames::new(types),
                text: String::new(),
                depth: 0,
            };
            printer.statement(statement);
            writeln!(f, "\n{}", printer.text)?;
        }
        Ok(())
    }
}

fn applied(name: &str, fields: Vec<String>) -> String {
    if fields.is_empty() {
        name.to_owned()
    } else {
        format!("{name}({})", fields.join(", "))
    }
}

struct Printer<'a> {
    program: &'a Program,
    names: TypeNames<'a>,
    text: String,
    depth: usize,
}

impl Printer<'_> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn line(&mut self) -> &mut Self {
        self.text.push('\n');
        self.put(&"  ".repeat(self.depth.min(40)))
    }

    fn indented(&mut self, write: impl FnOnce(&mut Self)) -> &mut Self {
        self.depth += 1;
        write(self);
        self.depth -= 1;
        self
    }

    fn separated<T>(
        &mut self,
        items: &[T],
        separator: &str,
        write: fn(&mut Self, &T),
    ) -> &mut Self {
        for (index, item) in items.iter().enumerate() {
            write(self.put(if index > 0 { separator } else { "" }), item);
        }
        self
    }

    fn tuple<T>(&mut self, items: &[T], write: fn(&mut Self, &T)) -> &mut Self {
        self.put("(")
            .separated(items, ", ", write)
            .put(if items.len() == 1 { ",)" } else { ")" })
    }

    fn variant<T>(
        &mut self,
        variant: Variant,
        fields: &[T],
        write: fn(&mut Self, &T),
    ) -> &mut Self {
        self.put(&self.program.types.variant(variant).name);
        if fields.is_empty() {
            self
        } else {
            self.put("(").separated(fields, ", ", write).put(")")
        }
    }

    fn variable(&mut self, binder: BinderId) -> &mut Self {
        self.put(&format!(
            "{}.{}",
            self.program.binders[binder].name,
            binder.index()
        ))
    }

    fn statement(&mut self, statement: &Statement) {
        for (index, definition) in statement.definitions().iter().enumerate() {
            match statement {
                Statement::Constant(_) => self.put("let "),
                Statement::Functions(_) if index == 0 => self.put("fun "),
                Statement::Functions(_) => self.line().put("and "),
            };
            self.pattern(&definition.pattern);
            let ty = self.names.show(definition.pattern.ty);
            self.put(" : ")
                .put(&ty)
                .put(" =")
                .indented(|this| this.line().expr(&definition.value));
        }
    }

    fn operand(&mut self, expr: &Expr) {
        use ExprKind::*;
        let is_open = matches!(
            expr.kind,
            Lambda(..) | Apply(..) | If(..) | Logical(..) | Match(..)
        );
        self.put(if is_open { "(" } else { "" }).expr(expr);
        self.put(if is_open { ")" } else { "" });
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) => self.put("<invalid>"),
            ExprKind::Literal(literal) => self.put(&literal.to_string()),
            ExprKind::Variable(binder) => self.variable(*binder),
            ExprKind::Primitive(Primitive::Negate) => self.put("#negate"),
            ExprKind::Primitive(primitive) => self.put("#").put(primitive.name()),
            ExprKind::Lambda(parameters, body) => {
                self.put("\\")
                    .separated(parameters, " ", Self::pattern)
                    .put(" -> ")
                    .expr(body);
                self
            }
            ExprKind::Apply(function, arguments, Order::FunctionFirst) => {
                self.operand(function);
                self.put(" ").separated(arguments, " ", Self::operand)
            }
            ExprKind::Apply(function, arguments, Order::ArgumentsFirst) => {
                self.separated(arguments, " ", Self::operand)
                    .put(" |> ")
                    .operand(function);
                self
            }
            ExprKind::Construct(variant, fields) => self.variant(*variant, fields, Self::expr),
            ExprKind::Tuple(elements) => self.tuple(elements, Self::expr),
            ExprKind::List(elements) => {
                self.put("[").separated(elements, ", ", Self::expr).put("]")
            }
            ExprKind::If(condition, yes, no) => {
                self.put("if ").expr(condition);
                self.indented(|this| this.line().put("then ").expr(yes));
                self.indented(|this| this.line().put("else ").expr(no))
            }
            ExprKind::Logical(connective, left, right) => {
                self.operand(left);
                self.put(" ")
                    .put(connective.symbol())
                    .put(" ")
                    .operand(right);
                self
            }
            ExprKind::Match(scrutinee, arms) => {
                self.put("match ").expr(scrutinee);
                self.put(" {").indented(|this| {
                    for arm in arms {
                        this.line().pattern(&arm.pattern);
                        this.put(" => ").expr(&arm.body);
                    }
                });
                self.line().put("}")
            }
            ExprKind::Block(statements, result) => {
                self.put("{").indented(|this| {
                    statements
                        .iter()
                        .for_each(|statement| this.line().statement(statement));
                    this.line().expr(result);
                });
                self.line().put("}")
            }
        };
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Wildcard => self.put("_"),
            PatternKind::Record(_) => self.put("<invalid>"),
            PatternKind::Bind(binder, inner) => {
                self.variable(*binder);
                if !matches!(inner.kind, PatternKind::Wildcard) {
                    self.put(" @ ").pattern(inner);
                }
                self
            }
            PatternKind::Literal(literal) => self.put(&literal.to_string()),
            PatternKind::Equals(value) => {
                self.put("^").operand(value);
                self
            }
            PatternKind::Construct(variant, fields) => {
                self.variant(*variant, fields, Self::pattern)
            }
            PatternKind::Tuple(elements) => self.tuple(elements, Self::pattern),
            PatternKind::Or(alternatives) => self
                .put("(")
                .separated(alternatives, " | ", Self::pattern)
                .put(")"),
            PatternKind::All(parts) => self
                .put("(")
                .separated(parts, " & ", Self::pattern)
                .put(")"),
            PatternKind::Not(inner) => {
                self.put("~").pattern(inner);
                self
            }
            PatternKind::Guard(inner, condition) => {
                self.put("(").pattern(inner);
                self.put(" if ").expr(condition);
                self.put(")")
            }
        };
    }
}
