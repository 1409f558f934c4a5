//! The ways in which several passes add to a program.

use crate::*;

impl Program {
    /// Adds a copy of one of its functions, with a signature of its own and a longer name.
    pub fn add_copy(&mut self, copy: Function, suffix: &str) -> FunctionId {
        let signature = self.signatures[copy.signature].clone();
        self.functions.push(Function {
            name: format!("{}.{suffix}", copy.name).into(),
            signature: self.signatures.push(signature),
            ..copy
        })
    }
}

impl Function {
    pub fn new_variable(&mut self, scalar: Scalar) -> VarId {
        self.variables.push(Variable::new(scalar))
    }

    /// A block that makes a call, and returns what that gives.
    pub fn calling_block(
        &mut self,
        callee: Callee,
        arguments: Vec<Atom>,
        results: &[Scalar],
    ) -> Block {
        let results: Vec<VarId> = results
            .iter()
            .map(|&scalar| self.new_variable(scalar))
            .collect();
        Block {
            parameters: Vec::new(),
            exit: Exit::Return(atoms(&results)),
            statements: vec![Statement::Call {
                results,
                callee,
                arguments,
            }],
        }
    }

    /// A block that passes the function's parameters on to `callee`, and returns what that gives.
    pub fn forwarding_block(&mut self, callee: FunctionId, results: &[Scalar]) -> Block {
        self.calling_block(Callee::Direct(callee), atoms(self.parameters()), results)
    }
}

impl Variable {
    pub fn new(scalar: Scalar) -> Variable {
        Variable {
            name: None,
            scalar,
            pointee: Pointee::default(),
            immediate_if: None,
            range: None,
            ownership: Ownership::Owned,
        }
    }
}

impl Block {
    /// Goes on as another block does, in place of its own exit.
    pub fn append(&mut self, rest: Block) {
        self.statements.extend(rest.statements);
        self.exit = rest.exit;
    }
}

impl Exit {
    /// A switch on a bool.
    pub fn branch(condition: Atom, yes: BlockId, no: BlockId) -> Exit {
        Exit::Switch {
            scrutinee: condition,
            cases: vec![(Case::Int(1), yes), (Case::Int(0), no)],
            otherwise: None,
        }
    }
}

pub fn atoms(variables: &[VarId]) -> Vec<Atom> {
    variables.iter().copied().map(Atom::Var).collect()
}
