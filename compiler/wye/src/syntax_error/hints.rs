//! What a plain syntax error adds when the tokens suggest which rule was missed.

use super::habits::LAMBDA;
use super::situation::Situation;
use crate::token::Token;

const ELSE: &str = "An `if` always has an `else`. Where there is nothing to do, write `else ()`.";
const LET_IN: &str =
    "A `let?` ends with `in`, and so does a `let` that is not at the top level or in a block.";
const BRACED_OPERAND: &str = "A `match` or a block needs parentheses to be an operand.";
const NEGATED_FIELD: &str = "Put what follows `with` in parentheses.";
pub const ARMS_IN_BRACES: &str =
    "The arms of a `match` go in braces: `match x { 0 => a, _ => b }`.";
const VARIANT_ARGUMENT: &str =
    "A variant with a field needs parentheses to be an argument: `f (Some with x)`.";
const ARM: &str = "An arm is written `pattern => result`.";
const COMMA_AFTER_ARM: &str = "Is a `,` missing at the end of the arm before?";
const EQUALITY: &str = "Compare with `==`, and define with `let`.";
const CONS: &str = "Put an element before a list with `::`.";
const SIGNATURE: &str =
    "Annotate every parameter and the result, as in `let f (a: int) -> (b: int) -> int = ...;`.";
const FIELD_PATTERN: &str = "A variant's field follows `with`, as in `Some with x`.";
const NAMING: &str = "`@` is looser than `|`, `::` and `with`, so this part needs parentheses, \
                      as in `(x @ 1) | (x @ 2)`.";
const COMMENT: &str = "A comment starts with `#`.";
const RECORD_FIELDS: &str =
    "The fields of a record are separated by `,`. In a block, a definition starts with `let`.";
const JOINING: &str = "`+` joins strings and lists too.";
const FLOAT: &str = "A float has digits on both sides of its point, as in `1.0`.";

/// The first line that fits is taken.
pub fn hint(situation: &Situation<'_>, found: &Token) -> Option<&'static str> {
    use Token::*;
    let expects = |name| situation.expects(name);
    let is_after_scrutinee = expects("{") && !expects("if") && !expects("_");
    let is_after_name_in_pattern =
        expects("with") && expects("@") && !situation.expects_parameter();
    let may_start_phrase = !found.closes() && !found.is_infix();
    let is_in_record = || matches!(situation.open_bracket(), Some((OpenRecord, _)));
    Some(match (situation.previous(), found) {
        _ if expects("else") => ELSE,
        (_, Semicolon) if expects("in") && situation.is_after_operand() => LET_IN,
        (Some(CloseBrace), _) if found.is_infix() => BRACED_OPERAND,
        (Some(With), Minus) => NEGATED_FIELD,
        (_, With | Arrow | FatArrow) if is_after_scrutinee => ARMS_IN_BRACES,
        (_, With) => VARIANT_ARGUMENT,
        (_, Arrow) if expects("=>") => ARM,
        (_, FatArrow) if expects("->") => LAMBDA,
        (_, FatArrow) if expects(",") => COMMA_AFTER_ARM,
        (_, Assign) if expects("==") => EQUALITY,
        (_, Colon) if expects("::") => misplaced_annotation(situation).unwrap_or(CONS),
        (_, Colon) if !situation.is_after_operand() => SIGNATURE,
        (Some(Name(_)), At) if expects("with") && !situation.is_after_operand() => NAMING,
        (Some(CloseParenthesis), _) if situation.expects_only("->") => SIGNATURE,
        (Some(Name(_)), _) if is_after_name_in_pattern && may_start_phrase => FIELD_PATTERN,
        (_, SlashSlash) if !situation.is_after_operand() => COMMENT,
        (_, Semicolon) if is_in_record() => RECORD_FIELDS,
        (Some(Plus), Plus) => JOINING,
        (Some(Dot), _) | (_, Dot) => FLOAT,
        _ => return None,
    })
}

/// For a `:` in a pattern, where that is likelier to start a type than to stand for `::`.
pub fn misplaced_annotation(situation: &Situation<'_>) -> Option<&'static str> {
    use Token::*;
    Some(match situation.heading()? {
        [(Backslash, _), ..] => {
            "A lambda takes no annotation. A function that `let` defines does, \
             as in `let f (a: int) -> int = ...`."
        }
        [(LetTry, _), ..] => {
            "A `let?` takes no annotation. A `let` after it does, as in `let x: int = x in`."
        }
        [_, (Name(_), _), ..] => SIGNATURE,
        _ => "The type follows the whole pattern, as in `let (a, b): (int, int) = ...`.",
    })
}
