//! Unification, with levels for generalization (Rémy, 1992), rigid variables and classes.
//!
//! Types stay as they were interned; what a variable has become is kept beside them. A unification
//! that fails is undone, so that the error shows both types as they were and later code is judged
//! without it.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::{Class, DataId, Head, Type, TypeId, TypeVariable, Types, VariableDeclaration};
use wyec_source::Span;

use crate::comparable::{self, Contents};

/// The level of a variable that has been generalized.
const GENERIC: u32 = u32::MAX;

/// Why two types cannot be made the same.
#[derive(Clone, Copy)]
pub enum Failure {
    Different,
    /// A type would have to contain itself.
    Infinite,
    /// A variable from an annotation would have to be some particular type, or another such
    /// variable.
    Rigid(TypeVariable),
    /// A variable from an annotation would have to be known outside its definition.
    Escapes(TypeVariable),
    /// The type is not in the class that the code at the span asks for.
    NotIn(Class, TypeId, Span),
}

/// A definition: the span of its pattern, and of the first pattern in its group.
#[derive(Clone, Copy, PartialEq)]
pub struct Owner {
    pub definition: Span,
    pub group: Span,
}

#[derive(Clone, Default)]
struct Variable {
    binding: Option<TypeId>,
    /// The depth of the outermost definition that knows it.
    level: u32,
    classes: Vec<(Class, Span)>,
    /// If it is rigid, the definitions whose annotations name it. Those of one group may share a
    /// variable.
    owners: Vec<Owner>,
}

pub struct Unifier<'a> {
    pub types: &'a mut Types,
    pub level: u32,
    variables: IndexVec<TypeVariable, Variable>,
    contents: IndexVec<DataId, Contents>,
    /// The former states of the variables that the current unification has changed.
    trail: Vec<(TypeVariable, Variable)>,
    /// The pairs that it has already been through, since types are graphs with sharing.
    unified: FxHashSet<(TypeId, TypeId)>,
}

impl<'a> Unifier<'a> {
    pub fn new(types: &'a mut Types) -> Unifier<'a> {
        let variables = types
            .variables
            .iter()
            .map(|_| Variable::default())
            .collect();
        let contents = comparable::contents(types);
        Unifier {
            types,
            level: 0,
            variables,
            contents,
            trail: Vec::new(),
            unified: FxHashSet::default(),
        }
    }

    pub fn fresh(&mut self) -> TypeId {
        fresh(self.types, &mut self.variables, self.level, Vec::new())
    }

    /// A new variable, in a class that the code at `span` asks for.
    pub fn fresh_in(&mut self, class: Class, span: Span) -> TypeId {
        fresh(
            self.types,
            &mut self.variables,
            self.level,
            vec![(class, span)],
        )
    }

    /// The type of a primitive, with new variables whose classes are due to the code at `span`.
    pub fn signature(&mut self, primitive: wyec_core::Primitive, span: Span) -> TypeId {
        primitive.signature(self.types, |types, class| {
            fresh(
                types,
                &mut self.variables,
                self.level,
                class.map(|class| (class, span)).into_iter().collect(),
            )
        })
    }

    /// `ty` with new variables for the `quantified` ones.
    pub fn instantiate(&mut self, ty: TypeId, quantified: &[TypeVariable], span: Span) -> TypeId {
        if quantified.is_empty() {
            return ty;
        }
        self.types
            .substitute(ty, &mut FxHashMap::default(), &mut |types, variable| {
                if self.variables[variable].level != GENERIC {
                    return types.variable(variable);
                }
                let classes = self.variables[variable]
                    .classes
                    .iter()
                    .map(|&(class, _)| (class, span))
                    .collect();
                fresh(types, &mut self.variables, self.level, classes)
            })
    }

    /// Starts the life of a written variable.
    pub fn introduce(&mut self, variable: TypeVariable, owner: Owner) {
        let owners = self.types.variables[variable]
            .is_rigid
            .then_some(owner)
            .into_iter()
            .collect();
        let classes = self.types.variables[variable]
            .classes
            .iter()
            .map(|&class| (class, owner.definition))
            .collect();
        self.variables[variable] = Variable {
            level: self.level,
            owners,
            classes,
            binding: None,
        };
    }

    /// Keeps the variables of `ty` from being generalized with the definition that has just ended.
    pub fn expose(&mut self, ty: TypeId) {
        for variable in self.free_variables(ty) {
            self.variables[variable].level = self.variables[variable].level.min(self.level);
        }
    }

    /// The classes that the variable must be in, each with the code that asks for it.
    pub fn classes(&self, variable: TypeVariable) -> &[(Class, Span)] {
        &self.variables[variable].classes
    }

    /// `ty`, or what it has become if it is a variable.
    pub fn shallow(&self, mut ty: TypeId) -> TypeId {
        while let Type::Variable(variable) = self.types[ty]
            && let Some(binding) = self.variables[variable].binding
        {
            ty = binding;
        }
        ty
    }

    /// `ty` with no bound variable left in it.
    pub fn resolve(&mut self, ty: TypeId) -> TypeId {
        self.resolve_with(ty, &mut FxHashMap::default())
    }

    pub fn resolve_with(&mut self, ty: TypeId, memo: &mut FxHashMap<TypeId, TypeId>) -> TypeId {
        if !self.types.has_variables(ty) {
            return ty;
        }
        if let Some(&known) = memo.get(&ty) {
            return known;
        }
        let resolved = match self.types[ty].clone() {
            Type::Variable(variable) => self.variables[variable]
                .binding
                .map_or(ty, |binding| self.resolve_with(binding, memo)),
            Type::Applied(head, arguments) => {
                let arguments: Vec<TypeId> = arguments
                    .iter()
                    .map(|&ty| self.resolve_with(ty, memo))
                    .collect();
                self.types.applied(head, &arguments)
            }
        };
        memo.insert(ty, resolved);
        resolved
    }

    /// The unbound variables of `ty`, as they appear.
    pub fn free_variables(&self, ty: TypeId) -> Vec<TypeVariable> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let ty = self.shallow(ty);
            match &self.types[ty] {
                _ if !self.types.has_variables(ty) || !seen.insert(ty) => {}
                Type::Variable(variable) => found.push(*variable),
                Type::Applied(_, arguments) => pending.extend(arguments.iter().rev()),
            }
        }
        found
    }

    /// Whether nothing outside the definition that has just ended knows the variable.
    pub fn is_local(&self, variable: TypeVariable) -> bool {
        self.variables[variable].level > self.level
    }

    pub fn is_generic(&self, variable: TypeVariable) -> bool {
        self.variables[variable].level == GENERIC
    }

    pub fn is_bound(&self, variable: TypeVariable) -> bool {
        self.variables[variable].binding.is_some()
    }

    /// Makes the variable generic or, if its class forbids that, known to the scope around its
    /// definition.
    pub fn generalize(&mut self, variable: TypeVariable) {
        self.variables[variable].level = if self.class_origin(variable, Class::Plain).is_some() {
            self.level
        } else {
            GENERIC
        };
        self.publish_classes(variable);
    }

    /// Binds a variable that nothing has determined to its default.
    pub fn default(&mut self, variable: TypeVariable) {
        self.publish_classes(variable);
        self.variables[variable].binding = Some(self.types.default_for(variable));
    }

    fn publish_classes(&mut self, variable: TypeVariable) {
        self.types.variables[variable].classes = self.variables[variable]
            .classes
            .iter()
            .map(|&(class, _)| class)
            .collect();
    }

    /// Where the variable was put in a class, if it was.
    pub fn class_origin(&self, variable: TypeVariable, class: Class) -> Option<Span> {
        self.variables[variable]
            .classes
            .iter()
            .find(|&&(own, _)| own == class)
            .map(|&(_, span)| span)
    }

    pub fn unify(&mut self, left: TypeId, right: TypeId) -> Result<(), Failure> {
        let outcome = self.unify_parts(left, right);
        while let Some((variable, former)) = self.trail.pop() {
            if outcome.is_err() {
                self.variables[variable] = former;
            }
        }
        if !self.unified.is_empty() {
            self.unified = FxHashSet::default();
        }
        outcome
    }

    fn change(&mut self, variable: TypeVariable) -> &mut Variable {
        self.trail
            .push((variable, self.variables[variable].clone()));
        &mut self.variables[variable]
    }

    fn is_flexible(&self, variable: TypeVariable) -> bool {
        self.variables[variable].owners.is_empty()
    }

    fn unify_parts(&mut self, left: TypeId, right: TypeId) -> Result<(), Failure> {
        let (left, right) = (self.shallow(left), self.shallow(right));
        if left == right {
            return Ok(());
        }
        match (self.types[left].clone(), self.types[right].clone()) {
            // Binding the newer variable to the older keeps chains short.
            (Type::Variable(old), Type::Variable(new)) if old < new && self.is_flexible(new) => {
                self.bind(new, left)
            }
            (Type::Variable(variable), _) if self.is_flexible(variable) => {
                self.bind(variable, right)
            }
            (_, Type::Variable(variable)) if self.is_flexible(variable) => {
                self.bind(variable, left)
            }
            (Type::Applied(Head::Unknown, _), Type::Applied(_, parts))
            | (Type::Applied(_, parts), Type::Applied(Head::Unknown, _)) => {
                let is_new = self.unified.insert((left, right));
                parts
                    .iter()
                    .filter(|_| is_new)
                    .try_for_each(|&part| self.unify_parts(part, TypeId::UNKNOWN))
            }
            (Type::Applied(Head::Unknown, _), _) | (_, Type::Applied(Head::Unknown, _)) => Ok(()),
            (Type::Variable(one), Type::Variable(other)) if self.may_share(one, other) => {
                let owners = self.variables[one].owners.clone();
                self.change(other).owners.extend(owners);
                self.bind(one, right)
            }
            (Type::Variable(rigid), _) | (_, Type::Variable(rigid)) => Err(Failure::Rigid(rigid)),
            (Type::Applied(head, parts), Type::Applied(other_head, other_parts)) => {
                if (head, parts.len()) != (other_head, other_parts.len()) {
                    return Err(Failure::Different);
                }
                let is_new = self.unified.insert((left, right));
                parts
                    .iter()
                    .zip(other_parts.iter())
                    .filter(|_| is_new)
                    .try_for_each(|(&a, &b)| self.unify_parts(a, b))
            }
        }
    }

    /// Two functions that call each other at their own variables have one type each, so those
    /// variables are the same.
    fn may_share(&self, one: TypeVariable, other: TypeVariable) -> bool {
        let others = &self.variables[other].owners;
        self.variables[one].owners.iter().all(|a| {
            others
                .iter()
                .all(|b| a.group == b.group && a.definition != b.definition)
        })
    }

    fn bind(&mut self, variable: TypeVariable, ty: TypeId) -> Result<(), Failure> {
        let level = self.variables[variable].level;
        for inner in self.free_variables(ty) {
            if inner == variable {
                return Err(Failure::Infinite);
            }
            if self.variables[inner].level > level {
                if !self.is_flexible(inner) {
                    return Err(Failure::Escapes(inner));
                }
                self.change(inner).level = level;
            }
        }
        self.change(variable).binding = Some(ty);
        for (class, origin) in self.variables[variable].classes.clone() {
            self.require(class, origin, ty, &mut FxHashSet::default())?;
        }
        Ok(())
    }

    /// Puts `ty` in a class, by an instance of its own or a built-in one.
    fn require(
        &mut self,
        class: Class,
        origin: Span,
        ty: TypeId,
        seen: &mut FxHashSet<(Class, TypeId)>,
    ) -> Result<(), Failure> {
        let outcome = |holds| {
            if holds {
                Ok(())
            } else {
                Err(Failure::NotIn(class, ty, origin))
            }
        };
        let ty = self.shallow(ty);
        let (head, arguments) = match self.types[ty].clone() {
            Type::Applied(head, arguments) => (head, arguments),
            Type::Variable(variable) => {
                if self.class_origin(variable, class).is_none() {
                    self.change(variable).classes.push((class, origin));
                }
                // The result of printing is `()` or a string, so it cannot be just any type, nor a
                // number.
                let has = |class| self.class_origin(variable, class).is_some();
                let is_number = has(Class::Num) || has(Class::Ordered) || has(Class::Real);
                return outcome(!has(Class::Printed) || (self.is_flexible(variable) && !is_number));
            }
        };
        if !arguments.is_empty() && !seen.insert((class, ty)) {
            return Ok(());
        }
        if let Some(instance) = self.types.instances.get(&(class, head, arguments.len())) {
            let context = instance.context.iter().zip(arguments.iter());
            let needs: Vec<_> = context
                .flat_map(|((_, classes), &argument)| {
                    classes.iter().map(move |&class| (class, argument))
                })
                .collect();
            return needs
                .into_iter()
                .try_for_each(|(class, argument)| self.require(class, origin, argument, seen));
        }
        let is_number = matches!(head, Head::Int | Head::Float);
        outcome(match class {
            _ if head == Head::Unknown => true,
            Class::Eq | Class::Show
                if head == Head::Function || self.types.instances.is_empty() =>
            {
                true
            }
            Class::Eq | Class::Show => {
                return arguments
                    .iter()
                    .try_for_each(|&argument| self.require(class, origin, argument, seen));
            }
            Class::Declared(_) => false,
            Class::Num | Class::Ordered | Class::Real => is_number,
            Class::Add => is_number || head == Head::String || head == Head::Data(DataId::LIST),
            Class::Printed => ty == TypeId::UNIT || ty == TypeId::STRING,
            Class::Compare | Class::Plain => {
                let contents = if let Head::Data(data) = head {
                    Some(self.contents[data].clone())
                } else {
                    None
                };
                let is_held = |index: usize| {
                    contents
                        .as_ref()
                        .is_none_or(|contents| contents.parameters[index])
                };
                head != Head::Function
                    && !contents.as_ref().is_some_and(|contents| contents.function)
                    && (0..arguments.len()).all(|index| {
                        !is_held(index)
                            || self.require(class, origin, arguments[index], seen).is_ok()
                    })
            }
        })
    }
}

fn fresh(
    types: &mut Types,
    variables: &mut IndexVec<TypeVariable, Variable>,
    level: u32,
    classes: Vec<(Class, Span)>,
) -> TypeId {
    variables.push(Variable {
        level,
        classes,
        ..Variable::default()
    });
    let variable = types.variables.push(VariableDeclaration::default());
    types.variable(variable)
}
