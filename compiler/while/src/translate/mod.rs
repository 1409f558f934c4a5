//! From the syntax tree to Core, which has no assignment: each write makes a new variable.
//!
//! The translator walks the program in the order in which it runs, and knows which variable has
//! each location's present contents (`store`). A conditional gives back its value and the locations
//! that it may write, and a loop is a function of those (`control`). A location that is surely in
//! the store holds an integer, and any other an optional one:
//!
//! ```text
//!                            let (n0, s0) = what the command line gives, both optional;
//! s := 0;                    let s1 = 0;
//! if !n < 0                  let n1 = or_stuck n0;
//! then n := -!n else skip;   let (_, n2) = if n1 < 0 then ((), 0 - n1) else ((), n1);
//! while !n > 0 do (          let loop n3 s2 =
//!   s := !s + !n;              if 0 < n3 then loop (n3 - 1) (s2 + n3) else (n3, s2);
//!   n := !n - 1)             let (n4, s3) = loop n2 s1;
//!                            print the value, and the store with n4 and s3
//! ```
//!
//! The integers are unbounded, and `machine_ints` gives innermost loops a faster form.
//!
//! While's typing rules become annotations, so Core's inference checks them and reports them in
//! their own words.

mod control;
mod expressions;
mod machine_ints;
mod store;

use std::collections::BTreeMap;

use wyec_core::{self as core, BinderId, Head, Notation, Primitive, Statement, TypeId};
use wyec_front::{Listing, Support, Translation, build};

use self::store::{Presence, Slot};
use crate::ast::{Expr, ExprKind, Location, Operator, locations};
use crate::dialect::{Assignment, Dialect, Missing};

pub fn translate(program: &Expr, dialect: Dialect, mut support: Support) -> Translation {
    let mut translator = Translator {
        integer: name_types(&mut support),
        support,
        dialect,
        store: BTreeMap::new(),
        statements: Vec::new(),
    };
    let given = translator.start(program);
    let value = translator.expr(program);
    let result = translator.define("result", value);
    let finish = translator.finish(program, result, given);

    let mut core = translator.support.program;
    let main = build::new_variable(&mut core, "main", program.span);
    core.statements.push(build::define(
        main,
        build::block(translator.statements, finish),
    ));
    Translation::new(core, Listing::Whole(result))
}

/// Has errors call the types by While's names. Gives that of unbounded integers.
fn name_types(support: &mut Support) -> TypeId {
    let integers = support.variant("Small").data;
    let types = &mut support.program.types;
    types.data[integers].name = "int".into();
    types.notation = Notation {
        unit_type: "unit",
        ..Notation::default()
    };
    types.applied(Head::Data(integers), &[])
}

struct Translator {
    support: Support,
    dialect: Dialect,
    integer: TypeId,
    store: BTreeMap<Location, Slot>,
    /// Those of the block being written.
    statements: Vec<Statement>,
}

impl Translator {
    fn define(&mut self, name: &str, value: core::Expr) -> BinderId {
        let binder = build::new_variable(&mut self.support.program, name, value.span);
        self.statements.push(build::define(binder, value));
        binder
    }

    /// Writes a block of its own, after which the store is as it was.
    fn apart(&mut self, write: impl FnOnce(&mut Self) -> core::Expr) -> core::Expr {
        let outer_statements = std::mem::take(&mut self.statements);
        let outer_store = self.store.clone();
        let result = write(self);
        self.store = outer_store;
        build::block(
            std::mem::replace(&mut self.statements, outer_statements),
            result,
        )
    }

    /// Reads the store from the command line, and looks up each location of the program. Gives the
    /// variable that has the whole of it.
    fn start(&mut self, program: &Expr) -> BinderId {
        let span = program.span;
        let given = self.define(
            "given",
            self.support.call_at("initial_store", Vec::new(), span),
        );
        for name in locations(program) {
            let arguments = vec![build::string(&name, span), build::variable(given, span)];
            let held = self.support.call("look_up", arguments, span);
            if self.dialect.missing == Missing::Zero {
                let binder = self.define(&name, self.support.call("or_zero", vec![held], span));
                self.write(&name, binder);
            } else {
                let binder = self.define(&name, held);
                self.store.insert(
                    name,
                    Slot {
                        binder,
                        presence: Presence::Unsure,
                    },
                );
            }
        }
        given
    }

    /// Prints the value and the store.
    fn finish(&self, program: &Expr, result: BinderId, given: BinderId) -> core::Expr {
        let span = program.span;
        // The last name goes first, so that each goes in at the front.
        let mut entries = Vec::new();
        for name in self.store.keys().rev() {
            let held = self.contents(name, Presence::Unsure, span);
            entries.push(build::tuple(vec![build::string(name, span), held], span));
        }
        let text = self.show(program, build::variable(result, span));
        let arguments = vec![
            text,
            build::variable(given, span),
            build::list(entries, span),
        ];
        self.support.call("finish", arguments, span)
    }

    /// The text of an expression's value. Inference has yet to run, but the form shows the type.
    fn show(&self, expr: &Expr, value: core::Expr) -> core::Expr {
        let span = value.span;
        let mut deciding = expr;
        while let ExprKind::Sequence(_, part) | ExprKind::If(_, part, _) = &deciding.kind {
            deciding = part;
        }
        match &deciding.kind {
            ExprKind::Assign(..) if self.dialect.assignment == Assignment::Unit => {
                build::string("skip", span)
            }
            ExprKind::Skip | ExprKind::While(..) => build::string("skip", span),
            ExprKind::Bool(_)
            | ExprKind::Not(_)
            | ExprKind::Logical(..)
            | ExprKind::Binary(Operator::Test(_), ..) => {
                build::primitive(Primitive::Show, vec![value], span)
            }
            _ => self.support.call("show_integer", vec![value], span),
        }
    }
}
