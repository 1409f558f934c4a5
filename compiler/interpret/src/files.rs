//! Files, and standard input. Each operation leaves a status, which `library/IO.wye` asks for.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};

use rustc_hash::{FxHashMap, FxHashSet};

pub const STANDARD_INPUT: i64 = 0;

/// One of these, or an error number of Linux.
type Status = i64;

const DONE: Status = 0;
const AT_END: Status = -1;
const NOT_TEXT: Status = -2;

#[derive(Clone, Copy, PartialEq)]
pub enum Amount {
    Line,
    Rest,
}

#[derive(Default)]
pub struct Files {
    pub status: Status,
    open: FxHashMap<i64, BufReader<File>>,
    last_number: i64,
    /// Those whose start, where a byte-order mark may be, has been read.
    begun: FxHashSet<i64>,
}

impl Files {
    /// Gives the file's number, which means nothing after a failure.
    pub fn open(&mut self, path: &str) -> i64 {
        self.last_number += 1;
        if let Some(file) = self.record(File::open(path).map_err(status_of)) {
            self.open.insert(self.last_number, BufReader::new(file));
        }
        self.last_number
    }

    pub fn close(&mut self, file: i64) {
        self.open.remove(&file);
        self.begun.remove(&file);
    }

    pub fn write(&mut self, path: &str, text: &str, how: &mut OpenOptions) {
        let file = how.create(true).write(true).open(path);
        let outcome = file.and_then(|mut file| file.write_all(text.as_bytes()));
        self.record(outcome.map_err(status_of));
    }

    /// After a failure the text is empty.
    pub fn read(&mut self, file: i64, amount: Amount, input: &mut dyn BufRead) -> String {
        let outcome = self.try_to_read(file, amount, input);
        self.record(outcome).unwrap_or_default()
    }

    fn try_to_read(
        &mut self,
        file: i64,
        amount: Amount,
        input: &mut dyn BufRead,
    ) -> Result<String, Status> {
        let reader: &mut dyn BufRead = match file {
            STANDARD_INPUT => input,
            _ => self.open.get_mut(&file).expect("the file is open"),
        };
        let mut bytes = Vec::new();
        let outcome = match amount {
            Amount::Line => reader.read_until(b'\n', &mut bytes),
            Amount::Rest => reader.read_to_end(&mut bytes),
        };
        outcome.map_err(status_of)?;

        let is_at_start = self.begun.insert(file);
        let mut text = std::str::from_utf8(&bytes).map_err(|_| NOT_TEXT)?;
        if is_at_start {
            text = text.strip_prefix('\u{feff}').unwrap_or(text);
        }
        if amount == Amount::Line {
            if text.is_empty() {
                return Err(AT_END);
            }
            if let Some(line) = text.strip_suffix('\n') {
                text = line.strip_suffix('\r').unwrap_or(line);
            }
        }
        Ok(text.to_owned())
    }

    fn record<T>(&mut self, outcome: Result<T, Status>) -> Option<T> {
        self.status = match outcome {
            Ok(_) => DONE,
            Err(status) => status,
        };
        outcome.ok()
    }
}

/// An error with no number is Rust's refusal of a path that has a zero byte.
fn status_of(error: io::Error) -> Status {
    error.raw_os_error().unwrap_or(libc::EINVAL).into()
}
