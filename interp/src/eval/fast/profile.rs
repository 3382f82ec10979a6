//! What the walker has met.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};

use ellone_checker::Kinds;
use foldhash::HashMap;

use super::kernel::Loop;
use super::typed::Purity;
use crate::eval::{Code, Walker};
use crate::lower::tree::{ExpressionId, Place, StatementId, Tree};
use crate::runtime::machine::{Flow, Machine, Stop};
use crate::runtime::ops::access::resolve;
use crate::runtime::value::{Callable, Function, Value};

/// How many guesses about a part have failed.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Generation(u8);

impl Generation {
    pub(super) const FIRST: Generation = Generation(0);
    /// Its closures go by the text alone.
    pub(super) const BLIND: Generation = Generation(2);
    pub(super) const WALKED: Generation = Generation(3);

    pub(super) fn next(self) -> Generation {
        Generation(self.0 + 1)
    }

    pub(super) fn guesses(self) -> bool {
        self < Generation::BLIND
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Seen {
    /// A later generation begins anew.
    generation: Generation,
    pub is_reached: bool,
    pub value: Kinds,
    /// For a key: what it was looked for in. For the value of a change: what was changed.
    pub holder: Kinds,
}

impl Seen {
    pub fn small_numbers() -> Seen {
        Seen { is_reached: true, value: Kinds::INT | Kinds::FLOAT, ..Seen::default() }
    }
}

#[derive(Clone, Copy, Default)]
struct Record {
    has_run: bool,
    /// How often a kernel has given up at it.
    surprises: u8,
}

/// A script's function, by its code and its number there.
pub(super) type Callee = (Weak<Code>, usize);

pub(super) struct Notes {
    expressions: Box<[Cell<Seen>]>,
    statements: Box<[Cell<Record>]>,
    /// By the expression that gives it; `None` if there have been several.
    callees: RefCell<HashMap<ExpressionId, Option<Callee>>>,
    /// By the numbers of the functions.
    pub purities: Box<[Rc<Purity>]>,
    /// How many nodes that spend steps have been guessed, so that one can tell if a guess has any.
    pub spenders: Cell<usize>,
    /// How often a type has been met for the first time in its place.
    news: Cell<usize>,
}

pub struct Profile {
    /// Code that runs once has none.
    notes: OnceCell<Notes>,
    pub(super) loops: Box<[Loop]>,
}

impl Profile {
    pub fn new(tree: &Tree) -> Profile {
        Profile {
            notes: OnceCell::new(),
            loops: (0..tree.loop_count).map(|_| Loop::default()).collect(),
        }
    }
}

/// A big int counts as a fraction does: as a number that no typed node holds.
fn kind_of(value: &Value) -> Kinds {
    if let Value::Big(_) = value { Kinds::FRACTION } else { value.kind() }
}

impl Walker<'_> {
    pub(super) fn notes(&self) -> &Notes {
        self.code.profile.notes.get_or_init(|| {
            let (expressions, statements) = self.tree.counts();
            Notes {
                expressions: vec![Cell::default(); expressions].into(),
                statements: vec![Cell::default(); statements].into(),
                callees: RefCell::default(),
                purities: self.tree.closures.iter().map(|_| Rc::default()).collect(),
                spenders: Cell::new(0),
                news: Cell::new(0),
            }
        })
    }

    #[inline(never)]
    fn note(&self, generation: Generation, id: ExpressionId, value: Kinds, holder: Kinds) {
        let cell = &self.notes().expressions[id.index()];
        let old = Some(cell.get()).filter(|old| old.generation >= generation);
        let old = old.unwrap_or(Seen { generation, ..Seen::default() });
        if !value.is_within(old.value) || !holder.is_within(old.holder) {
            self.notes().news.update(|news| news + 1);
        }
        cell.set(Seen {
            is_reached: true,
            value: old.value | value,
            holder: old.holder | holder,
            ..old
        });
    }

    #[inline]
    pub(in crate::eval) fn note_reached(&self, id: ExpressionId) {
        if let Some(generation) = self.notes {
            self.note(generation, id, Kinds::NONE, Kinds::NONE);
        }
    }

    #[inline]
    pub(in crate::eval) fn note_value(&self, id: ExpressionId, value: &Value) {
        if let Some(generation) = self.notes {
            self.note(generation, id, kind_of(value), Kinds::NONE);
        }
    }

    #[inline]
    pub(in crate::eval) fn note_holder(&self, id: ExpressionId, holder: &Value) {
        if let Some(generation) = self.notes {
            self.note(generation, id, Kinds::NONE, kind_of(holder));
        }
    }

    #[inline]
    pub(in crate::eval) fn note_statement(&self, id: StatementId) {
        if self.notes.is_some() {
            self.notes().statements[id.index()].update(|record| Record { has_run: true, ..record });
        }
    }

    pub(super) fn note_surprise(&self, id: StatementId) {
        self.notes().statements[id.index()]
            .update(|record| Record { surprises: record.surprises.saturating_add(1), ..record });
    }

    /// Walks a statement at which a kernel has given up. If that shows a new type, the next guess
    /// is a better one, and the statement begins with a clean record.
    pub(super) fn walk_surprise(
        &self,
        machine: &mut Machine,
        id: StatementId,
    ) -> Result<Flow, Stop> {
        self.note_surprise(id);
        let notes = self.notes();
        let news = notes.news.get();
        let flow = self.statement(machine, id);
        if notes.news.get() != news {
            notes.statements[id.index()].update(|record| Record { surprises: 0, ..record });
        }
        flow
    }

    pub(super) fn surprises(&self, id: StatementId) -> u8 {
        self.notes().statements[id.index()].get().surprises
    }

    #[inline]
    pub(in crate::eval) fn note_callee(&self, id: ExpressionId, function: &Function) {
        if self.notes.is_none() {
            return;
        }
        let code = function.code.clone().and_then(|code| code.downcast::<Code>().ok());
        let callee = match (&function.callable, code) {
            (Callable::Script(routine), Some(code)) => Some((Rc::downgrade(&code), routine.number)),
            _ => None,
        };
        let mut callees = self.notes().callees.borrow_mut();
        let known = callees.entry(id).or_insert_with(|| callee.clone());
        if !known
            .as_ref()
            .zip(callee)
            .is_some_and(|(known, new)| known.0.ptr_eq(&new.0) && known.1 == new.1)
        {
            *known = None;
        }
    }

    pub(super) fn callee(&self, id: ExpressionId) -> Option<Callee> {
        self.code.profile.notes.get()?.callees.borrow().get(&id)?.clone()
    }

    /// Notes what lies on the way to a place, and under `change` what lies there.
    pub(in crate::eval) fn note_place(
        &self,
        root: &Value,
        place: &Place,
        keys: &[Value],
        change: Option<ExpressionId>,
    ) {
        if self.notes.is_none() {
            return;
        }
        let part = place.keys.iter().zip(keys).try_fold(root, |whole, (&written, key)| {
            self.note_holder(written.value, whole);
            match (whole, key) {
                (Value::List(list), _) => resolve(key, list.len()).map(|at| &list[at]),
                (Value::Map(map), &Value::Int(key)) => {
                    map.position_of_int(key).map(|at| map.at(at))
                }
                (Value::Map(map), Value::Text(key)) => {
                    map.position_of_text(key).map(|at| map.at(at))
                }
                _ => None,
            }
        });
        if let Some((change, part)) = change.zip(part) {
            self.note_holder(change, part);
        }
    }

    pub(super) fn seen(&self, id: ExpressionId) -> Seen {
        self.code
            .profile
            .notes
            .get()
            .map_or(Seen::default(), |notes| notes.expressions[id.index()].get())
    }

    pub(super) fn has_run(&self, id: StatementId) -> bool {
        self.code
            .profile
            .notes
            .get()
            .is_some_and(|notes| notes.statements[id.index()].get().has_run)
    }
}
