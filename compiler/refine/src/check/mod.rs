//! Runs a program on symbols, and notes what must be proved on the way.
//!
//! Each fact is stated under the *path*: the condition under which the code that shows it runs. So
//! the facts of a branch can stay after the branch, and a call that never returns says only that
//! its path is not taken. A function's body is run once, where it is defined, on arguments of which
//! only its contract is known; all that is learned there is forgotten.

mod calls;
mod contracts;
mod expressions;
mod formulas;
mod operations;
mod patterns;
mod values;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::*;
use wyec_source::{Diagnostics, SourceMap, Span};

use self::contracts::Goal;
use self::values::{Scope, Value};
use crate::obligation::{Culprit, Mention, Obligation, Obligations, Purpose, Removal, Witness};
use crate::script::{Fact, Question, Script, TRUE, Term};

/// How many facts about a top-level constant are kept for those who mention it.
const MAX_CONSTANT_FACTS: usize = 200;
/// How many of the first variables an example may name, and how many of the last.
const MAX_WITNESSES: usize = 12;

pub fn check(
    program: &Program,
    sources: &SourceMap,
    proves_divisors: bool,
    obligations: &mut Obligations,
    diagnostics: &mut Diagnostics,
) {
    let mut checker = Checker {
        program,
        sources,
        diagnostics,
        script: &mut obligations.script,
        required: &mut obligations.required,
        removals: &mut obligations.removals,
        unasked: &mut obligations.unasked,
        proves_divisors,
        mode: if proves_divisors {
            Mode::RemovingChecks
        } else {
            Mode::Code
        },
        path: TRUE,
        values: FxHashMap::default(),
        constants: FxHashMap::default(),
        scope: Scope::default(),
        witnesses: Vec::new(),
        fields: Default::default(),
        identities: 0,
    };
    program
        .statements
        .iter()
        .for_each(|statement| checker.top_level(statement));
    // A method is called through its class, which asks for nothing.
    for &(_, method) in program
        .types
        .instances
        .values()
        .flat_map(|instance| &instance.methods)
    {
        let Binder { ty, span, .. } = program.binders[method];
        checker.facts_of(|checker| {
            let value = checker.variable(method, ty);
            checker.escape(&value, ty, span);
        });
    }
}

struct Checker<'a> {
    program: &'a Program,
    sources: &'a SourceMap,
    diagnostics: &'a mut Diagnostics,
    script: &'a mut Script,
    required: &'a mut Vec<Obligation>,
    removals: &'a mut Vec<Removal>,
    unasked: &'a mut Vec<Mention>,
    proves_divisors: bool,
    mode: Mode,
    path: Term,
    /// Those of the program's variables. One that is absent could be anything.
    values: FxHashMap<BinderId, Value<'a>>,
    /// What is known of each top-level constant. It is stated only where that is mentioned, and so
    /// has been computed.
    constants: FxHashMap<BinderId, Rc<[Fact]>>,
    /// The subjects of the contract whose condition is being evaluated.
    scope: Scope<'a>,
    witnesses: Vec<Witness>,
    /// The fields that have been seen of each value of a declared type, by its identity, variant
    /// and index.
    fields: indexmap::IndexMap<(usize, u32, usize), Value<'a>>,
    identities: usize,
}

/// What is being evaluated.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Code,
    RemovingChecks,
    /// A condition, where it is written. Its divisors must be proved.
    NewFormula,
    Formula,
}

impl<'a> Checker<'a> {
    fn top_level(&mut self, statement: &'a Statement) {
        let binders = statement.definitions()[0].pattern.binders();
        match statement {
            _ if binders
                .iter()
                .any(|&binder| self.program.binders[binder].is_trusted) => {}
            Statement::Functions(_) => self.statement(statement),
            Statement::Constant(definition) => {
                let mut is_abstract = false;
                let mut facts = self.facts_of(|this| {
                    this.statement(statement);
                    is_abstract = definition.contract.is_none()
                        && this.script.fact_count() > MAX_CONSTANT_FACTS;
                    for &binder in binders.iter().filter(|_| is_abstract) {
                        this.escape(
                            &this.values[&binder].clone(),
                            this.program.binders[binder].ty,
                            definition.value.span,
                        );
                    }
                });
                if is_abstract {
                    facts = self.facts_of(|this| this.bind_abstractly(definition));
                }
                self.constants
                    .extend(binders.into_iter().map(|binder| (binder, facts.clone())));
            }
        }
    }

    fn statement(&mut self, statement: &'a Statement) {
        match statement {
            Statement::Functions(functions) => {
                functions
                    .iter()
                    .for_each(|function| self.bind_abstractly(function));
                functions
                    .iter()
                    .for_each(|function| _ = self.facts_of(|this| this.definition(function)));
            }
            Statement::Constant(
                definition @ Definition {
                    pattern,
                    contract,
                    value,
                    ..
                },
            ) => {
                // A polymorphic constant is computed once for each type, and perhaps never.
                let is_polymorphic = pattern
                    .binders()
                    .iter()
                    .any(|&binder| !self.program.binders[binder].quantified.is_empty());
                if contract.is_some() || (is_polymorphic && !value.is_value()) {
                    self.facts_of(|this| this.definition(definition));
                    self.bind_abstractly(definition);
                } else {
                    let value = self.expr(value);
                    self.matches(pattern, value);
                }
            }
        }
    }

    /// Gives a definition's variables a value of which only its contract is known.
    fn bind_abstractly(
        &mut self,
        Definition {
            pattern, contract, ..
        }: &'a Definition,
    ) {
        let name = pattern
            .binder()
            .map_or("", |binder| &self.program.binders[binder].name);
        let value = self.assumed(&Goal::new(contract.as_ref()), pattern.ty, name);
        self.matches(pattern, value);
    }

    fn definition(
        &mut self,
        Definition {
            pattern,
            contract,
            value,
            ..
        }: &'a Definition,
    ) {
        let (goal, outer) = (Goal::new(contract.as_ref()), self.mode);
        if let Some(contract) = contract {
            if !formulas::are_formulas(contract, self.program, self.diagnostics) {
                return;
            }
            self.facts_of(|this| _ = this.check_divisors(&goal, pattern.ty));
            self.mode = Mode::RemovingChecks;
        }
        self.deliver(value, &goal);
        self.mode = outer;
    }

    /// Does the work, and then forgets the facts that it has stated, and gives them.
    fn facts_of(&mut self, work: impl FnOnce(&mut Self)) -> Rc<[Fact]> {
        let (mark, witnesses, fields) =
            (self.script.push(), self.witnesses.len(), self.fields.len());
        work(self);
        let facts = self.script.facts_since(&mark).into();
        self.script.pop(mark);
        self.witnesses.truncate(witnesses);
        self.fields.truncate(fields);
        facts
    }

    /// Does the work on the part of the path where the condition holds.
    fn under<T>(&mut self, condition: Term, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, witnesses) = (self.path, self.witnesses.len());
        self.path = self.script.and(outer, condition);
        let result = work(self);
        self.path = outer;
        self.witnesses.truncate(witnesses);
        result
    }

    fn assume(&mut self, condition: Term) {
        if condition != TRUE {
            self.script.assert(
                if self.path == TRUE {
                    "{1}"
                } else {
                    "(=> {0} {1})"
                },
                &[self.path, condition],
            );
        }
    }

    /// Once asked, the condition is assumed, so that one mistake is one error.
    fn oblige(&mut self, condition: Term, span: Span, purpose: Purpose, culprit: Option<Culprit>) {
        // The first are the parameters, and the last are nearest to the code.
        let (first, later) = self
            .witnesses
            .split_at(self.witnesses.len().min(MAX_WITNESSES));
        let nearest = &later[later.len().saturating_sub(MAX_WITNESSES)..];
        let terms = [self.path, condition];
        self.script.ask(Question::Required(self.required.len()));
        self.required.push(Obligation {
            violation: self.script.fill("(and {0} (not {1}))", &terms),
            terms,
            span,
            purpose,
            witnesses: [first, nearest].concat(),
            culprit,
        });
        self.assume(condition);
    }
}
