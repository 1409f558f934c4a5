//! Values of declared types: their fields, and the invariants on those.
//!
//! Only `Construct` makes such a value, and there its fields are obliged to keep the invariant. So
//! every value that exists keeps it, wherever it has been since: in a list, in a polymorphic
//! function, or through a class. It is assumed where the value is taken apart.
//!
//! A condition can also name a value that does not exist, such as a constant that is never
//! computed. Nothing is assumed of that one, since its invariant might be `false`.

use std::rc::Rc;

use wyec_core::{Expr, ExprKind, Head, Statement, TypeId, Variant};
use wyec_source::Span;

use super::contracts::Blame;
use super::goals::Goal;
use super::values::{Function, Value};
use super::{Checker, Mode};
use crate::obligation::Role;
use crate::script::{FALSE, ONE, Sort, TRUE, Term, ZERO};

/// How many choices in a row a field is followed through.
const LONGEST_CHOICE: usize = 64;
/// How many invariants are assumed one inside another. A type may mention a field of its own type.
const DEEPEST_INVARIANT: usize = 4;

pub struct Data<'a> {
    /// The index of its variant.
    pub variant: Term,
    /// The fields that it was not built with are kept under this.
    pub identity: usize,
    origin: Origin<'a>,
}

enum Origin<'a> {
    Unknown,
    Built(Vec<Value<'a>>),
    /// The first if the condition holds, and otherwise the second.
    Chosen {
        condition: Term,
        sides: [Rc<Data<'a>>; 2],
        span: Span,
        depth: usize,
    },
}

impl Data<'_> {
    fn depth(&self) -> usize {
        match self.origin {
            Origin::Chosen { depth, .. } => depth,
            Origin::Unknown | Origin::Built(_) => 0,
        }
    }

    fn may_be(&self, variant: Variant) -> bool {
        !matches!(self.variant, Term::Int(own) if own != variant.index.into())
    }
}

/// A field of one value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Field {
    identity: usize,
    variant: u32,
    index: usize,
    shape: Shape,
}

/// As much of a type as decides the form of an unknown. A polymorphic value such as `None` is
/// matched at many types.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Head(Head),
    Tuple(TypeId),
}

impl<'a> Checker<'a> {
    /// A new value, whose fields could be anything.
    pub(super) fn data(&mut self, variant: Term) -> Value<'a> {
        self.data_from(variant, Origin::Unknown)
    }

    fn data_from(&mut self, variant: Term, origin: Origin<'a>) -> Value<'a> {
        self.identities += 1;
        Value::Data(Rc::new(Data {
            variant,
            identity: self.identities,
            origin,
        }))
    }

    pub(super) fn merge_data(
        &mut self,
        condition: Term,
        sides: [Rc<Data<'a>>; 2],
        span: Span,
    ) -> Value<'a> {
        let [yes, no] = &sides;
        if Rc::ptr_eq(yes, no) {
            return Value::Data(yes.clone());
        }
        let variant = self
            .script
            .choose(Sort::Int, condition, yes.variant, no.variant);
        let depth = 1 + yes.depth().max(no.depth());
        if depth > LONGEST_CHOICE {
            return self.data(variant);
        }
        let origin = Origin::Chosen {
            condition,
            sides,
            span,
            depth,
        };
        self.data_from(variant, origin)
    }

    /// That of the function which stands for the variant, whose parameters are the fields.
    fn invariant(&self, variant: Variant) -> Option<Goal<'a>> {
        let builder = self.program.types.invariants.get(&variant)?;
        Some(self.goal(Some(self.declarations[builder])))
    }

    /// Evaluates the fields, and obliges them to keep the invariant.
    pub(super) fn build(&mut self, variant: Variant, fields: &'a [Expr]) -> Value<'a> {
        let Some(mut rest) = self.invariant(variant) else {
            let values = self.stored(fields);
            return self.construct(variant, values);
        };
        let mut kept = Vec::new();
        for (field, value) in fields.iter().zip(self.arguments(fields)) {
            let goal = rest.parameter();
            self.conform(&value, &goal, field.ty, Blame::new(field.span, Role::Field));
            let is_forgotten = goal.holds_refined_function() || value.unchecked_lambda().is_some();
            kept.push(if is_forgotten {
                Value::Anything
            } else {
                value.clone()
            });
            rest = rest.result(value);
        }
        self.construct(variant, kept)
    }

    /// Runs the statements of a block. One that ends by building a record has just defined its
    /// fields, and there a lambda waits for its contract as an argument would.
    pub(super) fn statements_before(&mut self, statements: &'a [Statement], result: &'a Expr) {
        let types = &self.program.types;
        let builds_record = matches!(result.kind, ExprKind::Construct(variant, _)
            if !types.labels(variant.data).is_empty() && types.holds_invariant(result.ty));
        for statement in statements {
            if builds_record
                && let Statement::Constant(field) = statement
                && let ExprKind::Lambda(..) = field.value.kind
                && let Some(binder) = field.pattern.binder()
            {
                let lambda = Value::function(Function::Unchecked(&field.value));
                self.values.insert(binder, lambda);
            } else {
                self.local_statement(statement);
            }
        }
    }

    /// Fields that are not given could be anything.
    pub(super) fn construct(&mut self, variant: Variant, fields: Vec<Value<'a>>) -> Value<'a> {
        match (variant, &fields[..]) {
            (Variant::TRUE, _) => Value::Bool(TRUE),
            (Variant::FALSE, _) => Value::Bool(FALSE),
            (Variant::NIL, _) => Value::sized(ZERO),
            (Variant::CONS, &[_, Value::Sized(rest, _)]) => {
                Value::sized(self.script.add(rest, ONE))
            }
            (Variant::CONS, _) => Value::Anything,
            _ => self.data_from(Term::Int(variant.index.into()), Origin::Built(fields)),
        }
    }

    /// Whether the value is of the variant, and if so its fields, which have these types.
    pub(super) fn take_apart(
        &mut self,
        value: &Value<'a>,
        variant: Variant,
        types: &[TypeId],
    ) -> (Term, Vec<Value<'a>>) {
        match (value, variant) {
            (&Value::Bool(term), Variant::TRUE) => (term, Vec::new()),
            (&Value::Bool(term), Variant::FALSE) => (self.script.not(term), Vec::new()),
            (&Value::Sized(length, _), Variant::NIL) => {
                (self.script.equal(length, ZERO), Vec::new())
            }
            (&Value::Sized(length, range), Variant::CONS) => {
                let has_first = self.script.less(ZERO, length);
                let rest = Value::Sized(self.script.subtract(length, ONE), range);
                let first = match range {
                    Some(range) => self.under(has_first, |this| this.int_in(range)),
                    None => Value::Anything,
                };
                (has_first, vec![first, rest])
            }
            (Value::Data(data), _) => {
                let index = Term::Int(variant.index.into());
                let is_variant = self.script.equal(data.variant, index);
                let mut fields = Vec::new();
                for (index, &ty) in types.iter().enumerate() {
                    fields.push(self.field(data, variant, index, ty));
                }
                if let Some(invariant) = self.invariant(variant) {
                    self.under(is_variant, |this| {
                        this.assume_invariant(invariant, &mut fields, types);
                    });
                }
                (is_variant, fields)
            }
            _ if self.program.types.invariants.contains_key(&variant) => {
                // Its functions must not be taken for ones that ask for nothing.
                let unknown = self.unknown_variant(variant.data);
                self.take_apart(&unknown, variant, types)
            }
            _ => (
                self.script.unknown("", Sort::Bool),
                vec![Value::Anything; types.len()],
            ),
        }
    }

    /// Also gives each function among the fields its contract.
    fn assume_invariant(&mut self, mut rest: Goal<'a>, fields: &mut [Value<'a>], types: &[TypeId]) {
        // Neither is so in code, and a condition calls no field.
        if self.may_not_exist || self.open_invariants == DEEPEST_INVARIANT {
            return;
        }
        self.open_invariants += 1;
        for (field, &ty) in fields.iter_mut().zip(types) {
            let goal = rest.parameter();
            if goal.holds_refined_function() {
                *field = self.abstract_value(&goal, ty, "");
            }
            self.assume_conditions(&goal, field, ty, Mode::Formula);
            rest = rest.result(field.clone());
        }
        self.open_invariants -= 1;
    }

    /// The one that the value was built with, or else the same unknown each time.
    fn field(&mut self, data: &Data<'a>, variant: Variant, index: usize, ty: TypeId) -> Value<'a> {
        if let Origin::Built(fields) = &data.origin
            && data.may_be(variant)
            && let Some(known) = fields.get(index)
            && !matches!(known, Value::Anything)
        {
            return known.clone();
        }
        let shape = match self.program.types.head(ty) {
            None | Some(Head::Function) => return Value::Anything,
            Some(Head::Tuple) => Shape::Tuple(ty),
            Some(head) => Shape::Head(head),
        };
        let key = Field {
            identity: data.identity,
            variant: variant.index,
            index,
            shape,
        };
        if let Some(known) = self.fields.get(&key) {
            return known.clone();
        }
        let value = match &data.origin {
            Origin::Unknown | Origin::Built(_) => {
                self.unknown_field(data.identity, variant, index, ty)
            }
            Origin::Chosen {
                sides: [only, other] | [other, only],
                ..
            } if !other.may_be(variant) => self.field(only, variant, index, ty),
            Origin::Chosen {
                condition,
                sides,
                span,
                ..
            } => {
                let fields = sides
                    .each_ref()
                    .map(|side| self.field(side, variant, index, ty));
                self.merge(*condition, fields, ty, *span)
            }
        };
        self.fields.insert(key, value.clone());
        value
    }
}
