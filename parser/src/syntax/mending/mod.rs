//! What recovery needs to know of Ellone beyond its grammar.

mod conditions;
mod line;
mod names;
mod oddities;
mod other_meanings;
mod rewrites;

use std::ops::Range;
use std::sync::LazyLock;

use ellone_diagnostics::{Source, Span};
use ellone_grammar::Terminal;
use ellone_lexer::TokenKind;

use super::tokens;
use crate::ll1::{Clue, Editing, Hug, Insight, Language, Order, Token};
use line::Line;
use names::Names;
use oddities::Scene;

/// For a name that a text need not declare: the numbers of arguments that it takes, which are none
/// at all for what is no function.
pub type Predefined<'a> = &'a dyn Fn(&str) -> Option<Range<usize>>;

static TYPICAL_ORDER: LazyLock<Order> =
    LazyLock::new(|| Order::of(&tokens(include_str!("typical.txt"))));

/// Ellone, and one text of it that does not parse.
pub(super) struct Mender<'a> {
    source: &'a Source,
    text: Line<'a>,
    names: Names<'a>,
    predefined: Predefined<'a>,
    /// Whether the text uses `print`.
    prints: bool,
    /// Whether it indexes anything.
    has_index: bool,
}

impl<'a> Mender<'a> {
    pub fn new(source: &'a Source, tokens: &'a [Token], predefined: Predefined<'a>) -> Self {
        let text = Line::new(source, tokens);
        let names = Names::of(source, &text);
        let prints = names.after("print", 0).next().is_some();
        let has_index = (0..text.len())
            .any(|at| text.kind(at) == TokenKind::OpenBracket && text.is_applied(at));
        Mender { source, text, names, predefined, prints, has_index }
    }

    /// The index of the first token from `offset` on.
    fn index_at(&self, offset: usize) -> usize {
        self.text.tokens.partition_point(|token| token.span.start() < offset)
    }
}

/// Whether the error productions may name this function, or this condition.
pub(super) fn has_function(name: &str) -> bool {
    rewrites::find(name).is_some()
}

pub(super) fn has_condition(name: &str) -> bool {
    conditions::find(name).is_some()
}

impl Language for Mender<'_> {
    fn lex(&self, text: &str) -> Vec<Terminal> {
        tokens(text).into_iter().map(|token| token.terminal).collect()
    }

    fn predefined(&self, name: &str) -> Option<Range<usize>> {
        (self.predefined)(name)
    }

    fn rewrite(&self, function: &str, text: &str) -> Option<String> {
        rewrites::find(function)?(text)
    }
}

impl Insight for Mender<'_> {
    fn satisfies(&self, condition: &str, offset: usize) -> bool {
        let index = self.index_at(offset);
        let is_there = index < self.text.len();
        // A comment's mark may be the last token of all.
        conditions::find(condition)
            .is_some_and(|holds| (is_there || condition == "remark") && holds(self, index))
    }

    fn knows(&self, name: &str) -> bool {
        self.names.is_declared_somewhere(name) || (self.predefined)(name).is_some()
    }

    fn hug(&self, sign: &str) -> Hug {
        match sign {
            "." | "?." | ".." | "..=" | "FILLED_MIDDLE" => Hug::Both,
            "FILLED_END" => Hug::Left,
            _ => Hug::usual(sign),
        }
    }

    fn editing(&self, sign: &str) -> Editing {
        match sign {
            "FILLED_START" | "FILLED_MIDDLE" | "FILLED_END" => Editing::Never,
            "FILLED_STRING" | "USE" | "?." | "??" => Editing::OnlyOut,
            _ => Editing::Free,
        }
    }

    fn typical_order(&self) -> Option<&Order> {
        Some(&TYPICAL_ORDER)
    }

    fn oddities(&self, lines: &[Token], span: Span) -> Vec<Clue> {
        Scene::new(self, Line::new(self.source, lines), span).oddities()
    }

    fn is_doubtful(&self, lines: &[Token], span: Span) -> bool {
        Scene::new(self, Line::new(self.source, lines), span).is_doubtful()
    }

    fn gist(&self, lines: Vec<Token>) -> Vec<Token> {
        use TokenKind::{
            CloseBrace, CloseBracket, CloseParen, Comma, Do, LineBreak, OpenBrace, Semicolon, Then,
        };
        let line = Line::new(self.source, &lines);
        let is_idle = |index: usize| match line.kind(index) {
            Semicolon => {
                line.starts_line(index)
                    || matches!(line.before(index), OpenBrace | Semicolon)
                    || matches!(line.after(index), LineBreak | CloseBrace)
            }
            Then | Do => line.kind(index + 1) == OpenBrace,
            Comma => {
                matches!(line.kind(index + 1), CloseParen | CloseBracket) || index + 1 == line.len()
            }
            _ => {
                line.is_idle_group(index)
                    || line.partner(index).is_some_and(|opener| line.is_idle_group(opener))
            }
        };
        let mut gist = Vec::new();
        let mut starts_line = false;
        for (index, &token) in lines.iter().enumerate() {
            starts_line |= token.starts_line;
            if !is_idle(index) {
                gist.push(Token { starts_line: std::mem::take(&mut starts_line), ..token });
            }
        }
        gist
    }
}
