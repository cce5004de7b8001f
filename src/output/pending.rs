//! Files that appear whole or not at all.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use tempfile::NamedTempFile;

/// A hidden file beside its destination. Dropped unfinished, it vanishes and leaves any older file as it was.
pub struct PendingFile {
    temporary: NamedTempFile,
    destination: PathBuf,
}

pub fn cannot_write(path: &Path) -> String {
    format!("could not write {}", path.display())
}

impl PendingFile {
    pub fn new(path: &Path) -> Result<Self> {
        let open = || -> Result<Self> {
            // Writes through a link rather than replacing it.
            let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
            match destination.metadata() {
                Ok(existing) if !existing.is_file() => bail!("something that is not a file has that name"),
                Ok(existing) if existing.permissions().readonly() => bail!("the file there is read-only"),
                _ => {}
            }
            let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            std::fs::create_dir_all(folder).context("its folder cannot be made")?;
            // Opened plainly, so that it gets the permissions of any new file.
            let temporary = tempfile::Builder::new()
                .prefix(".vblur-")
                .suffix(".part")
                .make_in(folder, |path| File::create_new(path))?;
            Ok(Self { temporary, destination })
        };
        open().with_context(|| cannot_write(path))
    }

    pub fn file(&self) -> &File {
        self.temporary.as_file()
    }

    pub fn temporary_path(&self) -> &Path {
        self.temporary.path()
    }

    pub fn finish(self) -> Result<()> {
        let failed = || cannot_write(&self.destination);
        // Some file systems report a full disk only now.
        self.temporary.as_file().sync_all().with_context(failed)?;
        self.temporary.persist(&self.destination).map_err(|failure| failure.error).with_context(failed).map(drop)
    }
}

pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let pending = PendingFile::new(path)?;
    pending.file().write_all(bytes).with_context(|| cannot_write(path))?;
    pending.finish()
}
