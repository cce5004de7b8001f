//! File names with a frame number in them.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A name in which `%d` or `%04d` stands for the frame. Any other percent sign is plain text.
pub struct Pattern {
    path: PathBuf,
    numbered: Option<Numbered>,
}

struct Numbered {
    before: String,
    /// The number is padded to this.
    width: usize,
    after: String,
    /// A minus sign takes the place of a digit, as in C. Blender puts it before them all.
    counts_sign: bool,
}

impl Numbered {
    fn around(text: &str, mark: Range<usize>, width: usize, counts_sign: bool) -> Self {
        Self { before: text[..mark.start].into(), width, after: text[mark.end..].into(), counts_sign }
    }

    fn path(&self, frame: i64, counts_sign: bool) -> PathBuf {
        let width = self.width + usize::from(frame < 0 && !counts_sign);
        format!("{}{frame:0width$}{}", self.before, self.after).into()
    }
}

fn is_digit(letter: char) -> bool {
    letter.is_ascii_digit()
}

/// The last run of such letters in the file's own name.
fn last_run(text: &str, is_in_run: impl Fn(char) -> bool + Copy) -> Option<Range<usize>> {
    let end = text.rfind(is_in_run).filter(|&last| !text[last..].contains(std::path::is_separator))? + 1;
    Some(text[..end].trim_end_matches(is_in_run).len()..end)
}

/// Blender's and Nuke's `####`, Houdini's `$F4`, Maya's `@@@@`, or `*`.
fn other_marks(text: &str) -> Option<Numbered> {
    let run = |mark: char| last_run(text, move |letter| letter == mark);
    let hashes = || run('#').map(|run| Numbered::around(text, run.clone(), run.len(), false));
    let houdinis = || {
        let start = text.rfind('$')?;
        let forms = (0..=9).rev().flat_map(|width| [(format!("${{F{width}}}"), width), (format!("$F{width}"), width)]);
        let (mark, width) =
            forms.chain([("${F}".into(), 0), ("$F".into(), 0)]).find(|(mark, _)| text[start..].starts_with(mark))?;
        let end = start + mark.len();
        (mark != "$F" || !text[end..].starts_with(char::is_alphanumeric))
            .then(|| Numbered::around(text, start..end, width, true))
    };
    // One alone may be plain text, as in icon@2x.png.
    let ats = || {
        run('@')
            .filter(|run| run.len() > 1 || text[..run.start].ends_with('.'))
            .map(|run| Numbered::around(text, run.clone(), run.len(), true))
    };
    hashes().or_else(houdinis).or_else(ats).or_else(|| run('*').map(|run| Numbered::around(text, run, 4, false)))
}

impl Pattern {
    pub fn new(path: &Path) -> Self {
        let split = |text: &str| {
            text.rmatch_indices('%').find_map(|(at, _)| {
                let (digits, _) = text[at + 1..].split_once('d')?;
                let width = match digits.as_bytes() {
                    [] => 0,
                    [width @ b'1'..=b'9'] | [b'0', width @ b'1'..=b'9'] => usize::from(width - b'0'),
                    _ => return None,
                };
                Some(Numbered::around(text, at..at + digits.len() + 2, width, true))
            })
        };
        Self { path: path.to_owned(), numbered: path.to_str().and_then(split) }
    }

    /// Also takes the marks that other programs use.
    pub fn with_any_mark(path: &Path) -> Self {
        let plain = Self::new(path);
        Self { numbered: plain.numbered.or_else(|| path.to_str().and_then(other_marks)), ..plain }
    }

    /// For files that exist. A name that is a file's stands for that file, and `*` may cover more than the number.
    pub fn of_input(path: &Path) -> Self {
        if path.exists() {
            return Self { path: path.to_owned(), numbered: None };
        }
        let starred = || {
            let (start, end) = path.file_name()?.to_str()?.split_once('*')?;
            let names =
                std::fs::read_dir(folder_of(path)).ok()?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
            let mut sequences = BTreeSet::new();
            for name in names.filter(|name| {
                !name.starts_with('.') && name.starts_with(start) && name.ends_with(end.trim_start_matches('*'))
            }) {
                sequences.extend(Self::sequence_of(&path.with_file_name(name)).map(|(pattern, _)| pattern.path));
            }
            let found =
                |pattern: &PathBuf| Self::with_any_mark(pattern).existing_frames().map_or(0, |frames| frames.len());
            sequences.into_iter().max_by_key(found)
        };
        Self { path: path.to_owned(), ..Self::with_any_mark(&starred().unwrap_or_else(|| path.to_owned())) }
    }

    /// The sequence that a file belongs to, and its frame, going by the last number in its name. A dash after a word is
    /// part of the name, as in shot-0001.exr, unless there is a frame 0 without it.
    pub fn sequence_of(file: &Path) -> Option<(Self, i64)> {
        let stem = file.with_extension("");
        let (text, digits) = (file.to_str()?, last_run(stem.to_str()?, is_digit)?);
        let (number, width) = (i64::from(text[digits.clone()].parse::<u32>().ok()?), digits.len());
        let marked = |start: usize| Self {
            path: format!("{}{}{}", &text[..start], "#".repeat(width), &text[digits.end..]).into(),
            numbered: Some(Numbered::around(text, start..digits.end, width, false)),
        };
        let before_sign = text[..digits.start].strip_suffix('-').filter(|before| {
            number > 0
                && (!before.ends_with(|letter: char| letter.is_alphanumeric() || letter == ' ')
                    || marked(before.len()).path(0).exists())
        });
        Some(before_sign.map_or_else(|| (marked(digits.start), number), |before| (marked(before.len()), -number)))
    }

    pub fn as_written(&self) -> &Path {
        &self.path
    }

    /// The frames whose files exist, in order. The number may be in a folder's name.
    pub fn existing_frames(&self) -> std::io::Result<Vec<i64>> {
        let Some(Numbered { before, after, .. }) = &self.numbered else { return Ok(Vec::new()) };
        let digits_before = &before[before.trim_end_matches(is_digit).len()..];
        let digits_after = &after[..after.len() - after.trim_start_matches(is_digit).len()];
        // Every number in a name is a candidate, and the file system decides. Only it knows whether letter case and
        // Unicode composition matter.
        let mut candidates = BTreeSet::<i64>::new();
        for entry in std::fs::read_dir(folder_of(Path::new(&format!("{before}0"))))? {
            let name = entry?.file_name().to_string_lossy().into_owned();
            let runs = name.split(|letter| !is_digit(letter));
            for number in
                runs.filter_map(|run| run.strip_prefix(digits_before)?.strip_suffix(digits_after)?.parse::<u32>().ok())
            {
                candidates
                    .extend([i64::from(number)].into_iter().chain(name.contains('-').then(|| -i64::from(number))));
            }
        }
        Ok(candidates.into_iter().filter(|&number| self.input_path(number).exists()).collect())
    }

    pub fn is_numbered(&self) -> bool {
        self.numbered.is_some()
    }

    pub fn path(&self, frame: impl Into<i64>) -> PathBuf {
        self.numbered
            .as_ref()
            .map_or_else(|| self.path.clone(), |numbered| numbered.path(frame.into(), numbered.counts_sign))
    }

    /// As `path`, but a negative number may be padded either way.
    pub fn input_path(&self, frame: i64) -> PathBuf {
        let other_way =
            self.numbered.as_ref().filter(|_| frame < 0).map(|numbered| numbered.path(frame, !numbered.counts_sign));
        other_way.filter(|path| path.exists()).unwrap_or_else(|| self.path(frame))
    }
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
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
    fn other_programs_marks_are_numbers_unless_they_are_plain_text() {
        for (pattern, frame, expected) in [
            ("a.$F4.exr", 7, "a.0007.exr"),
            ("a.${F3}b.exr", 7, "a.007b.exr"),
            ("a.$F.exr", 7, "a.7.exr"),
            ("a.@@@@.exr", 7, "a.0007.exr"),
            ("a.*.exr", 7, "a.0007.exr"),
            ("####.exr", -7, "-0007.exr"),
            ("%04d.exr", -7, "-007.exr"),
            ("icon@2x.png", 7, "icon@2x.png"),
            ("$Fun#/a.png", 7, "$Fun#/a.png"),
        ] {
            assert_eq!(Pattern::with_any_mark(Path::new(pattern)).path(frame), Path::new(expected));
        }
    }

    #[test]
    fn a_dash_is_a_sign_unless_it_ends_a_word() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("walk0000.exr"), "").unwrap();
        for (name, frame) in
            [("-0001.exr", -1), ("a.-012.exr", -12), ("a_-3.exr", -3), ("shot-0001.exr", 1), ("walk-0002.exr", -2)]
        {
            let (pattern, number) = Pattern::sequence_of(&folder.path().join(name)).unwrap();
            assert_eq!((number, pattern.path(number)), (frame, folder.path().join(name)));
        }
    }

    #[test]
    fn frames_are_found_among_other_numbers_and_in_any_case_that_the_file_system_ignores() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["take20007_v3.exr", "take20012_v3.exr", "take20009_v4.exr", "take30008_v3.exr"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let frames = |name: &str| Pattern::with_any_mark(&folder.path().join(name)).existing_frames().unwrap();
        assert_eq!(frames("take2####_v3.exr"), [7, 12]);
        let ignores_case = folder.path().join("TAKE20007_V3.EXR").exists();
        assert_eq!(frames("TAKE2####_V3.EXR"), if ignores_case { &[7, 12][..] } else { &[] });
    }
}
