//! Arithmetic on terms. What is not linear gets a name, some linear facts, and a definition that is
//! kept apart.
//!
//! For `(i + 1) * n` the script gets a name `p`, the rule of signs for it, and `p = q + n`, where
//! `q` names `i * n`. That proves much of what is asked about products without their definitions.

use crate::polynomial::Polynomial;
use crate::script::{Fact, MAX_INT, MIN_INT, ONE, Script, Sort, Term};

/// A new product is compared with so many earlier ones, among so many, so that the script stays
/// linear in size.
const MOST_COMPARED: usize = 4;
const RECENT_PRODUCTS: usize = 32;

#[derive(Clone, Copy, Debug)]
pub enum Rounding {
    Down,
    TowardZero,
}

pub struct Division {
    pub quotient: Term,
    pub remainder: Term,
}

impl Script {
    pub fn add(&mut self, left: Term, right: Term) -> Term {
        let sum = self.polynomial(left).plus(&self.polynomial(right), 1);
        self.linear("(+ {0} {1})", [left, right], sum)
    }

    pub fn subtract(&mut self, left: Term, right: Term) -> Term {
        let difference = self.polynomial(left).plus(&self.polynomial(right), -1);
        self.linear("(- {0} {1})", [left, right], difference)
    }

    pub fn multiply(&mut self, left: Term, right: Term) -> Term {
        let expansion = self.polynomial(left).times(&self.polynomial(right));
        let (Term::Name(_), Term::Name(_)) = (left, right) else {
            return self.linear("(* {0} {1})", [left, right], expansion);
        };
        let product = self.product(left, right);
        if let Some(expansion) = expansion {
            let mut sum = "(+ 0 0".to_owned();
            for (unknowns, coefficient) in expansion.terms() {
                let monomial = self.monomial(unknowns);
                sum += &self.fill(" (* {0} {1})", &[Term::Int(coefficient), monomial]);
            }
            self.assert(&format!("(= {{0}} {sum}))"), &[product]);
            self.set_polynomial(product, expansion);
        }
        product
    }

    /// `value` is what the formula comes to, unless that is too large.
    fn linear(&mut self, formula: &str, operands: [Term; 2], value: Option<Polynomial>) -> Term {
        if let Some(constant) = value.as_ref().and_then(Polynomial::as_constant) {
            return Term::Int(constant);
        }
        let name = self.define(Sort::Int, formula, &operands);
        if let Some(value) = value {
            self.set_polynomial(name, value);
        }
        name
    }

    fn monomial(&mut self, unknowns: &[usize]) -> Term {
        let factors = unknowns.iter().map(|&unknown| Term::Name(unknown));
        factors
            .reduce(|left, right| self.product(left, right))
            .unwrap_or(ONE)
    }

    fn product(&mut self, left: Term, right: Term) -> Term {
        let mut factors = [self.text(left), self.text(right)];
        factors.sort();
        self.remembered(factors.join(" times "), &[left, right], |script| {
            let product = script.unknown("product", Sort::Int);
            let terms = [product, left, right];
            script.state(Fact::Product(script.fill("(= {0} (* {1} {2}))", &terms)));
            for rule in [
                "(= (= {0} 0) (or (= {1} 0) (= {2} 0)))",
                "(= (< {0} 0) (or (< {1} 0 {2}) (< {2} 0 {1})))",
                "(=> (and (> {1} 0) (> {2} 0)) (and (>= {0} {1}) (>= {0} {2})))",
            ] {
                script.assert(rule, &terms);
            }
            script.compare_with_earlier_products(terms);
            product
        })
    }

    /// Two products that share a factor are in the order of their other factors. That gives
    /// `row * width + column < height * width`.
    fn compare_with_earlier_products(&mut self, new: [Term; 3]) {
        let [product, left, right] = new;
        let mut pairs = Vec::new();
        for &[earlier, first, second] in self.products.iter().rev().take(RECENT_PRODUCTS) {
            for (shared, own) in [(left, right), (right, left)] {
                match (first == shared, second == shared) {
                    (true, _) => pairs.push([shared, own, product, second, earlier]),
                    (_, true) => pairs.push([shared, own, product, first, earlier]),
                    _ => {}
                }
            }
        }
        for terms in pairs.iter().take(MOST_COMPARED) {
            let rule = "(and (=> (and (>= {0} 0) (< {1} {3})) (<= (+ {2} {0}) {4})) \
                (=> (and (>= {0} 0) (< {3} {1})) (<= (+ {4} {0}) {2})) \
                (=> (= {1} {3}) (= {2} {4})))";
            self.assert(rule, terms);
        }
        self.products.push(new);
    }

    /// The formula that the int has 64 bits.
    pub fn fits(&self, term: Term) -> String {
        self.fill("(<= {0} {1} {2})", &[MIN_INT, term, MAX_INT])
    }

    pub fn greatest(&mut self, left: Term, right: Term) -> Term {
        let is_less = self.less(left, right);
        self.choose(Sort::Int, is_less, right, left)
    }

    /// Nothing is known of the results if the divisor is zero.
    pub fn divide(&mut self, dividend: Term, divisor: Term, rounding: Rounding) -> Division {
        let operands = [dividend, divisor];
        let [quotient, remainder] = ["quotient", "remainder"].map(|part| {
            let key = self.fill(&format!("{part} {rounding:?} {{0}} {{1}}"), &operands);
            self.remembered(key, &operands, |script| script.unknown(part, Sort::Int))
        });
        let multiple = self.multiply(divisor, quotient);
        let terms = [dividend, divisor, remainder, multiple];
        self.assert("(or (= {1} 0) (= {0} (+ {3} {2})))", &terms);
        let bounds = match rounding {
            // The remainder is smaller than the divisor, and has its sign.
            Rounding::Down => {
                "(and (=> (> {1} 0) (and (<= 0 {2}) (< {2} {1}))) \
                 (=> (< {1} 0) (and (< {1} {2}) (<= {2} 0))))"
            }
            // It is smaller than the divisor, and lies between 0 and the dividend.
            Rounding::TowardZero => {
                "(or (= {1} 0) (and (or (< (- {1}) {2} {1}) (< {1} {2} (- {1}))) \
                 (or (<= 0 {2} {0}) (<= {0} {2} 0))))"
            }
        };
        self.assert(bounds, &terms);
        Division {
            quotient,
            remainder,
        }
    }
}
