//! The names of a text that does not parse: where each is declared, how far that reaches by the
//! indentation, and what is done with it.

use ellone_diagnostics::{Source, Span};
use ellone_lexer::TokenKind;
use foldhash::{HashMap, HashSet};

use super::line::{Line, Role};

/// How many of a name's nearest occurrences are looked at, which keeps each question cheap.
const LOOKED_AT: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    pub offset: u32,
    pub role: Role,
    /// If this declares the name: the offset at which that stops holding.
    reach: u32,
}

const EVERYWHERE: u32 = u32::MAX;

#[derive(Default)]
struct Sightings {
    all: Vec<Occurrence>,
    declarations: Vec<Occurrence>,
}

pub(super) struct Names<'a> {
    records: HashMap<&'a str, Sightings>,
    /// The contents of the strings, any of which may be a key.
    strings: HashSet<&'a str>,
    /// Whether the writer declares globals with `let`.
    pub uses_let: bool,
}

impl<'a> Names<'a> {
    pub fn of(source: &Source, text: &Line<'a>) -> Self {
        let mut names =
            Names { records: HashMap::default(), strings: HashSet::default(), uses_let: false };
        let extents = line_extents(source, text);
        let mut line = 0;
        for index in 0..text.len() {
            line += usize::from(index > 0 && text.starts_line(index));
            if text.kind(index) == TokenKind::String {
                names.strings.insert(text.text(index).trim_matches('"'));
            } else if text.kind(index) == TokenKind::Name {
                names.note(text, index, extents[line]);
            }
        }
        names
    }

    fn note(&mut self, text: &Line<'a>, index: usize, extent: Extent) {
        let (role, offset) = (text.role(index), text.tokens[index].span.start() as u32);
        let is_in_block = text.opener_around(index).is_some_and(|opener| {
            (opener + 1..=index).take(LOOKED_AT).all(|at| !text.starts_line(at))
        });
        let reach = match role {
            Role::Bound => extent.own_end,
            Role::Variable | Role::Function(_) if is_in_block => extent.own_end,
            Role::Variable | Role::Function(_) => extent.block_end,
            _ => EVERYWHERE,
        };
        self.uses_let |= role == Role::Variable && reach == EVERYWHERE;
        let record = self.records.entry(text.text(index)).or_default();
        let occurrence = Occurrence { offset, role, reach };
        let is_new = || {
            record.declarations.iter().rev().take(LOOKED_AT).all(|earlier| earlier.reach <= offset)
        };
        if role.declares() || role == Role::Assigned && is_new() {
            record.declarations.push(occurrence);
        }
        record.all.push(occurrence);
    }

    pub fn is_declared_somewhere(&self, name: &str) -> bool {
        self.records.get(name).is_some_and(|record| !record.declarations.is_empty())
    }

    /// The declaration that reaches `offset`, of those outside `except`. Functions, and lines that
    /// may be inside one, also see what is declared later.
    pub fn declaration(
        &self,
        name: &str,
        offset: usize,
        sees_later: bool,
        except: Span,
    ) -> Option<Occurrence> {
        let declarations = &self.records.get(name)?.declarations;
        let (earlier, later) =
            declarations.split_at(declarations.partition_point(|it| (it.offset as usize) < offset));
        let earlier = earlier.iter().rev().take(LOOKED_AT).filter(|it| it.reach as usize > offset);
        let is_hoisted = |it: &&Occurrence| {
            it.reach == EVERYWHERE && (sees_later || matches!(it.role, Role::Function(_)))
        };
        earlier
            .chain(later.iter().take(LOOKED_AT).filter(is_hoisted))
            .find(|it| is_outside(it, except))
            .copied()
    }

    /// The name's nearest occurrences outside `except`.
    pub fn elsewhere(&self, name: &str, except: Span) -> impl Iterator<Item = Occurrence> {
        let all = self.records.get(name).map_or(&[][..], |record| &record.all);
        let before = &all[..all.partition_point(|it| (it.offset as usize) < except.start())];
        before.iter().rev().take(LOOKED_AT).copied().chain(self.after(name, except.end()))
    }

    /// The name's next occurrences from `offset` on.
    pub fn after(&self, name: &str, offset: usize) -> impl Iterator<Item = Occurrence> {
        let all = self.records.get(name).map_or(&[][..], |record| &record.all);
        all[all.partition_point(|it| (it.offset as usize) < offset)..]
            .iter()
            .take(LOOKED_AT)
            .copied()
    }

    /// Whether a name is a string of the text, or stands after a dot outside `except`.
    pub fn is_key(&self, name: &str, except: Span) -> bool {
        self.strings.contains(name)
            || self.elsewhere(name, except).any(|it| it.role == Role::Member)
    }
}

fn is_outside(occurrence: &Occurrence, span: Span) -> bool {
    !span.range().contains(&(occurrence.offset as usize))
}

/// How far a line's declarations hold.
#[derive(Clone, Copy)]
struct Extent {
    /// The end of the line and of those under it.
    own_end: u32,
    /// The end of the lines beside it.
    block_end: u32,
}

/// One for each line that has tokens.
fn line_extents(source: &Source, text: &Line) -> Vec<Extent> {
    let mut extents: Vec<Extent> = Vec::new();
    // The lines whose ends are still to come, with their indentation.
    let mut owners: Vec<(usize, usize)> = Vec::new();
    let mut siblings: Vec<(usize, usize)> = Vec::new();
    for index in (0..text.len()).filter(|&index| index == 0 || text.starts_line(index)) {
        let offset = text.tokens[index].span.start();
        let indent = source.indent_width(offset);
        let goes_on = matches!(text.kind(index), TokenKind::OpenBrace | TokenKind::Else);
        while let Some((line, _)) =
            owners.pop_if(|(_, own)| *own > indent || *own == indent && !goes_on)
        {
            extents[line].own_end = offset as u32;
        }
        while let Some((line, _)) = siblings.pop_if(|(_, own)| *own > indent) {
            extents[line].block_end = offset as u32;
        }
        owners.push((extents.len(), indent));
        siblings.push((extents.len(), indent));
        extents.push(Extent {
            own_end: EVERYWHERE - 1,
            block_end: if indent == 0 { EVERYWHERE } else { EVERYWHERE - 1 },
        });
    }
    extents
}
