//! Which references of a function may lead to the same array or string, and which calls may update
//! one.
//!
//! References fall into groups, whatever the path: a cell is in one with its fields, and the result
//! of a call with the arguments that may come back in it. So each function has a summary, which
//! grows until no other does:
//!
//! ```text
//! add(text, xs) = x = xs.0; longer = string_append(text, x); return longer
//!
//! groups: {text, longer} and {xs, x}       `text` is updated and returned, and `xs` is neither
//! ```
//!
//! A mistake here costs a copy, or a value that the debugger cannot show, and nothing worse.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;

use crate::*;

/// What a function may do with the arrays and strings that a parameter leads to.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Fate {
    is_updated: bool,
    is_returned: bool,
}

/// For each function, one for each parameter.
pub type Fates = IndexVec<FunctionId, Vec<Fate>>;

pub fn find_fates(program: &Program, calls: &Calls<'_>) -> Fates {
    let mut fates = Fates::new();
    let mut callers = index_vec![BTreeSet::new(); program.functions.len()];
    for (id, function) in program.functions.iter_enumerated() {
        fates.push(vec![Fate::default(); function.parameters().len()]);
        for callee in function.statements().filter_map(Statement::direct_callee) {
            callers[callee].insert(id);
        }
        for block in &function.blocks {
            if let Exit::TailCall(Callee::Direct(callee), _) = block.exit {
                callers[callee].insert(id);
            }
        }
    }
    // Callees mostly come after their callers.
    let mut pending: BTreeSet<FunctionId> = program.functions.indices().collect();
    while let Some(id) = pending.pop_last() {
        let function = &program.functions[id];
        let found = Sharing::of(function, calls, &program.shown_types, &fates).fates(function);
        if found != fates[id] {
            fates[id] = found;
            pending.extend(&callers[id]);
        }
    }
    fates
}

pub struct Sharing<'a> {
    calls: &'a Calls<'a>,
    fates: &'a Fates,
    groups: UnionFind<usize>,
    /// Whether each variable may lead to an array or a string at all.
    is_relevant: IndexVec<VarId, bool>,
}

impl<'a> Sharing<'a> {
    pub fn of(
        function: &Function,
        calls: &'a Calls<'a>,
        types: &ShownTypes,
        fates: &'a Fates,
    ) -> Sharing<'a> {
        let is_relevant = |var| may_be_updated(function, var, types);
        let mut sharing = Sharing {
            calls,
            fates,
            groups: UnionFind::new(function.variables.len()),
            is_relevant: function.variables.indices().map(is_relevant).collect(),
        };
        for block in &function.blocks {
            for statement in &block.statements {
                let results = atoms(statement.results());
                if !sharing.relevant(&results).is_empty() {
                    sharing.unite(&[results, sharing.sources(statement)].concat());
                }
            }
            let (target, arguments) = match &block.exit {
                Exit::Jump(target, arguments) => (*target, arguments),
                Exit::Loop(round) => (Function::ENTRY, &round.arguments),
                _ => continue,
            };
            let parameters = &function.blocks[target].parameters;
            for (&parameter, &argument) in parameters.iter().zip(arguments) {
                sharing.unite(&[parameter.into(), argument]);
            }
        }
        sharing
    }

    /// The operands that a statement takes over and may want to have alone.
    pub fn updated_by(&self, statement: &Statement) -> Vec<Atom> {
        match statement {
            Statement::Call {
                callee, arguments, ..
            } => self.arguments_that(*callee, arguments, |fate| fate.is_updated),
            Statement::Array { .. } | Statement::Operate { .. } => {
                match statement.operands(self.calls).first() {
                    Some(&(first, Ownership::Owned)) => vec![first],
                    _ => Vec::new(),
                }
            }
            _ => Vec::new(),
        }
    }

    pub fn meets(&self, var: VarId, others: &[Atom]) -> bool {
        let mut others = others.iter().filter_map(|other| other.var());
        self.is_relevant[var] && others.any(|other| self.groups.equiv(var.index(), other.index()))
    }

    /// The operands that its results may share something with.
    fn sources(&self, statement: &Statement) -> Vec<Atom> {
        let mut operands = statement.operands(self.calls);
        match statement {
            Statement::Call {
                callee, arguments, ..
            } => return self.arguments_that(*callee, arguments, |fate| fate.is_returned),
            // Its result is new, or is made of what it takes over.
            Statement::Operate { .. } => operands.retain(|operand| operand.1 == Ownership::Owned),
            _ => {}
        }
        operands.into_iter().map(|(atom, _)| atom).collect()
    }

    /// An unknown function may do anything.
    fn arguments_that(
        &self,
        callee: Callee,
        arguments: &[Atom],
        test: fn(Fate) -> bool,
    ) -> Vec<Atom> {
        let Callee::Direct(id) = callee else {
            return arguments.to_vec();
        };
        let pairs = arguments.iter().zip(&self.fates[id]);
        let chosen = pairs.filter(|(_, fate)| test(**fate));
        chosen.map(|(&argument, _)| argument).collect()
    }

    fn fates(&self, function: &Function) -> Vec<Fate> {
        let mut updated = Vec::new();
        let mut returned = Vec::new();
        for block in &function.blocks {
            for statement in &block.statements {
                updated.extend(self.updated_by(statement));
            }
            match &block.exit {
                Exit::Return(results) => returned.extend(results),
                Exit::TailCall(callee, arguments) => {
                    updated.extend(self.arguments_that(*callee, arguments, |fate| fate.is_updated));
                    returned
                        .extend(self.arguments_that(*callee, arguments, |fate| fate.is_returned));
                }
                Exit::Loop(round) => returned.extend(round.extension.map(|it| Atom::Var(it.cell))),
                Exit::Join { .. }
                | Exit::Jump(..)
                | Exit::Switch { .. }
                | Exit::Fail(_)
                | Exit::Unreachable => {}
            }
        }
        let fate = |&parameter: &VarId| Fate {
            is_updated: self.meets(parameter, &updated),
            is_returned: self.meets(parameter, &returned),
        };
        function.parameters().iter().map(fate).collect()
    }

    fn relevant(&self, atoms: &[Atom]) -> Vec<VarId> {
        let variables = atoms.iter().filter_map(|atom| atom.var());
        variables.filter(|&var| self.is_relevant[var]).collect()
    }

    fn unite(&mut self, atoms: &[Atom]) {
        for pair in self.relevant(atoms).windows(2) {
            self.groups.union(pair[0].index(), pair[1].index());
        }
    }
}

fn may_be_updated(function: &Function, var: VarId, types: &ShownTypes) -> bool {
    let ty = function.variables[var].pointee.ty;
    // A function may have captured anything.
    let may_hold_one = |ty: &ShownType| ty.may_be_updated || matches!(ty.form, ShownForm::Opaque);
    function.is_counted(var.into()) && ty.and_then(|ty| types.get(&ty)).is_none_or(may_hold_one)
}
