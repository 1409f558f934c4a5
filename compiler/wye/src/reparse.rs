//! Parses a file again after an edit, and keeps the statements that the edit has not touched.
//!
//! The whole file is split into tokens anew, since a quote or a comment may reach anywhere. An
//! earlier statement is kept if its text lies before or after all that has changed, and its place
//! still starts and ends with a token, with as many between. So the result is that of a fresh parse.

use std::iter::Peekable;
use std::vec::IntoIter;

use rustc_hash::FxHashMap;
use wyec_source::{Diagnostics, FileId, SourceFile, Span};

use crate::ast::Statement;
use crate::lexer::{Spanned, tokenize};
use crate::parse::parse_or_take;
use crate::relocate::Relocation;
use crate::token::Token;

/// What the last translation of a program has parsed, by the paths of its files.
#[derive(Default)]
pub struct SyntaxTrees(pub(crate) FxHashMap<String, Tree>);

#[derive(Default)]
pub struct Tree {
    text: String,
    pub statements: Vec<Statement>,
    /// One for each statement.
    extents: Vec<Extent>,
}

#[derive(Clone, Copy)]
struct Extent {
    span: Span,
    tokens: usize,
}

impl Tree {
    /// The tree of the file as it is now.
    pub fn reparse(self, file: FileId, source: &SourceFile, diagnostics: &mut Diagnostics) -> Tree {
        let tokens = tokenize(file, &source.text, diagnostics);
        let mut earlier = Earlier {
            edit: Edit::between(&self.text, &source.text),
            extents: self.extents.into_iter().peekable(),
            statements: self.statements.into_iter(),
        };
        let mut tree = Tree {
            text: source.text.clone(),
            statements: Vec::with_capacity(earlier.statements.len() + 1),
            extents: Vec::new(),
        };
        let take = |rest: &[Spanned]| earlier.take(rest);
        for (statement, own) in parse_or_take(file, source, &tokens, diagnostics, take) {
            tree.statements.push(statement.kind);
            tree.extents.push(Extent {
                span: statement.span,
                tokens: own,
            });
        }
        tree
    }
}

/// What two texts have in common at their two ends.
struct Edit {
    /// The offset of the first byte that differs.
    start: u32,
    /// That from which the old text is the end of the new one.
    old_end: u32,
    growth: i32,
}

impl Edit {
    fn between(old: &str, new: &str) -> Edit {
        let (old, new) = (old.as_bytes(), new.as_bytes());
        let are_same = |(one, other): &(&u8, &u8)| one == other;
        let start = old.iter().zip(new).take_while(are_same).count();
        let from_end = old[start..].iter().rev().zip(new[start..].iter().rev());
        Edit {
            start: start as u32,
            old_end: (old.len() - from_end.take_while(are_same).count()) as u32,
            growth: new.len() as i32 - old.len() as i32,
        }
    }

    /// How far a part of the old text has moved. None if it has changed.
    fn distance(&self, span: Span) -> Option<i32> {
        if span.end <= self.start {
            Some(0)
        } else {
            (span.start >= self.old_end).then_some(self.growth)
        }
    }
}

/// The statements of the old text that the parser has not come past.
struct Earlier {
    edit: Edit,
    extents: Peekable<IntoIter<Extent>>,
    statements: IntoIter<Statement>,
}

impl Earlier {
    /// The statement that the tokens start with, and how many it takes, if it is an earlier one.
    fn take(&mut self, tokens: &[Spanned]) -> Option<(Statement, usize)> {
        let first = tokens[0].1;
        loop {
            let &extent = self.extents.peek()?;
            let relocation = self.edit.distance(extent.span).map(|distance| Relocation {
                file: first.file,
                distance,
            });
            let place = relocation.map(|relocation| relocation.of(extent.span));
            if place.is_some_and(|place| place.start > first.start) {
                return None;
            }
            self.extents.next();
            let mut statement = self.statements.next()?;
            if let (Some(relocation), Some(place)) = (relocation, place)
                && !matches!(statement, Statement::Broken(..))
                && fills(tokens, extent.tokens, place)
            {
                if place != extent.span {
                    relocation.statement(&mut statement);
                }
                return Some((statement, extent.tokens));
            }
        }
    }
}

/// Whether so many of the tokens lie exactly in the place. A `;` after them could belong to a class.
fn fills(tokens: &[Spanned], count: usize, place: Span) -> bool {
    tokens[0].1.start == place.start
        && tokens
            .get(count - 1)
            .is_some_and(|(_, last)| last.end == place.end)
        && !matches!(tokens.get(count), Some((Token::Semicolon, _)))
}

#[cfg(test)]
mod tests {
    use wyec_source::SourceMap;

    use super::*;
    use crate::library;

    /// It has each form of syntax that the library lacks.
    const SAMPLE: &str = r#"import a.b as c;
extern pure "sqrt" root: float -> float;
export let twice (x: int | x > 0) -> int = 2 * x;
pub class Shape 'a where Eq 'a { area: 'a -> float; }
instance c.Shape (Pair 'a) where Show 'a { let area _ = 1.0; let (+) a b = a; };
type Pair 'a = { first: 'a, second: c.Thing [string] (int, 'a) };
type Alias = (int -> int);
type Coin = Heads | Tails with int;
let f { first, second = (a, _) } (Tails with n) = { ..first, a.b = 1, n };
let g x = match x { ^x | ~1 => 1, y @ c.Red if y => 2, c.Tip with [a, b] :: _ => 3, { k = 'c' } => 4 };
let h xs = let? y = xs in let z = [a for a in y if a > 0] in { type L = M; z.[0]; "a\(z)b\(y)" };
let i = (+ 1 2) |> (\n -> if n == -1 || n != 2 && true then c.Some with print else (error, - n));
"#;

    const INSERTIONS: &[&str] = &[
        "",
        " ",
        "\n",
        "x",
        ";",
        "(",
        ")",
        "{",
        "}",
        "\"",
        "(*",
        "*)",
        "#",
        "'",
        "é",
        "let y = 1;\n",
    ];

    fn described(tree: &Tree, mut diagnostics: Diagnostics) -> String {
        format!("{:?} {:?}", tree.statements, diagnostics.take())
    }

    #[test]
    fn after_any_edits_the_tree_is_that_of_a_fresh_parse() {
        let mut random = fastrand::Rng::with_seed(1);
        let texts = [SAMPLE, library::module("Heap").unwrap()];
        for original in texts.into_iter().cycle().take(120) {
            let mut text = original.to_owned();
            let mut tree = Tree::default();
            for _ in 0..6 {
                let mut sources = SourceMap::default();
                for _ in 0..random.usize(..2) {
                    sources.add("other.wye", String::new());
                }
                let file = sources.add("main.wye", text.clone());
                let [mut found, mut expected] = [Diagnostics::default(), Diagnostics::default()];
                tree = tree.reparse(file, &sources[file], &mut found);
                let fresh = Tree::default().reparse(file, &sources[file], &mut expected);
                assert!(
                    described(&tree, found) == described(&fresh, expected),
                    "{text}"
                );

                let start = random.usize(..=text.len());
                let end = text
                    .len()
                    .min(start + random.usize(..3) * random.usize(..9));
                if random.usize(..5) == 0 {
                    text = original.to_owned();
                } else if text.get(start..end).is_some() {
                    text.replace_range(start..end, INSERTIONS[random.usize(..INSERTIONS.len())]);
                }
            }
        }
    }

    #[test]
    fn only_the_edited_statement_is_parsed_again() {
        let parse = |tree: Tree, text: &str| {
            let mut sources = SourceMap::default();
            let file = sources.add("main.wye", text.to_owned());
            let mut diagnostics = Diagnostics::default();
            let tree = tree.reparse(file, &sources[file], &mut diagnostics);
            assert!(!diagnostics.has_errors(), "{:?}", diagnostics.take());
            tree
        };
        let names = |tree: &Tree| {
            let name = |statement: &Statement| match statement {
                Statement::Type(declaration) => Some(declaration.name.kind.clone()),
                _ => None,
            };
            tree.statements.iter().filter_map(name).collect::<Vec<_>>()
        };
        let old = parse(Tree::default(), SAMPLE);
        let before = names(&old);
        let after = names(&parse(
            old,
            &SAMPLE.replace("(int -> int)", "(string -> int)"),
        ));
        let pairs = before.iter().zip(&after);
        let are_kept: Vec<bool> = pairs
            .map(|(old, new)| std::rc::Rc::ptr_eq(old, new))
            .collect();
        assert_eq!(are_kept, [true, false, true]);
    }
}
