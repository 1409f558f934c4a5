//! What it takes to use a name as a value: its Core, its place in the graph of mentions, and its
//! link for an editor.

use logos::Logos;
use wyec_core::{ExprKind, Primitive, Variant};
use wyec_source::{Diagnostic, Fix, Span};

use super::classes::Reached;
use super::scopes::{Found, Meaning, Search};
use super::{Origin, Resolver};
use crate::ast::{Name, Path};
use crate::mentions::Mention;
use crate::token::Token;

impl Resolver<'_> {
    /// The value of a name that stands alone.
    pub(super) fn mention(&mut self, name: &str, span: Span, found: Found) -> ExprKind {
        match found.meaning {
            Meaning::Local(binder) => ExprKind::Variable(binder),
            Meaning::Primitive(primitive) => self.primitive(primitive, span),
            Meaning::Method(binder, target) => {
                self.note_mention(Mention { target, span });
                ExprKind::Variable(binder)
            }
            Meaning::Defined(_, target) if self.main.contains(&target) => {
                self.refuse(main_is_mentioned(span))
            }
            Meaning::Defined(binder, target) => {
                let mention = Mention { target, span };
                self.note_mention(mention);
                if let Some(scope) = found.scope
                    && let Some(sibling) = self.file.scopes[scope].statement
                {
                    self.graph[sibling].siblings.push(mention);
                }
                ExprKind::Variable(binder)
            }
            Meaning::Variant(variant) if self.has_field(variant) => {
                let text = &self.sources[span.file].text;
                self.refuse(missing_field(name, span).fix(field_fix(name, span, text)))
            }
            Meaning::Variant(variant) => {
                self.link_variant(span, variant);
                ExprKind::Construct(variant, Vec::new())
            }
            Meaning::Ambiguous(first, second) => self.refuse(ambiguous(name, span, first, second)),
            Meaning::Broken => ExprKind::Invalid,
        }
    }

    fn refuse(&mut self, error: Diagnostic) -> ExprKind {
        self.diagnostics.push(error);
        ExprKind::Invalid
    }

    /// A primitive may do I/O through an instance.
    pub(super) fn primitive(&mut self, primitive: Primitive, span: Span) -> ExprKind {
        if primitive == Primitive::Print {
            self.note_io(primitive.name(), span);
        } else if let Some(class) = primitive.class() {
            let target = self.method_node(Reached::Class(class), primitive.name(), span);
            self.note_mention(Mention { target, span });
        }
        ExprKind::Primitive(primitive)
    }

    pub(super) fn has_field(&self, variant: Variant) -> bool {
        !self.program.types.variant(variant).fields.is_empty()
    }

    /// The variant named before a `with`. If there is none, that has been reported.
    pub(super) fn variant_with_field(&mut self, path: &Path, search: Search) -> Option<Variant> {
        let Name { kind: name, span } = path.name.clone();
        let error = match self.find_path(path, search).map(|found| found.meaning) {
            Some(Meaning::Broken) => return None,
            Some(Meaning::Variant(variant)) if self.has_field(variant) => {
                self.link_variant(span, variant);
                return Some(variant);
            }
            Some(Meaning::Variant(_)) => {
                Diagnostic::error("Unexpected field", span, format!("`{name}` has no field"))
                    .hint(format!("Write `{name}` on its own."))
            }
            Some(_) => Diagnostic::error("Not a variant", span, format!("`{name}` is a variable"))
                .note("Only a variant of a declared type can stand before `with`."),
            None => {
                let message = format!("no type in scope has a variant `{name}`");
                let similar =
                    self.suggest_value(&name, |meaning| matches!(meaning, Meaning::Variant(_)));
                Diagnostic::error("Unknown variant", span, message).suggest(similar)
            }
        };
        self.diagnostics.push(error);
        None
    }

    fn note_mention(&mut self, mention: Mention) {
        if let Some(user) = self.file.statement {
            self.graph[user].mentions.push(mention);
        }
    }

    pub(super) fn note_io(&mut self, name: &str, span: Span) {
        if let Some(user) = self.file.statement {
            self.graph[user]
                .io
                .get_or_insert_with(|| (name.into(), span));
        }
    }

    pub(super) fn link(&mut self, name: Span, definition: Span) {
        if self.file.origin != Origin::Library {
            self.links.push((name, definition));
        }
    }

    /// The span may start with the variant's module.
    pub(super) fn link_variant(&mut self, span: Span, variant: Variant) {
        let declaration = self.program.types.variant(variant);
        if let Some(definition) = declaration.span {
            let start = span.end - declaration.name.len() as u32;
            self.link(Span { start, ..span }, definition);
        }
    }
}

fn main_is_mentioned(span: Span) -> Diagnostic {
    Diagnostic::error("`Main` cannot be mentioned", span, "this refers to `Main`")
        .note("`Main` is where the program starts. It runs once, and nothing may use it.")
        .hint("Move the work to a function, and call that from both places.")
}

/// For a variant with no `with`: `Some 1` has its field, and `List.map Some xs` wants a function.
fn field_fix(name: &str, span: Span, text: &str) -> Fix {
    use Token::*;
    let line = text[..span.start as usize]
        .rsplit('\n')
        .next()
        .unwrap_or_default();
    let previous = Token::lexer(line).last();
    let next = Token::lexer(&text[span.end as usize..]).next();
    let is_argument = matches!(previous, Some(Ok(token)) if token.ends_operand());
    let has_operand = matches!(
        next,
        Some(Ok(Name(_)
            | NumberStart
            | StringStart
            | Quote
            | OpenParenthesis
            | OpenBracket))
    );
    if has_operand && !is_argument {
        Fix::new("Add `with`").after(span, " with")
    } else {
        Fix::change(span, &format!("(\\x -> {name} with x)"))
    }
}

fn missing_field(name: &str, span: Span) -> Diagnostic {
    let hint = format!("Write `{name} with value`, or `\\x -> {name} with x` for a function.");
    Diagnostic::error("Missing field", span, format!("`{name}` has a field"))
        .note("A variant that has a field is not a function, and has no meaning without the field.")
        .hint(hint)
}

fn ambiguous(name: &str, span: Span, first: Span, second: Span) -> Diagnostic {
    let message = format!("I cannot tell which `{name}` this is");
    Diagnostic::error("Ambiguous name", span, message)
        .related(first, "one is defined here")
        .related(second, "and another here")
        .note(
            "A `let` is visible in its whole scope, \
             so a later one does not replace an earlier one.",
        )
        .hint("Rename one of them, or replace the first by writing the second as `let ... in`.")
}
