//! The small-step semantics, rule by rule. It shares nothing with the compiler but the syntax tree.
//!
//! The rules have the names that the slides give them. Those for the operators that the slides
//! leave out follow suit.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigInt;
use wyec_core::Connective;
use wyec_source::Span;

use crate::ast::{Expr, ExprKind, Located, Location, Operator, locations};
use crate::dialect::{Assignment, Dialect, Missing, Order, stuck_read, stuck_write};

pub type Store = BTreeMap<Location, BigInt>;

pub struct Machine {
    dialect: Dialect,
    pub store: Store,
    /// The derivation of the last step, from its conclusion up to its axiom.
    pub rules: Vec<String>,
}

/// Why a run ends in no value.
pub struct Stop {
    pub message: String,
    pub span: Span,
}

pub fn is_value(expr: &Expr) -> bool {
    matches!(
        expr.kind,
        ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::Skip
    )
}

type Stepped = Result<Expr, Stop>;

/// Each function below has the rules for one form, and is given the place of the whole.
impl Machine {
    pub fn new(program: &Expr, dialect: Dialect, mut store: Store) -> Machine {
        if dialect.missing == Missing::Zero {
            for name in locations(program) {
                store.entry(name).or_insert(BigInt::ZERO);
            }
        }
        Machine {
            dialect,
            store,
            rules: Vec::new(),
        }
    }

    /// The expression is well typed, and not a value.
    pub fn step(&mut self, expr: &Expr) -> Stepped {
        self.rules.clear();
        self.derive(expr)
    }

    fn derive(&mut self, expr: &Expr) -> Stepped {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Bool(_) | ExprKind::Skip => {
                unreachable!("a value takes no step")
            }
            ExprKind::Binary(operator, left, right) => self.binary(*operator, left, right, span),
            ExprKind::Negate(operand) => self.negate(operand, span),
            ExprKind::Not(operand) => self.not(operand, span),
            ExprKind::Logical(connective, left, right) => {
                self.logical(*connective, left, right, span)
            }
            ExprKind::Read(name) => self.read(name, span),
            ExprKind::Assign(name, value) => self.assign(name, value, span),
            ExprKind::If(condition, yes, no) => self.conditional(condition, yes, no, span),
            ExprKind::Sequence(first, rest) => self.sequence(first, rest, span),
            ExprKind::While(condition, body, _) => {
                let more = at(span, ExprKind::Sequence(body.clone(), expr.clone()));
                let unfolded = ExprKind::If(condition.clone(), more, at(span, ExprKind::Skip));
                self.axiom("While", at(span, unfolded))
            }
        }
    }

    /// A rule with no premise.
    fn axiom(&mut self, rule: impl Into<String>, next: Expr) -> Stepped {
        self.rules.push(rule.into());
        Ok(next)
    }

    /// A rule whose premise is a step of a part. Gives what the part becomes.
    fn within(&mut self, rule: &str, part: &Expr) -> Stepped {
        self.rules.push(rule.to_owned());
        self.derive(part)
    }

    fn binary(&mut self, operator: Operator, left: &Expr, right: &Expr, span: Span) -> Stepped {
        if let (ExprKind::Int(left), ExprKind::Int(right)) = (&left.kind, &right.kind) {
            let rule = format!("op {}", operator.symbol());
            return self.axiom(rule, at(span, compute(operator, left, right)));
        }
        let (left, right) = match self.dialect.order {
            Order::LeftFirst if is_value(left) => (left.clone(), self.within("op2", right)?),
            Order::LeftFirst => (self.within("op1", left)?, right.clone()),
            Order::RightFirst if is_value(right) => (self.within("op2b", left)?, right.clone()),
            Order::RightFirst => (left.clone(), self.within("op1b", right)?),
        };
        Ok(at(span, ExprKind::Binary(operator, left, right)))
    }

    fn negate(&mut self, operand: &Expr, span: Span) -> Stepped {
        match &operand.kind {
            ExprKind::Int(value) => self.axiom("neg1", at(span, ExprKind::Int(-value))),
            _ => Ok(at(span, ExprKind::Negate(self.within("neg2", operand)?))),
        }
    }

    fn not(&mut self, operand: &Expr, span: Span) -> Stepped {
        match operand.kind {
            ExprKind::Bool(value) => self.axiom("not1", at(span, ExprKind::Bool(!value))),
            _ => Ok(at(span, ExprKind::Not(self.within("not2", operand)?))),
        }
    }

    fn logical(
        &mut self,
        connective: Connective,
        left: &Expr,
        right: &Expr,
        span: Span,
    ) -> Stepped {
        let left = match (connective, &left.kind) {
            (Connective::And, ExprKind::Bool(true)) => return self.axiom("And_tt", right.clone()),
            (Connective::And, ExprKind::Bool(false)) => return self.axiom("And_ff", left.clone()),
            (Connective::Or, ExprKind::Bool(true)) => return self.axiom("Or_tt", left.clone()),
            (Connective::Or, ExprKind::Bool(false)) => return self.axiom("Or_ff", right.clone()),
            (Connective::And, _) => self.within("And", left)?,
            (Connective::Or, _) => self.within("Or", left)?,
        };
        Ok(at(span, ExprKind::Logical(connective, left, right.clone())))
    }

    fn read(&mut self, name: &Location, span: Span) -> Stepped {
        match self.store.get(name) {
            Some(value) => self.axiom("deref", at(span, ExprKind::Int(value.clone()))),
            None => Err(Stop {
                message: stuck_read(name),
                span,
            }),
        }
    }

    fn assign(&mut self, name: &Location, value: &Expr, span: Span) -> Stepped {
        let ExprKind::Int(stored) = &value.kind else {
            let value = self.within("assign2", value)?;
            return Ok(at(span, ExprKind::Assign(name.clone(), value)));
        };
        if self.dialect.missing == Missing::Stuck && !self.store.contains_key(name) {
            return Err(Stop {
                message: stuck_write(name),
                span,
            });
        }
        self.store.insert(name.clone(), stored.clone());
        match self.dialect.assignment {
            Assignment::Unit => self.axiom("assign1", at(span, ExprKind::Skip)),
            Assignment::Value => self.axiom("assign1b", value.clone()),
        }
    }

    fn conditional(&mut self, condition: &Expr, yes: &Expr, no: &Expr, span: Span) -> Stepped {
        match condition.kind {
            ExprKind::Bool(true) => self.axiom("If_tt", yes.clone()),
            ExprKind::Bool(false) => self.axiom("If_ff", no.clone()),
            _ => {
                let condition = self.within("If", condition)?;
                Ok(at(span, ExprKind::If(condition, yes.clone(), no.clone())))
            }
        }
    }

    fn sequence(&mut self, first: &Expr, rest: &Expr, span: Span) -> Stepped {
        if !is_value(first) {
            let first = self.within("Seq", first)?;
            return Ok(at(span, ExprKind::Sequence(first, rest.clone())));
        }
        match self.dialect.assignment {
            Assignment::Unit => self.axiom("Seq.Skip", rest.clone()),
            Assignment::Value => self.axiom("Seq.Skipb", rest.clone()),
        }
    }
}

fn at(span: Span, kind: ExprKind) -> Expr {
    Rc::new(Located::new(kind, span))
}

fn compute(operator: Operator, left: &BigInt, right: &BigInt) -> ExprKind {
    match operator {
        Operator::Add => ExprKind::Int(left + right),
        Operator::Subtract => ExprKind::Int(left - right),
        Operator::Multiply => ExprKind::Int(left * right),
        Operator::Test(comparison) => ExprKind::Bool(comparison.holds(left.cmp(right))),
    }
}
