//! Strings: counted cells of UTF-8, which grow in place while they have one holder.

use core::ops::Range;

use wyec_abi::{ONE_COUNT, SHARED, STRING_SHAPE, StringHead as Head, WORD_BYTES};

use crate::{allocator, cell};

const HEAD_WORDS: usize = size_of::<Head>() / WORD_BYTES;

/// Before a longer string is copied, its other holders are checked to be live.
const CHEAP_COPY_BYTES: usize = 256;

/// A reference to a live string. Dropping one does nothing: compiled code keeps the counts.
#[repr(transparent)]
pub struct Text(*mut Head);

impl Text {
    pub fn new(bytes: &[u8]) -> Text {
        Text::counted(bytes, count_characters(bytes))
    }

    /// For bytes whose number of characters is known.
    pub fn counted(bytes: &[u8], characters: usize) -> Text {
        let mut text = Text::with_capacity(bytes.len());
        // SAFETY: the string is new, and has room.
        unsafe { text.put(bytes, characters) };
        text
    }

    fn with_capacity(bytes: usize) -> Text {
        let words = words_for(bytes);
        let head = allocator::wyec_allocate(words).cast::<Head>();
        let header = ONE_COUNT | u64::from(STRING_SHAPE);
        // SAFETY: the block is new, and has a word beyond the head.
        unsafe {
            head.write(Head {
                header,
                length: 0,
                capacity: capacity_of(words),
                characters: 0,
            });
            head.add(1).cast::<u64>().write(0);
        }
        Text(head)
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the string is live, and its bytes follow the head.
        unsafe { core::slice::from_raw_parts(self.0.add(1).cast(), (*self.0).length) }
    }

    pub fn characters(&self) -> usize {
        // SAFETY: the string is live.
        unsafe { (*self.0).characters }
    }

    /// # Safety
    /// It is text, and not a big integer or a file that has yet to be checked.
    pub unsafe fn as_str(&self) -> &str {
        // SAFETY: all text is UTF-8.
        unsafe { core::str::from_utf8_unchecked(self.bytes()) }
    }

    /// Cuts it down to a range of its bytes.
    ///
    /// # Safety
    /// This is the only reference, and the range lies in the string.
    pub unsafe fn keep(&mut self, range: Range<usize>) {
        // SAFETY: the bytes move within the string, which nobody else sees.
        unsafe {
            let start = self.0.add(1).cast::<u8>();
            start.copy_from(start.add(range.start), range.len());
            (range.len()..WORD_BYTES).for_each(|unused| *start.add(unused) = 0);
            (*self.0).length = range.len();
            (*self.0).characters = count_characters(self.bytes());
        }
    }

    /// Adds to the end: in place if this is the only reference, else to a copy.
    ///
    /// # Safety This reference is owned. If `bytes` lie in the same string, another reference keeps
    /// them alive.
    pub unsafe fn append(&mut self, bytes: &[u8]) {
        // SAFETY: the contracts are the same.
        unsafe { self.append_counted(bytes, count_characters(bytes)) }
    }

    /// # Safety
    /// As for [`Text::append`].
    unsafe fn append_counted(&mut self, bytes: &[u8], characters: usize) {
        // SAFETY: the string is changed or moved only when nobody else holds it, and only within
        // its capacity.
        unsafe {
            if (*self.0).header >= SHARED && (*self.0).length > CHEAP_COPY_BYTES {
                cell::free_all_parked();
            }
            let Head {
                header,
                length,
                capacity,
                ..
            } = self.0.read();
            if header >= SHARED {
                let mut copy = Text::with_capacity(length + bytes.len());
                copy.put(self.bytes(), self.characters());
                cell::wyec_drop(self.0.cast());
                *self = copy;
            } else if bytes.len() > capacity - length {
                // Doubling makes a run of appends take constant time for each byte.
                let words = words_for((length + bytes.len()).max(2 * capacity));
                let used_words = HEAD_WORDS + length.div_ceil(WORD_BYTES).max(1);
                self.0 =
                    allocator::grow(self.0.cast(), used_words, block_words(self.0.cast()), words)
                        .cast();
                (*self.0).capacity = capacity_of(words);
            }
            self.put(bytes, characters);
        }
    }

    /// # Safety
    /// This is the only reference, and the string has room.
    unsafe fn put(&mut self, bytes: &[u8], characters: usize) {
        // SAFETY: the caller vouches for the room, and `bytes` cannot lie in the unused part.
        unsafe {
            let end = self.0.add(1).cast::<u8>().add((*self.0).length);
            end.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
            (*self.0).length += bytes.len();
            (*self.0).characters += characters;
        }
    }
}

/// Every byte but a continuation byte starts a character.
fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}

fn words_for(bytes: usize) -> usize {
    allocator::rounded(HEAD_WORDS + bytes.div_ceil(WORD_BYTES).max(1))
}

fn capacity_of(words: usize) -> usize {
    (words - HEAD_WORDS) * WORD_BYTES
}

/// # Safety
/// `cell` is a string on the heap.
pub unsafe fn block_words(cell: *mut u64) -> usize {
    // SAFETY: a string starts with its head.
    HEAD_WORDS + unsafe { (*cell.cast::<Head>()).capacity } / WORD_BYTES
}

/// Takes `left`, and gives it with `right` at its end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_string_append(mut left: Text, right: Text) -> Text {
    if !right.bytes().is_empty() {
        // SAFETY: `left` is owned, and `right` is a reference of its own.
        unsafe { left.append_counted(right.bytes(), right.characters()) };
    }
    left
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_string_equal(left: Text, right: Text) -> i64 {
    (left.bytes() == right.bytes()).into()
}

/// 0, 1 or 2 for less, equal or greater. The order of UTF-8 bytes is that of the characters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_string_compare(left: Text, right: Text) -> i64 {
    left.bytes().cmp(right.bytes()) as i64 + 1
}
