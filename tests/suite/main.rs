//! End-to-end tests, in one binary so that they link once.

mod bounds;
mod command;
mod editor;
mod embedding;
mod exact;
mod formatter;
mod grammar_formats;
mod grammar_lr;
mod grammar_machines;
mod grammar_properties;
mod grammar_reading;
mod grammar_reports;
mod grammar_texts;
mod hosts;
mod language_server;
mod layers;
mod limits;
#[cfg(unix)]
mod manual;
#[cfg(unix)]
mod prompt;
mod properties;
mod recovery;
mod release;
mod reports;
mod startup;
mod support;
mod textbook;
mod type_properties;
mod types;
