//! Reads the rules in `tests/fuzz/families`.
//!
//! ```text
//! == value: List A
//! 3 ‹A› :: ‹List A›
//! 1 List.map (\⟪«x: B» -> ‹A›⟫) ‹List B›
//! 1/risky List.chunks ‹int› ‹List A› |> List.concat
//! ```
//!
//! A heading names a rule and, if it has one, the pattern of the types that it is for. Several
//! headings may add to one rule. Each alternative starts with its weight, and goes on over the
//! indented lines after it. One with a [`Trait`] after its weight is only for the programs that
//! have that trait. The rest is Wye, with the marks that [`Piece`] lists.
//!
//! In a type, a capital letter that the heading has not settled is chosen at its first use in the
//! alternative: `C` is a type that `compare` takes, `V` a declared variant type, `R` a declared
//! record, `W` a wide one, and any other letter any of the program's types.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::types::Type;

const FAMILIES: &[&str] = &[
    include_str!("../../families/programs.rules"),
    include_str!("../../families/values.rules"),
    include_str!("../../families/arithmetic.rules"),
    include_str!("../../families/loops.rules"),
    include_str!("../../families/kernels.rules"),
    include_str!("../../families/lists.rules"),
    include_str!("../../families/trees.rules"),
    include_str!("../../families/matches.rules"),
    include_str!("../../families/shorthand.rules"),
    include_str!("../../families/functions.rules"),
    include_str!("../../families/updates.rules"),
    include_str!("../../families/classes.rules"),
    include_str!("../../families/modules.rules"),
    include_str!("../../families/library.rules"),
    include_str!("../../families/collections.rules"),
    include_str!("../../families/parallel.rules"),
    include_str!("../../families/long.rules"),
];

pub static RULES: LazyLock<BTreeMap<&str, Vec<Alternative>>> = LazyLock::new(|| {
    let mut rules = BTreeMap::new();
    for family in FAMILIES {
        read_family(family, &mut rules);
    }
    rules
});

#[derive(Clone, Copy, PartialEq)]
pub enum Trait {
    /// `/risky`: the program may well end in a run-time error.
    Risky,
    /// `/identities`: it may compare functions.
    Identities,
    /// `/parallel`: it uses `Par`.
    Parallel,
}

pub struct Alternative {
    pub pattern: Option<Type>,
    pub weight: u32,
    pub needs: Option<Trait>,
    pub template: Template,
    /// The rules that it names.
    pub mentions: Vec<&'static str>,
}

pub type Template = Vec<Piece>;

pub enum Piece {
    Text(&'static str),
    /// `‹rule: type›` is an expression of that type, in a scope of its own, which shrinking may
    /// replace. `‹type›` is any at all. Five rules are built in: `least` is the plainest value,
    /// `var` a recent variable if there is one, `small` a variable or a `leaf`, `deep` an
    /// expression with one more level, and `any_variant` a choice among all the variants.
    Expression(Option<&'static str>, Type),
    /// `‹@rule›` or `‹@rule: type›` is the rule's text as it is, and what that brings into scope
    /// stays. `patterns` has three built-in rules: `‹@pattern: type›`, `‹@variant: type›` and
    /// `‹@arms rule: type›`.
    Include(&'static str, Option<Type>),
    /// `‹=type›` is the type itself.
    Type(Type),
    /// `«x»` is a name, which is new each time that the alternative is used.
    Name(&'static str),
    /// `«x: type»` writes the name and brings it into scope. `«+x: type»` only does the latter.
    Bind(&'static str, Type),
    /// `«+type := text»` lets later expressions use the text as they would a variable.
    Offer(Type, Template),
    /// `«Name := text»` gives a text a capitalized name, which is in scope as a variable would be,
    /// also in other rules.
    Define(&'static str, Template),
    /// `«Name»` is that text.
    Defined(&'static str),
    /// `«=Name := type»` does the same for a type, or settles a letter.
    DefineType(&'static str, Template),
    /// `⟨one¦another⟩`
    Choice(Vec<Template>),
    /// `⟪text⟫` is a scope.
    Scope(Template),
    /// `⟦text⟧` is something that shrinking may leave out.
    Removable(Template),
    /// `⌈text⌉` goes to the top level of the file.
    TopLevel(Template),
    /// `⌊text⌋` goes to the second file, which is called `«Module»`.
    SecondFile(Template),
}

const OPENING: [char; 7] = ['‹', '«', '⟨', '⟪', '⟦', '⌈', '⌊'];
const CLOSING: [char; 7] = ['›', '»', '⟩', '⟫', '⟧', '⌉', '⌋'];

fn read_family(text: &'static str, rules: &mut BTreeMap<&str, Vec<Alternative>>) {
    let mut heading = None;
    for entry in entries(text) {
        if entry.starts_with('#') {
            continue;
        }
        if let Some(title) = entry.strip_prefix("== ") {
            heading = Some(name_and_type(title));
            continue;
        }
        let (rule, pattern) = heading.clone().expect("a heading comes first");
        let (label, body) = entry.split_once(' ').unwrap_or((entry, ""));
        let (weight, needs) = match label.split_once('/') {
            None => (label, None),
            Some((weight, "risky")) => (weight, Some(Trait::Risky)),
            Some((weight, "parallel")) => (weight, Some(Trait::Parallel)),
            Some((weight, "identities")) => (weight, Some(Trait::Identities)),
            Some((_, other)) => panic!("there is no trait `{other}`"),
        };
        let mut reader = Reader::default();
        let template = reader.template(body);
        rules.entry(rule).or_default().push(Alternative {
            pattern,
            weight: weight.parse().expect("an alternative has a weight"),
            needs,
            template,
            mentions: reader.mentions,
        });
    }
}

/// Each line that is not indented, with the indented ones after it.
fn entries(text: &str) -> Vec<&str> {
    let mut entries = Vec::new();
    let mut start = 0;
    for (end, _) in text.match_indices('\n') {
        if !text[end + 1..].starts_with(' ') {
            entries.push(&text[start..end]);
            start = end + 1;
        }
    }
    entries.retain(|entry| !entry.is_empty());
    entries
}

fn name_and_type(text: &str) -> (&str, Option<Type>) {
    match text.split_once(": ") {
        Some((name, ty)) => (name, Some(Type::parse(ty))),
        None => (text, None),
    }
}

/// Splits at the first of these characters that is not inside a mark.
fn split_outside_marks<'t>(text: &'t str, wanted: &[char]) -> Option<(&'t str, &'t str)> {
    let mut depth = 0;
    for (at, character) in text.char_indices() {
        if depth == 0 && wanted.contains(&character) {
            return Some((&text[..at], &text[at + character.len_utf8()..]));
        }
        depth += i32::from(OPENING.contains(&character));
        depth -= i32::from(CLOSING.contains(&character));
    }
    None
}

#[derive(Default)]
struct Reader {
    mentions: Vec<&'static str>,
}

impl Reader {
    fn template(&mut self, mut text: &'static str) -> Template {
        let mut pieces = Vec::new();
        while let Some(start) = text.find(OPENING) {
            pieces.push(Piece::Text(&text[..start]));
            let mut rest = text[start..].chars();
            let opening = rest.next().expect("it was found");
            let (inside, after) = split_outside_marks(rest.as_str(), &CLOSING)
                .unwrap_or_else(|| panic!("a mark is not closed in `{text}`"));
            pieces.push(match opening {
                '‹' => self.hole(inside),
                '«' => self.name(inside),
                '⟨' => self.choice(inside),
                '⟪' => Piece::Scope(self.template(inside)),
                '⟦' => Piece::Removable(self.template(inside)),
                '⌈' => Piece::TopLevel(self.template(inside)),
                _ => Piece::SecondFile(self.template(inside)),
            });
            text = after;
        }
        pieces.push(Piece::Text(text));
        pieces
    }

    fn hole(&mut self, inside: &'static str) -> Piece {
        if let Some(ty) = inside.strip_prefix('=') {
            Piece::Type(Type::parse(ty))
        } else if let Some(included) = inside.strip_prefix('@') {
            let (rule, ty) = name_and_type(included);
            self.mentions.push(rule);
            Piece::Include(rule, ty)
        } else if let (rule, Some(ty)) = name_and_type(inside) {
            self.mentions.push(rule);
            Piece::Expression(Some(rule), ty)
        } else {
            Piece::Expression(None, Type::parse(inside))
        }
    }

    fn name(&mut self, inside: &'static str) -> Piece {
        if let Some((left, right)) = inside.split_once(" := ") {
            return self.definition(left, right);
        }
        match name_and_type(inside) {
            (name, Some(ty)) => match name.strip_prefix('+') {
                Some(name) => Piece::Offer(ty, vec![Piece::Name(name)]),
                None => Piece::Bind(name, ty),
            },
            (name, None) if name.starts_with(char::is_uppercase) => Piece::Defined(name),
            (name, None) => Piece::Name(name),
        }
    }

    fn definition(&mut self, left: &'static str, right: &'static str) -> Piece {
        let template = self.template(right);
        if let Some(ty) = left.strip_prefix('+') {
            Piece::Offer(Type::parse(ty), template)
        } else if let Some(name) = left.strip_prefix('=') {
            Piece::DefineType(name, template)
        } else {
            Piece::Define(left, template)
        }
    }

    fn choice(&mut self, mut inside: &'static str) -> Piece {
        let mut options = Vec::new();
        while let Some((option, rest)) = split_outside_marks(inside, &['¦']) {
            options.push(self.template(option));
            inside = rest;
        }
        options.push(self.template(inside));
        Piece::Choice(options)
    }
}
