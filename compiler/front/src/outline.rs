//! What a front end can tell of a text from its syntax alone, for the REPL and the editor.

use std::rc::Rc;

use wyec_source::{SourceFile, Span};

/// What a text's first token shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// There are only comments.
    Nothing,
    /// It starts as definitions do, at this offset. It may still be an expression, such as
    /// `bind x <- 1 in x`.
    Definition(u32),
    Other(u32),
}

/// A top-level statement.
pub struct Item {
    pub span: Span,
    pub is_public: bool,
    /// What the statement is named for comes first.
    pub symbols: Vec<Symbol>,
}

pub struct Symbol {
    pub name: Rc<str>,
    pub span: Span,
    pub kind: SymbolKind,
    /// The words that introduce it, such as `let twice f x`, or `Show Coin` for an instance.
    pub heading: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Function,
    Constant,
    Type,
    Variant,
    Field,
    Class,
    Method,
    Module,
    /// The class of an instance.
    Instance,
}

impl Item {
    /// A statement that defines one name.
    pub fn defining(symbol: Symbol, span: Span) -> Item {
        Item {
            span,
            is_public: false,
            symbols: vec![symbol],
        }
    }
}

impl Symbol {
    /// One whose heading is its name.
    pub fn new(name: Rc<str>, span: Span, kind: SymbolKind) -> Symbol {
        Symbol {
            name,
            span,
            kind,
            heading: span,
        }
    }

    /// The heading on one line, with single spaces.
    pub fn heading_in(&self, source: &SourceFile) -> String {
        let words: Vec<&str> = source.text[self.heading.range()]
            .split_whitespace()
            .collect();
        words.join(" ")
    }
}
