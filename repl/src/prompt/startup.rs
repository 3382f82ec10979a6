//! The user's own file, which runs before the first entry.

use std::path::PathBuf;

use ellone::{Echo, Numbers};
use etcetera::BaseStrategy;

use super::Prompt;
use crate::files;

fn path() -> Option<PathBuf> {
    let places = etcetera::base_strategy::choose_base_strategy().ok()?;
    Some(places.config_dir().join("ellone").join("startup.ell"))
}

impl Prompt<'_> {
    /// An error in the file is reported, and the prompt starts all the same.
    pub(super) fn start_up(&self) {
        self.numbers.set(Numbers::Exact);
        let Some(path) = path().filter(|path| path.is_absolute() && path.exists()) else { return };
        let source = match files::read(&path, self.options.max_source_size) {
            Ok(source) => source,
            Err(unread) => {
                unread.report(self.output);
                return;
            }
        };
        if let Some(numbers @ Numbers::Float) = ellone_editor::declared_numbers(source.text()) {
            self.numbers.set(numbers);
            self.output.aside("The startup file has switched to floats.\n");
        }
        let session = &mut self.state.borrow_mut().session;
        session.set_echo(Echo::Off);
        let given: Vec<_> =
            session.variables().into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
        let outcome = session.check(source).and_then(|entry| {
            self.output.report(entry.warnings());
            entry.run::<()>()
        });
        // What the command line says comes last.
        let restored = given.into_iter().try_for_each(|(name, value)| session.set(&name, value));
        if let Err(error) = outcome.and(restored) {
            self.output.report(error.diagnostics());
        }
    }
}
