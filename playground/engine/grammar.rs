//! Questions about a grammar.

use ellone::{Diagnostic, Source};
use ellone_editor::GrammarText;
use ellone_workbench::lr::Kind;
use ellone_workbench::methods::{Method, Recovery};
use ellone_workbench::transform::Transformation;
use ellone_workbench::verbs::{self, Form, Section};
use ellone_workbench::{Notation, ReadOptions, Spelling, Subject};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::places::Places;

#[derive(Deserialize)]
pub struct Question {
    text: String,
    notation: Option<NotationName>,
    symbols: Option<SpellingName>,
    #[serde(flatten)]
    wish: Wish,
}

#[derive(Deserialize)]
#[serde(tag = "wish", rename_all = "camelCase")]
enum Wish {
    Check,
    Hover {
        at: usize,
    },
    Verdict,
    Sets,
    Conflicts,
    Diagrams,
    Table {
        table: TableName,
    },
    Transform {
        rewritings: Vec<Rewriting>,
    },
    /// With no table named, that of LL(1) if the grammar has one, and else that of LALR(1).
    Steps {
        input: String,
        table: Option<TableName>,
        recovery: RecoveryName,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum NotationName {
    Bnf,
    Ebnf,
    Yacc,
    Antlr,
    Iso,
    W3c,
    Abnf,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum SpellingName {
    Words,
    Letters,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum TableName {
    Ll1,
    Lr0,
    Slr1,
    Lalr1,
    Lr1,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Rewriting {
    Precedence,
    DanglingElse,
    LeftRecursion,
    LeftFactor,
    Useless,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum RecoveryName {
    Phrase,
    Panic,
    Follow,
    Global,
}

impl TableName {
    fn lr_kind(self) -> Option<Kind> {
        match self {
            TableName::Ll1 => None,
            TableName::Lr0 => Some(Kind::Lr0),
            TableName::Slr1 => Some(Kind::Slr1),
            TableName::Lalr1 => Some(Kind::Lalr1),
            TableName::Lr1 => Some(Kind::Lr1),
        }
    }
}

impl From<NotationName> for Notation {
    fn from(name: NotationName) -> Notation {
        match name {
            NotationName::Bnf => Notation::Bnf,
            NotationName::Ebnf => Notation::Ebnf,
            NotationName::Yacc => Notation::Yacc,
            NotationName::Antlr => Notation::Antlr,
            NotationName::Iso => Notation::Iso,
            NotationName::W3c => Notation::W3c,
            NotationName::Abnf => Notation::Abnf,
        }
    }
}

impl From<SpellingName> for Spelling {
    fn from(name: SpellingName) -> Spelling {
        match name {
            SpellingName::Words => Spelling::Words,
            SpellingName::Letters => Spelling::Letters,
        }
    }
}

impl From<Rewriting> for Transformation {
    fn from(rewriting: Rewriting) -> Transformation {
        match rewriting {
            Rewriting::Precedence => Transformation::Precedence,
            Rewriting::DanglingElse => Transformation::DanglingElse,
            Rewriting::LeftRecursion => Transformation::LeftRecursion,
            Rewriting::LeftFactor => Transformation::LeftFactor,
            Rewriting::Useless => Transformation::Useless,
        }
    }
}

impl From<RecoveryName> for Recovery {
    fn from(name: RecoveryName) -> Recovery {
        match name {
            RecoveryName::Phrase => Recovery::Phrase,
            RecoveryName::Panic => Recovery::Panic,
            RecoveryName::Follow => Recovery::Follow,
            RecoveryName::Global => Recovery::Global,
        }
    }
}

impl Question {
    pub fn answer(self) -> Result<Value, Vec<Diagnostic>> {
        let source = Source::new("grammar", self.text);
        let places = Places::of(&source);
        let options = ReadOptions {
            notation: self.notation.map(Into::into),
            spelling: self.symbols.map(Into::into),
        };
        let subject = || Subject::read(&source, options);
        let html = |sections: &[Section]| {
            Ok::<_, Vec<Diagnostic>>(json!(verbs::sections(&subject()?, sections)?))
        };
        Ok(match self.wish {
            Wish::Check => {
                let text = GrammarText::read_with(&source, options);
                let marks = text.rule_names().map(|span| places.at(span, json!({"class": "rule"})));
                json!({"problems": places.problems(text.diagnostics()), "marks": marks.collect::<Value>()})
            }
            Wish::Hover { at } => places
                .hover(GrammarText::read_with(&source, options).hover(places.units.offset(at))),
            Wish::Verdict => verdict(&subject()?)?,
            Wish::Sets => html(&[Section::Sets])?,
            Wish::Conflicts => html(&[Section::Conflicts])?,
            Wish::Diagrams => html(&[Section::Rules])?,
            Wish::Table { table } => match table.lr_kind() {
                Some(kind) => json!([verbs::lr_section(&subject()?, kind)?]),
                None => html(&[Section::Table])?,
            },
            Wish::Transform { rewritings } => {
                let transformations: Vec<Transformation> =
                    rewritings.into_iter().map(Into::into).collect();
                verbs::transform(&subject()?, &transformations, &[], true)?.text.into()
            }
            Wish::Steps { input, table, recovery } => {
                let subject = subject()?;
                let is_ll1 =
                    || verbs::check(&subject, Form::Text(0)).is_ok_and(|report| report.is_success);
                let kind =
                    table.map_or_else(|| (!is_ll1()).then_some(Kind::Lalr1), TableName::lr_kind);
                verbs::steps(
                    &subject,
                    &input,
                    kind.map_or(Method::Table(recovery.into()), Method::Lr),
                )?
            }
        })
    }
}

fn verdict(subject: &Subject) -> Result<Value, Vec<Diagnostic>> {
    if !subject.is_context_free() {
        return Ok(json!({"text": verbs::classify(subject)?.text}));
    }
    let sections = [Section::Verdict, Section::Classes, Section::Sentences];
    Ok(json!({"html": verbs::sections(subject, &sections)?}))
}
