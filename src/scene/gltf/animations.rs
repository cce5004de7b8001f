//! Animation clips.

use serde_json::Value;

use super::accessors::Accessors;
use super::document::{Document, each, index};
use super::lights;
use super::outcome::{Outcome, warn_unless_needed, within};
use super::pointers::{self, List};
use super::tree::Tree;
use crate::scene::animation::{Channel, Clip, Interpolation, Property, unit_rotation};
use crate::scene::data::{SceneData, Transform};

/// An invalid clip is left empty with a warning, provided that at least one clip is valid.
pub fn load(document: &Document, accessors: &Accessors<'_>, tree: &Tree, scene: &mut SceneData) -> Outcome<()> {
    let (reader, sources) = (Reader { document, accessors, tree }, each(&document.json["animations"]));
    let clips: Vec<Outcome<Vec<Channel>>> = sources.clone().map(|clip| reader.channels(clip, scene)).collect();
    let is_needed = clips.iter().all(Result::is_err);
    for (i, (source, channels)) in sources.zip(clips).enumerate() {
        let channels = warn_unless_needed(is_needed, within("animation", i, channels), &mut scene.warnings)?;
        scene.clips.push(Clip::new(source["name"].as_str().unwrap_or_default().into(), channels.unwrap_or_default()));
    }
    Ok(())
}

struct Reader<'a> {
    document: &'a Document,
    accessors: &'a Accessors<'a>,
    tree: &'a Tree,
}

impl Reader<'_> {
    fn channels(&self, clip: &Value, scene: &mut SceneData) -> Outcome<Vec<Channel>> {
        let mut channels = Vec::new();
        for source in each(&clip["channels"]) {
            let pointer = pointers::spelled(&source["target"]);
            let Some((list, item, property, width)) = pointers::parse(&pointer) else {
                scene.warnings.push(format!("the animation of {pointer:?} is ignored"));
                continue;
            };
            let sampler = index(&source["sampler"]).and_then(|sampler| clip["samplers"].get(sampler));
            for subject in self.subjects(list, item, property, scene) {
                let channel = self.channel(sampler, subject, property, width, scene);
                let is_needed = list != List::Nodes || self.tree.is_shown[subject];
                channels.extend(warn_unless_needed(is_needed, channel, &mut scene.warnings)?);
            }
        }
        // Where a clip drives one thing twice, the first wins.
        let mut driven = std::collections::HashSet::new();
        channels.retain(|channel| driven.insert((channel.subject, channel.property)));
        Ok(channels)
    }

    /// Returns what a channel applies to. A mesh's morph weights apply to every node that draws it without its own
    /// weights.
    fn subjects(&self, list: List, item: usize, property: Property, scene: &mut SceneData) -> Vec<usize> {
        let nodes = &self.document.nodes;
        let count = match list {
            List::Nodes => nodes.len(),
            List::Meshes => self.document.meshes.count(),
            List::Cameras => each(&self.document.json["cameras"]).len(),
            List::Materials => self.document.materials.count(),
            List::Lights => lights::sources(self.document).len(),
        };
        if item >= count {
            scene.warnings.push("an animation of something that the file does not have is ignored".into());
            return Vec::new();
        }
        let inherits =
            |node: &usize| nodes[*node].weights.is_none() && nodes[*node].mesh.is_some_and(|mesh| mesh.value() == item);
        let mut subjects = if list == List::Meshes { (0..nodes.len()).filter(inherits).collect() } else { vec![item] };
        let least_targets = match property {
            Property::MorphWeights => 1,
            Property::MorphWeight(target) => target.saturating_add(1),
            _ => return subjects,
        };
        subjects.retain(|&node| {
            let has_targets = scene.nodes[node].morph_weights.len() >= least_targets;
            if !has_targets && self.tree.is_shown[node] {
                scene.warnings.push(format!("an animation of morph targets that node {node} does not have is ignored"));
            }
            has_targets
        });
        subjects
    }

    fn channel(
        &self,
        sampler: Option<&Value>,
        subject: usize,
        property: Property,
        item_width: usize,
        scene: &mut SceneData,
    ) -> Outcome<Channel> {
        let sampler = sampler.ok_or("a channel's sampler is missing or out of range")?;
        let (interpolation, values_per_key) = match sampler["interpolation"].as_str() {
            Some("STEP") => (Interpolation::Step, 1),
            Some("LINEAR") | None if property == Property::Visible => (Interpolation::Step, 1),
            Some("LINEAR") | None => (Interpolation::Linear, 1),
            Some("CUBICSPLINE") => (Interpolation::CubicSpline, 3),
            Some(_) => return Err("a channel's interpolation is unknown".into()),
        };
        let accessor = |name: &str| index(&sampler[name]).ok_or_else(|| format!("a sampler has no {name}"));
        let times = self.accessors.floats(accessor("input")?, 1, "a key time")?;
        let values = self.accessors.floats(accessor("output")?, item_width, "a key value")?;
        if times.is_empty() || !times.is_sorted() {
            return Err("a channel's key times are missing, or not in rising order".into());
        }
        let width = values_per_key
            * if property == Property::MorphWeights { scene.nodes[subject].morph_weights.len() } else { item_width };
        if values.len() != times.len() * width {
            return Err(format!("a channel has {} numbers for {} keys of {width}", values.len(), times.len()));
        }
        // The specification forbids animating a node that has a matrix, but exporters do it.
        if property.is_transform()
            && let Some(matrix) = scene.nodes[subject].matrix.take()
        {
            let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
            scene.nodes[subject].rest = Transform { translation, rotation: unit_rotation(rotation), scale };
        }
        Ok(Channel::new(subject, property, interpolation, times, values))
    }
}
