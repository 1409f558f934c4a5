//! Refinements: what a definition asks and promises beyond its type. Only for the interpreter
//! does any of this survive monomorphization.
//!
//! The refinements of a declared type are the requirements of a function that stands for it, and
//! that has [`Law::Declaration`]. So they are scheduled, typed and copied as any others are:
//!
//! ```text
//! type Nat = (n: int | n >= 0);               let Nat (n: int | n >= 0) -> int = n;
//! type Span = { from: Nat,             ==>    let Span (from: Nat) -> (to: int | to >= from)
//!   to: (t: int | t >= from) };                 -> Span = { from = from, to = to };
//! ```

use rustc_hash::FxHashSet;

use crate::{
    BinderId, Expr, ExprKind, Head, Node, Order, Program, Statement, TypeId, Types, Variant,
};

/// The refinements on one type.
pub struct Contract {
    /// It stands for the value, in these conditions and in the contracts of later parameters,
    /// results and parts.
    pub subject: BinderId,
    /// Bools that are never run.
    pub conditions: Vec<Expr>,
    pub inner: Inner,
}

/// What else is refined, as the type is written.
pub enum Inner {
    Nothing,
    /// The parameter and the result.
    Function(Box<[Contract; 2]>),
    Tuple(Vec<Contract>),
    /// Each argument of a type such as `Result`, with the variant whose field it is.
    Payloads(Vec<(Variant, Contract)>),
    /// The mention of the function that stands for a refined alias.
    Alias(Box<Expr>),
}

impl Contract {
    /// One that says nothing.
    pub fn new(subject: BinderId) -> Contract {
        Contract {
            subject,
            conditions: Vec::new(),
            inner: Inner::Nothing,
        }
    }

    /// Those of the parameter and the result, if the type is written as a function.
    pub fn function(&self) -> Option<&[Contract; 2]> {
        match &self.inner {
            Inner::Function(parts) => Some(parts),
            Inner::Nothing | Inner::Tuple(_) | Inner::Payloads(_) | Inner::Alias(_) => None,
        }
    }

    /// Those that are written directly inside it.
    pub fn parts(&self) -> Vec<&Contract> {
        match &self.inner {
            Inner::Nothing | Inner::Alias(_) => Vec::new(),
            Inner::Function(parts) => parts.iter().collect(),
            Inner::Tuple(parts) => parts.iter().collect(),
            Inner::Payloads(payloads) => payloads.iter().map(|(_, part)| part).collect(),
        }
    }

    pub fn has_conditions(&self) -> bool {
        !self.conditions.is_empty()
            || matches!(self.inner, Inner::Alias(_))
            || self.parts().into_iter().any(Contract::has_conditions)
    }

    /// Its conditions and its mention of an alias, and then those of its parts.
    pub fn exprs_mut(&mut self) -> Vec<&mut Expr> {
        let mut all = Vec::new();
        let mut pending = vec![self];
        while let Some(contract) = pending.pop() {
            all.extend(&mut contract.conditions);
            match &mut contract.inner {
                Inner::Nothing => {}
                Inner::Alias(mention) => all.push(mention),
                Inner::Function(parts) => pending.extend(parts.iter_mut().rev()),
                Inner::Tuple(parts) => pending.extend(parts.iter_mut().rev()),
                Inner::Payloads(payloads) => {
                    pending.extend(payloads.iter_mut().rev().map(|(_, part)| part));
                }
            }
        }
        all
    }
}

impl Types {
    /// Whether a value of the type may be, hold, take or give one that has an invariant.
    pub fn holds_invariant(&self, ty: TypeId) -> bool {
        if self.invariants.is_empty() {
            return false;
        }
        let mut declarations = FxHashSet::default();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            self.walk(ty, &mut |part| {
                if let Some(Head::Data(data)) = self.head(part)
                    && declarations.insert(data)
                {
                    pending.extend(self.data[data].fields());
                }
                true
            });
        }
        let mut variants = self.invariants.keys();
        variants.any(|variant| declarations.contains(&variant.data))
    }
}

impl Program {
    /// Has each value with an invariant built by the function that stands for its variant, so that
    /// whatever tests contracts tests the invariant too.
    pub fn build_through_declarations(&mut self) {
        let builders: FxHashSet<BinderId> = self.types.invariants.values().copied().collect();
        let is_builder = |statement: &Statement| {
            let binder = statement.definitions()[0].pattern.binder();
            binder.is_some_and(|binder| builders.contains(&binder))
        };
        let (first, mut rest): (Vec<_>, Vec<_>) = self.statements.drain(..).partition(is_builder);
        Node::visit_all(&mut rest, &mut |node| {
            if let Node::Expr(expr) = node
                && let ExprKind::Construct(variant, fields) = &mut expr.kind
                && let Some(&builder) = self.types.invariants.get(variant)
            {
                let types: Vec<TypeId> = fields.iter().map(|field| field.ty).collect();
                let function = Box::new(Expr {
                    kind: ExprKind::Variable(builder),
                    span: expr.span,
                    ty: self.types.function(&types, expr.ty),
                });
                expr.kind = ExprKind::Apply(function, std::mem::take(fields), Order::FunctionFirst);
            }
        });
        self.statements = first;
        self.statements.extend(rest);
    }

    /// Takes the contracts off the compiler's own definitions, and off those inside them.
    pub fn drop_trusted_contracts(&mut self) {
        for statement in &mut self.statements {
            let binder = statement.definitions()[0].pattern.binder();
            if !binder.is_some_and(|binder| self.binders[binder].is_trusted) {
                continue;
            }
            let statement = std::slice::from_mut(statement);
            drop_contracts(statement);
            Node::visit_all(statement, &mut |node| {
                if let Node::Expr(expr) = node
                    && let ExprKind::Block(local, _) = &mut expr.kind
                {
                    drop_contracts(local);
                }
            });
        }
    }
}

fn drop_contracts(statements: &mut [Statement]) {
    for definition in statements.iter_mut().flat_map(Statement::definitions_mut) {
        definition.contract = None;
    }
}

/// How the checker of refinements knows a function, if not just by a contract that it can prove.
/// All but the last are for the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Law {
    /// By a contract that it cannot.
    Trusted,
    /// It gives the length of a list, an array or a string, which is all that a formula can say of one.
    Length,
    /// By running its body at each call. It may not be recursive.
    Transparent,
    /// Likewise, and it may stand in a condition. So it has no effect, and cannot fail on ints,
    /// bools and lengths.
    Formula,
    /// As [`Law::Transparent`], and a mention becomes this operation if the indices that it checks
    /// are proved.
    Unchecked(crate::Unchecked),
    /// Likewise, but the mention gets a copy of the function without those checks: see
    /// [`Program::proved_mentions`]. It must blame its use. Those that it calls and that have
    /// this law too lose their checks with it.
    UncheckedCopy,
    /// By its contract, and each int of the list that it gives is at least its first argument and
    /// below its second.
    Range,
    /// By its contract, and its first argument is a function whose own first argument is an index
    /// of the last.
    Indexes,
    /// It stands for a refined alias, or for a variant with an invariant.
    Declaration,
}
