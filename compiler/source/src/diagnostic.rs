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

/// Text to put in the place of a span, which is empty for an insertion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// A change that an editor can make to follow a hint. Its edits do not overlap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    /// A short command for a menu, such as "Add `;`".
    pub title: String,
    pub edits: Vec<Edit>,
}

impl Fix {
    pub fn new(title: impl Into<String>) -> Fix {
        Fix {
            title: title.into(),
            edits: Vec::new(),
        }
    }

    /// The fix that only writes this text in the place of the span.
    pub fn change(span: Span, text: &str) -> Fix {
        Fix::new(format!("Change to `{text}`")).replace(span, text)
    }

    pub fn replace(mut self, span: Span, text: impl Into<String>) -> Fix {
        let text = text.into();
        self.edits.push(Edit { span, text });
        self
    }

    pub fn remove(self, span: Span) -> Fix {
        self.replace(span, "")
    }

    pub fn before(self, span: Span, text: impl Into<String>) -> Fix {
        let end = span.start;
        self.replace(Span { end, ..span }, text)
    }

    pub fn after(self, span: Span, text: impl Into<String>) -> Fix {
        let start = span.end;
        self.replace(Span { start, ..span }, text)
    }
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
    /// The likeliest comes first.
    pub fixes: Vec<Fix>,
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
            fixes: Vec::new(),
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

    /// Takes a fix, or an `Option` of one.
    pub fn fix(mut self, fix: impl Into<Option<Fix>>) -> Diagnostic {
        self.fixes.extend(fix.into());
        self
    }

    /// Offers a name in the place of the cause, as a hint and as a fix, if there is one to offer.
    pub fn suggest(self, name: Option<impl AsRef<str>>) -> Diagnostic {
        let Some(name) = name else {
            return self;
        };
        self.suggest_as(name.as_ref(), name.as_ref())
    }

    /// The same, where the fix must write more than the name.
    pub fn suggest_as(self, name: &str, replacement: &str) -> Diagnostic {
        let fix = Fix::change(self.cause.span, replacement);
        self.hint(format!("Did you mean `{name}`?")).fix(fix)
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
