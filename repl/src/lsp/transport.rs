//! Messages on standard input and output. The protocol crate's own reader stops at a malformed
//! message, so this one reads the frames, and finds the next after a broken one.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{Receiver, sync_channel};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

/// So many messages are read before they are handled.
pub const READ_AHEAD: usize = 64;
const LONGEST_MESSAGE: u64 = 64 << 20;
const LONGEST_HEADER: u64 = 1 << 16;
const LENGTH: &str = "content-length:";

pub enum Incoming {
    Message(Message),
    /// The `id` is null if there was none.
    Malformed {
        id: Value,
        code: ErrorCode,
        message: String,
    },
}

fn malformed(code: ErrorCode, message: impl Into<String>) -> Incoming {
    Incoming::Malformed { id: Value::Null, code, message: message.into() }
}

/// The messages, until standard input ends.
pub fn receive() -> Receiver<Incoming> {
    let (sender, receiver) = sync_channel(READ_AHEAD);
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Ok(Some(incoming)) = read(&mut input)
            && sender.send(incoming).is_ok()
        {}
    });
    receiver
}

fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match line.rsplit_once(LENGTH) {
            // What stands before it is the rest of a broken message.
            Some((_, number)) => length = number.trim().parse::<u64>().ok(),
            None if line.trim().is_empty() && has_header => break,
            None => {}
        }
        has_header |= !line.trim().is_empty();
    }
    let Some(length) = length else {
        return Ok(Some(malformed(
            ErrorCode::ParseError,
            "a message needs a header `Content-Length` with a number",
        )));
    };
    if length > LONGEST_MESSAGE {
        // Its body is passed over as if it were headers, in case the length is not true.
        return Ok(Some(malformed(
            ErrorCode::InvalidRequest,
            format!("a message may have {} MiB", LONGEST_MESSAGE >> 20),
        )));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok(Some(decode(&body)))
}

/// An editor's text may hold half of a surrogate pair, which no Rust string can. To drop the message
/// would leave the two texts out of step, so U+FFFD stands in, which takes as many units.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE: usize = "\\uD800".len();
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (length, is_lone) = match unit(rest) {
            Some(0xD800..=0xDBFF) if matches!(unit(&rest[ESCAPE..]), Some(0xDC00..=0xDFFF)) => {
                (2 * ESCAPE, false)
            }
            Some(0xD800..=0xDFFF) => (ESCAPE, true),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, false),
        };
        mended += if is_lone { "\u{FFFD}" } else { &rest[..length] };
        rest = &rest[length..];
    }
    mended + rest
}

fn decode(body: &[u8]) -> Incoming {
    let body = without_lone_surrogates(&String::from_utf8_lossy(body));
    let json: Value = match serde_json::from_str(&body) {
        Ok(json) => json,
        Err(error) => return malformed(ErrorCode::ParseError, error.to_string()),
    };
    let id =
        json.get("id").filter(|id| id.is_number() || id.is_string()).cloned().unwrap_or_default();
    let message = match (json.get("method"), json.get("id")) {
        _ if !json.is_object() => {
            return malformed(ErrorCode::InvalidRequest, "a message is a JSON object");
        }
        (Some(_), Some(_)) => serde_json::from_value(json).map(Message::Request),
        (Some(_), None) => serde_json::from_value(json).map(Message::Notification),
        (None, _) => serde_json::from_value(json).map(Message::Response),
    };
    message.map_or_else(
        |error| Incoming::Malformed {
            id,
            code: ErrorCode::InvalidRequest,
            message: error.to_string(),
        },
        Incoming::Message,
    )
}

/// If the client has gone, standard input ends too, and with it the server.
pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

/// The protocol crate has no response without an id.
pub fn send_error(id: &Value, code: ErrorCode, message: &str) {
    let body =
        json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}})
            .to_string();
    let mut output = io::stdout().lock();
    let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())
        .and_then(|()| output.flush());
}
