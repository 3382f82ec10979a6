//! The right side of a rule, in BNF or EBNF.

use ellone_diagnostics::Span;
use ellone_diagnostics::words::quote;
use foldhash::HashSet;

use super::scan::{EPSILONS, Kind, Piece};
use super::split::RawRule;
use super::{Alternative, Item, Marking, Notation, Repetition, Report, Word, WrittenRule};

/// Groups are read and lowered by recursion, which this keeps shallow.
pub(super) const MAX_GROUP_DEPTH: usize = 64;

const OR_BNF: &str =
    "`--notation bnf` makes it a terminal; `--notation ebnf` confirms this reading";

fn is_opener(piece: &Piece) -> bool {
    piece.is("(") || piece.is("[") || piece.is("{")
}

fn is_closer(piece: &Piece) -> bool {
    piece.is(")") || piece.is("]") || piece.is("}")
}

fn suffix(piece: &Piece) -> Option<Repetition> {
    let suffixes =
        [("?", Repetition::Optional), ("*", Repetition::Many), ("+", Repetition::AtLeastOnce)];
    suffixes.into_iter().find(|(sign, _)| piece.is(sign)).map(|(_, repetition)| repetition)
}

/// EBNF, if signs that are terminals stand in quotes and others do not, or a bracket spans a `|`.
pub(super) fn detect_notation(rules: &[RawRule], report: &mut Report) -> Notation {
    let pieces = || rules.iter().flat_map(|rule| &rule.right);
    let is_meta = |piece: &Piece| {
        is_opener(piece) || is_closer(piece) || suffix(piece).is_some() || piece.is("@")
    };
    let has_quotes = pieces().any(|piece| piece.kind == Kind::Quoted && !piece.text.is_empty());
    let bare_sign = pieces().any(|piece| {
        piece.kind == Kind::Sign
            && !is_meta(piece)
            && !piece.is("|")
            && !piece.is(",")
            && !piece.is("_")
    });
    let spans_bar = |rule: &RawRule| {
        let (mut depth, mut spans) = (0, false);
        for piece in &rule.right {
            depth += isize::from(is_opener(piece)) - isize::from(is_closer(piece));
            spans |= depth > 0 && piece.is("|");
        }
        spans
            && depth == 0
            && !rule.right.windows(2).any(|pair| {
                is_opener(&pair[0]) && pair[1].is("|") || pair[0].is("|") && is_closer(&pair[1])
            })
    };
    let Some(meta) = pieces().find(|piece| is_meta(piece)) else { return Notation::Bnf };
    let begins_with_suffix = |rule: &RawRule| {
        rule.right.split(|piece| piece.is("|")).any(|body| body.first().and_then(suffix).is_some())
    };
    if has_quotes && !bare_sign && !rules.iter().any(begins_with_suffix) {
        let quotes_a_sign = pieces().any(|piece| {
            piece.kind == Kind::Quoted && !piece.text.starts_with(char::is_alphanumeric)
        });
        if !quotes_a_sign && !report.source.name().ends_with(".ebnf") {
            report.reading(meta.span, format!("{} is read as EBNF", quote(&meta.text)), OR_BNF);
        }
        return Notation::Ebnf;
    }
    if rules.iter().any(spans_bar) {
        let message = format!(
            "{} is read as EBNF, since a bracket of this grammar spans a `|`",
            quote(&meta.text)
        );
        report.reading(meta.span, message, OR_BNF);
        return Notation::Ebnf;
    }
    let looks_like_ebnf = |rule: &'_ RawRule<'_>| {
        let is_suffix = |at: usize| {
            at > 0
                && suffix(&rule.right[at]).is_some()
                && rule.right[at - 1].touches(&rule.right[at])
                && rule
                    .right
                    .get(at + 1)
                    .is_none_or(|next| next.is("|") || !rule.right[at].touches(next))
        };
        (0..rule.right.len())
            .find(|&at| rule.right[at].is("{") || rule.right[at].is("[") || is_suffix(at))
            .map(|at| rule.right[at].span)
    };
    if let Some(span) = rules.iter().find_map(looks_like_ebnf) {
        let message = format!("{} is read as a terminal", quote(report.source.slice(span)));
        report.reading(
            span,
            message,
            "`--notation ebnf` makes it repeat or be optional; `--notation bnf` confirms this \
             reading",
        );
    }
    Notation::Bnf
}

pub(super) fn rule(raw: &RawRule, notation: Notation, report: &mut Report) -> WrittenRule {
    let mut reader = Reader { rest: &raw.right, last: raw.arrow, notation, report };
    let mut alternatives = reader.alternatives(0);
    while let Some(closer) = reader.next() {
        reader.report.error(
            closer.span,
            format!("this {} closes nothing; as a terminal it goes in quotes", quote(&closer.text)),
        );
        alternatives.extend(reader.alternatives(0));
    }
    WrittenRule { left: raw.left.iter().map(word).collect(), alternatives }
}

fn word(piece: &Piece) -> Word {
    let marking = match piece.kind {
        Kind::Quoted => Marking::Quoted,
        Kind::Angled => Marking::Angled,
        _ => Marking::Bare,
    };
    Word { name: piece.text.to_string(), marking, span: piece.span }
}

pub(super) fn is_epsilon(piece: &Piece) -> bool {
    match piece.kind {
        Kind::Quoted => piece.text.is_empty(),
        Kind::Word | Kind::Sign => {
            piece.text.strip_prefix(EPSILONS) == Some("")
                || ["∈", "Є", "є"].contains(&&*piece.text)
                || ["eps", "epsilon"].iter().any(|name| piece.text.eq_ignore_ascii_case(name))
        }
        _ => false,
    }
}

struct Reader<'p, 'r, 'a> {
    rest: &'p [Piece<'p>],
    /// The last piece taken, which is where an empty alternative is.
    last: Span,
    notation: Notation,
    report: &'r mut Report<'a>,
}

impl<'p> Reader<'p, '_, '_> {
    fn next_if(&mut self, wanted: impl Fn(&Piece) -> bool) -> Option<&'p Piece<'p>> {
        let (first, rest) = self.rest.split_first().filter(|(first, _)| wanted(first))?;
        (self.rest, self.last) = (rest, first.span);
        Some(first)
    }

    fn next(&mut self) -> Option<&'p Piece<'p>> {
        self.next_if(|_| true)
    }

    fn alternatives(&mut self, depth: usize) -> Vec<Alternative> {
        let mut alternatives = vec![self.alternative(depth)];
        while self.next_if(|piece| piece.is("|")).is_some() {
            alternatives.push(self.alternative(depth));
        }
        alternatives
    }

    fn alternative(&mut self, depth: usize) -> Alternative {
        let is_ebnf = self.notation == Notation::Ebnf;
        let (mut items, mut action, mut precedence, mut start) = (Vec::new(), None, None, None);
        while let Some(piece) =
            self.next_if(|piece| !(piece.is("|") || is_ebnf && is_closer(piece)))
        {
            start.get_or_insert(piece.span);
            if action.is_some() {
                self.report.error(piece.span, "an action goes at the end of its alternative");
            }
            match suffix(piece).filter(|_| is_ebnf) {
                Some(repetition) => self.repeat_last(&mut items, repetition, piece),
                None if is_ebnf && is_opener(piece) => items.extend(self.group(piece, depth + 1)),
                None if is_ebnf && piece.is("@") => {
                    action = self.next_if(|next| next.is_symbol()).map(|name| name.text.to_string())
                }
                None if is_epsilon(piece) => {}
                None if piece.kind == Kind::Precedence => precedence = Some(word(piece)),
                None if piece.is("%")
                    && self
                        .next_if(|next| piece.touches(next) && next.text == "empty")
                        .is_some() => {}
                None => items.push(Item::Word(word(piece))),
            }
        }
        Alternative { items, action, precedence, span: start.unwrap_or(self.last).to(self.last) }
    }

    fn repeat_last(&mut self, items: &mut Vec<Item>, repetition: Repetition, sign: &Piece) {
        match items.pop() {
            None => self.report.error(
                sign.span,
                format!(
                    "this {} follows nothing; as a terminal it goes in quotes",
                    quote(&sign.text)
                ),
            ),
            Some(Item::Word(word)) => {
                let span = word.span.to(sign.span);
                items.push(Item::Group(
                    vec![Alternative::of(vec![Item::Word(word)], span)],
                    repetition,
                    span,
                ));
            }
            Some(Item::Group(alternatives, inner, span)) => {
                let combined = if inner == Repetition::Once || inner == repetition {
                    repetition
                } else {
                    Repetition::Many
                };
                items.push(Item::Group(alternatives, combined, span.to(sign.span)));
            }
        }
    }

    fn group(&mut self, opener: &Piece, depth: usize) -> Option<Item> {
        if depth > MAX_GROUP_DEPTH {
            self.report
                .error(opener.span, format!("groups are nested more than {MAX_GROUP_DEPTH} deep"));
            self.rest = &[];
            return None;
        }
        let (closer, repetition) = match &*opener.text {
            "(" => (")", Repetition::Once),
            "[" => ("]", Repetition::Optional),
            _ => ("}", Repetition::Many),
        };
        let errors = self.report.found.len();
        let alternatives = self.alternatives(depth);
        if self.next().is_none_or(|piece| !piece.is(closer)) && self.report.found.len() == errors {
            self.report.error(
                opener.span,
                format!(
                    "this {} is never closed by `{closer}`; as a terminal it goes in quotes",
                    quote(&opener.text)
                ),
            );
        }
        Some(Item::Group(alternatives, repetition, opener.span.to(self.last)))
    }
}

impl Alternative {
    /// Calls `visit` on every symbol, inside groups too.
    pub fn for_each_word<'a>(&'a self, visit: &mut impl FnMut(&'a Word)) {
        for item in &self.items {
            match item {
                Item::Word(word) => visit(word),
                Item::Group(alternatives, ..) => {
                    alternatives.iter().for_each(|inner| inner.for_each_word(visit))
                }
            }
        }
    }
}

/// `$` is the end of the input in every report, so it cannot be a terminal too. Textbooks write it
/// at the end of the start rule, where it says nothing new.
pub(super) fn drop_end_markers(rules: &mut [WrittenRule], report: &mut Report) {
    let is_marker = |word: &Word| word.name == "$" && word.marking == Marking::Bare;
    let Some(start) = rules.first().map(|rule| rule.left[0].name.clone()) else { return };
    for rule in rules {
        for alternative in &mut rule.alternatives {
            alternative.items.pop_if(|item| {
                rule.left[0].name == start && matches!(item, Item::Word(word) if is_marker(word))
            });
            alternative.for_each_word(&mut |word| {
                if is_marker(word) {
                    report.error(
                        word.span,
                        "`$` is the end of the input, and can only end the start rule; as a \
                         terminal it goes in quotes",
                    );
                }
            });
        }
    }
}

/// Reports symbols that look like non-terminals but have no rule.
pub(super) fn check_undefined(
    rules: &[WrittenRule],
    directives: &[Vec<Piece>],
    report: &mut Report,
) {
    let mut known: HashSet<&str> =
        rules.iter().flat_map(|rule| &rule.left).map(|word| &*word.name).collect();
    known.extend(
        directives
            .iter()
            .filter(|pieces| matches!(&*pieces[0].text, "token" | "pattern"))
            .flatten()
            .map(|piece| &*piece.text),
    );
    let is_capitalised = |name: &str| {
        name.starts_with(char::is_uppercase)
            && (name.contains(char::is_lowercase)
                || name.trim_end_matches('\'').chars().count() == 1)
    };
    let heads_are_capitalised = rules.iter().all(|rule| is_capitalised(&rule.left[0].name));
    let words = super::words(rules);
    let quotes_keywords = words
        .iter()
        .any(|word| word.marking == Marking::Quoted && word.name.starts_with(char::is_alphabetic));
    for word in words {
        let looks_like_head = if heads_are_capitalised {
            is_capitalised(&word.name)
        } else {
            quotes_keywords && word.name.starts_with(char::is_lowercase)
        };
        match word.marking {
            Marking::Bare | Marking::Angled
                if (looks_like_head || word.marking == Marking::Angled)
                    && known.insert(&word.name) =>
            {
                let message =
                    format!("no rule defines {}, so it is read as a terminal", quote(&word.name));
                report.reading(
                    word.span,
                    message,
                    "give it a rule, or put it in quotes to confirm this reading",
                );
            }
            _ => {}
        }
    }
}
