//! Puts a type in a class, by an instance of its own or a built-in one. What that asks of the
//! type's arguments is passed on to them, until it comes to rest on variables.

use wyec_core::{Class, DataId, Head, Type, TypeId, TypeVariable};
use wyec_source::Span;

use super::visited::Visited;
use super::{Failure, Outcome, Unifier};

impl Unifier<'_> {
    /// `origin` is the code that asks for it.
    pub(super) fn put_in_class(&mut self, ty: TypeId, class: Class, origin: Span) -> Outcome {
        let mut membership = Membership {
            unifier: self,
            origin,
            seen: Visited::default(),
        };
        membership.require(class, ty)
    }
}

struct Membership<'u, 'a> {
    unifier: &'u mut Unifier<'a>,
    origin: Span,
    seen: Visited<(Class, TypeId)>,
}

impl Membership<'_, '_> {
    fn require(&mut self, class: Class, ty: TypeId) -> Outcome {
        let known = self.unifier.shallow(ty);
        let holds = match self.unifier.types[known].clone() {
            Type::Variable(variable) => self.constrain(variable, class),
            Type::Applied(Head::Unknown, _) => true,
            Type::Applied(head, arguments) => {
                if !arguments.is_empty() && !self.seen.insert((class, known)) {
                    return Ok(());
                }
                if let Some(needs) = self.needs_of_arguments(class, known) {
                    for (class, argument) in needs {
                        self.require(class, argument)?;
                    }
                    return Ok(());
                }
                self.is_built_in(class, head, &arguments) || self.may_be_unread(class)
            }
        };
        if holds {
            Ok(())
        } else {
            Err(Failure::NotIn(class, ty, self.origin))
        }
    }

    /// Gives whether some type could still be in all the variable's classes.
    fn constrain(&mut self, variable: TypeVariable, class: Class) -> bool {
        let unifier = &mut *self.unifier;
        if !unifier.is_in(variable, class) {
            unifier.change(variable).classes.push((class, self.origin));
        }
        // The result of printing is `()` or a string, so it cannot be just any type, nor a number.
        let is_in = |class| unifier.is_in(variable, class);
        let is_number = is_in(Class::Num) || is_in(Class::Ordered) || is_in(Class::Real);
        !is_in(Class::Printed) || (unifier.is_flexible(variable) && !is_number)
    }

    /// The classes that its arguments must be in, if that alone decides about the type.
    fn needs_of_arguments(&self, class: Class, ty: TypeId) -> Option<Vec<(Class, TypeId)>> {
        let types = &*self.unifier.types;
        let mut needs = Vec::new();
        if let Some(instance) = types.instance(class, ty) {
            for ((_, classes), &argument) in instance.context.iter().zip(types.arguments(ty)) {
                needs.extend(classes.iter().map(|&class| (class, argument)));
            }
            return Some(needs);
        }
        // Every type is in these, unless an instance for one of its parts asks for more.
        let goes_by_parts = matches!(class, Class::Eq | Class::Show)
            && types.head(ty) != Some(Head::Function)
            && !types.instances.is_empty();
        if !goes_by_parts {
            return None;
        }
        needs.extend(types.arguments(ty).iter().map(|&part| (class, part)));
        Some(needs)
    }

    /// Whether an instance with a syntax error may be the one that is wanted.
    fn may_be_unread(&self, class: Class) -> bool {
        let types = &*self.unifier.types;
        let name = types.class_name(class);
        types.unread.instances.iter().any(|own| **own == *name)
    }

    fn is_built_in(&mut self, class: Class, head: Head, arguments: &[TypeId]) -> bool {
        let is_number = matches!(head, Head::Int | Head::Float);
        match class {
            Class::Declared(_) => false,
            Class::Eq | Class::Show => true,
            Class::Num | Class::Ordered | Class::Real => is_number,
            Class::Add => is_number || matches!(head, Head::String | Head::Data(DataId::LIST)),
            Class::Printed => head == Head::String || (head == Head::Tuple && arguments.is_empty()),
            Class::Compare | Class::Plain | Class::Hash => {
                self.holds_no_obstacle(class, head, arguments)
            }
        }
    }

    /// The arguments whose values it holds are put in the class too.
    fn holds_no_obstacle(&mut self, class: Class, head: Head, arguments: &[TypeId]) -> bool {
        let contents = match class {
            Class::Hash => &self.unifier.hashed_contents,
            _ => &self.unifier.contents,
        };
        let held = match head {
            Head::Function => return false,
            Head::Data(data) if contents[data].obstacle => return false,
            Head::Data(data) => contents[data].held(arguments),
            _ => arguments.to_vec(),
        };
        held.into_iter().all(|ty| self.require(class, ty).is_ok())
    }
}
