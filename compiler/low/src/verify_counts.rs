//! Checks that on every path each count is given up exactly once, and that nothing is used after
//! its last count has gone.
//!
//! It replays each path with a ledger, and shares no reasoning with the passes that it checks.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::verify::{Outcome, require};
use crate::*;

#[derive(Clone, Default)]
struct Ledger {
    /// The counts and tokens that the function has. None is zero.
    counts: BTreeMap<Atom, u32>,
    /// These are left out of `counts`.
    immediates: BTreeSet<Atom>,
}

struct Auditor<'a> {
    function: &'a Function,
    /// What stays alive whatever the function does: borrowed parameters and globals.
    lasting: FxHashSet<VarId>,
    /// All that must be alive for a variable to be so without a count.
    lenders: FxHashMap<VarId, Vec<Atom>>,
    tokens: FxHashSet<Atom>,
    ledger: Ledger,
}

pub fn verify_counts(function: &Function, calls: &Calls<'_>) -> Outcome {
    let mut auditor = Auditor {
        function,
        lasting: FxHashSet::default(),
        lenders: FxHashMap::default(),
        tokens: FxHashSet::default(),
        ledger: Ledger::default(),
    };
    let mut starts: IndexVec<BlockId, Option<Ledger>> =
        function.blocks.iter().map(|_| None).collect();
    let always_fails = function.blocks_that_always_fail();
    for id in function.order() {
        let Block {
            parameters,
            statements,
            exit,
        } = &function.blocks[id];
        auditor.ledger = starts[id].take().unwrap_or_default();
        if always_fails[id] {
            continue;
        }
        for &parameter in parameters {
            match function.variables[parameter].ownership {
                Ownership::Owned => auditor.gain(Atom::Var(parameter)),
                Ownership::Borrowed => {
                    auditor.lasting.insert(parameter);
                }
            }
        }
        for statement in statements {
            auditor.statement(statement, calls)?;
        }
        auditor.pass(function.exit_operands(exit, calls))?;
        match exit {
            Exit::Return(_) | Exit::TailCall(..) | Exit::Loop(..) => {
                require(auditor.ledger.counts.is_empty(), "a count leaks")?
            }
            Exit::Jump(target, _) if !always_fails[*target] => {
                let so_far = starts[*target].get_or_insert_with(|| auditor.ledger.clone());
                merge(so_far, &auditor.ledger)?;
            }
            _ => {
                for next in exit.successors() {
                    starts[next] = Some(auditor.ledger.clone());
                }
            }
        }
    }
    Ok(())
}

/// All jumps to a join must agree, except about what one of them knows to be an immediate.
fn merge(so_far: &mut Ledger, new: &Ledger) -> Outcome {
    let covers = |one: &Ledger, other: &Ledger| {
        other.counts.iter().all(|(atom, count)| {
            one.immediates.contains(atom) || one.counts.get(atom) == Some(count)
        })
    };
    require(
        covers(so_far, new) && covers(new, so_far),
        "the jumps to a join hold different counts",
    )?;
    so_far.counts.extend(&new.counts);
    so_far
        .immediates
        .retain(|atom| new.immediates.contains(atom));
    Ok(())
}

impl Auditor<'_> {
    fn is_tracked(&self, atom: Atom) -> bool {
        (self.function.is_counted(atom) || self.tokens.contains(&atom))
            && !self.ledger.immediates.contains(&atom)
    }

    fn is_alive(&self, atom: Atom) -> bool {
        self.rests_on(atom, |atom| {
            !self.is_tracked(atom) || self.ledger.counts.contains_key(&atom)
        })
    }

    /// Whether the atom lasts or is enough by itself, or else the same holds of all its lenders.
    fn rests_on(&self, atom: Atom, is_enough: impl Fn(Atom) -> bool) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = vec![atom];
        while let Some(atom) = pending.pop() {
            if let Atom::Var(var) = atom
                && !is_enough(atom)
                && !self.lasting.contains(&var)
                && seen.insert(var)
            {
                let Some(lenders) = self.lenders.get(&var) else {
                    return false;
                };
                pending.extend(lenders);
            }
        }
        true
    }

    fn gain(&mut self, atom: Atom) {
        if self.is_tracked(atom) {
            *self.ledger.counts.entry(atom).or_default() += 1;
        }
    }

    /// What is borrowed must stay alive even if the receiver drops all that it is given.
    fn pass(&mut self, operands: Vec<(Atom, Ownership)>) -> Outcome {
        for &(atom, ownership) in &operands {
            if ownership == Ownership::Owned && self.is_tracked(atom) {
                let count = self
                    .ledger
                    .counts
                    .remove(&atom)
                    .ok_or("a count is given up twice")?;
                if count > 1 {
                    self.ledger.counts.insert(atom, count - 1);
                }
            }
        }
        for &(atom, ownership) in &operands {
            require(
                ownership == Ownership::Owned || self.is_alive(atom),
                "a dead value is used",
            )?;
        }
        Ok(())
    }

    fn is_lasting(&self, var: VarId) -> bool {
        self.rests_on(Atom::Var(var), |_| false)
    }

    fn is_loaded_from(&self, field: VarId, cell: VarId) -> bool {
        let lenders = self.lenders.get(&field);
        lenders.is_some_and(|lenders| *lenders == [Atom::Var(cell)])
    }

    /// A result may be either of its pair, so it gets only what holds of both.
    fn exchange(&mut self, pairs: &[[VarId; 2]], results: &[[VarId; 2]]) -> Outcome {
        for (pair, new) in pairs.iter().zip(results) {
            if pair.iter().all(|&var| self.is_lasting(var)) {
                self.lasting.extend(new);
            }
            let is_lenders = |cells: &[VarId; 2]| {
                self.is_loaded_from(pair[0], cells[0]) && self.is_loaded_from(pair[1], cells[1])
            };
            if let Some(position) = pairs.iter().position(is_lenders) {
                for (&field, cell) in new.iter().zip(results[position]) {
                    self.lenders.insert(field, vec![Atom::Var(cell)]);
                }
            }
            let old = pair.map(Atom::Var);
            while old.iter().all(|atom| self.ledger.counts.contains_key(atom)) {
                self.pass(old.map(|atom| (atom, Ownership::Owned)).into())?;
                for &var in new {
                    self.gain(Atom::Var(var));
                }
            }
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement, calls: &Calls<'_>) -> Outcome {
        self.pass(statement.operands(calls))?;
        if let Some(lenders) = statement.lenders(self.function, calls) {
            for &result in statement.results() {
                self.lenders.insert(result, lenders.clone());
            }
            return Ok(());
        }
        match statement {
            Statement::ReadGlobal { result, .. } => {
                self.lasting.insert(*result);
            }
            Statement::AssumeImmediate(var) => {
                self.ledger.counts.remove(&Atom::Var(*var));
                self.ledger.immediates.insert(Atom::Var(*var));
            }
            Statement::Dup(atom) => self.gain(*atom),
            Statement::Exchange { results, pairs, .. } => self.exchange(pairs, results)?,
            Statement::Release {
                cell, kept, token, ..
            } => {
                for (_, field) in kept {
                    require(self.is_loaded_from(*field, *cell), "a stranger is kept")?;
                    self.gain(Atom::Var(*field));
                }
                if let Some(token) = token {
                    self.tokens.insert(Atom::Var(token.var));
                    self.gain(Atom::Var(token.var));
                }
            }
            _ => {
                for &result in statement.results() {
                    self.gain(Atom::Var(result));
                }
            }
        }
        Ok(())
    }
}
