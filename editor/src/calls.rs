//! The call that the cursor is in. It is found among the tokens, since such a call is often unfinished.

use std::ops::Range;

use ellone_diagnostics::Span;
use ellone_lexer::TokenKind;

use crate::{Script, Setting};

/// A call whose parenthesis is still open.
#[derive(Clone, Copy, Debug)]
pub struct OpenCall {
    /// The function's name.
    pub name: Span,
    /// How many arguments come before the cursor's, with a method's receiver.
    pub argument: usize,
}

/// How a function is called.
#[derive(Debug, PartialEq)]
pub struct Usage {
    /// As `round(x[, digits])`.
    pub label: String,
    /// The parameters, as bytes of the label.
    pub parameters: Vec<Range<usize>>,
    /// The one that the cursor's argument is for; past the last if there are too many.
    pub active: usize,
    /// The function's help.
    pub help: Option<String>,
}

/// The innermost call that is open at the end of `text`, and not outside a block that is.
pub fn open_call(text: &str) -> Option<OpenCall> {
    use TokenKind::{CloseBrace, CloseBracket, CloseParen, OpenBrace, OpenBracket, OpenParen};
    let mut open: Vec<(TokenKind, Option<OpenCall>)> = Vec::new();
    let (mut before_last, mut last) = (None, None::<ellone_lexer::Token>);
    for token in ellone_lexer::tokens(text).filter(|token| token.kind != TokenKind::Comment) {
        match token.kind {
            OpenParen => {
                let name = last.filter(|last| {
                    last.kind == TokenKind::Name && before_last != Some(TokenKind::Fn)
                });
                let is_method =
                    matches!(before_last, Some(TokenKind::Dot | TokenKind::OptionalDot));
                open.push((
                    CloseParen,
                    name.map(|name| OpenCall { name: name.span, argument: usize::from(is_method) }),
                ));
            }
            OpenBracket => open.push((CloseBracket, None)),
            OpenBrace => open.push((CloseBrace, None)),
            CloseParen | CloseBracket => _ = open.pop_if(|(closer, _)| *closer == token.kind),
            TokenKind::Comma if let Some((_, Some(call))) = open.last_mut() => call.argument += 1,
            // No statement stands in a call, so one that is still open has lost its end.
            CloseBrace | TokenKind::Let | TokenKind::While | TokenKind::For | TokenKind::Return => {
                while open.pop_if(|(closer, _)| *closer != CloseBrace).is_some() {}
                open.pop_if(|_| token.kind == CloseBrace);
            }
            _ => {}
        }
        (before_last, last) = (last.map(|last| last.kind), Some(token));
    }
    open.into_iter()
        .rev()
        .take_while(|(closer, _)| *closer != CloseBrace)
        .find_map(|(_, call)| call)
}

impl Script {
    /// For the call that `offset` is in.
    pub fn signature(&self, offset: usize, setting: Setting) -> Option<Usage> {
        let call = open_call(self.source.text().get(..offset)?)?;
        let (label, help) = match self.word_at(call.name.start()) {
            Some((id, _)) => (self.usage(id, setting)?, self.help(id, setting)),
            None => {
                let name = self.source.slice(call.name);
                (setting.session.signature(name)?, setting.engine.help(name).map(str::to_owned))
            }
        };
        let parameters = parameters_in(&label);
        let repeats = parameters.last().is_some_and(|last| label[last.clone()].ends_with('…'));
        let active = if repeats { call.argument.min(parameters.len() - 1) } else { call.argument };
        Some(Usage { label, parameters, active, help })
    }
}

fn parameters_in(label: &str) -> Vec<Range<usize>> {
    let mut start = label.find('(').map_or(label.len(), |at| at + 1);
    let mut parameters = Vec::new();
    for part in label[start..].split_inclusive([',', ')']) {
        let is_punctuation = |sign: char| " [],)".contains(sign);
        let (lead, name) = (
            part.len() - part.trim_start_matches(is_punctuation).len(),
            part.trim_matches(is_punctuation),
        );
        parameters.extend((!name.is_empty()).then_some(start + lead..start + lead + name.len()));
        start += part.len();
    }
    parameters
}
