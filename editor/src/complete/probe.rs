//! A text with a stand-in at the cursor, checked.

use ellone_checker::{Home, Resolved, Surroundings, Typing};
use ellone_diagnostics::words::string_literal;
use ellone_diagnostics::{Source, Span};
use ellone_lexer::{TokenKind, is_name};
use ellone_parser::syntax::ast::{BinaryOp, Comparison, Node, NodeId};
use ellone_parser::syntax::continuations;

use super::{Completion, CompletionKind, names};
use crate::{Script, Setting};

pub struct Probe {
    script: Script,
    start: usize,
    /// The stand-in's, unless recovery has dropped it.
    node: Option<NodeId>,
}

impl Probe {
    /// If what follows the cursor spoils the stand-in's place, the text is cut there.
    pub fn best(text: &str, replaced: Span, stand_in: &str, setting: Setting) -> Probe {
        let (before, after) = (
            &text[..replaced.start()],
            text[replaced.end()..]
                .trim_start_matches(|sign: char| sign.is_alphanumeric() || sign == '_'),
        );
        let probe = |after: &str| {
            let script = Script::new(Source::from(format!("{before}{stand_in}{after}")), setting);
            let place = Span::new(before.len(), before.len() + stand_in.trim_end().len());
            let node = script.resolved.as_ref().and_then(|Resolved { ast, .. }| {
                ast.node_ids().find(|&id| match ast.node(id) {
                    Node::Name(_) | Node::String => ast.span(id) == place,
                    Node::Field { at, .. } => at == place,
                    _ => false,
                })
            });
            Probe { script, start: before.len(), node }
        };
        let whole = probe(after);
        if whole.node.is_some() || after.trim().is_empty() {
            return whole;
        }
        Some(probe("")).filter(|cut| cut.node.is_some()).unwrap_or(whole)
    }

    fn parent(&self) -> Option<(&Resolved, NodeId, NodeId)> {
        Some((self.script.resolved.as_ref()?, self.node?, self.script.parent(self.node?)?))
    }

    /// Whether a new name is being made up.
    pub fn is_declaration(&self) -> bool {
        self.parent().is_none_or(|(resolved, own, parent)| match resolved.ast.node(parent) {
            Node::Let { name, .. } | Node::For { name, .. } => name == own,
            Node::Function { body, .. } | Node::Lambda { body, .. } => body != own,
            Node::Names(_) => true,
            _ => false,
        })
    }

    /// The kinds of token that can come next. After an error, only the last statements count.
    pub fn next_kinds(&self, before: &str) -> Option<Vec<TokenKind>> {
        const TRIED: usize = 4;
        let mut starts = vec![before.rfind(['\n', '\r']).map_or(0, |at| at + 1)];
        if let Some(Resolved { ast, .. }) = &self.script.resolved {
            let spans = ast.node_ids().filter(|&id| {
                matches!(ast.node(id), Node::Block(_))
                    && ast.span(id).contains(Span::at(self.start))
            });
            let rows = spans
                .map(|block| ast.children(block).collect::<Vec<_>>())
                .take(TRIED)
                .chain([ast.statements().to_vec()]);
            for row in rows {
                let earlier = row
                    .iter()
                    .rev()
                    .map(|&id| ast.span(id).start())
                    .filter(|&start| start <= self.start);
                starts.extend(earlier.take(2));
            }
        }
        starts.push(0);
        starts.sort_unstable();
        starts.dedup();
        starts
            .into_iter()
            .find_map(|start| continuations(before.get(start..)?))
            .map(|(next, _)| next)
    }

    pub fn names_in_scope(&self, setting: Setting) -> Vec<Completion> {
        let Some(resolved) = &self.script.resolved else { return names(setting) };
        let (ast, here) = (&resolved.ast, Span::at(self.start));
        let around: Vec<Node> = ast
            .node_ids()
            .filter(|&id| ast.span(id).contains(here))
            .map(|id| ast.node(id))
            .collect();
        let is_in_function =
            around.iter().any(|node| matches!(node, Node::Function { .. } | Node::Lambda { .. }));
        // A `let` gives its name only once its value is whole.
        let is_unfinished = |at: Span| {
            around.iter().any(|node| matches!(node, Node::Let { name, value } if ast.span(*name).contains(at) && !matches!(ast.node(*value), Node::Lambda { .. })))
        };
        let in_scope =
            resolved.in_scope_at(self.start).into_iter().map(|id| &resolved.variables[id.index()]);
        let later_globals = resolved
            .variables
            .iter()
            .filter(|variable| is_in_function && matches!(variable.home, Home::Global { .. }));
        let own = in_scope
            .chain(later_globals)
            .filter(|variable| {
                variable
                    .declared_at
                    .is_some_and(|at| at.start() != self.start && !is_unfinished(at))
            })
            .map(|variable| {
                let name = ast.name(variable.name);
                let Some(parameters) = variable.parameters else {
                    return Completion::new(name, CompletionKind::Variable);
                };
                Completion {
                    detail: Some(ast.usage(name, parameters)),
                    ..Completion::new(name, CompletionKind::Function)
                }
            });
        own.chain(names(setting)).collect()
    }

    /// After a dot: the object's own fields and methods, or else the functions that can take it.
    pub fn members(&self, typed: &str, setting: Setting) -> Vec<Completion> {
        let mut items = Vec::new();
        if let Some(object) = self.object() {
            let fields = self.fields(object, setting).into_iter().filter(|(name, _)| is_name(name));
            items.extend(fields.map(|(name, words)| Completion {
                detail: Some(words),
                ..Completion::new(name, CompletionKind::Field)
            }));
            let (owner, surroundings) =
                (self.script.types.owner(object), setting.session.surroundings());
            let members = surroundings
                .members()
                .into_iter()
                .filter(|member| owner.as_deref() == Some(member.owner));
            items.extend(members.map(|member| {
                Completion::new(
                    member.name,
                    if member.is_method { CompletionKind::Function } else { CompletionKind::Field },
                )
            }));
        }
        let is_called = self.parent().is_some_and(|(resolved, own, parent)| matches!(resolved.ast.node(parent), Node::Method { callee, .. } if callee == own));
        if is_called || !items.iter().any(|item| item.text.starts_with(typed)) {
            let names = self.names_in_scope(setting).into_iter();
            items.extend(names.filter(|item| self.can_be_method(item, setting)));
        }
        items
    }

    fn can_be_method(&self, item: &Completion, setting: Setting) -> bool {
        // Only what is predefined has help, and a script's own function may hide it.
        let signature =
            item.help.as_ref().and_then(|_| setting.session.surroundings().predefined(&item.text));
        item.kind == CompletionKind::Function
            && signature.is_none_or(|signature| match (&signature.typing, self.object()) {
                _ if signature.arity.most == 0 => false,
                (Typing::Builtin([first, ..], _), Some(object)) => {
                    self.script.types.may_be(object, *first)
                }
                _ => true,
            })
    }

    /// Whether `break` would have a loop to leave. Without a place in the tree, it may.
    pub fn is_in_loop(&self) -> bool {
        let (Some(Resolved { ast, .. }), Some(own)) = (&self.script.resolved, self.node) else {
            return true;
        };
        std::iter::successors(Some(own), |&id| self.script.parent(id))
            .map(|id| ast.node(id))
            .take_while(|node| !matches!(node, Node::Function { .. } | Node::Lambda { .. }))
            .any(|node| matches!(node, Node::While { .. } | Node::For { .. }))
    }

    /// Each with its type. The checker follows no keys of a large map, but a session has its value.
    fn fields(&self, object: NodeId, setting: Setting) -> Vec<(String, String)> {
        let known = self.script.types.fields(object);
        let Some(resolved) = self.script.resolved.as_ref().filter(|_| known.is_empty()) else {
            return known;
        };
        let mut path = resolved.ast.text(object).split('.').map(|name| name.trim_matches('?'));
        let root = path.next().and_then(|root| {
            setting.session.variables().into_iter().find(|(name, _)| *name == root)
        });
        let map = root
            .and_then(|(_, value)| path.try_fold(value, |value, key| value.get(key)))
            .unwrap_or_default();
        map.keys()
            .map(|key| (key.to_owned(), map.get(key).unwrap_or_default().type_name().to_owned()))
            .collect()
    }

    fn object(&self) -> Option<NodeId> {
        let ast = &self.script.resolved.as_ref()?.ast;
        match ast.node(self.node?) {
            Node::Field { object, .. } => Some(object),
            _ => self.parent().and_then(|(_, _, parent)| ast.operand(parent)),
        }
    }

    /// The strings that the stand-in is compared with, or the keys of what it is an index of.
    pub fn strings(&self, setting: Setting) -> Vec<Completion> {
        let Some((Resolved { ast, .. }, own, parent)) = self.parent() else { return Vec::new() };
        let types = &self.script.types;
        let keys = |object| self.fields(object, setting).into_iter().map(|(key, _)| key).collect();
        let texts: Vec<String> = match ast.node(parent) {
            Node::Index { object, index } if index == own => keys(object),
            Node::Binary {
                op: BinaryOp::Comparison(Comparison::Equal | Comparison::NotEqual),
                left,
                right,
                ..
            } => types.strings(if left == own { right } else { left }),
            Node::Binary {
                op: BinaryOp::Comparison(Comparison::In) | BinaryOp::NotIn,
                left,
                right,
                ..
            } if left == own => keys(right),
            Node::List(_) => match self.script.parent(parent).map(|outer| ast.node(outer)) {
                Some(Node::Binary {
                    op: BinaryOp::Comparison(Comparison::In) | BinaryOp::NotIn,
                    left,
                    ..
                }) => types.strings(left),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        };
        texts
            .iter()
            .map(|text| Completion::new(string_literal(text), CompletionKind::String))
            .collect()
    }
}
