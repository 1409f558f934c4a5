//! The operators that reach outside the program.

use std::ffi::OsString;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, ErrorKind, Write};
use std::time::{Instant, SystemTime};

use rustc_hash::{FxHashMap, FxHashSet};
use wyec_core::SystemOperator;
use wyec_source::Span;

use crate::value::Value;
use crate::{Machine, Outcome, Stop, fail};

/// The statuses that are not Linux's error numbers, and the number for a name that it cannot be
/// given.
const AT_END: i64 = -1;
const NOT_TEXT: i64 = -2;
const INVALID: i32 = 22;

const STANDARD_INPUT: i64 = 0;

#[derive(Default)]
pub struct Files {
    open: FxHashMap<i64, BufReader<File>>,
    /// Those whose start, where a byte-order mark may be, has been read.
    begun: FxHashSet<i64>,
    status: i64,
    first_reading: Option<Instant>,
}

fn status_of(error: io::Error) -> i64 {
    error.raw_os_error().unwrap_or(INVALID).into()
}

/// What becomes of the program after a write to standard output.
fn written(outcome: io::Result<()>) -> Outcome<()> {
    let Err(error) = outcome else {
        return Ok(());
    };
    let message = match error.kind() {
        // The reader has all that it wants, as in `program | head`.
        ErrorKind::BrokenPipe => return Err(Box::new(Stop::Exit(0))),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            "cannot write to standard output: the disk is full"
        }
        _ => "cannot write to standard output",
    };
    Err(Box::new(Stop::Failure(message.to_owned(), None)))
}

impl<'p> Machine<'p, '_> {
    pub fn flush(&mut self) -> Outcome<()> {
        written(self.world.output.flush())
    }

    pub fn interact(
        &mut self,
        operator: SystemOperator,
        operands: &[Value<'p>],
        span: Span,
    ) -> Outcome<Value<'p>> {
        use SystemOperator::*;
        let (text, int) = (|index: usize| operands[index].str(), || operands[0].int());
        let decoded = |text: OsString, what: &str| {
            text.into_string().map_or_else(
                |_| fail(&format!("{what} is not valid UTF-8"), span),
                |text| Ok(Value::string(text)),
            )
        };
        let variable = || {
            std::env::vars_os()
                .find(|(name, _)| name == text(0))
                .map(|(_, value)| value)
        };
        if self.is_in_condition {
            return fail("a condition does I/O", span);
        }
        let reads_input = matches!(operator, ReadLine | ReadRest) && int() == STANDARD_INPUT;
        if reads_input || matches!(operator, PutError | Flush | WriteFile | AppendFile) {
            self.flush()?;
        }
        match operator {
            PrintLine => written(writeln!(self.world.output, "{}", text(0)))?,
            Put => written(self.world.output.write_all(text(0).as_bytes()))?,
            PutError => _ = self.world.errors.write_all(text(0).as_bytes()),
            Flush => {}
            Exit => return Err(Box::new(Stop::Exit(int() as u8))),
            ArgumentCount => return Ok(Value::Int(self.world.arguments.len() as i64)),
            Argument => {
                return decoded(
                    self.world.arguments[int() as usize].clone(),
                    "a command-line argument",
                );
            }
            HasVariable => return Ok(Value::bool(variable().is_some())),
            Variable => return decoded(variable().unwrap_or_default(), "an environment variable"),
            Clock if int() == 0 => {
                return Ok(Value::Int(
                    SystemTime::UNIX_EPOCH
                        .elapsed()
                        .unwrap_or_default()
                        .as_nanos() as i64,
                ));
            }
            Clock => {
                return Ok(Value::Int(
                    self.files
                        .first_reading
                        .get_or_insert_with(Instant::now)
                        .elapsed()
                        .as_nanos() as i64,
                ));
            }
            FileStatus => return Ok(Value::Int(self.files.status)),
            Open => {
                let (file, opened) = (
                    self.fresh_identity(),
                    File::open(text(0)).map_err(status_of),
                );
                let opened = self.record(opened);
                self.files
                    .open
                    .extend(opened.map(|opened| (file, BufReader::new(opened))));
                return Ok(Value::Int(file));
            }
            Close => _ = self.files.open.remove(&int()),
            ReadLine | ReadRest => {
                let read = self.read(int(), operator == ReadLine);
                return Ok(Value::string(self.record(read).unwrap_or_default()));
            }
            WriteFile | AppendFile => {
                let file = OpenOptions::new()
                    .create(true)
                    .write(true)
                    .truncate(operator == WriteFile)
                    .append(operator == AppendFile)
                    .open(text(0));
                self.record(
                    file.and_then(|mut file| file.write_all(text(1).as_bytes()))
                        .map_err(status_of),
                );
            }
        }
        Ok(Value::unit())
    }

    fn record<T>(&mut self, outcome: Result<T, i64>) -> Option<T> {
        self.files.status = outcome.as_ref().err().copied().unwrap_or(0);
        outcome.ok()
    }

    fn read(&mut self, file: i64, is_line: bool) -> Result<String, i64> {
        let reader: &mut dyn BufRead = match self.files.open.get_mut(&file) {
            Some(open) => open,
            None => self.world.input,
        };
        let mut bytes = Vec::new();
        if is_line {
            reader.read_until(b'\n', &mut bytes)
        } else {
            reader.read_to_end(&mut bytes)
        }
        .map_err(status_of)?;
        let is_start = self.files.begun.insert(file);
        let text = std::str::from_utf8(&bytes).map_err(|_| NOT_TEXT)?;
        match text
            .strip_prefix('\u{feff}')
            .filter(|_| is_start)
            .unwrap_or(text)
        {
            "" if is_line => Err(AT_END),
            line if is_line => Ok(line
                .strip_suffix("\r\n")
                .or(line.strip_suffix('\n'))
                .unwrap_or(line)
                .to_owned()),
            all => Ok(all.to_owned()),
        }
    }
}
