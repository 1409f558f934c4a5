//! What passes ask of Low: what each term defines, reads and takes over, and how blocks follow one
//! another.

use index_vec::IndexVec;
use wyec_mono::preorder;

use crate::*;

impl Statement {
    pub fn results(&self) -> &[VarId] {
        use Statement::*;
        match self {
            Operate { results, .. } | Call { results, .. } => results,
            Exchange { results, .. } => results.as_flattened(),
            Array { result, .. }
            | Construct { result, .. }
            | Load { result, .. }
            | LoadCode { result, .. }
            | Hole { result, .. }
            | IsUnique { result, .. }
            | ReadGlobal { result, .. } => std::slice::from_ref(result),
            Release {
                token: Some(token), ..
            } => std::slice::from_ref(&token.var),
            WriteGlobal { .. }
            | Overwrite { .. }
            | Note(_)
            | Prefetch { .. }
            | Preload(_)
            | AssumeImmediate(_)
            | Dup(_)
            | Drop(_)
            | Release { token: None, .. }
            | Free { .. } => &[],
        }
    }

    /// Each operand, and whether the statement takes a count of it.
    pub fn operands(&self, calls: &Calls<'_>) -> Vec<(Atom, Ownership)> {
        use Ownership::{Borrowed, Owned};
        match self {
            Statement::Operate {
                operator, operands, ..
            } => {
                let mut operands = all(operands, Borrowed);
                for (operand, declared) in operands.iter_mut().zip(operator.ownerships()) {
                    if *declared != wyec_abi::Ownership::Borrowed {
                        operand.1 = Owned;
                    }
                }
                operands
            }
            Statement::Array {
                operation,
                operands,
                ..
            } => all(
                operands,
                if operation.is_update() {
                    Owned
                } else {
                    Borrowed
                },
            ),
            Statement::Overwrite { operands, .. } => all(operands, Borrowed),
            Statement::Exchange { unless, pairs, .. } => {
                let mut operands = all(&atoms(pairs.as_flattened()), Borrowed);
                operands.push((Atom::Var(*unless), Borrowed));
                operands
            }
            Statement::Call {
                callee, arguments, ..
            } => calls.operands(*callee, arguments),
            Statement::Construct { fields, reuse, .. } => {
                let mut operands = all(fields, Owned);
                if let Some(reuse) = reuse {
                    operands.push((Atom::Var(reuse.token), Owned));
                }
                operands
            }
            Statement::Load { cell: atom, .. }
            | Statement::LoadCode { closure: atom, .. }
            | Statement::IsUnique {
                reference: atom, ..
            }
            | Statement::Dup(atom) => {
                vec![(*atom, Borrowed)]
            }
            Statement::Note(Note::Variable { shown, .. } | Note::Global(shown)) => {
                all(&shown.words, Borrowed)
            }
            Statement::Hole { cell, .. }
            | Statement::Note(Note::Keep(cell) | Note::Forget(cell))
            | Statement::Preload(cell)
            | Statement::Prefetch {
                reference: cell, ..
            } => {
                vec![(Atom::Var(*cell), Borrowed)]
            }
            Statement::WriteGlobal { value, .. } => vec![(*value, Owned)],
            Statement::Drop(var)
            | Statement::Release { cell: var, .. }
            | Statement::Free { token: var, .. } => {
                vec![(Atom::Var(*var), Owned)]
            }
            Statement::ReadGlobal { .. }
            | Statement::AssumeImmediate(_)
            | Statement::Note(Note::Line(_) | Note::Blame(_)) => Vec::new(),
        }
    }

    /// The arrays that it has C write, in place if nobody else holds them.
    pub fn buffers_filled_by_c(&self) -> Vec<Atom> {
        let Statement::Operate {
            operator: operator @ Operator::Foreign(_),
            operands,
            ..
        } = self
        else {
            return Vec::new();
        };
        let declared = operands.iter().zip(operator.ownerships());
        let taken = declared.filter(|(_, ownership)| **ownership != wyec_abi::Ownership::Borrowed);
        taken.map(|(&buffer, _)| buffer).collect()
    }

    /// Gives an operation another operator on the same operands, and drops a site that is no longer
    /// needed.
    pub fn replace_operator(&mut self, new: Operator) {
        if let Statement::Operate {
            operator, operands, ..
        } = self
        {
            *operator = new;
            operands.truncate(Scalar::of_operands(new).len());
        }
    }

    /// The cell or the array that it reads its result from, and that keeps the result alive.
    pub fn lender(&self) -> Option<Atom> {
        match self {
            Statement::Load { cell, .. } => Some(*cell),
            Statement::Array {
                operation: ArrayOperation::Read(_),
                operands,
                ..
            } => Some(operands[0]),
            _ => None,
        }
    }

    /// All that keeps its results alive, if they get no count: a cell or an array that it reads, or
    /// what a call that lends them has borrowed.
    pub fn lenders(&self, function: &Function, calls: &Calls<'_>) -> Option<Vec<Atom>> {
        match self {
            Statement::Call { callee, .. } => calls.signatures[calls.signature(*callee)]
                .lends_results
                .then(|| self.borrowed_references(function, calls)),
            _ => self.lender().map(|lender| vec![lender]),
        }
    }

    pub fn borrowed_references(&self, function: &Function, calls: &Calls<'_>) -> Vec<Atom> {
        let mut references = Vec::new();
        for (atom, ownership) in self.operands(calls) {
            if ownership == Ownership::Borrowed && function.is_counted(atom) {
                references.push(atom);
            }
        }
        references
    }

    pub fn direct_callee(&self) -> Option<FunctionId> {
        match self {
            Statement::Call {
                callee: Callee::Direct(callee),
                ..
            } => Some(*callee),
            _ => None,
        }
    }

    pub fn is_note(&self) -> bool {
        matches!(self, Statement::Note(_))
    }

    /// Whether it only computes its results. Meaningful before counts are inserted.
    pub fn is_pure(&self) -> bool {
        match self {
            Statement::Operate { operator, .. } => operator.effect().is_silent(),
            Statement::Array { .. }
            | Statement::Construct { .. }
            | Statement::Load { .. }
            | Statement::LoadCode { .. }
            | Statement::Hole { .. }
            | Statement::IsUnique { .. }
            | Statement::Note(_)
            | Statement::ReadGlobal { .. } => true,
            Statement::Call { .. }
            | Statement::Overwrite { .. }
            | Statement::Exchange { .. }
            | Statement::WriteGlobal { .. }
            | Statement::Prefetch { .. }
            | Statement::Preload(_)
            | Statement::AssumeImmediate(_)
            | Statement::Dup(_)
            | Statement::Drop(_)
            | Statement::Release { .. }
            | Statement::Free { .. } => false,
        }
    }
}

impl Pointee {
    /// Whether it is a cell of one type on every path, so that it may be read ahead of any test.
    pub fn is_certain(self) -> bool {
        self.is_cell && self.ty.is_some()
    }
}

impl Exit {
    pub fn children(&self) -> Vec<BlockId> {
        match self {
            Exit::Join { scope, body } => vec![*scope, *body],
            Exit::Switch {
                cases, otherwise, ..
            } => cases
                .iter()
                .map(|case| case.1)
                .chain(otherwise.map(|rest| rest.block))
                .collect(),
            Exit::Return(_)
            | Exit::TailCall(..)
            | Exit::Loop(..)
            | Exit::Jump(..)
            | Exit::Fail(_)
            | Exit::Unreachable => Vec::new(),
        }
    }

    /// The blocks that can run next.
    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Exit::Join { scope: next, .. } | Exit::Jump(next, _) => vec![*next],
            other => other.children(),
        }
    }
}

impl Block {
    /// The arguments of each call that it makes of its own function, which is `id`.
    pub fn recursions(&self, id: FunctionId) -> Vec<&[Atom]> {
        let mut recursions = Vec::new();
        for statement in &self.statements {
            if let Statement::Call { arguments, .. } = statement
                && statement.direct_callee() == Some(id)
            {
                recursions.push(&arguments[..]);
            }
        }
        if let Exit::Loop(round) = &self.exit {
            recursions.push(&round.arguments[..]);
        }
        recursions
    }
}

impl Function {
    pub const ENTRY: BlockId = BlockId::from_raw_unchecked(0);

    pub fn parameters(&self) -> &[VarId] {
        &self.blocks[Function::ENTRY].parameters
    }

    /// The blocks, each after every block that can lead to it.
    pub fn order(&self) -> Vec<BlockId> {
        preorder(Function::ENTRY, |block| self.blocks[block].exit.children())
    }

    /// For each block, whether every path from it ends the program.
    pub fn blocks_that_always_fail(&self) -> IndexVec<BlockId, bool> {
        let mut always_fails = index_vec::index_vec![false; self.blocks.len()];
        for id in self.order().into_iter().rev() {
            let exit = &self.blocks[id].exit;
            let leaves = matches!(exit, Exit::Return(_) | Exit::TailCall(..) | Exit::Loop(..));
            always_fails[id] =
                !leaves && exit.successors().into_iter().all(|next| always_fails[next]);
        }
        always_fails
    }

    /// A rough measure of the code that it makes.
    pub fn size(&self) -> usize {
        self.blocks.len()
            + self
                .statements()
                .filter(|statement| !statement.is_note())
                .count()
    }

    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.blocks.iter().flat_map(|block| &block.statements)
    }

    /// The places in the user's source that its notes name.
    pub fn lines(&self) -> impl Iterator<Item = Place> {
        self.statements().filter_map(|statement| match statement {
            Statement::Note(Note::Line(place)) => *place,
            _ => None,
        })
    }

    pub fn statements_mut(&mut self) -> impl Iterator<Item = &mut Statement> {
        self.blocks
            .iter_mut()
            .flat_map(|block| &mut block.statements)
    }

    /// Whether it calls that function directly, other than in tail position.
    pub fn calls(&self, id: FunctionId) -> bool {
        self.statements()
            .any(|statement| statement.direct_callee() == Some(id))
    }

    /// Whether a pass may make a copy of it. One on a cycle of tail calls could not call its copy.
    pub fn may_be_copied(&self, calls: &Calls<'_>) -> bool {
        !self.is_rare
            && self.size() <= limits::COPIED_FUNCTION
            && !calls.signatures[self.signature].is_in_tail_cycle
    }

    pub fn loops(&self) -> impl Iterator<Item = &Loop> + Clone {
        self.blocks.iter().filter_map(|block| match &block.exit {
            Exit::Loop(round) => Some(round),
            _ => None,
        })
    }

    /// None for [`Atom::Unused`].
    pub fn scalar(&self, atom: Atom) -> Option<Scalar> {
        match atom {
            Atom::Var(var) => Some(self.variables[var].scalar),
            Atom::Int(_) => Some(Scalar::Int),
            Atom::Float(_) => Some(Scalar::Float),
            Atom::Immediate(_) | Atom::Static(_) => Some(Scalar::Reference),
            Atom::Code(_) => Some(Scalar::Address),
            Atom::Unused => None,
        }
    }

    /// Whether the atom may refer to a cell.
    pub fn is_counted(&self, atom: Atom) -> bool {
        self.scalar(atom) == Some(Scalar::Reference) && !matches!(atom, Atom::Immediate(_))
    }

    /// Each operand of one of its exits, and whether the exit takes a count of it.
    pub fn exit_operands(&self, exit: &Exit, calls: &Calls<'_>) -> Vec<(Atom, Ownership)> {
        match exit {
            Exit::Return(results) if calls.signatures[self.signature].lends_results => {
                all(results, Ownership::Borrowed)
            }
            Exit::Return(results) => all(results, Ownership::Owned),
            Exit::TailCall(callee, arguments) => calls.operands(*callee, arguments),
            Exit::Loop(Loop {
                arguments,
                extension,
                kept,
            }) => {
                let mut operands = calls.arguments(self.signature, arguments);
                for &position in kept {
                    operands[position].1 = Ownership::Owned;
                }
                if let Some(Extension { cell, hole }) = *extension {
                    operands.push((Atom::Var(cell), Ownership::Owned));
                    operands.push((Atom::Var(hole), Ownership::Borrowed));
                }
                operands
            }
            Exit::Jump(target, arguments) => {
                let parameters = self.blocks[*target].parameters.iter();
                let ownerships = parameters.map(|&parameter| self.variables[parameter].ownership);
                arguments.iter().copied().zip(ownerships).collect()
            }
            Exit::Switch { scrutinee, .. } => vec![(*scrutinee, Ownership::Borrowed)],
            Exit::Fail(operands) => all(operands, Ownership::Borrowed),
            Exit::Join { .. } | Exit::Unreachable => Vec::new(),
        }
    }
}

/// How every function is called, apart from the functions themselves, which a pass may be changing.
pub struct Calls<'a> {
    pub signatures: &'a IndexVec<SignatureId, Signature>,
    pub of_function: &'a IndexVec<FunctionId, SignatureId>,
}

impl Calls<'_> {
    pub fn signature(&self, callee: Callee) -> SignatureId {
        match callee {
            Callee::Direct(function) => self.of_function[function],
            Callee::Indirect(signature, _) => signature,
        }
    }

    fn arguments(&self, signature: SignatureId, arguments: &[Atom]) -> Vec<(Atom, Ownership)> {
        let parameters = self.signatures[signature].parameters.iter();
        let ownerships = parameters.map(|&(_, ownership)| ownership);
        arguments.iter().copied().zip(ownerships).collect()
    }

    fn operands(&self, callee: Callee, arguments: &[Atom]) -> Vec<(Atom, Ownership)> {
        let mut operands = self.arguments(self.signature(callee), arguments);
        if let Callee::Indirect(_, code) = callee {
            operands.push((code, Ownership::Borrowed));
        }
        operands
    }
}

impl Program {
    pub const ENTRY: FunctionId = FunctionId::from_raw_unchecked(0);

    /// The signature of each function, for [`Calls`].
    pub fn function_signatures(&self) -> IndexVec<FunctionId, SignatureId> {
        self.functions
            .iter()
            .map(|function| function.signature)
            .collect()
    }
}

fn all(atoms: &[Atom], ownership: Ownership) -> Vec<(Atom, Ownership)> {
    atoms.iter().map(|&atom| (atom, ownership)).collect()
}
