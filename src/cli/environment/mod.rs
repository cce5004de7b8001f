//! Reads the file that `--environment` names.

mod radiance;
mod shrink;

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use glam::{IVec2, Vec3};

use self::shrink::Shrinker;
use crate::Error;
use crate::footage::read::picture::ColourPlanes;
use crate::output::extension;
use crate::render::environment::{Panorama, PanoramaFile, Sun};

/// This allows for a 32k panorama.
const MOST_PIXELS: u64 = 1 << 29;

pub fn read(path: &Path, turn_degrees: f64) -> Result<PanoramaFile> {
    let failed = |reason: String| Error::File { path: path.into(), reason };
    let whole = match &*extension(path) {
        "hdr" => radiance::read(path).map_err(failed)?,
        "exr" => read_exr(path)?,
        _ => return Err(failed("--environment takes an equirectangular .hdr or .exr file, or studio".into()).into()),
    };
    let (name, size) = (path.display(), whole.full_size);
    if size.x.abs_diff(2 * size.y) > 1 + size.x / 50 {
        log::warn!(
            "{name}: it is {}x{}, but a panorama is twice as wide as it is high, so it is stretched",
            size.x,
            size.y
        );
    }
    if whole.overflows {
        log::warn!("{name}: it has infinite values, so its sun is dimmer than it was; save it with 32-bit floats");
    }
    let mut panorama: Panorama = whole.finish().turned(turn_degrees);
    let sun = Sun::lift_from(&mut panorama);
    Ok(PanoramaFile { path: path.into(), turn_degrees, panorama: Arc::new(panorama), sun })
}

fn read_exr(path: &Path) -> Result<Shrinker> {
    let ColourPlanes { format, planes } = ColourPlanes::read(path, MOST_PIXELS)?;
    let mut shrinker = Shrinker::new(format.display.size(), format.srgb_from_colour().unwrap_or_default());
    for pixel in format.display.pixels() {
        let place: IVec2 = pixel - format.display.first;
        shrinker.add(place.as_uvec2(), Vec3::from([0, 1, 2].map(|lane| planes[lane].at(pixel))));
    }
    Ok(shrinker)
}
