//! `wyec repl`.
//!
//! Each entry is made into a whole program, with the definitions so far, and the interpreter runs
//! that. `lines` reads the input, `languages` knows how each language puts a program together from
//! `pieces`, `session` decides what to run, and `runner` runs it.

mod languages;
mod lines;
mod pieces;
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
Enter a definition or an expression. One that is unfinished goes on to the next line, until an empty one.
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
    let (mut session, mut lines) = (Session::new(language, general)?, Lines::open()?);
    if lines.is_terminal() {
        output::print(
            format!(
                "wyec {}, in {}. :help lists the commands.\n",
                env!("CARGO_PKG_VERSION"),
                language.name()
            )
            .as_bytes(),
        )?;
    }
    file.map(|file| survive(|| session.load(file)))
        .transpose()?;
    while let Some(entry) = read_entry(&mut lines, &session)? {
        let (command, rest) = entry
            .trim_start()
            .split_once(char::is_whitespace)
            .unwrap_or((entry.trim_start(), ""));
        if let ":q" | ":quit" = command {
            break;
        }
        survive(|| match command {
            "" => Ok(()),
            ":t" | ":type" => session.show_type(rest),
            ":llvm" => session.show_llvm(rest),
            ":l" | ":load" => session.load(rest.trim().trim_matches('"').as_ref()),
            ":h" | ":help" | ":?" => output::print(HELP.as_bytes()),
            _ if command.starts_with(':') => Err(Failure::Call(format!(
                "there is no command `{command}`; :help lists them"
            ))),
            _ => session.enter(&entry),
        })?;
    }
    Ok(())
}

/// Reports a failure and goes on, unless the program has asked to exit.
fn survive(work: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
    match catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Failure::panicked(None))) {
        Err(exit @ Failure::Shown(_)) => return Err(exit),
        Err(failure) => _ = failure.report(),
        Ok(()) => {}
    }
    Ok(())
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
