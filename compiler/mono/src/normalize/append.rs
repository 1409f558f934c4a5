//! Lets an instance of `Show` write at the end of the text so far, as the derived functions do.
//!
//! A method that gave its own string would have that copied once for each value around it, which
//! is quadratic in the depth. So it gets a second form, its *appender*, which takes the text too:
//!
//! ```text
//! show(t) = "<" + show t.inner + ">"      ==>      show(text, t) = text = text + "<"
//!                                                                  text = show(text, t.inner)
//!                                                                  text + ">"
//! ```
//!
//! This goes through `+`, `show`, branches and blocks, and through calls of the user's own
//! functions, which get appenders in turn. Any other string is computed as usual, and then
//! appended. Appending has no effect, so the effects keep their order.

use std::rc::Rc;

use wyec_core::{BinderId, Expr, ExprKind, Order, Primitive};

use super::{Binding, Destination, Normalizer};
use crate::*;

/// A string is to be appended to `text`.
#[derive(Clone, Copy)]
pub struct Appending {
    text: Atom,
    /// The join that takes the longer text. With none, it is returned.
    next: Option<BlockId>,
}

impl Appending {
    fn afterwards(self) -> Destination {
        self.next.map_or(Destination::Return, Destination::Jump)
    }
}

/// An appender that has been called, but not yet written.
pub struct Unwritten<'a> {
    function: FunctionId,
    original: BinderId,
    lambda: &'a Expr,
    name: Rc<str>,
    is_debugged: bool,
}

impl<'a> Normalizer<'a> {
    /// None unless the variable names a function of so many parameters.
    pub(super) fn appender(&mut self, binder: BinderId, arity: usize) -> Option<FunctionId> {
        // The site of a second name is where that is defined, which only its value knows.
        let original = self.aliases.get(&binder).copied();
        let binder = original
            .filter(|&original| !self.blames_caller(original))
            .unwrap_or(binder);
        let Binding::Function { known, lambda, .. } = self.bindings[&binder] else {
            return None;
        };
        if known.arity != arity + usize::from(self.blames_caller(binder)) {
            return None;
        }
        if let Some(&appender) = self.appenders.get(&known.function) {
            return Some(appender);
        }
        let name = self.builder.program.functions[known.function].name.clone();
        let function = self.builder.declare(name.clone(), TypeId::STRING);
        self.appenders.insert(known.function, function);
        self.unwritten.push(Unwritten {
            function,
            original: binder,
            lambda,
            name,
            is_debugged: self.is_for_debugging(binder),
        });
        Some(function)
    }

    /// An appender binds its lambda's variables anew, so it is written after all that needs their
    /// earlier meaning. A local one sees the variables of the appender that called for it.
    pub(super) fn write_appenders(&mut self) {
        while let Some(unwritten) = self.unwritten.pop() {
            self.enclosing = unwritten.name;
            self.is_debugged = unwritten.is_debugged;
            let text = self.builder.variable(None, TypeId::STRING);
            let destination = Destination::Append(Appending {
                text: Atom::Var(text),
                next: None,
            });
            self.with_hidden_parameters(unwritten.original, |this, mut leading| {
                leading.push(text);
                this.write_lambda(unwritten.function, leading, unwritten.lambda, destination);
            });
        }
    }

    pub(super) fn append_call(
        &mut self,
        function: &'a Expr,
        arguments: &'a [Expr],
        order: Order,
        to: Appending,
    ) {
        match (&function.kind, arguments) {
            (ExprKind::Primitive(Primitive::Add), [left, right]) => {
                self.append_both(left, right, to)
            }
            (ExprKind::Primitive(Primitive::Show), [value]) => {
                let value = self.value(value);
                if self.is_its_own_text(value) {
                    return self.append_string(value, to);
                }
                let site = self.site(function.span);
                let text = self.append_alone(to.text, value, site);
                self.send(text, to.afterwards());
            }
            _ => match self.users_appender(function, arguments.len()) {
                Some(appender) => {
                    let arguments = [vec![to.text], self.values(arguments)].concat();
                    let text = self.builder.call(appender, arguments);
                    self.send(text, to.afterwards());
                }
                None => self.append_result(function, arguments, order, to),
            },
        }
    }

    /// The library's functions are left as they are, for the optimizer to know them.
    fn users_appender(&mut self, function: &Expr, arity: usize) -> Option<FunctionId> {
        let ExprKind::Variable(binder) = function.kind else {
            return None;
        };
        if self.sources[self.source.binders[binder].span.file].is_built_in {
            return None;
        }
        self.appender(binder, arity)
    }

    fn append_both(&mut self, left: &'a Expr, right: &'a Expr, to: Appending) {
        let between = self.builder.join(&[TypeId::STRING]);
        let next = Some(between);
        self.deliver(left, Destination::Append(Appending { next, ..to }));
        let text = self.builder.enter(between)[0];
        self.deliver(right, Destination::Append(Appending { text, ..to }));
    }

    /// Where there is no text yet, the source may have made a tail call here, which stays one.
    fn append_result(
        &mut self,
        function: &'a Expr,
        arguments: &'a [Expr],
        order: Order,
        to: Appending,
    ) {
        let call = self.prepare_call(function, arguments, order, TypeId::STRING);
        self.if_empty(to, |this| this.make_call(call.clone()));
        let string = self.make_call(call);
        let text = self.concatenate(to.text, string);
        self.send(text, to.afterwards());
    }

    /// Where there is no text yet, a computed string is not copied, and may go on growing in place.
    pub(super) fn append_string(&mut self, string: Atom, to: Appending) {
        if string.var().is_some() {
            self.if_empty(to, |_| string);
        }
        let text = self.concatenate(to.text, string);
        self.send(text, to.afterwards());
    }

    /// Where the text is empty, `string` takes its place. Goes on where it is not.
    fn if_empty(&mut self, to: Appending, string: impl FnOnce(&mut Self) -> Atom) {
        let length = Value::Operate(Operator::StringLength, vec![to.text]);
        let length = self.builder.bind(TypeId::INT, length);
        let otherwise = self.builder.expect(length, 0);
        let string = string(self);
        self.send(string, to.afterwards());
        self.builder.enter(otherwise);
    }
}
