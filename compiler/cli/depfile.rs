//! What `--depfile` writes.
//!
//! make and ninja agree on how a space, `#`, `$` and `:` are escaped. Other characters are written
//! as make needs them. ninja then looks for a file that is not there, and so builds every time.

use std::path::{Path, PathBuf};

use wyec_source::SourceMap;

use crate::failure::Failure;
use crate::input::is_standard_stream;

/// make would take `app: a=b.wye` for an assignment. To it this is a variable that is not set, and
/// to ninja it is blank.
const EMPTY_WORD: &str = "$&";

/// The side of a rule's colon on which a name stands.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Target,
    Prerequisite,
}

/// A rule in make's syntax. Each import and each `linked` file also gets an empty one, so that make
/// goes on when it has been removed. `source` is the main file, as the command line has it.
pub fn rules(
    output: &Path,
    source: &Path,
    sources: &SourceMap,
    linked: &[PathBuf],
) -> Result<String, Failure> {
    let read = sources.files().filter(|file| !file.is_built_in);
    let linked: Vec<_> = linked.iter().map(|path| path.to_string_lossy()).collect();
    let mut files: Vec<&str> = read.map(|file| file.path.as_str()).collect();
    files.extend(linked.iter().map(|path| &**path));
    let imports = &files[1..];
    let needed = if is_standard_stream(source) {
        imports
    } else {
        &files
    };

    let mut text = escape(&output.to_string_lossy(), Side::Target)? + ":";
    if needed.first().is_some_and(|first| first.contains('=')) {
        text += &format!(" {EMPTY_WORD}");
    }
    for file in needed {
        text += &format!(" {}", escape(file, Side::Prerequisite)?);
    }
    text.push('\n');
    for import in imports {
        text += &format!("{}:\n", escape(import, Side::Target)?);
    }
    Ok(text)
}

fn escape(path: &str, side: Side) -> Result<String, Failure> {
    let mut escaped = String::new();
    for character in path.chars() {
        match escape_character(character, side) {
            Some(text) => escaped.push_str(text),
            None => escaped.push(character),
        }
    }
    match obstacle(path, &escaped) {
        None => Ok(escaped),
        Some(why) => Err(Failure::Call(format!(
            "a depfile cannot name {path:?}, since {why}"
        ))),
    }
}

fn escape_character(character: char, side: Side) -> Option<&'static str> {
    Some(match (character, side) {
        ('$', _) => "$$",
        ('#', _) => r"\#",
        (' ', _) => r"\ ",
        (':', _) => r"\:",
        ('*', _) => r"\*",
        ('?', _) => r"\?",
        ('[', _) => r"\[",
        // make looks for a recipe twice, and takes off one layer of escapes each time.
        (';', _) => r"\\\;",
        ('|', Side::Prerequisite) => r"\|",
        ('%', Side::Target) => r"\%",
        ('=', Side::Target) => "$(strip =)",
        _ => return None,
    })
}

/// Why make would misread the name, however it is written.
fn obstacle(path: &str, escaped: &str) -> Option<&'static str> {
    if path.contains(char::is_control) {
        Some("it has a control character")
    } else if path.contains(char::REPLACEMENT_CHARACTER) {
        Some("it is not UTF-8")
    } else if path.contains('\\') && (escaped != path || path.ends_with('\\')) {
        Some("make would take its backslash for an escape")
    } else if path.trim_start_matches("./").starts_with('~') {
        Some("make would take its `~` for a home folder")
    } else if path.contains('(') && path.ends_with(')') {
        Some("make would take it for a member of an archive")
    } else {
        None
    }
}
