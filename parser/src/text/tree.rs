//! The tree of a text. It is flat lists, so nothing here recurses on its depth.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use ellone_diagnostics::words::printable;
use ellone_diagnostics::{Code, Diagnostic, Outline, Source, Span};
use ellone_grammar::NonTerminal;

use crate::ll1::{self, Parser, Token};

/// Rules may wrap each other, so a tree's size is bounded for each token, and for any text.
const BRANCHES_PER_TOKEN: usize = 64;
const FREE_BRANCHES: usize = 1 << 20;

/// A rule and the tokens that it matched.
#[derive(Clone)]
struct Branch {
    rule: NonTerminal,
    tokens: Range<u32>,
    /// The rules directly inside it, as places in `inner`.
    inner: Range<u32>,
}

/// A parsed text. Groups and repetitions leave no nodes, and neither do rules that matched nothing.
///
/// `Display` draws it, a node to a line.
#[derive(Clone)]
pub struct Tree {
    parser: Arc<Parser>,
    source: Source,
    tokens: Vec<Token>,
    /// The root is the last.
    branches: Vec<Branch>,
    inner: Vec<u32>,
}

/// A rule or a token of a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'t> {
    tree: &'t Tree,
    place: Place,
}

#[derive(Clone, Copy)]
enum Place {
    Branch(u32),
    Token(u32),
}

impl Tree {
    /// The start rule.
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, place: Place::Branch(self.branches.len() as u32 - 1) }
    }

    /// The text that was parsed.
    pub fn source(&self) -> &Source {
        &self.source
    }
}

impl<'t> Node<'t> {
    /// The name of its rule or terminal.
    pub fn name(self) -> &'t str {
        let grammar = self.tree.parser.grammar();
        match self.place {
            Place::Branch(index) => grammar.name(self.tree.branches[index as usize].rule),
            Place::Token(index) => grammar.name(self.tree.tokens[index as usize].terminal),
        }
    }

    /// Whether it is a token, and no rule.
    pub fn is_token(self) -> bool {
        matches!(self.place, Place::Token(_))
    }

    /// From its first token to its last, in bytes.
    pub fn span(self) -> Span {
        let range = match self.place {
            Place::Branch(index) => self.tree.branches[index as usize].tokens.clone(),
            Place::Token(index) => index..index + 1,
        };
        match &self.tree.tokens[range.start as usize..range.end as usize] {
            [] => Span::at(0),
            [only] => only.span,
            [first, .., last] => first.span.to(last.span),
        }
    }

    /// The text of its span.
    pub fn text(self) -> &'t str {
        self.tree.source.slice(self.span())
    }

    /// The rules and tokens directly inside it, in order.
    pub fn children(self) -> impl Iterator<Item = Node<'t>> + Clone + use<'t> {
        let tree = self.tree;
        let (mut tokens, mut inner) = match self.place {
            Place::Branch(index) => {
                let Branch { tokens, inner, .. } = &tree.branches[index as usize];
                (tokens.clone(), &tree.inner[inner.start as usize..inner.end as usize])
            }
            Place::Token(_) => (0..0, &[][..]),
        };
        std::iter::from_fn(move || {
            let token = tokens.next()?;
            let place = match inner {
                [next, rest @ ..] if tree.branches[*next as usize].tokens.start == token => {
                    (tokens.start, inner) = (tree.branches[*next as usize].tokens.end, rest);
                    Place::Branch(*next)
                }
                _ => Place::Token(token),
            };
            Some(Node { tree, place })
        })
    }

    /// The first child of this name.
    pub fn child(self, name: &str) -> Option<Node<'t>> {
        self.children().find(|child| child.name() == name)
    }

    /// Itself and all inside it, in the order of the text.
    pub fn descendants(self) -> impl Iterator<Item = Node<'t>> + use<'t> {
        self.walk().map(|(node, ..)| node)
    }

    /// Each with its depth, and whether it is the last of its parent's.
    fn walk(self) -> impl Iterator<Item = (Node<'t>, usize, bool)> + use<'t> {
        let mut open = vec![self.children().peekable()];
        let below = std::iter::from_fn(move || {
            loop {
                let siblings = open.last_mut()?;
                let Some(node) = siblings.next() else {
                    open.pop();
                    continue;
                };
                let (is_last, depth) = (siblings.peek().is_none(), open.len());
                if !node.is_token() {
                    open.push(node.children().peekable());
                }
                return Some((node, depth, is_last));
            }
        });
        std::iter::once((self, 0, true)).chain(below)
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut outline = Outline::default();
        for (node, depth, is_last) in self.root().walk() {
            write!(f, "{}{}", outline.margin(depth, is_last), printable(node.name()))?;
            if node.is_token() && node.text() != node.name() {
                write!(f, " {}", printable(node.text()))?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} at {:?}", printable(self.name()), self.span().range())
    }
}

/// Takes the rules as they end, each by its number.
pub(super) struct Builder {
    branches: Vec<Branch>,
    inner: Vec<u32>,
    /// The branches that have no parent yet.
    loose: Vec<Loose>,
    max_depth: usize,
    max_branches: usize,
    /// The token at which a limit was passed.
    excess: Option<(Excess, usize)>,
}

struct Loose {
    branch: u32,
    start: u32,
    height: u32,
}

enum Excess {
    Depth,
    Size,
}

impl ll1::Builder for Builder {
    #[inline]
    fn act(&mut self, rule: usize, matched: Range<usize>) {
        if matched.is_empty() || self.excess.is_some() {
            return;
        }
        let tokens = matched.start as u32..matched.end as u32;
        let first = self
            .loose
            .iter()
            .rposition(|loose| loose.start < tokens.start)
            .map_or(0, |before| before + 1);
        let (inner_start, mut height) = (self.inner.len() as u32, 1);
        for loose in self.loose.drain(first..) {
            self.inner.push(loose.branch);
            height = height.max(loose.height + 1);
        }
        self.loose.push(Loose { branch: self.branches.len() as u32, start: tokens.start, height });
        self.branches.push(Branch {
            rule: NonTerminal::new(rule),
            tokens,
            inner: inner_start..self.inner.len() as u32,
        });
        if height as usize > self.max_depth {
            self.excess = Some((Excess::Depth, matched.start));
        } else if self.branches.len() > self.max_branches {
            self.excess = Some((Excess::Size, matched.start));
        }
    }
}

impl Builder {
    pub fn new(max_depth: usize, tokens: usize) -> Builder {
        let max_branches = tokens
            .saturating_mul(BRANCHES_PER_TOKEN)
            .saturating_add(FREE_BRANCHES)
            .min(i32::MAX as usize);
        Builder {
            branches: Vec::new(),
            inner: Vec::new(),
            loose: Vec::new(),
            max_depth,
            max_branches,
            excess: None,
        }
    }

    pub fn finish(
        mut self,
        parser: Arc<Parser>,
        source: &Source,
        tokens: Vec<Token>,
    ) -> Result<Tree, Box<Diagnostic>> {
        if let Some((excess, token)) = self.excess {
            let error =
                |code, message| Diagnostic::error(code, source, tokens[token].span, message);
            return Err(Box::new(match excess {
                Excess::Depth => error(Code::NestingTooDeep, format!("the tree from here on is more than {} rules deep", self.max_depth))
                    .with_note("a list that a rule makes by calling itself is as deep as it is long, and one in `{ … }` is flat"),
                Excess::Size => error(Code::GrammarTooLarge, format!("this tree has more than {BRANCHES_PER_TOKEN} rules for each token")),
            }));
        }
        if self.branches.is_empty() {
            self.branches.push(Branch { rule: parser.grammar().start, tokens: 0..0, inner: 0..0 });
        }
        Ok(Tree {
            parser,
            source: source.clone(),
            tokens,
            branches: self.branches,
            inner: self.inner,
        })
    }
}
