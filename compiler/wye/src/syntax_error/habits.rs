//! The hints for what other languages write: their lambdas, operators, records and variants.

use super::situation::Situation;
use crate::token::Token;

pub const LAMBDA: &str = "A lambda is written `\\x -> result`.";

type Habit = fn(&Situation<'_>, &Token) -> Option<&'static str>;

/// The first that fits is taken.
const HABITS: [Habit; 5] = [declaration, lambda, arm, record, operator];

pub fn hint(situation: &Situation<'_>, found: &Token) -> Option<&'static str> {
    HABITS.iter().find_map(|habit| habit(situation, found))
}

/// `type T = | A`, `type T = A int | B`, or `let f 0 = ...`.
fn declaration(situation: &Situation<'_>, found: &Token) -> Option<&'static str> {
    use Token::*;
    const FIELD: &str =
        "A variant's field follows `with`, as in `type T = A with (int, int) | B;`.";
    let starts_type = matches!(
        found,
        Name(_) | TypeVariable(_) | Int | Float | String | OpenParenthesis | OpenBracket
    );
    let is_after_variant =
        situation.expects("with") && situation.expects("|") && situation.expects(";");
    Some(match (situation.previous(), found) {
        (Some(Assign), Bar) if situation.expects_type() => {
            "The first variant has no `|` before it."
        }
        (_, Bar | Star) if situation.expects_type() && situation.expects(";") => FIELD,
        _ if starts_type && is_after_variant => FIELD,
        (_, OpenRecord) if situation.expects_type() => {
            "A record type gives each field a type, as in `{ x: int, y: int }`."
        }
        (_, Literal(_) | OpenBracket) if situation.expects_parameter() => {
            "A function is defined once, and tells its cases apart with `match`. \
             A pattern needs parentheses to be a parameter."
        }
        _ => return None,
    })
}

/// `fun x -> e`, `x => e`, `lambda x: e`, or `|x| e`.
fn lambda(situation: &Situation<'_>, found: &Token) -> Option<&'static str> {
    use Token::*;
    const KEYWORDS: [&str; 4] = ["fun", "fn", "function", "lambda"];
    let is_keyword = |token: &Token| matches!(token, Name(word) if KEYWORDS.contains(&&**word));
    let has_keyword = || situation.phrase_so_far().any(is_keyword);
    let is_in_braces = || matches!(situation.open_bracket(), Some((OpenBrace | OpenRecord, _)));
    let is_lambda = match found {
        Arrow | FatArrow if situation.is_after_operand() && !situation.expects("{") => {
            has_keyword() || !is_in_braces()
        }
        Colon | Underscore | OpenBrace | Bar if has_keyword() => true,
        Bar => situation.expects("\\\\"),
        _ => false,
    };
    is_lambda.then_some(LAMBDA)
}

/// `match x { | A => a | B => b }`, or `match x { A, B => a }`.
fn arm(situation: &Situation<'_>, found: &Token) -> Option<&'static str> {
    use Token::*;
    const SEPARATOR: &str = "Arms are separated by `,`, and have no `|` before them.";
    let is_in_arm = || situation.phrase_so_far().any(|token| *token == FatArrow);
    Some(match (situation.previous(), found) {
        (Some(OpenBrace | Comma), Bar) if situation.expects("^") => SEPARATOR,
        (_, Bar) if situation.is_after_operand() && is_in_arm() => {
            "Arms are separated by `,`. For the bits of ints, write `Bits.or a b`."
        }
        (_, FatArrow) if matches!(situation.open_bracket(), Some((OpenRecord, _))) => {
            "Patterns that share an arm are joined by `|`."
        }
        _ => return None,
    })
}

/// `p.0`, `{ x: 1 }`, or `{ p with x = 1 }`.
fn record(situation: &Situation<'_>, found: &Token) -> Option<&'static str> {
    use Token::*;
    Some(match (&situation.last_tokens::<4>(), found) {
        (
            [
                ..,
                Some(Name(_) | CloseParenthesis | CloseBracket),
                Some(Dot),
            ],
            Literal(_),
        ) => {
            "The parts of a pair are `fst p` and `snd p`. \
             Any tuple comes apart in a pattern, as in `let (a, b, c) = p`."
        }
        ([.., Some(OpenBrace), Some(Name(_))], Colon) => {
            "A field is given with `=`, as in `{ x = 1, y = 2 }`."
        }
        ([Some(OpenBrace), Some(Name(_)), Some(With), Some(Name(_))], Assign) => {
            "A changed copy of a record is written `{ ..old, x = 1 }`."
        }
        _ => return None,
    })
}

fn operator(situation: &Situation<'_>, found: &Token) -> Option<&'static str> {
    use Token::*;
    let is_infix = situation.is_after_operand();
    Some(match (situation.previous(), found) {
        (_, Bar) if is_infix => "Write `a || b` for bools, and `Bits.or a b` for the bits of ints.",
        (_, Caret) if is_infix => {
            "Write `Bits.xor a b` for bits, `Math.pow a b` for a power, \
             and `a + b` to join strings."
        }
        (_, At) if is_infix => "`+` joins lists.",
        (_, Tilde) if situation.expects_operand() => {
            "Write `Bits.not x` to flip the bits of an int."
        }
        (Some(Less), Less) => "Write `Bits.shift_left x n`.",
        (Some(Greater), Greater) => "Write `Bits.shift_right x n`.",
        (Some(Star), Star) => "A power is written `Math.pow a b`.",
        (Some(Less), Greater) | (Some(Slash), Assign) => "Unequal is written `!=`.",
        (Some(Equal | NotEqual), Assign) => "Compare with `==` and `!=`.",
        (Some(Plus | Minus | Star), Assign) => {
            "No variable ever changes. Replace it, as in `let n = n + 1 in`."
        }
        _ => return None,
    })
}
