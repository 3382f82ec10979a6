//! The grammar file's actions: from matched tokens to the tree.

use std::borrow::Cow;
use std::ops::Range;

use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_lexer::{Number, Piece, TokenKind, normalize};
use foldhash::HashMap;

use super::Syntax;
use super::ast::{
    Arithmetic, Ast, BinaryOp, Comparison, Name, Node, NodeId, Nodes, Numbers, UnaryOp,
};
use crate::ll1::{Builder, Token};

type Reduction = fn(&mut TreeBuilder, Range<usize>);

const ACTIONS: [(&str, Reduction); 21] = [
    ("atom", |tree, matched| tree.atom(matched)),
    ("binary", |tree, matched| tree.binary(matched)),
    ("unary", |tree, matched| tree.unary(matched)),
    ("group", |tree, matched| tree.wrap(matched, |tree| Node::Group(tree.take(1)))),
    ("collection", |tree, matched| tree.collection(matched)),
    ("call", |tree, matched| tree.call(matched)),
    ("index", |tree, matched| tree.index(matched)),
    ("field", |tree, matched| tree.field(matched)),
    ("filled", |tree, matched| tree.filled(matched)),
    ("lambda", |tree, matched| tree.function(matched)),
    ("function", |tree, matched| tree.function(matched)),
    ("if", |tree, matched| tree.conditional(matched)),
    ("block", |tree, matched| {
        tree.wrap(matched.clone(), |tree| Node::Block(tree.take_all(matched.start, 1)))
    }),
    ("let", |tree, matched| {
        tree.wrap(matched.clone(), |tree| Node::Let {
            value: tree.take(0),
            name: tree.targets(matched.start + 1),
        })
    }),
    ("assign", |tree, matched| tree.assign(matched)),
    ("while", |tree, matched| {
        tree.wrap(matched, |tree| Node::While { body: tree.take_body(), condition: tree.take(1) })
    }),
    ("for", |tree, matched| {
        tree.wrap(matched.clone(), |tree| Node::For {
            body: tree.take_body(),
            sequence: tree.take(1),
            name: tree.targets(matched.start + 1),
        });
    }),
    ("return", |tree, matched| {
        tree.wrap(matched.clone(), |tree| Node::Return((matched.len() > 1).then(|| tree.take(0))))
    }),
    ("break", |tree, matched| tree.jump(matched, Node::Break)),
    ("continue", |tree, matched| tree.jump(matched, Node::Continue)),
    ("program", |tree, _| tree.ast.statements = tree.take_all(0, 0)),
];

pub(super) fn action_names() -> [&'static str; ACTIONS.len()] {
    ACTIONS.map(|(name, _)| name)
}

/// The tree of `tokens`, or an error if it is nested too deep; `None` if they do not parse.
pub(super) fn build(
    syntax: &Syntax,
    source: &Source,
    tokens: &[Token],
    max_nesting: usize,
) -> Option<Result<Ast, Box<Diagnostic>>> {
    let ast = Ast {
        source: source.clone(),
        nodes: Vec::with_capacity(tokens.len()),
        lists: Vec::new(),
        names: Vec::new(),
        statements: Nodes { start: 0, end: 0 },
        else_keywords: Vec::new(),
    };
    let (finished, names) = Default::default();
    let mut tree = TreeBuilder {
        ast,
        text: source.text(),
        tokens,
        kinds: &syntax.kinds,
        finished,
        names,
        nesting: 0,
        max_nesting,
        too_deep: None,
    };
    syntax.parser.build(tokens, &mut tree).then(|| match tree.too_deep {
        None => Ok(tree.ast),
        Some(span) => Err(Box::new(
            Diagnostic::error(
                Code::NestingTooDeep,
                source,
                span,
                format!(
                    "this is nested more than {} deep",
                    ellone_diagnostics::words::count(max_nesting, "level")
                ),
            )
            .with_note("move inner parts into variables or functions"),
        )),
    })
}

/// A node that has no parent yet.
#[derive(Clone, Copy)]
struct Finished {
    id: NodeId,
    first_token: u32,
    nesting: u32,
}

struct TreeBuilder<'a> {
    ast: Ast,
    text: &'a str,
    tokens: &'a [Token],
    /// By terminal.
    kinds: &'a [TokenKind],
    finished: Vec<Finished>,
    names: HashMap<Cow<'a, str>, Name>,
    /// Of the node being made, from the children taken so far.
    nesting: u32,
    max_nesting: usize,
    too_deep: Option<Span>,
}

impl Builder for TreeBuilder<'_> {
    #[inline]
    fn act(&mut self, action: usize, matched: Range<usize>) {
        ACTIONS[action].1(self, matched);
    }
}

impl TreeBuilder<'_> {
    fn kind(&self, index: usize) -> TokenKind {
        self.kinds[self.tokens[index].terminal.index()]
    }

    fn add(&mut self, node: Node, span: Span) -> NodeId {
        self.ast.nodes.push((node, span));
        NodeId(self.ast.nodes.len() as u32 - 1)
    }

    /// Finishes a node over `matched`, made from the children that `make` takes, last first.
    #[inline]
    fn wrap(&mut self, matched: Range<usize>, make: impl FnOnce(&mut Self) -> Node) {
        let node = make(self);
        let span = self.tokens[matched.start].span.to(self.tokens[matched.end - 1].span);
        let finished = Finished {
            id: self.add(node, span),
            first_token: matched.start as u32,
            nesting: std::mem::take(&mut self.nesting),
        };
        if finished.nesting as usize > self.max_nesting {
            self.too_deep.get_or_insert(self.tokens[matched.start].span);
        }
        self.finished.push(finished);
    }

    /// The last finished node, which lies `levels` of nesting inside the one being made.
    #[inline]
    fn take(&mut self, levels: u32) -> NodeId {
        let child =
            self.finished.pop().expect("the grammar's actions leave a node for each operand");
        self.nesting = self.nesting.max(child.nesting + levels);
        child.id
    }

    /// A body in braces has already counted its level.
    fn take_body(&mut self) -> NodeId {
        self.take(u32::from(!matches!(self.last(), Node::Block(_))))
    }

    fn last(&self) -> Node {
        self.finished.last().map_or(Node::Error, |last| self.ast.node(last.id))
    }

    fn count_from(&self, token: usize) -> usize {
        self.finished.iter().rev().take_while(|child| child.first_token as usize >= token).count()
    }

    /// All finished nodes from a token on.
    fn take_all(&mut self, token: usize, levels: u32) -> Nodes {
        let start = self.ast.lists.len() as u32;
        self.nesting = self.nesting.max(levels);
        for child in self.finished.drain(self.finished.len() - self.count_from(token)..) {
            self.nesting = self.nesting.max(child.nesting + levels);
            self.ast.lists.push(child.id);
        }
        Nodes { start, end: self.ast.lists.len() as u32 }
    }

    /// `matched` widened to take in the operand before it.
    fn with_operand(&self, matched: &Range<usize>) -> Range<usize> {
        let operand =
            self.finished.iter().rev().find(|child| (child.first_token as usize) < matched.start);
        operand.map_or(matched.start, |operand| operand.first_token as usize)..matched.end
    }

    fn name(&mut self, index: usize) -> Name {
        let token = self.tokens[index];
        let text = if token.is_invented { "" } else { &self.text[token.span.range()] };
        if let Some(&name) = self.names.get(text) {
            return name;
        }
        let names = &mut self.ast.names;
        *self.names.entry(normalize(text)).or_insert_with_key(|text| {
            names.push(text.as_ref().into());
            Name(names.len() as u32 - 1)
        })
    }

    fn declared(&mut self, index: usize) -> NodeId {
        let node =
            if self.tokens[index].is_invented { Node::Error } else { Node::Name(self.name(index)) };
        self.add(node, self.tokens[index].span)
    }

    /// The names with commas between them from a token on.
    fn declared_row(&mut self, mut index: usize) -> Nodes {
        let start = self.ast.lists.len() as u32;
        while self.kind(index) == TokenKind::Name {
            let name = self.declared(index);
            self.ast.lists.push(name);
            index += if self.kind(index + 1) == TokenKind::Comma { 2 } else { 1 };
        }
        Nodes { start, end: self.ast.lists.len() as u32 }
    }

    /// What a `let` or a `for` declares.
    #[inline]
    fn targets(&mut self, first: usize) -> NodeId {
        if self.kind(first + 1) != TokenKind::Comma {
            return self.declared(first);
        }
        let names = self.declared_row(first);
        let last = first + 2 * (self.ast.list(names).len() - 1);
        self.add(Node::Names(names), self.tokens[first].span.to(self.tokens[last].span))
    }

    fn filled(&mut self, matched: Range<usize>) {
        self.wrap(matched.clone(), |tree| {
            let holes = &tree.finished[tree.finished.len() - tree.count_from(matched.start)..];
            let before_holes = holes.iter().map(|hole| hole.first_token as usize - 1);
            let pieces: Vec<usize> = before_holes.chain([matched.end - 1]).collect();
            let values = tree.take_all(matched.start, 1);
            let mut values = tree.ast.lists.split_off(values.start as usize).into_iter();
            let start = tree.ast.lists.len() as u32;
            for index in pieces {
                let value = (index > matched.start).then(|| values.next()).flatten();
                tree.piece(tree.tokens[index], value);
            }
            Node::Filled(Nodes { start, end: tree.ast.lists.len() as u32 })
        });
    }

    /// Lists the hole that a piece of an f-string ends, and then its text.
    fn piece(&mut self, token: Token, value: Option<NodeId>) {
        let piece = Piece::of(if token.is_invented { "" } else { &self.text[token.span.range()] });
        let start = token.span.start();
        let place = |part: Range<usize>| Span::new(start + part.start, start + part.end);
        if let Some(value) = value {
            let specification = piece.specification.map(place);
            let span = self.ast.span(value);
            let span = specification.map_or(span, |specification| span.to(specification));
            let hole = self.add(Node::Hole { value, specification }, span);
            self.ast.lists.push(hole);
        }
        if !piece.text.is_empty() {
            let text = self.add(Node::Text, place(piece.text));
            self.ast.lists.push(text);
        }
    }

    fn atom(&mut self, matched: Range<usize>) {
        let token = self.tokens[matched.start];
        let node = match self.kind(matched.start) {
            _ if token.is_invented => Node::Error,
            TokenKind::Name => Node::Name(self.name(matched.start)),
            TokenKind::Number => match Number::parse(&self.text[token.span.range()]) {
                Some(Number::Small(value)) => Node::Int(value),
                Some(Number::Float(value)) => Node::Float(value),
                Some(Number::Big { .. }) => Node::BigInt,
                None => Node::Error,
            },
            TokenKind::String => Node::String,
            TokenKind::True => Node::Bool(true),
            TokenKind::False => Node::Bool(false),
            TokenKind::Nil => Node::Nil,
            TokenKind::Use if self.text[token.span.range()].ends_with("exact") => {
                Node::Use(Numbers::Exact)
            }
            TokenKind::Use => Node::Use(Numbers::Float),
            other => no_meaning(other),
        };
        self.wrap(matched, |_| node);
    }

    fn jump(&mut self, matched: Range<usize>, node: Node) {
        let node = if self.tokens[matched.start].is_invented { Node::Error } else { node };
        self.wrap(matched, |_| node);
    }

    fn unary(&mut self, matched: Range<usize>) {
        let op = match self.kind(matched.start) {
            TokenKind::Not => UnaryOp::Not,
            TokenKind::Minus => UnaryOp::Negate,
            other => no_meaning(other),
        };
        self.wrap(matched, |tree| Node::Unary { op, operand: tree.take(1) });
    }

    fn binary(&mut self, matched: Range<usize>) {
        let kind = self.kind(matched.start);
        let last_sign = matched.start + usize::from(kind == TokenKind::Not);
        let at = self.tokens[matched.start].span.to(self.tokens[last_sign].span);
        let op = match kind {
            _ if let Some(op) = arithmetic(kind) => BinaryOp::Arithmetic(op),
            TokenKind::Not => BinaryOp::NotIn,
            TokenKind::Fallback => BinaryOp::Fallback,
            TokenKind::And => BinaryOp::And,
            TokenKind::Or => BinaryOp::Or,
            TokenKind::Range => BinaryOp::Range,
            TokenKind::RangeInclusive => BinaryOp::RangeInclusive,
            TokenKind::Equal => BinaryOp::Comparison(Comparison::Equal),
            TokenKind::NotEqual => BinaryOp::Comparison(Comparison::NotEqual),
            TokenKind::Less => BinaryOp::Comparison(Comparison::Less),
            TokenKind::LessEqual => BinaryOp::Comparison(Comparison::LessEqual),
            TokenKind::Greater => BinaryOp::Comparison(Comparison::Greater),
            TokenKind::GreaterEqual => BinaryOp::Comparison(Comparison::GreaterEqual),
            TokenKind::In => BinaryOp::Comparison(Comparison::In),
            other => no_meaning(other),
        };
        // Only `^` groups to the right, and so nests.
        let levels = u32::from(kind == TokenKind::Caret);
        self.wrap(self.with_operand(&matched), |tree| Node::Binary {
            op,
            at,
            right: tree.take(levels),
            left: tree.take(0),
        });
    }

    fn assign(&mut self, matched: Range<usize>) {
        let at = self.tokens[matched.start].span;
        let op = match self.kind(matched.start) {
            TokenKind::Assign => None,
            other => Some(arithmetic(other).unwrap_or_else(|| no_meaning(other))),
        };
        self.wrap(self.with_operand(&matched), |tree| Node::Assign {
            op,
            at,
            value: tree.take(0),
            target: tree.take(0),
        });
    }

    fn collection(&mut self, matched: Range<usize>) {
        let count = self.count_from(matched.start);
        let second = (count > 1)
            .then(|| self.finished[self.finished.len() - count + 1].first_token as usize);
        let is_map =
            self.kind(second.map_or(matched.start + 1, |second| second - 1)) == TokenKind::Colon;
        self.wrap(
            matched.clone(),
            |tree| if is_map { Node::Map } else { Node::List }(tree.take_all(matched.start, 1)),
        );
    }

    fn call(&mut self, matched: Range<usize>) {
        self.wrap(self.with_operand(&matched), |tree| {
            let arguments = tree.take_all(matched.start, 1);
            let callee = tree.take(0);
            let Node::Field { object, .. } = tree.ast.node(callee) else {
                return Node::Call { callee, arguments };
            };
            // The field's node becomes the function's name.
            tree.declared(matched.start - 1);
            tree.ast.nodes.swap_remove(callee.index());
            Node::Method { receiver: object, callee, arguments }
        });
    }

    fn index(&mut self, matched: Range<usize>) {
        self.wrap(self.with_operand(&matched), |tree| Node::Index {
            index: tree.take(1),
            object: tree.take(0),
        });
    }

    fn field(&mut self, matched: Range<usize>) {
        let (name, at) = (self.name(matched.start + 1), self.tokens[matched.start + 1].span);
        if self.kind(matched.start) == TokenKind::OptionalDot {
            let sign = matched.start..matched.start + 1;
            self.wrap(self.with_operand(&sign), |tree| Node::Optional(tree.take(0)));
        }
        self.wrap(self.with_operand(&matched), |tree| Node::Field {
            object: tree.take(0),
            name,
            at,
        });
    }

    fn function(&mut self, matched: Range<usize>) {
        let is_named = self.kind(matched.start + 1) == TokenKind::Name;
        self.wrap(matched.clone(), |tree| {
            let body = tree.take_body();
            let parameters = tree.declared_row(matched.start + 2 + usize::from(is_named));
            if is_named {
                Node::Function { name: tree.declared(matched.start + 1), parameters, body }
            } else {
                Node::Lambda { parameters, body }
            }
        });
    }

    fn conditional(&mut self, matched: Range<usize>) {
        let has_else = self.count_from(matched.start) == 3;
        let else_keyword = self
            .finished
            .last()
            .filter(|_| has_else)
            .map(|last| self.tokens[last.first_token as usize - 1].span);
        self.wrap(matched, |tree| Node::If {
            alternative: has_else.then(|| {
                if matches!(tree.last(), Node::If { .. }) { tree.take(0) } else { tree.take_body() }
            }),
            consequence: tree.take_body(),
            condition: tree.take(1),
        });
        let id = NodeId(self.ast.nodes.len() as u32 - 1);
        self.ast.else_keywords.extend(else_keyword.map(|span| (id, span)));
    }
}

/// No input reaches this. It fails for someone who has put a token into the grammar file and not
/// here, in the test that parses the grammar's own sentences.
#[cold]
fn no_meaning(kind: TokenKind) -> ! {
    unreachable!("the grammar has `{}` where the tree has no meaning for it", kind.name())
}

fn arithmetic(kind: TokenKind) -> Option<Arithmetic> {
    Some(match kind {
        TokenKind::Plus | TokenKind::PlusAssign => Arithmetic::Add,
        TokenKind::Minus | TokenKind::MinusAssign => Arithmetic::Subtract,
        TokenKind::Star | TokenKind::StarAssign => Arithmetic::Multiply,
        TokenKind::Slash | TokenKind::SlashAssign => Arithmetic::Divide,
        TokenKind::Div => Arithmetic::FloorDivide,
        TokenKind::Percent => Arithmetic::Remainder,
        TokenKind::Caret => Arithmetic::Power,
        _ => return None,
    })
}
