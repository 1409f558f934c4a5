//! From text to the syntax tree.

use wyec_front::{Anchor, Lexicon, Place, Quotes, Start, Syntax, Wording};
use wyec_source::{Diagnostics, FileId, SourceFile};

use crate::ast::Expr;
use crate::grammar::ExprParser;

const LEXICON: Lexicon = Lexicon {
    symbols: "fn bind rec in if then else switch end true false int bool str ng _ \
              ( ) [ ] [] , | -> <- => :: || && == != < <= > >= + - * / % ~-",
    aliases: &[("→", "->"), ("←", "<-"), ("⇒", "=>")],
    comments: &[("(*", "*)")],
    quotes: Quotes::StringsAndVariables,
};

const MARKS: [&str; 11] = [
    ",", ")", "]", "->", "<-", "=>", "in", "then", "else", "|", "end",
];
const PHRASES: [(&str, &str); 3] = [
    ("~-", "an expression"),
    ("_", "a pattern"),
    ("int", "a type"),
];

const SYNTAX: Syntax = Syntax {
    wording: Wording {
        marks: &MARKS,
        phrases: &PHRASES,
        hint,
    },
    anchors: &[
        Anchor::new("in", Place::Between, "bind _ <- true"),
        Anchor::new("bind", Place::StartOfLine, ""),
        Anchor::new("fn", Place::StartOfLine, ""),
        Anchor::new("if", Place::StartOfLine, ""),
        Anchor::new("switch", Place::StartOfLine, ""),
        Anchor::new("|", Place::StartOfLine, "switch true =>"),
    ],
    followers: &[",", ")", "=>", "in", "then", "else", "|", "end"],
};

pub fn parse(file: FileId, source: &SourceFile, diagnostics: &mut Diagnostics) -> Option<Expr> {
    let tokens = LEXICON.scan(file, source, diagnostics)?;
    SYNTAX.parse(&tokens, source, diagnostics, &|tokens| {
        ExprParser::new().parse(file, tokens)
    })
}

pub fn start(file: FileId, source: &SourceFile) -> Start {
    match LEXICON.scan(file, source, &mut Diagnostics::default()) {
        Some(tokens) => tokens.start(&["bind"]),
        None => Start::Other(0),
    }
}

fn hint(found: &str, expected: &[&str]) -> Option<&'static str> {
    let expects = |token| expected.contains(&token);
    Some(match found {
        "fn" | "bind" | "if" | "switch" if expects("~-") => {
            "`fn`, `bind`, `if` and `switch` need parentheses to be operands or arguments."
        }
        "==" | "!=" | "<" | "<=" | ">" | ">=" if expects("&&") => {
            "Comparisons do not chain. Join them with `&&`, or add parentheses."
        }
        "-" if expects("~-") => "Negation is written `~-`.",
        "[" if expects("~-") => "A list is written with `::` and `[]`, as in `1 :: 2 :: []`.",
        "int" | "bool" | "str" | "ng" | "rec" if expects("name") => "That word is reserved.",
        _ if expects("int") && found.is_empty() => {
            "The types are `int`, `bool`, `str`, `ng`, variables such as `'a`, \
             and those made of them."
        }
        _ => return None,
    })
}
