//! The lines of input: from a terminal, with editing and history, or else as they come and with no
//! prompt.

use std::fs::DirBuilder;
use std::io::{self, BufRead, IsTerminal};
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use crate::failure::Failure;

pub struct Lines {
    editor: Option<DefaultEditor>,
    history: Option<PathBuf>,
}

pub enum Line {
    Text(String),
    /// Ctrl-C.
    Cancelled,
    End,
}

fn unreadable(error: impl ToString) -> Failure {
    Failure::Call(format!("cannot read the input: {}", error.to_string()))
}

/// It makes the file's folder, and gives None if it cannot.
fn history_file() -> Option<PathBuf> {
    // The XDG specification has a relative path ignored, and new folders kept private.
    let variable = |name| {
        let path = PathBuf::from(std::env::var_os(name)?);
        path.is_absolute().then_some(path)
    };
    let state = match variable("XDG_STATE_HOME") {
        Some(state) => state,
        None => variable("HOME")?.join(".local/state"),
    };
    let folder = state.join("wyec");
    let mut builder = DirBuilder::new();
    builder.recursive(true).mode(0o700).create(&folder).ok()?;
    Some(folder.join("history"))
}

impl Lines {
    pub fn open() -> Result<Lines, Failure> {
        if !io::stdin().is_terminal() {
            return Ok(Lines {
                editor: None,
                history: None,
            });
        }
        let mut editor = DefaultEditor::new().map_err(unreadable)?;
        let history = history_file();
        if let Some(file) = &history {
            // There is no history before the first use.
            let _ = editor.load_history(file);
        }
        Ok(Lines {
            editor: Some(editor),
            history,
        })
    }

    pub fn is_terminal(&self) -> bool {
        self.editor.is_some()
    }

    pub fn read(&mut self, prompt: &str) -> Result<Line, Failure> {
        let Some(editor) = &mut self.editor else {
            return read_plainly().map_err(unreadable);
        };
        match editor.readline(prompt) {
            Ok(line) => Ok(Line::Text(line)),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(error) => Err(unreadable(error)),
        }
    }

    /// A history that cannot be saved is no reason to stop.
    pub fn remember(&mut self, entry: &str) {
        let Some(editor) = &mut self.editor else {
            return;
        };
        let _ = editor.add_history_entry(entry);
        if let Some(file) = &self.history {
            let _ = editor.append_history(file);
        }
    }
}

fn read_plainly() -> io::Result<Line> {
    let mut bytes = Vec::new();
    if io::stdin().lock().read_until(b'\n', &mut bytes)? == 0 {
        return Ok(Line::End);
    }
    let text = String::from_utf8_lossy(&bytes);
    let line = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\r', '\n']);
    Ok(Line::Text(line.to_owned()))
}
