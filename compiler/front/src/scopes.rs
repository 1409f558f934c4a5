//! The names in scope, for a language in which a binding holds from there on, and hides older ones.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_source::{Diagnostic, Span, closest};

/// How many names, from the innermost outwards, are compared with an unknown one. Without a limit,
/// a file of nothing but mistakes would take quadratic time.
pub const MAX_CANDIDATES: usize = 1000;

pub struct Scopes<Meaning> {
    /// Those of each name, the innermost last.
    meanings: FxHashMap<Rc<str>, Vec<Meaning>>,
    /// In the order in which they were bound.
    names: Vec<Rc<str>>,
}

/// A point to go back to.
pub struct Mark(usize);

impl<Meaning> Default for Scopes<Meaning> {
    fn default() -> Self {
        Scopes {
            meanings: FxHashMap::default(),
            names: Vec::new(),
        }
    }
}

impl<Meaning: Copy> Scopes<Meaning> {
    pub fn bind(&mut self, name: Rc<str>, meaning: Meaning) {
        self.meanings.entry(name.clone()).or_default().push(meaning);
        self.names.push(name);
    }

    pub fn find(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name)?.last().copied()
    }

    pub fn mark(&self) -> Mark {
        Mark(self.names.len())
    }

    /// Forgets what has been bound since the mark.
    pub fn leave(&mut self, Mark(outer): Mark) {
        for name in self.names.drain(outer..) {
            self.meanings
                .get_mut(&name)
                .expect("it has been bound")
                .pop();
        }
    }

    /// The error for a name that is not in scope.
    pub fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let candidates = self.names.iter().rev().take(MAX_CANDIDATES);
        Diagnostic::error(
            "Unknown name",
            span,
            format!("`{name}` is not defined here"),
        )
        .suggest(closest(name, candidates.map(|name| &**name)))
    }
}
