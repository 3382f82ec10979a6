//! The words and fixes of an unknown name's error.

use ellone_diagnostics::words::quote;
use ellone_diagnostics::{Code, Diagnostic, Fix, Span};
use ellone_parser::syntax::ast::Node;

use crate::foreign::{self, Answer};
use crate::unknown::{Mention, Role, Survey};
use crate::{Checker, Origin};

impl<'a> Checker<'a, '_> {
    /// What Ellone has for a foreign name, or for a built-in's in other case.
    pub(crate) fn answer(&self, name: &str) -> Option<Answer<'a>> {
        let is_provided = |answer: &Answer| match *answer {
            Answer::Function(ours) | Answer::Like(ours, _) | Answer::Unlike(ours, _) => {
                self.surroundings.predefined(ours).is_some()
            }
            Answer::Value(_) | Answer::Advice(_) => true,
        };
        if self.surroundings.withholds(name) {
            return Some(Answer::Advice("the program that runs this script does not provide it"));
        }
        if name == "INT" {
            return Some(Answer::Like(
                "floor",
                "a spreadsheet's `INT` rounds down, and `int` towards zero",
            ));
        }
        foreign::answer(name).filter(is_provided).or_else(|| {
            let builtin = self.builtin_in_other_case(name)?;
            Some(if foreign::is_false_friend(builtin) {
                Answer::Like(builtin, "names are case-sensitive")
            } else {
                Answer::Function(builtin)
            })
        })
    }

    fn builtin_in_other_case(&self, name: &str) -> Option<&'a str> {
        let lowercase = name.to_lowercase();
        let signature = self.surroundings.predefined(&lowercase)?;
        if signature.origin != Origin::Language && !signature.gives_way {
            return None;
        }
        self.surroundings.predefined_names().into_iter().find(|own| *own == lowercase)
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
            let takes = self.surroundings.predefined(ours).map_or(0..0, |it| it.argument_counts());
            arguments.map_or(takes.is_empty(), |count| takes.contains(&count)) && !is_hidden(ours)
        };
        let fix = |ours: &str| Fix::replace(format!("write `{ours}`"), span, ours);
        match answer {
            Answer::Value(ours) | Answer::Function(ours) => {
                error.with_fix(fix(ours).certain_if(fits(ours)))
            }
            Answer::Like(ours, difference) if !fits(ours) => error.with_note(difference),
            Answer::Like(ours, difference) => error.with_note(difference).with_fix(fix(ours)),
            Answer::Unlike(_, difference) => error.with_note(difference),
            Answer::Advice(advice) => error.with_note(advice),
        }
    }

    fn is_hidden(&self, builtin: &str, mention: &Mention, survey: &Survey) -> bool {
        survey.first_variables.get(builtin).is_some_and(|&first| first < mention.variables_before)
            || self.surroundings.set_global(builtin).is_some()
            || self
                .surroundings
                .predefined(builtin)
                .is_some_and(|item| item.origin == Origin::Host && !item.gives_way)
    }

    /// Makes one error of `math.sqrt(4)`.
    pub(crate) fn report_module_prefix(&mut self, mention: &Mention, survey: &Survey) {
        let ast = self.ast;
        let module = ast.name(mention.name);
        if !foreign::is_module(module) || self.scopes.binding(mention.name).is_declared_somewhere {
            return;
        }
        let (member, arguments) =
            match survey.parents.parent(mention.id).map(|parent| ast.node(parent)) {
                Some(Node::Method { receiver, callee, arguments }) if receiver == mention.id => {
                    self.explained.insert(callee);
                    (ast.span(callee), Some(ast.list(arguments).len()))
                }
                Some(Node::Field { at, .. }) => (at, None),
                _ => return,
            };
        self.explained.insert(mention.id);
        let (name, span) = (ast.source().slice(member), ast.span(mention.id).to(member));
        let same_name = self.builtin_in_other_case(name).map(Answer::Function);
        let answer = foreign::member(module, name, arguments)
            .or(same_name)
            .or_else(|| foreign::answer(name));
        let message = match answer {
            Some(
                Answer::Value(ours)
                | Answer::Function(ours)
                | Answer::Like(ours, _)
                | Answer::Unlike(ours, _),
            ) => {
                format!(
                    "unknown name {}; write `{ours}`, which needs no prefix",
                    quote(ast.source().slice(span))
                )
            }
            Some(Answer::Advice(_)) | None => {
                format!("unknown name {}; there are no modules", quote(ast.source().slice(span)))
            }
        };
        let mut error = self.error(Code::UnknownName, span, message);
        if let Some(answer) = answer {
            error = self.answered(error, answer, span, arguments, |ours| {
                self.is_hidden(ours, mention, survey)
            });
        }
        self.report(error);
    }

    /// The error of a call, if it is meant for a member of one of the host's types.
    fn describe_member(&self, mention: &Mention, suggestion: Option<&str>) -> Option<Diagnostic> {
        let (name, span) = (self.ast.name(mention.name), self.ast.span(mention.id));
        let members = self.surroundings.members();
        let is_method = mention.role == Role::Method;
        let named = |name| members.iter().find(|member| member.name == name);
        let error = |message: String| self.error(Code::UnknownName, span, message);
        Some(match named(name).filter(|member| is_method || member.is_method) {
            Some(field) if is_method => {
                error(format!("{} is a field of {}, and is not called", quote(name), field.owner))
            }
            Some(method) => error(format!("{} is a method of {}", quote(name), method.owner))
                .with_note(format!("write it after a dot: `x.{name}(…)`")),
            None => {
                let meant = named(suggestion?).filter(|member| is_method && member.is_method)?;
                let (name, quoted) = (quote(name), quote(meant.name));
                error(format!("unknown method {name}; did you mean {quoted} of {}?", meant.owner))
                    .with_fix(Fix::replace(format!("write {quoted}"), span, meant.name))
            }
        })
    }

    pub(crate) fn describe(
        &mut self,
        mention: Mention,
        suggestion: Option<&str>,
        is_declared: bool,
        survey: &Survey,
    ) -> Diagnostic {
        let (name, span) = (self.ast.name(mention.name), self.ast.span(mention.id));
        let later_global = self
            .scopes
            .binding(mention.name)
            .global
            .and_then(|global| self.scopes[global].declared_at);
        if let Some(declaration) = later_global {
            let message = format!("{} is used before it is set", quote(name));
            return self
                .error(Code::UnknownName, span, message)
                .with_related(declaration, "first set here");
        }
        let error = |hint: Option<&str>| {
            let hint = hint.map(|hint| format!("; did you mean {}?", quote(hint)));
            self.error(
                Code::UnknownName,
                span,
                format!("unknown name {}{}", quote(name), hint.unwrap_or_default()),
            )
        };
        if is_declared {
            return error(None)
                .with_note("a name declared in a block, a branch or a function ends with it");
        }
        let is_key = self.ast.source().text()[span.end()..].starts_with(':')
            && survey
                .parents
                .parent(mention.id)
                .is_some_and(|parent| matches!(self.ast.node(parent), Node::Map(_)));
        if is_key {
            let fix = Fix::replace("put it in quotes", span, format!("\"{name}\""));
            return error(suggestion)
                .with_note("a key that is a string goes in quotes")
                .with_fix(fix);
        }
        let arguments =
            survey.parents.parent(mention.id).and_then(|parent| match self.ast.node(parent) {
                Node::Call { callee, arguments } if callee == mention.id => {
                    Some(self.ast.list(arguments).len())
                }
                Node::Method { callee, arguments, .. } if callee == mention.id => {
                    Some(self.ast.list(arguments).len() + 1)
                }
                _ => None,
            });
        if arguments.is_some()
            && let Some(error) = self.describe_member(&mention, suggestion)
        {
            return error;
        }
        // One of the writer's own names in other case is likelier than anything foreign.
        let is_own = suggestion.is_some_and(|own| {
            own.eq_ignore_ascii_case(name) && self.is_hidden(own, &mention, survey)
        });
        let answer = self.answer(name).filter(|answer| match answer {
            _ if is_own => false,
            Answer::Value(_) => mention.role == Role::Read || mention.role == Role::Called,
            Answer::Function(_) | Answer::Like(..) | Answer::Unlike(..) => arguments.is_some(),
            Answer::Advice(_) => {
                arguments.is_some()
                    || mention.fix.is_some()
                    || matches!(name, "pass" | "end" | "endif" | "fi" | "done")
            }
        });
        let error = match (answer, suggestion) {
            (Some(answer), _) => {
                let hint = match answer {
                    Answer::Value(ours)
                    | Answer::Function(ours)
                    | Answer::Like(ours, _)
                    | Answer::Unlike(ours, _) => Some(ours),
                    Answer::Advice(_) => None,
                };
                self.answered(error(hint), answer, span, arguments, |ours| {
                    self.is_hidden(ours, &mention, survey)
                })
            }
            (None, Some(meant)) => error(suggestion).with_fix(Fix::replace(
                format!("write {}", quote(meant)),
                span,
                meant,
            )),
            (None, None) if mention.role == Role::Method => error(None).with_note(format!(
                "`x.{name}()` means `{name}(x)`; a function in a map is called as \
                 `m[\"{name}\"]()`"
            )),
            (None, None) => error(None),
        };
        match mention.fix {
            Some(fix) => error.with_fix(*fix),
            None => error,
        }
    }
}
