//! Type inference: the text is run on types in the place of values.
//!
//! Variables have the type that they have at each place, branches are joined, and a loop is gone
//! through until no type grows. A function is checked at each call, with the types of its arguments
//! there. Values are never shared, so a test of `a.b` may narrow the type of `a`.
//!
//! A type always covers every value that can occur. So what works for none of a type's kinds is sure
//! to fail, and where the host has declared types, what fails for one of them is refused.

mod aliases;
mod builtins;
mod calls;
mod comparisons;
mod expressions;
mod fitting;
mod flow;
mod import;
mod join;
mod lookups;
mod narrowing;
mod never_equal;
mod operators;
mod parts;
mod places;
mod reports;
mod seen;
mod statements;
mod store;

use ellone_diagnostics::{Code, Diagnostic, Span};
use ellone_parser::syntax::ast::{Ast, Node, NodeId, Numbers};
use foldhash::{HashMap, HashSet};

use crate::findings::Findings;
use crate::{Expectations, Home, Known, Resolved, Schema, Surroundings, VariableId};
use calls::{Frame, Remembered};
pub use parts::{DATE_FIELDS, hint_for_field};
pub use seen::Types;
use statements::{Loop, Tail};
use store::{Function, Id, Store, Type};

/// A top-level statement may cost so much for each of its nodes, and all together so much more.
const WORK_PER_NODE: usize = 16;
const SPARE_WORK: usize = 2_000_000;
/// No one statement takes more of that, so one that is too involved does not spoil the others.
const SPARE_WORK_EACH: usize = SPARE_WORK / 4;

struct Inference<'a> {
    ast: &'a Ast,
    resolved: &'a Resolved,
    surroundings: &'a dyn Surroundings,
    /// Whether what may fail is an error; else what must fail is a warning.
    is_strict: bool,
    /// Inside a call whose function and arguments may have been chosen together, so that not all
    /// their pairings occur. What only may fail is a warning there.
    is_dispatching: bool,
    is_exact: bool,
    result: Option<Type>,
    store: Store,
    /// By the address of their forms, which is kept from being used again.
    imported: HashMap<usize, (Schema, Vec<Type>)>,

    /// By variable.
    variables: Vec<Type>,
    trail: Vec<(VariableId, Type)>,
    is_reachable: bool,
    /// By variable: whether code that is not followed here may change it.
    is_volatile: Vec<bool>,
    loops: Vec<Loop>,
    frame: Frame,
    /// The functions being checked, innermost last.
    active: Vec<(Id<Function>, Vec<Type>)>,
    /// The globals that those have read.
    globals_read: Vec<VariableId>,
    remembered: HashMap<Id<Function>, Vec<Remembered>>,
    /// The functions that need no check for unknown arguments.
    followed: HashSet<NodeId>,
    /// Those that do in any case, since other code gets them.
    handed_over: HashSet<NodeId>,
    /// The variables that stand for an expression, so that a test of one is a test of that.
    aliases: HashMap<VariableId, NodeId>,
    /// The last call, its first argument, and what that is if the result is true.
    passed: Option<(NodeId, NodeId, Type)>,
    /// The flat chains being walked.
    links: Vec<NodeId>,
    depth: usize,
    work_limit: usize,
    spare_work: usize,

    /// For an editor: each type that a node has had.
    seen: Option<Vec<(NodeId, Type)>>,

    found: Vec<Diagnostic>,
    /// Warnings that no later round takes back.
    remarks: HashMap<Span, Diagnostic>,
    /// How many failures have been met, whether or not they were sure enough to report.
    failures: usize,
    /// How many of those were sure, and the last operator that was.
    sure_failures: usize,
    failed_operator: Option<Span>,
    /// Each comparison that has been judged, with its finding if it was false every time.
    comparisons: HashMap<NodeId, Option<Diagnostic>>,
}

pub(crate) fn check(
    resolved: &Resolved,
    surroundings: &dyn Surroundings,
    expectations: &Expectations,
    findings: &mut Findings,
    types: Option<&mut Types>,
) {
    let ast = &resolved.ast;
    let mut inference = Inference {
        ast,
        resolved,
        surroundings,
        is_strict: expectations.is_strict,
        is_dispatching: false,
        is_exact: ast.numbers().unwrap_or(expectations.numbers) == Numbers::Exact,
        result: None,
        store: Store::default(),
        imported: HashMap::default(),
        variables: vec![Type::NEVER; resolved.variables.len()],
        trail: Vec::new(),
        is_reachable: true,
        is_volatile: resolved.variables.iter().map(|it| it.is_changed_in_function).collect(),
        loops: Vec::new(),
        frame: Frame::default(),
        active: Vec::new(),
        globals_read: Vec::new(),
        remembered: HashMap::default(),
        followed: HashSet::default(),
        handed_over: HashSet::default(),
        aliases: HashMap::default(),
        passed: None,
        links: Vec::new(),
        depth: 0,
        work_limit: 0,
        spare_work: SPARE_WORK,
        seen: types.is_some().then(Vec::new),
        found: Vec::new(),
        remarks: HashMap::default(),
        failures: 0,
        sure_failures: 0,
        failed_operator: None,
        comparisons: HashMap::default(),
    };
    inference.result = expectations.result.as_ref().map(|result| inference.import(result));
    let lasting = inference.check_script(findings);
    for (index, lasting) in lasting.into_iter().enumerate() {
        let is_global = matches!(resolved.variables[index].home, Home::Global { .. });
        let is_unknown = is_global && (lasting.is_never() || !expectations.is_last_text);
        inference.variables[index] = if is_unknown { Type::ANY } else { lasting };
    }
    inference.check_functions(findings);
    if let Some(types) = types {
        *types = Types::new(
            std::mem::take(&mut inference.store),
            inference.seen.take().unwrap_or_default(),
        );
    }
    inference.report(findings);
}

impl Inference<'_> {
    /// It gives the types that the globals have whenever they have a value.
    fn check_script(&mut self, findings: &mut Findings) -> Vec<Type> {
        let ast = self.ast;
        self.bring_in_globals();
        let mut lasting = self.variables.clone();
        for (index, variable) in self.resolved.variables.iter().enumerate() {
            if variable.assignments > 0 {
                lasting[index] = Type::NEVER;
            }
        }
        for &statement in ast.statements() {
            if matches!(ast.node(statement), Node::Function { .. }) {
                self.define_function(statement);
                self.note_lasting(statement, &mut lasting);
            }
        }
        let mut first_node = 0;
        for (index, &statement) in ast.statements().iter().enumerate() {
            let nodes =
                std::mem::replace(&mut first_node, statement.index() + 1)..statement.index() + 1;
            if !self.is_reachable || findings.should_stop() {
                break;
            }
            let tail = if index + 1 == ast.statements().len() { Tail::Result } else { Tail::No };
            if matches!(ast.node(statement), Node::Function { .. }) {
                self.give(statement, Type::NIL, tail);
            } else if self
                .within_budget(statement, nodes.len(), |own| _ = own.statement(statement, tail))
            {
                self.note_lasting(statement, &mut lasting);
            } else {
                self.forget_variables_in(nodes);
            }
            self.trail.clear();
        }
        if ast.statements().is_empty() {
            self.miss_result(None);
        }
        lasting
    }

    fn bring_in_globals(&mut self) {
        for (index, variable) in self.resolved.variables.iter().enumerate() {
            let Home::Global { slot } = variable.home else { continue };
            if slot >= self.surroundings.global_count() {
                continue;
            }
            self.variables[index] = match self.surroundings.known(slot) {
                Known::Declared(schema) => self.import(&schema),
                Known::Value(schema) => self.store.import_in_order(&schema)[schema.root.0],
                Known::Nothing => Type::ANY,
                Known::Changing => {
                    self.is_volatile[index] = true;
                    Type::ANY
                }
            };
        }
    }

    /// After a top-level statement that may be a new global's only assignment.
    fn note_lasting(&self, statement: NodeId, lasting: &mut [Type]) {
        if let Node::Let { name, .. } | Node::Function { name, .. } | Node::Assign { target: name, .. } =
            self.ast.node(statement)
            && let Some(id) = self.resolved.variable(name)
            && let variable = &self.resolved.variables[id.index()]
            && variable.assignments == 1
            // Such a variable waits for the host to set it.
            && self.variables[id.index()] != Type::NIL
            && matches!(variable.home, Home::Global { slot } if slot >= self.surroundings.global_count())
        {
            lasting[id.index()] = self.variables[id.index()];
        }
    }

    /// Checks the functions that may be called from where inference has not been.
    fn check_functions(&mut self, findings: &mut Findings) {
        /// Of about one node.
        const BYTES: usize = 4;
        for id in self.ast.node_ids().rev() {
            if matches!(self.ast.node(id), Node::Function { .. } | Node::Lambda { .. })
                && (!self.followed.contains(&id) || self.handed_over.contains(&id))
            {
                if findings.should_stop() {
                    return;
                }
                // Functions inside each other share their text, and only the outermost is paid for it.
                let size = if self.resolved.closure(id).is_some() {
                    1
                } else {
                    self.ast.span(id).range().len() / BYTES
                };
                self.is_reachable = true;
                self.within_budget(id, size, |own| own.check_for_any_arguments(id));
            }
        }
    }

    /// Tells whether the work was finished. If not, what it found is dropped.
    fn within_budget(&mut self, id: NodeId, nodes: usize, check: impl FnOnce(&mut Self)) -> bool {
        let (own_end, found) = (self.store.work + WORK_PER_NODE * nodes, self.found.len());
        self.work_limit = own_end + self.spare_work.min(SPARE_WORK_EACH);
        check(self);
        self.spare_work = self.spare_work.saturating_sub(self.store.work.saturating_sub(own_end));
        if !self.is_exhausted() {
            return true;
        }
        self.found.truncate(found);
        self.comparisons.values_mut().for_each(|finding| *finding = None);
        self.remembered.clear();
        self.is_reachable = true;
        self.give_up(id, "this is too involved for its types to be checked");
        false
    }

    /// What still grows after some rounds of the loop `id` is not known.
    fn bounded(&mut self, grown: Type, rounds: usize, id: NodeId) -> Type {
        const ROUNDS: usize = 4;
        if rounds < ROUNDS {
            return grown;
        }
        self.give_up(id, "a value changes its type on every round here, so it is not checked");
        Type::ANY
    }

    /// A host that has declared types would else take silence for a pass.
    fn give_up(&mut self, id: NodeId, message: &str) {
        if self.is_strict {
            self.warn(Code::CheckLimit, Span::at(self.ast.span(id).start()), || message.to_owned());
        }
    }

    #[inline]
    fn note(&mut self, id: NodeId, value: Type) -> Type {
        if let Some(seen) = &mut self.seen {
            seen.push((id, value));
        }
        value
    }

    #[inline]
    fn is_exhausted(&self) -> bool {
        self.store.work > self.work_limit
    }

    fn forget_variables_in(&mut self, nodes: std::ops::Range<usize>) {
        self.go_back(flow::Mark::START);
        for id in self.ast.node_ids().skip(nodes.start).take(nodes.len()) {
            if let Some(variable) = self.resolved.variable(id)
                && self.resolved.variables[variable.index()].declared_at.is_some()
            {
                self.variables[variable.index()] = Type::ANY;
            }
        }
    }

    /// One level of a recursion over the tree.
    #[inline]
    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        const LEVELS_PER_CHECK: usize = 4;
        self.depth += 1;
        let result = if self.depth % LEVELS_PER_CHECK == 1 {
            crate::with_room(|| work(self))
        } else {
            work(self)
        };
        self.depth -= 1;
        result
    }
}
