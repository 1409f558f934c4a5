//! Types, interned: two are the same exactly when their ids are.
//!
//! So a type is a graph, in which equal parts are one node. That of the first `id` in
//! `id id ... id 7` gains two nodes with each `id`, but doubles when it is written out. Whatever
//! goes through a type must therefore visit each node once, as everything here does.

use std::ops::Index;
use std::rc::Rc;

use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::type_table::TypeTable;
use crate::{
    BinderId, Class, ClassDeclaration, ClassId, DataDeclaration, DataId, Instance, InstanceKey,
    Notation, Variant,
};

index_vec::define_index_type! {
    pub struct TypeId = u32;
}

index_vec::define_index_type! {
    pub struct TypeVariable = u32;
}

impl TypeId {
    /// The type of what has not been typed yet, or could not be. It fits everywhere, so one mistake
    /// is one error.
    pub const UNKNOWN: TypeId = TypeId::from_raw_unchecked(0);
    pub const INT: TypeId = TypeId::from_raw_unchecked(1);
    pub const FLOAT: TypeId = TypeId::from_raw_unchecked(2);
    pub const STRING: TypeId = TypeId::from_raw_unchecked(3);
    pub const UNIT: TypeId = TypeId::from_raw_unchecked(4);
    pub const BOOL: TypeId = TypeId::from_raw_unchecked(5);
    pub const ORDERING: TypeId = TypeId::from_raw_unchecked(6);
    pub const BYTES: TypeId = TypeId::from_raw_unchecked(7);
}

/// What a type is built with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Unknown,
    Int,
    Float,
    String,
    /// This and the next are known only to operators, and to the library as `Primitive.Big` and
    /// `Primitive.Box`.
    Big,
    /// Its argument is the element of the list that it holds.
    Box,
    /// Its arguments are the elements; with none it is the unit type.
    Tuple,
    /// Its arguments are the parameter and the result.
    Function,
    Data(DataId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Variable(TypeVariable),
    Applied(Head, Rc<[TypeId]>),
}

#[derive(Clone, Debug, Default)]
pub struct VariableDeclaration {
    /// The name that the source gave it, without the quote.
    pub name: Option<Rc<str>>,
    /// Whether, inside the definition that it belongs to, it is a type unlike any other.
    pub is_rigid: bool,
    /// The classes to which whatever it stands for must belong.
    pub classes: Vec<Class>,
}

/// What the declarations with a syntax error seem to have held. Its absence is no further error.
#[derive(Debug, Default)]
pub struct Unread {
    /// The names of the classes that have lost an instance.
    pub instances: Vec<Rc<str>>,
    pub fields: Vec<Rc<str>>,
}

impl Unread {
    pub fn extend(&mut self, more: &Unread) {
        self.instances.extend_from_slice(&more.instances);
        self.fields.extend_from_slice(&more.fields);
    }
}

pub struct Types {
    table: TypeTable,
    pub variables: IndexVec<TypeVariable, VariableDeclaration>,
    pub data: IndexVec<DataId, DataDeclaration>,
    /// The variants with refined fields, and the top-level function that stands for each.
    pub invariants: FxHashMap<Variant, BinderId>,
    pub classes: IndexVec<ClassId, ClassDeclaration>,
    pub instances: IndexMap<InstanceKey, Instance, FxBuildHasher>,
    pub unread: Unread,
    pub notation: Notation,
    /// What a variable that is in no class of numbers stands for when nothing determines it.
    pub fallback: TypeId,
    /// If the front end has declared them.
    pub fallible: Option<crate::Fallible>,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types {
            table: TypeTable::default(),
            variables: IndexVec::new(),
            data: IndexVec::new(),
            invariants: FxHashMap::default(),
            classes: IndexVec::new(),
            instances: IndexMap::default(),
            unread: Unread::default(),
            notation: Notation::default(),
            fallback: TypeId::UNIT,
            fallible: None,
        };
        // This order gives the constants of `TypeId` their meaning.
        let heads = [
            Head::Unknown,
            Head::Int,
            Head::Float,
            Head::String,
            Head::Tuple,
            Head::Data(DataId::BOOL),
            Head::Data(DataId::ORDERING),
            Head::Data(DataId::BYTES),
        ];
        for head in heads {
            types.applied(head, &[]);
        }
        crate::data::declare_built_in(&mut types);
        types
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    #[inline]
    fn index(&self, ty: TypeId) -> &Type {
        &self.table.node(ty).ty
    }
}

impl Types {
    /// The greatest depth of a type in an accepted program, so that a pass may recurse over one.
    pub const MAX_DEPTH: u32 = 100_000;

    pub fn applied(&mut self, head: Head, arguments: &[TypeId]) -> TypeId {
        self.table.applied(head, arguments)
    }

    pub fn variable(&mut self, variable: TypeVariable) -> TypeId {
        self.table.variable(variable)
    }

    pub fn list(&mut self, element: TypeId) -> TypeId {
        self.applied(Head::Data(DataId::LIST), &[element])
    }

    /// The curried function from `parameters` to `result`.
    pub fn function(&mut self, parameters: &[TypeId], result: TypeId) -> TypeId {
        parameters.iter().rfold(result, |result, &parameter| {
            self.applied(Head::Function, &[parameter, result])
        })
    }

    #[inline]
    pub fn has_variables(&self, ty: TypeId) -> bool {
        self.table.node(ty).has_variables
    }

    /// The number of nodes in the type when it is written out, or `u32::MAX` if there are more.
    pub fn size(&self, ty: TypeId) -> u32 {
        self.table.node(ty).size
    }

    #[inline]
    pub fn depth(&self, ty: TypeId) -> u32 {
        self.table.node(ty).depth
    }

    #[inline]
    pub fn head(&self, ty: TypeId) -> Option<Head> {
        match self[ty] {
            Type::Variable(_) => None,
            Type::Applied(head, _) => Some(head),
        }
    }

    #[inline]
    pub fn arguments(&self, ty: TypeId) -> &[TypeId] {
        match &self[ty] {
            Type::Variable(_) => &[],
            Type::Applied(_, arguments) => arguments,
        }
    }

    /// The parameter and the result, if `ty` is a function.
    pub fn as_function(&self, ty: TypeId) -> Option<(TypeId, TypeId)> {
        match &self[ty] {
            Type::Applied(Head::Function, parts) => Some((parts[0], parts[1])),
            _ => None,
        }
    }

    /// Replaces each variable of `ty`. `memo` holds earlier results of the same replacement.
    pub fn substitute(
        &mut self,
        ty: TypeId,
        memo: &mut FxHashMap<TypeId, TypeId>,
        replace: &mut impl FnMut(&mut Types, TypeVariable) -> TypeId,
    ) -> TypeId {
        if !self.has_variables(ty) {
            return ty;
        }
        if let Some(&known) = memo.get(&ty) {
            return known;
        }
        let result = match self[ty].clone() {
            Type::Variable(variable) => replace(self, variable),
            Type::Applied(head, arguments) => {
                let arguments: SmallVec<[TypeId; 4]> = arguments
                    .iter()
                    .map(|&ty| self.substitute(ty, memo, replace))
                    .collect();
                self.applied(head, &arguments)
            }
        };
        memo.insert(ty, result);
        result
    }

    /// The types of a variant's fields, where its data type is given `arguments`.
    pub fn fields(&mut self, variant: Variant, arguments: &[TypeId]) -> Vec<TypeId> {
        let parameters = self.data[variant.data].parameters.clone();
        if parameters.is_empty() {
            return self.variant(variant).fields.clone();
        }
        self.variant(variant)
            .fields
            .clone()
            .into_iter()
            .map(|ty| self.with_arguments(ty, &parameters, arguments))
            .collect()
    }

    /// `ty`, whose only variables are the `parameters`, with an argument for each.
    pub fn with_arguments(
        &mut self,
        ty: TypeId,
        parameters: &[TypeVariable],
        arguments: &[TypeId],
    ) -> TypeId {
        self.substitute(ty, &mut FxHashMap::default(), &mut |_, variable| {
            let index = parameters
                .iter()
                .position(|&parameter| parameter == variable);
            index.map_or(TypeId::UNKNOWN, |index| arguments[index])
        })
    }

    /// What a variable stands for when nothing determines it.
    pub fn default_for(&self, variable: TypeVariable) -> TypeId {
        let is_numeric = self.variables[variable]
            .classes
            .iter()
            .any(|class| class.defaults_to_int());
        if is_numeric {
            TypeId::INT
        } else {
            self.fallback
        }
    }

    /// What each variable of `general` must be for it to become `specific`, if it can.
    pub fn choices(
        &self,
        general: TypeId,
        specific: TypeId,
    ) -> Option<FxHashMap<TypeVariable, TypeId>> {
        let mut choices = FxHashMap::default();
        let mut counterparts = FxHashMap::default();
        let mut pending = vec![(general, specific)];
        while let Some((general, specific)) = pending.pop() {
            let known = if self.has_variables(general) {
                counterparts.insert(general, specific)
            } else {
                Some(general)
            };
            match (known, &self[general]) {
                (Some(known), _) if known == specific => {}
                (Some(_), _) => return None,
                (None, Type::Variable(variable)) => {
                    choices.insert(*variable, specific);
                }
                (None, Type::Applied(head, parts)) => {
                    let others = self.arguments(specific);
                    if self.head(specific) != Some(*head) || parts.len() != others.len() {
                        return None;
                    }
                    pending.extend(parts.iter().copied().zip(others.iter().copied()));
                }
            }
        }
        Some(choices)
    }

    /// Calls `visit` once on `ty` and on each distinct type in it, outermost first and from the
    /// left, going inside those for which it gives `true`.
    pub fn walk(&self, ty: TypeId, visit: &mut impl FnMut(TypeId) -> bool) {
        let mut seen = FxHashSet::default();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if seen.insert(ty) && visit(ty) {
                pending.extend(self.arguments(ty).iter().rev());
            }
        }
    }

    /// The variables of `ty`, as they first appear.
    pub fn variables_of(&self, ty: TypeId) -> Vec<TypeVariable> {
        let mut variables = Vec::new();
        self.walk(ty, &mut |part| {
            if let Type::Variable(variable) = self[part] {
                variables.push(variable);
            }
            self.has_variables(part)
        });
        variables
    }
}
