//! What a geometry pass draws, and where everything is at each of its instants. This is all host-side work.

mod items;
mod sorting;
mod translucent_layers;
mod uncover;
mod view;

use ash::vk;
use glam::{DAffine3, DVec2, UVec2};

use self::items::sorted_items;
pub use self::items::{Batch, Rows};
use self::sorting::Sorter;
use self::translucent_layers::TranslucentLayers;
use self::uncover::Coverage;
pub(crate) use self::view::ViewUniforms;
use self::view::zoom;
use super::exposure::Exposure;
use super::settings::RenderSettings;
use super::size::TargetSize;
use super::sweep::Sweep;
use crate::error::Result;
use crate::gpu::constants::MAX_INSTANTS;
use crate::gpu::frames::Uploads;
use crate::gpu::memory::rect;
use crate::scene::Pose;
use crate::scene::animator::{Animator, Ground, Span};
use crate::scene::camera::{Eye, Lens};

pub struct DrawList {
    pub view: vk::DescriptorBufferInfo,
    pub poses: vk::DescriptorBufferInfo,
    pub sorted_indices: vk::DescriptorBufferInfo,
    /// The translucent batches are ordered from back to front.
    pub batches: Vec<Batch>,
    /// The pose and camera at the instant that is drawn.
    pub pose: Pose,
    pub eye: Eye,
    pub ground: Option<Ground>,
    pub sweep: Option<Sweep>,
    pub instant_count: u32,
    pub translucent_layer_count: u32,
    /// The camera turns or zooms.
    pub sky_moves: bool,
    /// The screen areas where surfaces move relative to each other, so that a hidden one may be uncovered.
    pub parallax: Vec<vk::Rect2D>,
    /// The part of the targets that is drawn.
    pub area: vk::Rect2D,
}

/// A time, given as an offset in frames from the span's current frame.
pub type Instant = (Span, f64);

impl DrawList {
    /// The first of the `instants` is the one that is drawn.
    pub fn new(
        uploads: &mut Uploads,
        animator: &Animator,
        instants: &[Instant],
        size: TargetSize,
        jitter_px: DVec2,
        sweep: Option<Sweep>,
        settings: &RenderSettings,
    ) -> Result<Self> {
        let mut poses: Vec<Pose> = instants.iter().map(|(span, frames)| animator.pose(span, *frames)).collect();
        let eyes: Vec<Eye> = instants.iter().map(|(span, frames)| animator.eye(span, *frames, size.aspect())).collect();
        let lenses: Vec<Lens> =
            instants.iter().map(|(span, frames)| animator.lens(span, *frames, size.aspect())).collect();
        let views: Vec<DAffine3> = eyes.iter().map(|eye| eye.view_from_world()).collect();
        let camera_turns = eyes.iter().any(|eye| eye.rotation != eyes[0].rotation);
        let zooms = lenses.iter().any(|&lens| zoom(lens, lenses[0]) != 1.0);
        // A perspective camera that only rotates causes no parallax, so it uncovers nothing.
        let camera_slides = eyes.iter().any(|eye| eye.position != eyes[0].position)
            || (camera_turns && matches!(lenses[0], Lens::Orthographic { .. }));
        let (items, clip_from_view) = (sorted_items(animator, &poses[0], views[0]), size.clip_from_view(lenses[0]));
        let mut rows = Rows { animator, poses: &poses, views: &views, rows: Vec::new() };
        let has_paths = instants.len() == MAX_INSTANTS as usize;
        let may_need_layers = has_paths && items.iter().any(|item| item.view_z.is_some());
        let (mut moving, mut translucent_layers, mut sorter) =
            (Coverage::new(clip_from_view), TranslucentLayers::new(clip_from_view, size.whole()), Sorter::default());

        let (mut batches, mut own): (Vec<Batch>, Vec<Batch>) = Default::default();
        // The translucent primitives of one mesh are handled as a group.
        for group in
            items.chunk_by(|a, b| a.view_z.and(b.view_z).is_some() && (a.node, a.instance) == (b.node, b.instance))
        {
            let mut group_moves = false;
            for item in group {
                let (batch, moves_in_world) = rows.push(item, zooms);
                if moves_in_world && !camera_slides && has_paths {
                    moving.add(rows.hull(item, 0));
                }
                group_moves |= moves_in_world;
                let shadow_features = sweep.as_ref().map_or(0, |sweep| sweep.features_of(item.node, batch.primitive));
                own.push(Batch { shadow_features, ..batch });
            }
            let may_need_own_layer = may_need_layers && group.iter().any(|item| item.view_z.is_some());
            if may_need_layers && group_moves && !camera_slides {
                translucent_layers.add_moving(&rows.sweep(group));
            }
            let translucent_layer = may_need_own_layer
                .then(|| translucent_layers.assign(&rows.sweep(group), group_moves || camera_slides))
                .flatten();
            own.iter_mut().for_each(|batch| batch.translucent_layer = translucent_layer);
            match rows.parts_to_sort(group, &sorter) {
                Some(parts) => {
                    let runs = sorter.sort(&parts).into_iter();
                    batches.extend(runs.map(|(part, run)| Batch { sorted: Some(run), ..own[part].clone() }));
                    own.clear();
                }
                None => own.drain(..).for_each(|batch| batch.add_to(&mut batches, animator.data(), instants.len())),
            }
        }
        // The ground is the last opaque draw, so that it is shaded only where it is visible.
        let ground = settings.ground.then(|| animator.ground_at(&instants[0].0, instants[0].1)).flatten();
        let shadow_features = sweep.as_ref().map_or(0, Sweep::features_of_floor);
        batches.extend(ground.map(|ground| Batch { shadow_features, ..rows.push_ground(ground, zooms) }));
        let exposure = Exposure::new(animator, settings);
        let view = ViewUniforms::new(&lenses, &eyes, size, jitter_px).with_sky(&exposure, settings, ground.is_some());
        Ok(Self {
            view: uploads.write(bytemuck::bytes_of(&view))?,
            poses: uploads.write(bytemuck::cast_slice(&rows.rows))?,
            sorted_indices: uploads.write(bytemuck::cast_slice(&sorter.indices))?,
            batches,
            pose: poses.swap_remove(0),
            eye: eyes[0],
            ground,
            sweep,
            instant_count: instants.len() as u32,
            translucent_layer_count: translucent_layers.count,
            sky_moves: camera_turns || zooms,
            parallax: if camera_slides { vec![rect(UVec2::ZERO, size.whole())] } else { moving.areas(size.whole()) },
            // Passes with paths need the margin as a guard band. A picture one pixel across needs it too, because
            // bilinear taps cannot stay inside it.
            area: if has_paths || size.picture.min_element() == 1 {
                rect(UVec2::ZERO, size.whole())
            } else {
                rect(UVec2::splat(size.margin), size.picture)
            },
        })
    }

    pub fn anything_moves(&self) -> bool {
        self.sky_moves || self.batches.iter().any(|batch| batch.moves)
    }
}
