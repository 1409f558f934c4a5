//! The operators that reach outside the program.

use std::ffi::OsString;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::sync::LazyLock;
use std::time::{Instant, SystemTime};

use wyec_core::SystemOperator;
use wyec_source::Span;

use crate::files::{Amount, STANDARD_INPUT};
use crate::value::Value;
use crate::{Machine, Outcome, Stop, fail, folders, writing};

impl<'p> Machine<'p, '_> {
    pub fn interact(
        &mut self,
        operator: SystemOperator,
        operands: &[Value<'p>],
        span: Span,
    ) -> Outcome<Value<'p>> {
        use SystemOperator::*;
        if self.is_in_condition {
            return fail("a condition does I/O", span);
        }
        let text = |index: usize| operands[index].str();
        let bytes = |index: usize| operands[index].as_bytes().to_vec();
        let int = |index: usize| operands[index].int();
        match operator {
            PrintLine => self.put(&[text(0), "\n"]),
            Put => self.put(&[text(0)]),
            PutBytes => self.put_bytes(&bytes(0)),
            PutError => self.put_error(text(0)),
            Flush => self.flush().map(|()| Value::unit()),
            HasWideVectors => unreachable!("only the optimizer writes this"),
            Exit => Err(Box::new(Stop::Exit(int(0) as u8))),

            ArgumentCount => Ok(Value::Int(self.world.arguments.len() as i64)),
            Argument => {
                let argument = self.world.arguments[int(0) as usize].clone();
                decoded(argument, "a command-line argument", span)
            }
            HasVariable => Ok(Value::bool(variable(text(0)).is_some())),
            Variable => {
                let value = variable(text(0)).unwrap_or_default();
                decoded(value, "an environment variable", span)
            }
            Clock => Ok(Value::Int(nanoseconds(int(0)))),

            FileStatus => Ok(Value::Int(self.files.status.0)),
            Open => Ok(Value::Int(self.files.open(text(0)))),
            Close => {
                self.files.close(int(0));
                Ok(Value::unit())
            }
            ReadLine => self.read(int(0), Amount::Line),
            ReadRest => self.read(int(0), Amount::Rest),
            ReadBytes => {
                self.ask_before_reading(int(0))?;
                let read = self
                    .files
                    .read_bytes(int(0), int(1) as u64, self.world.input);
                Ok(Value::bytes(&read))
            }
            WriteBytes => self.write_file(text(0), &bytes(1), writing::replace),
            AppendBytes => self.write_file(text(0), &bytes(1), writing::append),
            WriteFile => self.write_file(text(0), text(1).as_bytes(), writing::replace),
            AppendFile => self.write_file(text(0), text(1).as_bytes(), writing::append),

            ListFolder => Ok(Value::string(self.files.list_folder(text(0)))),
            FileKind => Ok(Value::Int(self.files.inspect(text(0), folders::kind))),
            FileSize => {
                // The file may be standard output by another name.
                self.flush()?;
                Ok(Value::Int(self.files.inspect(text(0), folders::size)))
            }
            FileModified => {
                let time = self.files.inspect(text(0), folders::modified_milliseconds);
                Ok(Value::Int(time))
            }
            IsLink => Ok(Value::bool(Path::new(text(0)).is_symlink())),
            MakeFolder => self.note_outcome(fs::create_dir(text(0))),
            Remove => self.note_outcome(folders::remove(text(0))),
            Rename => self.note_outcome(fs::rename(text(0), text(1))),
        }
    }

    pub fn flush(&mut self) -> Outcome<()> {
        written(self.world.output.flush())
    }

    fn put(&mut self, parts: &[&str]) -> Outcome<Value<'p>> {
        for part in parts {
            written(self.world.output.write_all(part.as_bytes()))?;
        }
        Ok(Value::unit())
    }

    fn put_bytes(&mut self, bytes: &[u8]) -> Outcome<Value<'p>> {
        written(self.world.output.write_all(bytes))?;
        Ok(Value::unit())
    }

    fn put_error(&mut self, text: &str) -> Outcome<Value<'p>> {
        // The two streams keep their order where they go to one place.
        self.flush()?;
        // A failure here has nobody left to hear of it.
        let _ = self.world.errors.write_all(text.as_bytes());
        Ok(Value::unit())
    }

    /// Whoever is to answer on standard input must first see the question.
    fn ask_before_reading(&mut self, file: i64) -> Outcome<()> {
        if file == STANDARD_INPUT {
            self.flush()?;
        }
        Ok(())
    }

    fn read(&mut self, file: i64, amount: Amount) -> Outcome<Value<'p>> {
        self.ask_before_reading(file)?;
        let text = self.files.read(file, amount, self.world.input);
        Ok(Value::string(text))
    }

    fn write_file(
        &mut self,
        path: &str,
        bytes: &[u8],
        write: fn(&str, &[u8]) -> io::Result<()>,
    ) -> Outcome<Value<'p>> {
        // The file may be standard output by another name.
        self.flush()?;
        self.note_outcome(write(path, bytes))
    }

    fn note_outcome(&mut self, outcome: io::Result<()>) -> Outcome<Value<'p>> {
        self.files.record(outcome);
        Ok(Value::unit())
    }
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
        ErrorKind::FileTooLarge => "cannot write to standard output: the file is too large",
        _ => "cannot write to standard output",
    };
    Err(Box::new(Stop::Failure(message.to_owned(), None)))
}

/// `var_os` would take a name that has a `=` in it for the start of another variable's entry.
fn variable(wanted: &str) -> Option<OsString> {
    let (_, value) = std::env::vars_os().find(|(name, _)| name == wanted)?;
    Some(value)
}

fn decoded<'p>(text: OsString, what: &str, span: Span) -> Outcome<Value<'p>> {
    match text.into_string() {
        Ok(text) => Ok(Value::string(text)),
        Err(_) => fail(&format!("{what} is not valid UTF-8"), span),
    }
}

/// Clock 0 tells the date, and clock 1 never goes back.
fn nanoseconds(clock: i64) -> i64 {
    static FIRST_READING: LazyLock<Instant> = LazyLock::new(Instant::now);
    let elapsed = match clock {
        0 => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default(),
        _ => FIRST_READING.elapsed(),
    };
    elapsed.as_nanos() as i64
}
