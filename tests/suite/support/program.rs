//! Running the `vblur` program.

use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use super::system::can_validate;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_vblur");

pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// The program in a folder, with no display. Arguments are split at spaces.
pub fn vblur(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(PROGRAM);
    command.current_dir(folder).args(arguments.split_whitespace()).env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    command
}

pub fn run(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
    Run { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// Runs under validation, and expects a clean end.
pub fn succeed(folder: &Path, arguments: &str) -> Run {
    succeed_with(&mut vblur(folder, arguments))
}

/// The same for any command. The layer's summary is taken off the end of `stderr`.
pub fn succeed_with(command: &mut Command) -> Run {
    let mut ran = run(command.args(can_validate().then_some("--validate")));
    let summary = if can_validate() { "validation: 0 errors, 0 warnings\n" } else { "" };
    assert!(ran.code == Some(0) && ran.stderr.ends_with(summary), "{command:?}: {}", ran.stderr);
    ran.stderr.truncate(ran.stderr.len() - summary.len());
    ran
}

impl Run {
    #[track_caller]
    pub fn expect_failure(&self, code: i32, words: &[&str]) {
        let told = words.iter().all(|word| self.stderr.contains(word)) && !self.stderr.contains("panicked");
        assert!(self.code == Some(code) && told, "wanted {code} and {words:?}, got {:?}: {}", self.code, self.stderr);
    }
}

pub fn files_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<String> = folder
        .read_dir()
        .into_iter()
        .flatten()
        .map(|entry| entry.unwrap().file_name().to_string_lossy().into())
        .collect();
    names.sort();
    names
}

/// Polls, for two minutes at most.
#[track_caller]
pub fn wait_until(what: &str, mut happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !happened() {
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// Decodes the whole file, and fails on any damage.
pub fn video_frames(path: &Path) -> usize {
    let decode = Command::new("ffmpeg")
        .args(["-v", "error", "-xerror", "-i"])
        .arg(path)
        .args(["-fps_mode", "passthrough", "-s", "2x2", "-pix_fmt", "gray", "-f", "rawvideo", "-"])
        .output();
    let output = decode.expect("this test needs ffmpeg");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout.len() / 4
}
