//! Fuses nested loops that gather one list with the fold that reads it.
//!
//! A nested comprehension or a `flat_map` is no producer. Its loops pass one accumulator among
//! themselves and add to its front, and it is then reversed:
//!
//! ```text
//! rows(i, done)       = if i < n then rows(i + 1, cells(i, 0, done)) else done
//! cells(i, j, done)   = if j < n then cells(i, j + 1, i * j :: done) else done
//! r = sum(0, reverse(rows(0, [])))
//! ```
//!
//! Such functions are a *family*. In their copies the accumulator is a tuple: the consumer's other
//! arguments, and the elements that are still *waiting* for it. Each `::` becomes a guarded step of
//! the consumer. Once a step cannot be taken, its element and all later ones wait, so the consumer
//! still fails or prints only after the loops have ended:
//!
//! ```text
//! x :: (total, waiting)  =  if waiting is [] and total + x fits then (total + x, [])
//!                           else (total, x :: waiting)
//!
//! (total, waiting) = rows(0, (0, []))
//! r = sum(total, reverse(waiting))
//! ```
//!
//! The loops must use each version of the accumulator once. If they went back to an older one, the
//! consumer would have worked on elements that it was never to see. It must also update nothing,
//! since the loops may hold what it would update.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::copy::Copier;
use super::step::{Mode, Obstacle, Sequel, Step, Unfusable};
use super::{CONS, HEAD, NIL, Pair, TAIL, nil, sharing, with, without};
use crate::builder::Builder;
use crate::*;

/// A function, and the position of its accumulator.
pub type Member = (FunctionId, usize);

/// For each member, the variables that are versions of its accumulator.
pub struct Family(IndexMap<Member, FxHashSet<Atom>, FxBuildHasher>);

impl Family {
    /// None unless this function and those that it hands the accumulator to only add to that, and
    /// return it.
    pub fn of(program: &Program, first: Member) -> Option<Family> {
        let mut family = Family(IndexMap::default());
        family.admit(program, first)?;
        Some(family)
    }

    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.0.keys().map(|&(id, _)| id)
    }

    fn admit(&mut self, program: &Program, member: Member) -> Option<()> {
        if self.0.contains_key(&member) {
            return Some(());
        }
        self.0.insert(member, FxHashSet::default());
        let size: usize = self
            .functions()
            .map(|id| program.functions[id].size())
            .sum();
        if size > limits::FUSED_PAIR {
            return None;
        }
        let function = &program.functions[member.0];
        let accumulator = Atom::Var(function.parameters()[member.1]);
        // Low makes a loop of `x :: self(..)`, but could not if a step took the place of the `::`.
        if program.type_of(accumulator) != function.result || function.builds_in_a_loop(member.0) {
            return None;
        }
        let mut versions = FxHashSet::from_iter([accumulator]);
        // For each block, the one version that it may use.
        let mut latest = FxHashMap::from_iter([(Function::ENTRY, accumulator)]);
        let mut has_an_end = false;
        for id in function.order() {
            let block = &function.blocks[id];
            let mut version = *latest.get(&id)?;
            for (var, value) in &block.lets {
                let Some(position) = only_use(value.operands(), &versions, version)? else {
                    continue;
                };
                if program.variables[*var].ty != function.result {
                    return None;
                }
                match *value {
                    Value::Construct(CONS, _) if position == TAIL => {}
                    Value::Call(callee, _) => self.admit(program, (callee, position))?,
                    _ => return None,
                }
                version = Atom::Var(*var);
                versions.insert(version);
            }
            let operands = block.exit.operands().iter().copied();
            match (&block.exit, only_use(operands, &versions, version)?) {
                (Exit::Return(_), Some(_)) => {
                    has_an_end |= !block.lets.iter().any(|(_, value)| value.calls(member.0));
                }
                (Exit::Jump(target, _), Some(position)) => {
                    version = Atom::Var(function.blocks[*target].parameters[position]);
                    versions.insert(version);
                }
                (Exit::Return(_), None) | (_, Some(_)) => return None,
                (_, None) => {}
            }
            for next in block.exit.successors() {
                if *latest.entry(next).or_insert(version) != version {
                    return None;
                }
            }
        }
        self.0.insert(member, versions);
        // Loops that never end must still run out of memory.
        has_an_end.then_some(())
    }
}

/// Where the latest version is among some operands, if it is. None if it is there twice, or if an
/// older one is there.
fn only_use(
    operands: impl Iterator<Item = Atom>,
    versions: &FxHashSet<Atom>,
    latest: Atom,
) -> Option<Option<usize>> {
    let mut uses = operands
        .enumerate()
        .filter(|(_, atom)| versions.contains(atom));
    match (uses.next(), uses.next()) {
        (None, _) => Some(None),
        (Some((position, atom)), None) if atom == latest => Some(Some(position)),
        _ => None,
    }
}

/// Writes the function that does the work of a family, the reversal and the consumer. It takes the
/// arguments of the first and the last, but for their lists.
pub fn gather_into(
    program: &mut Program,
    pair: Pair,
    accumulator: usize,
    reversal: Member,
) -> Option<FunctionId> {
    let first = (pair.producer, accumulator);
    let family = Family::of(program, first)?;
    if sharing::may_update(program, pair.consumer) {
        return None;
    }
    let consumer = program.functions[pair.consumer].clone();
    let gatherer = program.functions[pair.producer].clone();
    let list = gatherer.result;
    let others = program.copy_variables(&without(consumer.parameters(), pair.position));
    let mut fields: Vec<TypeId> = others
        .iter()
        .map(|&var| program.variables[var].ty)
        .collect();
    fields.push(list);
    let state = program.types.add_tuple(fields);

    let mut copies = Vec::new();
    for id in family.functions() {
        let name = format!("{}.folding", program.functions[id].name);
        copies.push(program.add_derived(Function::declared(name.into(), state), id));
    }
    let writer = Writer {
        pair,
        family,
        copies,
        list,
        state,
    };
    for index in 0..writer.copies.len() {
        writer.copy_member(program, index).ok()?;
    }

    let name = format!("{}.gathering", consumer.name);
    let fused = Function::declared(name.into(), consumer.result);
    let fused = program.add_derived(fused, pair.consumer);
    let sources = program.copy_variables(&without(gatherer.parameters(), accumulator));
    let nil = nil(program, list);
    let mut builder = Builder::new(program);
    builder.begin([&sources[..], &others].concat());
    let start = writer.state(&mut builder, &atoms(&others), nil);
    let end = builder.call(
        writer.copy_of(first),
        with(&atoms(&sources), accumulator, start),
    );
    let (others, waiting) = parts(&mut builder, end);
    let rest = builder.call(reversal.0, with(&[nil], reversal.1, waiting));
    builder.return_call(pair.consumer, with(&others, pair.position, rest));
    builder.finish(fused);
    Some(fused)
}

/// The consumer's other arguments, and the waiting elements.
fn parts(builder: &mut Builder<'_>, state: Atom) -> (Vec<Atom>, Atom) {
    let mut others = builder.fields(state, 0);
    let waiting = others.pop().expect("the list is the last field");
    (others, waiting)
}

struct Writer {
    pair: Pair,
    family: Family,
    /// One for each member.
    copies: Vec<FunctionId>,
    list: TypeId,
    /// The type of the tuple.
    state: TypeId,
}

impl Writer {
    fn copy_of(&self, member: Member) -> FunctionId {
        self.copies[self.family.0.get_index_of(&member).expect("it is a member")]
    }

    fn state(&self, builder: &mut Builder<'_>, others: &[Atom], waiting: Atom) -> Atom {
        builder.construct(self.state, 0, with(others, others.len(), waiting))
    }

    fn copy_member(&self, program: &mut Program, index: usize) -> Result<(), Unfusable> {
        let (&(id, accumulator), versions) = self.family.0.get_index(index).ok_or(Unfusable)?;
        let function = program.functions[id].clone();
        let parameters = program.copy_variables(function.parameters());
        program.variables[parameters[accumulator]].ty = self.state;
        let mut copier = Copier::new(&function, &atoms(&parameters));
        let mut builder = Builder::new(program);
        builder.begin(parameters);

        let mut pending = vec![(Function::ENTRY, Function::ENTRY)];
        while let Some((old, new)) = pending.pop() {
            let block = &function.blocks[old];
            for (old, new) in atoms(&block.parameters).iter().zip(builder.enter(new)) {
                if let (true, Atom::Var(new)) = (versions.contains(old), new) {
                    builder.program.variables[new].ty = self.state;
                }
            }
            for (var, value) in &block.lets {
                let position = value.operands().position(|atom| versions.contains(&atom));
                let next = match (value, position) {
                    (Value::Call(callee, arguments), Some(position)) => {
                        builder.call(self.copy_of((*callee, position)), copier.atoms(arguments))
                    }
                    (Value::Construct(_, fields), Some(_)) => {
                        let fields = copier.atoms(fields);
                        self.add(&mut builder, fields[HEAD], fields[TAIL])?
                    }
                    _ => {
                        copier.copy_let(&mut builder, *var, value);
                        continue;
                    }
                };
                copier.assign(*var, next);
            }
            pending.extend(copier.copy_exit(&mut builder, &block.exit));
        }
        builder.finish(self.copies[index]);
        Ok(())
    }

    /// Gives the tuple after one more element.
    fn add(
        &self,
        builder: &mut Builder<'_>,
        element: Atom,
        state: Atom,
    ) -> Result<Atom, Unfusable> {
        let (others, waiting) = parts(builder, state);
        let after = builder.join(&[self.state]);
        let addition = Addition {
            writer: self,
            element,
            others: &others,
            waiting,
            after,
        };
        let is_behind = builder.expect(waiting, NIL.into());
        let consumer = builder.program.functions[self.pair.consumer].clone();
        let step = Step {
            pair: self.pair,
            sequel: &addition,
            mode: Mode::Guarded,
            element,
        };
        step.write(
            builder,
            &consumer,
            &with(&others, self.pair.position, waiting),
        )?;
        builder.enter(is_behind);
        addition.start_again(builder, Obstacle::Any);
        Ok(builder.enter(after)[0])
    }
}

/// One `::` of a member.
struct Addition<'a> {
    writer: &'a Writer,
    element: Atom,
    others: &'a [Atom],
    waiting: Atom,
    /// The join that takes the next tuple.
    after: BlockId,
}

impl Sequel for Addition<'_> {
    fn returns(&self) -> bool {
        false
    }

    fn recur(&self, builder: &mut Builder<'_>, others: Vec<Atom>) -> Option<Atom> {
        let next = self.writer.state(builder, &others, self.waiting);
        builder.exit(Exit::Jump(self.after, vec![next]));
        None
    }

    fn start_again(&self, builder: &mut Builder<'_>, _: Obstacle) {
        let longer = builder.construct(self.writer.list, CONS, vec![self.element, self.waiting]);
        let next = self.writer.state(builder, self.others, longer);
        builder.exit(Exit::Jump(self.after, vec![next]));
    }
}
