//! Types, interned: two are the same exactly when their ids are.

use std::ops::Index;
use std::rc::Rc;

use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{
    Class, ClassDeclaration, ClassId, DataDeclaration, DataId, Instance, InstanceKey, Notation,
    Variant,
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

#[derive(Clone, Copy)]
struct Summary {
    has_variables: bool,
    size: u32,
}

pub struct Types {
    table: IndexMap<Type, Summary, FxBuildHasher>,
    pub variables: IndexVec<TypeVariable, VariableDeclaration>,
    pub data: IndexVec<DataId, DataDeclaration>,
    pub classes: IndexVec<ClassId, ClassDeclaration>,
    pub instances: IndexMap<InstanceKey, Instance, FxBuildHasher>,
    pub notation: Notation,
    /// What a variable that is in no class of numbers stands for when nothing determines it.
    pub fallback: TypeId,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types {
            table: IndexMap::default(),
            variables: IndexVec::new(),
            data: IndexVec::new(),
            classes: IndexVec::new(),
            instances: IndexMap::default(),
            notation: Notation::default(),
            fallback: TypeId::UNIT,
        };
        // This order gives the constants of `TypeId` their meaning.
        let data = [DataId::BOOL, DataId::ORDERING].map(Head::Data);
        for head in [
            Head::Unknown,
            Head::Int,
            Head::Float,
            Head::String,
            Head::Tuple,
        ]
        .into_iter()
        .chain(data)
        {
            types.applied(head, &[]);
        }
        crate::data::declare_built_in(&mut types);
        types
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        self.table
            .get_index(ty.index())
            .expect("every type id is from this table")
            .0
    }
}

impl Types {
    /// The most nodes that a type may have when it is written out.
    pub const MAX_SIZE: u32 = 100_000;

    fn intern(&mut self, ty: Type, summary: Summary) -> TypeId {
        TypeId::new(self.table.insert_full(ty, summary).0)
    }

    pub fn applied(&mut self, head: Head, arguments: &[TypeId]) -> TypeId {
        let summary = Summary {
            has_variables: arguments
                .iter()
                .any(|&argument| self.has_variables(argument)),
            size: arguments.iter().fold(1, |size, &argument| {
                size.saturating_add(self.size(argument))
            }),
        };
        self.intern(Type::Applied(head, arguments.into()), summary)
    }

    pub fn variable(&mut self, variable: TypeVariable) -> TypeId {
        self.intern(
            Type::Variable(variable),
            Summary {
                has_variables: true,
                size: 1,
            },
        )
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

    pub fn has_variables(&self, ty: TypeId) -> bool {
        self.table[ty.index()].has_variables
    }

    /// The number of nodes in the type when it is written out.
    pub fn size(&self, ty: TypeId) -> u32 {
        self.table[ty.index()].size
    }

    pub fn head(&self, ty: TypeId) -> Option<Head> {
        match self[ty] {
            Type::Variable(_) => None,
            Type::Applied(head, _) => Some(head),
        }
    }

    pub fn arguments(&self, ty: TypeId) -> &[TypeId] {
        match &self[ty] {
            Type::Variable(_) => &[],
            Type::Applied(_, arguments) => arguments,
        }
    }

    /// The parameter and the result, if `ty` is a function.
    pub fn as_function(&self, ty: TypeId) -> Option<(TypeId, TypeId)> {
        (self.head(ty) == Some(Head::Function))
            .then(|| (self.arguments(ty)[0], self.arguments(ty)[1]))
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
                let arguments: Vec<_> = arguments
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

    /// Calls `visit` on `ty` and on every type in it, outermost first, going inside those for which
    /// it gives `true`.
    pub fn walk(&self, ty: TypeId, visit: &mut impl FnMut(TypeId) -> bool) {
        if visit(ty) {
            self.arguments(ty)
                .iter()
                .for_each(|&argument| self.walk(argument, visit));
        }
    }
}
