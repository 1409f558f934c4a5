//! Rewrites the forms whose meaning depends on types. A record becomes the variant that it is, so
//! that no later pass knows of labels. For `type P = { x: int, y: int }` and
//! `type L = { from: P, to: P }`:
//!
//! ```text
//! p.y                          ==>    match p { P(_, y) => y }
//! { ..p, y = e }               ==>    { let P(x, _) = p; let y = e; P(x, y) }
//! { ..l, to.y = e }            ==>    { let L(a, P(x, _)) = l; let y = e; L(a, P(x, y)) }
//! { y = b, x = 0 }             ==>    P(0, b)
//! { y = b, x = (_ if f b) }    ==>    P(_, b) & P(_ if f b, _)
//! let? x = e in rest           ==>    match e { Ok(x) => rest, Err(why) => Err(why) }
//! ```
//!
//! An update takes the old record apart, at every depth, before it computes a new value. So the old
//! one no longer holds what that value is made from, which can then change in place.

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use wyec_core::*;
use wyec_source::Span;

pub fn elaborate(program: &mut Program) {
    elaborate_statements(
        &mut program.statements,
        &mut program.types,
        &mut program.binders,
    );
}

pub fn elaborate_statements(
    statements: &mut [Statement],
    types: &mut Types,
    binders: &mut IndexVec<BinderId, Binder>,
) {
    Node::visit_all(statements, &mut |node| {
        let mut elaboration = Elaboration {
            types,
            binders,
            span: node.span(),
        };
        match node {
            Node::Pattern(pattern) => elaboration.pattern(pattern),
            Node::Expr(expr) => elaboration.expr(expr),
        }
    });
}

/// The work on one node.
struct Elaboration<'a> {
    types: &'a mut Types,
    binders: &'a mut IndexVec<BinderId, Binder>,
    span: Span,
}

/// What is left of a path of fields, and the number and the place of the value that goes to its
/// end.
type Change<'p> = (&'p [Label], (usize, Span));

/// An instance of a record type.
struct RecordType {
    ty: TypeId,
    variant: Variant,
    /// As they are declared.
    fields: Vec<(Rc<str>, TypeId)>,
}

impl RecordType {
    /// Replaces each label by the position of its field.
    fn locate<T>(&self, given: Vec<(Label, T)>) -> Vec<(usize, T)> {
        let labels = self.fields.iter().map(|(label, _)| label);
        let positions: FxHashMap<&Rc<str>, usize> = labels.zip(0..).collect();
        given
            .into_iter()
            .map(|(label, part)| (positions[&label.name], part))
            .collect()
    }
}

impl Elaboration<'_> {
    fn pattern(&mut self, pattern: &mut Pattern) {
        let has_effect = matches!(pattern.kind, PatternKind::Record(_)) && pattern.has_effect();
        let PatternKind::Record(fields) = &mut pattern.kind else {
            return;
        };
        let record = self.record_type(pattern.ty);
        let fields = record.locate(std::mem::take(fields));
        // Only an effect can tell in what order the fields are tried.
        if !has_effect || fields.is_sorted_by_key(|field| field.0) {
            *pattern = self.variant_pattern(&record, fields);
            return;
        }

        let mut runs: Vec<Vec<(usize, Pattern)>> = Vec::new();
        for field in fields {
            match runs.last_mut() {
                Some(run) if run[run.len() - 1].0 < field.0 => run.push(field),
                _ => runs.push(vec![field]),
            }
        }
        let parts = runs
            .into_iter()
            .map(|run| self.variant_pattern(&record, run));
        pattern.kind = PatternKind::All(parts.collect());
    }

    fn expr(&mut self, expr: &mut Expr) {
        expr.kind = match std::mem::replace(&mut expr.kind, ExprKind::Invalid) {
            ExprKind::Record(Record::Select(of, label)) => self.select(of, *label, expr.ty),
            ExprKind::Record(Record::Build(given)) => {
                let given = given.into_iter().map(|(label, value)| (vec![label], value));
                self.build(None, given.collect(), expr.ty)
            }
            ExprKind::Record(Record::Update(base, changes)) => {
                self.build(Some(*base), changes, expr.ty)
            }
            ExprKind::Try(source, arm) => self.attempt(source, *arm, expr.ty),
            other => other,
        };
    }

    fn select(&mut self, of: Box<Expr>, label: Label, ty: TypeId) -> ExprKind {
        let record = self.record_type(of.ty);
        let (part, body) = self.variable(&label.name, ty);
        let pattern = self.variant_pattern(&record, record.locate(vec![(label, part)]));
        ExprKind::Match(of, vec![Arm { pattern, body }])
    }

    /// The values are computed in the order in which they are written.
    fn build(
        &mut self,
        base: Option<Expr>,
        given: Vec<(Vec<Label>, Expr)>,
        ty: TypeId,
    ) -> ExprKind {
        let (paths, values): (Vec<Vec<Label>>, Vec<Expr>) = given.into_iter().unzip();
        let places = values.iter().map(|value| value.span).enumerate();
        let changes = paths.iter().map(Vec::as_slice).zip(places).collect();
        let mut targets = FxHashMap::default();
        let (kept, result) = self.rebuild(ty, changes, &mut targets);

        let mut statements = Vec::new();
        if let Some(base) = base {
            statements.push(Statement::Constant(Definition::new(kept, base)));
        }
        for (number, value) in values.into_iter().enumerate() {
            let pattern = targets.remove(&number).expect("each path ends in a field");
            statements.push(Statement::Constant(Definition::new(pattern, value)));
        }
        ExprKind::Block(statements, Box::new(result))
    }

    /// Gives a pattern that takes from the old record what does not change, and the new record.
    /// Adds to `targets` the variable that is to hold each new value.
    fn rebuild(
        &mut self,
        ty: TypeId,
        changes: Vec<Change<'_>>,
        targets: &mut FxHashMap<usize, Pattern>,
    ) -> (Pattern, Expr) {
        let record = self.record_type(ty);
        let mut by_field: FxHashMap<&str, Vec<Change<'_>>> = FxHashMap::default();
        for (path, value) in changes {
            let own = by_field.entry(&path[0].name).or_default();
            own.push((&path[1..], value));
        }

        let mut kept = Vec::new();
        let mut fields = Vec::new();
        for (position, (label, ty)) in record.fields.iter().enumerate() {
            let own = by_field.remove(&**label).unwrap_or_default();
            let (pattern, mut value) = match own[..] {
                [] | [([], _)] => self.variable(label, *ty),
                _ => self.rebuild(*ty, own.clone(), targets),
            };
            if let [([], (number, span))] = own[..] {
                // An invariant that the new value breaks is then blamed on it.
                value.span = span;
                targets.insert(number, pattern);
            } else {
                kept.push((position, pattern));
            }
            fields.push(value);
        }
        let new = self.construct(record.variant, fields, ty);
        (self.variant_pattern(&record, kept), new)
    }

    fn attempt(&mut self, source: Box<Expr>, arm: Arm, ty: TypeId) -> ExprKind {
        let Some(Head::Data(data)) = self.types.head(source.ty) else {
            unreachable!("inference has found an `Option` or a `Result`")
        };
        let variants: Vec<Variant> = self.types.variants(data).collect();
        let (success, failure) = match variants[..] {
            [none, some] if self.types.variant(none).fields.is_empty() => (some, none),
            [ok, err] => (ok, err),
            _ => unreachable!("both have two variants"),
        };
        let arguments = self.types.arguments(source.ty).to_vec();
        let reasons = self.types.fields(failure, &arguments).into_iter();
        let (taken, given) = reasons.map(|ty| self.variable(&"why".into(), ty)).unzip();
        let matching = |variant, fields| Pattern {
            kind: PatternKind::Construct(variant, fields),
            span: self.span,
            ty: source.ty,
        };
        let arms = vec![
            Arm {
                pattern: matching(success, vec![arm.pattern]),
                body: arm.body,
            },
            Arm {
                pattern: matching(failure, taken),
                body: self.construct(failure, given, ty),
            },
        ];
        ExprKind::Match(source, arms)
    }

    fn construct(&self, variant: Variant, fields: Vec<Expr>, ty: TypeId) -> Expr {
        Expr {
            kind: ExprKind::Construct(variant, fields),
            span: self.span,
            ty,
        }
    }

    fn record_type(&mut self, ty: TypeId) -> RecordType {
        let Some(Head::Data(data)) = self.types.head(ty) else {
            unreachable!("inference has found the record's type")
        };
        let labels = self.types.labels(data).to_vec();
        RecordType {
            ty,
            variant: Variant { data, index: 0 },
            fields: labels.into_iter().zip(self.types.held(ty)).collect(),
        }
    }

    /// The record's variant, with a wildcard for each field that is not given.
    fn variant_pattern(&self, record: &RecordType, given: Vec<(usize, Pattern)>) -> Pattern {
        let typed = |kind, ty| Pattern {
            kind,
            span: self.span,
            ty,
        };
        let mut parts: Vec<Pattern> = record
            .fields
            .iter()
            .map(|&(_, ty)| typed(PatternKind::Wildcard, ty))
            .collect();
        for (position, part) in given {
            parts[position] = part;
        }
        typed(PatternKind::Construct(record.variant, parts), record.ty)
    }

    /// A new variable, as a pattern and as an expression.
    fn variable(&mut self, name: &Rc<str>, ty: TypeId) -> (Pattern, Expr) {
        let binder = self.binders.push(Binder {
            ty,
            ..Binder::new(name.clone(), self.span, Generality::Monomorphic)
        });
        let mention = Expr {
            kind: ExprKind::Variable(binder),
            span: self.span,
            ty,
        };
        (Pattern::variable(binder, self.span, ty), mention)
    }
}
