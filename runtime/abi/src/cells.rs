//! Every value on the heap is a *cell*: a header word, then its fields, one word each.
//!
//! ```text
//! header   count (48 bits) | shape (16 bits)
//! fields   ints, floats and code pointers first, references last
//! ```
//!
//! The shape says which variant the cell is, and indexes the program's table of [`Layout`]s, with
//! which the runtime frees any cell without knowing its type. The count cannot overflow, since
//! addresses have 48 bits. A *reference* is the address of a cell, or an *immediate*: a number
//! below [`FIRST_ADDRESS`] that stands for a variant with no field.

pub const WORD_BYTES: usize = 8;

pub const SHAPE_BITS: u32 = 16;
pub const SHAPE_MASK: u64 = (1 << SHAPE_BITS) - 1;

/// What one reference adds to a header.
pub const ONE_COUNT: u64 = 1 << SHAPE_BITS;
/// A header below this has one reference, so its holder may change or free the cell.
pub const SHARED: u64 = 2 * ONE_COUNT;
/// The count with which a constant starts. Constants are counted like all cells, and never reach 1.
pub const STATIC_COUNT: u64 = 1 << 36;

/// References below this are immediates.
pub const FIRST_ADDRESS: u64 = 1 << 16;

/// The shape of a string, which is a [`StringHead`] and then UTF-8, or a [`View`]. The first word
/// of the UTF-8 always exists, and is filled up with zeros, so that most comparisons need no other.
pub const STRING_SHAPE: u16 = 0;
/// The shape of a box, whose one field is a reference that may be replaced.
pub const BOX_SHAPE: u16 = 1;
/// The shape of an array, which is an [`ArrayHead`] and then the elements.
pub const ARRAY_SHAPE: u16 = 2;

#[repr(C)]
pub struct StringHead {
    pub header: u64,
    /// In bytes.
    pub length: usize,
    /// In bytes. It is negative in a [`View`].
    pub capacity: isize,
    pub characters: usize,
}

/// A string that is a part of another, and shares its bytes.
#[repr(C)]
pub struct View {
    pub head: StringHead,
    /// A copy of the first bytes, where every other string has them.
    pub first_word: [u8; WORD_BYTES],
    /// Where its bytes are, in the owner.
    pub text: *const u8,
    /// How many of the owner's characters come before it.
    pub skipped: usize,
    /// A reference to a string that is no view.
    pub owner: *mut u64,
}

/// The eight bytes from `8 * index` on, with zeros for those that are missing.
#[inline]
pub fn padded_word(bytes: &[u8], index: usize) -> u64 {
    let rest = bytes.get(index * WORD_BYTES..).unwrap_or_default();
    if let Some(&whole) = rest.first_chunk() {
        return u64::from_le_bytes(whole);
    }
    // Two or three reads that may overlap cover any length, with no loop.
    let at = |offset: usize, part: u32| u64::from(part) << (8 * offset);
    match (rest.first_chunk(), rest.last_chunk()) {
        (Some(&first), Some(&last)) => {
            at(0, u32::from_le_bytes(first)) | at(rest.len() - 4, u32::from_le_bytes(last))
        }
        _ if rest.is_empty() => 0,
        _ => {
            let byte = |offset: usize| at(offset, rest[offset].into());
            byte(0) | byte(rest.len() / 2) | byte(rest.len() - 1)
        }
    }
}

/// A string with a capacity of more bytes than this ends in a [`StringTail`].
pub const SHORT_STRING_BYTES: usize = 256;
/// The capacity of the largest string that is a small cell. That of any such string is a whole
/// number of words, and at least one.
pub const TINY_STRING_BYTES: usize = crate::SMALL_WORDS * WORD_BYTES - size_of::<StringHead>();
const _: () = assert!(TINY_STRING_BYTES <= SHORT_STRING_BYTES);
pub const CHARACTERS_PER_MARK: usize = 64;

/// What follows the capacity of a long string. A new one is all zeros.
#[repr(C)]
pub struct StringTail {
    /// How many of the string's holders are views.
    pub views: usize,
    /// How many *marks* follow. They are the offsets of every so many characters.
    pub marks: usize,
}

/// The words for the tail of a string, and for its marks.
pub const fn tail_words(capacity: usize) -> usize {
    if capacity > SHORT_STRING_BYTES {
        size_of::<StringTail>() / WORD_BYTES + capacity / CHARACTERS_PER_MARK
    } else {
        0
    }
}

#[repr(C)]
pub struct ArrayHead {
    pub header: u64,
    /// This and the capacity are in elements.
    pub length: usize,
    pub capacity: usize,
    /// How far the head stands from the start of its block. It moves up when a slice drops the
    /// first elements.
    pub skipped_words: u32,
    pub element_bytes: u16,
    /// How many of an element's last words are references.
    pub element_references: u16,
}

/// Compiled code allocates and frees cells of up to this many words, header included, inline.
pub const SMALL_WORDS: usize = 32;

/// The start of `wyec_heap`, which is all that compiled code knows of the allocator.
#[repr(C)]
pub struct HeapHead {
    /// Each allocation takes one off. The one that leaves zero calls
    /// [`REFILL`](crate::routines::REFILL), even if its list is not empty.
    pub patience: isize,
    /// One for each number of words. A free cell's first word is the address of the next.
    pub free_lists: [*mut u64; SMALL_WORDS + 1],
}

/// How many cells [`DESTROY`](crate::routines::DESTROY) is allowed to free for a drop.
pub const FUEL: u64 = 64;

/// An entry of the table `wyec_layouts`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(C, align(8))]
pub struct Layout {
    /// The size of the cell, header included.
    pub words: u32,
    /// How many of the last words are references.
    pub references: u32,
}

impl Layout {
    /// The entry for strings and arrays, which know their own size.
    pub const VARYING: Layout = Layout {
        words: u32::MAX,
        references: 0,
    };
}
