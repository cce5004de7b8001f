//! The contact shadow for `--ground`: the soft shadow where the model blocks sky light, which makes it look grounded.

use std::sync::Arc;

use ash::vk::Format;
use glam::{DMat4, DVec3, DVec4, UVec2, Vec3Swizzles, Vec4};

use crate::error::Result;
use crate::gpu::constants::BIND_COLOUR;
use crate::gpu::device::Device;
use crate::gpu::frames::Frame;
use crate::gpu::memory::Image;
use crate::gpu::screen::ScreenPasses;
use crate::gpu::shaders::CONTACT_FRAG;
use crate::scene::animator::Ground;

const SIZE: UVec2 = UVec2::splat(128);
/// These three are multiples of the subject's radius.
const HALF_WIDTH: f64 = 1.4;
const HEIGHT: f64 = 0.8;
/// How far the blur in `contact.frag` spreads the shadow: 16 texels.
pub const CONTACT_REACH: f64 = 16.0 * 2.0 * HALF_WIDTH / SIZE.x as f64;

pub struct ContactMap {
    /// The model's depth seen from below: 1 at the ground and 0 at `HEIGHT`.
    pub depth: Image,
    half_blurred: Image,
    pub blurred: Image,
}

impl ContactMap {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let image = |format: Format| Image::target(device, "contact shadow", SIZE, format);
        Ok(Self {
            depth: image(Format::D32_SFLOAT)?,
            half_blurred: image(Format::R16G16_SFLOAT)?,
            blurred: image(Format::R16G16_SFLOAT)?,
        })
    }

    pub fn clip_from_world(Ground { centre, subject_radius }: Ground) -> DMat4 {
        let (across, up) = (1.0 / (HALF_WIDTH * subject_radius), -1.0 / (HEIGHT * subject_radius));
        DMat4::from_cols(DVec4::X * across, DVec4::Z * up, DVec4::Y * across, DVec4::Z + DVec4::W)
            * DMat4::from_translation(-centre)
    }

    /// For `contact_terms` in `lights.glsl`.
    pub fn terms(ground: Ground, camera: DVec3) -> Vec4 {
        let scale = 0.5 / (HALF_WIDTH * ground.subject_radius);
        ((camera - ground.centre).xz() * scale + 0.5).extend(scale).extend(1.0).as_vec4()
    }

    pub fn blur(&self, frame: &mut Frame<'_>, screen: &mut ScreenPasses) -> Result<()> {
        screen.draw_whole(frame, &CONTACT_FRAG, &[(BIND_COLOUR, self.depth.view())], &0u32, &self.half_blurred)?;
        screen.draw_whole(frame, &CONTACT_FRAG, &[(BIND_COLOUR, self.half_blurred.view())], &1u32, &self.blurred)
    }
}
