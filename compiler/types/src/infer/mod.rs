//! Hindley-Milner inference.
//!
//! It assumes that statements are in dependency order, and guarantees that every expression,
//! pattern and binder has its type, in which only generalized variables remain.
//!
//! Expected types are pushed inwards, each with the reason for it, so that an error points at the
//! innermost piece that is wrong and can name both sides. After an error, checking goes on as if
//! the piece had the expected type.

mod definitions;

mod expressions;
mod instances;
mod patterns;
mod records;

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use wyec_core::{Binder, BinderId, Generality, Node, Program, TypeId, Types};
use wyec_source::{Diagnostics, Span};

use crate::explain::{self, Mismatch, Reason};
use crate::unify::{Failure, Unifier};

pub fn infer(program: &mut Program, diagnostics: &mut Diagnostics) {
    let Program {
        types,
        binders,
        statements,
        ..
    } = program;
    let mut inference = Inference {
        unifier: Unifier::new(types),
        binders,
        diagnostics,
        unfinished: FxHashMap::default(),
        recursive_call: None,
        selections: Vec::new(),
    };
    inference.generalize_methods();
    let instances = inference.unifier.types.instances.clone();
    let owners: FxHashMap<_, _> = instances
        .values()
        .flat_map(|instance| {
            instance
                .methods
                .iter()
                .map(move |method| (method.1, instance))
        })
        .collect();
    for statement in statements.iter_mut() {
        inference.statement(statement);
        if let Some(instance) = statement.definitions()[0]
            .pattern
            .binder()
            .and_then(|binder| owners.get(&binder))
        {
            inference.check_context(instance);
        }
    }
    inference.check_superclasses();
    inference.default_the_undetermined();

    let Inference {
        mut unifier,
        binders,
        diagnostics,
        ..
    } = inference;
    let mut memo = FxHashMap::default();
    let mut too_large = None;
    Node::visit_all(statements, &mut |node| {
        let (ty, span) = match node {
            Node::Expr(expr) => (&mut expr.ty, expr.span),
            Node::Pattern(pattern) => (&mut pattern.ty, pattern.span),
        };
        *ty = unifier.resolve_with(*ty, &mut memo);
        too_large = too_large.or((unifier.types.size(*ty) > Types::MAX_SIZE).then_some(span));
    });
    binders
        .iter_mut()
        .for_each(|binder| binder.ty = unifier.resolve_with(binder.ty, &mut memo));
    if let Some(span) = too_large.filter(|_| !diagnostics.has_errors()) {
        diagnostics.push(explain::too_large(span));
    }
}

struct Inference<'a> {
    unifier: Unifier<'a>,
    binders: &'a mut IndexVec<BinderId, Binder>,
    diagnostics: &'a mut Diagnostics,
    /// The functions whose groups are being inferred, and how often each has been mentioned so far.
    unfinished: FxHashMap<BinderId, usize>,
    /// The one of those that is being mentioned or given its arguments, if any.
    recursive_call: Option<BinderId>,
    /// The fields whose records are not known yet.
    selections: Vec<records::Selection>,
}

#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Expr,
    Pattern,
}

impl Inference<'_> {
    /// Requires the code at `span` to have the expected type. Gives whether it can.
    fn require(
        &mut self,
        subject: Subject,
        span: Span,
        found: TypeId,
        expected: TypeId,
        reason: &Reason,
    ) -> bool {
        let Err(mut failure) = self.unifier.unify(expected, found) else {
            return true;
        };
        if let Failure::NotIn(_, ty, _) = &mut failure {
            *ty = self.unifier.resolve(*ty);
        }
        let (found, expected) = (self.unifier.resolve(found), self.unifier.resolve(expected));
        let recursive = self.suspected_of_polymorphic_recursion(failure);
        let mismatch = Mismatch {
            span,
            is_pattern: subject == Subject::Pattern,
            found,
            expected,
            reason,
            failure,
            recursive,
        };
        self.diagnostics
            .push(explain::mismatch(self.unifier.types, &mismatch));
        false
    }

    fn suspected_of_polymorphic_recursion(&self, failure: Failure) -> Option<Rc<str>> {
        let function = self
            .recursive_call
            .filter(|&function| self.binders[function].generality != Generality::Monomorphic)?;
        let is_suspect = match failure {
            Failure::Infinite | Failure::Rigid(_) => true,
            // An earlier mention may have fixed a type that the function's own body leaves open.
            Failure::Different => self.unfinished[&function] > 1,
            Failure::Escapes(_) | Failure::NotIn(..) => false,
        };
        is_suspect.then(|| self.binders[function].name.clone())
    }
}
