//! Intervals of ints, with exact arithmetic: a result may lie beyond the ints, which shows that it
//! can overflow.

use wyec_mono::Comparison;

/// From `low` to `high`, both included. It is empty if they are the wrong way round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

const LEAST: i128 = i64::MIN as i128;
const GREATEST: i128 = i64::MAX as i128;

/// Where a bound that keeps moving is put next, so that it soon stops.
const STOPS: [i128; 9] = [
    LEAST,
    -(1 << 31),
    -1,
    0,
    1,
    1 << 16,
    1 << 31,
    1 << 48,
    GREATEST,
];

impl Interval {
    pub const EMPTY: Interval = Interval {
        low: GREATEST,
        high: LEAST,
    };
    pub const ALL: Interval = Interval {
        low: LEAST,
        high: GREATEST,
    };

    pub fn new(low: i128, high: i128) -> Interval {
        if low <= high {
            Interval { low, high }
        } else {
            Interval::EMPTY
        }
    }

    pub fn only(value: i64) -> Interval {
        Interval::new(value.into(), value.into())
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn contains(self, value: i128) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn fits(self) -> bool {
        self.low >= LEAST && self.high <= GREATEST
    }

    /// None if it is empty, or does not fit.
    pub fn ends(self) -> Option<(i64, i64)> {
        let ends = (self.low.try_into().ok()?, self.high.try_into().ok()?);
        (!self.is_empty()).then_some(ends)
    }

    pub fn union(self, other: Interval) -> Interval {
        Interval::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn intersection(self, other: Interval) -> Interval {
        Interval::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// `larger`, with each bound that has moved put at the next stop.
    pub fn widened(self, larger: Interval) -> Interval {
        let Interval { mut low, mut high } = larger;
        if low < self.low {
            low = STOPS.into_iter().rfind(|&stop| stop <= low).unwrap_or(low);
        }
        if high > self.high {
            high = STOPS.into_iter().find(|&stop| stop >= high).unwrap_or(high);
        }
        Interval::new(low, high)
    }

    /// The results of an operation that is monotonic in each operand. Neither interval is empty.
    pub fn combined(self, other: Interval, operation: impl Fn(i128, i128) -> i128) -> Interval {
        let mut corners = [
            operation(self.low, other.low),
            operation(self.low, other.high),
            operation(self.high, other.low),
            operation(self.high, other.high),
        ];
        corners.sort_unstable();
        Interval {
            low: corners[0],
            high: corners[3],
        }
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    /// The part that can stand in this comparison with something in `other`.
    pub fn satisfying(self, comparison: Comparison, other: Interval) -> Interval {
        self.intersection(match comparison {
            Comparison::Equal => other,
            Comparison::NotEqual if other.low == other.high => Interval::new(
                self.low + i128::from(self.low == other.low),
                self.high - i128::from(self.high == other.low),
            ),
            Comparison::NotEqual => self,
            Comparison::Less => Interval::new(LEAST, other.high - 1),
            Comparison::LessOrEqual => Interval::new(LEAST, other.high),
            Comparison::Greater => Interval::new(other.low + 1, GREATEST),
            Comparison::GreaterOrEqual => Interval::new(other.low, GREATEST),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn small_intervals() -> impl Iterator<Item = Interval> + Clone {
        (-3..=3).flat_map(|low| (low..=3).map(move |high| Interval::new(low, high)))
    }

    #[test]
    fn no_value_is_lost() {
        use Comparison::*;
        for (left, right) in
            small_intervals().flat_map(|left| small_intervals().map(move |right| (left, right)))
        {
            for (a, b) in
                (left.low..=left.high).flat_map(|a| (right.low..=right.high).map(move |b| (a, b)))
            {
                assert!(left.combined(right, |a, b| a * b).contains(a * b));
                assert!(left.widened(left.union(right)).contains(b));
                for comparison in [Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual] {
                    assert!(
                        !comparison.holds(a.cmp(&b))
                            || left.satisfying(comparison, right).contains(a)
                    );
                }
            }
        }
    }
}
