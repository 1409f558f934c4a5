//! From the syntax tree to Core, which has no assignment: each write makes a new variable.
//!
//! A conditional gives back the locations that it may write, and a loop is a function of them. A
//! location that is surely in the store holds an integer, and any other an optional one.
//!
//! ```text
//! while !n > 0 do n := !n - 1      ==>      fun loop n = if 0 < n then loop (n - 1) else (n,)
//! ```
//!
//! While's typing rules become annotations, so Core's inference checks them and reports them in
//! their own words.

mod machine_ints;

use std::collections::{BTreeMap, BTreeSet};

use wyec_core::{
    self as core, Annotation, BinderId, Comparison, Connective, Definition, Demand, Head, Notation,
    Pattern, PatternKind, Primitive, Statement, TypeId,
};
use wyec_front::{Listing, Support, Translation, build};
use wyec_source::Span;

use crate::ast::{Expr, ExprKind, Location, Operator, assigned, locations};
use crate::dialect::{Dialect, Store, stuck_read, stuck_write};

const LOOP_CONDITION: &str = "The condition of a `while` must be a `bool`.";
const LOOP_BODY: &str = "The body of a `while` must have type `unit`.";

pub fn translate(program: &Expr, dialect: Dialect, mut support: Support) -> Translation {
    let (span, data) = (program.span, support.variant("Small").data);
    let types = &mut support.program.types;
    (types.data[data].name, types.notation) = (
        "int".into(),
        Notation {
            unit_type: "unit",
            ..Notation::default()
        },
    );
    let integer = types.applied(Head::Data(data), &[]);
    let mut translator = Translator {
        support,
        dialect,
        integer,
        store: BTreeMap::new(),
        statements: Vec::new(),
    };

    let given = translator.define(
        "given",
        translator
            .support
            .call("initial_store", vec![build::site(span)], span),
    );
    for name in locations(program) {
        let held = translator.support.call(
            "look_up",
            vec![build::string(&name, span), build::variable(given, span)],
            span,
        );
        let is_set = dialect.store == Store::Zero;
        let binder = translator.define(
            &name,
            if is_set {
                translator.support.call("or_zero", vec![held], span)
            } else {
                held
            },
        );
        translator.store.insert(name, Slot { binder, is_set });
    }
    let value = translator.expr(program);
    let result = translator.define("result", value);
    let finish = translator.finish(program, result, given);

    let Translator {
        support: Support { mut program, .. },
        statements,
        ..
    } = translator;
    let main = build::new_variable(&mut program, "main", span);
    program
        .statements
        .push(build::define(main, build::block(statements, finish)));
    Translation::new(program, Listing::Whole(result))
}

/// The variable that has a location's present contents.
#[derive(Clone, Copy)]
struct Slot {
    binder: BinderId,
    is_set: bool,
}

struct Translator {
    support: Support,
    dialect: Dialect,
    integer: TypeId,
    store: BTreeMap<Location, Slot>,
    /// Those of the block being written.
    statements: Vec<Statement>,
}

/// The locations that pass through a conditional or a loop, each with whether it is surely in the
/// store there.
type Carried = Vec<(Location, bool)>;

impl Translator {
    fn define(&mut self, name: &str, value: core::Expr) -> BinderId {
        let binder = build::new_variable(&mut self.support.program, name, value.span);
        self.statements.push(build::define(binder, value));
        binder
    }

    fn named(&mut self, value: core::Expr) -> core::Expr {
        let span = value.span;
        build::variable(self.define("value", value), span)
    }

    /// Translates an expression that a rule requires to have a type.
    fn typed(&mut self, expr: &Expr, ty: TypeId, rule: &'static str) -> BinderId {
        let value = self.expr(expr);
        let binder = build::new_variable(&mut self.support.program, "value", expr.span);
        let annotation = Some(Annotation {
            ty,
            source: Demand::Rule(rule),
        });
        self.statements.push(Statement::Constant(Definition {
            annotation,
            ..Definition::new(build::binding(binder, expr.span), value)
        }));
        binder
    }

    fn number_type(&self) -> TypeId {
        if self.is_fast() {
            TypeId::INT
        } else {
            self.integer
        }
    }

    fn small(&self, value: i64, span: Span) -> core::Expr {
        if self.is_fast() {
            build::int(value, span)
        } else {
            self.support
                .call("Small", vec![build::int(value, span)], span)
        }
    }

    fn operand(&mut self, expr: &Expr) -> core::Expr {
        build::variable(
            self.typed(
                expr,
                self.number_type(),
                "Arithmetic and comparisons work on ints.",
            ),
            expr.span,
        )
    }

    fn condition(&mut self, expr: &Expr, rule: &'static str) -> core::Expr {
        build::variable(self.typed(expr, TypeId::BOOL, rule), expr.span)
    }

    fn dropped(&mut self, expr: &Expr, rule: &'static str) {
        match self.dialect.assignment_has_value {
            true => _ = self.expr(expr),
            false => _ = self.typed(expr, TypeId::UNIT, rule),
        }
    }

    /// Adds the statements that evaluate the expression, and gives its value, which takes no
    /// further work.
    fn expr(&mut self, mut expr: &Expr) -> core::Expr {
        while let ExprKind::Sequence(first, rest) = &expr.kind {
            self.dropped(
                first,
                "What stands before a `;` must have type `unit`, since its value is dropped.",
            );
            expr = rest;
        }
        let span = expr.span;
        let unit = || build::tuple(Vec::new(), span);
        let computed = match &expr.kind {
            ExprKind::Sequence(..) => unreachable!("the loop above has taken it apart"),
            ExprKind::Skip => return unit(),
            ExprKind::Bool(value) => return build::bool(*value, span),
            ExprKind::Int(value) => match i64::try_from(value) {
                Ok(small) => return self.small(small, span),
                Err(_) => self.support.call(
                    "parse_integer",
                    vec![build::string(&value.to_string(), span)],
                    span,
                ),
            },
            ExprKind::Read(name) => {
                return build::variable(self.require(name, stuck_read(name), span), span);
            }
            ExprKind::Assign(name, value) => {
                let binder = self.typed(value, self.number_type(), "Only ints can be stored.");
                self.support.program.binders[binder].name = name.clone();
                if self.dialect.store == Store::Strict {
                    self.require(name, stuck_write(name), span);
                }
                self.store.insert(
                    name.clone(),
                    Slot {
                        binder,
                        is_set: true,
                    },
                );
                return if self.dialect.assignment_has_value {
                    build::variable(binder, span)
                } else {
                    unit()
                };
            }
            ExprKind::Binary(operator, left, right) => {
                let early = self.dialect.is_right_to_left.then(|| self.operand(right));
                let operands = vec![
                    self.operand(left),
                    early.unwrap_or_else(|| self.operand(right)),
                ];
                self.operation(*operator, operands, span)
            }
            ExprKind::Negate(operand) => {
                let operands = vec![self.small(0, span), self.operand(operand)];
                self.operation(Operator::Subtract, operands, span)
            }
            ExprKind::Not(operand) => {
                let operand = self.condition(operand, "`not` works on a `bool`.");
                self.support.call("not", vec![operand], span)
            }
            ExprKind::Logical(connective, left, right) => {
                const RULE: &str = "`&&` and `||` work on bools.";
                let (left, is_and) = (self.condition(left, RULE), *connective == Connective::And);
                let branch = |this: &mut Self, is_yes| {
                    if is_yes == is_and {
                        this.condition(right, RULE)
                    } else {
                        build::bool(is_yes, span)
                    }
                };
                return self.conditional(left, assigned(right), branch, span);
            }
            ExprKind::If(condition, yes, no) => {
                let condition =
                    self.condition(condition, "The condition of an `if` must be a `bool`.");
                let branch = |this: &mut Self, is_yes| this.expr(if is_yes { yes } else { no });
                return self.conditional(condition, &assigned(yes) | &assigned(no), branch, span);
            }
            ExprKind::While(condition, body, _) => {
                self.repeat(expr, [condition, body]);
                return unit();
            }
        };
        self.named(computed)
    }

    /// The variable with the location's integer. From here on, the location is known to be in the
    /// store.
    fn require(&mut self, name: &Location, message: String, span: Span) -> BinderId {
        let Slot { mut binder, is_set } = self.store[name];
        if !is_set {
            let arguments = vec![
                build::site(span),
                build::string(&message, span),
                build::variable(binder, span),
            ];
            binder = self.define(name, self.support.call("or_stuck", arguments, span));
            self.store.insert(
                name.clone(),
                Slot {
                    binder,
                    is_set: true,
                },
            );
        }
        binder
    }

    fn operation(
        &mut self,
        operator: Operator,
        mut operands: Vec<core::Expr>,
        span: Span,
    ) -> core::Expr {
        if self.is_fast() {
            return self.machine_operation(operator, operands, span);
        }
        if matches!(
            operator,
            Operator::Test(Comparison::Greater | Comparison::LessOrEqual)
        ) {
            operands.reverse();
        }
        let (function, is_denied) = match operator {
            Operator::Add => ("integer_add", false),
            Operator::Subtract => ("integer_subtract", false),
            Operator::Multiply => ("integer_multiply", false),
            Operator::Test(Comparison::Equal) => ("integer_equal", false),
            Operator::Test(Comparison::NotEqual) => ("integer_equal", true),
            Operator::Test(Comparison::Less | Comparison::Greater) => ("integer_less", false),
            Operator::Test(Comparison::LessOrEqual | Comparison::GreaterOrEqual) => {
                ("integer_less", true)
            }
        };
        let result = self.support.call(function, operands, span);
        if is_denied {
            self.support.call("not", vec![result], span)
        } else {
            result
        }
    }

    fn carried(&self, written: BTreeSet<Location>) -> Carried {
        written
            .into_iter()
            .map(|name| (name.clone(), self.store[&name].is_set))
            .collect()
    }

    /// What a location holds now: as an integer if it is `wanted_set`, else as an optional one.
    fn contents(&self, name: &Location, wanted_set: bool, span: Span) -> core::Expr {
        let Slot { binder, is_set } = self.store[name];
        let held = build::variable(binder, span);
        if is_set && !wanted_set {
            self.support.call("Some", vec![held], span)
        } else {
            held
        }
    }

    fn send(&self, carried: &Carried, span: Span) -> Vec<core::Expr> {
        carried
            .iter()
            .map(|(name, is_set)| self.contents(name, *is_set, span))
            .collect()
    }

    /// Gives the locations new variables, and the patterns that bind those.
    fn receive(&mut self, carried: &Carried, span: Span) -> Vec<Pattern> {
        let receive = |(name, is_set): &(Location, bool)| {
            let binder = build::new_variable(&mut self.support.program, name, span);
            self.store.insert(
                name.clone(),
                Slot {
                    binder,
                    is_set: *is_set,
                },
            );
            build::binding(binder, span)
        };
        carried.iter().map(receive).collect()
    }

    /// Writes a block of its own, after which the store is as it was.
    fn apart(&mut self, write: impl FnOnce(&mut Self) -> core::Expr) -> core::Expr {
        let (statements, store) = (std::mem::take(&mut self.statements), self.store.clone());
        let result = write(self);
        self.store = store;
        build::block(std::mem::replace(&mut self.statements, statements), result)
    }

    fn conditional(
        &mut self,
        condition: core::Expr,
        mut written: BTreeSet<Location>,
        branch: impl Fn(&mut Self, bool) -> core::Expr,
        span: Span,
    ) -> core::Expr {
        written.extend(self.is_fast().then(|| machine_ints::FITS.into()));
        let carried = self.carried(written);
        let [yes, no] = [true, false].map(|is_yes| {
            self.apart(|this| {
                let value = branch(this, is_yes);
                let span = value.span;
                build::tuple(
                    [value]
                        .into_iter()
                        .chain(this.send(&carried, span))
                        .collect(),
                    span,
                )
            })
        });
        let result = build::new_variable(&mut self.support.program, "value", span);
        let parts = [build::binding(result, span)]
            .into_iter()
            .chain(self.receive(&carried, span))
            .collect();
        let definition = Definition::new(
            Pattern::new(PatternKind::Tuple(parts), span),
            build::choose(condition, yes, no, span),
        );
        self.statements.push(Statement::Constant(definition));
        build::variable(result, span)
    }

    fn repeat(&mut self, whole: &Expr, [condition, body]: [&Expr; 2]) {
        let (carried, span) = (self.carried(assigned(whole)), whole.span);
        let function = build::new_variable(&mut self.support.program, "loop", span);
        let again = |this: &Self| {
            build::apply(
                build::variable(function, span),
                this.send(&carried, span),
                span,
            )
        };
        let start = again(self);
        let parameters = self.receive(&carried, span);
        let round = self.apart(|this| {
            if machine_ints::suits(whole) {
                this.advance(whole, [condition, body], &carried);
            }
            let condition = this.condition(condition, LOOP_CONDITION);
            let more = this.apart(|this| {
                this.dropped(body, LOOP_BODY);
                again(this)
            });
            build::choose(
                condition,
                more,
                build::tuple(this.send(&carried, span), span),
                span,
            )
        });
        self.statements
            .push(Statement::Functions(vec![Definition::new(
                build::binding(function, span),
                build::lambda(parameters, round, span),
            )]));
        self.unpack(&carried, start);
    }

    /// Takes the locations from a tuple.
    fn unpack(&mut self, carried: &Carried, value: core::Expr) {
        let pattern = Pattern::new(
            PatternKind::Tuple(self.receive(carried, value.span)),
            value.span,
        );
        self.statements
            .push(Statement::Constant(Definition::new(pattern, value)));
    }

    /// Prints the value and the store.
    fn finish(&self, program: &Expr, result: BinderId, given: BinderId) -> core::Expr {
        let span = program.span;
        let result = vec![build::variable(result, span)];
        let text = match &deciding_part(program).kind {
            ExprKind::Assign(..) if self.dialect.assignment_has_value => {
                self.support.call("show_integer", result, span)
            }
            ExprKind::Assign(..) | ExprKind::Skip | ExprKind::While(..) => {
                build::string("skip", span)
            }
            ExprKind::Bool(_)
            | ExprKind::Not(_)
            | ExprKind::Logical(..)
            | ExprKind::Binary(Operator::Test(_), ..) => {
                build::primitive(Primitive::Show, result, span)
            }
            _ => self.support.call("show_integer", result, span),
        };
        // The last name goes first, so that each goes in at the front.
        let entries = self.store.keys().rev().map(|name| {
            build::tuple(
                vec![build::string(name, span), self.contents(name, false, span)],
                span,
            )
        });
        self.support.call(
            "finish",
            vec![
                text,
                build::variable(given, span),
                build::list(entries.collect(), span),
            ],
            span,
        )
    }
}

/// The part whose form shows what kind of value the whole has.
fn deciding_part(mut expr: &Expr) -> &Expr {
    while let ExprKind::Sequence(_, part) | ExprKind::If(_, part, _) = &expr.kind {
        expr = part;
    }
    expr
}
