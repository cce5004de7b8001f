//! The lights of one instant, and their shadow maps.

mod atlas;
mod casters;
mod maps;
mod uniforms;

use glam::{DMat4, Vec3, Vec4};

use self::atlas::AtlasPlan;
use self::casters::Casters;
use self::maps::Fitting;
use self::uniforms::{Light, LightUniforms};
use super::draws::DrawList;
use super::exposure::Exposure;
use super::geometry::{Assets, Geometry, Meshes, PassKind, ShadowView};
use super::settings::RenderSettings;
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::descriptors::Resource;
use crate::gpu::frames::{Frame, Frames};
use crate::gpu::memory::Image;
use crate::gpu::screen::ScreenPasses;
use crate::scene::animator::Animator;
use crate::scene::light::PlacedLight;
use crate::shared::{BIND_LIGHTS, BIND_SHADOWS, LIGHTS_DIRECTIONAL, LIGHTS_LAMPS, LIGHTS_MANY, LIGHTS_SHADOWED};

/// What a pass that shades needs.
#[derive(Default)]
pub struct Lighting {
    pub resources: Vec<(u32, Resource)>,
    /// The `LIGHTS_` bits.
    pub kinds: u32,
}

/// What shadows are drawn with.
pub struct Drawing<'a> {
    pub animator: &'a Animator,
    pub assets: &'a Assets,
    pub geometry: &'a mut Geometry,
    pub screen: &'a ScreenPasses,
}

#[derive(Default)]
pub struct Lights {
    atlas: Option<(AtlasPlan, Image)>,
    /// What the atlas holds. A split's second side, or a scene at rest, need not draw it again.
    drawn: Option<(Vec<Vec4>, Vec<ShadowView>)>,
}

impl Lights {
    /// It waits for the GPU only if the atlas changes.
    pub fn prepare(&mut self, frames: &mut Frames, animator: &Animator, settings: &RenderSettings) -> Result<()> {
        let plan = (settings.shadows && (settings.ground || animator.data().has_lit_surfaces())).then(|| {
            let (survey, sun) = (animator.survey(), [vec![PlacedLight::sun()]]);
            let instants = if Exposure::new(animator, settings).has_scene_lights { &survey.lights[..] } else { &sun };
            AtlasPlan::new(survey, instants, settings.size.into(), frames.device().max_side())
        });
        let plan = plan.flatten();
        if plan.as_ref() != self.atlas.as_ref().map(|(plan, _)| plan) {
            frames.finish()?;
            *self = Self::default();
            let image =
                |plan: &AtlasPlan| Image::target(frames.device(), "shadows", plan.size(), ash::vk::Format::D32_SFLOAT);
            self.atlas = plan.map(|plan| image(&plan).map(|image| (plan, image))).transpose()?;
        }
        Ok(())
    }

    pub fn forget_shadows(&mut self) {
        self.drawn = None;
    }

    /// Places the lights for the instant that `draws` shows, and draws their shadow maps.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        drawing: Drawing<'_>,
        draws: &DrawList,
        settings: &RenderSettings,
    ) -> Result<Lighting> {
        let exposure = Exposure::new(drawing.animator, settings);
        let placed = if exposure.has_scene_lights { draws.pose.placed_lights() } else { vec![PlacedLight::sun()] };
        let mut uniforms = LightUniforms { light_count: placed.len() as u32, ..Default::default() };
        for (light, placed) in uniforms.lights.iter_mut().zip(&placed) {
            *light = Light::new(placed, exposure.lights, draws.eye.position);
        }
        let mut resources =
            Vec::from_iter(self.atlas.as_ref().map(|(_, image)| (BIND_SHADOWS, drawing.screen.nearest(image.view()))));
        self.draw_shadows(frame, drawing, draws, (&placed, !exposure.has_scene_lights), &mut uniforms)?;
        resources.push((BIND_LIGHTS, Resource::Uniform(frame.uploads.write(bytemuck::bytes_of(&uniforms))?)));
        let kinds = [
            (LIGHTS_MANY, placed.len() > 1),
            (LIGHTS_DIRECTIONAL, placed.iter().any(|light| light.position.is_none())),
            (LIGHTS_LAMPS, placed.iter().any(|light| light.position.is_some())),
            (LIGHTS_SHADOWED, self.atlas.is_some()),
        ];
        Ok(Lighting { resources, kinds: kinds.into_iter().filter(|(_, applies)| *applies).map(|(bit, _)| bit).sum() })
    }

    fn draw_shadows(
        &mut self,
        frame: &mut Frame<'_>,
        Drawing { animator, assets, geometry, .. }: Drawing<'_>,
        DrawList { pose, eye, .. }: &DrawList,
        (placed, is_built_in): (&[PlacedLight], bool),
        uniforms: &mut LightUniforms,
    ) -> Result<()> {
        let Some((plan, image)) = &self.atlas else { return Ok(()) };
        (uniforms.tile_px, uniforms.atlas_tiles) = (plan.tile_px as f32, plan.grid.as_vec2());
        let origin = animator.subject.centre();
        let casters = Casters::new(animator, pose, origin);
        let (all, above_floor) = (casters.bounds(), casters.bounds_above_floor());
        let fitting = Fitting { survey: animator.survey(), all, above_floor, eye: *eye, origin, tile_px: plan.tile_px };

        let (mut views, mut first_tile) = (Vec::new(), 0);
        for ((light, own), &tile_count) in placed.iter().zip(&mut uniforms.lights).zip(&plan.tiles_per_light) {
            if light.power != Vec3::ZERO && above_floor.radius().is_finite() {
                let maps = match light.position {
                    Some(position) => fitting.lamp(light, position, tile_count),
                    None => fitting.directional(light.direction),
                };
                *own = own.with_maps(&maps, first_tile, eye.position);
                for (tile, clip_from_light) in (first_tile..).zip(maps.clip_from_light) {
                    let clip_from_world = clip_from_light * DMat4::from(maps.light_from_world);
                    views.push(ShadowView {
                        area: plan.area(tile),
                        clip_from_view: (clip_from_world * DMat4::from_translation(origin)).as_mat4(),
                        batches: casters.within(clip_from_world, light, is_built_in),
                    });
                }
            }
            first_tile += tile_count;
        }

        let wanted = (casters.rows, views);
        let has_animated_holes = pose.materials.values().any(|material| !material.is_opaque());
        if self.drawn.take().as_ref() != Some(&wanted) || has_animated_holes {
            let (scene, targets) = (animator.data(), &[Target::new(image, Load::Clear(0.0))]);
            let meshes =
                Meshes { kind: PassKind::Shadow, scene, assets, pose, instants_per_pose: 1, lights: 0, targets };
            let poses = frame.uploads.write(bytemuck::cast_slice(&wanted.0))?;
            geometry.draw_shadows(frame, &meshes, poses, &wanted.1, image.size)?;
        }
        self.drawn = Some(wanted);
        Ok(())
    }
}
