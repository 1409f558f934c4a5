//! JSON-RPC on standard input and output. No input ends it: what cannot be read is answered with an
//! error, and the next message is read as usual.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{Receiver, channel};

use serde_json::{Value, json};

#[derive(Clone, Copy)]
pub enum ErrorCode {
    ParseError = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    InternalError = -32603,
    ServerNotInitialized = -32002,
    RequestCancelled = -32800,
    RequestFailed = -32803,
}

/// Why a request has no answer.
pub struct Refusal {
    code: ErrorCode,
    message: String,
}

impl Refusal {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Refusal {
        Refusal {
            code,
            message: message.into(),
        }
    }

    pub fn failed(why: String) -> Refusal {
        Refusal::new(ErrorCode::RequestFailed, why)
    }
}

pub struct Call {
    pub method: String,
    pub parameters: Value,
}

/// The editor's responses are not among these, since we have no use for any.
pub enum Message {
    /// With its id.
    Request(Value, Call),
    Notification(Call),
    /// The id is null if it is not known.
    Flawed(Value, Refusal),
}

/// Reads on a thread of its own, so that the server can tell whether more is waiting, and so that
/// an editor which writes without reading is never held up.
pub fn listen() -> Receiver<Message> {
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(messages) = read(&mut input) {
            for message in messages {
                // If the server has ended, the process is about to.
                let _ = sender.send(message);
            }
        }
    });
    receiver
}

pub fn respond(id: Value, answer: Result<Value, Refusal>) {
    match answer {
        Ok(result) => send([("id", id), ("result", result)]),
        Err(Refusal { code, message }) => {
            let error = json!({ "code": code as i32, "message": message });
            send([("id", id), ("error", error)]);
        }
    }
}

pub fn notify(method: &str, parameters: Value) {
    send([("method", method.into()), ("params", parameters)]);
}

/// Null stands for no parameters.
pub fn request(id: u64, method: &str, parameters: Value) {
    let mut members = vec![("id", id.into()), ("method", method.into())];
    if !parameters.is_null() {
        members.push(("params", parameters));
    }
    send(members);
}

fn send<'a>(members: impl IntoIterator<Item = (&'a str, Value)>) {
    let mut message = json!({ "jsonrpc": "2.0" });
    for (key, value) in members {
        message[key] = value;
    }
    let body = message.to_string();
    let mut output = io::stdout().lock();
    // If the editor has gone, the next read says so.
    let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len());
    let _ = output.flush();
}

/// What the next frame comes to. None at the end of the input.
fn read(input: &mut impl BufRead) -> Option<Vec<Message>> {
    let Some(length) = read_header(input)? else {
        let why = "The message has no valid Content-Length.";
        return Some(vec![unreadable(Value::Null, why)]);
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    (body.len() as u64 == length).then(|| parse(&body))
}

/// Gives the length of the body, if the header has one. After a wrong length, the rest of a body
/// stands before the next header, on its line, and is passed over.
fn read_header(input: &mut impl BufRead) -> Option<Option<u64>> {
    let mut length = None;
    let mut has_started = false;
    loop {
        let mut bytes = Vec::new();
        if input.read_until(b'\n', &mut bytes).ok()? == 0 {
            return None;
        }
        let line = String::from_utf8_lossy(&bytes).to_ascii_lowercase();
        let is_blank = line.trim().is_empty();
        if is_blank && has_started {
            return Some(length);
        }
        has_started |= !is_blank;
        if let Some((_, value)) = line.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        }
    }
}

/// A notification whose only flaw is text that is not Unicode gets its error, and is then taken with
/// U+FFFD in those places. To drop it would leave us with another text than the editor has.
fn parse(body: &[u8]) -> Vec<Message> {
    let why = match serde_json::from_slice(body) {
        Ok(value) => return classify(value).into_iter().collect(),
        Err(error) => format!("The message is not valid JSON: {error}."),
    };
    let mended = without_lone_surrogates(&String::from_utf8_lossy(body));
    match serde_json::from_str(&mended).ok().and_then(classify) {
        Some(Message::Request(id, _)) => vec![unreadable(id, &why)],
        Some(notice @ Message::Notification(_)) => vec![unreadable(Value::Null, &why), notice],
        Some(Message::Flawed(..)) | None => vec![unreadable(Value::Null, &why)],
    }
}

fn unreadable(id: Value, why: &str) -> Message {
    Message::Flawed(id, Refusal::new(ErrorCode::ParseError, why))
}

/// None for a response.
fn classify(mut message: Value) -> Option<Message> {
    let mut take = |key: &str| message.as_object_mut()?.remove(key);
    let id = take("id");
    let method = take("method");
    let parameters = take("params").unwrap_or_default();
    let is_response = take("result").is_some() || take("error").is_some();
    let is_id = |id: &Value| id.is_number() || id.is_string();
    match (method, id) {
        (Some(Value::String(method)), None | Some(Value::Null)) => {
            Some(Message::Notification(Call { method, parameters }))
        }
        (Some(Value::String(method)), Some(id)) if is_id(&id) => {
            Some(Message::Request(id, Call { method, parameters }))
        }
        // Some editors leave out a result that is null.
        (None, Some(_)) if is_response || parameters.is_null() => None,
        (_, id) => {
            let why = "This is no request, notification or response.";
            let refusal = Refusal::new(ErrorCode::InvalidRequest, why);
            Some(Message::Flawed(
                id.filter(is_id).unwrap_or_default(),
                refusal,
            ))
        }
    }
}

/// U+FFFD is one unit of UTF-16 too, so positions stay as they are.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE_LENGTH: usize = r"\u0000".len();
    let unit_at = |at: usize| {
        let digits = json.get(at..at + ESCAPE_LENGTH)?.strip_prefix(r"\u")?;
        u16::from_str_radix(digits, 16).ok()
    };
    let mut mended = json.to_owned();
    let mut at = 0;
    while at < json.len() {
        at += match (unit_at(at), unit_at(at + ESCAPE_LENGTH)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => 2 * ESCAPE_LENGTH,
            (Some(0xd800..0xe000), _) => {
                mended.replace_range(at..at + ESCAPE_LENGTH, r"\ufffd");
                ESCAPE_LENGTH
            }
            _ if json.as_bytes()[at] == b'\\' => 2,
            _ => 1,
        };
    }
    mended
}
