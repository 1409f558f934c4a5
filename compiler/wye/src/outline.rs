//! The top-level statements of a file and what they define, from its syntax alone.

use std::rc::Rc;

use wyec_front::{Item, Start, Symbol, SymbolKind};
use wyec_source::{Diagnostics, FileId, SourceFile, Span};

use crate::ast::{Name, Parameter, ParameterKind, Statement, TypeBody, binding_names};
use crate::lexer::{Spanned, tokenize};
use crate::linkage;
use crate::parse::parse_tokens;
use crate::token::Token;

pub fn start(file: FileId, source: &SourceFile) -> Start {
    let tokens = tokenize(file, &source.text, &mut Diagnostics::default());
    match tokens.first() {
        None => Start::Nothing,
        Some((_, span)) if linkage::starts_declaration(&tokens) => Start::Definition(span.start),
        Some((token, span)) if token.starts_declaration() => Start::Definition(span.start),
        Some((_, span)) => Start::Other(span.start),
    }
}

/// A statement with a syntax error still defines the names that it seems to.
pub fn outline(file: FileId, source: &SourceFile) -> Vec<Item> {
    let ignored = &mut Diagnostics::default();
    let tokens = tokenize(file, &source.text, ignored);
    let mut items = Vec::new();
    for statement in parse_tokens(file, source, &tokens, ignored) {
        let mut start = statement.span.start;
        if let Statement::Let(definition) = &statement.kind
            && let Some(attribute) = definition.attributes.last()
        {
            start = attribute.span.end;
        }
        let first = tokens.partition_point(|(_, span)| span.start < start);
        let end = tokens.partition_point(|(_, span)| span.start < statement.span.end);
        let (is_public, own) = match &tokens[first..end] {
            [(Token::Pub, _), rest @ ..] => (true, rest),
            all => (false, all),
        };
        let is_public = is_public
            || matches!(&statement.kind, Statement::Let(definition) if definition.is_exported);
        let heading = heading(own).unwrap_or(statement.span);
        items.push(Item {
            span: statement.span,
            is_public,
            symbols: symbols(&statement.kind, heading),
        });
    }
    items
}

/// The part of a statement before its `=`, its methods or its end. That of an instance leaves out
/// the keyword.
fn heading(tokens: &[Spanned]) -> Option<Span> {
    let (tokens, closer) = match tokens {
        [(Token::Instance, _), rest @ ..] => (rest, Token::OpenBrace),
        [(Token::Class, _), ..] => (tokens, Token::OpenBrace),
        _ => (tokens, Token::Assign),
    };
    let mut heading = tokens.first()?.1;
    let mut depth = 0;
    for (token, span) in tokens {
        if depth == 0 && (*token == closer || *token == Token::Semicolon) {
            break;
        }
        depth += token.nesting();
        heading = heading.to(*span);
    }
    Some(heading)
}

fn symbols(statement: &Statement, heading: Span) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    let mut add = |name: &Name, kind, heading| {
        symbols.push(Symbol {
            name: name.kind.clone(),
            span: name.span,
            kind,
            heading,
        });
    };
    match statement {
        Statement::Expr(_) => {}
        Statement::Broken(names, _) => {
            for name in names {
                add(name, SymbolKind::Function, heading);
            }
        }
        Statement::Let(definition) => {
            let kind = if definition.is_function() {
                SymbolKind::Function
            } else {
                SymbolKind::Constant
            };
            for name in bound(&definition.target) {
                add(&name, kind, heading);
            }
        }
        Statement::Extern(declaration) => add(&declaration.name, SymbolKind::Function, heading),
        Statement::Import(import) => add(import.name(), SymbolKind::Module, heading),
        Statement::Instance(instance) => add(&instance.class.name, SymbolKind::Instance, heading),
        Statement::Class(class) => {
            add(&class.name, SymbolKind::Class, heading);
            for (name, ty) in &class.methods {
                add(name, SymbolKind::Method, name.span.to(ty.span));
            }
        }
        Statement::Type(declaration) => {
            add(&declaration.name, SymbolKind::Type, heading);
            match &declaration.body {
                TypeBody::Variants(variants) => {
                    for (name, _) in variants {
                        add(name, SymbolKind::Variant, heading);
                    }
                }
                TypeBody::Record(fields) => {
                    for (name, _) in fields {
                        add(name, SymbolKind::Field, heading);
                    }
                }
                TypeBody::Alias(_) => {}
            }
        }
    }
    symbols
}

fn bound(parameter: &Parameter) -> Vec<Name> {
    match &parameter.kind {
        ParameterKind::Wildcard => Vec::new(),
        ParameterKind::Name(name) => vec![Name::new(name.clone(), parameter.span)],
        ParameterKind::Tuple(parts) => parts.iter().flat_map(bound).collect(),
        ParameterKind::Record(fields) => fields.iter().flat_map(|(_, part)| bound(part)).collect(),
        ParameterKind::Matched(pattern) => {
            // Only scopes can tell a variant from a variable, so this goes by the custom.
            let mut names = binding_names(pattern);
            names.retain(|name| {
                let is_bool = matches!(&*name.kind, "true" | "false");
                !is_bool && !name.kind.starts_with(char::is_uppercase)
            });
            names
        }
    }
}

/// Each name in the text, with its place. Keywords, comments and the text of strings have none.
pub fn names(file: FileId, text: &str) -> Vec<(Rc<str>, Span)> {
    let mut names = Vec::new();
    for (token, span) in tokenize(file, text, &mut Diagnostics::default()) {
        if let Token::Name(name) = token {
            names.push((name, span));
        }
    }
    names
}
