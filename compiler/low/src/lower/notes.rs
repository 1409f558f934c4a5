//! Turns the sites and the markers of Mono into notes for a debugger, and for the report of copies.

use wyec_abi::Site;
use wyec_mono::{self as mono, Type, Value};

use super::Lowering;
use crate::*;

impl Lowering<'_> {
    /// `last` is the site that the block has most recently noted.
    pub(super) fn note_line(&mut self, var: mono::VarId, last: &mut Option<Site>) {
        if self.source.debugging.is_some()
            && let Some(site) = self.source.variables[var].site
            && *last != Some(site)
        {
            *last = Some(site);
            self.emit(Statement::Note(Note::Line(site)));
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
            self.emit(Statement::Note(Note::Blame(site)));
        }
    }

    pub(super) fn note_variable(
        &mut self,
        var: mono::VarId,
        words: &[Atom],
        position: Option<u32>,
    ) {
        let variable = &self.source.variables[var];
        if let Some(Debugging { is_exact: true, .. }) = self.source.debugging
            && let Some(name) = variable.name.clone()
            && let Some(shown) = Shown::of(variable.ty)
        {
            self.emit(Statement::Note(Note::Variable {
                name,
                shown,
                value: words[0],
                position,
            }));
        }
    }
}
