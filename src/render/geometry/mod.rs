//! The geometry passes. They all draw the same meshes and sky, and differ in what they write.

mod assets;
mod kind;
mod layouts;

use std::collections::HashMap;
use std::mem::offset_of;
use std::sync::Arc;

use ash::vk::{self, Format};
use glam::UVec2;

pub use self::assets::Assets;
pub use self::kind::PassKind;
use self::layouts::SetLayouts;
use super::draws::{Batch, DrawList};
use super::size::TargetSize;
use crate::error::Result;
use crate::gpu::commands::{Commands, Target};
use crate::gpu::descriptors::Resource;
use crate::gpu::device::Device;
use crate::gpu::frames::Frame;
use crate::gpu::memory::rect;
use crate::gpu::pipeline::{Blend, Depth, Graphics, Pipelines, VertexLayout};
use crate::gpu::shaders::{self, shader_struct};
use crate::scene::data::{Material, SceneData, Topology, Vertex};
use crate::shared::{
    BIND_CLOUDS, BIND_POSES, BIND_VIEW, COVER_ALL, COVER_CUTOUT, COVER_SOLID_PART, COVER_TINT, COVER_TRANSLUCENT_MOVER,
    COVER_TRANSLUCENT_PART, COVER_VISIBLE, DRAW_DEFORMS, DRAW_LIT, DRAW_MOVES, DRAW_SWEEPS_TEXTURE, DRAW_TRANSMITS,
    MAP_BASE_COLOUR,
};

const GRAPHICS: vk::PipelineBindPoint = vk::PipelineBindPoint::GRAPHICS;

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

pub struct GeometryPass<'a> {
    pub kind: PassKind,
    pub scene: &'a SceneData,
    pub assets: &'a Assets,
    pub draws: &'a DrawList,
    pub size: TargetSize,
    /// Colour if written, then motion, then depth.
    pub targets: &'a [Target],
    /// For `Hidden`: the front layer's depth and paths.
    pub front: &'a [(u32, Resource)],
}

impl GeometryPass<'_> {
    fn material(&self, batch: &Batch) -> &Material {
        self.draws.pose.material(self.scene, self.scene.primitives[batch.primitive].material)
    }
}

/// The descriptor sets of the materials that are animated.
type Animated = HashMap<usize, vk::DescriptorSet>;

pub struct Geometry {
    pub layouts: SetLayouts,
    pipelines: Pipelines,
}

impl Geometry {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let layouts = SetLayouts::new(device)?;
        Ok(Self { pipelines: layouts.pipelines(device, "geometry")?, layouts })
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, pass: &GeometryPass<'_>) -> Result<()> {
        let (name, .., sky) = pass.kind.shaders();
        frame.pass(name);
        let own = [
            (BIND_VIEW, Resource::Uniform(pass.draws.view)),
            (BIND_POSES, Resource::Storage(pass.draws.poses)),
            (BIND_CLOUDS, pass.assets.clouds),
        ];
        let set = frame.descriptors.set(&self.layouts.pass, &[&own, pass.front].concat())?;
        let mut animated = Animated::new();
        for material in &pass.draws.pose.materials {
            animated.insert(*material.0, pass.assets.animated_material(frame, &self.layouts, pass.scene, material)?);
        }
        let whole = rect(UVec2::ZERO, pass.size.whole());
        let picture = rect(UVec2::splat(pass.size.margin), pass.size.picture);
        // A blend between pixels cannot keep within a picture that is one pixel across.
        let draws_margin =
            matches!(pass.kind, PassKind::Front | PassKind::Hidden | PassKind::Veil(_) | PassKind::VeilTint(_))
                || pass.size.picture.min_element() == 1;
        let commands = frame.commands;
        commands.render(pass.targets, if draws_margin { whole } else { picture }, || {
            commands.viewport(whole);
            if pass.kind == PassKind::Hidden {
                // The rest stays at the near plane, so the depth test spares it all shading.
                commands.clear_depth(&pass.draws.parallax);
            }
            commands.bind_set(GRAPHICS, &self.pipelines, 0, set);
            commands.bind_vertices(&pass.assets.vertices);
            for cover in [COVER_ALL, COVER_CUTOUT, COVER_SOLID_PART] {
                self.draw_meshes(commands, pass, &animated, &[cover])?;
            }
            // After the solid things, so that it is shaded only where it shows.
            if let Some(sky) = sky {
                let mut desc = Graphics::new(&shaders::FULLSCREEN_VERT, sky, blends(pass, COVER_ALL));
                desc.depth = Depth::Test;
                desc.specialization[0] = DRAW_MOVES * u32::from(pass.draws.sky_moves);
                commands.bind_pipeline(GRAPHICS, self.pipelines.graphics(&desc)?);
                commands.draw(3);
            }
            self.draw_meshes(commands, pass, &animated, &[COVER_TINT, COVER_TRANSLUCENT_PART])?;
            self.draw_meshes(commands, pass, &animated, &[COVER_TRANSLUCENT_MOVER, COVER_VISIBLE])
        })
    }

    fn draw_meshes(
        &mut self,
        commands: Commands<'_>,
        pass: &GeometryPass<'_>,
        animated: &Animated,
        covers: &[u32],
    ) -> Result<()> {
        let mut is_sorted = None;
        let mut bound = (vk::Pipeline::null(), [vk::DescriptorSet::null(); 2]);
        for (batch, &cover) in
            pass.draws.batches.iter().flat_map(|batch| covers.iter().map(move |cover| (batch, cover)))
        {
            let (primitive, mesh) = (&pass.scene.primitives[batch.primitive], &pass.assets.meshes[batch.primitive]);
            if !pass.kind.draws(batch, pass.material(batch), cover) {
                continue;
            }
            let state = (
                self.pipelines.graphics(&describe(pass, batch, cover))?,
                [
                    *animated.get(&primitive.material).unwrap_or(&pass.assets.materials[primitive.material]),
                    mesh.deformation,
                ],
            );
            if std::mem::replace(&mut bound, state) != state {
                commands.bind_pipeline(GRAPHICS, state.0);
                (1..).zip(state.1).for_each(|(index, set)| commands.bind_set(GRAPHICS, &self.pipelines, index, set));
            }
            if is_sorted.replace(batch.sorted.is_some()) != Some(batch.sorted.is_some()) {
                commands.bind_indices(if batch.sorted.is_some() {
                    pass.draws.sorted_indices
                } else {
                    pass.assets.indices.whole()
                });
            }
            let mut constants = DrawConstants {
                first_pose_row: batch.first_pose_row,
                first_morph_row: batch.first_morph_row,
                morph_count: batch.morph_count,
                influences_per_vertex: primitive.influences_per_vertex as u32,
                first_vertex: mesh.first_vertex,
                vertex_count: primitive.vertices.len() as u32,
                ..DrawConstants::default()
            };
            if let PassKind::Sprites { shutter_frames, longest_step_uv, stretch } = pass.kind {
                constants = DrawConstants { shutter_frames, longest_step_uv, stretch, ..constants };
            }
            commands.push(&self.pipelines, &constants);
            commands.draw_indexed(
                batch.sorted.as_ref().unwrap_or(&mesh.indices).clone(),
                mesh.first_vertex,
                batch.instances,
            );
        }
        Ok(())
    }
}

/// A translucent surface adds its colour but leaves motion and depth to what shows through it, unless it is a
/// dense mover or in a veil, and then takes them in a draw of its own.
fn blends(pass: &GeometryPass<'_>, cover: u32) -> Vec<(Format, Blend)> {
    let colours = pass.targets.iter().filter(|target| target.format != Format::D32_SFLOAT).enumerate();
    let blend = |index: usize| match (cover, index == 0 && pass.kind != PassKind::Velocity) {
        (COVER_TRANSLUCENT_PART, true) => Blend::Over,
        (COVER_TINT, true) => Blend::Tint,
        (COVER_TRANSLUCENT_PART | COVER_TINT, false) | (COVER_TRANSLUCENT_MOVER | COVER_VISIBLE, true) => Blend::Keep,
        _ => Blend::Replace,
    };
    colours.map(|(index, target)| (target.format, blend(index))).collect()
}

fn describe(pass: &GeometryPass<'_>, batch: &Batch, cover: u32) -> Graphics {
    let primitive = &pass.scene.primitives[batch.primitive];
    let material = pass.material(batch);
    let (_, vertex, fragment, _) = pass.kind.shaders();
    // Points and lines have no facets to take a normal from.
    let lit = !material.unlit && (primitive.has_normals || primitive.topology == Topology::Triangles);
    let aliases = material.maps[MAP_BASE_COLOUR as usize]
        .is_some_and(|map| map.sampling.mipmaps.is_none() && map.sampling.minify == map.sampling.magnify);
    let maps = (0..).zip(material.maps).map(|(slot, map): (u32, _)| (1 << slot, map.is_some()));
    let asks = [
        (DRAW_LIT, lit),
        (DRAW_DEFORMS, primitive.deforms()),
        (DRAW_MOVES, batch.moves),
        (DRAW_TRANSMITS, material.transmission > 0.0),
        (DRAW_SWEEPS_TEXTURE, batch.moves && aliases && matches!(pass.kind, PassKind::Front | PassKind::Veil(_))),
    ];
    let features = maps.chain(asks).filter(|(_, wanted)| *wanted).map(|(bit, _)| bit).sum();
    Graphics {
        vertex,
        fragment,
        specialization: [features, cover, 0, 0, 0],
        targets: blends(pass, cover),
        depth: if [COVER_TRANSLUCENT_PART, COVER_TINT].contains(&cover) { Depth::Test } else { Depth::TestAndWrite },
        vertex_layout: Some(if matches!(pass.kind, PassKind::Sprites { .. }) { SPRITE_VERTEX } else { MESH_VERTEX }),
        topology: match primitive.topology {
            Topology::Points => vk::PrimitiveTopology::POINT_LIST,
            Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
            Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
        },
        cull: if material.double_sided { vk::CullModeFlags::NONE } else { vk::CullModeFlags::BACK },
        front_face: if batch.mirrored { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE },
    }
}
