//! Functions as values, and their identities.
//!
//! A function value is a partial application of a known function. But where `==` can reach its
//! type, it is a pair of an identity and such a *bare* function. Identities are then ordinary ints,
//! which no later pass can get wrong.
//!
//! Nothing else changes: a known function is still called with all its arguments at once, so its
//! loops and its updates in place are those of any other program. Only a bare function has to stop
//! wherever its result is of a compared type, to give that an identity. A *stage* does that. Where
//! `int -> int` is compared:
//!
//! ```text
//! add(x, y) = x + y                  add(x, y) = x + y
//!                                    stage(x) = (fresh_identity(), partial add(x))
//! partial add()              ==>     partial stage()
//! f 1 2                              (_, g) = apply f(1); apply g(2)
//! ```

use wyec_core::Primitive;
use wyec_source::Span;

use super::Normalizer;
use super::functions::Known;
use crate::*;

/// A function that equals itself wherever it is mentioned.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Identified {
    DefinedAt(Span),
    Primitive(Primitive),
}

/// The fields of a function that has an identity.
const IDENTITY: usize = 0;
const BARE: usize = 1;

impl Normalizer<'_> {
    fn has_identity(&self, ty: TypeId) -> bool {
        let data = self.builder.program.types.data(ty);
        data.is_some_and(|data| data.notation == Notation::Function)
    }

    /// None unless functions of this type are compared.
    pub(super) fn fresh_identity(&mut self, ty: TypeId) -> Option<Atom> {
        let fresh = Value::Operate(Operator::FreshIdentity, Vec::new());
        self.has_identity(ty)
            .then(|| self.builder.bind(TypeId::INT, fresh))
    }

    /// These are negative, and so unlike every fresh one.
    pub(super) fn fixed_identity(&mut self, ty: TypeId, function: Identified) -> Option<Atom> {
        if !self.has_identity(ty) {
            return None;
        }
        let next = -1 - self.identities.len() as i64;
        let identity = *self.identities.entry(function).or_insert(next);
        Some(self.builder.int(identity))
    }

    pub(super) fn identity_of(&mut self, function: Atom) -> Atom {
        self.builder.fields(function, 0)[IDENTITY]
    }

    /// A new function of type `ty`, which differs from every other.
    pub(super) fn partial_application(&mut self, of: Known, given: Vec<Atom>, ty: TypeId) -> Atom {
        let identity = self.fresh_identity(ty);
        self.function_value(of, given, ty, identity)
    }

    pub(super) fn function_value(
        &mut self,
        of: Known,
        given: Vec<Atom>,
        ty: TypeId,
        identity: Option<Atom>,
    ) -> Atom {
        let Some(identity) = identity else {
            return self.bare_function(of, given, ty);
        };
        let bare_type = self.builder.program.types.fields(ty, 0)[BARE];
        let bare = self.bare_function(of, given, bare_type);
        self.builder.construct(ty, 0, vec![identity, bare])
    }

    fn bare_function(&mut self, of: Known, given: Vec<Atom>, ty: TypeId) -> Atom {
        let (more, result) = self.taken_at_once(ty, of.arity - given.len());
        let code = if given.len() + more.len() == of.arity {
            of.function
        } else {
            let held = given.iter().map(|&one| self.builder.program.type_of(one));
            let parameters: Vec<TypeId> = held.chain(more).collect();
            self.stage(of, &parameters, result)
        };
        self.builder.bind(ty, Value::Partial(code, given))
    }

    /// The function that takes these first parameters of another, and gives a new function.
    fn stage(&mut self, of: Known, parameters: &[TypeId], result: TypeId) -> FunctionId {
        let key = (of.function, parameters.len());
        if let Some(&stage) = self.stages.get(&key) {
            return stage;
        }
        let name = self.builder.program.functions[of.function].name.clone();
        let stage = self.builder.declare(name, result);
        self.stages.insert(key, stage);
        self.write_function(stage, parameters, |this, given| {
            let function = this.partial_application(of, given.to_vec(), result);
            this.builder.exit(Exit::Return(function));
        });
        stage
    }

    /// The types of up to `most` parameters that a bare function takes in one call, and of what it
    /// gives for them.
    fn taken_at_once(&self, mut ty: TypeId, most: usize) -> (Vec<TypeId>, TypeId) {
        let mut parameters = Vec::new();
        while parameters.len() < most
            && let Type::Function(parameter, result) = self.builder.program.types.all[ty]
        {
            parameters.push(parameter);
            ty = result;
        }
        (parameters, ty)
    }

    /// Calls a function value. With no arguments, it need not be one.
    pub(super) fn apply(&mut self, mut function: Atom, mut arguments: &[Atom]) -> Atom {
        while !arguments.is_empty() {
            if self.has_identity(self.builder.program.type_of(function)) {
                function = self.builder.fields(function, 0)[BARE];
            }
            let ty = self.builder.program.type_of(function);
            let (taken, _) = self.taken_at_once(ty, arguments.len());
            let (now, later) = arguments.split_at(taken.len());
            function = self.builder.apply(function, now.to_vec());
            arguments = later;
        }
        function
    }
}
