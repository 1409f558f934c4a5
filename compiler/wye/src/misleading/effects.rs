//! Finds the code that can only be there for its value.
//!
//! Code may be there for an *effect* if it does I/O, or checks something and calls `error`. An
//! overflow or a bad index is nobody's purpose, and neither are the library's checks of its
//! arguments. A function that is not known by its definition could do anything:
//!
//! ```text
//! let bump a = Array.set 0 1 a;                       harmless
//! let check n = if n < 0 then error "no" else n;      has an effect
//! let both a = (bump a, check 1);                     has one through `check`
//! let apply f = f 1;                                  may have one through `f`
//! ```
//!
//! The library's functions call only those that they are given, which are judged where they are
//! written. So `List.map bump xs` is harmless.

use index_vec::IndexSlice;
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::{
    Binder, BinderId, Effect, Expr, ExprKind, Head, Node, Primitive, Program, Record, Statement,
    TypeId, Types,
};

pub type Binders = IndexSlice<BinderId, [Binder]>;

/// What an expression mentions.
#[derive(Default)]
pub struct Uses {
    pub has_effect: bool,
    /// The variables that are functions, or hold any.
    pub functions: Vec<BinderId>,
}

impl Uses {
    /// For an expression of the user's.
    pub fn of(expr: &mut Expr, types: &Types, binders: &Binders) -> Uses {
        let mut uses = Uses::default();
        Node::Expr(expr).visit(&mut |node| {
            let Node::Expr(expr) = node else { return };
            match expr.kind {
                ExprKind::Primitive(primitive) => {
                    uses.has_effect |= primitive == Primitive::Fail || does_io(primitive);
                }
                ExprKind::Variable(binder) if is_check(&binders[binder]) => uses.has_effect = true,
                ExprKind::Variable(binder) if holds_function(types, expr.ty) => {
                    uses.functions.push(binder);
                }
                ExprKind::Record(Record::Select(..)) => {
                    uses.has_effect |= holds_function(types, expr.ty);
                }
                _ => {}
            }
        });
        uses
    }

    /// For the value of a function of the library. It keeps only the functions that are `defined`.
    fn in_library(expr: &mut Expr, defined: &FxHashSet<BinderId>) -> Uses {
        let mut uses = Uses::default();
        Node::Expr(expr).visit(&mut |node| {
            let Node::Expr(expr) = node else { return };
            match expr.kind {
                ExprKind::Primitive(primitive) => uses.has_effect |= does_io(primitive),
                ExprKind::Variable(binder) if defined.contains(&binder) => {
                    uses.functions.push(binder);
                }
                _ => {}
            }
        });
        uses
    }
}

fn does_io(primitive: Primitive) -> bool {
    match primitive {
        Primitive::Operator(operator) => operator.effect() == Effect::Ordered,
        _ => primitive == Primitive::Print,
    }
}

/// `Option.expect` and `Result.expect` are the library's ways to call `error`.
fn is_check(function: &Binder) -> bool {
    function.is_trusted && &*function.name == "expect"
}

fn holds_function(types: &Types, ty: TypeId) -> bool {
    let mut is_found = false;
    types.walk(ty, &mut |part| {
        is_found |= types.head(part) == Some(Head::Function);
        !is_found
    });
    is_found
}

/// The functions that a `let` defines, and that have no effect.
pub fn harmless_functions(program: &mut Program) -> FxHashSet<BinderId> {
    let all = uses_of_functions(program);
    let mut harmless: FxHashSet<BinderId> = all.keys().copied().collect();
    let mut users: FxHashMap<BinderId, Vec<BinderId>> = FxHashMap::default();
    let mut pending = Vec::new();
    for (&function, uses) in &all {
        if uses.has_effect || uses.functions.iter().any(|used| !all.contains_key(used)) {
            pending.push(function);
        }
        for &used in &uses.functions {
            users.entry(used).or_default().push(function);
        }
    }
    while let Some(function) = pending.pop() {
        if harmless.remove(&function) {
            pending.extend(users.remove(&function).unwrap_or_default());
        }
    }
    harmless
}

fn uses_of_functions(program: &mut Program) -> FxHashMap<BinderId, Uses> {
    let Program {
        types,
        binders,
        statements,
        ..
    } = program;
    let top_level: FxHashSet<BinderId> = statements
        .iter()
        .flat_map(Statement::definitions)
        .filter_map(|definition| definition.pattern.binder())
        .filter(|&binder| types.as_function(binders[binder].ty).is_some())
        .collect();

    let mut all = FxHashMap::default();
    let mut add_functions = |statements: &mut [Statement]| {
        for statement in statements {
            let Statement::Functions(functions) = statement else {
                continue;
            };
            for function in functions {
                let binder = function.pattern.binder().expect("a function has a name");
                let uses = if binders[binder].is_trusted {
                    Uses::in_library(&mut function.value, &top_level)
                } else {
                    let mut uses = Uses::of(&mut function.value, types, binders);
                    // A lemma is called for what its promise tells the prover.
                    uses.has_effect |= function.contract.is_some();
                    uses
                };
                all.insert(binder, uses);
            }
        }
    };
    add_functions(statements);
    Node::visit_all(statements, &mut |node| {
        if let Node::Expr(expr) = node
            && let ExprKind::Block(inner, _) = &mut expr.kind
        {
            add_functions(inner);
        }
    });
    all
}
