//! Finds the library's functions that must be told where they were called.
//!
//! An error inside the library names the user's line. A small function gets that by being copied
//! for each use. Any other is marked [`Blame::Caller`] if it can fail, or mentions one that is so
//! marked, and then takes the place as a hidden argument.
//!
//! ```text
//! Map.contains<float>      mentions     Map.get<float>      is marked
//! Map.get<float>           compares floats                  is marked
//! Map.get<int>             compares ints                    is not, and costs what it did
//! ```
//!
//! Nearly every function adds ints, and nearly none can overflow. So arithmetic on ints counts only
//! in one that says `@blames_caller`.

use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::*;
use wyec_source::FileId;

/// Assumes that the copies of a function still have its [`Blame::Use`], and takes that away.
pub fn mark_functions(program: &mut Program) {
    let library = library_files(program);
    let mut floats = Floats {
        types: &mut program.types,
        known: FxHashMap::default(),
    };
    let mut failing = Vec::new();
    let mut users: FxHashMap<BinderId, Vec<BinderId>> = FxHashMap::default();
    for function in top_level_functions(&mut program.statements) {
        let name = function.pattern.binder().expect("a function has a name");
        let blame = std::mem::replace(&mut program.binders[name].blame, Blame::Definition);
        // A copy for a use outside the library has that place already.
        if !library.contains(&function.value.span.file) {
            continue;
        }
        let mut can_fail = false;
        Node::Expr(&mut function.value).visit(&mut |node| {
            if let Node::Expr(expr) = node
                && let ExprKind::Variable(mentioned) = expr.kind
            {
                users.entry(mentioned).or_default().push(name);
            }
            can_fail = can_fail || floats.can_fail(node, blame == Blame::Use);
        });
        if can_fail {
            failing.push(name);
        }
    }

    while let Some(function) = failing.pop() {
        program.binders[function].blame = Blame::Caller;
        failing.extend(users.remove(&function).unwrap_or_default());
    }
}

fn library_files(program: &mut Program) -> FxHashSet<FileId> {
    let names = top_level_functions(&mut program.statements).filter_map(|own| own.pattern.binder());
    let binders = names.map(|name| &program.binders[name]);
    binders
        .filter(|binder| binder.is_trusted)
        .map(|binder| binder.span.file)
        .collect()
}

fn top_level_functions(statements: &mut [Statement]) -> impl Iterator<Item = &mut Definition> {
    statements.iter_mut().flat_map(|statement| match statement {
        Statement::Functions(functions) => &mut functions[..],
        Statement::Constant(_) => &mut [],
    })
}

/// Which types hold a float, and so perhaps a NaN.
struct Floats<'a> {
    types: &'a mut Types,
    known: FxHashMap<TypeId, bool>,
}

impl Floats<'_> {
    /// Whether the node itself can end the program with an error at its own place.
    fn can_fail(&mut self, node: &Node<'_>, counts_arithmetic: bool) -> bool {
        match node {
            Node::Pattern(pattern) => {
                matches!(
                    pattern.kind,
                    PatternKind::Literal(_) | PatternKind::Equals(_)
                ) && self.are_in(pattern.ty)
            }
            Node::Expr(expr) => match expr.kind {
                ExprKind::Primitive(primitive) => {
                    let operand = self.types.arguments(expr.ty)[0];
                    self.primitive_can_fail(primitive, operand, counts_arithmetic)
                }
                _ => false,
            },
        }
    }

    fn primitive_can_fail(
        &mut self,
        primitive: Primitive,
        operand: TypeId,
        counts_arithmetic: bool,
    ) -> bool {
        use Primitive::*;
        match primitive {
            Fail | Site | Divide | ToInt => true,
            Test(_) | PlainTest(_) | Compare | Hash | Show | Print => self.are_in(operand),
            FloorDivide if operand == TypeId::FLOAT => true,
            Add | Subtract | Multiply | FloorDivide | Modulo | Negate | Absolute => {
                counts_arithmetic && operand == TypeId::INT
            }
            Operator(operator) => {
                operator.takes_site() && (counts_arithmetic || !is_arithmetic(operator))
            }
            Abbreviate | Cons | ToFloat | FromInt | FailAt | Unchecked(_) => false,
        }
    }

    fn are_in(&mut self, ty: TypeId) -> bool {
        if let Some(&known) = self.known.get(&ty) {
            return known;
        }
        let mut seen = FxHashSet::default();
        let mut pending = vec![ty];
        while let Some(part) = pending.pop() {
            if !seen.insert(part) {
                continue;
            }
            match self.types.head(part) {
                Some(Head::Data(DataId::ARRAY)) => pending.extend(self.types.arguments(part)),
                _ => pending.extend(self.types.held(part)),
            }
        }
        let holds_float = seen.contains(&TypeId::FLOAT);
        self.known.insert(ty, holds_float);
        holds_float
    }
}

fn is_arithmetic(operator: Operator) -> bool {
    operator.operands().iter().all(|&sort| sort == Sort::Int) && operator.result() == Sort::Int
}
