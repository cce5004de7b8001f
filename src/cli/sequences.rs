//! Finds the frames that `apply` is given, and picks those that were asked for.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, bail};

use super::messages::wrong_usage;
use crate::footage::FramePaths;
use crate::output::pattern::Pattern;

/// Every `step`th frame from `first`, up to but not including `end`.
#[derive(Clone, Copy)]
pub struct Span {
    first: i64,
    end: i64,
    step: i64,
}

impl Span {
    pub fn of_one(frame: i64) -> Self {
        Self { first: frame, end: frame + 1, step: 1 }
    }

    fn contains(self, frame: i64) -> bool {
        (self.first..self.end).contains(&frame) && (frame - self.first) % self.step == 0
    }
}

pub fn parse_frame(text: &str) -> Result<i64, &'static str> {
    text.parse()
        .ok()
        .filter(|frame: &i64| frame.unsigned_abs() <= u32::MAX.into())
        .ok_or("give a frame's number, such as 15")
}

pub fn parse_span(text: &str) -> Result<Span, &'static str> {
    let (range, step) = text.split_once('x').unwrap_or((text, "1"));
    let span = range.split_once("..").and_then(|(first, end)| {
        let last = end.strip_prefix('=');
        let [first, end, step] = [first, last.unwrap_or(end), step].map(|number| parse_frame(number).ok());
        Some(Span { first: first?, end: end? + i64::from(last.is_some()), step: step? })
    });
    let cure = "give a range that holds at least one frame, such as 0..30, or 0..30x2 for every second frame";
    span.filter(|span| span.first < span.end && span.step > 0).ok_or(cure)
}

/// `names` has each pass's pattern. One mask may serve every frame.
pub fn find(names: &FramePaths, lone: Option<i64>) -> Result<BTreeMap<i64, FramePaths>> {
    let [colour, vectors, depth] = [&names.colour, &names.vectors, &names.depth].map(|name| Pattern::of_input(name));
    let [back, mask] = [&names.vectors_back, &names.sharp_mask].map(|name| name.as_deref().map(Pattern::of_input));
    let input = &names.colour;
    let numbers = match colour.existing_frames() {
        _ if !colour.is_numbered() => vec![lone.or_else(|| Some(Pattern::sequence_of(input)?.1)).unwrap_or(0)],
        Ok(numbers) if !numbers.is_empty() => numbers,
        Ok(_) => bail!("{}: no file has such a name; check the count of digits, as in %04d or ####", input.display()),
        Err(error) => bail!("{}: its folder cannot be read: {error}", input.display()),
    };
    if let Some(single) =
        [&vectors, &depth].into_iter().chain(&back).find(|pattern| numbers.len() > 1 && !pattern.is_numbered())
    {
        return Err(wrong_usage(format!(
            "{} is one file, for {} frames; put %04d or #### where its number goes",
            single.as_written().display(),
            numbers.len()
        )));
    }
    let paths = |number: i64| FramePaths {
        colour: colour.input_path(number),
        vectors: vectors.input_path(number),
        depth: depth.input_path(number),
        vectors_back: back.as_ref().map(|back| back.input_path(number)),
        sharp_mask: mask.as_ref().map(|mask| mask.input_path(number)),
    };
    Ok(numbers.into_iter().map(|number| (number, paths(number))).collect())
}

/// The distance between the frames that were rendered, which is 2 if every second one was.
fn rendered_step(found: &BTreeMap<i64, FramePaths>) -> i64 {
    let gaps = || found.keys().zip(found.keys().skip(1)).map(|(a, b)| b - a);
    gaps().min().filter(|least| found.len() > 2 && gaps().all(|gap| gap % least == 0)).unwrap_or(1)
}

pub struct Choice {
    /// Those of the frames found that were asked for.
    pub numbers: Vec<i64>,
    /// How far apart they are, gaps aside.
    pub step: i64,
    /// What a range that was asked for lacks.
    pub shortfall: Option<String>,
}

pub fn choose(input: &Path, found: &BTreeMap<i64, FramePaths>, asked: Option<Span>) -> Result<Choice> {
    let [first, last] = [found.keys().next(), found.keys().last()].map(|number| number.copied().unwrap_or(0));
    let (step, span) = (rendered_step(found), asked.unwrap_or(Span { first, end: last + 1, step: 1 }));
    let chosen: Vec<i64> = found.keys().copied().filter(|&number| span.contains(number)).collect();
    if chosen.is_empty() {
        let apart = if step > 1 { format!(", {step} apart") } else { String::new() };
        bail!("{}: it has no such frame; those found run from {first} to {last}{apart}", input.display());
    }
    let common_step =
        (1..=step).map(|times| span.step.saturating_mul(times)).find(|both| both % step == 0).unwrap_or(step);
    let expected =
        Span { first: chosen[0] - (chosen[0] - span.first) / common_step * common_step, step: common_step, ..span };
    let mut numbers = (expected.first..expected.end).step_by(expected.step as usize);
    let mut shortfall = numbers.find(|number| !found.contains_key(number)).map(|missing| {
        let count = ((expected.end - expected.first - 1) / expected.step + 1) as usize - chosen.len();
        format!("{}: {count} frame(s) are missing and left out, the first being {missing}", input.display())
    });
    if let Some(gap) = shortfall.take_if(|_| asked.is_none()) {
        log::warn!("{gap}");
    }
    if step > 1 {
        log::info!("note: {}: the frames are {step} apart, so each is blurred without its neighbours", input.display());
    }
    Ok(Choice { numbers: chosen, step: common_step, shortfall })
}

/// If one file was named and others of its sequence are beside it, returns the name for them all.
pub fn whole_sequence_of(file: &Path) -> Option<String> {
    let (pattern, _) = Pattern::sequence_of(file).filter(|_| file.is_file())?;
    (pattern.existing_frames().ok()?.len() > 1).then(|| pattern.as_written().display().to_string())
}
