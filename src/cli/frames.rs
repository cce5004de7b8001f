//! What the subcommands that write frames share: ranges, destinations, progress and Ctrl-C.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};

use super::messages::{log_above, wrong_usage};
use crate::output::extension;
use crate::output::pattern::Pattern;
use crate::output::video::VIDEO_EXTENSIONS;

pub const PICTURE_KINDS: [&str; 5] = ["png", "exr", VIDEO_EXTENSIONS[0], VIDEO_EXTENSIONS[1], VIDEO_EXTENSIONS[2]];

pub fn parse_frames(text: &str) -> Result<Range<u32>, &'static str> {
    let range = text.split_once("..").and_then(|(first, end)| {
        let last = end.strip_prefix('=');
        Some(first.parse().ok()?..last.unwrap_or(end).parse::<u32>().ok()?.checked_add(last.is_some().into())?)
    });
    range.filter(|range| !range.is_empty()).ok_or("give a range that holds at least one frame, such as 0..30")
}

/// Checks a destination's kind and numbering.
pub fn destination(flag: &str, pattern: Pattern, kinds: &[&str], frame_count: usize) -> Result<Pattern> {
    let (path, kind) = (pattern.as_written(), extension(pattern.as_written()));
    if !kinds.contains(&&*kind) {
        return Err(wrong_usage(format!("{flag} {} must end in .{}", path.display(), kinds.join(", ."))));
    }
    if frame_count > 1 && !pattern.is_numbered() && !VIDEO_EXTENSIONS.contains(&&*kind) {
        return Err(wrong_usage(format!(
            "{flag} {} needs a place for the frame number, such as \"frames/%04d.{kind}\"",
            path.display()
        )));
    }
    if pattern.is_numbered() && VIDEO_EXTENSIONS.contains(&&*kind) {
        log::warn!(
            "{flag} {} is one video, so no frame number goes into its name; .png gives a file a frame",
            path.display()
        );
    }
    Ok(pattern)
}

/// Turns Ctrl-C into a flag, so that the file being written can be finished.
pub fn watch_for_interrupt() -> Result<&'static AtomicBool> {
    static INTERRUPTED: AtomicBool = AtomicBool::new(false);
    // SAFETY: ignoring a signal runs no code of ours.
    #[cfg(unix)]
    let ignore_hangups = || unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    #[cfg(unix)]
    let is_under_nohup = ignore_hangups() == libc::SIG_IGN;
    ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed)).context("could not listen for Ctrl-C")?;
    // The handler takes over SIGHUP too, which would end a run that `nohup` was meant to keep going.
    #[cfg(unix)]
    if is_under_nohup {
        ignore_hangups();
    }
    Ok(&INTERRUPTED)
}

/// How far a run got, and why it stopped.
pub struct Outcome {
    wanted: usize,
    written: usize,
    result: Result<()>,
}

/// Writes frames behind a progress bar, until one fails or Ctrl-C comes.
pub fn for_each<Frame>(
    mut frames: impl ExactSizeIterator<Item = Frame>,
    interrupted: &AtomicBool,
    mut write: impl FnMut(Frame) -> Result<()>,
) -> Outcome {
    let (wanted, mut written) = (frames.len(), 0);
    let bar = if wanted > 1 { ProgressBar::new(wanted as u64) } else { ProgressBar::hidden() };
    if let Ok(style) = ProgressStyle::with_template("{wide_bar} {pos}/{len} frames, {eta} left") {
        bar.set_style(style);
    }
    log_above(Some(bar.clone()));
    // Asking for a frame may be what makes it, so the flag is read first.
    let next = || if interrupted.load(Ordering::Relaxed) { None } else { frames.next() };
    let result = std::iter::from_fn(next).try_for_each(|frame| {
        write(frame)?;
        written += 1;
        bar.inc(1);
        Ok(())
    });
    log_above(None);
    bar.finish_and_clear();
    Outcome { wanted, written, result }
}

/// Goes through all of `closings`, whatever happened, and reports the first failure.
pub fn finish(
    Outcome { wanted, written, result }: Outcome,
    closings: impl IntoIterator<Item = Result<()>>,
) -> Result<()> {
    let finished = closings.into_iter().fold(Ok(()), Result::and);
    result.and(finished)?;
    if written < wanted {
        bail!("interrupted; {written} of {wanted} frames were finished and kept");
    }
    Ok(())
}
