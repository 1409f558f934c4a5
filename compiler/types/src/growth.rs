//! Refuses declared types that grow without end, since each instance of one would need another.
//!
//! Each type parameter is a node. `type Nest 'a = ... Nest ('a, 'a)` gives an edge from `'a` to the
//! parameter that it is passed to, which *expands* because the argument is more than `'a` itself. A
//! type grows exactly when a cycle has an expanding edge (Viroli, "On the Recursive Generation of
//! Parametric Types", 2000).

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::{Head, Type, TypeNames, Types};
use wyec_source::{Diagnostic, Diagnostics};

pub fn check(types: &Types, diagnostics: &mut Diagnostics) {
    let mut graph = DiGraph::<(), ()>::new();
    let parameters = types.data.iter().flat_map(|data| &data.parameters);
    let nodes: FxHashMap<_, _> = parameters
        .map(|&parameter| (parameter, graph.add_node(())))
        .collect();
    let mut expanding = Vec::new();
    for (data, declaration) in types.data.iter_enumerated() {
        for (variant, &field) in declaration
            .variants
            .iter()
            .flat_map(|variant| variant.fields.iter().map(move |field| (variant, field)))
        {
            types.walk(field, &mut |mention| {
                let Some(Head::Data(mentioned)) = types.head(mention) else {
                    return true;
                };
                for (parameter, &argument) in types.data[mentioned]
                    .parameters
                    .iter()
                    .zip(types.arguments(mention))
                {
                    types.walk(argument, &mut |part| {
                        if let Type::Variable(variable) = &types[part] {
                            graph.add_edge(nodes[variable], nodes[parameter], ());
                            expanding.extend((part != argument).then_some((
                                nodes[variable],
                                nodes[parameter],
                                data,
                                variant,
                                mention,
                            )));
                        }
                        types.has_variables(part)
                    });
                }
                types.has_variables(mention)
            });
        }
    }

    let components = kosaraju_scc(&graph).into_iter().enumerate();
    let component: FxHashMap<_, _> = components
        .flat_map(|(index, nodes)| nodes.into_iter().map(move |node| (node, index)))
        .collect();
    let mut reported = FxHashSet::default();
    for (from, to, data, variant, mention) in expanding {
        if let Some(span) = variant
            .span
            .filter(|_| component[&from] == component[&to] && reported.insert(data))
        {
            let mut names = TypeNames::new(types);
            names.keep_written_names(mention);
            let name = &types.data[data].name;
            let error = Diagnostic::error(
                "A type that grows without end",
                span,
                format!("this holds a `{}`", names.show(mention)),
            )
            .note(format!("Each `{name}` would need a larger `{name}`, and every type gets its own layout and code."))
            .note("Such polymorphic recursion cannot be monomorphized.")
            .hint(format!("Where `{name}` holds itself, pass its type parameters on unchanged."));
            diagnostics.push(error);
        }
    }
}
