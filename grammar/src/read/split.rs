//! Pieces to rules and declarations: where each begins, and where its arrow is.

use ellone_diagnostics::Span;
use ellone_diagnostics::words::quote;

use super::Report;
use super::scan::{Kind, Piece};

/// A rule whose sides are still pieces.
pub(super) struct RawRule<'a> {
    pub left: Vec<Piece<'a>>,
    pub arrow: Span,
    pub right: Vec<Piece<'a>>,
}

#[derive(Default)]
pub(super) struct Parts<'a> {
    pub rules: Vec<RawRule<'a>>,
    /// Each without its `%`.
    pub directives: Vec<Vec<Piece<'a>>>,
}

/// What a line without an arrow would continue.
#[derive(Clone, Copy, PartialEq)]
enum Continued {
    Nothing,
    WrittenRule { indent: usize },
    Directive { indent: usize },
}

pub(super) fn split<'a>(pieces: Vec<Piece<'a>>, report: &mut Report) -> Parts<'a> {
    let has_arrows = pieces.iter().any(|piece| piece.kind == Kind::Arrow);
    let has_quotes = pieces.iter().any(|piece| piece.kind == Kind::Quoted);
    let mut parts = Parts::default();
    let mut open = Continued::Nothing;
    let mut lone_head: &[Piece] = &[];
    let mut lines = pieces.chunk_by(|_, next| !next.starts_line).peekable();
    // The start rule has one symbol on its left, so anything before that is a label.
    let first_rule = lines.clone().find(|line| line.iter().any(|piece| piece.kind == Kind::Arrow));
    let has_labels = first_rule.is_some_and(|line| without_label(line).len() < line.len());
    while let Some(whole) = lines.next() {
        let indent = report.source.indent_width(whole[0].span.start());
        let line = without_number(if has_labels { without_label(whole) } else { whole });
        let is_inside = matches!(open, Continued::WrittenRule { indent: outer } | Continued::Directive { indent: outer } if indent > outer);
        let arrow =
            if line[0].is("|") { None } else { find_arrow(line, !has_arrows || !is_inside) };
        match (open, arrow, parts.rules.last_mut()) {
            _ if line[0].is("%") && line.get(1).is_some_and(|next| line[0].touches(next)) => {
                parts.directives.push(line[1..].to_vec());
                open = Continued::Directive { indent };
            }
            (Continued::Directive { .. }, ..) if is_inside => {
                if let Some(directive) = parts.directives.last_mut() {
                    directive.extend_from_slice(line);
                }
            }
            (_, Some((start, end)), last) => {
                let left = match (&line[..start], std::mem::take(&mut lone_head), last) {
                    ([], [], Some(previous)) => previous.left.clone(),
                    ([], head, _) | (head, ..) => head.to_vec(),
                };
                open = Continued::WrittenRule { indent: if start == 0 { 0 } else { indent } };
                add_rules(
                    &mut parts.rules,
                    left,
                    line[start].span.to(line[end - 1].span),
                    &line[end..],
                    report,
                );
            }
            _ if is_one_symbol(line)
                && lines
                    .peek()
                    .is_some_and(|next| matches!(find_arrow(next, true), Some((0, _)))) =>
            {
                (lone_head, open) = (line, Continued::Nothing);
            }
            (Continued::WrittenRule { .. }, None, Some(rule))
                if is_inside || line[0].is("|") || is_terminator(line) || awaits_more(rule) =>
            {
                if !has_quotes && !line[0].is("|") && !is_terminator(line) && !awaits_more(rule) {
                    report.reading(
                        line[0].span,
                        "this line is read as more of the same alternative",
                        "begin it with `|` if it is another alternative",
                    );
                }
                rule.right.extend_from_slice(line);
            }
            _ => report.error(
                span_of(line),
                "this line is not a rule: it needs a head and an arrow, as in `S -> a S | b`",
            ),
        }
    }
    drop_terminators(&mut parts.rules, report);
    parts
}

fn span_of(pieces: &[Piece]) -> Span {
    pieces.iter().map(|piece| piece.span).reduce(Span::to).unwrap_or_default()
}

fn is_terminator(line: &[Piece]) -> bool {
    matches!(line, [only] if only.is(";") || only.is("."))
}

fn awaits_more(rule: &RawRule) -> bool {
    rule.right.last().is_none_or(|last| last.is("|"))
}

fn is_one_symbol(pieces: &[Piece]) -> bool {
    pieces.first().is_some_and(Piece::is_symbol)
        && pieces.last().is_some_and(Piece::is_symbol)
        && pieces
            .windows(2)
            .all(|pair| pair[0].touches(&pair[1]) && (pair[0].is("-") || pair[1].is("-")))
}

/// Drops a bullet, `R1)`, `P1:`, `a.` or `(a)` from before a rule.
fn without_label<'l, 'a>(line: &'l [Piece<'a>]) -> &'l [Piece<'a>] {
    let is_any = |piece: &Piece, signs: &str| signs.split(' ').any(|sign| piece.is(sign));
    let rest = match line {
        [bullet, rest @ ..] if is_any(bullet, "- * + • ◦ ▪ ● · – — ‣") => rest,
        [open, _, close, rest @ ..] if is_any(open, "( [") && is_any(close, ") ]") => rest,
        [label, mark, rest @ ..]
            if label.kind == Kind::Word && label.touches(mark) && is_any(mark, ") . :") =>
        {
            rest
        }
        [_, number, mark, rest @ ..]
            if number.text.starts_with(|c: char| c.is_ascii_digit()) && is_any(mark, ") . :") =>
        {
            rest
        }
        _ => return line,
    };
    if rest.iter().skip(1).any(|piece| piece.kind == Kind::Arrow) { rest } else { line }
}

/// Drops `1.`, `1)`, `1:`, `(1)`, `[1]` or `1` from before a rule.
fn without_number<'l, 'a>(line: &'l [Piece<'a>]) -> &'l [Piece<'a>] {
    let is_number = |piece: &Piece| {
        piece.kind == Kind::Word && piece.text.bytes().all(|byte| byte.is_ascii_digit())
    };
    let rest = match line {
        [open, number, close, rest @ ..]
            if (open.is("(") && close.is(")") || open.is("[") && close.is("]"))
                && is_number(number) =>
        {
            rest
        }
        [number, mark, rest @ ..]
            if is_number(number) && [".", ")", ":"].iter().any(|sign| mark.is(sign)) =>
        {
            rest
        }
        [number, rest @ ..] if is_number(number) => rest,
        _ => return line,
    };
    let is_rule =
        rest.first().is_some_and(|first| first.is("|")) || find_arrow(rest, true).is_some();
    if is_rule { rest } else { line }
}

/// Where the arrow starts and ends. `:`, `=`, `:=` and `=>` are terminals too, so they count only
/// right after a single head.
fn find_arrow(line: &[Piece], allow_signs: bool) -> Option<(usize, usize)> {
    if let Some(at) = line.iter().position(|piece| piece.kind == Kind::Arrow) {
        return Some((at, at + 1));
    }
    let at = line.iter().position(|piece| piece.is(":") || piece.is("="))?;
    let is_double = line.get(at + 1).is_some_and(|next| {
        line[at].touches(next) && if line[at].is(":") { next.is("=") } else { next.is(">") }
    });
    let after_head =
        if at == 0 { line[0].is(":") } else { allow_signs && is_one_symbol(&line[..at]) };
    after_head.then_some((at, at + 1 + usize::from(is_double)))
}

/// Adds a rule, and any more that follow it on the line after `;` or `,`.
fn add_rules<'a>(
    rules: &mut Vec<RawRule<'a>>,
    mut left: Vec<Piece<'a>>,
    mut arrow: Span,
    mut right: &[Piece<'a>],
    report: &mut Report,
) {
    if left.is_empty() {
        return report.error(arrow, "this rule has no head before its arrow");
    }
    let arrow_text = report.source.slice(arrow).to_owned();
    let is_arrow = |piece: &Piece| piece.kind == Kind::Arrow || piece.is(&arrow_text);
    let mut searched = 0;
    while let Some(at) = right[searched..].iter().position(is_arrow).map(|at| searched + at) {
        let separator = right[searched..at]
            .iter()
            .rposition(|piece| piece.is(";") || piece.is(","))
            .map(|end| searched + end);
        let is_sign = right[at].kind == Kind::Sign;
        match separator.filter(|&end| {
            end + 1 < at && (!is_sign || right[end].is(";") && is_one_symbol(&right[end + 1..at]))
        }) {
            Some(end) => {
                let next_left = right[end + 1..at].to_vec();
                rules.push(RawRule {
                    left: std::mem::replace(&mut left, next_left),
                    arrow,
                    right: right[..end].to_vec(),
                });
                (arrow, right, searched) = (right[at].span, &right[at + 1..], 0);
            }
            None => {
                if !is_sign && right[at].text == arrow_text {
                    report.error(
                        right[at].span,
                        format!(
                            "a second {} in one rule: start a new line, or put it in quotes",
                            quote(&arrow_text)
                        ),
                    );
                }
                searched = at + 1;
            }
        }
    }
    rules.push(RawRule { left, arrow, right: right.to_vec() });
}

/// A `;` or `.` that ends every rule ends them; on only some, it is a terminal.
fn drop_terminators(rules: &mut [RawRule], report: &mut Report) {
    for sign in [";", "."] {
        let is_ended = |rule: &RawRule| rule.right.last().is_some_and(|last| last.is(sign));
        let ends_line = |pair: &[RawRule]| pair[1].left[0].starts_line;
        let all_ended = rules.last().is_some_and(is_ended)
            && rules.windows(2).all(|pair| is_ended(&pair[0]) || !ends_line(pair));
        if !all_ended {
            continue;
        }
        if let [only] = rules {
            let message = format!("this `{sign}` is read as the end of the rule");
            report.reading(
                span_of(&only.right[only.right.len() - 1..]),
                message,
                "a terminal of that name goes in quotes",
            );
        }
        return rules.iter_mut().for_each(|rule| _ = rule.right.pop_if(|last| last.is(sign)));
    }
}
