//! The rule on I/O: it happens only while `Main` runs.
//!
//! A definition does I/O if it mentions `print`, the `IO` module, or a definition that does. A
//! top-level constant other than `Main` may not, and a local one that does is not generalized, so
//! that it runs once.
//!
//! ```text
//! let shout s = print s;     does I/O itself
//! let a = shout "a";         mentions `shout`: an error, with the chain a -> shout -> print
//! let b = (a, a);            mentions `a`, whose error is enough
//! ```

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use wyec_core::{Binder, BinderId, Generality};
use wyec_source::{Diagnostic, Diagnostics, Span};

use crate::mentions::{Graph, Kind, MAX_SHOWN, NodeId};

/// Why a statement does I/O.
#[derive(Clone, Copy)]
enum Cause {
    Itself,
    Mentions(NodeId, Span),
    Contains(NodeId),
}

type Causes = IndexVec<NodeId, Option<Cause>>;

pub fn check(
    graph: &Graph,
    main: &[NodeId],
    binders: &mut IndexVec<BinderId, Binder>,
    diagnostics: &mut Diagnostics,
) {
    let causes = find_causes(graph);
    for (id, node) in graph.iter_enumerated() {
        let Some(cause) = causes[id] else { continue };
        if node.is_top_level_constant() {
            let is_consequence =
                matches!(cause, Cause::Mentions(next, _) if graph[next].is_top_level_constant());
            if !main.contains(&id) && !is_consequence {
                diagnostics.push(report(graph, &causes, id));
            }
        } else if node.kind == Kind::Constant {
            for &binder in &node.binders {
                binders[binder].generality = Generality::Monomorphic;
            }
        }
    }
}

/// Searches outwards from the direct mentions, so that each cause leads to one of them by a
/// shortest chain.
fn find_causes(graph: &Graph) -> Causes {
    let mut affected: IndexVec<NodeId, Vec<(NodeId, Cause)>> = index_vec![Vec::new(); graph.len()];
    let mut queue = VecDeque::new();
    for (id, node) in graph.iter_enumerated() {
        for mention in &node.mentions {
            affected[mention.target].push((id, Cause::Mentions(mention.target, mention.span)));
        }
        if let Some(parent) = node.parent {
            affected[id].push((parent, Cause::Contains(id)));
        }
        if node.io.is_some() {
            queue.push_back((id, Cause::Itself));
        }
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

/// What is mentioned on the way from a statement to its I/O, and where.
fn mentions_from(graph: &Graph, causes: &Causes, mut current: NodeId) -> Vec<(String, Span)> {
    let mut steps = Vec::new();
    loop {
        match causes[current].expect("each step does I/O") {
            Cause::Contains(inner) => current = inner,
            Cause::Mentions(next, span) => {
                steps.push((graph[next].described(), span));
                current = next;
            }
            Cause::Itself => {
                let (name, span) = graph[current].io.as_ref().expect("that is the cause");
                steps.push((format!("`{name}`"), *span));
                return steps;
            }
        }
    }
}

fn report(graph: &Graph, causes: &Causes, constant: NodeId) -> Diagnostic {
    let name = graph[constant].described();
    let message = format!("{name} is a top-level constant");
    let mut error = Diagnostic::error("I/O outside `Main`", graph[constant].span, message);

    let steps = mentions_from(graph, causes, constant);
    let (shown, rest) = steps.split_at(steps.len().min(MAX_SHOWN));
    let mut chain = vec![&*name];
    for (mentioned, span) in shown {
        let user = chain[chain.len() - 1];
        error = error.related(*span, format!("{user} mentions {mentioned}"));
        chain.push(mentioned);
    }
    match rest {
        [] => {}
        [(last, _)] => chain.push(last),
        [.., (last, _)] => chain.extend(["...", last]),
    }
    error
        .note("Top-level constants are computed before `Main` runs, so they may not do I/O.")
        .note(format!(
            "This one does, through these mentions: {}.",
            chain.join(" -> ")
        ))
        .hint("Move it into `Main`, or make it a function by giving it a parameter such as `()`.")
}
