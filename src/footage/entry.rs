//! The way in: each frame is read, reviewed, blurred and brought back from the device.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use super::check::survey::survey;
use super::devices::Devices;
use super::estimate::Estimated;
use super::options::{Estimates, Options, Shown};
use super::picture::{Picture, needs_floats};
use super::prepare::neighbours::Neighbourhood;
use super::read::reading::{FramePaths, Reading};
use super::review::{Finding, Review};
use super::sequence::Sequence;
use crate::error::Result;
use crate::gpu::constants::{VIEW_DEPTH, VIEW_VELOCITY};
use crate::{BlurSettings, Filter};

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
    apply_on(Devices::new(), frames.into_iter().collect(), wanted.into_iter().collect(), options.clone())
}

/// As `apply`, with devices that may be open already.
pub fn apply_on(
    devices: impl Borrow<Devices>,
    frames: BTreeMap<i64, FramePaths>,
    wanted: Vec<i64>,
    options: Options,
) -> Result<impl ExactSizeIterator<Item = Outcome>> {
    let settings = options.blur_settings()?;
    let reads_shading = options.estimates.shadows || options.estimates.reflections;
    let reading = Reading { is_for_display: options.display.is_some(), reads_shading, ..options.reading.clone() };
    let mut sequence = Sequence::new(frames, reading);
    let (mut review, last) = (Review::new(&options), wanted.last().copied());
    if !options.trusts_files {
        let warnings = survey(&mut sequence, options.estimates != Estimates::NONE);
        warnings.into_iter().for_each(|warning| review.warn(warning));
    }
    Ok(wanted.into_iter().map(move |number| {
        let mut stage = Stage::Reading;
        let picture = sequence.go_to(number).and_then(|()| {
            review.look_at(&sequence, number, last == Some(number)).inspect_err(|_| stage = Stage::Review)?;
            stage = Stage::Blur;
            blur(&sequence.around(number)?, devices.borrow(), &settings, &options)
        });
        Outcome { number, findings: std::mem::take(&mut review.findings), picture, stage }
    }))
}

fn blur(around: &Neighbourhood<'_>, devices: &Devices, settings: &BlurSettings, options: &Options) -> Result<Picture> {
    let kinds = if settings.filter == Filter::Layered { options.estimates } else { Estimates::NONE };
    let estimates = &Estimated::new(around, kinds, settings);
    devices.with(options, needs_floats(around.frame, options), |filters| {
        let filtered = match options.shown {
            Shown::Velocity => filters.view(around, estimates, VIEW_VELOCITY)?,
            Shown::Depth => filters.view(around, estimates, VIEW_DEPTH)?,
            Shown::Estimates => filters.view_estimates(around, estimates)?,
            _ => filters.blur(around, estimates, settings)?,
        };
        Picture::download(filters, filtered, around.frame, options)
    })
}
