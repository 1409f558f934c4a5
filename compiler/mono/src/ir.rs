//! The terms of Mono.
//!
//! A function is a tree of blocks. A block's children are the cases of its switch, or the two
//! halves of its join; a block sees the variables of its ancestors. A jump goes to the body of an
//! enclosing join, so there are no loops but through calls. A call is a tail call when it is the
//! last `let` of a block that returns its result.

use std::ops::Index;
use std::rc::Rc;

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::{Access, Debugging, Operator, Place, TypeId, Types, limits};

index_vec::define_index_type! { pub struct FunctionId = u32; }
index_vec::define_index_type! { pub struct GlobalId = u32; }
index_vec::define_index_type! { pub struct ConstantId = u32; }
index_vec::define_index_type! { pub struct VarId = u32; }
index_vec::define_index_type! { pub struct BlockId = u32; }

/// Running a program computes its globals, in `global_order`.
#[derive(Default)]
pub struct Program {
    pub types: Types,
    pub constants: Constants,
    pub variables: IndexVec<VarId, Variable>,
    /// Some of these may be unreachable, and no longer valid: see [`Program::reachable`].
    pub functions: IndexVec<FunctionId, Rc<Function>>,
    pub globals: IndexVec<GlobalId, Global>,
    pub global_order: Vec<GlobalId>,
    /// For each function that an optimization has derived, the one of the source that it is from.
    pub(crate) origins: FxHashMap<FunctionId, FunctionId>,
    /// The functions that are rarely called.
    pub cold: FxHashSet<FunctionId>,
    /// Cold functions that are called only when the program is all but sure to fail.
    pub last_resorts: FxHashSet<FunctionId>,
    /// The functions on tables whose keys are such that they have no effect at all.
    pub(crate) accesses: FxHashMap<FunctionId, Access>,
    /// The names of the files that sites refer to.
    pub file_names: Vec<String>,
    /// The int constants that are sites.
    pub sites: FxHashSet<i64>,
    pub debugging: Option<Debugging>,
    /// Whether the program is to report where it copies what is shared.
    pub reports_copies: bool,
}

#[derive(Clone)]
pub struct Variable {
    pub name: Option<Rc<str>>,
    pub ty: TypeId,
    /// For a debugger: the place in the user's source that its `let` comes from.
    pub site: Option<Place>,
    /// Its `let` only marks a line or a source variable for a debugger, and stays though nothing
    /// reads it.
    pub is_marker: bool,
}

impl Variable {
    pub fn new(name: Option<Rc<str>>, ty: TypeId) -> Variable {
        Variable {
            name,
            ty,
            site: None,
            is_marker: false,
        }
    }
}

pub struct Global {
    pub name: Rc<str>,
    pub span: wyec_source::Span,
    /// It has no parameters.
    pub initializer: FunctionId,
    /// Set if it is an entry of a library, which the host computes, to the types of C's parameters.
    pub host_words: Option<Rc<[wyec_abi::CType]>>,
}

#[derive(Clone)]
pub struct Function {
    pub name: Rc<str>,
    pub result: TypeId,
    /// The first is the entry, whose parameters are the function's.
    pub blocks: IndexVec<BlockId, Block>,
}

#[derive(Clone, Default)]
pub struct Block {
    pub parameters: Vec<VarId>,
    pub lets: Vec<(VarId, Value)>,
    pub exit: Exit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(VarId),
    Constant(ConstantId),
}

#[derive(Clone)]
pub enum Value {
    Atom(Atom),
    Global(GlobalId),
    Operate(Operator, Vec<Atom>),
    /// A variant of the `let`'s type.
    Construct(u32, Vec<Atom>),
    /// A field of a value that is known to be of that variant.
    Field {
        of: Atom,
        variant: u32,
        index: u32,
    },
    /// A function with its first arguments, and at least one still to come. Every function value is
    /// one of these.
    Partial(FunctionId, Vec<Atom>),
    /// A known function with all its arguments.
    Call(FunctionId, Vec<Atom>),
    /// A function value with one argument or more, as its type allows.
    Apply(Atom, Vec<Atom>),
}

#[derive(Clone, Default)]
pub enum Exit {
    Return(Atom),
    /// Goes on in `scope`, from within which `body` can be jumped to.
    Join {
        scope: BlockId,
        body: BlockId,
    },
    Jump(BlockId, Vec<Atom>),
    /// On an int, or on the index of a variant.
    Switch {
        scrutinee: Atom,
        cases: Vec<(i64, BlockId)>,
        default: Option<BlockId>,
    },
    /// A run-time error: its message and its site.
    Fail([Atom; 2]),
    #[default]
    Unreachable,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Constant {
    Int(i64),
    /// By its bits.
    Float(u64),
    String(Rc<str>),
    Construct(TypeId, u32, Rc<[ConstantId]>),
    Partial(TypeId, FunctionId, Rc<[ConstantId]>),
}

/// Interned: two constants are the same exactly when their ids are. Each comes after its parts.
#[derive(Default)]
pub struct Constants(IndexSet<Constant, FxBuildHasher>);

impl Constants {
    pub fn add(&mut self, constant: Constant) -> Atom {
        Atom::Constant(ConstantId::new(self.0.insert_full(constant).0))
    }
}

impl Index<ConstantId> for Constants {
    type Output = Constant;

    fn index(&self, id: ConstantId) -> &Constant {
        &self.0[id.index()]
    }
}

impl Constant {
    pub fn ty(&self) -> TypeId {
        match self {
            Constant::Int(_) => TypeId::INT,
            Constant::Float(_) => TypeId::FLOAT,
            Constant::String(_) => TypeId::STRING,
            Constant::Construct(ty, ..) | Constant::Partial(ty, ..) => *ty,
        }
    }

    pub fn parts(&self) -> &[ConstantId] {
        match self {
            Constant::Int(_) | Constant::Float(_) | Constant::String(_) => &[],
            Constant::Construct(_, _, parts) | Constant::Partial(_, _, parts) => parts,
        }
    }
}

impl Atom {
    pub fn var(self) -> Option<VarId> {
        if let Atom::Var(var) = self {
            Some(var)
        } else {
            None
        }
    }

    pub fn constant(self) -> Option<ConstantId> {
        if let Atom::Constant(constant) = self {
            Some(constant)
        } else {
            None
        }
    }
}

/// The variables, as operands.
pub fn atoms(variables: &[VarId]) -> Vec<Atom> {
    variables.iter().copied().map(Atom::Var).collect()
}

impl Value {
    /// Whether it counts for next to nothing in a size.
    pub fn is_free(&self) -> bool {
        matches!(self, Value::Atom(_) | Value::Field { .. })
    }

    pub fn operands(&self) -> impl Iterator<Item = Atom> {
        let (first, rest): (Option<Atom>, &[Atom]) = match self {
            Value::Global(_) => (None, &[]),
            Value::Atom(atom) | Value::Field { of: atom, .. } => (Some(*atom), &[]),
            Value::Operate(_, atoms)
            | Value::Construct(_, atoms)
            | Value::Partial(_, atoms)
            | Value::Call(_, atoms) => (None, atoms),
            Value::Apply(function, arguments) => (Some(*function), arguments),
        };
        first.into_iter().chain(rest.iter().copied())
    }

    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Atom> {
        let (first, rest): (Option<&mut Atom>, &mut [Atom]) = match self {
            Value::Global(_) => (None, &mut []),
            Value::Atom(atom) | Value::Field { of: atom, .. } => (Some(atom), &mut []),
            Value::Operate(_, atoms)
            | Value::Construct(_, atoms)
            | Value::Partial(_, atoms)
            | Value::Call(_, atoms) => (None, atoms),
            Value::Apply(function, arguments) => (Some(function), arguments),
        };
        first.into_iter().chain(rest)
    }

    /// The known function that it names.
    pub fn function(&self) -> Option<FunctionId> {
        if let Value::Partial(function, _) | Value::Call(function, _) = self {
            Some(*function)
        } else {
            None
        }
    }

    pub fn calls(&self, function: FunctionId) -> bool {
        matches!(self, Value::Call(callee, _) if *callee == function)
    }

    /// The string or the array that it changes, in place if nobody else holds that.
    pub fn updated(&self) -> Option<Atom> {
        match self {
            Value::Operate(operator, operands) if operator.updates_first_operand() => {
                Some(operands[0])
            }
            _ => None,
        }
    }

    /// Whether nothing is lost by leaving it out. A call never is, since it may not return.
    pub fn is_pure(&self) -> bool {
        match self {
            Value::Atom(_)
            | Value::Global(_)
            | Value::Construct(..)
            | Value::Field { .. }
            | Value::Partial(..) => true,
            Value::Operate(operator, _) => operator.effect().is_silent(),
            Value::Call(..) | Value::Apply(..) => false,
        }
    }
}

impl Exit {
    pub fn operands(&self) -> &[Atom] {
        match self {
            Exit::Return(atom)
            | Exit::Switch {
                scrutinee: atom, ..
            } => std::slice::from_ref(atom),
            Exit::Jump(_, arguments) => arguments,
            Exit::Fail(operands) => operands,
            Exit::Join { .. } | Exit::Unreachable => &[],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Atom] {
        match self {
            Exit::Return(atom)
            | Exit::Switch {
                scrutinee: atom, ..
            } => std::slice::from_mut(atom),
            Exit::Jump(_, arguments) => arguments,
            Exit::Fail(operands) => operands,
            Exit::Join { .. } | Exit::Unreachable => &mut [],
        }
    }

    /// Every block that it names.
    pub fn blocks_mut(&mut self) -> Vec<&mut BlockId> {
        match self {
            Exit::Join { scope, body } => vec![scope, body],
            Exit::Jump(target, _) => vec![target],
            Exit::Switch { cases, default, .. } => cases
                .iter_mut()
                .map(|(_, block)| block)
                .chain(default)
                .collect(),
            Exit::Return(_) | Exit::Fail(_) | Exit::Unreachable => Vec::new(),
        }
    }

    /// The block that a switch chooses for a key.
    pub fn case_for(&self, key: i64) -> Option<BlockId> {
        let Exit::Switch { cases, default, .. } = self else {
            return None;
        };
        let case = cases.iter().find(|case| case.0 == key);
        case.map(|case| case.1).or(*default)
    }

    /// The blocks that may run next.
    pub fn successors(&self) -> Vec<BlockId> {
        match *self {
            Exit::Join { scope: next, .. } | Exit::Jump(next, _) => vec![next],
            Exit::Switch { .. } => self.children(),
            Exit::Return(_) | Exit::Fail(_) | Exit::Unreachable => Vec::new(),
        }
    }

    /// The blocks below it in the tree.
    pub fn children(&self) -> Vec<BlockId> {
        match self {
            Exit::Join { scope, body } => vec![*scope, *body],
            Exit::Switch { cases, default, .. } => cases
                .iter()
                .map(|&(_, block)| block)
                .chain(*default)
                .collect(),
            Exit::Return(_) | Exit::Jump(..) | Exit::Fail(_) | Exit::Unreachable => Vec::new(),
        }
    }
}

impl Block {
    /// Whether the `let` at this index is the last, and gives what the block returns.
    pub fn is_tail(&self, index: usize) -> bool {
        index + 1 == self.lets.len()
            && matches!(self.exit, Exit::Return(atom) if atom == Atom::Var(self.lets[index].0))
    }

    /// Whether the `let` at this index is a call that only the making of the result follows. If the
    /// function is calling itself, Low turns that into a loop.
    pub fn is_call_under_constructor(&self, index: usize) -> bool {
        let later = &self.lets[index + 1..];
        matches!(self.lets[index].1, Value::Call(..))
            && matches!(self.exit, Exit::Return(_))
            && matches!(later.last(), Some((_, Value::Construct(..))))
            && later.iter().all(|(_, value)| value.is_pure())
    }

    /// The value of an atom that one of its `let`s binds.
    pub fn definition(&self, atom: Atom) -> Option<&Value> {
        let (_, value) = self.lets.iter().find(|(var, _)| Atom::Var(*var) == atom)?;
        Some(value)
    }

    pub fn operands(&self) -> impl Iterator<Item = Atom> {
        self.lets
            .iter()
            .flat_map(|(_, value)| value.operands())
            .chain(self.exit.operands().iter().copied())
    }

    pub fn bound(&self) -> impl Iterator<Item = VarId> {
        self.parameters
            .iter()
            .copied()
            .chain(self.lets.iter().map(|&(var, _)| var))
    }
}

/// The nodes of a tree, each before its children, which keep their order.
pub fn preorder<Id: Copy>(root: Id, children: impl Fn(Id) -> Vec<Id>) -> Vec<Id> {
    let mut order = Vec::new();
    let mut pending = vec![root];
    while let Some(node) = pending.pop() {
        order.push(node);
        pending.extend(children(node).into_iter().rev());
    }
    order
}

impl Function {
    pub const ENTRY: BlockId = BlockId::from_raw_unchecked(0);

    /// One with no body yet.
    pub fn declared(name: Rc<str>, result: TypeId) -> Function {
        Function {
            name,
            result,
            blocks: IndexVec::new(),
        }
    }

    pub fn parameters(&self) -> &[VarId] {
        &self.blocks[Function::ENTRY].parameters
    }

    /// The blocks, each after every block that can lead to it.
    pub fn order(&self) -> Vec<BlockId> {
        preorder(Function::ENTRY, |block| self.blocks[block].exit.children())
    }

    pub fn lets(&self) -> impl Iterator<Item = &(VarId, Value)> {
        self.blocks.iter().flat_map(|block| &block.lets)
    }

    /// Each comes after those that it uses.
    pub fn lets_in_order(&self) -> impl Iterator<Item = &(VarId, Value)> {
        self.order()
            .into_iter()
            .flat_map(|block| &self.blocks[block].lets)
    }

    pub fn operands(&self) -> impl Iterator<Item = Atom> {
        self.blocks.iter().flat_map(Block::operands)
    }

    /// The known functions that its `let`s name, once for each.
    pub fn mentioned(&self) -> impl Iterator<Item = FunctionId> {
        self.lets().filter_map(|(_, value)| value.function())
    }

    /// Whether it has a call of itself that Low will turn into a loop that builds the result. It
    /// then needs no stack, but only as long as all its calls of itself stay just that.
    pub fn builds_in_a_loop(&self, id: FunctionId) -> bool {
        self.blocks.iter().any(|block| {
            let is_loop =
                |at: usize| block.lets[at].1.calls(id) && block.is_call_under_constructor(at);
            (0..block.lets.len()).any(is_loop)
        })
    }

    /// A rough measure of the code that it makes. Reading a field is all but free.
    pub fn size(&self) -> usize {
        let free = self.lets().filter(|(_, value)| value.is_free()).count();
        let others = self.lets().count() - free;
        self.blocks.len() + others + free / limits::FIELDS_IN_A_UNIT
    }

    /// Whether every path through it ends the program.
    pub fn always_fails(&self) -> bool {
        !self
            .blocks
            .iter()
            .any(|block| matches!(block.exit, Exit::Return(_)))
    }

    /// The constant that it returns, if that is all that it does.
    pub fn constant_result(&self) -> Option<Atom> {
        match &self.blocks[Function::ENTRY] {
            Block {
                lets,
                exit: Exit::Return(atom @ Atom::Constant(_)),
                ..
            } if lets.is_empty() => Some(*atom),
            _ => None,
        }
    }
}

impl Program {
    pub fn new_variable(&mut self, ty: TypeId) -> VarId {
        self.variables.push(Variable::new(None, ty))
    }

    /// New variables with the names and the types of these.
    pub fn copy_variables(&mut self, variables: &[VarId]) -> Vec<VarId> {
        let mut copies = Vec::new();
        for &var in variables {
            let Variable { name, ty, .. } = &self.variables[var];
            copies.push(self.variables.push(Variable::new(name.clone(), *ty)));
        }
        copies
    }

    /// Adds a function that an optimization has made from another.
    pub fn add_derived(&mut self, function: Function, from: FunctionId) -> FunctionId {
        let id = self.functions.push(Rc::new(function));
        self.origins.insert(id, self.origin(from));
        id
    }

    /// The function of the source that this one is derived from, or itself.
    pub fn origin(&self, function: FunctionId) -> FunctionId {
        self.origins.get(&function).copied().unwrap_or(function)
    }

    pub fn type_of(&self, atom: Atom) -> TypeId {
        match atom {
            Atom::Var(var) => self.variables[var].ty,
            Atom::Constant(constant) => self.constants[constant].ty(),
        }
    }

    pub fn int(&self, atom: Atom) -> Option<i64> {
        if let Constant::Int(value) = self.constants[atom.constant()?] {
            Some(value)
        } else {
            None
        }
    }

    pub fn global_type(&self, global: GlobalId) -> TypeId {
        self.functions[self.globals[global].initializer].result
    }
}
