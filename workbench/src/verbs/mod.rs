//! The verbs of `ellone grammar`.

mod check;
mod classify;
mod descent;
mod lr_table;
mod page;
mod parse;
mod parse_text;
mod sentences;
mod sets;
mod steps;
mod table;
mod transform;

pub use check::check;
pub use classify::classify;
pub use descent::descent;
pub use lr_table::{lr_conflicts, lr_section, lr_table};
pub use page::{Section, page, sections};
pub use parse::{Show, Text, parse, pushdown};
pub use parse_text::{TextLimits, parse_text};
pub use sentences::{ambiguity, generate};
pub use sets::{first, sets, why};
pub use steps::steps;
pub use table::table;
pub use transform::transform;

/// The form of a report's text. Each verb takes those that suit it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// For a terminal with this many columns.
    Text(usize),
    /// JSON.
    Json,
    /// A Markdown table.
    Markdown,
    /// Comma-separated values.
    Csv,
    /// Trees or an automaton, for Graphviz.
    Dot,
    /// The same as a picture.
    Svg,
}

/// Trees in the form that was asked for.
fn trees_in(
    form: Form,
    trees: &[crate::Tree],
    grammar: &ellone_grammar::Grammar,
) -> Option<String> {
    match form {
        Form::Dot => Some(crate::render::trees::dot(trees, grammar)),
        Form::Svg => Some(crate::render::trees::svg(trees, grammar)),
        _ => None,
    }
}

/// Trees one after another, as text.
fn numbered_trees(trees: &[crate::Tree], show: impl Fn(&crate::Tree) -> String) -> String {
    let title = |number| if trees.len() > 1 { format!("Tree {number}:\n") } else { String::new() };
    trees
        .iter()
        .zip(1..)
        .map(|(tree, number)| format!("\n{}{}", title(number), show(tree)))
        .collect()
}
