//! Removing left recursion, by Paull's algorithm. That is only sure to work without empty
//! productions and cycles, but removing those spoils a grammar's shape, so it is done only if the
//! algorithm alone leaves some left recursion.

use ellone_grammar::{Analysis, NonTerminal, Sets, Symbol};

use super::rules::{Body, Rules};
use crate::Refusal;

pub(super) fn remove(rules: &mut Rules, first: &[NonTerminal]) -> Result<(), Refusal> {
    let is_left_recursive =
        |rules: &Rules| !Analysis::of(&rules.snapshot()).left_recursions.is_empty();
    if !is_left_recursive(rules) {
        return Ok(());
    }
    rules.remove_unproductive();
    let mut plain = rules.clone();
    if paull(&mut plain, first).is_ok() && !is_left_recursive(&plain) {
        *rules = plain;
        return Ok(());
    }
    remove_empty_productions(rules)?;
    remove_cycles(rules);
    paull(rules, first)
}

fn paull(rules: &mut Rules, first: &[NonTerminal]) -> Result<(), Refusal> {
    let mut order: Vec<NonTerminal> = rules.heads().collect();
    order.sort_by_key(|head| first.iter().position(|named| named == head).unwrap_or(usize::MAX));
    for (index, &head) in order.iter().enumerate() {
        for &earlier in &order[..index] {
            let begins_with_it = |body: &Body| body.first() == Some(&earlier.into());
            let uses = rules.bodies(head).iter().filter(|body| begins_with_it(body)).count();
            // A rule that does not lead back here is no part of the recursion, and is left in
            // place.
            if uses > 0 && rules.left_corners(earlier)[head.index()] {
                rules.check_room(uses * rules.bodies(earlier).len())?;
                let bodies = rules.bodies(head).iter().flat_map(|body| {
                    if begins_with_it(body) {
                        rules.with_first_expanded(body)
                    } else {
                        vec![body.clone()]
                    }
                });
                rules.set(head, bodies.collect::<Vec<_>>());
                rules.record(
                    format!(
                        "Put the alternatives of {} into {}.",
                        rules.name(earlier),
                        rules.name(head)
                    ),
                    &[head],
                );
            }
        }
        remove_direct(rules, head);
        rules.check_size()?;
    }
    Ok(())
}

/// `A -> A α | β` becomes `A -> β A'` and `A' -> α A' | ε`.
fn remove_direct(rules: &mut Rules, head: NonTerminal) {
    let (mut recursive, others): (Vec<Body>, Vec<Body>) =
        rules.bodies(head).iter().cloned().partition(|body| body.first() == Some(&head.into()));
    recursive.retain(|body| body.len() > 1);
    if recursive.is_empty() {
        return rules.set(head, others);
    }
    let tail = rules.add(head, "'");
    let continued = |body: &[Symbol]| [body, &[tail.into()]].concat();
    rules.set(head, others.iter().map(|body| continued(body)));
    rules.set(tail, recursive.iter().map(|body| continued(&body[1..])).chain([Vec::new()]));
    rules.record(
        format!("Remove the direct left recursion of {}.", rules.name(head)),
        &[head, tail],
    );
}

/// Each body comes with and without each symbol that could be empty. If the start could, a new one
/// can.
fn remove_empty_productions(rules: &mut Rules) -> Result<(), Refusal> {
    let sets = Sets::of(&rules.snapshot());
    let mut changed = Vec::new();
    for head in rules.heads() {
        let mut bodies = Vec::new();
        for body in rules.bodies(head) {
            let mut variants = vec![Vec::new()];
            for &symbol in body {
                let without = if sets.nullable(symbol) { variants.clone() } else { Vec::new() };
                variants.iter_mut().for_each(|variant| variant.push(symbol));
                variants.extend(without);
                rules.check_room(bodies.len() + variants.len())?;
            }
            bodies.extend(variants.into_iter().filter(|variant| !variant.is_empty()));
        }
        changed.extend((bodies != rules.bodies(head)).then_some(head));
        rules.set(head, bodies);
    }
    if sets.nullable(rules.start) {
        let start = rules.add(rules.start, "0");
        rules.set(start, [vec![rules.start.into()], Vec::new()]);
        rules.start = start;
        changed.push(start);
    }
    // A rule that was only ever empty has no bodies left, and its uses go with it.
    rules.remove_unproductive();
    if !changed.is_empty() {
        rules.record(
            "Remove the empty productions, which could hide left recursion.".to_owned(),
            &changed,
        );
    }
    Ok(())
}

/// Rules on a cycle all derive the same, so the first takes the others' bodies, and they become it.
fn remove_cycles(rules: &mut Rules) {
    loop {
        let grammar = rules.snapshot();
        let mut is_touched = vec![false; rules.heads().len()];
        let cycles = Analysis::of(&grammar).cycles;
        for cycle in &cycles {
            let mut members = cycle.path(&grammar).split_off(1);
            members.sort();
            if members.iter().any(|member| is_touched[member.index()]) {
                continue;
            }
            members.iter().for_each(|member| is_touched[member.index()] = true);
            let is_member = |body: &Body| matches!(body[..], [Symbol::NonTerminal(only)] if members.contains(&only));
            let bodies: Vec<Body> = members
                .iter()
                .flat_map(|&member| rules.bodies(member))
                .filter(|body| !is_member(body))
                .cloned()
                .collect();
            rules.set(members[0], bodies);
            members[1..].iter().for_each(|&member| rules.set(member, [vec![members[0].into()]]));
            rules.record(format!("Remove the cycle through {}.", rules.name(members[0])), &members);
        }
        if cycles.is_empty() {
            return;
        }
    }
}
