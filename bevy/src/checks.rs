//! Warnings about a device or a camera that the blur cannot serve.

use bevy::core_pipeline::prepass::MotionVectorPrepass;
use bevy::post_process::motion_blur::MotionBlur;
use bevy::prelude::*;
use bevy::render::renderer::{RenderAdapter, RenderDevice};
use vblur_wgpu::v29::wgpu::{Backend, DownlevelFlags};

use crate::Vblur;

/// Smaller shortfalls show when the pipelines are built.
pub fn can_run(device: &RenderDevice, adapter: &RenderAdapter) -> bool {
    let needed = DownlevelFlags::COMPUTE_SHADERS | DownlevelFlags::INDIRECT_EXECUTION | DownlevelFlags::VERTEX_STORAGE;
    adapter.get_downlevel_capabilities().flags.contains(needed)
        && adapter.get_info().backend != Backend::Gl
        && device.limits().max_storage_buffers_per_shader_stage > 0
}

pub fn check_device(
    mut commands: Commands,
    device: If<Res<RenderDevice>>,
    adapter: If<Res<RenderAdapter>>,
    cameras: Query<(Entity, &Msaa), (With<Vblur>, Or<(Added<Vblur>, Changed<Msaa>)>)>,
    mut has_warned: Local<bool>,
) {
    if cameras.is_empty() || can_run(&device, &adapter) {
        return;
    }
    if !std::mem::replace(&mut *has_warned, true) {
        warn!("There is no motion blur: it needs all of WebGPU, and this device, like any on WebGL 2, has less.");
    }
    // On WebGL 2, Bevy panics when it makes a multisampled texture of motion vectors.
    for (camera, _) in cameras.iter().filter(|(_, msaa)| **msaa != Msaa::Off) {
        commands.entity(camera).try_remove::<MotionVectorPrepass>();
    }
}

pub fn check_cameras(
    with_both: Query<NameOrEntity, (With<Vblur>, With<MotionBlur>, Or<(Added<Vblur>, Added<MotionBlur>)>)>,
    flat: Query<NameOrEntity, (Added<Vblur>, With<Camera2d>)>,
) {
    for camera in &with_both {
        warn!("Camera {camera} has both `Vblur` and `MotionBlur`. `Vblur` does nothing until `MotionBlur` is removed.");
    }
    for camera in &flat {
        warn!("Camera {camera} is 2D, and has no motion vectors, so its `Vblur` does nothing.");
    }
}
