//! Records. A field is found from the record's type where that is known, else from the one type in
//! scope that has it. When neither settles it, the choice waits for the end of the enclosing
//! definition.

use std::rc::Rc;

use itertools::Itertools;
use wyec_core::{DataId, Expr, Head, Label, Pattern, Record, TypeId, Variant};
use wyec_source::Span;

use super::Inference;
use crate::explain::{self, Reason, Subject};

/// Labels that are to be found in a record, and the types that their fields must have.
pub struct Selection {
    record: TypeId,
    span: Span,
    fields: Vec<(Label, TypeId)>,
    extent: Extent,
}

/// How many of the record's fields a selection must name.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    Some,
    All,
}

impl Selection {
    fn labels(&self) -> impl Iterator<Item = &Label> {
        self.fields.iter().map(|(label, _)| label)
    }
}

impl Inference<'_> {
    /// Gives the type of the expression.
    pub(super) fn record(&mut self, record: &mut Record, span: Span, expected: TypeId) -> TypeId {
        match record {
            Record::Select(of, label) => {
                let record = self.infer(of);
                self.select(record, of.span, vec![Label::clone(label)], Extent::Some)[0]
            }
            Record::Build(fields) => self.build(span, fields, expected),
            Record::Update(base, changes) => self.update(base, changes),
        }
    }

    fn build(&mut self, span: Span, fields: &mut [(Label, Expr)], expected: TypeId) -> TypeId {
        let record = match self.record_type(expected) {
            Some(_) => expected,
            None => self.unifier.fresh(),
        };
        let types = self.select(record, span, labels_of(fields), Extent::All);
        for ((label, value), ty) in fields.iter_mut().zip(types) {
            self.check(value, ty, &Reason::Label(label.name.clone()));
        }
        record
    }

    fn update(&mut self, base: &mut Expr, changes: &mut [(Vec<Label>, Expr)]) -> TypeId {
        let record = self.infer(base);
        let outermost = changes.iter().map(|(path, _)| path[0].clone()).collect();
        let types = self.select(record, base.span, outermost, Extent::Some);
        for ((path, value), mut ty) in changes.iter_mut().zip(types) {
            for (outer, inner) in path.iter().tuple_windows() {
                ty = self.select(ty, outer.span, vec![inner.clone()], Extent::Some)[0];
            }
            let name = path[path.len() - 1].name.clone();
            self.check(value, ty, &Reason::Label(name));
        }
        record
    }

    pub(super) fn record_pattern(
        &mut self,
        fields: &mut [(Label, Pattern)],
        span: Span,
        expected: TypeId,
        reason: &Reason,
    ) {
        let types = self.select(expected, span, labels_of(fields), Extent::Some);
        for ((_, pattern), ty) in fields.iter_mut().zip(types) {
            self.pattern(pattern, ty, reason);
        }
    }

    /// Gives a type for each label, which is settled now or later.
    fn select(
        &mut self,
        record: TypeId,
        span: Span,
        labels: Vec<Label>,
        extent: Extent,
    ) -> Vec<TypeId> {
        let types: Vec<TypeId> = labels.iter().map(|_| self.unifier.fresh()).collect();
        let selection = Selection {
            record,
            span,
            fields: labels.into_iter().zip(types.iter().copied()).collect(),
            extent,
        };
        if !self.try_selection(&selection) {
            self.selections.push(selection);
        }
        types
    }

    /// The declaration of the type, if it is known to be a record.
    fn record_type(&self, ty: TypeId) -> Option<DataId> {
        match self.head(ty) {
            Some(Head::Data(data)) if !self.unifier.types.labels(data).is_empty() => Some(data),
            _ => None,
        }
    }

    /// The types in scope that could be meant. The best fit is kept even if it is not perfect, so
    /// that the error can say what is wrong with it.
    fn candidates(&self, selection: &Selection) -> Vec<DataId> {
        let fit = |data: &DataId| {
            let labels = selection.labels();
            let own = labels.filter(|one| one.candidates.contains(data)).count();
            let is_complete = self.unifier.types.labels(*data).len() == own;
            (own, selection.extent == Extent::All && is_complete)
        };
        let all = selection.labels().flat_map(|label| &label.candidates);
        all.copied().sorted().dedup().max_set_by_key(fit)
    }

    /// Gives whether it is settled, rightly or wrongly.
    pub(super) fn try_selection(&mut self, selection: &Selection) -> bool {
        if let Some(data) = self.record_type(selection.record) {
            self.select_from(data, selection);
            return true;
        }
        let unread = &self.unifier.types.unread.fields;
        if selection.labels().any(|label| unread.contains(&label.name)) {
            self.abandon(selection);
            return true;
        }
        match (self.head(selection.record), &self.candidates(selection)[..]) {
            (Some(Head::Unknown), _) => self.abandon(selection),
            (_, &[only]) => self.select_from(only, selection),
            (None, [_, _, ..]) => return false,
            _ => self.report_no_record(selection),
        }
        true
    }

    fn report_no_record(&mut self, selection: &Selection) {
        let record = self.unifier.resolve(selection.record);
        let types = &*self.unifier.types;
        let label = &selection.fields[0].0;
        let has_label = |data: &DataId| types.labels(*data).contains(&label.name);
        let error = match types.data.indices().find(has_label) {
            Some(owner) if types.head(record).is_none() => {
                explain::field_out_of_scope(types, label, owner)
            }
            _ => {
                let all_labels = types.data.indices().flat_map(|data| types.labels(data));
                explain::no_such_field(types, label, record, all_labels)
            }
        };
        self.diagnostics.push(error);
        self.abandon(selection);
    }

    fn select_from(&mut self, data: DataId, selection: &Selection) {
        let Selection { record, span, .. } = *selection;
        let (ty, declared) = self.shaped_like_variant(record, Variant { data, index: 0 });
        if !self.require(Subject::Expr, span, record, ty, &Reason::Use) {
            return self.abandon(selection);
        }

        let labels = self.unifier.types.labels(data).to_vec();
        let errors = self.diagnostics.error_count();
        for (label, wanted) in &selection.fields {
            let found = match labels.iter().position(|own| *own == label.name) {
                Some(index) => declared[index],
                None => self.report_no_field(label, ty, &labels),
            };
            self.require(Subject::Expr, label.span, found, *wanted, &Reason::Use);
        }
        if selection.extent == Extent::All && errors == self.diagnostics.error_count() {
            let is_given = |own: &Rc<str>| selection.labels().any(|label| label.name == *own);
            let missing: Vec<Rc<str>> = labels.into_iter().filter(|own| !is_given(own)).collect();
            if !missing.is_empty() {
                let first = selection.labels().next();
                let error =
                    explain::missing_fields(self.unifier.types, data, &missing, span, first);
                self.diagnostics.push(error);
            }
        }
    }

    /// Gives the type that the field is then taken to have.
    fn report_no_field(&mut self, label: &Label, record: TypeId, labels: &[Rc<str>]) -> TypeId {
        let record = self.unifier.resolve(record);
        let error = explain::no_such_field(self.unifier.types, label, record, labels.iter());
        self.diagnostics.push(error);
        TypeId::UNKNOWN
    }

    fn abandon(&mut self, selection: &Selection) {
        for &(_, field) in &selection.fields {
            self.unifier.abandon(field);
        }
        self.unifier.abandon(selection.record);
    }

    /// For one that is still open at the end of a definition.
    pub(super) fn postpone_or_refuse(&mut self, selection: Selection) {
        if self.is_known_outside(selection.record) {
            // So its fields may not be generalized here.
            for &(_, field) in &selection.fields {
                self.unifier.expose(field);
            }
            self.selections.push(selection);
        } else if !self.try_selection(&selection) {
            let candidates = self.candidates(&selection);
            let label = &selection.fields[0].0;
            let error = explain::ambiguous_field(self.unifier.types, label, &candidates);
            self.diagnostics.push(error);
            self.abandon(&selection);
        }
    }
}

fn labels_of<T>(fields: &[(Label, T)]) -> Vec<Label> {
    fields.iter().map(|(label, _)| label.clone()).collect()
}
