//! The geometry passes. They all draw the same meshes, and differ in what they write.

mod assets;
mod kind;
mod layouts;
mod meshes;

use std::sync::Arc;

use ash::vk;
use glam::{Mat4, UVec2, Vec2};

pub use self::assets::Assets;
pub use self::kind::PassKind;
use self::layouts::SetLayouts;
pub use self::meshes::Meshes;
use self::meshes::{Bound, GRAPHICS, Recorder};
use super::draws::{Batch, DrawList, ViewUniforms};
use super::size::TargetSize;
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::constants::{
    BIND_CLOUDS, BIND_POSES, BIND_VIEW, COVER_ALL, COVER_CUTOUT, COVER_DENSE_MOVING, COVER_SHADOW, COVER_SOLID_PART,
    COVER_TINT, COVER_TRANSLUCENT_PART, COVER_VISIBLE, DRAW_MOVES, DRAW_SWEPT_SHADOWS,
};
use crate::gpu::descriptors::Resource;
use crate::gpu::device::Device;
use crate::gpu::frames::Frame;
use crate::gpu::memory::{Image, rect};
use crate::gpu::pipeline::{Depth, Graphics, Pipelines};
use crate::gpu::screen::covering_pipeline;
use crate::gpu::shaders::{FLOOR_SHADOWS_FRAG, FULLSCREEN_VERT};

/// One tile of the shadow atlas.
#[derive(PartialEq)]
pub struct ShadowView {
    pub area: vk::Rect2D,
    pub clip_from_view: Mat4,
    pub batches: Vec<Batch>,
    /// What it adds to each texel of a swept map that it covers.
    pub coverage: Vec2,
}

pub struct Geometry {
    pub layouts: SetLayouts,
    pipelines: Pipelines,
}

impl Geometry {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let layouts = SetLayouts::new(device)?;
        let sets = [&layouts.pass, &layouts.material, &layouts.mesh].map(|set| set.handle.raw);
        Ok(Self { pipelines: Pipelines::new(device, "geometry", &sets)?, layouts })
    }

    /// Draws from the camera. `resources` are the lights and shadows, plus the front layer's depth and paths for
    /// `Hidden`.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        meshes: &Meshes<'_>,
        draws: &DrawList,
        size: TargetSize,
        resources: &[(u32, Resource)],
    ) -> Result<()> {
        let (name, .., sky) = meshes.kind.shaders();
        frame.pass(name);
        let set = self.pass_set(frame, meshes.assets, [draws.view, draws.poses], resources)?;
        let (commands, recorder) = (frame.commands, &mut self.recorder(frame, meshes)?);
        let draw_covers = |recorder: &mut Recorder<'_>, covers: &[u32]| {
            (draws.batches.iter().flat_map(|batch| covers.iter().map(move |&cover| (batch, cover))))
                .filter(|&(batch, cover)| meshes.kind.draws(batch, meshes.material(batch), cover))
                .try_for_each(|(batch, cover)| recorder.draw(batch, cover, Some(draws.sorted_indices)))
        };
        commands.render(meshes.targets, draws.area, || {
            commands.viewport(rect(UVec2::ZERO, size.whole()));
            if matches!(meshes.kind, PassKind::Hidden { .. }) {
                // Depth elsewhere stays at the near plane, so the depth test skips all shading there.
                commands.clear_depth(&draws.parallax);
            }
            commands.bind_set(GRAPHICS, recorder.pipelines, 0, set);
            commands.bind_vertices(&meshes.assets.vertices);
            for cover in [COVER_ALL, COVER_CUTOUT, COVER_SOLID_PART] {
                draw_covers(recorder, &[cover])?;
            }
            // The sky follows the opaque draws, so that it is shaded only where it is visible.
            if let Some(sky) = sky {
                let specialization = meshes.specialization(DRAW_MOVES * u32::from(draws.sky_moves), COVER_ALL);
                let desc = meshes.pipeline(&FULLSCREEN_VERT, sky, COVER_ALL);
                recorder.bind_pipeline(&Graphics { specialization, depth: Depth::Test, ..desc })?;
                commands.draw(3);
            }
            draw_covers(recorder, &[COVER_TINT, COVER_TRANSLUCENT_PART])?;
            draw_covers(recorder, &[COVER_DENSE_MOVING, COVER_VISIBLE])
        })
    }

    /// Draws from each light's view into a shadow atlas of this size.
    pub fn draw_shadows(
        &mut self,
        frame: &mut Frame<'_>,
        meshes: &Meshes<'_>,
        poses: vk::DescriptorBufferInfo,
        views: &[ShadowView],
        size: UVec2,
    ) -> Result<()> {
        frame.pass(meshes.kind.shaders().0);
        let mut sets = Vec::new();
        for (nth, &ShadowView { clip_from_view, coverage, .. }) in (1..).zip(views) {
            let swept_terms = coverage.extend(nth as f32 / views.len() as f32).extend(0.0);
            let view = frame.uploads.write(bytemuck::bytes_of(&ViewUniforms {
                clip_from_view,
                swept_terms,
                ..Default::default()
            }))?;
            sets.push(self.pass_set(frame, meshes.assets, [view, poses], &[])?);
        }
        let (commands, mut recorder) = (frame.commands, self.recorder(frame, meshes)?);
        commands.render(meshes.targets, rect(UVec2::ZERO, size), || {
            commands.bind_vertices(&meshes.assets.vertices);
            for (view, set) in views.iter().zip(sets) {
                commands.viewport(view.area);
                commands.scissor(view.area);
                commands.bind_set(GRAPHICS, recorder.pipelines, 0, set);
                for batch in &view.batches {
                    recorder.draw(
                        batch,
                        if meshes.material(batch).is_opaque() { COVER_ALL } else { COVER_SHADOW },
                        None,
                    )?;
                }
            }
            Ok(())
        })
    }

    /// Runs `floor_shadows.frag` over `picture`, with these `LIGHTS_` bits and resources.
    pub fn shade_floor(
        &mut self,
        frame: &mut Frame<'_>,
        assets: &Assets,
        draws: &DrawList,
        (lights, resources): (u32, &[(u32, Resource)]),
        picture: &Image,
    ) -> Result<()> {
        frame.pass("floor shadows");
        let set = self.pass_set(frame, assets, [draws.view, draws.poses], resources)?;
        let (commands, area, targets) =
            (frame.commands, rect(UVec2::ZERO, picture.size), &[Target::new(picture, Load::Discard)]);
        let specialization = [DRAW_SWEPT_SHADOWS, COVER_ALL, lights, 0, 0, 0, 0];
        let pipeline = self.pipelines.graphics(&covering_pipeline(&FLOOR_SHADOWS_FRAG, specialization, targets))?;
        commands.render(targets, area, || {
            commands.viewport(area);
            commands.bind_pipeline(GRAPHICS, pipeline);
            commands.bind_set(GRAPHICS, &self.pipelines, 0, set);
            commands.draw(3);
            Ok(())
        })
    }

    fn pass_set(
        &self,
        frame: &mut Frame<'_>,
        assets: &Assets,
        [view, poses]: [vk::DescriptorBufferInfo; 2],
        more: &[(u32, Resource)],
    ) -> Result<vk::DescriptorSet> {
        let own = [
            (BIND_VIEW, Resource::Uniform(view)),
            (BIND_POSES, Resource::Storage(poses)),
            (BIND_CLOUDS, assets.clouds),
        ];
        frame.descriptors.set(&self.layouts.pass, &[&own, more].concat())
    }

    fn recorder<'a, 'frame: 'a>(
        &'a mut self,
        frame: &mut Frame<'frame>,
        meshes: &'a Meshes<'a>,
    ) -> Result<Recorder<'a>> {
        let animated = meshes.pose.materials.iter().map(|material| {
            Ok((*material.0, meshes.assets.animated_material(frame, &self.layouts, meshes.scene, material)?))
        });
        let animated = animated.collect::<Result<_>>()?;
        Ok(Recorder {
            commands: frame.commands,
            pipelines: &mut self.pipelines,
            meshes,
            animated,
            bound: Bound::default(),
        })
    }
}
