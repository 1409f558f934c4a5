//! Hindley-Milner inference.
//!
//! It assumes that statements are in dependency order, and guarantees that every expression,
//! pattern and binder has its type, in which only generalized variables remain.
//!
//! Expected types are pushed inwards, each with the reason for it, so that an error points at the
//! innermost piece that is wrong and can name both sides. After an error, checking goes on as if
//! the piece had the expected type.

mod attempts;
mod calls;
mod definitions;
mod expressions;
mod instances;
mod limits;
mod patterns;
mod records;
mod waiting;

use std::rc::Rc;
use std::slice;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::{
    Binder, BinderId, Generality, Head, Node, Program, Statement, TypeId, Types, Variant,
};
use wyec_source::{Diagnostics, SourceMap, Span};

use crate::explain::{self, Mismatch, Reason, Subject};
use crate::unify::{Failure, Unifier};

pub fn infer(program: &mut Program, sources: Option<&SourceMap>, diagnostics: &mut Diagnostics) {
    let mut inference = Inference {
        unifier: Unifier::new(&mut program.types),
        binders: &mut program.binders,
        sources,
        diagnostics,
        unfinished: FxHashMap::default(),
        recursive_call: None,
        selections: Vec::new(),
        attempts: Vec::new(),
        plain_rests: FxHashSet::default(),
        copied_parts: 0,
        listed_variants: FxHashMap::default(),
    };
    inference.generalize_methods();
    let unsettled = inference.top_level(&mut program.statements);
    inference.check_superclasses();
    inference.default_the_undetermined();
    inference.resolve_all(unsettled);
}

struct Inference<'a> {
    unifier: Unifier<'a>,
    binders: &'a mut IndexVec<BinderId, Binder>,
    /// Only for fixes.
    sources: Option<&'a SourceMap>,
    diagnostics: &'a mut Diagnostics,
    /// The functions whose groups are being inferred, and how often each has been mentioned so far.
    unfinished: FxHashMap<BinderId, usize>,
    /// The one of those that is being mentioned or given its arguments, if any.
    recursive_call: Option<BinderId>,
    /// The fields whose records are not known yet.
    selections: Vec<records::Selection>,
    /// Each `let?` whose type is not known yet.
    attempts: Vec<attempts::Attempt>,
    /// The ends of chains of `let?` that have been reported as no `Option` and no `Result`.
    plain_rests: FxHashSet<Span>,
    /// What mentions of large polymorphic types have cost so far: see [`limits`].
    copied_parts: usize,
    /// Each `V with x :: xs` so far, which may have been meant as `V with (x :: xs)`.
    listed_variants: FxHashMap<Span, Variant>,
}

impl Inference<'_> {
    /// Gives the statements in whose types there is more to resolve or to check.
    fn top_level<'s>(&mut self, statements: &'s mut [Statement]) -> Vec<&'s mut Statement> {
        let instances = self.unifier.types.instances.clone();
        let mut owners = FxHashMap::default();
        for instance in instances.values() {
            for &(_, definition) in &instance.methods {
                owners.insert(definition, instance);
            }
        }
        let mut unsettled = Vec::new();
        for statement in statements {
            self.statement(statement);
            if let Some(binder) = statement.definitions()[0].pattern.binder()
                && let Some(instance) = owners.get(&binder)
            {
                self.check_context(instance);
            }
            if !self.resolve_so_far(statement) {
                unsettled.push(statement);
            }
        }
        unsettled
    }

    /// Puts in each type what its variables have become by now, while the statement is still in the
    /// processor's cache. Gives whether that is all there is to do.
    fn resolve_so_far(&mut self, statement: &mut Statement) -> bool {
        let mut is_settled = true;
        self.unifier.forget_resolutions();
        Node::visit_all(slice::from_mut(statement), &mut |node| {
            let ty = self.unifier.resolve_again(*node.ty());
            *node.ty() = ty;
            let types = &*self.unifier.types;
            is_settled &= !types.has_variables(ty) && types.depth(ty) <= Types::MAX_DEPTH;
        });
        is_settled
    }

    /// Does so for good.
    fn resolve_all(&mut self, statements: Vec<&mut Statement>) {
        self.unifier.forget_resolutions();
        for statement in statements {
            Node::visit_all(slice::from_mut(statement), &mut |node| {
                let ty = self.unifier.resolve_again(*node.ty());
                *node.ty() = ty;
                self.check_depth(ty, node.span());
            });
        }
        for binder in self.binders.iter_mut() {
            binder.ty = self.unifier.resolve_again(binder.ty);
        }
    }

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
        let mismatch = Mismatch {
            span,
            text: self.sources.map(|sources| sources[span.file].text.as_str()),
            subject,
            found: self.unifier.resolve(found),
            expected: self.unifier.resolve(expected),
            reason,
            failure,
            recursive: self.suspected_of_polymorphic_recursion(failure),
            listed_variant: self.listed_variant(span, reason),
        };
        let error = explain::mismatch(self.unifier.types, &mismatch);
        self.diagnostics.push(error);
        false
    }

    /// The `V` of a `V with x :: xs` that is the wrong piece, or the sibling that it must be like.
    fn listed_variant(&self, span: Span, reason: &Reason) -> Option<Variant> {
        let sibling = match reason {
            Reason::Like(_, first) => self.listed_variants.get(first),
            _ => None,
        };
        self.listed_variants.get(&span).or(sibling).copied()
    }

    fn suspected_of_polymorphic_recursion(&self, failure: Failure) -> Option<Rc<str>> {
        let function = self.recursive_call?;
        let binder = &self.binders[function];
        if binder.generality == Generality::Monomorphic {
            return None;
        }
        let is_suspect = match failure {
            Failure::Infinite | Failure::Rigid(_) => true,
            // An earlier mention may have fixed a type that the function's own body leaves open.
            Failure::Different => self.unfinished[&function] > 1,
            Failure::Escapes(_) | Failure::NotIn(..) => false,
        };
        is_suspect.then(|| binder.name.clone())
    }

    /// What the type is built with, if that is known by now.
    fn head(&self, ty: TypeId) -> Option<Head> {
        self.unifier.types.head(self.unifier.shallow(ty))
    }

    /// A type with this head, and its arguments: `expected` itself if it is one, else one with new
    /// variables.
    fn shaped_like(&mut self, expected: TypeId, head: Head, arity: usize) -> (TypeId, Vec<TypeId>) {
        let known = self.unifier.shallow(expected);
        let own_arguments = self.unifier.types.arguments(known);
        if self.head(known) == Some(head) && own_arguments.len() == arity {
            return (known, own_arguments.to_vec());
        }
        let arguments: Vec<TypeId> = if known == TypeId::UNKNOWN {
            vec![known; arity]
        } else {
            (0..arity).map(|_| self.unifier.fresh()).collect()
        };
        (self.unifier.types.applied(head, &arguments), arguments)
    }

    /// The same for a variant's type. Gives the types of the variant's fields.
    fn shaped_like_variant(&mut self, expected: TypeId, variant: Variant) -> (TypeId, Vec<TypeId>) {
        let arity = self.unifier.types.data[variant.data].parameters.len();
        let (ty, arguments) = self.shaped_like(expected, Head::Data(variant.data), arity);
        (ty, self.unifier.types.fields(variant, &arguments))
    }
}
