//! Rewrites the typed forms of records as those of the variant that a record is, so that no later
//! pass knows of labels.

use index_vec::IndexVec;
use wyec_core::*;

pub fn elaborate(
    Program {
        types,
        binders,
        statements,
        ..
    }: &mut Program,
) {
    Node::visit_all(statements, &mut |node| elaborate_node(node, types, binders));
}

fn elaborate_node(
    node: &mut Node<'_>,
    types: &mut Types,
    binders: &mut IndexVec<BinderId, Binder>,
) {
    match node {
        Node::Pattern(pattern) => {
            if let PatternKind::Record(fields) = &mut pattern.kind {
                let fields = std::mem::take(fields)
                    .into_iter()
                    .map(|(label, part)| (label.name, part))
                    .collect();
                **pattern = whole_pattern(types, pattern.ty, fields, pattern.span);
            }
        }
        Node::Expr(expr) => {
            if matches!(expr.kind, ExprKind::Record(_))
                && let ExprKind::Record(record) =
                    std::mem::replace(&mut expr.kind, ExprKind::Invalid)
            {
                expr.kind = Elaboration {
                    types,
                    binders,
                    span: expr.span,
                }
                .record(record, expr.ty);
            }
        }
    }
}

fn variant_of(types: &Types, record: TypeId) -> Variant {
    let Some(Head::Data(data)) = types.head(record) else {
        unreachable!("inference has found the record's type")
    };
    Variant { data, index: 0 }
}

/// Each label of the record, with its field's type.
fn fields_of(types: &mut Types, record: TypeId) -> Vec<(std::rc::Rc<str>, TypeId)> {
    let (variant, arguments) = (variant_of(types, record), types.arguments(record).to_vec());
    types
        .labels(variant.data)
        .to_vec()
        .into_iter()
        .zip(types.fields(variant, &arguments))
        .collect()
}

/// Fields are matched in the order in which they are declared.
fn whole_pattern(
    types: &mut Types,
    ty: TypeId,
    mut given: Vec<(std::rc::Rc<str>, Pattern)>,
    span: wyec_source::Span,
) -> Pattern {
    // A guard sees the variables written to its left, so each waits until all the fields are bound.
    let mut guards = Vec::new();
    given
        .iter_mut()
        .for_each(|(_, part)| take_guards(part, &mut guards));
    let parts = fields_of(types, ty).into_iter().map(|(label, ty)| {
        match given.iter().position(|field| field.0 == label) {
            Some(index) => given.swap_remove(index).1,
            None => Pattern {
                kind: PatternKind::Wildcard,
                span,
                ty,
            },
        }
    });
    let whole = Pattern {
        kind: PatternKind::Construct(variant_of(types, ty), parts.collect()),
        span,
        ty,
    };
    guards.into_iter().fold(whole, |inner, condition| Pattern {
        kind: PatternKind::Guard(Box::new(inner), condition),
        span,
        ty,
    })
}

#[allow(clippy::vec_box)]
fn take_guards(pattern: &mut Pattern, guards: &mut Vec<Box<Expr>>) {
    match &mut pattern.kind {
        PatternKind::Bind(_, inner) => take_guards(inner, guards),
        PatternKind::Construct(_, parts) | PatternKind::Tuple(parts) => {
            parts.iter_mut().for_each(|part| take_guards(part, guards))
        }
        PatternKind::Record(fields) => fields
            .iter_mut()
            .for_each(|(_, part)| take_guards(part, guards)),
        PatternKind::Guard(..) => {
            if let PatternKind::Guard(mut inner, condition) =
                std::mem::replace(&mut pattern.kind, PatternKind::Wildcard)
            {
                take_guards(&mut inner, guards);
                guards.push(condition);
                *pattern = *inner;
            }
        }
        PatternKind::Wildcard
        | PatternKind::Literal(_)
        | PatternKind::Equals(_)
        | PatternKind::Or(_)
        | PatternKind::Not(_) => {}
    }
}

struct Elaboration<'a> {
    types: &'a mut Types,
    binders: &'a mut IndexVec<BinderId, Binder>,
    span: wyec_source::Span,
}

impl Elaboration<'_> {
    /// A new variable, as a pattern and as an expression.
    fn variable(&mut self, name: &std::rc::Rc<str>, ty: TypeId) -> (Pattern, Expr) {
        let binder = self.binders.push(Binder {
            ty,
            ..Binder::new(name.clone(), self.span, Generality::Monomorphic)
        });
        (
            Pattern::variable(binder, self.span, ty),
            Expr {
                kind: ExprKind::Variable(binder),
                span: self.span,
                ty,
            },
        )
    }

    fn record(&mut self, record: Record, ty: TypeId) -> ExprKind {
        match record {
            Record::Select(of, label) => {
                let (part, body) = self.variable(&label.name, ty);
                let pattern = whole_pattern(self.types, of.ty, vec![(label.name, part)], self.span);
                ExprKind::Match(of, vec![Arm { pattern, body }])
            }
            Record::Build(base, given) => {
                let (mut kept, mut fields, mut places) = (Vec::new(), Vec::new(), Vec::new());
                for (label, ty) in fields_of(self.types, ty) {
                    let (pattern, value) = self.variable(&label, ty);
                    fields.push(value);
                    if given.iter().any(|field| field.0.name == label) {
                        &mut places
                    } else {
                        &mut kept
                    }
                    .push((label, pattern));
                }
                // The values are computed in the order in which they are written.
                let base = base.map(|base| {
                    Definition::new(whole_pattern(self.types, ty, kept, self.span), *base)
                });
                let values = given.into_iter().filter_map(|(label, value)| {
                    Some(Definition::new(
                        places
                            .swap_remove(places.iter().position(|place| place.0 == label.name)?)
                            .1,
                        value,
                    ))
                });
                let result = Expr {
                    kind: ExprKind::Construct(variant_of(self.types, ty), fields),
                    span: self.span,
                    ty,
                };
                ExprKind::Block(
                    base.into_iter()
                        .chain(values)
                        .map(Statement::Constant)
                        .collect(),
                    Box::new(result),
                )
            }
        }
    }
}
