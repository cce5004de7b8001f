//! Animation clips.

use gltf::json::animation;
use gltf::json::validation::Checked::{Invalid, Valid};

use super::accessors::Accessors;
use super::document::Document;
use super::{Outcome, item, within};
use crate::scene::animation::{Channel, Clip, Interpolation, Property, unit_rotation};
use crate::scene::data::{SceneData, Transform};

pub fn load(document: &Document, accessors: &Accessors<'_>, scene: &mut SceneData) -> Outcome<()> {
    for (i, clip) in document.root.animations.iter().enumerate() {
        let mut channels = Vec::new();
        for source in &clip.channels {
            channels.extend(within("animation", i, channel(clip, source, accessors, scene))?);
        }
        scene.clips.push(Clip::new(clip.name.clone().unwrap_or_default(), channels));
    }
    Ok(())
}

fn channel(
    clip: &animation::Animation,
    source: &animation::Channel,
    accessors: &Accessors<'_>,
    scene: &mut SceneData,
) -> Outcome<Option<Channel>> {
    let node = source.target.node.value();
    let morph_targets = item(&scene.nodes, node, "node")?.morph_weights.len();
    let (property, accessor_width, width) = match source.target.path {
        Valid(animation::Property::Translation) => (Property::Translation, 3, 3),
        Valid(animation::Property::Rotation) => (Property::Rotation, 4, 4),
        Valid(animation::Property::Scale) => (Property::Scale, 3, 3),
        Valid(animation::Property::MorphTargetWeights) if morph_targets > 0 => {
            (Property::MorphWeights, 1, morph_targets)
        }
        _ => {
            scene.warnings.push(format!("an animation of a property that node {node} does not have is ignored"));
            return Ok(None);
        }
    };
    let sampler = item(&clip.samplers, source.sampler.value(), "sampler")?;
    let (interpolation, values_per_key) = match sampler.interpolation {
        Valid(animation::Interpolation::Step) => (Interpolation::Step, 1),
        Valid(animation::Interpolation::Linear) => (Interpolation::Linear, 1),
        Valid(animation::Interpolation::CubicSpline) => (Interpolation::CubicSpline, 3),
        Invalid => return Err("its interpolation is unknown".into()),
    };
    let times = accessors.floats(sampler.input.value(), 1, "a key time")?;
    let values = accessors.floats(sampler.output.value(), accessor_width, "a key value")?;
    if times.is_empty() || !times.is_sorted() {
        return Err("its key times are missing, or not in rising order".into());
    }
    if values.len() != times.len() * values_per_key * width {
        return Err(format!("it has {} numbers for {} keys of {}", values.len(), times.len(), values_per_key * width));
    }
    // The specification forbids animating a node that has a matrix, but exporters do it.
    if let Some(matrix) = scene.nodes[node].matrix.take_if(|_| property != Property::MorphWeights) {
        let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
        scene.nodes[node].rest = Transform { translation, rotation: unit_rotation(rotation), scale };
    }
    Ok(Some(Channel::new(node, property, interpolation, times, values)))
}
