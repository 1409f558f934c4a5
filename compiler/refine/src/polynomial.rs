//! Polynomials in normal form. With a name for each monomial, an identity of algebra is a linear
//! fact.

use std::collections::BTreeMap;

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

    fn add_term(&mut self, unknowns: Vec<usize>, coefficient: i128) -> Option<()> {
        let sum = self
            .0
            .remove(&unknowns)
            .unwrap_or(0)
            .checked_add(coefficient)?;
        (unknowns.len() <= MAX_DEGREE && self.0.len() < MAX_TERMS)
            .then(|| self.0.extend((sum != 0).then_some((unknowns, sum))))
    }

    /// `sign` is 1 or -1.
    pub fn plus(mut self, other: &Polynomial, sign: i128) -> Option<Polynomial> {
        other.terms().try_for_each(|(unknowns, coefficient)| {
            self.add_term(unknowns.to_vec(), coefficient.checked_mul(sign)?)
        })?;
        Some(self)
    }

    pub fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let mut product = Polynomial::default();
        for (left, right) in itertools::iproduct!(&self.0, &other.0) {
            product.add_term(
                itertools::merge(left.0, right.0).copied().collect(),
                left.1.checked_mul(*right.1)?,
            )?;
        }
        Some(product)
    }
}
