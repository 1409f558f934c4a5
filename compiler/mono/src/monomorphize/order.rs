//! Decides the order of the top-level constants, for the interpreter and the compiler alike.
//!
//! A front end has put each constant after those that it mentions by name. That leaves out what is
//! reached through an instance, which is only known once classes have been resolved. So the rule is
//! applied again here: constants keep their order, except that one moves up to just before the
//! first that needs it, whether or not the branch that needs it runs.
//!
//! ```text
//! let a = if p then area s else 0.0
//! let b = 2                                  ==>        pi, a, b
//! let pi = 3.14
//! instance ... { let area s = pi * ... }
//! ```
//!
//! No instance can see a local constant, so those stay as they are.

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use wyec_core::*;
use wyec_source::Diagnostic;

use super::classes::Operation;

/// Assumes a monomorphic program.
pub fn order_constants(program: &mut Program) -> Result<(), Box<Diagnostic>> {
    if program.types.instances.is_empty() {
        return Ok(());
    }
    let needs = Needs::of(program);
    if let Some(statement) = needs.constant_on_a_cycle() {
        return Err(Box::new(needs_itself(program, statement)));
    }

    let mut schedule = Schedule {
        needs: &needs,
        is_placed: vec![false; needs.nodes.len()],
        order: Vec::new(),
    };
    for node in 0..needs.nodes.len() {
        schedule.place(node);
    }

    // Functions see one another anywhere, so they keep their places, and the constants fill theirs.
    let mut statements: Vec<Option<Statement>> = program.statements.drain(..).map(Some).collect();
    let mut constants = schedule.order.into_iter();
    let places: Vec<usize> = (0..statements.len())
        .map(|index| match statements[index] {
            Some(Statement::Constant(_)) => constants.next().expect("every constant is placed"),
            _ => index,
        })
        .collect();
    for place in places {
        program.statements.extend(statements[place].take());
    }
    Ok(())
}

/// Something that can need a constant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Needer {
    /// That of the statement with this index.
    Constant(usize),
    Function(BinderId),
    Operation(Operation),
}

/// What needs what, directly. The constants are numbered in the order of their statements.
#[derive(Default)]
struct Needs {
    nodes: IndexSet<Needer, FxBuildHasher>,
    edges: Vec<Vec<usize>>,
}

impl Needs {
    fn of(program: &mut Program) -> Needs {
        let mut needs = Needs::default();
        let mut defining = FxHashMap::default();
        for (index, statement) in program.statements.iter().enumerate() {
            for definition in statement.definitions() {
                let binders = definition.pattern.binders();
                let node = needs.node(match statement {
                    Statement::Constant(_) => Needer::Constant(index),
                    Statement::Functions(_) => Needer::Function(binders[0]),
                });
                defining.extend(binders.into_iter().map(|binder| (binder, node)));
            }
        }

        let statements = program.statements.iter_mut();
        for (node, definition) in statements.flat_map(Statement::definitions_mut).enumerate() {
            let (variables, operations) = mentions(&program.types, &mut definition.value);
            let top_level = variables.iter().filter_map(|binder| defining.get(binder));
            needs.edges[node].extend(top_level);
            needs.add_operations(node, operations);
        }

        let overrides: FxHashMap<Operation, usize> = program
            .overrides
            .iter()
            .map(|&(primitive, ty, method)| (Operation { primitive, ty }, defining[&method]))
            .collect();
        let mut node = 0;
        while let Some(&needer) = needs.nodes.get_index(node) {
            if let Needer::Operation(operation) = needer {
                match overrides.get(&operation) {
                    Some(&method) => needs.edges[node].push(method),
                    None => needs.add_operations(node, operation.parts(&mut program.types)),
                }
            }
            node += 1;
        }
        needs
    }

    fn node(&mut self, needer: Needer) -> usize {
        let (node, is_new) = self.nodes.insert_full(needer);
        if is_new {
            self.edges.push(Vec::new());
        }
        node
    }

    fn add_operations(&mut self, node: usize, operations: Vec<Operation>) {
        for operation in operations {
            let needed = self.node(Needer::Operation(operation));
            self.edges[node].push(needed);
        }
    }

    /// The index of its statement, if the node is a constant.
    fn constant(&self, node: usize) -> Option<usize> {
        match self.nodes[node] {
            Needer::Constant(statement) => Some(statement),
            Needer::Function(_) | Needer::Operation(_) => None,
        }
    }

    /// The first statement that needs its own value.
    fn constant_on_a_cycle(&self) -> Option<usize> {
        let mut graph = DiGraph::<(), ()>::new();
        for (from, needed) in self.edges.iter().enumerate() {
            graph.extend_with_edges(needed.iter().map(|&to| (from as u32, to as u32)));
        }
        let is_cycle =
            |nodes: &Vec<NodeIndex>| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
        let cyclic = kosaraju_scc(&graph).into_iter().filter(is_cycle).flatten();
        cyclic.filter_map(|node| self.constant(node.index())).min()
    }
}

/// The variables in an expression, and its operations that may use an instance.
fn mentions(types: &Types, expr: &mut Expr) -> (Vec<BinderId>, Vec<Operation>) {
    let mut variables = Vec::new();
    let mut operations = Vec::new();
    // A call is visited just before its function.
    let mut is_shallow = false;
    Node::Expr(expr).visit(&mut |node| match node {
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Variable(binder) => variables.push(*binder),
            ExprKind::Apply(..) => is_shallow = only_tests_a_variant(types, expr),
            ExprKind::Primitive(primitive) if !std::mem::take(&mut is_shallow) => {
                operations.push(Operation::mentioned(types, *primitive, expr.ty));
            }
            _ => {}
        },
        Node::Pattern(pattern) => {
            if let PatternKind::Equals(_) = pattern.kind {
                operations.push(Operation::equality(pattern.ty));
            }
        }
    });
    operations.retain(|operation| operation.may_use_an_instance(types));
    (variables, operations)
}

/// Whether it is a comparison like `list == []`, which never comes to compare two fields.
fn only_tests_a_variant(types: &Types, call: &Expr) -> bool {
    let ExprKind::Apply(function, operands, _) = &call.kind else {
        return false;
    };
    let ExprKind::Primitive(primitive) = function.kind else {
        return false;
    };
    let is_bare = |operand: &Expr| match &operand.kind {
        ExprKind::Construct(_, parts) | ExprKind::List(parts) => parts.is_empty(),
        _ => false,
    };
    primitive.class() == Some(Class::Eq)
        && operands.iter().any(is_bare)
        && types.instance(Class::Eq, operands[0].ty).is_none()
}

struct Schedule<'a> {
    needs: &'a Needs,
    /// Whether all the constants that a node needs, or is, are in the order.
    is_placed: Vec<bool>,
    /// The indices of statements.
    order: Vec<usize>,
}

impl Schedule<'_> {
    /// If the node is a constant, adds it to the order, after those that it needs.
    fn place(&mut self, node: usize) {
        let Some(statement) = self.needs.constant(node) else {
            return;
        };
        if self.is_placed[node] {
            return;
        }
        let mut constants = Vec::new();
        let mut reached = FxHashSet::from_iter([node]);
        let mut pending = vec![node];
        while let Some(needer) = pending.pop() {
            for &needed in &self.needs.edges[needer] {
                if self.is_placed[needed] || !reached.insert(needed) {
                    continue;
                }
                match self.needs.constant(needed) {
                    Some(_) => constants.push(needed),
                    None => pending.push(needed),
                }
            }
        }
        constants.sort();
        for constant in constants {
            self.place(constant);
        }
        for node in reached {
            self.is_placed[node] = true;
        }
        self.order.push(statement);
    }
}

fn needs_itself(program: &Program, statement: usize) -> Diagnostic {
    let pattern = &program.statements[statement].definitions()[0].pattern;
    let name = &program.binders[pattern.binders()[0]].name;
    let message = format!("`{name}` cannot be computed");
    Diagnostic::error("A constant needs its own value", pattern.span, message)
        .note("It uses a method whose instance needs it in turn.")
}
