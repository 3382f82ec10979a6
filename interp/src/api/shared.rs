//! Shared code: functions and constants, written as scripts, that every text of an engine can use.
//!
//! Each definition has a global of its own, before those of any text. None is ever changed, so a
//! run needs only those that its text leads to.

use std::collections::BTreeSet;
use std::sync::Arc;

use ellone_checker::{Arity, Behaviour, Home, Meaning, Origin, Resolved, Signature, Variable};
use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Source, Span};
use ellone_parser::syntax::ast::{Arithmetic, BinaryOp, Node, NodeId};

use super::check::{Context, Globals, Role};
use super::host::{Host, Item, signature};
use super::{Error, Numbers};
use crate::builtins;
use crate::eval::{AfterFailure, Setting, Unit, Units};
use crate::lower::tree::{Predefined, Tree};
use crate::runtime::machine::{Fault, Machine};
use crate::runtime::value::Value;

#[derive(Clone, Default)]
pub struct SharedCode {
    texts: Vec<Arc<SharedText>>,
    /// By slot: the text and the statement that define it.
    definitions: Vec<(usize, usize)>,
    /// The names that it has defined, or bound to what was predefined then.
    names: BTreeSet<Box<str>>,
}

struct SharedText {
    source: Source,
    numbers: Numbers,
    /// Whether it has floats only because it does not say otherwise, and makes any.
    has_unasked_floats: bool,
    /// In the order in which they run.
    statements: Vec<Statement>,
}

struct Statement {
    tree: Arc<Tree>,
    /// The slots that it names, those that it defines among them.
    needs: BTreeSet<usize>,
}

/// A definition that is ready to run.
pub struct Definition {
    unit: Unit,
    source: Source,
}

impl Definition {
    #[inline]
    pub fn run(&self, machine: &mut Machine) -> Result<(), Fault> {
        self.unit.run(machine).map(Value::discard).map_err(|fault| fault.within(&self.source))
    }
}

impl SharedCode {
    pub fn slot_count(&self) -> usize {
        self.definitions.len()
    }

    /// Whether a new meaning for `name` would come too late for it.
    pub fn has_bound(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    /// The file of a definition that calculates with floats, which nobody has asked it to.
    pub fn file_with_floats(&self, slot: usize) -> Option<&str> {
        let text = &self.texts[self.definitions[slot].0];
        text.has_unasked_floats.then(|| text.source.name())
    }

    /// What gives values to the `wanted` slots and to those that they need, where `machine` has
    /// none yet.
    pub fn definitions(
        &self,
        wanted: &[usize],
        machine: &Machine,
        setting: Setting,
    ) -> Vec<Definition> {
        let (mut reached, mut pending) = (BTreeSet::new(), wanted.to_vec());
        while let Some(slot) = pending.pop() {
            if reached.insert(slot) {
                let (text, statement) = self.definitions[slot];
                pending.extend(&self.texts[text].statements[statement].needs);
            }
        }
        reached.retain(|&slot| matches!(machine.stack.get(slot), None | Some(Value::Unset)));
        let needed: BTreeSet<(usize, usize)> =
            reached.into_iter().map(|slot| self.definitions[slot]).collect();
        let mut definitions = Vec::new();
        for (number, text) in self.texts.iter().enumerate() {
            let Some(&(_, last)) = needed.range((number, 0)..(number + 1, 0)).next_back() else {
                continue;
            };
            let mut units = Units::new(
                &text.source,
                text.numbers,
                Setting { after_failure: AfterFailure::GlobalsKept, ..setting },
            );
            for (at, Statement { tree, .. }) in text.statements[..=last].iter().enumerate() {
                if needed.contains(&(number, at)) {
                    definitions.push(Definition {
                        unit: units.make(tree.clone()),
                        source: text.source.clone(),
                    });
                } else {
                    units.skip(tree);
                }
            }
        }
        definitions
    }
}

/// Checks a text, and adds its definitions to the host's. It gives the warnings.
pub fn load(host: &mut Host, source: &Source) -> Result<Vec<Diagnostic>, Error> {
    let globals = Globals::default();
    let context = Context { role: Role::Shared, ..Context::new(host, &globals) };
    let accepted = context.check(source, &mut host.budget(), &mut 0)?;
    let (resolved, ast) = (&accepted.resolved, &accepted.resolved.ast);
    let mut errors = other_statements(resolved);
    errors.extend(
        resolved.variables.iter().filter_map(|variable| redefinition(host, resolved, variable)),
    );
    errors.sort_by_key(|error| error.span);
    if !errors.is_empty() {
        return Err(Error::new(errors));
    }
    let mut statements: Vec<Statement> = accepted
        .lower(host)
        .map(|tree| Statement { tree: Arc::new(tree), needs: BTreeSet::new() })
        .collect();
    let mut starts: Vec<(Span, usize)> =
        statements.iter().map(|it| it.tree.span).zip(0..).collect();
    starts.sort_unstable();
    let around =
        |span: Span| starts[starts.partition_point(|(own, _)| own.start() <= span.start()) - 1].1;
    for id in ast.node_ids() {
        for slot in slots_of(resolved, host, id) {
            statements[around(ast.span(id))].needs.insert(slot);
        }
    }
    let number = host.shared.texts.len();
    host.shared.definitions.resize(resolved.global_count, (number, 0));
    for variable in &resolved.variables {
        let (Home::Global { slot }, Some(span)) = (variable.home, variable.declared_at) else {
            continue;
        };
        host.shared.definitions[slot].1 = around(span);
        let item = Item {
            meaning: Predefined::Shared(slot as u32),
            signature: signature_of(resolved, variable),
            is_stand_in: false,
        };
        host.items.insert(ast.name(variable.name).into(), item);
        host.shared.names.insert(ast.name(variable.name).into());
    }
    host.shared.names.extend(resolved.predefined.iter().map(|&(name, _)| ast.name(name).into()));
    let has_unasked_floats = ast.numbers().is_none()
        && accepted.numbers == Numbers::Float
        && ast.node_ids().any(|id| would_differ_if_exact(resolved, id));
    let text = SharedText {
        source: source.clone(),
        numbers: accepted.numbers,
        has_unasked_floats,
        statements,
    };
    host.shared.texts.push(Arc::new(text));
    Ok(accepted.warnings)
}

/// Whether a node may give a float that would be an exact number in an exact text.
fn would_differ_if_exact(resolved: &Resolved, id: NodeId) -> bool {
    let ast = &resolved.ast;
    match ast.node(id) {
        Node::Float(_) | Node::Binary { op: BinaryOp::Arithmetic(Arithmetic::Divide), .. } => true,
        Node::Binary { op: BinaryOp::Arithmetic(Arithmetic::Power), right, .. } => {
            !matches!(ast.node(right), Node::Int(_))
        }
        Node::Name(name) => {
            resolved.signature(id).is_some()
                && builtins::find(ast.name(name))
                    .is_some_and(|builtin| builtin.makes_floats_unless_exact)
        }
        _ => false,
    }
}

/// The globals that a node may mean.
fn slots_of(resolved: &Resolved, host: &Host, id: NodeId) -> impl Iterator<Item = usize> {
    let own = resolved.variable(id).and_then(|variable| {
        match resolved.variables[variable.index()].home {
            Home::Global { slot } => Some(slot),
            Home::Local { .. } | Home::Copy { .. } => None,
        }
    });
    let is_predefined =
        matches!(resolved.meaning(id), Meaning::Predefined(_)) || resolved.yielding(id).is_some();
    let earlier = match resolved.ast.node(id) {
        Node::Name(name) if is_predefined => shared_slot(host, resolved.ast.name(name)),
        _ => None,
    };
    own.into_iter().chain(earlier)
}

pub fn shared_slot(host: &Host, name: &str) -> Option<usize> {
    let Predefined::Shared(slot) = host.items.get(name)?.meaning else { return None };
    Some(slot as usize)
}

fn signature_of(resolved: &Resolved, variable: &Variable) -> Signature {
    let (ast, name) = (&resolved.ast, resolved.ast.name(variable.name));
    let plain = match variable.parameters {
        Some(parameters) => {
            let arity = Arity::exactly(ast.list(parameters).len());
            signature(ast.usage(name, parameters), Origin::Script, arity, Behaviour::Acts)
        }
        None => signature(name.to_owned(), Origin::Script, Arity::exactly(0), Behaviour::Constant),
    };
    Signature { gives_way: true, ..plain }
}

/// The errors of whatever does more than define a name once.
fn other_statements(resolved: &Resolved) -> Vec<Diagnostic> {
    let ast = &resolved.ast;
    let error = |span, message: String| {
        Diagnostic::error(Code::NotADefinition, ast.source(), span, message)
    };
    let defines = |&id: &NodeId| match ast.node(id) {
        Node::Assign { op: None, target, .. } => matches!(ast.node(target), Node::Name(_)),
        node => matches!(node, Node::Let { .. } | Node::Function { .. } | Node::Use(_)),
    };
    let others = ast.statements().iter().filter(|id| !defines(id)).map(|&id| {
        error(ast.span(id), "shared code holds only functions and constants".to_owned())
    });
    let changed = resolved.variables.iter().filter(|it| it.scope.is_none() && it.assignments > 1);
    let changed = changed.filter_map(|variable| {
        let message =
            format!("{} is shared, so nothing may change it", quote(ast.name(variable.name)));
        Some(error(variable.declared_at?, message))
    });
    others.chain(changed).collect()
}

/// Earlier shared code would go on with the old meaning, and a host's own would be lost.
fn redefinition(host: &Host, resolved: &Resolved, variable: &Variable) -> Option<Diagnostic> {
    let (name, span) = (resolved.ast.name(variable.name), variable.declared_at?);
    let item = host.items.get(name).filter(|_| variable.scope.is_none())?;
    let is_free = (item.is_stand_in || item.signature.gives_way) && !host.shared.has_bound(name);
    let owner =
        if item.signature.origin == Origin::Host { "the host" } else { "earlier shared code" };
    let message = format!("{} has been defined by {owner}", quote(name));
    let error = Diagnostic::error(Code::RepeatedName, resolved.ast.source(), span, message);
    (!is_free).then(|| error.with_note("to change shared code, load it into a new engine"))
}
