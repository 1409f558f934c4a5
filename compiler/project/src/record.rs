//! Everything that a compilation has asked of the file system, with the answers. While those stay
//! the same, so does its outcome. That includes the places where it found nothing, since a new file
//! in one of those can take over an import.

use std::cell::RefCell;
use std::collections::BTreeMap;

use crate::{Files, Place};

/// By path. The main file's bytes are given to a compilation, so they are not among them.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Record {
    pub read: BTreeMap<String, Result<Vec<u8>, String>>,
    pub found: BTreeMap<String, Option<Place>>,
}

impl Record {
    /// Whether each question still has its answer. It compares bytes, and trusts no time stamp.
    pub fn is_current(&self, files: &dyn Files) -> bool {
        let mut found = self.found.iter();
        let mut read = self.read.iter();
        found.all(|(path, place)| files.find(path) == *place)
            && read.all(|(path, bytes)| files.read(path) == *bytes)
    }
}

/// Passes each question on, once, and keeps the answer.
pub struct Recorder<'a> {
    files: &'a dyn Files,
    record: RefCell<Record>,
}

impl<'a> Recorder<'a> {
    pub fn new(files: &'a dyn Files) -> Recorder<'a> {
        Recorder {
            files,
            record: RefCell::default(),
        }
    }

    pub fn finish(self) -> Record {
        self.record.into_inner()
    }
}

impl Files for Recorder<'_> {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        let mut record = self.record.borrow_mut();
        let answer = record.read.entry(path.to_owned());
        answer.or_insert_with(|| self.files.read(path)).clone()
    }

    fn find(&self, path: &str) -> Option<Place> {
        let mut record = self.record.borrow_mut();
        let answer = record.found.entry(path.to_owned());
        answer.or_insert_with(|| self.files.find(path)).clone()
    }

    fn homes(&self, path: &str) -> Vec<String> {
        self.files.homes(path)
    }
}
