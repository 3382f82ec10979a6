//! Another language on Ellone's table driver and recovery: JSON, with its own tokens and grammar.
//! It reports every error of a text, and then prints the repaired text without its spaces.

use std::ops::Range;

use ellone::{Color, Format, Source};
use ellone_parser::ll1::{Builder, Language, Parser, Repairs, Terminal, Token};
use logos::Logos;

const SAMPLE: &str = r#"{
  "name": "Ellone"
  "tags": ["small", "safe",],
  "owner": None,
  "size": [1, 2
}"#;

#[derive(Logos)]
#[logos(skip r"\s+")]
enum Kind {
    #[regex(r#""([^"\\\n]|\\.)*""#)]
    String,
    #[regex(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
    /// A word or sign, which is its own terminal if the grammar has it.
    #[regex(r"[a-zA-Z]+|[\[\]{}:,]")]
    Fixed,
}

struct Json(Parser);

impl Json {
    fn tokens(&self, text: &str) -> Vec<Token> {
        let mut last_end = 0;
        let token = |(kind, range): (_, Range<usize>)| {
            let terminal = match kind {
                Ok(Kind::String) => self.0.terminal("STRING"),
                Ok(Kind::Number) => self.0.terminal("NUMBER"),
                Ok(Kind::Fixed) if !text[range.clone()].starts_with(char::is_uppercase) => {
                    self.0.terminal(&text[range.clone()])
                }
                _ => self.0.unknown(),
            };
            let starts_line = last_end == 0 || text[last_end..range.start].contains('\n');
            last_end = range.end;
            Token::new(terminal, range.into(), starts_line)
        };
        Kind::lexer(text).spanned().map(token).collect()
    }
}

impl Language for Json {
    fn lex(&self, text: &str) -> Vec<Terminal> {
        self.tokens(text).iter().map(|token| token.terminal).collect()
    }
}

const ACTIONS: [&str; 3] = ["scalar", "array", "object"];

/// Keeps each finished value's text, with the token at which it began.
struct Compact<'a> {
    source: &'a Source,
    tokens: &'a [Token],
    finished: Vec<(usize, String)>,
}

impl Builder for Compact<'_> {
    fn act(&mut self, action: usize, matched: Range<usize>) {
        let first_inside = self.finished.partition_point(|&(start, _)| start < matched.start);
        let parts: Vec<String> =
            self.finished.drain(first_inside..).map(|(_, text)| text).collect();
        let text = match ACTIONS[action] {
            "array" => format!("[{}]", parts.join(",")),
            "object" => format!(
                "{{{}}}",
                parts.chunks(2).map(|pair| pair.join(":")).collect::<Vec<_>>().join(",")
            ),
            _ if self.tokens[matched.start].is_invented => "null".to_owned(),
            _ => self.source.slice(self.tokens[matched.start].span).to_owned(),
        };
        self.finished.push((matched.start, text));
    }
}

fn main() {
    let grammar = Source::new("json.ebnf", include_str!("../grammars/json.ebnf"));
    let json =
        Json(Parser::new(&grammar, &ACTIONS).expect("the grammar is LL(1), and has these actions"));
    let source = Source::new("sample.json", std::env::args().nth(1).unwrap_or(SAMPLE.to_owned()));

    let recovered = json.0.recover(&source, &json.tokens(source.text()), &json, Repairs::All);
    recovered
        .repairs
        .iter()
        .for_each(|repair| print!("{}", repair.diagnostic.render(Format::Plain, Color::Never)));
    let tokens = recovered.tokens.unwrap_or_default();
    let mut compact = Compact { source: &source, tokens: &tokens, finished: Vec::new() };
    if json.0.build(&tokens, &mut compact) {
        println!("{}", compact.finished[0].1);
    }
}
