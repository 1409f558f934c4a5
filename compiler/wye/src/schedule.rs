//! Orders the statements of one scope, where every name is visible both ways.
//!
//! Constants keep the order in which they are written, except that one moves up to just before the
//! first statement that needs it. A group of mutually recursive functions stands before its first
//! user, and after the constants that it mentions. So every statement follows all that it mentions,
//! and the same order serves inference.
//!
//! ```text
//! let a = f 1;   let b = 2;   let f x = g x + c;   let g x = f x;   let c = 3;   let h x = b;
//! ```
//!
//! 1. The groups are the strongly connected components of the mentions: `a`, `b`, `{f, g}`, `c` and
//!    `h`. A constant on a cycle is an error; its mentions are then ignored, and the groups are
//!    found again.
//! 2. The constants are placed in their written order. To place `a`, a search from it passes
//!    through functions and stops at constants: it finds `{f, g}` and `c`. The constants that it
//!    finds are placed first, in the same way, then the functions, and then `a`: `c, {f, g}, a`.
//!    Then `b` needs nothing.
//! 3. The functions that no constant needs come last: `c, {f, g}, a, b, h`.

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_source::{Diagnostic, Diagnostics};

use crate::mentions::{Graph, Kind, MAX_SHOWN, Mention, NodeId};

pub struct Schedule {
    /// Each is one constant, or functions that mention one another.
    pub groups: Vec<Vec<NodeId>>,
    /// The constants that need their own value. They are reported, and must be given no value.
    pub cyclic: FxHashSet<NodeId>,
}

/// `statements` are all those of the scope, in the order in which they would run if none needed
/// another.
pub fn schedule(graph: &Graph, statements: &[NodeId], diagnostics: &mut Diagnostics) -> Schedule {
    let cyclic = cyclic_constants(graph, statements, diagnostics);
    let groups = components(graph, statements, &cyclic);
    let mut group_of = FxHashMap::default();
    for (index, group) in groups.iter().enumerate() {
        for &node in group {
            group_of.insert(node, index);
        }
    }
    let mut scheduler = Scheduler {
        graph,
        cyclic: &cyclic,
        group_of,
        placed: vec![false; groups.len()],
        groups,
        order: Vec::new(),
    };
    for node in statements.iter().filter(|&&node| graph[node].comes_first) {
        scheduler.place(scheduler.group_of[node]);
    }
    for kind in [Kind::Constant, Kind::Function] {
        for node in statements {
            if graph[*node].kind == kind {
                scheduler.place(scheduler.group_of[node]);
            }
        }
    }
    Schedule {
        groups: scheduler.order,
        cyclic,
    }
}

/// Reports one cycle for each component that has any.
fn cyclic_constants(
    graph: &Graph,
    statements: &[NodeId],
    diagnostics: &mut Diagnostics,
) -> FxHashSet<NodeId> {
    let mut cyclic = FxHashSet::default();
    for component in components(graph, statements, &FxHashSet::default()) {
        let mut constants = component.clone();
        constants.retain(|&node| graph[node].kind == Kind::Constant);
        if let Some(&first) = constants.first()
            && let Some(cycle) = cycle_through(graph, first, &component)
        {
            diagnostics.push(report_cycle(graph, &cycle));
            cyclic.extend(constants);
        }
    }
    cyclic
}

/// The strongly connected components, each in the order of the source, and after those that it
/// mentions. The mentions by `ignored` statements do not count.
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
        for mention in &graph[*node].siblings {
            edges.add_edge(indices[node], indices[&mention.target], ());
        }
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

/// What a group needs that has no place yet.
struct Needs {
    constants: Vec<NodeId>,
    /// Groups of functions, and the group itself.
    groups: Vec<usize>,
}

impl Scheduler<'_> {
    fn place(&mut self, group: usize) {
        if self.placed[group] {
            return;
        }
        let Needs {
            mut constants,
            mut groups,
        } = self.needs(group);
        constants.sort();
        for constant in constants {
            self.place(self.group_of[&constant]);
        }
        // Groups are numbered after those that they mention, so `group` itself comes last.
        groups.sort();
        for ready in groups {
            if !self.placed[ready] {
                self.placed[ready] = true;
                self.order.push(self.groups[ready].clone());
            }
        }
    }

    /// A placed group has all that it needs before it, so the search stops there.
    fn needs(&self, group: usize) -> Needs {
        let mut needs = Needs {
            constants: Vec::new(),
            groups: vec![group],
        };
        let mut seen = FxHashSet::from_iter([group]);
        let mut pending = vec![group];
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
                    Kind::Constant => needs.constants.push(target),
                    Kind::Function => {
                        needs.groups.push(needed);
                        pending.push(needed);
                    }
                }
            }
        }
        needs
    }
}

/// A shortest chain of mentions from `start` back to itself.
fn cycle_through(graph: &Graph, start: NodeId, component: &[NodeId]) -> Option<Vec<Mention>> {
    let members: FxHashSet<&NodeId> = component.iter().collect();
    let mut reached_by: FxHashMap<NodeId, (NodeId, Mention)> = FxHashMap::default();
    let mut queue = VecDeque::from([start]);
    while !reached_by.contains_key(&start) {
        let user = queue.pop_front()?;
        for &mention in &graph[user].siblings {
            if members.contains(&mention.target) && !reached_by.contains_key(&mention.target) {
                reached_by.insert(mention.target, (user, mention));
                queue.push_back(mention.target);
            }
        }
    }
    let mut cycle = Vec::new();
    let mut node = start;
    loop {
        let (user, mention) = reached_by[&node];
        cycle.push(mention);
        if user == start {
            cycle.reverse();
            return Some(cycle);
        }
        node = user;
    }
}

fn report_cycle(graph: &Graph, cycle: &[Mention]) -> Diagnostic {
    const TITLE: &str = "A constant needs its own value";
    let start = &graph[cycle[cycle.len() - 1].target];
    let name = start.described();
    if let [only] = cycle {
        let message = format!("this is the {name} that is being defined");
        return Diagnostic::error(TITLE, only.span, message)
            .note(
                "A `let` is visible in its whole scope, even in its own value, \
                 and hides any outer variable of its name.",
            )
            .hint("To make a new variable from an outer one of its name, write `let ... in`.");
    }
    let mut error = Diagnostic::error(TITLE, start.span, format!("{name} cannot be computed"));
    let mut chain = name.clone();
    let mut user = name;
    for mention in cycle.iter().take(MAX_SHOWN) {
        let needed = graph[mention.target].described();
        error = error.related(mention.span, format!("{user} needs {needed}"));
        chain += &format!(" -> {needed}");
        user = needed;
    }
    if cycle.len() > MAX_SHOWN {
        chain += " -> ...";
    }
    error
        .note(format!("These definitions form a cycle: {chain}."))
        .note("Only functions may be recursive.")
}
