//! Looks for some bytes among others, for strings and for `Bytes`.

/// After so many places at which only the first byte fits, a search is worth preparing.
const FALSE_STARTS: usize = 4;

/// Whether the part starts at this offset, which may be any int.
#[inline]
pub fn occurs_at(whole: &[u8], part: &[u8], offset: i64) -> bool {
    let rest = whole.get(offset as usize..);
    rest.is_some_and(|rest| rest.starts_with(part))
}

/// The offset of the first occurrence from `from` on, or -1. It takes linear time.
pub fn find(whole: &[u8], part: &[u8], from: usize) -> i64 {
    first_from(whole, part, from).map_or(-1, |offset| offset as i64)
}

fn first_from(whole: &[u8], part: &[u8], mut from: usize) -> Option<usize> {
    if let Some((&first, others)) = part.split_first() {
        for _ in 0..FALSE_STARTS {
            let start = from + memchr::memchr(first, whole.get(from..)?)?;
            from = start + 1;
            if others.is_empty() || whole.get(from..)?.starts_with(others) {
                return Some(start);
            }
        }
    }
    Some(from + memchr::memmem::find(whole.get(from..)?, part)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_finds_the_first_place_at_which_the_part_occurs() {
        let whole = b"abaaaaaaabcab";
        for part in ["", "a", "c", "ab", "abc", "aab", "abd", "cabx", "x"].map(str::as_bytes) {
            for from in 0..whole.len() + 2 {
                let mut offsets = from as i64..=whole.len() as i64;
                let expected = offsets.find(|&offset| occurs_at(whole, part, offset));
                assert_eq!(find(whole, part, from), expected.unwrap_or(-1));
            }
            assert!(!occurs_at(whole, part, -1));
        }
    }
}
