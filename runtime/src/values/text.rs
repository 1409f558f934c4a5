//! Searching, cutting and converting strings.

use unicode_normalization::UnicodeNormalization;
use wyec_abi::{Site, WORD_BYTES};

use super::search;
use super::string::Text;
use crate::failure;

/// The lowest and the highest bit of each byte of a word.
const LOW_BITS: u64 = u64::MAX / 0xff;
const HIGH_BITS: u64 = LOW_BITS << 7;

/// The nearest number from zero to the string's size.
fn cut_to(text: &Text, number: i64) -> usize {
    (number.max(0) as usize).min(text.bytes().len())
}

pub fn slice(text: &Text, from: i64, to: i64) -> Text {
    match plain_word(text.bytes(), from as usize, to as usize) {
        Some(word) => Text::of_ascii_word(word, (to - from) as usize),
        None => any_slice(text, from, to),
    }
}

/// The bytes of a slice that is ASCII, is not empty and fits in a word, if one load can get them.
#[inline]
fn plain_word(bytes: &[u8], from: usize, to: usize) -> Option<u64> {
    if from >= to || to > bytes.len() || to - from > WORD_BYTES {
        return None;
    }
    let start = from.min(bytes.len().checked_sub(WORD_BYTES)?);
    let around = u64::from_le_bytes(*bytes.get(start..)?.first_chunk()?);
    let word = around >> (8 * (from - start)) & u64::MAX >> (8 * (WORD_BYTES - (to - from)));
    (word & HIGH_BITS == 0).then_some(word)
}

#[inline(never)]
fn any_slice(text: &Text, from: i64, to: i64) -> Text {
    text.slice(cut_to(text, from)..cut_to(text, to))
}

pub fn code(text: &Text, index: i64) -> i64 {
    let rest = text.as_str().get(text.offset_of(index as usize)..);
    let character = rest.and_then(|rest| rest.chars().next());
    character.map_or(0, |character| u32::from(character).into())
}

pub fn offset(text: &Text, index: i64) -> i64 {
    text.offset_of(cut_to(text, index)) as i64
}

pub fn find(text: &Text, part: &Text, from: i64) -> i64 {
    let next = text
        .bytes()
        .get(from as usize..)
        .and_then(<[u8]>::first_chunk);
    if let (&[only], Some(&next)) = (part.bytes(), next) {
        // Fields are short, so the separator is often in the next word. The lowest byte that
        // borrows here is the first that is zero.
        let differences = u64::from_le_bytes(next) ^ (LOW_BITS * u64::from(only));
        let zeros = differences.wrapping_sub(LOW_BITS) & !differences & HIGH_BITS;
        if zeros != 0 {
            return from + i64::from(zeros.trailing_zeros() / 8);
        }
    }
    find_far(text, part, from)
}

#[inline(never)]
fn find_far(text: &Text, part: &Text, from: i64) -> i64 {
    search::find(text.bytes(), part.bytes(), cut_to(text, from))
}

pub fn occurs_at(text: &Text, part: &Text, offset: i64) -> bool {
    search::occurs_at(text.bytes(), part.bytes(), offset)
}

pub fn append_code(mut text: Text, code: i64, site: Site) -> Text {
    let Some(character) = character(code) else {
        failure::fail(&[b"no character has that code"], Some(site))
    };
    text.append(character.encode_utf8(&mut [0; 4]));
    text
}

pub fn upper(text: &Text) -> Text {
    Text::new(&text.as_str().to_uppercase())
}

pub fn lower(text: &Text) -> Text {
    Text::new(&text.as_str().to_lowercase())
}

pub fn normalize(text: &Text) -> Text {
    let mut normal = Text::new("");
    for character in text.as_str().nfc() {
        normal.append(character.encode_utf8(&mut [0; 4]));
    }
    normal
}

pub fn is_letter(code: i64) -> bool {
    character(code).is_some_and(char::is_alphabetic)
}

fn character(code: i64) -> Option<char> {
    char::from_u32(code.try_into().ok()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_taken_only_for_a_short_slice_of_ascii() {
        let bytes = "plain é and more".as_bytes();
        for from in 0..20 {
            for to in 0..20 {
                let part = bytes.get(from..to);
                let plain = part.filter(|part| (1..=8).contains(&part.len()) && part.is_ascii());
                let expected = plain.map(|part| wyec_abi::padded_word(part, 0));
                assert_eq!(plain_word(bytes, from, to), expected, "{from}..{to}");
            }
        }
        assert_eq!(plain_word(b"short", 0, 2), None);
    }
}
