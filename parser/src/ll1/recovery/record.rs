//! The repairs so far. Those on one line bear on each other: they may be one error after all, and
//! one that is in doubt casts doubt on the others.

use ellone_diagnostics::{Code, Diagnostic, Source};

use super::{Certainty, Repair};

/// This many repairs on a line that are not certain mean that it was not understood.
const HOPELESS: usize = 3;

/// Whether a certain repair stays so when another on its line is not.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Firm,
    Provisional,
}

pub(super) struct Record<'a> {
    source: &'a Source,
    has_lines: bool,
    entries: Vec<(Repair, Standing)>,
    /// With those that were merged.
    added: usize,
}

impl<'a> Record<'a> {
    pub fn new(source: &'a Source, has_lines: bool) -> Self {
        Record { source, has_lines, entries: Vec::new(), added: 0 }
    }

    fn line(&self, repair: &Repair) -> usize {
        self.source.line_of(repair.diagnostic.span.start())
    }

    /// A line that has to be skipped after all costs one error, however many edits were tried on
    /// it.
    pub fn add(&mut self, mut repair: Repair, standing: Standing) {
        self.added += 1;
        let is_unsure_edit = |other: &Repair| {
            other.certainty != Certainty::Sure && other.diagnostic.code != Code::ForeignSyntax
        };
        let recent = self.entries.iter().rev().take(HOPELESS - 1).map(|(earlier, _)| earlier);
        let unsure = recent
            .take_while(|earlier| {
                is_unsure_edit(earlier) && self.line(earlier) == self.line(&repair)
            })
            .count();
        let is_merged = match self.entries.last() {
            Some((earlier, _)) if unsure > 0 && is_unsure_edit(&repair) => {
                self.has_lines && unsure + 1 >= HOPELESS || self.is_in_vain(earlier, &repair)
            }
            _ => false,
        };
        if is_merged {
            for (mut earlier, _) in self.entries.drain(self.entries.len() - unsure..).rev() {
                earlier.removed.append(&mut repair.removed);
                repair = Repair {
                    diagnostic: earlier.diagnostic.with_readings(Vec::new()),
                    span: repair.span.to(earlier.span),
                    removed: earlier.removed,
                    certainty: Certainty::Guess,
                };
            }
        }
        self.entries.push((repair, standing));
    }

    /// Why recovery has stopped, which is never merged away.
    pub fn add_last(&mut self, diagnostic: Diagnostic) {
        let span = diagnostic.span;
        let repair = Repair { diagnostic, span, removed: Vec::new(), certainty: Certainty::Guess };
        self.entries.push((repair, Standing::Firm));
    }

    /// How many errors there have been. One endless line of them does not count as one.
    pub fn count(&self) -> usize {
        self.entries.len().max(self.added / HOPELESS)
    }

    fn is_in_vain(&self, earlier: &Repair, repair: &Repair) -> bool {
        let is_guess = repair.certainty == Certainty::Guess;
        let was_skipped = is_guess && repair.removed.len() > 1 && self.has_lines;
        let between = self.source.text().get(repair.span.end()..earlier.span.start());
        let fills_the_gap_left = is_guess
            && !earlier.removed.is_empty()
            && between.is_some_and(|gap| gap.trim().is_empty());
        let is_same_place = earlier.span.end() == repair.span.start() || fills_the_gap_left;
        was_skipped || is_same_place && (self.has_lines || earlier.certainty == Certainty::Likely)
    }

    /// All repairs in the order of the text.
    pub fn finish(mut self) -> Vec<Repair> {
        self.entries.sort_by_key(|(repair, _)| repair.diagnostic.span.start());
        let source = self.source;
        let line =
            |(repair, _): &(Repair, Standing)| source.line_of(repair.diagnostic.span.start());
        for on_line in self.entries.chunk_by_mut(|a, b| line(a) == line(b)) {
            if on_line.iter().all(|(repair, _)| repair.certainty == Certainty::Sure) {
                continue;
            }
            // What follows a fork in the reading may be no code at all.
            let mut is_after_fork = false;
            for (repair, standing) in on_line {
                is_after_fork |= !repair.diagnostic.other_fixes.is_empty();
                if (*standing == Standing::Provisional || is_after_fork)
                    && let Some(fix) = &mut repair.diagnostic.fix
                {
                    fix.is_certain = false;
                    repair.certainty = Certainty::Likely;
                }
            }
        }
        self.entries.into_iter().map(|(repair, _)| repair).collect()
    }
}
