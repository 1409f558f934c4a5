//! Integers of any size, computed by num-bigint.
//!
//! One is kept in a string cell, as its two's complement with the least byte first. Each operation
//! reads its operands out and writes its result back, which costs no more than the order of an
//! addition.

use alloc::string::ToString;

use num_bigint::BigInt;

use crate::integers::MaybeInt;
use crate::string::Text;

fn read(cell: &Text) -> BigInt {
    BigInt::from_signed_bytes_le(cell.bytes())
}

fn write(value: &BigInt) -> Text {
    Text::new(&value.to_signed_bytes_le())
}

#[unsafe(no_mangle)]
pub extern "C" fn wyec_big_from_int(value: i64) -> Text {
    Text::new(&value.to_le_bytes())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_big_to_int(value: Text) -> MaybeInt {
    // No more bytes are ever written than are needed, apart from the eight of an int.
    (value.bytes().len() <= size_of::<i64>())
        .then(|| i64::try_from(read(&value)).ok())
        .flatten()
        .into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_big_parse(digits: Text) -> Text {
    write(&BigInt::parse_bytes(digits.bytes(), 10).unwrap_or_default())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_big_show(value: Text) -> Text {
    Text::new(read(&value).to_string().as_bytes())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_big_add(left: Text, right: Text) -> Text {
    write(&(read(&left) + read(&right)))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_big_subtract(left: Text, right: Text) -> Text {
    write(&(read(&left) - read(&right)))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_big_multiply(left: Text, right: Text) -> Text {
    write(&(read(&left) * read(&right)))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_big_quotient(left: Text, right: Text) -> Text {
    write(&(read(&left) / read(&right)))
}

/// 0, 1 or 2 for less, equal or greater.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_big_compare(left: Text, right: Text) -> i64 {
    read(&left).cmp(&read(&right)) as i64 + 1
}

/// num-bigint's working memory comes from the same heap as cells.
#[cfg(panic = "abort")]
mod heap {
    use core::alloc::{GlobalAlloc, Layout};

    use wyec_abi::WORD_BYTES;

    use crate::allocator;
    use crate::counting::COUNTS;

    #[global_allocator]
    static HEAP: Heap = Heap;

    struct Heap;

    // SAFETY: a block has the words asked for, is aligned to one, and is the caller's until it is
    // recycled.
    unsafe impl GlobalAlloc for Heap {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            if layout.align() > WORD_BYTES {
                core::ptr::null_mut()
            } else {
                COUNTS.working_allocations.update(|count| count + 1);
                COUNTS.working_blocks.update(|count| count + 1);
                allocator::take(layout.size().div_ceil(WORD_BYTES)).cast()
            }
        }

        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            COUNTS.working_blocks.update(|count| count - 1);
            // SAFETY: the block came from `alloc` with this layout.
            unsafe { allocator::recycle(block.cast(), layout.size().div_ceil(WORD_BYTES)) }
        }
    }
}
