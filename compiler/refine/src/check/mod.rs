//! Runs a program on symbols, and notes what must be proved on the way.
//!
//! # An example
//!
//! ```text
//! let half (n: int | n > 1) -> (h: int | h > 0) = n // 2;
//! let pick (a: Array int) -> (i: int) -> (r: int | r > 0) = {
//!   let j = if i > 1 then half i else 1;
//!   a.[j];
//!   j
//! };
//! ```
//!
//! The body of `pick` is run once, where it is defined, on arguments of which only its contract is
//! known. Each step adds to the script:
//!
//! | step       | value               | script                                              |
//! | ---------- | ------------------- | --------------------------------------------------- |
//! | `a`, `i`   | a length `a`, `i`   | state `a >= 0`                                      |
//! | `i > 1`    | `c`                 | state `c = (1 < i)`                                 |
//! | `half i`   | `h`                 | ask whether `c` gives `1 < i`; state `c => h > 0`   |
//! | `if`       | `j`                 | state `j = (if c then h else 1)`                    |
//! | `a.[j]`    | anything            | ask, optionally, whether `0 <= j < a`; state it     |
//! | the result | `j`                 | ask whether `j > 0`                                 |
//!
//! The call is not followed: its requirement is asked, and its promise stated of a new unknown.
//! Both stand under the *path*, the condition under which that code runs, which there is `c`. So
//! the facts of a branch can stay after the branch, and a call that never returns says only that
//! its path is not taken. The index is not proved and keeps its check, and the code after it may
//! rely on that check having passed. At the end of the body, all that was learned is forgotten.
//!
//! # What it assumes
//!
//! - Code runs in the order that Core gives it, every guard that is reached included.
//! - An operation whose check is removed never runs before the code that justifies that. Mono's
//!   `rely` sees to it.
//! - A constant has been computed where it is mentioned, and perhaps nowhere else: see `constants`.
//! - A value of a declared type is made only by `Construct`: see `data`.
//!
//! It guarantees that a function with a requirement is either followed to each of its calls, or
//! shown to need nothing where it goes out of sight: see [`Checker::escape`].

mod callbacks;
mod calls;
mod constants;
mod contracts;
mod data;
mod definitions;
mod early;
mod expressions;
mod formulas;
mod goals;
mod laws;
mod loops;
mod measures;
mod operations;
mod operators;
mod patterns;
mod unknowns;
mod values;
mod walk;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use wyec_core::{BinderId, Expr, Program, TypeId};
use wyec_source::{Diagnostics, SourceMap, Span};

use self::constants::{Constant, Instance};
use self::data::Field;
use self::goals::Declarations;
use self::values::{Known, Scope, Value};
use crate::Aim;
use crate::guess::Guesses;
use crate::obligation::{
    Claim, Culprit, Mention, Obligation, Obligations, Purpose, Removal, Witness,
};
use crate::script::{Fact, Question, Script, TRUE, Term};

/// How many of the first variables an example may name, and how many of the last. It only keeps
/// the message short.
const MAX_WITNESSES: usize = 12;

pub fn check(
    program: &Program,
    sources: &SourceMap,
    proves_divisors: bool,
    obligations: &mut Obligations,
    diagnostics: &mut Diagnostics,
) {
    let declarations = definitions::declarations(program);
    let mut checker = Checker {
        program,
        declarations: &declarations,
        aim: obligations.aim,
        guesses: &mut obligations.guesses,
        sources,
        diagnostics,
        script: &mut obligations.script,
        required: &mut obligations.required,
        removals: &mut obligations.removals,
        unasked: &mut obligations.unasked,
        proves_divisors,
        mode: if proves_divisors {
            Mode::RefinedCode
        } else {
            Mode::Code
        },
        path: TRUE,
        turns: early::Turns::of(program),
        statement: 0,
        values: FxHashMap::default(),
        constants: FxHashMap::default(),
        instances: FxHashMap::default(),
        laws: FxHashMap::default(),
        library_arities: FxHashMap::default(),
        entered_at: None,
        scope: Scope::default(),
        witnesses: Vec::new(),
        fields: IndexMap::new(),
        identities: 0,
        field_witnesses: Vec::new(),
        record_names: FxHashMap::default(),
        locals: Vec::new(),
        promised: Vec::new(),
        may_not_exist: false,
        open_invariants: 0,
    };
    for (index, statement) in program.statements.iter().enumerate() {
        checker.statement = index;
        checker.top_level(statement);
    }
    checker.methods();
    checker.exports();
}

struct Checker<'a> {
    program: &'a Program,
    declarations: &'a Declarations<'a>,
    aim: Aim,
    guesses: &'a mut Guesses,
    sources: &'a SourceMap,
    diagnostics: &'a mut Diagnostics,
    script: &'a mut Script,
    required: &'a mut Vec<Obligation>,
    removals: &'a mut Vec<Removal>,
    unasked: &'a mut Vec<Mention>,
    proves_divisors: bool,
    mode: Mode,
    path: Term,
    turns: early::Turns<'a>,
    /// The index of the present top-level statement.
    statement: usize,
    /// Those of the program's variables. One that is absent could be anything.
    values: FxHashMap<BinderId, Value<'a>>,
    /// The constants of which more is known where they are mentioned.
    constants: FxHashMap<BinderId, Constant<'a>>,
    /// The value of each polymorphic one at each type.
    instances: FxHashMap<(BinderId, TypeId), Instance<'a>>,
    /// The functions of the library that are known otherwise than by a contract.
    laws: FxHashMap<BinderId, Known<'a>>,
    /// How many parameters each of its other functions has.
    library_arities: FxHashMap<BinderId, usize>,
    /// In the body of a transparent function: the mention, outside the library, that has led there.
    entered_at: Option<&'a Expr>,
    /// The subjects of the contract whose condition is being evaluated.
    scope: Scope<'a>,
    witnesses: Vec<Witness>,
    /// The fields that have been seen of the values of declared types.
    fields: IndexMap<Field, Value<'a>>,
    /// How many values of declared types there have been.
    identities: usize,
    field_witnesses: Vec<Witness>,
    /// What an example calls a record, by its identity.
    record_names: FxHashMap<usize, String>,
    /// The ints and the lengths that the variables in scope hold, outermost first.
    locals: Vec<Term>,
    /// The ints that the promises of the enclosing blocks speak of.
    promised: Vec<Term>,
    /// The condition that is being evaluated has mentioned a constant that may have no value.
    may_not_exist: bool,
    /// How many invariants are being assumed, one inside another.
    open_invariants: usize,
}

/// What is being evaluated.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Code,
    /// Code that may lose its checks.
    RefinedCode,
    /// A condition, where it is written. Its divisors must be proved.
    NewFormula,
    Formula,
}

impl Mode {
    /// A condition never does.
    fn runs(self) -> bool {
        matches!(self, Mode::Code | Mode::RefinedCode)
    }
}

impl Checker<'_> {
    /// Does the work, and then forgets the facts that it has stated.
    fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.script.push();
        let witnesses = self.witnesses.len();
        let field_witnesses = self.field_witnesses.len();
        let fields = self.fields.len();
        let locals = self.locals.len();
        let result = work(self);
        self.script.pop(mark);
        self.witnesses.truncate(witnesses);
        self.field_witnesses.truncate(field_witnesses);
        self.fields.truncate(fields);
        self.locals.truncate(locals);
        result
    }

    /// Does the work on the part of the path where the condition holds.
    fn under<T>(&mut self, condition: Term, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.path;
        let witnesses = self.witnesses.len();
        let locals = self.locals.len();
        self.path = self.script.and(outer, condition);
        let result = work(self);
        self.path = outer;
        self.locals.truncate(locals);
        self.witnesses.truncate(witnesses);
        result
    }

    fn in_mode<T>(&mut self, mode: Mode, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.mode, mode);
        let result = work(self);
        self.mode = outer;
        result
    }

    /// Evaluates a condition. What it has come to doubt is no concern of what follows.
    fn in_condition<T>(&mut self, mode: Mode, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.may_not_exist;
        let result = self.in_mode(mode, work);
        self.may_not_exist = outer;
        result
    }

    /// The formula that the path leads to this one.
    fn on_path(&self, formula: String) -> String {
        if self.path == TRUE {
            formula
        } else {
            format!("(=> {} {formula})", self.script.text(self.path))
        }
    }

    /// States that a run which comes past this place meets the condition.
    fn assume(&mut self, condition: Term) {
        if condition != TRUE {
            let formula = self.on_path(self.script.text(condition));
            self.script.state(Fact::Observed(formula));
        }
    }

    /// Once asked, the condition is assumed, so that one mistake is one error.
    fn oblige(&mut self, condition: Term, span: Span, purpose: Purpose, culprit: Option<Culprit>) {
        let terms = vec![self.path, condition];
        let claim = Claim {
            violation: self.script.fill("(and {0} (not {1}))", &terms),
            terms,
            witnesses: self.nearest_witnesses(),
            culprit,
        };
        self.script.ask(Question::Required(self.required.len()));
        self.required.push(Obligation {
            claim,
            span,
            purpose,
        });
        self.assume(condition);
    }

    /// The first are the parameters, and the last are nearest to the code.
    fn nearest_witnesses(&self) -> Vec<Witness> {
        let mut all = Vec::new();
        for witnesses in [&self.field_witnesses, &self.witnesses] {
            let (first, later) = witnesses.split_at(witnesses.len().min(MAX_WITNESSES));
            all.extend_from_slice(first);
            all.extend_from_slice(&later[later.len().saturating_sub(MAX_WITNESSES)..]);
        }
        all
    }
}
