//! What a scene is made of. Every index in here has been checked by whoever built it.

use glam::{Affine2, DAffine3, DQuat, DVec3, UVec2, Vec2, Vec3, Vec4};

use super::animation::Clip;
use super::camera::Camera;
use super::light::Light;
use crate::gpu::constants::{MAP_BASE_COLOUR, MAP_COUNT};

#[derive(Default)]
pub struct SceneData {
    pub nodes: Vec<Node>,
    /// Every node, parents before their children.
    pub order: Vec<usize>,
    pub primitives: Vec<Primitive>,
    pub materials: Vec<Material>,
    pub images: Vec<Pixels>,
    pub skins: Vec<Skin>,
    pub cameras: Vec<Camera>,
    /// With none, the built-in sun shines.
    pub lights: Vec<Light>,
    /// Overrides the automatic exposure, for a scene that is meant to be dark.
    pub light_gain: Option<f64>,
    /// Multiplies the sky, and the light that comes from it.
    pub sky_tint: Option<Vec3>,
    /// The primitive that catches shadows for `--ground`. No node draws it.
    pub ground: usize,
    pub clips: Vec<Clip>,
    /// How far away the action is, for scenes whose ground runs to the horizon.
    pub focus_distance: Option<f64>,
    pub warnings: Vec<String>,
    /// The model's file, and those that it names, whether or not they are used.
    pub files: Vec<std::path::PathBuf>,
}

impl SceneData {
    pub fn has_sprites(&self) -> bool {
        self.materials.iter().any(|material| material.is_sprite)
    }

    /// The triangles drawn in one pass, counting every instance.
    pub fn triangle_count(&self) -> usize {
        self.count(|primitive| if primitive.topology == Topology::Triangles { primitive.indices.len() / 3 } else { 0 })
    }

    pub fn vertex_count(&self) -> usize {
        self.count(|primitive| primitive.vertices.len())
    }

    /// Whether light and shadow can show on anything.
    pub fn has_lit_surfaces(&self) -> bool {
        self.count(|primitive| (!self.materials[primitive.material].unlit).into()) > 0
    }

    fn count(&self, each: impl Fn(&Primitive) -> usize) -> usize {
        let of_node = |node: &Node| {
            self.primitives[node.primitives.clone()].iter().map(&each).sum::<usize>() * node.copies().len()
        };
        self.nodes.iter().map(of_node).sum()
    }
}

#[derive(Clone, Copy)]
pub struct Transform {
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
}

impl Default for Transform {
    fn default() -> Self {
        Self { translation: DVec3::ZERO, rotation: DQuat::IDENTITY, scale: DVec3::ONE }
    }
}

impl Transform {
    pub fn affine(&self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }
}

#[derive(Default)]
pub struct Node {
    pub parent: Option<usize>,
    pub rest: Transform,
    /// Overrides `rest`, which cannot express a sheared or singular matrix. Such a node is not animated.
    pub matrix: Option<DAffine3>,
    /// Empty for a node that draws nothing.
    pub primitives: std::ops::Range<usize>,
    pub skin: Option<usize>,
    pub morph_weights: Vec<f32>,
    pub instances: Vec<DAffine3>,
    /// Hides the node and all its descendants.
    pub is_hidden: bool,
}

impl Node {
    /// Where the mesh is drawn, relative to the node.
    pub fn copies(&self) -> &[DAffine3] {
        if self.instances.is_empty() { &[DAffine3::IDENTITY] } else { &self.instances }
    }
}

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Vertex {
    pub position: [f32; 3],
    /// Zero asks for flat shading.
    pub normal: [f32; 3],
    pub uv_sets: [f32; 4],
    pub colour: [f32; 4],
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Topology {
    Points,
    Lines,
    #[default]
    Triangles,
}

#[derive(Default)]
pub struct Primitive {
    pub vertices: Vec<Vertex>,
    pub indices: Vec<u32>,
    pub topology: Topology,
    pub material: usize,
    pub has_normals: bool,
    pub influences_per_vertex: usize,
    /// Joint and weight, vertex by vertex; a vertex's weights sum to 1.
    pub influences: Vec<[f32; 2]>,
    /// One more than the highest joint that has any weight.
    pub joints_used: usize,
    /// Position and normal deltas: target by target, then vertex by vertex.
    pub morph_deltas: Vec<[[f32; 3]; 2]>,
}

impl Primitive {
    pub fn morph_target_count(&self) -> usize {
        self.morph_deltas.len() / self.vertices.len().max(1)
    }

    pub fn deforms(&self) -> bool {
        !self.influences.is_empty() || !self.morph_deltas.is_empty()
    }
}

pub struct Skin {
    /// Each joint's node, and its inverse bind matrix.
    pub joints: Vec<(usize, DAffine3)>,
}

/// 8-bit RGBA, row by row.
pub struct Pixels {
    pub size: UVec2,
    pub rgba: Vec<u8>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Interpolate {
    Nearest,
    #[default]
    Linear,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Sampling {
    pub magnify: Interpolate,
    pub minify: Interpolate,
    pub mipmaps: Option<Interpolate>,
    pub wrap: [Wrap; 2],
}

impl Default for Sampling {
    fn default() -> Self {
        let linear = Interpolate::Linear;
        Self { magnify: linear, minify: linear, mipmaps: Some(linear), wrap: [Wrap::Repeat; 2] }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Map {
    pub image: usize,
    pub sampling: Sampling,
    pub second_uv_set: bool,
    pub offset: Vec2,
    /// In radians, anticlockwise as seen.
    pub rotation: f32,
    pub scale: Vec2,
}

impl Map {
    pub fn transform(&self) -> Affine2 {
        // v points down.
        Affine2::from_scale_angle_translation(self.scale, -self.rotation, self.offset)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Alpha {
    Opaque,
    Mask { cutoff: f32 },
    Blend,
}

#[derive(Clone, PartialEq)]
pub struct Material {
    pub base_colour: Vec4,
    pub emissive: Vec3,
    pub emissive_strength: f32,
    /// The share of its diffuse light that comes through from behind instead.
    pub transmission: f32,
    pub metallic: f32,
    pub roughness: f32,
    /// The reflectance of a specular-glossiness material, whose map takes the metallic-roughness map's place.
    pub specular: Option<Vec3>,
    /// Colour and roughness.
    pub sheen: Vec4,
    /// Strength and roughness.
    pub clear_coat: Vec2,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    /// Indexed by the `MAP_` constants.
    pub maps: [Option<Map>; MAP_COUNT as usize],
    pub alpha: Alpha,
    pub double_sided: bool,
    pub unlit: bool,
    /// A square from -1 to 1 whose texture has a transparent margin, so that `stretch` can blur it.
    pub is_sprite: bool,
    /// It shows only the backdrop, darkened by the shadows that fall on it.
    pub catches_shadows: bool,
}

impl Material {
    pub fn is_translucent(&self) -> bool {
        self.alpha == Alpha::Blend || self.transmission > 0.0
    }

    pub fn is_opaque(&self) -> bool {
        self.alpha == Alpha::Opaque && !self.is_translucent()
    }

    pub fn glows(&self) -> bool {
        self.unlit || self.emissive * self.emissive_strength != Vec3::ZERO
    }

    /// Whether what shows through it changes hue.
    pub fn tints(&self) -> bool {
        let colour = self.base_colour.truncate();
        let is_coloured = colour.min_element() < colour.max_element() || self.maps[MAP_BASE_COLOUR as usize].is_some();
        self.transmission > 0.0 && is_coloured
    }
}

impl Default for Material {
    /// A matte white; glTF's own default, a rough metal, is set by the loader.
    fn default() -> Self {
        Self {
            base_colour: Vec4::ONE,
            emissive: Vec3::ZERO,
            emissive_strength: 1.0,
            transmission: 0.0,
            metallic: 0.0,
            roughness: 0.8,
            specular: None,
            sheen: Vec4::ZERO,
            clear_coat: Vec2::ZERO,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            maps: [None; MAP_COUNT as usize],
            alpha: Alpha::Opaque,
            double_sided: false,
            unlit: false,
            is_sprite: false,
            catches_shadows: false,
        }
    }
}
