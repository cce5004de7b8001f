//! What shadows are drawn with.

use ash::vk;
use glam::UVec2;

use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::frames::Frame;
use crate::gpu::memory::Image;
use crate::gpu::screen::ScreenPasses;
use crate::render::geometry::{Assets, Geometry, Meshes, PassKind, ShadowView};
use crate::scene::Pose;
use crate::scene::animator::Animator;

pub struct Drawing<'a> {
    pub animator: &'a Animator,
    pub assets: &'a Assets,
    pub geometry: &'a mut Geometry,
    pub screen: &'a mut ScreenPasses,
}

impl Drawing<'_> {
    /// Draws the views into targets of this size. `pose` gives the materials.
    pub(super) fn cast(
        &mut self,
        frame: &mut Frame<'_>,
        kind: PassKind,
        (pose, pose_rows): (&Pose, vk::DescriptorBufferInfo),
        views: &[ShadowView],
        (targets, size): (&[Target], UVec2),
    ) -> Result<()> {
        let (scene, assets) = (self.animator.data(), self.assets);
        let meshes = Meshes { kind, scene, assets, pose, instants_per_pose: 1, lights: 0, targets };
        self.geometry.draw_shadows(frame, &meshes, pose_rows, views, size)
    }
}

pub fn cleared(image: &Image) -> Target {
    Target::new(image, Load::Clear(0.0))
}
