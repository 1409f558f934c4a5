//! Sites: the places that run-time errors name.
//!
//! A site is a constant, except in a function that blames its caller. That takes one as a hidden
//! first argument, which stands for every place in its text.
//!
//! ```text
//! same = \a b -> a == b      ==>      same(site, a, b) = float_test==(a, b, site)
//! ```

use wyec_abi::Site;
use wyec_core::{BinderId, Blame};
use wyec_source::Span;

use super::Normalizer;
use crate::*;

impl Normalizer<'_> {
    pub(super) fn site(&mut self, span: Span) -> Atom {
        if let Some(site) = self.caller {
            return Atom::Var(site);
        }
        let site = self.place(span).0 as i64;
        self.builder.program.sites.insert(site);
        self.builder.int(site)
    }

    pub(super) fn place(&self, span: Span) -> Site {
        let position = self.sources.position(span);
        Site::new(span.file.raw(), position.line, position.column)
    }

    pub(super) fn blames_caller(&self, function: BinderId) -> bool {
        self.source.binders[function].blame == Blame::Caller
    }

    /// What a mention at this site gives a function before its written arguments.
    pub(super) fn hidden_arguments(&self, function: BinderId, site: Atom) -> Vec<Atom> {
        if self.blames_caller(function) {
            vec![site]
        } else {
            Vec::new()
        }
    }

    /// The same for a mention in the text.
    pub(super) fn hidden_arguments_at(&mut self, function: BinderId, span: Span) -> Vec<Atom> {
        if self.blames_caller(function) {
            vec![self.site(span)]
        } else {
            Vec::new()
        }
    }

    /// Runs `write` on the hidden parameters of a top-level function, for it to write that.
    pub(super) fn with_hidden_parameters(
        &mut self,
        function: BinderId,
        write: impl FnOnce(&mut Self, Vec<VarId>),
    ) {
        if self.blames_caller(function) {
            self.caller = Some(self.builder.variable(Some("site".into()), TypeId::INT));
        }
        write(self, Vec::from_iter(self.caller));
        self.caller = None;
    }
}
