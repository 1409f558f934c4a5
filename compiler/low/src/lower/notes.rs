//! Turns the sites and the markers of Mono into notes for a debugger, and for the report of copies.

use std::rc::Rc;

use wyec_mono::{self as mono, Type, Value};

use super::Lowering;
use crate::*;

/// What a debugger is told of a function.
#[derive(Clone, Copy, PartialEq)]
pub enum Notes {
    None,
    Lines,
    LinesAndVariables,
}

impl Lowering<'_> {
    pub(super) fn notes_for(&self, function: &mono::Function) -> Notes {
        let has_site = |(var, _): &(mono::VarId, Value)| self.source.variables[*var].site.is_some();
        match &self.source.debugging {
            Some(debugging) if function.lets().any(has_site) => match debugging.is_exact {
                true => Notes::LinesAndVariables,
                false => Notes::Lines,
            },
            _ => Notes::None,
        }
    }

    /// `last` is the line that the block has most recently noted.
    pub(super) fn note_line(
        &mut self,
        var: mono::VarId,
        notes: Notes,
        last: &mut Option<Option<Place>>,
    ) {
        let place = self.source.variables[var].site;
        let is_noted = match notes {
            Notes::None => false,
            // The function may be the library's, with one of the user's inlined in it.
            Notes::Lines => true,
            Notes::LinesAndVariables => place.is_some(),
        };
        if is_noted && last.replace(place) != Some(place) {
            self.emit(Statement::Note(Note::Line(place)));
        }
    }

    pub(super) fn note_blame(&mut self, var: mono::VarId, value: &Value) {
        let mono::Variable { ty, site, .. } = self.source.variables[var];
        let may_copy = match value {
            Value::Call(..) | Value::Apply(..) => true,
            Value::Operate(..) => {
                matches!(self.source.types.all[ty], Type::String | Type::Array(_))
            }
            Value::Atom(_)
            | Value::Global(_)
            | Value::Construct(..)
            | Value::Field { .. }
            | Value::Partial(..) => false,
        };
        if self.source.reports_copies && may_copy {
            self.emit(Statement::Note(Note::Blame(site.map(|place| place.site))));
        }
    }

    pub(super) fn note_variable(
        &mut self,
        var: mono::VarId,
        words: &[Atom],
        position: Option<u32>,
    ) {
        let variable = &self.source.variables[var];
        let is_empty_parameter = position.is_some() && words.is_empty();
        if let Some(name) = &variable.name
            && !is_empty_parameter
        {
            let shown = self.shown(name, variable.ty, words);
            self.emit(Statement::Note(Note::Variable { shown, position }));
        }
    }

    pub(super) fn note_global(&mut self, name: &Rc<str>, ty: TypeId, words: &[Atom]) {
        if let Some(Debugging { is_exact: true, .. }) = self.source.debugging
            && !words.is_empty()
        {
            let shown = self.shown(name, ty, words);
            self.emit(Statement::Note(Note::Global(shown)));
        }
    }

    fn shown(&mut self, name: &Rc<str>, ty: TypeId, words: &[Atom]) -> Shown {
        self.show_type(ty);
        Shown {
            name: name.clone(),
            ty,
            words: words.to_vec(),
        }
    }
}
