//! The sizes that blocks have. Each small size is a class. Above those there are four to each
//! doubling, so rounding up wastes at most a fifth of a block.

use wyec_abi::{SMALL_WORDS, WORD_BYTES};

use crate::platform::memory::SMALLEST_PAGE_BYTES;

/// A block of more words than this is *large*: a mapping of its own.
pub const MEDIUM_WORDS: usize = 16 << 10;
/// Above this, which is 32 MiB, a block has no class, and is never kept once it is freed.
pub const LARGE_WORDS: usize = 4 << 20;
/// How many classes are small or medium, and how many large ones follow them.
pub const CLASSES: usize = SMALL_WORDS + 1 + 4 * (MEDIUM_WORDS / SMALL_WORDS).ilog2() as usize;
pub const LARGE_CLASSES: usize = 4 * (LARGE_WORDS / MEDIUM_WORDS).ilog2() as usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Class {
    pub index: usize,
    /// The size of its blocks.
    pub words: usize,
}

impl Class {
    /// The least that holds so many words.
    #[inline]
    pub fn of(words: usize) -> Class {
        if words <= SMALL_WORDS {
            return Class {
                index: words,
                words,
            };
        }
        // The size is above 2^power, by one to four quarters of that.
        let power = (words - 1).ilog2();
        let quarter_bits = power - 2;
        let quarters = ((words - 1) >> quarter_bits) + 1;
        let doublings = (power - SMALL_WORDS.ilog2()) as usize;
        Class {
            index: SMALL_WORDS + 4 * doublings + quarters - 4,
            words: quarters << quarter_bits,
        }
    }
}

/// How many words a request for `words` really gets.
pub fn rounded(words: usize) -> usize {
    if words <= LARGE_WORDS {
        Class::of(words).words
    } else {
        words.next_multiple_of(SMALLEST_PAGE_BYTES / WORD_BYTES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_class_has_one_size_with_little_waste() {
        let mut sizes = [None; CLASSES];
        for words in 1..=MEDIUM_WORDS {
            let class = Class::of(words);
            assert!(words <= class.words && class.words <= words + words / 4);
            assert_eq!(*sizes[class.index].get_or_insert(class.words), class.words);
            assert_eq!(Class::of(class.words), class);
        }
        assert_eq!(sizes[CLASSES - 1], Some(MEDIUM_WORDS));
    }
}
