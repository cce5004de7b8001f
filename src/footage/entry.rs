//! The way in: each frame is read, reviewed, blurred and brought back from the device.

use super::check::survey::survey;
use super::filter::Filters;
use super::options::{Estimates, Options, Shown};
use super::picture::{Picture, needs_floats};
use super::prepare::neighbours::Neighbourhood;
use super::read::reading::{FramePaths, Reading};
use super::review::{Finding, Review};
use super::sequence::Sequence;
use crate::BlurSettings;
use crate::error::Result;
use crate::gpu::constants::{VIEW_DEPTH, VIEW_VELOCITY};

/// What became of one frame.
#[derive(Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The frame's number.
    pub number: i64,
    /// What was noticed about the files. Each thing is said once, at the first frame that shows it.
    pub findings: Vec<Finding>,
    /// The blurred frame. After an error, later frames may still succeed.
    pub picture: Result<Picture>,
    /// How far it got.
    pub(crate) stage: Stage,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stage {
    Reading,
    Review,
    Blur,
}

/// Blurs the `wanted` frames in turn, each as the iterator is asked for it. `frames` has the number and files of every
/// frame that there is, because neighbours are read too, and a few others to check how the files are read.
pub fn apply(
    frames: impl IntoIterator<Item = (i64, FramePaths)>,
    wanted: impl IntoIterator<Item = i64>,
    options: &Options,
) -> Result<impl ExactSizeIterator<Item = Outcome>> {
    let (settings, wanted) = (options.blur_settings()?, Vec::from_iter(wanted));
    let reads_shading = options.estimates.shadows || options.estimates.reflections;
    let reading = Reading { is_for_display: options.display.is_some(), reads_shading, ..options.reading.clone() };
    let mut sequence = Sequence::new(frames.into_iter().collect(), reading);
    let (mut review, mut filters, last) = (Review::new(options), None, wanted.last().copied());
    survey(&mut sequence, options.estimates != Estimates::NONE).into_iter().for_each(|warning| review.warn(warning));
    Ok(wanted.into_iter().map(move |number| {
        let mut stage = Stage::Reading;
        let picture = sequence.go_to(number).and_then(|()| {
            review.look_at(&sequence, number, last == Some(number)).inspect_err(|_| stage = Stage::Review)?;
            stage = Stage::Blur;
            blur(&sequence.around(number)?, &mut filters, &settings, options)
        });
        Outcome { number, findings: std::mem::take(&mut review.findings), picture, stage }
    }))
}

/// The device is opened for the first frame, and again only if a later one needs another precision.
fn blur(
    around: &Neighbourhood<'_>,
    kept: &mut Option<Filters>,
    settings: &BlurSettings,
    options: &Options,
) -> Result<Picture> {
    let keeps_floats = needs_floats(around.frame, options);
    let filters = kept.take().filter(|filters| filters.keeps_floats == keeps_floats);
    let filters = kept.insert(filters.map_or_else(|| Filters::new(options, keeps_floats), Ok)?);
    let filtered = match options.shown {
        Shown::Velocity => filters.view(around, settings, VIEW_VELOCITY)?,
        Shown::Depth => filters.view(around, settings, VIEW_DEPTH)?,
        Shown::Estimates => filters.view_estimates(around, settings)?,
        _ => filters.blur(around, settings)?,
    };
    Picture::download(filters, filtered, around.frame, options)
}
