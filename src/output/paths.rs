//! Which file a path names.

use std::path::{Component, Path, PathBuf};

/// The file that writing to `path` would replace: through links, and through folders that are yet to be made.
pub fn resolved(path: &Path) -> PathBuf {
    resolved_by(path, |path| path.canonicalize().ok())
}

/// Equal for two paths that name one file, whether or not it exists yet. Windows and macOS ignore letter case.
pub fn identity(path: &Path) -> PathBuf {
    let path = resolved(path);
    if cfg!(any(windows, target_os = "macos")) { path.to_string_lossy().to_lowercase().into() } else { path }
}

fn resolved_by(path: &Path, canonical: impl Fn(&Path) -> Option<PathBuf>) -> PathBuf {
    let mut resolved = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match part {
            Component::ParentDir => drop(resolved.pop()),
            // A bare `Z:` means that drive's current folder. It names the drive only together with the root.
            Component::Prefix(_) => resolved.push(part),
            _ => {
                resolved.push(part);
                resolved = canonical(&resolved).unwrap_or(resolved);
            }
        }
    }
    resolved
}

#[cfg(all(test, windows))]
mod tests {
    use super::*;

    #[test]
    fn a_path_on_a_subst_or_mapped_drive_stays_under_the_folder_that_the_drive_stands_for() {
        for target in [r"\\?\C:\projects\film", r"\\?\UNC\server\share\film"] {
            let canonical = |path: &Path| matches!(path.to_str(), Some("Z:" | r"Z:\")).then(|| PathBuf::from(target));
            assert_eq!(resolved_by(Path::new(r"Z:\out\a.png"), canonical), Path::new(target).join(r"out\a.png"));
        }
    }
}
