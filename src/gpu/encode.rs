//! The last pass before a file or a window: tone map, sRGB curve, dither, and rounding.

use ash::vk::Format;
use glam::{IVec2, Vec3, Vec4};

use super::commands::{Load, Target};
use super::constants::{
    ALPHA_CHEQUERED, ALPHA_DROPPED, ALPHA_STRAIGHT, BIND_COLOUR, TONE_MAP_AGX, TONE_MAP_NEUTRAL, TONE_MAP_NONE,
};
use super::frames::Frame;
use super::memory::{Image, rect};
use super::screen::{ScreenDraw, ScreenPasses};
use super::shaders::{ENCODE_FRAG, shader_struct};
use crate::error::Result;

/// UNORM, because the shader applies the sRGB curve itself so that every device rounds the same way.
pub const ENCODED_FORMAT: Format = Format::R8G8B8A8_UNORM;
/// For 16-bit files. It holds their levels as whole numbers, because not every device can draw to 16-bit UNORM.
pub const DEEP_FORMAT: Format = Format::R32G32B32A32_SFLOAT;

shader_struct! {
    struct EncodeConstants in ENCODE_FRAG {
        background: Vec4,
        corner_px: IVec2,
        source_px: IVec2,
        gain: Vec4,
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
pub enum ToneMap {
    #[default]
    None = TONE_MAP_NONE,
    Neutral = TONE_MAP_NEUTRAL,
    Agx = TONE_MAP_AGX,
}

impl ToneMap {
    pub const ALL: [Self; 3] = [Self::Neutral, Self::Agx, Self::None];
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(u32)]
pub enum EncodedAlpha {
    #[default]
    Dropped = ALPHA_DROPPED,
    /// Not premultiplied, as PNG and WebM have it.
    Straight = ALPHA_STRAIGHT,
    /// The picture is composited over a chequerboard.
    Chequered = ALPHA_CHEQUERED,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Encoding {
    pub tone_map: ToneMap,
    pub alpha: EncodedAlpha,
    pub dithers: bool,
    /// Straight alpha is raised where that is needed to hold the colour, as it is for fire that has no alpha.
    pub keeps_glow: bool,
    pub exposure_stops: f32,
    /// The linear colour that the source has where its alpha is 0, which the tone map leaves alone.
    pub background: Vec3,
    /// The source pixel that lands on the output's top left.
    pub corner_px: IVec2,
}

impl Encoding {
    pub fn record(
        &self,
        frame: &mut Frame<'_>,
        screen: &mut ScreenPasses,
        source: &Image,
        output: &Image,
    ) -> Result<()> {
        frame.pass("encode");
        let constants = &EncodeConstants {
            gain: Vec4::splat(self.exposure_stops.exp2()),
            background: self.background.extend(0.0),
            corner_px: self.corner_px,
            source_px: source.size.as_ivec2(),
        };
        let inputs = screen.set(frame.descriptors, &[(BIND_COLOUR, screen.nearest(source.view()))])?;
        let specialization = [
            self.tone_map as u32,
            self.alpha as u32,
            self.dithers.into(),
            self.keeps_glow.into(),
            (output.format == DEEP_FORMAT).into(),
            0,
            0,
        ];
        let (targets, area) = (&[Target::new(output, Load::Discard)], rect(glam::UVec2::ZERO, output.size));
        screen.draw(
            frame.commands,
            &ScreenDraw { shader: &ENCODE_FRAG, specialization, inputs, constants, targets, area },
        )
    }
}
