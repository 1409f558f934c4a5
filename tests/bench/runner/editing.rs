//! How long the language server takes from an edit to its diagnostics, on 10,000 lines. This is
//! elapsed time, as the person at the editor feels it.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::large_programs::wye_program;
use crate::{Outcome, report};

pub const NAME: &str = "editing";

const GOAL_MILLISECONDS: f64 = 200.0;

/// Each kind of edit, the statement that it types, and how many diagnostics that must cause.
const EDITS: [(&str, &str, usize); 3] = [
    ("a correct definition", "let added = step500 1;", 0),
    ("a type error", "let added = step500 \"1\";", 1),
    ("a syntax error", "let added = (step500;", 1),
];

/// The line, from 0, that is kept empty for them. It follows the 500th of 1,000 parts.
const LINE: usize = 5001;

/// Nobody types the next key in the instant that the diagnostics appear.
const PAUSE: Duration = Duration::from_millis(100);

pub fn measure(folder: &Path, wyec: &Path, runs: u32) -> Outcome<String> {
    eprintln!("{NAME}");
    fs::create_dir_all(folder)?;
    let uri = format!("file://{}/long.wye", folder.canonicalize()?.display());
    let program = wye_program(1000);
    let mut lines: Vec<&str> = program.lines().collect();
    lines.insert(LINE, "");

    let mut server = Command::new(wyec)
        .arg("lsp")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let mut editor = Editor {
        input: server.stdin.take().ok_or("the server has no input")?,
        output: BufReader::new(server.stdout.take().ok_or("the server has no output")?),
        uri,
        version: 0,
    };
    editor.open(&lines.join("\n"))?;
    let mut times = EDITS.map(|_| Vec::new());
    for _ in 0..3 * runs {
        for ((_, text, expected), times) in EDITS.iter().zip(&mut times) {
            sleep(PAUSE);
            times.push(editor.time_edit(text, *expected)?);
        }
    }
    editor.send(json!({ "id": 2, "method": "shutdown" }))?;
    editor.send(json!({ "method": "exit" }))?;
    server.wait()?;
    Ok(table(times))
}

fn table(times: [Vec<f64>; EDITS.len()]) -> String {
    let headings = ["diagnostics, 10,000 lines", "ms", "slowest", "goal"];
    let mut columns = headings.map(|heading| vec![heading.to_owned()]);
    for ((name, ..), mut times) in EDITS.iter().zip(times) {
        times.sort_by(f64::total_cmp);
        let figures = [times[times.len() / 2], times[times.len() - 1]];
        columns[0].push(format!("after {name}"));
        columns[1].push(format!("{:.0}", figures[0]));
        columns[2].push(format!("{:.0}", figures[1]));
        columns[3].push(format!("{GOAL_MILLISECONDS:.0}"));
    }
    report::markdown(&columns)
}

struct Editor {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    uri: String,
    version: u32,
}

impl Editor {
    fn open(&mut self, text: &str) -> Outcome<()> {
        let parameters = json!({ "capabilities": {} });
        self.send(json!({ "id": 1, "method": "initialize", "params": parameters }))?;
        self.receive()?;
        self.send(json!({ "method": "initialized", "params": {} }))?;
        let document = json!({ "uri": self.uri, "languageId": "wye", "version": 0, "text": text });
        let parameters = json!({ "textDocument": document });
        self.send(json!({ "method": "textDocument/didOpen", "params": parameters }))?;
        self.await_diagnostics(0)
    }

    /// Replaces the line that is kept for edits. Gives milliseconds.
    fn time_edit(&mut self, text: &str, expected: usize) -> Outcome<f64> {
        self.version += 1;
        let line_start = |line| json!({ "line": line, "character": 0 });
        let parameters = json!({
            "textDocument": { "uri": self.uri, "version": self.version },
            "contentChanges": [{
                "range": { "start": line_start(LINE), "end": line_start(LINE + 1) },
                "text": format!("{text}\n"),
            }],
        });
        let start = Instant::now();
        self.send(json!({ "method": "textDocument/didChange", "params": parameters }))?;
        self.await_diagnostics(expected)?;
        Ok(start.elapsed().as_secs_f64() * 1e3)
    }

    fn await_diagnostics(&mut self, expected: usize) -> Outcome<()> {
        let message = self.receive()?;
        let found = message["params"]["diagnostics"].as_array().map(Vec::len);
        if message["params"]["version"] != self.version || found != Some(expected) {
            return Err(format!("the server's answer is wrong: {message}").into());
        }
        Ok(())
    }

    fn send(&mut self, mut message: Value) -> Outcome<()> {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string();
        let frame = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        Ok(self.input.write_all(frame.as_bytes())?)
    }

    fn receive(&mut self) -> Outcome<Value> {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            if self.output.read_line(&mut header)? == 0 {
                return Err("the server has ended".into());
            }
        }
        let length = header.trim().trim_start_matches("Content-Length: ");
        let mut body = vec![0; length.parse()?];
        self.output.read_exact(&mut body)?;
        Ok(serde_json::from_slice(&body)?)
    }
}
