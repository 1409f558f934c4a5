//! The reference interpreter: a second opinion on what a program does.
//!
//! It walks Core whose types and classes have been resolved, and shares no code with the optimizer,
//! the back end or the runtime. It is meant to be plainly right, not fast. Tail calls take no
//! stack, and other calls grow it as they need.
//!
//! It takes no proof on trust. If the program still has its contracts, it checks each as it runs,
//! and so it does each operation whose check has been removed: see `contracts` and `unchecked`.

mod bytes;
mod calls;
mod constants;
mod contracts;
mod evaluate;
mod files;
mod folders;
mod hash;
mod memory;
mod numbers;
mod operators;
mod patterns;
mod primitives;
mod relate;
mod show;
mod strings;
mod system;
mod unchecked;
mod value;
mod writing;

use std::ffi::OsString;
use std::io::{BufRead, Write};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use wyec_core::{BinderId, Definition, Primitive, Program, TypeId, Types};
use wyec_source::Span;

use crate::files::Files;
use crate::value::Value;

/// What a program reads and writes, apart from files.
pub struct World<'w> {
    pub arguments: &'w [OsString],
    pub input: &'w mut dyn BufRead,
    pub output: &'w mut dyn Write,
    pub errors: &'w mut dyn Write,
    /// It is asked whether to give up before each call, and each step into an expression or a
    /// value.
    pub is_interrupted: &'w mut dyn FnMut() -> bool,
}

/// Why a program has not run to its end.
#[derive(Debug)]
pub enum Stop {
    /// A run-time error, and its place.
    Failure(String, Option<Span>),
    Exit(u8),
    Interrupted,
    /// Something that wyec has proved is false, which is a bug in wyec. The span is that of the
    /// condition, or of the operation that has lost its check.
    Disproved(String, Span),
}

/// Which top-level constants are computed.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    All,
    /// `Main`, and those that it turns out to need.
    Needed,
}

/// Runs a monomorphic program. Gives the value of its `Main`, if that is a string.
pub fn run(program: Program, extent: Extent, world: World<'_>) -> Result<Option<String>, Stop> {
    Runner::new(program).run(extent, world)
}

/// A monomorphic program that can be run many times.
pub struct Runner(Program);

impl Runner {
    pub fn new(program: Program) -> Runner {
        Runner(program)
    }

    /// As [`run`]. No run leaves anything for the next.
    pub fn run(&mut self, extent: Extent, world: World<'_>) -> Result<Option<String>, Stop> {
        let Runner(program) = self;
        let mut overrides = FxHashMap::default();
        for &(primitive, ty, method) in &program.overrides {
            overrides.insert((primitive, ty), method);
        }
        let mut machine = Machine {
            types: &mut program.types,
            overrides,
            globals: FxHashMap::default(),
            waiting: FxHashMap::default(),
            blaming: FxHashMap::default(),
            sites: IndexSet::new(),
            identities: 0,
            stack_segments: 0,
            is_in_condition: false,
            files: Files::default(),
            world,
        };
        let ended = machine.run_top_level(&program.statements, &program.binders.raw, extent);
        let flushed = machine.flush();
        // A failed write is the worse news, unless the program has failed by itself.
        match (ended.map_err(|stop| *stop), flushed) {
            (Ok(_) | Err(Stop::Exit(_)), Err(stop)) => Err(*stop),
            (Ok(Some(Value::String(main))), _) => Ok(Some(main.text.clone())),
            (Ok(_), _) => Ok(None),
            (Err(stop), _) => Err(stop),
        }
    }
}

type Outcome<T> = Result<T, Box<Stop>>;

fn fail<T>(message: &str, span: Span) -> Outcome<T> {
    Err(Box::new(Stop::Failure(message.to_owned(), Some(span))))
}

struct Machine<'p, 'w> {
    types: &'p mut Types,
    /// The definitions of primitives for the types that have instances of their own.
    overrides: FxHashMap<(Primitive, TypeId), BinderId>,
    globals: FxHashMap<BinderId, Value<'p>>,
    /// The top-level constants that have yet to be computed. With [`Extent::Needed`], each waits
    /// until it is read.
    waiting: FxHashMap<BinderId, &'p Definition>,
    /// The top-level functions that blame their callers. Each is made when it is mentioned.
    blaming: FxHashMap<BinderId, (&'p Definition, value::Identity)>,
    /// The places that the program has asked for, which it knows by their indices.
    sites: IndexSet<Span>,
    identities: i64,
    stack_segments: usize,
    /// A contract's condition is being evaluated, which must leave no trace.
    is_in_condition: bool,
    files: Files,
    world: World<'w>,
}

impl Machine<'_, '_> {
    fn fresh_identity(&mut self) -> i64 {
        self.identities += 1;
        self.identities
    }

    fn check_interruption(&mut self) -> Outcome<()> {
        if (self.world.is_interrupted)() {
            return Err(Box::new(Stop::Interrupted));
        }
        Ok(())
    }
}
