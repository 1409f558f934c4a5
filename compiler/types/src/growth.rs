//! Refuses declared types that grow without end, since each instance of one would need another.
//!
//! Each type parameter is a node. `type Nest 'a = ... Nest ('a, 'a)` gives an edge from `'a` to the
//! parameter that it is passed to, which *expands* because the argument is more than `'a` itself. A
//! type grows exactly when a cycle has an expanding edge (Viroli, "On the Recursive Generation of
//! Parametric Types", 2000).

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::{DataId, Head, TypeId, TypeNames, TypeVariable, Types};
use wyec_source::{Diagnostic, Diagnostics, Span};

/// A declared type that is mentioned in a variant.
#[derive(Clone, Copy)]
struct Mention {
    holder: DataId,
    variant: Option<Span>,
    ty: TypeId,
}

#[derive(Default)]
struct Flow {
    graph: DiGraph<(), ()>,
    nodes: FxHashMap<TypeVariable, NodeIndex>,
    expanding: Vec<(NodeIndex, NodeIndex, Mention)>,
}

pub fn check(types: &Types, diagnostics: &mut Diagnostics) {
    let flow = Flow::of(types);
    let mut component = vec![0; flow.graph.node_count()];
    for (number, nodes) in kosaraju_scc(&flow.graph).into_iter().enumerate() {
        for node in nodes {
            component[node.index()] = number;
        }
    }
    let mut reported = FxHashSet::default();
    for (from, to, mention) in flow.expanding {
        if component[from.index()] == component[to.index()]
            && let Some(span) = mention.variant
            && reported.insert(mention.holder)
        {
            diagnostics.push(grows(types, mention, span));
        }
    }
}

impl Flow {
    fn of(types: &Types) -> Flow {
        let mut flow = Flow::default();
        for (holder, declaration) in types.data.iter_enumerated() {
            for variant in &declaration.variants {
                for &field in &variant.fields {
                    types.walk(field, &mut |ty| {
                        let mention = Mention {
                            holder,
                            variant: variant.span,
                            ty,
                        };
                        flow.add(types, mention);
                        types.has_variables(ty)
                    });
                }
            }
        }
        flow
    }

    fn add(&mut self, types: &Types, mention: Mention) {
        let Some(Head::Data(mentioned)) = types.head(mention.ty) else {
            return;
        };
        let parameters = &types.data[mentioned].parameters;
        for (&parameter, &argument) in parameters.iter().zip(types.arguments(mention.ty)) {
            let to = self.node(parameter);
            for variable in types.variables_of(argument) {
                let from = self.node(variable);
                self.graph.add_edge(from, to, ());
                if types.head(argument).is_some() {
                    self.expanding.push((from, to, mention));
                }
            }
        }
    }

    fn node(&mut self, parameter: TypeVariable) -> NodeIndex {
        let entry = self.nodes.entry(parameter);
        *entry.or_insert_with(|| self.graph.add_node(()))
    }
}

fn grows(types: &Types, mention: Mention, span: Span) -> Diagnostic {
    let mut names = TypeNames::new(types);
    names.keep_written_names(mention.ty);
    let message = format!("this holds a `{}`", names.show(mention.ty));
    let name = &types.data[mention.holder].name;
    Diagnostic::error("A type that grows without end", span, message)
        .note(format!(
            "Each `{name}` would need a larger `{name}`, and every type gets its own layout and \
             code."
        ))
        .note("Such polymorphic recursion cannot be monomorphized.")
        .hint(format!(
            "Where `{name}` holds itself, pass its type parameters on unchanged."
        ))
}
