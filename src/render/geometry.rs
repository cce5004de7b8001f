//! The geometry passes. They all draw the same meshes and sky, and differ in what they write.

use std::mem::offset_of;
use std::sync::Arc;

use ash::vk::{self, Format};
use glam::UVec2;

use super::assets::Assets;
use super::placement::{Batch, Canvas, Placement};
use crate::error::Result;
use crate::gpu::commands::{Commands, Target};
use crate::gpu::descriptors::{IMAGE, Resource, STORAGE, SetLayout, UNIFORM, set_layout};
use crate::gpu::device::Device;
use crate::gpu::frames::Frame;
use crate::gpu::memory::rect;
use crate::gpu::pipeline::{Blend, Depth, Graphics, Pipelines, VertexLayout};
use crate::gpu::shaders::{self, Shader, shader_struct};
use crate::scene::data::{Alpha, Material, SceneData, Topology, Vertex};
use crate::shared::{
    BIND_CLOUDS, BIND_FRONT_PATH, BIND_MATERIAL, BIND_POSES, BIND_VIEW, COVER_ALL, COVER_CUTOUT, COVER_SOLID_PART,
    COVER_TRANSLUCENT_MOVER, COVER_TRANSLUCENT_PART, DRAW_DEFORMS, DRAW_LIT, DRAW_MOVES, DRAW_SWEEPS_TEXTURE,
    MAP_BASE_COLOUR, MAP_COUNT,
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

#[derive(Clone, Copy, PartialEq)]
pub enum Output {
    Colour,
    /// Colour, with the sprites left for `Sprites`.
    Backdrop,
    ColourAndVelocity,
    Velocity,
    /// Colour and paths, guard band included.
    Front,
    /// The same for what lies just behind the front layer.
    Hidden,
    Sprites {
        shutter_frames: f32,
        longest_step_uv: f32,
        stretch: f32,
    },
}

impl Output {
    /// The name of the pass; the vertex and fragment shaders of a mesh; the sky's.
    fn shaders(self) -> (&'static str, &'static Shader, &'static Shader, Option<&'static Shader>) {
        use shaders::*;
        match self {
            Self::Colour | Self::Backdrop => ("geometry", &MESH_VERT, &MESH_COLOUR_FRAG, Some(&SKY_COLOUR_FRAG)),
            Self::ColourAndVelocity => {
                ("geometry", &MESH_VELOCITY_VERT, &MESH_COLOUR_VELOCITY_FRAG, Some(&SKY_COLOUR_VELOCITY_FRAG))
            }
            Self::Velocity => ("velocity", &MESH_VELOCITY_VERT, &MESH_VELOCITY_FRAG, Some(&SKY_VELOCITY_FRAG)),
            Self::Front => ("geometry", &MESH_PATHS_VERT, &MESH_FRONT_FRAG, Some(&SKY_FRONT_FRAG)),
            Self::Hidden => ("hidden layer", &MESH_PATHS_VERT, &MESH_HIDDEN_FRAG, Some(&SKY_HIDDEN_FRAG)),
            Self::Sprites { .. } => ("sprites", &SPRITE_VERT, &SPRITE_FRAG, None),
        }
    }

    fn draws(self, material: &Material, cover: u32) -> bool {
        let wanted = match self {
            Self::Sprites { .. } => return material.is_sprite && cover == COVER_TRANSLUCENT_PART,
            Self::Backdrop if material.is_sprite => false,
            Self::Colour | Self::Backdrop => cover != COVER_TRANSLUCENT_MOVER,
            Self::Velocity => cover != COVER_TRANSLUCENT_PART,
            _ => true,
        };
        // Maps and vertex colours can only lower alpha, so a faint material has no dense part to draw.
        let may_be_dense = material.base_colour.w >= 0.5;
        wanted
            && match material.alpha {
                Alpha::Opaque => cover == COVER_ALL,
                Alpha::Mask { .. } => cover == COVER_CUTOUT,
                Alpha::Blend => {
                    cover == COVER_TRANSLUCENT_PART
                        || (may_be_dense && [COVER_SOLID_PART, COVER_TRANSLUCENT_MOVER].contains(&cover))
                }
            }
    }
}

pub struct SetLayouts {
    pass: SetLayout,
    pub material: SetLayout,
    pub mesh: SetLayout,
}

pub struct GeometryPass<'a> {
    pub output: Output,
    pub scene: &'a SceneData,
    pub assets: &'a Assets,
    pub placement: &'a Placement,
    pub canvas: Canvas,
    /// Colour if written, then motion, then depth.
    pub targets: &'a [Target],
    /// For `Hidden`: the front layer's depth and paths.
    pub front: &'a [(u32, Resource)],
}

pub struct Geometry {
    pub layouts: SetLayouts,
    pipelines: Pipelines,
}

impl Geometry {
    pub fn new(device: &Arc<Device>) -> Result<Self> {
        let images = (BIND_CLOUDS..=BIND_FRONT_PATH).map(|binding| (binding, IMAGE));
        let maps = (0..MAP_COUNT).map(|binding| (binding, IMAGE));
        let layouts = SetLayouts {
            pass: set_layout(device, "geometry pass", images.chain([(BIND_VIEW, UNIFORM), (BIND_POSES, STORAGE)]))?,
            material: set_layout(device, "material", maps.chain([(BIND_MATERIAL, UNIFORM)]))?,
            mesh: set_layout(device, "mesh", [(0, STORAGE)])?,
        };
        let pipelines = Pipelines::new(
            device,
            "geometry",
            &[&layouts.pass, &layouts.material, &layouts.mesh].map(|set| set.handle.raw),
        )?;
        Ok(Self { layouts, pipelines })
    }

    pub fn draw(&mut self, frame: &mut Frame<'_>, pass: &GeometryPass<'_>) -> Result<()> {
        let (name, .., sky) = pass.output.shaders();
        frame.pass(name);
        let own = [
            (BIND_VIEW, Resource::Uniform(pass.placement.view)),
            (BIND_POSES, Resource::Storage(pass.placement.poses)),
            (BIND_CLOUDS, pass.assets.clouds),
        ];
        let set = frame.descriptors.set(&self.layouts.pass, &[&own, pass.front].concat())?;
        let whole = rect(UVec2::ZERO, pass.canvas.size());
        let picture = rect(UVec2::splat(pass.canvas.margin), pass.canvas.picture);
        // A blend between pixels cannot keep within a picture that is one pixel across.
        let draws_margin =
            matches!(pass.output, Output::Front | Output::Hidden) || pass.canvas.picture.min_element() == 1;
        let commands = frame.commands;
        commands.render(pass.targets, if draws_margin { whole } else { picture }, || {
            commands.viewport(whole);
            if pass.output == Output::Hidden {
                // The rest stays at the near plane, so the depth test spares it all shading.
                commands.clear_depth(&pass.placement.parallax);
            }
            commands.bind_set(GRAPHICS, &self.pipelines, 0, set);
            commands.bind_geometry(&pass.assets.vertices, &pass.assets.indices);
            for cover in [COVER_ALL, COVER_CUTOUT, COVER_SOLID_PART] {
                self.draw_meshes(commands, pass, cover)?;
            }
            // After the solid things, so that it is shaded only where it shows.
            if let Some(sky) = sky {
                let mut desc = Graphics::new(&shaders::FULLSCREEN_VERT, sky, blends(pass, COVER_ALL));
                desc.depth = Depth::Test;
                desc.specialization[0] = DRAW_MOVES * u32::from(pass.placement.camera_turns);
                commands.bind_pipeline(GRAPHICS, self.pipelines.graphics(&desc)?);
                commands.draw(3);
            }
            self.draw_meshes(commands, pass, COVER_TRANSLUCENT_PART)?;
            self.draw_meshes(commands, pass, COVER_TRANSLUCENT_MOVER)
        })
    }

    fn draw_meshes(&mut self, commands: Commands<'_>, pass: &GeometryPass<'_>, cover: u32) -> Result<()> {
        let mut bound = (vk::Pipeline::null(), [vk::DescriptorSet::null(); 2]);
        for batch in &pass.placement.batches {
            let (primitive, mesh) = (&pass.scene.primitives[batch.primitive], &pass.assets.meshes[batch.primitive]);
            if !pass.output.draws(&pass.scene.materials[primitive.material], cover) {
                continue;
            }
            let state = (
                self.pipelines.graphics(&describe(pass, batch, cover))?,
                [pass.assets.materials[primitive.material], mesh.deformation],
            );
            if std::mem::replace(&mut bound, state) != state {
                commands.bind_pipeline(GRAPHICS, state.0);
                (1..).zip(state.1).for_each(|(index, set)| commands.bind_set(GRAPHICS, &self.pipelines, index, set));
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
            if let Output::Sprites { shutter_frames, longest_step_uv, stretch } = pass.output {
                constants = DrawConstants { shutter_frames, longest_step_uv, stretch, ..constants };
            }
            commands.push(&self.pipelines, &constants);
            commands.draw_indexed(mesh.indices.clone(), mesh.first_vertex, batch.instances);
        }
        Ok(())
    }
}

/// A translucent surface adds its colour but leaves motion and depth to what shows through it, unless it is a
/// dense mover, which then takes them in a draw of its own.
fn blends(pass: &GeometryPass<'_>, cover: u32) -> Vec<(Format, Blend)> {
    let colours = pass.targets.iter().filter(|target| target.format != Format::D32_SFLOAT).enumerate();
    let blend = |index: usize| match (cover, index == 0 && pass.output != Output::Velocity) {
        (COVER_TRANSLUCENT_PART, true) => Blend::Over,
        (COVER_TRANSLUCENT_PART, false) | (COVER_TRANSLUCENT_MOVER, true) => Blend::Keep,
        _ => Blend::Replace,
    };
    colours.map(|(index, target)| (target.format, blend(index))).collect()
}

fn describe(pass: &GeometryPass<'_>, batch: &Batch, cover: u32) -> Graphics {
    let primitive = &pass.scene.primitives[batch.primitive];
    let material = &pass.scene.materials[primitive.material];
    let (_, vertex, fragment, _) = pass.output.shaders();
    // Points and lines have no facets to take a normal from.
    let lit = !material.unlit && (primitive.has_normals || primitive.topology == Topology::Triangles);
    let aliases = material.maps[MAP_BASE_COLOUR as usize]
        .is_some_and(|map| map.sampling.mipmaps.is_none() && map.sampling.minify == map.sampling.magnify);
    let maps = (0..).zip(material.maps).map(|(slot, map): (u32, _)| (1 << slot, map.is_some()));
    let asks = [
        (DRAW_LIT, lit),
        (DRAW_DEFORMS, primitive.deforms()),
        (DRAW_MOVES, batch.moves),
        (DRAW_SWEEPS_TEXTURE, batch.moves && aliases && pass.output == Output::Front),
    ];
    let features = maps.chain(asks).filter(|(_, wanted)| *wanted).map(|(bit, _)| bit).sum();
    Graphics {
        vertex,
        fragment,
        specialization: [features, cover, 0, 0, 0],
        targets: blends(pass, cover),
        depth: if cover == COVER_TRANSLUCENT_PART { Depth::Test } else { Depth::TestAndWrite },
        vertex_layout: Some(if matches!(pass.output, Output::Sprites { .. }) { SPRITE_VERTEX } else { MESH_VERTEX }),
        topology: match primitive.topology {
            Topology::Points => vk::PrimitiveTopology::POINT_LIST,
            Topology::Lines => vk::PrimitiveTopology::LINE_LIST,
            Topology::Triangles => vk::PrimitiveTopology::TRIANGLE_LIST,
        },
        cull: if material.double_sided { vk::CullModeFlags::NONE } else { vk::CullModeFlags::BACK },
        front_face: if batch.mirrored { vk::FrontFace::CLOCKWISE } else { vk::FrontFace::COUNTER_CLOCKWISE },
    }
}
