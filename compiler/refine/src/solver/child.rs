//! A running solver, as lines of text. Threads do the writing and the reading, so that nothing here
//! waits past a deadline.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::process::{self, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
use std::time::Instant;

use super::process::LONGEST_REPLY;
use super::{Solver, Task, Trouble};

/// It is killed when this is dropped.
pub struct Child {
    process: process::Child,
    input: Sender<String>,
    lines: Receiver<String>,
}

impl Child {
    pub fn start(solver: &Solver, task: Task) -> Result<Child, Trouble> {
        let mut process = Command::new(&solver.program)
            .args(solver.arguments(task).split(' '))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map_err(|error| match error.kind() {
                ErrorKind::NotFound => Trouble::Missing,
                _ => Trouble::Broken(format!("cannot be started: {error}")),
            })?;
        let stdin = process.stdin.take().expect("it is piped");
        let stdout = process.stdout.take().expect("it is piped");
        let (input, texts) = channel();
        let (found, lines) = sync_channel(16);
        let child = Child {
            process,
            input,
            lines,
        };
        in_background(move || write_all(&texts, stdin))?;
        in_background(move || read_lines(stdout, &found))?;
        Ok(child)
    }

    pub fn send(&self, text: String) {
        // If the solver has gone, the end of its output says so.
        let _ = self.input.send(text);
    }

    pub fn read_line(&self, deadline: Instant) -> Result<String, Trouble> {
        let left = deadline
            .checked_duration_since(Instant::now())
            .ok_or(Trouble::Slow)?;
        self.lines.recv_timeout(left).map_err(|error| match error {
            RecvTimeoutError::Timeout => Trouble::Slow,
            RecvTimeoutError::Disconnected => {
                Trouble::Broken("stopped without an answer".to_owned())
            }
        })
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn in_background(work: impl FnOnce() + Send + 'static) -> Result<(), Trouble> {
    match std::thread::Builder::new().spawn(work) {
        Ok(_) => Ok(()),
        Err(error) => Err(Trouble::Broken(format!("cannot be attended to: {error}"))),
    }
}

fn write_all(texts: &Receiver<String>, mut stdin: ChildStdin) {
    for text in texts {
        if stdin.write_all(text.as_bytes()).is_err() {
            return;
        }
    }
}

fn read_lines(stdout: ChildStdout, found: &SyncSender<String>) {
    let mut stdout = BufReader::new(stdout);
    loop {
        let mut line = String::new();
        let length = stdout
            .by_ref()
            .take(LONGEST_REPLY as u64)
            .read_line(&mut line);
        if !matches!(length, Ok(1..)) || found.send(line).is_err() {
            return;
        }
    }
}
