//! The formatter. It changes only the white space between tokens.
//!
//! A line break can end a statement, so the writer's are kept, and others are added only inside
//! brackets and braces. `pieces` cuts the text up, `gaps` decides what stands between two pieces on
//! a line, `wrap` breaks long lines, and `indent` places each line. The result is parsed again, and
//! is refused unless its tokens and tree are the same.

mod gaps;
mod indent;
mod pieces;
mod wrap;

use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_lexer::{Token, TokenKind};
use ellone_parser::syntax::ast::Ast;
use ellone_parser::syntax::{self, Options};

use pieces::Piece;

const INDENT: &str = "    ";

/// A script's pieces, while they are being laid out.
struct Layout<'a> {
    ast: &'a Ast,
    pieces: Vec<Piece<'a>>,
}

/// The text in the one style, or its syntax errors.
pub fn format(source: &Source) -> Result<String, Vec<Diagnostic>> {
    let ast = parse(source)?;
    let mut layout = Layout { ast: &ast, pieces: pieces::of(&ast) };
    layout.settle_gaps();
    let mut start = 0;
    while start < layout.pieces.len() {
        start = layout.place_line(start);
    }
    let formatted = source.with_text(layout.text());
    if formatted.text() != source.text()
        && !parse(&formatted).is_ok_and(|other| is_same(&ast, &other))
    {
        let message = "this script is left alone, since its formatted text would not mean the same";
        return Err(vec![Diagnostic::error(Code::CheckLimit, source, Span::at(0), message)]);
    }
    Ok(formatted.text().to_owned())
}

fn parse(source: &Source) -> Result<Ast, Vec<Diagnostic>> {
    let parsed = syntax::parse(source, &|_| None, Options::default());
    parsed.ast.filter(|_| parsed.errors.is_empty()).ok_or(parsed.errors)
}

impl Layout<'_> {
    /// Indents and wraps the line that begins with this piece, and gives the first of the next.
    fn place_line(&mut self, start: usize) -> usize {
        let level = self.level_of_line(start);
        self.wrap_line(start, level * INDENT.len());
        let length =
            self.pieces[start + 1..].iter().take_while(|piece| piece.breaks.is_empty()).count();
        for piece in &mut self.pieces[start..=start + length] {
            piece.level = level;
        }
        start + length + 1
    }

    fn text(&self) -> String {
        let source = self.ast.source();
        let mut text = String::with_capacity(source.text().len());
        for (index, piece) in self.pieces.iter().enumerate() {
            if index > 0 && piece.breaks.is_empty() {
                text.extend(std::iter::repeat_n(' ', piece.spaces));
            } else if index > 0 {
                text.extend(piece.breaks.iter().copied());
                text.extend(std::iter::repeat_n(INDENT, piece.level));
            }
            text += &piece.text;
        }
        if let Some(last) = self.pieces.last() {
            text += pieces::line_ends(&source.text()[last.span.end()..])
                .next()
                .unwrap_or(source.line_end());
        }
        text
    }
}

/// Whether both have the same tokens, and the same nodes over them.
fn is_same(old: &Ast, new: &Ast) -> bool {
    let tokens = |ast: &Ast| ellone_lexer::tokens(ast.source().text()).collect::<Vec<Token>>();
    let (old_tokens, new_tokens) = (tokens(old), tokens(new));
    let is_same_token = |(a, b): (&Token, &Token)| {
        a.kind == b.kind
            && (a.kind == TokenKind::Use
                || old.source().slice(a.span) == new.source().slice(b.span))
    };
    let shape = |ast: &Ast, tokens: &[Token], id| {
        let before = |offset| tokens.partition_point(|token| token.span.start() < offset);
        (
            std::mem::discriminant(&ast.node(id)),
            before(ast.span(id).start()),
            before(ast.span(id).end()),
        )
    };
    old_tokens.len() == new_tokens.len()
        && old_tokens.iter().zip(&new_tokens).all(is_same_token)
        && old.node_count() == new.node_count()
        && old.node_ids().all(|id| shape(old, &old_tokens, id) == shape(new, &new_tokens, id))
}
