//! Where everything is at each instant of a geometry pass: matrices for the GPU, and the draws that use them.

use ash::vk;
use glam::{DAffine3, DMat4, DVec3, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::settings::RenderSettings;
use crate::error::Result;
use crate::gpu::frames::Uploads;
use crate::gpu::shaders::shader_struct;
use crate::scene::camera::{Eye, Lens};
use crate::scene::data::{Alpha, SceneData};
use crate::scene::stage::{Pose, Span, Stage};
use crate::shared::MAX_INSTANTS;

shader_struct! {
    struct ViewUniforms in SKY_COLOUR_FRAG {
        clip_from_view: Mat4,
        sky_clip_from_view: Mat4,
        world_from_view: Mat4,
        instant_from_view: [Mat4; MAX_INSTANTS as usize],
        background: Vec4,
        depth_terms: Vec4,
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

    fn clip_from_view(self, lens: Lens) -> Mat4 {
        let shrink = self.picture.as_dvec2() / self.size().as_dvec2();
        (DMat4::from_scale(shrink.extend(1.0)) * lens.clip_from_view(self.aspect())).as_mat4()
    }
}

/// Distance from the camera is (x * depth + y) / (z * depth + w).
pub fn depth_terms(lens: Lens) -> Vec4 {
    let view_from_clip = lens.clip_from_view(1.0).inverse().as_mat4();
    Vec4::new(-view_from_clip.z_axis.z, -view_from_clip.w_axis.z, view_from_clip.z_axis.w, view_from_clip.w_axis.w)
}

/// One draw call: instances of one primitive.
pub struct Batch {
    pub primitive: usize,
    pub mirrored: bool,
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
    /// Whether anything slides past anything else. If not, nothing hidden can be uncovered.
    pub has_parallax: bool,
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
        let mut rows = Rows {
            scene: stage.data(),
            poses: &poses,
            views: eyes.iter().map(|eye| eye.view_from_world()).collect(),
            rows: Vec::new(),
            objects_move: false,
        };

        let mut batches: Vec<Batch> = Vec::new();
        for item in sorted_items(stage.data(), &poses[0], rows.views[0]) {
            let rigid = !stage.data().primitives[item.primitive].deforms();
            let first_pose_row = rows.push_matrices(&item);
            match batches
                .last_mut()
                .filter(|last| rigid && (last.primitive, last.mirrored) == (item.primitive, item.mirrored))
            {
                Some(last) => last.instances += 1,
                None => {
                    let (first_morph_row, morph_count) = rows.push_morph_weights(&item);
                    batches.push(Batch {
                        primitive: item.primitive,
                        mirrored: item.mirrored,
                        instances: 1,
                        first_pose_row,
                        first_morph_row,
                        morph_count,
                    });
                }
            }
        }
        let turning_is_flat = matches!(stage.lens(), Lens::Perspective { .. });
        let camera_slides =
            eyes.iter().any(|eye| eye.position != eyes[0].position || (!turning_is_flat && *eye != eyes[0]));
        Ok(Self {
            view: uploads.write(bytemuck::bytes_of(&view_uniforms(stage.lens(), &eyes, canvas, settings)))?,
            poses: uploads.write(bytemuck::cast_slice(&rows.rows))?,
            batches,
            has_parallax: rows.objects_move || camera_slides,
        })
    }
}

fn view_uniforms(lens: Lens, eyes: &[Eye], canvas: Canvas, settings: &RenderSettings) -> ViewUniforms {
    let mut instant_from_view = [Mat4::IDENTITY; MAX_INSTANTS as usize];
    for (matrix, eye) in instant_from_view.iter_mut().zip(eyes) {
        *matrix = DMat4::from_quat(eye.rotation.inverse() * eyes[0].rotation).as_mat4();
    }
    let linear = |byte: u8| match f32::from(byte) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    };
    ViewUniforms {
        clip_from_view: canvas.clip_from_view(lens),
        sky_clip_from_view: canvas.clip_from_view(lens.for_sky()),
        world_from_view: DMat4::from_quat(eyes[0].rotation).as_mat4(),
        instant_from_view,
        background: settings.background.map_or(Vec4::ZERO, |srgb| Vec3::from(srgb.map(linear)).extend(1.0)),
        depth_terms: depth_terms(lens),
        viewport_px: canvas.size().as_vec2(),
        picture_px: canvas.picture.as_vec2(),
    }
}

fn sorted_items(scene: &SceneData, pose: &Pose, view_from_world: DAffine3) -> Vec<Item> {
    let mut items = Vec::new();
    for (node, source) in scene.nodes.iter().enumerate() {
        for (primitive, mesh) in source.primitives.clone().map(|index| (index, &scene.primitives[index])) {
            let blended = scene.materials[mesh.material].alpha == Alpha::Blend;
            let centre = if blended { rough_centre(&mesh.vertices) } else { DVec3::ZERO };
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

fn rough_centre(vertices: &[crate::scene::data::Vertex]) -> DVec3 {
    let some = vertices.iter().step_by(vertices.len().div_ceil(64).max(1));
    some.clone().map(|vertex| Vec3::from(vertex.position).as_dvec3()).sum::<DVec3>() / some.len() as f64
}

/// The pose buffer, laid out as `shaders/scene/common.glsl` describes.
struct Rows<'a> {
    scene: &'a SceneData,
    poses: &'a [Pose],
    views: Vec<DAffine3>,
    rows: Vec<Vec4>,
    objects_move: bool,
}

impl Rows<'_> {
    /// Returns the first row.
    fn push_matrices(&mut self, item: &Item) -> u32 {
        let (first, primitive) = (self.rows.len() as u32, &self.scene.primitives[item.primitive]);
        for joint in 0..primitive.joints_used.max(1) {
            let mut drawn = None;
            for (pose, view_from_world) in self.poses.iter().zip(&self.views) {
                let world_from_mesh = pose.world_from_mesh(self.scene, item.node, primitive, joint);
                self.objects_move |= *drawn.get_or_insert(world_from_mesh) != world_from_mesh;
                let view_from_mesh = DMat4::from(*view_from_world * world_from_mesh * item.copy).as_mat4();
                self.rows.extend([0, 1, 2].map(|row| view_from_mesh.row(row)));
            }
        }
        first
    }

    /// Returns the first row, and how many targets have any weight.
    fn push_morph_weights(&mut self, item: &Item) -> (u32, u32) {
        let first = self.rows.len() as u32;
        for target in 0..self.scene.primitives[item.primitive].morph_target_count() {
            let mut entry = [0.0; 8];
            entry[0] = target as f32;
            let weights = &mut entry[1..=self.poses.len()];
            weights
                .iter_mut()
                .zip(self.poses)
                .for_each(|(weight, pose)| *weight = pose.morph_weights[item.node][target]);
            self.objects_move |= weights.iter().any(|&weight| weight != weights[0]);
            if weights.iter().any(|&weight| weight != 0.0) {
                self.rows.extend(entry.chunks(4).map(Vec4::from_slice));
            }
        }
        (first, (self.rows.len() as u32 - first) / 2)
    }
}
