//! Memory of the regions that belongs to no class, and how runs are cut from it.
//!
//! A *span* is two or more free words in a row. It is on a free list, and its second word has its
//! size. A *run* is neighbouring blocks of one class. It starts on a line of the cache and is
//! followed by a gap, so cutting one leaves up to three spans:
//!
//! ```text
//! | before the line | block | block | ... | block | gap | rest |
//! ```
//!
//! Those that are too short to cut from are *scraps*. They are kept only so that their neighbours
//! can be joined across them.

use core::cell::Cell;
use core::ptr::null_mut;

use wyec_abi::WORD_BYTES;

use super::classes::{CLASSES, Class, MEDIUM_WORDS};
use super::lists::{self, Block};
use crate::platform::memory::{self, LARGEST_PAGE_BYTES};

/// How much a refill cuts. It is little enough to stay in the first-level cache until it is used.
pub const RUN_WORDS: usize = 1 << 10;
/// The size of a line of the cache, and the least of a gap. Without gaps, the path down a tree that
/// was built in order would have strides that are powers of two, and its cells would all compete
/// for one set of the cache.
const LINE_WORDS: usize = 8;
/// A span with less room for blocks is a scrap, so that no refill gives just a cell or two.
const LEAST_ROOM: usize = 64;
/// A span of this size is never a scrap.
pub const USEFUL_WORDS: usize = 2 * LEAST_ROOM;

#[derive(Clone, Copy)]
pub struct Span {
    pub start: Block,
    pub words: usize,
}

impl Span {
    pub fn end(self) -> Block {
        self.start.wrapping_add(self.words)
    }

    /// Takes so many words off the front.
    pub fn split_off(&mut self, words: usize) -> Span {
        let front = Span { words, ..*self };
        self.start = front.end();
        self.words -= words;
        front
    }

    /// How far it is to an address that is a multiple of so many words. It is never one word, which
    /// would be too few for a span.
    fn words_before(self, unit: usize) -> usize {
        match (self.start.addr() / WORD_BYTES).wrapping_neg() % unit {
            1 => 1 + unit,
            words => words,
        }
    }

    /// How many of its words could be blocks.
    fn room(self) -> usize {
        self.words
            .saturating_sub(self.words_before(LINE_WORDS) + LINE_WORDS)
    }
}

/// How many words a whole run of the class takes, from the start of a line to the end of its gap.
pub fn run_words(class: Class) -> usize {
    with_gap(blocks_in(RUN_WORDS, class) * class.words)
}

fn with_gap(words: usize) -> usize {
    words.next_multiple_of(LINE_WORDS) + LINE_WORDS
}

/// At least one.
fn blocks_in(words: usize, class: Class) -> usize {
    words.checked_div(class.words).unwrap_or(0).max(1)
}

pub struct Spans {
    /// For each class, the spans that have room for one of its blocks and not for one of the next.
    by_room: [Cell<Block>; CLASSES],
    scraps: Cell<Block>,
}

impl Spans {
    pub const fn new() -> Spans {
        Spans {
            by_room: [const { Cell::new(null_mut()) }; CLASSES],
            scraps: Cell::new(null_mut()),
        }
    }

    /// # Safety
    /// The span lies in the regions and is given up. It may be empty, but not of one word.
    #[inline(never)]
    pub unsafe fn add(&self, span: Span) {
        if span.words == 0 {
            return;
        }
        let list = if span.room() < LEAST_ROOM {
            &self.scraps
        } else {
            let index = Class::of(span.room().min(MEDIUM_WORDS) + 1).index - 1;
            self.by_room.get(index).unwrap_or(&self.scraps)
        };
        // SAFETY: the span is free, and has two words.
        unsafe {
            lists::set_next(span.start, list.replace(span.start));
            lists::set_size(span.start, span.words);
        }
    }

    /// One of the shortest that have room for a block of the class.
    pub fn take(&self, class: Class) -> Option<Span> {
        self.by_room.iter().skip(class.index).find_map(pop)
    }

    /// The same, but of a long span only its first so many words, which have room for any block.
    pub fn take_piece(&self, class: Class, words: usize) -> Option<Span> {
        let mut span = self.take(class)?;
        if span.words < 2 * words {
            return Some(span);
        }
        let piece = span.split_off(words);
        // SAFETY: the rest is free, and is not short.
        unsafe { self.add(span) };
        Some(piece)
    }

    /// Gives how many words have moved.
    pub fn move_to(&self, other: &Spans) -> usize {
        let mut words = 0;
        for list in self.by_room.iter().chain([&self.scraps]) {
            while let Some(span) = pop(list) {
                words += span.words;
                // SAFETY: it has just been given up.
                unsafe { other.add(span) };
            }
        }
        words
    }

    /// Makes a free list of the start of a span, and keeps the rest. Gives the list and its length.
    ///
    /// # Safety
    /// As for [`Spans::add`], and the span has room for a block of the class.
    pub unsafe fn cut_run(&self, mut span: Span, class: Class) -> (Block, usize) {
        let blocks = blocks_in(span.room().min(RUN_WORDS), class);
        let before = span.split_off(span.words_before(LINE_WORDS));
        let run = span.split_off(blocks * class.words);
        let mut gap_words = with_gap(run.words) - run.words;
        if span.words < gap_words + 2 {
            gap_words = span.words;
        }
        let gap = span.split_off(gap_words);
        // SAFETY: the four parts do not overlap, and none of the three spans is of one word.
        unsafe {
            lists::link_run(run.start, blocks, class.words);
            self.add(before);
            self.add(gap);
            self.add(span);
        }
        (run.start, blocks)
    }

    /// Gives up all but the scraps, as free lists.
    pub fn take_useful(&self) -> impl Iterator<Item = Block> {
        self.by_room.iter().map(|list| list.replace(null_mut()))
    }

    pub fn take_scraps(&self) -> Block {
        self.scraps.replace(null_mut())
    }

    /// Gives the system pages of the longest spans, until they come to `wanted` words or there are
    /// no more. Gives how many words they did come to.
    #[inline(never)]
    pub fn release(&self, wanted: usize) -> usize {
        const PAGE_WORDS: usize = LARGEST_PAGE_BYTES / WORD_BYTES;
        let mut released = 0;
        while released < wanted
            && let Some(whole) = pop(&self.by_room[CLASSES - 1])
        {
            // Such a span is longer than two of the largest pages, and so holds one.
            let mut rest = whole;
            let before = rest.split_off(rest.words_before(PAGE_WORDS));
            let needed = (wanted - released).div_ceil(PAGE_WORDS);
            let mut words = needed.min(rest.words / PAGE_WORDS) * PAGE_WORDS;
            if rest.words - words == 1 {
                words -= PAGE_WORDS;
            }
            let pages = rest.split_off(words);
            // SAFETY: the span is free, and what is kept of it is still mapped.
            unsafe {
                if !memory::unmap(pages.start.cast(), pages.words * WORD_BYTES) {
                    self.add(whole);
                    break;
                }
                self.add(before);
                self.add(rest);
            }
            released += pages.words;
        }
        released
    }
}

fn pop(list: &Cell<Block>) -> Option<Span> {
    // SAFETY: each list here is of spans, which have their size.
    let (start, words) = unsafe { lists::pop_sized(list) }?;
    Some(Span { start, words })
}
