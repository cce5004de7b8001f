//! All that animation can change, at one instant.

use std::collections::{BTreeMap, HashMap};

use glam::{DAffine3, DQuat, DVec3, DVec4, Vec2, Vec3, Vec4};

use super::animation::{Channel, LensField, MaterialField, Property, unit_rotation};
use super::camera::{Camera, Lens};
use super::data::{Alpha, Material, Primitive, SceneData, Transform};
use super::light::{Light, PlacedLight};

pub struct Pose {
    pub world_from_node: Vec<DAffine3>,
    pub morph_weights: Vec<Vec<f32>>,
    pub is_hidden: Vec<bool>,
    /// The animated materials only, by index.
    pub materials: BTreeMap<usize, Material>,
    lights: Vec<Light>,
}

impl Pose {
    /// `sample` gives each channel's value.
    pub fn new<'a, Track>(
        scene: &SceneData,
        tracks: impl Iterator<Item = (&'a Channel, Track)>,
        sample: impl Fn(&Channel, Track, &mut Vec<f64>),
    ) -> Self {
        let nodes = &scene.nodes;
        let mut transforms: Vec<Transform> = nodes.iter().map(|node| node.rest).collect();
        let mut pose = Self {
            world_from_node: Vec::new(),
            morph_weights: nodes.iter().map(|node| node.morph_weights.clone()).collect(),
            is_hidden: nodes.iter().map(|node| node.is_hidden).collect(),
            materials: Default::default(),
            lights: scene.lights.clone(),
        };
        let mut value = Vec::new();
        for (channel, track) in tracks {
            sample(channel, track, &mut value);
            let subject = channel.subject;
            match channel.property {
                Property::Translation | Property::Rotation | Property::Scale => {
                    set_transform(&mut transforms[subject], channel.property, &value)
                }
                Property::MorphWeights => {
                    pose.morph_weights[subject] = value.iter().map(|&weight| weight as f32).collect()
                }
                Property::MorphWeight(target) => pose.morph_weights[subject][target] = value[0] as f32,
                Property::Visible => pose.is_hidden[subject] = value[0] == 0.0,
                Property::Material(field) => {
                    let material = pose.materials.entry(subject).or_insert_with(|| scene.materials[subject].clone());
                    set_material(material, field, padded(&value));
                }
                Property::Light(field) => {
                    let own = pose.lights.iter_mut().filter(|light| light.source == subject);
                    own.for_each(|light| light.set(field, padded(&value).truncate()));
                }
                Property::Lens(_) => {}
            }
        }
        let locals =
            nodes.iter().zip(transforms).map(|(node, transform)| node.matrix.unwrap_or_else(|| transform.affine()));
        pose.world_from_node = locals.collect();
        for &node in &scene.order {
            if let Some(parent) = nodes[node].parent {
                pose.world_from_node[node] = pose.world_from_node[parent] * pose.world_from_node[node];
                pose.is_hidden[node] |= pose.is_hidden[parent];
            }
        }
        pose
    }

    /// The transform of one joint of a primitive; an unskinned primitive has the one joint.
    pub fn world_from_mesh(&self, scene: &SceneData, node: usize, primitive: &Primitive, joint: usize) -> DAffine3 {
        match scene.nodes[node].skin.filter(|_| primitive.influences_per_vertex > 0) {
            Some(skin) => {
                let (joint_node, inverse_bind) = scene.skins[skin].joints[joint];
                self.world_from_node[joint_node] * inverse_bind
            }
            None => self.world_from_node[node],
        }
    }

    /// Returns a function from a vertex's index to its world position. It morphs and skins as `mesh.vert` does.
    pub fn vertex_placer<'a>(
        &'a self,
        scene: &SceneData,
        node: usize,
        primitive: &'a Primitive,
        copy: DAffine3,
    ) -> impl Fn(usize) -> DVec3 + use<'a> {
        let joints: Vec<DAffine3> = (0..primitive.joints_used.max(1))
            .map(|joint| self.world_from_mesh(scene, node, primitive, joint) * copy)
            .collect();
        let (count, per_vertex) = (primitive.vertices.len(), primitive.influences_per_vertex);
        move |vertex: usize| {
            let deltas = primitive.morph_deltas.iter().skip(vertex).step_by(count);
            let morphed: Vec3 =
                deltas.zip(&self.morph_weights[node]).map(|(delta, weight)| Vec3::from(delta[0]) * *weight).sum();
            let position = (Vec3::from(primitive.vertices[vertex].position) + morphed).as_dvec3();
            let influences: &[[f32; 2]] = if per_vertex == 0 {
                &[[0.0, 1.0]]
            } else {
                &primitive.influences[vertex * per_vertex..][..per_vertex]
            };
            // Renormalise in double precision. The weights sum to 1 only as `f32`, and that error is large for a mesh
            // far from the origin.
            let weighed = |&[joint, weight]: &[f32; 2]| {
                joints[joint as usize].transform_point3(position).extend(1.0) * f64::from(weight)
            };
            let sum: DVec4 = influences.iter().map(weighed).sum();
            sum.truncate() / sum.w
        }
    }

    pub fn placed_lights(&self) -> Vec<PlacedLight> {
        self.lights
            .iter()
            .map(|light| light.placed(self.world_from_node[light.node], self.is_hidden[light.node]))
            .collect()
    }

    pub fn material<'a>(&'a self, scene: &'a SceneData, index: usize) -> &'a Material {
        self.materials.get(&index).unwrap_or(&scene.materials[index])
    }
}

/// Places one node, without posing the rest.
pub fn world_from_node<'a, Track>(
    scene: &SceneData,
    node: usize,
    tracks: impl Iterator<Item = (&'a Channel, Track)>,
    sample: impl Fn(&Channel, Track, &mut Vec<f64>),
) -> DAffine3 {
    let (mut moved, mut value) = (HashMap::new(), Vec::new());
    for (channel, track) in tracks.filter(|(channel, _)| channel.property.is_transform()) {
        sample(channel, track, &mut value);
        set_transform(
            moved.entry(channel.subject).or_insert(scene.nodes[channel.subject].rest),
            channel.property,
            &value,
        );
    }
    let local = |node: usize| {
        scene.nodes[node].matrix.unwrap_or_else(|| moved.get(&node).unwrap_or(&scene.nodes[node].rest).affine())
    };
    let chain: Vec<usize> = std::iter::successors(Some(node), |&node| scene.nodes[node].parent).collect();
    chain.into_iter().rev().map(local).reduce(|parent, child| parent * child).unwrap_or_default()
}

fn set_transform(transform: &mut Transform, property: Property, value: &[f64]) {
    match property {
        Property::Translation => transform.translation = DVec3::from_slice(value),
        Property::Rotation => transform.rotation = unit_rotation(DQuat::from_slice(value)),
        _ => transform.scale = DVec3::from_slice(value),
    }
}

fn padded(value: &[f64]) -> Vec4 {
    Vec4::from_array(std::array::from_fn(|index| value.get(index).map_or(0.0, |&number| number as f32)))
}

fn set_material(material: &mut Material, field: MaterialField, values: Vec4) {
    let (number, pair) = (values.x, Vec2::new(values.x, values.y));
    let maps = &mut material.maps;
    match field {
        MaterialField::BaseColour => material.base_colour = values,
        MaterialField::Emissive => material.emissive = values.truncate(),
        MaterialField::EmissiveStrength => material.emissive_strength = number,
        MaterialField::Metallic => material.metallic = number.clamp(0.0, 1.0),
        MaterialField::Roughness => material.roughness = number.clamp(0.0, 1.0),
        MaterialField::Transmission => material.transmission = number.clamp(0.0, 1.0),
        MaterialField::NormalScale => material.normal_scale = number,
        MaterialField::OcclusionStrength => material.occlusion_strength = number,
        MaterialField::AlphaCutoff => {
            if let Alpha::Mask { cutoff } = &mut material.alpha {
                *cutoff = number;
            }
        }
        MaterialField::MapOffset(slot) => maps[slot as usize].iter_mut().for_each(|map| map.offset = pair),
        MaterialField::MapRotation(slot) => maps[slot as usize].iter_mut().for_each(|map| map.rotation = number),
        MaterialField::MapScale(slot) => maps[slot as usize].iter_mut().for_each(|map| map.scale = pair),
    }
}

/// The camera's lens with these fields changed, fitted to the picture. Changes that make it invalid are ignored.
pub fn lens_with(camera: &Camera, changes: impl Iterator<Item = (LensField, f64)>, aspect: f64) -> Lens {
    let (mut lens, mut own_aspect, mut half_width) = (camera.lens, camera.aspect, None);
    for (field, value) in changes {
        match (field, &mut lens) {
            (LensField::Aspect, _) => own_aspect = Some(value),
            (LensField::HalfWidth, _) => half_width = Some(value.abs()),
            (LensField::VerticalFov, Lens::Perspective { vertical_fov, .. }) => *vertical_fov = value,
            (LensField::HalfHeight, Lens::Orthographic { half_height, .. }) => *half_height = value.abs(),
            (LensField::Near, Lens::Perspective { near, .. } | Lens::Orthographic { near, .. }) => *near = value,
            (LensField::Far, Lens::Perspective { far, .. }) => *far = Some(value),
            (LensField::Far, Lens::Orthographic { far, .. }) => *far = value,
            _ => {}
        }
    }
    let lens = if lens.is_sound() { lens } else { camera.lens };
    if let (Some(half_width), Lens::Orthographic { half_height, .. }) = (half_width, lens) {
        own_aspect = Some(half_width / half_height);
    }
    lens.fitted(own_aspect, aspect)
}
