//! Drawing the shadow maps of one instant.

use std::slice;

use ash::vk::Format;
use glam::{DMat4, DVec3, UVec2, Vec3, Vec4};

use super::atlas::AtlasPlan;
use super::casters::{Casters, Tile};
use super::contact::ContactMap;
use super::drawing::{Drawing, cleared};
use super::maps::Fitting;
use super::swept::{SweptCasters, SweptMaps, SweptViews};
use super::uniforms::LightUniforms;
use crate::error::Result;
use crate::gpu::constants::{BIND_CONTACT, BIND_SHADOWS};
use crate::gpu::descriptors::Resource;
use crate::gpu::frames::{Frame, Frames};
use crate::gpu::memory::{Image, rect};
use crate::render::draws::DrawList;
use crate::render::geometry::{PassKind, ShadowView};
use crate::scene::Pose;
use crate::scene::animator::Animator;
use crate::scene::bounds::Bounds;
use crate::scene::light::PlacedLight;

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
    /// They are allocated when a shadow is first swept.
    swept: Option<SweptMaps>,
    contact: ContactMap,
    /// What the maps currently hold, so that a static scene or the second side of a split view can reuse them.
    pub drawn: Option<Contents>,
}

impl Shadows {
    pub fn new(frames: &Frames, plan: AtlasPlan) -> Result<Self> {
        let atlas = Image::target(frames.device(), "shadows", plan.size(), Format::D32_SFLOAT)?;
        let contact = ContactMap::new(frames.device())?;
        Ok(Self { plan, atlas, swept: None, contact, drawn: None })
    }

    /// Fits every shadow map, and writes its placement to `uniforms` for the shaders.
    pub fn aim(
        &self,
        animator: &Animator,
        DrawList { pose, eye, ground, sweep, .. }: &DrawList,
        lights: &[PlacedLight],
        is_built_in: bool,
        uniforms: &mut LightUniforms,
    ) -> (Contents, Option<SweptViews>) {
        let (plan, origin) = (&self.plan, animator.subject.centre());
        (uniforms.tile_px, uniforms.atlas_tiles) = (plan.tile_px as f32, plan.grid.as_vec2());
        let casters = Casters::new(animator, pose, *ground, is_built_in);
        let swept = sweep.as_ref().map(|sweep| SweptCasters::new(sweep, &casters));
        let reach = swept.as_ref().map_or(Bounds::EMPTY, SweptCasters::bounds);
        let (all, above_floor) = (casters.bounds().union(reach), casters.bounds_above_floor().union(reach));
        let fitting = Fitting { survey: animator.survey(), all, above_floor, eye: *eye, origin, tile_px: plan.tile_px };

        let (mut tiles, mut first_tile) = (Vec::new(), 0);
        for (light_index, (light, &tile_count)) in lights.iter().zip(&plan.tiles_per_light).enumerate() {
            if light.power != Vec3::ZERO && above_floor.radius().is_finite() {
                let maps = match light.position {
                    Some(position) => fitting.lamp(light, position, tile_count),
                    None => fitting.directional(light.direction),
                };
                uniforms.lights[light_index] = uniforms.lights[light_index].with_maps(&maps, first_tile, eye.position);
                let mut finer = None;
                for (tile, clip_from_light) in (first_tile..).zip(maps.clip_from_light) {
                    let clip_from_world = clip_from_light * DMat4::from(maps.light_from_world);
                    tiles.push(Tile { index: tile, area: plan.area(tile), clip_from_world, finer, light, light_index });
                    finer = light.position.is_none().then_some(clip_from_world);
                }
            }
            first_tile += tile_count;
        }

        let from_beneath = ground.map(|ground| {
            uniforms.contact_terms = ContactMap::terms(ground, eye.position);
            let (area, clip_from_world) =
                (rect(UVec2::ZERO, self.contact.depth.size), ContactMap::clip_from_world(ground));
            let light = &PlacedLight { direction: DVec3::Y, ..PlacedLight::sun() };
            casters.view(&Tile { index: 0, area, clip_from_world, finer: None, light, light_index: 0 }, |_| true)
        });
        let swept = swept.map(|swept| swept.views(&casters, &tiles, plan));
        let tiles = tiles.iter().map(|tile| casters.view(tile, |_| true)).collect();
        (Contents { pose_rows: casters.rows, tiles, from_beneath }, swept)
    }

    /// Returns the maps, for the passes that shade.
    pub fn draw(
        &mut self,
        frame: &mut Frame<'_>,
        drawing: &mut Drawing<'_>,
        pose: &Pose,
        contents: Contents,
    ) -> Result<Vec<(u32, Resource)>> {
        let has_animated_holes = pose.materials.values().any(|material| !material.is_opaque());
        if self.drawn.take().as_ref() != Some(&contents) || has_animated_holes {
            let posed = (pose, frame.uploads.write(bytemuck::cast_slice(&contents.pose_rows))?);
            drawing.cast(
                frame,
                PassKind::Shadow,
                posed,
                &contents.tiles,
                (&[cleared(&self.atlas)], self.atlas.size),
            )?;
            if let Some(view) = &contents.from_beneath {
                let depth = &self.contact.depth;
                drawing.cast(frame, PassKind::Shadow, posed, slice::from_ref(view), (&[cleared(depth)], depth.size))?;
                self.contact.blur(frame, drawing.screen)?;
            }
        }
        let screen = &*drawing.screen;
        let contact =
            contents.from_beneath.as_ref().map(|_| (BIND_CONTACT, screen.linear(self.contact.blurred.view())));
        self.drawn = Some(contents);
        Ok([(BIND_SHADOWS, screen.nearest(self.atlas.view()))].into_iter().chain(contact).collect())
    }

    /// Returns the maps, for the passes that shade.
    pub fn draw_swept(
        &mut self,
        frame: &mut Frame<'_>,
        drawing: &mut Drawing<'_>,
        pose: &Pose,
        views: &SweptViews,
    ) -> Result<[(u32, Resource); 2]> {
        let maps = self.swept.take().map_or_else(|| SweptMaps::new(self.atlas.device(), &self.plan), Ok)?;
        self.swept.insert(maps).draw(frame, drawing, pose, views)
    }
}
