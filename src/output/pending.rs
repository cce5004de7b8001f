//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use tempfile::{NamedTempFile, TempPath};

use super::paths::resolved;

/// A hidden file beside its destination. Dropped unfinished, it vanishes and leaves any older file as it was.
pub struct PendingFile {
    temporary: NamedTempFile,
    destination: PathBuf,
    /// The path as the user wrote it, for messages.
    given: PathBuf,
}

pub fn cannot_write(path: &Path) -> String {
    format!("could not write {}", path.display())
}

impl PendingFile {
    pub fn new(path: &Path) -> Result<Self> {
        let open = || -> Result<Self> {
            let destination = resolved(path);
            match destination.metadata() {
                Ok(existing) if !existing.is_file() => bail!("something that is not a file has that name"),
                Ok(existing) if existing.permissions().readonly() => bail!("the file there is read-only"),
                Err(error) if error.kind() == ErrorKind::InvalidFilename => {
                    bail!("this system does not allow that name: {error}")
                }
                _ => {}
            }
            let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
            std::fs::create_dir_all(folder).context("its folder cannot be made")?;
            // Opened plainly, so that it gets the permissions of any new file.
            let temporary = tempfile::Builder::new()
                .prefix(".vblur-")
                .suffix(".part")
                .make_in(folder, |path| File::create_new(path))?;
            Ok(Self { temporary, destination, given: path.to_owned() })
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
        let failed = || cannot_write(&self.given);
        // Some file systems report a full disk only now.
        match self.temporary.as_file().sync_all() {
            Err(error) if !is_unsupported(&error) => return Err(error).with_context(failed),
            _ => {}
        }
        // The file is closed first, because Windows shares may refuse to rename an open one.
        move_into_place(self.temporary.into_temp_path(), &self.destination).with_context(failed)
    }
}

/// Whether a file system simply has no such operation, as many network drives have no `fsync`.
fn is_unsupported(error: &io::Error) -> bool {
    // On Windows these are ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    let codes = if cfg!(windows) { [1, 50] } else { [libc::ENOTSUP, libc::ENOTTY] };
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || error.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// Windows refuses to replace a file that a player or a virus scanner has open. The finished work is kept either way.
fn move_into_place(mut finished: TempPath, destination: &Path) -> Result<()> {
    let mut retries = if cfg!(windows) { 10 } else { 0 };
    let error = loop {
        let Err(failure) = finished.persist(destination) else { return Ok(()) };
        finished = failure.path;
        if retries == 0 {
            break failure.error;
        }
        retries -= 1;
        std::thread::sleep(Duration::from_millis(100));
    };
    let hidden = finished.keep()?;
    let unique = hidden.file_stem().unwrap_or_default().to_string_lossy();
    let visible = hidden
        .with_file_name(unique.trim_start_matches('.'))
        .with_extension(destination.extension().unwrap_or_default());
    let kept = if std::fs::rename(&hidden, &visible).is_ok() { &visible } else { &hidden };
    bail!(
        "{error}; is it open in another program? The finished file is beside it, as {}",
        kept.file_name().unwrap_or_default().display()
    )
}

pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let pending = PendingFile::new(path)?;
    pending.file().write_all(bytes).with_context(|| cannot_write(path))?;
    pending.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_finished_file_that_cannot_take_its_place_is_kept_and_named() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.mp4");
        let pending = PendingFile::new(&path).unwrap();
        pending.file().write_all(b"hours of work").unwrap();
        std::fs::create_dir_all(path.join("in the way")).unwrap();
        let message = format!("{:#}", pending.finish().unwrap_err());
        let kept = message.rsplit(' ').next().unwrap();
        assert!(kept.starts_with("vblur-") && kept.ends_with(".mp4"), "{message}");
        assert_eq!(std::fs::read(folder.path().join(kept)).unwrap(), b"hours of work");
    }
}
