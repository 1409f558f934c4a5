//! Turns the sites and the markers of Mono into notes for a debugger.

use wyec_abi::Site;
use wyec_mono as mono;

use super::Lowering;
use crate::*;

impl Lowering<'_> {
    /// `last` is the site that the block has most recently noted.
    pub(super) fn note_line(&mut self, var: mono::VarId, last: &mut Option<Site>) {
        if let Some(site) = self.source.variables[var]
            .site
            .filter(|&site| *last != Some(site))
        {
            *last = Some(site);
            self.emit(Statement::Note(Note::Line(site)));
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
