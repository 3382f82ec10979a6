//! Lists and arguments that have more items, or fewer, than they seem to.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Fix, Span};
use ellone_parser::syntax::ast::{Arithmetic, BinaryOp, Node, NodeId};

use super::{Traps, has_line_break};
use crate::Behaviour;

impl Traps<'_, '_> {
    /// `callee` is what gets the items, if they are arguments.
    pub(super) fn warn_of_items(&mut self, items: &[NodeId], callee: Option<NodeId>) {
        for &item in items {
            self.warn_of_joined_items(item, callee.is_none());
        }
        let gap = |&[left, right]: &[NodeId; 2]| {
            self.text_between(self.ast.span(left), self.ast.span(right))
        };
        if !items.array_windows().any(|pair| gap(pair) == ",") {
            return;
        }
        // A writer who spaces other commas, or only prints, has not set two items so close.
        let is_out_of_style = items.array_windows().any(|pair| gap(pair).starts_with(", "))
            || callee.is_some_and(|callee| self.behaves(callee, Behaviour::Prints))
                && items.len() <= 3;
        let split = items.array_windows().find_map(|pair| {
            let (head, group) =
                (gap(pair) == ",").then(|| self.digit_groups(pair[0], pair[1]))??;
            (is_out_of_style || self.ast.source().slice(group).starts_with('0'))
                .then_some((head, group))
        });
        if let Some((head, group)) = split {
            let span = head.to(group);
            let message =
                format!("{} is two values, not one number", quote(self.ast.source().slice(span)));
            let comma = Span::new(head.end(), group.start());
            let readings = vec![
                Fix::replace("mark the thousands with `_`", comma, "_"),
                Fix::replace("set the values apart", comma, ", "),
            ];
            self.report_trap(
                self.warning(Code::SplitNumber, span, message).with_readings(readings),
            );
        }
    }

    /// The up to three digits that `left` ends with, and the three that `right` begins with.
    fn digit_groups(&self, left: NodeId, right: NodeId) -> Option<(Span, Span)> {
        let head = self.last_operand(left);
        let is_head = matches!(self.ast.node(head), Node::Int(1..=999))
            && self.ast.text(head).bytes().all(|byte| byte.is_ascii_digit());
        let (start, text) = (self.ast.span(right).start(), self.ast.text(right));
        let digits = text.bytes().take(4).take_while(u8::is_ascii_digit).count();
        (is_head && digits == 3).then(|| (self.ast.span(head), Span::new(start, start + digits)))
    }

    /// A sign or bracket that is set as a new item would be, but goes on with the one before.
    fn warn_of_joined_items(&mut self, item: NodeId, is_in_list: bool) {
        let (ast, source) = (self.ast, self.ast.source());
        let mut link = item;
        while let Some(left) = ast.operand(link) {
            let is_lined_up = |offset: usize| {
                has_line_break(self.text_between(ast.span(left), Span::at(offset)))
                    && source.indent_width(offset) <= source.indent_width(ast.span(item).start())
            };
            let joint = match ast.node(link) {
                Node::Binary {
                    op: BinaryOp::Arithmetic(Arithmetic::Subtract), at, right, ..
                } if at.end() == ast.span(right).start() => {
                    let is_apart = is_in_list
                        && ast.span(left).end() < at.start()
                        && self.is_number(self.last_operand(left))
                        && self.is_number(right);
                    (is_apart || is_lined_up(at.start())).then_some((at, "subtracts from"))
                }
                Node::Index { .. } | Node::Call { .. }
                    if source.text()[ast.span(left).end()..].starts_with(char::is_whitespace) =>
                {
                    let rest = source.slice(Span::new(ast.span(left).end(), ast.span(link).end()));
                    let bracket = ellone_lexer::tokens(rest)
                        .find(|token| token.kind != ellone_lexer::TokenKind::Comment);
                    let start =
                        ast.span(left).end() + bracket.map_or(0, |bracket| bracket.span.start());
                    let is_apart = is_in_list && matches!(ast.node(left), Node::List(_));
                    let verb = if matches!(ast.node(link), Node::Index { .. }) {
                        "indexes"
                    } else {
                        "calls"
                    };
                    (is_apart || is_lined_up(start)).then_some((Span::new(start, start + 1), verb))
                }
                _ => None,
            };
            if let Some((at, verb)) = joint {
                let message = format!(
                    "this {} {verb} the item before it, and begins no new one",
                    quote(source.slice(at))
                );
                let fix = Fix::replace("insert `,`", Span::at(ast.span(left).end()), ",");
                self.report_trap(self.warning(Code::JoinedItems, at, message).with_fix(fix));
            }
            link = left;
        }
    }
}
