//! Detects cuts: changes between two keys that are jumps rather than motion, and so must not be blurred.

use super::animation::{Channel, Interpolation, Property};
use super::bounds::Extent;
use super::data::{Node, SceneData};
use super::framing;
use super::pieces::pieces;
use super::pose::Pose;

/// Exporters write a cut in an interpolated channel as two keys at almost the same time.
const INSTANT_SECONDS: f32 = 1.1e-3;
/// Baked keys are a frame apart, at 12 frames a second or more.
pub const LONGEST_FRAME_SECONDS: f32 = 0.085;
/// A baked cut is this many times faster than the two intervals on each side of it.
const LONE_RATIO: f64 = 10.0;
/// This lower ratio is enough when another channel has a cut at the same time.
const ACCOMPANIED_RATIO: f64 = 3.0;
/// A jump between two still stretches may be mere quantisation if it is under this fraction of the channel's range.
const LEAST_SHARE: f64 = 0.02;
/// The smallest rotation that can be a cut: about two degrees.
const LEAST_TURN: f64 = 0.017;
/// Any other cut changes at least this share of the size of what it moves.
const LEAST_CHANGE: f64 = 0.01;

/// For each node, the size of what it carries, in the units of its own translation.
#[derive(Default)]
pub struct Sizes(Vec<f64>);

impl Sizes {
    /// A node that carries no mesh, such as a joint or a camera, has the size of the model.
    pub fn of(scene: &SceneData, extents: &[Extent], rest: impl Fn() -> Pose) -> Self {
        let (model, rest) = (framing::subject(scene, extents, [rest()].into_iter()).radius(), rest());
        let mut radii = vec![0.0f64; scene.nodes.len()];
        pieces(scene, extents, &rest)
            .for_each(|piece| radii[piece.node] = radii[piece.node].max(piece.bounds.radius()));
        for (node, parent) in scene.order.iter().rev().filter_map(|&node| Some((node, scene.nodes[node].parent?))) {
            radii[parent] = radii[parent].max(radii[node]);
        }
        let size = |(node, radius): (&Node, f64)| {
            let unit = node.parent.map(|parent| rest.world_from_node[parent].matrix3.determinant().abs().cbrt());
            (if radius > 0.0 { radius.min(model) } else { model }) / unit.filter(|unit| unit.is_normal()).unwrap_or(1.0)
        };
        Self(scene.nodes.iter().zip(radii).map(size).collect())
    }

    /// Rounding noise in a channel at rest stands out from its neighbours too, but is smaller than this.
    fn least_jump(&self, channel: &Channel) -> f64 {
        let largest = || {
            (0..=channel.last_key()).flat_map(|key| channel.value(key)).fold(0.0f32, |most, part| most.max(part.abs()))
        };
        match channel.property {
            Property::Rotation => LEAST_TURN,
            Property::Translation => LEAST_CHANGE * self.0.get(channel.subject).unwrap_or(&0.0),
            Property::MorphWeights | Property::MorphWeight(_) => LEAST_CHANGE,
            _ => LEAST_CHANGE * f64::from(largest()),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Jump {
    /// The last time before it, and the first after.
    pub before: f64,
    pub after: f64,
    pub is_guessed: bool,
}

/// For each channel, its jumps in order.
pub fn find(channels: &[&Channel], guesses: Option<&Sizes>) -> Vec<Vec<Jump>> {
    let mut lone: Vec<f32> = Vec::new();
    for (channel, sizes) in channels.iter().filter_map(|channel| Some((channel, guesses?))) {
        let (range, least) = (channel.range(), sizes.least_jump(channel));
        lone.extend(
            (1..channel.times.len()).filter(|&key| is_lone(channel, key, range, least)).map(|key| channel.times[key]),
        );
    }
    lone.sort_by(f32::total_cmp);
    let of_channel = |channel: &&Channel| {
        let jump_to = |key: usize| {
            let time = channel.times[key];
            let is_stated = is_stated(channel, key);
            let is_guessed = !is_stated
                && lone.binary_search_by(|other| other.total_cmp(&time)).is_ok()
                && stands_out(channel, key, ACCOMPANIED_RATIO);
            let before = channel.times[key - 1].min(time.next_down()).into();
            (is_stated || is_guessed).then_some(Jump { before, after: time.into(), is_guessed })
        };
        (1..channel.times.len()).filter_map(jump_to).collect()
    };
    channels.iter().map(of_channel).collect()
}

/// The time from the key before, for a key that has one.
fn gap(channel: &Channel, key: usize) -> Option<f32> {
    (1..channel.times.len()).contains(&key).then(|| channel.times[key] - channel.times[key - 1])
}

fn speed(channel: &Channel, key: usize) -> Option<f64> {
    gap(channel, key).map(|gap| channel.distance(key - 1, key) / f64::from(gap.max(1e-6)))
}

fn is_stated(channel: &Channel, key: usize) -> bool {
    let own = gap(channel, key).unwrap_or_default();
    let is_sudden = own < INSTANT_SECONDS
        && [key - 1, key + 1].into_iter().filter_map(|other| gap(channel, other)).all(|other| other >= 8.0 * own);
    (is_sudden || channel.interpolation == Interpolation::Step) && channel.distance(key - 1, key) > 0.0
}

/// The highest speed among the two intervals before this one and the two after, if there are any.
fn speed_around(channel: &Channel, key: usize) -> Option<f64> {
    [key.wrapping_sub(2), key - 1, key + 1, key + 2]
        .into_iter()
        .filter_map(|other| speed(channel, other))
        .reduce(f64::max)
}

fn stands_out(channel: &Channel, key: usize, ratio: f64) -> bool {
    let may_cut = channel.interpolation != Interpolation::Step
        && !matches!(channel.property, Property::Material(_) | Property::Light(_));
    let is_faster =
        || speed_around(channel, key).zip(speed(channel, key)).is_some_and(|(around, own)| own > ratio * around);
    may_cut && gap(channel, key) < Some(LONGEST_FRAME_SECONDS) && (is_faster() || toggles(channel, key))
}

/// A scale that jumps to or from zero toggles visibility, even if it toggles back at the next key. A scale that keeps
/// growing is motion.
fn toggles(channel: &Channel, key: usize) -> bool {
    let size = |key: usize| channel.value(key).iter().fold(0.0, |largest: f32, part| largest.max(part.abs()));
    let is_off = |key: usize, on: usize| size(key) < 2e-3 * size(on);
    let switches = |off: usize, on: usize, beyond: usize| {
        let settles = || is_off(beyond, on) || channel.distance(on, beyond) * LONE_RATIO < channel.distance(on, off);
        is_off(off, on) && beyond <= channel.last_key() && settles()
    };
    channel.property == Property::Scale
        && (switches(key - 1, key, key + 1) || switches(key, key - 1, key.wrapping_sub(2)))
}

fn is_lone(channel: &Channel, key: usize, range: f64, least: f64) -> bool {
    let distance = channel.distance(key - 1, key);
    let is_large = || distance > LEAST_SHARE * range || speed_around(channel, key) > Some(0.0);
    distance > least && stands_out(channel, key, LONE_RATIO) && is_large()
}
