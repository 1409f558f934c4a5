//! Takes the branch out of a loop that merges two structures.
//!
//! Which list of a merge has the lesser head is as good as random, so the processor guesses that
//! branch wrongly half the time. But its two arms are mirror images: each is the other, with the
//! two *sides* exchanged. So one arm can serve for both, if the sides are exchanged before it and
//! exchanged back after it, which takes only conditional moves.
//!
//! ```text
//! merge(xs, ys, acc) =                          merge(xs, ys, acc) =
//!   x = xs.0; xt = xs.1                           x = xs.0; xt = xs.1
//!   y = ys.0; yt = ys.1                           y = ys.0; yt = ys.1
//!   if x <= y then                                c = x <= y
//!     release xs keeping xt            ==>        (near, far), (z, _), (rest, _) =
//!     loop(xt, ys, Cons(x, acc))                    exchange (xs, ys), (x, y), (xt, yt) unless c
//!   else                                          release near keeping rest
//!     release ys keeping yt                       (p, q) = exchange (rest, far) unless c
//!     loop(xs, yt, Cons(y, acc))                  loop(p, q, Cons(z, acc))
//! ```
//!
//! Each round now waits for the comparison of the last, so a merge whose branch could be guessed,
//! as of lists that do not overlap, gets slower. The loop must therefore be *quick*: its comparison
//! looks at nothing but the words of the two cells.
//!
//! It assumes explicit counts, and keeps them right: an exchange moves counts with their values.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_abi::Family;

use crate::rename::Renaming;
use crate::*;

/// Gives the number of branches that it has removed.
pub fn fold_mirrored_arms(program: &mut Program) -> usize {
    let of_function = program.function_signatures();
    let calls = Calls {
        signatures: &program.signatures,
        of_function: &of_function,
    };
    let mut folded = 0;
    for function in &mut program.functions {
        if function.may_be_copied(&calls)
            && let Some(mirror) = find(function, &calls, Function::ENTRY, &mut Vec::new())
        {
            mirror.fold(function);
            folded += 1;
        }
    }
    folded
}

/// A field of a parameter, and the variable that it has been loaded into.
#[derive(Clone, Copy)]
struct Field {
    cell: VarId,
    shape: ShapeId,
    index: u32,
    var: VarId,
}

/// A switch whose two arms are mirror images.
struct Mirror {
    switch: BlockId,
    scrutinee: Atom,
    /// The value for which the first arm runs.
    key: i64,
    arms: [BlockId; 2],
    /// The positions of the two sides among the parameters. The first arm advances the first.
    positions: [usize; 2],
    /// The sides, and then those of their fields that the arms use.
    pairs: Vec<[VarId; 2]>,
    /// The fields that lead to the next cell of each side, and the shape of those cells.
    links: ([VarId; 2], ShapeId),
}

/// Looks at a block and those below it, as long as the way there is quick.
fn find(
    function: &Function,
    calls: &Calls<'_>,
    id: BlockId,
    fields: &mut Vec<Field>,
) -> Option<Mirror> {
    let known = fields.len();
    let block = &function.blocks[id];
    let mut found = None;
    if note_fields(function, block, fields) {
        found = mirror_at(function, calls, id, fields).or_else(|| {
            let mut children = block.exit.children().into_iter();
            children.find_map(|child| find(function, calls, child, fields))
        });
    }
    fields.truncate(known);
    found
}

/// Gives whether the block is quick.
fn note_fields(function: &Function, block: &Block, fields: &mut Vec<Field>) -> bool {
    for statement in &block.statements {
        match *statement {
            Statement::Load {
                result,
                cell: Atom::Var(cell),
                shape,
                index,
            } if function.parameters().contains(&cell) => fields.push(Field {
                cell,
                shape,
                index,
                var: result,
            }),
            Statement::Operate { operator, .. }
                if matches!(operator.family(), Family::Int(_) | Family::Float(_)) => {}
            Statement::Dup(_) => {}
            _ => return false,
        }
    }
    true
}

fn mirror_at(
    function: &Function,
    calls: &Calls<'_>,
    switch: BlockId,
    fields: &[Field],
) -> Option<Mirror> {
    let exit = &function.blocks[switch].exit;
    let Exit::Switch {
        scrutinee, cases, ..
    } = exit
    else {
        return None;
    };
    let &(Case::Int(key), _) = cases.first()? else {
        return None;
    };
    let arms: [BlockId; 2] = exit.children().try_into().ok()?;
    let [first, second] = arms.map(|arm| &function.blocks[arm]);
    let (Exit::Loop(one), Exit::Loop(other)) = (&first.exit, &second.exit) else {
        return None;
    };
    let positions = [
        advanced_only_by(function, one, other)?,
        advanced_only_by(function, other, one)?,
    ];
    let sides = positions.map(|position| function.parameters()[position]);
    let [left, right] = sides.map(|side| &function.variables[side]);
    if left.ownership != right.ownership || left.pointee != right.pointee || !one.kept.is_empty() {
        return None;
    }

    let used = operands_of(function, calls, first);
    let mut pairs = vec![sides];
    let mut links = None;
    for (own, twin) in twin_fields(fields, sides) {
        let pair = [own.var, twin.var];
        if pair.iter().any(|var| used.contains(var)) {
            pairs.push(pair);
        }
        if one.arguments[positions[0]] == Atom::Var(own.var) {
            links = Some((pair, own.shape));
        }
    }
    let mirror = Mirror {
        switch,
        scrutinee: *scrutinee,
        key,
        arms,
        positions,
        pairs,
        links: links?,
    };
    let holds = mirror.accounts_for(function, &used, one) && mirror.reflects(first, second);
    holds.then_some(mirror)
}

/// The one parameter that this round changes and the other does not.
fn advanced_only_by(function: &Function, round: &Loop, other: &Loop) -> Option<usize> {
    let parameters = atoms(function.parameters());
    let is_advanced = |&position: &usize| {
        round.arguments[position] != parameters[position]
            && other.arguments[position] == parameters[position]
    };
    (0..parameters.len()).filter(is_advanced).exactly_one().ok()
}

/// Each field of the first side, with the same field of the second.
fn twin_fields(fields: &[Field], [left, right]: [VarId; 2]) -> Vec<(Field, Field)> {
    let mut of_right = FxHashMap::default();
    for field in fields.iter().filter(|field| field.cell == right) {
        of_right.insert((field.shape, field.index), *field);
    }
    let of_left = fields.iter().filter(|field| field.cell == left);
    of_left
        .filter_map(|own| Some((*own, of_right.remove(&(own.shape, own.index))?)))
        .collect()
}

/// The variables from outside a block that it uses.
fn operands_of(function: &Function, calls: &Calls<'_>, block: &Block) -> FxHashSet<VarId> {
    let mut used = FxHashSet::default();
    let mut operands = function.exit_operands(&block.exit, calls);
    for statement in &block.statements {
        operands.extend(statement.operands(calls));
        if let Statement::Release { kept, .. } = statement {
            used.extend(kept.iter().map(|&(_, field)| field));
        }
    }
    used.extend(operands.into_iter().filter_map(|(atom, _)| atom.var()));
    for result in block.statements.iter().flat_map(Statement::results) {
        used.remove(result);
    }
    used
}

impl Mirror {
    /// Whether the exchanges move every count that they must. No reference that the arm uses may
    /// depend on a side without being exchanged with it, and the next sides go nowhere else.
    fn accounts_for(&self, function: &Function, used: &FxHashSet<VarId>, round: &Loop) -> bool {
        let is_counted = |var: &VarId| function.variables[*var].scalar == Scalar::Reference;
        let is_known = |var: &VarId| {
            !is_counted(var)
                || function.parameters().contains(var)
                || self.pairs.as_flattened().contains(var)
        };
        let is_passed_once = |&position: &usize| {
            let argument = round.arguments[position];
            round
                .arguments
                .iter()
                .filter(|&&own| own == argument)
                .count()
                == 1
        };
        used.iter().all(is_known) && self.positions.iter().all(is_passed_once)
    }

    /// Whether the first arm becomes the second when the sides are exchanged.
    fn reflects(&self, first: &Block, second: &Block) -> bool {
        let mut renaming = Renaming::default();
        for &[one, other] in &self.pairs {
            renaming.insert(one, other);
            renaming.insert(other, one);
        }
        for (own, twin) in first.statements.iter().zip(&second.statements) {
            for (&own, &twin) in own.results().iter().zip(twin.results()) {
                renaming.insert(own, twin);
            }
        }
        let mut image = first.clone();
        renaming.block(&mut image);
        if let Exit::Loop(round) = &mut image.exit {
            round.arguments.swap(self.positions[0], self.positions[1]);
        }
        image == *second
    }

    fn fold(self, function: &mut Function) {
        let [mut arm, _] = self
            .arms
            .map(|arm| std::mem::take(&mut function.blocks[arm]));
        let is_first = function.new_variable(Scalar::Int);
        let mut statements = vec![Statement::Operate {
            results: vec![is_first],
            operator: Operator::IntTest(Comparison::Equal),
            operands: vec![self.scrutinee, Atom::Int(self.key)],
        }];
        // With no guess to run ahead on, the processor would fetch a cell only when it is needed.
        let (links, like) = self.links;
        statements.extend(links.map(|reference| Statement::Prefetch { reference, like }));

        let (before, exchanged) = exchange(function, is_first, self.pairs.clone());
        statements.push(before);
        let mut renaming = Renaming::default();
        for (&old, &new) in self
            .pairs
            .as_flattened()
            .iter()
            .zip(exchanged.as_flattened())
        {
            renaming.insert(old, new);
        }
        renaming.block(&mut arm);

        let Exit::Loop(round) = &mut arm.exit else {
            unreachable!("each arm ends in a round")
        };
        let next = [renaming.of(links[0]), exchanged[0][1]];
        let (after, restored) = exchange(function, is_first, vec![next]);
        for (position, side) in self.positions.into_iter().zip(restored[0]) {
            round.arguments[position] = Atom::Var(side);
        }
        arm.statements.push(after);

        let switch = &mut function.blocks[self.switch];
        switch.statements.extend(statements);
        switch.append(arm);
    }
}

/// Gives the statement and its results.
fn exchange(
    function: &mut Function,
    unless: VarId,
    pairs: Vec<[VarId; 2]>,
) -> (Statement, Vec<[VarId; 2]>) {
    let mut results = Vec::new();
    for pair in &pairs {
        let [one, other] = pair.map(|var| &function.variables[var]);
        let mut either = Variable::new(one.scalar);
        if one.pointee == other.pointee {
            either.pointee = one.pointee;
        }
        results.push([(); 2].map(|()| function.variables.push(either.clone())));
    }
    let statement = Statement::Exchange {
        results: results.clone(),
        unless,
        pairs,
    };
    (statement, results)
}
