//! Strings with holes that nothing fills.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Fix, Span};
use ellone_lexer::as_filled;
use ellone_parser::syntax::ast::{BinaryOp, Comparison, Node, NodeId};
use foldhash::HashSet;

use super::Traps;
use crate::{Behaviour, Checker, Origin};

/// The longest text in braces that is taken for a hole.
const LONGEST_HOLE: usize = 80;
const ADVICE: &str = "an f-string is filled in: `f\"x is {x}\"`";

impl Checker<'_, '_> {
    /// Notes a string that has the name of a variable in reach in braces.
    #[inline]
    pub(crate) fn note_placeholder(&mut self, string: NodeId) {
        let text = self.ast.text(string);
        if !text.contains('{') {
            return;
        }
        let start = self.ast.span(string).start();
        let hole = holes(text).find(|&(_, content)| {
            let name =
                content.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("");
            let is_data = content.contains(": ")
                || content.contains(['"', ',', ';']) && !content.contains(['(', '[', ':']);
            !is_data && self.is_in_reach(name, content[name.len()..].starts_with('('))
        });
        if let Some((at, content)) = hole {
            self.evidence
                .placeholders
                .push((string, Span::new(start + at, start + at + content.len() + 2)));
        }
    }

    fn is_in_reach(&mut self, name: &str, is_called: bool) -> bool {
        let ast = self.ast;
        let names = self.spellings.get_or_insert_with(|| {
            let names = ast.node_ids().filter_map(|id| {
                if let Node::Name(name) = ast.node(id) { Some(name) } else { None }
            });
            names.map(|name| (ast.name(name), name)).collect()
        });
        let binding = names.get(name).map(|&name| *self.scopes.binding(name));
        binding.is_some_and(|binding| binding.local.is_some() || binding.global.is_some())
            || self.surroundings.set_global(name).is_some()
            || is_called && self.surroundings.predefined(name).is_some()
    }
}

impl Traps<'_, '_> {
    /// A script that looks for braces itself, or hands the string to its host, has templates of its
    /// own.
    pub(super) fn warn_of_placeholders(&mut self, placeholders: Vec<(NodeId, Span)>) {
        let ast = self.ast;
        if placeholders.is_empty() {
            return;
        }
        let mut handed_over: HashSet<NodeId> = HashSet::default();
        for id in ast.node_ids() {
            let (Node::Call { callee, arguments } | Node::Method { callee, arguments, .. }) =
                ast.node(id)
            else {
                continue;
            };
            let Some(signature) = self.resolved.signature(callee) else { continue };
            let arguments = ast.list(arguments);
            if signature.origin == Origin::Host {
                handed_over.extend(arguments);
            }
            let second = usize::from(matches!(ast.node(id), Node::Call { .. }));
            let sought =
                arguments.get(second).filter(|_| signature.behaviour == Behaviour::Searches);
            if sought.is_some_and(|&sought| {
                ast.text(sought).chars().take(LONGEST_HOLE).any(|c| c == '{')
            }) {
                return;
            }
        }
        for (string, hole) in placeholders {
            if handed_over.contains(&string) {
                continue;
            }
            let message = format!(
                "{} stays as it is: a plain string has no holes",
                quote(ast.source().slice(hole))
            );
            let warning = self.warning(Code::UnfilledPlaceholder, hole, message);
            // A `$` before a hole may be a template's mark, or a currency's.
            let mut readings: Vec<String> = [&['$', '#'][..], &[]]
                .into_iter()
                .filter_map(|marks| as_filled(ast.text(string), marks))
                .collect();
            readings.dedup();
            let fix = |filled| Fix::replace("make it an f-string", ast.span(string), filled);
            self.report_trap(if readings.is_empty() {
                warning.with_note(ADVICE)
            } else {
                warning.with_readings(readings.into_iter().map(fix).collect())
            });
        }
    }

    /// `{x>8}` compares.
    pub(super) fn warn_of_lost_colon(&mut self, value: NodeId) {
        let ast = self.ast;
        if let Node::Binary { op: BinaryOp::Comparison(op), at, left, right } = ast.node(value)
            && matches!(op, Comparison::Less | Comparison::Greater)
            && self.is_number(right)
            && (ast.span(left).end(), ast.span(right).start()) == (at.start(), at.end())
        {
            let message = "this compares, and gives a bool; a format comes after a colon";
            let warning = self.warning(Code::MisleadingOperator, at, message);
            let warning = warning.with_note("to compare, put spaces around the sign");
            self.report_trap(warning.with_fix(Fix::replace(
                "insert `:`",
                Span::at(at.start()),
                ":",
            )));
        }
    }

    /// In an f-string that is a pattern, the count `{4}` is a hole.
    pub(super) fn warn_of_filled_count(&mut self, call: NodeId, callee: NodeId) {
        let ast = self.ast;
        let index = self.resolved.signature(callee).and_then(|it| it.vetted_argument);
        let argument = index.and_then(|index| ast.arguments(call).nth(index));
        let Some(Node::Filled(parts)) = argument.map(|argument| ast.node(argument)) else { return };
        for &part in ast.list(parts) {
            if let Node::Hole { value, specification: None } = ast.node(part)
                && self.is_number(value)
            {
                let (number, span) = (ast.text(value), ast.span(value));
                let message = format!("this hole gives only {}, without braces", quote(number));
                let fix = Fix::replace("double the braces", span, format!("{{{number}}}"));
                self.report_trap(
                    self.warning(Code::MisleadingOperator, span, message).with_fix(fix),
                );
            }
        }
    }

    /// JavaScript's `"use strict"` is in quotes.
    pub(super) fn warn_of_quoted_directive(&mut self) {
        let ast = self.ast;
        if let &[first, _, ..] = ast.statements()
            && matches!(ast.text(first), "\"use exact\"" | "\"use float\"")
        {
            let (span, bare) = (ast.span(first), ast.text(first).trim_matches('"'));
            let message = "in quotes this is only a string, and changes no number";
            let warning = self.warning(Code::MisplacedUse, span, message);
            self.report_trap(warning.with_fix(Fix::replace("take the quotes away", span, bare)));
        }
    }

    pub(super) fn warn_of_template_to_print(&mut self, callee: NodeId, arguments: &[NodeId]) {
        let ast = self.ast;
        let &[template, _, ..] = arguments else { return };
        if ast.node(template) != Node::String || !self.behaves(callee, Behaviour::Prints) {
            return;
        }
        let text = ast.text(template);
        let is_for_format = |content: &str| {
            content
                .split(':')
                .next()
                .is_some_and(|place| place.bytes().all(|byte| byte.is_ascii_digit()))
        };
        let braces = holes(text)
            .find(|(_, content)| is_for_format(content))
            .map(|(at, content)| at..at + content.len() + 2);
        if let Some(hole) = braces.or_else(|| conversion(text)) {
            let start = ast.span(template).start();
            let message = format!(
                "`print` does not fill in {}; it writes its arguments one after another",
                quote(&text[hole.clone()])
            );
            let warning = self.warning(
                Code::UnfilledPlaceholder,
                Span::new(start + hole.start, start + hole.end),
                message,
            );
            self.report_trap(warning.with_note(ADVICE));
        }
    }
}

/// Where each single pair of braces begins, and what is in it.
fn holes(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.match_indices('{').filter_map(|(at, _)| {
        let rest = &text[at + 1..text.floor_char_boundary(at + LONGEST_HOLE)];
        let content = &rest[..rest.find('}')?];
        let is_escape =
            text[..at].ends_with('{') || text[..at].ends_with("\\u") || content.contains('{');
        (!is_escape).then_some((at, content))
    })
}

/// The first of C's conversions, such as `%d` or `%.2f`.
fn conversion(text: &str) -> Option<std::ops::Range<usize>> {
    text.match_indices('%').find_map(|(at, _)| {
        let rest =
            text[at + 1..].trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == '-');
        let after = rest.strip_prefix(['d', 'i', 's', 'f', 'g'])?;
        let is_in_word = after.starts_with(char::is_alphanumeric)
            || text[..at].ends_with(|c: char| c.is_ascii_digit());
        (!is_in_word).then(|| at..text.len() - after.len())
    })
}
