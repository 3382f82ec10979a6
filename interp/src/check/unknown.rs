//! Names with no meaning, and what their writer may have meant.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Fix};
use ellone_lexer::TokenKind;
use ellone_parser::syntax::ast::{Name, NodeId};

use super::{Checker, Meaning, VariableId};
use crate::builtins::Builtin;

/// Suggestions are sought until this many names have been compared, which keeps checking linear.
const COMPARISON_LIMIT: usize = 300_000;
/// How many of the innermost locals a suggestion may come from.
const LOCALS_SEARCHED: usize = 32;

/// Other languages' spellings of what Ellone has.
const RESPELLINGS: [(&str, &[&str]); 7] = [
    ("true", &["True", "TRUE"]),
    ("false", &["False", "FALSE"]),
    ("nil", &["None", "null", "NULL", "Null", "Nil", "NIL", "undefined"]),
    ("pi", &["π", "PI", "Pi"]),
    ("print", &["println", "Print", "PRINT", "writeln"]),
    ("len", &["length", "size"]),
    ("push", &["append"]),
];

/// Other languages' names for what Ellone does another way.
const ADVICE: [(&str, &[&str]); 10] = [
    ("a range is written `0..n`", &["range"]),
    ("a power is written `x ^ y`", &["pow", "POWER"]),
    ("an average is `sum(xs) / len(xs)`", &["avg", "average", "mean", "AVERAGE"]),
    ("write `if … then … else …`", &["IF", "If", "iif"]),
    ("functions such as `sqrt` need no prefix", &["math", "Math", "np"]),
    ("write `x in xs`", &["contains", "includes"]),
    ("a block that does nothing is `{}`", &["pass"]),
    ("`print(…)` writes a line", &["console", "echo", "puts", "printf"]),
    ("write `xs = sorted(xs)`", &["sort"]),
    ("there is no `end`: a statement ends by itself, and several go in braces", &["end", "endif", "fi", "done"]),
];

/// What is done with a name.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Read,
    Called,
    /// Called after a dot.
    Method,
    Assigned,
    /// Changed in part or from its old value.
    Changed,
    /// Changed by a call that gives a part of it back.
    Taken,
}

pub(super) struct Mention {
    pub id: NodeId,
    name: Name,
    role: Role,
    is_in_function: bool,
    is_doubtful: bool,
    locals: Vec<VariableId>,
    pub fix: Option<Fix>,
}

/// The candidate nearest in spelling to `name`, if any is near enough to be a slip.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    let lowercase = (name.len() <= LONGEST).then(|| name.to_lowercase())?;
    let allowed = (name.chars().count() / 3).min(3);
    let plausible =
        candidates.filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= 2 * allowed.max(1));
    let distances = plausible.map(|candidate| (strsim::osa_distance(&lowercase, &candidate.to_lowercase()), candidate));
    distances
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

impl Checker<'_> {
    pub(super) fn defer(&mut self, id: NodeId, name: Name, role: Role) {
        let locals = self.scopes.locals.iter().rev().take(LOCALS_SEARCHED).copied().collect();
        let (is_in_function, is_doubtful) = (self.scopes.depth() > 0, self.scopes.frame().is_doubtful);
        self.unresolved.push(Mention { id, name, role, is_in_function, is_doubtful, locals, fix: None });
    }

    /// Now that all globals are known, gives each deferred name its meaning or its error.
    pub(super) fn settle_unresolved(&mut self) {
        let mentions = std::mem::take(&mut self.unresolved);
        let is_later = |checker: &mut Self, mention: &Mention| {
            mention.is_in_function && checker.scopes.binding(mention.name).global.is_some()
        };
        let (later, unknown): (Vec<_>, Vec<_>) = mentions.into_iter().partition(|mention| is_later(self, mention));
        later.iter().for_each(|mention| self.bind_to_global(mention));
        if unknown.is_empty() {
            return;
        }
        let shared = self.names_in_reach();
        let mut comparisons = 0;
        let mut mentions = vec![0; self.ast.name_count()];
        unknown.iter().for_each(|mention| mentions[mention.name.index()] += 1);
        for mention in unknown {
            comparisons += shared.len() + mention.locals.len();
            let locals = mention.locals.iter().map(|&local| self.ast.name(self.scopes[local].name));
            let candidates =
                locals.chain(shared.iter().map(String::as_str)).take_while(|_| comparisons < COMPARISON_LIMIT);
            let suggestion = nearest(self.ast.name(mention.name), candidates).map(str::to_owned);
            let is_declared = self.scopes.binding(mention.name).is_declared_somewhere;
            let may_come_later =
                mention.is_in_function && mention.role != Role::Assigned && self.surroundings.allows_later_names;
            if may_come_later {
                let message = format!("{} is not defined yet", quote(self.ast.name(mention.name)));
                let note = suggestion.map_or("define it before this function is called".to_owned(), |name| {
                    format!("did you mean {}?", quote(&name))
                });
                self.report(self.warning(Code::NotYetDefined, self.ast.span(mention.id), message).with_note(note));
                self.bind_to_global(&mention);
            } else if !mention.is_doubtful
                && !self.doubts.may_hide_name(
                    self.ast.name(mention.name),
                    is_declared,
                    suggestion.is_some() && mentions[mention.name.index()] == 1,
                )
            {
                let error = self.describe(mention, suggestion, is_declared);
                self.report(error);
            }
        }
    }

    fn bind_to_global(&mut self, mention: &Mention) {
        let global = self.global(mention.name);
        self.scopes[global].is_used_in_function = true;
        self.scopes[global].last_read = Some(self.ast.span(mention.id).start());
        self.meanings[mention.id.index()] = Meaning::Variable(global);
        if matches!(mention.role, Role::Assigned | Role::Changed | Role::Taken) {
            self.assign_whole(mention.id, global, None);
        }
    }

    /// In a fixed order, so that the same text always gets the same suggestion.
    fn names_in_reach(&self) -> Vec<String> {
        let earlier = self.surroundings.globals.keys().filter(|name| self.surroundings.set_global(name).is_some());
        let mut outer: Vec<&str> = earlier.chain(self.surroundings.host.items.keys()).map(|name| &**name).collect();
        outer.sort_unstable();
        let own = self.scopes.new_globals.iter().map(|&name| self.ast.name(name));
        let keywords = TokenKind::ALL.iter().filter(|kind| kind.is_keyword()).map(|kind| kind.name());
        own.chain(outer)
            .chain(Builtin::all().map(|builtin| builtin.name()))
            .chain(keywords)
            .map(str::to_owned)
            .collect()
    }

    fn describe(&mut self, mention: Mention, suggestion: Option<String>, is_declared: bool) -> Diagnostic {
        let (name, span) = (self.ast.name(mention.name), self.ast.span(mention.id));
        let later_global = self.scopes.binding(mention.name).global.and_then(|global| self.scopes[global].declared_at);
        let lookup = |table: &[(&'static str, &[&str])]| {
            table.iter().find(|(_, names)| names.contains(&name)).map(|&(answer, _)| answer)
        };
        let error = |hint: Option<&str>| {
            let hint = hint.map(|hint| format!("; did you mean {}?", quote(hint)));
            self.error(Code::UnknownName, span, format!("unknown name {}{}", quote(name), hint.unwrap_or_default()))
        };
        if let Some(declaration) = later_global {
            let message = format!("{} is used before it is set", quote(name));
            return self.error(Code::UnknownName, span, message).with_related(declaration, "first set here");
        }
        let mut error = match (lookup(&RESPELLINGS).filter(|_| mention.role != Role::Assigned), lookup(&ADVICE)) {
            _ if is_declared => {
                error(None).with_note("a name declared in a block, a branch or a function ends with it")
            }
            (Some(ours), _)
                if matches!(mention.role, Role::Called | Role::Method) || !matches!(ours, "len" | "push" | "print") =>
            {
                error(Some(ours)).with_fix(Fix::replace(format!("write `{ours}`"), span, ours))
            }
            (_, Some(advice)) if mention.role != Role::Assigned => error(None).with_note(advice),
            _ => error(suggestion.as_deref()),
        };
        error.fix = mention.fix.or(error.fix);
        match mention.role {
            Role::Assigned => error.with_note(format!("inside a function, a new variable needs `let {name} = …`")),
            Role::Method if error.notes.is_empty() && suggestion.is_none() && error.fix.is_none() => error.with_note(
                format!("`x.{name}()` means `{name}(x)`; a function in a map is called as `m[\"{name}\"]()`"),
            ),
            _ if self.ast.source().text()[span.end()..].starts_with(':') => {
                error.with_note(format!("a key that is a string goes in quotes: `\"{name}\"`"))
            }
            _ => error,
        }
    }
}
