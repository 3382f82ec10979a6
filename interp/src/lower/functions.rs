//! Functions and calls. `x.f(a)` becomes the call `f(x, a)`.

use ellone_checker::Meaning;
use ellone_diagnostics::Span;
use ellone_lexer::normalize;
use ellone_parser::syntax::ast::{NodeId, Nodes};

use super::tree::{Call, Callee, Closure, Expression, ExpressionId, Predefined, Slot};
use super::{Effects, Frame, Lowerer};
use crate::runtime::{Builtin, Work};

impl Lowerer<'_> {
    pub(super) fn closure(
        &mut self,
        id: NodeId,
        name: Option<NodeId>,
        parameters: Nodes,
        body: NodeId,
    ) -> ExpressionId {
        let ast = self.ast;
        let taken = self.resolved.closure(id);
        let copies = taken.map_or(&[][..], |taken| &taken.captures);
        let itself = taken.and_then(|taken| taken.itself);
        let captures: Box<[Slot]> = copies.iter().map(|&(outer, _)| self.slot(outer)).collect();
        for &slot in &captures {
            self.note_mention(slot, None);
        }

        let outer_frame =
            std::mem::replace(&mut self.frame, Frame { is_function: true, ..Frame::default() });
        for &parameter in ast.list(parameters) {
            self.declare(parameter);
        }
        for variable in copies.iter().map(|&(_, copy)| copy).chain(itself) {
            self.slots[variable.index()] = self.allocate();
        }
        let body = self.result(body);
        let frame = std::mem::replace(&mut self.frame, outer_frame);

        let closure = Closure {
            number: self.tree.closures.len(),
            name: name.map(|name| ast.span(name)),
            parameters: ast.list(parameters).iter().map(|&parameter| ast.span(parameter)).collect(),
            captures,
            needs_itself: itself.is_some(),
            is_top_level: name
                .is_some_and(|name| matches!(self.slot(self.variable(name)), Slot::Global(_))),
            frame_size: frame.size,
            variable_count: frame.variable_count,
            steps: self.steps(id),
            body,
        };
        let closure = self.add(Expression::Closure(Box::new(closure)), ast.span(id), Effects::None);
        self.tree.closures.push(closure);
        closure
    }

    /// The built-in that a name means, if it changes its first argument.
    pub(super) fn in_place(&self, callee: NodeId) -> Option<&'static Builtin> {
        match self.predefined(callee)? {
            Predefined::Builtin(builtin) => {
                matches!(builtin.work, Work::InPlace(_)).then_some(builtin)
            }
            Predefined::Function(_) | Predefined::Constant(_) | Predefined::Shared(_) => None,
        }
    }

    /// `function` is the lowered callee, and the receiver comes with its lowering, if a chain has
    /// done those already.
    pub(super) fn call(
        &mut self,
        id: NodeId,
        callee: NodeId,
        function: Option<ExpressionId>,
        receiver: Option<(NodeId, Option<ExpressionId>)>,
        arguments: Nodes,
    ) -> ExpressionId {
        let span = Span::new(self.ast.span(callee).start(), self.ast.span(id).end());
        let mut arguments =
            receiver.into_iter().chain(self.ast.list(arguments).iter().map(|&node| (node, None)));
        let free_slot = self.frame.next;
        let name = callee;
        let (mut callee, own_effects) = match self.predefined(name) {
            _ if self.resolved.is_host_method(name) => {
                let name = normalize(self.ast.text(name)).into();
                (Callee::Method { name, otherwise: None }, Effects::OnGlobals)
            }
            Some(Predefined::Builtin(builtin)) if let Work::InPlace(_) = builtin.work => {
                let (target, _) =
                    arguments.next().expect("the checker counts a built-in's arguments");
                (Callee::InPlace(builtin, self.place(target)), Effects::OnAny)
            }
            Some(Predefined::Builtin(builtin)) if self.is_specialised => {
                let calls_back = matches!(builtin.work, Work::Effect(_));
                (
                    Callee::Builtin(builtin),
                    if calls_back { Effects::OnGlobals } else { Effects::None },
                )
            }
            Some(Predefined::Function(host)) if self.is_specialised => {
                (Callee::Host(host), Effects::OnGlobals)
            }
            Some(_) | None => {
                let function = function.unwrap_or_else(|| self.expression(callee));
                (
                    Callee::Value { function, dying: Vec::new() },
                    self.effects(function).max(Effects::OnGlobals),
                )
            }
        };
        let needs_frame = matches!(callee, Callee::Value { .. });
        let argument = |(node, lowered): (NodeId, Option<ExpressionId>)| {
            let value = lowered.unwrap_or_else(|| self.expression(node));
            if needs_frame {
                self.allocate();
            }
            value
        };
        let arguments: Box<[ExpressionId]> = arguments.map(argument).collect();
        self.frame.next = free_slot;
        let later = self.effects_of_all(arguments.iter().copied());
        match &mut callee {
            Callee::InPlace(_, place) => self.keep_keys_in_order(place, later),
            Callee::Method { otherwise, .. } if self.resolved.meaning(name) != Meaning::None => {
                *otherwise = Some(self.expression(name));
            }
            Callee::Method { .. } | Callee::Value { .. } | Callee::Builtin(_) | Callee::Host(_) => {
            }
        }
        let call = Call { callee, arguments, free_slot, span };
        let call =
            self.add(Expression::Call(Box::new(call)), self.ast.span(id), own_effects.max(later));
        self.note_arguments(call);
        call
    }
}
