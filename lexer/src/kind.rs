use logos::{Lexer, Logos};

use crate::{number, string};

macro_rules! token_kinds {
    (
        fixed { $($fixed:ident $text:literal $(| $alias:literal)*,)* }
        varying { $($(#[$attribute:meta])* $varying:ident $name:literal,)* }
    ) => {
        /// The kinds of token.
        #[derive(Logos, Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[logos(extras = Extras)]
        #[logos(skip r"[ \t\x0B\x0C\u{85}\p{Zs}\u{2028}\u{2029}\u{200B}\u{2060}\u{FEFF}]+")]
        #[non_exhaustive]
        pub enum TokenKind {
            $(#[doc = concat!("`", $text, "`")] #[token($text)] $(#[token($alias)])* $fixed,)*
            $($(#[$attribute])* $varying,)*
        }

        impl TokenKind {
            /// Every kind, in the order of declaration.
            pub const ALL: &[TokenKind] = &[$(TokenKind::$fixed,)* $(TokenKind::$varying,)*];

            /// The terminal that stands for this kind in the grammar file.
            pub fn name(self) -> &'static str {
                match self {
                    $(TokenKind::$fixed => $text,)*
                    $(TokenKind::$varying => $name,)*
                }
            }
        }
    };
}

token_kinds! {
    fixed {
        Let "let", Fn "fn", If "if", Then "then", Else "else", While "while", Do "do", For "for",
        In "in", Return "return", Break "break", Continue "continue", And "and", Or "or",
        Not "not", Div "div", True "true", False "false", Nil "nil",
        Plus "+", Minus "-" | "−", Star "*" | "×", Slash "/" | "÷", Percent "%", Caret "^",
        Equal "==", NotEqual "!=" | "≠", Less "<", LessEqual "<=" | "≤",
        Greater ">", GreaterEqual ">=" | "≥", Range "..", RangeInclusive "..=",
        Assign "=", PlusAssign "+=", MinusAssign "-=" | "−=", StarAssign "*=" | "×=",
        SlashAssign "/=" | "÷=",
        OpenParen "(", CloseParen ")", OpenBracket "[", CloseBracket "]",
        OpenBrace "{", CloseBrace "}", Comma ",", Colon ":", Semicolon ";", Dot ".",
        Fallback "??", OptionalDot "?.",
    }
    varying {
        /// A Unicode identifier.
        #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
        Name "NAME",
        /// A number, well formed or not.
        #[regex(r"\.?[0-9]", number::scan)]
        Number "NUMBER",
        /// A string in double quotes, closed or not.
        #[token("\"", string::scan)]
        String "STRING",
        /// From `#` to the end of the line.
        #[token("#", rest_of_line)]
        Comment "COMMENT",
        /// Never yielded: it sets `starts_line` on the next token.
        #[regex(r"[\r\n]")]
        LineBreak "LINE_BREAK",
        /// A string in another language's quotes. No rule takes it.
        #[regex(r"['`“”„‘’«]", string::scan_foreign)]
        #[token("\"\"\"", |lexer| until(lexer, "\"\"\""))]
        ForeignString "FOREIGN_STRING",
        /// A comment between `/*` and `*/`. No rule takes it.
        #[token("/*", |lexer| until(lexer, "*/"))]
        ForeignComment "FOREIGN_COMMENT",
        /// A character that begins no token.
        Unknown "UNKNOWN",
        /// An f-string that has no holes.
        FilledString "FILLED_STRING",
        /// An f-string up to the `{` of its first hole. Its other pieces always follow.
        #[token("f\"")]
        FilledStart "FILLED_START",
        /// From the end of one hole's expression to the `{` of the next.
        FilledMiddle "FILLED_MIDDLE",
        /// From the end of the last hole's expression. It is empty if the line ends in a hole.
        FilledEnd "FILLED_END",
        /// `use exact` or `use float`. Before any other word, `use` is a name.
        #[token("use")]
        Use "USE",
    }
}

impl TokenKind {
    /// Whether this is a reserved word.
    pub fn is_keyword(self) -> bool {
        self.name().starts_with(|c: char| c.is_ascii_lowercase())
    }
}

/// Closers known not to occur again, so that many openers do not each search the whole text.
#[derive(Default)]
pub struct Extras {
    absent: Vec<&'static str>,
}

fn until(lexer: &mut Lexer<TokenKind>, closer: &'static str) -> bool {
    if lexer.extras.absent.contains(&closer) {
        return false;
    }
    let found = lexer.remainder().find(closer);
    match found {
        Some(at) => lexer.bump(at + closer.len()),
        None => lexer.extras.absent.push(closer),
    }
    found.is_some()
}

fn rest_of_line(lexer: &mut Lexer<TokenKind>) {
    let rest = lexer.remainder().as_bytes();
    lexer.bump(rest.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len()));
}
