//! Bytes as editors save them, to text and back without loss.

use std::collections::BTreeSet;
use std::sync::Arc;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

type Legacy = &'static encoding_rs::Encoding;

#[derive(Clone, Debug)]
pub(crate) enum Encoding {
    Utf8 {
        has_mark: bool,
        strays: Option<Arc<Strays>>,
    },
    Utf16LittleEndian,
    Utf16BigEndian,
    /// `rival` is another encoding that the bytes suggest, too weakly to go by.
    Legacy {
        chosen: Legacy,
        rival: Option<Legacy>,
    },
}

/// The bytes of a UTF-8 file that are no part of any character. Each is read as Windows-1252, and
/// is known by its place among the characters beyond ASCII, which edits seldom move.
#[derive(Debug)]
pub(crate) struct Strays {
    places: Vec<(usize, u8)>,
    beyond_ascii: usize,
}

const MARK: &str = "\u{FEFF}";
const BINARY: &str = "this is not a text file (it is binary, or UTF-16 without a byte-order mark)";
/// Any bytes are valid Windows-1252, so binary data shows by one control character in so many.
const BYTES_PER_CONTROL: usize = 32;
/// A file is otherwise UTF-8 with up to so many lone stray bytes for each sound character.
const STRAYS_PER_CHARACTER: usize = 16;
/// Another encoding is evident from this many letters that it reads otherwise than Windows-1252.
const EVIDENT_LETTERS: usize = 3;
/// The encoding is guessed from this much of a file, from its first byte beyond ASCII.
const SAMPLE: usize = 64 << 10;

impl Encoding {
    pub const PLAIN: Encoding = Encoding::Utf8 { has_mark: false, strays: None };
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<(String, Encoding), String> {
    let utf16 = |encoding: Legacy, rest| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(rest);
        text.map(String::from).ok_or("this file is marked as UTF-16, but is not valid UTF-16")
    };
    let (text, encoding) = match bytes.as_slice() {
        [0xFF, 0xFE, rest @ ..] => (utf16(UTF_16LE, rest)?, Encoding::Utf16LittleEndian),
        [0xFE, 0xFF, rest @ ..] => (utf16(UTF_16BE, rest)?, Encoding::Utf16BigEndian),
        [0xEF, 0xBB, 0xBF, rest @ ..] => decode_with_strays(rest, true),
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, Encoding::PLAIN),
            Err(error) => decode_unmarked(error.as_bytes())?,
        },
    };
    if text.contains('\0') { Err(BINARY.to_owned()) } else { Ok((text, encoding)) }
}

fn decode_unmarked(bytes: &[u8]) -> Result<(String, Encoding), String> {
    let (text, encoding) = if is_otherwise_utf8(bytes) {
        decode_with_strays(bytes, false)
    } else {
        decode_legacy(bytes)?
    };
    let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
    if controls * BYTES_PER_CONTROL > bytes.len() {
        Err(BINARY.to_owned())
    } else {
        Ok((text, encoding))
    }
}

/// Other encodings have some valid sequences by chance, but between runs of invalid ones.
fn is_otherwise_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut stray, mut are_lone) = (0, 0, true);
    for (index, chunk) in bytes.utf8_chunks().enumerate() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += usize::from(!chunk.invalid().is_empty());
        are_lone &= index == 0 || chunk.valid().starts_with(|c: char| c.is_ascii());
    }
    sound > 2 * stray || (are_lone && stray <= STRAYS_PER_CHARACTER * sound)
}

fn western(byte: u8) -> char {
    WINDOWS_1252
        .decode_without_bom_handling(&[byte])
        .0
        .chars()
        .next()
        .unwrap_or(char::REPLACEMENT_CHARACTER)
}

fn decode_with_strays(bytes: &[u8], has_mark: bool) -> (String, Encoding) {
    let mut text = String::with_capacity(bytes.len());
    let mut strays = Strays { places: Vec::new(), beyond_ascii: 0 };
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        strays.beyond_ascii += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        for &byte in chunk.invalid() {
            text.push(western(byte));
            strays.places.push((strays.beyond_ascii, byte));
            strays.beyond_ascii += 1;
        }
    }
    let strays = (!strays.places.is_empty()).then(|| Arc::new(strays));
    (text, Encoding::Utf8 { has_mark, strays })
}

fn decode_legacy(bytes: &[u8]) -> Result<(String, Encoding), String> {
    let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0);
    let word_start = bytes[..first]
        .iter()
        .rposition(|byte| !byte.is_ascii_alphabetic())
        .map_or(0, |gap| gap + 1);
    let end = bytes.len().min(first + SAMPLE);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[word_start..end], end == bytes.len());
    let guess = detector.guess(None, Utf8Detection::Deny);

    let as_western = WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let as_guessed = guess.decode_without_bom_handling(bytes).0;
    let differing = if guess.is_single_byte() {
        letters_in_words(&as_guessed, &as_western)
    } else {
        2 * as_guessed.chars().filter(|c| !c.is_ascii()).count()
    };
    // Windows-1252 has no character for a few bytes, which come out as control characters.
    let cannot_be_western = as_western.contains(|c: char| !c.is_ascii() && c.is_control());
    let is_evident = differing >= EVIDENT_LETTERS && !is_list_of_accents(&as_western, &as_guessed);
    if !is_evident && !cannot_be_western {
        let rival = (differing > 0).then_some(guess);
        return Ok((as_western.into_owned(), Encoding::Legacy { chosen: WINDOWS_1252, rival }));
    }
    // Some characters have two encodings, so it is the text that must survive being written back.
    let written = guess.encode(&as_guessed).0;
    if guess.decode_without_bom_handling(&written).0 != as_guessed {
        return Err(format!(
            "this file is not UTF-8; it seems to be {}, but cannot be read as that",
            name(guess)
        ));
    }
    Ok((as_guessed.into_owned(), Encoding::Legacy { chosen: guess, rival: None }))
}

/// A run of accented letters, such as a list of vowels, looks to the detector like a word in another
/// script. Real words of such a script soon give something that no Western text has.
fn is_list_of_accents(as_western: &str, as_guessed: &str) -> bool {
    const USUAL: &str = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÿ€£°«»‘’“”–—…";
    const LAST_LATIN: char = '\u{24F}';
    let is_usual = |c: char| c.is_ascii() || c.to_lowercase().all(|small| USUAL.contains(small));
    as_guessed.contains(|c: char| c > LAST_LATIN && c.is_alphabetic())
        && as_western.chars().all(is_usual)
}

/// How many different letters one reading has inside words, where the other has something else.
/// The `£` of a price is a letter in Polish, but stands in no word.
fn letters_in_words(reading: &str, other: &str) -> usize {
    let mut letters = BTreeSet::new();
    let pairs = reading.chars().zip(other.chars());
    for (before, after) in pairs.clone().zip(pairs.skip(1)) {
        if before.0.is_alphabetic() && after.0.is_alphabetic() {
            letters.extend([before, after].into_iter().filter(|(own, other)| own != other));
        }
    }
    letters.len()
}

/// "Windows-1251", "Shift_JIS".
pub(crate) fn name(encoding: Legacy) -> String {
    encoding.name().replace("windows", "Windows")
}

impl Strays {
    /// The offset and byte of each in `text`; none if an edit has made their places unsure.
    pub fn find(&self, text: &str) -> Vec<(usize, u8)> {
        let offsets: Vec<usize> =
            text.char_indices().filter(|(_, c)| !c.is_ascii()).map(|(at, _)| at).collect();
        if offsets.len() != self.beyond_ascii {
            return Vec::new();
        }
        let found = self.places.iter().map(|&(place, byte)| (offsets[place], byte));
        found.filter(|&(offset, byte)| text[offset..].starts_with(western(byte))).collect()
    }
}

pub(crate) fn encode(text: &str, encoding: &Encoding) -> Vec<u8> {
    let utf16 = |to_bytes: fn(u16) -> [u8; 2]| {
        MARK.encode_utf16().chain(text.encode_utf16()).flat_map(to_bytes).collect()
    };
    match encoding {
        Encoding::Utf8 { has_mark, strays } => {
            let mut bytes = Vec::from(if *has_mark { MARK } else { "" });
            let mut done = 0;
            for (offset, byte) in strays.iter().flat_map(|strays| strays.find(text)) {
                bytes.extend(&text.as_bytes()[done..offset]);
                bytes.push(byte);
                done = offset + western(byte).len_utf8();
            }
            bytes.extend(&text.as_bytes()[done..]);
            bytes
        }
        Encoding::Utf16LittleEndian => utf16(u16::to_le_bytes),
        Encoding::Utf16BigEndian => utf16(u16::to_be_bytes),
        Encoding::Legacy { chosen, .. } => chosen.encode(text).0.into_owned(),
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{
        EUC_KR, GBK, KOI8_U, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253,
    };

    use super::{decode, encode};

    /// The text of `bytes`, which must also be written back as they were.
    fn read(bytes: &[u8]) -> String {
        let (text, encoding) = decode(bytes.to_vec()).unwrap();
        assert_eq!(encode(&text, &encoding), bytes, "{text}");
        text
    }

    #[test]
    fn a_stray_byte_leaves_the_rest_utf8() {
        assert_eq!(read(b"\"Zo\xC3\xAB\" # caf\xE9\n"), "\"Zoë\" # café\n");
        assert_eq!(read(b"# \x93a\x94\n\"\xE2\x82\xAC\""), "# “a”\n\"€\"");
        assert_eq!(read(b"\xEF\xBB\xBF# caf\xE9"), "# café");
    }

    #[test]
    fn a_character_with_two_encodings_is_no_reason_to_refuse() {
        let bytes = [&SHIFT_JIS.encode("# こんにちは世界").0, &b"\x87\x90"[..]].concat();
        assert_eq!(decode(bytes).unwrap().0, "# こんにちは世界≒");
    }

    #[test]
    fn evident_legacy_encodings_are_read_as_such() {
        let samples = [
            (WINDOWS_1251, "Привет, мир"),
            (KOI8_U, "Добрый вечер, друзья"),
            (SHIFT_JIS, "こんにちは世界"),
            (GBK, "你好，这是一个测试"),
            (EUC_KR, "안녕하세요 세계"),
            (WINDOWS_1253, "Καλημέρα κόσμε"),
            (WINDOWS_1250, "Zażółć gęślą jaźń"),
            (WINDOWS_1252, "Grüße aus Köln, à bientôt, £5 – “ça va”"),
            (WINDOWS_1252, "£"),
            (WINDOWS_1252, "àèéìòù"),
            (WINDOWS_1252, "åäöÅÄÖ"),
            (WINDOWS_1252, "áéíóúñ"),
            (WINDOWS_1252, "accentuées: àâäéèêëîïôöùûü"),
            (WINDOWS_1252, "Perché è così? Più tardi, però"),
            (WINDOWS_1252, "Ação, coração, não, você, pôr"),
            (WINDOWS_1252, "Blåbærsyltetøy på Ærø"),
            (WINDOWS_1252, "Où êtes-vous, très cher Noël ? Cœur"),
            (WINDOWS_1252, "Þú ert góður maður"),
            (WINDOWS_1252, "Größe 5 m², ±3 µs, «»"),
            (WINDOWS_1252, "¿Dónde está el niño? 25°"),
            (WINDOWS_1252, "£1 £2 £3 £4 £5 ½ ¼ ×"),
        ];
        for (encoding, words) in samples {
            let script = format!("print(\"{words}\")\n");
            assert_eq!(read(&encoding.encode(&script).0), script);
        }
    }
}
