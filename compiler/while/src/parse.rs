//! From text to the syntax tree.

use wyec_front::{Anchor, Depth, Lexicon, Place, Quotes, Syntax, Wording};
use wyec_source::{Diagnostic, Diagnostics, FileId, Fix, SourceFile, Span};

use crate::ast::{Expr, ExprKind};
use crate::grammar::SequenceParser;
use crate::layout;

const LEXICON: Lexicon = Lexicon {
    symbols: "if then else while do skip true false not ( ) { } ; := ! || && = != < <= > >= + - *",
    aliases: &[("¬", "not"), ("≤", "<="), ("≥", ">=")],
    comments: &[("#", "\n")],
    quotes: Quotes::Nothing,
};

const MARKS: [&str; 6] = [";", ")", "}", "then", "else", "do"];
const PHRASES: [(&str, &str); 2] = [
    ("skip", "an expression"),
    ("name", "the name of a location"),
];

const SYNTAX: Syntax = Syntax {
    wording: Wording {
        marks: &MARKS,
        phrases: &PHRASES,
        hint,
    },
    anchors: &[
        Anchor::new(";", Place::Between, "skip"),
        Anchor::new("name", Place::StartOfLine, ""),
        Anchor::new("if", Place::StartOfLine, ""),
        Anchor::new("while", Place::StartOfLine, ""),
    ],
    followers: &MARKS,
};

pub fn parse(file: FileId, source: &SourceFile, diagnostics: &mut Diagnostics) -> Option<Expr> {
    let tokens = LEXICON.scan(file, source, diagnostics)?;
    let program = SYNTAX.parse(&tokens, source, diagnostics, &|tokens| {
        SequenceParser::new().parse(file, tokens)
    })?;
    check_depth(&program, &mut Depth::default(), diagnostics)?;
    layout::check(&program, source, diagnostics);
    Some(program)
}

/// For a file that has passed its checks.
pub fn parse_checked(file: FileId, source: &SourceFile) -> Expr {
    parse(file, source, &mut Diagnostics::default()).expect("the file has been checked")
}

/// A long sequence is not deep: everything walks along it in a loop.
fn check_depth(mut expr: &Expr, depth: &mut Depth, diagnostics: &mut Diagnostics) -> Option<()> {
    depth.enter(1, expr.span, diagnostics)?;
    while let ExprKind::Sequence(first, rest) = &expr.kind {
        check_depth(first, depth, diagnostics)?;
        expr = rest;
    }
    for part in expr.kind.parts() {
        check_depth(part, depth, diagnostics)?;
    }
    depth.leave(1);
    Some(())
}

pub fn bare_location(name: &str, span: Span) -> Box<Diagnostic> {
    let message = format!("`{name}` is a location");
    let hint = format!("Write `!{name}` to read it, or `{name} := ...` to write it.");
    let error = Diagnostic::error("A location is not a value", span, message).hint(hint);
    Box::new(error.fix(Fix::new("Read it with `!`").before(span, "!")))
}

fn hint(found: &str, expected: &[&str]) -> Option<&'static str> {
    let expects = |token| expected.contains(&token);
    Some(match found {
        ";" if expects("then") || expects("do") => "A sequence needs brackets to be a condition.",
        _ if expects("else") => {
            "An `if` always has an `else`, which may be `skip`. \
             A sequence needs brackets to be a branch."
        }
        "if" | "while" if expects("skip") => "`if` and `while` need brackets to be operands.",
        "=" if expects("skip") => "Equality is written with one `=`.",
        "=" | "!=" | "<" | "<=" | ">" | ">=" if expects("&&") => {
            "Comparisons do not chain. Join them with `&&`."
        }
        _ => return None,
    })
}
