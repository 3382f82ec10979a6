//! An ambiguous operator grammar to one rule for each level.
//!
//! A prefix operator that binds loosely may still stand after a tighter one, as in `a * not b`, and
//! likewise a postfix one before. So a level also remembers which of those its edges may hold;
//! where they bind tightest, as they mostly do, that makes no further rules.

use ellone_diagnostics::Code;
use ellone_diagnostics::words::quote;
use ellone_grammar::{Associativity, NonTerminal, Symbol, Terminal};
use foldhash::HashMap;

use super::rules::{Body, Rules};
use crate::Refusal;
use crate::subject::refusal;

/// An alternative that begins or ends with its own rule.
struct Operator {
    has_left: bool,
    has_right: bool,
    middle: Body,
    level: usize,
    associativity: Associativity,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Level {
    /// The operators that may be outermost, loosest first.
    roots: Vec<usize>,
    /// The loosest level of an operator on the left edge, and on the right edge.
    edges: (usize, usize),
}

pub(super) fn rewrite(rules: &mut Rules) -> Result<(), Refusal> {
    let declared = &rules.original.declarations.precedence;
    let is_declared_for = |rules: &Rules, head| {
        let is_named = |body: &Body| {
            marked_level(rules, head, body).is_some()
                || declared.iter().any(|level| level.operators.contains(&sign_of(body)))
        };
        rules.bodies(head).iter().any(|body| is_operator(head, body) && is_named(body))
    };
    let heads: Vec<NonTerminal> =
        rules.heads().filter(|&head| is_declared_for(rules, head)).collect();
    if heads.is_empty() {
        let message = "no operator has a declaration; write lines such as `%left + -` and `%right \
                       ^`, loosest first";
        return Err(refusal(Code::StaleDeclaration, rules.original.source(), message));
    }
    heads.into_iter().try_for_each(|head| rewrite_rule(rules, head))
}

fn is_operator(head: NonTerminal, body: &Body) -> bool {
    body.len() > 1 && (body[0] == head.into() || body[body.len() - 1] == head.into())
}

/// `None` for juxtaposition.
fn sign_of(body: &Body) -> Option<Terminal> {
    body.iter().find_map(|symbol| symbol.terminal())
}

/// The level that `%prec`, or yacc's rule of the last terminal, gives an alternative.
fn marked_level(rules: &Rules, head: NonTerminal, body: &Body) -> Option<usize> {
    let (grammar, levels) = (rules.original, &rules.original.declarations.production_levels);
    if levels.is_empty() {
        return None;
    }
    let id = grammar.alternatives(head).iter().find(|&&id| grammar[id].body == *body)?;
    *levels.get(id)?
}

fn operator(rules: &Rules, head: NonTerminal, body: &Body) -> Result<Operator, Refusal> {
    let (has_left, has_right) = (body[0] == head.into(), body[body.len() - 1] == head.into());
    let declared = &rules.original.declarations.precedence;
    let mut levels =
        (0..declared.len()).filter(|&level| declared[level].operators.contains(&sign_of(body)));
    let is_also_binary = rules.bodies(head).iter().any(|other| {
        other.len() > 1
            && sign_of(other) == sign_of(body)
            && other[0] == head.into()
            && other[other.len() - 1] == head.into()
    });
    // A sign that is binary too has its second declaration for this; with none, it binds tightest.
    let level = if let Some(marked) = marked_level(rules, head, body) {
        Some(marked)
    } else if has_left && has_right {
        levels.next()
    } else {
        Some(
            levels
                .nth(usize::from(is_also_binary))
                .unwrap_or(declared.len() + usize::from(has_left)),
        )
    };
    let level = level.ok_or_else(|| {
        let sign = sign_of(body).map_or("JUXTAPOSE", |sign| rules.name(sign));
        refusal(
            Code::StaleDeclaration,
            rules.original.source(),
            format!("{} has no precedence; declare it, as in `%left {sign}`", quote(sign)),
        )
    })?;
    let middle = body[usize::from(has_left)..body.len() - usize::from(has_right)].to_vec();
    if has_left && has_right && declared[level].associativity == Associativity::Unstated {
        let message = format!(
            "an operator of {} has only `%precedence`, which does not say how it groups",
            quote(rules.name(head))
        );
        return Err(refusal(Code::StaleDeclaration, rules.original.source(), message));
    }
    Ok(Operator {
        has_left,
        has_right,
        middle,
        level,
        associativity: declared.get(level).map_or(Associativity::Left, |it| it.associativity),
    })
}

fn rewrite_rule(rules: &mut Rules, head: NonTerminal) -> Result<(), Refusal> {
    let (bodies, atoms): (Vec<Body>, Vec<Body>) =
        rules.bodies(head).iter().cloned().partition(|body| is_operator(head, body));
    let mut operators =
        bodies.iter().map(|body| operator(rules, head, body)).collect::<Result<Vec<_>, _>>()?;
    operators.sort_by_key(|operator| operator.level);

    // Bounds that allow the same operators are one bound, so that equal levels are found equal.
    let level = |roots: Vec<usize>, (left, right): (usize, usize)| {
        let loosest = |bound: usize, on_left: bool| {
            let is_open =
                |operator: &Operator| if on_left { operator.has_left } else { operator.has_right };
            let unary = operators
                .iter()
                .filter(|it| is_open(it) && it.has_left != it.has_right && it.level >= bound);
            unary
                .map(|it| it.level)
                .min()
                .filter(|_| roots.iter().any(|&root| is_open(&operators[root])))
                .unwrap_or(usize::MAX)
        };
        Level { edges: (loosest(left, true), loosest(right, false)), roots }
    };
    let operand = |least_binary: usize, (left, right): (usize, usize)| {
        let fits = |it: &Operator| {
            it.level
                >= if it.has_left && it.has_right {
                    least_binary
                } else if it.has_left {
                    left
                } else {
                    right
                }
        };
        level(
            (0..operators.len()).filter(|&index| fits(&operators[index])).collect(),
            (left, right),
        )
    };

    let mut names = HashMap::from_iter([(operand(0, (0, 0)), head)]);
    let mut made = vec![(operand(0, (0, 0)), head)];
    let mut next = 0;
    while let Some((Level { roots, edges: (left, right) }, rule)) = made.get(next).cloned() {
        next += 1;
        let mut name = |level: Level| {
            let number = names.len().to_string();
            Symbol::from(
                *names
                    .entry(level.clone())
                    .or_insert_with(|| made.push_mut((level, rules.add(head, &number))).1),
            )
        };
        let (own, tighter) = roots.split_at(
            roots
                .iter()
                .take_while(|&&root| operators[root].level == operators[roots[0]].level)
                .count(),
        );
        let fallback =
            (!own.is_empty()).then(|| vec![name(level(tighter.to_vec(), (left, right)))]);
        let mut bodies: Vec<Body> = Vec::new();
        for it in own.iter().map(|&root| &operators[root]) {
            let bound =
                |is_same_level_allowed: bool| it.level + usize::from(!is_same_level_allowed);
            let shares_level = operators.iter().any(|other| {
                other.level == it.level
                    && (other.has_left, other.has_right) != (it.has_left, it.has_right)
            });
            let is_alone = it.has_left != it.has_right && !shares_level;
            let (before, after) = (
                bound(is_alone || it.associativity == Associativity::Left),
                bound(is_alone || it.associativity == Associativity::Right),
            );
            let first = it.has_left.then(|| name(operand(before, (left, before))));
            let last = it.has_right.then(|| name(operand(after, (after, right))));
            bodies.push(first.into_iter().chain(it.middle.iter().copied()).chain(last).collect());
        }
        rules
            .set(rule, bodies.into_iter().chain(fallback.map_or(atoms.clone(), |next| vec![next])));
        rules.check_size()?;
    }
    let changed: Vec<NonTerminal> = made.iter().map(|&(_, rule)| rule).collect();
    rules.record(format!("Give each level of {} its own rule.", rules.name(head)), &changed);
    Ok(())
}
