//! Checks typed Core: each variable is bound once and used in its scope, and each node's type
//! follows from its parts.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use wyec_source::Span;

use crate::*;

pub fn verify(program: &Program) -> Result<(), String> {
    let mut verifier = Verifier {
        program,
        states: index_vec![State::Unbound; program.binders.len()],
        is_visible: visible_everywhere(program),
        in_scope: Vec::new(),
    };
    verifier.statements(&program.statements)
}

/// Methods, and the top-level variables that an instance could reach: see [`Statement`].
fn visible_everywhere(program: &Program) -> IndexVec<BinderId, bool> {
    let mut is_visible: IndexVec<BinderId, bool> = program
        .binders
        .iter()
        .map(|binder| binder.class.is_some())
        .collect();
    if !program.types.instances.is_empty() {
        for definition in program.statements.iter().flat_map(Statement::definitions) {
            for binder in definition.pattern.binders() {
                is_visible[binder] = true;
            }
        }
    }
    is_visible
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unbound,
    InScope,
    Ended,
}

struct Verifier<'a> {
    program: &'a Program,
    states: IndexVec<BinderId, State>,
    is_visible: IndexVec<BinderId, bool>,
    in_scope: Vec<BinderId>,
}

type Outcome = Result<(), String>;

fn problem(what: &str, span: Span) -> String {
    let file = span.file.index();
    format!("{what}, at byte {} of file {file}", span.start)
}

fn require(holds: bool, what: &str, span: Span) -> Outcome {
    if holds {
        Ok(())
    } else {
        Err(problem(what, span))
    }
}

impl Verifier<'_> {
    fn scoped(&mut self, check: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let outer = self.in_scope.len();
        check(self)?;
        for binder in self.in_scope.drain(outer..) {
            self.states[binder] = State::Ended;
        }
        Ok(())
    }

    fn statements(&mut self, statements: &[Statement]) -> Outcome {
        for statement in statements {
            match statement {
                Statement::Functions(functions) => self.functions(functions)?,
                Statement::Constant(Definition { pattern, value, .. }) => {
                    self.expr(value, pattern.ty)?;
                    self.pattern(pattern, value.ty)?;
                }
            }
        }
        Ok(())
    }

    fn functions(&mut self, functions: &[Definition]) -> Outcome {
        for Definition { pattern, value, .. } in functions {
            let is_lambda = matches!(value.kind, ExprKind::Lambda(..));
            let is_function = is_lambda && pattern.binder().is_some();
            require(
                is_function,
                "a function is not a named lambda",
                pattern.span,
            )?;
            self.pattern(pattern, value.ty)?;
        }
        for Definition { pattern, value, .. } in functions {
            self.expr(value, pattern.ty)?;
        }
        Ok(())
    }

    /// Whether the variant, with fields of these types, is a `ty`.
    fn builds(&self, variant: Variant, fields: Vec<TypeId>, ty: TypeId) -> bool {
        let types = &self.program.types;
        let parameters = types.data[variant.data].parameters.iter().copied();
        let arguments: FxHashMap<TypeVariable, TypeId> =
            parameters.zip(types.arguments(ty).to_vec()).collect();
        let is_argument = |(variable, ty)| arguments.get(&variable) == Some(&ty);
        let fits = |(&declared, field): (&TypeId, TypeId)| {
            let choices = types.choices(declared, field);
            choices.is_some_and(|choices| choices.into_iter().all(is_argument))
        };
        let declared = &types.variant(variant).fields;
        types.head(ty) == Some(Head::Data(variant.data))
            && declared.len() == fields.len()
            && declared.iter().zip(fields).all(fits)
    }

    fn is_tuple(&self, elements: Vec<TypeId>, ty: TypeId) -> bool {
        self.program.types[ty] == Type::Applied(Head::Tuple, elements.into())
    }

    /// The parameter and the result.
    fn split(&self, function: TypeId, span: Span) -> Result<(TypeId, TypeId), String> {
        let parts = self.program.types.as_function(function);
        parts.ok_or_else(|| problem("not a function", span))
    }

    fn expr(&mut self, expr: &Expr, ty: TypeId) -> Outcome {
        let span = expr.span;
        let is_typed = expr.ty == ty && ty != TypeId::UNKNOWN;
        require(is_typed, "an expression has the wrong type", span)?;
        let types_of = |parts: &[Expr]| parts.iter().map(|part| part.ty).collect();
        match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) | ExprKind::Try(..) => {
                Err(problem("an invalid expression remains", span))
            }
            ExprKind::Literal(literal) => {
                require(literal.ty() == ty, "a literal has the wrong type", span)
            }
            ExprKind::Variable(binder) => self.variable(*binder, ty, span),
            ExprKind::Primitive(primitive) => {
                let mut rest = ty;
                for _ in 0..primitive.arity() {
                    rest = self.split(rest, span)?.1;
                }
                Ok(())
            }
            ExprKind::Lambda(parameters, body) => {
                self.scoped(|this| this.lambda(parameters, body, ty, span))
            }
            ExprKind::Apply(function, arguments, _) => self.apply(function, arguments, ty, span),
            ExprKind::Construct(variant, fields) => {
                let is_built = self.builds(*variant, types_of(fields), ty);
                require(is_built, "wrong fields", span)?;
                self.each(fields)
            }
            ExprKind::Tuple(elements) => {
                let is_tuple = self.is_tuple(types_of(elements), ty);
                require(is_tuple, "wrong elements", span)?;
                self.each(elements)
            }
            ExprKind::List(elements) => self.list(elements, ty, span),
            ExprKind::If(condition, yes, no) => {
                self.expr(condition, TypeId::BOOL)?;
                self.expr(yes, ty)?;
                self.expr(no, ty)
            }
            ExprKind::Logical(_, left, right) => {
                require(ty == TypeId::BOOL, "a connective has the wrong type", span)?;
                self.expr(left, ty)?;
                self.expr(right, ty)
            }
            ExprKind::Match(scrutinee, arms) => self.arms(scrutinee, arms, ty),
            ExprKind::Block(statements, result) => self.scoped(|this| {
                this.statements(statements)?;
                this.expr(result, ty)
            }),
        }
    }

    fn each(&mut self, parts: &[Expr]) -> Outcome {
        for part in parts {
            self.expr(part, part.ty)?;
        }
        Ok(())
    }

    fn variable(&self, id: BinderId, ty: TypeId, span: Span) -> Outcome {
        let is_in_scope = self.is_visible[id] || self.states[id] == State::InScope;
        require(is_in_scope, "a variable is out of scope", span)?;

        let types = &self.program.types;
        let binder = &self.program.binders[id];
        let quantified: FxHashSet<&TypeVariable> = binder.quantified.iter().collect();
        let may_choose = |(variable, &choice): (&TypeVariable, &TypeId)| {
            quantified.contains(variable) || types[choice] == Type::Variable(*variable)
        };
        let choices = types.choices(binder.ty, ty);
        let is_instance = choices.is_some_and(|choices| choices.iter().all(may_choose));
        require(is_instance, "not an instance", span)
    }

    fn lambda(&mut self, parameters: &[Pattern], body: &Expr, ty: TypeId, span: Span) -> Outcome {
        let mut rest = ty;
        for parameter in parameters {
            let (taken, result) = self.split(rest, span)?;
            self.pattern(parameter, taken)?;
            rest = result;
        }
        self.expr(body, rest)
    }

    fn apply(&mut self, function: &Expr, arguments: &[Expr], ty: TypeId, span: Span) -> Outcome {
        self.expr(function, function.ty)?;
        let mut rest = function.ty;
        for argument in arguments {
            let (taken, result) = self.split(rest, span)?;
            self.expr(argument, taken)?;
            rest = result;
        }
        require(rest == ty, "a call has the wrong type", span)
    }

    fn list(&mut self, elements: &[Expr], ty: TypeId, span: Span) -> Outcome {
        let types = &self.program.types;
        let is_list = types.head(ty) == Some(Head::Data(DataId::LIST));
        require(is_list, "a list has the wrong type", span)?;
        for element in elements {
            self.expr(element, types.arguments(ty)[0])?;
        }
        Ok(())
    }

    fn arms(&mut self, scrutinee: &Expr, arms: &[Arm], ty: TypeId) -> Outcome {
        self.expr(scrutinee, scrutinee.ty)?;
        for Arm { pattern, body } in arms {
            self.scoped(|this| {
                this.pattern(pattern, scrutinee.ty)?;
                this.expr(body, ty)
            })?;
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: &Pattern, ty: TypeId) -> Outcome {
        let span = pattern.span;
        require(pattern.ty == ty, "a pattern has the wrong type", span)?;
        let part_types: Vec<TypeId> = pattern.parts().iter().map(|part| part.ty).collect();
        let parts_take_it_whole = part_types.iter().all(|&part| part == ty);
        let is_well_formed = match &pattern.kind {
            PatternKind::Wildcard => true,
            PatternKind::Record(_) => false,
            PatternKind::Bind(binder, _) => self.bind(*binder, ty) && parts_take_it_whole,
            PatternKind::Literal(literal) => literal.ty() == ty,
            PatternKind::Equals(value) => return self.expr(value, ty),
            PatternKind::Construct(variant, _) => self.builds(*variant, part_types, ty),
            PatternKind::Tuple(_) => self.is_tuple(part_types, ty),
            PatternKind::All(_) => parts_take_it_whole,
            PatternKind::Or(alternatives) => return self.alternatives(alternatives, ty),
            PatternKind::Not(_) => parts_take_it_whole && pattern.binders().is_empty(),
            PatternKind::Guard(inner, condition) => {
                self.pattern(inner, ty)?;
                return self.expr(condition, TypeId::BOOL);
            }
        };
        require(is_well_formed, "a pattern is malformed", span)?;
        for part in pattern.parts() {
            self.pattern(part, part.ty)?;
        }
        Ok(())
    }

    fn alternatives(&mut self, alternatives: &[Pattern], ty: TypeId) -> Outcome {
        let outer = self.in_scope.len();
        let mut first: Option<FxHashSet<BinderId>> = None;
        for alternative in alternatives {
            for binder in self.in_scope.drain(outer..) {
                self.states[binder] = State::Unbound;
            }
            self.pattern(alternative, ty)?;
            let own: FxHashSet<BinderId> = self.in_scope[outer..].iter().copied().collect();
            let agrees = *first.get_or_insert_with(|| own.clone()) == own;
            require(
                agrees,
                "the alternatives bind different variables",
                alternative.span,
            )?;
        }
        Ok(())
    }

    /// Gives whether the variable is new, and has that type.
    fn bind(&mut self, binder: BinderId, ty: TypeId) -> bool {
        self.in_scope.push(binder);
        let before = std::mem::replace(&mut self.states[binder], State::InScope);
        before == State::Unbound && self.program.binders[binder].ty == ty
    }
}
