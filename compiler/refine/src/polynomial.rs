//! Polynomials in normal form. With a name for each monomial, an identity of algebra is a linear
//! fact.

use std::collections::BTreeMap;

/// Repeated squaring would make an expansion grow without end. These two stop it, and no other
/// values have been measured.
const MAX_TERMS: usize = 24;
const MAX_DEGREE: usize = 6;

/// The coefficient of each monomial, which is its unknowns in order.
#[derive(Clone, Default)]
pub struct Polynomial(BTreeMap<Vec<usize>, i128>);

/// The operations give None for a result that is too large to be of use.
impl Polynomial {
    pub fn monomial(coefficient: i128, unknowns: Vec<usize>) -> Polynomial {
        Polynomial([(unknowns, coefficient)].into())
    }

    pub fn terms(&self) -> impl Iterator<Item = (&[usize], i128)> {
        self.0
            .iter()
            .map(|(unknowns, &coefficient)| (&unknowns[..], coefficient))
    }

    /// Its value, if it has no unknown.
    pub fn as_constant(&self) -> Option<i128> {
        let is_constant = self.0.keys().all(Vec::is_empty);
        is_constant.then(|| self.0.values().sum())
    }

    fn add_term(&mut self, unknowns: Vec<usize>, coefficient: i128) -> Option<()> {
        let earlier = self.0.remove(&unknowns).unwrap_or(0);
        let sum = earlier.checked_add(coefficient)?;
        if unknowns.len() > MAX_DEGREE || self.0.len() >= MAX_TERMS {
            return None;
        }
        if sum != 0 {
            self.0.insert(unknowns, sum);
        }
        Some(())
    }

    /// `sign` is 1 or -1.
    pub fn plus(mut self, other: &Polynomial, sign: i128) -> Option<Polynomial> {
        for (unknowns, coefficient) in other.terms() {
            self.add_term(unknowns.to_vec(), coefficient.checked_mul(sign)?)?;
        }
        Some(self)
    }

    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let mut product = Polynomial::default();
        for (own_unknowns, own_coefficient) in self.terms() {
            for (unknowns, coefficient) in other.terms() {
                let unknowns = itertools::merge(own_unknowns, unknowns).copied().collect();
                product.add_term(unknowns, own_coefficient.checked_mul(coefficient)?)?;
            }
        }
        Some(product)
    }
}
