//! A scene with its clips and camera chosen, which can be posed at any instant.

use std::collections::HashSet;

use glam::{DAffine3, DQuat, DVec3};

use super::Scene;
use super::animation::{Channel, Clip, Property, unit_rotation};
use super::camera::{Eye, Lens};
use super::data::{Primitive, SceneData};
use super::framing::{Bounds, Extent};
use crate::error::{Error, Result};

/// The `--camera` that frames the model, whatever cameras the file has.
pub const FRAMING_CAMERA: &str = "auto";

/// When a frame is. Objects and camera have a clock each, so that either can be slowed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moment {
    pub object_seconds: f64,
    pub camera_seconds: f64,
    /// A camera flown by hand, in place of the scene's.
    pub eye: Option<Eye>,
}

/// A frame and the one before, with how much of the motion between them counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub now: Moment,
    pub previous: Moment,
    pub object_motion: f64,
    pub camera_motion: f64,
}

#[derive(PartialEq)]
pub struct Pose {
    pub world_from_node: Vec<DAffine3>,
    pub morph_weights: Vec<Vec<f32>>,
}

impl Pose {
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
}

pub struct Stage {
    pub scene: Scene,
    /// Clip and channel of everything that plays.
    tracks: Vec<(usize, usize)>,
    /// The camera's node and its ancestors, root first, and the tracks that move them.
    camera_chain: Vec<usize>,
    camera_tracks: Vec<(usize, usize)>,
    camera: Option<usize>,
    bounds: Bounds,
    /// One for each primitive.
    pub extents: Vec<Extent>,
}

impl Stage {
    pub fn new(scene: &Scene, animation: Option<&str>, camera: Option<&str>) -> Result<Self> {
        let data = &*scene.0;
        let tracks = match animation {
            Some(wish) => {
                let clip = find("animation", wish, data.clips.iter().map(|clip| &*clip.name))?;
                (0..data.clips[clip].channels.len()).map(|channel| (clip, channel)).collect()
            }
            None => tracks_that_play_together(data),
        };
        let camera = match camera {
            Some(FRAMING_CAMERA) if data.cameras.iter().all(|camera| camera.name != FRAMING_CAMERA) => None,
            Some(wish) => Some(find("camera", wish, data.cameras.iter().map(|camera| &*camera.name))?),
            None => (!data.cameras.is_empty()).then_some(0),
        };
        let camera_node = camera.map(|camera| data.cameras[camera].node);
        let mut camera_chain: Vec<usize> =
            std::iter::successors(camera_node, |&node| data.nodes[node].parent).collect();
        camera_chain.reverse();
        let in_chain: HashSet<usize> = camera_chain.iter().copied().collect();
        let moves_camera =
            |&(clip, channel): &(usize, usize)| in_chain.contains(&data.clips[clip].channels[channel].node);
        let camera_tracks = tracks.iter().copied().filter(moves_camera).collect();
        let mut stage = Self {
            scene: scene.clone(),
            tracks,
            camera_chain,
            camera_tracks,
            camera,
            bounds: Bounds::default(),
            extents: data.primitives.iter().map(Extent::of).collect(),
        };
        // A scene with its own camera needs only a rough size.
        let samples: u32 = if camera.is_none() && stage.duration() > 0.0 { 96 } else { 0 };
        let pose_at =
            |sample: u32| stage.pose_near(0.0, stage.duration() * f64::from(sample) / f64::from(samples.max(1)), 0.0);
        stage.bounds = Bounds::of(data, &stage.extents, (0..=samples).map(pose_at));
        Ok(stage)
    }

    pub fn data(&self) -> &SceneData {
        &self.scene.0
    }

    /// The length of the longest clip that plays.
    pub fn duration(&self) -> f64 {
        self.channels(&self.tracks).map(|(clip, _)| clip.duration).fold(0.0, f64::max)
    }

    pub fn lens(&self) -> Lens {
        self.camera.map_or_else(|| self.bounds.lens(), |camera| self.data().cameras[camera].lens)
    }

    /// How far in front of `eye` the action is.
    pub fn focus_distance(&self, eye: Eye) -> f64 {
        let to_centre = || eye.position.distance(self.bounds.centre()).max(0.1 * self.bounds.radius());
        self.data().focus_distance.unwrap_or_else(to_centre)
    }

    /// Whether the previous frame belongs to another shot, so that nothing of it may be used.
    pub fn is_cut(&self, span: &Span) -> bool {
        let (now, previous) = (span.now, span.previous);
        let camera_jumps = self.channels(&self.camera_tracks).any(|(clip, channel)| {
            let (previous, now) = (previous.camera_seconds, now.camera_seconds);
            clip.jumps(channel, previous, now) || clip.restarts(channel, previous, now)
        });
        (camera_jumps && now.eye.is_none())
            || self
                .channels(&self.tracks)
                .any(|(clip, channel)| clip.restarts(channel, previous.object_seconds, now.object_seconds))
    }

    /// The objects at `frames` from the span's frame; -1 is the previous frame.
    pub fn pose(&self, span: &Span, frames: f64) -> Pose {
        let (previous, now) = (span.previous.object_seconds, span.now.object_seconds);
        self.pose_near(previous, now, frames * span.object_motion * (now - previous))
    }

    /// The camera at `frames` from the span's frame.
    pub fn eye(&self, span: &Span, frames: f64, aspect: f64) -> Eye {
        let frames = frames * span.camera_motion;
        if let Some(flown) = span.now.eye {
            return flown.extrapolated(span.previous.eye.unwrap_or(flown), frames);
        }
        if self.camera.is_none() {
            return self.bounds.eye(aspect);
        }
        let (previous, now) = (span.previous.camera_seconds, span.now.camera_seconds);
        let (locals, _) = self.animate(&self.camera_tracks, previous, now, frames * (now - previous));
        Eye::from_node(self.camera_chain.iter().fold(DAffine3::IDENTITY, |world, &node| world * locals[node]))
    }

    fn pose_near(&self, previous: f64, now: f64, offset: f64) -> Pose {
        let (mut world_from_node, morph_weights) = self.animate(&self.tracks, previous, now, offset);
        for &node in &self.data().order {
            if let Some(parent) = self.data().nodes[node].parent {
                world_from_node[node] = world_from_node[parent] * world_from_node[node];
            }
        }
        Pose { world_from_node, morph_weights }
    }

    /// Each node's transform relative to its parent, and its morph weights.
    fn animate(
        &self,
        tracks: &[(usize, usize)],
        previous: f64,
        now: f64,
        offset: f64,
    ) -> (Vec<DAffine3>, Vec<Vec<f32>>) {
        let nodes = &self.data().nodes;
        let mut transforms: Vec<_> = nodes.iter().map(|node| node.rest).collect();
        let mut weights: Vec<_> = nodes.iter().map(|node| node.morph_weights.clone()).collect();
        let mut value = Vec::new();
        for (clip, channel) in self.channels(tracks) {
            channel.sample(clip.time_near(channel, previous, now, offset), &mut value);
            let transform = &mut transforms[channel.node];
            match channel.property {
                Property::Translation => transform.translation = DVec3::from_slice(&value),
                Property::Rotation => transform.rotation = unit_rotation(DQuat::from_slice(&value)),
                Property::Scale => transform.scale = DVec3::from_slice(&value),
                Property::MorphWeights => weights[channel.node] = value.iter().map(|&weight| weight as f32).collect(),
            }
        }
        (
            nodes
                .iter()
                .zip(transforms)
                .map(|(node, transform)| node.matrix.unwrap_or_else(|| transform.affine()))
                .collect(),
            weights,
        )
    }

    fn channels<'a>(&'a self, tracks: &'a [(usize, usize)]) -> impl Iterator<Item = (&'a Clip, &'a Channel)> {
        tracks.iter().map(|&(clip, channel)| (&self.data().clips[clip], &self.data().clips[clip].channels[channel]))
    }
}

/// Where clips overlap the first wins. One that overlaps on a skeleton is another take of the same character and
/// is left out whole, as the rest of it would only distort the first.
fn tracks_that_play_together(scene: &SceneData) -> Vec<(usize, usize)> {
    let joints: HashSet<usize> = scene.skins.iter().flat_map(|skin| &skin.joints).map(|joint| joint.0).collect();
    let (mut driven, mut tracks) = (HashSet::new(), Vec::new());
    for (index, clip) in scene.clips.iter().enumerate() {
        let key = |channel: &Channel| (channel.node, channel.property);
        if !clip.channels.iter().any(|channel| joints.contains(&channel.node) && driven.contains(&key(channel))) {
            let free = clip.channels.iter().enumerate().filter(|(_, channel)| driven.insert(key(channel)));
            tracks.extend(free.map(|(channel, _)| (index, channel)));
        }
    }
    tracks
}

fn find<'a>(kind: &str, wish: &str, names: impl Iterator<Item = &'a str>) -> Result<usize> {
    let names: Vec<&str> = names.collect();
    let by_index = || wish.parse().ok().filter(|&index: &usize| index < names.len());
    names.iter().position(|&name| name == wish).or_else(by_index).ok_or_else(|| {
        let choices: Vec<String> = names.iter().enumerate().map(|(index, name)| format!("{index} {name:?}")).collect();
        let choices = if choices.is_empty() { "none".into() } else { choices.join(", ") };
        Error::Invalid(format!("there is no {kind} {wish:?}; the scene has {choices}"))
    })
}
