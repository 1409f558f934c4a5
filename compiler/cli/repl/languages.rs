//! How each language tells a definition from an expression, and makes a program of them.

use std::rc::Rc;

use wyec_driver::{Compilation, Dialect, Listing};
use wyec_source::{SourceMap, Span};
use wyec_wye::SymbolKind;

use super::pieces::Draft;

/// The variable that holds an expression's value, in Wye and Yil.
pub const VALUE: &str = "repl_value";

#[derive(Clone)]
pub struct Definition {
    pub piece: Span,
    /// It takes the place of any earlier definition that has one of these. Each has its namespace.
    pub names: Vec<(&'static str, Rc<str>)>,
}

impl Definition {
    pub fn is_main(&self, dialect: Dialect) -> bool {
        let main = if let Dialect::Yil = dialect {
            "main"
        } else {
            "Main"
        };
        self.names
            .iter()
            .any(|(space, name)| *space == "value" && **name == *main)
    }
}

/// Whether an entry starts as definitions do. It may still be an expression, such as
/// `bind x <- 1 in x`.
pub fn may_define(dialect: Dialect, text: &str) -> bool {
    let code = text
        .lines()
        .map(str::trim_start)
        .find(|line| !line.is_empty() && !line.starts_with(['#', '/']));
    let first = code
        .and_then(|line| {
            line.split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
        })
        .unwrap_or("");
    match dialect {
        Dialect::Wye => {
            ["let", "type", "pub", "import", "class", "instance"].contains(&first)
                || code.is_none_or(|line| line.starts_with("(*"))
        }
        Dialect::LambdaScript => first == "bind",
        Dialect::Yil => ["func", "rec"].contains(&first) || code.is_none(),
        Dialect::While(_) | Dialect::LambdaF(_) => false,
    }
}

pub fn definitions(dialect: Dialect, entries: &SourceMap, entry: Span) -> Vec<Definition> {
    let source = &entries[entry.file];
    match dialect {
        Dialect::Wye => {
            // The last statement need not have its `;`.
            let mut ended = SourceMap::default();
            let file = ended.add("", format!("{}\n;", source.text));
            let items = wyec_wye::outline(entry.file, &ended[file])
                .into_iter()
                .filter(|item| item.span.start < entry.end);
            let definition = |item: wyec_wye::Item| {
                let piece = Span {
                    end: item.span.end.min(entry.end),
                    ..item.span
                };
                let name = |symbol: wyec_wye::Symbol| match symbol.kind {
                    SymbolKind::Function
                    | SymbolKind::Constant
                    | SymbolKind::Variant
                    | SymbolKind::Method => Some(("value", symbol.name)),
                    SymbolKind::Type => Some(("type", symbol.name)),
                    SymbolKind::Class => Some(("class", symbol.name)),
                    SymbolKind::Module => Some(("module", symbol.name)),
                    SymbolKind::Instance => source.text
                        [symbol.span.start as usize..piece.end as usize]
                        .split('{')
                        .next()
                        .map(|head| ("instance", head.trim().into())),
                    SymbolKind::Field => None,
                };
                Definition {
                    piece,
                    names: item.symbols.into_iter().filter_map(name).collect(),
                }
            };
            items.map(definition).collect()
        }
        Dialect::Yil => {
            let parsed = Compilation::default()
                .infer(dialect, "", source.text.as_bytes(), &|_| Err(String::new()));
            let Some((Listing::Named(functions), program)) =
                parsed.map(|(_, parsed)| (parsed.listing, parsed.program))
            else {
                return vec![Definition {
                    piece: entry,
                    names: Vec::new(),
                }];
            };
            let mut end = entry.end;
            let mut all: Vec<Definition> = functions
                .iter()
                .rev()
                .map(|&function| {
                    let binder = &program.binders[function];
                    let before = &source.text[..source.text[..binder.span.start as usize]
                        .rfind("func")
                        .unwrap_or(0)];
                    let start = before
                        .trim_end()
                        .strip_suffix("rec")
                        .filter(|rest| rest.is_empty() || rest.ends_with(char::is_whitespace))
                        .unwrap_or(before)
                        .len() as u32;
                    Definition {
                        piece: Span {
                            start,
                            end: std::mem::replace(&mut end, start),
                            ..entry
                        },
                        names: vec![("value", binder.name.clone())],
                    }
                })
                .collect();
            all.reverse();
            all
        }
        _ => vec![Definition {
            piece: entry,
            names: Vec::new(),
        }],
    }
}

/// The start of a program that has these definitions.
pub fn with_definitions<'d>(
    dialect: Dialect,
    entries: &SourceMap,
    definitions: impl IntoIterator<Item = &'d Definition>,
) -> Draft {
    definitions
        .into_iter()
        .fold(Draft::default(), |draft, Definition { piece, names }| {
            let text = entries[piece.file].text[piece.range()].trim_end();
            let has_braces = names
                .first()
                .is_some_and(|name| ["class", "instance"].contains(&name.0));
            draft.piece(entries, *piece).glue(match dialect {
                Dialect::Wye if !text.ends_with(';') && !has_braces => ";\n",
                Dialect::LambdaScript => "in\n",
                _ => "",
            })
        })
}

/// What stands before an expression, to make it a program.
pub fn opening(dialect: Dialect) -> String {
    match dialect {
        Dialect::Wye => format!("let Main = {{ let {VALUE} = {{ (); "),
        Dialect::Yil => format!("func main repl_argument = let {VALUE} = "),
        _ => String::new(),
    }
}

/// What the program does with the value.
#[derive(Clone, Copy)]
pub enum Purpose<'t> {
    Keep,
    /// It has this type.
    Show(&'t str),
    /// It has this type. A function is called, since one that never is gets no code.
    Compile(&'t str),
}

/// What stands after it.
pub fn closing(dialect: Dialect, purpose: Purpose<'_>) -> String {
    match (dialect, purpose) {
        (Dialect::Wye, Purpose::Keep) => format!("}}; {VALUE} }};"),
        (Dialect::Wye, Purpose::Compile(ty)) => {
            let is_outermost = |(at, _): &(usize, &str)| {
                ty[..*at].matches(['(', '[']).count() == ty[..*at].matches([')', ']']).count()
            };
            let arguments =
                " (repl_argument ())".repeat(ty.match_indices("->").filter(is_outermost).count());
            format!("}}; let repl_argument () = repl_argument (); {VALUE}{arguments} }};")
        }
        // Inside a tuple, a string has its quotes.
        (Dialect::Wye, Purpose::Show(_)) => format!("}}; show ({VALUE},) }};"),
        (Dialect::Yil, Purpose::Show(ty @ ("int" | "bool"))) => format!("in print_{ty} {VALUE}"),
        (Dialect::Yil, _) => "in 0".to_owned(),
        _ => String::new(),
    }
}
