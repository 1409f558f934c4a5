//! Writes the function that chooses between two copies of a loop. It is a chain of requirements:
//! any that fails leads to the *general* copy, and the end of the chain to the *special* one.

use std::rc::Rc;

use index_vec::index_vec;

use crate::*;

pub struct Chooser {
    /// It has the loop's variables too, and the same parameters.
    function: Function,
    /// Where all the requirements so far hold.
    current: BlockId,
    /// The join that calls the general copy.
    otherwise: BlockId,
}

impl Chooser {
    pub fn new(looping: &Function) -> Chooser {
        let mut blocks = index_vec![Block::default()];
        let current = blocks.push(Block::default());
        let otherwise = blocks.push(Block::default());
        blocks[Function::ENTRY] = Block {
            parameters: looping.parameters().to_vec(),
            statements: Vec::new(),
            exit: Exit::Join {
                scope: current,
                body: otherwise,
            },
        };
        let function = Function {
            blocks,
            ..looping.clone()
        };
        Chooser {
            function,
            current,
            otherwise,
        }
    }

    pub fn finish(
        mut self,
        special: FunctionId,
        general: FunctionId,
        results: &[Scalar],
    ) -> Function {
        for (block, callee) in [(self.current, special), (self.otherwise, general)] {
            let forwarding = self.function.forwarding_block(callee, results);
            self.function.blocks[block].append(forwarding);
        }
        self.function
    }

    pub fn is_certain(&self, reference: VarId) -> bool {
        self.function.variables[reference].pointee.is_certain()
    }

    /// The loop reads the global into `like`.
    pub fn read_global(&mut self, global: GlobalId, like: VarId) -> Atom {
        let scalar = self.function.variables[like].scalar;
        self.emit(scalar, |result| Statement::ReadGlobal { result, global })
    }

    /// The global is a bool.
    pub fn require_global(&mut self, global: GlobalId) {
        let holds = self.emit(Scalar::Int, |result| Statement::ReadGlobal {
            result,
            global,
        });
        self.require(holds);
    }

    pub fn length(&mut self, array: Atom, element: Rc<Element>) -> Atom {
        self.emit(Scalar::Int, |result| Statement::Array {
            result,
            operation: ArrayOperation::Length,
            element,
            operands: vec![array],
        })
    }

    /// The index has been required to be inside the array.
    pub fn read(&mut self, array: Atom, element: Rc<Element>, index: Atom, word: u32) -> Atom {
        self.emit(element.words[word as usize], |result| Statement::Array {
            result,
            operation: ArrayOperation::Read(word),
            element,
            operands: vec![array, index],
        })
    }

    /// The operator cannot fail. If it may have no result, it is required to have one.
    pub fn operate(&mut self, operator: Operator, operands: &[Atom]) -> Atom {
        let fits =
            (operator.result() == Sort::MaybeInt).then(|| self.function.new_variable(Scalar::Int));
        let result = self.emit(Scalar::Int, |result| Statement::Operate {
            results: fits.into_iter().chain([result]).collect(),
            operator,
            operands: operands.to_vec(),
        });
        if let Some(fits) = fits {
            self.require(Atom::Var(fits));
        }
        result
    }

    pub fn require_that(&mut self, left: Atom, comparison: Comparison, right: Atom) {
        let holds = self.operate(Operator::IntTest(comparison), &[left, right]);
        self.require(holds);
    }

    pub fn require_unique(&mut self, reference: Atom) {
        let is_unique = self.emit(Scalar::Int, |result| Statement::IsUnique {
            result,
            reference,
        });
        self.require(is_unique);
    }

    fn require(&mut self, condition: Atom) {
        let no = self.function.blocks.push(Block {
            exit: Exit::Jump(self.otherwise, Vec::new()),
            ..Block::default()
        });
        let yes = self.function.blocks.push(Block::default());
        self.function.blocks[self.current].exit = Exit::branch(condition, yes, no);
        self.current = yes;
    }

    fn emit(&mut self, scalar: Scalar, statement: impl FnOnce(VarId) -> Statement) -> Atom {
        let result = self.function.new_variable(scalar);
        self.function.blocks[self.current]
            .statements
            .push(statement(result));
        Atom::Var(result)
    }
}
