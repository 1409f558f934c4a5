//! Copies each definition for each type at which it is used, as MLton does.
//!
//! It assumes typed Core with no polymorphic recursion. It guarantees Core in which no type has a
//! variable, and in which every function can be reached.
//!
//! ```text
//! fun id = \x -> x                    fun id<int> = \x -> x
//! let p = (id 1, id "a")       ==>    and id<string> = \x -> x
//!                                     let p = (id<int> 1, id<string> "a")
//! ```
//!
//! Uses come after their definition, so a block is copied from its end to its start: by the time a
//! definition is reached, every instance that it needs is known. The top level is just the
//! outermost block, which is gone over again while the methods of classes, which stand at its end,
//! ask for more.

mod classes;
mod share;

use index_vec::IndexVec;
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use wyec_core::*;
use wyec_source::{Diagnostic, Span};

/// The most expressions that copying may add to a program.
const MAX_COPIED: usize = 1_000_000;
/// About how long the types in an instance's name may be.
const NAME_LIMIT: usize = 60;

pub fn monomorphize(program: Program) -> Result<Program, Box<Diagnostic>> {
    copy_program(program, Contracts::Drop)
}

/// Each copy of a definition keeps its contract, for the interpreter to check. What a condition
/// mentions then counts as used.
pub fn monomorphize_with_contracts(program: Program) -> Result<Program, Box<Diagnostic>> {
    copy_program(program, Contracts::Keep)
}

#[derive(Clone, Copy, PartialEq)]
enum Contracts {
    Drop,
    Keep,
}

fn copy_program(program: Program, contracts: Contracts) -> Result<Program, Box<Diagnostic>> {
    let Program {
        types,
        binders,
        statements,
        ..
    } = program;
    let mut copier = Copier {
        types,
        contracts,
        sources: &binders,
        binders: IndexVec::new(),
        places: FxHashMap::default(),
        open: Vec::new(),
        substitution: FxHashMap::default(),
        memo: FxHashMap::default(),
        blamed: None,
        repeats: 0,
        copied: 0,
        error: None,
        searched: FxHashSet::default(),
        overrides: Vec::new(),
    };
    let (statements, ()) = copier.block(&statements, |_| ());
    match copier.error {
        Some(error) => Err(Box::new(error)),
        None => Ok(Program {
            types: copier.types,
            binders: copier.binders,
            statements,
            has_contracts: false,
            overrides: copier.overrides,
        }),
    }
}

struct Copier<'a> {
    types: Types,
    contracts: Contracts,
    sources: &'a IndexVec<BinderId, Binder>,
    binders: IndexVec<BinderId, Binder>,
    places: FxHashMap<BinderId, Place<'a>>,
    /// For each statement in scope, the instances asked for so far, with their new variables.
    open: Vec<IndexMap<Instance, Vec<BinderId>, FxBuildHasher>>,
    substitution: FxHashMap<TypeVariable, TypeId>,
    memo: FxHashMap<TypeId, TypeId>,
    /// The span to give everything, inside a function that blames its use.
    blamed: Option<Span>,
    /// How many of the enclosing instances are not the first of their definition.
    repeats: usize,
    copied: usize,
    error: Option<Diagnostic>,
    /// The types that have been searched for instances of a built-in class.
    searched: FxHashSet<(Class, TypeId)>,
    overrides: Vec<(Primitive, TypeId, BinderId)>,
}

/// What a variable of the source stands for at present.
#[derive(Clone, Copy)]
enum Place<'a> {
    Renamed(BinderId),
    /// The variable at `position` in the pattern of definition `member` of an open statement.
    Defined {
        statement: usize,
        member: usize,
        position: usize,
        definition: &'a Definition,
    },
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Instance {
    member: usize,
    /// Sorted, and without the variables that have their default, so that equal instances are equal
    /// keys.
    choices: Vec<(TypeVariable, TypeId)>,
    blamed: Option<Span>,
}

impl<'a> Copier<'a> {
    fn block<T>(
        &mut self,
        statements: &'a [Statement],
        result: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Statement>, T) {
        for statement in statements {
            for (member, definition) in statement.definitions().iter().enumerate() {
                for (position, binder) in definition.pattern.binders().into_iter().enumerate() {
                    self.places.insert(
                        binder,
                        Place::Defined {
                            statement: self.open.len(),
                            member,
                            position,
                            definition,
                        },
                    );
                }
            }
            self.open.push(IndexMap::default());
        }
        let result = result(self);
        let first = self.open.len() - statements.len();
        let mut copies: Vec<Vec<Definition>> = statements.iter().map(|_| Vec::new()).collect();
        for (index, statement) in statements.iter().enumerate().rev() {
            if let Statement::Constant(definition) = statement {
                self.prepare_constant(first + index, definition, &mut copies[index]);
            }
            self.instances(first + index, statement, &mut copies[index]);
        }
        while let Some(index) = (0..statements.len())
            .rfind(|&index| copies[index].len() < self.open[first + index].len())
            .filter(|_| self.error.is_none())
        {
            self.instances(first + index, &statements[index], &mut copies[index]);
        }
        self.open.truncate(first);

        let mut block = Vec::new();
        for (statement, copies) in statements.iter().zip(copies) {
            match statement {
                Statement::Constant(_) => block.extend(copies.into_iter().map(Statement::Constant)),
                Statement::Functions(_) => {
                    block.extend((!copies.is_empty()).then_some(Statement::Functions(copies)))
                }
            }
        }
        (block, result)
    }

    /// Sees to the open constant at `index` if it has no instance, or several that must share one
    /// value.
    fn prepare_constant(
        &mut self,
        index: usize,
        definition: &'a Definition,
        copies: &mut Vec<Definition>,
    ) {
        if self.open[index].is_empty() && self.runs_unused(definition) {
            // Nothing uses it, but it may fail or print.
            self.request(
                index,
                Instance {
                    member: 0,
                    choices: Vec::new(),
                    blamed: None,
                },
                definition,
            );
        } else if self.open[index].len() > 1 && self.must_share(definition) {
            let instances = std::mem::take(&mut self.open[index]).into_iter().collect();
            *copies = self.share(definition, instances);
        }
    }

    /// Adds to `copies` the instances of the open statement at `index` that it lacks.
    fn instances(&mut self, index: usize, statement: &'a Statement, copies: &mut Vec<Definition>) {
        while let Some((instance, binders)) = self.open[index]
            .get_index(copies.len())
            .filter(|_| self.error.is_none())
        {
            let (
                Instance {
                    member,
                    choices,
                    blamed,
                },
                binders,
            ) = (instance.clone(), binders.clone());

            let is_repeat = usize::from(copies.len() >= statement.definitions().len());
            let outer_blamed = self.blamed;
            (self.blamed, self.repeats) = (blamed.or(outer_blamed), self.repeats + is_repeat);
            copies.push(self.copy(&statement.definitions()[member], &choices, binders));
            (self.blamed, self.repeats) = (outer_blamed, self.repeats - is_repeat);
        }
    }

    /// A value that takes no work can as well be copied.
    fn must_share(&self, Definition { pattern, value, .. }: &Definition) -> bool {
        pattern
            .binders()
            .iter()
            .any(|&binder| self.sources[binder].generality == Generality::Shared)
            && !value.is_value()
    }

    fn copy(
        &mut self,
        definition: &'a Definition,
        choices: &[(TypeVariable, TypeId)],
        binders: Vec<BinderId>,
    ) -> Definition {
        self.substitution.extend(choices.iter().copied());
        self.memo = FxHashMap::default();
        let mut copy = Definition::new(
            self.pattern(&definition.pattern, &mut binders.into_iter()),
            self.expr(&definition.value),
        );
        if self.contracts == Contracts::Keep
            && let Some(contract) = &definition.contract
        {
            copy.contract = Some(self.contract(contract));
        }
        choices
            .iter()
            .for_each(|(variable, _)| _ = self.substitution.remove(variable));
        self.memo = FxHashMap::default();
        copy
    }

    fn contract(&mut self, contract: &'a Contract) -> Contract {
        let source = &self.sources[contract.subject];
        let subject = self.new_binder(contract.subject, &[]);
        self.binders[subject].ty = self.ty(source.ty, source.span);
        self.places
            .insert(contract.subject, Place::Renamed(subject));
        let parts = contract.function.as_deref();
        Contract {
            subject,
            conditions: self.exprs(&contract.conditions),
            function: parts.map(|parts| Box::new(parts.each_ref().map(|part| self.contract(part)))),
        }
    }

    fn chosen(&self, choices: &[(TypeVariable, TypeId)], variable: TypeVariable) -> TypeId {
        choices
            .iter()
            .find(|choice| choice.0 == variable)
            .map_or(self.types.default_for(variable), |choice| choice.1)
    }

    fn request(
        &mut self,
        statement: usize,
        instance: Instance,
        definition: &Definition,
    ) -> &[BinderId] {
        if !self.open[statement].contains_key(&instance) {
            let binders = definition
                .pattern
                .binders()
                .into_iter()
                .map(|source| self.new_binder(source, &instance.choices))
                .collect();
            self.open[statement].insert(instance.clone(), binders);
        }
        &self.open[statement][&instance]
    }

    fn new_binder(&mut self, source: BinderId, choices: &[(TypeVariable, TypeId)]) -> BinderId {
        let Binder {
            name,
            span,
            quantified,
            is_cold,
            is_trusted,
            ..
        } = &self.sources[source];
        let chosen = |&variable| self.chosen(choices, variable);
        let mut names = TypeNames::new(&self.types).limited_to(NAME_LIMIT);
        let name = match quantified.len() {
            0 => name.clone(),
            _ => format!(
                "{name}<{}>",
                quantified
                    .iter()
                    .take(8)
                    .map(chosen)
                    .map(|ty| names.show(ty))
                    .format(", ")
            )
            .into(),
        };
        self.binders.push(Binder {
            is_cold: *is_cold,
            is_trusted: *is_trusted,
            ..Binder::new(name, *span, Generality::Monomorphic)
        })
    }

    fn variable(&mut self, source: BinderId, ty: TypeId, span: Span) -> BinderId {
        if let Some(class) = self.sources[source].class {
            // With no instance there is an error, and the result is not used.
            return self
                .implementation(source, class, ty, span)
                .map_or(source, |own| self.variable(own, ty, span));
        }
        match self.places[&source] {
            Place::Renamed(binder) => binder,
            Place::Defined {
                statement,
                member,
                position,
                definition,
            } => {
                let binder = &self.sources[source];
                let mut choices = Vec::new();
                if !binder.quantified.is_empty() && self.error.is_none() {
                    self.choose(binder.ty, ty, &mut choices);
                }
                choices.retain(|&(variable, ty)| {
                    binder.quantified.contains(&variable) && ty != self.types.default_for(variable)
                });
                choices.sort();
                choices.dedup();
                let blamed = (binder.blame == Blame::Use).then_some(span);
                self.request(
                    statement,
                    Instance {
                        member,
                        choices,
                        blamed,
                    },
                    definition,
                )[position]
            }
        }
    }

    /// Finds what the variables of `general` are in `specific`.
    fn choose(&self, general: TypeId, specific: TypeId, choices: &mut Vec<(TypeVariable, TypeId)>) {
        match &self.types[general] {
            _ if !self.types.has_variables(general) => {}
            Type::Variable(variable) => choices.push((*variable, specific)),
            Type::Applied(_, parts) => {
                parts
                    .iter()
                    .zip(self.types.arguments(specific))
                    .for_each(|(&general, &specific)| self.choose(general, specific, choices));
            }
        }
    }

    fn ty(&mut self, ty: TypeId, span: Span) -> TypeId {
        let mut chosen = |types: &mut Types, variable| {
            self.substitution
                .get(&variable)
                .copied()
                .unwrap_or_else(|| types.default_for(variable))
        };
        let ty = self.types.substitute(ty, &mut self.memo, &mut chosen);
        self.charge(ty, span);
        ty
    }

    /// Counts one more use of a type against the limits.
    fn charge(&mut self, ty: TypeId, span: Span) {
        self.copied += usize::from(self.repeats > 0);
        if self.error.is_none()
            && (self.copied > MAX_COPIED || self.types.size(ty) > Types::MAX_SIZE)
        {
            let error = Diagnostic::error(
                "Too many instances",
                span,
                "this is needed at too many types, or at one that is too large",
            )
            .note("Polymorphic code is copied for each type at which it is used.")
            .note(format!(
                "The copies may have {MAX_COPIED} expressions in all, and a type {} parts.",
                Types::MAX_SIZE
            ));
            self.error = Some(error);
        }
    }

    fn boxed(&mut self, expr: &'a Expr) -> Box<Expr> {
        Box::new(self.expr(expr))
    }

    fn exprs(&mut self, exprs: &'a [Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &'a Expr) -> Expr {
        let span = self.blamed.unwrap_or(expr.span);
        let ty = self.ty(expr.ty, span);
        let kind = match &expr.kind {
            ExprKind::Invalid | ExprKind::Record(_) => {
                unreachable!("a program with errors is not compiled")
            }
            ExprKind::Literal(literal) => ExprKind::Literal(literal.clone()),
            ExprKind::Variable(binder) => ExprKind::Variable(self.variable(*binder, ty, span)),
            ExprKind::Primitive(primitive) => {
                primitive.class().into_iter().for_each(|class| {
                    self.request_overrides(class, self.types.arguments(ty)[0], span)
                });
                ExprKind::Primitive(*primitive)
            }
            ExprKind::Lambda(parameters, body) => ExprKind::Lambda(
                parameters
                    .iter()
                    .map(|parameter| self.local_pattern(parameter))
                    .collect(),
                self.boxed(body),
            ),
            ExprKind::Apply(function, arguments, order) => {
                ExprKind::Apply(self.boxed(function), self.exprs(arguments), *order)
            }
            ExprKind::Construct(variant, fields) => {
                ExprKind::Construct(*variant, self.exprs(fields))
            }
            ExprKind::Tuple(elements) => ExprKind::Tuple(self.exprs(elements)),
            ExprKind::List(elements) => ExprKind::List(self.exprs(elements)),
            ExprKind::If(condition, yes, no) => {
                ExprKind::If(self.boxed(condition), self.boxed(yes), self.boxed(no))
            }
            ExprKind::Logical(connective, left, right) => {
                ExprKind::Logical(*connective, self.boxed(left), self.boxed(right))
            }
            ExprKind::Match(scrutinee, arms) => {
                let scrutinee = self.boxed(scrutinee);
                let arms = arms.iter().map(|arm| Arm {
                    pattern: self.local_pattern(&arm.pattern),
                    body: self.expr(&arm.body),
                });
                ExprKind::Match(scrutinee, arms.collect())
            }
            ExprKind::Block(statements, result) => {
                let (statements, result) = self.block(statements, |this| this.boxed(result));
                ExprKind::Block(statements, result)
            }
        };
        Expr { kind, span, ty }
    }

    /// The pattern of a parameter or an arm, whose variables have one instance.
    fn local_pattern(&mut self, pattern: &'a Pattern) -> Pattern {
        let mut binders = Vec::new();
        for source in pattern.binders() {
            binders.push(self.new_binder(source, &[]));
            self.places
                .insert(source, Place::Renamed(binders[binders.len() - 1]));
        }
        self.pattern(pattern, &mut binders.into_iter())
    }

    /// `binders` are the copy's variables, from left to right.
    fn pattern(
        &mut self,
        pattern: &'a Pattern,
        binders: &mut std::vec::IntoIter<BinderId>,
    ) -> Pattern {
        let span = self.blamed.unwrap_or(pattern.span);
        let ty = self.ty(pattern.ty, span);
        let mut all = |parts: &'a [Pattern]| {
            parts
                .iter()
                .map(|part| self.pattern(part, binders))
                .collect()
        };
        let kind = match &pattern.kind {
            PatternKind::Construct(variant, fields) => {
                PatternKind::Construct(*variant, all(fields))
            }
            PatternKind::Tuple(elements) => PatternKind::Tuple(all(elements)),
            PatternKind::Or(alternatives) => PatternKind::Or(all(alternatives)),
            PatternKind::All(parts) => PatternKind::All(all(parts)),
            PatternKind::Wildcard => PatternKind::Wildcard,
            PatternKind::Bind(_, inner) => {
                let binder = binders.next().expect("there is one for each variable");
                self.binders[binder].ty = ty;
                PatternKind::Bind(binder, Box::new(self.pattern(inner, binders)))
            }
            PatternKind::Literal(literal) => PatternKind::Literal(literal.clone()),
            PatternKind::Record(_) => unreachable!("inference has replaced it"),
            PatternKind::Equals(value) => {
                self.request_overrides(Class::Eq, ty, span);
                PatternKind::Equals(self.boxed(value))
            }
            PatternKind::Not(inner) => PatternKind::Not(Box::new(self.pattern(inner, binders))),
            PatternKind::Guard(inner, condition) => PatternKind::Guard(
                Box::new(self.pattern(inner, binders)),
                self.boxed(condition),
            ),
        };
        Pattern { kind, span, ty }
    }
}
