//! Tables and pictures. Whatever a grammar's symbols are, they stay text in every form.

pub mod automata;
pub mod diagrams;
mod grid;
pub mod trees;

pub use grid::Grid;

use ellone_diagnostics::words::printable;

/// Of the font in pictures, in pixels.
const CHARACTER_WIDTH: f64 = 8.6;

/// Text for HTML or SVG, in an element or an attribute.
pub fn escaped(text: &str) -> String {
    html_escape::encode_quoted_attribute(
        &printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}"),
    )
    .into_owned()
}

/// Text for a label of Graphviz, between its quotes.
fn dot_escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
