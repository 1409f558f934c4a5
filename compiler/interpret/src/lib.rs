//! The reference interpreter: a second opinion on what a program does.
//!
//! It walks Core whose types and classes have been resolved, and shares no code with the optimizer,
//! the back end or the runtime. It is meant to be plainly right, not fast. Tail calls take no
//! stack, and other calls grow it as they need.

mod evaluate;
mod memory;
mod operators;
mod patterns;
mod primitives;
mod show;
mod strings;
mod system;
mod value;

use std::ffi::OsString;
use std::io::{BufRead, Write};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use wyec_core::{BinderId, Definition, Primitive, Program, Statement, TypeId, Types};
use wyec_source::Span;

use crate::value::{Environment, Value};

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
}

type Outcome<T> = Result<T, Box<Stop>>;

fn fail<T>(message: &str, span: Span) -> Outcome<T> {
    Err(Box::new(Stop::Failure(message.to_owned(), Some(span))))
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
    let Program {
        types,
        binders,
        statements,
        overrides,
        ..
    } = program;
    let mut machine = Machine {
        types,
        overrides: overrides
            .into_iter()
            .map(|(primitive, ty, method)| ((primitive, ty), method))
            .collect(),
        globals: FxHashMap::default(),
        waiting: FxHashMap::default(),
        sites: IndexSet::new(),
        identities: 0,
        stack_segments: 0,
        files: system::Files::default(),
        world,
    };
    let is_main = |binder: &BinderId| &*binders[*binder].name == "Main";
    machine.declare(&statements, &|binder| binders[binder].span);
    let wanted = statements.iter().filter(|statement| {
        extent == Extent::All
            || statement.definitions()[0]
                .pattern
                .binder()
                .iter()
                .any(is_main)
    });
    let ended = machine.run(wanted);
    // A failed write is the worse news, unless the program has failed by itself.
    let flushed = machine.flush();
    match (ended.map_err(|stop| *stop), flushed) {
        (Ok(()) | Err(Stop::Exit(_)), Err(stop)) => return Err(*stop),
        (ended, _) => ended?,
    }
    let main = machine.globals.iter().find(|(binder, _)| is_main(binder));
    Ok(if let Some((_, Value::String(text))) = main {
        Some(text.text.clone())
    } else {
        None
    })
}

struct Machine<'p, 'w> {
    types: Types,
    overrides: FxHashMap<(Primitive, TypeId), BinderId>,
    globals: FxHashMap<BinderId, Value<'p>>,
    /// The top-level constants that have yet to be computed. Through a method, one may be needed
    /// before its turn.
    waiting: FxHashMap<BinderId, &'p Definition>,
    /// The places that the program has asked for, which it knows by their indices.
    sites: IndexSet<Span>,
    identities: i64,
    stack_segments: usize,
    files: system::Files,
    world: World<'w>,
}

impl<'p> Machine<'p, '_> {
    fn declare(&mut self, statements: &'p [Statement], place: &dyn Fn(BinderId) -> Span) {
        for statement in statements {
            for definition in statement.definitions() {
                for binder in definition.pattern.binders() {
                    match statement {
                        Statement::Constant(_) => _ = self.waiting.insert(binder, definition),
                        Statement::Functions(_) => {
                            _ = self
                                .globals
                                .insert(binder, Value::top_level(&definition.value, place(binder)))
                        }
                    }
                }
            }
        }
    }

    fn run(&mut self, statements: impl Iterator<Item = &'p Statement>) -> Outcome<()> {
        for statement in statements {
            if let Statement::Constant(definition) = statement
                && definition
                    .pattern
                    .binders()
                    .iter()
                    .all(|binder| self.waiting.contains_key(binder))
            {
                self.compute(definition)?;
            }
        }
        Ok(())
    }

    fn compute(&mut self, Definition { pattern, value, .. }: &'p Definition) -> Outcome<()> {
        pattern
            .binders()
            .iter()
            .for_each(|binder| _ = self.waiting.remove(binder));
        let (value, mut bound) = (
            self.evaluate(value, Environment::default())?,
            Environment::default(),
        );
        self.matches(pattern, &value, &mut bound)?;
        self.globals.extend(
            pattern
                .binders()
                .into_iter()
                .filter_map(|binder| Some((binder, bound.find(binder)?))),
        );
        Ok(())
    }

    fn global(&mut self, binder: BinderId, span: Span) -> Outcome<Value<'p>> {
        if let Some(definition) = self.waiting.get(&binder) {
            self.compute(definition)?;
        }
        self.globals
            .get(&binder)
            .cloned()
            .map_or_else(|| fail("a constant needs its own value", span), Ok)
    }

    fn fresh_identity(&mut self) -> i64 {
        self.identities += 1;
        self.identities
    }
}
