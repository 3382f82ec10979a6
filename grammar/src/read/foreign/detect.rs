//! Which format a file has, by its extension and its content.

use ellone_diagnostics::Source;

use crate::read::Notation;

pub enum Likeness {
    Own,
    Sure(Notation),
    /// If it cannot be read so, it may yet be in our own notation.
    Likely(Notation),
    /// The same, and that is no surprise.
    Perhaps(Notation),
    /// A format that is not read, by its name.
    Unread(&'static str),
}

const UNREAD: [(&[&str], &str); 10] = [
    (&["peg", "pegjs", "peggy", "leg", "gram"], "a PEG"),
    (&["pest"], "a PEG for pest"),
    (&["ohm"], "a PEG for Ohm"),
    (&["lark"], "a Lark grammar"),
    (&["lalrpop"], "a LALRPOP grammar"),
    (&["jj", "jjt"], "a JavaCC grammar"),
    (&["mly"], "a grammar for Menhir or ocamlyacc"),
    (&["ne"], "a nearley grammar"),
    (&["l", "ll", "lex", "flex"], "a lexer for lex or flex"),
    (&["js"], "JavaScript, such as a tree-sitter grammar"),
];

pub fn detect(source: &Source) -> Likeness {
    let text = source.text();
    let extension =
        source.name().rsplit_once('.').map_or(String::new(), |(_, it)| it.to_lowercase());
    let lines = || text.lines().map(str::trim);
    if lines().any(|line| line.starts_with("%notation ")) {
        return Likeness::Own;
    }
    // Without these signs, such a file means the same in our notation.
    if let Some((_, name)) = UNREAD.iter().find(|(extensions, _)| extensions.contains(&&*extension))
        && text.contains(['/', '~', '!', '&', '%', '{', '<'])
        && !begins_with_own_rule(text, &extension)
    {
        return Likeness::Unread(name);
    }
    if lines().any(|line| line.starts_with("%%")) {
        let has_action =
            text.match_indices('}').any(|(at, _)| text[..at].trim_end().ends_with(';'));
        let has_sign = ["%prec", "%{", "%union", "%type", "%define", "%code", "$$"]
            .iter()
            .any(|sign| text.contains(sign));
        let is_named_so = ["y", "yy", "ypp", "y++", "yxx", "yacc", "bison"].contains(&&*extension);
        let bare = without_strings(text);
        // Our own notation takes `%%` too, and gives these another meaning.
        let has_own_signs = !bare.is_ascii()
            || bare.contains(['{', '['])
            || bare.split_whitespace().any(|word| ["eps", "epsilon"].contains(&word));
        return if has_action || has_sign || is_named_so && bare.contains('{') {
            Likeness::Sure(Notation::Yacc)
        } else if is_named_so {
            Likeness::Likely(Notation::Yacc)
        } else if has_own_signs {
            Likeness::Own
        } else {
            Likeness::Perhaps(Notation::Yacc)
        };
    }
    if text.contains("::=")
        && lines().any(|line| {
            ["%token_type", "%token_prefix", "%include", "%syntax_error"]
                .iter()
                .any(|word| line.starts_with(word))
        })
    {
        return Likeness::Unread("a grammar for Lemon");
    }
    if lines().any(is_own_declaration) {
        return Likeness::Own;
    }
    if lines().any(is_antlr_header) {
        return Likeness::Sure(Notation::Antlr);
    }
    match &*extension {
        "g4" => Likeness::Likely(Notation::Antlr),
        "abnf" => Likeness::Likely(Notation::Abnf),
        _ => by_signs(text, extension.ends_with("ebnf")),
    }
}

/// Whether the first line is a rule with an arrow that the extension's format does not have.
fn begins_with_own_rule(text: &str, extension: &str) -> bool {
    let bare = without_strings(text);
    let first = bare.lines().find(|line| !line.trim().is_empty()).unwrap_or("");
    let is_head =
        |head: &str| head.chars().all(|sign| sign.is_alphanumeric() || "_-<>' \t".contains(sign));
    let has = |arrow: &str| first.split_once(arrow).is_some_and(|(head, _)| is_head(head));
    has("::=") || has("→") || has("->") && extension != "ne"
}

/// In ABNF a line may begin with `%x41`, but never with a word.
fn is_own_declaration(line: &str) -> bool {
    let word = line.strip_prefix('%').and_then(|rest| rest.split_whitespace().next());
    word.is_some_and(|word| word.len() > 3 && word.bytes().all(|byte| byte.is_ascii_lowercase()))
}

fn is_antlr_header(line: &str) -> bool {
    let line = line.trim_start_matches('\u{FEFF}');
    let line =
        line.strip_prefix("parser ").or(line.strip_prefix("lexer ")).unwrap_or(line).trim_start();
    let name = line.strip_prefix("grammar ").and_then(|rest| rest.split_once(';'));
    name.is_some_and(|(name, _)| {
        name.trim().chars().all(|sign| sign.is_alphanumeric() || sign == '_')
    })
}

fn by_signs(text: &str, is_named_ebnf: bool) -> Likeness {
    let bare = without_strings(text);
    let arrows = ["<-", "←", "::=", "->", "→", "=", ":"];
    let first_arrow = |line: &str| {
        let is_in_head =
            |sign: char| sign.is_alphanumeric() || sign.is_whitespace() || "_-[]".contains(sign);
        let at = line.find(|sign| !is_in_head(sign))?;
        let rest = if line[..at].ends_with('-') { &line[at - 1..] } else { &line[at..] };
        arrows.into_iter().find(|arrow| rest.starts_with(arrow))
    };
    let has_strings = bare.contains('"');
    let has_count = || {
        bare.match_indices('*').any(|(at, _)| {
            let before = bare[..at].trim_end_matches(|sign: char| sign.is_ascii_digit());
            before.ends_with([' ', '(', '['])
                && bare[at + 1..]
                    .starts_with(|sign: char| sign.is_alphanumeric() || "(\"".contains(sign))
        })
    };
    let is_abnf = || {
        let is_code = |after: &str| matches!(after.as_bytes(), [b'x' | b'd' | b'b', digit, ..] if digit.is_ascii_hexdigit());
        let is_typical = ["1*", "DIGIT", "ALPHA"].iter().any(|sign| bare.contains(sign));
        bare.split('%').skip(1).any(is_code)
            || has_strings && bare.contains('/')
            || is_typical && has_count()
    };
    match bare.lines().find_map(first_arrow) {
        Some("<-" | "←") => Likeness::Unread("a PEG"),
        Some("::=") if bare.contains("#x") || has_class(&bare) => Likeness::Likely(Notation::W3c),
        Some("=") if bare.contains(" ~ ") && bare.contains('{') => {
            Likeness::Unread("a PEG for pest")
        }
        Some("=") if !bare.contains('|') && is_abnf() => Likeness::Likely(Notation::Abnf),
        Some("=")
            if (has_strings || is_named_ebnf)
                && bare.contains(',')
                && bare.trim_end().ends_with([';', '.']) =>
        {
            Likeness::Likely(Notation::Iso)
        }
        _ => Likeness::Own,
    }
}

/// `[x-y]` is none if a rule has that name.
fn has_class(bare: &str) -> bool {
    let heads: foldhash::HashSet<&str> =
        bare.lines().filter_map(|line| Some(line.split_once("::=")?.0.trim())).collect();
    let is_rule =
        |after: &str| after.split_once(']').is_some_and(|(inside, _)| heads.contains(inside));
    bare.split('[').skip(1).any(|after| is_class(after) && !is_rule(after))
}

/// Whether what follows a `[` is like `a-zA-Z_]` or `^<&]`, and so no optional name.
fn is_class(after: &str) -> bool {
    let Some((inside, _)) = after.split_once(']').filter(|(inside, _)| !inside.starts_with(' '))
    else {
        return false;
    };
    let (mut rest, mut has_range) = (inside.as_bytes(), false);
    loop {
        rest = match rest {
            [] => return has_range || inside.starts_with('^'),
            [first, b'-', last, rest @ ..] if first.is_ascii_alphanumeric() && first < last => {
                has_range = true;
                rest
            }
            [sign, ..] if sign.is_ascii_alphabetic() && !inside.starts_with('^') => return false,
            [_, rest @ ..] => rest,
        };
    }
}

/// The text without what surely are comments, and with `"` for each string.
fn without_strings(text: &str) -> String {
    let (mut bare, mut rest, mut starts_line) = (String::new(), text, true);
    let mut comments = vec![("(*", "*)"), ("/*", "*/")];
    while let Some(first) = rest.chars().next() {
        let line = || rest.find('\n').unwrap_or(rest.len());
        let length = match first {
            '#' | ';' | '/'
                if starts_line
                    && ["# ", "; ", "//"].iter().any(|marker| rest.starts_with(marker)) =>
            {
                line()
            }
            '(' | '/'
                if let Some(at) =
                    comments.iter().position(|(opener, _)| rest.starts_with(opener)) =>
            {
                match rest.find(comments[at].1) {
                    Some(end) => end + 2,
                    None => {
                        comments.remove(at);
                        0
                    }
                }
            }
            '"' | '\''
                if !bare.ends_with(|sign: char| first == '\'' && sign.is_alphanumeric())
                    && let Some(end) = rest[1..]
                        .find([first, '\n'])
                        .filter(|&end| rest[1 + end..].starts_with(first)) =>
            {
                bare.push('"');
                end + 2
            }
            _ => {
                bare.push(first);
                first.len_utf8()
            }
        };
        starts_line = first == '\n' || starts_line && first.is_whitespace();
        rest = &rest[length..];
    }
    bare
}
