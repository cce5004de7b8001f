//! `vblur apply` on arrays, and on one view layer of Blender's, with devices that stay open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use exr::meta::attribute::AttributeValue;

use super::Pixels;
use crate::error::{Error, Result};
use crate::footage::devices::Devices;
use crate::footage::options::Display;
use crate::footage::plane::Plane;
use crate::footage::read::arrays::{Array, Arrays, Samples};
use crate::footage::read::file::InputFile;
use crate::footage::read::others::Wanted;
use crate::footage::read::reading::COLOUR;
use crate::footage::{Direction, Finding, FramePaths, Options, Picture, apply_on};
use crate::gpu::encode::ToneMap;

static DEVICES: Devices = Devices::new();

/// One frame's arrays, each with its name for messages. A name with no array stands for a missing file.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct ArrayFrame {
    pub colour: (String, Array),
    pub flow: Option<(String, Option<Array>)>,
    pub back_flow: Option<(String, Option<Array>)>,
    pub depth: Option<(String, Array)>,
    pub sharp_mask: Option<(String, Array)>,
}

/// Blurs each frame as the iterator is asked for it. A result has its colour's channels and kind of sample.
pub fn blur_arrays(
    frames: Vec<ArrayFrame>,
    options: &Options,
) -> Result<impl Iterator<Item = (Vec<Finding>, Result<Pixels>)> + use<>> {
    let first = frames.first().ok_or_else(|| Error::Invalid("there are no frames".into()))?;
    let (channels, bits, has_flow) = (first.colour.1.channels, first.colour.1.bits, first.flow.is_some());
    let (mut arrays, mut paths) = (Arrays::default(), Vec::new());
    let mut path_of = |(name, array): (String, Option<Array>)| {
        array.into_iter().for_each(|array| arrays.insert(name.clone().into(), array));
        PathBuf::from(name)
    };
    for ArrayFrame { colour, flow, back_flow, depth, sharp_mask } in frames {
        let [colour, depth, sharp_mask] =
            [Some(colour), depth, sharp_mask].map(|given| given.map(|(name, array)| path_of((name, Some(array)))));
        let mut flows = [flow, back_flow].into_iter().flatten().map(&mut path_of);
        let vectors = flows.next().ok_or_else(|| Error::Invalid("give flow, back_flow or both".into()))?;
        let own = FramePaths::all_in(colour.unwrap_or_default());
        let depth = depth.unwrap_or(own.depth);
        paths.push(FramePaths { colour: own.colour, vectors, depth, vectors_back: flows.next(), sharp_mask });
    }
    let mut options = options.clone();
    options.reading.arrays = Some(Arc::new(arrays));
    options.reading.direction = (!has_flow).then_some(Direction::ToPrevious);
    let as_png = Display { tone_map: ToneMap::None, exposure_stops: 0.0, is_lossless: true, has_palette: false };
    options.display = (bits != 32).then_some(as_png);
    let wanted = (0..paths.len() as i64).collect();
    let outcomes = apply_on(&DEVICES, (0..).zip(paths).collect(), wanted, options)?;
    Ok(outcomes.map(move |outcome| (outcome.findings, outcome.picture.map(|picture| pixels(&picture, channels, bits)))))
}

fn pixels(picture: &Picture, channels: usize, bits: u8) -> Pixels {
    let (size, download) = (picture.size(), &picture.download);
    match bits {
        8 => Pixels::of_rgba(size, channels, download.bytes().as_chunks().0, Samples::Bytes),
        16 => {
            let levels = download.texels::<[f32; 4]>().into_iter().map(|levels| levels.map(|level| level as u16));
            Pixels::of_rgba(size, channels, &levels.collect::<Vec<_>>(), Samples::Words)
        }
        _ => Pixels::of_rgba(size, channels, &download.texels(), Samples::Floats),
    }
}

/// Every pass of one view layer, as `--passes all` would write it.
#[derive(Debug)]
pub struct Layer {
    /// Each channel's full name, and its values.
    pub channels: Vec<(String, Pixels)>,
    /// The header's attributes that describe Cryptomattes.
    pub manifests: BTreeMap<String, String>,
}

/// Blurs one layer of one of these numbered files, whose passes are known to be right.
pub fn blur_layer(files: BTreeMap<i64, PathBuf>, frame: i64, layer: &str, options: &Options) -> Result<Layer> {
    let mut options = Options { allow_still: true, trusts_files: true, ..options.clone() };
    (options.reading.layer, options.reading.passes) = (Some(layer.into()), Wanted::All);
    let frames = files.into_iter().map(|(number, file)| (number, FramePaths::all_in(file))).collect();
    let outcome = apply_on(&DEVICES, frames, vec![frame], options)?.next();
    let picture = outcome.ok_or_else(|| Error::Invalid(format!("there is no frame {frame}")))?.picture?;
    let (beauty, Picture { kept, chosen, .. }) = (picture.floats(), picture);
    let window = chosen.format.display;
    let names = chosen.uses[COLOUR].1.iter().chain(chosen.kept.iter().flat_map(|pass| &pass.channels));
    let lanes = (0..chosen.uses[COLOUR].1.len()).map(|lane| Plane::of_lane(&beauty, lane, true));
    let whole = |plane: Plane| Pixels {
        shape: [window.size().y as usize, window.size().x as usize, 1],
        samples: Samples::Floats(window.pixels().map(|pixel| plane.at(pixel)).collect()),
    };
    let planes = lanes.chain(kept.into_iter().flatten()).map(whole);
    let headers = chosen.format.header.iter().chain(&chosen.kept_headers);
    let manifests = headers.flat_map(|header| &header.own_attributes.other).filter_map(|(name, value)| match value {
        AttributeValue::Text(text) if name.bytes().starts_with(b"cryptomatte") => {
            Some((name.to_string(), String::from_utf8_lossy(text.bytes()).into()))
        }
        _ => None,
    });
    Ok(Layer {
        channels: names.map(|channel| channel.name.clone()).zip(planes).collect(),
        manifests: manifests.collect(),
    })
}

/// The full name of every channel in a file.
pub fn channel_names(file: &Path) -> Result<Vec<String>> {
    Ok(InputFile::open(file)?.channels.into_iter().map(|channel| channel.name).collect())
}
