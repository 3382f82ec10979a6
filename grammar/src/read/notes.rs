//! Habits of lecture notes that are read as terminals, with a warning.

use foldhash::HashSet;

use super::Report;
use super::body::is_epsilon;
use super::scan::{Kind, Piece};
use super::split::RawRule;

const CONFIRM: &str = "quotes around it confirm this reading";

pub(super) fn warn(rules: &[RawRule], report: &mut Report) {
    warn_of_comma_lists(rules, report);
    warn_of_slashes(rules, report);
    warn_of_shorthands(rules, report);
}

/// Notes write `N -> dog, cat` for alternatives.
fn warn_of_comma_lists(rules: &[RawRule], report: &mut Report) {
    let heads: HashSet<&str> = rules.iter().map(|rule| &*rule.left[0].text).collect();
    let is_terminal = |pieces: &[Piece]| matches!(pieces, [word] if word.kind == Kind::Word && !heads.contains(&*word.text));
    let is_list = |rule: &&RawRule| {
        rule.right.len() > 2
            && rule.right[0].touches(&rule.right[1])
            && rule.right.split(|piece| piece.is(",")).all(is_terminal)
    };
    if let Some(rule) = rules.iter().find(is_list) {
        report.reading(
            rule.right[1].span,
            "this `,` is read as a terminal in a sequence",
            "alternatives are set apart by `|`; quotes around it confirm this reading",
        );
    }
}

/// Some write `S -> a S / b`. Beside other arithmetic, it is division.
fn warn_of_slashes(rules: &[RawRule], report: &mut Report) {
    let pieces = || rules.iter().flat_map(|rule| &rule.right);
    if pieces().any(|piece| piece.is("|") || piece.kind == Kind::Quoted) {
        return;
    }
    let has_arithmetic = pieces().any(|piece| piece.is("*"));
    let slash = rules
        .iter()
        .flat_map(|rule| rule.right.windows(2))
        .find(|pair| pair[0].is("/") && (!has_arithmetic || is_epsilon(&pair[1])));
    if let Some(pair) = slash {
        report.reading(
            pair[0].span,
            "this `/` is read as a terminal",
            &format!("alternatives are set apart by `|`; {CONFIRM}"),
        );
    }
}

/// As in `0 | 1 | ... | 9`, and in `E' -> + T E' | e`.
fn warn_of_shorthands(rules: &[RawRule], report: &mut Report) {
    let has_epsilon = rules.iter().flat_map(|rule| &rule.right).any(is_epsilon);
    let (mut dots, mut letter) = (None, None);
    for rule in rules {
        let alternatives: Vec<&[Piece]> = rule.right.split(|piece| piece.is("|")).collect();
        let is_dots = |pieces: &[Piece]| {
            !pieces.is_empty()
                && pieces.iter().all(|piece| piece.kind == Kind::Sign)
                && ["...", "…"]
                    .contains(&&*pieces.iter().map(|piece| &*piece.text).collect::<String>())
        };
        dots =
            dots.or(alternatives.windows(3).find(|row| is_dots(row[1])).map(|row| row[1][0].span));
        if let [_, .., [last]] = alternatives[..]
            && last.kind == Kind::Word
            && last.text == "e"
            && rule.left[0].text.ends_with('\'')
            && !has_epsilon
        {
            letter = letter.or(Some(last.span));
        }
    }
    if let Some(span) = dots {
        report.reading(
            span,
            "these dots are read as a terminal, and not as what lies between",
            &format!("write each alternative out; {CONFIRM}"),
        );
    }
    if let Some(span) = letter {
        report.reading(
            span,
            "this `e` is read as a terminal",
            &format!("the empty string is `ε` or `eps`; {CONFIRM}"),
        );
    }
}
