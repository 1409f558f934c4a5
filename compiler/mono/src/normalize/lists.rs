//! List literals, and the functions on lists that the compiler itself writes.

use wyec_core as core;

use super::Normalizer;
use super::derive::Derived;
use crate::*;

const NIL: u32 = core::Variant::NIL.index;
const CONS: u32 = core::Variant::CONS.index;

/// How many computed elements may wait for the end of a literal. It keeps them from all being live
/// at once, which LLVM is slow on; no measurement chose the number.
const MOST_WAITING: usize = 500;

impl<'a> Normalizer<'a> {
    /// Elements are computed from the first, and a list is built from the last. Where too many
    /// would be live at once, they go on a list of their own as they come, which is reversed at the
    /// end.
    pub(super) fn list(&mut self, ty: TypeId, elements: &'a [core::Expr]) -> Atom {
        let nil = self.builder.construct(ty, NIL, Vec::new());
        let mut waiting = Vec::new();
        let mut computed = 0;
        let mut reversed = nil;
        for element in elements {
            let element = self.value(element);
            waiting.push(element);
            if element.var().is_some() {
                computed += 1;
            }
            if computed > MOST_WAITING {
                for element in waiting.drain(..) {
                    reversed = self.cons(element, reversed);
                }
            }
        }
        if computed > MOST_WAITING {
            return self.call_derived(Derived::Reverse, ty, vec![reversed, nil]);
        }
        let mut list = nil;
        for element in waiting.into_iter().rev() {
            list = self.cons(element, list);
        }
        list
    }

    pub(super) fn cons(&mut self, first: Atom, rest: Atom) -> Atom {
        let ty = self.builder.program.type_of(rest);
        self.builder.construct(ty, CONS, vec![first, rest])
    }

    /// Gives the first element and the rest, having returned `if_empty` if there are none.
    fn take_apart(&mut self, list: Atom, if_empty: Atom) -> (Atom, Atom) {
        let empty = self.builder.expect(list, CONS.into());
        self.builder.block(empty).exit = Exit::Return(if_empty);
        let fields = self.builder.fields(list, CONS);
        (fields[0], fields[1])
    }

    pub(super) fn write_concatenation(&mut self, ty: TypeId, left: Atom, right: Atom) {
        let (first, rest) = self.take_apart(left, right);
        let rest = self.call_derived(Derived::Concatenate, ty, vec![rest, right]);
        let joined = self.cons(first, rest);
        self.builder.exit(Exit::Return(joined));
    }

    pub(super) fn write_reversal(&mut self, ty: TypeId, list: Atom, onto: Atom) {
        let (first, rest) = self.take_apart(list, onto);
        let longer = self.cons(first, onto);
        let result = self.call_derived(Derived::Reverse, ty, vec![rest, longer]);
        self.builder.exit(Exit::Return(result));
    }
}
