//! Statements: branches are joined, and loops gone through until no type grows.

use ellone_diagnostics::{Code, Fix, Span};
use ellone_parser::syntax::ast::{Node, NodeId};

use super::Inference;
use super::flow::{Mark, Way};
use super::reports::Fails;
use super::store::Type;
use crate::{Gives, Home, Kinds, Typing};

/// Whether a statement's value is the script's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tail {
    No,
    Result,
}

pub(super) struct Loop {
    start: Mark,
    /// The ways from its start to each `break`, and to each `continue`.
    exits: Vec<Way>,
    repeats: Vec<Way>,
}

impl Inference<'_> {
    pub(super) fn statement(&mut self, id: NodeId, tail: Tail) -> Type {
        let ast = self.ast;
        self.store.work += 1;
        let value = match ast.node(id) {
            Node::If { .. } => return self.nested(|own| own.conditional(id, tail)),
            Node::Block(statements) if !ast.list(statements).is_empty() => {
                return self.nested(|own| own.block(ast.list(statements), tail));
            }
            Node::Let { name, value } => {
                let got = self.value_or_end(value);
                self.bind(name, got, value);
                self.note_alias(name, value);
                Type::NIL
            }
            Node::Function { .. } => {
                self.define_function(id);
                Type::NIL
            }
            Node::Assign { op, at, target, value } => {
                self.assignment(op, at, target, value);
                Type::NIL
            }
            Node::While { condition, body } => {
                self.repeat(id, |own, start| {
                    let test = own.test(condition, "while");
                    let exit = own.way_along(start, &test.no);
                    own.go(&test.yes);
                    own.round(body);
                    exit
                });
                Type::NIL
            }
            Node::For { name, sequence, body } => {
                self.for_loop(id, name, sequence, body);
                Type::NIL
            }
            Node::Return(value) => {
                self.return_statement(id, value);
                Type::NEVER
            }
            Node::Break | Node::Continue => {
                self.jump(id);
                Type::NEVER
            }
            Node::Call { callee, arguments }
                if let Some(Typing::Builtin(_, Gives::Asserted)) = self.typing(callee)
                    && let [condition, ref rest @ ..] = *ast.list(arguments) =>
            {
                let test = self.test(condition, "assert");
                rest.iter().for_each(|&message| _ = self.expression(message));
                self.go(&test.yes);
                Type::NIL
            }
            Node::Block(_) | Node::Use(_) => Type::NIL,
            _ => self.value_or_end(id),
        };
        if !self.is_reachable {
            return Type::NEVER;
        }
        self.give(id, value, tail);
        value
    }

    /// What comes after an expression that gives no value is not reached.
    #[inline]
    pub(super) fn value_or_end(&mut self, id: NodeId) -> Type {
        let value = self.expression(id);
        self.is_reachable &= !value.is_never();
        value
    }

    fn block(&mut self, statements: &[NodeId], tail: Tail) -> Type {
        let mut value = Type::NIL;
        for (index, &statement) in statements.iter().enumerate() {
            if !self.is_reachable || self.is_exhausted() {
                return Type::NEVER;
            }
            value = self
                .statement(statement, if index + 1 == statements.len() { tail } else { Tail::No });
        }
        value
    }

    /// An `if` with all its `else if`s, as a statement or an expression.
    pub(super) fn conditional(&mut self, mut id: NodeId, tail: Tail) -> Type {
        let (start, was_certain) = (self.mark(), self.frame.is_certain);
        let (mut value, mut ways) = (Type::NEVER, Vec::new());
        while self.is_reachable && !self.is_exhausted() {
            let Node::If { condition, consequence, alternative } = self.ast.node(id) else {
                let last = self.statement(id, tail);
                value = self.store.join(value, last);
                break;
            };
            let test = self.test(condition, "if");
            self.frame.is_certain &= test.yes.is_none() || test.no.is_none();
            if test.yes.is_some() {
                let here = self.mark();
                self.go(&test.yes);
                let branch = self.statement(consequence, tail);
                value = self.store.join(value, branch);
                ways.push(self.way_since(start));
                self.go_back(here);
            }
            self.go(&test.no);
            let Some(alternative) = alternative else {
                if self.is_reachable {
                    value = value.or_nil();
                    self.miss_else(id, tail);
                }
                break;
            };
            id = alternative;
        }
        ways.push(self.way_since(start));
        self.come_together(start, ways);
        self.frame.is_certain = was_certain && !self.frame.may_have_left;
        value
    }

    /// Goes on from wherever the ways from `start` lead.
    fn come_together(&mut self, start: Mark, ways: Vec<Way>) {
        self.go_back(start);
        let way = ways.into_iter().fold(None, |all, way| self.either(all, way));
        self.go(&way);
    }

    /// `round` goes through the loop once, and gives the way on which it ends without a `break`.
    fn repeat(&mut self, id: NodeId, round: impl Fn(&mut Self, Mark) -> Way) {
        let (span, was_certain) = (self.ast.span(id), self.frame.is_certain);
        self.frame.is_certain = false;
        let mut kept = Vec::new();
        for rounds in 0.. {
            let (start, begun) = (self.mark(), self.begin_round());
            self.loops.push(Loop { start, exits: Vec::new(), repeats: Vec::new() });
            let exit = self.nested(|own| round(own, start));
            let Some(Loop { mut exits, mut repeats, .. }) = self.loops.pop() else { break };
            repeats.push(self.way_since(start));
            self.go_back(start);
            for (variable, value) in repeats.into_iter().flatten().flatten() {
                let own = &self.resolved.variables[variable.index()];
                let is_own = !matches!(own.home, Home::Global { .. })
                    && own.declared_at.is_some_and(|at| span.contains(at));
                let old = self.variables[variable.index()];
                if !is_own
                    && let grown = self.store.join(old, value)
                    && grown != old
                {
                    let bounded = self.bounded(grown, rounds, id);
                    self.assign(variable, bounded);
                }
            }
            if self.mark() == start || self.is_exhausted() {
                self.end_last_round(begun, kept);
                exits.push(exit);
                self.come_together(self.mark(), exits);
                break;
            }
            self.take_back(begun, &mut kept);
        }
        self.frame.is_certain = was_certain && !self.frame.may_have_left;
    }

    fn round(&mut self, body: NodeId) {
        if self.is_reachable {
            self.statement(body, Tail::No);
        }
    }

    fn for_loop(&mut self, id: NodeId, name: NodeId, sequence: NodeId, body: NodeId) {
        let walked = self.value_or_end(sequence);
        if !self.is_reachable {
            return;
        }
        let is_walkable = self.require(sequence, walked, Kinds::SEQUENCE, || "`for`".to_owned());
        let mut item = if is_walkable { self.store.items(walked) } else { Type::ANY };
        if self.ast.names(&name).len() > 1 && walked.kinds.meets(Kinds::MAP) {
            let (keys, values) = self.store.entries(walked);
            let entry = if values.is_never() {
                values
            } else {
                self.store.tuple(&[Type::of(keys), values])
            };
            let others = self.store.items(walked.without(Kinds::MAP));
            item = self.store.join(entry, others);
        }
        if item.is_never() {
            return;
        }
        self.repeat(id, |own, _| {
            own.bind(name, item, name);
            own.round(body);
            Some(Vec::new())
        });
    }

    /// Gives the name of a `let` or a `for` its value, or its several names their items.
    /// `source` is where a value that is no list is reported.
    fn bind(&mut self, target: NodeId, value: Type, source: NodeId) {
        let Node::Names(names) = self.ast.node(target) else { return self.declare(target, value) };
        let names = self.ast.list(names);
        let is_list = !value.is_never()
            && self.judge(Fails::unless(value.kinds, Kinds::ITEMS), |own| {
                let verb = if value.kinds.meets(Kinds::ITEMS) { "may get" } else { "get" };
                let got = own.store.words(value.without(Kinds::ITEMS));
                let message =
                    format!("{} names need a list to take apart, but {verb} {got}", names.len());
                own.finding(Code::TypeMismatch, own.ast.span(source), message)
            });
        let list = self.store.list_in(value);
        // A literal of the wrong length has been reported as such.
        if let Some(length) =
            list.length.filter(|&length| length != names.len() && value.kinds == Kinds::LIST)
            && !matches!(self.ast.node(source), Node::List(_))
        {
            let message = format!("{} names need as many items, but get {length}", names.len());
            self.judge(Fails::Surely, |own| {
                own.finding(Code::TypeMismatch, own.ast.span(source), message)
            });
        }
        for (index, &name) in (0..).zip(names) {
            let item = if value.kinds.meets(Kinds::LIST) { list.at(index) } else { Type::NEVER };
            let of_range = self.store.items(value.only(Kinds::RANGE));
            let item = self.store.join(item, of_range);
            self.declare(name, if is_list && !item.is_never() { item } else { Type::ANY });
        }
    }

    #[inline]
    pub(super) fn declare(&mut self, name: NodeId, value: Type) {
        self.note(name, value);
        if let Some(variable) = self.resolved.variable(name) {
            self.assign(variable, value);
        }
    }

    fn return_statement(&mut self, id: NodeId, value: Option<NodeId>) {
        let tail = if self.frame.is_function { Tail::No } else { Tail::Result };
        let returned = match value {
            Some(value) => self.statement(value, tail),
            None => {
                self.give(id, Type::NIL, tail);
                Type::NIL
            }
        };
        self.frame.returned = self.store.join(self.frame.returned, returned);
        (self.frame.may_have_left, self.is_reachable) = (true, false);
    }

    fn jump(&mut self, id: NodeId) {
        // Outside a loop it has been reported, and the rest is checked all the same.
        let Some(start) = self.loops.last().map(|own| own.start) else { return };
        let way = self.way_since(start);
        if let Some(Loop { exits, repeats, .. }) = self.loops.last_mut() {
            if self.ast.node(id) == Node::Break { exits } else { repeats }.push(way);
        }
        self.is_reachable = false;
    }

    /// Holds a statement's value against the declared result.
    pub(super) fn give(&mut self, id: NodeId, value: Type, tail: Tail) {
        let Some(wanted) = self.result.filter(|_| tail == Tail::Result) else { return };
        let is_value = !matches!(
            self.ast.node(id),
            Node::Let { .. }
                | Node::Function { .. }
                | Node::Assign { .. }
                | Node::While { .. }
                | Node::For { .. }
                | Node::Block(_)
                | Node::Return(_)
                | Node::Use(_)
        );
        if is_value {
            self.require_fit(id, value, wanted, Code::WrongResult, || "the result".to_owned());
        } else {
            self.miss_result(Some(id));
        }
    }

    /// `last` is the statement that ends the script without a value.
    pub(super) fn miss_result(&mut self, last: Option<NodeId>) {
        let Some(wanted) = self.result.filter(|wanted| !wanted.kinds.meets(Kinds::NIL)) else {
            return;
        };
        let span = last.map_or(Span::at(0), |id| self.ast.span(id));
        let message =
            format!("the result must be {}, but this gives none", self.store.words(wanted));
        let mut finding = self.finding(Code::WrongResult, span, message);
        if let Some(Node::Assign { op: None, at, .. }) = last.map(|id| self.ast.node(id))
            && wanted.kinds.meets(Kinds::BOOL)
        {
            finding = finding
                .with_note("`=` assigns; `==` compares")
                .with_fix(Fix::replace("compare", at, "=="));
        }
        self.found.push(finding);
    }

    fn miss_else(&mut self, id: NodeId, tail: Tail) {
        let Some(wanted) =
            self.result.filter(|wanted| tail == Tail::Result && !wanted.kinds.meets(Kinds::NIL))
        else {
            return;
        };
        let span = self.ast.span(id);
        let message = format!(
            "the result must be {}, but there is none if this `if` is false",
            self.store.words(wanted)
        );
        let finding = self.finding(
            Code::WrongResult,
            Span::new(span.start(), span.start() + "if".len()),
            message,
        );
        self.found.push(if wanted.kinds == Kinds::BOOL {
            finding.with_fix(Fix::replace("add an `else`", Span::at(span.end()), " else false"))
        } else {
            finding.with_note("add an `else`")
        });
    }
}
