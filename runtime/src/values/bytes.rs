//! `Bytes`: arrays whose elements take a byte each. Compiled code reads and writes them as it does
//! any array, and comes here for what works on many at once.

use core::cmp::Ordering;
use core::mem::MaybeUninit;

use wyec_abi::{ArrayHead, hashing};

use super::array;
use super::cell::Reference;
use super::search;
use super::string::Text;

/// One count of an array of bytes.
#[repr(transparent)]
pub struct Bytes(Reference);

impl Bytes {
    pub fn new(contents: &[u8]) -> Bytes {
        let mut new = Bytes::with_capacity(contents.len());
        new.append(contents);
        new
    }

    pub fn with_capacity(capacity: usize) -> Bytes {
        // SAFETY: the array is new, and its one count is ours.
        Bytes(unsafe { Reference::from_block(array::new(capacity, 1, 0)) })
    }

    fn head(&self) -> *mut ArrayHead {
        self.0.block().cast()
    }

    pub fn as_slice(&self) -> &[u8] {
        // SAFETY: the array is live, and its bytes follow the head.
        unsafe { core::slice::from_raw_parts(self.head().add(1).cast(), (*self.head()).length) }
    }

    /// Adds to the end: in place if this is the only reference, else to a copy.
    pub fn append(&mut self, more: &[u8]) {
        if more.is_empty() {
            return;
        }
        // SAFETY: the room has as many bytes as are copied, and nothing else refers to it.
        unsafe {
            self.append_with(more.len(), |room| {
                let target = room.as_mut_ptr().cast::<u8>();
                target.copy_from_nonoverlapping(more.as_ptr(), more.len());
                more.len()
            });
        }
    }

    /// Lets `fill` write up to `spare` bytes at the end. It gives how many it has written.
    ///
    /// # Safety
    /// `fill` has written the first so many bytes of the room that it is given.
    pub unsafe fn append_with(
        &mut self,
        spare: usize,
        fill: impl FnOnce(&mut [MaybeUninit<u8>]) -> usize,
    ) {
        // SAFETY: our count moves to the reserved array, which nobody else holds, and which has
        // room for `spare` bytes after its last.
        unsafe {
            let reserved = array::reserve(self.0.block(), spare);
            (&raw mut self.0).write(Reference::from_block(reserved));
            let head = self.head();
            let end = head.add(1).cast::<MaybeUninit<u8>>().add((*head).length);
            (*head).length += fill(core::slice::from_raw_parts_mut(end, spare));
        }
    }
}

pub fn make(length: i64, byte: i64) -> Bytes {
    let mut new = Bytes::with_capacity(length as usize);
    // SAFETY: all the room is written.
    unsafe {
        new.append_with(length as usize, |room| {
            room.fill(MaybeUninit::new(byte as u8));
            room.len()
        });
    }
    new
}

pub fn append(mut front: Bytes, back: &Bytes) -> Bytes {
    front.append(back.as_slice());
    front
}

pub fn append_string(mut front: Bytes, back: &Text) -> Bytes {
    front.append(back.bytes());
    front
}

pub fn compare(left: &Bytes, right: &Bytes) -> Ordering {
    left.as_slice().cmp(right.as_slice())
}

pub fn find(bytes: &Bytes, part: &Bytes, from: i64) -> i64 {
    search::find(bytes.as_slice(), part.as_slice(), from as usize)
}

pub fn occurs_at(bytes: &Bytes, part: &Bytes, index: i64) -> bool {
    search::occurs_at(bytes.as_slice(), part.as_slice(), index)
}

pub fn to_string(bytes: &Bytes) -> Text {
    Text::new(str::from_utf8(bytes.as_slice()).unwrap_or_default())
}

pub fn to_string_lossy(bytes: &Bytes) -> Text {
    // This test is several times as fast as the search for what is broken.
    if let Ok(whole) = str::from_utf8(bytes.as_slice()) {
        return Text::new(whole);
    }
    let mut text = Text::new("");
    for chunk in bytes.as_slice().utf8_chunks() {
        text.append(chunk.valid());
        if !chunk.invalid().is_empty() {
            text.append("\u{fffd}");
        }
    }
    text
}

pub fn hash(state: i64, bytes: &Bytes) -> i64 {
    hashing::bytes(state as u64, bytes.as_slice()) as i64
}

pub fn hash_string(state: i64, text: &Text) -> i64 {
    text.hash(state as u64) as i64
}
