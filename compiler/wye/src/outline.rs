//! The top-level statements of a file and what they define, from its syntax alone.

use std::rc::Rc;

use wyec_source::{Diagnostics, FileId, SourceFile, Span};

use crate::ast::{Name, Parameter, ParameterKind, Statement, TypeBody};
use crate::lexer::tokenize;
use crate::parse::parse_tokens;
use crate::token::Token;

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

/// A statement with a syntax error still defines the names that it seems to.
pub fn outline(file: FileId, source: &SourceFile) -> Vec<Item> {
    let ignored = &mut Diagnostics::default();
    let tokens = tokenize(file, &source.text, ignored);
    let items = parse_tokens(file, source, &tokens, ignored)
        .into_iter()
        .map(|statement| Item {
            span: statement.span,
            is_public: source.text[statement.span.range()].starts_with("pub"),
            symbols: symbols(&statement.kind)
                .into_iter()
                .map(|(name, kind)| Symbol {
                    name: name.kind,
                    span: name.span,
                    kind,
                })
                .collect(),
        });
    items.collect()
}

fn symbols(statement: &Statement) -> Vec<(Name, SymbolKind)> {
    let with_members = |name: &Name, kind, members: Vec<&Name>, member| {
        [(name.clone(), kind)]
            .into_iter()
            .chain(members.into_iter().map(|name| (name.clone(), member)))
            .collect()
    };
    match statement {
        Statement::Expr(_) => Vec::new(),
        Statement::Broken(names) => names
            .iter()
            .map(|name| (name.clone(), SymbolKind::Function))
            .collect(),
        Statement::Let(definition) => {
            let kind = if definition.is_function() {
                SymbolKind::Function
            } else {
                SymbolKind::Constant
            };
            bound(&definition.target)
                .into_iter()
                .map(|name| (name, kind))
                .collect()
        }
        Statement::Import(import) => {
            vec![(
                import
                    .alias
                    .as_ref()
                    .unwrap_or(&import.path[import.path.len() - 1])
                    .clone(),
                SymbolKind::Module,
            )]
        }
        Statement::Instance(instance) => vec![(instance.class.name.clone(), SymbolKind::Instance)],
        Statement::Class(class) => with_members(
            &class.name,
            SymbolKind::Class,
            class.methods.iter().map(|method| &method.0).collect(),
            SymbolKind::Method,
        ),
        Statement::Type(declaration) => {
            let (members, kind) = match &declaration.body {
                TypeBody::Variants(variants) => (
                    variants.iter().map(|variant| &variant.0).collect(),
                    SymbolKind::Variant,
                ),
                TypeBody::Record(fields) => (
                    fields.iter().map(|field| &field.0).collect(),
                    SymbolKind::Field,
                ),
                TypeBody::Alias(_) => (Vec::new(), SymbolKind::Field),
            };
            with_members(&declaration.name, SymbolKind::Type, members, kind)
        }
    }
}

fn bound(parameter: &Parameter) -> Vec<Name> {
    match &parameter.kind {
        ParameterKind::Wildcard => Vec::new(),
        ParameterKind::Name(name) => vec![Name {
            kind: name.clone(),
            span: parameter.span,
        }],
        ParameterKind::Tuple(parts) => parts.iter().flat_map(bound).collect(),
        ParameterKind::Record(fields) => fields.iter().flat_map(|field| bound(&field.1)).collect(),
    }
}

/// Each name in the text, with its place. Keywords, comments and strings have none.
pub fn names(file: FileId, text: &str) -> Vec<(Rc<str>, Span)> {
    let tokens = tokenize(file, text, &mut Diagnostics::default()).into_iter();
    tokens
        .filter_map(|(token, span)| {
            if let Token::Name(name) = token {
                Some((name, span))
            } else {
                None
            }
        })
        .collect()
}
