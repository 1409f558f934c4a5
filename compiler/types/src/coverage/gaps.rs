//! All that a match misses, as the patterns of new arms. Each missing value that the search finds
//! becomes a row, until it finds none.

use wyec_core::{Types, VariantDeclaration};
use wyec_source::{Fix, Span};

use super::budget::{Budget, Exhausted};
use super::example;
use super::matrix::Matrix;
use super::search::{Goal, uncovered};
use super::space::{Key, Space};

/// Past this many, one arm takes all the rest. Nobody would fill in more.
const MOST_ARMS: usize = 64;

/// What only the front end knows about writing an arm.
pub trait ArmWriter {
    /// How the match at `whole` names a variant. None if it cannot.
    fn variant(&self, whole: Span, variant: &VariantDeclaration) -> Option<String>;

    fn add_arms(&self, whole: Span, patterns: &[String]) -> Option<Fix>;
}

/// `covered` has what each arm of the match at `whole` is sure to take.
pub fn fix(types: &Types, whole: Span, covered: &[Space], writer: &dyn ArmWriter) -> Option<Fix> {
    let mut missing = Vec::new();
    if let Err(Exhausted) = find_all(types, covered, &mut missing) {
        missing.push(Space::Any);
    }
    let name = |variant: &VariantDeclaration| writer.variant(whole, variant);
    let mut patterns: Vec<String> = missing
        .iter()
        .map(|space| example::written_with(types, space, &name))
        .collect();
    patterns.dedup();
    writer.add_arms(whole, &patterns)
}

fn find_all(types: &Types, covered: &[Space], missing: &mut Vec<Space>) -> Result<(), Exhausted> {
    let budget = &mut Budget::for_arms(covered.len());
    while missing.len() < MOST_ARMS {
        budget.spend(covered.len())?;
        let mut matrix = Matrix::default();
        for row in covered.iter().chain(&*missing) {
            matrix.add(row);
        }
        match uncovered(types, &mut matrix, &Space::Any, Goal::Example, budget)? {
            Some(example) => missing.push(without_literals(example)),
            None => return Ok(()),
        }
    }
    Err(Exhausted)
}

/// There is no end to the ints, so an arm for the one that was found would not help.
fn without_literals(example: Space) -> Space {
    match example {
        Space::Built(Key::Literal(_), _) => Space::Any,
        Space::Built(key, parts) => {
            Space::Built(key, parts.into_iter().map(without_literals).collect())
        }
        Space::Any | Space::Except(_) | Space::Union(_) => example,
    }
}
