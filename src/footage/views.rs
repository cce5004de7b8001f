//! Pictures of a frame's velocity and depth, and of where the estimates acted.

use glam::{Vec3, Vec4};

use super::estimate::Acted;
use super::grid::{Grid, Window};
use super::layer::{Layer, is_sky};
use super::upload::Uploader;
use crate::error::Result;
use crate::gpu::constants::{BIND_DEPTH, BIND_VELOCITY};
use crate::gpu::inspect::{InspectConstants, full_speed_px};
use crate::gpu::memory::Image;
use crate::gpu::screen::ScreenPasses;
use crate::gpu::shaders::INSPECT_FRAG;
use crate::gpu::statistics::median;

/// `view` is one of the `VIEW_` constants.
pub fn draw(
    (uploader, screen): (&mut Uploader, &mut ScreenPasses),
    layer: &Layer,
    window: Window,
    view: u32,
    output: &Image,
) -> Result<()> {
    let images = [
        (BIND_VELOCITY, uploader.every(window, |pixel| layer.velocity_px(pixel) / window.size().as_vec2())?),
        (BIND_DEPTH, uploader.every(window, |pixel| layer.nearness.get(pixel).unwrap_or(0.0))?),
    ];
    let samples = layer.window().scatter(999).map(|pixel| layer.nearness[pixel]);
    let middle_nearness = median(samples.filter(|&nearness| !is_sky(nearness)));
    let constants = InspectConstants {
        size_px: window.size().as_ivec2(),
        supersample: 1,
        depth_terms: Vec4::new(0.0, 1.0, 1.0, 0.0),
        full_speed_px: full_speed_px(window.size()),
        middle_distance: middle_nearness.map_or(1.0, f32::recip),
        view,
        ..InspectConstants::default()
    };
    uploader.frames.run(|frame| screen.draw_whole(frame, &INSPECT_FRAG, &images, &constants, output))
}

pub const ESTIMATES_LEGEND: &str = "Estimated: blue sky, orange strands, green shadows, pink reflections.";

/// The frame in dim grey, tinted as `ESTIMATES_LEGEND` says.
pub fn estimates(colour: &Grid<Vec4>, acted: &Acted) -> Grid<Vec4> {
    let mut picture = Grid::from_fn(colour.window, |pixel| {
        let light = colour[pixel].truncate().element_sum().max(0.0);
        Vec3::splat(0.3 * light / (1.0 + light)).extend(1.0)
    });
    let Acted { sky, strands, shadows, reflections } = acted;
    let tints = [
        (sky, [0.0, 0.15, 0.7]),
        (strands, [0.7, 0.2, 0.0]),
        (shadows, [0.0, 0.5, 0.0]),
        (reflections, [0.7, 0.0, 0.4]),
    ];
    for (pixels, tint) in tints {
        pixels.iter().for_each(|&pixel| {
            picture.set(pixel, (picture[pixel].truncate() + Vec3::from(tint)).min(Vec3::ONE).extend(1.0))
        });
    }
    picture
}
