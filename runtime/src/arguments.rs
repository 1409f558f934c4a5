//! The command line and the environment.

use core::ffi::{CStr, c_char};
use core::ptr::null;

use wyec_abi::Site;

use crate::failure;
use crate::global::Global;
use crate::string::Text;

static COUNT: Global<usize> = Global::new(0);
static VECTOR: Global<*const *const c_char> = Global::new(null());

/// # Safety `vector` holds `count` arguments, a null, the environment and a null, for as long as
/// the process lives.
pub unsafe fn remember(count: usize, vector: *const *const c_char) {
    COUNT.set(count);
    VECTOR.set(vector);
}

/// # Safety
/// `index` is at most that of the null after the environment.
unsafe fn entry(index: usize) -> Option<&'static [u8]> {
    // SAFETY: `remember` ran at start-up, and each entry that is not null ends in a zero byte.
    unsafe {
        (*VECTOR.get().add(index))
            .as_ref()
            .map(|text| CStr::from_ptr(text).to_bytes())
    }
}

pub fn environment(name: &[u8]) -> Option<&'static [u8]> {
    // SAFETY: the walk stops at the null that ends the environment.
    let mut entries = (COUNT.get() + 1..).map_while(|index| unsafe { entry(index) });
    entries.find_map(|entry| entry.strip_prefix(name)?.strip_prefix(b"="))
}

/// Reads a number of bytes, with an optional `K`, `M` or `G` for powers of 1024.
pub fn parse_size(text: &[u8]) -> Option<usize> {
    let (digits, shift) = match text {
        [digits @ .., b'k' | b'K'] => (digits, 10),
        [digits @ .., b'm' | b'M'] => (digits, 20),
        [digits @ .., b'g' | b'G'] => (digits, 30),
        digits => (digits, 0),
    };
    usize::try_from(crate::integers::parse(digits)?)
        .ok()?
        .checked_mul(1 << shift)
}

/// The number of arguments after the program's name.
#[unsafe(no_mangle)]
pub extern "C" fn wyec_argument_count() -> i64 {
    COUNT.get().saturating_sub(1) as i64
}

/// An argument after the program's name, counted from 0 and below [`wyec_argument_count`].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_argument(index: i64, site: Site) -> Text {
    // SAFETY: the index is within the arguments.
    let bytes = unsafe { entry(index as usize + 1) }.unwrap_or_default();
    as_text(bytes, b"a command-line argument is not valid UTF-8", site)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_has_variable(name: Text) -> i64 {
    environment(name.bytes()).is_some().into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wyec_variable(name: Text, site: Site) -> Text {
    as_text(
        environment(name.bytes()).unwrap_or_default(),
        b"an environment variable is not valid UTF-8",
        site,
    )
}

fn as_text(bytes: &[u8], complaint: &[u8], site: Site) -> Text {
    if core::str::from_utf8(bytes).is_err() {
        failure::fail(complaint, Some(site));
    }
    Text::new(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_a_unit() {
        assert_eq!(parse_size(b"100"), Some(100));
        assert_eq!(parse_size(b"64M"), Some(64 << 20));
        for wrong in ["M", "-1", "1.5G", "1 M", "9223372036854775807G"] {
            assert_eq!(parse_size(wrong.as_bytes()), None, "{wrong}");
        }
    }
}
