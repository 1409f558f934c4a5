//! Divides the functions among units.
//!
//! The functions of each effort are put in a row, in which one that has a single caller follows it,
//! since LLVM may want to inline it there. A row that is too long is cut, and its parts again, at
//! the *best* border: the one before a function that hangs least deep under a single caller, and
//! among those the one whose name has the least hash.
//!
//! ```text
//! function   parse  lex  peek  check  unify  emit  show
//! depth      0      1    2     0      1      0     0
//! hash       5      1    0     7      3      2     9
//! units      parse  lex  peek | check  unify | emit  show      first before emit, then before check
//! ```
//!
//! Which border is best does not depend on the sizes of the functions, nor on how many come before,
//! so an edit moves few borders but those beside it. Counting off equal shares would move them all.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use wyec_low::{FunctionId, Program, limits};

use crate::graph::{CallGraph, EdgeKind};
use crate::{Effort, Plan, hash_of};

/// Deeper than this, one border is as bad as another. Otherwise a long chain of calls would be cut
/// in equal shares from its start.
const DEEPEST: usize = 3;
/// No cut leaves less than a unit's size divided by this, since each unit has a fixed cost.
const SMALLEST_SHARE: usize = 6;
/// A unit of quick code may be so many times as large as another.
const QUICK_FACTOR: usize = 3;

pub struct Partition {
    /// Those of one effort are together.
    pub units: Vec<CodeUnit>,
    /// For each function, the twin that is compiled in its place, or else itself.
    originals: IndexVec<FunctionId, FunctionId>,
    /// For each original that can be reached, the index of its unit.
    homes: IndexVec<FunctionId, Option<usize>>,
    is_exported: IndexVec<FunctionId, bool>,
}

pub struct CodeUnit {
    pub effort: Effort,
    pub functions: Vec<FunctionId>,
    /// Small functions of other units, whose bodies are given only to be inlined.
    pub offered: IndexSet<FunctionId, FxBuildHasher>,
    /// The twins of its functions, which become other names for them. So a caller's unit need not
    /// know which twin is the original.
    pub twins: Vec<FunctionId>,
}

impl Partition {
    pub fn original(&self, function: FunctionId) -> FunctionId {
        self.originals[function]
    }

    /// The index of the unit that has the function's code.
    pub fn home(&self, function: FunctionId) -> Option<usize> {
        self.homes[self.originals[function]]
    }

    /// Whether another unit may name it.
    pub fn is_exported(&self, function: FunctionId) -> bool {
        self.is_exported[function]
    }

    pub(crate) fn new(
        program: &Program,
        graph: &CallGraph,
        plan: &Plan,
        originals: IndexVec<FunctionId, FunctionId>,
        unit_size: usize,
    ) -> Partition {
        let mut partition = Partition {
            units: Vec::new(),
            originals,
            homes: index_vec![None; program.functions.len()],
            is_exported: graph.escapes.clone(),
        };
        partition.is_exported[Program::ENTRY] = true;
        let members = line_up(program, graph, plan, &partition.originals);
        for (effort, limit) in [
            (Effort::Moderate, unit_size),
            (Effort::Quick, unit_size.saturating_mul(QUICK_FACTOR)),
            (Effort::Thorough, unit_size),
        ] {
            let mut row = members.clone();
            row.retain(|member| plan.efforts[member.function] == effort);
            for part in cut(&row, limit) {
                partition.add_unit(effort, part);
            }
        }
        for unit in 0..partition.units.len() {
            partition.offer_callees(unit, program, graph, plan);
            partition.export_callees(unit, graph);
        }
        partition.add_twins(graph);
        partition
    }

    fn add_unit(&mut self, effort: Effort, members: &[Member]) {
        for member in members {
            self.homes[member.function] = Some(self.units.len());
        }
        self.units.push(CodeUnit {
            effort,
            functions: members.iter().map(|member| member.function).collect(),
            offered: IndexSet::default(),
            twins: Vec::new(),
        });
    }

    fn add_twins(&mut self, graph: &CallGraph) {
        for &function in &graph.preorder {
            if self.originals[function] != function && self.is_exported[function] {
                let home = self.home(function).expect("an original can be reached");
                self.units[home].twins.push(function);
            }
        }
    }

    fn offer_callees(&mut self, unit: usize, program: &Program, graph: &CallGraph, plan: &Plan) {
        if self.units[unit].effort != Effort::Thorough {
            return;
        }
        let is_worth_inlining = |id: FunctionId| {
            let function = &program.functions[id];
            plan.efforts[id] == Effort::Thorough
                && !program.signatures[function.signature].is_cold
                && !plan.recursive_signatures.contains(&function.signature)
                && function.size() <= limits::OFFERED_FUNCTION
        };
        let mut offered = IndexSet::default();
        for &caller in &self.units[unit].functions {
            for edge in &graph.edges[caller] {
                if matches!(edge.kind, EdgeKind::Call | EdgeKind::CallInLoop)
                    && self.home(edge.target) != Some(unit)
                    && is_worth_inlining(edge.target)
                {
                    offered.insert(edge.target);
                }
            }
        }
        self.units[unit].offered = offered;
    }

    fn export_callees(&mut self, unit: usize, graph: &CallGraph) {
        let CodeUnit {
            functions, offered, ..
        } = &self.units[unit];
        for &caller in functions.iter().chain(offered) {
            for edge in &graph.edges[caller] {
                if self.homes[self.originals[edge.target]] != Some(unit) {
                    self.is_exported[edge.target] = true;
                }
            }
        }
    }
}

/// A function in a row.
#[derive(Clone)]
struct Member {
    function: FunctionId,
    size: usize,
    /// Of the border before it. Less is better.
    rank: (usize, u64),
}

#[derive(Clone, Copy, PartialEq)]
enum Callers {
    Nobody,
    Only(FunctionId),
    Several,
}

/// The originals that can be reached, each followed by those that only it calls.
fn line_up(
    program: &Program,
    graph: &CallGraph,
    plan: &Plan,
    originals: &IndexVec<FunctionId, FunctionId>,
) -> Vec<Member> {
    let callers = find_callers(graph);
    let mut followers = index_vec![Vec::new(); program.functions.len()];
    let mut pending = Vec::new();
    for &function in graph.preorder.iter().rev() {
        match callers[function] {
            Callers::Only(caller) if plan.efforts[caller] == plan.efforts[function] => {
                followers[caller].push(function);
            }
            Callers::Nobody | Callers::Only(_) | Callers::Several => pending.push((function, 0)),
        }
    }
    let mut members = Vec::new();
    while let Some((function, depth)) = pending.pop() {
        if originals[function] == function {
            members.push(Member {
                function,
                size: program.functions[function].size(),
                rank: (depth, hash_of(&plan.names.functions[function])),
            });
        }
        let deeper = DEEPEST.min(depth + 1);
        pending.extend(followers[function].iter().map(|&next| (next, deeper)));
    }
    members
}

fn find_callers(graph: &CallGraph) -> IndexVec<FunctionId, Callers> {
    let mut callers = index_vec![Callers::Nobody; graph.edges.len()];
    for &caller in &graph.preorder {
        for edge in &graph.edges[caller] {
            let known = &mut callers[edge.target];
            if edge.target != caller && *known != Callers::Only(caller) {
                *known = match known {
                    Callers::Nobody => Callers::Only(caller),
                    Callers::Only(_) | Callers::Several => Callers::Several,
                };
            }
        }
    }
    callers
}

/// Gives the parts in order.
fn cut(row: &[Member], limit: usize) -> Vec<&[Member]> {
    let mut parts = Vec::new();
    let mut pending = vec![row];
    while let Some(row) = pending.pop() {
        match best_border(row, limit) {
            Some(border) => pending.extend([&row[border..], &row[..border]]),
            None if row.is_empty() => {}
            None => parts.push(row),
        }
    }
    parts
}

/// None if the row may stay whole.
fn best_border(row: &[Member], limit: usize) -> Option<usize> {
    let total: usize = row.iter().map(|member| member.size).sum();
    if total <= limit {
        return None;
    }
    let least = (limit / SMALLEST_SHARE).max(1);
    let mut borders = Vec::new();
    let mut before = 0;
    for (border, member) in row.iter().enumerate() {
        if before >= least && total - before >= least {
            borders.push(border);
        }
        before += member.size;
    }
    borders.into_iter().min_by_key(|&border| row[border].rank)
}
