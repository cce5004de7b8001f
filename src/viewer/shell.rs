//! What differs between shells: how users' text is quoted in commands that we print, and which quotes reach us.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// A command line in which each word stays one word of plain text, whatever it holds.
pub fn command(words: &[String]) -> String {
    if cfg!(windows) { windows_command(words) } else { posix_command(words) }
}

fn is_plain(word: &str, punctuation: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || punctuation.contains(c))
}

fn posix_command(words: &[String]) -> String {
    let quoted = |word: &String| {
        if is_plain(word, "_-+=.,/:@%") { word.clone() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    words.iter().map(quoted).collect::<Vec<_>>().join(" ")
}

/// Uses double quotes, which cmd.exe and PowerShell both read. If either would expand something inside them, the
/// command is for PowerShell alone, and starts with its call operator, which makes cmd.exe refuse the line.
fn windows_command(words: &[String]) -> String {
    let expands = |word: &String| word.contains(['%', '!', '$', '`', '"', '“', '”', '„']) || word.ends_with('\\');
    let is_for_powershell = words.iter().any(expands);
    let quoted = |word: &String| {
        // PowerShell splits a bare word that starts with a dash at a dot or a colon.
        if is_plain(word, if word.starts_with('-') { "-" } else { r"_-+./:\" }) {
            word.clone()
        } else if is_for_powershell {
            let escaped = |c: char| std::iter::repeat_n(c, if "'‘’‚‛".contains(c) { 2 } else { 1 });
            format!("'{}'", word.chars().flat_map(escaped).collect::<String>())
        } else {
            format!("\"{word}\"")
        }
    };
    let line = words.iter().map(quoted).collect::<Vec<_>>().join(" ");
    if is_for_powershell { format!("& {line}") } else { line }
}

/// A path spelled so that no program takes it for an option.
pub fn not_an_option(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.starts_with('-') { format!("./{text}") } else { text.into() }
}

/// A path as a shell would read it: without quotes around it, and with `~` for the home folder.
pub fn typed_path(text: &str) -> PathBuf {
    let text = text.trim();
    let bare = ['"', '\''].into_iter().find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let path = Path::new(bare.unwrap_or(text));
    path.strip_prefix("~").ok().and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or_else(|| path.into())
}

/// One of the program's arguments. cmd.exe passes single quotes on, so on Windows they are taken off a file's name.
pub fn argument(word: OsString) -> OsString {
    let inside = word.to_str().and_then(|text| text.strip_prefix('\'')?.strip_suffix('\''));
    let name = inside.filter(|name| cfg!(windows) && name.contains('.') && !Path::new(&word).exists());
    name.map(OsString::from).unwrap_or(word)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_typed_path_may_start_at_home_or_be_in_quotes() {
        assert_eq!(super::typed_path(" \"~/my models/a.glb\" "), std::env::home_dir().unwrap().join("my models/a.glb"));
        assert_eq!(super::typed_path("~a/it's.glb"), std::path::Path::new("~a/it's.glb"));
    }

    #[cfg(unix)]
    #[test]
    fn a_posix_shell_reads_back_exactly_what_was_quoted() {
        for text in ["plain.glb", "", "it's $(here) `and` \"there\"; *\n❤"] {
            let script = super::command(&["printf", "%s", text].map(String::from));
            let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
            assert_eq!(String::from_utf8(output.stdout).unwrap(), text);
        }
    }

    #[test]
    fn on_windows_nothing_is_left_for_either_shell_to_expand() {
        for (text, expected) in [
            (r"C:\art\fox.glb", r"vblur C:\art\fox.glb"),
            (r"C:\my art\Tom & Jerry's.glb", r#"vblur "C:\my art\Tom & Jerry's.glb""#),
            ("--eye=-1.5,2", r#"vblur "--eye=-1.5,2""#),
            ("it's $(here)’.glb", "& vblur 'it''s $(here)’’.glb'"),
            ("%PATH%.glb", "& vblur '%PATH%.glb'"),
        ] {
            assert_eq!(super::windows_command(&["vblur", text].map(String::from)), expected);
        }
    }
}
