//! Drawing the shadow maps of one instant.

use ash::vk::{self, Format};
use glam::{DMat4, DVec3, UVec2, Vec3, Vec4};

use super::atlas::AtlasPlan;
use super::casters::Casters;
use super::contact::ContactMap;
use super::maps::Fitting;
use super::uniforms::LightUniforms;
use crate::error::Result;
use crate::gpu::commands::{Load, Target};
use crate::gpu::descriptors::Resource;
use crate::gpu::frames::{Frame, Frames};
use crate::gpu::memory::{Image, rect};
use crate::gpu::screen::ScreenPasses;
use crate::render::draws::DrawList;
use crate::render::geometry::{Assets, Geometry, Meshes, PassKind, ShadowView};
use crate::scene::animator::Animator;
use crate::scene::light::PlacedLight;
use crate::shared::{BIND_CONTACT, BIND_SHADOWS};

/// What shadows are drawn with.
pub struct Drawing<'a> {
    pub animator: &'a Animator,
    pub assets: &'a Assets,
    pub geometry: &'a mut Geometry,
    pub screen: &'a mut ScreenPasses,
}

/// Everything that determines the contents of the shadow maps.
#[derive(PartialEq)]
pub struct Contents {
    pose_rows: Vec<Vec4>,
    tiles: Vec<ShadowView>,
    from_beneath: Option<ShadowView>,
}

pub struct Shadows {
    pub plan: AtlasPlan,
    atlas: Image,
    contact: ContactMap,
    /// What the maps currently hold, so that a static scene or the second side of a split view can reuse them.
    pub drawn: Option<Contents>,
}

impl Shadows {
    pub fn new(frames: &Frames, plan: AtlasPlan) -> Result<Self> {
        let atlas = Image::target(frames.device(), "shadows", plan.size(), Format::D32_SFLOAT)?;
        Ok(Self { plan, atlas, contact: ContactMap::new(frames.device())?, drawn: None })
    }

    /// Fits every shadow map, and writes its placement to `uniforms` for the shaders.
    pub fn aim(
        &self,
        animator: &Animator,
        DrawList { pose, eye, ground, .. }: &DrawList,
        lights: &[PlacedLight],
        is_built_in: bool,
        uniforms: &mut LightUniforms,
    ) -> Contents {
        let (plan, origin) = (&self.plan, animator.subject.centre());
        (uniforms.tile_px, uniforms.atlas_tiles) = (plan.tile_px as f32, plan.grid.as_vec2());
        let casters = Casters::new(animator, pose, origin, *ground);
        let (all, above_floor) = (casters.bounds(), casters.bounds_above_floor());
        let fitting = Fitting { survey: animator.survey(), all, above_floor, eye: *eye, origin, tile_px: plan.tile_px };
        let view = |area: vk::Rect2D, clip_from_world: DMat4, finer: Option<DMat4>, light: &PlacedLight| ShadowView {
            area,
            clip_from_view: (clip_from_world * DMat4::from_translation(origin)).as_mat4(),
            batches: casters.within(clip_from_world, finer, light, is_built_in),
        };

        let (mut tiles, mut first_tile) = (Vec::new(), 0);
        for ((light, own), &tile_count) in lights.iter().zip(&mut uniforms.lights).zip(&plan.tiles_per_light) {
            if light.power != Vec3::ZERO && above_floor.radius().is_finite() {
                let maps = match light.position {
                    Some(position) => fitting.lamp(light, position, tile_count),
                    None => fitting.directional(light.direction),
                };
                *own = own.with_maps(&maps, first_tile, eye.position);
                let mut finer = None;
                for (tile, clip_from_light) in (first_tile..).zip(maps.clip_from_light) {
                    let clip_from_world = clip_from_light * DMat4::from(maps.light_from_world);
                    tiles.push(view(plan.area(tile), clip_from_world, finer, light));
                    finer = light.position.is_none().then_some(clip_from_world);
                }
            }
            first_tile += tile_count;
        }

        let from_beneath = ground.map(|ground| {
            uniforms.contact_terms = ContactMap::terms(ground, eye.position);
            let upwards = PlacedLight { direction: DVec3::Y, ..PlacedLight::sun() };
            view(rect(UVec2::ZERO, self.contact.depth.size), ContactMap::clip_from_world(ground), None, &upwards)
        });
        Contents { pose_rows: casters.rows, tiles, from_beneath }
    }

    /// Returns the maps, for the passes that shade.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        Drawing { animator, assets, geometry, screen }: Drawing<'_>,
        DrawList { pose, .. }: &DrawList,
        contents: Contents,
    ) -> Result<Vec<(u32, Resource)>> {
        let has_animated_holes = pose.materials.values().any(|material| !material.is_opaque());
        if self.drawn.take().as_ref() != Some(&contents) || has_animated_holes {
            let (scene, poses) = (animator.data(), frame.uploads.write(bytemuck::cast_slice(&contents.pose_rows))?);
            let mut draw_into = |frame: &mut Frame<'_>, image: &Image, views: &[ShadowView]| {
                let (kind, targets) = (PassKind::Shadow, &[Target::new(image, Load::Clear(0.0))]);
                let meshes = Meshes { kind, scene, assets, pose, instants_per_pose: 1, lights: 0, targets };
                geometry.draw_shadows(frame, &meshes, poses, views, image.size)
            };
            draw_into(frame, &self.atlas, &contents.tiles)?;
            if contents.from_beneath.is_some() {
                draw_into(frame, &self.contact.depth, contents.from_beneath.as_slice())?;
                self.contact.blur(frame, screen)?;
            }
        }
        let contact =
            contents.from_beneath.as_ref().map(|_| (BIND_CONTACT, screen.linear(self.contact.blurred.view())));
        self.drawn = Some(contents);
        Ok([(BIND_SHADOWS, screen.nearest(self.atlas.view()))].into_iter().chain(contact).collect())
    }
}
