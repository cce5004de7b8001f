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
