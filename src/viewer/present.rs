//! From the viewports' pictures to the window, or to a screenshot.

use std::path::PathBuf;

use ash::vk;
use glam::{UVec2, Vec2};

use crate::gpu::commands::{Load, Target};
use crate::gpu::frames::Frame;
use crate::gpu::memory::{Image, rect};
use crate::gpu::screen::ScreenDraw;
use crate::gpu::shaders::{PRESENT_FRAG, shader_struct};
use crate::output::still::write_png;
use crate::render::gpu_scene::GpuScene;
use crate::render::viewports::{ViewportId, Viewports};
use crate::shared::{BIND_COLOUR, BIND_SECOND_COLOUR};
use crate::{Picture, Renderer, Result};

shader_struct! {
    struct PresentConstants in PRESENT_FRAG {
        origin_px: Vec2,
        size_px: Vec2,
        split: f32,
        encode_srgb: u32,
    }
}

pub struct Placing {
    pub origin: UVec2,
    pub size: UVec2,
    /// Where the second viewport takes over, if it is shown.
    pub split: Option<f32>,
    pub encode_srgb: bool,
}

/// Inside a render pass over `target`.
pub fn draw_pictures(
    frame: &mut Frame<'_>,
    viewports: &Viewports,
    scene: &mut GpuScene,
    target: Target,
    placing: &Placing,
) -> Result<()> {
    let (left, right) = (
        viewports.shown(ViewportId::Main)?,
        viewports.shown(placing.split.map_or(ViewportId::Main, |_| ViewportId::Second))?,
    );
    let screen = &scene.screen;
    let resources = [(BIND_COLOUR, screen.linear(left.view())), (BIND_SECOND_COLOUR, screen.linear(right.view()))];
    let inputs = frame.descriptors.set(&screen.set_layout, &resources)?;
    let constants = &PresentConstants {
        origin_px: placing.origin.as_vec2(),
        size_px: placing.size.as_vec2(),
        split: placing.split.unwrap_or(1.0),
        encode_srgb: placing.encode_srgb.into(),
    };
    let area = rect(placing.origin, placing.size);
    scene.screen.draw_within_pass(
        frame.commands,
        &ScreenDraw {
            shader: &PRESENT_FRAG,
            specialization: Default::default(),
            inputs,
            constants,
            targets: &[target],
            area,
        },
    )
}

/// Saves the picture area as last drawn, under the first free name in the current folder.
pub fn screenshot(renderer: &mut Renderer, size: UVec2, split: Option<f32>) -> anyhow::Result<PathBuf> {
    let Renderer { frames, viewports, scene } = renderer;
    let image = Image::target(frames.device(), "screenshot", size, vk::Format::R16G16B16A16_SFLOAT)?;
    let placing = Placing { origin: UVec2::ZERO, size, split, encode_srgb: false };
    let (target, area) = (Target::new(&image, Load::Discard), rect(UVec2::ZERO, size));
    frames.run(|frame| {
        frame.commands.render(&[target], area, || draw_pictures(frame, viewports, scene, target, &placing))
    })?;
    let mut names = (1..=u32::MAX).map(|number| PathBuf::from(format!("vblur-{number:04}.png")));
    let path = names.find(|path| path.symlink_metadata().is_err()).unwrap_or_default();
    write_png(&path, &Picture::download(frames, &image)?.to_srgb8())?;
    Ok(path)
}
