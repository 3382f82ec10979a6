//! Bytes as editors save them, to text and back without loss.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16LittleEndian,
    Utf16BigEndian,
    Windows1252,
}

const BINARY: &str = "this is not a text file (it is binary, or UTF-16 without a byte-order mark)";

pub(crate) fn decode(bytes: Vec<u8>) -> Result<(String, Encoding), &'static str> {
    let utf16 = |encoding: &'static encoding_rs::Encoding, rest| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(rest);
        text.map(String::from).ok_or("this file is marked as UTF-16, but is not valid UTF-16")
    };
    let (text, encoding) = match bytes.as_slice() {
        [0xFF, 0xFE, rest @ ..] => (utf16(UTF_16LE, rest)?, Encoding::Utf16LittleEndian),
        [0xFE, 0xFF, rest @ ..] => (utf16(UTF_16BE, rest)?, Encoding::Utf16BigEndian),
        [0xEF, 0xBB, 0xBF, rest @ ..] => match std::str::from_utf8(rest) {
            Ok(text) => (text.to_owned(), Encoding::Utf8WithMark),
            Err(_) => return Err("this file is marked as UTF-8, but is not valid UTF-8"),
        },
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, Encoding::Utf8),
            Err(error) => (decode_legacy(error.as_bytes())?, Encoding::Windows1252),
        },
    };
    if text.contains('\0') { Err(BINARY) } else { Ok((text, encoding)) }
}

/// Any bytes are valid Windows-1252, so control characters are what gives binary data away.
fn decode_legacy(bytes: &[u8]) -> Result<String, &'static str> {
    let text = WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
    if controls * 32 > bytes.len() { Err(BINARY) } else { Ok(text.into_owned()) }
}

pub(crate) fn encode(text: &str, encoding: Encoding) -> Vec<u8> {
    let utf16 = |to_bytes: fn(u16) -> [u8; 2]| {
        std::iter::once(0xFEFF).chain(text.encode_utf16()).flat_map(to_bytes).collect()
    };
    match encoding {
        Encoding::Utf8 => text.as_bytes().to_vec(),
        Encoding::Utf8WithMark => ["\u{FEFF}", text].concat().into_bytes(),
        Encoding::Utf16LittleEndian => utf16(u16::to_le_bytes),
        Encoding::Utf16BigEndian => utf16(u16::to_be_bytes),
        Encoding::Windows1252 => WINDOWS_1252.encode(text).0.into_owned(),
    }
}
