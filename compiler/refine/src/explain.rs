//! The words for an obligation that is not proved.

use itertools::Itertools;
use wyec_source::Diagnostic;

use crate::obligation::{Obligation, Purpose, Role, Witness};
use crate::solver::{Solver, Trouble};

/// The values at which an obligation fails.
pub struct Example {
    pub witnesses: Vec<(Witness, String)>,
    pub culprit: Option<String>,
}

/// A title, what to say at the code, and what to say at the condition.
fn words(purpose: &Purpose) -> [&'static str; 3] {
    match purpose {
        Purpose::Condition(Role::Result, _) => [
            "Broken promise",
            "this value might break the promise",
            "this is promised",
        ],
        Purpose::Condition(Role::Argument, _) => [
            "Unmet requirement",
            "this argument might not meet the requirement",
            "this is required",
        ],
        Purpose::Condition(Role::PassedArgument, _) => [
            "Requirement lost",
            "this function goes to code that might not meet its requirement",
            "this is required",
        ],
        Purpose::Condition(Role::PassedResult, _) => [
            "Promise missing",
            "this function might not promise enough",
            "this is needed of it",
        ],
        Purpose::Divisor | Purpose::Removal(..) => {
            ["Possible division by zero", "this could be 0", ""]
        }
    }
}

fn at(obligation: &Obligation, title: &str, message: &str) -> Diagnostic {
    let error = Diagnostic::error(title, obligation.span, message);
    match obligation.purpose {
        Purpose::Condition(_, condition) => error.related(condition, words(&obligation.purpose)[2]),
        Purpose::Divisor | Purpose::Removal(..) => error,
    }
}

pub fn refuted(obligation: &Obligation, example: &Example) -> Diagnostic {
    let [title, message, _] = words(&obligation.purpose);
    let given = example
        .witnesses
        .iter()
        .map(|(witness, value)| format!("`{} = {value}`", witness.name))
        .join(" and ");
    let outcome = obligation
        .culprit
        .zip(example.culprit.as_ref())
        .map(|((subject, _), value)| format!("{subject} is {value}"));
    let note = match (given.is_empty(), outcome) {
        (true, None) => "It does not hold here.".to_owned(),
        (true, Some(outcome)) => format!("Here {outcome}."),
        (false, None) => format!("For example, it does not hold when {given}."),
        (false, Some(outcome)) => format!("For example, when {given}, {outcome}."),
    };
    let hint = match obligation.purpose {
        Purpose::Condition(Role::PassedArgument, _) => Some(
            "Refine the type that receives the function, or pass one that tests its argument first.",
        ),
        _ if example.witnesses.iter().any(|(witness, _)| witness.is_call) => {
            Some("All that is known of a call is what its function's type promises.")
        }
        Purpose::Divisor => Some("Test the divisor first, or require in a type that it is not 0."),
        _ => None,
    };
    at(obligation, title, message)
        .note(note)
        .hint_if(hint.map(str::to_owned))
}

pub fn undecided(obligation: &Obligation) -> Diagnostic {
    let message = if let Purpose::Divisor = obligation.purpose {
        "I could not tell whether this can be 0"
    } else {
        "I could not tell whether this meets the condition"
    };
    at(obligation, "Undecided refinement", message)
        .note("The solver answered `unknown`: within its limits it found neither a proof nor a counterexample.")
        .hint("Products and quotients of two unknowns are the usual cause. Try a weaker condition, or smaller steps.")
}

pub fn trouble(obligation: &Obligation, solver: &Solver, trouble: &Trouble) -> Box<Diagnostic> {
    let name = &solver.program;
    let error = |title, problem: &str| {
        Diagnostic::error(
            title,
            obligation.span,
            format!("this needs the solver `{name}`, which {problem}"),
        )
    };
    Box::new(match trouble {
        Trouble::Missing => error("No solver", "I cannot find")
            .hint("Install the package z3, or install cvc5 and pass `--solver cvc5`."),
        Trouble::Slow => error(
            "The solver is too slow",
            &format!("gave no answer in {} s", solver.patience.as_secs()),
        )
        .note("So the outcome is unknown.")
        .hint("`--solver-timeout` gives it longer."),
        Trouble::Broken(problem) => error("The solver failed", problem),
    })
}
