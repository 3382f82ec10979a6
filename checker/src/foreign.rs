//! Other languages' names, and what Ellone has for them. Names are compared without case or `_`.

/// What to say of a foreign name.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Answer<'a> {
    /// Ellone's spelling of the same value.
    Value(&'a str),
    /// The built-in that does the same.
    Function(&'a str),
    /// A built-in that does nearly the same, and how it differs.
    Like(&'a str, &'static str),
    /// The same, where the new name alone would mislead: its arguments differ in order or form.
    Unlike(&'a str, &'static str),
    /// Another way to do it.
    Advice(&'static str),
}

use Answer::{Advice, Function, Like, Unlike, Value};

const ANSWERS: &[(Answer, &str)] = &[
    (Value("true"), "true"),
    (Value("false"), "false"),
    (Value("nil"), "nil none null undefined nothing"),
    (Value("pi"), "pi π"),
    (Function("print"), "println writeln disp"),
    (Function("len"), "length size strlen nchar numel"),
    (Function("push"), "append pushback"),
    (Function("upper"), "touppercase uppercase upcase toupper ucase strtoupper"),
    (Function("lower"), "tolowercase lowercase downcase tolower lcase strtolower"),
    (Function("trim"), "strip trimspace"),
    (Function("starts_with"), "startswith startwith hasprefix"),
    (Function("ends_with"), "endswith endwith hassuffix"),
    (Function("replace"), "replaceall substitute"),
    (Function("str"), "tostring tos string cstr num2str itoa"),
    (Function("float"), "parsefloat tof float64 cdbl"),
    (Function("abs"), "fabs"),
    (Function("ceil"), "ceiling"),
    (Function("factorial"), "fact"),
    (Function("asin"), "arcsin"),
    (Function("acos"), "arccos"),
    (Function("atan"), "arctan"),
    (Function("to_json"), "tojson stringify dumps"),
    (Function("from_json"), "fromjson loads"),
    (Function("mean"), "avg average fmean"),
    (Function("any"), "some anymatch"),
    (Function("all"), "every allmatch"),
    (Function("unique"), "uniq distinct"),
    (Function("flatten"), "flat"),
    (Function("group_by"), "groupby"),
    (Function("lines"), "splitlines"),
    (Function("comb"), "combin choose ncr binomial nchoosek"),
    (Function("bit_and"), "bitand band"),
    (Function("bit_or"), "bitor bor"),
    (Function("bit_xor"), "bitxor bxor"),
    (Function("sign"), "signum sgn"),
    (Function("radians"), "toradians deg2rad"),
    (Function("degrees"), "todegrees rad2deg"),
    (Function("chr"), "char unichar fromcodepoint"),
    (Function("ord"), "unicode"),
    (Function("add_months"), "edate addmonths"),
    (Function("matches"), "regexmatch regextest ismatch"),
    (Function("random"), "rand"),
    (Function("range"), "xrange"),
    (
        Like(
            "exact",
            "`exact(x)` takes one number or string, and `use exact` makes literals exact",
        ),
        "decimal fraction rational bigdecimal",
    ),
    (
        Like("stdev", "`stdev(xs)` is that of a sample, and divides by n - 1"),
        "std stddev sd stdevs",
    ),
    (
        Like("index_of", "`index_of(xs, x)` gives `nil` where there is none"),
        "index indexof position strpos",
    ),
    (Like("unique", "there are no sets; `unique(xs)` is a list with each item once"), "set"),
    (Like("date", "a date is written `date(\"2024-12-25\")`"), "datevalue fromisoformat"),
    (Unlike("instant", "a time is written `instant(\"2024-12-25T10:00Z\")`"), "datetime timestamp"),
    (
        Unlike(
            "matches",
            "it is `matches(s, pattern)`, which looks anywhere in s unless `^` and `$` tie it to the ends",
        ),
        "match fullmatch search test",
    ),
    (Unlike("count", "write `count(xs, fn(x) = …)`"), "countif"),
    (
        Unlike("random", "`random()` is a float from 0 up to 1"),
        "randint randbetween randrange uniform",
    ),
    (
        Advice("`stdev(xs)` is that of a sample; for a population multiply by `sqrt((n - 1) / n)`"),
        "stdevp pstdev stddevp",
    ),
    (Advice("write `value ?? fallback`"), "coalesce ifnull nvl orelse unwrapor"),
    (Advice("a date has `.year`, `.month`, `.day` and `.weekday`"), "year month day weekday"),
    (
        Advice("a date minus a date is days, and a date plus an int is a date"),
        "days datedif datediff timedelta dateadd",
    ),
    (
        Like("int", "`int(x)` takes a number, or a string that is all digits"),
        "parseint toi atoi cint integer trunc",
    ),
    (Like("float", "`float(x)` and `int(x)` read a number from a string"), "number tonumber val"),
    (Like("type", "`type(x)` gives a name such as \"int\" or \"list\""), "typeof"),
    (Like("ceil", "`ceil(x)` rounds up to an int, and takes no digits"), "roundup"),
    (Like("floor", "`floor(x)` rounds down to an int, and takes no digits"), "rounddown"),
    (
        Unlike("fold", "it is `fold(xs, start, f)`, with the start before the function"),
        "reduce inject foldl aggregate",
    ),
    (Like("reversed", "`reversed(xs)` gives a new list; assign it to keep it"), "reverse rev"),
    (Like("sorted", "`sorted(xs)` gives a new list: write `xs = sorted(xs)`"), "sort sortby"),
    (Like("filter", "it is `filter(xs, f)`"), "select where"),
    (
        Advice("write `f\"{x:.2}\"` to round, and `f\"{x:>8}\"` to align"),
        "tofixed text sprintf ljust rjust padstart padend",
    ),
    (
        Advice("a part of a string or list is `s[start..end]`"),
        "substr substring slice mid left right sub",
    ),
    (Advice("a character of a string is `s[i]`"), "charat"),
    (Advice("a power is written `x ^ y`"), "pow power powi powf"),
    (Advice("a remainder is written `a % b`"), "mod fmod"),
    (Advice("write `sum(filter(xs, fn(x) = …))`"), "sumif"),
    (Advice("strings and lists are joined with `+`"), "concat concatenate extend strcat"),
    (Advice("write `if … then … else …`"), "if iif ifelse"),
    (Advice("`and`, `or` and `not` are operators, in small letters: `a and b`"), "and or not"),
    (Advice("write `x in xs`"), "contains includes include has haskey containskey"),
    (Advice("write `len(xs) == 0`"), "isempty empty"),
    (Advice("write `for x in xs do …`"), "foreach each"),
    (Advice("write `for key, value in m`"), "items entries pairs"),
    (Unlike("enumerate", "write `for i, x in enumerate(xs)`, which counts from 0"), "ipairs"),
    (Advice("the first item is `xs[0]`, and the last `xs[-1]`"), "first last"),
    (Advice("`remove(xs, 0)` takes the first item off a list"), "shift popleft"),
    (Advice("an empty map is `[:]`"), "dict hashmap"),
    (Advice("a block that does nothing is `{}`"), "pass"),
    (
        Advice("`print(…)` writes a line, and `f\"{n} items\"` fills one in"),
        "echo puts printf fprintf alert msgbox",
    ),
    (
        Advice("there is no `end`: a statement ends by itself, and several go in braces"),
        "end endif fi done",
    ),
];

/// The prefixes that other languages put before their library's functions.
const MODULES: &str = "math np numpy console string strings strconv table json object fmt io std integer number statistics re datetime date";

/// Built-ins whose namesakes in spreadsheets do something else.
const FALSE_FRIENDS: [&str; 16] = [
    "int", "atan2", "replace", "filter", "type", "floor", "e", "format", "count", "find", "date",
    "exact", "unique", "range", "lines", "oct",
];

fn plain(name: &str) -> String {
    name.to_lowercase().replace('_', "")
}

pub(crate) fn answer(name: &str) -> Option<Answer<'static>> {
    let name = plain(name);
    ANSWERS
        .iter()
        .find(|(_, names)| names.split(' ').any(|own| own == name))
        .map(|&(answer, _)| answer)
}

pub(crate) fn is_module(name: &str) -> bool {
    let name = plain(name);
    MODULES.split(' ').any(|own| own == name)
}

/// What a module's member is where that differs from the bare name's meaning.
pub(crate) fn member(
    module: &str,
    name: &str,
    arguments: Option<usize>,
) -> Option<Answer<'static>> {
    Some(match (plain(module).as_str(), plain(name).as_str(), arguments) {
        ("console", "log" | "info", _) => Function("print"),
        ("math" | "np" | "numpy", "log", Some(1)) => Function("ln"),
        ("math", "round", _) => {
            Like("round", "`round` takes halves away from zero, so -2.5 gives -3")
        }
        ("math", "e", None) => Value("e"),
        ("datetime", "datetime" | "date", _) => answer("datevalue")?,
        ("json", "parse", _) => Function("from_json"),
        ("table", "insert", Some(2)) => Function("push"),
        ("table", "insert" | "remove", _) => {
            Advice("`insert` and `remove` need no prefix, and count from 0")
        }
        ("table", "concat", _) => Like("join", "it is `join(xs, separator)`"),
        ("string", "format", _) => Advice("write `f\"{n} items\"`"),
        _ => return None,
    })
}

/// Whether a built-in's name in other case may mean another function.
pub(crate) fn is_false_friend(builtin: &str) -> bool {
    FALSE_FRIENDS.contains(&builtin)
}
