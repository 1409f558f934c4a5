//! From Mono to Low: every value becomes the words of its layout, and every closure a record.
//!
//! It assumes closed, tidy Mono. It guarantees that each tail call is an [`Exit::TailCall`] or, to
//! the function itself, an [`Exit::Loop`]; that every parameter is owned; and that constant cells
//! are static.
//!
//! ```text
//! p = (x, 2.0); f = partial g(p)     ==>     f = closure(code g.entry, x, 2.0)
//! r = apply f(y)                             code = f.0; r = call code(f, y)
//! ```

mod arrays;
mod bodies;
mod closures;
mod holders;
mod layout;
mod notes;
mod shown;
mod switches;
mod unused;
mod values;

use std::rc::Rc;

use index_vec::index_vec;
use rustc_hash::FxHashMap;
use wyec_mono::{self as mono, TypeId};

use self::closures::{Closure, Family, find_families};
use self::layout::Layouts;
use crate::*;

/// The program has more kinds of cell than a header can tell apart.
pub struct TooManyShapes {
    pub limit: usize,
}

pub fn lower(source: &mono::Program) -> Result<Program, TooManyShapes> {
    let reachable = source.reachable();
    let mut lowering = Lowering {
        source,
        program: Program {
            file_names: source.file_names.clone(),
            sites: source.sites.clone(),
            debugging: source.debugging.clone(),
            reports_copies: source.reports_copies,
            ..Program::default()
        },
        usual: source.reachable_without(&source.last_resorts).functions,
        layouts: Layouts::new(&source.types),
        families: find_families(source, &reachable),
        functions: FxHashMap::default(),
        entries: FxHashMap::default(),
        family_signatures: FxHashMap::default(),
        constants: FxHashMap::default(),
        globals: FxHashMap::default(),
        pending: Vec::new(),
        current: Program::ENTRY,
        block: Function::ENTRY,
    };
    let signature = lowering.signature(Vec::new(), Vec::new());
    lowering.declare("program".into(), signature);
    for &constant in &reachable.constants {
        lowering.lower_constant(constant);
    }
    lowering.write_start(&reachable.globals);
    while let Some((id, body)) = lowering.pending.pop() {
        lowering.current = id;
        lowering.block = Function::ENTRY;
        match body {
            Body::Function(function) => lowering.write_function(function),
            Body::Entry(entry) => lowering.write_entry(entry),
        }
    }

    lowering.find_holders();
    let Lowering {
        mut program,
        layouts,
        ..
    } = lowering;
    program.shapes = layouts.shapes;
    unused::remove_unused_words(&mut program);
    let limit = 1 << wyec_abi::SHAPE_BITS;
    if program.shapes.len() <= limit {
        Ok(program)
    } else {
        Err(TooManyShapes { limit })
    }
}

struct Lowering<'a> {
    source: &'a mono::Program,
    program: Program,
    /// The functions that can be reached without a last resort, in order.
    usual: Vec<mono::FunctionId>,
    layouts: Layouts<'a>,
    families: FxHashMap<TypeId, Family>,
    functions: FxHashMap<mono::FunctionId, FunctionId>,
    entries: FxHashMap<Entry, FunctionId>,
    /// By function type and number of arguments.
    family_signatures: FxHashMap<(TypeId, usize), SignatureId>,
    constants: FxHashMap<mono::ConstantId, Words>,
    globals: FxHashMap<mono::GlobalId, Vec<GlobalId>>,
    /// The functions that have been mentioned and not yet written.
    pending: Vec<(FunctionId, Body)>,
    current: FunctionId,
    block: BlockId,
}

/// One value of Mono.
type Words = Vec<Atom>;

/// The code that runs when a closure of this type is called with so many arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Entry {
    ty: TypeId,
    closure: Closure,
    arguments: usize,
}

enum Body {
    Function(mono::FunctionId),
    Entry(Entry),
}

impl Lowering<'_> {
    fn signature(&mut self, parameters: Vec<Scalar>, results: Vec<Scalar>) -> SignatureId {
        let parameters = parameters
            .into_iter()
            .map(|scalar| (scalar, Ownership::Owned))
            .collect();
        self.program.signatures.push(Signature {
            parameters,
            results,
            is_in_tail_cycle: false,
            is_cold: false,
            is_task: false,
            lends_results: false,
        })
    }

    fn declare(&mut self, name: Rc<str>, signature: SignatureId) -> FunctionId {
        self.program.functions.push(Function {
            name,
            signature,
            is_rare: false,
            has_wide_vectors: false,
            variables: index_vec![],
            blocks: index_vec![Block::default()],
        })
    }

    fn parameter_types(&self, function: mono::FunctionId) -> Vec<TypeId> {
        self.source.functions[function]
            .parameters()
            .iter()
            .map(|&parameter| self.source.variables[parameter].ty)
            .collect()
    }

    fn function(&mut self, source: mono::FunctionId) -> FunctionId {
        if let Some(&known) = self.functions.get(&source) {
            return known;
        }
        let mono::Function { name, result, .. } = &*self.source.functions[source];
        let parameters = self.layouts.words(self.parameter_types(source));
        let results = self.layouts.words([*result]);
        let signature = self.signature(parameters, results);
        let id = self.declare(name.clone(), signature);
        self.program.functions[id].is_rare = self.usual.binary_search(&source).is_err();
        self.program.signatures[signature].is_cold = self.source.cold.contains(&source);
        self.functions.insert(source, id);
        self.pending.push((id, Body::Function(source)));
        id
    }

    fn entry(&mut self, entry: Entry) -> FunctionId {
        if let Some(&known) = self.entries.get(&entry) {
            return known;
        }
        let signature = self.family_signature(entry.ty, entry.arguments);
        let name = &self.source.functions[entry.closure.function].name;
        let id = self.declare(format!("{name}.entry").into(), signature);
        self.entries.insert(entry, id);
        self.pending.push((id, Body::Entry(entry)));
        id
    }

    /// The closure itself comes first, and then the arguments.
    fn family_signature(&mut self, ty: TypeId, arguments: usize) -> SignatureId {
        if let Some(&known) = self.family_signatures.get(&(ty, arguments)) {
            return known;
        }
        let (parameters, result) = self
            .source
            .types
            .split(ty, arguments)
            .expect("Mono is well typed");
        let parameters = self.layouts.words([ty].into_iter().chain(parameters));
        let results = self.layouts.words([result]);
        let signature = self.signature(parameters, results);
        self.family_signatures.insert((ty, arguments), signature);
        signature
    }

    fn writing(&mut self) -> &mut Function {
        &mut self.program.functions[self.current]
    }

    fn new_words(&mut self, ty: TypeId) -> Vec<VarId> {
        let words: Vec<VarId> = self
            .layouts
            .of(ty)
            .words
            .iter()
            .map(|&scalar| self.writing().new_variable(scalar))
            .collect();
        self.describe(&atoms(&words), ty);
        words
    }

    /// The words must have been defined as a value of this type, and not as the slots of a wider
    /// one.
    fn describe(&mut self, words: &[Atom], ty: TypeId) {
        for (word, &pointee) in words.iter().zip(&*self.layouts.pointees(ty)) {
            if let Atom::Var(var) = *word {
                self.writing().variables[var].pointee = pointee;
            }
        }
    }

    fn emit(&mut self, statement: Statement) {
        self.program.functions[self.current].blocks[self.block]
            .statements
            .push(statement);
    }

    fn exit(&mut self, exit: Exit) {
        self.program.functions[self.current].blocks[self.block].exit = exit;
    }
}
