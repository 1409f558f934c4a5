//! Searching, cutting and converting strings.

use unicode_normalization::UnicodeNormalization;
use wyec_abi::Site;

use super::string::Text;
use crate::failure;

/// The nearest number from zero to the string's size.
fn cut_to(text: &Text, number: i64) -> usize {
    (number.max(0) as usize).min(text.bytes().len())
}

pub fn slice(text: &Text, from: i64, to: i64) -> Text {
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
    let from = cut_to(text, from);
    let rest = text.as_str().get(from..).unwrap_or_default();
    let found = match part.bytes() {
        &[only] => memchr::memchr(only, rest.as_bytes()),
        several => memchr::memmem::find(rest.as_bytes(), several),
    };
    found.map_or(-1, |at| (from + at) as i64)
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
