//! Which pieces make one symbol: `:=` and `if-stmt` are joined, and a textbook's `aSb` is split.

use ellone_diagnostics::Span;
use ellone_diagnostics::words::quote;
use foldhash::HashSet;

use super::scan::{Kind, Piece};
use super::split::RawRule;
use super::{Notation, Report, Spelling};

/// Words that textbooks leave whole even where every other letter is a symbol.
const WHOLE_WORDS: [&str; 38] = [
    "epsilon", "lambda", "eps", "id", "num", "int", "if", "then", "else", "while", "true", "false",
    "and", "not", "digit", "other", "float", "real", "char", "bool", "boolean", "double", "long",
    "void", "string", "integer", "number", "letter", "ident", "begin", "end", "for", "return",
    "print", "read", "write", "var", "const",
];
/// Likewise for signs.
const WHOLE_SIGNS: [&str; 9] = [":=", "==", "<=", ">=", "!=", "<>", "&&", "**", ".."];

pub(super) fn regroup(
    rules: &mut [RawRule],
    notation: Notation,
    asked: Option<Spelling>,
    report: &mut Report,
) -> Spelling {
    let heads = |rules: &[RawRule]| -> HashSet<String> {
        rules
            .iter()
            .filter(|rule| rule.left.len() == 1)
            .map(|rule| rule.left[0].text.to_string())
            .collect()
    };
    rules.iter_mut().for_each(|rule| join_hyphens(&mut rule.left, |_| true));
    let known = heads(rules);
    let spelling = asked.unwrap_or_else(|| detect_spelling(rules, &known, report));
    for rule in rules.iter_mut() {
        join_hyphens(&mut rule.right, |name| {
            let is_own_word = |part: &str| {
                part.len() > 1 && !known.contains(part) && !WHOLE_WORDS.contains(&part)
            };
            known.contains(name)
                || (spelling == Spelling::Words && name.split('-').all(is_own_word))
        });
        for side in [&mut rule.left, &mut rule.right] {
            join_signs(side, notation, spelling);
            if spelling == Spelling::Letters {
                *side = side.iter().flat_map(|piece| letters(piece, &known)).collect();
            }
        }
    }
    spelling
}

/// Letters, if the heads are capital letters and one of them is inside a longer word.
fn detect_spelling(rules: &[RawRule], heads: &HashSet<String>, report: &mut Report) -> Spelling {
    let is_letter = |name: &str| {
        name.starts_with(char::is_uppercase) && name.chars().skip(1).all(|c| !c.is_alphabetic())
    };
    let pieces = || rules.iter().flat_map(|rule| rule.left.iter().chain(&rule.right));
    if !is_letter(&rules.first().map_or("".into(), |rule| rule.left[0].text.clone()))
        || pieces().any(|piece| piece.kind == Kind::Angled)
    {
        return Spelling::Words;
    }
    let words = || pieces().filter(|piece| piece.kind == Kind::Word);
    let single: HashSet<String> = heads.iter().filter(|head| is_letter(head)).cloned().collect();
    let hides_head = |piece: &Piece| {
        let parts = letters(piece, &single);
        let is_defined = |part: &Piece| single.contains(&*part.text);
        let is_accounted_for =
            |part: &Piece| is_defined(part) || !part.text.starts_with(char::is_uppercase);
        // Beside a rule such as `aB -> ab`, a capital need not have a rule of its own.
        let has_long_head = single.len() < heads.len() && !heads.contains(&*piece.text);
        parts.len() > 1
            && parts.iter().any(is_defined)
            && (parts.iter().all(is_accounted_for) || has_long_head)
    };
    // `Stmt` beside `S` is a name; `CB -> BC` and `bB -> bb` are letters.
    let is_capitalised = |name: &str| {
        name.starts_with(char::is_uppercase)
            && name.chars().filter(|c| c.is_lowercase()).count() > 1
    };
    let has_named_head = heads.iter().any(|head| {
        is_capitalised(head) || head.contains(['_', '-']) || !head.contains(char::is_uppercase)
    });
    let is_spaced = rules.iter().any(|rule| {
        let is_symbol = |piece: &Piece| matches!(piece.kind, Kind::Word | Kind::Quoted);
        rule.right.windows(2).any(|pair| {
            pair.iter().all(is_symbol) && !pair[0].touches(&pair[1]) && !pair[1].starts_line
        })
    });
    let lone: HashSet<&str> =
        words().map(|piece| &*piece.text).filter(|text| text.chars().count() == 1).collect();
    let is_unknown = |piece: &&Piece| !heads.contains(&*piece.text);
    // As `ab` is beside `a` and `b`, unless there are real words too.
    let is_spelt_out = |piece: &Piece| {
        let parts = letters(piece, &single);
        parts.len() > 1
            && parts.iter().all(|part| {
                lone.contains(&*part.text) && part.text.starts_with(char::is_alphabetic)
            })
    };
    let has_words = || {
        words()
            .filter(is_unknown)
            .any(|piece| letters(piece, &single).len() > 3 && !is_spelt_out(piece))
    };
    // As `ACaB` holds the left side `Ca`.
    let holds_left_side = |piece: &Piece| {
        let is_mixed =
            |text: &str| text.contains(char::is_uppercase) && text.contains(char::is_lowercase);
        let pairs = (0..piece.text.len()).filter_map(|at| piece.text.get(at..at + 2));
        piece.text.matches(char::is_uppercase).count() > 1
            && pairs.into_iter().any(|pair| is_mixed(pair) && heads.contains(pair))
    };
    let evidence = words()
        .find(|piece| hides_head(piece) && !(is_spaced && heads.contains(&*piece.text)))
        .or_else(|| words().filter(is_unknown).find(|piece| holds_left_side(piece)))
        .or_else(|| {
            words().filter(is_unknown).find(|piece| is_spelt_out(piece)).filter(|_| !has_words())
        });
    match evidence.filter(|_| !has_named_head) {
        Some(piece) => {
            let is_long_run = |piece: &&Piece| {
                letters(piece, &single)
                    .windows(2)
                    .any(|pair| pair.iter().all(|part| part.text.starts_with(char::is_lowercase)))
            };
            if let Some(doubtful) = words().find(is_long_run).or(Some(piece).filter(|_| is_spaced))
            {
                let parts: Vec<_> =
                    letters(doubtful, &single).into_iter().map(|part| part.text).collect();
                let message = format!(
                    "{} is read as {}, a symbol for each letter",
                    quote(&doubtful.text),
                    quote(&parts.join(" "))
                );
                report.reading(
                    doubtful.span,
                    message,
                    "`--symbols words` keeps it whole; `--symbols letters` confirms this reading",
                );
            }
            Spelling::Letters
        }
        None => {
            let is_doubtful =
                |piece: &&Piece| !heads.contains(&*piece.text) && letters(piece, &single).len() > 1;
            if let Some(piece) = words().find(is_doubtful).filter(|_| !is_spaced && !has_named_head)
            {
                let message = format!("{} is read as one terminal", quote(&piece.text));
                report.reading(
                    piece.span,
                    message,
                    "`--symbols letters` splits it; `--symbols words` confirms this reading",
                );
            }
            Spelling::Words
        }
    }
}

/// A word as one symbol per letter; primes stay with their letter, as do the digits of a head.
fn letters<'a>(piece: &Piece<'a>, heads: &HashSet<String>) -> Vec<Piece<'a>> {
    if piece.kind != Kind::Word {
        return vec![piece.clone()];
    }
    let mut parts = Vec::new();
    let mut rest: &str = &piece.text;
    while let Some(first) = rest.chars().next() {
        let lowercase_run = &rest[..rest
            .char_indices()
            .take(8)
            .find(|(_, c)| !c.is_lowercase())
            .map_or(rest.floor_char_boundary(8), |(at, _)| at)];
        let begins_run =
            parts.last().is_none_or(|last: &Piece| !last.text.starts_with(char::is_lowercase));
        let subscripted =
            rest.char_indices().skip(1).take(4).take_while(|(_, c)| c.is_numeric() || *c == '_');
        let head = subscripted
            .map(|(at, c)| at + c.len_utf8())
            .filter(|&end| heads.contains(&rest[..end]))
            .last();
        let length = if begins_run && WHOLE_WORDS.contains(&lowercase_run) {
            lowercase_run.len()
        } else {
            head.unwrap_or(first.len_utf8())
        };
        let after = rest[length..].trim_start_matches('\'');
        let text = rest[..rest.len() - after.len()].to_owned();
        // A typographic prime is longer in the source than in the name, so only ASCII maps exactly.
        let start = piece.span.start() + piece.text.len() - rest.len();
        let span = if piece.span.range().len() == piece.text.len() {
            Span::new(start, start + text.len())
        } else {
            piece.span
        };
        parts.push(Piece { text: text.into(), span, kind: Kind::Word, starts_line: false });
        rest = after;
    }
    parts
}

fn join_hyphens(pieces: &mut Vec<Piece>, is_name: impl Fn(&str) -> bool) {
    if !pieces.iter().any(|piece| piece.is("-")) {
        return;
    }
    let is_link = |a: &Piece, b: &Piece| {
        a.touches(b) && (a.kind == Kind::Word && b.is("-") || a.is("-") && b.kind == Kind::Word)
    };
    let mut result = Vec::new();
    for run in pieces.chunk_by(is_link) {
        let mut joined = run[0].clone();
        run[1..].iter().for_each(|piece| joined.append(piece));
        if joined.kind == Kind::Word && !joined.text.ends_with('-') && is_name(&joined.text) {
            result.push(joined);
        } else {
            result.extend_from_slice(run);
        }
    }
    *pieces = result;
}

fn join_signs(pieces: &mut Vec<Piece>, notation: Notation, spelling: Spelling) {
    let loners: &[&str] = if notation == Notation::Ebnf {
        &["(", ")", "[", "]", "{", "}", ",", ";", "|", "$", "*", "+", "?", "@"]
    } else {
        &["(", ")", "[", "]", "{", "}", ",", ";", "|", "$"]
    };
    let can_join = |piece: &Piece| piece.kind == Kind::Sign && !loners.contains(&&*piece.text);
    pieces.dedup_by(|next, last| {
        let joins = last.touches(next)
            && can_join(last)
            && can_join(next)
            && (spelling == Spelling::Words
                || WHOLE_SIGNS.contains(&&*format!("{}{}", last.text, next.text)));
        if joins {
            last.append(next);
        }
        joins
    });
}
