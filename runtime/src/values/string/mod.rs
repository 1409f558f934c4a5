//! Strings: counted cells of UTF-8, which grow in place while they have one holder.
//!
//! An *offset* counts bytes, and is never inside a character; an *index* counts characters. `marks`
//! turns one into the other, and `views` lets a long slice share the bytes of its string.

mod marks;
mod views;

use core::cmp::Ordering;

use wyec_abi::{
    STRING_SHAPE, Site, StringHead, StringTail, TINY_STRING_BYTES, View, WORD_BYTES, hashing,
    padded_word,
};

use self::marks::count_characters;
use super::cell::{self, Reference};
use super::extent::{STRING_HEAD_WORDS, string_capacity, string_tail, string_words};
use super::{ownership, tails};
use crate::heap::{self, Block};
use crate::thread::THREADED;
use crate::{copies, failure, platform};

/// Before a longer string is copied, its other holders are checked to be live.
const CHEAP_COPY_BYTES: usize = 256;

/// A string that has grown once is likely to again, as from the parts of an interpolation.
const LEAST_GROWN_BYTES: usize = 32;

/// One count of a string.
#[repr(transparent)]
pub struct Text(Reference);

impl Text {
    pub fn new(text: &str) -> Text {
        Text::counted(text, count_characters(text.as_bytes()))
    }

    /// For text whose number of characters is known.
    #[inline]
    pub fn counted(text: &str, characters: usize) -> Text {
        let mut new = Text::with_capacity(text.len());
        // SAFETY: the string is new, and has room.
        unsafe {
            if text.len() <= hashing::SHORT_BYTES {
                new.fill_by_words(text.as_bytes(), characters);
            } else {
                new.put(text.as_bytes(), characters);
            }
        }
        new
    }

    /// The word has so many bytes of ASCII, and then zeros.
    #[inline]
    pub(super) fn of_ascii_word(word: u64, length: usize) -> Text {
        let block = heap::current().allocate(string_words(WORD_BYTES));
        // SAFETY: the block is new, and has a word beyond the head.
        unsafe {
            block.cast::<StringHead>().write(StringHead {
                header: cell::new_header(STRING_SHAPE),
                length,
                capacity: WORD_BYTES as isize,
                characters: length,
            });
            block.add(STRING_HEAD_WORDS).write(word);
            Text(Reference::from_block(block))
        }
    }

    /// A short string is often compared or hashed at once, by words. The processor can answer such
    /// a load from a store that is still under way only if that one store has the whole word.
    ///
    /// # Safety
    /// The string is new, and has room.
    #[inline]
    unsafe fn fill_by_words(&mut self, bytes: &[u8], characters: usize) {
        // SAFETY: a capacity is a whole number of words.
        unsafe {
            let words = self.0.block().add(STRING_HEAD_WORDS);
            for index in 0..bytes.len().div_ceil(WORD_BYTES) {
                words.add(index).write(padded_word(bytes, index));
            }
            (*self.head()).length = bytes.len();
            (*self.head()).characters = characters;
        }
    }

    pub fn hash(&self, state: u64) -> u64 {
        let length = self.bytes().len();
        if length > hashing::SHORT_BYTES || length == 0 {
            return hashing::bytes(state, self.bytes());
        }
        hashing::short_bytes(state, length, |index| {
            // SAFETY: so short a string is no view, and its capacity is a whole number of words.
            let word = unsafe { *self.0.block().add(STRING_HEAD_WORDS + index) };
            let unused = ((index + 1) * WORD_BYTES).saturating_sub(length);
            word & u64::MAX >> (8 * unused)
        })
    }

    #[inline]
    fn with_capacity(bytes: usize) -> Text {
        let capacity = bytes.next_multiple_of(WORD_BYTES).max(WORD_BYTES);
        // Most strings are too short for their size to be rounded, or for a tail.
        if capacity <= TINY_STRING_BYTES {
            return Text::in_new_block(string_words(capacity), capacity);
        }
        let words = heap::rounded(string_words(capacity));
        let mut new = Text::in_new_block(words, 0);
        // SAFETY: the string is new, and its block has so many words.
        unsafe { new.take_up(words) };
        new
    }

    #[inline]
    fn in_new_block(words: usize, capacity: usize) -> Text {
        let block = cell::allocate(words);
        // SAFETY: the block is new, and has a word beyond the head.
        unsafe {
            block.cast::<StringHead>().write(StringHead {
                header: cell::new_header(STRING_SHAPE),
                length: 0,
                capacity: capacity as isize,
                characters: 0,
            });
            block.add(STRING_HEAD_WORDS).write(0);
            Text(Reference::from_block(block))
        }
    }

    /// Sets the capacity to all that the string's block has room for.
    ///
    /// # Safety
    /// This is the only reference, to a string that is no view, whose block has so many words.
    unsafe fn take_up(&mut self, words: usize) {
        // SAFETY: the caller vouches for the block.
        unsafe {
            (*self.head()).capacity = string_capacity(words) as isize;
            if let Some(tail) = self.tail() {
                tail.write(StringTail { views: 0, marks: 0 });
            }
        }
    }

    fn tail(&self) -> Option<*mut StringTail> {
        // SAFETY: the string is live.
        unsafe { string_tail(self.0.block()) }
    }

    fn head(&self) -> *mut StringHead {
        self.0.block().cast()
    }

    /// None for a view.
    fn capacity(&self) -> Option<usize> {
        // SAFETY: the string is live.
        usize::try_from(unsafe { (*self.head()).capacity }).ok()
    }

    fn start(&self) -> *mut u8 {
        match self.capacity() {
            Some(_) => self.head().wrapping_add(1).cast(),
            // SAFETY: it is a view.
            None => unsafe { (*self.head().cast::<View>()).text.cast_mut() },
        }
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the string is live, and so is any owner of its bytes.
        unsafe { core::slice::from_raw_parts(self.start(), (*self.head()).length) }
    }

    pub fn as_str(&self) -> &str {
        // SAFETY: every string is UTF-8, apart from one inside a `Draft`.
        unsafe { core::str::from_utf8_unchecked(self.bytes()) }
    }

    pub fn characters(&self) -> usize {
        // SAFETY: the string is live.
        unsafe { (*self.head()).characters }
    }

    pub fn is_ascii(&self) -> bool {
        self.characters() == self.bytes().len()
    }

    fn is_shared(&self) -> bool {
        // SAFETY: it is asked only of a string that is to be changed, which the caller owns.
        !unsafe { cell::is_unique(self.0.block()) }
    }

    /// None if the count is not the current task's to keep.
    fn own_header(&self) -> Option<u64> {
        // SAFETY: the string is live.
        unsafe {
            if THREADED {
                ownership::header_if_own(self.0.block())
            } else {
                Some((*self.head()).header)
            }
        }
    }

    /// A copy that is no view, with a NUL character at its end.
    pub fn with_terminator(&self) -> Text {
        let mut copy = Text::with_capacity(self.bytes().len() + 1);
        // SAFETY: the copy is new, and has room.
        unsafe {
            copy.put(self.bytes(), self.characters());
            copy.put(&[0], 1);
        }
        copy
    }

    /// Adds to the end: in place if this is the only reference, else to a copy.
    pub fn append(&mut self, text: &str) {
        self.append_counted(text.as_bytes(), count_characters(text.as_bytes()));
    }

    pub fn append_ascii(&mut self, text: &str) {
        self.append_counted(text.as_bytes(), text.len());
    }

    #[inline]
    fn append_counted(&mut self, bytes: &[u8], characters: usize) {
        // SAFETY: the string is live. A view has a negative capacity, and so never has room.
        unsafe {
            let StringHead {
                length, capacity, ..
            } = *self.head();
            if self.is_shared() || (length + bytes.len()) as isize > capacity {
                self.append_elsewhere(bytes, characters);
            } else {
                self.put(bytes, characters);
            }
        }
    }

    #[inline(never)]
    fn append_elsewhere(&mut self, bytes: &[u8], characters: usize) {
        if self.capacity().is_none() {
            return self.append_to_view(bytes, characters);
        }
        self.reserve(bytes.len());
        // SAFETY: the string now has room, and no other holder but views.
        unsafe { self.put(bytes, characters) };
    }

    /// Whether somebody else holds it, other than a dead cell that is still parked.
    fn has_other_holder(&self) -> bool {
        if self.is_shared() && self.bytes().len() > CHEAP_COPY_BYTES {
            heap::current().parked.free_all();
        }
        self.is_shared()
    }

    /// The bytes for which a string that is no view still has room.
    fn room(&self) -> usize {
        self.capacity()
            .map_or(0, |capacity| capacity - self.bytes().len())
    }

    /// Makes this the only reference, views apart, to a string that has room for `spare` more
    /// bytes. It is no view.
    fn reserve(&mut self, spare: usize) {
        if !self.has_other_holder() {
            if spare > self.room() {
                self.grow(spare);
            }
        } else if !self.is_shared_only_with_views() {
            self.copy_shared(spare);
        } else if spare > self.room() {
            // The views keep the old block. As in growing, the room doubles.
            self.move_to_copy(self.bytes().len() + spare);
        }
    }

    /// No view reads beyond its own end, so none can tell that the string has been added to.
    fn is_shared_only_with_views(&self) -> bool {
        let (Some(header), Some(tail)) = (self.own_header(), self.tail()) else {
            return false;
        };
        // SAFETY: the string is live, and the tail is part of its block.
        let views = unsafe { tails::read(&raw mut (*tail).views) };
        ownership::count(header) == 1 + views as i64
    }

    fn copy_shared(&mut self, spare: usize) {
        // SAFETY: the string is live.
        copies::record(unsafe { (*self.head()).header }, self.bytes().len());
        self.move_to_copy(spare);
    }

    fn move_to_copy(&mut self, spare: usize) {
        let mut copy = Text::with_capacity(self.bytes().len() + spare);
        // SAFETY: the copy is new, and has room.
        unsafe { copy.put(self.bytes(), self.characters()) };
        *self = copy;
    }

    /// Doubling makes a run of appends take constant time for each byte.
    fn grow(&mut self, spare: usize) {
        let length = self.bytes().len();
        let capacity = length + self.room();
        let wanted = (length + spare)
            .max(2 * capacity)
            .max(LEAST_GROWN_BYTES)
            .next_multiple_of(WORD_BYTES);
        let words = heap::rounded(string_words(capacity));
        let new_words = heap::rounded(string_words(wanted));
        let used = STRING_HEAD_WORDS + length.div_ceil(WORD_BYTES).max(1);
        // SAFETY: the string is ours to move, and its one count moves with it.
        unsafe {
            let moved = heap::current().grow(self.0.block(), used, words, new_words);
            (&raw mut self.0).write(Reference::from_block(moved));
            self.take_up(new_words);
        }
    }

    /// # Safety
    /// This is the only reference, views apart, and the string is no view and has room.
    unsafe fn put(&mut self, bytes: &[u8], characters: usize) {
        let head = self.head();
        // SAFETY: the caller vouches for the room, and `bytes` cannot lie in the unused part.
        unsafe {
            let end = head.add(1).cast::<u8>().add((*head).length);
            (*head).length += bytes.len();
            (*head).characters += characters;
            platform::bytes::copy(end, bytes);
        }
    }
}

/// Bytes from outside, which are gathered in the cell of the string that they may become.
pub struct Draft(Text);

impl Draft {
    pub fn new() -> Draft {
        Draft(Text::with_capacity(0))
    }

    pub fn bytes(&self) -> &[u8] {
        self.0.bytes()
    }

    /// Its characters are counted at the end.
    pub fn append(&mut self, bytes: &[u8]) {
        self.0.append_counted(bytes, 0);
    }

    /// Makes a string of so many of the first bytes. None if those are not UTF-8.
    pub fn finish(self, length: usize) -> Option<Text> {
        let Draft(text) = self;
        let kept = core::str::from_utf8(text.bytes().get(..length)?).ok()?;
        let characters = count_characters(kept.as_bytes());
        // SAFETY: nobody else holds the string, which has a first word.
        unsafe {
            for unused in length..WORD_BYTES {
                *text.start().add(unused) = 0;
            }
            (*text.head()).length = length;
            (*text.head()).characters = characters;
        }
        Some(text)
    }
}

pub fn append(mut left: Text, right: &Text) -> Text {
    if !right.bytes().is_empty() {
        left.append_counted(right.bytes(), right.characters());
    }
    left
}

pub fn equal(left: &Text, right: &Text) -> bool {
    left.bytes() == right.bytes()
}

/// The order of UTF-8 bytes is that of the characters.
pub fn compare(left: &Text, right: &Text) -> Ordering {
    left.bytes().cmp(right.bytes())
}

/// # Safety
/// The message is a live string.
pub unsafe fn fail(message: Block, site: Site) -> ! {
    // SAFETY: the program ends before the count would be given up.
    let message = Text(unsafe { Reference::from_block(message) });
    failure::fail(&[message.bytes()], Some(site))
}
