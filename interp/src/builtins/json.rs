//! JSON text to values. serde_json reads the strings, but not the rest: it could keep large
//! integers exact only through a feature that changes it for the whole host program, and it
//! neither reads deep data nor stops at a budget.

use ellone_diagnostics::{Code, Source};
use ellone_parser::syntax::ast::Numbers;

use super::general::read_number;
use crate::runtime::machine::{Budget, Fault};
use crate::runtime::value::{Decimal, List, Map, Value};
use crate::runtime::{Outcome, Passed};

pub(super) fn from_json(budget: &mut Budget, args: Passed) -> Outcome {
    let text = args.text(0)?;
    parse_json(budget, text, args.numbers, LongNumbers::Rounded)?.map_err(|(offset, complaint)| {
        let at = Source::from(&text[..offset]).position(offset);
        args.refusal(
            Code::BadValue,
            &format!("got bad JSON at line {}, column {}: {complaint}", at.line, at.column),
        )
    })
}

/// Where the text goes wrong, and how.
type Malformed = (usize, &'static str);

/// What becomes of a number that would be a float, but has more digits than one holds.
#[derive(Clone, Copy, PartialEq)]
pub enum LongNumbers {
    Rounded,
    /// It may turn out to be a declared decimal.
    Exact,
}

impl LongNumbers {
    pub fn exact_if(has_decimals: bool) -> LongNumbers {
        if has_decimals { LongNumbers::Exact } else { LongNumbers::Rounded }
    }
}

/// The outer error is the budget's, the inner one the text's.
pub fn parse_json(
    budget: &mut Budget,
    text: &str,
    numbers: Numbers,
    long_numbers: LongNumbers,
) -> Result<Result<Value, Malformed>, Fault> {
    budget.spend_on_bytes(text.len())?;
    match (JsonReader {
        budget,
        text,
        numbers,
        long_numbers,
        at: text.len() - text.trim_start_matches('\u{FEFF}').len(),
    })
    .document()
    {
        Ok(value) => Ok(Ok(value)),
        Err(Problem::Text(malformed)) => Ok(Err(malformed)),
        Err(Problem::Budget(fault)) => Err(fault),
    }
}

enum Problem {
    Text(Malformed),
    Budget(Fault),
}

impl From<Fault> for Problem {
    fn from(fault: Fault) -> Problem {
        Problem::Budget(fault)
    }
}

enum Unclosed {
    Array(List),
    /// With the key whose value is being read.
    Object(Map, Value),
}

struct JsonReader<'a> {
    budget: &'a mut Budget,
    text: &'a str,
    numbers: Numbers,
    long_numbers: LongNumbers,
    at: usize,
}

impl JsonReader<'_> {
    fn document(mut self) -> Result<Value, Problem> {
        let mut open = Vec::new();
        loop {
            self.budget.spend(8)?;
            let mut value = if self.eat("[") {
                let list = List::with_capacity(self.budget, 0)?;
                if !self.eat("]") {
                    open.push(Unclosed::Array(list));
                    continue;
                }
                list.into()
            } else if self.eat("{") {
                let map = Map::with_capacity(self.budget, 0)?;
                if !self.eat("}") {
                    open.push(Unclosed::Object(map, self.key()?));
                    continue;
                }
                map.into()
            } else {
                self.scalar()?
            };
            loop {
                let (closer, complaint) = match open.last_mut() {
                    None if self.rest().is_empty() => return Ok(value),
                    None => return self.fail("expected the end of the text"),
                    Some(Unclosed::Array(list)) => {
                        list.push(self.budget, value).map(|()| ("]", "expected `,` or `]`"))?
                    }
                    Some(Unclosed::Object(map, key)) => map
                        .insert(self.budget, key, value)
                        .map(|()| ("}", "expected `,` or `}`"))?,
                };
                if self.eat(",") {
                    if let Some(Unclosed::Object(_, key)) = open.last_mut() {
                        *key = self.key()?;
                    }
                    break;
                }
                value = match open.pop().filter(|_| self.eat(closer)) {
                    Some(Unclosed::Array(list)) => list.into(),
                    Some(Unclosed::Object(map, _)) => map.into(),
                    None => return self.fail(complaint),
                };
            }
        }
    }

    fn fail<T>(&self, complaint: &'static str) -> Result<T, Problem> {
        Err(Problem::Text(self.known_cause().unwrap_or((self.at, complaint))))
    }

    /// What people and programs often take for JSON, if that is what stands here.
    fn known_cause(&self) -> Option<Malformed> {
        const CAUSES: [(&[&str], &str); 6] = [
            (&["//", "/*", "#"], "JSON has no comments"),
            (&["```", "~~~"], "this is a Markdown code fence; give only the JSON inside it"),
            (
                &["NaN", "nan", "-NaN", "Infinity", "-Infinity", "inf", "-inf"],
                "JSON has no NaN or Infinity; write null",
            ),
            (&["undefined", "None", "nil"], "JSON writes a missing value as null"),
            (&["True", "False"], "JSON writes true and false in small letters"),
            (&["'"], "JSON's strings go in double quotes"),
        ];
        let (before, rest) = self.text.split_at(self.at);
        if let Some(comma) =
            before.trim_end().strip_suffix(',').filter(|_| rest.starts_with([']', '}']))
        {
            return Some((comma.len(), "JSON allows no trailing comma"));
        }
        let begins = |starts: &[&str]| starts.iter().any(|start| rest.starts_with(start));
        CAUSES.into_iter().find(|(starts, _)| begins(starts)).map(|(_, cause)| (self.at, cause))
    }

    /// The text from the next token on.
    fn rest(&mut self) -> &str {
        let rest = self.text[self.at..].trim_start_matches([' ', '\t', '\n', '\r']);
        self.at = self.text.len() - rest.len();
        rest
    }

    fn eat(&mut self, token: &str) -> bool {
        let is_next = self.rest().starts_with(token);
        self.at += if is_next { token.len() } else { 0 };
        is_next
    }

    fn key(&mut self) -> Result<Value, Problem> {
        let key = if self.rest().starts_with('"') {
            self.string()?
        } else {
            self.fail("expected a key in double quotes")?
        };
        if self.eat(":") { Ok(key) } else { self.fail("expected `:`") }
    }

    fn scalar(&mut self) -> Result<Value, Problem> {
        match self.rest().bytes().next() {
            Some(b'"') => self.string(),
            Some(b'-' | b'0'..=b'9') => self.number(),
            _ if self.eat("true") => Ok(Value::True),
            _ if self.eat("false") => Ok(Value::False),
            _ if self.eat("null") => Ok(Value::Nil),
            _ => self.fail("expected a value"),
        }
    }

    fn string(&mut self) -> Result<Value, Problem> {
        let mut strings =
            serde_json::Deserializer::from_str(&self.text[self.at..]).into_iter::<String>();
        let Some(Ok(string)) = strings.next() else {
            return self.fail(
                "this string is never closed, or has a bad escape or a raw control character",
            );
        };
        self.at += strings.byte_offset();
        Ok(Value::text(self.budget, &string)?)
    }

    fn number(&mut self) -> Result<Value, Problem> {
        let rest = &self.text[self.at..];
        let literal = &rest[..rest
            .bytes()
            .take_while(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E'))
            .count()];
        let is_json = matches!(
            literal.strip_prefix('-').unwrap_or(literal).as_bytes(),
            [b'0'] | [b'0', b'.' | b'e' | b'E', ..] | [b'1'..=b'9', ..]
        );
        let Some(number) = read_number(self.budget, literal, self.numbers)?.filter(|_| is_json)
        else {
            return self.fail("this number is malformed, or too large for a float");
        };
        self.at += literal.len();
        let may_be_rounded =
            matches!(number, Value::Float(_)) && literal.len() > f64::DIGITS as usize;
        if may_be_rounded && self.long_numbers == LongNumbers::Exact {
            let written = Decimal::parse(literal);
            if written != Decimal::of(self.budget, &number)? {
                return Ok(written.to_exact(self.budget)?);
            }
        }
        Ok(number)
    }
}
