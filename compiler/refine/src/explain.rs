//! The words for an obligation that is not proved.

use itertools::Itertools;
use wyec_source::{Diagnostic, Span};

use crate::obligation::{Claim, Obligation, Purpose, Role, Witness};
use crate::solver::{Solver, Trouble};

/// The values at which an obligation fails.
pub struct Example {
    pub witnesses: Vec<(Witness, String)>,
    pub culprit: Option<String>,
}

/// The likely reason why the solver could not decide a question.
#[derive(Clone, Copy)]
pub enum Obstacle {
    /// Among its facts is a product of two unknowns, or a quotient of them.
    Products,
    Size,
}

pub fn refuted(obligation: &Obligation, example: &Example) -> Diagnostic {
    let (title, message) = match obligation.purpose {
        Purpose::Condition(Role::Result, _) => {
            ("Broken promise", "this value might break the promise")
        }
        Purpose::Condition(Role::Argument, _) => (
            "Unmet requirement",
            "this argument might not meet the requirement",
        ),
        Purpose::Condition(Role::Field, _) => {
            ("Broken invariant", "this field might break the invariant")
        }
        Purpose::Condition(Role::PassedArgument, _) => (
            "Requirement lost",
            "this function goes to code that might not meet its requirement",
        ),
        Purpose::Condition(Role::PassedResult, _) => {
            ("Promise missing", "this function might not promise enough")
        }
        Purpose::Divisor => ("Possible division by zero", "this could be 0"),
    };
    error_at(obligation, title, message)
        .note(describe(&obligation.claim, example))
        .hint_if(advice(obligation, example).map(str::to_owned))
}

fn describe(claim: &Claim, example: &Example) -> String {
    sentence(claim, example, "does not hold")
}

/// How a run-time check could fail.
pub fn failure(claim: &Claim, example: &Example) -> String {
    sentence(claim, example, "fails")
}

fn sentence(claim: &Claim, example: &Example, verb: &str) -> String {
    let given = example
        .witnesses
        .iter()
        .map(|(witness, value)| format!("`{} = {value}`", witness.name))
        .join(" and ");
    let outcome = claim.culprit.zip(example.culprit.as_ref());
    let outcome = outcome.map(|(culprit, value)| format!("{} is {value}", culprit.name));
    match (given.is_empty(), outcome) {
        (true, None) => format!("It {verb} here."),
        (true, Some(outcome)) => format!("Here {outcome}."),
        (false, None) => format!("For example, it {verb} when {given}."),
        (false, Some(outcome)) => format!("For example, when {given}, {outcome}."),
    }
}

fn advice(obligation: &Obligation, example: &Example) -> Option<&'static str> {
    if let Purpose::Condition(Role::PassedArgument, _) = obligation.purpose {
        Some(
            "Refine the type that receives the function, or pass one that tests its argument \
             first.",
        )
    } else if example.witnesses.iter().any(|(witness, _)| witness.is_call) {
        Some("All that is known of a call is what its function's type promises.")
    } else if let Purpose::Divisor = obligation.purpose {
        Some("Test the divisor first, or require in a type that it is not 0.")
    } else {
        None
    }
}

pub fn undecided(obligation: &Obligation, obstacle: Obstacle) -> Diagnostic {
    let message = match obligation.purpose {
        Purpose::Divisor => "I could not tell whether this can be 0",
        Purpose::Condition(..) => "I could not tell whether this meets the condition",
    };
    let hint = match obstacle {
        Obstacle::Products => {
            "Products and quotients of two unknowns are the usual cause. Try a weaker condition, \
             or smaller steps."
        }
        Obstacle::Size => {
            "Try a weaker condition, or move a part of the work to a function with a promise of \
             its own."
        }
    };
    error_at(obligation, "Undecided refinement", message)
        .note(
            "The solver answered `unknown`: within its limits it found neither a proof nor a \
             counterexample.",
        )
        .hint(hint)
}

/// An error at the code, which points to the condition too.
fn error_at(obligation: &Obligation, title: &str, message: &str) -> Diagnostic {
    let error = Diagnostic::error(title, obligation.span, message);
    let Purpose::Condition(role, condition) = obligation.purpose else {
        return error;
    };
    let label = match role {
        Role::Result => "this is promised",
        Role::Field => "every value of the type must meet this",
        Role::Argument | Role::PassedArgument => "this is required",
        Role::PassedResult => "this is needed of it",
    };
    error.related(condition, label)
}

pub fn trouble(span: Span, solver: &Solver, trouble: &Trouble) -> Diagnostic {
    let name = &solver.program;
    let error = |title, problem: &str| {
        let message = format!("this needs the solver `{name}`, which {problem}");
        Diagnostic::error(title, span, message)
    };
    match trouble {
        Trouble::Missing => error("No solver", "I cannot find")
            .hint("Install the package z3, or install cvc5 and pass `--solver cvc5`."),
        Trouble::Slow => {
            let problem = format!("gave no answer in {} s", solver.patience.as_secs());
            error("The solver is too slow", &problem)
                .note("So the outcome is unknown.")
                .hint("`--solver-timeout` gives it longer.")
        }
        Trouble::Broken(problem) => error("The solver failed", problem),
    }
}
