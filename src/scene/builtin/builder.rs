//! A short way to write a scene whose one clip loops seamlessly.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3, Vec2, Vec3};

use super::shapes;
use crate::gpu::constants::MAP_BASE_COLOUR;
use crate::scene::animation::{Channel, Clip, Interpolation, Property};
use crate::scene::camera::{Camera, Eye, Lens};
use crate::scene::data::{Map, Material, Node, Pixels, Primitive, Sampling, SceneData, Transform};
use crate::scene::light::{Light, LightKind};

pub const LENS: Lens = Lens::Perspective { vertical_fov: 0.8, near: 0.1, far: None };

pub struct Builder {
    scene: SceneData,
    channels: Vec<Channel>,
    loop_seconds: f64,
}

pub fn at(x: f64, y: f64, z: f64) -> Transform {
    Transform { translation: DVec3::new(x, y, z), ..Transform::default() }
}

impl Transform {
    pub(super) fn sized(self, x: f64, y: f64, z: f64) -> Self {
        Self { scale: DVec3::new(x, y, z), ..self }
    }

    /// Turned on the spot.
    pub(super) fn turned(self, axis: DVec3, radians: f64) -> Self {
        Self { rotation: DQuat::from_axis_angle(axis, radians) * self.rotation, ..self }
    }

    /// Rotates it about its parent's vertical axis by a fraction of a turn.
    pub(super) fn orbited(self, turns: f64) -> Self {
        let rotation = DQuat::from_rotation_y(turns * TAU);
        Self { translation: rotation * self.translation, rotation: rotation * self.rotation, ..self }
    }
}

pub fn paint(colour: Vec3, roughness: f32) -> Material {
    Material { base_colour: colour.extend(1.0), roughness, ..Material::default() }
}

impl Builder {
    pub fn new(loop_seconds: f64, focus_distance: f64) -> Self {
        Self {
            scene: SceneData { focus_distance: Some(focus_distance), ..SceneData::default() },
            channels: Vec::new(),
            loop_seconds,
        }
    }

    pub fn textured(&mut self, mut material: Material, pixels: Pixels, repeats: Vec2) -> Material {
        let (image, sampling) = (self.scene.images.len(), Sampling::default());
        self.scene.images.push(pixels);
        material.maps[MAP_BASE_COLOUR as usize] =
            Some(Map { image, sampling, second_uv_set: false, offset: Vec2::ZERO, rotation: 0.0, scale: repeats });
        material
    }

    pub fn mesh(&mut self, shape: Primitive, material: Material) -> usize {
        self.scene.primitives.push(Primitive { material: self.scene.materials.len(), ..shape });
        self.scene.materials.push(material);
        self.scene.primitives.len() - 1
    }

    /// A level square of ground, `half_width` each way, in tiles of `tile_width`.
    pub fn ground(&mut self, pixels: Pixels, half_width: f64, tile_width: f64) {
        let material =
            self.textured(paint(Vec3::ONE, 0.9), pixels, Vec2::splat((2.0 * half_width / tile_width) as f32));
        let mesh = self.mesh(shapes::ground(), material);
        self.place(None, mesh, at(0.0, 0.0, 0.0).sized(half_width, 1.0, half_width));
    }

    /// A light that shines down its node's -z.
    pub fn light(&mut self, parent: Option<usize>, rest: Transform, kind: LightKind, power: Vec3, cone: [f32; 2]) {
        let node = self.group(parent, rest);
        self.scene.lights.push(Light { kind, node, source: 0, colour: power, intensity: 1.0, range: 0.0, cone });
    }

    pub fn group(&mut self, parent: Option<usize>, rest: Transform) -> usize {
        self.scene.nodes.push(Node { parent, rest, ..Node::default() });
        self.scene.nodes.len() - 1
    }

    pub fn place(&mut self, parent: Option<usize>, mesh: usize, rest: Transform) -> usize {
        let node = self.group(parent, rest);
        self.scene.nodes[node].primitives = mesh..mesh + 1;
        node
    }

    pub fn camera(&mut self, name: &str, parent: Option<usize>, position: DVec3, target: DVec3, lens: Lens) -> usize {
        let rotation = Eye::looking_at(position, target).rotation;
        let node = self.group(parent, Transform { translation: position, rotation, scale: DVec3::ONE });
        self.scene.cameras.push(Camera {
            name: name.into(),
            node_name: String::new(),
            node,
            lens,
            aspect: None,
            source: 0,
        });
        node
    }

    /// Turns a node about an axis of its own, a whole number of times in each loop.
    pub fn spin(&mut self, node: usize, axis: DVec3, turns: i32) {
        let rest = self.scene.nodes[node].rest.rotation;
        let rotation = |phase: f64| (rest * DQuat::from_axis_angle(axis, phase * TAU * f64::from(turns))).to_array();
        self.keys(node, Property::Rotation, 4 * turns.unsigned_abs().max(1), rotation);
    }

    /// Moves a node along a closed path, given by the phase of the loop from 0 to 1.
    pub fn travel(&mut self, node: usize, keys: u32, path: impl Fn(f64) -> DVec3) {
        self.keys(node, Property::Translation, keys, |phase| path(phase).to_array());
    }

    fn keys<const WIDTH: usize>(
        &mut self,
        node: usize,
        property: Property,
        intervals: u32,
        value: impl Fn(f64) -> [f64; WIDTH],
    ) {
        let phases = (0..=intervals).map(|key| f64::from(key) / f64::from(intervals));
        let times = phases.clone().map(|phase| (phase * self.loop_seconds) as f32).collect();
        let values = phases.flat_map(value).map(|number| number as f32).collect();
        self.channels.push(Channel::new(node, property, Interpolation::Linear, times, values));
    }

    pub fn finish(mut self) -> SceneData {
        self.scene.order = (0..self.scene.nodes.len()).collect();
        self.scene.clips.push(Clip::new("loop".into(), self.channels));
        self.scene
    }
}
