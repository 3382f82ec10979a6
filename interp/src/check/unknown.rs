//! Names with no meaning, and what their writer may have meant.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Fix, Span};
use ellone_parser::syntax::ast::{Name, Node, NodeId};
use foldhash::HashMap;

use super::foreign::{self, Answer};
use super::parents::Parents;
use super::spelling::nearest;
use super::{Checker, Meaning, VariableId};
use crate::builtins::{self, Builtin};

/// Suggestions are sought until this many names have been compared, which keeps checking linear.
const COMPARISON_LIMIT: usize = 300_000;
/// How many of the innermost locals a suggestion may come from.
const LOCALS_SEARCHED: usize = 32;

/// The keywords that parse as a name when they are misspelt.
const VALUE_KEYWORDS: [&str; 3] = ["true", "false", "nil"];
const STATEMENT_KEYWORDS: [&str; 3] = ["break", "continue", "return"];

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
    pub name: Name,
    pub role: Role,
    pub is_in_function: bool,
    /// Whether a block of the same function has had a variable of this name.
    pub was_declared_before: bool,
    is_doubtful: bool,
    locals: Vec<VariableId>,
    /// How many variables had been declared.
    variables_before: usize,
    pub fix: Option<Fix>,
}

/// What the wording of the errors draws on.
struct Survey<'a> {
    parents: Parents,
    /// For each name of a variable, the first to have it.
    first_variables: HashMap<&'a str, usize>,
}

impl<'a> Checker<'a> {
    pub(super) fn defer(&mut self, id: NodeId, name: Name, role: Role) {
        let first_variable = self.scopes.frame().first_variable;
        let mention = Mention {
            id,
            name,
            role,
            is_in_function: self.scopes.depth() > 0,
            was_declared_before: self
                .scopes
                .binding(name)
                .last_local
                .is_some_and(|local| local.index() >= first_variable),
            is_doubtful: self.scopes.frame().is_doubtful,
            locals: self.scopes.locals.iter().rev().take(LOCALS_SEARCHED).copied().collect(),
            variables_before: self.scopes.variables.len(),
            fix: None,
        };
        self.unresolved.push(mention);
    }

    /// Now that all globals are known, gives each deferred name its meaning or its error.
    pub(super) fn settle_unresolved(&mut self) {
        let mentions = std::mem::take(&mut self.unresolved);
        let is_later = |checker: &mut Self, mention: &Mention| {
            let binding = checker.scopes.binding(mention.name);
            mention.is_in_function && binding.global.is_some() && !matches!(binding.outer, Some(Meaning::Predefined(_)))
        };
        let (later, unknown): (Vec<_>, Vec<_>) = mentions.into_iter().partition(|mention| is_later(self, mention));
        later.iter().for_each(|mention| self.bind_to_global(mention));
        if unknown.is_empty() {
            return;
        }
        let variables = self.scopes.variables.iter().enumerate().rev();
        let first_variables = variables.map(|(index, variable)| (self.ast.name(variable.name), index)).collect();
        let survey = Survey { parents: Parents::of(self.ast), first_variables };
        self.report_first_assignments(&unknown, &survey.parents);
        for mention in unknown
            .iter()
            .filter(|mention| !(mention.is_in_function && self.surroundings.allows_later_names))
            .collect::<Vec<_>>()
        {
            self.report_module_prefix(mention, &survey);
        }
        self.report_unknown(unknown, &survey);
    }

    fn report_unknown(&mut self, unknown: Vec<Mention>, survey: &Survey) {
        let shared = self.names_in_reach();
        let mut comparisons = 0;
        let mut mentions = vec![0; self.ast.name_count()];
        unknown.iter().for_each(|mention| mentions[mention.name.index()] += 1);
        for mention in unknown {
            if self.explained.contains(&mention.id) {
                continue;
            }
            let name = self.ast.name(mention.name);
            if matches!(self.scopes.binding(mention.name).outer, Some(Meaning::Predefined(_))) {
                self.report_predefined_target(mention.id);
                continue;
            }
            comparisons += shared.len() + mention.locals.len();
            let locals = mention.locals.iter().map(|&local| self.ast.name(self.scopes[local].name));
            let keywords = self.keywords_that_fit(&mention, &survey.parents);
            let candidates = locals.chain(shared.iter().map(String::as_str)).chain(keywords.iter().copied());
            let suggestion = nearest(name, candidates.take_while(|_| comparisons < COMPARISON_LIMIT));
            let is_declared = self.scopes.binding(mention.name).is_declared_somewhere;
            if mention.is_in_function && self.surroundings.allows_later_names {
                self.warn_of_later_name(&mention, suggestion);
            } else if !self.is_echo(&mention, is_declared, suggestion.is_some() && mentions[mention.name.index()] == 1)
            {
                let error = self.describe(mention, suggestion, is_declared, survey);
                self.report(error);
            }
        }
    }

    /// Whether a syntax error may be why the name is unknown. A call of another language's function
    /// is a mistake of its own on any line.
    pub(super) fn is_echo(&self, mention: &Mention, is_declared: bool, looks_like_typo: bool) -> bool {
        let name = self.ast.name(mention.name);
        let is_foreign_call =
            matches!(mention.role, Role::Called | Role::Method) && !is_declared && self.answer(name).is_some();
        if is_foreign_call {
            return self.doubts.has_lost_name;
        }
        mention.is_doubtful
            || self.doubts.is_misread(self.ast.span(mention.id))
            || self.doubts.may_hide_name(name, is_declared, looks_like_typo)
    }

    fn warn_of_later_name(&mut self, mention: &Mention, suggestion: Option<&str>) {
        let message = format!("{} is not defined yet", quote(self.ast.name(mention.name)));
        let note = match suggestion {
            Some(name) => format!("did you mean {}?", quote(name)),
            None => "define it before this function is called".to_owned(),
        };
        self.report(self.warning(Code::NotYetDefined, self.ast.span(mention.id), message).with_note(note));
        self.bind_to_global(mention);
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
        own.chain(outer).chain(Builtin::all().map(|builtin| builtin.name())).map(str::to_owned).collect()
    }

    /// The variable in reach that a name may be a slip for.
    pub(super) fn variable_near(&self, mention: &Mention) -> Option<&'a str> {
        let locals = mention.locals.iter().map(|&local| self.scopes[local].name);
        let names = locals.chain(self.scopes.new_globals.iter().copied().take(LOCALS_SEARCHED * LOCALS_SEARCHED));
        nearest(self.ast.name(mention.name), names.map(|name| self.ast.name(name)))
    }

    fn keywords_that_fit(&self, mention: &Mention, parents: &Parents) -> Vec<&'static str> {
        let whole = if mention.role == Role::Called { parents.parent(mention.id) } else { Some(mention.id) };
        let is_statement = whole.and_then(|whole| parents.parent(whole)).is_none_or(|parent| {
            matches!(self.ast.node(parent), Node::Block(_) | Node::If { .. } | Node::While { .. } | Node::For { .. })
        });
        let values = VALUE_KEYWORDS.into_iter().filter(|_| mention.role == Role::Read);
        let fits = |keyword: &&str| {
            is_statement && (mention.role == Role::Read || mention.role == Role::Called && *keyword == "return")
        };
        values.chain(STATEMENT_KEYWORDS.into_iter().filter(fits)).collect()
    }

    /// What Ellone has for a foreign name, or for a built-in's in other case.
    fn answer(&self, name: &str) -> Option<Answer> {
        foreign::answer(name).or_else(|| {
            let builtin = builtins::find(&name.to_lowercase())?.name();
            Some(if foreign::is_false_friend(builtin) {
                Answer::Like(builtin, "names are case-sensitive")
            } else {
                Answer::Function(builtin)
            })
        })
    }

    /// Adds the answer's words, and its fix at `span`. `arguments` are counted if it is called.
    fn answered(
        &self,
        error: Diagnostic,
        answer: Answer,
        span: Span,
        arguments: Option<usize>,
        is_hidden: impl Fn(&str) -> bool,
    ) -> Diagnostic {
        let fits = |ours: &str| {
            let takes = builtins::find(ours).map_or(0..0, Builtin::argument_counts);
            arguments.map_or(takes.is_empty(), |count| takes.contains(&count)) && !is_hidden(ours)
        };
        let fix = |ours: &str| Fix::replace(format!("write `{ours}`"), span, ours);
        match answer {
            Answer::Value(ours) | Answer::Function(ours) => error.with_fix(fix(ours).certain_if(fits(ours))),
            // With its arguments in another order or form, the new name alone would mislead.
            Answer::Like(ours, difference) if !fits(ours) || matches!(ours, "fold" | "format") => {
                error.with_note(difference)
            }
            Answer::Like(ours, difference) => error.with_note(difference).with_fix(fix(ours)),
            Answer::Advice(advice) => error.with_note(advice),
        }
    }

    fn is_hidden(&self, builtin: &str, mention: &Mention, survey: &Survey) -> bool {
        survey.first_variables.get(builtin).is_some_and(|&first| first < mention.variables_before)
            || self.surroundings.set_global(builtin).is_some()
            || self.surroundings.host.items.contains_key(builtin)
    }

    /// Makes one error of `math.sqrt(4)`.
    fn report_module_prefix(&mut self, mention: &Mention, survey: &Survey) {
        let ast = self.ast;
        let module = ast.name(mention.name);
        if !foreign::is_module(module) || self.scopes.binding(mention.name).is_declared_somewhere {
            return;
        }
        let (member, arguments) = match survey.parents.parent(mention.id).map(|parent| ast.node(parent)) {
            Some(Node::Method { receiver, callee, arguments }) if receiver == mention.id => {
                self.explained.insert(callee);
                (ast.span(callee), Some(ast.list(arguments).len()))
            }
            Some(Node::Field { at, .. }) => (at, None),
            _ => return,
        };
        self.explained.insert(mention.id);
        let (name, span) = (ast.source().slice(member), ast.span(mention.id).to(member));
        let same_name = builtins::find(&name.to_lowercase()).map(|builtin| Answer::Function(builtin.name()));
        let answer = foreign::member(module, name, arguments).or(same_name).or_else(|| foreign::answer(name));
        let message = match answer {
            Some(Answer::Value(ours) | Answer::Function(ours) | Answer::Like(ours, _)) => {
                format!("unknown name {}; write `{ours}`, which needs no prefix", quote(ast.source().slice(span)))
            }
            Some(Answer::Advice(_)) | None => {
                format!("unknown name {}; there are no modules", quote(ast.source().slice(span)))
            }
        };
        let mut error = self.error(Code::UnknownName, span, message);
        if let Some(answer) = answer {
            error = self.answered(error, answer, span, arguments, |ours| self.is_hidden(ours, mention, survey));
        }
        self.report(error);
    }

    fn describe(
        &mut self,
        mention: Mention,
        suggestion: Option<&str>,
        is_declared: bool,
        survey: &Survey,
    ) -> Diagnostic {
        let (name, span) = (self.ast.name(mention.name), self.ast.span(mention.id));
        let later_global = self.scopes.binding(mention.name).global.and_then(|global| self.scopes[global].declared_at);
        if let Some(declaration) = later_global {
            let message = format!("{} is used before it is set", quote(name));
            return self.error(Code::UnknownName, span, message).with_related(declaration, "first set here");
        }
        let error = |hint: Option<&str>| {
            let hint = hint.map(|hint| format!("; did you mean {}?", quote(hint)));
            self.error(Code::UnknownName, span, format!("unknown name {}{}", quote(name), hint.unwrap_or_default()))
        };
        if is_declared {
            return error(None).with_note("a name declared in a block, a branch or a function ends with it");
        }
        let is_key = self.ast.source().text()[span.end()..].starts_with(':')
            && survey.parents.parent(mention.id).is_some_and(|parent| matches!(self.ast.node(parent), Node::Map(_)));
        if is_key {
            let fix = Fix::replace("put it in quotes", span, format!("\"{name}\""));
            return error(suggestion).with_note("a key that is a string goes in quotes").with_fix(fix);
        }
        let arguments = survey.parents.parent(mention.id).and_then(|parent| match self.ast.node(parent) {
            Node::Call { callee, arguments } if callee == mention.id => Some(self.ast.list(arguments).len()),
            Node::Method { callee, arguments, .. } if callee == mention.id => Some(self.ast.list(arguments).len() + 1),
            _ => None,
        });
        // One of the writer's own names in other case is likelier than anything foreign.
        let is_own =
            suggestion.is_some_and(|own| own.eq_ignore_ascii_case(name) && self.is_hidden(own, &mention, survey));
        let answer = self.answer(name).filter(|answer| match answer {
            _ if is_own => false,
            Answer::Value(_) => mention.role == Role::Read || mention.role == Role::Called,
            Answer::Function(_) | Answer::Like(..) => arguments.is_some(),
            Answer::Advice(_) => {
                arguments.is_some() || mention.fix.is_some() || matches!(name, "pass" | "end" | "endif" | "fi" | "done")
            }
        });
        let error = match (answer, suggestion) {
            (Some(answer), _) => {
                let hint = match answer {
                    Answer::Value(ours) | Answer::Function(ours) | Answer::Like(ours, _) => Some(ours),
                    Answer::Advice(_) => None,
                };
                self.answered(error(hint), answer, span, arguments, |ours| self.is_hidden(ours, &mention, survey))
            }
            (None, Some(meant)) => {
                error(suggestion).with_fix(Fix::replace(format!("write {}", quote(meant)), span, meant))
            }
            (None, None) if mention.role == Role::Method => error(None).with_note(format!(
                "`x.{name}()` means `{name}(x)`; a function in a map is called as `m[\"{name}\"]()`"
            )),
            (None, None) => error(None),
        };
        mention.fix.into_iter().fold(error, Diagnostic::with_fix)
    }
}
