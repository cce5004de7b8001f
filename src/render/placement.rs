//! Where everything is at each instant of a geometry pass: matrices for the GPU, and the draws that use them.

use ash::vk;
use glam::{DAffine3, DMat4, DVec3, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::settings::RenderSettings;
use super::uncover::Coverage;
use crate::error::Result;
use crate::gpu::frames::Uploads;
use crate::gpu::memory::rect;
use crate::gpu::shaders::shader_struct;
use crate::scene::camera::{Eye, Lens};
use crate::scene::data::{Alpha, Primitive};
use crate::scene::stage::{Pose, Span, Stage};
use crate::shared::MAX_INSTANTS;

shader_struct! {
    struct ViewUniforms in SKY_COLOUR_FRAG {
        clip_from_view: Mat4,
        world_from_view: Mat4,
        sky_clip_from_view: [Mat4; MAX_INSTANTS as usize],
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

/// One draw call: instances of one primitive.
pub struct Batch {
    pub primitive: usize,
    pub mirrored: bool,
    /// Whether any instance moves on screen.
    pub moves: bool,
    pub instances: u32,
    pub first_pose_row: u32,
    pub first_morph_row: u32,
    pub morph_count: u32,
}

pub struct Placement {
    pub view: vk::DescriptorBufferInfo,
    pub poses: vk::DescriptorBufferInfo,
    /// Solid ones first; then blended ones, from back to front.
    pub batches: Vec<Batch>,
    pub camera_turns: bool,
    /// Where something slides past something else, so that a hidden surface may be uncovered.
    pub parallax: Vec<vk::Rect2D>,
}

struct Item {
    node: usize,
    primitive: usize,
    copy: DAffine3,
    mirrored: bool,
    /// `Some` for blended items.
    view_z: Option<f64>,
}

impl Placement {
    /// `instants` are in frames from the span's own; the first is the one that is drawn.
    pub fn new(
        uploads: &mut Uploads,
        stage: &Stage,
        span: &Span,
        instants: &[f64],
        canvas: Canvas,
        settings: &RenderSettings,
    ) -> Result<Self> {
        let poses: Vec<Pose> = instants.iter().map(|&frames| stage.pose(span, frames)).collect();
        let eyes: Vec<Eye> = instants.iter().map(|&frames| stage.eye(span, frames, canvas.aspect())).collect();
        let views: Vec<DAffine3> = eyes.iter().map(|eye| eye.view_from_world()).collect();
        let camera_turns = eyes.iter().any(|eye| eye.rotation != eyes[0].rotation);
        // Turning on the spot uncovers nothing in perspective.
        let camera_slides = eyes.iter().any(|eye| eye.position != eyes[0].position)
            || (camera_turns && matches!(stage.lens(), Lens::Orthographic { .. }));
        let mut rows = Rows { stage, poses: &poses, views: &views, rows: Vec::new() };
        let mut movers = Coverage::new(canvas.clip_from_view(stage.lens()));

        let mut batches: Vec<Batch> = Vec::new();
        for item in sorted_items(stage, &poses[0], views[0]) {
            let (primitive, mirrored, first_pose_row) = (item.primitive, item.mirrored, rows.rows.len() as u32);
            let by_joints = rows.push_matrices(&item);
            let first_morph_row = rows.rows.len() as u32;
            let morphs = rows.push_morph_weights(&item);
            let (morph_count, moves) = ((rows.rows.len() as u32 - first_morph_row) / 2, by_joints.on_screen || morphs);
            if (by_joints.in_world || morphs) && !camera_slides && instants.len() == MAX_INSTANTS as usize {
                movers.add(rows.hull(&item));
            }
            let rigid = !stage.data().primitives[primitive].deforms();
            match batches.last_mut().filter(|last| rigid && (last.primitive, last.mirrored) == (primitive, mirrored)) {
                Some(last) => (last.instances, last.moves) = (last.instances + 1, last.moves || moves),
                None => batches.push(Batch {
                    primitive,
                    mirrored,
                    moves,
                    instances: 1,
                    first_pose_row,
                    first_morph_row,
                    morph_count,
                }),
            }
        }
        Ok(Self {
            view: uploads.write(bytemuck::bytes_of(&view_uniforms(stage.lens(), &eyes, canvas, settings)))?,
            poses: uploads.write(bytemuck::cast_slice(&rows.rows))?,
            batches,
            camera_turns,
            parallax: if camera_slides { vec![rect(UVec2::ZERO, canvas.size())] } else { movers.areas(canvas.size()) },
        })
    }

    pub fn anything_moves(&self) -> bool {
        self.camera_turns || self.batches.iter().any(|batch| batch.moves)
    }
}

fn view_uniforms(lens: Lens, eyes: &[Eye], canvas: Canvas, settings: &RenderSettings) -> ViewUniforms {
    let mut sky_clip_from_view = [Mat4::IDENTITY; MAX_INSTANTS as usize];
    for (matrix, eye) in sky_clip_from_view.iter_mut().zip(eyes) {
        let turn = DMat4::from_quat(eye.rotation.inverse() * eyes[0].rotation);
        *matrix = (canvas.clip_from_view(lens.for_sky()) * turn).as_mat4();
    }
    let linear = |byte: u8| crate::srgb::decode(f32::from(byte) / 255.0);
    ViewUniforms {
        clip_from_view: canvas.clip_from_view(lens).as_mat4(),
        world_from_view: DMat4::from_quat(eyes[0].rotation).as_mat4(),
        sky_clip_from_view,
        background: settings.background.map_or(Vec4::ZERO, |srgb| Vec3::from(srgb.map(linear)).extend(1.0)),
        viewport_px: canvas.size().as_vec2(),
        picture_px: canvas.picture.as_vec2(),
    }
}

fn sorted_items(stage: &Stage, pose: &Pose, view_from_world: DAffine3) -> Vec<Item> {
    let (scene, mut items) = (stage.data(), Vec::new());
    for (node, source) in scene.nodes.iter().enumerate() {
        for (primitive, mesh) in source.primitives.clone().map(|index| (index, &scene.primitives[index])) {
            let blended = scene.materials[mesh.material].alpha == Alpha::Blend;
            let centre = stage.extents[primitive].bounds.centre();
            let world_from_node = pose.world_from_mesh(scene, node, mesh, 0);
            items.extend(source.copies().iter().map(|&copy| {
                let world_from_mesh = world_from_node * copy;
                let view_z = blended.then(|| (view_from_world * world_from_mesh).transform_point3(centre).z);
                Item { node, primitive, copy, mirrored: world_from_mesh.matrix3.determinant() < 0.0, view_z }
            }));
        }
    }
    items.sort_by(|a, b| match (a.view_z, b.view_z) {
        (Some(a), Some(b)) => a.total_cmp(&b),
        _ => (a.view_z.is_some(), a.primitive, a.mirrored).cmp(&(b.view_z.is_some(), b.primitive, b.mirrored)),
    });
    items
}

/// The pose buffer, laid out as `shaders/scene/common.glsl` describes.
struct Rows<'a> {
    stage: &'a Stage,
    poses: &'a [Pose],
    views: &'a [DAffine3],
    rows: Vec<Vec4>,
}

#[derive(Default)]
struct Movement {
    in_world: bool,
    on_screen: bool,
}

impl Rows<'_> {
    fn primitive(&self, item: &Item) -> &Primitive {
        &self.stage.data().primitives[item.primitive]
    }

    fn world_from_mesh(&self, item: &Item, instant: usize, joint: usize) -> DAffine3 {
        self.poses[instant].world_from_mesh(self.stage.data(), item.node, self.primitive(item), joint) * item.copy
    }

    fn push_matrices(&mut self, item: &Item) -> Movement {
        let mut movement = Movement::default();
        for joint in 0..self.primitive(item).joints_used.max(1) {
            let mut drawn = None;
            for (instant, view_from_world) in self.views.iter().enumerate() {
                let world_from_mesh = self.world_from_mesh(item, instant, joint);
                let view_from_mesh = DMat4::from(*view_from_world * world_from_mesh).as_mat4();
                let first = drawn.get_or_insert((world_from_mesh, view_from_mesh));
                movement.in_world |= first.0 != world_from_mesh;
                movement.on_screen |= first.1 != view_from_mesh;
                self.rows.extend([0, 1, 2].map(|row| view_from_mesh.row(row)));
            }
        }
        movement
    }

    /// Adds the targets that have any weight, and says whether a weight changes.
    fn push_morph_weights(&mut self, item: &Item) -> bool {
        let mut changes = false;
        for target in 0..self.primitive(item).morph_target_count() {
            let mut entry = [0.0; 8];
            entry[0] = target as f32;
            let weights = &mut entry[1..=self.poses.len()];
            weights
                .iter_mut()
                .zip(self.poses)
                .for_each(|(weight, pose)| *weight = pose.morph_weights[item.node][target]);
            changes |= weights.iter().any(|&weight| weight != weights[0]);
            if weights.iter().any(|&weight| weight != 0.0) {
                self.rows.extend(entry.chunks(4).map(Vec4::from_slice));
            }
        }
        changes
    }

    /// View-space points whose convex hull holds the item as drawn.
    fn hull(&self, item: &Item) -> impl Iterator<Item = DVec3> {
        let bounds = self.stage.extents[item.primitive].morphed(&self.poses[0].morph_weights[item.node]);
        (0..self.primitive(item).joints_used.max(1)).flat_map(move |joint| {
            let view_from_mesh = self.views[0] * self.world_from_mesh(item, 0, joint);
            bounds.corners().map(move |corner| view_from_mesh.transform_point3(corner))
        })
    }
}
