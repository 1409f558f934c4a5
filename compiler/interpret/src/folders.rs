//! Folders, and the names in them.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;

use crate::files::{Files, Status};

impl Files {
    /// Each name with a `/` after it, or else the least of those that are not UTF-8.
    pub fn list_folder(&mut self, path: &str) -> String {
        let entries = fs::read_dir(path).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut names = String::new();
        let mut flawed = Vec::new();
        for entry in self.record(entries).unwrap_or_default() {
            match entry.file_name().into_string() {
                Ok(name) => names += &(name + "/"),
                Err(name) => flawed.push(name.to_string_lossy().into_owned()),
            }
        }
        if !flawed.is_empty() {
            self.status = Status::NOT_UTF_8;
        }
        flawed.into_iter().min().unwrap_or(names)
    }

    /// One number about the file at the end of any links, or 0 after a failure.
    pub fn inspect(&mut self, path: &str, number: fn(&Metadata) -> i64) -> i64 {
        self.record(fs::metadata(path)).as_ref().map_or(0, number)
    }
}

/// `IO.wye` knows these numbers.
pub fn kind(metadata: &Metadata) -> i64 {
    if metadata.is_file() {
        1
    } else if metadata.is_dir() {
        2
    } else {
        3
    }
}

pub fn size(metadata: &Metadata) -> i64 {
    metadata.len() as i64
}

pub fn modified_milliseconds(metadata: &Metadata) -> i64 {
    let whole_seconds = metadata.mtime().saturating_mul(1000);
    whole_seconds.saturating_add(metadata.mtime_nsec() / 1_000_000)
}

pub fn remove(path: &str) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::IsADirectory => fs::remove_dir(path),
        outcome => outcome,
    }
}
