//! The rule on I/O: it happens only while `Main` runs.
//!
//! A definition does I/O if it mentions `print`, the `IO` module, or a definition that does. A
//! top-level constant other than `Main` may not, and a local one that does is not generalized, so
//! that it runs once.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use wyec_core::{Binder, BinderId, Generality};
use wyec_source::{Diagnostic, Diagnostics, Span};

use crate::mentions::{Graph, Kind, NodeId};

/// The longest chain of mentions that an error shows in full.
const MAX_SHOWN: usize = 12;

/// Why a statement does I/O.
#[derive(Clone, Copy)]
enum Cause {
    Itself,
    Mentions(NodeId, Span),
    Contains(NodeId),
}

pub fn check(
    graph: &Graph,
    main: &[NodeId],
    binders: &mut IndexVec<BinderId, Binder>,
    diagnostics: &mut Diagnostics,
) {
    let causes = find_causes(graph);
    for (id, node) in graph
        .iter_enumerated()
        .filter(|&(id, node)| node.kind == Kind::Constant && causes[id].is_some())
    {
        if node.parent.is_some() {
            node.binders
                .iter()
                .for_each(|&binder| binders[binder].generality = Generality::Monomorphic);
        } else if !main.contains(&id) {
            let is_consequence =
                |next: NodeId| graph[next].kind == Kind::Constant && graph[next].parent.is_none();
            if !matches!(causes[id], Some(Cause::Mentions(next, _)) if is_consequence(next)) {
                diagnostics.push(report(graph, &causes, id));
            }
        }
    }
}

/// Searches outwards from the direct mentions, so that each cause leads to one of them by a
/// shortest chain.
fn find_causes(graph: &Graph) -> IndexVec<NodeId, Option<Cause>> {
    let mut affected: IndexVec<NodeId, Vec<(NodeId, Cause)>> = index_vec![Vec::new(); graph.len()];
    let mut queue = VecDeque::new();
    for (id, node) in graph.iter_enumerated() {
        for mention in &node.mentions {
            affected[mention.target].push((id, Cause::Mentions(mention.target, mention.span)));
        }
        affected[id].extend(node.parent.map(|parent| (parent, Cause::Contains(id))));
        queue.extend(node.io.is_some().then_some((id, Cause::Itself)));
    }
    let mut causes = index_vec![None; graph.len()];
    while let Some((id, cause)) = queue.pop_front() {
        if causes[id].is_none() {
            causes[id] = Some(cause);
            queue.extend(&affected[id]);
        }
    }
    causes
}

fn report(graph: &Graph, causes: &IndexVec<NodeId, Option<Cause>>, constant: NodeId) -> Diagnostic {
    let mut steps: Vec<(String, Span)> = Vec::new();
    let mut current = constant;
    while let Some(Cause::Mentions(next, _) | Cause::Contains(next)) = causes[current] {
        if let Some(Cause::Mentions(_, span)) = causes[current] {
            steps.push((graph[next].described(), span));
        }
        current = next;
    }
    steps.extend(
        graph[current]
            .io
            .iter()
            .map(|(name, span)| (format!("`{name}`"), *span)),
    );

    let name = graph[constant].described();
    let mut error = Diagnostic::error(
        "I/O outside `Main`",
        graph[constant].span,
        format!("{name} is a top-level constant"),
    );
    let mut chain = vec![name];
    for (index, (mentioned, span)) in steps.iter().enumerate() {
        if index < MAX_SHOWN {
            error = error.related(
                *span,
                format!("{} mentions {mentioned}", chain[chain.len() - 1]),
            );
        }
        if index < MAX_SHOWN || index + 1 == steps.len() {
            chain.push(mentioned.clone());
        } else if index == MAX_SHOWN {
            chain.push("...".to_owned());
        }
    }
    error
        .note("Top-level constants are computed before `Main` runs, so they may not do I/O.")
        .note(format!(
            "This one does, through these mentions: {}.",
            chain.join(" -> ")
        ))
        .hint("Move it into `Main`, or make it a function by giving it a parameter such as `()`.")
}
