//! From text to the syntax tree.

use wyec_front::{Anchor, Lexicon, Place, Quotes, Start, Syntax, Wording};
use wyec_source::{Diagnostics, FileId, SourceFile};

use crate::ast::Function;
use crate::grammar::ProgramParser;

const LEXICON: Lexicon = Lexicon {
    symbols: "rec func let in if then else true false int bool \
              ( ) { } : | -> => || && = == != < <= > >= + - * / % !",
    aliases: &[
        ("≤", "<="),
        ("≥", ">="),
        ("≠", "!="),
        ("¬", "!"),
        ("∧", "&&"),
        ("∨", "||"),
        ("⇒", "=>"),
        ("⊤", "true"),
        ("⊥", "false"),
        ("→", "->"),
    ],
    comments: &[("//", "\n"), ("/*", "*/")],
    quotes: Quotes::Primes,
};

const MARKS: [&str; 7] = [")", "}", ":", "|", "in", "then", "else"];
const PHRASES: [(&str, &str); 5] = [
    ("int", "a type"),
    ("if", "an expression"),
    ("true", "a term"),
    ("name", "a name"),
    ("func", "`func`"),
];

const SYNTAX: Syntax = Syntax {
    wording: Wording {
        marks: &MARKS,
        phrases: &PHRASES,
        hint,
    },
    anchors: &[
        Anchor::new("in", Place::Between, "func name name = let name = true"),
        Anchor::new("func", Place::StartOfLine, ""),
        Anchor::new("rec", Place::StartOfLine, ""),
    ],
    followers: &[")", "{", "}", "in", "then", "else"],
};

pub fn parse(
    file: FileId,
    source: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<Function>> {
    let tokens = LEXICON.scan(file, source, diagnostics)?;
    SYNTAX.parse(&tokens, source, diagnostics, &|tokens| {
        ProgramParser::new().parse(file, tokens)
    })
}

pub fn start(file: FileId, source: &SourceFile) -> Start {
    match LEXICON.scan(file, source, &mut Diagnostics::default()) {
        Some(tokens) => tokens.start(&["func", "rec"]),
        None => Start::Other(0),
    }
}

fn hint(found: &str, expected: &[&str]) -> Option<&'static str> {
    let expects = |token| expected.contains(&token);
    Some(match found {
        "==" => "Equality is written `=`.",
        "let" | "func" | "then" if expects("true") || expects("{") => {
            "`let`, `func` and `if then` need parentheses to be operands or arguments."
        }
        "=" | "!=" | "<" | "<=" | ">" | ">=" if expects("&&") => {
            "Comparisons do not chain. Join them with `&&`, or add parentheses."
        }
        "=>" if expects("&&") => {
            "`=>` stands only in formulas, and a chain of them needs parentheses."
        }
        "=" | ":" if expects("name") && expects("{") => "A function has at least one parameter.",
        _ => return None,
    })
}
