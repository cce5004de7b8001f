//! File names with a frame number in them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// A name in which `%d` or `%04d` stands for the frame. Any other percent sign is plain text.
pub struct Pattern {
    path: PathBuf,
    /// The text before the number, the width that it is padded to, and the text after it.
    numbered: Option<(String, usize, String)>,
}

impl Pattern {
    pub fn new(path: &Path) -> Self {
        let split = |text: &str| {
            text.rmatch_indices('%').find_map(|(at, _)| {
                let (digits, after) = text[at + 1..].split_once('d')?;
                let width = match digits.as_bytes() {
                    [] => 0,
                    [width @ b'1'..=b'9'] | [b'0', width @ b'1'..=b'9'] => usize::from(width - b'0'),
                    _ => return None,
                };
                Some((text[..at].to_owned(), width, after.to_owned()))
            })
        };
        Self { path: path.to_owned(), numbered: path.to_str().and_then(split) }
    }

    /// Also takes a run of `#` in the last part of the name, as Blender and Nuke do.
    pub fn with_hashes(path: &Path) -> Self {
        let split = |text: &str| {
            let (before, after) =
                text.rsplit_once('#').filter(|(_, after)| !after.contains(std::path::is_separator))?;
            let stem = before.trim_end_matches('#');
            Some((stem.to_owned(), before.len() - stem.len() + 1, after.to_owned()))
        };
        let plain = Self::new(path);
        Self { numbered: plain.numbered.or_else(|| path.to_str().and_then(split)), ..plain }
    }

    /// One file, whatever its name holds.
    pub fn literal(path: &Path) -> Self {
        Self { path: path.to_owned(), numbered: None }
    }

    pub fn as_written(&self) -> &Path {
        &self.path
    }

    /// The frames whose files exist, in order. The number may be in a folder's name.
    pub fn existing_frames(&self) -> std::io::Result<Vec<u32>> {
        let Some((before, _, after)) = &self.numbered else { return Ok(Vec::new()) };
        let numbered = PathBuf::from(format!("{before}0"));
        let folder = numbered.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let is_digit = |letter: char| letter.is_ascii_digit();
        let digits_before = &before[before.trim_end_matches(is_digit).len()..];
        let digits_after = &after[..after.len() - after.trim_start_matches(is_digit).len()];
        // Every number in a name is a candidate, and the file system decides. Only it knows whether letter case and
        // Unicode composition matter.
        let mut candidates = BTreeSet::<u32>::new();
        for entry in std::fs::read_dir(folder)? {
            let name = entry?.file_name();
            candidates.extend(
                name.to_string_lossy()
                    .split(|letter| !is_digit(letter))
                    .filter_map(|run| run.strip_prefix(digits_before)?.strip_suffix(digits_after)?.parse::<u32>().ok()),
            );
        }
        Ok(candidates.into_iter().filter(|&number| self.path(number).exists()).collect())
    }

    pub fn is_numbered(&self) -> bool {
        self.numbered.is_some()
    }

    pub fn path(&self, frame: u32) -> PathBuf {
        match &self.numbered {
            Some((before, width, after)) => format!("{before}{frame:0width$}{after}").into(),
            None => self.path.clone(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_number_pattern_is_replaced() {
        for (pattern, expected) in [
            ("a/%04d.png", "a/0007.png"),
            ("%d.png", "7.png"),
            ("50% grey/%s%n_%02d.png", "50% grey/%s%n_07.png"),
            ("my%20dog.png", "my%20dog.png"),
        ] {
            assert_eq!(Pattern::new(Path::new(pattern)).path(7), Path::new(expected));
        }
    }

    #[test]
    fn frames_are_found_among_other_numbers_and_in_any_case_that_the_file_system_ignores() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["take20007_v3.exr", "take20012_v3.exr", "take20009_v4.exr", "take30008_v3.exr"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let frames = |name: &str| Pattern::with_hashes(&folder.path().join(name)).existing_frames().unwrap();
        assert_eq!(frames("take2####_v3.exr"), [7, 12]);
        let ignores_case = folder.path().join("TAKE20007_V3.EXR").exists();
        assert_eq!(frames("TAKE2####_V3.EXR"), if ignores_case { &[7, 12][..] } else { &[] });
    }
}
