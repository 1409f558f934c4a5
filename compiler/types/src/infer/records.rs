//! Records. A field is found from the record's type where that is known, else from the one type in
//! scope that has it. When neither settles it, the choice waits for the end of the enclosing
//! definition.

use wyec_core::{DataId, Head, Label, Pattern, Record, TypeId, Variant};
use wyec_source::{Diagnostic, Span, did_you_mean};

use super::{Inference, Subject};
use crate::explain::{self, Reason};

/// Labels that are to be found in a record, and the types that their fields must have.
pub struct Selection {
    record: TypeId,
    span: Span,
    fields: Vec<(Label, TypeId)>,
    must_be_complete: bool,
}

impl Inference<'_> {
    /// Gives the type of the expression.
    pub(super) fn record(&mut self, record: &mut Record, span: Span, expected: TypeId) -> TypeId {
        match record {
            Record::Select(of, label) => {
                let record = self.infer(of);
                self.select(record, of.span, vec![label.clone()], false)[0]
            }
            Record::Build(base, fields) => {
                let is_expected_record = self.labels_of(expected).is_some();
                let ty = base.as_mut().map_or(
                    if is_expected_record {
                        expected
                    } else {
                        self.unifier.fresh()
                    },
                    |base| self.infer(base),
                );
                let labels = fields.iter().map(|(label, _)| label.clone()).collect();
                let types = self.select(
                    ty,
                    base.as_deref().map_or(span, |base| base.span),
                    labels,
                    base.is_none(),
                );
                fields
                    .iter_mut()
                    .zip(types)
                    .for_each(|((label, value), ty)| {
                        self.check(value, ty, &Reason::Label(label.name.clone()))
                    });
                ty
            }
        }
    }

    pub(super) fn record_pattern(
        &mut self,
        fields: &mut [(Label, Pattern)],
        span: Span,
        expected: TypeId,
        reason: &Reason,
    ) {
        let types = self.select(
            expected,
            span,
            fields.iter().map(|(label, _)| label.clone()).collect(),
            false,
        );
        fields
            .iter_mut()
            .zip(types)
            .for_each(|((_, pattern), ty)| self.pattern(pattern, ty, reason));
    }

    fn select(
        &mut self,
        record: TypeId,
        span: Span,
        labels: Vec<Label>,
        must_be_complete: bool,
    ) -> Vec<TypeId> {
        let fields: Vec<(Label, TypeId)> = labels
            .into_iter()
            .map(|label| (label, self.unifier.fresh()))
            .collect();
        let types = fields.iter().map(|field| field.1).collect();
        let selection = Selection {
            record,
            span,
            fields,
            must_be_complete,
        };
        if !self.try_selection(&selection) {
            self.selections.push(selection);
        }
        types
    }

    fn labels_of(&self, ty: TypeId) -> Option<DataId> {
        let Some(Head::Data(data)) = self.unifier.types.head(self.unifier.shallow(ty)) else {
            return None;
        };
        (!self.unifier.types.labels(data).is_empty()).then_some(data)
    }

    /// The types in scope that could be meant.
    fn candidates(&self, selection: &Selection) -> Vec<DataId> {
        let labels = || selection.fields.iter().map(|field| &field.0);
        let mut all: Vec<DataId> = labels()
            .flat_map(|label| label.candidates.iter().copied())
            .collect();
        all.sort();
        all.dedup();
        // The best fit is kept even if it is not perfect, so that the error can say what is wrong
        // with it.
        let fit = |data: &DataId| {
            let own = labels()
                .filter(|label| label.candidates.contains(data))
                .count();
            (
                own,
                selection.must_be_complete && self.unifier.types.labels(*data).len() == own,
            )
        };
        let best = all.iter().map(fit).max();
        all.retain(|data| Some(fit(data)) == best);
        all
    }

    /// Gives whether it is settled, rightly or wrongly.
    fn try_selection(&mut self, selection: &Selection) -> bool {
        let Selection {
            record,
            span,
            fields,
            must_be_complete,
        } = selection;
        let known = self.unifier.shallow(*record);
        let data = match (self.labels_of(known), &self.candidates(selection)[..]) {
            _ if known == TypeId::UNKNOWN => return self.abandon(selection, None),
            (Some(data), _) | (None, &[data]) => data,
            (None, [_, ..]) if self.unifier.types.head(known).is_none() => return false,
            (None, _) => {
                let (label, types) = (&fields[0].0, &*self.unifier.types);
                let similar = did_you_mean(
                    &label.name,
                    types
                        .data
                        .indices()
                        .flat_map(|data| types.labels(data))
                        .map(|name| &**name),
                );
                let resolved = self.unifier.resolve(known);
                return self.abandon(
                    selection,
                    Some(
                        explain::no_such_field(self.unifier.types, label, resolved)
                            .hint_if(similar),
                    ),
                );
            }
        };
        let (ty, arguments) = self.shaped_like(
            known,
            Head::Data(data),
            self.unifier.types.data[data].parameters.len(),
        );
        if !self.require(Subject::Expr, *span, known, ty, &Reason::Use) {
            return self.abandon(selection, None);
        }

        let declared = self
            .unifier
            .types
            .fields(Variant { data, index: 0 }, &arguments);
        let labels = self.unifier.types.labels(data).to_vec();
        let errors = self.diagnostics.error_count();
        for (label, wanted) in fields {
            let index = labels.iter().position(|own| *own == label.name);
            if index.is_none() {
                let (resolved, similar) = (
                    self.unifier.resolve(ty),
                    did_you_mean(&label.name, labels.iter().map(|own| &**own)),
                );
                self.diagnostics.push(
                    explain::no_such_field(self.unifier.types, label, resolved).hint_if(similar),
                );
            }
            self.require(
                Subject::Expr,
                label.span,
                index.map_or(TypeId::UNKNOWN, |index| declared[index]),
                *wanted,
                &Reason::Use,
            );
        }
        let missing: Vec<String> = labels
            .iter()
            .filter(|&own| !fields.iter().any(|field| field.0.name == *own))
            .map(|own| format!("`{own}`"))
            .collect();
        if *must_be_complete && !missing.is_empty() && errors == self.diagnostics.error_count() {
            let message = format!(
                "a `{}` also needs {}",
                self.unifier.types.data[data].name,
                missing.join(", ")
            );
            self.diagnostics
                .push(Diagnostic::error("Missing field", *span, message).hint(
                    "Give every field, or start from another record: `{ ..old, field = value }`.",
                ));
        }
        true
    }

    fn abandon(&mut self, selection: &Selection, error: Option<Diagnostic>) -> bool {
        error
            .into_iter()
            .for_each(|error| self.diagnostics.push(error));
        selection
            .fields
            .iter()
            .map(|field| field.1)
            .chain([selection.record])
            .for_each(|ty| _ = self.unifier.unify(ty, TypeId::UNKNOWN));
        true
    }

    /// Runs before a definition is generalized. `first` is the number of selections that were
    /// waiting when it began.
    pub(super) fn settle_selections(&mut self, first: usize) {
        let mut waiting = self.selections.split_off(first);
        while let Some(index) = waiting
            .iter()
            .position(|selection| self.try_selection(selection))
        {
            waiting.remove(index);
        }
        for selection in waiting {
            let variables = self.unifier.free_variables(selection.record);
            if variables
                .first()
                .is_none_or(|&record| !self.unifier.is_local(record))
                && self.unifier.level > 0
            {
                // The record belongs to an outer definition, so its fields may not be generalized
                // here.
                selection
                    .fields
                    .iter()
                    .for_each(|field| self.unifier.expose(field.1));
                self.selections.push(selection);
            } else if !self.try_selection(&selection) {
                let names: Vec<String> = self
                    .candidates(&selection)
                    .iter()
                    .map(|&data| format!("a `{}`", self.unifier.types.data[data].name))
                    .collect();
                let error = Diagnostic::error(
                    "Ambiguous field",
                    selection.fields[0].0.span,
                    format!("this could belong to {}", wyec_source::one_of(&names)),
                )
                .hint("Add an annotation that gives the record's type, as in `let f (p: Point) -> float = p.x;`.");
                self.abandon(&selection, Some(error));
            }
        }
    }
}
