//! Writes the three kinds of function: the program's start, those of Mono, and the entries of
//! closures.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_mono::{self as mono, Sort, TypeId, Value};

use super::notes::Notes;
use super::values::Position;
use super::{Entry, Lowering, Words};
use crate::*;

type Environment = FxHashMap<mono::VarId, Words>;

/// The fields of the boxed records that have been read on the way to a block.
type Opened = FxHashMap<mono::Atom, Rc<[Words]>>;

impl Lowering<'_> {
    pub(super) fn write_start(&mut self, globals: &[mono::GlobalId]) {
        for &id in globals {
            let global = &self.source.globals[id];
            let Some(words) = &global.host_words else {
                self.initialize(id);
                continue;
            };
            let entry = crate::Entry {
                name: global.name.clone(),
                function: self.function(global.initializer),
                words: words.clone(),
                is_exclusive: false,
                forks: false,
            };
            self.program.entries.push(entry);
        }
        self.writing().is_rare = globals.len() > limits::MANY_GLOBALS;
        self.exit(Exit::Return(Vec::new()));
    }

    /// Computes a global of Mono, and gives each of its words a global of Low.
    fn initialize(&mut self, id: mono::GlobalId) {
        let mono::Global {
            name, initializer, ..
        } = &self.source.globals[id];
        let ty = self.source.global_type(id);
        let callee = Callee::Direct(self.function(*initializer));
        let values = self.call(callee, Vec::new(), ty, Position::Inner);
        self.note_global(name, ty, &values);
        let mut slots = Vec::new();
        for (value, &scalar) in values.into_iter().zip(&self.layouts.of(ty).words) {
            let global = self.program.globals.push(Variable {
                name: Some(name.clone()),
                ..Variable::new(scalar)
            });
            self.emit(Statement::WriteGlobal { global, value });
            slots.push(global);
        }
        self.globals.insert(id, slots);
    }

    pub(super) fn write_entry(
        &mut self,
        Entry {
            ty,
            closure,
            arguments,
        }: Entry,
    ) {
        let (types, _) = self
            .source
            .types
            .split(ty, arguments)
            .expect("Mono is well typed");
        let record = self.add_parameter(Function::ENTRY, ty)[0];
        let given: Vec<Words> = types
            .into_iter()
            .map(|ty| self.add_parameter(Function::ENTRY, ty))
            .collect();
        let (shape, places) = self.closure_layout(ty, closure);
        let mut values: Vec<Words> = places
            .iter()
            .map(|places| self.load(record, shape, places))
            .collect();
        values.extend(given);

        let target = &self.source.functions[closure.function];
        if values.len() < target.parameters().len() {
            let result = self.closure(
                self.source.types.applied(ty, arguments),
                closure.function,
                &values,
            );
            return self.exit(Exit::Return(result));
        }
        let rest = values.split_off(target.parameters().len());
        let callee = Callee::Direct(self.function(closure.function));
        if rest.is_empty() {
            self.call(callee, values.concat(), target.result, Position::Tail);
        } else {
            let further = self.call(callee, values.concat(), target.result, Position::Inner);
            self.apply(further[0], target.result, &rest, Position::Tail);
        }
    }

    fn add_parameter(&mut self, block: BlockId, ty: TypeId) -> Words {
        let words = self.new_words(ty);
        self.writing().blocks[block].parameters.extend(&words);
        atoms(&words)
    }

    /// The blocks keep their numbers.
    pub(super) fn write_function(&mut self, id: mono::FunctionId) {
        let function = &self.source.functions[id];
        self.writing()
            .blocks
            .resize_with(function.blocks.len(), Block::default);
        let notes = self.notes_for(function);
        let mut environment = Environment::default();
        let mut opened_before: FxHashMap<mono::BlockId, Opened> = FxHashMap::default();
        for id in function.order() {
            let mut opened = opened_before.remove(&id).unwrap_or_default();
            let block = &function.blocks[id];
            self.block = same_block(id);
            self.write_parameters(&block.parameters, &mut environment, notes);
            self.write_block(block, &mut environment, &mut opened, notes);
            for child in block.exit.children() {
                opened_before.insert(child, opened.clone());
            }
        }
    }

    fn write_parameters(
        &mut self,
        parameters: &[mono::VarId],
        environment: &mut Environment,
        notes: Notes,
    ) {
        for (position, &parameter) in (1..).zip(parameters) {
            let words = self.add_parameter(self.block, self.source.variables[parameter].ty);
            if self.block == Function::ENTRY && notes == Notes::LinesAndVariables {
                self.note_variable(parameter, &words, Some(position));
            }
            self.assign(environment, parameter, words);
        }
    }

    fn write_block(
        &mut self,
        block: &mono::Block,
        environment: &mut Environment,
        opened: &mut Opened,
        notes: Notes,
    ) {
        let mut position = Position::Inner;
        let mut line = None;
        for (index, (var, value)) in block.lets.iter().enumerate() {
            if block.is_tail(index) && matches!(value, Value::Call(..) | Value::Apply(..)) {
                position = Position::Tail;
            }
            self.note_line(*var, notes, &mut line);
            self.note_blame(*var, value);
            let variable = &self.source.variables[*var];
            let words = match self.record_field(environment, opened, value) {
                Some(words) => words,
                None => self.value(environment, value, variable.ty, position),
            };
            if variable.is_marker && notes == Notes::LinesAndVariables {
                self.note_variable(*var, &words, None);
            }
            self.assign(environment, *var, words);
        }
        // A tail call has ended the block already.
        if position == Position::Inner {
            let exit = self.lower_exit(environment, &block.exit);
            self.exit(exit);
        }
    }

    fn assign(&mut self, environment: &mut Environment, var: mono::VarId, words: Words) {
        if let Some(name) = &self.source.variables[var].name {
            // The name of a part says more than that of the whole, and comes later.
            for word in words.iter().filter_map(|word| word.var()) {
                let own = &mut self.writing().variables[word].name;
                if own.is_none() || words.len() == 1 {
                    *own = Some(name.clone());
                }
            }
        }
        environment.insert(var, words);
    }

    fn words(&self, environment: &Environment, atom: mono::Atom) -> Words {
        match atom {
            mono::Atom::Var(var) => environment[&var].clone(),
            mono::Atom::Constant(constant) => self.constants[&constant].clone(),
        }
    }

    /// The first read of a boxed record loads all its fields. A later `r.b` then does not keep `r`
    /// alive, which would make `r.a` shared just when it is to be updated in place.
    fn record_field(
        &mut self,
        environment: &Environment,
        opened: &mut Opened,
        value: &Value,
    ) -> Option<Words> {
        let &Value::Field { of, index, .. } = value else {
            return None;
        };
        let ty = self.source.type_of(of);
        let data = self.source.types.data(ty)?;
        if data.notation != mono::Notation::Record || !self.layouts.of(ty).is_boxed {
            return None;
        }
        let fields = opened.entry(of).or_insert_with(|| {
            let record = self.words(environment, of);
            (0..data.variants[0].fields.len() as u32)
                .map(|index| self.field(&record, ty, 0, index))
                .collect()
        });
        Some(fields[index as usize].clone())
    }

    fn value(
        &mut self,
        environment: &Environment,
        value: &Value,
        ty: TypeId,
        position: Position,
    ) -> Words {
        let operands: Vec<Words> = value
            .operands()
            .map(|atom| self.words(environment, atom))
            .collect();
        match value {
            Value::Atom(_) => operands.concat(),
            Value::Global(global) => {
                let results = self.new_words(ty);
                for (&result, global) in results.iter().zip(self.globals[global].clone()) {
                    self.emit(Statement::ReadGlobal { result, global });
                }
                atoms(&results)
            }
            Value::Operate(operator, given) => {
                let first = given.first().map_or(ty, |&atom| self.source.type_of(atom));
                if let Some(words) = self.array_operation(*operator, &operands, [ty, first]) {
                    return words;
                }
                self.note_tasks(*operator, first);
                let results = self.new_words(ty);
                self.emit(Statement::Operate {
                    results: results.clone(),
                    operator: *operator,
                    operands: operands.concat(),
                });
                atoms(&results)
            }
            Value::Construct(variant, _) => self.construct(ty, *variant, &operands),
            Value::Field { of, variant, index } => {
                self.field(&operands[0], self.source.type_of(*of), *variant, *index)
            }
            Value::Partial(function, _) => self.closure(ty, *function, &operands),
            Value::Call(function, _) => {
                let callee = Callee::Direct(self.function(*function));
                self.call(callee, operands.concat(), ty, position)
            }
            Value::Apply(callee, _) => self.apply(
                operands[0][0],
                self.source.type_of(*callee),
                &operands[1..],
                position,
            ),
        }
    }

    /// `first` is the type of the operator's first operand.
    fn note_tasks(&mut self, operator: Operator, first: TypeId) {
        if let wyec_abi::Family::Task(_) = operator.family() {
            self.program.has_tasks = true;
        }
        if operator.operands() == [Sort::Task] {
            let signature = self.family_signature(first, 1);
            self.program.signatures[signature].is_task = true;
        }
    }

    fn lower_exit(&mut self, environment: &Environment, exit: &mono::Exit) -> Exit {
        let words: Words = exit
            .operands()
            .iter()
            .flat_map(|&atom| self.words(environment, atom))
            .collect();
        match exit {
            mono::Exit::Return(_) => Exit::Return(words),
            mono::Exit::Join { scope, body } => Exit::Join {
                scope: same_block(*scope),
                body: same_block(*body),
            },
            mono::Exit::Jump(target, _) => Exit::Jump(same_block(*target), words),
            mono::Exit::Fail(_) => Exit::Fail([words[0], words[1]]),
            mono::Exit::Unreachable => Exit::Unreachable,
            mono::Exit::Switch {
                scrutinee,
                cases,
                default,
            } => {
                let cases = cases
                    .iter()
                    .map(|&(key, block)| (key, same_block(block)))
                    .collect();
                self.switch(
                    &words,
                    self.source.type_of(*scrutinee),
                    cases,
                    default.map(same_block),
                )
            }
        }
    }
}

fn same_block(block: mono::BlockId) -> BlockId {
    BlockId::new(block.index())
}
