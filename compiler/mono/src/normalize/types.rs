//! Makes a Mono type for each Core type that the program has: a declared type is copied for each
//! list of arguments.

use std::ops::Index;
use std::rc::Rc;

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use wyec_core::{
    self as core, Comparison, DataId, ExprKind, Head, Node, PatternKind, Primitive, TypeNames,
};
use wyec_source::{Diagnostic, Span};

use crate::{DataType, Notation, Type, TypeId, Types, Variant};

/// The most types that a program may have.
const MAX_TYPES: usize = 500_000;
/// About how long a type's name may be.
const NAME_LIMIT: usize = 60;

/// Core types, each at the index of its Mono type.
type Found = IndexSet<core::TypeId, FxBuildHasher>;

pub struct TypeTranslation {
    ids: FxHashMap<core::TypeId, TypeId>,
    /// Whether `==` can reach a function. Only then does a function carry an identity: see
    /// [`Notation::Function`].
    pub compares_functions: bool,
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
        let source_types = &mut source.types;
        // This order gives the constants of `TypeId` their meaning.
        let maybe_int = source_types.applied(Head::Tuple, &[core::TypeId::BOOL, core::TypeId::INT]);
        let mut found = {
            use core::TypeId as Id;
            Found::from_iter([
                Id::INT,
                Id::FLOAT,
                Id::STRING,
                Id::UNIT,
                Id::BOOL,
                Id::ORDERING,
                maybe_int,
            ])
        };
        let (mut compared, mut excess) = (Found::default(), None);
        Node::visit_all(&mut source.statements, &mut |node| {
            let (ty, span) = match node {
                Node::Expr(expr) => (expr.ty, expr.span),
                Node::Pattern(pattern) => (pattern.ty, pattern.span),
            };
            if excess.is_none() && !add_with_parts(source_types, &mut found, ty) {
                excess = Some(span);
            }
            let is_equality = |kind: &ExprKind| {
                matches!(
                    kind,
                    ExprKind::Primitive(Primitive::Test(Comparison::Equal | Comparison::NotEqual))
                )
            };
            match node {
                _ if excess.is_some() => {}
                Node::Expr(expr) if is_equality(&expr.kind) => {
                    _ = add_with_parts(source_types, &mut compared, source_types.arguments(ty)[0])
                }
                Node::Pattern(pattern) if matches!(pattern.kind, PatternKind::Equals(_)) => {
                    _ = add_with_parts(source_types, &mut compared, ty)
                }
                _ => {}
            }
        });
        if let Some(span) = excess {
            return Err(too_many_types(span));
        }
        let compares_functions = compared
            .iter()
            .any(|&ty| source_types.head(ty) == Some(Head::Function));
        let mut translation = TypeTranslation {
            labels: FxHashMap::default(),
            ids: found
                .iter()
                .zip(0..)
                .map(|(&ty, index)| (ty, TypeId::new(index)))
                .collect(),
            compares_functions,
        };

        let recursive = recursive_declarations(source_types);
        let mut bare_functions = Vec::new();
        for &ty in &found {
            let name = |source_types: &core::Types| {
                Rc::from(TypeNames::new(source_types).limited_to(NAME_LIMIT).show(ty))
            };
            let arguments: Vec<TypeId> = source_types
                .arguments(ty)
                .iter()
                .map(|&argument| translation[argument])
                .collect();
            let product = |notation, fields| {
                let variants = Rc::new([Variant {
                    name: "".into(),
                    fields,
                }]);
                Type::Data(DataType {
                    name: name(source_types),
                    notation,
                    is_recursive: false,
                    variants,
                })
            };
            types.all.push(match source_types.head(ty) {
                None | Some(Head::Unknown) => {
                    unreachable!("monomorphic Core has only ground types")
                }
                Some(Head::Int) => Type::Int,
                Some(Head::Float) => Type::Float,
                Some(Head::String) => Type::String,
                Some(Head::Big) => Type::Big,
                Some(Head::Box) => Type::Box(arguments[0]),
                Some(Head::Tuple) => product(Notation::Tuple, arguments),
                Some(Head::Function) if compares_functions => {
                    bare_functions.push(Type::Function(arguments[0], arguments[1]));
                    product(
                        Notation::Function,
                        vec![
                            TypeId::INT,
                            TypeId::new(found.len() + bare_functions.len() - 1),
                        ],
                    )
                }
                Some(Head::Function) => Type::Function(arguments[0], arguments[1]),
                Some(Head::Data(DataId::ARRAY)) => Type::Array(arguments[0]),
                Some(Head::Data(data)) => {
                    let source_arguments = source_types.arguments(ty).to_vec();
                    let variants = source_types.variants(data).map(|variant| Variant {
                        name: source_types.variant(variant).name.clone(),
                        fields: source_types
                            .fields(variant, &source_arguments)
                            .into_iter()
                            .map(|field| translation[field])
                            .collect(),
                    });
                    let variants = variants.collect();
                    let notation = match source_types.labels(data) {
                        [] if data == DataId::LIST => Notation::List,
                        [] => Notation::Declared,
                        labels => {
                            translation.labels.insert(translation[ty], labels.to_vec());
                            Notation::Record
                        }
                    };
                    Type::Data(DataType {
                        name: name(source_types),
                        notation,
                        is_recursive: recursive.contains(&data),
                        variants,
                    })
                }
            });
        }
        types.all.extend(bare_functions);
        Ok(translation)
    }
}

/// Adds a type, its arguments and its fields' types, and theirs. Gives whether there was room.
fn add_with_parts(types: &mut core::Types, found: &mut Found, ty: core::TypeId) -> bool {
    let mut next = found.len();
    found.insert(ty);
    while let Some(&ty) = found.get_index(next).filter(|_| next < MAX_TYPES) {
        let arguments = types.arguments(ty).to_vec();
        if let Some(Head::Data(data)) = types.head(ty) {
            found.extend(
                types
                    .variants(data)
                    .flat_map(|variant| types.fields(variant, &arguments)),
            );
        }
        found.extend(arguments);
        next += 1;
    }
    found.len() <= MAX_TYPES
}

/// Lists, and the declarations that hold themselves other than through a list, an array or a
/// function.
fn recursive_declarations(types: &core::Types) -> FxHashSet<DataId> {
    let mut graph = DiGraph::<DataId, ()>::new();
    let nodes: Vec<_> = types
        .data
        .indices()
        .map(|data| graph.add_node(data))
        .collect();
    for (data, declaration) in types.data.iter_enumerated() {
        for &field in declaration
            .variants
            .iter()
            .flat_map(|variant| &variant.fields)
        {
            types.walk(field, &mut |part| match types.head(part) {
                Some(Head::Data(held)) => {
                    graph.add_edge(nodes[data.index()], nodes[held.index()], ());
                    held != DataId::LIST && held != DataId::ARRAY
                }
                head => head == Some(Head::Tuple),
            });
        }
    }
    let cycles = kosaraju_scc(&graph)
        .into_iter()
        .filter(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
    cycles.flatten().map(|node| graph[node]).collect()
}

fn too_many_types(span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::error("Too many instances", span, "the type of this needs too many others").note(format!(
        "A declared type is copied for each list of arguments, and a program may have {MAX_TYPES} types."
    ));
    Box::new(error)
}
