//! What the program says, on standard output and standard error.

use std::io::Write;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result};
use indicatif::ProgressBar;

use crate::Error;

pub fn wrong_usage(message: String) -> anyhow::Error {
    Error::Invalid(message).into()
}

/// Prints to standard output. A reader that has stopped listening, as `head` does, is no failure.
pub fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", printable(text.trim_end())) {
        Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
        other => other.context("could not write to standard output"),
    }
}

/// The progress bar that is showing, which messages must not be written into.
static PROGRESS: Mutex<Option<ProgressBar>> = Mutex::new(None);

pub fn log_above(bar: Option<ProgressBar>) {
    *PROGRESS.lock().unwrap_or_else(PoisonError::into_inner) = bar;
}

/// Names from a file must not be able to send the terminal commands.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}

/// Our own log messages, on standard error.
pub struct Messages;

impl log::Log for Messages {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target().starts_with("vblur")
    }

    fn log(&self, record: &log::Record<'_>) {
        let prefix = match record.level() {
            log::Level::Error => "error: ",
            log::Level::Warn => "warning: ",
            _ => "",
        };
        if self.enabled(record.metadata()) {
            let write = || drop(writeln!(std::io::stderr(), "{prefix}{}", printable(&record.args().to_string())));
            PROGRESS
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .as_ref()
                .map_or_else(write, |bar| bar.suspend(write));
        }
    }

    fn flush(&self) {}
}
