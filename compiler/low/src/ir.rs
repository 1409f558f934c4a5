//! The terms of Low. As in Mono, a function is a tree of blocks with join points. `wyec-abi` describes cells.

use std::rc::Rc;

use index_vec::IndexVec;
use wyec_abi::Layout;
use wyec_mono::{Effect, Operator, Sort, preorder};

index_vec::define_index_type! { pub struct FunctionId = u32; }
index_vec::define_index_type! { pub struct SignatureId = u32; }
index_vec::define_index_type! { pub struct ShapeId = u32; }
index_vec::define_index_type! { pub struct StaticId = u32; }
index_vec::define_index_type! { pub struct GlobalId = u32; }
index_vec::define_index_type! { pub struct VarId = u32; }
index_vec::define_index_type! { pub struct BlockId = u32; }

#[derive(Default)]
pub struct Program {
    /// The first is where the program starts.
    pub functions: IndexVec<FunctionId, Function>,
    pub signatures: IndexVec<SignatureId, Signature>,
    /// The first three are those of strings, boxes and arrays. An id is what a cell's header holds.
    pub shapes: IndexVec<ShapeId, Shape>,
    /// Each comes after those that it refers to.
    pub statics: IndexVec<StaticId, Static>,
    /// Each is written once, before it is read, and owns what it refers to.
    pub globals: IndexVec<GlobalId, Variable>,
    pub file_names: Vec<String>,
    /// Whether dups and drops are explicit yet.
    pub is_counted: bool,
}

/// What a word holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scalar {
    Int,
    Float,
    /// A counted cell, or an immediate.
    Reference,
    /// Code, a field, or a cell that awaits reuse. It is not counted.
    Address,
}

/// How a function is called. All the closures that one call may reach share one; any other function has its own.
pub struct Signature {
    pub parameters: Vec<(Scalar, Ownership)>,
    pub results: Vec<Scalar>,
    /// Tail calls could go round through it for ever, so they must take no stack.
    pub is_in_tail_cycle: bool,
    /// It is rarely called.
    pub is_cold: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ownership {
    /// The receiver gets one count, and must give it up.
    Owned,
    /// The sender keeps the value alive until the function returns.
    Borrowed,
}

/// A kind of cell. Its references come last.
pub struct Shape {
    pub name: Rc<str>,
    pub fields: Vec<Scalar>,
}

/// A cell that is part of the executable.
pub enum Static {
    String(Rc<str>),
    Cell(ShapeId, Vec<Atom>),
}

pub struct Function {
    pub name: Rc<str>,
    pub signature: SignatureId,
    /// It was cut out of a long function.
    pub is_piece: bool,
    pub variables: IndexVec<VarId, Variable>,
    /// The first is the entry, whose parameters are the function's.
    pub blocks: IndexVec<BlockId, Block>,
}

#[derive(Clone)]
pub struct Variable {
    pub name: Option<Rc<str>>,
    pub scalar: Scalar,
    /// For a parameter of a join.
    pub ownership: Ownership,
}

#[derive(Default)]
pub struct Block {
    pub parameters: Vec<VarId>,
    pub statements: Vec<Statement>,
    pub exit: Exit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Atom {
    Var(VarId),
    Int(i64),
    /// By its bits.
    Float(u64),
    Immediate(u32),
    Static(StaticId),
    Code(FunctionId),
    /// A word that nothing reads. It fits every scalar.
    Unused,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Direct(FunctionId),
    Indirect(SignatureId, Atom),
}

/// The words of an array's element, references last.
pub struct Element {
    pub words: Vec<Scalar>,
    /// Its one word is so small that it is kept in a byte.
    pub is_byte: bool,
}

/// All but the first take the array. Those that give one take it over, and change it in place if nobody else holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArrayOperation {
    /// Takes a capacity.
    New,
    Length,
    /// Takes an index, and gives this word of the element, with a count of its own.
    Read(u32),
    /// Takes an index and an element.
    Write,
    /// Takes an element.
    Push,
    Shorten,
}

pub enum Statement {
    Array {
        result: VarId,
        operation: ArrayOperation,
        element: Rc<Element>,
        operands: Vec<Atom>,
    },
    Operate {
        results: Vec<VarId>,
        operator: Operator,
        operands: Vec<Atom>,
    },
    Call {
        results: Vec<VarId>,
        callee: Callee,
        arguments: Vec<Atom>,
    },
    Construct {
        result: VarId,
        shape: ShapeId,
        fields: Vec<Atom>,
        reuse: Option<Reuse>,
    },
    /// The result gets no count: it lives as long as the cell does.
    Load {
        result: VarId,
        cell: Atom,
        shape: ShapeId,
        index: u32,
    },
    /// One of the code pointers with which a closure starts, whatever its shape.
    LoadCode {
        result: VarId,
        closure: Atom,
        index: u32,
    },
    /// The address of a field that is still to be filled.
    Hole {
        result: VarId,
        cell: VarId,
        shape: ShapeId,
        index: u32,
    },
    ReadGlobal {
        result: VarId,
        global: GlobalId,
    },
    WriteGlobal {
        global: GlobalId,
        value: Atom,
    },
    /// From here on the variable is known to be an immediate, and needs no counting.
    AssumeImmediate(VarId),
    Dup(Atom),
    Drop(VarId),
    /// Drops a cell of a known shape, leaving a count with each of the `kept` fields. If that was the cell's last count,
    /// theirs come from the cell, and its memory is freed or goes to the token.
    Release {
        cell: VarId,
        shape: ShapeId,
        kept: Vec<(u32, VarId)>,
        token: Option<Token>,
    },
    /// Frees the memory of a token, if it has any, on a path that does not reuse it.
    Free {
        token: VarId,
        shape: ShapeId,
    },
}

pub struct Token {
    pub var: VarId,
    pub when_shared: WhenShared,
}

/// What a token is when others still hold the cell.
#[derive(Clone, PartialEq)]
pub enum WhenShared {
    Null,
    /// A new cell with a copy of these fields. Every path reuses this token, so no later test is needed.
    Copy(Vec<u32>),
}

/// A new cell goes in the memory of a released one of the same size.
pub struct Reuse {
    pub token: VarId,
    pub may_be_null: bool,
    pub keeps_shape: bool,
    /// The fields that already hold the right value.
    pub unchanged: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Int(i64),
    Immediate(u32),
    Cell(ShapeId),
}

/// The rest of a switch, and what a reference may be when it gets there.
#[derive(Clone, Copy)]
pub struct Otherwise {
    pub block: BlockId,
    pub may_be_immediate: bool,
    pub may_be_cell: bool,
}

#[derive(Default)]
pub enum Exit {
    Return(Vec<Atom>),
    /// It takes no stack.
    TailCall(Callee, Vec<Atom>),
    /// Starts the function again.
    Loop(Loop),
    Join {
        scope: BlockId,
        body: BlockId,
    },
    Jump(BlockId, Vec<Atom>),
    Switch {
        scrutinee: Atom,
        cases: Vec<(Case, BlockId)>,
        otherwise: Option<Otherwise>,
    },
    /// A run-time error: its message and its site. Nothing needs dropping on the way to one.
    Fail([Atom; 2]),
    #[default]
    Unreachable,
}

pub struct Loop {
    pub arguments: Vec<Atom>,
    /// With `[cell, hole]`, the function's result is `cell`, and the result of the new round goes in `hole`.
    pub extension: Option<[VarId; 2]>,
    /// The positions of arguments that come with a count, though their parameters are borrowed. The function *keeps*
    /// each alive in its caller's stead, and drops it when it is next given one in that position, or returns.
    pub kept: Vec<usize>,
}

impl Atom {
    pub fn var(self) -> Option<VarId> {
        if let Atom::Var(var) = self { Some(var) } else { None }
    }
}

impl Element {
    pub fn bytes(&self) -> usize {
        if self.is_byte { 1 } else { self.words.len() * wyec_abi::WORD_BYTES }
    }
}

impl ArrayOperation {
    pub fn is_update(self) -> bool {
        matches!(self, ArrayOperation::Write | ArrayOperation::Push | ArrayOperation::Shorten)
    }

    pub fn operands(self, element: &Element) -> Vec<Scalar> {
        match self {
            ArrayOperation::New => vec![Scalar::Int],
            ArrayOperation::Length | ArrayOperation::Shorten => vec![Scalar::Reference],
            ArrayOperation::Read(_) => vec![Scalar::Reference, Scalar::Int],
            ArrayOperation::Write => [&[Scalar::Reference, Scalar::Int], &element.words[..]].concat(),
            ArrayOperation::Push => [&[Scalar::Reference], &element.words[..]].concat(),
        }
    }
}

impl Scalar {
    /// What stands in a word that holds nothing, and may yet be counted.
    pub fn filler(self) -> Atom {
        if self == Scalar::Reference { Atom::Immediate(0) } else { Atom::Unused }
    }

    pub fn of(sort: Sort) -> &'static [Scalar] {
        match sort {
            Sort::Unit => &[],
            Sort::Int | Sort::Bool | Sort::Ordering => &[Scalar::Int],
            Sort::MaybeInt => &[Scalar::Int, Scalar::Int],
            Sort::Float => &[Scalar::Float],
            Sort::String | Sort::List => &[Scalar::Reference],
            Sort::Array | Sort::Element => unreachable!("arrays have a statement of their own"),
        }
    }

    /// Those of an operator's operands, its site included.
    pub fn of_operands(operator: Operator) -> Vec<Scalar> {
        let site = (operator.effect() == Effect::MayFail).then_some(Scalar::Int);
        operator.operands().iter().flat_map(|&sort| Scalar::of(sort)).copied().chain(site).collect()
    }
}

impl Shape {
    pub fn layout(&self) -> Layout {
        let references = self.fields.iter().filter(|&&field| field == Scalar::Reference).count();
        Layout { words: 1 + self.fields.len() as u32, references: references as u32 }
    }
}

impl Statement {
    pub fn results(&self) -> &[VarId] {
        use Statement::*;
        match self {
            Operate { results, .. } | Call { results, .. } => results,
            Array { result, .. }
            | Construct { result, .. }
            | Load { result, .. }
            | LoadCode { result, .. }
            | Hole { result, .. }
            | ReadGlobal { result, .. } => std::slice::from_ref(result),
            Release { token: Some(token), .. } => std::slice::from_ref(&token.var),
            WriteGlobal { .. } | AssumeImmediate(_) | Dup(_) | Drop(_) | Release { token: None, .. } | Free { .. } => {
                &[]
            }
        }
    }

    /// Each operand, and whether the statement takes a count of it.
    pub fn operands(&self, calls: &Calls<'_>) -> Vec<(Atom, Ownership)> {
        use Ownership::{Borrowed, Owned};
        match self {
            Statement::Operate { operator, operands, .. } => {
                let first = if operator.updates_first_operand() { Owned } else { Borrowed };
                operands.iter().copied().zip([first].into_iter().chain(std::iter::repeat(Borrowed))).collect()
            }
            Statement::Array { operation, operands, .. } => {
                operands.iter().map(|&atom| (atom, if operation.is_update() { Owned } else { Borrowed })).collect()
            }
            Statement::Call { callee, arguments, .. } => calls.operands(*callee, arguments),
            Statement::Construct { fields, reuse, .. } => fields
                .iter()
                .copied()
                .chain(reuse.iter().map(|reuse| Atom::Var(reuse.token)))
                .map(|atom| (atom, Owned))
                .collect(),
            Statement::Load { cell: atom, .. } | Statement::LoadCode { closure: atom, .. } | Statement::Dup(atom) => {
                vec![(*atom, Borrowed)]
            }
            Statement::Hole { cell, .. } => vec![(Atom::Var(*cell), Borrowed)],
            Statement::WriteGlobal { value, .. } => vec![(*value, Owned)],
            Statement::Drop(var) | Statement::Release { cell: var, .. } | Statement::Free { token: var, .. } => {
                vec![(Atom::Var(*var), Owned)]
            }
            Statement::ReadGlobal { .. } | Statement::AssumeImmediate(_) => Vec::new(),
        }
    }

    /// Whether it only computes its results. Meaningful before counts are inserted.
    pub fn is_pure(&self) -> bool {
        match self {
            Statement::Operate { operator, .. } => operator.effect() == Effect::Pure,
            Statement::Array { .. }
            | Statement::Construct { .. }
            | Statement::Load { .. }
            | Statement::LoadCode { .. }
            | Statement::Hole { .. }
            | Statement::ReadGlobal { .. } => true,
            _ => false,
        }
    }
}

impl Exit {
    pub fn children(&self) -> Vec<BlockId> {
        match self {
            Exit::Join { scope, body } => vec![*scope, *body],
            Exit::Switch { cases, otherwise, .. } => {
                cases.iter().map(|case| case.1).chain(otherwise.map(|rest| rest.block)).collect()
            }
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
            always_fails[id] = !leaves && exit.successors().into_iter().all(|next| always_fails[next]);
        }
        always_fails
    }

    pub fn new_variable(&mut self, scalar: Scalar) -> VarId {
        self.variables.push(Variable { name: None, scalar, ownership: Ownership::Owned })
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
            Exit::Return(results) => results.iter().map(|&result| (result, Ownership::Owned)).collect(),
            Exit::TailCall(callee, arguments) => calls.operands(*callee, arguments),
            Exit::Loop(Loop { arguments, extension, kept }) => {
                let mut operands: Vec<_> = calls.arguments(self.signature, arguments).collect();
                kept.iter().for_each(|&position| operands[position].1 = Ownership::Owned);
                if let Some([cell, hole]) = extension.map(|variables| variables.map(Atom::Var)) {
                    operands.extend([(cell, Ownership::Owned), (hole, Ownership::Borrowed)]);
                }
                operands
            }
            Exit::Jump(target, arguments) => {
                let modes =
                    self.blocks[*target].parameters.iter().map(|&parameter| self.variables[parameter].ownership);
                arguments.iter().copied().zip(modes).collect()
            }
            Exit::Switch { scrutinee, .. } => vec![(*scrutinee, Ownership::Borrowed)],
            Exit::Fail(operands) => operands.iter().map(|&operand| (operand, Ownership::Borrowed)).collect(),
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

    fn arguments(&self, signature: SignatureId, arguments: &[Atom]) -> impl Iterator<Item = (Atom, Ownership)> {
        arguments.iter().copied().zip(self.signatures[signature].parameters.iter().map(|parameter| parameter.1))
    }

    fn operands(&self, callee: Callee, arguments: &[Atom]) -> Vec<(Atom, Ownership)> {
        let code = if let Callee::Indirect(_, code) = callee { Some((code, Ownership::Borrowed)) } else { None };
        self.arguments(self.signature(callee), arguments).chain(code).collect()
    }
}

impl Program {
    pub const ENTRY: FunctionId = FunctionId::from_raw_unchecked(0);

    /// The signature of each function, for [`Calls`].
    pub fn function_signatures(&self) -> IndexVec<FunctionId, SignatureId> {
        self.functions.iter().map(|function| function.signature).collect()
    }
}
