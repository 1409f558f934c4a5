//! Finds the parameters that it pays to own, by going backwards from the uses of each variable.

use std::collections::BTreeSet;
use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use super::{Demand, Demands, Raise};
use crate::*;

/// What two cells must have in common for it to be worth owning one to make the other in its place:
/// their size and, in a program with tasks, their variant's name. To own what another task holds too
/// is dear, so an accident of sizes must not lead to that.
type Fit = (usize, Option<Rc<str>>);

/// Those of the cells that may be made from some point on.
type Fits = BTreeSet<Fit>;

pub(super) fn find_wishes(
    function: &Function,
    shapes: &IndexVec<ShapeId, Shape>,
    has_tasks: bool,
    demands: &Demands,
    calls: &Calls<'_>,
) -> Vec<Raise> {
    let mut finder = Finder {
        function,
        shapes,
        has_tasks,
        demands,
        calls,
        wishes: index_vec![Demand::Read; function.variables.len()],
        is_traversed: index_vec![false; function.variables.len()],
        made_from: index_vec![Fits::new(); function.blocks.len()],
    };
    for id in function.order().into_iter().rev() {
        finder.block(id);
    }

    let mut raises = Vec::new();
    for (position, &parameter) in function.parameters().iter().enumerate() {
        let demand = finder.wishes[parameter];
        if demand > Demand::Store || !finder.is_traversed[parameter] {
            raises.push(Raise {
                signature: function.signature,
                position,
                demand,
            });
        }
    }
    raises
}

struct Finder<'a> {
    function: &'a Function,
    shapes: &'a IndexVec<ShapeId, Shape>,
    has_tasks: bool,
    demands: &'a Demands,
    calls: &'a Calls<'a>,
    wishes: IndexVec<VarId, Demand>,
    /// Whether the function looks inside the variable, or passes it down a recursion.
    is_traversed: IndexVec<VarId, bool>,
    /// From the start of each block on.
    made_from: IndexVec<BlockId, Fits>,
}

impl Finder<'_> {
    fn block(&mut self, id: BlockId) {
        let Block {
            statements, exit, ..
        } = &self.function.blocks[id];
        let mut made = Fits::new();
        for next in exit.successors() {
            made.extend(self.made_from[next].iter().cloned());
        }
        self.exit(exit);
        for statement in statements.iter().rev() {
            self.statement(statement, &mut made);
        }
        self.made_from[id] = made;
    }

    fn exit(&mut self, exit: &Exit) {
        match exit {
            Exit::Return(results) => self.store(results),
            Exit::TailCall(callee, arguments) => {
                self.pass(self.calls.signature(*callee), arguments)
            }
            Exit::Loop(round) => self.pass(self.function.signature, &round.arguments),
            Exit::Jump(target, arguments) => {
                let parameters = &self.function.blocks[*target].parameters;
                for (&parameter, &argument) in parameters.iter().zip(arguments) {
                    self.wish(argument, self.wishes[parameter]);
                }
            }
            Exit::Switch {
                scrutinee, cases, ..
            } => {
                for &(case, next) in cases {
                    if let Case::Cell(shape) = case
                        && self.made_from[next].contains(&self.fit(shape))
                    {
                        self.wish(*scrutinee, Demand::Update);
                    }
                }
            }
            Exit::Join { .. } | Exit::Fail(_) | Exit::Unreachable => {}
        }
    }

    fn statement(&mut self, statement: &Statement, made: &mut Fits) {
        match statement {
            Statement::Operate {
                operator, operands, ..
            } if operator.updates_first_operand() => {
                self.wish(operands[0], Demand::Update);
            }
            Statement::Operate { .. } => {
                for buffer in statement.buffers_filled_by_c() {
                    self.wish(buffer, Demand::Update);
                }
            }
            Statement::Array {
                operation,
                operands,
                ..
            } if operation.is_update() => {
                self.wish(operands[0], Demand::Update);
                self.store(&operands[1..]);
            }
            Statement::Call {
                callee, arguments, ..
            } => self.call(*callee, arguments),
            Statement::Construct { shape, fields, .. } => {
                made.insert(self.fit(*shape));
                self.store(fields);
            }
            &Statement::Load {
                result,
                cell: Atom::Var(cell),
                shape,
                ..
            } => {
                self.is_traversed[cell] = true;
                if self.wishes[result] == Demand::Update || made.contains(&self.fit(shape)) {
                    self.wish(Atom::Var(cell), Demand::Update);
                }
            }
            // The rest only read their operands.
            _ => {}
        }
    }

    fn call(&mut self, callee: Callee, arguments: &[Atom]) {
        let signature = self.calls.signature(callee);
        if self.calls.signatures[signature].is_cold {
            self.pass_rarely(signature, arguments);
        } else {
            self.pass(signature, arguments);
        }
        if signature == self.function.signature {
            for (&parameter, &argument) in self.function.parameters().iter().zip(arguments) {
                self.is_traversed[parameter] |= argument == Atom::Var(parameter);
            }
        }
    }

    fn pass(&mut self, signature: SignatureId, arguments: &[Atom]) {
        for (&argument, &demand) in arguments.iter().zip(&self.demands[signature]) {
            self.wish(argument, demand);
        }
    }

    /// One dup on a rare path is better than a count on the usual one, unless it costs a copy.
    fn pass_rarely(&mut self, signature: SignatureId, arguments: &[Atom]) {
        for (&argument, &demand) in arguments.iter().zip(&self.demands[signature]) {
            if demand == Demand::Update {
                self.wish(argument, demand);
            }
        }
    }

    fn store(&mut self, atoms: &[Atom]) {
        for &atom in atoms {
            self.wish(atom, Demand::Store);
        }
    }

    fn wish(&mut self, atom: Atom, demand: Demand) {
        if let Atom::Var(var) = atom {
            self.wishes[var] = self.wishes[var].max(demand);
        }
    }

    fn fit(&self, shape: ShapeId) -> Fit {
        let Shape { name, fields, .. } = &self.shapes[shape];
        (fields.len(), self.has_tasks.then(|| name.clone()))
    }
}
