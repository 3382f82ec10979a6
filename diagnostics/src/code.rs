use std::fmt;

/// The stage that found a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Decoding, lexing and parsing.
    Syntax,
    /// The checks made before anything runs.
    Check,
    /// Evaluation.
    Runtime,
}

impl Phase {
    /// The name used in JSON.
    pub fn as_str(self) -> &'static str {
        match self {
            Phase::Syntax => "syntax",
            Phase::Check => "check",
            Phase::Runtime => "runtime",
        }
    }
}

macro_rules! codes {
    ($($phase:ident { $($variant:ident $name:literal,)* })*) => {
        /// The stable name of a kind of problem. The manual shows each with an example.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $($(#[doc = concat!("`", $name, "`")] $variant,)*)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Code] = &[$($(Code::$variant,)*)*];

            /// The name shown in reports and JSON.
            pub fn as_str(self) -> &'static str {
                match self { $($(Code::$variant => $name,)*)* }
            }

            /// The stage that reports this code.
            pub fn phase(self) -> Phase {
                match self { $($(Code::$variant => Phase::$phase,)*)* }
            }
        }
    };
}

codes! {
    Syntax {
        NotText "not-text",
        LegacyEncoding "legacy-encoding",
        SourceTooLarge "source-too-large",
        BadCharacter "bad-character",
        UnclosedString "unclosed-string",
        BadEscape "bad-escape",
        BadNumber "bad-number",
        UnexpectedToken "unexpected-token",
        MissingToken "missing-token",
        UnclosedBracket "unclosed-bracket",
        MisspeltKeyword "misspelt-keyword",
        ForeignSyntax "foreign-syntax",
        NestingTooDeep "nesting-too-deep",
        BadInput "bad-input",
        GrammarSyntax "grammar-syntax",
        GrammarReading "grammar-reading",
        GrammarTooLarge "grammar-too-large",
    }
    Check {
        UnknownName "unknown-name",
        ArgumentCount "argument-count",
        NotAssignable "not-assignable",
        NotAFunction "not-a-function",
        OutsideLoop "outside-loop",
        RepeatedName "repeated-name",
        CheckLimit "check-limit",
        TooManyReports "too-many-reports",
        MisleadingIndentation "misleading-indentation",
        MisleadingElse "misleading-else",
        DetachedLine "detached-line",
        UnusedValue "unused-value",
        UnreadChange "unread-change",
        NotYetDefined "not-yet-defined",
        SplitNumber "split-number",
        JoinedItems "joined-items",
        MisleadingOperator "misleading-operator",
        UnquotedDate "unquoted-date",
        UnfilledPlaceholder "unfilled-placeholder",
        UncalledFunction "uncalled-function",
        MisspeltTarget "misspelt-target",
        NotAKey "not-a-key",
        NotContextFree "not-context-free",
        Conflict "conflict",
        LeftRecursion "left-recursion",
        Cycle "cycle",
        UnreachableSymbol "unreachable-symbol",
        UnproductiveSymbol "unproductive-symbol",
        StaleDeclaration "stale-declaration",
        BadLiteral "bad-literal",
        MisplacedUse "misplaced-use",
        LaterGlobal "later-global",
        BadDeclaration "bad-declaration",
        NotADefinition "not-a-definition",
        TypeMismatch "type-mismatch",
        UnknownField "unknown-field",
        MayBeNil "may-be-nil",
        NeverEqual "never-equal",
        WrongResult "wrong-result",
        BadDescription "bad-description",
        MixedNumbers "mixed-numbers",
    }
    Runtime {
        WrongType "wrong-type",
        WrongArguments "wrong-arguments",
        BadValue "bad-value",
        DivisionByZero "division-by-zero",
        FloatOverflow "float-overflow",
        OutOfDomain "out-of-domain",
        IndexOutOfRange "index-out-of-range",
        MissingKey "missing-key",
        UnsetVariable "unset-variable",
        AssertionFailed "assertion-failed",
        ScriptError "script-error",
        HostError "host-error",
        StepLimit "step-limit",
        TimeLimit "time-limit",
        MemoryLimit "memory-limit",
        DepthLimit "depth-limit",
        IntegerLimit "integer-limit",
        OutputLimit "output-limit",
        DataTooDeep "data-too-deep",
        Cancelled "cancelled",
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.as_str())
    }
}
