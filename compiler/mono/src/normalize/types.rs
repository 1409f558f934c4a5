//! Makes a Mono type for each Core type that the program has: a declared type is copied for each
//! list of arguments.

use std::ops::Index;
use std::rc::Rc;

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use wyec_core::{self as core, Class, DataId, ExprKind, Head, Node, PatternKind, TypeNames};
use wyec_source::{Diagnostic, SourceMap, Span};

use crate::{DataType, Debugging, Notation, Type, TypeId, Types, Variant};

/// The most types that a program may have: a limit on time and memory, which is not tuned.
const MAX_TYPES: usize = 500_000;
/// About how long a type's name may be.
const NAME_LIMIT: usize = 60;

/// Core types, each at the index of its Mono type.
type Found = IndexSet<core::TypeId, FxBuildHasher>;

pub struct TypeTranslation {
    ids: FxHashMap<core::TypeId, TypeId>,
    /// The names of the fields of each record.
    pub labels: FxHashMap<TypeId, Vec<Rc<str>>>,
}

impl Index<core::TypeId> for TypeTranslation {
    type Output = TypeId;

    fn index(&self, ty: core::TypeId) -> &TypeId {
        &self.ids[&ty]
    }
}

impl TypeTranslation {
    pub fn new(
        source: &mut core::Program,
        types: &mut Types,
    ) -> Result<TypeTranslation, Box<Diagnostic>> {
        let found = find_types(source)?;
        let ids = found.iter().copied().zip((0..).map(TypeId::new));
        let mut translator = Translator {
            compared: compared_types(source),
            recursive: recursive_declarations(&source.types),
            source: &mut source.types,
            translation: TypeTranslation {
                ids: ids.collect(),
                labels: FxHashMap::default(),
            },
            bare_functions: Vec::new(),
        };
        for &ty in &found {
            types.all.push(translator.translate(ty));
        }
        types.all.extend(translator.bare_functions);
        Ok(translator.translation)
    }

    /// Keeps what Mono's types do not say, and a debugger needs to show their values.
    pub fn tell_debugger(
        &self,
        debugging: &mut Debugging,
        types: &core::Types,
        sources: &SourceMap,
    ) {
        debugging.labels = self.labels.clone();
        for (&ty, &id) in &self.ids {
            if let Some(Head::Data(data)) = types.head(ty)
                && let declaration = &types.data[data]
                && declaration
                    .span
                    .is_some_and(|span| sources[span.file].is_built_in)
            {
                debugging.library_types.insert(id, declaration.name.clone());
            }
        }
    }
}

struct Translator<'a> {
    source: &'a mut core::Types,
    translation: TypeTranslation,
    /// Only a function of one of these types carries an identity: see [`super::values`].
    compared: FxHashSet<core::TypeId>,
    recursive: FxHashSet<DataId>,
    /// The types of those functions without their identities. They follow all the others.
    bare_functions: Vec<Type>,
}

impl Translator<'_> {
    fn translate(&mut self, ty: core::TypeId) -> Type {
        let arguments = self.all(self.source.arguments(ty));
        match self.source.head(ty) {
            None | Some(Head::Unknown) => unreachable!("monomorphic Core has only ground types"),
            Some(Head::Int) => Type::Int,
            Some(Head::Float) => Type::Float,
            Some(Head::String) => Type::String,
            Some(Head::Big) => Type::Big,
            Some(Head::Box) => Type::Box(arguments[0]),
            Some(Head::Tuple) => self.product(ty, Notation::Tuple, arguments),
            Some(Head::Function) => self.function(ty, arguments[0], arguments[1]),
            Some(Head::Data(DataId::ARRAY)) => Type::Array(arguments[0]),
            Some(Head::Data(DataId::BYTES)) => Type::Array(TypeId::INT),
            Some(Head::Data(data)) => self.declared(ty, data),
        }
    }

    fn all(&self, types: &[core::TypeId]) -> Vec<TypeId> {
        types.iter().map(|&ty| self.translation[ty]).collect()
    }

    fn name(&self, ty: core::TypeId) -> Rc<str> {
        let mut names = TypeNames::new(self.source).limited_to(NAME_LIMIT);
        names.show(ty).into()
    }

    fn product(&self, ty: core::TypeId, notation: Notation, fields: Vec<TypeId>) -> Type {
        let name = "".into();
        Type::Data(DataType {
            name: self.name(ty),
            notation,
            is_recursive: false,
            variants: Rc::new([Variant { name, fields }]),
        })
    }

    fn function(&mut self, ty: core::TypeId, parameter: TypeId, result: TypeId) -> Type {
        let function = Type::Function(parameter, result);
        if !self.compared.contains(&ty) {
            return function;
        }
        let bare = TypeId::new(self.translation.ids.len() + self.bare_functions.len());
        self.bare_functions.push(function);
        self.product(ty, Notation::Function, vec![TypeId::INT, bare])
    }

    fn declared(&mut self, ty: core::TypeId, data: DataId) -> Type {
        let arguments = self.source.arguments(ty).to_vec();
        let mut variants = Vec::new();
        for variant in self.source.variants(data) {
            let fields = self.source.fields(variant, &arguments);
            variants.push(Variant {
                name: self.source.variant(variant).name.clone(),
                fields: self.all(&fields),
            });
        }
        let notation = match self.source.labels(data) {
            [] if data == DataId::LIST => Notation::List,
            [] => Notation::Declared,
            labels => {
                let record = self.translation[ty];
                self.translation.labels.insert(record, labels.to_vec());
                Notation::Record
            }
        };
        Type::Data(DataType {
            name: self.name(ty),
            notation,
            is_recursive: self.recursive.contains(&data),
            variants: variants.into(),
        })
    }
}

/// The types of the program's nodes, with all their parts.
fn find_types(source: &mut core::Program) -> Result<Found, Box<Diagnostic>> {
    use core::TypeId as Id;
    let types = &mut source.types;
    // This order gives the constants of `TypeId` their meaning.
    let mut found = Found::from_iter([
        Id::INT,
        Id::FLOAT,
        Id::STRING,
        Id::UNIT,
        Id::BOOL,
        Id::ORDERING,
        types.applied(Head::Tuple, &[Id::BOOL, Id::INT]),
        Id::BYTES,
    ]);
    let mut excess = None;
    Node::visit_all(&mut source.statements, &mut |node| {
        if excess.is_none() {
            add_with_parts(types, &mut found, *node.ty());
            if found.len() > MAX_TYPES {
                excess = Some(node.span());
            }
        }
    });
    match excess {
        Some(span) => Err(Box::new(too_many_types(span))),
        None => Ok(found),
    }
}

/// Adds a type, its arguments and its fields' types, and theirs, until there are too many.
fn add_with_parts(types: &mut core::Types, found: &mut Found, ty: core::TypeId) {
    let mut next = found.len();
    found.insert(ty);
    while let Some(&ty) = found.get_index(next)
        && found.len() <= MAX_TYPES
    {
        found.extend(types.held(ty));
        found.extend(types.arguments(ty));
        next += 1;
    }
}

/// The types that `==` can reach.
fn compared_types(source: &mut core::Program) -> FxHashSet<core::TypeId> {
    let types = &mut source.types;
    let mut pending = Vec::new();
    Node::visit_all(&mut source.statements, &mut |node| match node {
        Node::Expr(expr) => {
            if let ExprKind::Primitive(primitive) = expr.kind
                && primitive.class() == Some(Class::Eq)
            {
                pending.push(types.arguments(expr.ty)[0]);
            }
        }
        Node::Pattern(pattern) => {
            if let PatternKind::Equals(_) = pattern.kind {
                pending.push(pattern.ty);
            }
        }
    });
    let mut compared = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        // What an instance compares is found in its own code.
        if compared.insert(ty) && types.instance(Class::Eq, ty).is_none() {
            pending.extend(types.held(ty));
        }
    }
    compared
}

/// Lists, and the declarations that hold themselves other than through a list, an array or a
/// function.
fn recursive_declarations(types: &core::Types) -> FxHashSet<DataId> {
    let mut graph = DiGraph::<DataId, ()>::new();
    let nodes: Vec<NodeIndex> = types
        .data
        .indices()
        .map(|data| graph.add_node(data))
        .collect();
    for (data, declaration) in types.data.iter_enumerated() {
        for field in declaration.fields() {
            types.walk(field, &mut |part| match types.head(part) {
                Some(Head::Data(held)) => {
                    graph.add_edge(nodes[data.index()], nodes[held.index()], ());
                    held != DataId::LIST && held != DataId::ARRAY
                }
                head => head == Some(Head::Tuple),
            });
        }
    }
    let is_cycle =
        |nodes: &Vec<NodeIndex>| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
    let cycles = kosaraju_scc(&graph).into_iter().filter(is_cycle);
    cycles.flatten().map(|node| graph[node]).collect()
}

fn too_many_types(span: Span) -> Diagnostic {
    let message = "the type of this needs too many others";
    Diagnostic::error("Too many instances", span, message).note(format!(
        "A declared type is copied for each list of arguments, and a program may have {MAX_TYPES} \
         types."
    ))
}
