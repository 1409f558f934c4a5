//! Errors and warnings, as data.

use std::fmt;

use crate::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        })
    }
}

/// A few words about a piece of source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// One mistake or doubt: a short title, the cause, an explanation in sentences, and perhaps a way
/// out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub title: String,
    pub cause: Label,
    pub related: Vec<Label>,
    pub notes: Vec<String>,
    pub hint: Option<String>,
    pub syntax: Option<SyntaxFault>,
}

/// Why a parser gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyntaxFault {
    /// More text could still make it right.
    CutShort,
    Wrong,
}

impl Diagnostic {
    pub fn error(title: impl Into<String>, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            title: title.into(),
            cause: Label {
                span,
                message: message.into(),
            },
            related: Vec::new(),
            notes: Vec::new(),
            hint: None,
            syntax: None,
        }
    }

    pub fn warning(title: impl Into<String>, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Warning,
            ..Diagnostic::error(title, span, message)
        }
    }

    /// Marks it as a parser's.
    pub fn of_syntax(self, is_cut_short: bool) -> Diagnostic {
        let fault = if is_cut_short {
            SyntaxFault::CutShort
        } else {
            SyntaxFault::Wrong
        };
        Diagnostic {
            syntax: Some(fault),
            ..self
        }
    }

    pub fn related(mut self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.related.push(Label {
            span,
            message: message.into(),
        });
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn hint(self, hint: impl Into<String>) -> Diagnostic {
        self.hint_if(Some(hint.into()))
    }

    /// Sets the hint if there is one to give, and otherwise keeps the one it has.
    pub fn hint_if(self, hint: Option<String>) -> Diagnostic {
        Diagnostic {
            hint: hint.or(self.hint),
            ..self
        }
    }
}

/// Where passes leave what they find, so that checking can go on.
#[derive(Debug, Default)]
pub struct Diagnostics {
    list: Vec<Diagnostic>,
    errors: usize,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if diagnostic.severity == Severity::Error {
            self.errors += 1;
        }
        self.list.push(diagnostic);
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Removes the diagnostics, in the order of the source.
    pub fn take(&mut self) -> Vec<Diagnostic> {
        let mut list = std::mem::take(self).list;
        list.sort_by_key(|diagnostic| (diagnostic.cause.span.file, diagnostic.cause.span.start));
        list.dedup();
        list
    }
}
