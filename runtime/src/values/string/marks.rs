//! Finds the offset of a character from its index, and the reverse, in about constant time.
//!
//! In a string that is all ASCII they are the same, and a short string is scanned a word at a time.
//! A long one ends in *marks*: the offsets of its characters number 64, 128 and so on. They are
//! written when they are first needed, and stay right while the string grows in place.
//!
//! ```text
//! text    é a a ... a | é é a ... a | a a é a
//! marks               65            131
//! index 130 is 2 characters after the second mark, so it is at offset 133
//! ```

use wyec_abi::{CHARACTERS_PER_MARK, SHORT_STRING_BYTES, StringTail, WORD_BYTES};

use super::Text;
use crate::values::tails;

/// A string that is no view, from its start up to some end. A view looks at its owner only up to its
/// own end, since another thread may be adding to the owner.
struct Prefix<'a> {
    bytes: &'a [u8],
    characters: usize,
    tail: Option<*mut StringTail>,
}

impl Prefix<'_> {
    /// The index is that of one of its characters.
    fn offset_of(&self, index: usize) -> usize {
        let wanted = index / CHARACTERS_PER_MARK;
        match self.marks(wanted).last() {
            Some(&mark) => mark + skip(&self.bytes[mark..], index % CHARACTERS_PER_MARK),
            None => skip(self.bytes, index),
        }
    }

    fn index_of(&self, offset: usize) -> usize {
        // No character has less than a byte, so these marks reach the offset.
        let marks = self.marks(offset.min(self.characters) / CHARACTERS_PER_MARK);
        let passed = marks.partition_point(|&mark| mark <= offset);
        let mark = marks[..passed].last().copied().unwrap_or(0);
        passed * CHARACTERS_PER_MARK + count_characters(&self.bytes[mark..offset])
    }

    /// The first so many, or none in a short string. They all lie in the text, or at its end.
    ///
    /// Threads that fill them in at once write the same offsets. The slower may lower their number
    /// again, which only repeats some work.
    fn marks(&self, wanted: usize) -> &[usize] {
        let Some(tail) = self.tail else {
            return &[];
        };
        // SAFETY: there is room for a mark for every so many bytes, and so for every so many
        // characters. A mark that is in a slice which we gave keeps its value.
        unsafe {
            let marks = tail.add(1).cast::<usize>();
            let known = tails::read(&raw mut (*tail).marks);
            if known < wanted {
                let mut last = if known == 0 { 0 } else { *marks.add(known - 1) };
                for index in known..wanted {
                    last += skip(&self.bytes[last..], CHARACTERS_PER_MARK);
                    tails::write(marks.add(index), last);
                }
                tails::write(&raw mut (*tail).marks, wanted);
            }
            core::slice::from_raw_parts(marks, wanted)
        }
    }
}

impl Text {
    /// The size of the string, if the index is beyond its last character.
    pub fn offset_of(&self, index: usize) -> usize {
        if index >= self.characters() {
            return self.bytes().len();
        }
        if self.is_ascii() {
            return index;
        }
        let (prefix, offset, skipped) = self.with_all_before();
        prefix.offset_of(skipped + index) - offset
    }

    /// The number of characters before an offset.
    pub(super) fn index_of(&self, offset: usize) -> usize {
        if self.is_ascii() {
            return offset;
        }
        let (before, after) = self.bytes().split_at(offset);
        if after.len() <= SHORT_STRING_BYTES {
            return self.characters() - count_characters(after);
        }
        if before.len() <= SHORT_STRING_BYTES {
            return count_characters(before);
        }
        let (prefix, start, skipped) = self.with_all_before();
        prefix.index_of(start + offset) - skipped
    }

    /// The prefix that ends with the string, and the offset and the index at which the string starts
    /// in it.
    #[inline]
    fn with_all_before(&self) -> (Prefix<'_>, usize, usize) {
        let (tail, offset, index) = match self.place_in_owner() {
            Some(place) => (place.owner.tail(), place.offset, place.index),
            None => (self.tail(), 0, 0),
        };
        let length = offset + self.bytes().len();
        let prefix = Prefix {
            // SAFETY: a view keeps its owner alive, whose bytes start so far before its own.
            bytes: unsafe { core::slice::from_raw_parts(self.start().sub(offset), length) },
            characters: index + self.characters(),
            tail,
        };
        (prefix, offset, index)
    }

    /// For a string that has been cut short.
    pub(super) fn forget_marks_beyond_end(&mut self) {
        if let Some(tail) = self.tail() {
            // SAFETY: the tail is part of the string's block.
            unsafe { (*tail).marks = (*tail).marks.min(self.characters() / CHARACTERS_PER_MARK) };
        }
    }
}

/// Every byte but a continuation byte starts a character.
fn starts_character(byte: u8) -> bool {
    byte & 0xc0 != 0x80
}

pub fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| starts_character(byte)).count()
}

/// How many of the bytes start a character.
fn characters_in(word: [u8; WORD_BYTES]) -> usize {
    const LOW_BITS: u64 = u64::MAX / 0xff;
    let word = u64::from_ne_bytes(word);
    let starts = (!word >> 7 | word >> 6) & LOW_BITS;
    // The product has the sum of all the bytes in its highest.
    (starts.wrapping_mul(LOW_BITS) >> 56) as usize
}

/// The offset that comes after so many characters, or the end.
fn skip(bytes: &[u8], mut characters: usize) -> usize {
    let mut offset = 0;
    for &word in bytes.as_chunks().0 {
        let Some(left) = characters.checked_sub(characters_in(word)) else {
            break;
        };
        characters = left;
        offset += WORD_BYTES;
    }
    for &byte in &bytes[offset..] {
        if starts_character(byte) {
            if characters == 0 {
                break;
            }
            characters -= 1;
        }
        offset += 1;
    }
    offset
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn skipping_agrees_with_decoding() {
        let text = "aé€😀 plain for a while ééé😀😀😀€a".repeat(3);
        for (index, (offset, _)) in text.char_indices().enumerate() {
            assert_eq!(skip(text.as_bytes(), index), offset);
        }
        assert_eq!(skip(text.as_bytes(), text.chars().count()), text.len());
    }
}
