//! What the front ends say of an entry: whether it is finished, whether it defines things, and
//! which.

use std::rc::Rc;

use wyec_driver::{Compilation, Dialect};
use wyec_front::{Item, Start, SymbolKind};
use wyec_source::{FileId, SourceMap, Span, SyntaxFault};

use super::programs::{self, Purpose};

#[derive(Clone)]
pub struct Definition {
    pub piece: Span,
    /// What must follow it in a program.
    pub ending: &'static str,
    /// It takes the place of any earlier definition that has one of these.
    pub names: Vec<Name>,
}

#[derive(Clone, PartialEq)]
pub struct Name {
    pub space: Namespace,
    pub text: Rc<str>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Namespace {
    Value,
    Type,
    Class,
    Instance,
    Module,
}

impl Definition {
    /// One that replaces no other.
    pub fn nameless(piece: Span, ending: &'static str) -> Definition {
        Definition {
            piece,
            ending,
            names: Vec::new(),
        }
    }

    pub fn replaces(&self, old: &Definition) -> bool {
        self.names.iter().any(|name| old.names.contains(name))
    }

    pub fn is_main(&self, dialect: Dialect) -> bool {
        let is_main =
            |name: &Name| name.space == Namespace::Value && Some(&*name.text) == main_of(dialect);
        self.names.iter().any(is_main)
    }

    /// What to say of it, such as `type Coin`, unless it defines values.
    pub fn announcement(&self) -> Option<String> {
        let name = self.names.first()?;
        let keyword = match name.space {
            Namespace::Value => return None,
            Namespace::Type => "type",
            Namespace::Class => "class",
            Namespace::Instance => "instance",
            Namespace::Module => "module",
        };
        Some(format!("{keyword} {}", name.text))
    }
}

/// The definition at which a program starts, in a language whose programs are lists of definitions.
fn main_of(dialect: Dialect) -> Option<&'static str> {
    match dialect {
        Dialect::Wye => Some(wyec_wye::MAIN),
        Dialect::Yil => Some(wyec_yil::MAIN),
        Dialect::LambdaScript | Dialect::While(_) | Dialect::LambdaF(_) => None,
    }
}

pub fn start(dialect: Dialect, sources: &SourceMap, file: FileId) -> Start {
    let source = &sources[file];
    match dialect {
        Dialect::Wye => wyec_wye::start(file, source),
        Dialect::LambdaScript => wyec_lambdascript::start(file, source),
        Dialect::Yil => wyec_yil::start(file, source),
        Dialect::LambdaF(_) => wyec_lambda_f::start(file, source),
        // It has no definitions, so nothing ever stands before an entry.
        Dialect::While(_) => Start::Other(0),
    }
}

/// A text as the only file of its own sources.
fn alone(text: String) -> (SourceMap, FileId) {
    let mut sources = SourceMap::default();
    let file = sources.add("", text);
    (sources, file)
}

fn may_define(dialect: Dialect, text: &str) -> bool {
    let (sources, file) = alone(text.to_owned());
    match start(dialect, &sources, file) {
        Start::Definition(_) => true,
        // A list of definitions may be empty.
        Start::Nothing => main_of(dialect).is_some(),
        Start::Other(_) => false,
    }
}

fn syntax_fault(dialect: Dialect, text: &str) -> Option<SyntaxFault> {
    let mut compilation = Compilation::default();
    compilation.infer(dialect, "", text.as_bytes(), &|_| Err(String::new()));
    let diagnostics = compilation.diagnostics.take();
    diagnostics
        .into_iter()
        .find_map(|diagnostic| diagnostic.syntax)
}

/// A way to take an entry for a program.
struct Reading {
    /// It ends with the entry.
    start: String,
    end: String,
}

impl Reading {
    fn expression(dialect: Dialect, text: &str) -> Reading {
        Reading {
            start: programs::opening(dialect) + text,
            end: programs::closing(dialect, Purpose::Keep),
        }
    }

    fn definitions(text: &str, end: &str) -> Reading {
        Reading {
            start: text.to_owned(),
            end: end.to_owned(),
        }
    }

    fn parses(&self, dialect: Dialect) -> bool {
        let whole = format!("{}\n{}", self.start.trim_end_matches([';', '\n']), self.end);
        syntax_fault(dialect, &whole).is_none()
    }

    fn is_cut_short(&self, dialect: Dialect) -> bool {
        syntax_fault(dialect, &self.start) == Some(SyntaxFault::CutShort)
    }
}

/// An entry that starts as definitions do is still an expression if it parses as one.
pub fn is_definitions(dialect: Dialect, text: &str) -> bool {
    may_define(dialect, text) && !Reading::expression(dialect, text).parses(dialect)
}

/// Whether the text does not parse as it is, and might with more.
pub fn is_unfinished(dialect: Dialect, text: &str) -> bool {
    let mut readings = Vec::new();
    if may_define(dialect, text) {
        let ends: &[&str] = match dialect {
            Dialect::Wye => &["", ";"],
            Dialect::LambdaScript => &["in ()"],
            Dialect::Yil | Dialect::While(_) | Dialect::LambdaF(_) => &[""],
        };
        readings.extend(ends.iter().map(|end| Reading::definitions(text, end)));
    }
    readings.push(Reading::expression(dialect, text));
    !readings.iter().any(|reading| reading.parses(dialect))
        && readings.iter().any(|reading| reading.is_cut_short(dialect))
}

/// Splits an entry into the definitions that can be replaced one by one.
pub fn definitions(dialect: Dialect, entries: &SourceMap, entry: Span) -> Vec<Definition> {
    match dialect {
        Dialect::Wye => wye_definitions(entries, entry),
        Dialect::Yil => match wyec_yil::outline(entry.file, &entries[entry.file]) {
            Some(functions) => functions
                .iter()
                .map(|function| named(function, entries))
                .collect(),
            None => vec![Definition::nameless(entry, "")],
        },
        Dialect::LambdaScript => vec![Definition::nameless(entry, "in\n")],
        Dialect::While(_) | Dialect::LambdaF(_) => vec![Definition::nameless(entry, "")],
    }
}

/// The last statement need not have its `;`, so the parser is given one more.
fn wye_definitions(entries: &SourceMap, entry: Span) -> Vec<Definition> {
    let (ended, file) = alone(format!("{}\n;", entries[entry.file].text));
    let mut definitions = Vec::new();
    for item in wyec_wye::outline(file, &ended[file]) {
        if item.span.start >= entry.end {
            break;
        }
        let mut definition = named(&item, &ended);
        definition.piece.file = entry.file;
        if item.span.end > entry.end {
            definition.piece.end = entry.end;
            definition.ending = ";\n";
        }
        definitions.push(definition);
    }
    definitions
}

fn named(item: &Item, sources: &SourceMap) -> Definition {
    let mut names = Vec::new();
    for symbol in &item.symbols {
        let space = match symbol.kind {
            SymbolKind::Function
            | SymbolKind::Constant
            | SymbolKind::Variant
            | SymbolKind::Method => Namespace::Value,
            SymbolKind::Type => Namespace::Type,
            SymbolKind::Class => Namespace::Class,
            SymbolKind::Module => Namespace::Module,
            SymbolKind::Instance => Namespace::Instance,
            SymbolKind::Field => continue,
        };
        // An instance is known by its class and its type together.
        let text = match space {
            Namespace::Instance => symbol.heading_in(&sources[item.span.file]).into(),
            _ => symbol.name.clone(),
        };
        names.push(Name { space, text });
    }
    Definition {
        piece: item.span,
        ending: "",
        names,
    }
}
