//! The operators on folders, and on the names in them. Each leaves its outcome in
//! [`status`](super::status).

use super::output;
use super::status::{Problem, checked_path, record};
use crate::platform::folders::{self, Facts, Kind};
use crate::values::string::Text;

pub fn list(path: &Text) -> Text {
    let mut names = Text::new("");
    let mut least_flawed: Option<Text> = None;
    let mut add = |name: &[u8]| match core::str::from_utf8(name) {
        Ok(name) => {
            names.append(name);
            names.append("/");
        }
        Err(_) => {
            let name = with_replacements(name);
            if least_flawed
                .as_ref()
                .is_none_or(|least| name.bytes() < least.bytes())
            {
                least_flawed = Some(name);
            }
        }
    };
    let outcome = checked_path(path).and_then(|path| folders::list(&path, &mut add));
    if let (Some(()), Some(name)) = (record(outcome), least_flawed) {
        record::<()>(Err(Problem::NotUtf8));
        return name;
    }
    names
}

fn with_replacements(bytes: &[u8]) -> Text {
    let mut text = Text::new("");
    for chunk in bytes.utf8_chunks() {
        text.append(chunk.valid());
        if !chunk.invalid().is_empty() {
            text.append("\u{fffd}");
        }
    }
    text
}

/// `IO.wye` knows these numbers.
pub fn kind(path: &Text) -> i64 {
    match facts(path).map(|facts| facts.kind) {
        None => 0,
        Some(Kind::File) => 1,
        Some(Kind::Folder) => 2,
        Some(Kind::Other) => 3,
    }
}

pub fn is_link(path: &Text) -> bool {
    checked_path(path).is_ok_and(|path| folders::read_link(&path).is_ok())
}

pub fn size(path: &Text) -> i64 {
    // The file may be standard output by another name.
    output::flush();
    facts(path).map_or(0, |facts| facts.size as i64)
}

pub fn modified(path: &Text) -> i64 {
    facts(path).map_or(0, |facts| facts.modified_milliseconds)
}

fn facts(path: &Text) -> Option<Facts> {
    record(checked_path(path).and_then(|path| folders::facts(&path)))
}

pub fn make(path: &Text) {
    record(checked_path(path).and_then(|path| folders::make(&path)));
}

pub fn remove(path: &Text) {
    record(checked_path(path).and_then(|path| folders::remove(&path)));
}

pub fn rename(from: &Text, to: &Text) {
    record(checked_path(from).and_then(|from| folders::rename(&from, &checked_path(to)?)));
}
