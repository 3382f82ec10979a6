//! Repairs that parse and look usual, and still may well not be what was meant.

use ellone_lexer::TokenKind::*;

use super::Scene;
use crate::ll1::is_misspelling;
use crate::syntax::mending::line::Role;

impl Scene<'_> {
    pub fn is_doubtful(&self) -> bool {
        let mut made_up = (0..self.line.len()).filter(|&index| self.line.tokens[index].is_invented);
        self.has_code_in_comment()
            || made_up.any(|index| {
                self.makes_idle_variable(index)
                    || self.splits_number(index)
                    || self.guesses_header(index)
                    || self.declares_several(index)
            })
    }

    /// Before a block with no `then` or `do`, both `if` and `while` fit.
    fn guesses_header(&self, index: usize) -> bool {
        let (line, keyword) = (&self.line, self.line.kind(index));
        let replaced = self.mender.source.slice(line.tokens[index].span);
        matches!(keyword, If | While)
            && line.before(index) != Else
            && !is_misspelling(replaced, keyword.name())
            && self.outline(index + 1).any(|(_, kind)| kind == OpenBrace)
    }

    /// `a, b = pair` may be meant to change variables, which a `let` would only hide.
    fn declares_several(&self, index: usize) -> bool {
        let replaced = self.mender.source.slice(self.line.tokens[index].span);
        self.line.kind(index) == Let
            && self.line.kind(index + 2) == Comma
            && !is_misspelling(replaced, Let.name())
    }

    /// `prnt "hello"` is no assignment.
    fn makes_idle_variable(&self, index: usize) -> bool {
        let target = index.wrapping_sub(1);
        let is_assignment = self.line.kind(index) == Assign && self.line.kind(target) == Name;
        is_assignment && self.line.role(target) == Role::Assigned && {
            let name = self.line.text(target);
            let is_new =
                self.mender.names.declaration(name, self.offset(target), true, self.span).is_none();
            is_new && !self.is_used_after(target, name)
        }
    }

    /// `log 100` is no assignment either.
    pub(super) fn hides_function(&self, assigner: usize) -> bool {
        let target = assigner.wrapping_sub(1);
        let name = self.line.text(target);
        self.line.tokens[assigner].is_invented
            && self.line.kind(target) == Name
            && self.line.role(target) == Role::Assigned
            && !self.mender.names.is_declared_somewhere(name)
            && (self.mender.predefined)(name).is_some_and(|takes| !takes.is_empty())
            && !self.is_elsewhere(name, |role| role == Role::Read)
    }

    /// `12 500` may be one number.
    fn splits_number(&self, index: usize) -> bool {
        let line = &self.line;
        let digits = |at: usize| line.text(at).bytes().take_while(u8::is_ascii_digit).count();
        let head = index.wrapping_sub(1);
        let is_between =
            line.kind(head) == Number && line.kind(index) == Comma && line.after(index) == Number;
        is_between
            && digits(head) == line.text(head).len()
            && digits(head) <= 3
            && digits(index + 1) == 3
    }

    fn has_code_in_comment(&self) -> bool {
        let first = self.mender.index_at(self.span.start()).saturating_sub(1);
        (first..self.next).any(|index| self.mender.is_before_hidden_code(index))
    }
}
