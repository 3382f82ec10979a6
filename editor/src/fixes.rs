//! A fix in a menu.

use ellone_diagnostics::words::{printable, quote};
use ellone_diagnostics::{Edit, Fix, Source, Span};

/// A report shows the mended line under a fix's words, but a menu has only the words.
pub fn title(fix: &Fix, source: &Source) -> String {
    let whole = fix.edits.iter().map(|edit| edit.span).reduce(Span::to);
    let words = match whole.filter(|_| !fix.description.contains('`')) {
        Some(whole) => {
            let shifted = |edit: &Edit| {
                Edit::new(
                    Span::new(edit.span.start() - whole.start(), edit.span.end() - whole.start()),
                    &edit.text,
                )
            };
            let old = source.slice(whole);
            match Fix::apply_all(old, [&Fix::new("", fix.edits.iter().map(shifted).collect())])
                .trim()
            {
                "" => format!("remove {}", quote(old.trim())),
                new => format!("{}: {}", fix.description, quote(new)),
            }
        }
        None => fix.description.clone(),
    };
    printable(&if fix.is_certain { words } else { format!("perhaps {words}") })
}
