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

use wyec_abi::{CHARACTERS_PER_MARK, SHORT_STRING_BYTES, WORD_BYTES};

use super::Text;

impl Text {
    /// The size of the string, if the index is beyond its last character.
    pub fn offset_of(&self, index: usize) -> usize {
        if index >= self.characters() {
            return self.bytes().len();
        }
        if self.is_ascii() {
            return index;
        }
        if let Some(place) = self.place_in_owner() {
            return place.owner.offset_of(place.index + index) - place.offset;
        }
        let wanted = index / CHARACTERS_PER_MARK;
        match self.marks(wanted).last() {
            Some(&mark) => mark + skip(&self.bytes()[mark..], index % CHARACTERS_PER_MARK),
            None => skip(self.bytes(), index),
        }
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
        if let Some(place) = self.place_in_owner() {
            return place.owner.index_of(place.offset + offset) - place.index;
        }
        // No character has less than a byte, so these marks reach the offset.
        let marks = self.marks(offset.min(self.characters()) / CHARACTERS_PER_MARK);
        let passed = marks.partition_point(|&mark| mark <= offset);
        let mark = marks[..passed].last().copied().unwrap_or(0);
        passed * CHARACTERS_PER_MARK + count_characters(&before[mark..])
    }

    /// The first so many, or none in a short string. They all lie in the text, or at its end.
    fn marks(&self, wanted: usize) -> &[usize] {
        let Some(tail) = self.tail() else {
            return &[];
        };
        // SAFETY: there is room for a mark for every so many bytes, and so for every so many
        // characters. Only those beyond the count are written, and no slice that we gave has those.
        unsafe {
            let count = &raw mut (*tail).marks;
            let marks = tail.add(1).cast::<usize>();
            while *count < wanted {
                let last = if *count == 0 {
                    0
                } else {
                    *marks.add(*count - 1)
                };
                *marks.add(*count) = last + skip(&self.bytes()[last..], CHARACTERS_PER_MARK);
                *count += 1;
            }
            core::slice::from_raw_parts(marks, wanted)
        }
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
