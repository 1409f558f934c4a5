//! A switch on a string, as a binary search that ends in a few tests for equality.

use crate::normalize::Normalizer;
use crate::*;

/// The most keys that are tested one after another, which is cheap since a test for equality ends
/// at once if the lengths differ. No measurement chose the number.
const MOST_IN_A_CHAIN: usize = 8;

/// A key, and its position among the cases.
type Case<'k> = (&'k str, usize);

impl Normalizer<'_> {
    /// Ends the current block. Gives a block for each key, and one for the rest.
    pub(super) fn switch_on_string<'k>(
        &mut self,
        value: Atom,
        keys: impl Iterator<Item = &'k str>,
    ) -> (Vec<BlockId>, Option<BlockId>) {
        let mut cases: Vec<Case<'k>> = keys.zip(0..).collect();
        if cases.len() > MOST_IN_A_CHAIN {
            // Rust orders strings by their bytes, as the runtime does.
            cases.sort_unstable();
        }
        let default = self.builder.join(&[]);
        let mut blocks = vec![default; cases.len()];
        self.search_string(value, &cases, &mut blocks, default);
        (blocks, Some(default))
    }

    /// Puts in `blocks` the place where the search arrives for each of the cases.
    fn search_string(
        &mut self,
        value: Atom,
        cases: &[Case<'_>],
        blocks: &mut [BlockId],
        default: BlockId,
    ) {
        if cases.len() <= MOST_IN_A_CHAIN {
            for &(key, position) in cases {
                let is_equal = self.relate_to(Operator::StringEqual, value, key, TypeId::BOOL);
                let unequal = self.builder.expect(is_equal, true.into());
                blocks[position] = self.builder.current();
                self.builder.enter(unequal);
            }
            return self.builder.jump(default);
        }

        let middle = cases.len() / 2;
        let (key, position) = cases[middle];
        let order = self.relate_to(Operator::StringCompare, value, key, TypeId::ORDERING);
        let (outcomes, _) = self.builder.switch(order, 0..3);
        let [less, equal, greater] = outcomes[..] else {
            unreachable!("there is a block for each key")
        };
        blocks[position] = equal;
        self.builder.enter(less);
        self.search_string(value, &cases[..middle], blocks, default);
        self.builder.enter(greater);
        self.search_string(value, &cases[middle + 1..], blocks, default);
    }

    fn relate_to(&mut self, operator: Operator, value: Atom, key: &str, result: TypeId) -> Atom {
        let key = self.builder.string(key);
        self.builder
            .bind(result, Value::Operate(operator, vec![value, key]))
    }
}
