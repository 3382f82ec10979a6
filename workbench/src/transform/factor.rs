//! Left factoring. A common beginning can hide behind a non-terminal, which is then written out;
//! for some grammars that would go on for ever, so it is tried within a bound and else taken back.

use ellone_grammar::{NonTerminal, Sets, Symbol, TerminalSet, reachable};

use super::rules::{Body, Rules};
use crate::Refusal;

/// How often non-terminals are written out for one rule, and how many alternatives that may make.
const MAX_EXPANSIONS: usize = 24;
const MAX_ALTERNATIVES: usize = 200;

pub(super) fn left_factor(rules: &mut Rules) -> Result<(), Refusal> {
    let grammar = rules.snapshot();
    let (sets, reached) = (Sets::of(&grammar), reachable(&grammar));
    let mut factoring = Factoring {
        firsts: rules.heads().map(|head| (sets.first(head).clone(), sets.nullable(head))).collect(),
        rules,
    };
    for head in factoring.rules.heads() {
        let (bodies, count, steps) = (
            factoring.rules.bodies(head).to_vec(),
            factoring.firsts.len(),
            factoring.rules.steps.len(),
        );
        if !factoring.factor(head, reached[head.index()].then_some(MAX_EXPANSIONS))? {
            factoring.rules.set(head, bodies);
            factoring.rules.forget_from(count);
            factoring.rules.steps.truncate(steps);
            factoring.firsts.truncate(count);
            factoring.factor(head, None)?;
        }
    }
    Ok(())
}

struct Factoring<'r, 'g> {
    rules: &'r mut Rules<'g>,
    /// FIRST and nullable by rule. Factoring changes neither.
    firsts: Vec<(TerminalSet, bool)>,
}

impl Factoring<'_, '_> {
    /// Factors `head` and the rules made for it. Tells whether `expansions` were enough.
    fn factor(
        &mut self,
        head: NonTerminal,
        mut expansions: Option<usize>,
    ) -> Result<bool, Refusal> {
        let mut pending = vec![head];
        while let Some(head) = pending.pop() {
            while let Some(hiding) = expansions.and_then(|_| self.hiding_rule(head)) {
                let expand = |body: &Body| {
                    if body.first() == Some(&hiding.into()) {
                        self.rules.with_first_expanded(body)
                    } else {
                        vec![body.clone()]
                    }
                };
                let bodies: Vec<Body> = self
                    .rules
                    .bodies(head)
                    .iter()
                    .flat_map(expand)
                    .take(MAX_ALTERNATIVES + 1)
                    .collect();
                expansions = expansions.and_then(|left| left.checked_sub(1));
                if expansions.is_none() || bodies.len() > MAX_ALTERNATIVES {
                    return Ok(false);
                }
                self.rules.set(head, bodies);
                self.rules.record(
                    format!(
                        "Write out {} in {}, where it hides a common beginning.",
                        self.rules.name(hiding),
                        self.rules.name(head)
                    ),
                    &[head],
                );
            }
            while let Some(tail) = self.factor_once(head) {
                self.rules.check_size()?;
                pending.push(tail);
            }
        }
        Ok(true)
    }

    /// `A -> α β | α γ` becomes `A -> α A'` and `A' -> β | γ`.
    fn factor_once(&mut self, head: NonTerminal) -> Option<NonTerminal> {
        let bodies = self.rules.bodies(head).to_vec();
        let mut first_seen = foldhash::HashMap::default();
        let place = bodies
            .iter()
            .enumerate()
            .find_map(|(index, body)| first_seen.insert(body.first()?, index))?;
        let (group, mut others): (Vec<Body>, Vec<Body>) =
            bodies.iter().cloned().partition(|body| body.first() == bodies[place].first());
        let shared = (1..=group[0].len())
            .take_while(|&length| {
                group.iter().all(|body| body.get(length - 1) == group[0].get(length - 1))
            })
            .count();
        let tail = self.rules.add(head, "'");
        others.insert(place, [&group[0][..shared], &[tail.into()]].concat());
        self.rules.set(head, others);
        self.rules.set(tail, group.iter().map(|body| body[shared..].to_vec()));
        let mut first = TerminalSet::new(self.rules.original);
        let nullable = group
            .iter()
            .fold(false, |nullable, body| self.add_first(&body[shared..], &mut first) | nullable);
        self.firsts.push((first, nullable));
        let prefix: Vec<&str> =
            group[0][..shared].iter().map(|&symbol| self.rules.name(symbol)).collect();
        self.rules.record(
            format!("Factor {} out of {}.", prefix.join(" "), self.rules.name(head)),
            &[head, tail],
        );
        Some(tail)
    }

    /// Tells whether all of `body` can be empty.
    fn add_first(&self, body: &[Symbol], set: &mut TerminalSet) -> bool {
        body.iter().all(|symbol| match *symbol {
            Symbol::Terminal(terminal) => {
                set.insert(terminal);
                false
            }
            Symbol::NonTerminal(rule) => {
                set.absorb(&self.firsts[rule.index()].0);
                self.firsts[rule.index()].1
            }
        })
    }

    /// A non-terminal that begins one alternative, while another that begins otherwise can begin
    /// with the same token. Of two such, the one that leads to the other.
    fn hiding_rule(&self, head: NonTerminal) -> Option<NonTerminal> {
        let mut owners = foldhash::HashMap::default();
        let (one, other) =
            self.rules.bodies(head).iter().filter(|body| !body.is_empty()).find_map(|body| {
                let mut first = TerminalSet::new(self.rules.original);
                self.add_first(body, &mut first);
                first
                    .iter()
                    .map(|terminal| *owners.entry(terminal).or_insert(body[0]))
                    .find(|&owner| owner != body[0])
                    .map(|owner| (owner, body[0]))
            })?;
        match (one.nonterminal(), other.nonterminal()) {
            (Some(one), Some(other)) if self.rules.left_corners(other)[one.index()] => Some(other),
            (one, other) => one.or(other),
        }
    }
}
