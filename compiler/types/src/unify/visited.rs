//! What a walk over a type has been through. Nearly all types are small, and theirs needs no memory.

use std::hash::Hash;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

const FEW: usize = 8;

pub struct Visited<T> {
    first: SmallVec<[T; FEW]>,
    others: FxHashSet<T>,
}

impl<T> Default for Visited<T> {
    fn default() -> Visited<T> {
        Visited {
            first: SmallVec::new(),
            others: FxHashSet::default(),
        }
    }
}

impl<T: Eq + Hash> Visited<T> {
    /// Gives whether it is new.
    pub fn insert(&mut self, item: T) -> bool {
        if self.first.contains(&item) {
            false
        } else if self.first.len() < FEW {
            self.first.push(item);
            true
        } else {
            self.others.insert(item)
        }
    }
}
