//! The tokens of Wye.

use std::rc::Rc;

use logos::Logos;
use rustc_hash::FxHashSet;

pub const KEYWORDS: [&str; 20] = [
    "let", "type", "match", "with", "if", "then", "else", "int", "float", "string", "print",
    "error", "import", "as", "pub", "class", "instance", "where", "for", "in",
];

/// The names in a file so far. All the mentions of one share its text.
#[derive(Default)]
pub struct Spellings(FxHashSet<Rc<str>>);

impl Spellings {
    fn share(&mut self, name: &str) -> Rc<str> {
        if let Some(known) = self.0.get(name) {
            return known.clone();
        }
        let name: Rc<str> = name.into();
        self.0.insert(name.clone());
        name
    }
}

/// The patterns here find what needs no context. `lexer` reads literals and `(*`, and decides what
/// a `-` is.
#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(skip r"[ \t\n\x0c\u{a0}\u{2007}\u{202f}\u{3000}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
#[logos(extras = Spellings)]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*", |lexer| lexer.extras.share(lexer.slice()))]
    Name(Rc<str>),
    #[regex("'[A-Za-z_][A-Za-z0-9_]*", |lexer| Rc::from(&lexer.slice()[1..]))]
    TypeVariable(Rc<str>),
    Literal(wyec_core::Literal),
    /// The text of a string before its first hole: `"a\(`.
    BeforeHoles(Rc<str>),
    /// `)b\(`
    BetweenHoles(Rc<str>),
    /// `)c"`
    AfterHoles(Rc<str>),

    #[token("let")]
    Let,
    #[token("let?")]
    LetTry,
    #[token("type")]
    Type,
    #[token("match")]
    Match,
    #[token("with")]
    With,
    #[token("if")]
    If,
    #[token("then")]
    Then,
    #[token("else")]
    Else,
    #[token("int")]
    Int,
    #[token("float")]
    Float,
    #[token("string")]
    String,
    #[token("print")]
    Print,
    #[token("error")]
    Error,
    #[token("import")]
    Import,
    #[token("as")]
    As,
    #[token("pub")]
    Pub,
    #[token("class")]
    Class,
    #[token("instance")]
    Instance,
    #[token("where")]
    Where,
    #[token("for")]
    For,
    #[token("in")]
    In,

    /// The parser makes these two of names.
    Extern,
    Export,

    #[token("(")]
    OpenParenthesis,
    #[token(")")]
    CloseParenthesis,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    /// A `{` before `name =`, `name,` or `..`, which the lexer tells from the others.
    OpenRecord,
    #[token("..")]
    DotDot,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("=")]
    Assign,
    #[token("->")]
    Arrow,
    #[token("=>")]
    FatArrow,
    #[token("\\")]
    Backslash,
    #[token("_", priority = 10)]
    Underscore,
    #[token("|")]
    Bar,
    #[token("~")]
    Tilde,
    #[token("@")]
    At,
    #[token("^")]
    Caret,

    #[token("|>")]
    Pipe,
    #[token("||")]
    Or,
    #[token("&&")]
    And,
    #[token("==")]
    Equal,
    #[token("!=")]
    NotEqual,
    #[token("<")]
    Less,
    #[token("<=")]
    LessOrEqual,
    #[token(">")]
    Greater,
    #[token(">=")]
    GreaterOrEqual,
    #[token("::")]
    Cons,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("//")]
    SlashSlash,
    #[token("%")]
    Percent,

    /// Text that the lexer has already reported.
    Invalid,

    // The lexer replaces these.
    #[regex("[0-9]")]
    NumberStart,
    #[token("\"")]
    StringStart,
    #[token("'")]
    Quote,
    #[token("(*")]
    CommentStart,
}

impl Token {
    pub fn ends_operand(&self) -> bool {
        matches!(
            self,
            Token::Name(_) | Token::Literal(_) | Token::Print | Token::Error
        ) || self.closes()
    }

    /// Whether it stands for text of the user's own.
    pub fn is_literal(&self) -> bool {
        use Token::*;
        matches!(
            self,
            Literal(_) | BeforeHoles(_) | BetweenHoles(_) | AfterHoles(_)
        )
    }

    pub fn starts_declaration(&self) -> bool {
        matches!(
            self,
            Token::Let | Token::Type | Token::Pub | Token::Import | Token::Class | Token::Instance
        )
    }

    pub fn opens(&self) -> bool {
        matches!(
            self,
            Token::OpenParenthesis
                | Token::OpenBracket
                | Token::OpenBrace
                | Token::OpenRecord
                | Token::BeforeHoles(_)
        )
    }

    pub fn closes(&self) -> bool {
        matches!(
            self,
            Token::CloseParenthesis
                | Token::CloseBracket
                | Token::CloseBrace
                | Token::AfterHoles(_)
        )
    }

    /// 1 if it opens a bracket, and -1 if it closes one.
    pub fn nesting(&self) -> isize {
        isize::from(self.opens()) - isize::from(self.closes())
    }

    pub fn is_comparison(&self) -> bool {
        use Token::*;
        matches!(
            self,
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual
        )
    }

    pub fn is_infix(&self) -> bool {
        use Token::*;
        self.is_comparison()
            || matches!(
                self,
                Pipe | Or | And | Cons | Plus | Minus | Star | Slash | SlashSlash | Percent
            )
    }
}
