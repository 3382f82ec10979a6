//! ANTLR 4. Its lexer rules are tokens here.

use foldhash::HashSet;

use super::aliases::Aliases;
use super::reader::{Mistake, Outcome, Reader, repeated};
use super::sets::Set;
use crate::read::{Alternative, Item, Marking, Repetition, Word, WrittenRule};

pub fn rules(reader: &mut Reader) -> Outcome<Vec<WrittenRule>> {
    let (mut rules, mut tokens, mut aliases) = (Vec::new(), Vec::new(), Aliases::default());
    let mut is_fragment = false;
    while !reader.rest().is_empty() {
        if named_action(reader)? {
            continue;
        }
        let word =
            reader.name("").ok_or_else(|| reader.unexpected("a rule, as in `name : a | b ;`"))?;
        let is_head = reader.rest().starts_with(':');
        match &*word.name {
            "lexer" | "parser" | "public" | "private" | "protected" if !is_head => {}
            "fragment" if !is_head => is_fragment = true,
            "grammar" | "mode" | "import" if !is_head => {
                if word.name == "import" {
                    reader.warn(word.span, "imported grammars are not read");
                }
                while reader.name("").is_some() || reader.eat(",") || reader.eat("=") {}
                reader.expect(";")?;
            }
            "tokens" if reader.eat("{") => {
                tokens.extend(std::iter::from_fn(|| {
                    reader.name("").inspect(|_| _ = reader.eat(","))
                }));
                reader.expect("}")?;
            }
            "options" | "channels" | "finally" if reader.code('{', '}')? => {}
            "catch" if reader.code('[', ']')? => _ = reader.code('{', '}')?,
            name if name.starts_with(char::is_uppercase) => {
                let token = lexer_rule(reader)?;
                if !std::mem::take(&mut is_fragment) && token.is_seen {
                    token.spelling.inspect(|spelling| aliases.add(spelling, name));
                    tokens.push(word);
                }
            }
            _ => rules.push(parser_rule(reader, word)?),
        }
    }
    if rules.is_empty() && !tokens.is_empty() {
        return Err(Mistake(
            tokens[0].span,
            "this grammar has only lexer rules; give the one with the parser's rules".to_owned(),
        ));
    }
    drop_ends(&mut rules, reader);
    let heads = rules.iter().map(|rule| rule.left[0].name.clone()).collect();
    let names = aliases.settle(&mut rules, &heads)?;
    for set in &mut reader.sets {
        if let Set::TokensExcept(words) = set {
            words.iter_mut().for_each(|word| word.name = names.of(word));
        }
    }
    reader.declared.tokens = tokens.iter().map(|word| names.of(word)).collect();
    Ok(rules)
}

/// `EOF` says nothing new where it ends a sentence.
fn drop_ends(rules: &mut [WrittenRule], reader: &mut Reader) {
    let is_end = |word: &Word| word.name == "EOF" && word.marking == Marking::Bare;
    let used: HashSet<String> =
        super::words(rules).into_iter().map(|word| word.name.clone()).collect();
    for rule in rules {
        for alternative in &mut rule.alternatives {
            let end =
                alternative.items.pop_if(|item| matches!(item, Item::Word(word) if is_end(word)));
            if let Some(Item::Word(end)) = end.filter(|_| used.contains(&rule.left[0].name)) {
                reader.warn(
                    end.span,
                    "`EOF` is dropped, though other rules use this one and may go on after it",
                );
            }
            alternative.for_each_word(&mut |word| {
                if is_end(word) {
                    reader.warn(
                        word.span,
                        "`EOF` is read as an ordinary terminal where it does not end its rule",
                    );
                }
            });
        }
    }
}

/// As `@parser::members { … }`.
fn named_action(reader: &mut Reader) -> Outcome<bool> {
    Ok(reader.eat("@") && reader.name(":").is_some() && reader.code('{', '}')?)
}

/// What stands between a rule's name and its colon.
fn prequel(reader: &mut Reader) -> Outcome {
    loop {
        let is_keyword =
            |word: Word| ["returns", "locals", "throws", "options"].contains(&&*word.name);
        if reader.peek(|reader| reader.name("").is_some_and(is_keyword)) {
            if reader.name("").is_some_and(|word| word.name == "throws") {
                while reader.name(".").is_some() && reader.eat(",") {}
            }
        } else if !(reader.code('[', ']')? || reader.code('{', '}')? || named_action(reader)?) {
            return reader.expect(":");
        }
    }
}

struct Token {
    /// If it has only one.
    spelling: Option<String>,
    /// Whether it reaches the parser.
    is_seen: bool,
}

fn lexer_rule(reader: &mut Reader) -> Outcome<Token> {
    prequel(reader)?;
    let (mut token, mut is_first, mut is_command) =
        (Token { spelling: None, is_seen: true }, true, false);
    while !reader.eat(";") {
        is_command |= reader.eat("->");
        let mut spelling = None;
        match reader.rest().chars().next() {
            None => return Err(reader.unexpected("`;`")),
            Some('{') => _ = reader.code('{', '}')?,
            Some('[') => _ = reader.quoted(']')?,
            Some('\'') => spelling = Some(reader.quoted('\'')?.name),
            Some('/') => return Err(reader.unexpected("`;`")),
            Some(sign) => match reader.name("") {
                Some(word) => {
                    token.is_seen &=
                        !(is_command && ["skip", "channel", "more", "type"].contains(&&*word.name))
                }
                None => _ = reader.take(sign.len_utf8()),
            },
        }
        if !is_command {
            token.spelling = spelling.filter(|_| is_first);
        }
        is_first = false;
    }
    Ok(token)
}

fn parser_rule(reader: &mut Reader, name: Word) -> Outcome<WrittenRule> {
    prequel(reader)?;
    let alternatives = reader.alternatives(item)?;
    reader.expect(";")?;
    let is_own = |item: &Item| matches!(item, Item::Word(word) if word.name == name.name);
    let is_binary = |alternative: &&Alternative| matches!(&alternative.items[..], [first, .., last] if is_own(first) && is_own(last));
    if let Some(binary) = alternatives.iter().find(is_binary) {
        reader.warn(binary.span, "the precedence that ANTLR gives operators by their order is ignored, so such a rule is read as ambiguous");
    }
    Ok(WrittenRule { left: vec![name], alternatives })
}

fn item(reader: &mut Reader, items: &mut Vec<Item>) -> Outcome<bool> {
    let start = reader.start();
    if reader.code('{', '}')? {
        if reader.eat("?") {
            reader.warn(reader.since(start), "predicates are ignored");
        }
        return Ok(true);
    }
    // A group may begin with its options and a colon.
    let is_options = |reader: &mut Reader| {
        reader.name("").is_some_and(|word| word.name == "options") && reader.rest().starts_with('{')
    };
    if reader.is_in_group()
        && items.is_empty()
        && (reader.eat(":") || reader.peek(is_options) && reader.eat("options"))
    {
        return Ok(true);
    }
    let is_label =
        reader.peek(|reader| reader.name("").is_some() && (reader.eat("=") || reader.eat("+=")));
    if is_label {
        reader.name("");
        return Ok(reader.eat("=") || reader.eat("+="));
    }
    if reader.code('<', '>')? || reader.eat("#") && reader.name("").is_some() {
        return Ok(true);
    }
    let Some(atom) = atom(reader)? else { return Ok(false) };
    reader.code('<', '>')?;
    match (reader.suffix(), atom) {
        (Some(repetition), atom) => {
            // To be greedy or not changes no language.
            reader.eat("?");
            items.push(repeated(vec![atom], repetition, reader.since(start)));
        }
        (None, atom) => items.push(atom),
    }
    Ok(true)
}

fn atom(reader: &mut Reader) -> Outcome<Option<Item>> {
    let start = reader.start();
    if reader.eat(".") {
        return Ok(Some(reader.set(Set::TokensExcept(Vec::new()), reader.since(start))));
    }
    if reader.eat("~") {
        let is_group = reader.eat("(");
        let mut others = Vec::new();
        while others.is_empty() || is_group && reader.eat("|") {
            others.push(symbol(reader)?.ok_or_else(|| reader.unexpected("a token"))?);
        }
        if is_group {
            reader.expect(")")?;
        }
        return Ok(Some(reader.set(Set::TokensExcept(others), reader.since(start))));
    }
    match symbol(reader)? {
        Some(word) => reader.code('[', ']').map(|_| Some(Item::Word(word))),
        None => reader.group(["(", ")"], Repetition::Once, item),
    }
}

fn symbol(reader: &mut Reader) -> Outcome<Option<Word>> {
    if !reader.rest().starts_with('\'') {
        return Ok(reader.name(""));
    }
    let word = reader.quoted('\'')?;
    if word.name.is_empty() {
        Err(Mistake(word.span, "a token cannot be empty".to_owned()))
    } else {
        Ok(Some(word))
    }
}
