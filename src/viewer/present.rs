//! From the viewports' pictures to the window, or to a screenshot.

use std::path::PathBuf;

use ash::vk;
use glam::UVec2;

use crate::gpu::commands::{Load, Target};
use crate::gpu::constants::BIND_COLOUR;
use crate::gpu::encode::ENCODED_FORMAT;
use crate::gpu::frames::Frame;
use crate::gpu::memory::{Image, rect};
use crate::gpu::pipeline::{Blend, Graphics};
use crate::gpu::screen::ScreenPasses;
use crate::gpu::shaders::{PRESENT_FRAG, PRESENT_VERT};
use crate::gpu::swapchain::encodes_srgb;
use crate::output::encoded::opaque;
use crate::output::still::write_png;
use crate::render::viewports::{ViewportId, Viewports};
use crate::{Renderer, Result};

/// Left and right of the split.
pub const SIDES: [ViewportId; 2] = [ViewportId::Main, ViewportId::Second];

/// Where in its target the picture goes.
#[derive(Clone, Copy)]
pub struct Area {
    pub origin: UVec2,
    pub size: UVec2,
    /// Where the second side takes over, if it is shown.
    pub split: Option<f32>,
}

/// Call this inside a render pass on `target`, after both sides have been encoded.
pub fn draw_pictures(
    frame: &mut Frame<'_>,
    viewports: &Viewports,
    screen: &mut ScreenPasses,
    target: Target,
    Area { origin, size, split }: Area,
) -> Result<()> {
    let edges = [0, (split.unwrap_or(1.0) * size.x as f32).round() as u32, size.x];
    let (commands, point) = (frame.commands, vk::PipelineBindPoint::GRAPHICS);
    let mut pipeline = Graphics::new(&PRESENT_VERT, &PRESENT_FRAG, vec![(target.format, Blend::Replace)]);
    pipeline.specialization[0] = encodes_srgb(target.format).into();
    commands.bind_pipeline(point, screen.pipelines.graphics(&pipeline)?);
    commands.viewport(rect(origin, size));
    for (id, edges) in SIDES.into_iter().zip(edges.windows(2)).filter(|(_, edges)| edges[0] < edges[1]) {
        let image = viewports.encoded(id)?;
        let picture = if image.size == size { screen.nearest(image.view()) } else { screen.linear(image.view()) };
        commands.bind_set(point, &screen.pipelines, 0, screen.set(frame.descriptors, &[(BIND_COLOUR, picture)])?);
        commands.scissor(rect(origin + UVec2::X * edges[0], size.with_x(edges[1] - edges[0])));
        commands.draw(3);
    }
    Ok(())
}

/// Saves the picture area as last drawn, under the first free name in the current folder.
pub fn screenshot(renderer: &mut Renderer, area: Area) -> anyhow::Result<PathBuf> {
    let Renderer { frames, viewports, scene, downloads } = renderer;
    let image = Image::target(frames.device(), "screenshot", area.size, ENCODED_FORMAT)?;
    let (target, area) = (Target::new(&image, Load::Discard), Area { origin: UVec2::ZERO, ..area });
    frames.run(|frame| {
        let whole = rect(UVec2::ZERO, area.size);
        frame.commands.render(&[target], whole, || draw_pictures(frame, viewports, &mut scene.screen, target, area))
    })?;
    let mut names = (1..=u32::MAX).map(|number| PathBuf::from(format!("vblur-{number:04}.png")));
    let path = names.find(|path| path.symlink_metadata().is_err()).unwrap_or_default();
    write_png(&path, &opaque(&downloads.now(frames, &image)?))?;
    Ok(path)
}
