//! Where `inline` does not run, inlines the small functions that reach into arrays or strings. The
//! passes after it then see reads and updates in place of calls, and one variable for a field or an
//! index that is written twice.
//!
//! ```text
//! b = call Array.set(i, x, a)        n = array_length(a); check_index(i, n)
//! y = call Array.get(j, a)     ==>   b = array_write(a, i, x)
//!                                    check_index(j, n); y = array_read(a, j)
//! ```
//!
//! It is `simplify`, kept to these *accessors* and their callers, so that all else stays as it was
//! written. Errors still name the caller's line, since a site is an operand. A function in which a
//! debugger can stop keeps its markers, and is not inlined.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{holds_updatable, is_size};
use crate::inline::{Callee, is_worth_inlining};
use crate::simplify::{Call, Callees, Caller, Plan, Position, Round, simplify};
use crate::*;

/// Gives the number of calls that it has inlined.
pub fn expose_updates(program: &mut Program) -> usize {
    let mut exposer = Exposer::default();
    for id in program.reachable().functions {
        exposer.complete(program, id);
    }
    exposer.inlined
}

#[derive(Default)]
struct Exposer {
    started: FxHashSet<FunctionId>,
    accessors: FxHashSet<FunctionId>,
    /// The accessors, and the functions that may compute an index for them.
    inlinable: FxHashMap<FunctionId, Callee>,
    inlined: usize,
}

impl Exposer {
    fn complete(&mut self, program: &mut Program, id: FunctionId) {
        if !self.started.insert(id) {
            return;
        }
        let original = program.functions[id].clone();
        for mentioned in original.mentioned() {
            self.complete(program, mentioned);
        }
        if self.accesses(&original) || renames_a_record(program, &original) {
            simplify(program, id, self);
        }

        let function = &program.functions[id];
        let callee = Callee::of(id, function);
        let is_debugged = function
            .lets()
            .map(|(var, _)| &program.variables[*var])
            .any(|variable| variable.is_marker && variable.site.is_some());
        let is_small = callee.size <= limits::SMALL_CALLEE && !callee.is_recursive;
        if is_debugged || !is_small || program.cold.contains(&id) {
            return;
        }
        let is_accessor = self.accesses(function) || picks_a_field(program, function);
        if is_accessor {
            self.accessors.insert(id);
        }
        if is_accessor || computes_an_int(function) {
            self.inlinable.insert(id, callee);
        }
    }

    /// Whether it reaches into an array or measures a string, itself or through an accessor.
    fn accesses(&self, function: &Function) -> bool {
        function.lets().any(|(_, value)| match value {
            Value::Operate(operator, _) => {
                is_size(*operator) || operator.operands().first() == Some(&Sort::Array)
            }
            other => other
                .function()
                .is_some_and(|id| self.accessors.contains(&id)),
        })
    }
}

/// Whether it has a second variable for a record that holds an array or a string, as `a.b.c` makes.
/// The later passes would take that for a use of the whole.
fn renames_a_record(program: &Program, function: &Function) -> bool {
    function.lets().any(|(var, value)| {
        matches!(value, Value::Atom(_))
            && program.types.is_product(program.variables[*var].ty)
            && holds_updatable(program, *var)
    })
}

/// Whether it only gives a field of a value that holds an array or a string, as `fst` may.
fn picks_a_field(program: &Program, function: &Function) -> bool {
    let is_pick = |(_, value): &(VarId, Value)| match *value {
        Value::Field {
            of: Atom::Var(of), ..
        } => holds_updatable(program, of),
        _ => false,
    };
    function.blocks.len() == 1 && function.lets().next().is_some() && function.lets().all(is_pick)
}

fn computes_an_int(function: &Function) -> bool {
    let is_call = |(_, value): &(VarId, Value)| matches!(value, Value::Call(..) | Value::Apply(..));
    function.result == TypeId::INT && !function.lets().any(is_call)
}

impl Callees for Exposer {
    fn plan_call(
        &mut self,
        program: &mut Program,
        caller: &Caller,
        call: Call,
        _: Position,
    ) -> Plan {
        match self.inlinable.get(&call.function) {
            Some(callee) if is_worth_inlining(program, caller, callee, &call) => {
                Plan::Inline(call, program.functions[callee.id].clone())
            }
            _ => Plan::Call(call),
        }
    }

    fn after_round(&mut self, _: &Program, _: FunctionId, round: Round) {
        self.inlined += round.inlined;
    }
}
