//! Orders the statements of one scope, where every name is visible both ways.
//!
//! Constants keep the order in which they are written, except that one moves up to just before the
//! first statement that needs it. A group of mutually recursive functions stands before its first
//! user, and after the constants that it mentions. So every statement follows all that it mentions,
//! and the same order serves inference.
//!
//! ```text
//! let a = f 1;  let b = 2;  let f x = x + c;  let c = 3;      becomes      c, f, a, b
//! ```

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_source::{Diagnostic, Diagnostics};

use crate::mentions::{Graph, Kind, Mention, NodeId};

/// The longest cycle that an error shows in full.
const MAX_SHOWN: usize = 12;

pub struct Schedule {
    /// Each is one constant, or functions that mention one another.
    pub groups: Vec<Vec<NodeId>>,
    /// The constants that need their own value. They are reported, and must be given no value.
    pub cyclic: FxHashSet<NodeId>,
}

/// `statements` are all those of the scope, in the order in which they would run if none needed
/// another.
pub fn schedule(graph: &Graph, statements: &[NodeId], diagnostics: &mut Diagnostics) -> Schedule {
    let mut cyclic = FxHashSet::default();
    for component in components(graph, statements, &cyclic) {
        let mut constants = component
            .iter()
            .filter(|&&node| graph[node].kind == Kind::Constant)
            .peekable();
        if let Some(cycle) = constants
            .peek()
            .and_then(|&&first| cycle_through(graph, first, &component))
        {
            diagnostics.push(report_cycle(graph, &cycle));
            cyclic.extend(constants);
        }
    }

    let groups = components(graph, statements, &cyclic);
    let group_of = groups
        .iter()
        .enumerate()
        .flat_map(|(index, group)| group.iter().map(move |&node| (node, index)));
    let mut scheduler = Scheduler {
        graph,
        cyclic: &cyclic,
        group_of: group_of.collect(),
        placed: vec![false; groups.len()],
        groups,
        order: Vec::new(),
    };
    for kind in [Kind::Constant, Kind::Function] {
        for node in statements.iter().filter(|&&node| graph[node].kind == kind) {
            scheduler.place(scheduler.group_of[node]);
        }
    }
    Schedule {
        groups: scheduler.order,
        cyclic,
    }
}

/// The strongly connected components, each in the order of the source, and after those that it
/// mentions.
fn components(
    graph: &Graph,
    statements: &[NodeId],
    ignored: &FxHashSet<NodeId>,
) -> Vec<Vec<NodeId>> {
    let mut edges = DiGraph::<NodeId, ()>::new();
    let indices: FxHashMap<_, _> = statements
        .iter()
        .map(|&node| (node, edges.add_node(node)))
        .collect();
    for node in statements.iter().filter(|node| !ignored.contains(node)) {
        graph[*node]
            .siblings
            .iter()
            .for_each(|mention| _ = edges.add_edge(indices[node], indices[&mention.target], ()));
    }
    let sorted = |mut component: Vec<_>| {
        component.sort();
        component.into_iter().map(|index| edges[index]).collect()
    };
    kosaraju_scc(&edges).into_iter().map(sorted).collect()
}

struct Scheduler<'a> {
    graph: &'a Graph,
    cyclic: &'a FxHashSet<NodeId>,
    groups: Vec<Vec<NodeId>>,
    group_of: FxHashMap<NodeId, usize>,
    placed: Vec<bool>,
    order: Vec<Vec<NodeId>>,
}

impl Scheduler<'_> {
    fn place(&mut self, group: usize) {
        if self.placed[group] {
            return;
        }
        // A placed group has all that it needs before it, so the search stops there.
        let (mut constants, mut functions, mut pending) = (Vec::new(), vec![group], vec![group]);
        let mut seen = FxHashSet::from_iter([group]);
        while let Some(user) = pending.pop() {
            let members = self.groups[user]
                .iter()
                .filter(|node| !self.cyclic.contains(node));
            for &Mention { target, .. } in members.flat_map(|&node| &self.graph[node].siblings) {
                let needed = self.group_of[&target];
                if self.placed[needed] || !seen.insert(needed) {
                    continue;
                }
                match self.graph[target].kind {
                    Kind::Constant => constants.push(target),
                    Kind::Function => {
                        functions.push(needed);
                        pending.push(needed);
                    }
                }
            }
        }
        constants.sort();
        constants
            .into_iter()
            .for_each(|constant| self.place(self.group_of[&constant]));
        // Groups are numbered after those that they mention, so `group` itself comes last.
        functions.sort();
        for ready in functions {
            if !std::mem::replace(&mut self.placed[ready], true) {
                self.order.push(self.groups[ready].clone());
            }
        }
    }
}

/// A shortest chain of mentions from `start` back to itself.
fn cycle_through(graph: &Graph, start: NodeId, component: &[NodeId]) -> Option<Vec<Mention>> {
    let members: FxHashSet<&NodeId> = component.iter().collect();
    let mut reached_by: FxHashMap<NodeId, (NodeId, Mention)> = FxHashMap::default();
    let mut queue = VecDeque::from([start]);
    while !reached_by.contains_key(&start) {
        let node = queue.pop_front()?;
        for &mention in graph[node]
            .siblings
            .iter()
            .filter(|mention| members.contains(&mention.target))
        {
            reached_by.entry(mention.target).or_insert_with(|| {
                queue.push_back(mention.target);
                (node, mention)
            });
        }
    }
    let steps = std::iter::successors(reached_by.get(&start), |(from, _)| {
        reached_by.get(from).filter(|_| *from != start)
    });
    let mut cycle: Vec<Mention> = steps.map(|&(_, mention)| mention).collect();
    cycle.reverse();
    Some(cycle)
}

fn report_cycle(graph: &Graph, cycle: &[Mention]) -> Diagnostic {
    let start = &graph[cycle[cycle.len() - 1].target];
    let name = start.described();
    if let [only] = cycle {
        return Diagnostic::error(
            "A constant needs its own value",
            only.span,
            format!("this is the {name} that is being defined"),
        )
        .note("A `let` is visible in its whole scope, even in its own value, and hides any outer variable of its name.")
        .hint("If you meant an outer variable, give the new one another name.");
    }
    let mut error = Diagnostic::error(
        "A constant needs its own value",
        start.span,
        format!("{name} cannot be computed"),
    );
    let mut chain = vec![name];
    for mention in cycle.iter().take(MAX_SHOWN) {
        let needed = graph[mention.target].described();
        error = error.related(
            mention.span,
            format!("{} needs {needed}", chain[chain.len() - 1]),
        );
        chain.push(needed);
    }
    let more = if cycle.len() > MAX_SHOWN {
        " -> ..."
    } else {
        ""
    };
    error
        .note(format!(
            "These definitions form a cycle: {}{more}.",
            chain.join(" -> ")
        ))
        .note("Only functions may be recursive.")
}
