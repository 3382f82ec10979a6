//! Settling a shift against a reduction, as yacc does.

use std::cmp::Ordering;

use ellone_grammar::{Associativity, Grammar, ProductionId, Symbol, Terminal};

#[derive(Clone, Copy, PartialEq)]
pub enum Winner {
    Shift,
    Reduce,
    /// The operator does not associate, so the cell is an error.
    Neither,
}

/// The levels of a grammar's terminals and productions; a higher one binds tighter.
pub struct Levels<'g> {
    grammar: &'g Grammar,
    /// By terminal: its first declaration, and its second, which is for its use as a unary sign.
    terminals: Vec<[Option<usize>; 2]>,
    juxtaposition: Option<usize>,
}

impl<'g> Levels<'g> {
    pub fn of(grammar: &'g Grammar) -> Self {
        let mut levels = Levels {
            grammar,
            terminals: vec![[None; 2]; grammar.terminal_count()],
            juxtaposition: None,
        };
        for (level, declared) in grammar.declarations.precedence.iter().enumerate() {
            for operator in &declared.operators {
                match operator.map(|terminal| &mut levels.terminals[terminal.index()]) {
                    Some([first @ None, _] | [_, first @ None]) => *first = Some(level),
                    Some(_) => {}
                    None => levels.juxtaposition = Some(level),
                }
            }
        }
        levels
    }

    /// That of its `%prec`, or else of its last terminal.
    fn of_production(&self, id: ProductionId) -> Option<usize> {
        if let Some(&marked) = self.grammar.declarations.production_levels.get(&id) {
            return marked;
        }
        let body = &self.grammar[id].body;
        let Some(sign) = body.iter().rev().find_map(|symbol| symbol.terminal()) else {
            return self.juxtaposition.filter(|_| body.len() > 1);
        };
        let [first, second] = self.terminals[sign.index()];
        let is_unary =
            matches!(body[0], Symbol::Terminal(_)) || body[body.len() - 1] == sign.into();
        second.filter(|_| is_unary).or(first)
    }

    /// `begins_operand` tells whether shifting would only begin a new phrase.
    pub fn settle(
        &self,
        id: ProductionId,
        terminal: Terminal,
        begins_operand: impl FnOnce() -> bool,
    ) -> Option<Winner> {
        let own = self.of_production(id)?;
        let ahead = self.terminals[terminal.index()][0]
            .or_else(|| self.juxtaposition.filter(|_| begins_operand()))?;
        match (ahead.cmp(&own), self.grammar.declarations.precedence[ahead].associativity) {
            (Ordering::Greater, _) | (Ordering::Equal, Associativity::Right) => Some(Winner::Shift),
            (Ordering::Less, _) | (Ordering::Equal, Associativity::Left) => Some(Winner::Reduce),
            (Ordering::Equal, Associativity::None) => Some(Winner::Neither),
            (Ordering::Equal, Associativity::Unstated) => None,
        }
    }
}
