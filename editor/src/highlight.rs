//! What each token is, for colouring, and which brackets are partners.

use ellone_checker::Behaviour;
use ellone_diagnostics::Span;
use ellone_lexer::{Token, TokenKind};
use ellone_parser::syntax::ast::Node;
use foldhash::{HashMap, HashSet};

use crate::Script;
use crate::names::variable_of;

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is named as what it is")]
pub enum Class {
    Keyword,
    Number,
    /// `true`, `false` or `nil`.
    Literal,
    String,
    Comment,
    Operator,
    Punctuation,
    /// Text that no rule takes.
    Invalid,
    /// Any name, until it is known to be one of the next.
    Variable,
    Parameter,
    Function,
    Field,
    /// A function of the language's or the host's.
    Builtin,
    /// A constant of theirs.
    Constant,
}

/// Whether a token is a string, or a piece of one.
pub(crate) fn is_text(kind: TokenKind) -> bool {
    use TokenKind::{FilledEnd, FilledMiddle, FilledStart, FilledString, String};
    matches!(kind, String | FilledString | FilledStart | FilledMiddle | FilledEnd)
}

fn class(kind: TokenKind) -> Class {
    match kind {
        TokenKind::Name => Class::Variable,
        TokenKind::Number => Class::Number,
        TokenKind::True | TokenKind::False | TokenKind::Nil => Class::Literal,
        TokenKind::Comment => Class::Comment,
        TokenKind::Unknown | TokenKind::ForeignString | TokenKind::ForeignComment => Class::Invalid,
        _ if is_text(kind) => Class::String,
        _ if kind.is_keyword() || kind == TokenKind::Use => Class::Keyword,
        _ if "()[]{},:;.".contains(kind.name()) => Class::Punctuation,
        _ => Class::Operator,
    }
}

/// The tokens of a text, by the lexer alone.
pub fn lexical(text: &str) -> impl Iterator<Item = (Span, Class)> {
    ellone_lexer::tokens(text)
        .filter(|token| !token.span.is_empty())
        .map(|token| (token.span, class(token.kind)))
}

impl Script {
    /// The same, with each name as what it means.
    pub fn highlights(&self) -> Vec<(Span, Class)> {
        let Some(resolved) = &self.resolved else { return lexical(self.source.text()).collect() };
        let ast = &resolved.ast;
        let mut parameters = HashSet::default();
        for id in ast.node_ids() {
            if let Node::Function { parameters: own, .. } | Node::Lambda { parameters: own, .. } =
                ast.node(id)
            {
                parameters.extend(ast.list(own).iter().map(|&parameter| ast.span(parameter)));
            }
        }
        let class_of = |id| match (variable_of(resolved, id), resolved.signature(id)) {
            _ if matches!(ast.node(id), Node::Field { .. }) => Class::Field,
            _ if resolved.is_host_method(id) => Class::Builtin,
            (Some(variable), _)
                if variable.declared_at.is_some_and(|at| parameters.contains(&at)) =>
            {
                Class::Parameter
            }
            (Some(variable), _) if variable.parameters.is_some() => Class::Function,
            (None, Some(signature)) if signature.behaviour == Behaviour::Constant => {
                Class::Constant
            }
            (None, Some(_)) => Class::Builtin,
            _ => Class::Variable,
        };
        let names: HashMap<Span, Class> =
            self.words().map(|(id, span)| (span, class_of(id))).collect();
        lexical(self.source.text())
            .map(|(span, class)| (span, names.get(&span).copied().unwrap_or(class)))
            .collect()
    }
}

/// The bracket under or just before the cursor, and its partner.
pub fn bracket_pair(text: &str, cursor: usize) -> Option<[Span; 2]> {
    use TokenKind::{CloseBrace, CloseBracket, CloseParen, OpenBrace, OpenBracket, OpenParen};
    let (mut open, mut pairs) = (Vec::new(), Vec::new());
    for Token { kind, span, .. } in ellone_lexer::tokens(text) {
        match kind {
            OpenParen => open.push((span, CloseParen)),
            OpenBracket => open.push((span, CloseBracket)),
            OpenBrace => open.push((span, CloseBrace)),
            kind => pairs.extend(
                open.pop_if(|(_, closer)| *closer == kind).map(|(opener, _)| [opener, span]),
            ),
        }
    }
    let starting_at = |offset: usize| {
        pairs.iter().copied().find(|pair| pair.iter().any(|span| span.start() == offset))
    };
    starting_at(cursor).or_else(|| starting_at(cursor.checked_sub(1)?))
}
