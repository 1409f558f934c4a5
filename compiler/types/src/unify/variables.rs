//! The life of a type variable: how it is made, what it has become, and how it is generalized.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use thin_vec::{ThinVec, thin_vec};
use wyec_core::{Class, Primitive, Type, TypeId, TypeVariable, Types, VariableDeclaration};
use wyec_source::Span;

use super::Unifier;
use super::visited::Visited;

/// The level of a variable that has been generalized.
const GENERIC: u32 = u32::MAX;

/// A definition: the span of its pattern, and of the first pattern in its group.
#[derive(Clone, Copy, PartialEq)]
pub struct Owner {
    pub definition: Span,
    pub group: Span,
}

impl Owner {
    /// A definition that is a group by itself.
    pub fn alone(definition: Span) -> Owner {
        Owner {
            definition,
            group: definition,
        }
    }

    /// Whether the other is another definition of the same group.
    pub(super) fn is_beside(&self, other: &Owner) -> bool {
        self.group == other.group && self.definition != other.definition
    }
}

/// There is one for nearly every expression, so its size counts.
#[derive(Clone, Default)]
pub(super) struct Variable {
    pub binding: Option<TypeId>,
    /// The depth of the outermost definition that knows it.
    pub level: u32,
    /// Each with the code that asks for it.
    pub classes: ThinVec<(Class, Span)>,
    /// If it is rigid, the definitions whose annotations name it. Those of one group may share a
    /// variable.
    pub owners: ThinVec<Owner>,
}

/// What types have been resolved to, each with the *era* in which that held.
#[derive(Default)]
pub(super) struct Resolutions {
    era: u64,
    known: IndexVec<TypeId, (u64, TypeId)>,
}

impl Resolutions {
    fn get(&self, ty: TypeId) -> Option<TypeId> {
        let &(era, resolved) = self.known.get(ty)?;
        (era == self.era).then_some(resolved)
    }

    fn insert(&mut self, ty: TypeId, resolved: TypeId) {
        if self.known.len() <= ty.index() {
            self.known.resize(ty.index() + 1, (0, TypeId::UNKNOWN));
        }
        self.known[ty] = (self.era, resolved);
    }
}

/// A type with new variables, and the number of nodes that had to be copied for it.
pub struct Instantiation {
    pub ty: TypeId,
    pub copied: usize,
}

impl Unifier<'_> {
    pub fn fresh(&mut self) -> TypeId {
        fresh(self.types, &mut self.variables, self.level, ThinVec::new())
    }

    /// A new variable, in a class that the code at `span` asks for.
    pub fn fresh_in(&mut self, class: Class, span: Span) -> TypeId {
        let classes = thin_vec![(class, span)];
        fresh(self.types, &mut self.variables, self.level, classes)
    }

    /// The type of a primitive, with new variables whose classes are due to the code at `span`.
    pub fn signature(&mut self, primitive: Primitive, span: Span) -> TypeId {
        primitive.signature(self.types, |types, class| {
            let classes = match class {
                Some(class) => thin_vec![(class, span)],
                None => ThinVec::new(),
            };
            fresh(types, &mut self.variables, self.level, classes)
        })
    }

    /// Replaces the generic variables of `ty`, for a mention at `span`.
    pub fn instantiate(&mut self, ty: TypeId, span: Span) -> Instantiation {
        let mut replace = |types: &mut Types, variable| {
            let Variable { level, classes, .. } = &self.variables[variable];
            if *level != GENERIC {
                return types.variable(variable);
            }
            let classes = classes.iter().map(|&(class, _)| (class, span)).collect();
            fresh(types, &mut self.variables, self.level, classes)
        };
        let mut memo = FxHashMap::default();
        let ty = self.types.substitute(ty, &mut memo, &mut replace);
        let copied = memo.len();
        Instantiation { ty, copied }
    }

    /// Starts the life of a written variable.
    pub fn introduce(&mut self, variable: TypeVariable, owner: Owner) {
        let declaration = &self.types.variables[variable];
        let classes = declaration.classes.iter();
        self.variables[variable] = Variable {
            binding: None,
            level: self.level,
            classes: classes.map(|&class| (class, owner.definition)).collect(),
            owners: if declaration.is_rigid {
                thin_vec![owner]
            } else {
                ThinVec::new()
            },
        };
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
        self.forget_resolutions();
        self.resolve_again(ty)
    }

    pub fn forget_resolutions(&mut self) {
        self.resolutions.era += 1;
    }

    /// As [`Unifier::resolve`], if no variable has changed since resolutions were last forgotten.
    pub fn resolve_again(&mut self, ty: TypeId) -> TypeId {
        let ty = self.shallow(ty);
        if !self.types.has_variables(ty) {
            return ty;
        }
        if let Some(known) = self.resolutions.get(ty) {
            return known;
        }
        let Type::Applied(head, arguments) = self.types[ty].clone() else {
            return ty;
        };
        let arguments: SmallVec<[TypeId; 4]> =
            arguments.iter().map(|&ty| self.resolve_again(ty)).collect();
        let resolved = self.types.applied(head, &arguments);
        self.resolutions.insert(ty, resolved);
        resolved
    }

    /// The unbound variables of `ty`, as they appear.
    pub fn free_variables(&self, ty: TypeId) -> SmallVec<[TypeVariable; 4]> {
        let mut found = SmallVec::new();
        let mut seen = Visited::default();
        let mut pending: SmallVec<[TypeId; 8]> = smallvec![ty];
        while let Some(ty) = pending.pop() {
            let ty = self.shallow(ty);
            if !self.types.has_variables(ty) || !seen.insert(ty) {
                continue;
            }
            match &self.types[ty] {
                Type::Variable(variable) => found.push(*variable),
                Type::Applied(_, arguments) => pending.extend(arguments.iter().rev().copied()),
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

    pub(super) fn is_flexible(&self, variable: TypeVariable) -> bool {
        self.variables[variable].owners.is_empty()
    }

    /// The classes that the variable must be in, each with the code that asks for it.
    pub fn classes(&self, variable: TypeVariable) -> &[(Class, Span)] {
        &self.variables[variable].classes
    }

    pub fn is_in(&self, variable: TypeVariable, class: Class) -> bool {
        self.classes(variable).iter().any(|&(own, _)| own == class)
    }

    /// Keeps the variables of `ty` from being generalized with the definition that has just ended.
    pub fn expose(&mut self, ty: TypeId) {
        for variable in self.free_variables(ty) {
            let level = &mut self.variables[variable].level;
            *level = self.level.min(*level);
        }
    }

    /// Makes the variable generic or, if its class forbids that, known to the scope around its
    /// definition.
    pub fn generalize(&mut self, variable: TypeVariable) {
        self.variables[variable].level = if self.is_in(variable, Class::Plain) {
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

    /// Writes them in the variable's declaration, where later passes look.
    fn publish_classes(&mut self, variable: TypeVariable) {
        let classes = self.classes(variable).iter().map(|&(class, _)| class);
        self.types.variables[variable].classes = classes.collect();
    }
}

fn fresh(
    types: &mut Types,
    variables: &mut IndexVec<TypeVariable, Variable>,
    level: u32,
    classes: ThinVec<(Class, Span)>,
) -> TypeId {
    variables.push(Variable {
        level,
        classes,
        ..Variable::default()
    });
    let variable = types.variables.push(VariableDeclaration::default());
    types.variable(variable)
}
