//! Keeps a command from writing over the files that it reads.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::messages::wrong_usage;
use crate::output::paths::identity;

pub struct Inputs(HashSet<PathBuf>);

impl Inputs {
    pub fn new(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self(paths.into_iter().filter(|path| path.as_ref().exists()).map(|path| identity(path.as_ref())).collect())
    }

    /// `flag` is the option that names the outputs.
    pub fn refuse(&self, flag: &str, outputs: impl IntoIterator<Item = PathBuf>) -> Result<()> {
        match outputs.into_iter().find(|path| self.0.contains(&identity(path))) {
            Some(path) => Err(wrong_usage(format!(
                "{} is one of the inputs, and would be lost; give {flag} another name or folder",
                path.display()
            ))),
            None => Ok(()),
        }
    }
}
