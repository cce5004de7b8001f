//! Where everything is at each instant of a geometry pass: matrices for the GPU, and the draws that use them.

use ash::vk;
use glam::{DAffine3, DMat4, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::items::{Batch, Rows, sorted_items};
use super::settings::RenderSettings;
use super::sorting::Sorter;
use super::uncover::Coverage;
use super::veils::Veils;
use crate::error::Result;
use crate::gpu::frames::Uploads;
use crate::gpu::memory::rect;
use crate::gpu::shaders::shader_struct;
use crate::scene::Pose;
use crate::scene::camera::{Eye, Lens};
use crate::scene::stage::{Span, Stage};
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

/// The geometry targets: the picture, and a margin round it that `layered` draws as its guard band. Every method
/// uses the same projection onto the same targets, so a still pixel gets the same bits from all of them.
#[derive(Clone, Copy, PartialEq)]
pub struct Canvas {
    pub picture: UVec2,
    pub margin: u32,
}

impl Canvas {
    pub fn new(picture: UVec2) -> Self {
        Self { picture, margin: (picture.max_element() * 3).div_ceil(64) }
    }

    pub fn size(self) -> UVec2 {
        self.picture + 2 * self.margin
    }

    pub fn aspect(self) -> f64 {
        f64::from(self.picture.x) / f64::from(self.picture.y)
    }

    fn clip_from_view(self, lens: Lens) -> DMat4 {
        let shrink = self.picture.as_dvec2() / self.size().as_dvec2();
        DMat4::from_scale(shrink.extend(1.0)) * lens.clip_from_view(self.aspect())
    }
}

pub struct Placement {
    pub view: vk::DescriptorBufferInfo,
    pub poses: vk::DescriptorBufferInfo,
    pub sorted_indices: vk::DescriptorBufferInfo,
    /// Solid ones first; then translucent ones, from back to front.
    pub batches: Vec<Batch>,
    /// The one that is drawn.
    pub pose: Pose,
    pub veil_count: u32,
    /// The camera turns or zooms.
    pub sky_moves: bool,
    /// Where something slides past something else, so that a hidden surface may be uncovered.
    pub parallax: Vec<vk::Rect2D>,
}

/// A time, in frames from a span's own.
pub type Instant = (Span, f64);

impl Placement {
    /// The first of the `instants` is the one that is drawn.
    pub fn new(
        uploads: &mut Uploads,
        stage: &Stage,
        instants: &[Instant],
        canvas: Canvas,
        settings: &RenderSettings,
    ) -> Result<Self> {
        let mut poses: Vec<Pose> = instants.iter().map(|(span, frames)| stage.pose(span, *frames)).collect();
        let eyes: Vec<Eye> = instants.iter().map(|(span, frames)| stage.eye(span, *frames, canvas.aspect())).collect();
        let lenses: Vec<Lens> =
            instants.iter().map(|(span, frames)| stage.lens(span, *frames, canvas.aspect())).collect();
        let views: Vec<DAffine3> = eyes.iter().map(|eye| eye.view_from_world()).collect();
        let camera_turns = eyes.iter().any(|eye| eye.rotation != eyes[0].rotation);
        let zooms = lenses.iter().any(|&lens| zoom(lens, lenses[0]) != 1.0);
        // Turning on the spot uncovers nothing in perspective.
        let camera_slides = eyes.iter().any(|eye| eye.position != eyes[0].position)
            || (camera_turns && matches!(lenses[0], Lens::Orthographic { .. }));
        let (items, clip_from_view) = (sorted_items(stage, &poses[0], views[0]), canvas.clip_from_view(lenses[0]));
        let mut rows = Rows { stage, poses: &poses, views: &views, rows: Vec::new() };
        let has_paths = instants.len() == MAX_INSTANTS as usize;
        let may_veil = has_paths && items.iter().any(|item| rows.may_be_veiled(item));
        let (mut movers, mut veils, mut sorter) =
            (Coverage::new(clip_from_view), Veils::new(clip_from_view, canvas.size()), Sorter::default());

        let (mut batches, mut own): (Vec<Batch>, Vec<Batch>) = Default::default();
        // The translucent primitives of a mesh go together.
        for group in
            items.chunk_by(|a, b| a.view_z.and(b.view_z).is_some() && (a.node, a.instance) == (b.node, b.instance))
        {
            let mut group_moves = false;
            for item in group {
                let (batch, moves_in_world) = rows.push(item, zooms);
                if moves_in_world && !camera_slides && has_paths {
                    movers.add(rows.hull(item, 0));
                }
                group_moves |= moves_in_world;
                own.push(batch);
            }
            let is_veiled = may_veil && group.iter().any(|item| rows.may_be_veiled(item));
            if may_veil && group_moves && !camera_slides {
                veils.add_mover(&rows.sweep(group));
            }
            let veil = is_veiled.then(|| veils.assign(&rows.sweep(group), group_moves || camera_slides)).flatten();
            own.iter_mut().for_each(|batch| batch.veil = veil);
            match rows.parts_to_sort(group, &sorter) {
                Some(parts) => {
                    let runs = sorter.sort(&parts).into_iter();
                    batches.extend(runs.map(|(part, run)| Batch { sorted: Some(run), ..own[part].clone() }));
                    own.clear();
                }
                None => own.drain(..).for_each(|batch| merge(&mut batches, batch, stage)),
            }
        }
        Ok(Self {
            view: uploads.write(bytemuck::bytes_of(&view_uniforms(&lenses, &eyes, canvas, settings)))?,
            poses: uploads.write(bytemuck::cast_slice(&rows.rows))?,
            sorted_indices: uploads.write(bytemuck::cast_slice(&sorter.indices))?,
            batches,
            pose: poses.swap_remove(0),
            veil_count: veils.count,
            sky_moves: camera_turns || zooms,
            parallax: if camera_slides { vec![rect(UVec2::ZERO, canvas.size())] } else { movers.areas(canvas.size()) },
        })
    }

    pub fn anything_moves(&self) -> bool {
        self.sky_moves || self.batches.iter().any(|batch| batch.moves)
    }
}

/// Rigid copies of one primitive that follow each other are one draw.
fn merge(batches: &mut Vec<Batch>, batch: Batch, stage: &Stage) {
    let kind = |batch: &Batch| (batch.primitive, batch.mirrored, batch.veil, batch.sorted.is_some());
    let is_rigid = !stage.data().primitives[batch.primitive].deforms();
    match batches.last_mut().filter(|last| is_rigid && kind(last) == kind(&batch)) {
        Some(last) => (last.instances, last.moves) = (last.instances + 1, last.moves || batch.moves),
        None => batches.push(batch),
    }
}

fn zoom(lens: Lens, first: Lens) -> f32 {
    (lens.clip_from_view(1.0).x_axis.x / first.clip_from_view(1.0).x_axis.x) as f32
}

fn view_uniforms(lenses: &[Lens], eyes: &[Eye], canvas: Canvas, settings: &RenderSettings) -> ViewUniforms {
    let (mut sky_clip_from_view, mut zooms) =
        ([Mat4::IDENTITY; MAX_INSTANTS as usize], [Vec4::ONE; MAX_INSTANTS as usize]);
    for (instant, (eye, lens)) in eyes.iter().zip(lenses).enumerate() {
        let turn = DMat4::from_quat(eye.rotation.inverse() * eyes[0].rotation);
        sky_clip_from_view[instant] = (canvas.clip_from_view(lens.for_sky()) * turn).as_mat4();
        zooms[instant].x = zoom(*lens, lenses[0]);
    }
    let linear = |byte: u8| crate::srgb::decode(f32::from(byte) / 255.0);
    ViewUniforms {
        clip_from_view: canvas.clip_from_view(lenses[0]).as_mat4(),
        world_from_view: DMat4::from_quat(eyes[0].rotation).as_mat4(),
        sky_clip_from_view,
        zooms,
        background: settings.background.map_or(Vec4::ZERO, |srgb| Vec3::from(srgb.map(linear)).extend(1.0)),
        viewport_px: canvas.size().as_vec2(),
        picture_px: canvas.picture.as_vec2(),
    }
}
