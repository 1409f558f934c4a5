//! Slices. A long one is a [`View`], which shares the bytes of its string and takes constant time.
//!
//! A view keeps all of its *owner* alive, so a slice that is small beside that is copied instead. A
//! slice of `k` bytes from an owner of `n` is a view if either of these holds:
//!
//! - `k` is at least a quarter of `n`. To take a text apart from one end then copies `n / 3` bytes
//!   in all.
//! - `k² > 1024 n`. A scanner may ask for every suffix or prefix of one text, which the first rule
//!   alone would make quadratic. Now the copies come to `512 n` bytes, and of an owner of 1 MiB no
//!   view has less than 32 KiB.

use core::mem::ManuallyDrop;
use core::ops::Range;

use wyec_abi::{SHORT_STRING_BYTES, STRING_SHAPE, StringHead, View};

use super::Text;
use crate::values::cell::{self, Reference};
use crate::values::extent::VIEW_WORDS;
use crate::values::tails;

/// The factor of the second rule.
const VIEW_FACTOR: usize = 1024;

/// Where a string starts in the one that has its bytes.
pub struct Place {
    /// It has no count of its own, and lives as long as the string does.
    pub owner: ManuallyDrop<Text>,
    pub offset: usize,
    pub index: usize,
}

impl Text {
    /// None unless it is a view.
    pub(super) fn place_in_owner(&self) -> Option<Place> {
        if self.capacity().is_some() {
            return None;
        }
        // SAFETY: it is a view, and the reference that we make of its owner is never dropped.
        let (owner, index) = unsafe {
            let View { owner, skipped, .. } = *self.head().cast();
            (
                ManuallyDrop::new(Text(Reference::from_block(owner))),
                skipped,
            )
        };
        let offset = self.start() as usize - owner.start() as usize;
        Some(Place {
            owner,
            offset,
            index,
        })
    }

    /// Empty unless both ends are offsets in the string, and are the right way round.
    #[inline]
    pub fn slice(&self, range: Range<usize>) -> Text {
        let part = self.as_str().get(range.clone()).unwrap_or_default();
        if part.len() > SHORT_STRING_BYTES {
            self.long_slice(part, range)
        } else if self.is_ascii() {
            Text::counted(part, part.len())
        } else {
            Text::new(part)
        }
    }

    #[inline(never)]
    fn long_slice(&self, part: &str, range: Range<usize>) -> Text {
        let indices = self.index_of(range.start)..self.index_of(range.end);
        let view = self.view(part.as_bytes(), indices.clone());
        view.unwrap_or_else(|| Text::counted(part, indices.len()))
    }

    /// A view of a part of its bytes, whose characters have these indices. None if it would keep
    /// too much alive.
    fn view(&self, part: &[u8], indices: Range<usize>) -> Option<Text> {
        let place = self.place_in_owner();
        let owner = place.as_ref().map_or(self, |place| &place.owner);
        let capacity = owner.capacity()?;
        if part.len() < capacity / 4
            && part.len().saturating_mul(part.len()) <= VIEW_FACTOR * capacity
        {
            return None;
        }
        let tail = owner.tail()?;
        let is_counted = owner.own_header().is_some();
        let view = View {
            head: StringHead {
                header: cell::new_header(STRING_SHAPE),
                length: part.len(),
                capacity: if is_counted {
                    tails::COUNTED_VIEW
                } else {
                    tails::UNCOUNTED_VIEW
                },
                characters: indices.len(),
            },
            first_word: *part.first_chunk()?,
            text: part.as_ptr(),
            skipped: place.as_ref().map_or(0, |place| place.index) + indices.start,
            owner: ManuallyDrop::new(owner.0.clone()).block(),
        };
        let block = cell::allocate(VIEW_WORDS);
        // SAFETY: the block is new, and the view in it has the count that was just made.
        unsafe {
            block.cast::<View>().write(view);
            if is_counted {
                tails::add_views(tail, 1);
            }
            Some(Text(Reference::from_block(block)))
        }
    }

    /// If nobody else holds the view or its owner, what follows it there is dead, and is written
    /// over. So a string serves as a stack or a queue, in constant time for each byte.
    pub(super) fn append_to_view(&mut self, bytes: &[u8], characters: usize) {
        let Some(Place {
            mut owner,
            offset,
            index,
        }) = self.place_in_owner()
        else {
            return;
        };
        if self.has_other_holder() || owner.has_other_holder() {
            self.copy_shared(bytes.len());
            return self.append_counted(bytes, characters);
        }
        // SAFETY: only the view holds the owner, and the part that remains is whole characters.
        unsafe {
            (*owner.head()).length = offset + self.bytes().len();
            (*owner.head()).characters = index + self.characters();
        }
        owner.forget_marks_beyond_end();

        if offset == 0 {
            *self = Text(owner.0.clone());
            self.append_counted(bytes, characters);
        } else if bytes.len() > owner.room() {
            // As in growing, the room doubles.
            self.move_to_copy(self.bytes().len() + bytes.len());
            self.append_counted(bytes, characters);
        } else {
            // SAFETY: nobody else holds either, the owner has room, and the view ends where it
            // does.
            unsafe {
                owner.put(bytes, characters);
                (*self.head()).length += bytes.len();
                (*self.head()).characters += characters;
            }
        }
    }
}
