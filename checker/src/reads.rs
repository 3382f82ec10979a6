//! Which parts of its inputs a text reads, so that a host need convert no others.
//!
//! Each use of an input is followed outwards through fields, loops, `let` and calls. Wherever that
//! cannot be done, the whole part is needed.

use ellone_parser::syntax::ast::{BinaryOp, Comparison, Node, NodeId};
use foldhash::HashSet;

use crate::parents::Parents;
use crate::{Gives, Home, Resolved, Search, Typing, VariableId};

/// A part that lies deeper is needed whole, which also ends recursion.
const DEEPEST: usize = 12;
const STEPS_PER_NODE: usize = 8;

/// What is needed of a value. With nothing set, it is only whether that is `nil`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Need {
    /// All of it.
    pub is_whole: bool,
    /// Of some keys of a map.
    pub fields: Vec<(Box<str>, Need)>,
    /// Of every item or entry.
    pub each: Option<Box<Need>>,
}

/// The way to a part: a key, or `None` for every item.
type Path = Vec<Option<Box<str>>>;

impl Need {
    /// All of a value.
    pub const WHOLE: Need = Need { is_whole: true, fields: Vec::new(), each: None };

    /// What is needed of every item of a list, if anything is.
    #[inline]
    pub fn of_items(&self) -> Option<&Need> {
        if self.is_whole { Some(self) } else { self.each.as_deref() }
    }

    /// The same for the value under a key.
    #[inline]
    pub fn of_key(&self, key: &str) -> Option<&Need> {
        /// Up to so many, comparing lengths first is quicker than halving.
        const FEW: usize = 16;
        let at = || match self.fields.len() {
            ..=FEW => self.fields.iter().position(|(own, _)| **own == *key),
            _ => self.fields.binary_search_by(|(own, _)| (**own).cmp(key)).ok(),
        };
        self.of_items().or_else(|| Some(&self.fields[at()?].1))
    }

    /// The same for a key that is no string, which may yet be turned into one that is needed.
    pub fn of_other_key(&self) -> Option<&Need> {
        self.of_items().or((!self.fields.is_empty()).then_some(const { &Need::WHOLE }))
    }

    fn at(&mut self, path: &Path) -> &mut Need {
        path.iter().fold(self, |need, step| {
            let Some(key) = step else { return need.each.get_or_insert_default() };
            let at = need.fields.binary_search_by(|(own, _)| own.cmp(key)).unwrap_or_else(|at| {
                need.fields.insert(at, (key.clone(), Need::default()));
                at
            });
            &mut need.fields[at].1
        })
    }

    /// Drops what the whole covers. Keys and items both are as good as the whole.
    fn simplify(&mut self) {
        if self.is_whole || self.each.is_some() && !self.fields.is_empty() {
            *self = Need::WHOLE;
        }
        self.fields
            .iter_mut()
            .map(|(_, need)| need)
            .chain(self.each.as_deref_mut())
            .for_each(Need::simplify);
    }
}

struct Reader<'a> {
    resolved: &'a Resolved,
    parents: Parents,
    /// By variable: where it or a copy of it is read.
    uses: Vec<Vec<NodeId>>,
    pending: Vec<(NodeId, Path)>,
    need: Need,
}

impl Resolved {
    /// What is read of the global in each of these slots; `None` if nothing is.
    pub fn needs(&self, slots: std::ops::Range<usize>) -> Vec<Option<Need>> {
        if slots.is_empty() {
            return Vec::new();
        }
        let mut uses = vec![Vec::new(); self.variables.len()];
        for id in self.ast.node_ids() {
            if let Some(variable) = self.variable(id).map(|variable| self.original(variable))
                && self.variables[variable.index()].declared_at != Some(self.ast.span(id))
            {
                uses[variable.index()].push(id);
            }
        }
        let mut reader = Reader {
            resolved: self,
            parents: Parents::of(&self.ast),
            uses,
            pending: Vec::new(),
            need: Need::default(),
        };
        let mut steps = STEPS_PER_NODE * self.ast.node_count();
        let mut needs = vec![None; slots.len()];
        for (index, variable) in self.variables.iter().enumerate() {
            if let Home::Global { slot } = variable.home
                && slots.contains(&slot)
                && variable.last_read.is_some()
            {
                let is_followed = variable.assignments == 0
                    && reader.follow_all(VariableId(index as u32), &mut steps);
                let mut need = std::mem::take(&mut reader.need);
                need.simplify();
                needs[slot - slots.start] = Some(if is_followed { need } else { Need::WHOLE });
            }
        }
        needs
    }
}

impl Reader<'_> {
    /// Tells whether the steps were enough.
    fn follow_all(&mut self, input: VariableId, steps: &mut usize) -> bool {
        self.pending = self.uses[input.index()].iter().map(|&id| (id, Path::new())).collect();
        let mut seen = HashSet::default();
        while let Some((id, path)) = self.pending.pop() {
            let Some(left) = steps.checked_sub(1).filter(|&left| self.pending.len() <= left) else {
                return false;
            };
            *steps = left;
            if seen.insert((id, path.clone())) {
                let is_followed = path.len() < DEEPEST && self.follow(id, &path).is_some();
                self.need.at(&path).is_whole |= !is_followed;
            }
        }
        true
    }

    /// The value of `id` is the part at `path`. `None` if what becomes of it cannot be followed.
    fn follow(&mut self, id: NodeId, path: &Path) -> Option<()> {
        let (ast, parent) = (&self.resolved.ast, self.parents.parent(id)?);
        let inner = |step: Option<Box<str>>| [&path[..], &[step]].concat();
        match ast.node(parent) {
            Node::Group(_) | Node::Optional(_) | Node::Binary { op: BinaryOp::Fallback, .. } => {
                self.pending.push((parent, path.clone()))
            }
            Node::Field { at, .. } => {
                self.pending.push((parent, inner(Some(ast.source().slice(at).into()))))
            }
            Node::Index { object, index } if object == id => match ast.node(index) {
                Node::String => self.pending.push((parent, inner(Some(ast.string(index).into())))),
                Node::Int(_) | Node::Unary { .. } => self.pending.push((parent, inner(None))),
                _ => return None,
            },
            Node::Binary {
                op: BinaryOp::Comparison(Comparison::Equal | Comparison::NotEqual),
                left,
                right,
                ..
            } => {
                let is_chained = self.parents.parent(parent).is_some_and(
                    |outer| matches!(ast.node(outer), Node::Binary { op, .. } if op.compares()),
                );
                return (!is_chained
                    && [left, right].iter().any(|&side| ast.node(side) == Node::Nil))
                .then_some(());
            }
            Node::Let { name, .. } => self.give(name, path.clone())?,
            Node::For { name, sequence, .. } if sequence == id => {
                self.need.at(&inner(None));
                self.give(name, inner(None))?
            }
            Node::Call { callee, .. } | Node::Method { callee, .. }
                if callee != id && !self.resolved.is_host_method(callee) =>
            {
                let arguments: Vec<NodeId> = ast.arguments(parent).collect();
                let index = arguments.iter().position(|&argument| argument == id)?;
                match self.resolved.signature(callee).map(|signature| &signature.typing) {
                    None => self.pass(callee, index, path.clone())?,
                    Some(&Typing::Builtin(_, gives))
                        if index == 0 && self.resolved.yielding(callee).is_none() =>
                    {
                        self.need.at(&inner(None));
                        self.follow_builtin(
                            parent,
                            gives,
                            arguments.last().copied()?,
                            path,
                            inner(None),
                        )?
                    }
                    Some(_) => return None,
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// The first argument is the part at `path`, and `last` is the last.
    fn follow_builtin(
        &mut self,
        call: NodeId,
        gives: Gives,
        last: NodeId,
        path: &Path,
        item: Path,
    ) -> Option<()> {
        match gives {
            Gives::Length => return Some(()),
            Gives::Folded => return self.pass(last, 1, item),
            Gives::Tested(Search::All) => self.pending.push((call, path.clone())),
            Gives::Tested(Search::First) => self.pending.push((call, item.clone())),
            Gives::Mapped | Gives::Tested(Search::Summary(_)) => {}
            _ => return None,
        }
        self.pass(last, 0, item)
    }

    /// The part becomes an argument of a function, which is known if it is written here or never
    /// changes.
    fn pass(&mut self, function: NodeId, index: usize, path: Path) -> Option<()> {
        let ast = &self.resolved.ast;
        let parameters = match ast.node(function) {
            Node::Lambda { parameters, .. } => parameters,
            _ if self.resolved.yielding(function).is_some() => return None,
            _ => {
                let variable = self.resolved.original(self.resolved.variable(function)?);
                let variable = &self.resolved.variables[variable.index()];
                variable.parameters.filter(|_| variable.assignments == 1)?
            }
        };
        self.give(*ast.list(parameters).get(index)?, path)
    }

    /// The part becomes the value of the variable that `name` declares.
    fn give(&mut self, name: NodeId, path: Path) -> Option<()> {
        let variable = self
            .resolved
            .variable(name)
            .filter(|it| self.resolved.variables[it.index()].assignments == 1)?;
        self.pending.extend(self.uses[variable.index()].iter().map(|&id| (id, path.clone())));
        Some(())
    }
}
