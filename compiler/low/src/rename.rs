//! Puts other variables in the place of some, both where they are bound and where they are used.

use rustc_hash::FxHashMap;

use crate::*;

/// A variable that it does not list stays as it is.
#[derive(Clone, Default)]
pub struct Renaming(FxHashMap<VarId, VarId>);

impl Renaming {
    pub fn insert(&mut self, old: VarId, new: VarId) {
        self.0.insert(old, new);
    }

    pub fn of(&self, var: VarId) -> VarId {
        self.0.get(&var).copied().unwrap_or(var)
    }

    fn var(&self, var: &mut VarId) {
        *var = self.of(*var);
    }

    fn vars<'v>(&self, variables: impl IntoIterator<Item = &'v mut VarId>) {
        for var in variables {
            self.var(var);
        }
    }

    fn atoms<'a>(&self, atoms: impl IntoIterator<Item = &'a mut Atom>) {
        for atom in atoms {
            if let Atom::Var(var) = atom {
                self.var(var);
            }
        }
    }

    fn callee(&self, callee: &mut Callee) {
        match callee {
            Callee::Direct(_) => {}
            Callee::Indirect(_, code) => self.atoms([code]),
        }
    }

    pub fn block(&self, block: &mut Block) {
        self.vars(&mut block.parameters);
        for statement in &mut block.statements {
            self.statement(statement);
        }
        self.exit(&mut block.exit);
    }

    fn statement(&self, statement: &mut Statement) {
        match statement {
            Statement::Array {
                result, operands, ..
            } => {
                self.var(result);
                self.atoms(operands);
            }
            Statement::Overwrite { operands, .. } => self.atoms(operands),
            Statement::Operate {
                results, operands, ..
            } => {
                self.vars(results);
                self.atoms(operands);
            }
            Statement::Call {
                results,
                callee,
                arguments,
            } => {
                self.vars(results);
                self.callee(callee);
                self.atoms(arguments);
            }
            Statement::Construct {
                result,
                fields,
                reuse,
                ..
            } => {
                self.var(result);
                self.atoms(fields);
                self.vars(reuse.as_mut().map(|reuse| &mut reuse.token));
            }
            Statement::Load {
                result, cell: atom, ..
            }
            | Statement::LoadCode {
                result,
                closure: atom,
                ..
            }
            | Statement::IsUnique {
                result,
                reference: atom,
            } => {
                self.var(result);
                self.atoms([atom]);
            }
            Statement::Hole { result, cell, .. } => self.vars([result, cell]),
            Statement::Exchange {
                results,
                unless,
                pairs,
            } => {
                self.vars(results.iter_mut().flatten());
                self.var(unless);
                self.vars(pairs.iter_mut().flatten());
            }
            Statement::Prefetch { reference: var, .. }
            | Statement::Preload(var)
            | Statement::ReadGlobal { result: var, .. }
            | Statement::AssumeImmediate(var)
            | Statement::Drop(var)
            | Statement::Note(Note::Keep(var) | Note::Forget(var))
            | Statement::Free { token: var, .. } => self.var(var),
            Statement::WriteGlobal { value: atom, .. } | Statement::Dup(atom) => self.atoms([atom]),
            Statement::Note(Note::Variable { shown, .. } | Note::Global(shown)) => {
                self.atoms(&mut shown.words);
            }
            Statement::Release {
                cell, kept, token, ..
            } => {
                self.var(cell);
                self.vars(kept.iter_mut().map(|(_, field)| field));
                self.vars(token.as_mut().map(|token| &mut token.var));
            }
            Statement::Note(Note::Line(_) | Note::Blame(_)) => {}
        }
    }

    fn exit(&self, exit: &mut Exit) {
        match exit {
            Exit::Return(atoms) | Exit::Jump(_, atoms) => self.atoms(atoms),
            Exit::TailCall(callee, arguments) => {
                self.callee(callee);
                self.atoms(arguments);
            }
            Exit::Loop(round) => {
                self.atoms(&mut round.arguments);
                if let Some(Extension { cell, hole }) = &mut round.extension {
                    self.vars([cell, hole]);
                }
            }
            Exit::Switch { scrutinee, .. } => self.atoms([scrutinee]),
            Exit::Fail(operands) => self.atoms(operands),
            Exit::Join { .. } | Exit::Unreachable => {}
        }
    }
}
