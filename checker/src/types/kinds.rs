//! Sets of the kinds that a value can have.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use ellone_diagnostics::words::list;

/// Some kinds of value, and whether that is only for want of knowledge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u16);

#[allow(missing_docs, reason = "each is named as the kind that it is")]
impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const NIL: Kinds = Kinds(1);
    pub const TRUE: Kinds = Kinds(1 << 1);
    pub const FALSE: Kinds = Kinds(1 << 2);
    pub const INT: Kinds = Kinds(1 << 3);
    pub const FRACTION: Kinds = Kinds(1 << 4);
    pub const FLOAT: Kinds = Kinds(1 << 5);
    pub const STRING: Kinds = Kinds(1 << 6);
    pub const LIST: Kinds = Kinds(1 << 7);
    pub const RANGE: Kinds = Kinds(1 << 8);
    pub const MAP: Kinds = Kinds(1 << 9);
    pub const FUNCTION: Kinds = Kinds(1 << 10);
    pub const DATE: Kinds = Kinds(1 << 11);
    pub const INSTANT: Kinds = Kinds(1 << 12);
    /// A value of one of the host's types.
    pub const OBJECT: Kinds = Kinds(1 << 13);
    /// Marks a set whose kinds are only not ruled out. What would fail for some of them is no finding.
    pub const UNKNOWN: Kinds = Kinds(1 << 14);

    pub const ALL: Kinds = Kinds(Kinds::UNKNOWN.0 - 1);
    pub const ANY: Kinds = Kinds::ALL.or(Kinds::UNKNOWN);
    pub const BOOL: Kinds = Kinds::TRUE.or(Kinds::FALSE);
    pub const EXACT: Kinds = Kinds::INT.or(Kinds::FRACTION);
    pub const NUMBER: Kinds = Kinds::EXACT.or(Kinds::FLOAT);
    /// What stands for a list wherever one is read.
    pub const ITEMS: Kinds = Kinds::LIST.or(Kinds::RANGE);
    /// What JSON can hold.
    pub const DATA: Kinds = Kinds(Kinds::ALL.0 & !Kinds::FUNCTION.0 & !Kinds::OBJECT.0);
    /// What `for` walks.
    pub const SEQUENCE: Kinds = Kinds::ITEMS.or(Kinds::STRING).or(Kinds::MAP);
    pub const KEY: Kinds = Kinds::STRING.or(Kinds::INT).or(Kinds::BOOL);
}

/// What `type(x)` gives for each kind but the host's.
pub(crate) const NAMES: [(Kinds, &str); 12] = [
    (Kinds::BOOL, "bool"),
    (Kinds::INT, "int"),
    (Kinds::FRACTION, "fraction"),
    (Kinds::FLOAT, "float"),
    (Kinds::STRING, "string"),
    (Kinds::LIST, "list"),
    (Kinds::RANGE, "range"),
    (Kinds::MAP, "map"),
    (Kinds::FUNCTION, "function"),
    (Kinds::DATE, "date"),
    (Kinds::INSTANT, "instant"),
    (Kinds::NIL, "nil"),
];

impl Kinds {
    /// `|`, for constants.
    pub const fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }

    /// Whether they have a kind in common.
    #[inline]
    pub fn meets(self, other: Kinds) -> bool {
        self.0 & other.0 & Kinds::ALL.0 != 0
    }

    /// Whether each of these is one of `other`.
    #[inline]
    pub fn is_within(self, other: Kinds) -> bool {
        self.0 & !other.0 & Kinds::ALL.0 == 0
    }

    /// Whether no value has one of them.
    #[inline]
    pub fn is_empty(self) -> bool {
        !self.meets(Kinds::ALL)
    }

    /// See [`Kinds::UNKNOWN`].
    #[inline]
    pub fn is_unknown(self) -> bool {
        self.0 & Kinds::UNKNOWN.0 != 0
    }

    /// The kind for which `type(x)` gives this name.
    pub fn named(name: &str) -> Kinds {
        NAMES.iter().find(|(_, own)| *own == name).map_or(Kinds::OBJECT, |&(kinds, _)| kinds)
    }

    /// Those that a value of one of these could equal.
    pub(crate) fn comparable(self) -> Kinds {
        if self.meets(Kinds::NUMBER) { self | Kinds::NUMBER } else { self }
    }

    pub(crate) fn each(self) -> impl Iterator<Item = Kinds> {
        (0..Kinds::ALL.0.count_ones())
            .map(|bit| Kinds(1 << bit))
            .filter(move |&one| self.meets(one))
    }

    /// "a string or nil". `object` is the name of the host's type among them.
    pub fn words(self, object: Option<&str>) -> String {
        let with_article = |name: &str| match name {
            "nil" => name.to_owned(),
            _ => ellone_diagnostics::words::with_article(name),
        };
        list(&self.names(object).into_iter().map(with_article).collect::<Vec<_>>(), "or")
    }

    /// The same as bare nouns.
    pub(crate) fn names(self, object: Option<&str>) -> Vec<&str> {
        let is_number = self.meets(Kinds::FRACTION) && self.meets(Kinds::INT | Kinds::FLOAT)
            || self.meets(Kinds::INT) && self.meets(Kinds::FLOAT);
        let mut names: Vec<&str> = Vec::new();
        names.extend(self.meets(Kinds::OBJECT).then(|| object.unwrap_or("value of the host's")));
        for (kinds, name) in NAMES.into_iter().filter(|&(kinds, _)| self.meets(kinds)) {
            names.push(if is_number && kinds.is_within(Kinds::NUMBER) { "number" } else { name });
        }
        names.dedup();
        names
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    #[inline]
    fn bitor(self, other: Kinds) -> Kinds {
        self.or(other)
    }
}

impl BitOrAssign for Kinds {
    #[inline]
    fn bitor_assign(&mut self, other: Kinds) {
        self.0 |= other.0;
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    #[inline]
    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

impl Sub for Kinds {
    type Output = Kinds;

    #[inline]
    fn sub(self, other: Kinds) -> Kinds {
        Kinds(self.0 & !other.0)
    }
}
