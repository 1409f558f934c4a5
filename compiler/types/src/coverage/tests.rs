//! What the check costs, in steps of its budget, and whether it is right, by trying every value.

use wyec_core::*;
use wyec_source::{Diagnostics, FileId, Span};

use super::budget::Budget;
use super::check;

const MANY: u32 = 8000;
/// The first declared type, which has [`MANY`] variants.
const WIDE: DataId = DataId::from_raw_unchecked(5);

fn span(start: usize) -> Span {
    Span::new(FileId::new(0), start, start + 1)
}

fn pattern(kind: PatternKind) -> Pattern {
    Pattern::new(kind, span(0))
}

fn any() -> Pattern {
    pattern(PatternKind::Wildcard)
}

fn int(number: u32) -> Pattern {
    pattern(PatternKind::Literal(Literal::Int(number.into())))
}

fn string(number: u32) -> Pattern {
    let text = number.to_string().into();
    pattern(PatternKind::Literal(Literal::String(text)))
}

fn variant(data: DataId, index: u32) -> Pattern {
    pattern(PatternKind::Construct(Variant { data, index }, Vec::new()))
}

fn tuple(elements: impl Into<Vec<Pattern>>) -> Pattern {
    pattern(PatternKind::Tuple(elements.into()))
}

struct Checked {
    steps: usize,
    unreachable: Vec<usize>,
    misses_a_value: bool,
}

fn checked(types: &Types, patterns: Vec<Pattern>) -> Checked {
    let arm = |(index, pattern): (usize, Pattern)| Arm {
        pattern: Pattern::new(pattern.kind, span(index)),
        body: Expr::new(ExprKind::Invalid, span(index)),
    };
    let arms: Vec<Arm> = patterns.into_iter().enumerate().map(arm).collect();
    let mut budget = Budget::for_arms(arms.len());
    let allowed = budget.left;
    let mut diagnostics = Diagnostics::default();
    check(
        types,
        span(0),
        &arms,
        &|_| None,
        &mut budget,
        &mut diagnostics,
    )
    .expect("it is not intricate");

    let warnings = diagnostics.take();
    let unreachable = warnings.iter().filter(|one| one.title == "Unreachable arm");
    Checked {
        steps: allowed - budget.left,
        unreachable: unreachable
            .map(|one| one.cause.span.range().start)
            .collect(),
        misses_a_value: warnings.iter().any(|one| one.title == "Missing case"),
    }
}

#[test]
fn ten_times_the_arms_take_about_ten_times_the_steps() {
    let mut types = Types::default();
    let variants = (0..MANY).map(|_| VariantDeclaration::unwritten("V", &[]));
    let declared = types.data.push(DataDeclaration {
        name: "Wide".into(),
        span: None,
        parameters: Vec::new(),
        variants: variants.collect(),
    });
    assert_eq!(declared, WIDE);

    let kinds: [fn(u32) -> Pattern; 9] = [
        int,
        string,
        |i| variant(WIDE, i),
        |i| tuple([int(i / 50), string(i % 50)]),
        |i| tuple([any(), variant(DataId::BOOL, i % 2), int(i)]),
        |i| tuple([variant(WIDE, i), any()]),
        |i| pattern(PatternKind::Or(vec![int(2 * i), int(2 * i + 1)])),
        |i| match i % 2 {
            0 => tuple([int(i), any()]),
            _ => tuple([any(), int(i)]),
        },
        |i| match i % 2 {
            0 => tuple([variant(WIDE, i), int(0)]),
            _ => tuple([any(), int(i)]),
        },
    ];
    for (index, kind) in kinds.into_iter().enumerate() {
        let few = checked(&types, (0..MANY / 10).map(kind).collect());
        let many = checked(&types, (0..MANY).map(kind).collect());
        assert!(many.steps <= 11 * few.steps, "kind {index}");
        assert!(many.unreachable.is_empty(), "kind {index}");
    }
}

#[test]
fn rows_that_differ_only_at_the_end_do_not_multiply_the_search() {
    let width = 40;
    let row = |named: Option<(usize, u32)>, last| {
        let mut elements: Vec<Pattern> = (0..width).map(|_| any()).collect();
        if let Some((column, value)) = named {
            elements[column] = variant(DataId::BOOL, value);
        }
        elements.push(int(last));
        tuple(elements)
    };
    let mut rows = Vec::new();
    for column in 0..width {
        rows.push(row(Some((column, 0)), 2 * column as u32));
        rows.push(row(Some((column, 1)), 2 * column as u32 + 1));
    }
    rows.extend([row(None, 1000), row(None, 1000), any()]);
    assert_eq!(
        checked(&Types::default(), rows).unreachable,
        [2 * width + 1]
    );
}

/// A value of type `(Ordering, (int, bool), int)`, or a part of one.
#[derive(Clone)]
enum Value {
    Leaf(u32),
    Tuple(Vec<Value>),
}

#[derive(Clone, Copy)]
enum Part {
    Whole,
    Pair,
    Ordering,
    Bool,
    Int,
}

/// Patterns name the ints below this, which itself stands for all the others.
const OTHER_INT: u32 = 3;

struct Random(u64);

impl Random {
    fn below(&mut self, limit: u32) -> u32 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1);
        (self.0 >> 33) as u32 % limit
    }

    /// At most so many `~` and `|` nest in it, since a complement can be exponential.
    fn pattern(&mut self, part: Part, operators: u32) -> Pattern {
        let choice = self.below(12);
        let mut operand = || self.pattern(part, operators - 1);
        match (choice, part) {
            (0..=2, Part::Pair | Part::Ordering | Part::Bool | Part::Int) => any(),
            (3, _) if operators > 0 => pattern(PatternKind::Not(Box::new(operand()))),
            (4, _) if operators > 0 => pattern(PatternKind::Or(vec![operand(), operand()])),
            (_, Part::Whole) => self.tuple(&[Part::Ordering, Part::Pair, Part::Int], operators),
            (_, Part::Pair) => self.tuple(&[Part::Int, Part::Bool], operators),
            (_, Part::Ordering) => variant(DataId::ORDERING, self.below(3)),
            (_, Part::Bool) => variant(DataId::BOOL, self.below(2)),
            (_, Part::Int) => int(self.below(OTHER_INT)),
        }
    }

    fn tuple(&mut self, parts: &[Part], operators: u32) -> Pattern {
        let elements = parts.iter().map(|&part| self.pattern(part, operators));
        tuple(elements.collect::<Vec<Pattern>>())
    }
}

fn all_values() -> Vec<Value> {
    use Value::{Leaf, Tuple};
    let all = itertools::iproduct!(0..3, 0..=OTHER_INT, 0..2, 0..=OTHER_INT);
    all.map(|(a, b, c, d)| Tuple(vec![Leaf(a), Tuple(vec![Leaf(b), Leaf(c)]), Leaf(d)]))
        .collect()
}

fn fits(pattern: &Pattern, value: &Value) -> bool {
    match (&pattern.kind, value) {
        (PatternKind::Wildcard, _) => true,
        (PatternKind::Not(inner), _) => !fits(inner, value),
        (PatternKind::Or(parts), _) => parts.iter().any(|part| fits(part, value)),
        (PatternKind::Literal(Literal::Int(own)), &Value::Leaf(int)) => *own == i64::from(int),
        (PatternKind::Construct(own, _), &Value::Leaf(index)) => own.index == index,
        (PatternKind::Tuple(parts), Value::Tuple(values)) => {
            let mut pairs = parts.iter().zip(values);
            pairs.all(|(part, value)| fits(part, value))
        }
        _ => unreachable!("the pattern was made for the value's type"),
    }
}

#[test]
fn the_warnings_agree_with_trying_every_value() {
    let types = Types::default();
    let mut random = Random(1);
    for round in 0..1000 {
        let count = 1 + random.below(12);
        let patterns: Vec<Pattern> = (0..count).map(|_| random.pattern(Part::Whole, 2)).collect();
        let mut left = all_values();
        let mut unreachable = Vec::new();
        for (index, pattern) in patterns.iter().enumerate() {
            let before = left.len();
            left.retain(|value| !fits(pattern, value));
            if left.len() == before {
                unreachable.push(index);
            }
        }
        let checked = checked(&types, patterns);
        assert_eq!(checked.unreachable, unreachable, "round {round}");
        assert_eq!(checked.misses_a_value, !left.is_empty(), "round {round}");
    }
}
