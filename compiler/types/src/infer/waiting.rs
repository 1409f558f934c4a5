//! The choices that wait for the end of a definition: the record that a field belongs to, and the
//! type that a `let?` works on.

use wyec_core::TypeId;

use super::Inference;
use super::attempts::Attempt;
use super::records::Selection;

/// How many of each were waiting when a definition began.
#[derive(Clone, Copy)]
pub struct Earlier {
    selections: usize,
    attempts: usize,
}

impl Inference<'_> {
    pub(super) fn waiting_now(&self) -> Earlier {
        Earlier {
            selections: self.selections.len(),
            attempts: self.attempts.len(),
        }
    }

    /// Runs before a definition is generalized.
    pub(super) fn settle_waiting(&mut self, earlier: Earlier) {
        let mut selections = self.selections.split_off(earlier.selections);
        let mut attempts = self.attempts.split_off(earlier.attempts);
        self.settle_the_known(&mut selections, &mut attempts);

        // To postpone one shows its types outside, which may be a reason to postpone another.
        while let Some(index) = attempts.iter().position(|one| self.postpone_attempt(one)) {
            self.attempts.push(attempts.remove(index));
        }
        while let Some(attempt) = attempts.pop() {
            self.back_inside(|this| this.default_attempt(&attempt));
            self.settle_the_known(&mut selections, &mut attempts);
        }
        for selection in selections {
            self.postpone_or_refuse(selection);
        }
    }

    /// To settle one may tell enough for another.
    fn settle_the_known(&mut self, selections: &mut Vec<Selection>, attempts: &mut Vec<Attempt>) {
        loop {
            let before = selections.len() + attempts.len();
            self.back_inside(|this| {
                selections.retain(|selection| !this.try_selection(selection));
                attempts.retain(|attempt| !this.try_attempt(attempt));
            });
            if selections.len() + attempts.len() == before {
                return;
            }
        }
    }

    /// The variables that `settle` makes belong to the definition that has just ended, which may
    /// generalize them unless they meet a type from outside it.
    fn back_inside(&mut self, settle: impl FnOnce(&mut Self)) {
        self.unifier.level += 1;
        settle(self);
        self.unifier.level -= 1;
    }

    /// Whether a type that is still open is shared with the definition around the one that has
    /// just ended.
    pub(super) fn is_known_outside(&self, ty: TypeId) -> bool {
        let variables = self.unifier.free_variables(ty);
        let is_local = |&variable| self.unifier.is_local(variable);
        self.unifier.level > 0 && !variables.first().is_some_and(is_local)
    }
}
