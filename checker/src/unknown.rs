//! Names with no meaning where they stand: some get one later, and the others an error.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Fix};
use ellone_parser::syntax::ast::{Name, Node, NodeId};
use foldhash::HashMap;

use crate::parents::Parents;
use crate::spelling::{comparison_cost, nearest};
use crate::{Checker, Meaning, VariableId};

/// Suggestions are sought until this many pairs of letters have been compared, which keeps checking
/// linear.
const COMPARISON_LIMIT: usize = 30_000_000;
/// Only for so many unknown names are the locals around them remembered, for suggestions.
const MENTIONS_WITH_LOCALS: usize = 20_000;
/// How many of the innermost locals a suggestion may come from.
const LOCALS_SEARCHED: usize = 32;

/// The keywords that parse as a name when they are misspelt.
const VALUE_KEYWORDS: [&str; 3] = ["true", "false", "nil"];
const STATEMENT_KEYWORDS: [&str; 3] = ["break", "continue", "return"];

/// What is done with a name.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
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

pub(crate) struct Mention {
    pub id: NodeId,
    pub name: Name,
    pub role: Role,
    pub is_in_function: bool,
    /// Whether a block of the same function has had a variable of this name.
    pub was_declared_before: bool,
    is_doubtful: bool,
    locals: Box<[VariableId]>,
    /// How many variables had been declared.
    pub variables_before: usize,
    pub fix: Option<Box<Fix>>,
}

/// What the wording of the errors draws on.
pub(crate) struct Survey<'a> {
    pub parents: Parents,
    /// For each name of a variable, the first to have it.
    pub first_variables: HashMap<&'a str, usize>,
}

impl<'a> Checker<'a, '_> {
    pub(crate) fn defer(&mut self, id: NodeId, name: Name, role: Role) {
        let first_variable = self.scopes.frame().first_variable;
        let searched =
            if self.unresolved.len() < MENTIONS_WITH_LOCALS { LOCALS_SEARCHED } else { 0 };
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
            locals: self.scopes.locals.iter().rev().take(searched).copied().collect(),
            variables_before: self.scopes.variables.len(),
            fix: None,
        };
        self.unresolved.push(mention);
    }

    /// Now that all globals are known, gives each deferred name its meaning or its error.
    pub(crate) fn settle_unresolved(&mut self) {
        let mut unknown = std::mem::take(&mut self.unresolved);
        let is_later = |checker: &mut Self, mention: &Mention| {
            mention.is_in_function
                && checker.scopes.binding(mention.name).global.is_some()
                && !checker.is_firmly_predefined(mention.name)
        };
        unknown.retain(|mention| {
            let is_global = is_later(self, mention);
            if is_global {
                self.bind_to_global(mention);
            }
            !is_global && !self.host_methods.contains(&mention.id)
        });
        if unknown.is_empty() {
            return;
        }
        let variables = self.scopes.variables.iter().enumerate().rev();
        let first_variables =
            variables.map(|(index, variable)| (self.ast.name(variable.name), index)).collect();
        let survey = Survey { parents: Parents::of(self.ast), first_variables };
        self.report_first_assignments(&unknown, &survey.parents);
        for mention in unknown
            .iter()
            .filter(|mention| !(mention.is_in_function && self.surroundings.allows_later_names()))
            .collect::<Vec<_>>()
        {
            self.report_module_prefix(mention, &survey);
        }
        self.report_unknown(unknown, &survey);
    }

    fn report_unknown(&mut self, unknown: Vec<Mention>, survey: &Survey) {
        let (shared, members) = (self.names_in_reach(), self.surroundings.members());
        let mut mentions = vec![0; self.ast.name_count()];
        unknown.iter().for_each(|mention| mentions[mention.name.index()] += 1);
        for mention in unknown {
            if self.findings.should_stop() {
                return;
            }
            if self.explained.contains(&mention.id) {
                continue;
            }
            let name = self.ast.name(mention.name);
            let may_come_later = mention.is_in_function && self.surroundings.allows_later_names();
            if matches!(self.scopes.binding(mention.name).outer, Some(Meaning::Predefined(_)))
                && (!may_come_later || self.is_firmly_predefined(mention.name))
            {
                self.report_predefined_target(mention.id);
                continue;
            }
            let locals = mention.locals.iter().map(|&local| self.ast.name(self.scopes[local].name));
            let keywords = self.keywords_that_fit(&mention, &survey.parents);
            let methods = members.iter().filter(|it| it.is_method && mention.role == Role::Method);
            let candidates = (methods.map(|method| method.name))
                .chain(locals)
                .chain(shared.iter().copied())
                .chain(keywords.iter().copied());
            let suggestion = self.nearest(name, candidates);
            let is_declared = self.scopes.binding(mention.name).is_declared_somewhere;
            if may_come_later {
                self.warn_of_later_name(&mention, suggestion);
            } else if !self.is_echo(
                &mention,
                is_declared,
                suggestion.is_some() && mentions[mention.name.index()] == 1,
            ) {
                let error = self.describe(mention, suggestion, is_declared, survey);
                self.report(error);
            }
        }
    }

    /// Whether a syntax error may be why the name is unknown. A call of another language's function
    /// is a mistake of its own on any line.
    pub(crate) fn is_echo(
        &self,
        mention: &Mention,
        is_declared: bool,
        looks_like_typo: bool,
    ) -> bool {
        let name = self.ast.name(mention.name);
        let is_foreign_call = matches!(mention.role, Role::Called | Role::Method)
            && !is_declared
            && self.answer(name).is_some();
        if is_foreign_call {
            return self.findings.doubts.has_lost_name;
        }
        mention.is_doubtful
            || self.findings.doubts.is_misread(self.ast.span(mention.id))
            || self.findings.doubts.may_hide_name(name, is_declared, looks_like_typo)
    }

    fn warn_of_later_name(&mut self, mention: &Mention, suggestion: Option<&str>) {
        let message = format!("{} is not defined yet", quote(self.ast.name(mention.name)));
        let note = match suggestion {
            Some(name) => format!("did you mean {}?", quote(name)),
            None => "define it before this function is called".to_owned(),
        };
        self.report(
            self.warning(Code::NotYetDefined, self.ast.span(mention.id), message).with_note(note),
        );
        self.bind_to_global(mention);
    }

    fn bind_to_global(&mut self, mention: &Mention) {
        let global = self.global(mention.name);
        self.scopes[global].is_used_in_function = true;
        self.scopes[global].last_read = Some(self.ast.span(mention.id).start());
        self.meanings[mention.id.index()] = Meaning::Variable(global);
        if matches!(mention.role, Role::Assigned | Role::Changed | Role::Taken) {
            self.scopes[global].is_changed_in_function = true;
            self.assign_whole(mention.id, global, None);
        }
    }

    /// In a fixed order, so that the same text always gets the same suggestion.
    fn names_in_reach(&self) -> Vec<&'a str> {
        let own = self.scopes.new_globals.iter().map(|&name| self.ast.name(name));
        own.chain(self.surroundings.global_names())
            .chain(self.surroundings.predefined_names())
            .collect()
    }

    /// The variable in reach that a name may be a slip for.
    pub(crate) fn variable_near(&self, mention: &Mention) -> Option<&'a str> {
        let locals = mention.locals.iter().map(|&local| self.scopes[local].name);
        let names = locals
            .chain(self.scopes.new_globals.iter().copied().take(LOCALS_SEARCHED * LOCALS_SEARCHED));
        self.nearest(self.ast.name(mention.name), names.map(|name| self.ast.name(name)))
    }

    fn nearest(&self, name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
        let is_affordable = |candidate: &&str| {
            self.comparisons.set(self.comparisons.get() + comparison_cost(name, candidate));
            self.comparisons.get() < COMPARISON_LIMIT
        };
        nearest(name, candidates.take_while(is_affordable))
    }

    fn keywords_that_fit(&self, mention: &Mention, parents: &Parents) -> Vec<&'static str> {
        let whole = if mention.role == Role::Called {
            parents.parent(mention.id)
        } else {
            Some(mention.id)
        };
        let is_statement = whole.and_then(|whole| parents.parent(whole)).is_none_or(|parent| {
            matches!(
                self.ast.node(parent),
                Node::Block(_) | Node::If { .. } | Node::While { .. } | Node::For { .. }
            )
        });
        let values = VALUE_KEYWORDS.into_iter().filter(|_| mention.role == Role::Read);
        let fits = |keyword: &&str| {
            is_statement
                && (mention.role == Role::Read
                    || mention.role == Role::Called && *keyword == "return")
        };
        values.chain(STATEMENT_KEYWORDS.into_iter().filter(fits)).collect()
    }
}
