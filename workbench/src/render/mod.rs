//! Tables and pictures. Whatever a grammar's symbols are, they stay text in every form.

pub mod diagrams;
mod grid;
pub mod trees;

pub use grid::Grid;

use ellone_diagnostics::words::printable;

/// Text for HTML or SVG, in an element or an attribute.
pub fn escaped(text: &str) -> String {
    html_escape::encode_quoted_attribute(
        &printable(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}"),
    )
    .into_owned()
}
