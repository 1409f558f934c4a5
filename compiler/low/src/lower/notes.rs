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
        let mono::Variable { name, ty, .. } = &self.source.variables[var];
        let is_exact = self
            .source
            .debugging
            .as_ref()
            .is_some_and(|debugging| debugging.is_exact);
        if let (true, Some(name), Some(shown)) = (is_exact, name.clone(), Shown::of(*ty)) {
            self.emit(Statement::Note(Note::Variable {
                name,
                shown,
                value: words[0],
                position,
            }));
        }
    }
}
