//! Gives each innermost loop a second form, on machine ints, in which its locations stay in
//! registers.
//!
//! A round has no effect but on the store. So the fast form may run a round on results that have
//! wrapped, notice at its end that one did not fit, and give back the store from before that round.
//! It does the same when the condition is false. The general form goes on from there, and tries the
//! fast one again on its next round. For `while !n < !m do n := !n * 2`:
//!
//! ```text
//! let loop n0 = {
//!   let (n1,) = match (m, n0) {
//!     (Small with m, Small with n) => {
//!       let fast_loop n =
//!         if n < m then {
//!           let (fits, twice) = try_multiply n 2;
//!           if fits then fast_loop twice else (n,)
//!         } else (n,);
//!       let (n,) = fast_loop n;
//!       (Small with n,)
//!     },
//!     _ => (n0,),
//!   };
//!   if integer_less n1 m then loop (integer_multiply n1 (Small with 2)) else (n1,)
//! };
//! ```

use wyec_core::{self as core, Arm, BinderId, Connective, Definition, Pattern, Statement};
use wyec_front::build;
use wyec_source::Span;

use super::Translator;
use super::control::{LOOP_BODY, LOOP_CONDITION, Loop};
use super::store::{Carried, Presence};
use crate::ast::{Expr, ExprKind, Operator, descendants, locations};

/// While the fast form is written, the store has this entry too: whether every result of the round
/// has fitted. No location can have its name.
pub const FITS: &str = "all fit";

/// Beyond this many locations, the registers run out anyway: x86-64 has 16.
const MAX_LOCATIONS: usize = 16;

pub fn suits(whole: &Expr) -> bool {
    let is_obstacle = |part: &Expr| match &part.kind {
        ExprKind::While(..) => true,
        ExprKind::Int(value) => i64::try_from(value).is_err(),
        _ => false,
    };
    !descendants(whole).skip(1).any(is_obstacle) && locations(whole).len() <= MAX_LOCATIONS
}

/// The same locations, each known to be in the store.
fn all_sure(carried: &Carried) -> Carried {
    carried
        .iter()
        .map(|(name, _)| (name.clone(), Presence::Sure))
        .collect()
}

impl Translator {
    /// Runs as many rounds as can be run on machine ints, if every location that the loop mentions
    /// holds one. `carried` are those that it writes.
    pub(super) fn advance(&mut self, source: Loop<'_>, carried: &Carried) {
        let span = source.whole.span;
        let mentioned = self.carried(locations(source.whole));
        let scrutinee = self.pack(&mentioned, span);

        let mut ints = Vec::new();
        let advanced = self.apart(|this| {
            ints = this.receive(&all_sure(&mentioned), span);
            this.fast_loop(source, carried)
        });
        let mut arms = vec![Arm {
            pattern: self.all_small(ints, &mentioned, span),
            body: advanced,
        }];
        if !mentioned.is_empty() {
            arms.push(Arm {
                pattern: build::wildcard(span),
                body: self.pack(carried, span),
            });
        }
        self.unpack(carried, build::matching(scrutinee, arms, span));
    }

    /// The pattern that takes a machine int out of each of the locations.
    fn all_small(&self, ints: Vec<Pattern>, mentioned: &Carried, span: Span) -> Pattern {
        let wrap = |variant, inner| {
            build::variant_pattern(self.support.variant(variant), vec![inner], span)
        };
        let parts = ints
            .into_iter()
            .zip(mentioned)
            .map(|(int, (_, presence))| match presence {
                Presence::Sure => wrap("Small", int),
                Presence::Unsure => wrap("Some", wrap("Small", int)),
            });
        build::tuple_pattern(parts.collect(), span)
    }

    /// Starts with machine ints in the store, and gives the `carried` locations in their general
    /// form.
    fn fast_loop(&mut self, source: Loop<'_>, carried: &Carried) -> core::Expr {
        let span = source.whole.span;
        let written = all_sure(carried);
        self.run_loop("fast_loop", &written, span, |this, function| {
            this.fast_round(source, &written, function)
        });
        for (name, _) in carried {
            let int = self.contents(name, Presence::Sure, span);
            let binder = self.define(name, self.support.call("Small", vec![int], span));
            self.write(name, binder);
        }
        self.pack(carried, span)
    }

    fn fast_round(
        &mut self,
        source: Loop<'_>,
        written: &Carried,
        function: BinderId,
    ) -> core::Expr {
        let span = source.whole.span;
        let if_overflowed = self.pack(written, span);
        let if_ended = self.pack(written, span);
        self.set_fits(build::bool(true, span));
        let condition = self.condition(source.condition, LOOP_CONDITION);
        let more = self.apart(|this| {
            this.dropped(source.body, LOOP_BODY);
            let again = this.call_loop(function, written, span);
            build::choose(this.fits(span), again, if_overflowed, span)
        });
        build::choose(both(self.fits(span), condition), more, if_ended, span)
    }

    pub(super) fn is_fast(&self) -> bool {
        self.store.contains_key(FITS)
    }

    fn fits(&self, span: Span) -> core::Expr {
        self.contents(&FITS.into(), Presence::Sure, span)
    }

    fn set_fits(&mut self, value: core::Expr) {
        let binder = self.define("fits", value);
        self.write(&FITS.into(), binder);
    }

    pub(super) fn machine_operation(
        &mut self,
        operator: Operator,
        operands: Vec<core::Expr>,
        span: Span,
    ) -> core::Expr {
        let operate = |operator| build::operator(operator, operands, span);
        let attempt = match operator {
            Operator::Test(comparison) => return operate(core::Operator::IntTest(comparison)),
            Operator::Add => operate(core::Operator::IntTryAdd),
            Operator::Subtract => operate(core::Operator::IntTrySubtract),
            Operator::Multiply => operate(core::Operator::IntTryMultiply),
        };
        let fitted = build::new_variable(&mut self.support.program, "fitted", span);
        let result = build::new_variable(&mut self.support.program, "value", span);
        let parts = vec![build::binding(fitted, span), build::binding(result, span)];
        let pattern = build::tuple_pattern(parts, span);
        self.statements
            .push(Statement::Constant(Definition::new(pattern, attempt)));
        self.set_fits(both(self.fits(span), build::variable(fitted, span)));
        build::variable(result, span)
    }
}

fn both(left: core::Expr, right: core::Expr) -> core::Expr {
    let span = right.span;
    build::logical(Connective::And, left, right, span)
}
