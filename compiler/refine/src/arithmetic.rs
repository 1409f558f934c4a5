//! Arithmetic on terms. What is not linear gets a name, some linear facts, and a definition that is
//! kept apart.

use itertools::Itertools;

use crate::polynomial::Polynomial;
use crate::script::{Fact, MAX_INT, MIN_INT, Script, Sort, Term};

impl Script {
    pub fn add(&mut self, left: Term, right: Term) -> Term {
        self.linear(
            "(+ {0} {1})",
            left,
            right,
            self.polynomial(left).plus(&self.polynomial(right), 1),
        )
    }

    pub fn subtract(&mut self, left: Term, right: Term) -> Term {
        self.linear(
            "(- {0} {1})",
            left,
            right,
            self.polynomial(left).plus(&self.polynomial(right), -1),
        )
    }

    pub fn multiply(&mut self, left: Term, right: Term) -> Term {
        let expansion = self.polynomial(left).times(&self.polynomial(right));
        let (Term::Name(_), Term::Name(_)) = (left, right) else {
            return self.linear("(* {0} {1})", left, right, expansion);
        };
        let product = self.product(left, right);
        if let Some(expansion) = expansion {
            let term = |(unknowns, coefficient): (&[usize], i128)| {
                let monomial = unknowns
                    .iter()
                    .map(|&unknown| Term::Name(unknown))
                    .reduce(|left, right| self.product(left, right));
                self.fill(
                    "(* {0} {1})",
                    &[Term::Int(coefficient), monomial.unwrap_or(Term::Int(1))],
                )
            };
            let sum = expansion.terms().map(term).join(" ");
            self.assert(&format!("(= {{0}} (+ 0 0 {sum}))"), &[product]);
            self.set_polynomial(product, expansion);
        }
        product
    }

    fn linear(
        &mut self,
        formula: &str,
        left: Term,
        right: Term,
        value: Option<Polynomial>,
    ) -> Term {
        match value
            .as_ref()
            .map(|value| value.terms().collect::<Vec<_>>())
            .as_deref()
        {
            Some([]) => return Term::Int(0),
            Some(&[(&[], constant)]) => return Term::Int(constant),
            _ => {}
        }
        let name = self.define(Sort::Int, formula, &[left, right]);
        value
            .into_iter()
            .for_each(|value| self.set_polynomial(name, value));
        name
    }

    fn product(&mut self, left: Term, right: Term) -> Term {
        let key = [left, right]
            .map(|term| self.text(term))
            .iter()
            .sorted()
            .join(" times ");
        self.remembered(key, &[left, right], |script| {
            let terms = [script.unknown("product", Sort::Int), left, right];
            script.state(Fact::Product(script.fill("(= {0} (* {1} {2}))", &terms)));
            script.assert("(= (= {0} 0) (or (= {1} 0) (= {2} 0)))", &terms);
            script.assert("(= (< {0} 0) (or (< {1} 0 {2}) (< {2} 0 {1})))", &terms);
            script.assert(
                "(=> (and (> {1} 0) (> {2} 0)) (and (>= {0} {1}) (>= {0} {2})))",
                &terms,
            );
            terms[0]
        })
    }

    /// The formula that the int has 64 bits.
    pub fn fits(&self, term: Term) -> String {
        self.fill("(<= {0} {1} {2})", &[MIN_INT, term, MAX_INT])
    }

    pub fn least(&mut self, left: Term, right: Term) -> Term {
        let is_less = self.less(left, right);
        self.choose(Sort::Int, is_less, left, right)
    }

    pub fn greatest(&mut self, left: Term, right: Term) -> Term {
        let is_less = self.less(left, right);
        self.choose(Sort::Int, is_less, right, left)
    }

    /// The quotient and the remainder. Nothing is known of them if the divisor is zero.
    pub fn divide(&mut self, dividend: Term, divisor: Term, rounding: Rounding) -> [Term; 2] {
        let [quotient, remainder] = ["quotient", "remainder"].map(|part| {
            let key = self.fill(
                &format!("{part} {rounding:?} {{0}} {{1}}"),
                &[dividend, divisor],
            );
            self.remembered(key, &[dividend, divisor], |script| {
                script.unknown(part, Sort::Int)
            })
        });
        let terms = [
            dividend,
            divisor,
            quotient,
            remainder,
            self.multiply(divisor, quotient),
        ];
        self.assert("(or (= {1} 0) (= {0} (+ {4} {3})))", &terms);
        let signs = match rounding {
            Rounding::Down => {
                "(and (=> (> {1} 0) (and (<= 0 {3}) (< {3} {1}))) (=> (< {1} 0) (and (< {1} {3}) (<= {3} 0))))"
            }
            Rounding::TowardZero => {
                "(or (= {1} 0) (and (or (< (- {1}) {3} {1}) (< {1} {3} (- {1}))) (or (<= 0 {3} {0}) (<= {0} {3} 0))))"
            }
        };
        self.assert(signs, &terms);
        [quotient, remainder]
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Rounding {
    Down,
    TowardZero,
}
