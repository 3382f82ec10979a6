//! yacc and Bison.

use foldhash::HashSet;

use super::aliases::Aliases;
use super::reader::{Mistake, Outcome, Reader};
use crate::Associativity;
use crate::read::{Alternative, Item, Marking, Word, WrittenRule};

const IN_NAMES: &str = ".-";
/// Those that say nothing of the language.
const IGNORED: &str = "union type nterm define defines code destructor printer expect expect-rr locations pure-parser \
    param parse-param lex-param name-prefix file-prefix output debug verbose require skeleton language glr-parser \
    error-verbose token-table initial-action no-lines header yacc nondeterministic-parser \
    fixed-output-files ident";

#[derive(Default)]
struct File {
    rules: Vec<WrittenRule>,
    aliases: Aliases,
    start: Option<Word>,
    /// The token with the number 0.
    end: Option<Word>,
    tokens: Vec<Word>,
    levels: Vec<(Associativity, Vec<Word>)>,
    /// After `%no-default-prec`, only `%prec` gives a rule a precedence.
    needs_marks: bool,
    /// The empty rules that stand for actions in the middle of others.
    actions: Vec<Word>,
}

pub fn rules(reader: &mut Reader) -> Outcome<Vec<WrittenRule>> {
    let mut file = File::default();
    while !reader.eat("%%") {
        file.declaration(reader)?;
    }
    while !reader.rest().is_empty() && !reader.eat("%%") {
        if reader.rest().starts_with(['%', ';']) {
            file.declaration(reader)?
        } else {
            file.rule(reader)?
        }
    }
    file.finish(reader)
}

fn symbol(reader: &mut Reader) -> Outcome<Option<Word>> {
    match reader.rest().chars().next() {
        Some(closer @ ('\'' | '"')) => {
            let word = reader.quoted(closer)?;
            if word.name.is_empty() {
                return Err(Mistake(
                    word.span,
                    "a token cannot be empty; for no symbol, write `%empty`".to_owned(),
                ));
            }
            Ok(Some(with_plain_character(word)))
        }
        _ if reader.peek(|reader| head(reader).is_some()) => Ok(None),
        _ => Ok(reader.name(IN_NAMES)),
    }
}

/// `'\x41'` is `'A'`, and `'\012'` is `'\n'`.
fn with_plain_character(word: Word) -> Word {
    let code = word.name.strip_prefix('\\').and_then(|escape| match escape.strip_prefix('x') {
        Some(digits) => u8::from_str_radix(digits, 16).ok(),
        None => u8::from_str_radix(escape, 8).ok(),
    });
    let name = match code {
        Some(plain @ b' '..=b'~') => char::from(plain).to_string(),
        Some(code @ 7..=13) => format!("\\{}", char::from(b"abtnvfr"[usize::from(code - 7)])),
        Some(code) => format!("\\x{code:02x}"),
        None => return word,
    };
    Word { name, ..word }
}

fn head(reader: &mut Reader) -> Option<Word> {
    let name = reader.name(IN_NAMES)?;
    reference(reader);
    reader.eat(":").then_some(name)
}

/// As in `expr[left]`.
fn reference(reader: &mut Reader) {
    if reader.peek(|reader| reader.eat("[") && reader.name(IN_NAMES).is_some() && reader.eat("]")) {
        reader.take_while(|sign| sign != ']');
        reader.take(1);
    }
}

impl File {
    fn declaration(&mut self, reader: &mut Reader) -> Outcome {
        let start = reader.start();
        if reader.eat(";") {
            return Ok(());
        }
        if reader.eat("%{") {
            let length = reader.raw().find("%}").ok_or_else(|| {
                Mistake(reader.since(start), "this `%{` is never closed".to_owned())
            })?;
            reader.take(length + 2);
            return Ok(());
        }
        let name = reader.eat("%").then(|| reader.name("-")).flatten();
        let name =
            name.ok_or_else(|| reader.unexpected("a declaration or `%%`"))?.name.replace('_', "-");
        let associativity = match &*name {
            "left" => Associativity::Left,
            "right" => Associativity::Right,
            "precedence" => Associativity::Unstated,
            "default-prec" | "no-default-prec" => {
                self.needs_marks = name.starts_with("no");
                return Ok(());
            }
            "nonassoc" | "binary" => Associativity::None,
            "token" | "term" => {
                return self.symbols(reader, true).map(|tokens| self.tokens.extend(tokens));
            }
            "start" => {
                self.start =
                    Some(reader.name(IN_NAMES).ok_or_else(|| reader.unexpected("a rule's name"))?);
                return Ok(());
            }
            _ if IGNORED.split(' ').any(|known| known == name) => return pass_over(reader),
            _ => {
                return Err(Mistake(
                    reader.since(start),
                    "yacc has no such declaration".to_owned(),
                ));
            }
        };
        self.symbols(reader, false).map(|operators| self.levels.push((associativity, operators)))
    }

    fn symbols(&mut self, reader: &mut Reader, has_aliases: bool) -> Outcome<Vec<Word>> {
        let mut symbols: Vec<Word> = Vec::new();
        loop {
            // `_("…")` marks an alias for translation.
            if reader.code('<', '>')? || reader.eat(",") || reader.eat("_(") || reader.eat(")") {
                continue;
            }
            if reader.rest().starts_with(|sign: char| sign.is_ascii_digit()) {
                if reader.take_while(char::is_alphanumeric) == "0" {
                    self.end = symbols.last().cloned();
                }
                continue;
            }
            let is_alias = has_aliases && reader.rest().starts_with('"');
            match (symbol(reader)?, symbols.last()) {
                (Some(alias), Some(token)) if is_alias => {
                    self.aliases.add(&alias.name, &token.name)
                }
                (Some(symbol), _) => symbols.push(symbol),
                (None, _) => return Ok(symbols),
            }
        }
    }

    fn rule(&mut self, reader: &mut Reader) -> Outcome {
        let name =
            head(reader).ok_or_else(|| reader.unexpected("a rule, as in `name: a | b ;`"))?;
        let mut alternatives = vec![self.alternative(reader)?];
        loop {
            while reader.eat(";") {}
            if !reader.eat("|") {
                self.rules.push(WrittenRule { left: vec![name], alternatives });
                return Ok(());
            }
            alternatives.push(self.alternative(reader)?);
        }
    }

    fn alternative(&mut self, reader: &mut Reader) -> Outcome<Alternative> {
        let (start, mut words, mut action, mut mark) =
            (reader.start(), Vec::<Word>::new(), None, None);
        loop {
            let at = reader.start();
            if reader.eat("%prec") {
                mark = Some(symbol(reader)?.ok_or_else(|| reader.unexpected("a token"))?);
            } else if ["%dprec", "%expect-rr", "%expect"].iter().any(|word| reader.eat(word)) {
                reader.rest();
                reader.number(10)?;
            } else if reader.eat("%?") && reader.code('{', '}')? {
                reader.warn(reader.since(at), "predicates are ignored");
            } else if !(reader.eat("%empty") || reader.eat("%merge") || reader.code('<', '>')?) {
                let is_action = reader.code('{', '}')?;
                let word = if is_action { None } else { symbol(reader)? };
                if !is_action && word.is_none() {
                    break;
                }
                if let Some(span) =
                    std::mem::replace(&mut action, is_action.then(|| reader.since(at)))
                {
                    // Bison calls it `$@1`, which our own notation could not read back.
                    let name = format!("_action_{}", self.actions.len() + 1);
                    self.actions.push(Word { name, marking: Marking::Bare, span });
                    words.extend(self.actions.last().cloned());
                }
                words.extend(word);
                reference(reader);
            }
        }
        let items = words.into_iter().map(Item::Word).collect();
        Ok(Alternative { precedence: mark, ..Alternative::of(items, reader.since(start)) })
    }

    fn finish(mut self, reader: &mut Reader) -> Outcome<Vec<WrittenRule>> {
        for action in self.actions {
            let empty = Alternative::of(Vec::new(), action.span);
            self.rules.push(WrittenRule { left: vec![action], alternatives: vec![empty] });
        }
        let heads: HashSet<String> =
            self.rules.iter().map(|rule| rule.left[0].name.clone()).collect();
        if let Some(start) = self.start.as_ref().filter(|start| !heads.contains(&start.name)) {
            return Err(Mistake(start.span, "no rule has this name".to_owned()));
        }
        let names = self.aliases.settle(&mut self.rules, &heads)?;
        let used: HashSet<&String> =
            super::words(&self.rules).into_iter().map(|word| &word.name).collect();
        let end = self.end.as_ref().map(|end| names.of(end));
        let is_end = |word: &&Word| word.name == "YYEOF" || end.as_ref() == Some(&word.name);
        if let Some(word) = super::words(&self.rules).into_iter().find(is_end) {
            reader.warn(word.span, "the end of the input is read as an ordinary terminal here, so its conflicts are not Bison's");
        }
        let declared = &mut reader.declared;
        declared.start = self.start.map(|start| start.name);
        declared.levels = self
            .levels
            .iter()
            .map(|(way, words)| (*way, words.iter().map(|word| names.of(word)).collect()))
            .collect();
        let implied =
            declared.levels.iter().flat_map(|(_, names)| names.clone()).chain(["error".to_owned()]);
        let implied = implied.filter(|name| used.contains(name) && !heads.contains(name));
        declared.tokens = self.tokens.iter().map(|word| names.of(word)).chain(implied).collect();

        for alternative in self.rules.iter_mut().flat_map(|rule| &mut rule.alternatives) {
            let marked =
                alternative.precedence.take().map(|mark| Word { name: names.of(&mark), ..mark });
            let usual = || {
                if self.needs_marks {
                    Some(Word {
                        name: String::new(),
                        marking: Marking::Bare,
                        span: alternative.span,
                    })
                } else {
                    last_token(&alternative.items, &heads).cloned()
                }
            };
            alternative.precedence = marked.or_else(usual);
        }
        Ok(self.rules)
    }
}

fn last_token<'a>(items: &'a [Item], heads: &HashSet<String>) -> Option<&'a Word> {
    items.iter().rev().find_map(|item| match item {
        Item::Word(word) if word.marking == Marking::Quoted || !heads.contains(&word.name) => {
            Some(word)
        }
        Item::Word(_) | Item::Group(..) => None,
    })
}

/// The arguments of a declaration.
fn pass_over(reader: &mut Reader) -> Outcome {
    loop {
        if reader.code('{', '}')? || reader.code('<', '>')? || symbol(reader)?.is_some() {
            continue;
        }
        if !reader.rest().starts_with(|sign: char| sign.is_ascii_digit() || "=,".contains(sign)) {
            return Ok(());
        }
        reader.take(1);
    }
}
