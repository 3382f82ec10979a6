//! Every weight of recovery, with its reason.
//!
//! A repair's cost is in nats: one that costs 1 more than another is taken to be e times less
//! likely. The weights were fitted, by maximum likelihood, to seeded slips in `examples`,
//! `tests/programs` and `tests/tuning`. Those for what people do and such slips do not were set by
//! the cases in `tests/cases`. Keep `tests/unseen` for measuring.

/// Something that speaks for or against a repair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Clue {
    // The slip that the repair supposes.
    LostToken,
    LostClosers,
    StrayToken,
    FurtherStrayToken,
    WrongToken,
    WrongBracketInShortText,
    Misspelling,
    MadeUpName,
    MadeUpLiteral,
    MadeUpOperator,
    // What it takes out.
    RareKindDropped,
    RepeatDropped,
    UniqueWordDropped,
    UnknownDropped,
    MatchedOpenerDropped,
    LeadingKeywordDropped,
    WholeLineDropped,
    LastOperatorDropped,
    MeaningDroppedInShortText,
    // The writer's habits.
    UnusualOrder,
    UnusualPlaceForName,
    SpacesFit,
    // How the parse goes on.
    TokenBack,
    DefiantLine,
    UnmatchedBracket,
    LineStillOpen,
    OwnConstructLeftOpen,
    AnotherError,
    KeywordStillOwed,
    // What a language finds odd in a line that parses.
    Absurdity,
    UndeclaredName,
    LostDeclaration,
    UnusedDeclaration,
    Redeclaration,
    AssignmentToNewName,
    WrongArgumentCount,
    ValueCalled,
    FunctionNotCalled,
    UnknownMember,
    IdleStatement,
    StrayJump,
    IdleBrackets,
    MisplacedTest,
    ConditionWithoutTest,
    WrongKindOfOperand,
    OddItemOut,
}

impl Clue {
    pub(super) fn weight(self) -> f32 {
        match self {
            // The plainest slip, against which the others are measured.
            Clue::LostToken => 0.0,
            // For each further line on which brackets were left open: each is a slip of its own.
            Clue::LostClosers => 2.0,
            // Any token can be the stray one, so this one is less likely than a loss.
            Clue::StrayToken => 0.9,
            // For each more token of a run.
            Clue::FurtherStrayToken => 4.0,
            // Like a stray token, but in the place of another.
            Clue::WrongToken => 1.3,
            // In a few lines, an opener is more likely left open than typed for something else.
            Clue::WrongBracketInShortText => 3.0,
            // A word one letter from a keyword is hardly chance.
            Clue::Misspelling => -8.0,
            // These three set a guess against the repairs that need none.
            Clue::MadeUpName => -0.5,
            Clue::MadeUpLiteral => -0.5,
            Clue::MadeUpOperator => 0.8,

            // For each nat of the kind's rarity: what is seldom typed is seldom typed by mistake.
            Clue::RareKindDropped => 0.4,
            // Typing a thing twice is a common slip.
            Clue::RepeatDropped => -1.5,
            // A name or literal that stands nowhere else was written on purpose.
            Clue::UniqueWordDropped => 3.0,
            // Text that is no token has to go in any case.
            Clue::UnknownDropped => -3.0,
            // The text has a closer for each opener of this kind.
            Clue::MatchedOpenerDropped => 4.0,
            // It says what the whole line is.
            Clue::LeadingKeywordDropped => 1.1,
            // A token alone on its line was put there on purpose.
            Clue::WholeLineDropped => 2.8,
            // An operator that ends a line more likely lacks its operand than is one too many.
            Clue::LastOperatorDropped => 4.2,
            // In a few lines, every name, literal and operator is there for a reason.
            Clue::MeaningDroppedInShortText => 8.0,

            // For each nat of surprise at the order of the tokens.
            Clue::UnusualOrder => 0.6,
            // For each nat by which a name is rarer after such a token than elsewhere.
            Clue::UnusualPlaceForName => 0.4,
            // For each nat by which the slip explains the spaces around it better than habit does.
            Clue::SpacesFit => -0.9,

            // For each token before the error: the parser usually stops right at the slip.
            Clue::TokenBack => 0.01,
            // For each line that is then indented against its place in the parse.
            Clue::DefiantLine => 4.5,
            // For each bracket of the whole text that is left without a partner.
            Clue::UnmatchedBracket => 1.5,
            // For each line whose brackets are still open at the end, and so need another repair.
            Clue::LineStillOpen => 2.0,
            // It begins something that the text never finishes.
            Clue::OwnConstructLeftOpen => 5.0,
            // In full if the parse fails again at once, and less the further it gets.
            Clue::AnotherError => 5.0,
            // Another error on the line hides that the keyword which the parse awaits never comes.
            Clue::KeywordStillOwed => 4.0,

            // It could never run, as with a number that is called or assigned to.
            Clue::Absurdity => 12.0,
            // A name is used where no declaration reaches.
            Clue::UndeclaredName => 5.4,
            // A name that later lines need is not declared here.
            Clue::LostDeclaration => 4.0,
            // A name is declared that nothing uses.
            Clue::UnusedDeclaration => 3.4,
            // A name is declared again where it is in reach.
            Clue::Redeclaration => 0.7,
            // A writer who declares names assigns to an undeclared one.
            Clue::AssignmentToNewName => 2.1,
            // A function gets another number of arguments than it takes.
            Clue::WrongArgumentCount => 4.2,
            // Something is called that is nowhere else a function.
            Clue::ValueCalled => 4.8,
            // A function stands where a value would.
            Clue::FunctionNotCalled => 4.5,
            // A member is read that the text knows nothing of.
            Clue::UnknownMember => 3.1,
            // A statement only gives a value, and nothing takes it.
            Clue::IdleStatement => 3.3,
            // A jump has nothing to leave, or cuts off the lines after it.
            Clue::StrayJump => 3.3,
            // Brackets that change nothing are seldom written.
            Clue::IdleBrackets => 2.8,
            // A comparison stands as an index or an argument.
            Clue::MisplacedTest => 4.2,
            // A string or list is subtracted or divided, or the length of a sum is taken.
            Clue::WrongKindOfOperand => 2.5,
            // One item of a list is shaped unlike all the others.
            Clue::OddItemOut => 3.1,
            // A condition is a sum or a literal.
            Clue::ConditionWithoutTest => 3.0,
        }
    }
}

/// The sum of a repair's clues.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cost(pub f32);

impl Cost {
    pub fn add(&mut self, clue: Clue, amount: f32) {
        self.0 += clue.weight() * amount;
    }

    pub fn add_if(&mut self, clue: Clue, applies: bool) {
        self.add(clue, f32::from(applies));
    }
}

// A textbook's bare symbols show no habits, and get the textbook's repairs: the nearest that
// holds, and an insertion if possible.
pub(super) const TEXTBOOK_INSERTION: f32 = 2.0;
pub(super) const TEXTBOOK_DELETION: f32 = 3.0;
pub(super) const TEXTBOOK_REPLACEMENT: f32 = 4.4;
/// The share of [`Clue::AnotherError`] that counts there, since exercises have many errors.
pub(super) const TEXTBOOK_ANOTHER_ERROR: f32 = 0.2;

/// A fix is certain only if all other readings together have at most this share of its likelihood.
pub(super) const TOLERATED_DOUBT: f32 = 0.15;
/// The same in a short text, whose writer can read a suggestion at a glance.
pub(super) const TOLERATED_DOUBT_IF_SHORT: f32 = 0.02;
/// An error production that only adds tokens may leave this much that is odd, and still be certain.
pub(super) const TOLERATED_ODDITY: f32 = 0.5;
/// Another place for the same bracket counts this much more: habits cannot tell `(a + b) * c`
/// from `(a + b * c)`.
pub(super) const OTHER_PLACE_FACTOR: f32 = 10.0;
/// The same in a short text, where there are no habits to speak of.
pub(super) const OTHER_PLACE_FACTOR_IF_SHORT: f32 = 100.0;
/// Two repairs of a bracket that cost within this of each other may be shown in either order.
pub(super) const NEARLY_AS_LIKELY: f32 = 3.0;
/// A deletion is not suggested if something missing beside it has this share of its likelihood:
/// people leave things out more often than the seeded slips do.
pub(super) const MISSING_OUTWEIGHS: f32 = 0.2;
/// From this share on, the report names both causes.
pub(super) const MISSING_IS_MENTIONED: f32 = 0.02;
/// Repairs that cost this much more than the best add nothing worth the time to try them.
pub(super) const RIVAL_MARGIN: f32 = 8.0;
/// A text of fewer tokens is an entry or a snippet, and its slips are not those of typing fast.
pub(super) const SHORT_TEXT: usize = 64;

/// How many observations a coarser estimate is worth, when it is mixed with a finer one.
pub(super) const SMOOTHING: f32 = 3.0;
/// One observation in the text itself is worth this many in the language's typical text.
pub(super) const OWN_OBSERVATION: f32 = 2.0;
/// The most surprise that one token can cause: a text with no `{` yet may still have lost one.
pub(super) const MOST_SURPRISE: f32 = 12.0;
/// The same where there is no typical text, and so less to go by.
pub(super) const MOST_SURPRISE_UNTAUGHT: f32 = 4.5;

/// How often there is no space beside a sign that hugs, and beside any other.
pub(super) const TIGHT_IF_HUGGING: f32 = 0.92;
pub(super) const TIGHT_OTHERWISE: f32 = 0.15;
/// How often writers leave several spaces.
pub(super) const WIDE_GAP: f32 = 0.02;
/// The chances of no space, one space and several where a slip has disturbed them.
pub(super) const CARELESS_GAPS: [f32; 3] = [0.3, 0.6, 0.1];
/// How often a stray or wrong token leaves the spaces around it as they were.
pub(super) const GAPS_KEPT: f32 = 0.8;
/// The same for a lost token, and how often it then leaves one space rather than two.
pub(super) const GAPS_KEPT_BY_LOSS: f32 = 0.7;
pub(super) const ONE_SPACE_LEFT: f32 = 0.7;
/// Spaces are weak evidence, so they count for no more than this, against a slip and for it.
pub(super) const SPACING_BOUNDS: (f32, f32) = (-4.0, 5.0);
