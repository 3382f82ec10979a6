//! What is odd in how the lines declare and use their names.

use ellone_lexer::TokenKind::*;

use super::Scene;
use crate::ll1::Clue;
use crate::syntax::mending::line::Role;

impl Scene<'_> {
    pub(super) fn judge_names(&mut self) {
        let mut declared: Vec<(&str, Role)> = Vec::new();
        for (index, name) in self.line.names().collect::<Vec<_>>() {
            let role = self.line.role(index);
            let own =
                declared.iter().rev().find(|(other, _)| *other == name).map(|&(_, role)| role);
            let outer = || {
                self.mender.names.declaration(
                    name,
                    self.offset(index),
                    self.is_nested(index),
                    self.span,
                )
            };
            let declaration = own.or_else(|| outer().map(|it| it.role));
            match role {
                Role::Member => {
                    let clue = if self.line.tokens[index - 1].is_invented {
                        Clue::Absurdity
                    } else {
                        Clue::UnknownMember
                    };
                    self.note(clue, !self.mender.names.is_key(name, self.span));
                }
                Role::Variable | Role::Bound | Role::Function(_) => {
                    self.note(Clue::Redeclaration, role == Role::Variable && declaration.is_some());
                    self.note(Clue::UnusedDeclaration, !self.is_used_after(index, name));
                    declared.push((name, role));
                }
                Role::Assigned if declaration.is_none() => {
                    self.note(
                        Clue::AssignmentToNewName,
                        self.mender.names.uses_let || self.is_nested(index),
                    );
                    declared.push((name, role));
                }
                Role::Assigned => {}
                Role::Called(_) | Role::Read => self.judge_use(index, role, declaration),
            }
        }
    }

    fn judge_use(&mut self, index: usize, role: Role, declaration: Option<Role>) {
        let name = self.line.text(index);
        let predefined = if declaration.is_none() { (self.mender.predefined)(name) } else { None };
        self.note(Clue::UndeclaredName, declaration.is_none() && predefined.is_none());
        let takes = match declaration {
            Some(Role::Function(Some(count))) => Some(count..count + 1),
            _ => predefined.clone().filter(|takes| !takes.is_empty()),
        };
        match (role, takes) {
            (Role::Called(count), Some(takes)) => {
                self.note(
                    Clue::WrongArgumentCount,
                    count.is_some_and(|count| !takes.contains(&count)),
                );
            }
            (Role::Called(_), None) => {
                let is_known = declaration.is_some() || predefined.is_some();
                let is_called = self
                    .is_elsewhere(name, |role| matches!(role, Role::Called(_) | Role::Function(_)));
                self.note(Clue::ValueCalled, is_known && !is_called);
            }
            (_, Some(_)) => {
                let is_passed = matches!(self.line.before(index), OpenParen | Comma | Colon)
                    && self.line.after(index) == CloseParen;
                self.note(Clue::FunctionNotCalled, !is_passed || name == "print");
            }
            _ => {}
        }
    }

    pub(super) fn is_elsewhere(&self, name: &str, fits: impl std::ops::Fn(Role) -> bool) -> bool {
        self.mender.names.elsewhere(name, self.span).any(|it| fits(it.role))
    }

    pub(super) fn is_used_after(&self, index: usize, name: &str) -> bool {
        let is_function = matches!(self.line.role(index), Role::Function(_));
        self.line.names().any(|(at, other)| at > index && other == name)
            || self
                .mender
                .names
                .after(name, self.span.end())
                .next()
                .is_some_and(|it| !it.role.declares())
            || is_function && self.is_elsewhere(name, |role| !role.declares())
    }

    /// Each name of the written lines that the next use has from nowhere else must be declared
    /// here.
    pub(super) fn judge_lost_declarations(&mut self) {
        let (text, names) = (&self.mender.text, &self.mender.names);
        let mut needed: Vec<&str> = Vec::new();
        for index in (self.mender.index_at(self.span.start())..self.next)
            .filter(|&index| text.kind(index) == Name)
        {
            let name = text.text(index);
            let is_needed = names.after(name, self.span.end()).next().is_some_and(|next| {
                !next.role.declares()
                    && !matches!(next.role, Role::Member | Role::Assigned)
                    && names.declaration(name, next.offset as usize, false, self.span).is_none()
            });
            if is_needed && !needed.contains(&name) && (self.mender.predefined)(name).is_none() {
                needed.push(name);
            }
        }
        let gives_value =
            |index| self.line.role(index).declares() || self.line.role(index) == Role::Assigned;
        needed.retain(|&name| {
            !self.line.names().any(|(index, other)| other == name && gives_value(index))
        });
        self.found.extend(needed.iter().map(|_| Clue::LostDeclaration));
    }
}
