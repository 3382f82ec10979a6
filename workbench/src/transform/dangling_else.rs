//! The dangling else, rewritten into matched and open statements: only a statement in which every
//! `if` has its `else` may stand before an `else`.

use ellone_diagnostics::Code;
use ellone_grammar::{NonTerminal, Symbol};

use super::rules::{Body, Rules};
use crate::Refusal;
use crate::subject::refusal;

pub(super) fn rewrite(rules: &mut Rules) -> Result<(), Refusal> {
    let rewritten = rules.heads().filter(|&head| rewrite_rule(rules, head)).count();
    let message =
        "this grammar has no dangling else: no rule has both `S -> … S` and `S -> … S else S`";
    if rewritten > 0 {
        Ok(())
    } else {
        Err(refusal(Code::StaleDeclaration, rules.original.source(), message))
    }
}

fn rewrite_rule(rules: &mut Rules, head: NonTerminal) -> bool {
    let statement = Symbol::from(head);
    // In the factored form, `if c then S rest` with `rest -> else S | ε`, the rest is written out.
    let unfactored = rules.bodies(head).iter().flat_map(|body| match body[..] {
        [.., before, Symbol::NonTerminal(rest)]
            if before == statement && rest != head && rules.bodies(rest).contains(&Vec::new()) =>
        {
            rules.bodies(rest).iter().map(|own| [&body[..body.len() - 1], own].concat()).collect()
        }
        _ => vec![body.clone()],
    });
    let bodies: Vec<Body> = unfactored.collect();
    let nests =
        |body: &Body| body.len() > 1 && body[0] != statement && body.last() == Some(&statement);
    let extends = |long: &Body, short: &Body| {
        nests(long) && nests(short) && long.len() > short.len() + 1 && long.starts_with(short)
    };
    let is_short = |body: &Body| bodies.iter().any(|long| extends(long, body));
    if !bodies.iter().any(is_short) {
        return false;
    }

    let (matched, open) = (rules.add(head, "_matched"), rules.add(head, "_open"));
    let ending_in = |body: &Body, last: NonTerminal| {
        let mut body = body.clone();
        let befores: Vec<usize> = bodies
            .iter()
            .filter(|short| extends(&body, short))
            .map(|short| short.len() - 1)
            .collect();
        for before_else in befores {
            body[before_else] = matched.into();
        }
        if let Some(end) = body.last_mut() {
            *end = last.into();
        }
        body
    };
    rules.set(
        matched,
        bodies
            .iter()
            .filter(|body| !is_short(body))
            .map(|body| if nests(body) { ending_in(body, matched) } else { body.clone() }),
    );
    rules.set(
        open,
        bodies
            .iter()
            .filter(|body| nests(body))
            .map(|body| ending_in(body, if is_short(body) { head } else { open })),
    );
    rules.set(head, [vec![matched.into()], vec![open.into()]]);
    rules.record(
        format!("Split {} into matched and open statements.", rules.name(head)),
        &[head, matched, open],
    );
    true
}
