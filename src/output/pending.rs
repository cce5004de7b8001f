//! Files that appear whole or not at all.

use std::fs::File;
use std::io::Write;
use std::path::{Component, Path, PathBuf};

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

/// The file that writing to `path` would replace: through links, and through folders that are yet to be made.
pub fn resolved(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if part == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(part);
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    resolved
}

impl PendingFile {
    pub fn new(path: &Path) -> Result<Self> {
        let open = || -> Result<Self> {
            let destination = resolved(path);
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
