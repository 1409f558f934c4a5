//! The lines of input: from a terminal, with editing and history, or else as they come and with no
//! prompt.

use std::io::{self, BufRead, IsTerminal};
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

fn history_file() -> Option<PathBuf> {
    let variable = |name| {
        std::env::var_os(name)
            .filter(|value| !value.is_empty())
            .map(PathBuf::from)
    };
    let folder = variable("XDG_STATE_HOME")
        .or_else(|| Some(variable("HOME")?.join(".local/state")))?
        .join("wyec");
    std::fs::create_dir_all(&folder)
        .ok()
        .map(|()| folder.join("history"))
}

impl Lines {
    pub fn open() -> Result<Lines, Failure> {
        if !io::stdin().is_terminal() {
            return Ok(Lines {
                editor: None,
                history: None,
            });
        }
        let (mut editor, history) = (DefaultEditor::new().map_err(unreadable)?, history_file());
        // There is no history before the first use.
        history
            .iter()
            .for_each(|file| _ = editor.load_history(file));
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
            let mut bytes = Vec::new();
            let length = io::stdin()
                .lock()
                .read_until(b'\n', &mut bytes)
                .map_err(unreadable)?;
            let text = String::from_utf8_lossy(&bytes);
            return Ok(if length == 0 {
                Line::End
            } else {
                Line::Text(
                    text.trim_start_matches('\u{feff}')
                        .trim_end_matches(['\r', '\n'])
                        .to_owned(),
                )
            });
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
        if let Some(editor) = &mut self.editor {
            let _ = editor.add_history_entry(entry);
            self.history
                .iter()
                .for_each(|file| _ = editor.append_history(file));
        }
    }
}
