//! The camera at each instant, as the shaders read it.

use glam::{DMat4, Mat4, Vec2, Vec3, Vec4};

use crate::gpu::shaders::shader_struct;
use crate::render::settings::RenderSettings;
use crate::render::size::TargetSize;
use crate::scene::camera::{Eye, Lens};
use crate::shared::MAX_INSTANTS;

shader_struct! {
    struct ViewUniforms in SKY_COLOUR_FRAG {
        clip_from_view: Mat4,
        world_from_view: Mat4,
        sky_clip_from_view: [Mat4; MAX_INSTANTS as usize],
        zooms: [Vec4; MAX_INSTANTS as usize],
        background: Vec4,
        viewport_px: Vec2,
        picture_px: Vec2,
    }
}

pub fn zoom(lens: Lens, first: Lens) -> f32 {
    (lens.clip_from_view(1.0).x_axis.x / first.clip_from_view(1.0).x_axis.x) as f32
}

pub fn view_uniforms(lenses: &[Lens], eyes: &[Eye], size: TargetSize, settings: &RenderSettings) -> ViewUniforms {
    let (mut sky_clip_from_view, mut zooms) =
        ([Mat4::IDENTITY; MAX_INSTANTS as usize], [Vec4::ONE; MAX_INSTANTS as usize]);
    for (instant, (eye, lens)) in eyes.iter().zip(lenses).enumerate() {
        let turn = DMat4::from_quat(eye.rotation.inverse() * eyes[0].rotation);
        sky_clip_from_view[instant] = (size.clip_from_view(lens.for_sky()) * turn).as_mat4();
        zooms[instant].x = zoom(*lens, lenses[0]);
    }
    let linear = |byte: u8| crate::srgb::decode(f32::from(byte) / 255.0);
    ViewUniforms {
        clip_from_view: size.clip_from_view(lenses[0]).as_mat4(),
        world_from_view: DMat4::from_quat(eyes[0].rotation).as_mat4(),
        sky_clip_from_view,
        zooms,
        background: settings.background.map_or(Vec4::ZERO, |srgb| Vec3::from(srgb.map(linear)).extend(1.0)),
        viewport_px: size.whole().as_vec2(),
        picture_px: size.picture.as_vec2(),
    }
}
