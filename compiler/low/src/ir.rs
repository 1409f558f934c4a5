//! The terms of Low. As in Mono, a function is a tree of blocks with join points. `wyec-abi`
//! describes cells.

use std::rc::Rc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_abi::routines::Word;
use wyec_abi::{Layout, Site};
use wyec_mono::{Debugging, Operator, Place, Sort, TypeId};

use crate::{Shown, ShownTypes};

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
    /// What the host can call, if it is a library. Its start then only computes the globals.
    pub entries: Vec<Entry>,
    pub signatures: IndexVec<SignatureId, Signature>,
    /// The first three are those of strings, boxes and arrays.
    pub shapes: IndexVec<ShapeId, Shape>,
    /// Each comes after those that it refers to.
    pub statics: IndexVec<StaticId, Static>,
    /// Each is written once, before it is read, and owns what it refers to.
    pub globals: IndexVec<GlobalId, Variable>,
    /// For each type, those whose values may have one of it as a field, an element or a capture.
    pub holders: FxHashMap<TypeId, Vec<TypeId>>,
    pub file_names: Vec<String>,
    /// The int constants that are sites.
    pub sites: FxHashSet<i64>,
    pub debugging: Option<Debugging>,
    /// Whether it has an operator of `Par`, and so may run on several threads.
    pub has_tasks: bool,
    /// Whether it has notes of blame.
    pub reports_copies: bool,
    pub shown_types: ShownTypes,
    /// Whether dups and drops are explicit yet.
    pub is_counted: bool,
}

/// A function that takes and gives nothing. It reads the host's arguments, and writes its result.
pub struct Entry {
    pub name: Rc<str>,
    pub function: FunctionId,
    /// The types of C's parameters.
    pub words: Rc<[wyec_abi::CType]>,
    /// It uses what all threads share, so only one such may run at a time.
    pub is_exclusive: bool,
    /// It uses `Par`.
    pub forks: bool,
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

/// How a function is called. All the closures that one call may reach share one; any other function
/// has its own.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: Vec<(Scalar, Ownership)>,
    pub results: Vec<Scalar>,
    /// They get no count, and live as long as the arguments that are borrowed.
    pub lends_results: bool,
    /// Tail calls could go round through it for ever, so they must take no stack.
    pub is_in_tail_cycle: bool,
    /// It is rarely called.
    pub is_cold: bool,
    /// It is that of tasks, which only the runtime calls. It has C's convention, and owns its closure.
    pub is_task: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// One for each field.
    pub pointees: Vec<Pointee>,
    /// Among the shapes of its type, whose ids follow one another.
    pub position: usize,
}

/// What the type of a reference says about what it refers to.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Pointee {
    /// It is never an immediate.
    pub is_cell: bool,
    /// It is no immediate other than 0.
    pub is_cell_or_null: bool,
    /// The only one that it can have, if it is a cell.
    pub shape: Option<ShapeId>,
    /// Its type. A word that the variants of an inline value use for different types has none, and
    /// may only be looked into after a test of the tag.
    pub ty: Option<TypeId>,
}

/// A cell that is part of the executable.
pub enum Static {
    String(Rc<str>),
    Cell(ShapeId, Vec<Atom>),
}

#[derive(Clone)]
pub struct Function {
    pub name: Rc<str>,
    pub signature: SignatureId,
    /// It is better built quickly than run quickly: only a last resort calls it, or it computes
    /// very many globals.
    pub is_rare: bool,
    /// It is only called on a processor for which [`Operator::HasWideVectors`] holds.
    pub has_wide_vectors: bool,
    pub variables: IndexVec<VarId, Variable>,
    /// The first is the entry, whose parameters are the function's.
    pub blocks: IndexVec<BlockId, Block>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: Option<Rc<str>>,
    pub scalar: Scalar,
    pub pointee: Pointee,
    /// The tag that was loaded with this reference, and a value of it for which the reference is an
    /// immediate.
    pub immediate_if: Option<(VarId, i64)>,
    /// The least and the greatest value of an int, if `ranges` has found them.
    pub range: Option<(i64, i64)>,
    /// For a parameter of a join.
    pub ownership: Ownership,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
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
    /// A word on whose value no result depends. It fits every scalar. It is still some fixed bits,
    /// so code may compute with it, and branch on it, ahead of the test that would have ruled it
    /// out.
    Unused,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(FunctionId),
    Indirect(SignatureId, Atom),
}

/// The words of an array's element, references last.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Element {
    /// The type of the array.
    pub array: TypeId,
    pub words: Vec<Scalar>,
    /// Its one word is so small that it is kept in a byte.
    pub is_byte: bool,
}

/// All but the first take the array. Those that give one take it over, and change it in place if
/// nobody else holds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArrayOperation {
    /// Takes a capacity.
    New,
    Length,
    /// Takes an index, and gives this word of the element. As with a load, the result gets no
    /// count.
    Read(u32),
    /// Takes an index and an element. A word that is [`Atom::Unused`] keeps its value.
    Write(Readiness),
    /// Takes an element.
    Push(Readiness),
    Shorten,
    /// Takes two indices, and keeps the elements from the first up to the second.
    Slice,
    /// Takes an index, and lets go of that element. It leaves a shared array as it is.
    Vacate,
}

/// Whether an array is known to have one holder, and the room that an update needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Readiness {
    Unknown,
    Ready,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Statement {
    Array {
        result: VarId,
        operation: ArrayOperation,
        element: Rc<Element>,
        operands: Vec<Atom>,
    },
    /// Takes an array, an index and an element that has no references, and stores that where the
    /// array is. The array is only borrowed, but nobody can see its old value any more.
    Overwrite {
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
    /// Whether a reference is an immediate, or the only one to its cell. The function owns it, and
    /// this may only choose between equivalent code.
    IsUnique {
        result: VarId,
        reference: Atom,
    },
    /// Gives each pair as it is if a bool holds, and the other way round if not, with no branch.
    /// The counts that both of a pair have go with them.
    Exchange {
        results: Vec<[VarId; 2]>,
        unless: VarId,
        pairs: Vec<[VarId; 2]>,
    },
    /// A hint that a cell may soon be read, and is about as large as those of this shape. It may be
    /// an immediate.
    Prefetch {
        reference: VarId,
        like: ShapeId,
    },
    /// A hint that the reference should be in a register here, and not be loaded later.
    Preload(VarId),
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
    /// Drops a cell of a known shape, leaving a count with each of the `kept` fields. If that was
    /// the cell's last count, theirs come from the cell, and its memory is freed or goes to the
    /// token.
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
    Note(Note),
}

/// Something for a debugger or a report, which changes nothing that the program does.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Note {
    /// The code from here on comes from this place, or else from the library.
    Line(Option<Place>),
    /// Any copy that the next statement or exit makes is blamed on this place, or else on the place
    /// from which the function was called.
    Blame(Option<Site>),
    /// From here on, the name stands for this value. A parameter has its position.
    Variable {
        shown: Shown,
        position: Option<u32>,
    },
    Global(Shown),
    /// The reference stays alive up to here, for the variables that show it.
    Keep(VarId),
    /// The same, and from here on they do not.
    Forget(VarId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Token {
    pub var: VarId,
    pub when_shared: WhenShared,
}

/// What a token is when others still hold the cell.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum WhenShared {
    Null,
    /// A new cell with a copy of these fields. Every path reuses this token, so no later test is
    /// needed.
    Copy(Vec<u32>),
}

/// A new cell goes in the memory of a released one of the same size.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Reuse {
    pub token: VarId,
    pub may_be_null: bool,
    pub keeps_shape: bool,
    /// The fields that already hold the right value.
    pub unchanged: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Case {
    Int(i64),
    Immediate(u32),
    Cell(ShapeId),
}

/// The rest of a switch, and what a reference may be when it gets there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Otherwise {
    pub block: BlockId,
    pub may_be_immediate: bool,
    pub may_be_cell: bool,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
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

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Loop {
    pub arguments: Vec<Atom>,
    pub extension: Option<Extension>,
    /// The positions of arguments that come with a count, though their parameters are borrowed. The
    /// function *keeps* each alive in its caller's stead, and drops it when it is next given one in
    /// that position, or returns.
    pub kept: Vec<usize>,
}

/// How a round of a loop modulo constructors adds to the function's result.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Extension {
    /// This round's result.
    pub cell: VarId,
    /// The place in it for that of the next.
    pub hole: VarId,
}

impl Atom {
    pub fn var(self) -> Option<VarId> {
        if let Atom::Var(var) = self {
            Some(var)
        } else {
            None
        }
    }
}

impl From<VarId> for Atom {
    fn from(var: VarId) -> Atom {
        Atom::Var(var)
    }
}

impl Element {
    /// The positions of the words that are references.
    pub fn references(&self) -> impl Iterator<Item = usize> {
        (0..self.words.len()).filter(|&word| self.words[word] == Scalar::Reference)
    }

    pub fn bytes(&self) -> usize {
        if self.is_byte {
            1
        } else {
            self.words.len() * wyec_abi::WORD_BYTES
        }
    }
}

impl ArrayOperation {
    pub fn is_update(self) -> bool {
        matches!(
            self,
            ArrayOperation::Write(_)
                | ArrayOperation::Push(_)
                | ArrayOperation::Shorten
                | ArrayOperation::Slice
                | ArrayOperation::Vacate
        )
    }

    pub fn operands(self, element: &Element) -> Vec<Scalar> {
        match self {
            ArrayOperation::New => vec![Scalar::Int],
            ArrayOperation::Length | ArrayOperation::Shorten => vec![Scalar::Reference],
            ArrayOperation::Read(_) | ArrayOperation::Vacate => {
                vec![Scalar::Reference, Scalar::Int]
            }
            ArrayOperation::Slice => vec![Scalar::Reference, Scalar::Int, Scalar::Int],
            ArrayOperation::Write(_) => {
                [&[Scalar::Reference, Scalar::Int], &element.words[..]].concat()
            }
            ArrayOperation::Push(_) => [&[Scalar::Reference], &element.words[..]].concat(),
        }
    }
}

impl Scalar {
    /// What stands in a word that holds nothing, and may yet be counted.
    pub fn filler(self) -> Atom {
        if self == Scalar::Reference {
            Atom::Immediate(0)
        } else {
            Atom::Unused
        }
    }

    pub fn of(sort: Sort) -> Vec<Scalar> {
        sort.words().iter().map(|&word| word.into()).collect()
    }

    /// Those of an operator's operands, its site included.
    pub fn of_operands(operator: Operator) -> Vec<Scalar> {
        let mut scalars = Vec::new();
        for &sort in operator.operands() {
            scalars.extend(Scalar::of(sort));
        }
        if operator.takes_site() {
            scalars.push(Scalar::Int);
        }
        scalars
    }
}

impl From<Word> for Scalar {
    fn from(word: Word) -> Scalar {
        match word {
            Word::Int | Word::Size | Word::Site => Scalar::Int,
            Word::Float => Scalar::Float,
            Word::Pointer => Scalar::Reference,
        }
    }
}

impl Variable {
    /// Empty if the source gave it none.
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("")
    }
}

impl Shape {
    /// How many shapes every program starts with.
    pub const BUILT_IN: usize = 3;

    pub fn new(name: Rc<str>, fields: Vec<Scalar>) -> Shape {
        Shape {
            name,
            pointees: vec![Pointee::default(); fields.len()],
            fields,
            position: 0,
        }
    }

    pub fn layout(&self) -> Layout {
        let references = self
            .fields
            .iter()
            .filter(|&&field| field == Scalar::Reference)
            .count();
        Layout {
            words: 1 + self.fields.len() as u32,
            references: references as u32,
        }
    }
}
