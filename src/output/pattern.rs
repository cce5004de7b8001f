//! File names with a frame number in them.

use std::path::{Path, PathBuf};

/// A name in which `%d` or `%04d` stands for the frame. Any other percent sign is plain text.
pub struct Pattern {
    path: PathBuf,
    /// The text before the number, its least digits, and the text after.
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
        let (folder, prefix) = before.split_at(before.rfind(std::path::is_separator).map_or(0, |at| at + 1));
        let suffix = after.split(std::path::is_separator).next().unwrap_or_default();
        let mut frames = Vec::new();
        for entry in std::fs::read_dir(if folder.is_empty() { "." } else { folder })? {
            let name = entry?.file_name();
            let number = name.to_str().and_then(|name| name.strip_prefix(prefix)?.strip_suffix(suffix)?.parse().ok());
            frames.extend(number.filter(|&number| self.path(number).exists()));
        }
        frames.sort_unstable();
        frames.dedup();
        Ok(frames)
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
}
