//! What the render world keeps of each blurred camera, from frame to frame.

use bevy::core_pipeline::prepass::background_motion_vectors::NoBackgroundMotionVectors;
use bevy::ecs::entity::EntityHashMap;
use bevy::math::DMat4;
use bevy::pbr::AtmosphereSettings;
use bevy::post_process::motion_blur::MotionBlur;
use bevy::prelude::*;
use bevy::render::Extract;
use bevy::render::render_resource::TextureUsages;
use bevy::render::renderer::{RenderAdapter, RenderDevice, RenderQueue, WgpuWrapper};
use bevy::render::sync_world::RenderEntity;
use vblur_wgpu::v29::{Blur, Conventions, VelocityCoverage};

use crate::checks::can_run;
use crate::{CameraCut, Vblur};

#[derive(Resource)]
pub struct Views {
    /// Never drawn. Each camera's blur shares its pipelines, which so outlive the camera. `None` if the device falls short.
    prototype: Option<WgpuWrapper<Blur>>,
    /// By the camera's entity in the render world.
    pub of_cameras: EntityHashMap<View>,
    pub frame_seconds: f32,
}

pub struct View {
    pub blur: WgpuWrapper<Blur>,
    pub wanted: Vblur,
    /// The last settings whose pipelines were ready. They serve while those of `wanted` are built.
    pub built: Option<Vblur>,
    /// It is blurred before transparent things are drawn.
    pub is_early: bool,
    /// This frame's velocity is no real motion.
    pub is_cut: bool,
    pub previous_clip_from_clip: Mat4,
    pub was_blurred: bool,
    pub has_warned: bool,
    conventions: Conventions,
    pose: Pose,
}

#[derive(Clone, Copy, PartialEq)]
struct Pose {
    clip_from_world: DMat4,
    target_size: Option<UVec2>,
}

impl FromWorld for Views {
    fn from_world(world: &mut World) -> Self {
        let (device, queue) = (world.resource::<RenderDevice>(), world.resource::<RenderQueue>());
        let prototype = can_run(device, world.resource::<RenderAdapter>())
            .then(|| WgpuWrapper::new(Blur::new(device.wgpu_device(), queue, Conventions::default())));
        Self { prototype, of_cameras: default(), frame_seconds: 0.0 }
    }
}

impl Pose {
    /// In doubles, since far from the origin two frames' matrices differ only in a float's last digits.
    fn of(camera: &Camera, place: &GlobalTransform) -> Self {
        let clip_from_world = camera.clip_from_view().as_dmat4() * place.to_matrix().as_dmat4().inverse();
        Self { clip_from_world, target_size: camera.physical_target_size() }
    }
}

impl View {
    fn new(prototype: &Blur, conventions: Conventions, pose: Pose) -> Self {
        Self {
            blur: WgpuWrapper::new(prototype.for_another_view(conventions)),
            wanted: default(),
            built: None,
            is_early: false,
            is_cut: true,
            previous_clip_from_clip: Mat4::IDENTITY,
            was_blurred: false,
            has_warned: false,
            conventions,
            pose,
        }
    }

    fn advance(mut self, pose: Pose) -> Self {
        let previous = std::mem::replace(&mut self.pose, pose);
        self.previous_clip_from_clip = (previous.clip_from_world * pose.clip_from_world.inverse()).as_mat4();
        self.is_cut = previous.target_size != pose.target_size || !self.previous_clip_from_clip.is_finite();
        // Rounding must not blur a still picture.
        if self.is_cut || previous == pose {
            self.previous_clip_from_clip = Mat4::IDENTITY;
        }
        if !std::mem::take(&mut self.was_blurred) {
            self.blur.camera_cut();
        }
        self
    }
}

/// Bevy's vectors for the sky lack the perspective divide, so the blur works the sky's motion out from the camera. A game
/// that turns those vectors off has its own, or wants none.
fn conventions(has_own_sky_vectors: bool) -> Conventions {
    let mut conventions = Conventions::default();
    conventions.reversed_depth = true;
    conventions.velocity_coverage =
        if has_own_sky_vectors { VelocityCoverage::Everything } else { VelocityCoverage::AllButSky };
    conventions
}

/// A view that is not carried over to this frame is dropped, and its images with it.
pub fn extract(
    mut views: If<ResMut<Views>>,
    cameras: Extract<
        Query<
            (
                (Entity, RenderEntity),
                (&Camera, &GlobalTransform, &Vblur),
                (Has<NoBackgroundMotionVectors>, Has<AtmosphereSettings>),
            ),
            (With<Camera3d>, Without<MotionBlur>),
        >,
    >,
    mut cuts: Extract<MessageReader<CameraCut>>,
    time: Extract<Res<Time<Real>>>,
) {
    let Views { prototype: Some(prototype), of_cameras, frame_seconds } = &mut **views else { return };
    *frame_seconds = time.delta_secs();
    let cuts: Vec<CameraCut> = cuts.read().copied().collect();
    let mut before = std::mem::take(of_cameras);
    for ((entity, render_entity), (camera, place, settings), (has_own_sky_vectors, has_atmosphere)) in &cameras {
        if !camera.is_active {
            continue;
        }
        let (conventions, pose) = (conventions(has_own_sky_vectors), Pose::of(camera, place));
        let mut view = match before.remove(&render_entity) {
            Some(view) if view.conventions == conventions => view.advance(pose),
            _ => View::new(prototype, conventions, pose),
        };
        view.is_cut |= cuts.contains(&CameraCut::All) || cuts.contains(&CameraCut::Of(entity));
        view.wanted.clone_from(settings);
        // Bevy draws the atmosphere just before transparent things too, and gives no way to come after it.
        view.is_early = settings.transparents_stay_sharp && !has_atmosphere;
        if settings.transparents_stay_sharp && has_atmosphere {
            warn_once!("`Vblur::transparents_stay_sharp` has no effect on a camera that draws an atmosphere.");
        }
        of_cameras.insert(render_entity, view);
    }
}

pub fn make_depth_readable(views: Res<Views>, mut cameras: Query<&mut Camera3d>) {
    for &entity in views.of_cameras.keys() {
        if let Ok(mut camera) = cameras.get_mut(entity) {
            camera.depth_texture_usages.0 |= TextureUsages::TEXTURE_BINDING.bits();
        }
    }
}
