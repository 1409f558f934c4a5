//! `wyec repl`.
//!
//! Each entry is made into a whole program, with the definitions so far, and the interpreter runs
//! that. `lines` reads the input, `entries` asks the front ends what an entry is, `programs` knows
//! how each language puts a program together from `pieces`, `session` decides what to run, and
//! `runner` runs it.

mod entries;
mod lines;
mod pieces;
mod programs;
mod runner;
mod session;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use wyec_driver::Language;

use self::lines::{Line, Lines};
use self::session::Session;
use crate::arguments::General;
use crate::failure::Failure;
use crate::output;

const HELP: &str = "\
Enter a definition or an expression. One that is unfinished goes on to the next line, \
until an empty one.
  :type EXPRESSION    its type, without running it
  :llvm EXPRESSION    the LLVM IR for it, at -O0
  :load FILE          the definitions of a file
  :quit               leave; so does Ctrl-D
";

pub fn repl(file: Option<&Path>, general: &General) -> Result<(), Failure> {
    let language = general
        .lang
        .or_else(|| Language::of_path(file?))
        .unwrap_or(Language::Wye);
    let mut session = Session::new(language, general)?;
    let mut lines = Lines::open()?;
    if lines.is_terminal() {
        let version = env!("CARGO_PKG_VERSION");
        let name = language.name();
        output::print_line(&format!(
            "wyec {version}, in {name}. :help lists the commands."
        ))?;
    }
    if let Some(file) = file {
        survive(|| session.load(file))?;
    }
    while let Some(entry) = read_entry(&mut lines, &session)? {
        let words = entry.trim_start();
        let (command, rest) = words.split_once(char::is_whitespace).unwrap_or((words, ""));
        match command {
            "" => {}
            ":q" | ":quit" => break,
            _ if command.starts_with(':') => survive(|| obey(&mut session, command, rest))?,
            _ => survive(|| session.enter(&entry))?,
        }
    }
    Ok(())
}

fn obey(session: &mut Session<'_>, command: &str, rest: &str) -> Result<(), Failure> {
    match command {
        ":t" | ":type" => session.show_type(rest),
        ":llvm" => session.show_llvm(rest),
        ":l" | ":load" => session.load(rest.trim().trim_matches('"').as_ref()),
        ":h" | ":help" | ":?" => output::print(HELP.as_bytes()),
        _ => Err(Failure::Call(format!(
            "there is no command `{command}`; :help lists them"
        ))),
    }
}

/// Reports a failure and goes on, unless the program has asked to exit.
fn survive(work: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
    match catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Failure::panicked(None))) {
        Ok(()) => Ok(()),
        Err(exit @ Failure::Shown(_)) => Err(exit),
        Err(failure) => {
            failure.report();
            Ok(())
        }
    }
}

/// None at the end of the input.
fn read_entry(lines: &mut Lines, session: &Session<'_>) -> Result<Option<String>, Failure> {
    let mut entry = String::new();
    loop {
        match lines.read(if entry.is_empty() { "> " } else { "| " })? {
            Line::Cancelled => entry.clear(),
            Line::End if entry.is_empty() => return Ok(None),
            Line::End => break,
            Line::Text(line) => {
                entry = entry + &line + "\n";
                if line.trim().is_empty()
                    || entry.trim_start().starts_with(':')
                    || !session.is_unfinished(&entry)
                {
                    break;
                }
            }
        }
    }
    lines.remember(entry.trim_end());
    Ok(Some(entry.trim_end().to_owned()))
}
