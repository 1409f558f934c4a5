//! The same search in Yil, where division rounds toward zero, every divisor must be proved, and
//! every check is asked about.
//!
//! A program is a chain of functions. Each has a body that is also a formula, if its calls are
//! replaced by their own formulas, and it promises that its result is near to that.

use std::ops::Range;

use fastrand::Rng;
use wyec_driver::{Aim, Dialect};

use super::attempt::Attempt;
use super::claims::near_miss;
use super::terms::HUGE;
use crate::program::File;
use crate::tally::Tally;

const FUNCTIONS: usize = 2;
const INPUTS: usize = 40;

/// Code for an int, and its formula.
struct Term {
    code: String,
    formula: String,
}

/// Its formulas are about `x` and `y`.
struct Function {
    name: String,
    need: String,
    formula: String,
}

struct Writer {
    rng: Rng,
    is_in_bad_faith: bool,
    functions: Vec<Function>,
}

/// Checks the program of each seed, and runs it with its proofs tested if it is accepted.
pub fn try_refined_yil(seeds: Range<u64>) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let source = Writer::program(rng.fork());
        let file = File {
            name: "main.yil".to_owned(),
            source: source.clone(),
        };
        let attempt = Attempt::new(Dialect::Yil, &[file], Aim::RemoveChecks);
        if let Err(why) = attempt.require_well_typed() {
            tally.faults.push(format!("seed {seed}: {why}\n{source}"));
        }
        let Some(mut accepted) = attempt.accepted() else {
            tally.count("programs in Yil refused", 1);
            continue;
        };
        tally.count(
            "programs in Yil accepted and run with their proofs tested",
            1,
        );
        for _ in 0..INPUTS {
            let arguments = [(); 2].map(|()| match rng.u8(..5) {
                0 => HUGE[rng.usize(..HUGE.len())].to_string(),
                _ => rng.i64(-7..8).to_string(),
            });
            if let Err(why) = accepted.run(&arguments) {
                let report = format!("seed {seed}: {why}\n{source}arguments: {arguments:?}");
                tally.faults.push(report);
                break;
            }
        }
    }
    tally
}

impl Writer {
    fn program(mut rng: Rng) -> String {
        let mut writer = Writer {
            is_in_bad_faith: rng.bool(),
            rng,
            functions: Vec::new(),
        };
        let mut source = String::new();
        for number in 0..FUNCTIONS {
            source += &writer.function(format!("f{number}"));
        }
        for Function { name, need, .. } in writer.functions.split_off(FUNCTIONS - 1) {
            let test = writer.doubtful(&need);
            source +=
                &format!("func main x y = if {test} {{ print_int ({name} x y) }} else {{ 0 }}\n");
        }
        source
    }

    fn function(&mut self, name: String) -> String {
        let need = self.pick(&["y != 0", "y > 0", "x <= y", "0 <= x && x < y", "0 <= 0"]);
        let Term { code, formula } = self.term(3);
        let promise = self.doubtful(&format!("r <= {formula} && r >= {formula}"));
        // Only a requirement that the divisor is not zero lets this be accepted.
        let division = self.pick(&["x / y", "x % y", "0", "0"]);
        let definition = format!(
            "func {name} (x: int) (y: int | {need}): (r: int | {promise}) =\n  \
             let unused = {division} in {code}\n"
        );
        self.functions.push(Function {
            name,
            need: need.to_owned(),
            formula,
        });
        definition
    }

    fn term(&mut self, depth: usize) -> Term {
        if depth == 0 || self.rng.u8(..5) == 0 {
            let leaf = self.pick(&["x", "y", "x", "y", "1", "(-3)"]);
            return Term {
                code: leaf.to_owned(),
                formula: leaf.to_owned(),
            };
        }
        let left = self.term(depth - 1);
        let right = self.term(depth - 1);
        if self.rng.u8(..4) == 0
            && let Some(call) = self.call(&left, &right)
        {
            return call;
        }
        let truths = [
            ("x + y", "x + y"),
            ("x - y", "x - y"),
            ("-x", "0 - x"),
            ("3 * x", "3 * x"),
            ("x / 2", "x / 2"),
            ("x / (-3)", "0 - x / 3"),
            ("x % 4", "x - 4 * (x / 4)"),
            ("x % (-2)", "x % 2"),
            ("if x < 0 { 0 - (0 - x) / 2 } else { x / 2 }", "x / 2"),
        ];
        let fallacies = [
            ("(x + 2) / 2", "x / 2 + 1"),
            ("(x + 4) % 4", "x % 4"),
            ("x / 2 * 2", "x"),
        ];
        let (code, formula) = if self.is_in_bad_faith && self.rng.u8(..8) == 0 {
            self.pick(&fallacies)
        } else {
            self.pick(&truths)
        };
        Term {
            code: substituted(code, &left.code, &right.code),
            formula: substituted(formula, &left.formula, &right.formula),
        }
    }

    /// Where the requirement does not hold, it computes the function's formula itself.
    fn call(&mut self, left: &Term, right: &Term) -> Option<Term> {
        let function = self.functions.last()?;
        let formula = substituted(&function.formula, &left.formula, &right.formula);
        let call = format!("{} {} {}", function.name, left.code, right.code);
        let need = function.need.clone();
        let test = substituted(&self.doubtful(&need), &left.code, &right.code);
        Some(Term {
            code: format!("(if {test} then {call} else {formula})"),
            formula,
        })
    }

    fn doubtful(&mut self, formula: &str) -> String {
        if self.is_in_bad_faith && self.rng.u8(..4) == 0 {
            near_miss(&mut self.rng, formula).replace("==", "=")
        } else {
            formula.to_owned()
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }
}

/// The text in parentheses, with these for `x` and `y`, which are in no word of it.
fn substituted(text: &str, x: &str, y: &str) -> String {
    let mut result = "(".to_owned();
    for character in text.chars() {
        match character {
            'x' => result += x,
            'y' => result += y,
            other => result.push(other),
        }
    }
    result + ")"
}
