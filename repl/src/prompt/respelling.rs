//! A calculation in other spellings, such as `2**10` or `15% of 80`, which the prompt answers at
//! once.

use ellone::syntax::{self, Ast, Node, NodeId};
use ellone::{Code, Diagnostic, Fix, Session, Source};

/// One spelling can hide another, as in `√π`, but not many deep.
const ROUNDS: usize = 8;

/// The entry as Ellone writes it, if it is one expression whose errors each have one meaning.
pub fn respelt(session: &mut Session, entry: &Source) -> Option<Source> {
    let mut source = entry.clone();
    for round in 0..ROUNDS {
        let Err(error) = session.check(source.clone()) else {
            return (round > 0 && is_one_expression(&source)).then_some(source);
        };
        let errors = error.diagnostics().iter().filter(|found| found.is_error());
        let fixes: Vec<&Fix> = errors.map(other_spelling).collect::<Option<_>>()?;
        source = source.with_text(Fix::apply_all(source.text(), fixes).trim().to_owned());
    }
    None
}

fn other_spelling(error: &Diagnostic) -> Option<&Fix> {
    let is_spelling = matches!(
        error.code,
        Code::ForeignSyntax | Code::BadNumber | Code::UnknownName | Code::NotAFunction
    );
    error.fix.as_ref().filter(|fix| is_spelling && fix.is_certain)
}

fn is_one_expression(source: &Source) -> bool {
    syntax::parse(source.clone())
        .0
        .is_some_and(|tree| matches!(tree.statements(), &[only] if is_expression(&tree, only)))
}

fn is_expression(tree: &Ast, statement: NodeId) -> bool {
    let mut pending = vec![statement];
    while let Some(id) = pending.pop() {
        match tree.node(id) {
            Node::If { consequence, alternative: Some(alternative), .. } => {
                pending.extend([consequence, alternative])
            }
            Node::If { .. }
            | Node::Block(_)
            | Node::While { .. }
            | Node::For { .. }
            | Node::Return(_) => return false,
            Node::Let { .. } | Node::Assign { .. } | Node::Function { .. } | Node::Use(_) => {
                return false;
            }
            _ => {}
        }
    }
    true
}
