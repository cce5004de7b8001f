//! Recording one mesh's draw, with the pipeline that its material and the pass call for.

use std::collections::HashMap;
use std::mem::offset_of;

use ash::vk::{self, Format};

use super::assets::Assets;
use super::kind::PassKind;
use crate::error::Result;
use crate::gpu::commands::{Commands, Target};
use crate::gpu::constants::{
    COVER_CUTOUT, COVER_DENSE_MOVING, COVER_TINT, COVER_TRANSLUCENT_PART, COVER_VISIBLE, DRAW_CATCHES_SHADOWS,
    DRAW_CLEAR_COAT, DRAW_DEFORMS, DRAW_LIT, DRAW_MOVES, DRAW_SHEEN, DRAW_SPECULAR_GLOSSINESS, DRAW_SWEEPS_TEXTURE,
    DRAW_TRANSMITS, LIGHTS_ENVIRONMENT_SHOWN, LIGHTS_SHADOWED, MAP_BASE_COLOUR,
};
use crate::gpu::memory::Image;
use crate::gpu::pipeline::{Blend, Depth, Graphics, Pipelines, Specialization, VertexLayout};
use crate::gpu::shaders::{MESH_SMOOTH_CUTOUT_FRAG, Shader, shader_struct};
use crate::render::draws::Batch;
use crate::scene::Pose;
use crate::scene::data::{Material, SceneData, Topology, Vertex};

pub const GRAPHICS: vk::PipelineBindPoint = vk::PipelineBindPoint::GRAPHICS;

const ATTRIBUTES: [(Format, u32); 4] = [
    (Format::R32G32B32_SFLOAT, offset_of!(Vertex, position) as u32),
    (Format::R32G32B32_SFLOAT, offset_of!(Vertex, normal) as u32),
    (Format::R32G32B32A32_SFLOAT, offset_of!(Vertex, uv_sets) as u32),
    (Format::R32G32B32A32_SFLOAT, offset_of!(Vertex, colour) as u32),
];
const MESH_VERTEX: VertexLayout = (size_of::<Vertex>() as u32, &ATTRIBUTES);
const SPRITE_VERTEX: VertexLayout = (size_of::<Vertex>() as u32, &[ATTRIBUTES[0]]);

shader_struct! {
    struct DrawConstants in MESH_VERT {
        first_pose_row: u32,
        instants_per_pose: u32,
        first_morph_row: u32,
        morph_count: u32,
        influences_per_vertex: u32,
        first_vertex: u32,
        vertex_count: u32,
        shutter_frames: f32,
        longest_step_uv: f32,
        stretch: f32,
    }
}

/// What stays the same through a pass.
pub struct Meshes<'a> {
    pub kind: PassKind,
    pub scene: &'a SceneData,
    pub assets: &'a Assets,
    pub pose: &'a Pose,
    pub instants_per_pose: u32,
    /// The `LIGHTS_` bits.
    pub lights: u32,
    /// Colour if written, then motion, then depth.
    pub targets: &'a [Target],
}

impl Meshes<'_> {
    pub fn material(&self, batch: &Batch) -> &Material {
        self.pose.material(self.scene, self.scene.primitives[batch.primitive].material)
    }

    /// A translucent surface blends its colour but leaves motion and depth to what is behind it. If it moves and is at
    /// least half opaque, or is in a translucent layer, a separate draw writes its motion and depth.
    pub fn pipeline(&self, vertex: &'static Shader, fragment: &'static Shader, cover: u32) -> Graphics {
        let colours = self.targets.iter().filter(|target| target.format != Format::D32_SFLOAT).enumerate();
        let blend = |index: usize| match (cover, index == 0 && self.kind.writes_colour()) {
            _ if self.kind == PassKind::SweptShadow => Blend::SumAndMax,
            (COVER_TRANSLUCENT_PART, true) => Blend::Over,
            (COVER_TINT, true) => Blend::Tint,
            (COVER_TRANSLUCENT_PART | COVER_TINT, false) | (COVER_DENSE_MOVING | COVER_VISIBLE, true) => Blend::Keep,
            _ => Blend::Replace,
        };
        let plain =
            Graphics::new(vertex, fragment, colours.map(|(index, target)| (target.format, blend(index))).collect());
        Graphics {
            depth: if [COVER_TRANSLUCENT_PART, COVER_TINT].contains(&cover) {
                Depth::Test
            } else if self.kind == PassKind::SweptShadow {
                Depth::OncePerValue
            } else {
                Depth::TestAndWrite
            },
            samples: if self.targets[0].is_multisampled() { Image::MULTISAMPLED } else { plain.samples },
            ..plain
        }
    }

    pub fn specialization(&self, features: u32, cover: u32) -> Specialization {
        let lights = if features & (DRAW_LIT | DRAW_CATCHES_SHADOWS) == 0 {
            self.lights & LIGHTS_ENVIRONMENT_SHOWN
        } else {
            self.lights
        };
        let is_antialiased =
            self.targets[0].is_multisampled() || self.kind == PassKind::Hidden { is_antialiased: true };
        [features, cover, lights, is_antialiased.into(), 0, 0, 0]
    }

    fn mesh_pipeline(&self, batch: &Batch, cover: u32) -> Graphics {
        let (primitive, material) = (&self.scene.primitives[batch.primitive], self.material(batch));
        let (_, vertex, fragment, _) = self.kind.shaders();
        let is_smoothed = cover == COVER_CUTOUT && self.targets[0].is_multisampled();
        let has_back = material.double_sided || matches!(self.kind, PassKind::Shadow | PassKind::SweptShadow);
        Graphics {
            specialization: self.specialization(self.features(batch), cover),
            vertex_layout: Some(if matches!(self.kind, PassKind::Sprites { .. }) {
                SPRITE_VERTEX
            } else {
                MESH_VERTEX
            }),
            topology: match primitive.topology {
                Topology::Points => vk::PrimitiveTopology::POINT_LIST,
                Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
                Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
            },
            cull: if has_back { vk::CullModeFlags::NONE } else { vk::CullModeFlags::BACK },
            front_face: if batch.mirrored { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE },
            ..self.pipeline(vertex, if is_smoothed { &MESH_SMOOTH_CUTOUT_FRAG } else { fragment }, cover)
        }
    }

    fn features(&self, batch: &Batch) -> u32 {
        let (primitive, material) = (&self.scene.primitives[batch.primitive], self.material(batch));
        let (shades, has_alpha) = (self.kind.writes_colour(), !material.is_opaque());
        // Points and lines have no facets to take a normal from.
        let lit = !material.unlit && (primitive.has_normals || primitive.topology == Topology::Triangles);
        let aliases = material.maps[MAP_BASE_COLOUR as usize]
            .is_some_and(|map| map.sampling.mipmaps.is_none() && map.sampling.minify == map.sampling.magnify);
        let sweeps =
            batch.moves && aliases && matches!(self.kind, PassKind::ColourAndPaths | PassKind::TranslucentLayer(_));
        let maps =
            (0..).zip(material.maps).map(|(slot, map): (u32, _)| (1 << slot, map.is_some() && (shades || has_alpha)));
        let asks = [
            (DRAW_LIT, shades && lit && !material.catches_shadows),
            (DRAW_CATCHES_SHADOWS, material.catches_shadows),
            (DRAW_SHEEN, shades && material.sheen.truncate() != glam::Vec3::ZERO),
            (DRAW_CLEAR_COAT, shades && material.clear_coat.x > 0.0),
            (DRAW_SPECULAR_GLOSSINESS, shades && material.specular.is_some()),
            (DRAW_DEFORMS, primitive.deforms()),
            (DRAW_MOVES, batch.moves),
            (DRAW_TRANSMITS, material.transmission > 0.0),
            (DRAW_SWEEPS_TEXTURE, sweeps),
            (batch.shadow_features, shades && self.lights & LIGHTS_SHADOWED != 0),
        ];
        maps.chain(asks).filter(|(_, wanted)| *wanted).map(|(bit, _)| bit).sum()
    }
}

/// Draws meshes within a render pass, and binds only what changes from one to the next.
pub struct Recorder<'a> {
    pub commands: Commands<'a>,
    pub pipelines: &'a mut Pipelines,
    pub meshes: &'a Meshes<'a>,
    /// The descriptor sets of the materials that are animated.
    pub animated: HashMap<usize, vk::DescriptorSet>,
    pub bound: Bound,
}

#[derive(Default)]
pub struct Bound {
    pipeline: vk::Pipeline,
    sets: [vk::DescriptorSet; 2],
    indices: vk::Buffer,
}

impl Recorder<'_> {
    pub fn bind_pipeline(&mut self, desc: &Graphics) -> Result<()> {
        let pipeline = self.pipelines.graphics(desc)?;
        if std::mem::replace(&mut self.bound.pipeline, pipeline) != pipeline {
            self.commands.bind_pipeline(GRAPHICS, pipeline);
        }
        Ok(())
    }

    /// `sorted_indices` is used only if the batch's triangles were depth-sorted.
    pub fn draw(&mut self, batch: &Batch, cover: u32, sorted_indices: Option<vk::DescriptorBufferInfo>) -> Result<()> {
        self.bind_pipeline(&self.meshes.mesh_pipeline(batch, cover))?;
        let (commands, &Meshes { kind, scene, assets, instants_per_pose, .. }) = (self.commands, self.meshes);
        let (primitive, mesh) = (&scene.primitives[batch.primitive], &assets.meshes[batch.primitive]);
        let sets = [
            *self.animated.get(&primitive.material).unwrap_or(&assets.materials[primitive.material]),
            mesh.deformation,
        ];
        if std::mem::replace(&mut self.bound.sets, sets) != sets {
            (1..).zip(sets).for_each(|(index, set)| commands.bind_set(GRAPHICS, self.pipelines, index, set));
        }
        let (indices, range) =
            sorted_indices.zip(batch.sorted.as_ref()).unwrap_or((assets.indices.whole(), &mesh.indices));
        if std::mem::replace(&mut self.bound.indices, indices.buffer) != indices.buffer {
            commands.bind_indices(indices);
        }
        let mut constants = DrawConstants {
            first_pose_row: batch.first_pose_row,
            instants_per_pose,
            first_morph_row: batch.first_morph_row,
            morph_count: batch.morph_count,
            influences_per_vertex: primitive.influences_per_vertex as u32,
            first_vertex: mesh.first_vertex,
            vertex_count: primitive.vertices.len() as u32,
            ..DrawConstants::default()
        };
        if let PassKind::Sprites { shutter_frames, longest_step_uv, stretch } = kind {
            constants = DrawConstants { shutter_frames, longest_step_uv, stretch, ..constants };
        }
        commands.push(self.pipelines, &constants);
        commands.draw_indexed(range.clone(), mesh.first_vertex, batch.instances);
        Ok(())
    }
}
