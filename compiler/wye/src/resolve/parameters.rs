//! The patterns of parameters and of `let`s, in which a name always binds.
//!
//! In Core these cannot fail. So one that is more than names, tuples and records becomes a match:
//!
//! ```text
//! \(Some with x) y -> e       ==>     \value y -> match value { Some with x => e }
//! let [a, b]: T = e;          ==>     let (a, b) = {
//!                                       let value: T = e;
//!                                       match value { [a, b] => (a, b) } };
//! ```

use itertools::Itertools;
use wyec_core::{
    Arm, BinderId, Definition, Expr, ExprKind, Generality, Pattern, PatternKind, Statement,
};
use wyec_front::build;

use super::Resolver;
use super::scopes::{Meaning, Search};
use crate::ast::{self, Name, ParameterKind};

/// The names that have been bound so far. They are not yet in scope.
pub type Bound = Vec<(Name, BinderId)>;

impl Resolver<'_> {
    /// Resolves parameters, and a body that sees them.
    pub(super) fn with_parameters<'p>(
        &mut self,
        parameters: impl IntoIterator<Item = &'p ast::Parameter>,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> (Vec<Pattern>, Expr) {
        self.scoped(|this| {
            let mut bound = Vec::new();
            let mut patterns = Vec::new();
            let mut matches = Vec::new();
            for parameter in parameters {
                let earlier = bound.len();
                if let ParameterKind::Matched(syntax) = &parameter.kind {
                    let subject = build::new_variable(&mut this.program, "value", parameter.span);
                    patterns.push(build::binding(subject, parameter.span));
                    matches.push((subject, this.matched_parameter(syntax, &mut bound)));
                } else {
                    patterns.push(this.parameter(parameter, Generality::Monomorphic, &mut bound));
                }
                for (name, binder) in &bound[earlier..] {
                    let values = &mut this.own_names().values;
                    values.insert(name.kind.clone(), Meaning::Local(*binder));
                }
            }

            let span = patterns[0].span;
            let mut body = this
                .nested(matches.len(), span, body)
                .unwrap_or(Expr::new(ExprKind::Invalid, span));
            for (subject, pattern) in matches.into_iter().rev() {
                body = match_alone(build::variable(subject, pattern.span), pattern, body);
            }
            (patterns, body)
        })
    }

    /// It has a scope of its own, since the parameters before it are outside it.
    fn matched_parameter(&mut self, syntax: &ast::Pattern, bound: &mut Bound) -> Pattern {
        let (pattern, names) = self.scoped(|this| {
            let pattern = this.parameter_pattern(syntax);
            (pattern, std::mem::take(&mut this.own_names().values))
        });
        self.own_names().values.extend(names);
        for binder in pattern.binders() {
            let declared = &self.program.binders[binder];
            let name = Name::new(declared.name.clone(), declared.span);
            if self.is_first_of_its_name(&name, Generality::Monomorphic, bound) {
                bound.push((name, binder));
            }
        }
        pattern
    }

    /// Makes a definition whose value is that of the whole pattern give that pattern's variables.
    pub(super) fn take_apart(&mut self, syntax: &ast::Pattern, whole: Definition) -> Definition {
        let Definition {
            pattern: variables,
            variables: type_variables,
            ..
        } = whole;
        let span = whole.value.span;
        let subject = build::new_variable(&mut self.program, "value", span);
        let value = Statement::Constant(Definition {
            pattern: build::binding(subject, span),
            variables: Vec::new(),
            ..whole
        });
        let parts = self.scoped(|this| {
            let pattern = this.parameter_pattern(syntax);
            let found = variables.binders().into_iter();
            let found = found.map(|binder| this.namesake(binder)).collect();
            let result = one_or_tuple(found, |parts| build::tuple(parts, syntax.span));
            match_alone(build::variable(subject, span), pattern, result)
        });
        Definition {
            variables: type_variables,
            ..Definition::new(variables, build::block(vec![value], parts))
        }
    }

    /// The variable of the same name in the innermost scope. Without one there has been an error.
    fn namesake(&mut self, binder: BinderId) -> Expr {
        let declared = &self.program.binders[binder];
        let name = declared.name.clone();
        let span = declared.span;
        match self.own_names().values.get(&name) {
            Some(&Meaning::Local(inner)) => build::variable(inner, span),
            _ => Expr::new(ExprKind::Invalid, span),
        }
    }

    /// Adds the names that it binds to `bound`, which holds those of the parameters before it. One
    /// that is matched stands for its variables alone: see [`Resolver::take_apart`].
    pub(super) fn parameter(
        &mut self,
        parameter: &ast::Parameter,
        generality: Generality,
        bound: &mut Bound,
    ) -> Pattern {
        let span = parameter.span;
        match &parameter.kind {
            ParameterKind::Wildcard => build::wildcard(span),
            ParameterKind::Name(name) => {
                self.named_parameter(Name::new(name.clone(), span), generality, bound)
            }
            ParameterKind::Tuple(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.parameter(part, generality, bound));
                build::tuple_pattern(parts.collect(), span)
            }
            ParameterKind::Record(fields) => {
                self.refuse_repeated_fields(fields);
                let mut parts = Vec::new();
                for (name, part) in fields {
                    let label = self.label_of_part(name, part.span);
                    parts.push((label, self.parameter(part, generality, bound)));
                }
                Pattern::new(PatternKind::Record(parts), span)
            }
            ParameterKind::Matched(pattern) => {
                let mut names = ast::binding_names(pattern);
                names.retain(|name| !self.is_variant(&name.kind));
                let names = names.into_iter().unique_by(|name| name.kind.clone());
                let parts = names.map(|name| self.named_parameter(name, generality, bound));
                one_or_tuple(parts.collect(), |parts| build::tuple_pattern(parts, span))
            }
        }
    }

    fn is_variant(&self, name: &str) -> bool {
        let found = self.find_value(name, Search::Everywhere);
        found.is_some_and(|found| matches!(found.meaning, Meaning::Variant(_)))
    }

    fn named_parameter(
        &mut self,
        name: Name,
        generality: Generality,
        bound: &mut Bound,
    ) -> Pattern {
        let span = name.span;
        if !self.is_first_of_its_name(&name, generality, bound) {
            return build::wildcard(span);
        }
        let binder = self.new_binder(&name, generality);
        bound.push((name, binder));
        build::binding(binder, span)
    }

    /// Reports it if not.
    fn is_first_of_its_name(&mut self, name: &Name, generality: Generality, bound: &Bound) -> bool {
        let Some((earlier, _)) = bound.iter().find(|(earlier, _)| earlier.kind == name.kind) else {
            return true;
        };
        let what = if generality == Generality::Monomorphic {
            "Parameter"
        } else {
            "Variable"
        };
        self.declared_twice(what, name, Some(earlier.span));
        false
    }
}

/// It has the place of its pattern, where its warning and its run-time error belong.
fn match_alone(subject: Expr, pattern: Pattern, body: Expr) -> Expr {
    let span = pattern.span;
    build::matching(subject, vec![Arm { pattern, body }], span)
}

fn one_or_tuple<T>(mut parts: Vec<T>, tuple: impl FnOnce(Vec<T>) -> T) -> T {
    match parts.len() {
        1 => parts.remove(0),
        _ => tuple(parts),
    }
}
