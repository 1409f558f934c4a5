//! The solver's process. Whatever it does, no call here waits for longer than its patience.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::process::{Child, Command, Stdio};
use std::str::FromStr;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel, sync_channel};
use std::time::{Duration, Instant};

/// Which solver to start.
#[derive(Clone)]
pub struct Solver {
    pub(crate) program: String,
    kind: Kind,
    pub(crate) patience: Duration,
}

#[derive(Clone, Copy)]
enum Kind {
    Z3,
    Cvc5,
}

/// The work that each may do on one question, in its own units. It is a few seconds at most, and
/// the same on every machine.
const Z3_RESOURCES: u32 = 3_000_000;
const CVC5_RESOURCES: u32 = 300_000;
const LONGEST_LINE: u64 = 1 << 20;

impl Default for Solver {
    fn default() -> Solver {
        Solver {
            program: "z3".to_owned(),
            kind: Kind::Z3,
            patience: Duration::from_secs(Solver::DEFAULT_SECONDS.into()),
        }
    }
}

impl FromStr for Solver {
    type Err = &'static str;

    fn from_str(program: &str) -> Result<Solver, &'static str> {
        let kind = match program.rsplit('/').next().unwrap_or(program) {
            name if name.contains("z3") => Kind::Z3,
            name if name.contains("cvc5") => Kind::Cvc5,
            _ => return Err("the solver must be z3 or cvc5"),
        };
        Ok(Solver {
            program: program.to_owned(),
            kind,
            ..Solver::default()
        })
    }
}

pub(crate) enum Trouble {
    Missing,
    Slow,
    /// What went wrong, as the end of a sentence.
    Broken(String),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Answer {
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

#[derive(Clone, Copy)]
pub(crate) enum Logic {
    Linear,
    NonLinear,
}

impl Solver {
    pub const DEFAULT_SECONDS: u32 = 10;

    pub fn with_patience(self, seconds: u32) -> Solver {
        Solver {
            patience: Duration::from_secs(seconds.into()),
            ..self
        }
    }

    pub(crate) fn start(&self, logic: Logic) -> Result<Session, Trouble> {
        // The solver's own limits end it if wyec is killed while it works.
        let backstop = self.patience.as_millis() + 1000;
        let arguments = match (self.kind, logic) {
            (Kind::Z3, Logic::Linear) => format!("-in -smt2 rlimit={Z3_RESOURCES}"),
            (Kind::Z3, Logic::NonLinear) => {
                format!("-in -smt2 rlimit={Z3_RESOURCES} -t:{backstop}")
            }
            (Kind::Cvc5, Logic::Linear) => {
                format!(
                    "--lang=smt2 --tlimit-per={backstop} --rlimit-per={CVC5_RESOURCES} --incremental"
                )
            }
            (Kind::Cvc5, Logic::NonLinear) => {
                format!("--lang=smt2 --tlimit-per={backstop} --rlimit-per={CVC5_RESOURCES}")
            }
        };
        let mut command = Command::new(&self.program);
        command
            .args(arguments.split(' '))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut child = command.spawn().map_err(|error| match error.kind() {
            ErrorKind::NotFound => Trouble::Missing,
            _ => Trouble::Broken(format!("cannot be started: {error}")),
        })?;
        let (mut input, output) = child
            .stdin
            .take()
            .zip(child.stdout.take())
            .expect("both are piped");
        let ((questions, pending), (found, lines)) = (channel::<String>(), sync_channel(16));
        let name = if let Logic::Linear = logic {
            "QF_LIA"
        } else {
            "QF_NIA"
        };
        let unsent = format!("(set-option :produce-models true)\n(set-logic {name})\n");
        let session = Session {
            child,
            questions,
            lines,
            unsent,
            patience: self.patience,
        };

        let in_background = |work: Box<dyn FnOnce() + Send>| {
            std::thread::Builder::new()
                .spawn(work)
                .map_err(|error| Trouble::Broken(format!("cannot be attended to: {error}")))
        };
        in_background(Box::new(move || {
            _ = pending
                .iter()
                .try_for_each(|text| input.write_all(text.as_bytes()))
        }))?;
        in_background(Box::new(move || {
            let (mut output, mut line) = (BufReader::new(output), String::new());
            while output
                .by_ref()
                .take(LONGEST_LINE)
                .read_line(&mut line)
                .is_ok_and(|length| length > 0)
                && found.send(std::mem::take(&mut line)).is_ok()
            {}
        }))?;
        Ok(session)
    }
}

pub(crate) struct Session {
    child: Child,
    questions: Sender<String>,
    lines: Receiver<String>,
    unsent: String,
    patience: Duration,
}

impl Session {
    pub fn tell(&mut self, command: &str) {
        self.unsent.extend([command, "\n"]);
    }

    /// Gives the reply: a word, or all up to the bracket that closes its first.
    fn ask(&mut self, command: &str) -> Result<String, Trouble> {
        self.tell(command);
        // If the solver has gone, the end of its output says so.
        let _ = self.questions.send(std::mem::take(&mut self.unsent));
        let (deadline, mut reply, mut depth) = (Instant::now() + self.patience, String::new(), 0);
        while reply.is_empty() || depth > 0 {
            let left = deadline
                .checked_duration_since(Instant::now())
                .ok_or(Trouble::Slow)?;
            let line = self.lines.recv_timeout(left).map_err(|error| match error {
                RecvTimeoutError::Timeout => Trouble::Slow,
                RecvTimeoutError::Disconnected => {
                    Trouble::Broken("stopped without an answer".to_owned())
                }
            })?;
            depth += line.matches('(').count() as isize - line.matches(')').count() as isize;
            reply.extend(line.split_whitespace().flat_map(|word| [word, " "]));
            if reply.len() > LONGEST_LINE as usize {
                return Err(unexpected(&reply));
            }
        }
        Ok(reply.trim_end().to_owned())
    }

    pub fn check(&mut self) -> Result<Answer, Trouble> {
        match &*self.ask("(check-sat)")? {
            "sat" => Ok(Answer::Satisfiable),
            "unsat" => Ok(Answer::Unsatisfiable),
            "unknown" | "timeout" => Ok(Answer::Unknown),
            // z3 reports some of its limits as errors.
            other if other.contains("resource limit") || other.contains("canceled") => {
                Ok(Answer::Unknown)
            }
            other => Err(unexpected(other)),
        }
    }

    /// The value of an int or a bool in the model that has just been found.
    pub fn value(&mut self, name: &str) -> Result<String, Trouble> {
        let reply = self.ask(&format!("(get-value ({name}))"))?;
        let value: Option<String> = reply.split_once(name).map(|(_, value)| {
            value
                .chars()
                .filter(|sign| !"() ".contains(*sign))
                .collect()
        });
        value
            .filter(|_| !reply.starts_with("(error"))
            .ok_or_else(|| unexpected(&reply))
    }
}

fn unexpected(reply: &str) -> Trouble {
    Trouble::Broken(format!(
        "answered `{}`",
        reply.chars().take(200).collect::<String>()
    ))
}

impl Drop for Session {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
