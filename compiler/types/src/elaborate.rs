//! Rewrites the typed forms of records as those of the variant that a record is, so that no later
//! pass knows of labels. For `type P = { x: int, y: int }`:
//!
//! ```text
//! p.y                          ==>    match p { P(_, y) => y }
//! { ..p, y = e }               ==>    { let P(x, _) = p; let y = e; P(x, y) }
//! { y = b, x = 0 }             ==>    P(0, b)
//! { y = b, x = (_ if f b) }    ==>    P(_, b) & P(_ if f b, _)
//! ```

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use wyec_core::*;
use wyec_source::Span;

pub fn elaborate(program: &mut Program) {
    Node::visit_all(&mut program.statements, &mut |node| {
        let mut elaboration = Elaboration {
            types: &mut program.types,
            binders: &mut program.binders,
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
            ExprKind::Record(Record::Select(of, label)) => self.select(of, label, expr.ty),
            ExprKind::Record(Record::Build(base, given)) => self.build(base, given, expr.ty),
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
        base: Option<Box<Expr>>,
        given: Vec<(Label, Expr)>,
        ty: TypeId,
    ) -> ExprKind {
        let record = self.record_type(ty);
        let mut undefined = Vec::new();
        let mut fields = Vec::new();
        for (label, ty) in &record.fields {
            let (pattern, value) = self.variable(label, *ty);
            undefined.push(Some(pattern));
            fields.push(value);
        }

        let mut statements = Vec::new();
        for (position, value) in record.locate(given) {
            let pattern = undefined[position].take().expect("no label is repeated");
            statements.push(Statement::Constant(Definition::new(pattern, value)));
        }
        if let Some(base) = base {
            let kept = undefined
                .into_iter()
                .enumerate()
                .filter_map(|(position, pattern)| Some((position, pattern?)));
            let pattern = self.variant_pattern(&record, kept.collect());
            statements.insert(0, Statement::Constant(Definition::new(pattern, *base)));
        }

        let result = Expr {
            kind: ExprKind::Construct(record.variant, fields),
            span: self.span,
            ty,
        };
        ExprKind::Block(statements, Box::new(result))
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
