//! Users' text inside commands that we print or run.

use std::path::Path;

/// One word for a POSIX shell, whatever it holds.
pub fn quoted(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=.,/:@%".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// A path spelled so that no program takes it for an option.
pub fn not_an_option(path: &Path) -> String {
    let text = path.to_string_lossy();
    if text.starts_with('-') { format!("./{text}") } else { text.into() }
}

#[cfg(all(test, unix))]
mod tests {
    #[test]
    fn a_shell_reads_back_exactly_what_was_quoted() {
        for text in ["plain.glb", "", "it's $(here) `and` \"there\"; *\n❤"] {
            let script = format!("printf %s {}", super::quoted(text));
            let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
            assert_eq!(String::from_utf8(output.stdout).unwrap(), text);
        }
    }
}
