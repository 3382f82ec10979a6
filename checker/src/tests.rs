//! What the checker gives back beside its findings. The findings are tested in `tests/cases`.

use ellone_diagnostics::{Code, Source};
use ellone_parser::syntax::Options;

use crate::{
    Arity, Behaviour, Checked, Gives, Global, Kinds, Origin, Resolved, Signature, Surroundings,
    Typing, check,
};

/// Nothing but a function `words(text)`.
struct Sparse;

impl Surroundings for Sparse {
    fn global_count(&self) -> usize {
        0
    }

    fn global(&self, _: &str) -> Option<Global> {
        None
    }

    fn function_in(&self, _: usize) -> Option<Signature> {
        None
    }

    fn global_names(&self) -> Vec<&str> {
        Vec::new()
    }

    fn predefined(&self, name: &str) -> Option<Signature> {
        (name == "words").then_some(Signature {
            usage: "words(text)".into(),
            origin: Origin::Host,
            arity: Arity::exactly(1),
            behaviour: Behaviour::Computes,
            typing: Typing::Builtin(&[Kinds::STRING], Gives::ListOf(Kinds::STRING)),
            hint: Some("give it a string"),
            help: None,
            gives_way: false,
            vetted_argument: None,
        })
    }

    fn predefined_names(&self) -> Vec<&str> {
        vec!["words"]
    }

    fn allows_later_names(&self) -> bool {
        false
    }
}

fn checked(text: &str) -> Checked {
    check(&Source::from(text), &Sparse, Options::default())
}

/// Where each use is of the variable that the name at `offset` means.
fn uses(resolved: &Resolved, offset: usize) -> Vec<usize> {
    let ast = &resolved.ast;
    let variable = ast
        .node_ids()
        .filter(|&id| ast.span(id).start() == offset)
        .find_map(|id| resolved.variable(id));
    resolved.uses(variable.unwrap()).into_iter().map(|id| ast.span(id).start()).collect()
}

fn names_at(resolved: &Resolved, offset: usize) -> Vec<&str> {
    resolved
        .in_scope_at(offset)
        .iter()
        .map(|it| resolved.ast.name(resolved.variables[it.index()].name))
        .collect()
}

#[test]
fn a_local_is_apart_from_the_global_that_it_hides() {
    let resolved = checked("x = 1; fn f(x) = fn() = x; x += 2").resolved.unwrap();
    assert_eq!((uses(&resolved, 0), uses(&resolved, 24)), (vec![0, 27], vec![12, 24]));
}

#[test]
fn a_broken_text_keeps_its_uses_and_scopes() {
    let text = "let total = (1 + 2\nfn f(step) { let next = step * ; nxet + next }\ntotal";
    let Checked { findings, resolved, .. } = checked(text);
    let resolved = resolved.unwrap();
    assert!(findings.iter().filter(|found| found.is_error()).count() >= 2, "{findings:?}");
    assert_eq!(uses(&resolved, 4), [4, text.len() - "total".len()]);
    assert_eq!(names_at(&resolved, text.find("nxet").unwrap()), ["next", "step", "total", "f"]);
    assert_eq!(names_at(&resolved, text.len()), ["total", "f"]);
}

#[test]
fn a_signature_gives_the_count_the_hint_and_the_type() {
    let Checked { findings, resolved, .. } = checked("words()");
    assert_eq!(findings[0].code, Code::ArgumentCount);
    assert_eq!(findings[0].notes, ["it is `words(text)`", "give it a string"]);
    let resolved = resolved.unwrap();
    assert_eq!(resolved.kinds_of(resolved.ast.statements()[0]), Kinds::LIST);
}
