//! A set of addresses.

use alloc::vec::Vec;
use core::ops::Range;

/// They are in order, and none overlaps another.
#[derive(Default)]
pub struct Ranges {
    all: Vec<Range<usize>>,
    bytes: usize,
}

impl Ranges {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn iter(&self) -> impl Iterator<Item = &Range<usize>> {
        self.all.iter()
    }

    /// None of its addresses is in the set.
    pub fn add(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            let place = self.all.partition_point(|own| own.start < range.start);
            self.all.insert(place, range.clone());
            self.bytes += range.len();
        }
    }

    /// It may cover parts of several, or of none.
    pub fn remove(&mut self, range: Range<usize>) {
        let first = self.all.partition_point(|own| own.end <= range.start);
        while !range.is_empty()
            && let Some(place) = (first..self.all.len()).find(|&at| self.all[at].end > range.start)
            && self.all[place].start < range.end
        {
            let whole = self.all.remove(place);
            self.bytes -= whole.len();
            self.add(whole.start..range.start);
            self.add(range.end..whole.end);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_removal_keeps_what_lies_on_either_side() {
        let mut ranges = Ranges::default();
        for range in [40..50, 10..20, 20..30] {
            ranges.add(range);
        }
        for range in [15..25, 42..44, 60..70, 11..11] {
            ranges.remove(range);
        }
        assert_eq!(ranges.all, [10..15, 25..30, 40..42, 44..50]);
        assert_eq!(ranges.bytes(), 18);
    }
}
