//! Gives each innermost loop a second form, on machine ints, in which its locations stay in
//! registers.
//!
//! A round has no effect but on the store. So the fast form may run a round on results that have
//! wrapped, notice at its end that one did not fit, and give back the store from before that round.
//! It does the same when the condition is false. The general form goes on from there, and tries the
//! fast one again on its next round.

use wyec_core::{
    Arm, Connective, Definition, Expr as Core, ExprKind as CoreKind, Operator as Machine, Pattern,
    PatternKind, Primitive, Statement,
};
use wyec_front::build;
use wyec_source::Span;

use super::{Carried, Translator};
use crate::ast::{Expr, ExprKind, Location, Operator, descendants, locations};

/// While the fast form is written, the store has this entry too: whether every result of the round
/// has fitted.
pub const FITS: &str = "all fit";

/// Beyond this many locations, the registers run out anyway.
const MAX_LOCATIONS: usize = 16;

pub fn suits(whole: &Expr) -> bool {
    let is_obstacle = |part: &Expr| match &part.kind {
        ExprKind::While(..) => true,
        ExprKind::Int(value) => i64::try_from(value).is_err(),
        _ => false,
    };
    !descendants(whole).skip(1).any(is_obstacle) && locations(whole).len() <= MAX_LOCATIONS
}

impl Translator {
    /// Runs as many rounds as can be run on machine ints, if every location that the loop mentions
    /// holds one.
    pub(super) fn advance(
        &mut self,
        whole: &Expr,
        [condition, body]: [&Expr; 2],
        carried: &Carried,
    ) {
        let span = whole.span;
        let mentioned = self.carried(locations(whole));
        let as_ints: Carried = mentioned
            .iter()
            .map(|(name, _)| (name.clone(), true))
            .collect();
        let written: Carried = carried
            .iter()
            .map(|(name, _)| (name.clone(), true))
            .collect();
        let (scrutinee, unchanged) = (
            build::tuple(self.send(&mentioned, span), span),
            build::tuple(self.send(carried, span), span),
        );

        let mut patterns = Vec::new();
        let advanced = self.apart(|this| {
            patterns = this.receive(&as_ints, span);
            let function = build::new_variable(&mut this.support.program, "fast_loop", span);
            let again = |this: &Self| {
                build::apply(
                    build::variable(function, span),
                    this.send(&written, span),
                    span,
                )
            };
            let start = again(this);
            let parameters = this.receive(&written, span);
            let round =
                this.apart(|this| this.fast_round([condition, body], &written, again, span));
            this.statements
                .push(Statement::Functions(vec![Definition::new(
                    build::binding(function, span),
                    build::lambda(parameters, round, span),
                )]));
            this.unpack(&written, start);
            for (name, _) in carried {
                let binder = this.define(
                    name,
                    this.support
                        .call("Small", vec![this.contents(name, true, span)], span),
                );
                this.store.insert(
                    name.clone(),
                    super::Slot {
                        binder,
                        is_set: true,
                    },
                );
            }
            build::tuple(this.send(carried, span), span)
        });

        let wrap = |pattern, variant| {
            Pattern::new(
                PatternKind::Construct(self.support.variant(variant), vec![pattern]),
                span,
            )
        };
        let small = patterns
            .into_iter()
            .zip(&mentioned)
            .map(|(pattern, (_, is_set))| {
                if *is_set {
                    wrap(pattern, "Small")
                } else {
                    wrap(wrap(pattern, "Small"), "Some")
                }
            });
        let all_small = Arm {
            pattern: Pattern::new(PatternKind::Tuple(small.collect()), span),
            body: advanced,
        };
        let otherwise = Arm {
            pattern: Pattern::new(PatternKind::Wildcard, span),
            body: unchanged,
        };
        let arms = [all_small]
            .into_iter()
            .chain((!mentioned.is_empty()).then_some(otherwise))
            .collect();
        self.unpack(
            carried,
            Core::new(CoreKind::Match(Box::new(scrutinee), arms), span),
        );
    }

    fn fast_round(
        &mut self,
        [condition, body]: [&Expr; 2],
        written: &Carried,
        again: impl Fn(&Self) -> Core,
        span: Span,
    ) -> Core {
        let [before, also_before] = [(); 2].map(|()| build::tuple(self.send(written, span), span));
        self.set_fits(build::bool(true, span));
        let condition = self.condition(condition, super::LOOP_CONDITION);
        let more = self.apart(|this| {
            this.dropped(body, super::LOOP_BODY);
            build::choose(this.fits(span), again(this), before, span)
        });
        build::choose(both(self.fits(span), condition), more, also_before, span)
    }

    pub(super) fn is_fast(&self) -> bool {
        self.store.contains_key(FITS)
    }

    fn fits(&self, span: Span) -> Core {
        self.contents(&Location::from(FITS), true, span)
    }

    fn set_fits(&mut self, value: Core) {
        let binder = self.define("fits", value);
        self.store.insert(
            FITS.into(),
            super::Slot {
                binder,
                is_set: true,
            },
        );
    }

    pub(super) fn machine_operation(
        &mut self,
        operator: Operator,
        operands: Vec<Core>,
        span: Span,
    ) -> Core {
        let operate = |operator| build::primitive(Primitive::Operator(operator), operands, span);
        let attempt = match operator {
            Operator::Test(comparison) => return operate(Machine::IntTest(comparison)),
            Operator::Add => operate(Machine::IntTryAdd),
            Operator::Subtract => operate(Machine::IntTrySubtract),
            Operator::Multiply => operate(Machine::IntTryMultiply),
        };
        let [fitted, result] = ["fitted", "value"]
            .map(|name| build::new_variable(&mut self.support.program, name, span));
        let pattern = PatternKind::Tuple(vec![
            build::binding(fitted, span),
            build::binding(result, span),
        ]);
        self.statements.push(Statement::Constant(Definition::new(
            Pattern::new(pattern, span),
            attempt,
        )));
        self.set_fits(both(self.fits(span), build::variable(fitted, span)));
        build::variable(result, span)
    }
}

fn both(left: Core, right: Core) -> Core {
    let span = right.span;
    Core::new(
        CoreKind::Logical(Connective::And, Box::new(left), Box::new(right)),
        span,
    )
}
