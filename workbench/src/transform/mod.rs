//! Rewriting a grammar so that it has the same sentences in a better form.

mod dangling_else;
mod factor;
mod left_recursion;
mod precedence;
mod print;
mod rules;

use ellone_diagnostics::Code;
use ellone_diagnostics::words::quote;
use ellone_grammar::{Analysis, Grammar, NonTerminal};

pub use print::print;

use crate::Refusal;
use crate::subject::{refusal, require_a_sentence};
use rules::Rules;

/// One rewriting. Several are made in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Transformation {
    /// One rule for each level of `%left`, `%right` and `%nonassoc`.
    Precedence,
    /// Matched and open statements.
    DanglingElse,
    /// No left recursion of any kind.
    LeftRecursion,
    /// No two alternatives that begin alike, as far as that can be had.
    LeftFactor,
    /// No unproductive or unreachable symbol.
    Useless,
}

/// A rewritten grammar.
#[derive(Debug)]
pub struct Transformed {
    /// The result.
    pub grammar: Grammar,
    /// What was done, and the rules that each step left changed.
    pub steps: Vec<(String, Vec<String>)>,
}

/// `order` names the non-terminals to take first in removing left recursion.
pub fn transform(
    grammar: &Grammar,
    transformations: &[Transformation],
    order: &[String],
) -> Result<Transformed, Refusal> {
    require_a_sentence(grammar, &Analysis::of(grammar))?;
    let find = |name: &String| {
        grammar.nonterminal(name).ok_or_else(|| {
            refusal(
                Code::StaleDeclaration,
                grammar.source(),
                format!("the order names {}, which is no rule of this grammar", quote(name)),
            )
        })
    };
    let order: Vec<NonTerminal> = order.iter().map(find).collect::<Result<_, _>>()?;
    let mut rules = Rules::of(grammar);
    let mut transformations = transformations.to_vec();
    transformations.sort();
    for transformation in transformations {
        match transformation {
            Transformation::Precedence => precedence::rewrite(&mut rules)?,
            Transformation::DanglingElse => dangling_else::rewrite(&mut rules)?,
            Transformation::LeftRecursion => left_recursion::remove(&mut rules, &order)?,
            Transformation::LeftFactor => factor::left_factor(&mut rules)?,
            Transformation::Useless => {
                rules.remove_unproductive();
                rules.remove_unreachable();
            }
        }
        rules.check_size()?;
    }
    Ok(Transformed { grammar: rules.result(), steps: rules.steps })
}
