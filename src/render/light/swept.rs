//! The shadows of moving casters, averaged over a step of the exposure. Each is drawn at many instants into a map of how
//! much of the time it covers each texel. A surface that stands still takes its shadows from that map, and from a
//! second one with the other casters alone. Both have the tiles of the ordinary atlas.

use std::sync::Arc;

use ash::vk::Format;
use glam::{DMat4, UVec2, Vec2, Vec4};

use super::atlas::AtlasPlan;
use super::casters::{Casters, Tile};
use super::drawing::{Drawing, cleared};
use crate::error::Result;
use crate::gpu::constants::{BIND_HELD_SHADOWS, BIND_SWEPT_SHADOWS, SWEPT_TEXEL};
use crate::gpu::descriptors::Resource;
use crate::gpu::device::Device;
use crate::gpu::frames::Frame;
use crate::gpu::memory::Image;
use crate::render::geometry::{PassKind, ShadowView};
use crate::render::jitter::Jitter;
use crate::render::sweep::{Role, Sweep};
use crate::scene::Pose;
use crate::scene::bounds::Bounds;

pub struct SweptViews {
    pose_rows: Vec<Vec4>,
    held: Vec<ShadowView>,
    moving: Vec<ShadowView>,
}

/// The moving casters at each instant of a sweep.
pub struct SweptCasters<'a> {
    sweep: &'a Sweep,
    instants: Vec<Casters<'a>>,
    pose_rows: Vec<Vec4>,
}

impl<'a> SweptCasters<'a> {
    /// Their pose buffer begins with the `drawn` casters' own, so that one serves both.
    pub fn new(sweep: &'a Sweep, drawn: &Casters<'a>) -> Self {
        let mut pose_rows = drawn.rows.clone();
        let instants = sweep.instants.iter().map(|at| drawn.posed_again(&at.pose, &mut pose_rows)).collect();
        Self { sweep, instants, pose_rows }
    }

    pub fn bounds(&self) -> Bounds {
        self.instants.iter().map(Casters::bounds_above_floor).fold(Bounds::EMPTY, Bounds::union)
    }

    pub fn views(self, drawn: &Casters<'_>, tiles: &[Tile<'_>], plan: &AtlasPlan) -> SweptViews {
        let (sweep, plan, count) = (self.sweep, coverage_plan(plan), self.instants.len() as u32);
        let (mut held, mut moving) = (Vec::new(), Vec::new());
        for tile in tiles {
            let roles = sweep.roles_under(tile.light_index);
            held.push(drawn.view(tile, |node| roles[node] == Role::Held));
            for (nth, (casters, at)) in (0..).zip(self.instants.iter().zip(&sweep.instants)) {
                // Each instant is shifted within the texel, which smooths the edges that do not move.
                let jitter_px = Jitter::r2(count).offset_px(nth);
                let shifted = DMat4::from_translation((2.0 * jitter_px / f64::from(plan.tile_px)).extend(0.0));
                let mut add = |role: Role, channel: Vec2, moved: DMat4| {
                    let (clip_from_world, finer) =
                        (shifted * tile.clip_from_world * moved, tile.finer.map(|finer| finer * moved));
                    let tile = Tile { area: plan.area(tile.index), clip_from_world, finer, ..*tile };
                    let view = ShadowView {
                        coverage: channel / count as f32,
                        ..casters.view(&tile, |node| roles[node] == role)
                    };
                    moving.push(view);
                };
                add(Role::Swept, Vec2::X, DMat4::IDENTITY);
                if let Some(moved) = sweep.drawn_view_of(at, tile.light) {
                    add(Role::Followed, Vec2::Y, moved);
                }
            }
        }
        for views in [&mut held, &mut moving] {
            views.retain(|view| !view.batches.is_empty());
        }
        SweptViews { pose_rows: self.pose_rows, held, moving }
    }
}

fn coverage_plan(plan: &AtlasPlan) -> AtlasPlan {
    AtlasPlan { tiles_per_light: Vec::new(), tile_px: plan.tile_px / SWEPT_TEXEL, grid: plan.grid }
}

pub struct SweptMaps {
    held: Image,
    /// It stands in for `held` when that would be empty, as it is for a lone model.
    no_held: Image,
    /// As `shadows.glsl` describes it.
    coverage: Image,
    /// The last view that covered each texel, so that no view covers one twice.
    last_view: Image,
}

impl SweptMaps {
    pub fn new(device: &Arc<Device>, plan: &AtlasPlan) -> Result<Self> {
        let image = |size: UVec2, format: Format| Image::target(device, "swept shadows", size, format);
        let coverage_size = coverage_plan(plan).size();
        Ok(Self {
            held: image(plan.size(), Format::D32_SFLOAT)?,
            no_held: image(UVec2::ONE, Format::D32_SFLOAT)?,
            coverage: image(coverage_size, Format::R16G16B16A16_SFLOAT)?,
            last_view: image(coverage_size, Format::D32_SFLOAT)?,
        })
    }

    /// Returns the maps, for the passes that shade.
    pub fn draw(
        &self,
        frame: &mut Frame<'_>,
        drawing: &mut Drawing<'_>,
        pose: &Pose,
        views: &SweptViews,
    ) -> Result<[(u32, Resource); 2]> {
        let posed = (pose, frame.uploads.write(bytemuck::cast_slice(&views.pose_rows))?);
        let held = if views.held.is_empty() { &self.no_held } else { &self.held };
        drawing.cast(frame, PassKind::Shadow, posed, &views.held, (&[cleared(held)], held.size))?;
        let targets = [cleared(&self.coverage), cleared(&self.last_view).stored_if(false)];
        drawing.cast(frame, PassKind::SweptShadow, posed, &views.moving, (&targets, self.coverage.size))?;
        Ok([(BIND_HELD_SHADOWS, held), (BIND_SWEPT_SHADOWS, &self.coverage)]
            .map(|(binding, image)| (binding, drawing.screen.nearest(image.view()))))
    }
}
