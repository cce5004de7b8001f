//! From the viewports' pictures to the window, or to a screenshot.

use std::path::PathBuf;

use glam::{UVec2, Vec2};

use crate::gpu::commands::{Load, Target};
use crate::gpu::encode::ENCODED_FORMAT;
use crate::gpu::frames::Frame;
use crate::gpu::memory::{Image, rect};
use crate::gpu::screen::{ScreenDraw, ScreenPasses};
use crate::gpu::shaders::{PRESENT_FRAG, shader_struct};
use crate::gpu::swapchain::encodes_srgb;
use crate::output::encoded::opaque;
use crate::output::still::write_png;
use crate::render::viewports::{ViewportId, Viewports};
use crate::shared::BIND_COLOUR;
use crate::{Renderer, Result};

/// Left and right of the split.
pub const SIDES: [ViewportId; 2] = [ViewportId::Main, ViewportId::Second];

shader_struct! {
    struct PresentConstants in PRESENT_FRAG {
        origin_px: Vec2,
        uv_from_px: Vec2,
    }
}

/// Where in its target the picture goes.
#[derive(Clone, Copy)]
pub struct Area {
    pub origin: UVec2,
    pub size: UVec2,
    /// Where the second side takes over, if it is shown.
    pub split: Option<f32>,
}

/// Inside a render pass over `target`, once the sides have been encoded.
pub fn draw_pictures(
    frame: &mut Frame<'_>,
    viewports: &Viewports,
    screen: &mut ScreenPasses,
    target: Target,
    Area { origin, size, split }: Area,
) -> Result<()> {
    let edges = [0, (split.unwrap_or(1.0) * size.x as f32).round() as u32, size.x];
    let constants = &PresentConstants { origin_px: origin.as_vec2(), uv_from_px: size.as_vec2().recip() };
    for (id, edges) in SIDES.into_iter().zip(edges.windows(2)).filter(|(_, edges)| edges[0] < edges[1]) {
        let image = viewports.encoded(id)?;
        let picture = if image.size == size { screen.nearest(image.view()) } else { screen.linear(image.view()) };
        let draw = ScreenDraw {
            shader: &PRESENT_FRAG,
            specialization: [encodes_srgb(target.format).into(), 0, 0, 0, 0],
            inputs: frame.descriptors.set(&screen.set_layout, &[(BIND_COLOUR, picture)])?,
            constants,
            targets: &[target],
            area: rect(origin + UVec2::X * edges[0], size.with_x(edges[1] - edges[0])),
        };
        screen.draw_within_pass(frame.commands, &draw)?;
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
