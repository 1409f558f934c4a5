//! Reading files and standard input. Each operation leaves a status, which `library/IO.wye` asks
//! for.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};

use rustc_hash::FxHashMap;

pub const STANDARD_INPUT: i64 = 0;

/// One of these, or an error number of Linux.
#[derive(Clone, Copy, Default)]
pub struct Status(pub i64);

impl Status {
    const DONE: Status = Status(0);
    const AT_END: Status = Status(-1);
    pub const NOT_UTF_8: Status = Status(-2);
    const NOT_UTF_16: Status = Status(-3);
}

impl From<io::Error> for Status {
    /// An error with no number is Rust's refusal of a path that has a zero byte.
    fn from(error: io::Error) -> Status {
        Status(error.raw_os_error().unwrap_or(libc::EINVAL).into())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Amount {
    Line,
    Rest,
}

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    /// With how two bytes make a unit.
    Utf16(fn([u8; 2]) -> u16),
}

#[derive(Default)]
pub struct Files {
    pub status: Status,
    open: FxHashMap<i64, BufReader<File>>,
    last_number: i64,
    /// For those whose start, where a byte-order mark may be, has been read.
    encodings: FxHashMap<i64, Encoding>,
}

impl Files {
    /// Gives the file's number, which means nothing after a failure.
    pub fn open(&mut self, path: &str) -> i64 {
        self.last_number += 1;
        if let Some(file) = self.record(File::open(path)) {
            self.open.insert(self.last_number, BufReader::new(file));
        }
        self.last_number
    }

    pub fn close(&mut self, file: i64) {
        self.open.remove(&file);
        self.encodings.remove(&file);
    }

    /// After a failure the text is empty.
    pub fn read(&mut self, file: i64, amount: Amount, input: &mut dyn BufRead) -> String {
        let outcome = self.try_to_read(file, amount, input);
        self.record(outcome).unwrap_or_default()
    }

    /// It gives fewer only at the end, and none after a failure.
    pub fn read_bytes(&mut self, file: i64, count: u64, input: &mut dyn BufRead) -> Vec<u8> {
        // No later text is at the start.
        self.encodings.entry(file).or_insert(Encoding::Utf8);
        let outcome = read_up_to(reader(&mut self.open, file, input), count);
        self.record(outcome).unwrap_or_default()
    }

    fn try_to_read(
        &mut self,
        file: i64,
        amount: Amount,
        input: &mut dyn BufRead,
    ) -> Result<String, Status> {
        let reader = reader(&mut self.open, file, input);
        let is_at_start = !self.encodings.contains_key(&file);
        let encoding = self.encodings.entry(file).or_insert(Encoding::Utf8);
        if is_at_start {
            match reader.fill_buf()?.first() {
                None if amount == Amount::Line => return Err(Status::AT_END),
                None => return Ok(String::new()),
                // UTF-8 has neither of these.
                Some(0xfe | 0xff) => *encoding = read_utf16_mark(reader)?,
                Some(_) => {}
            }
        }
        let whole = match *encoding {
            Encoding::Utf8 => read_utf8(reader, amount)?,
            Encoding::Utf16(unit) => read_utf16(reader, amount, unit)?,
        };

        let mut text = whole.as_str();
        if is_at_start && matches!(encoding, Encoding::Utf8) {
            text = text.strip_prefix('\u{feff}').unwrap_or(text);
        }
        if amount == Amount::Line {
            if text.is_empty() {
                return Err(Status::AT_END);
            }
            if let Some(line) = text.strip_suffix('\n') {
                text = line.strip_suffix('\r').unwrap_or(line);
            }
        }
        Ok(text.to_owned())
    }

    pub fn record<T>(&mut self, outcome: Result<T, impl Into<Status>>) -> Option<T> {
        let outcome = outcome.map_err(Into::into);
        self.status = match outcome {
            Ok(_) => Status::DONE,
            Err(status) => status,
        };
        outcome.ok()
    }
}

fn reader<'a>(
    open: &'a mut FxHashMap<i64, BufReader<File>>,
    file: i64,
    input: &'a mut dyn BufRead,
) -> &'a mut dyn BufRead {
    match file {
        STANDARD_INPUT => input,
        _ => open.get_mut(&file).expect("the file is open"),
    }
}

/// It gives fewer only at the end.
fn read_up_to(reader: &mut dyn BufRead, count: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(count).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn read_utf8(reader: &mut dyn BufRead, amount: Amount) -> Result<String, Status> {
    let mut bytes = Vec::new();
    match amount {
        Amount::Line => reader.read_until(b'\n', &mut bytes)?,
        Amount::Rest => reader.read_to_end(&mut bytes)?,
    };
    String::from_utf8(bytes).map_err(|_| Status::NOT_UTF_8)
}

fn read_utf16_mark(reader: &mut dyn BufRead) -> Result<Encoding, Status> {
    match read_up_to(reader, 2)?[..] {
        [0xff, 0xfe] => Ok(Encoding::Utf16(u16::from_le_bytes)),
        [0xfe, 0xff] => Ok(Encoding::Utf16(u16::from_be_bytes)),
        _ => Err(Status::NOT_UTF_8),
    }
}

fn read_utf16(
    reader: &mut dyn BufRead,
    amount: Amount,
    unit: fn([u8; 2]) -> u16,
) -> Result<String, Status> {
    let mut units = Vec::new();
    while amount == Amount::Rest || units.last() != Some(&b'\n'.into()) {
        match read_up_to(reader, 2)?[..] {
            [] => break,
            [first, second] => units.push(unit([first, second])),
            _ => return Err(Status::NOT_UTF_16),
        }
    }
    String::from_utf16(&units).map_err(|_| Status::NOT_UTF_16)
}
